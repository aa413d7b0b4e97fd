//! Places the followers that need more than a look-up.
//!
//! A follower's parent, path and look target may all be followers too. Each is worked out afresh
//! from its progress, so nothing lags a frame behind, whatever the order.

use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::utils::Parallel;

use super::facing::{Seat, Style};
use super::glide::Glide;
use super::hierarchy::{Hierarchy, rotation_of};
use super::journey::Journey;
use super::{Dolly, Facing, Follow2d, FollowPath, ForwardAxis, LeavePath, PathOffset, PathPlacement, PathProgress};

pub(super) type Plain =
    (Without<ChildOf>, Without<Facing>, Without<PathOffset>, Without<ForwardAxis>, Without<Follow2d>, Without<Dolly>);
pub(super) type Styled =
    Or<(With<ChildOf>, With<Facing>, With<PathOffset>, With<ForwardAxis>, With<Follow2d>, With<Dolly>)>;

/// What is moved after the paths below it have been placed.
pub(super) type Carrier = Or<(With<FollowPath>, With<LeavePath>)>;

/// Plain followers that could not be placed at once.
#[derive(Resource, Default)]
pub(super) struct Deferred(Parallel<Vec<Entity>>);

impl Deferred {
    #[cold]
    pub fn add(&self, entity: Entity) {
        self.0.scope(|list| list.push(entity));
    }
}

/// Under this many followers, waking other threads costs more than it saves.
const PARALLEL_FROM: usize = 256;

/// Beyond this many followers that depend on each other, as in a cycle, last frame's transform is used.
const LONGEST_CHAIN: u8 = 4;

#[derive(SystemParam)]
pub(super) struct Stage<'w, 's> {
    hierarchy: Hierarchy<'w, 's>,
    paths: Query<'w, 's, &'static PathPlacement>,
    glides: Query<'w, 's, &'static Glide>,
    carriers: Query<'w, 's, (), Carrier>,
    followers: Query<
        'w,
        's,
        (
            (&'static PathProgress, &'static Journey, &'static Transform),
            (Option<&'static Facing>, Option<&'static PathOffset>, Option<&'static ForwardAxis>, Has<Follow2d>),
        ),
        With<FollowPath>,
    >,
}

impl Stage<'_, '_> {
    /// Where an entity will be at the end of this frame.
    pub fn world(&self, entity: Entity) -> Option<Affine3A> {
        self.world_above(entity, 0, LONGEST_CHAIN)
    }

    /// The same for its ancestor `skipped` steps up.
    fn world_above(&self, entity: Entity, skipped: usize, chain: u8) -> Option<Affine3A> {
        let mut below = None;
        for (entity, transform) in self.hierarchy.lineage(entity).skip(skipped) {
            let placed = chain.checked_sub(1).and_then(|chain| self.place(entity, chain));
            let (goal, parent) = placed.unwrap_or((transform, None));
            let shown = self.glides.get(entity).ok().and_then(|glide| glide.blend.as_ref()?.shown(goal));
            let local = shown.unwrap_or(goal).compute_affine();
            let own = parent.map_or(local, |parent| parent * local);
            below = Some(below.map_or(own, |below| own * below));
            if placed.is_some() {
                break;
            }
        }
        below
    }

    /// A follower's new transform, and the space that it is in.
    fn place(&self, entity: Entity, chain: u8) -> Option<(Transform, Option<Affine3A>)> {
        let ((progress, journey, &old), (facing, offset, forward, is_2d)) = self.followers.get(entity).ok()?;
        let path = journey.path?;
        let placement = self.paths.get(path).ok().filter(|placement| placement.epoch == progress.epoch)?;
        let solved = placement.solved.as_ref()?;
        let is_carried = self.hierarchy.lineage(path).any(|(above, _)| self.carriers.contains(above));
        let carried = is_carried.then(|| placement.moved_to(self.world_above(path, 0, chain)?)).flatten();
        let seat = Seat { solved, frame: carried.unwrap_or(placement.frame()), progress };
        let style = Style {
            facing: facing.copied().unwrap_or_default(),
            offset: offset.copied().unwrap_or_default(),
            forward: forward.map(|axis| *axis.0),
            is_2d,
        };
        let (mut translation, mut rotation) =
            style.pose(&seat, |target| Some(self.world_above(target, 0, chain)?.translation.into()));

        let parent = self.world_above(entity, 1, chain);
        if let Some(parent) = &parent {
            translation = parent.inverse().transform_point3(translation);
            rotation = rotation.map(|rotation| rotation_of(parent).inverse() * rotation);
        }
        let transform = Transform {
            translation: if is_2d { translation.with_z(old.translation.z) } else { translation },
            rotation: rotation
                .and_then(|rotation| Vec4::from(rotation).try_normalize())
                .map_or(old.rotation, Quat::from_vec4),
            scale: solved.scale_at(0.0).and_then(|_| solved.scale_at(seat.time())).unwrap_or(old.scale),
        };
        transform.translation.is_finite().then_some((transform, parent))
    }
}

pub(super) fn place(
    mut access: ParamSet<(Stage, Query<&mut Transform>)>,
    styled: Query<Entity, (With<FollowPath>, Styled)>,
    mut deferred: ResMut<Deferred>,
    mut placed: Local<Parallel<Vec<(Entity, Transform)>>>,
) {
    let stage = access.p0();
    let work_out = |entity: Entity| {
        if let Some((transform, _)) = stage.place(entity, LONGEST_CHAIN) {
            placed.scope(|list| list.push((entity, transform)));
        }
    };
    if styled.count() < PARALLEL_FROM {
        styled.iter().for_each(work_out)
    } else {
        styled.par_iter().for_each(work_out)
    }
    deferred.bypass_change_detection().0.iter_mut().flat_map(|list| list.drain(..)).for_each(work_out);

    let mut transforms = access.p1();
    for (entity, new) in placed.iter_mut().flat_map(|list| list.drain(..)) {
        if let Ok(mut transform) = transforms.get_mut(entity) {
            transform.set_if_neq(new);
        }
    }
}
