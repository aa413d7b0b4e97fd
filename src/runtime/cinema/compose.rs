//! Applies a [`Framing`] and a [`Lens`] that are on a camera of their own, and not in a shot.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::events::{StandingFault, report};
use super::focus::FocusState;
use super::projection::{optics_of, set_spread};
use super::targets::{TargetFinder, TargetWatch};
use crate::camerawork::{CameraSetup, Composer, Framing, Group, Lens, Optics, RailTracker, Target, between};
use crate::path::SolvedPath;
use crate::runtime::camera::{ChosenFov, RailRide};
use crate::runtime::playback::{CutCounts, FollowPath, PathProgress, Playback, PlaybackState, uses_real_time};
use crate::runtime::pose::ParentSpace;
use crate::runtime::shared::{FollowClock, Hierarchy, PoseOverride, rotation_of};

/// The most steps in a frame, which bounds the cost of a long one. It is enough for 4 Hz.
const MAX_STEPS: f64 = 30.0;

/// What a camera with a framing or a lens remembers.
#[derive(Component, Default)]
#[require(Transform, FocusState, ChosenFov, PoseOverride, RailRide)]
pub(crate) struct Composure {
    pub(super) watches: Vec<TargetWatch>,
    /// Whether there are other subjects than in the last frame.
    is_recast: bool,
    fault: StandingFault,
    pub(super) group: Group,
    composer: Option<Composer>,
    pub(super) rail: RailTracker,
    /// The camera in the last frame, before it was framed.
    last: Option<CameraSetup>,
    /// A count that changes when the camera or a subject jumps.
    jumps: u16,
    /// The seconds since the lens was changed.
    lens_age: f64,
}

impl Composure {
    fn take_settings(
        &mut self,
        framing: Option<&Framing>,
        lens: Option<&Lens>,
        camera: Entity,
        commands: &mut Commands,
    ) {
        let checked = framing.map_or(Ok(()), |framing| framing.check().map_err(|error| error.within("Framing")));
        let checked = checked.and(lens.map_or(Ok(()), |lens| lens.check().map_err(|error| error.within("Lens"))));
        self.fault.update(checked, camera, commands);

        let subjects = || framing.into_iter().flat_map(|framing| &framing.subjects).map(|subject| &subject.target);
        let targets = || subjects().chain(lens.into_iter().flat_map(Lens::targets));
        let count = self.watches.len();
        self.watches.retain(|watch| targets().any(|target| *target == watch.target));
        self.is_recast |= self.watches.len() != count;

        for target in targets().filter(|target| !matches!(target, Target::Point(_))) {
            if self.watches.iter().all(|watch| watch.target != *target) {
                self.watches.push(TargetWatch::new(target));
                self.is_recast = true;
            }
        }
    }

    /// Follows the subjects through a frame, in steps that are short at any frame rate.
    fn frame(&mut self, framing: &Framing, setup: CameraSetup, seconds: f64) -> Option<CameraSetup> {
        let last = self.last.replace(setup).filter(|_| self.composer.is_some());
        let steps = if last.is_some() { (seconds / Composer::STEP).ceil().clamp(1.0, MAX_STEPS) } else { 1.0 };

        for step in 1..=steps as u32 {
            let share = (f64::from(step) / steps) as f32;
            let group = self.group.gather(&framing.subjects, |target| place_of(&self.watches, target, share))?;
            let composer = self.composer.get_or_insert_with(|| Composer::new(group));
            if std::mem::take(&mut self.is_recast) {
                composer.recast(group);
            }
            composer.follow(framing, group, &last.map_or(setup, |last| last.towards(setup, share)), seconds / steps);
        }
        self.composer.map(|composer| composer.framed(framing, &setup))
    }
}

