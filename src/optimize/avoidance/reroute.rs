//! Chooses the side on which one leg passes each obstacle.
//!
//! Several initial guesses are each relaxed roughly, together with the span on either side, and the result of least
//! energy is kept. The cheapest are tried first: the leg as it is, bumps to every side, and then a searched route.

use std::ops::Range;

use super::ball_curve::{BallCurve, FINE, ROUGH, TightestSpot};
use super::blocked::{Blockage, BlockedSpan};
use super::initial_guess::{MAX_ROUTE_STEPS, bumps, laid_along};
use super::turns::pitches_over;
use crate::geometry::{AabbExt, ManifoldPoint, bounding_box};
use crate::optimize::curve::{SpanRange, SpanSamples};
use crate::planning::{RouteFailure, route_round_obstacles_on_surface};

/// The steps of a span that is near an obstacle. Fewer are quicker, but more often fail verification. Found by trial.
pub(super) const STEPS_NEAR_OBSTACLES: usize = 16;

/// The sizes of the first bumps, in lengths of the leg.
const SMALL_BUMPS: Range<f64> = 0.015..4.0;

/// The sizes to try if no small bump gets through. A route search round a wall far wider than the leg is slow.
const LARGE_BUMPS: Range<f64> = 4.0..1000.0;

/// Off a surface, large bumps are tried only among at most this many convex obstacles. A wall with a door is four.
const FEW_OBSTACLES: usize = 4;

/// The factor on the energy of a way on which a level follower would pitch over. It is about what fixing that costs.
const PITCHING_PENALTY: f64 = 1.25;

/// Once there is a way, a shortcut is looked for only if that way is this many times as long as the leg. Found by
/// trial.
const LENGTH_WORTH_A_SHORTCUT: f64 = 1.08;

/// The attempts to follow a searched route when there is no other way, and the factor on the assumed room at each
/// retry.
const ROUTE_ATTEMPTS: i32 = 3;
const ROOM_PER_ATTEMPT: f64 = 0.25;

/// Why a leg is rerouted.
#[derive(Clone, Copy)]
pub(super) enum RerouteReason {
    /// The leg has no way round. The slow search for a shortcut is allowed.
    Blocked,
    /// The leg has a way, which stays unless another has under this share of its energy.
    Improve { switch_below: f64 },
}

/// Gives a leg the best route that is found.
pub(super) async fn reroute(
    state: &mut BallCurve<'_>,
    leg: SpanRange,
    reason: RerouteReason,
) -> Result<(), BlockedSpan> {
    let mut contest = LegTrials::new(state, leg, reason).await;
    let leg_length: f64 = contest.state.curve.indices(leg).map(|span| contest.state.curve.spans[span].length()).sum();
    let tightest = contest.tightest_spot();

    // A leg that only grazes an obstacle is on one side of it already.
    let is_grazing = tightest.as_ref().is_none_or(|spot| spot.slack.is_finite());
    let is_through =
        is_grazing && !contest.state.trusts_only_routes && contest.try_start(&contest.state.curve.save(leg)).await;

    if let Some(spot) = &tightest
        && !(is_through && contest.best_passes_one_convex_obstacle(spot))
    {
        contest.try_other_sides(spot, leg_length, reason).await;
    }

    contest.restore_best();
    if contest.best_energy.is_finite() {
        return Ok(());
    }
    let (span, collider) = tightest.map_or((leg.first, None), |spot| (spot.span, Some(spot.collider.index)));
    Err(BlockedSpan { span, collider, cause: contest.blockage })
}

/// Lets a leg spring back, while the spans beside it still avoid their obstacles.
async fn relax_without_obstacles(state: &mut BallCurve<'_>, leg: SpanRange, window: SpanRange) {
    state.set_routed(leg, false);
    // Pin the leg's ends. Their springs would pull them back into the obstacle, and every guess must start outside it.
    state.curve.held_nodes = vec![leg.first, (leg.first + leg.count) % state.ball.nodes.len()];
    state.settle(window, ROUGH).await;
    state.curve.held_nodes.clear();
}

