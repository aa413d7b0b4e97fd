//! A shot whose path is solved, and its camera before any framing.

use std::sync::Arc;

use bevy::prelude::*;

use crate::camerawork::framing::{CameraSetup, Framing};
use crate::camerawork::lens::Lens;
use crate::camerawork::placing::AutoShot;
use crate::camerawork::shake::Shake;
use crate::camerawork::target::{Subject, Target};
use crate::geometry::{MeshFiles, ObstacleShape};
use crate::math::tilt_to;
use crate::path::{Place, SolvedPath};
use crate::transition::{Gaze, Optics, Waypoint, coasted, rotation_of_bearing};

/// A path whose clock is stretched and shifted onto a sequence's.
#[derive(Clone)]
pub(crate) struct TimedPath {
    pub solved: SolvedPath,
    /// In the sequence's seconds, as is the duration.
    pub start: f64,
    pub duration: f64,
}

impl TimedPath {
    /// Seconds of the path's clock per second of the sequence.
    fn rate(&self) -> f64 {
        if self.duration > 0.0 { self.solved.duration() / self.duration } else { 0.0 }
    }

    /// The time on the path's clock, so many seconds after the start.
    pub(super) fn own_time(&self, since_start: f64) -> f64 {
        self.solved.start_time() + since_start * self.rate()
    }

    /// The seconds after the start at which the path's clock shows a time.
    pub(super) fn since_start(&self, own_time: f64) -> f64 {
        let rate = self.rate();
        if rate > 0.0 { (own_time - self.solved.start_time()) / rate } else { 0.0 }
    }

    /// Each marker's name, and its time on the sequence's clock.
    pub(super) fn markers(&self) -> impl Iterator<Item = (&str, f64)> {
        let time_of = |place: Place| self.start + self.since_start(self.solved.time_at(place));
        self.solved.markers().iter().map(move |marker| (marker.name.as_str(), time_of(marker.at)))
    }
}

/// A shot with its path solved. Times are seconds since the shot's start.
pub(crate) struct SolvedShot {
    pub name: String,
    pub path: TimedPath,
    pub blend: f64,
    pub framing: Framing,
    pub lens: Lens,
    pub shake: Shake,
    pub auto: Option<AutoShot>,
    /// Whom the first subject of a dialogue speaks to.
    pub(super) partner: Option<Subject>,
    pub relative_to: Option<Target>,
    /// Whether its path is known to be clear of the world, and whether that has no obstacles or other limits of its own.
    pub is_proved: bool,
    pub(super) is_free: bool,
    /// Its path as it is drawn, if it has subjects and the world may have bent that.
    pub(super) drawn: Option<SolvedPath>,
    /// For each stretch between cuts, if it looks where it is going.
    pub(super) gazes: Vec<Option<Gaze>>,
    /// The times of the cuts in its path.
    pub(super) cuts: Vec<f64>,
    /// Its path's own obstacles that stand still, which its blends avoid too.
    pub(super) obstacles: (Vec<Arc<ObstacleShape>>, MeshFiles),
}

impl SolvedShot {
    pub fn end(&self) -> f64 {
        self.path.start + self.path.duration
    }

    /// Whether the framing, and not the time, decides where on its path the camera is.
    pub(super) fn rides_rail(&self, optics: &Optics) -> bool {
        self.framing.rail_size(optics).is_some() && !self.framing.subjects.is_empty()
    }

    /// Whether a camera that was placed by hand may be moved for its subjects.
    pub(super) fn is_adjustable(&self, optics: &Optics) -> bool {
        let has_subjects = !self.framing.subjects.is_empty() || self.relative_to.is_some();
        has_subjects && self.is_free && !self.rides_rail(optics) && !optics.is_orthographic
    }

    /// Whether its camera's place depends on its subjects and the walls.
    pub fn may_be_placed(&self, optics: &Optics) -> bool {
        self.auto.is_some() || self.is_adjustable(optics)
    }

    /// The first subject of a dialogue, and whom it speaks to.
    pub(super) fn speakers(&self) -> Option<[&Target; 2]> {
        Some([&self.framing.subjects.first()?.target, &self.partner.as_ref()?.target])
    }

    pub(super) fn drawn_path(&self) -> &SolvedPath {
        self.drawn.as_ref().unwrap_or(&self.path.solved)
    }

    /// Its path, and the time on that path's clock.
    pub(super) fn keys_at(&self, time: f64) -> (&SolvedPath, f64) {
        (&self.path.solved, self.path.own_time(time.min(self.path.duration)))
    }

    /// How many of the path's cuts have passed by `time`. The count changes exactly where the pose jumps.
    pub(super) fn cuts_before(&self, time: f64) -> usize {
        let (path, time) = self.keys_at(time);
        path.cuts_before(Place::Time(time))
    }

    pub(super) fn waypoint_at(&self, time: f64) -> Waypoint {
        let (path, time) = self.keys_at(time);
        let sample = path.sample_at_time(time);
        Waypoint { position: sample.pose.translation.into(), velocity: sample.velocity * self.path.rate() as f32 }
    }

    /// The unframed camera at a time. After the shot's end it coasts to a stop, for the blend into the next shot.
    ///
    /// The coast is the shot's last moments reflected through its end, which keeps every rate continuous.
    pub(super) fn setup_at(&self, path: &SolvedPath, time: f64, optics: &Optics) -> CameraSetup {
        let (duration, end) = (self.path.duration, self.setup_on_path(path, time, optics));
        if time <= duration {
            return end;
        }

        let since_last_cut = duration - self.cuts.last().unwrap_or(&0.0);
        let mirrored = self.setup_on_path(path, duration - coasted(time - duration, 0.5 * since_last_cut), optics);
        let turn = end.pose.rotation * mirrored.pose.rotation.inverse();
        CameraSetup {
            pose: Isometry3d::new(2.0 * end.eye() - mirrored.eye(), (turn * end.pose.rotation).normalize()),
            roll: 2.0 * end.roll - mirrored.roll,
            ..end.with_spread(end.optics.spread.powi(2) / mirrored.optics.spread)
        }
    }

    fn setup_on_path(&self, path: &SolvedPath, since: f64, optics: &Optics) -> CameraSetup {
        let (_, time) = self.keys_at(since);
        let (mut pose, roll) = (path.aimed_pose_at_time(time), path.roll_at(time).unwrap_or(0.0));
        if let Some(Some(gaze)) = self.gazes.get(self.cuts_before(since)) {
            let [bearing, _] = gaze.at(since.min(self.path.duration));
            pose.rotation = tilt_to(path.up()) * rotation_of_bearing(bearing) * Quat::from_rotation_z(-roll);
        }
        CameraSetup {
            pose,
            up: path.up(),
            roll,
            optics: optics.with_spread(self.lens.spread(optics, Some((path, time))).unwrap_or(optics.spread)),
        }
    }
}
