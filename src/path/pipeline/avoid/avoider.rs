//! Finds a detour among a given set of obstacles, and proves it.
//!
//! A motion that is clear as it was drawn is left alone. A point or a ball takes one detour, and a body with a true shape
//! is handed to [`super::body_avoider`].

use std::f32::consts::FRAC_PI_2;

use bevy::math::DVec3;

use super::candidates::Candidates;
use super::climb::spans_too_steep;
use crate::geometry::{AabbExt, Collider, Hull, Scene, bounding_box};
use crate::math::RigidMotion;
use crate::optimize::{
    Blockage, BlockedSpan, Correction, DetourSolver, DiscreteCurve, NodeHold, RouteFinder, SolverReport, Steering,
};
use crate::path::model::{Bottleneck, Frames, KnotFault, ObstacleId, PathError};
use crate::path::pipeline::context::{BakedMotion, ShotWarmStart, SolveContext};
use crate::path::pipeline::motion::Motion;
use crate::path::pipeline::rotation_keys::keyed_knot;
use crate::path::pipeline::verify::ClearanceVerifier;

/// How often a ball's detour is tightened before it counts as blocked. That takes 16 steps a span to the most, 128,
/// and then widens the margin three more times.
const BALL_TIGHTENINGS: u32 = 6;

/// The share of the verifier's leeway that a knot itself may use. The rest is for the tables' error beside it.
const KNOT_LEEWAY: f64 = 0.5;

/// A length that is added to the range of a knot's queries, so that a gap at the limit of the range counts as clear.
const SPARE_RANGE: f64 = 1.0;

/// A baked motion that is proved clear, or else the spans that are not.
type Verdict = Result<BakedMotion, Vec<BlockedSpan>>;

/// Why there is no motion.
pub(super) struct AvoidFailure {
    pub error: PathError,
    pub bottleneck: Option<Box<Bottleneck>>,
}

impl From<PathError> for AvoidFailure {
    fn from(error: PathError) -> Self {
        Self { error, bottleneck: None }
    }
}

/// What stands for the body when its knots are checked.
#[derive(Clone, Copy)]
pub(super) enum KnotOutline {
    Ball { radius: f64 },
    TrueShape,
}

pub(super) struct ObstacleAvoider<'a> {
    pub context: &'a SolveContext<'a>,
    pub candidates: &'a Candidates<'a>,
    pub routes: &'a dyn RouteFinder,
    pub scene: &'a Scene,
    pub hull: &'a Hull,
    /// The free curve, laid on the surface if there is one.
    pub curve: &'a DiscreteCurve<'a>,
}

impl<'a> ObstacleAvoider<'a> {
    /// The motion as it was drawn, and that baked if it is clear. Fails for a knot that no detour could mend.
    pub async fn untouched(&self) -> Result<(Motion, Option<BakedMotion>), AvoidFailure> {
        let on_surface = self.context.path.surface.is_some();
        let untouched = self.context.motion(on_surface.then(|| self.curve.correction()));

        // Where a knot has no rotation key, the body can be turned, so only the ball within it is sure to be there.
        let inner = (self.hull.holds_pivot() && self.hull.pivot == DVec3::ZERO || self.hull.is_ball())
            .then_some(KnotOutline::Ball { radius: self.hull.inner_radius });
        self.check_knots(&untouched, |hold| if hold == NodeHold::Pose { Some(KnotOutline::TrueShape) } else { inner })?;

        let ball = self.detour_solver(self.hull.inner_radius);
        let may_be_clear = (!self.hull.holds_pivot() || ball.looks_clear()) && !ball.wants_steering();
        let correction = untouched.trajectory.correction.clone();
        let baked =
            if may_be_clear { self.bake_and_verify(correction, self.curve.report, f64::MAX).await?.ok() } else { None };
        Ok((untouched, baked))
    }