/// The factor on the energy of a leg's present way.
fn penalty(state: &BallCurve, leg: SpanRange) -> f64 {
    if state.curve.indices(leg).any(|span| pitches_over(state, span)) { PITCHING_PENALTY } else { 1.0 }
}

/// The trials of one leg, and the best so far.
struct LegTrials<'s, 'a> {
    state: &'s mut BallCurve<'a>,
    leg: SpanRange,
    /// The leg and the span on either side, which bend with it.
    window: SpanRange,
    /// The window as it would be, given its neighbours, with nothing in the leg's way. Every trial starts from this.
    base: Vec<SpanSamples>,
    best: Vec<SpanSamples>,
    best_energy: f64,
    /// The cause to report if no way is found.
    blockage: Blockage,
}

impl<'s, 'a> LegTrials<'s, 'a> {
    /// Takes the leg's present route, if it has one, as the best so far. Leaves the curve at `base`.
    async fn new(state: &'s mut BallCurve<'a>, leg: SpanRange, reason: RerouteReason) -> Self {
        let window = state.curve.widened(leg, 1);
        for span in state.curve.indices(leg) {
            state.curve.refine(span, STEPS_NEAR_OBSTACLES);
        }

        let mut best_energy = f64::INFINITY;
        if state.curve.indices(leg).all(|span| state.is_routed[span]) {
            best_energy = state.settle(window, ROUGH).await * penalty(state, leg);
            if let RerouteReason::Improve { switch_below } = reason {
                best_energy *= switch_below;
            }
        }
        let best = state.curve.save(window);

        if state.curve.indices(window).any(|span| state.curve.spans[span].max_displacement() > 0.0) {
            relax_without_obstacles(state, leg, window).await;
        }
        state.set_routed(leg, true);
        Self { base: state.curve.save(window), state, leg, window, best, best_energy, blockage: Blockage::Unresolved }
    }

    fn restore_base(&mut self) {
        self.state.curve.restore(self.window, &self.base);
    }

    fn restore_best(&mut self) {
        self.state.curve.restore(self.window, &self.best);
    }

