//! Escapes a local minimum that refinement cannot, by passing a hazard on another side or at another moment.
//!
//! The search takes the first conflict, and adds a smooth *bump* to the departure there: to every side, later and
//! earlier, and ever larger until it clears. The cheapest few are refined, and the best goes on to the next conflict.

use std::f64::consts::FRAC_1_SQRT_2;

use bevy::math::{DVec3, DVec4};

use super::appraisal::{Conflict, CostReport};
use super::offset_spline::OffsetSpline;
use super::problem::DepartureProblem;
use super::refine::CostedPlan;
use super::trace::Trace;
use crate::math::{smoothstep, sort_by_number};
use crate::slices::pause;

/// The smallest bump as a share of the scale, the factor from each size to the next, and the number of sizes.
const SMALLEST_BUMP: f64 = 0.5;
const BUMP_GROWTH: f64 = 1.5;
const BUMP_SIZES: i32 = 18;

/// The fewest steps over which a bump rises or falls.
const SHORTEST_RAMP: f64 = 3.0;

/// The greatest acceleration of a smoothstep of unit height and duration.
const RAMP_ACCELERATION: f64 = 6.0;

/// A camera closes in on its subject by at most this share of the distance.
const MAX_CLOSING_IN: f64 = 0.8;

/// Closing in is also tried with this much sideways slant each way, which may take the camera between two posts.
const CLOSING_SLANT: f64 = 0.35;

/// A repair must gain this share of the cost, or the search stops.
const WORTHWHILE_GAIN: f64 = 0.02;

/// A repair for the view must uncover more than half of the hidden samples, or this many of them.
const WORTHWHILE_VIEW: usize = 8;

/// How a bump rises to a conflict, holds, and falls after it, in steps. Pins cut it short.
#[derive(Clone, Copy)]
pub(crate) struct BumpShape {
    pub rise: f64,
    pub hold: f64,
    pub fall: f64,
}

/// How hard to search.
#[derive(Clone, Copy)]
pub(crate) struct RepairEffort {
    /// The shapes are tried in order, until one gets past the conflict. For a hidden subject, only the last is tried.
    pub shapes: &'static [BumpShape],
    /// The most conflicts to mend.
    pub rounds: usize,
    /// How many bumps are refined for each conflict and shape, and in how many steps.
    pub finalists: usize,
    pub refinement_steps: usize,
}

/// One way to bump a departure, and the best size so far.
struct BumpedWay {
    /// A change of the offset or the lag that moves the body by one unit.
    direction: DVec4,
    largest: f64,
    is_open: bool,
    best: Option<CostedPlan>,
}

/// Whether a repair uncovers the subject for long enough, and does not merely hurry through an occlusion.
fn regains_view(old: &CostReport, new: &CostReport) -> bool {
    2 * new.hidden_samples < old.hidden_samples || new.hidden_samples + WORTHWHILE_VIEW <= old.hidden_samples
}

