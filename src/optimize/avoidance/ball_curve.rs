//! A ball's curve among obstacles: how near it comes to them, and relaxing it on the side of each that it is on.

use super::contacts::{Approach, BallAmongObstacles, Piercing, ScanRange, SpringContacts};
use super::initial_guess::RouteFinder;
use super::penalty::PenaltySpring;
use super::steering::{SidewaysPush, Steering, SteeringSprings};
use crate::geometry::{Collider, ManifoldPoint, Scene};
use crate::optimize::curve::{DiscreteCurve, EndCondition, SpanContactFinder, SpanRange, Stencil};
use crate::optimize::solver::{PenaltyTerm, StoppingCriteria};

/// How closely to solve.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// The margin, as a share of the detour.
    margin_share: f64,
    criteria: StoppingCriteria,
}

/// For comparing routes. Its soft springs settle in a few iterations, at about 4% too much energy.
pub(super) const ROUGH: Precision =
    Precision { margin_share: 2e-2, criteria: StoppingCriteria { max_iterations: 25, tolerance: 4e-3 } };

/// For the route that is kept. It costs about 0.5% too much energy. In both precisions, the tolerance is a tenth of the
/// excess energy or less, and the iteration limit only bounds the work.
pub(super) const FINE: Precision =
    Precision { margin_share: 2.5e-3, criteria: StoppingCriteria { max_iterations: 60, tolerance: 2e-4 } };

/// A span with more steps than this is a winding one, and converges slowly along its many contacts. So it is solved
/// only to `WINDING_TOLERANCE`, which costs about 0.5% more energy and saves a third of the time.
const WINDING_STEPS: usize = 16;
const WINDING_TOLERANCE: f64 = 1e-3;

/// A span is settled once it has this much slack, in margins. That leaves room for the spline through the samples, and
/// the tables, to differ from the cubics that were checked.
const SETTLED_SLACK: f64 = 0.25;

/// Beside a cramped node there can be almost no slack, so this many margins are added to the slack there. It is just
/// over `SETTLED_SLACK`.
const CRAMPED_ALLOWANCE: f64 = 0.3;

/// A span touches an obstacle if its slack is under its margin plus this share of it. That covers any active spring.
const TOUCH_RANGE: f64 = 0.2;

/// The factor by which a spring that yields too far is stiffened. One that yields its whole margin then yields an
/// eighth.
const STIFFENING: f64 = 8.0;

/// The most relaxations in one settling, so springs grow at most 512 times as stiff.
const SETTLING_ROUNDS: u32 = 4;

/// A span that is still this many margins too near after stiffening is wedged in a gap that is too narrow.
/// Found by trial.
const HOPELESS_SLACK: f64 = -3.0;

/// Under this share of its span's mean speed, a curve is at a stop, where its direction means nothing.
const STOPPED: f64 = 0.05;

/// The place where a span has least slack.
pub(super) struct TightestSpot<'a> {
    pub span: usize,
    /// In margins. Minus infinity where it pierces.
    pub slack: f64,
    /// In samples from the span's start.
    pub at: f64,
    pub collider: &'a Collider,
}

/// A sampled curve for a ball, with the obstacles and the springs that it is relaxed against.
pub(super) struct BallCurve<'a> {
    pub curve: DiscreteCurve<'a>,
    pub ball: BallAmongObstacles<'a>,
    pub routes: &'a dyn RouteFinder,
    pub steering: Steering,
    /// Whether to start only from the map's routes, because the cheap initial guesses gave a curve that failed the
    /// proof.
    pub trusts_only_routes: bool,
    /// The springs that open out its sharp turns.
    pub pushes: Vec<SidewaysPush>,
    /// For each span, whether it has a way round. Those that are still waiting for one ignore obstacles.
    pub is_routed: Vec<bool>,
}

impl<'a> BallCurve<'a> {
    /// `radius` includes the clearance.
    pub fn new(
        curve: DiscreteCurve<'a>,
        scene: &'a Scene,
        routes: &'a dyn RouteFinder,
        radius: f64,
        steering: Steering,
    ) -> Self {
        let ball = BallAmongObstacles {
            scene,
            manifold: curve.manifold,
            radius,
            nodes: &curve.free.nodes,
            node_slacks: Vec::new(),
        };
        let mut new = Self {
            is_routed: vec![true; curve.spans.len()],
            curve,
            ball,
            routes,
            steering,
            trusts_only_routes: false,
            pushes: Vec::new(),
        };
        new.measure_nodes();
        new
    }

    /// Updates the slack at each node. The query stops at about a span's length, since more slack makes no difference.
    pub fn measure_nodes(&mut self) {
        let slack = |node: usize| {
            let (span, u) = self.curve.free.place_of_node(node);
            let samples = &self.curve.spans[span];
            self.ball.slack_at(samples.point_near(u), samples.length() + self.ball.radius)
        };
        self.ball.node_slacks = (0..self.ball.nodes.len()).map(slack).collect();
    }

    pub fn set_routed(&mut self, range: SpanRange, is_routed: bool) {
        for span in self.curve.indices(range) {
            self.is_routed[span] = is_routed;
        }
    }

