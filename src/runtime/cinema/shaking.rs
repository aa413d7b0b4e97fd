//! Lays shake over a transform just before it is propagated, and takes it off just after.

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::events::LatchedError;
use super::projection::optics_of;
use crate::camerawork::{Impulse, Shake, ShakeOffset};
use crate::geometry::{AabbExt, bounding_box};
use crate::math::{RigidMotion, smoothstep, soft_limit};
use crate::runtime::pose::ParentSpace;
use crate::runtime::rig::USUAL_NEAR;
use crate::runtime::shared::{Hierarchy, TransformOverlay, rotation_of};
use crate::runtime::solve::{ObstaclePiece, WorldObstacles};
use crate::transition::{Optics, Walls};

/// A new [`Shake`] sets in over this many seconds, so that the picture does not jump.
const FADE_IN_SECONDS: f64 = 0.3;

/// A factor on all shake and all impulses. Set it to zero for players who turn them off.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_motion_paths::cinema"]
pub struct ShakeScale(pub f32);

impl Default for ShakeScale {
    fn default() -> Self {
        Self(1.0)
    }
}

/// The impulses that the game has triggered. Their times are on `clock`.
#[derive(Resource, Default)]
pub(super) struct ActiveImpulses {
    clock: f64,
    impulses: Vec<Impulse>,
}

pub(super) fn feel_impulse(impulse: On<Impulse>, mut active: ResMut<ActiveImpulses>) {
    let mut impulse = *impulse.event();
    impulse.time += active.clock;
    match impulse.check() {
        Ok(()) => active.impulses.push(impulse),
        Err(error) => warn!("an impulse is ignored: {error}"),
    }
}

#[derive(Component, Default)]
#[require(Transform)]
pub(crate) struct ShakeState {
    /// A sequence's shake, and the share of the picture that is still the gameplay camera's.
    pub(super) of_sequence: Option<(ShakeOffset, f32)>,
    /// The shake of the virtual camera that a brain shows, and this camera's whole shake in the last frame.
    pub(super) of_brain: ShakeOffset,
    pub(super) offset: ShakeOffset,
    /// The seconds for which the camera has had a valid `Shake` of its own.
    age: f64,
    /// How far its shift is held back, from 0 to 1, because a mesh near it is not ready or has just become so.
    caution: f64,
    fault: LatchedError,
    overlay: Option<TransformOverlay>,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct ShakenCamera {
    entity: Entity,
    state: &'static mut ShakeState,
    shake: Option<Ref<'static, Shake>>,
    projection: Option<&'static Projection>,
}

impl ShakenCameraItem<'_, '_> {
    fn offset_at(&mut self, eye: Vec3, active: &ActiveImpulses, seconds: f64) -> ShakeOffset {
        let state = &mut *self.state;
        let (of_sequence, own_share) = state.of_sequence.unwrap_or((default(), 1.0));
        let of_sequence = of_sequence + state.of_brain * own_share;
        let Some(shake) = self.shake.as_ref().filter(|_| !state.fault.stands()) else {
            state.age = 0.0;
            return of_sequence;
        };

        state.age += seconds;
        let noise = shake.offset_at(state.age) * (own_share * smoothstep(state.age / FADE_IN_SECONDS) as f32);
        active.impulses.iter().fold(of_sequence + noise, |sum, impulse| sum + impulse.offset_at(active.clock, eye))
    }
}

pub(super) fn apply_shake(
    mut commands: Commands,
    mut cameras: Query<ShakenCamera>,
    mut access: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    (time, scale, obstacles): (Res<Time>, Res<ShakeScale>, Res<WorldObstacles>),
    mut active: ResMut<ActiveImpulses>,
) {
    active.clock += time.delta_secs_f64();
    let now = active.clock;
    active.impulses.retain(|impulse| !impulse.is_over(now));

    for mut camera in &mut cameras {
        if let Some(shake) = camera.shake.as_ref().filter(|shake| shake.is_changed()) {
            camera.state.fault.update(
                shake.check().map_err(|error| error.within("Shake")),
                camera.entity,
                &mut commands,
            );
        }

        let hierarchy = access.p0();
        let Some(world) = hierarchy.world(camera.entity) else { continue };
        let pose = Isometry3d::new(world.translation, rotation_of(&world));
        camera.state.offset = camera.offset_at(pose.translation.into(), &active, time.delta_secs_f64());
        let mut offset = camera.state.offset * scale.0;
        if offset == ShakeOffset::default() {
            continue;
        }

        let optics = optics_of(camera.projection);
        if optics.is_orthographic {
            offset = offset.flattened(&optics);
        } else {
            let (kept, reach) = (near_plane_radius(camera.projection, &optics), offset.position.length());
            let (eye, most) = (pose.translation.as_dvec3(), f64::from(kept + 2.0 * reach));
            let is_wall = |piece: &&ObstaclePiece| {
                let is_near = piece.bounds.is_none_or(|bounds| bounds.distance_to(eye) < most);
                is_near && !hierarchy.is_within(piece.holder, camera.entity)
            };
            let region = bounding_box([eye]).grown(most);
            let near = || obstacles.still_in(region).chain(obstacles.moving_in(region, 0.0)).filter(is_wall);
            let walls = near().filter_map(|piece| piece.wall(RigidMotion::IDENTITY));
            let room = (Walls::from_iter(walls).without_containing(eye).room_at(eye, most) as f32 - kept).max(0.0);

            // A mesh that is not ready may be right beside the camera.
            let step = time.delta_secs_f64() / FADE_IN_SECONDS;
            let caution = &mut camera.state.caution;
            *caution = if near().all(ObstaclePiece::is_ready) { (*caution - step).max(0.0) } else { 1.0 };
            let share = smoothstep(1.0 - *caution) as f32;
            offset.position = offset.position.normalize_or_zero() * share * soft_limit(reach, [0.5 * room, room]);
        }

        let parent = ParentSpace::new(&hierarchy.parent_space(camera.entity));
        let mut transforms = access.p1();
        let Ok(mut transform) = transforms.get_mut(camera.entity) else { continue };
        let shaken = parent.posed(*transform, offset.applied_to(pose));
        camera.state.overlay = TransformOverlay::lay(&mut transform, shaken);
    }
}

pub(super) fn remove_shake(mut cameras: Query<(&mut ShakeState, &mut Transform)>) {
    for (mut state, mut transform) in &mut cameras {
        if let Some(overlay) = state.overlay.take() {
            overlay.take_off(&mut transform);
        }
    }
}

/// The distance to the corners of the near plane. However the camera turns, that plane stays within this ball.
fn near_plane_radius(projection: Option<&Projection>, optics: &Optics) -> f32 {
    let near = if let Some(Projection::Perspective(lens)) = projection { lens.near } else { USUAL_NEAR };
    near * optics.on_plane(Vec2::ZERO).extend(1.0).length()
}
