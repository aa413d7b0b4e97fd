//! Reads and writes avian3d's components.

#[allow(clippy::duplicate_mod, reason = "it is compiled against each engine's parry")]
#[path = "shapes.rs"]
mod shapes;

use avian3d::parry;
use avian3d::prelude::{
    AngularVelocity, Collider, ColliderAabb, ColliderDisabled, ColliderOf, CollisionLayers, ComputedCenterOfMass,
    Gravity, LinearVelocity, Physics, PhysicsSchedule, PhysicsStepSystems, PhysicsTime, Position, RigidBody,
    RigidBodyColliders, Rotation, Sensor, SleepTimer, Sleeping, WakeBody,
};
use bevy::ecs::schedule::ScheduleConfigs;
use bevy::ecs::system::ScheduleSystem;
use bevy::math::bounding::Aabb3d;
use bevy::math::{DQuat, DVec3};
use bevy::prelude::*;

use super::clock::{BodyClock, FrameCounter, switch_clocks};
use super::engine::{BodyState, Engine};
use super::futures::{FollowerFutures, note_carriers};
use super::kinematic::{DrivenBody, KinematicFollower, choose_driven_bodies};
use super::loads::LoadMarker;
use super::obstacles::{MotionMirror, mirror_colliders};
use crate::geometry::ObstacleShape;
use crate::runtime::solve::Obstacle;

/// Adds the systems for avian's steps, and returns those that run before paths are solved.
pub(super) fn install(app: &mut App) -> ScheduleConfigs<ScheduleSystem> {
    let before_stepping = (count_step, drive_bodies).chain();
    app.add_systems(PhysicsSchedule, before_stepping.before(PhysicsStepSystems::First).ambiguous_with_all());
    let obstacles = (count_frame, mirror_colliders::<Avian>, mirror_motion);
    let followers = (choose_driven_bodies::<Avian>, switch_clocks, mark_loads, note_carriers::<Avian>);
    (obstacles.chain(), followers.chain()).chain()
}

pub(super) struct Avian;

impl Engine for Avian {
    type Collider = Collider;
    type Layers = CollisionLayers;
    type Body = RigidBody;
    type Solid = (Without<Sensor>, Without<ColliderDisabled>);
    type NotSolid = Or<(With<Sensor>, With<ColliderDisabled>)>;

    fn layers_of(layers: Option<&CollisionLayers>) -> u32 {
        layers.copied().unwrap_or_default().memberships.0
    }

    fn unscaled_shape_of(collider: &Collider) -> Option<ObstacleShape> {
        shapes::obstacle_shape(&**collider.shape())
    }

    fn scaled_shape_of(collider: &Collider) -> Option<ObstacleShape> {
        (collider.scale() != Vec3::ONE).then(|| shapes::obstacle_shape(&**collider.shape_scaled()))?
    }

    /// Scales multiply axis by axis, whatever turns lie between them.
    fn offset_in_body(scales: impl Iterator<Item = DVec3>, below: &[Transform]) -> DVec3 {
        let (mut offset, mut turn, mut scale) = (DVec3::ZERO, DQuat::IDENTITY, scales.product::<DVec3>());
        for own in below.iter().rev() {
            offset += turn * (scale * own.translation.as_dvec3());
            turn *= own.rotation.as_dquat().normalize();
            scale *= own.scale.as_dvec3();
        }
        offset
    }

    #[cfg(feature = "mesh")]
    fn collider_of(vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Option<Collider> {
        Collider::try_trimesh(vertices, triangles).ok()
    }

    fn is_static(body: &RigidBody) -> bool {
        body.is_static()
    }

    fn is_kinematic(body: &RigidBody) -> bool {
        body.is_kinematic()
    }

    fn release(mut entity: EntityWorldMut) {
        entity.insert((LinearVelocity::ZERO, AngularVelocity::ZERO));
    }
}

type BodyParts<'a> = (&'a Position, &'a Rotation, &'a ComputedCenterOfMass, &'a LinearVelocity, &'a AngularVelocity);

