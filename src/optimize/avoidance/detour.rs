//! Bends a curve round obstacles, for a body that is a ball or a point.
//!
//! On a cold start, each blocked leg is rerouted in turn, legs that interact with a neighbour are rerouted again, and
//! the whole curve is then relaxed, first roughly and then finely. On a warm start, one fine relaxation is usually
//! enough.

use bevy::math::DVec3;

use super::ball_curve::{BallCurve, FINE, ROUGH};
use super::blocked::{Blockage, BlockedSpan};
use super::initial_guess::{MAX_ROUTE_STEPS, RouteFinder};
use super::legs::split_into_legs;
use super::reroute::{RerouteReason, STEPS_NEAR_OBSTACLES, reroute};
use super::steering::Steering;
use super::turns::open_out_turns;
use crate::geometry::{AabbExt, Scene, bounding_box};
use crate::optimize::curve::{DiscreteCurve, SpanRange, SpanSamples};
use crate::spline::Energy;

/// A span is near an obstacle that is within this share of its length, which its coarse samples could miss.
const NEAR_SHARE: f64 = 0.25;

/// The steps of a span near an obstacle under `Energy::Length`. A shortest path has corners, so it needs twice as many.
const STEPS_FOR_SHORTEST_WAY: usize = 2 * STEPS_NEAR_OBSTACLES;

/// A detour also bends this many spans on either side, which get half the usual steps. Each node passes on about a
/// quarter of a disturbance, so further spans hardly move.
const NEIGHBOUR_SPANS: usize = 2;
const STEPS_FOR_NEIGHBOURS: usize = STEPS_NEAR_OBSTACLES / 2;

/// A steered span has this many steps per preferred distance, within these bounds.
const STEPS_PER_PREFERRED_RADIUS: f64 = 2.0;
const LEAST_STEERED_STEPS: usize = 32;
const MAX_STEERED_STEPS: usize = 2048;

/// A span with a limit on its climb has enough steps to wind up a stairwell of a few storeys. Found by trial.
const LEAST_CLIMBING_STEPS: usize = 64;

/// A span with less slack than this, in margins, is surely too near. With more, the shortfall may be sampling error.
const CLEARLY_TOO_NEAR: f64 = -1.0;

/// On a warm start, other sides are tried once a detour has grown by this factor, plus `DRIFT_ALLOWANCE` of its span's
/// length, since it was last routed. Trying them in every solve would take ten times as long.
const DRIFT_FACTOR: f64 = 1.25;
const DRIFT_ALLOWANCE: f64 = 0.02;

/// Hysteresis for that retry: the curve keeps its side until another side has under this share of its energy, so that
/// it does not flicker between them as an obstacle moves. Found by trial.
const SWITCH_AFTER_DRIFT: f64 = 0.6;

/// A leg that is rerouted a second time changes side only for under this share of its energy. Rough solves differ by
/// nearly that much through their tolerance and their springs' compression alone.
const SWITCH_ON_REROUTE: f64 = 0.98;

/// A span that fails verification has its steps doubled while they are fewer than this, which bounds the work, or
/// longer than the room on its route.
const MAX_STEPS_TO_DOUBLE: usize = 128;

/// The factor by which a span's margin grows when it fails verification. Six failures make 34 times. Found by trial.
const MARGIN_GROWTH: f64 = 1.8;

/// Solves the detours of a whole curve, for a ball or a point.
pub(crate) struct DetourSolver<'a> {
    state: BallCurve<'a>,
}

impl<'a> DetourSolver<'a> {
    /// Prepares to keep a curve `radius` away from the scene, by sampling it more finely there. Nothing is moved yet.
    pub fn new(
        curve: DiscreteCurve<'a>,
        scene: &'a Scene,
        routes: &'a dyn RouteFinder,
        radius: f64,
        steering: Steering,
    ) -> Self {
        let mut state = BallCurve::new(curve, scene, routes, radius, steering);
        let curve = &mut state.curve;
        let steps = if curve.free.energy == Energy::Length { STEPS_FOR_SHORTEST_WAY } else { STEPS_NEAR_OBSTACLES };

        for span in 0..curve.spans.len() {
            let samples = &curve.spans[span];
            let region = bounding_box(samples.points.iter().map(|point| curve.manifold.position(point)));
            let reach = steering.preferred_radius.unwrap_or(radius) + NEAR_SHARE * samples.length();
            if scene.has_any_near(region.grown(reach)) || steering.max_slope.is_some() {
                curve.refine(span, steps);
                for neighbour in curve.indices(curve.widened(SpanRange::single(span), NEIGHBOUR_SPANS)) {
                    curve.refine(neighbour, STEPS_FOR_NEIGHBOURS);
                }
            }
        }
        let mut solver = Self { state };
        solver.refine_for_steering();
        solver
    }

