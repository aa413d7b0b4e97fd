//! Adding a knot on the curve, in the way that changes the curve least.
//!
//! Most shapes have no exact subdivision. So several candidates are solved, and the one that stays nearest to the old
//! curve wins, with a handicap on those that are harder to edit afterwards.

use std::ops::RangeInclusive;

use bevy::prelude::*;

use super::cuts::is_jumped_to;
use super::handles::handles_of;
use super::knots::insert_knot;
use super::times::{align_cut_times, hold_at, set_closing_duration};
use super::unconstrained::solve_unconstrained;
use crate::path::{Knot, MotionPath, SolvedPath};
use crate::spline::Shape;

/// A plain knot is the easiest to edit afterwards, so another must stray this many times less to win. Found by trial.
const PLAIN_KNOT_ADVANTAGE: f32 = 2.0;

/// Added to each deviation, in the path's units, so that rounding does not decide between exact candidates.
const DEVIATION_FLOOR: f32 = 1e-4;

/// The handicap for giving every knot a time, as a share of the span's chord. If it were smaller, an insertion would
/// more often fix the timing of the whole path; if larger, it would bend the curve more. Found by trial.
const TIMING_PENALTY: f32 = 0.03;

/// How many points in each span's duration a candidate is measured at.
const PROBES_PER_SPAN: f64 = 8.0;

/// Those points, counted from the span's start. A new knot also bends the neighbouring spans, so they reach a span
/// and a half to each side.
const PROBES: RangeInclusive<i32> = -12..=20;

/// Adds a knot on the curve at a time, and returns its index. `None` unless that time is between two knots of one shot.
///
/// The knot has no rotation, so a spin goes on through it.
pub(crate) fn insert_on_curve(path: &mut MotionPath, time: f64) -> Option<usize> {
    let insertion = KnotInsertion::new(path, time)?;
    let index = insertion.index;
    *path = insertion.best_candidate()?;
    Some(index)
}

/// The same at a `position` that obstacles have bent the curve to. Within `tolerance` of the free curve, it goes on that.
pub(crate) fn insert_on_detour(path: &mut MotionPath, time: f64, position: Vec3, tolerance: f32) -> Option<usize> {
    let insertion = KnotInsertion::new(path, time)?;
    let (index, on_free_curve) = (insertion.index, insertion.solved.pose_at_time(time).translation);

    *path = if position.distance(on_free_curve.into()) <= tolerance {
        insertion.best_candidate()?
    } else if path.obstacles.iter().any(|obstacle| obstacle.moving().is_some()) {
        // The place is known to be clear only at this time.
        insertion.with_every_time(insertion.with_knot(insertion.plain_knot(position)))
    } else {
        insertion.with_knot(insertion.plain_knot(position))
    };
    Some(index)
}

/// The old path, and the span of it that gets the knot.
struct KnotInsertion<'a> {
    path: &'a MotionPath,
    solved: SolvedPath,
    knot_times: Vec<f64>,
    end_time: f64,
    /// The new knot's time and index.
    time: f64,
    index: usize,
    /// The old indices of the knots at the span's ends.
    before: usize,
    after: usize,
    /// When the path leaves `before`, and when it reaches `after`.
    span_start: f64,
    span_end: f64,
}

impl<'a> KnotInsertion<'a> {
    fn new(path: &'a MotionPath, time: f64) -> Option<Self> {
        let solved = solve_unconstrained(path)?;
        let (knot_times, end_time) = path.knot_times().ok()?;

        let index = knot_times.partition_point(|&other| other < time);
        let before = index.checked_sub(1)?;
        let after = index % knot_times.len();
        let span_start = knot_times[before] + hold_at(path, before);
        let span_end = knot_times.get(index).copied().unwrap_or(end_time);
        if time <= span_start || time >= span_end || is_jumped_to(path, index) {
            return None;
        }

        Some(Self { path, solved, knot_times, end_time, time, index, before, after, span_start, span_end })
    }

    fn best_candidate(&self) -> Option<MotionPath> {
        let sample = self.solved.sample_at_time(self.time);
        let knot = self.plain_knot(sample.pose.translation.into());

        let plain = self.with_knot(knot.clone());
        let timed = self.with_every_time(plain.clone());
        let mut shaped = vec![self.with_knot(knot.clone().with_direction(*sample.tangent))];
        if !self.path.shape.interpolates() {
            shaped.push(self.on_control_polygon(knot));
        } else if self.is_bezier_span() {
            shaped.push(self.de_casteljau_split(knot, sample.velocity));
        }

        let chord = self.path.knots[self.before].position.distance(self.path.knots[self.after].position);
        let mut scored = vec![(self.deviation(&plain) + DEVIATION_FLOOR, plain)];
        for candidate in shaped {
            scored.push(((self.deviation(&candidate) + DEVIATION_FLOOR) * PLAIN_KNOT_ADVANTAGE, candidate));
        }
        scored.push((self.deviation(&timed) + TIMING_PENALTY * chord, timed));

        let (_, best) = scored.into_iter().min_by(|(a, _), (b, _)| a.total_cmp(b))?;
        Some(best)
    }

