//! Where a shot's camera has been put for its subjects.

use std::collections::BTreeMap;

use bevy::prelude::*;

use crate::camerawork::target::Target;
use crate::math::Series;
use crate::transition::Waypoint;

/// A stretch of a placed shot with no cut in it. Times are seconds since the shot's start.
#[derive(Clone)]
pub(super) struct Take {
    pub start: f64,
    /// From the shot's path as it was drawn. A shot that places itself is drawn at the origin.
    pub offsets: Series<Vec3>,
    /// Set if the lens is not the shot's own.
    pub spread: Option<f32>,
    /// Whether it frames only the first subject, since no place shows them all.
    pub is_solo: bool,
}

impl Take {
    pub fn standing(start: f64, offset: Vec3, spread: Option<f32>) -> Self {
        Self { start, offsets: Series { start, interval: 1.0, points: vec![offset] }, spread, is_solo: false }
    }
}

/// Where one shot's camera is.
#[derive(Clone, Default)]
pub(crate) struct Placement {
    /// In order. Before the first, or with none, the shot plays its solved path.
    pub(super) takes: Vec<Take>,
    /// Where the subjects were expected at the shot's end.
    pub(super) expected: Vec<Vec3>,
    /// The latest time and place of a camera that follows a subject whom the game moves. It overrides the takes.
    pub(super) followed: Option<(f64, Waypoint)>,
}

impl Placement {
    pub(super) fn take_at(&self, time: f64) -> Option<&Take> {
        self.takes[..self.takes.partition_point(|take| take.start <= time.max(0.0))].last()
    }

    /// The camera's offset at a time, if it is placed then.
    pub(super) fn offset_at(&self, time: f64) -> Option<Vec3> {
        Some(self.take_at(time)?.offsets.at(time)[0])
    }

    /// The camera's position at a time, if it follows its subject.
    pub(super) fn followed_at(&self, time: f64) -> Option<Vec3> {
        self.followed.map(|(then, at)| at.position + at.velocity * (time - then) as f32)
    }

    /// The times of its cuts.
    pub(super) fn cuts(&self) -> impl Iterator<Item = f64> {
        self.takes.iter().map(|take| take.start).filter(|&start| start > 0.0)
    }

    /// Notes where a camera that follows is at a time. The cuts that were planned for later are dropped.
    pub fn follow(&mut self, time: f64, camera: Waypoint, has_cut: bool) {
        self.takes.retain(|take| take.start <= time);
        if has_cut || self.takes.is_empty() {
            let last = self.takes.last().cloned().unwrap_or(Take::standing(0.0, Vec3::ZERO, None));
            self.takes.push(Take { start: if has_cut { time } else { 0.0 }, ..last });
        }
        self.followed = Some((time, camera));
    }

    /// Cuts at a time to the takes of another placement.
    pub fn cut_to(&mut self, other: Self, time: f64) {
        self.takes.retain(|take| take.start < time);
        self.takes.extend(other.takes);
        (self.expected, self.followed) = (other.expected, None);
    }
}

/// The side of its line of action that each pair of speakers is filmed from, as seen from the first of the pair.
pub(crate) type DialogueSides = Vec<([Target; 2], f32)>;

/// The placements of a sequence's shots, as far as they have been needed.
#[derive(Default)]
pub(crate) struct Placements {
    pub shots: BTreeMap<usize, Placement>,
    pub sides: DialogueSides,
}

impl Placements {
    pub fn of(&self, shot: usize) -> Option<&Placement> {
        self.shots.get(&shot)
    }

    /// Whether a shot has left its solved path.
    pub fn has_moved(&self, shot: usize) -> bool {
        self.of(shot).is_some_and(|own| !own.takes.is_empty())
    }

    /// Whether a shot frames only its first subject at a time.
    pub(super) fn is_solo(&self, shot: usize, time: f64) -> bool {
        self.of(shot).and_then(|own| own.take_at(time)).is_some_and(|take| take.is_solo)
    }

    /// How many cuts a shot's placement has made by so many seconds after its start.
    pub(super) fn cuts_before(&self, shot: usize, time: f64) -> usize {
        self.of(shot).map_or(0, |own| own.cuts().take_while(|&cut| cut <= time).count())
    }
}
