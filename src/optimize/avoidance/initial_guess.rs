//! Initial guesses at a way round obstacles for a blocked leg, from which the solver can start.
//!
//! The guess decides on which side each obstacle is passed, and the shortest way often does not have the least energy
//! (Hofer and Pottmann, figure 14). So there are two kinds: cheap [`bumps`] to every side, and a searched route for
//! winding ways. Both overwrite the curve's samples, and the caller restores them.

use std::f64::consts::TAU;
use std::ops::Range;

use bevy::math::DVec3;

use super::contacts::{Approach, BallAmongObstacles, ScanRange};
use crate::geometry::ManifoldPoint;
use crate::optimize::curve::{DiscreteCurve, SpanRange, SpanSamples};
use crate::planning::{Route, RouteFailure};
use crate::slices::BoxedWork;

/// The margin with which a guess is checked, as a share of its span. It only sets the tolerance of that check.
const CHECK_MARGIN: f64 = 1e-3;

/// The directions of bumps in open space, 30° apart. A plane or a surface has only left and right.
const DIRECTIONS_IN_SPACE: usize = 12;

/// Bumps within this many directions of each other converge to the same local minimum, so only one is kept.
const SAME_BASIN: usize = 2;

/// Kept bumps are at least a right angle apart, so the search can stop at four.
const MAX_BUMPS: usize = DIRECTIONS_IN_SPACE / (SAME_BASIN + 1);

/// The factor from one size of bump to the next. A smaller factor finds narrower gaps, and takes longer.
const BUMP_GROWTH: f64 = 1.3;

/// Once a bump clears the obstacles, larger ones are tried up to this many times its size, plus the ball's diameter,
/// plus `LARGER_BUMP_ALLOWANCE` of the leg. Three times the size is nine times the energy, which seldom wins.
const LARGER_BUMP_FACTOR: f64 = 3.0;
const LARGER_BUMP_ALLOWANCE: f64 = 0.2;

/// A bump's peak is kept this share of the leg from its ends, so that neither flank is too steep for its samples.
const PEAK_INSET: f64 = 0.15;

/// A smaller share of a bump than this is rounding error at the leg's ends, which must not move.
const NEGLIGIBLE_SHARE: f64 = 1e-9;

/// On a surface, a step this many times the mean length has jumped to another part of the surface.
const LEAP: f64 = 4.0;

/// The steps along a route are doubled until the curve misses the obstacles, up to this many per span. With more, the
/// solver's matrix would be too ill-conditioned for an `f64`.
pub(super) const MAX_ROUTE_STEPS: usize = 8192;

/// Finds routes among all the obstacles that there are, in space or in a plane.
pub(crate) trait RouteFinder: Sync {
    /// A route for a ball of this radius. With a `length_to_beat`, it only searches briefly for a shorter route.
    fn find(
        &self,
        ends: [DVec3; 2],
        radius: f64,
        length_to_beat: Option<f64>,
    ) -> BoxedWork<'_, Result<Route, RouteFailure>>;
}

/// Whether the leg's centre line passes through nothing, though the ball may come too near.
fn is_open(curve: &DiscreteCurve, ball: &BallAmongObstacles, leg: SpanRange) -> bool {
    curve.indices(leg).all(|span| {
        let samples = &curve.spans[span];
        // Requiring a positive distance also rules out the seam between two obstacles that touch.
        let mut is_outside = true;
        let check = |near: Approach| is_outside &= near.slack + near.collider.if_solid(ball.radius) > 0.0;
        let range = ScanRange { margin: CHECK_MARGIN * samples.length(), look_ahead: 0.0, parts: 1 };
        ball.approaches(span, &samples.points, range, check).is_ok() && is_outside
    })
}

/// The leg pushed aside just far enough, in several directions, smallest push first.
///
/// The leg is blocked at the fraction `peak` of its samples. `sizes` are the pushes to try, as shares of its length.
pub(super) fn bumps(
    curve: &mut DiscreteCurve,
    ball: &BallAmongObstacles,
    leg: SpanRange,
    peak: f64,
    sizes: Range<f64>,
) -> Vec<Vec<SpanSamples>> {
    let bump = Bump::new(curve, leg, peak);
    let directions = bump.directions(peak, curve.manifold.is_space());
    let count = directions.len();
    let is_same_valley = |a: usize, b: usize| {
        let apart = a.abs_diff(b).min(count - a.abs_diff(b));
        apart * DIRECTIONS_IN_SPACE / count <= SAME_BASIN
    };

    let (mut found, mut found_directions) = (Vec::new(), Vec::new());
    let (mut size, mut largest) = (sizes.start * bump.length, sizes.end * bump.length);
    while size < largest && found.len() < MAX_BUMPS {
        for (index, &direction) in directions.iter().enumerate() {
            let is_new = !found_directions.iter().any(|&other| is_same_valley(index, other));
            if is_new && bump.apply(curve, direction * size) && is_open(curve, ball, leg) {
                found.push(curve.save(leg));
                found_directions.push(index);
                largest =
                    largest.min(LARGER_BUMP_FACTOR * size + 2.0 * ball.radius + LARGER_BUMP_ALLOWANCE * bump.length);
            }
        }
        size *= BUMP_GROWTH;
    }
    found
}

