//! The keys of a path without the nodes between them, and the direct turn from each to the next.

use bevy::math::{DQuat, DVec3};

use super::keys::{RotationKey, RotationRules, RotationStyle, roll};
use super::level::{is_level, level_axes, stays_level};
use super::turn::Turn;
use crate::math::{FlingLimiter, Grid};
use crate::spline::Energy;

/// Four samples fix a cubic.
const STEPS_OF_A_CUBIC: usize = 3;

/// Where it turns gently, the curve of least bending is so near a cubic that half the steps below give its energy within
/// 0.3%. That saving has faded out where they come to this many, at about two radians.
const STEPS_OF_A_WIDE_TURN: f64 = 21.0;

/// The least steps from one key to the next, however small the turn. A cubic's shape needs about this many.
const LEAST_STEPS: usize = 6;

/// The further steps for each radian, which puts samples at most about 8° apart.
pub(super) const STEPS_PER_RADIAN: f64 = 7.0;

/// The further steps for each `1/√weight` seconds, which is the time from a key within which a tensioned curve bends.
const STEPS_PER_TENSION: f64 = 2.0;

/// The most further steps. They cover nearly a whole turn, and bound the work beside a very brisk neighbour.
const MAX_EXTRA_STEPS: f64 = 42.0;

/// Where a span lies in its segment, as fractions of that.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SpanInSegment {
    pub segment: usize,
    pub start: f64,
    pub size: f64,
}

/// A path's rotation keys, and the segments that run from each to the next.
pub(super) struct KeySegments {
    /// One at each end of every segment. An open end has one even if it holds no rotation.
    pub keys: Vec<RotationKey>,
    pub durations: Vec<f64>,
    pub turns: Vec<Turn>,
    pub closed: bool,
    pub energy: Energy,
    pub rules: RotationRules,
}

impl KeySegments {
    /// Takes a key for each node, and also says where each span lies. `None` if no key has a rotation.
    pub fn new(
        keys: &[RotationKey],
        durations: &[f64],
        closed: bool,
        energy: Energy,
        rules: RotationRules,
    ) -> Option<(Self, Vec<SpanInSegment>)> {
        let first_key = keys.iter().position(|key| key.rotation.is_some())?;
        let first_span = if closed { first_key } else { 0 };
        let mut segments = Self { keys: Vec::new(), durations: Vec::new(), turns: Vec::new(), closed, energy, rules };
        let mut spans = vec![SpanInSegment::default(); durations.len()];

        for span in (0..durations.len()).map(|i| (first_span + i) % durations.len()) {
            if keys[span].rotation.is_some() || segments.keys.is_empty() {
                segments.keys.push(keys[span]);
                segments.durations.push(0.0);
            }
            let segment = segments.keys.len() - 1;
            spans[span] = SpanInSegment { segment, start: segments.durations[segment], size: durations[span] };
            segments.durations[segment] += durations[span];
        }
        if !closed {
            segments.keys.push(keys[durations.len()]);
        }

        for span in &mut spans {
            span.start /= segments.durations[span.segment];
            span.size /= segments.durations[span.segment];
        }
        segments.choose_turns();
        Some((segments, spans))
    }

    /// The roll stays apart if any segment is level, to be laid over the result. Otherwise it is part of the keys.
    fn choose_turns(&mut self) {
        let level: Vec<bool> = (0..self.count()).map(|segment| self.has_level_keys(segment)).collect();
        if !level.contains(&true) {
            for key in &mut self.keys {
                (key.rotation, key.roll) = (key.rotation.map(|rotation| rotation * roll(key.roll)), 0.0);
            }
        }

        let turn = |segment: usize| {
            let ends = self.end_rotations(segment);
            if level[segment] { Turn::level(ends, self.rules.up) } else { Turn::shortest(ends) }
        };
        self.turns = (0..self.count()).map(turn).collect();
    }

    fn has_level_keys(&self, segment: usize) -> bool {
        let up = self.rules.up;
        let allows_it = |key: RotationKey| {
            let Some(rotation) = key.rotation else { return true };
            is_level(rotation, up) && key.angular_velocity.is_none_or(|spin| stays_level(rotation, spin, up))
        };
        self.rules.keeps_level && self.end_keys(segment).into_iter().all(|key| allows_it(self.keys[key]))
    }

