//! Reads and writes bevy_rapier3d's data, most of which is in its contexts and not in components.

#[allow(clippy::duplicate_mod, reason = "it is compiled against each engine's parry")]
#[path = "shapes.rs"]
mod shapes;

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleConfigs};
use bevy::ecs::system::ScheduleSystem;
use bevy::math::DVec3;
use bevy::math::bounding::Aabb3d;
use bevy::prelude::*;
use bevy_rapier3d::parry;
use bevy_rapier3d::prelude::{
    Collider, ColliderDisabled, CollisionGroups, KinematicCharacterController, PhysicsSet, RapierColliderHandle,
    RapierConfiguration, RapierContextColliders, RapierContextEntityLink, RapierContextSimulation,
    RapierRigidBodyHandle, RapierRigidBodySet, RigidBody, RigidBodyDisabled, Sensor, SimulationToRenderTime,
    TimestepMode, Velocity,
};
use bevy_rapier3d::rapier::prelude as raw;

use super::clock::{BodyClock, FrameCounter, switch_clocks};
use super::engine::{BodyState, Engine};
use super::futures::{FollowerFutures, note_carriers};
use super::kinematic::{DrivenBody, KinematicFollower, choose_driven_bodies};
use super::loads::LoadMarker;
use super::obstacles::{MotionMirror, mirror_colliders};
use crate::geometry::ObstacleShape;
use crate::runtime::shared::MotionPathSystems;
use crate::runtime::solve::Obstacle;

/// Puts the plugin after rapier's step, and returns the systems that run before paths are solved.
pub(super) fn install(app: &mut App, schedule: InternedScheduleLabel) -> ScheduleConfigs<ScheduleSystem> {
    // By default both run in `PostUpdate`, and a camera must see where bodies are in this frame.
    app.configure_sets(schedule, MotionPathSystems::Solve.after(PhysicsSet::Writeback));
    app.add_systems(PreStartup, join_steps);
    let obstacles = (count_frame, mark_disabled, mirror_colliders::<Rapier>, mirror_motion);
    let followers = (choose_driven_bodies::<Rapier>, switch_clocks, mark_loads, note_carriers::<Rapier>);
    (obstacles.chain(), followers.chain()).chain()
}

/// Adds the systems for rapier's steps. Its plugin does not tell which schedule the game has chosen for those.
fn join_steps(mut schedules: ResMut<Schedules>) {
    for (_, schedule) in schedules.iter_mut() {
        if schedule.graph().system_sets.contains(PhysicsSet::StepSimulation.intern()) {
            schedule.add_systems(drive_bodies.after(PhysicsSet::SyncBackend).before(PhysicsSet::StepSimulation));
        }
    }
}

pub(super) struct Rapier;

/// Marks a collider whose body is disabled, which in rapier disables the collider too.
#[derive(Component)]
pub(super) struct OnDisabledBody;

impl Engine for Rapier {
    type Collider = Collider;
    type Layers = CollisionGroups;
    type Body = RigidBody;
    type Solid = (Without<Sensor>, Without<ColliderDisabled>, Without<OnDisabledBody>);
    type NotSolid = Or<(With<Sensor>, With<ColliderDisabled>, With<OnDisabledBody>)>;

    fn layers_of(groups: Option<&CollisionGroups>) -> u32 {
        groups.copied().unwrap_or_default().memberships.bits()
    }

    fn unscaled_shape_of(collider: &Collider) -> Option<ObstacleShape> {
        let mut unscaled = collider.clone();
        unscaled.set_scale(Vec3::ONE, 0);
        shapes::obstacle_shape(&*unscaled.raw)
    }

    fn scaled_shape_of(collider: &Collider) -> Option<ObstacleShape> {
        (collider.scale() != Vec3::ONE).then(|| shapes::obstacle_shape(&*collider.raw))?
    }

    /// The scales above the body do not count.
    fn offset_in_body(mut scales: impl Iterator<Item = DVec3>, below: &[Transform]) -> DVec3 {
        let offset = below.iter().fold(Vec3::ZERO, |point, own| own.transform_point(point));
        scales.next().unwrap_or(DVec3::ONE) * offset.as_dvec3()
    }

