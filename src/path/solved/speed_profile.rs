//! The fastest speed along a path that keeps limits on speed, acceleration and turning.
//!
//! This is time-optimal path parametrisation by two passes. Each short step gets the greatest speed that its bend and
//! turn allow. A pass forwards and a pass backwards then lower those speeds to what the acceleration can reach. It works
//! in squared speeds, which a constant acceleration changes in proportion to the distance.

use bevy::math::FloatExt;

use super::comfort::Comfort;
use super::solved_path::SolvedPath;
use super::timing::{SpeedStep, StandingTime, Timing};
use crate::path::model::PathError;
use crate::spline::curvature;

/// The steps of a span, and the least of a cell. The limits hold at their ends and middles, and so very nearly between.
const STEPS_PER_SPAN: f64 = 128.0;
const LEAST_STEPS_PER_CELL: f64 = 6.0;

/// The share of the limits on cornering that is used, because a cell can bend and turn a little less than the true curve.
const CORNERING_SHARE: f64 = 0.99;

/// The intervals in which a turn on the spot is searched for its fastest.
const TURN_PROBES: u32 = 64;

/// Headings are compared at this share of a step from its ends, so that each is read from its own side of a corner.
const HEADING_INSET: f64 = 0.001;

/// Headings that differ there by more radians than this make a corner. On a smooth curve they differ by far less.
const CORNER_ANGLE: f64 = 0.01;

/// A span that stands is compared at these shares of its time. They are uneven, so that whole turns are not missed.
const PROBED_SHARES: [f64; 2] = [0.13, 0.71];

/// A [`Comfort`] in `f64`.
#[derive(Clone, Copy)]
struct SpeedLimits {
    speed: f64,
    acceleration: f64,
    sideways: f64,
    turn_rate: f64,
}

impl SolvedPath {
    /// The fastest timing that keeps the limits. Those of one path with equal limits share their data.
    ///
    /// # Errors
    ///
    /// If a limit is not above zero, or the speed is not finite.
    pub fn timing(&self, comfort: Comfort) -> Result<Timing, PathError> {
        let limits = [comfort.speed, comfort.acceleration, comfort.sideways_acceleration, comfort.turn_rate];
        if !comfort.is_valid() {
            return Err(PathError::setting("Comfort", "needs limits above zero, and a finite speed"));
        }
        Ok(self.0.timings.get_or_make(limits, || fastest_profile(self, comfort, 0.0)))
    }

    /// The seconds for which it stands, if it turns or zooms in any of them. No distance can tell how far that has got.
    pub(crate) fn standing_seconds_if_it_turns(&self) -> Option<f64> {
        *self.0.turning_seconds.get_or_init(|| {
            let times = self.0.span_times.bounds();
            let standing = || self.span_extents().enumerate().filter(|(_, ([from, to], is_cut))| from == to && !is_cut);
            let view_at = |time: f64| {
                (self.pose_at_time(time).rotation, self.look_target_at(time), self.roll_at(time), self.fov_at(time))
            };
            let turns = |span: usize| {
                let [early, late] = PROBED_SHARES.map(|share| view_at(times[span].lerp(times[span + 1], share)));
                early.0.angle_between(late.0) > CORNER_ANGLE as f32
                    || (early.1, early.2, early.3) != (late.1, late.2, late.3)
            };
            standing()
                .any(|(span, _)| !self.0.is_hold[span] && turns(span))
                .then(|| standing().map(|(span, _)| times[span + 1] - times[span]).sum())
        })
    }

    /// The same for valid limits, starting as near to a speed as they allow.
    pub(crate) fn timing_from_speed(&self, comfort: Comfort, speed: f64) -> Timing {
        Timing::new(&fastest_profile(self, comfort, speed))
    }
}

/// The steps of the fastest ride. The limits must be above zero.
fn fastest_profile(path: &SolvedPath, comfort: Comfort, start_speed: f64) -> Vec<SpeedStep> {
    let limits = SpeedLimits {
        speed: comfort.speed.into(),
        acceleration: comfort.acceleration.into(),
        sideways: comfort.sideways_acceleration.into(),
        turn_rate: comfort.turn_rate.into(),
    };

    let mut steps = steps_at_their_own_limits(path, limits);
    match_neighbours(path, &mut steps, limits);
    if let Some(SpeedStep { squared_speeds: [first, next], .. }) = steps.first_mut() {
        *first = first.max(next.min(start_speed * start_speed));
    }
    if limits.acceleration.is_finite() {
        limit_acceleration(&mut steps, limits.acceleration, path.is_closed());
    }

    // A step between two halts speeds up and brakes within itself. It is crossed at the mean speed of that.
    for step in steps.iter_mut().filter(|step| step.standing.is_none() && step.squared_speeds == [0.0; 2]) {
        let squared_speed = 0.25 * limits.acceleration.min(limits.sideways) * step.length;
        step.squared_speeds = [squared_speed.min(limits.speed * limits.speed); 2];
    }
    steps
}