    pub fn count(&self) -> usize {
        self.durations.len()
    }

    pub fn end_keys(&self, segment: usize) -> [usize; 2] {
        [segment, (segment + 1) % self.keys.len()]
    }

    /// The rotations at a segment's ends. An open end without one takes the other's.
    fn end_rotations(&self, segment: usize) -> [DQuat; 2] {
        let [start, end] = self.end_keys(segment).map(|key| self.keys[key].rotation);
        [start.or(end), end.or(start)].map(Option::unwrap_or_default)
    }

    /// Whether it has a rotation at both ends, and so is not the run-in to the first key or the run-out from the last.
    pub fn is_between_keys(&self, segment: usize) -> bool {
        self.end_keys(segment).into_iter().all(|key| self.keys[key].rotation.is_some())
    }

    /// The segment that ends at a key and the one that starts there, each with the end (0 or 1) that is at the key.
    /// An open end has its one segment on both sides.
    pub fn sides(&self, key: usize) -> [(usize, usize); 2] {
        let count = self.count();
        let before = if key > 0 || self.closed { ((key + count - 1) % count, 1) } else { (0, 0) };
        [before, if key < count { (key, 0) } else { before }]
    }

    /// The angular velocity at one end of a segment, if it turned evenly.
    pub fn mean_velocity(&self, (segment, end): (usize, usize)) -> DVec3 {
        self.turns[segment].slope(end) / self.durations[segment]
    }

    /// The axes of yaw, pitch and tilt at a key, if it has a level segment on either side.
    pub fn level_axes_at(&self, key: usize) -> Option<[DVec3; 3]> {
        let (segment, end) = self.sides(key).into_iter().find(|&(segment, _)| self.turns[segment].is_level())?;
        Some(level_axes(self.turns[segment].ends[end], self.rules.up))
    }

    /// The angular velocity that a key fixes. The curve of least `Length` has corners at its keys, and takes none.
    pub fn given_velocity(&self, key: usize) -> Option<DVec3> {
        if self.energy == Energy::Length { None } else { self.keys[key].rotation.and(self.keys[key].angular_velocity) }
    }

    /// Whether a key at either end of a segment has an angular velocity of its own, other than rest.
    pub fn is_told_to_turn(&self, segment: usize) -> bool {
        self.end_keys(segment).into_iter().any(|key| self.given_velocity(key).is_some_and(|given| given != DVec3::ZERO))
    }

    /// The cap on a segment's further steps. To phase in the limiter, the solver must resolve the swing that it
    /// replaces, which is at most `FULL_RATIO` times the segment's own angle.
    fn max_extra_steps(&self, segment: usize) -> f64 {
        let greatest_swing = FlingLimiter::FULL_RATIO * self.turns[segment].angle();
        let is_limited = self.rules.style == RotationStyle::Limited;
        if is_limited { MAX_EXTRA_STEPS.max(STEPS_PER_RADIAN * greatest_swing) } else { MAX_EXTRA_STEPS }
    }

    /// A segment that turns only slightly, and so is a cubic, gets the fewest steps.
    pub fn grid(&self, is_slight: impl Fn(usize) -> bool) -> Grid {
        let count = self.count();
        let tension = if self.energy == Energy::Length { 0.0 } else { self.energy.weights()[0].sqrt() };
        let steps = |segment: usize| {
            if is_slight(segment) {
                return STEPS_OF_A_CUBIC;
            }
            // A brisk neighbour swings this segment round too.
            let beside = self.end_keys(segment).map(|key| self.sides(key));
            let rates =
                beside.as_flattened().iter().map(|&(other, _)| self.turns[other].angle() / self.durations[other]);
            let extra =
                (STEPS_PER_RADIAN * rates.fold(0.0, f64::max) + STEPS_PER_TENSION * tension) * self.durations[segment];
            let steps = LEAST_STEPS as f64 + extra.min(self.max_extra_steps(segment));
            let saved = if self.energy == Energy::Bending {
                (STEPS_OF_A_WIDE_TURN - steps).clamp(0.0, 0.5 * steps)
            } else {
                0.0
            };
            (steps - saved).ceil() as usize
        };
        Grid::new((0..count).map(|segment| (self.durations[segment], steps(segment))), self.closed)
    }
}