    #[cfg(feature = "mesh")]
    fn collider_of(vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Option<Collider> {
        Collider::trimesh(vertices, triangles).ok()
    }

    fn is_static(body: &RigidBody) -> bool {
        *body == RigidBody::Fixed
    }

    fn is_kinematic(body: &RigidBody) -> bool {
        matches!(body, RigidBody::KinematicPositionBased | RigidBody::KinematicVelocityBased)
    }

    fn release(mut entity: EntityWorldMut) {
        entity.get_mut::<Velocity>().into_iter().for_each(|mut velocity| *velocity = Velocity::zero());
        let parts = entity.get_components::<(&RigidBody, &RapierRigidBodyHandle, &RapierContextEntityLink)>();
        let Ok((&kind, &handle, &link)) = parts else { return };
        if let Some(mut set) = entity.into_world_mut().get_mut::<RapierRigidBodySet>(link.0)
            && let Some(body) = set.bodies.get_mut(handle.0)
        {
            body.set_linvel(Vec3::ZERO, true);
            body.set_angvel(Vec3::ZERO, true);
            body.set_body_type(kind.into(), true);
        }
    }
}

fn state_of(body: &raw::RigidBody) -> BodyState {
    // A body that the game moves by its transform has the velocity of its last step, even if that was a teleport.
    let is_told = body.body_type() != raw::RigidBodyType::KinematicPositionBased;
    let [linear, angular] = if is_told { [body.linvel(), body.angvel()] } else { [Vec3::ZERO; 2] };
    let pose = body.position();
    BodyState {
        position: pose.translation,
        rotation: pose.rotation,
        center: body.local_center_of_mass(),
        linear,
        angular,
    }
}

/// The seconds that rapier simulates when its clock has moved by `delta`. `backlog` is its `SimulationToRenderTime`.
fn seconds_of_step(mode: TimestepMode, delta: f32, backlog: f32) -> f64 {
    match mode {
        TimestepMode::Fixed { dt, .. } => dt.into(),
        TimestepMode::Variable { max_dt, time_scale, .. } => (delta * time_scale).min(max_dt).into(),
        TimestepMode::Interpolated { dt, time_scale, .. } => {
            // The same subtractions as rapier's, since a division could round to another count.
            let backlogs = std::iter::successors(Some(backlog + delta), |own| (dt > 0.0).then_some(own - dt));
            backlogs.take_while(|&own| own > 0.0).count() as f64 * f64::from(dt * time_scale)
        }
    }
}

/// All contexts share one `TimestepMode`, so any that runs gives the clock.
type ContextClocks<'w, 's> = Query<'w, 's, (&'static RapierConfiguration, &'static SimulationToRenderTime)>;

/// `None` while the physics is paused.
fn backlog_of(contexts: &ContextClocks) -> Option<f32> {
    contexts.iter().find(|(settings, _)| settings.physics_pipeline_active).map(|(_, backlog)| backlog.diff)
}

fn count_frame(
    mut counter: FrameCounter,
    (contexts, mode, fixed): (ContextClocks, Option<Res<TimestepMode>>, Res<Time<Fixed>>),
) {
    let Some(mode) = mode else { return };
    let (backlog, step) = (backlog_of(&contexts), fixed.timestep().as_secs_f32());
    match *mode {
        TimestepMode::Interpolated { time_scale, .. } => {
            let backlog = backlog.or(contexts.iter().next().map(|(_, own)| own.diff));
            counter.count(0.0, (-backlog.unwrap_or(0.0) * time_scale).into());
        }
        _ => counter.count(backlog.map_or(0.0, |_| seconds_of_step(*mode, step, 0.0) / f64::from(step)), 0.0),
    }
}

type RapierSets<'w, 's> = Query<'w, 's, (&'static RapierRigidBodySet, &'static RapierContextColliders)>;
type BodyLink<'a> = (&'a RapierRigidBodyHandle, &'a RapierContextEntityLink);

fn colliders_of<'a>(
    contexts: &'a RapierSets,
    (handle, link): BodyLink,
) -> impl Iterator<Item = &'a raw::Collider> + use<'a> {
    let found = contexts.get(link.0).ok().and_then(|(set, all)| Some((set.bodies.get(handle.0)?, all)));
    found.into_iter().flat_map(|(body, all)| body.colliders().iter().filter_map(|&own| all.colliders.get(own)))
}