/// Where a target is, a `share` of the way through the frame.
fn place_of(watches: &[TargetWatch], target: &Target, share: f32) -> Option<Affine3A> {
    if let Target::Point(point) = *target {
        return Some(Affine3A::from_translation(point));
    }
    let watch = watches.iter().find(|watch| watch.target == *target).filter(|watch| watch.entity.is_some())?;
    watch.places.map(|[before, now]| between(before, now, share))
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct ComposedCamera {
    entity: Entity,
    memory: &'static mut Composure,
    framing: Option<Ref<'static, Framing>>,
    lens: Option<Ref<'static, Lens>>,
    projection: Option<&'static mut Projection>,
    focus: &'static mut FocusState,
    chosen_fov: &'static mut ChosenFov,
    pose_override: &'static mut PoseOverride,
    playback: Option<&'static Playback>,
    follow: Option<&'static FollowPath>,
    follower: Option<(&'static PathProgress, &'static PlaybackState)>,
}

#[derive(SystemParam)]
pub(crate) struct ComposingScene<'w, 's> {
    finder: TargetFinder<'w, 's>,
    paths: Query<'w, 's, &'static SolvedPath>,
    cuts: CutCounts<'w, 's>,
    clock: Res<'w, FollowClock>,
}

/// Frames each camera from where its path or the game has put it, and sets its lens.
pub(crate) fn compose_cameras(
    mut commands: Commands,
    mut cameras: Query<ComposedCamera>,
    mut access: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    scene: ComposingScene,
) {
    for mut camera in &mut cameras {
        camera.watch_targets(&scene, &access.p0(), &mut commands);
        let (world, parent) = (access.p0().world(camera.entity), access.p0().parent_space(camera.entity));

        let framed = camera.compose(world.filter(Affine3A::is_finite), &scene);
        camera.pose_override.turns = framed.is_some();
        if let (Some(framed), Ok(mut transform)) = (framed, access.p1().get_mut(camera.entity)) {
            let posed = ParentSpace::new(&parent).posed(*transform, framed.pose);
            let new = if framed.optics.is_orthographic {
                transform.with_translation(posed.translation)
            } else {
                transform.with_rotation(posed.rotation)
            };
            if new.is_finite() {
                transform.set_if_neq(new);
            }
        }
    }
}

impl ComposedCameraItem<'_, '_> {
    fn watch_targets(&mut self, scene: &ComposingScene, hierarchy: &Hierarchy, commands: &mut Commands) {
        let (framing, lens, memory) = (self.framing.as_ref(), self.lens.as_ref(), &mut *self.memory);
        let is_changed = framing.is_some_and(Ref::is_changed) || lens.is_some_and(Ref::is_changed);
        // A component that has been removed says nothing of it.
        if is_changed || memory.fault.stands() || (framing.is_none() && !memory.watches.is_empty()) {
            memory.take_settings(framing.map(|framing| &**framing), lens.map(|lens| &**lens), self.entity, commands);
        }

        let own_jumps = self.follower.map_or(0, |(_, state)| state.jumps_made());
        let mut jumps = own_jumps.wrapping_add(scene.cuts.of(self.entity));
        for watch in &mut memory.watches {
            if let Some(fault) = watch.bind(&scene.finder, self.entity).filter(|_| watch.places.is_none()) {
                report(commands, self.entity, fault.of(&watch.target));
            }
            watch.observe(hierarchy, Affine3A::IDENTITY);
            jumps = jumps.wrapping_add(watch.entity.map_or(0, |entity| scene.cuts.of(entity)));
        }

        if std::mem::replace(&mut memory.jumps, jumps) != jumps || framing.is_none() {
            memory.composer = None;
        }
    }

    /// Sets the zoom and the focus. Returns the camera as it is framed, if it is.
    fn compose(&mut self, world: Option<Affine3A>, scene: &ComposingScene) -> Option<CameraSetup> {
        (self.focus.of_lens, self.chosen_fov.0) = (None, None);
        let world = world.filter(|_| !self.memory.fault.stands() && (self.framing.is_some() || self.lens.is_some()))?;
        let seconds = scene.clock.delta.on_clock(uses_real_time(self.playback));

        let path = self.follow.and_then(|follow| scene.paths.get(follow.0).ok());
        let keys = path.zip(self.follower).map(|(path, (progress, _))| (path, path.time_at(progress.place())));
        let optics = optics_of(self.projection.as_deref());
        let of_lens = self.lens.as_deref().unwrap_or(&Lens::default()).spread(&optics, keys);

        let setup = CameraSetup {
            pose: Isometry3d::new(world.translation, rotation_of(&world)),
            up: path.map_or(Vec3::Y, SolvedPath::up),
            roll: keys.and_then(|(path, time)| path.roll_at(time)).unwrap_or(0.0),
            optics: optics.with_spread(of_lens.unwrap_or(optics.spread)),
        };
        let framed = self.framing.as_deref().and_then(|framing| self.memory.frame(framing, setup, seconds));

        let zooms = self.framing.as_ref().is_some_and(|framing| framing.zoom_size(&optics).is_some());
        if let Some(spread) = framed.filter(|_| zooms).map(|framed| framed.optics.spread).or(of_lens) {
            self.zoom_to(spread, &optics);
        }
        self.pull_focus(framed.unwrap_or(setup), keys, seconds);
        framed
    }

    fn zoom_to(&mut self, spread: f32, optics: &Optics) {
        // A follower's field of view may be gliding, so that is left to the system which sees to glides.
        if self.follower.is_some() && !optics.is_orthographic {
            self.chosen_fov.0 = Some(Optics::fov_of(spread));
        } else if let Some(projection) = &mut self.projection {
            set_spread(projection, spread);
        }
    }

    fn pull_focus(&mut self, setup: CameraSetup, keys: Option<(&SolvedPath, f64)>, seconds: f64) {
        let (Some(lens), memory) = (&self.lens, &mut *self.memory) else { return };
        memory.lens_age = if lens.is_changed() { 0.0 } else { memory.lens_age + seconds };

        let time = keys.map_or(memory.lens_age, |(_, time)| time);
        let locate = |target: &Target| Some(place_of(&memory.watches, target, 1.0)?.translation.into());
        self.focus.of_lens = lens.defocus((setup.pose, &setup.optics), keys, time, locate);
    }
}