/// A sideways push of a leg, shaped as two half parabolas that meet at its peak.
struct Bump {
    leg: SpanRange,
    /// The leg before the push.
    base: Vec<SpanSamples>,
    steps: usize,
    length: f64,
    /// As a fraction of the steps.
    peak: f64,
}

impl Bump {
    fn new(curve: &DiscreteCurve, leg: SpanRange, peak: f64) -> Self {
        let base = curve.save(leg);
        let steps = base.iter().map(SpanSamples::steps).sum();
        let length = base.iter().map(SpanSamples::length).sum();
        Self { leg, base, steps, length, peak: peak.clamp(PEAK_INSET, 1.0 - PEAK_INSET) }
    }

    /// Unit vectors evenly round the leg, at a fraction of its steps.
    fn directions(&self, fraction: f64, is_space: bool) -> Vec<DVec3> {
        let points: Vec<&ManifoldPoint> =
            self.base.iter().flat_map(|samples| &samples.points[..samples.steps()]).collect();
        let at = ((fraction * self.steps as f64) as usize).min(self.steps - 2);
        let along = (points[at + 1].foot - points[at].foot).normalize_or(DVec3::X);

        // Starting from the horizontal breaks an exact tie in favour of going round, and not over or under.
        let (up, count) = if is_space { (DVec3::Y, DIRECTIONS_IN_SPACE) } else { (points[at].normal, 2) };
        let side = along.cross(up).normalize_or(along.any_orthonormal_vector());
        (0..count).map(|index| side.rotate_axis(along, index as f64 * TAU / count as f64)).collect()
    }

    /// Sets the leg to its base, pushed by `shift` at the peak. Returns whether that stays on the manifold.
    fn apply(&self, curve: &mut DiscreteCurve, shift: DVec3) -> bool {
        let longest_step = LEAP * (self.length + 2.0 * shift.length()) / self.steps as f64;
        let mut steps_before = 0;
        for (span, base) in curve.indices(self.leg).zip(&self.base) {
            for (sample, point) in base.points.iter().enumerate() {
                let share = self.share_at((steps_before + sample) as f64 / self.steps as f64);
                let moved = if share > NEGLIGIBLE_SHARE {
                    curve.manifold.project(point.foot + shift * share, Some(point))
                } else {
                    Some(*point)
                };
                let Some(moved) = moved else { return false };
                curve.spans[span].points[sample] = moved;
            }
            steps_before += base.steps();

            let is_leap = |pair: &[ManifoldPoint]| pair[0].foot.distance(pair[1].foot) > longest_step;
            if curve.manifold.is_surface() && curve.spans[span].points.windows(2).any(is_leap) {
                return false;
            }
        }
        true
    }

    fn share_at(&self, fraction: f64) -> f64 {
        let flank = if fraction < self.peak { self.peak } else { 1.0 - self.peak };
        1.0 - ((fraction - self.peak) / flank).powi(2)
    }
}

/// The leg laid along a route, with as many samples as its turns need. `None` if even the most samples hit an obstacle.
pub(super) fn laid_along(
    curve: &mut DiscreteCurve,
    ball: &BallAmongObstacles,
    leg: SpanRange,
    route: &[ManifoldPoint],
) -> Option<Vec<SpanSamples>> {
    let least_steps = curve.spans[leg.first].steps();
    let mut is_open_in = |steps: usize| {
        curve.lay_along_route(leg, route, steps);
        is_open(curve, ball, leg)
    };
    let mut doubled =
        std::iter::successors(Some(least_steps), |steps| Some(2 * steps)).take_while(|&steps| steps <= MAX_ROUTE_STEPS);
    let steps = doubled.find(|&steps| is_open_in(steps))?;

    // Samples that only just follow the route leave the solver no room to round its corners.
    let is_winding = steps > least_steps || route.len() > least_steps;
    if is_winding && !is_open_in(steps + steps / 2) {
        curve.lay_along_route(leg, route, steps);
    }
    Some(curve.save(leg))
}