fn state_of((position, rotation, center, linear, angular): BodyParts) -> BodyState {
    BodyState { position: position.0, rotation: rotation.0, center: center.0, linear: linear.0, angular: angular.0 }
}

/// avian's own count omits the step that it makes as it is paused.
fn count_step(mut clock: ResMut<BodyClock>, step: Res<Time<Physics>>, fixed: Res<Time<Fixed>>) {
    clock.simulated += step.delta_secs_f64();
    if !step.is_paused() {
        clock.steps_each_frame = step.delta() != fixed.delta().mul_f64(step.relative_speed_f64());
    }
}

fn count_frame(mut counter: FrameCounter, physics: Option<Res<Time<Physics>>>) {
    if let Some(physics) = physics {
        counter.count(if physics.is_paused() { 0.0 } else { physics.relative_speed_f64() }, 0.0);
    }
}

fn mirror_motion(
    moved: Query<
        &RigidBodyColliders,
        Or<(Changed<LinearVelocity>, Changed<AngularVelocity>, Changed<Position>, Changed<Rotation>)>,
    >,
    new: Query<Entity, Or<(Changed<Obstacle>, Changed<ColliderOf>)>>,
    (colliders, bodies): (Query<(Entity, &Position, &ColliderOf)>, Query<BodyParts>),
    mut mirror: MotionMirror,
) {
    for (collider, origin, of) in colliders.iter_many(moved.iter().flat_map(|own| own.iter()).chain(&new)) {
        if let Ok(parts) = bodies.get(of.body) {
            mirror.note::<Avian>((collider, origin.0), (of.body, state_of(parts)));
        }
    }
}

fn mark_loads(
    platforms: Query<(Entity, &RigidBodyColliders), With<DrivenBody>>,
    (colliders, bodies): (Query<(Entity, &ColliderAabb, &ColliderOf)>, Query<&RigidBody>),
    gravity: Option<Res<Gravity>>,
    mut marker: LoadMarker,
) {
    let bounds_of = |bounds: &ColliderAabb| Aabb3d { min: bounds.min.into(), max: bounds.max.into() };
    let dynamic = || {
        let own = colliders.iter().filter(|(.., of)| bodies.get(of.body).is_ok_and(RigidBody::is_dynamic));
        own.map(|(collider, bounds, _)| (collider, bounds_of(bounds)))
    };
    for (platform, parts) in &platforms {
        let parts = colliders.iter_many(parts.iter()).map(|(_, bounds, _)| bounds_of(bounds));
        marker.search((platform, parts), dynamic, gravity.as_ref().map_or(Vec3::NEG_Y, |own| own.0));
    }
    marker.finish();
}

fn drive_bodies(
    mut commands: Commands,
    mut bodies: Query<(
        KinematicFollower,
        (&mut Position, &mut Rotation, &ComputedCenterOfMass, &mut LinearVelocity, &mut AngularVelocity),
        (Option<&mut SleepTimer>, Has<Sleeping>),
    )>,
    (futures, carriers): (FollowerFutures, Query<BodyParts, Without<DrivenBody>>),
    (step, clock): (Res<Time>, Res<BodyClock>),
) {
    for (mut follower, (mut position, mut rotation, center, mut linear, mut angular), (timer, is_asleep)) in &mut bodies
    {
        let state = state_of((&position, &rotation, center, &linear, &angular));
        let futures = (&futures, |carrier| carriers.get(carrier).ok().map(state_of));
        let Some(start) = follower.start_of_step(state, futures, [clock.lead(), step.delta_secs_f64()]) else {
            continue;
        };

        // avian would put a slow body to sleep, and would wake a body that sets off only after this step.
        if is_asleep {
            commands.queue(WakeBody(follower.entity));
        }
        timer.into_iter().for_each(|mut timer| timer.0 = 0.0);
        (position.0, rotation.0, linear.0, angular.0) = (start.position, start.rotation, start.linear, start.angular);
    }
}
