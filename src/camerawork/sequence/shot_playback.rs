//! One shot as it is played: its framing, stepped on a fixed grid from the shot's start.

use bevy::prelude::*;

use super::cast::TargetPlaces;
use super::placement::Placements;
use super::solved::SolvedSequence;
use super::view::CameraEffects;
use crate::camerawork::framing::{CameraSetup, Composer, Group, RailTracker};
use crate::camerawork::target::Target;
use crate::math::RigidMotion;
use crate::path::SolvedPath;
use crate::transition::{Optics, View, Waypoint};

/// The most framing steps in a shot, which bounds the cost of a seek. A shot of over a minute takes longer steps.
const MAX_STEPS: f64 = 7200.0;

/// All that a shot's view depends on besides the time.
#[derive(Clone, Copy)]
pub(super) struct ShotContext<'a> {
    pub sequence: &'a SolvedSequence,
    pub cast: &'a TargetPlaces,
    pub placements: &'a Placements,
    /// The gameplay camera's optics and pose.
    pub optics: Optics,
    pub own_rotation: Quat,
    pub own_eye: Vec3,
}

impl ShotContext<'_> {
    /// The pose of what a shot is relative to.
    fn carrier_of(&self, index: usize, time: f64) -> Option<Isometry3d> {
        let shot = &self.sequence.shots[index];
        let place = self.cast.locate(self.sequence, shot.relative_to.as_ref()?, shot.path.start + time)?;
        Some(RigidMotion::within(place.as_daffine3())).filter(RigidMotion::is_finite).map(|own| own.to_isometry())
    }

    /// An orthographic camera that faced along its path would see a 2D world edge on, so it turns only if it is told to.
    fn setup_on(&self, path: &SolvedPath, index: usize, time: f64) -> CameraSetup {
        let shot = &self.sequence.shots[index];
        let mut setup = shot.setup_at(path, time, &self.optics);
        if let Some(carrier) = self.carrier_of(index, time) {
            (setup.pose, setup.up) = (carrier * setup.pose, carrier.rotation * setup.up);
        }
        if self.optics.is_orthographic && !path.is_turned_at(shot.keys_at(time).1) {
            setup.pose.rotation = self.own_rotation * Quat::from_rotation_z(-setup.roll);
        }
        setup
    }

    /// A shot's unframed camera on its path as that is drawn.
    pub fn drawn_setup(&self, index: usize, time: f64) -> CameraSetup {
        self.setup_on(self.sequence.shots[index].drawn_path(), index, time)
    }

    /// The same on its solved path.
    pub fn solved_setup(&self, index: usize, time: f64) -> CameraSetup {
        self.setup_on(&self.sequence.shots[index].path.solved, index, time)
    }

    /// The same where it has been placed.
    fn setup_of(&self, index: usize, time: f64) -> CameraSetup {
        let placement = self.placements.of(index);
        let Some((take, offset)) = placement.and_then(|own| own.take_at(time).zip(own.offset_at(time))) else {
            return self.solved_setup(index, time);
        };
        let mut setup = self.drawn_setup(index, time);
        let eye = placement.and_then(|own| own.followed_at(time)).unwrap_or(setup.eye() + offset);
        // With no framing to aim it, it keeps what carries it at the same place on the screen.
        let subject = self.carrier_of(index, time).map(|carrier| carrier.translation.into());
        setup.pose = View { up: setup.up, subject, ..View::new(setup.pose, 1.0) }.seen_from(eye).pose;
        setup.with_spread(take.spread.unwrap_or(setup.optics.spread))
    }

    /// Where a shot that rides no rail has its camera, and how fast that goes.
    pub fn waypoint_of(&self, index: usize, time: f64) -> Waypoint {
        // Long enough to be clear of rounding. The past is known of a target that the game moves, and the future is not.
        const SECONDS: f64 = 4e-3;
        let shot = &self.sequence.shots[index];
        if shot.relative_to.is_none() && !self.placements.has_moved(index) {
            return shot.waypoint_at(time);
        }
        let is_smooth = time >= SECONDS && self.cuts_before(index, time - SECONDS) == self.cuts_before(index, time);
        let (position, step) = (self.setup_of(index, time).eye(), if is_smooth { -SECONDS } else { SECONDS });
        Waypoint { position, velocity: (self.setup_of(index, time + step).eye() - position) / step as f32 }
    }

    /// How many cuts a shot has made by a time: those of its path, and those of its placement.
    pub fn cuts_before(&self, index: usize, time: f64) -> usize {
        self.sequence.shots[index].cuts_before(time) + self.placements.cuts_before(index, time)
    }
}

/// One shot's framing state during playback. Times are seconds since the shot's start.
#[derive(Clone, Default)]
pub(super) struct ShotPlayback {
    pub shot: usize,
    /// How many instants of the time grid `memory` has been stepped through. The first is at time zero.
    instants: u32,
    memory: ShotMemory,
    group: Group,
}

/// The state that a shot's framing carries from one step to the next.
#[derive(Clone, Copy, Default)]
struct ShotMemory {
    composer: Option<Composer>,
    rail: RailTracker,
    /// Where on its rail the camera is. The velocity is that over the last step of the grid.
    on_rail: Option<Waypoint>,
    cuts: usize,
}

/// A shot's framed camera at one time, before any blend or dodge moves it.
pub(super) struct Picture {
    /// Where its path or its rail has the camera, before an orthographic one slides.
    pub eye: Vec3,
    framed: CameraSetup,
    /// The world point that the framing holds at its screen position.
    aim: Option<Vec3>,
    shot: usize,
    time: f64,
}