    /// Takes the body's outer ball round everything. Returns the motion, and the detour from which a later solve can start.
    pub async fn solve_as_ball(
        &self,
        untouched: &Motion,
        earlier: &ShotWarmStart,
    ) -> Result<(BakedMotion, ShotWarmStart), AvoidFailure> {
        self.check_knots(untouched, |_| Some(KnotOutline::Ball { radius: self.hull.outer_radius }))?;
        let detour = self.detour_solver(self.hull.outer_radius);
        let blocked = match self.prove_ball(detour, earlier).await? {
            Ok(solved) => return Ok(solved),
            Err(blocked) => blocked,
        };
        if self.context.path.surface.is_some() || matches!(blocked.cause, Blockage::NoWay { .. }) {
            return Err(self.error(&blocked));
        }

        // A cheap first way may have looked clear and not been. The map either has a true one, or proves that there is none.
        let afresh = self.detour_solver(self.hull.outer_radius).trusting_only_routes();
        self.prove_ball(afresh, &ShotWarmStart::default()).await?.map_err(|blocked| self.error(&blocked))
    }

    /// Finds a ball's detour, and tightens it until it is proved clear.
    async fn prove_ball(
        &self,
        mut detour: DetourSolver<'_>,
        earlier: &ShotWarmStart,
    ) -> Result<Result<(BakedMotion, ShotWarmStart), BlockedSpan>, AvoidFailure> {
        if let Err(blocked) = detour.solve(earlier.ball.as_deref()).await {
            return Ok(Err(blocked));
        }

        let mut tightenings_left = BALL_TIGHTENINGS;
        loop {
            match self.verify_detour(&detour).await? {
                Ok(baked) => {
                    let warm_start = ShotWarmStart { ball: Some(detour.into_samples()), ..ShotWarmStart::default() };
                    return Ok(Ok((baked, warm_start)));
                }
                Err(failures) if tightenings_left == 0 => return Ok(Err(failures[0].clone())),
                Err(failures) => detour.tighten(&failures).await,
            }
            tightenings_left -= 1;
        }
    }