    /// `None` if the span touches nothing.
    pub fn tightest_spot(&self, span: usize, precision: Precision) -> Option<TightestSpot<'a>> {
        let PenaltySpring { margin, parts, .. } = PenaltySpring::new(&self.curve, span, precision.margin_share, 1.0);
        let mut tightest: Option<TightestSpot> = None;
        let keep_tightest = |near: Approach<'a>| {
            let allowance = if near.margin < margin { CRAMPED_ALLOWANCE } else { 0.0 };
            let slack = near.slack / margin + allowance;
            if tightest.as_ref().is_none_or(|tightest| slack < tightest.slack) {
                tightest = Some(TightestSpot { span, slack, at: near.at, collider: near.collider });
            }
        };

        match self.ball.approaches(
            span,
            &self.curve.spans[span].points,
            ScanRange { margin, look_ahead: TOUCH_RANGE * margin, parts },
            keep_tightest,
        ) {
            Ok(()) => tightest,
            Err(Piercing { at, collider }) => Some(TightestSpot { span, slack: f64::NEG_INFINITY, at, collider }),
        }
    }

    /// The least slack of a span, in margins. It is infinite if the span touches nothing.
    pub fn least_slack(&self, span: usize, precision: Precision) -> f64 {
        self.tightest_spot(span, precision).map_or(f64::INFINITY, |spot| spot.slack)
    }

    pub fn touches(&self, span: usize) -> bool {
        self.tightest_spot(span, ROUGH).is_some()
    }

    pub fn is_too_steep(&self, span: usize) -> bool {
        let samples = &self.curve.spans[span];
        let position = |sample: usize| self.curve.manifold.position(&samples.points[sample]);
        let step_at = |half_step: usize| Stencil::at(half_step as f64 / 2.0, samples.steps()).slope(position);
        let least_step = STOPPED * samples.length() / samples.steps() as f64;

        self.steering.max_slope.is_some()
            && (0..=2 * samples.steps())
                .map(step_at)
                .any(|step| step.length() > least_step && self.steering.excess_climb(step) > 0.0)
    }

    /// Whether a span is nearer to an obstacle than it would prefer.
    pub fn wants_room(&self, span: usize) -> bool {
        let Some(springs) = self.steering_springs(span, 1.0) else { return false };
        let samples = &self.curve.spans[span];
        samples.points.iter().enumerate().any(|(sample, point)| {
            let spare = springs.room_to_spare(&self.ball, self.curve.manifold.position(point), sample, samples.steps());
            spare.is_some_and(|(surplus, _)| surplus < 0.0)
        })
    }

    fn steering_springs(&self, span: usize, stiffening: f64) -> Option<SteeringSprings> {
        SteeringSprings::new(&self.curve, &self.ball, span, (self.steering, &self.pushes), stiffening)
    }

    /// Relaxes a range against the obstacles, and stiffens springs that yield too far.
    ///
    /// Returns its energy, which is infinite if the clearance cannot be had on this route.
    pub async fn settle(&mut self, range: SpanRange, precision: Precision) -> f64 {
        let mut stiffenings = vec![1.0; range.count];
        for round in 1..=SETTLING_ROUNDS {
            let energy = self.relax(range, precision, &stiffenings).await;

            let mut least = f64::INFINITY;
            for (span, stiffening) in self.curve.indices(range).zip(&mut stiffenings) {
                let slack = if self.is_routed[span] { self.least_slack(span, precision) } else { f64::INFINITY };
                let slack = if self.is_routed[span] && self.is_too_steep(span) { slack.min(0.0) } else { slack };
                if slack < SETTLED_SLACK {
                    *stiffening *= STIFFENING;
                }
                least = least.min(slack);
            }

            let is_clear_at_last = round == SETTLING_ROUNDS && least > 0.0;
            if least >= SETTLED_SLACK || is_clear_at_last || !energy.is_finite() {
                return energy;
            }
            if least < HOPELESS_SLACK && round > 1 {
                break;
            }
        }
        f64::INFINITY
    }

    async fn relax(&mut self, range: SpanRange, precision: Precision, stiffenings: &[f64]) -> f64 {
        let spring = |(span, &stiffening): (usize, &f64)| {
            (
                span,
                self.is_routed[span].then(|| PenaltySpring::new(&self.curve, span, precision.margin_share, stiffening)),
            )
        };
        let springs = self.curve.indices(range).zip(stiffenings).map(spring).collect();
        let steer = |(span, &stiffening): (usize, &f64)| {
            self.steering_springs(span, stiffening).filter(|_| self.is_routed[span])
        };
        let steering = self.curve.indices(range).zip(stiffenings).map(steer).collect();

        let contacts = SteeredContacts { obstacles: SpringContacts { ball: &self.ball, springs }, steering };
        let mut criteria = precision.criteria;
        if self.curve.indices(range).any(|span| self.curve.spans[span].steps() > WINDING_STEPS) {
            criteria.tolerance = criteria.tolerance.max(WINDING_TOLERANCE);
        }
        self.curve.relax(range, EndCondition::Clamped, Some(&contacts), criteria).await
    }
}

/// Every spring of a range of spans.
struct SteeredContacts<'a> {
    obstacles: SpringContacts<'a>,
    steering: Vec<Option<SteeringSprings>>,
}

impl SpanContactFinder for SteeredContacts<'_> {
    fn find(
        &self,
        place: usize,
        points: &[ManifoldPoint],
        look_ahead: bool,
        mut report: impl FnMut(PenaltyTerm<3>),
    ) -> bool {
        let is_clear = self.obstacles.find(place, points, look_ahead, &mut report);
        if let Some(steering) = self.steering[place].as_ref().filter(|_| is_clear) {
            steering.find(self.obstacles.ball, points, report);
        }
        is_clear
    }
}