    /// It has a time if any other has.
    fn plain_knot(&self, position: Vec3) -> Knot {
        let has_times = self.path.knots.iter().any(|knot| knot.time.is_some());
        Knot { time: has_times.then_some(self.time), ..Knot::new(position) }
    }

    /// Whether the span is the one that leads from a loop's last knot back to its first.
    fn is_closing_span(&self) -> bool {
        self.after == 0
    }

    fn is_bezier_span(&self) -> bool {
        self.path.shape == Shape::Bezier
            || self.path.knots[self.before].handle_out.is_some()
            || self.path.knots[self.after].handle_in.is_some()
    }

    fn span_duration(&self) -> f64 {
        self.span_end - self.span_start
    }

    /// The share of the span's duration that comes before the new knot.
    fn share_behind(&self) -> f32 {
        ((self.time - self.span_start) / self.span_duration()) as f32
    }

    /// The old path with a knot added.
    fn with_knot(&self, knot: Knot) -> MotionPath {
        let mut candidate = self.path.clone();
        if self.is_closing_span() && candidate.closing_duration.is_some() {
            candidate.closing_duration = Some(self.end_time - self.time);
        }
        insert_knot(&mut candidate, self.index, knot);
        candidate
    }

    /// For a shape that does not pass through its knots, the new one goes on the line between its neighbours.
    fn on_control_polygon(&self, knot: Knot) -> MotionPath {
        let knots = &self.path.knots;
        let position = knots[self.before].position.lerp(knots[self.after].position, self.share_behind());
        self.with_knot(Knot { position, ..knot })
    }

    /// Splits a Bézier span exactly, by de Casteljau's algorithm. Each half's handles shrink with its duration.
    fn de_casteljau_split(&self, knot: Knot, velocity: Vec3) -> MotionPath {
        let share_behind = self.share_behind();
        let share_ahead = ((self.span_end - self.time) / self.span_duration()) as f32;
        let whole_handle = velocity * (self.span_duration() / 3.0) as f32;
        let mut candidate = self.with_knot(knot.with_handles(-whole_handle * share_behind, whole_handle * share_ahead));

        // The neighbours' handles are made explicit, or the new knot would move them.
        let new_after = if self.is_closing_span() { 0 } else { self.after + 1 };
        for (old_index, new_index) in [(self.before, self.before), (self.after, new_after)] {
            let handles = handles_of(self.path, &self.solved, old_index);
            let scale_in = if old_index == self.after { share_ahead } else { 1.0 };
            let scale_out = if old_index == self.before { share_behind } else { 1.0 };
            candidate.knots[new_index].handle_in = Some(handles.behind * scale_in);
            candidate.knots[new_index].handle_out = Some(handles.ahead * scale_out);
        }
        candidate
    }

    /// Pins every knot of a candidate to the old clock, on which the other spans hardly change.
    fn with_every_time(&self, mut candidate: MotionPath) -> MotionPath {
        let (earlier, later) = self.knot_times.split_at(self.index);
        let times = earlier.iter().chain([&self.time]).chain(later);
        for (knot, &time) in candidate.knots.iter_mut().zip(times) {
            knot.time.get_or_insert(time);
        }
        align_cut_times(&mut candidate);

        let last = self.knot_times.len() - 1;
        let last_departure =
            if self.is_closing_span() { self.time } else { self.knot_times[last] + hold_at(self.path, last) };
        set_closing_duration(&mut candidate, self.end_time - last_departure);
        candidate
    }

    /// How far a candidate strays from the old curve near the new knot: a sampled, one-sided Hausdorff distance.
    fn deviation(&self, candidate: &MotionPath) -> f32 {
        let Some(new) = solve_unconstrained(candidate) else { return f32::INFINITY };

        let mut furthest = 0.0_f32;
        for probe in PROBES {
            let time = self.span_start + self.span_duration() * f64::from(probe) / PROBES_PER_SPAN;
            let point = self.solved.pose_at_time(time).translation;
            let nearest = new.pose_at_distance(new.nearest_to_point(point.into())).translation;
            furthest = furthest.max(nearest.distance(point));
        }
        furthest
    }
}