    fn tightest_spot(&self) -> Option<TightestSpot<'a>> {
        let of_each_span = self.state.curve.indices(self.leg).filter_map(|span| self.state.tightest_spot(span, FINE));
        of_each_span.min_by(|a, b| a.slack.total_cmp(&b.slack))
    }

    /// Relaxes the leg from an initial guess, and keeps the result if it is the best. Returns whether it is clear.
    async fn try_start(&mut self, start: &[SpanSamples]) -> bool {
        self.restore_base();
        self.state.curve.restore(self.leg, start);
        let energy = self.state.settle(self.window, ROUGH).await * penalty(self.state, self.leg);
        if energy.is_infinite() && self.state.curve.indices(self.leg).any(|span| self.state.is_too_steep(span)) {
            self.blockage = Blockage::TooSteep;
        }
        if energy < self.best_energy {
            (self.best_energy, self.best) = (energy, self.state.curve.save(self.window));
        }
        energy.is_finite()
    }

    async fn try_bumps(&mut self, spot: &TightestSpot<'_>, sizes: Range<f64>) {
        self.restore_base();
        let BallCurve { curve, ball, .. } = &mut *self.state;
        let steps = |span: usize| curve.spans[span].steps() as f64;
        let steps_before: f64 = curve.indices(self.leg).take_while(|&span| span != spot.span).map(steps).sum();
        let peak = (steps_before + spot.at) / curve.indices(self.leg).map(steps).sum::<f64>();

        for start in bumps(curve, ball, self.leg, peak, sizes) {
            self.try_start(&start).await;
        }
    }

    async fn try_other_sides(&mut self, spot: &TightestSpot<'_>, leg_length: f64, reason: RerouteReason) {
        if !self.state.trusts_only_routes {
            self.try_bumps(spot, SMALL_BUMPS).await;
            // Among many obstacles, or beside a mesh, a vast bump could pass through something unseen.
            if self.best_energy.is_infinite() && self.state.ball.scene.is_few_convex(FEW_OBSTACLES) {
                self.try_bumps(spot, LARGE_BUMPS).await;
            }
        }

        let best_length: f64 = self.best_leg().iter().map(SpanSamples::length).sum();
        if self.best_energy.is_infinite() {
            self.try_route(None).await;
        } else if matches!(reason, RerouteReason::Blocked)
            && best_length > LENGTH_WORTH_A_SHORTCUT * leg_length
            && !self.best_passes_one_convex_obstacle(spot)
        {
            self.try_route(Some(best_length)).await;
        }

        if self.best_energy.is_infinite() && self.state.curve.manifold.is_surface() {
            self.try_bumps(spot, LARGE_BUMPS).await;
        }
    }

    /// Tries a route that is searched for, unless it is no shorter than a way that is known.
    async fn try_route(&mut self, length_to_beat: Option<f64>) {
        self.restore_base();
        let Some((route, room)) = self.search(length_to_beat).await else { return };
        if length_to_beat.is_some_and(|length| ManifoldPoint::length_of(&route) >= length) {
            return;
        }

        // The solver can wedge in a passage that only just fits. Smaller steps and margins get it through.
        for attempt in 0..ROUTE_ATTEMPTS {
            let BallCurve { curve, ball, .. } = &mut *self.state;
            let Some(mut start) = laid_along(curve, ball, self.leg, &route) else { return };
            start.iter_mut().for_each(|samples| samples.route_room = room * ROOM_PER_ATTEMPT.powi(attempt));
            if self.try_start(&start).await || self.best_energy.is_finite() {
                return;
            }
            self.restore_base();
            let steps = start[0].steps().min(MAX_ROUTE_STEPS / 2);
            self.state.curve.indices(self.leg).for_each(|span| self.state.curve.refine(span, steps));
        }
    }

    /// A route, and the room in its tightest place if that is known.
    async fn search(&mut self, length_to_beat: Option<f64>) -> Option<(Vec<ManifoldPoint>, f64)> {
        let BallCurve { curve, ball, routes, .. } = &*self.state;
        let last_span = &curve.spans[curve.indices(self.leg).next_back()?];
        let [start, goal] = [curve.spans[self.leg.first].points[0], last_span.points[last_span.steps()]];

        if curve.manifold.is_surface() {
            let length = curve.indices(self.leg).map(|span| curve.spans[span].length()).sum();
            let slack = |point, max_slack| ball.scene.slack(point, ball.radius, max_slack).0;
            let route =
                route_round_obstacles_on_surface(curve.manifold, &slack, [start, goal], length, length_to_beat).await;
            return Some((route?, f64::INFINITY));
        }

        match routes.find([start.foot, goal.foot], ball.radius, length_to_beat).await {
            Ok(route) => {
                let inner = route.corners.get(1..route.corners.len() - 1).unwrap_or_default();
                let inner = inner.iter().map(|&foot| ManifoldPoint { foot, ..start });
                Some(([start].into_iter().chain(inner).chain([goal]).collect(), route.least_room))
            }
            Err(RouteFailure::NoWay(place)) => {
                self.blockage = Blockage::NoWay { place, radius: ball.radius };
                None
            }
            Err(RouteFailure::GaveUp) => None,
        }
    }

    fn best_leg(&mut self) -> Vec<SpanSamples> {
        self.restore_best();
        self.state.curve.save(self.leg)
    }

    /// Round one convex obstacle by itself, the solver slides to the best side unaided.
    fn best_passes_one_convex_obstacle(&mut self, spot: &TightestSpot) -> bool {
        let region = bounding_box(self.best_leg().iter().flat_map(|samples| &samples.points).map(|point| point.foot));
        let ball = &self.state.ball;
        spot.collider.is_convex() && ball.scene.near(region.grown(ball.radius)).count() <= 1
    }
}