impl ShotPlayback {
    /// Starts over, on this shot.
    pub fn restart(&mut self, shot: usize) {
        (self.shot, self.instants, self.memory) = (shot, 0, default());
    }

    pub fn picture_at(&mut self, time: f64, set: ShotContext) -> Picture {
        let shot = &set.sequence.shots[self.shot];
        if shot.framing.subjects.is_empty() {
            let framed = set.setup_of(self.shot, time);
            return Picture { eye: framed.eye(), framed, aim: None, shot: self.shot, time };
        }

        let last_instant = self.step_to(time, set);
        let mut memory = self.memory;
        let setup = self.follow(&mut memory, time, time - last_instant, set);

        let framed = memory.composer.map_or(setup, |composer| composer.framed(&shot.framing, &setup));
        Picture { eye: setup.eye(), framed, aim: memory.composer.map(|composer| composer.aim), shot: self.shot, time }
    }

    /// Where the camera is at a time, and how fast it goes.
    pub fn waypoint_at(&mut self, time: f64, set: ShotContext) -> Waypoint {
        let shot = &set.sequence.shots[self.shot];
        if !shot.rides_rail(&set.optics) {
            return set.waypoint_of(self.shot, time);
        }
        let position = self.picture_at(time, set).eye;
        self.memory.on_rail.map_or_else(|| shot.waypoint_at(time), |last| Waypoint { position, ..last })
    }

    /// The centre of its subjects at a time.
    pub fn center_at(&mut self, time: f64, set: ShotContext) -> Option<Vec3> {
        let shot = &set.sequence.shots[self.shot];
        let locate = |target: &Target| set.cast.locate(set.sequence, target, shot.path.start + time);
        self.group.gather(&shot.framing.subjects, locate).map(|group| group.center)
    }

    /// Steps `memory` to the last grid instant at or before `time`, and returns that instant.
    fn step_to(&mut self, time: f64, set: ShotContext) -> f64 {
        // A shot goes on through the blend into the next.
        let longest = set.sequence.shots[self.shot].path.duration + set.sequence.longest_blend;
        let step = Composer::STEP.max(longest / MAX_STEPS);

        let instants = (time.min(longest) / step) as u32 + 1;
        if instants < self.instants {
            self.restart(self.shot);
        }

        let mut memory = self.memory;
        for instant in self.instants..instants {
            self.follow(&mut memory, f64::from(instant) * step, if instant == 0 { 0.0 } else { step }, set);
        }
        (self.memory, self.instants) = (memory, instants);
        (f64::from(instants - 1) * step).min(time)
    }

    /// Advances `memory` by `seconds`, to `time`. Returns the camera at that time, before it is framed.
    fn follow(&mut self, memory: &mut ShotMemory, time: f64, seconds: f64, set: ShotContext) -> CameraSetup {
        let shot = &set.sequence.shots[self.shot];
        let (framing, rail) = (&shot.framing, &shot.path.solved);
        let rail_size = framing.rail_size(&set.optics);
        let cuts = if rail_size.is_some() { 0 } else { set.cuts_before(self.shot, time) } + set.cast.teleports;
        if cuts != memory.cuts {
            *memory = ShotMemory { cuts, ..default() };
        }

        let mut setup = set.setup_of(self.shot, time);
        let locate = |target: &Target| set.cast.locate(set.sequence, target, shot.path.start + time);
        let framed = if set.placements.is_solo(self.shot, time) { &framing.subjects[..1] } else { &framing.subjects };
        let group = self.group.gather(framed, locate);

        let carrier = set.carrier_of(self.shot, time).unwrap_or_default();
        let on_rail = move |distance: f64| CameraSetup { pose: carrier * rail.pose_at_distance(distance), ..setup };
        if let Some((size, group)) = rail_size.zip(group) {
            memory.rail.follow((framing, size), group, (rail, on_rail), seconds);
        }
        if let Some(distance) = memory.rail.distance() {
            setup = on_rail(distance);
            let moved = memory.on_rail.map_or(Vec3::ZERO, |last| setup.eye() - last.position);
            let velocity = if seconds > 0.0 { moved / seconds as f32 } else { Vec3::ZERO };
            memory.on_rail = Some(Waypoint { position: setup.eye(), velocity });
        }

        if let Some(group) = group {
            memory.composer.get_or_insert_with(|| Composer::new(group)).follow(framing, group, &setup, seconds);
        }
        setup
    }
}

impl Picture {
    /// What the shot shows from its path, before an orthographic camera slides.
    pub fn view(&self) -> View {
        let CameraSetup { pose, up, optics, .. } = self.framed;
        let view = View::new(Isometry3d::new(self.eye, pose.rotation), optics.spread);
        View { up, subject: self.aim, is_flat: optics.is_orthographic, ..view }
    }

    pub fn slide(&self) -> Vec3 {
        self.framed.eye() - self.eye
    }

    /// The shot's focus and shake as seen from `pose`, where a blend or a dodge may have moved the camera.
    pub fn effects_in(&self, pose: Isometry3d, set: ShotContext) -> CameraEffects {
        let shot = &set.sequence.shots[self.shot];
        let time = shot.path.start + self.time;
        let locate = |target: &Target| Some(set.cast.locate(set.sequence, target, time)?.translation.into());
        let defocus = shot.lens.defocus((pose, &set.optics), Some(shot.keys_at(self.time)), self.time, locate);
        CameraEffects { defocus: defocus.unwrap_or_default(), shake: shot.shake.offset_at(time), gameplay_share: 0.0 }
    }
}