impl DepartureProblem<'_> {
    /// A departure with as few conflicts as could be found. It never costs more than the given one.
    pub async fn repair(&self, mut plan: CostedPlan, effort: RepairEffort) -> CostedPlan {
        for _ in 0..effort.rounds {
            let Some(conflict) = plan.appraisal.too_near.or(plan.appraisal.hidden) else { break };
            let mut best = plan.clone();

            // For a hidden subject use only the last shape: a view that is worth a swerve is worth keeping.
            let skipped = if plan.appraisal.too_near.is_none() { effort.shapes.len() - 1 } else { 0 };
            for &shape in &effort.shapes[skipped..] {
                for guess in self.best_bumps(&plan, conflict, shape, effort.finalists).await {
                    if self.work.is_used_up() && best.appraisal.cost < plan.appraisal.cost {
                        break;
                    }
                    let refined = self.refine(guess.spline, effort.refinement_steps).await;
                    if refined.appraisal.cost < best.appraisal.cost {
                        best = refined;
                    }
                }
                if self.has_cleared(&best, &plan.appraisal, conflict, shape) {
                    break;
                }
            }

            if plan.appraisal.too_near.is_none() && !regains_view(&plan.appraisal, &best.appraisal) {
                break;
            }
            let has_gained = plan.appraisal.cost - best.appraisal.cost > WORTHWHILE_GAIN * plan.appraisal.smooth_cost();
            plan = best;
            if !has_gained {
                break;
            }
        }
        plan
    }

    /// Whether a plan has got past the `conflict` of an `old` one, and has not only put it off.
    fn has_cleared(&self, plan: &CostedPlan, old: &CostReport, conflict: Conflict, shape: BumpShape) -> bool {
        let window = (shape.hold + shape.fall) * plan.spline.step / self.reference.interval;
        let is_past = |next: Conflict| {
            next.sample > conflict.sample && (next.hazard != conflict.hazard || next.sample > conflict.sample + window)
        };
        if old.too_near.is_some() { plan.appraisal.too_near.is_none_or(is_past) } else { plan.appraisal.is_clear() }
    }

    /// The cheapest bumps of one shape, each in another direction.
    async fn best_bumps(
        &self,
        plan: &CostedPlan,
        conflict: Conflict,
        shape: BumpShape,
        count: usize,
    ) -> Vec<CostedPlan> {
        let mut ways = if self.work.is_used_up() { Vec::new() } else { self.ways_to_bump(plan, conflict) };
        // The costs of each direction's best bump. A bump that cannot be among the cheapest `count` is cut off early.
        let mut costs = Vec::new();

        for size in (0..BUMP_SIZES).map(|rung| SMALLEST_BUMP * self.scale * BUMP_GROWTH.powi(rung)) {
            for index in 0..ways.len() {
                if !ways[index].is_open || size > ways[index].largest || self.work.is_used_up() {
                    continue;
                }
                pause().await;
                costs.clear();
                costs.extend(ways.iter().filter_map(|way| Some(way.best.as_ref()?.appraisal.cost)));
                costs.sort_by(f64::total_cmp);
                let bound = costs.get(count - 1).copied().unwrap_or(f64::INFINITY);

                let way = &mut ways[index];
                let spline = self.bumped(&plan.spline, conflict, shape, way.direction, size);
                let bumped = CostedPlan { appraisal: self.appraise(&Trace::new(self, &spline), bound, None), spline };

                let is_complete = bumped.appraisal.cost <= bound;
                let has_cleared = is_complete && self.has_cleared(&bumped, &plan.appraisal, conflict, shape);
                way.is_open = bumped.appraisal.effort < bound && !has_cleared;
                if is_complete && way.best.as_ref().is_none_or(|best| bumped.appraisal.cost < best.appraisal.cost) {
                    way.best = Some(bumped);
                }
            }
        }

        let mut best: Vec<CostedPlan> = ways.into_iter().filter_map(|way| way.best).collect();
        sort_by_number(&mut best, |plan| plan.appraisal.cost);
        best.truncate(count);
        best
    }

    /// Eight directions round the line of travel or of sight, and both ways along that and in time.
    fn ways_to_bump(&self, plan: &CostedPlan, conflict: Conflict) -> Vec<BumpedWay> {
        let trace = Trace::new(self, &plan.spline);
        let sample = trace.nearest(conflict.sample);
        let subject = self.subject.get(conflict.sample as usize).filter(|_| plan.appraisal.too_near.is_none());

        let line = subject.map_or(sample.reference.velocity, |subject| *subject - sample.position);
        let normal = sample.reference.plane_normal;
        let up = if normal == DVec3::ZERO { self.up } else { normal };
        let forward = line.normalize_or(up.any_orthonormal_vector());
        let side = forward.cross(up).normalize_or(forward.any_orthonormal_vector());
        let above = side.cross(forward);

        let mut directions = vec![side, -side];
        if normal == DVec3::ZERO {
            let diagonals = [above + side, above - side, side - above, -side - above];
            directions.extend([above, -above].into_iter().chain(diagonals.map(|sum| sum * FRAC_1_SQRT_2)));
        }
        // A backward offset is always tried. A forward one is needed only if the lag cannot do that job.
        if subject.is_none() {
            directions.extend([-forward].into_iter().chain((!self.can_lag()).then_some(forward)));
        }

        let longest = plan.spline.duration().powi(2) * self.limits.added_acceleration / RAMP_ACCELERATION;
        let way = |direction: DVec4, largest: f64| BumpedWay { direction, largest, is_open: true, best: None };
        let mut ways: Vec<BumpedWay> =
            directions.into_iter().map(|direction| way(direction.extend(0.0), longest)).collect();

        if subject.is_some() {
            let closer = forward.reject_from_normalized(normal.normalize_or(side));
            let furthest = longest.min(MAX_CLOSING_IN * line.length());
            ways.extend(
                [0.0, CLOSING_SLANT, -CLOSING_SLANT].map(|slant| way((closer + side * slant).extend(0.0), furthest)),
            );
        }
        if let Some(top_tempo) = self.limits.top_tempo {
            let (speed, seconds) = (self.lag_speed(), conflict.sample * self.reference.interval);
            ways.push(way(DVec4::W / speed, longest.min(BUMP_GROWTH * speed * plan.spline.duration())));
            ways.push(way(DVec4::NEG_W / speed, speed * seconds * (top_tempo - 1.0 + f64::from(sample.tempo() < 0.9))));
        }
        ways
    }

    fn bumped(
        &self,
        spline: &OffsetSpline,
        conflict: Conflict,
        shape: BumpShape,
        direction: DVec4,
        size: f64,
    ) -> OffsetSpline {
        let (step, time) = (spline.step, conflict.sample * self.reference.interval);
        let next_pin = self.pins.partition_point(|pin| pin.time <= time);
        let given_until = if self.has_free_start { f64::NEG_INFINITY } else { step };
        let earliest = self.pins[..next_pin].last().map_or(given_until, |pin| pin.time);
        let latest = self.pins.get(next_pin).map_or(f64::INFINITY, |pin| pin.time);

        // A ramp takes as long as the acceleration limit needs, and a lag grows by at most one second per second.
        let by_acceleration = (RAMP_ACCELERATION * size / self.limits.added_acceleration).sqrt();
        let shortest = (SHORTEST_RAMP * step).max(by_acceleration).max(direction.w.abs() * size);
        let start = (time - (shape.rise * step).max(shortest)).max(earliest);
        let top = time.max(start + shortest).min(time.midpoint(latest));
        let release = (top + shape.hold * step).min(top.midpoint(latest));
        let end = (release + (shape.fall * step).max(shortest)).min(latest);

        let mut bumped = spline.clone();
        // With no pin to come, a lag is made up for later.
        let falls = direction.w == 0.0 || latest.is_finite();
        for index in self.first_free_control()..spline.controls.len() {
            let at = spline.time_of(index);
            let risen = if at >= top { 1.0 } else { smoothstep((at - start) / (top - start)) };
            let fallen = if falls && at > release { smoothstep((at - release) / (end - release)) } else { 0.0 };
            bumped.controls[index] += direction * (size * (risen - fallen));
        }
        self.enforce_limits(&mut bumped);
        bumped
    }
}