fn mark_disabled(
    mut commands: Commands,
    (contexts, disabled): (RapierSets, Query<BodyLink, With<RigidBodyDisabled>>),
    marked: Query<Entity, With<OnDisabledBody>>,
    mut found: Local<EntityHashSet>,
) {
    let colliders = disabled.iter().flat_map(|body| colliders_of(&contexts, body));
    found.extend(colliders.map(RapierContextColliders::entity_from_collider));
    for collider in marked.iter().filter(|own| !found.remove(own)) {
        commands.entity(collider).try_remove::<OnDisabledBody>();
    }
    for collider in found.drain() {
        commands.get_entity(collider).into_iter().for_each(|mut own| _ = own.try_insert(OnDisabledBody));
    }
}

fn mirror_motion(
    contexts: Query<(Entity, &RapierRigidBodySet, &RapierContextColliders, &RapierContextSimulation)>,
    changed: Query<
        (&RapierColliderHandle, &RapierContextEntityLink),
        Or<(Changed<Obstacle>, Changed<RapierColliderHandle>, Changed<GlobalTransform>)>,
    >,
    mut mirror: MotionMirror,
) {
    for (context, set, all, simulation) in &contexts {
        let awake = simulation.islands.active_bodies().filter_map(|own| set.bodies.get(own));
        let changed = changed.iter().filter(|(_, link)| link.0 == context).map(|(handle, _)| &handle.0);
        for collider in awake.flat_map(|body| body.colliders()).chain(changed).filter_map(|&own| all.colliders.get(own))
        {
            let body = collider.parent().and_then(|own| set.rigid_body_entity(own).zip(set.bodies.get(own)));
            if let Some((entity, body)) = body {
                let own = (RapierContextColliders::entity_from_collider(collider), collider.position().translation);
                mirror.note::<Rapier>(own, (entity, state_of(body)));
            }
        }
    }
}

fn mark_loads(
    platforms: Query<(Entity, BodyLink), With<DrivenBody>>,
    (contexts, settings): (RapierSets, Query<&RapierConfiguration>),
    characters: Query<(&RapierColliderHandle, &RapierContextEntityLink), With<KinematicCharacterController>>,
    mut marker: LoadMarker,
) {
    let bounds_of = |collider: &raw::Collider| {
        let bounds = collider.compute_aabb();
        Aabb3d { min: bounds.mins.into(), max: bounds.maxs.into() }
    };
    for (platform, link) in &platforms {
        let (Ok((set, all)), Ok(settings)) = (contexts.get(link.1.0), settings.get(link.1.0)) else { continue };
        let dynamic = || {
            let handles =
                set.bodies.iter().filter(|(_, body)| body.is_dynamic()).flat_map(|(_, body)| body.colliders());
            // A character controller rides on what it stands on, as a dynamic body does.
            let riders = characters.iter().filter(|(_, own)| own.0 == link.1.0).map(|(handle, _)| &handle.0);
            let colliders = handles.chain(riders).filter_map(|&own| all.colliders.get(own));
            colliders.map(|own| (RapierContextColliders::entity_from_collider(own), bounds_of(own)))
        };
        marker.search((platform, colliders_of(&contexts, link).map(bounds_of)), dynamic, settings.gravity);
    }
    marker.finish();
}

fn drive_bodies(
    (mut followers, mut sets): (Query<(KinematicFollower, BodyLink)>, Query<&mut RapierRigidBodySet>),
    (futures, contexts, mut clock): (FollowerFutures, ContextClocks, ResMut<BodyClock>),
    (mode, time, fixed): (If<Res<TimestepMode>>, Res<Time>, Res<Time<Fixed>>),
) {
    let seconds = backlog_of(&contexts).map_or(0.0, |backlog| seconds_of_step(**mode, time.delta_secs(), backlog));
    clock.simulated += seconds;
    clock.steps_each_frame = time.elapsed() != fixed.elapsed();

    for (mut follower, (handle, link)) in &mut followers {
        let Ok(mut set) = sets.get_mut(link.0) else { continue };
        let state = |entity: Entity| set.bodies.get(*set.entity2body().get(&entity)?).map(state_of);
        let start = state(follower.entity)
            .and_then(|own| follower.start_of_step(own, (&futures, state), [clock.lead(), seconds]));

        if let Some((start, body)) = start.zip(set.bodies.get_mut(handle.0)) {
            // A body that is based on position would make its whole move in the first substep.
            body.set_body_type(raw::RigidBodyType::KinematicVelocityBased, true);
            body.set_position(raw::Pose::from_parts(start.position, start.rotation), true);
            body.set_linvel(start.linear, true);
            body.set_angvel(start.angular, true);
        }
    }
}