    fn detour_solver(&self, radius: f64) -> DetourSolver<'a> {
        DetourSolver::new(
            self.curve.clone(),
            self.scene,
            self.routes,
            radius + self.context.clearance(),
            self.steering(radius),
        )
    }

    /// For a ball of this radius.
    pub fn steering(&self, radius: f64) -> Steering {
        let (path, unconstrained) = (self.context.path, self.context.unconstrained);
        let (faces_along, preferred) = (unconstrained.keyed.is_none(), f64::from(path.preferred_clearance));
        Steering {
            up: unconstrained.up,
            max_slope: path.max_climb.filter(|&climb| climb < FRAC_PI_2).map(|climb| f64::from(climb).tan()),
            preferred_radius: (preferred > self.context.clearance()).then_some(radius + preferred),
            faces_along,
            stays_level: faces_along && path.frames == Frames::Level,
        }
    }

    fn verifier(&self) -> ClearanceVerifier<'_> {
        let unconstrained = self.context.unconstrained;
        ClearanceVerifier {
            scene: self.scene,
            hull: self.hull,
            clearance: self.context.clearance(),
            nodes: &unconstrained.free.nodes,
        }
    }

    async fn verify_detour(&self, detour: &DetourSolver<'_>) -> Result<Verdict, AvoidFailure> {
        self.bake_and_verify(Some(detour.curve().correction()), detour.curve().report, f64::MAX).await
    }

    /// Every motion round obstacles comes from here. The tables' rotation errs by `max_angle` at most.
    pub async fn bake_and_verify(
        &self,
        correction: Option<Correction>,
        report: SolverReport,
        max_angle: f64,
    ) -> Result<Verdict, AvoidFailure> {
        let mut accuracy = self.context.path.accuracy;
        accuracy.angle = accuracy.angle.min(max_angle as f32);
        let baked = self.context.bake_within(accuracy, correction, report).await?;
        if let Some(max_climb) = self.context.path.max_climb
            && let steep = spans_too_steep(&baked.tables, self.context.unconstrained.up, max_climb.into())
            && !steep.is_empty()
        {
            return Ok(Err(steep));
        }
        Ok(self.verifier().verify(&baked).await.map(|least_gap| BakedMotion { least_gap, ..baked }))
    }

    pub fn error(&self, blocked: &BlockedSpan) -> AvoidFailure {
        let (from, to) = self.context.schedule.knots_of(blocked.span);
        let no_way_past = |index: usize| PathError::NoWayThrough { from, to, obstacle: self.candidates.id(index) };

        match (blocked.cause, blocked.collider) {
            (Blockage::NoWay { place, radius }, tightest) if let Some(index) = place.obstacle.or(tightest) => {
                let position = (self.context.surroundings.stretch.inverse() * place.position).as_vec3();
                let [width, needed_width] = [place.room, radius].map(|radius| 2.0 * radius as f32);
                let bottleneck = Bottleneck { position, width, needed_width, pose: None, contact: None };
                AvoidFailure { error: no_way_past(index), bottleneck: Some(bottleneck.into()) }
            }
            (Blockage::TooSteep, _) => PathError::TooSteep { from, to }.into(),
            (_, Some(index)) if self.context.path.surface.is_some() => no_way_past(index).into(),
            (_, Some(index)) => PathError::SearchLimit { from, to, obstacle: self.candidates.id(index) }.into(),
            (_, None) => self.context.schedule.unstable(blocked.span).into(),
        }
    }

    /// What of the body's pose a node fixes.
    pub fn hold_of(&self, node: usize) -> NodeHold {
        let SolveContext { path, schedule, unconstrained, .. } = self.context;
        match (unconstrained.free.nodes[node].is_pinned(), keyed_knot(path, schedule, node)) {
            (true, Some(_)) => NodeHold::Pose,
            (true, None) => NodeHold::Origin,
            (false, _) => NodeHold::Nothing,
        }
    }

    /// Checks the knots that cannot move, each with the outline that its hold gives, if any.
    fn check_knots(
        &self,
        motion: &Motion,
        outline: impl Fn(NodeHold) -> Option<KnotOutline>,
    ) -> Result<(), AvoidFailure> {
        for node in 0..self.context.unconstrained.free.nodes.len() {
            let outline = Some(self.hold_of(node)).filter(|&hold| hold != NodeHold::Nothing).and_then(&outline);
            if let Some(collider) = outline.and_then(|outline| self.collider_at_node(motion, node, outline)) {
                return Err(self.knot_error(node, collider));
            }
        }
        Ok(())
    }

    pub fn knot_error(&self, node: usize, collider: &Collider) -> AvoidFailure {
        let fault = match self.candidates.id(collider.index) {
            ObstacleId::Region => KnotFault::OutsideRegion,
            obstacle if collider.is_occlusion() => KnotFault::ViewBlocked(obstacle),
            obstacle => KnotFault::InObstacle(obstacle),
        };
        PathError::Knot { knot: self.context.schedule.nodes[node].first_knot, fault }.into()
    }

    pub fn collider_at_node(&self, motion: &Motion, node: usize, outline: KnotOutline) -> Option<&'a Collider> {
        let (span, u) = self.context.unconstrained.free.place_of_node(node);
        self.collider_at(motion.pivot_pose(span, u), motion.trajectory.lengths[span], outline)
    }

    /// The collider that the body is too near at an end of a span. Solid ones come first, and then the first in the list.
    pub fn collider_at(&self, pose: RigidMotion, span_length: f64, outline: KnotOutline) -> Option<&'a Collider> {
        let (RigidMotion { translation: pivot, rotation }, clearance) = (pose, self.context.clearance());
        let required = clearance - KNOT_LEEWAY * self.verifier().leeway(pivot, span_length);
        let max_gap = required + self.hull.outer_radius + SPARE_RANGE;

        let is_too_near = |collider: &&Collider| {
            let (gap, is_nested) = match outline {
                KnotOutline::Ball { radius } => {
                    (collider.distance(pivot, max_gap).distance - collider.if_solid(radius), collider.encloses(pivot))
                }
                KnotOutline::TrueShape => (
                    self.hull.contact(pivot, rotation, collider, max_gap).gap,
                    self.hull.is_nested_with(pose, collider),
                ),
            };
            gap <= 0.0 || gap < collider.if_solid(required) || is_nested
        };
        let near = self.scene.near(bounding_box([pivot]).grown(self.hull.outer_radius + clearance));
        near.filter(is_too_near).min_by_key(|collider| (collider.is_occlusion(), collider.index))
    }
}
