//! Gives each solid collider an [`Obstacle`], unless the game has given it one of its own.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::engine::{BodyState, Engine};
use super::placement::ColliderPlace;
use crate::runtime::shared::PhysicsSeconds;
use crate::runtime::solve::{KnownVelocity, Obstacle, PhysicsShape};

#[derive(Component)]
#[require(KnownVelocity)]
pub(super) struct MirroredCollider {
    /// The obstacle that was made of the entity's collider. `None` if that has no surface.
    made: Option<Obstacle>,
    place: ColliderPlace,
}

type OutdatedMirror<E> =
    Or<(Without<MirroredCollider>, Changed<<E as Engine>::Collider>, Changed<<E as Engine>::Layers>)>;

/// Keeps each collider's `Obstacle` up to date. Like any `Obstacle`, it holds the unscaled shape. The shape that is
/// avoided is the `PhysicsShape`, which is the one that the engine collides with.
pub(super) fn mirror_colliders<E: Engine>(
    mut commands: Commands,
    outdated: Query<
        ((Entity, &E::Collider, Option<&E::Layers>), (Option<&Obstacle>, Option<&MirroredCollider>)),
        (E::Solid, OutdatedMirror<E>),
    >,
    edited: Query<(Entity, &Obstacle, &MirroredCollider), (Changed<Obstacle>, With<PhysicsShape>)>,
    gone: Query<(Entity, Option<&Obstacle>, &MirroredCollider), Or<(Without<E::Collider>, E::NotSolid)>>,
) {
    for (entity, ..) in edited.iter().filter(|&(_, obstacle, mirrored)| Some(obstacle) != mirrored.made.as_ref()) {
        commands.entity(entity).try_remove::<PhysicsShape>();
    }

    for ((entity, collider, layers), (obstacle, mirrored)) in &outdated {
        let made = E::unscaled_shape_of(collider).map(|shape| Obstacle::from(shape).with_layers(E::layers_of(layers)));
        // A saved world restores the `Obstacle`, but not the `MirroredCollider` that marks it as generated.
        let earlier = mirrored.map_or(made.as_ref(), |mirrored| mirrored.made.as_ref());
        let is_ours = obstacle.is_none() || obstacle == earlier;

        let made = made.filter(|_| is_ours);
        let scaled = made.as_ref().and_then(|made| E::scaled_shape_of(collider).or_else(|| made.shape.clone()));
        let place = mirrored.map_or(ColliderPlace { collider: entity, body: entity, body_pose: None }, |own| own.place);
        let mut mirror = commands.entity(entity);
        mirror.try_insert(MirroredCollider { made: made.clone(), place });
        if let Some((made, scaled)) = made.zip(scaled) {
            mirror.try_insert((made, PhysicsShape { shape: Arc::new(scaled), pose: place.into_pose::<E>() }));
        } else if is_ours {
            mirror.try_remove::<(Obstacle, PhysicsShape)>();
        }
    }

    for (entity, obstacle, mirrored) in &gone {
        commands.entity(entity).try_remove::<(MirroredCollider, KnownVelocity, PhysicsShape)>();
        if obstacle == mirrored.made.as_ref() {
            commands.entity(entity).try_remove::<Obstacle>();
        }
    }
}

/// Passes the motion of bodies on to the obstacles of their colliders.
#[derive(SystemParam)]
pub(super) struct MotionMirror<'w, 's> {
    colliders:
        Query<'w, 's, (&'static mut MirroredCollider, &'static mut KnownVelocity, Option<&'static mut PhysicsShape>)>,
    physics: Res<'w, PhysicsSeconds>,
    time: Res<'w, Time>,
}

impl MotionMirror<'_, '_> {
    /// `origin` is the collider's in the world.
    pub fn note<E: Engine>(&mut self, (collider, origin): (Entity, Vec3), (body, state): (Entity, BodyState)) {
        let Ok((mut mirrored, mut known, shape)) = self.colliders.get_mut(collider) else { return };
        let place = ColliderPlace { collider, body, body_pose: Some((state.position, state.rotation)) };
        if std::mem::replace(&mut mirrored.place, place) != place
            && let Some(mut shape) = shape
        {
            shape.pose = place.into_pose::<E>();
        }

        // Obstacles are predicted on the game's clock, and the physics may run slower or faster.
        let speed = self.physics.0.map(|seconds| seconds / self.time.delta_secs_f64()).filter(|own| own.is_finite());
        known.0 = [state.velocity_at(origin), state.angular].map(|rate| rate.as_dvec3() * speed.unwrap_or(1.0));
    }
}