    /// The preferred distance is enforced only at samples, so this puts them no further apart than that distance.
    fn refine_for_steering(&mut self) {
        let BallCurve { curve, steering, .. } = &mut self.state;
        for span in (0..curve.spans.len()).filter(|_| steering.has_options()) {
            let samples = &curve.spans[span];
            let for_room =
                steering.preferred_radius.map_or(0.0, |radius| STEPS_PER_PREFERRED_RADIUS * samples.length() / radius);
            let least = if steering.max_slope.is_some() { LEAST_CLIMBING_STEPS } else { LEAST_STEERED_STEPS };
            let steps = (for_room as usize).clamp(least, MAX_STEERED_STEPS);
            if samples.steps() >= STEPS_NEAR_OBSTACLES {
                curve.refine(span, steps);
            }
        }
    }

    /// Starts each blocked leg only from a searched route, and skips the cheap initial guesses.
    pub fn trusting_only_routes(mut self) -> Self {
        self.state.trusts_only_routes = true;
        self
    }

    pub fn curve(&self) -> &DiscreteCurve<'a> {
        &self.state.curve
    }

    /// The samples, from which a later solve can start.
    pub fn into_samples(self) -> Vec<SpanSamples> {
        self.state.curve.spans
    }

    /// Whether the curve is clear, or so nearly that only verification can tell.
    pub fn looks_clear(&self) -> bool {
        (0..self.curve().spans.len()).all(|span| self.state.least_slack(span, FINE) > CLEARLY_TOO_NEAR)
    }

    /// Whether the steering would bend the curve even if it were clear.
    pub fn wants_steering(&self) -> bool {
        (0..self.curve().spans.len()).any(|span| self.state.is_too_steep(span) || self.state.wants_room(span))
    }

    /// Finds the way, from the samples of an earlier solve if there are any.
    pub async fn solve(&mut self, earlier: Option<&[SpanSamples]>) -> Result<(), BlockedSpan> {
        let is_warm = earlier.is_some_and(|earlier| self.start_from(earlier));
        let legs = split_into_legs(&mut self.state);
        let whole = self.curve().whole();

        // A warm-started span counts as routed while it pierces nothing. A span of the free curve must be clear.
        for span in 0..whole.count {
            let slack = self.state.least_slack(span, FINE);
            let pierces = slack == f64::NEG_INFINITY;
            self.state.is_routed[span] = if is_warm { !pierces } else { slack > 0.0 };
        }

        if is_warm && !self.state.is_routed.contains(&false) && self.state.settle(whole, FINE).await.is_finite() {
            let drifted: Vec<SpanRange> = legs.into_iter().filter(|&leg| self.has_drifted(leg)).collect();
            if drifted.is_empty() {
                if open_out_turns(&mut self.state).await {
                    self.state.settle(whole, FINE).await;
                }
                return Ok(());
            }
            for leg in drifted {
                reroute(&mut self.state, leg, RerouteReason::Improve { switch_below: SWITCH_AFTER_DRIFT }).await?;
            }
        } else {
            self.route_blocked_legs(&legs, is_warm).await?;
            if !is_warm {
                self.reconsider_coupled_legs(&legs).await?;
            }
            self.refine_for_steering();
            self.state.settle(whole, ROUGH).await;
        }

        open_out_turns(&mut self.state).await;
        self.state.settle(whole, FINE).await;
        for samples in &mut self.state.curve.spans {
            samples.displacement_when_routed = samples.max_displacement();
        }

        let steep = (0..whole.count).find(|&span| self.state.is_too_steep(span));
        steep.map_or(Ok(()), |span| Err(BlockedSpan { span, collider: None, cause: Blockage::TooSteep }))
    }

    /// Solves again, with more samples and more margin in the spans that failed verification.
    pub async fn tighten(&mut self, failures: &[BlockedSpan]) {
        let curve = &mut self.state.curve;
        for &BlockedSpan { span, .. } in failures {
            let steps = curve.spans[span].steps();
            let is_coarse_for_route = curve.spans[span].length() / steps as f64 > curve.spans[span].route_room;
            if steps < MAX_STEPS_TO_DOUBLE || (is_coarse_for_route && steps < MAX_ROUTE_STEPS) {
                curve.refine(span, 2 * steps);
            }
            curve.spans[span].margin_factor *= MARGIN_GROWTH;
        }

        // Finer samples can show that a span cut a corner.
        let legs = split_into_legs(&mut self.state);
        if !self.state.is_routed.contains(&false) && self.state.settle(self.state.curve.whole(), FINE).await.is_finite()
        {
            return;
        }
        for leg in legs {
            let is_blocked = self.is_unrouted(leg) || self.is_too_near(leg);
            if is_blocked && reroute(&mut self.state, leg, RerouteReason::Blocked).await.is_err() {
                return;
            }
        }
        self.state.settle(self.state.curve.whole(), FINE).await;
    }

    async fn route_blocked_legs(&mut self, legs: &[SpanRange], is_warm: bool) -> Result<(), BlockedSpan> {
        let is_blocked = |&leg: &SpanRange| self.is_unrouted(leg) || (is_warm && self.is_too_near(leg));
        let blocked: Vec<SpanRange> = legs.iter().copied().filter(is_blocked).collect();
        for &leg in &blocked {
            self.state.set_routed(leg, false);
        }
        for leg in blocked {
            reroute(&mut self.state, leg, RerouteReason::Blocked).await?;
        }
        Ok(())
    }

    /// Each leg is routed before the later legs are. So a leg is rerouted if it and the next span both touch obstacles.
    async fn reconsider_coupled_legs(&mut self, legs: &[SpanRange]) -> Result<(), BlockedSpan> {
        for &leg in legs {
            let curve = self.curve();
            let window = curve.widened(leg, 1);
            let next = (leg.first + leg.count) % curve.spans.len();
            let has_next = window.count > leg.count && curve.indices(window).any(|span| span == next);

            if has_next && self.state.touches(next) && curve.indices(leg).any(|span| self.state.touches(span)) {
                reroute(&mut self.state, leg, RerouteReason::Improve { switch_below: SWITCH_ON_REROUTE }).await?;
            }
        }
        Ok(())
    }

    fn is_unrouted(&self, leg: SpanRange) -> bool {
        self.curve().indices(leg).any(|span| !self.state.is_routed[span])
    }

    fn is_too_near(&self, leg: SpanRange) -> bool {
        self.curve().indices(leg).any(|span| self.state.least_slack(span, FINE) < CLEARLY_TOO_NEAR)
    }

    /// Whether an obstacle has pushed the leg so far that another side may now be better.
    fn has_drifted(&self, leg: SpanRange) -> bool {
        self.curve().indices(leg).any(|span| {
            let samples = &self.curve().spans[span];
            let limit = DRIFT_FACTOR * samples.displacement_when_routed + DRIFT_ALLOWANCE * samples.length();
            samples.max_displacement() > limit && self.state.touches(span)
        })
    }

    /// Carries an earlier solve's displacements over to the present free curve. Returns whether they fit it.
    fn start_from(&mut self, earlier: &[SpanSamples]) -> bool {
        let curve = &mut self.state.curve;
        if earlier.len() != curve.spans.len() {
            return false;
        }
        for (span, old) in earlier.iter().enumerate() {
            curve.spans[span] = displaced_like(curve, span, old);
        }
        true
    }
}

/// A span of the present curve, with the displacements of `old`. Pinned nodes stay where they now are.
fn displaced_like(curve: &DiscreteCurve, span: usize, old: &SpanSamples) -> SpanSamples {
    let present = curve.resampled(span, &curve.spans[span], old.steps().max(curve.spans[span].steps()));
    let (steps, nodes) = (present.steps(), &curve.free.nodes);

    let displaced = |sample: usize| {
        if sample.is_multiple_of(steps) && nodes[(span + sample / steps) % nodes.len()].is_pinned() {
            return present.points[sample];
        }
        let u = sample as f64 / steps as f64;
        let shift = old.displacement_at(u);
        let out_of_plane = curve.manifold.plane_normal().map_or(DVec3::ZERO, |normal| normal * normal.dot(shift));
        let moved = present.free[sample] + (shift - out_of_plane);
        curve.manifold.project(moved, Some(old.point_near(u))).unwrap_or(present.points[sample])
    };
    SpanSamples { points: (0..=steps).map(displaced).collect(), free: present.free, ..*old }
}