fn steps_at_their_own_limits(path: &SolvedPath, limits: SpeedLimits) -> Vec<SpeedStep> {
    let (tables, mut steps) = (&path.0.tables, Vec::new());
    for span in 0..path.0.span_count() {
        let (distance, end) = (tables.span_distance(span), tables.span_distance(span + 1));
        if end == distance || path.0.shots.drawing(span).is_none() {
            let standing = Some(standing_time(path, span, limits.turn_rate));
            steps.push(SpeedStep { distance, length: 0.0, squared_speeds: [0.0; 2], standing });
        } else {
            for cell in path.table(true).cells_of(span) {
                add_steps_of_cell(path, cell, end - distance, limits, &mut steps);
            }
        }
    }
    steps
}

/// A turn on the spot is played as fast as the rate of turn allows. A hold is never cut short.
fn standing_time(path: &SolvedPath, span: usize, turn_rate: f64) -> StandingTime {
    let [from, to] = [span, span + 1].map(|span| path.0.span_times.bounds()[span].min(path.end_time()));
    let Some((shot, own_span)) = path.0.shots.drawing(span) else {
        return StandingTime { from, to, duration: to - from, is_cut: true };
    };

    let rate_at =
        |probe: u32| shot.motion.angular_velocity(own_span, f64::from(probe) / f64::from(TURN_PROBES)).length();
    let slowing = (0..=TURN_PROBES).map(rate_at).fold(0.0, f64::max) / turn_rate;

    let may_hurry = turn_rate.is_finite() && !path.0.is_hold[span];
    StandingTime { from, to, duration: (to - from) * if may_hurry { slowing } else { slowing.max(1.0) }, is_cut: false }
}

fn add_steps_of_cell(
    path: &SolvedPath,
    index: usize,
    span_length: f64,
    limits: SpeedLimits,
    steps: &mut Vec<SpeedStep>,
) {
    let table = path.table(true);
    let (cell, start) = (&table.cells[index], table.index.bounds()[index]);
    let width = table.index.bounds()[index + 1] - start;
    if width <= 0.0 {
        return;
    }

    let allowed_squared_speed = |x: f64| {
        let (velocity, spin) = cell.rates(x as f32);
        let by_bend = limits.sideways / curvature(velocity.as_dvec3(), cell.bend(x as f32).as_dvec3()).length();
        let by_turn = (limits.turn_rate * width / f64::from(spin.length())).powi(2);
        (CORNERING_SHARE * by_bend.min(by_turn)).min(limits.speed * limits.speed)
    };

    let parts = (STEPS_PER_SPAN * width / span_length).ceil().max(LEAST_STEPS_PER_CELL);
    for part in (0..parts as usize).map(|part| part as f64) {
        // Both ends are lowered if the line between them would pass over the limit in the middle.
        let [first, middle, last] = [0.0, 0.5, 1.0].map(|share| allowed_squared_speed((part + share) / parts));
        let lowering = (middle / (0.5 * (first + last))).min(1.0);
        steps.push(SpeedStep {
            distance: start + width * part / parts,
            length: width / parts,
            squared_speeds: [first * lowering, last * lowering],
            standing: None,
        });
    }
}

/// Gives neighbouring steps one speed where they meet: the lower, or none at a corner or the end of a shot.
fn match_neighbours(path: &SolvedPath, steps: &mut [SpeedStep], limits: SpeedLimits) {
    let halts_at_corners = limits.sideways.min(limits.turn_rate).min(limits.acceleration).is_finite();
    let heading = |step: &SpeedStep, share: f64| {
        let (velocity, _) = path.table(true).rates(step.distance + step.length * share);
        velocity.normalize_or_zero()
    };

    for after in 0..steps.len() {
        let before = (after + steps.len() - 1) % steps.len();
        let is_cut = |step: usize| steps[step].standing.is_some_and(|standing| standing.is_cut);
        let is_open_end = (after == 0 && !path.is_closed()) || is_cut(before) || is_cut(after);
        if is_open_end && limits.acceleration.is_infinite() {
            continue;
        }

        let turn = heading(&steps[before], 1.0 - HEADING_INSET).distance(heading(&steps[after], HEADING_INSET));
        let halts = is_open_end || (halts_at_corners && turn > CORNER_ANGLE as f32);
        let shared = if halts { 0.0 } else { steps[before].squared_speeds[1].min(steps[after].squared_speeds[0]) };
        steps[before].squared_speeds[1] = shared;
        steps[after].squared_speeds[0] = shared;
    }
}

/// Lowers the speeds to what can be reached: forwards for speeding up, and then backwards for braking.
fn limit_acceleration(steps: &mut [SpeedStep], acceleration: f64, closed: bool) {
    // Going round twice lets a loop's slowest point reach back across its seam.
    let count = steps.len();
    let visits = if closed { 2 * count } else { count };

    for is_backwards in [false, true] {
        let (entry, exit) = if is_backwards { (1, 0) } else { (0, 1) };
        let mut reached = f64::INFINITY;
        for index in (0..count).cycle().take(visits) {
            let SpeedStep { squared_speeds, length, .. } =
                &mut steps[if is_backwards { count - 1 - index } else { index }];
            squared_speeds[entry] = squared_speeds[entry].min(reached);
            reached = squared_speeds[exit].min(squared_speeds[entry] + 2.0 * acceleration * *length);
            squared_speeds[exit] = reached;
        }
    }
}
