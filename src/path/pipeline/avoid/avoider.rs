//! Finds a detour among a given set of obstacles, and proves it.
//!
//! A motion that is clear as it was drawn is left alone. A point or a ball takes one detour. A body with a true shape
//! lies between two balls, and each gives it a way to start from: round everything with its *outer* ball, or through
//! narrow places with its *inner* one, from which it then has to be grown.

use std::f32::consts::FRAC_PI_2;

use super::candidates::Candidates;
use super::climb::spans_too_steep;
use crate::geometry::{AabbExt, Body, Collider, Hull, Scene, bounding_box};
use crate::math::sort_by_number;
use crate::optimize::{
    Blockage, BlockedSpan, BodyInScene, Correction, DetourSolver, DiscreteCurve, RigidBodyOptimizer, RouteFinder,
    SolverReport, Steering,
};
use crate::path::model::{Bottleneck, Frames, KnotFault, ObstacleId, PathError};
use crate::path::pipeline::context::{BakedMotion, ShotWarmStart, SolveContext};
use crate::path::pipeline::motion::Motion;
use crate::path::pipeline::verify::ClearanceVerifier;

/// How often a ball's detour is tightened before it counts as blocked. That takes 16 steps a span to the most, 128,
/// and then widens the margin three more times.
const BALL_TIGHTENINGS: u32 = 6;

/// How often a body's motion is verified before the next way is tried. Each try costs far more than a ball's.
const RIGID_ATTEMPTS: u32 = 3;

/// The inner ball has gone another way than the outer one if their routes are further apart than this many times the
/// difference of their radii. On the same side of everything they differ by about that difference.
const DIFFERENT_ROUTE: f64 = 1.5;

/// The balls that guide a search over poses grow by this factor from the inner one, but at once to this share of the outer.
const GUIDE_GROWTH: f64 = 2.0;
const LEAST_LARGER_GUIDE: f64 = 0.2;

/// The share of the verifier's leeway that a knot itself may use. The rest is for the tables' error beside it.
const KNOT_LEEWAY: f64 = 0.5;

/// A length that is added to the range of a knot's queries, so that a gap at the limit of the range counts as clear.
const SPARE_RANGE: f64 = 1.0;

/// A baked motion that is proved clear, or else the spans that are not.
type Verdict = Result<BakedMotion, Vec<BlockedSpan>>;

/// Why there is no motion.
pub(super) struct AvoidFailure {
    pub error: PathError,
    pub bottleneck: Option<Bottleneck>,
}

impl From<PathError> for AvoidFailure {
    fn from(error: PathError) -> Self {
        Self { error, bottleneck: None }
    }
}

/// What stands for the body when its knots are checked.
#[derive(Clone, Copy)]
enum KnotOutline {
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
    /// The motion, and the detour from which a later solve can start.
    pub async fn solve(&self, earlier: &ShotWarmStart) -> Result<(BakedMotion, ShotWarmStart), AvoidFailure> {
        let path = self.context.path;
        let on_surface = path.surface.is_some();
        let untouched = self.context.motion(on_surface.then(|| self.curve.correction()));

        // Without rotation keys a detour changes which way the body faces at its knots, so only its inner ball is sure.
        let is_keyed = self.context.unconstrained.keyed.is_some();
        let outline =
            if is_keyed { KnotOutline::TrueShape } else { KnotOutline::Ball { radius: self.hull.inner_radius } };
        self.check_knots(&untouched, outline)?;

        let inner = self.detour_solver(self.hull.inner_radius);
        if inner.looks_clear()
            && !inner.wants_steering()
            && let Ok(baked) = self.bake_and_verify(untouched.trajectory.correction.clone(), self.curve.report).await?
        {
            return Ok((baked, ShotWarmStart::default()));
        }

        match &path.body {
            Some(body) if !self.hull.is_ball() && !on_surface => {
                self.solve_as_rigid(body, inner, &untouched, earlier).await
            }
            _ => {
                self.check_knots(&untouched, self.outer_ball())?;
                let outer = if self.hull.is_ball() { inner } else { self.detour_solver(self.hull.outer_radius) };
                self.solve_as_ball(outer, earlier).await
            }
        }
    }

    /// Takes the outer ball round everything.
    async fn solve_as_ball(
        &self,
        detour: DetourSolver<'_>,
        earlier: &ShotWarmStart,
    ) -> Result<(BakedMotion, ShotWarmStart), AvoidFailure> {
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

    async fn solve_as_rigid(
        &self,
        body: &'a Body,
        mut inner: DetourSolver<'a>,
        untouched: &Motion,
        earlier: &ShotWarmStart,
    ) -> Result<(BakedMotion, ShotWarmStart), AvoidFailure> {
        // Where the inner ball cannot pass, the body cannot.
        inner.solve(earlier.ball.as_deref()).await.map_err(|blocked| self.error(&blocked))?;
        let mut warm_start = ShotWarmStart { ball: Some(inner.curve().spans.clone()), ..ShotWarmStart::default() };
        let mut last_failure = None;

        // First choice: the earlier motion, adjusted.
        if let Some(earlier) = &earlier.rigid {
            let mut resumed = self.rigid_optimizer(body, &inner);
            if resumed.start_from(earlier).await
                && let Some(baked) = self.prove_rigid(resumed, &mut warm_start, &mut last_failure).await?
            {
                return Ok((baked, warm_start));
            }
        }

        // Second: the better of the ways that the two balls show.
        let outer = self.outer_route(untouched).await;
        for way in self.rigid_ways(body, untouched, &inner, outer.as_ref()).await {
            if let Some(baked) = self.prove_rigid(way, &mut warm_start, &mut last_failure).await? {
                return Ok((baked, warm_start));
            }
        }

        // Third: a way that is searched for. If the inner ball went through a slot that is too small, a larger one may not.
        let radii = std::iter::successors(Some(self.hull.inner_radius), |radius| Some(self.next_guide_radius(*radius)));
        for radius in radii.take_while(|&radius| radius < self.hull.outer_radius && outer.is_none()) {
            if let Some(way) = self.searched_way(body, untouched, radius).await
                && let Some(baked) = self.prove_rigid(way, &mut warm_start, &mut last_failure).await?
            {
                return Ok((baked, warm_start));
            }
        }
        if outer.is_none()
            && let mut way = self.rigid_optimizer(body, &inner)
            && way.grow_with_other_leans().await
            && let Some(baked) = self.prove_rigid(way, &mut warm_start, &mut last_failure).await?
        {
            return Ok((baked, warm_start));
        }

        // Last: a ball's own route, with no extra turning.
        if outer.is_some() {
            let (baked, _) =
                self.solve_as_ball(self.detour_solver(self.hull.outer_radius), &ShotWarmStart::default()).await?;
            return Ok((baked, warm_start));
        }
        self.check_knots(untouched, KnotOutline::TrueShape)?;
        match self.verify_detour(&inner).await? {
            Ok(baked) => Ok((baked, warm_start)),
            Err(failures) => Err(self.error(last_failure.as_ref().unwrap_or(&failures[0]))),
        }
    }

    /// The outer ball's detour, if it has one.
    async fn outer_route(&self, untouched: &Motion) -> Option<DetourSolver<'a>> {
        self.check_knots(untouched, self.outer_ball()).ok()?;
        let mut outer = self.detour_solver(self.hull.outer_radius);
        outer.solve(None).await.ok()?;
        Some(outer)
    }

    /// The body's motions that start from the balls' routes and get through, least energy first.
    async fn rigid_ways(
        &self,
        body: &'a Body,
        untouched: &Motion,
        inner: &DetourSolver<'a>,
        outer: Option<&DetourSolver<'a>>,
    ) -> Vec<RigidBodyOptimizer<'a>> {
        let mut ways = Vec::new();
        if let Some(mut round) = outer.map(|outer| self.rigid_optimizer(body, outer))
            && round.settle().await
        {
            ways.push(round);
        }

        // Growing is slow, and only pays if the inner ball went somewhere else.
        let same_route = DIFFERENT_ROUTE * (self.hull.outer_radius - self.hull.inner_radius);
        if ways.first().is_none_or(|way| way.distance_from(inner.curve()) > same_route) {
            let mut through = self.rigid_optimizer(body, inner);
            if through.grow().await {
                ways.push(through);
            } else if outer.is_some() {
                // The way through may still cost less than the way round.
                ways.extend(self.searched_way(body, untouched, self.hull.inner_radius).await);
            }
        }
        sort_by_number(&mut ways, |way| way.energy);
        ways
    }

    fn next_guide_radius(&self, radius: f64) -> f64 {
        (GUIDE_GROWTH * radius).max(LEAST_LARGER_GUIDE * self.hull.outer_radius)
    }

    /// A motion that is searched for along the route of a ball of this radius, which takes the middle of each door.
    async fn searched_way(&self, body: &'a Body, untouched: &Motion, radius: f64) -> Option<RigidBodyOptimizer<'a>> {
        self.check_knots(untouched, KnotOutline::Ball { radius }).ok()?;
        let (steering, clearance) = (self.steering(radius), self.context.clearance());
        let preferred_radius = steering.preferred_radius.unwrap_or(0.0).max(self.hull.outer_radius + clearance);
        let steering = Steering { preferred_radius: Some(preferred_radius), ..steering };

        let mut guide = DetourSolver::new(self.curve.clone(), self.scene, self.routes, radius + clearance, steering);
        guide.solve(None).await.ok()?;
        let motion = self.context.motion(Some(guide.curve().correction()));
        RigidBodyOptimizer::searched(
            self.setting(body),
            guide.curve(),
            &|span, u| motion.rotation_at(span, u),
            steering.up,
        )
        .await
    }

    /// Tightens a body's motion until it is proved clear, and then notes it in `warm_start`. Or else notes what failed.
    async fn prove_rigid(
        &self,
        mut way: RigidBodyOptimizer<'_>,
        warm_start: &mut ShotWarmStart,
        last_failure: &mut Option<BlockedSpan>,
    ) -> Result<Option<BakedMotion>, AvoidFailure> {
        for _ in 0..RIGID_ATTEMPTS {
            match self.bake_and_verify(Some(way.correction()), way.report).await? {
                Ok(baked) => {
                    warm_start.rigid = Some(way.warm_start());
                    return Ok(Some(baked));
                }
                Err(failures) => {
                    way.tighten(&failures).await;
                    *last_failure = failures.into_iter().next();
                }
            }
        }
        Ok(None)
    }

    fn outer_ball(&self) -> KnotOutline {
        KnotOutline::Ball { radius: self.hull.outer_radius }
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
    fn steering(&self, radius: f64) -> Steering {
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

    fn setting(&self, body: &'a Body) -> BodyInScene<'a> {
        let (pivot, clearance) = (self.context.unconstrained.pivot, self.context.clearance());
        BodyInScene { body, pivot, scene: self.scene, clearance, keeps_to_route: self.steering(0.0).has_options() }
    }

    /// The body on a ball's route, turned as it would be there.
    fn rigid_optimizer(&self, body: &'a Body, route: &DetourSolver<'a>) -> RigidBodyOptimizer<'a> {
        let motion = self.context.motion(Some(route.curve().correction()));
        RigidBodyOptimizer::new(self.setting(body), route.curve(), &|span, u| motion.rotation_at(span, u))
    }

    fn verifier(&self) -> ClearanceVerifier<'_> {
        let unconstrained = self.context.unconstrained;
        ClearanceVerifier {
            scene: self.scene,
            hull: self.hull,
            pivot: unconstrained.pivot,
            clearance: self.context.clearance(),
            nodes: &unconstrained.free.nodes,
        }
    }

    async fn verify_detour(&self, detour: &DetourSolver<'_>) -> Result<Verdict, AvoidFailure> {
        self.bake_and_verify(Some(detour.curve().correction()), detour.curve().report).await
    }

    /// Every motion that this file returns comes from here.
    async fn bake_and_verify(
        &self,
        correction: Option<Correction>,
        report: SolverReport,
    ) -> Result<Verdict, AvoidFailure> {
        let baked = self.context.bake(correction, report).await?;
        if let Some(max_climb) = self.context.path.max_climb
            && let steep = spans_too_steep(&baked.tables, self.context.unconstrained.up, max_climb.into())
            && !steep.is_empty()
        {
            return Ok(Err(steep));
        }
        Ok(self.verifier().verify(&baked.tables).await.map(|least_gap| BakedMotion { least_gap, ..baked }))
    }

    fn error(&self, blocked: &BlockedSpan) -> AvoidFailure {
        let (from, to) = self.context.schedule.knots_of(blocked.span);
        let no_way_past = |index: usize| PathError::NoWayThrough { from, to, obstacle: self.candidates.id(index) };

        match (blocked.cause, blocked.collider) {
            (Blockage::NoWay { place, radius }, tightest) if let Some(index) = place.obstacle.or(tightest) => {
                let position = (self.context.surroundings.stretch.inverse() * place.position).as_vec3();
                let bottleneck =
                    Bottleneck { position, width: 2.0 * place.room as f32, needed_width: 2.0 * radius as f32 };
                AvoidFailure { error: no_way_past(index), bottleneck: Some(bottleneck) }
            }
            (Blockage::TooSteep, _) => PathError::TooSteep { from, to }.into(),
            (_, Some(index)) if self.context.path.surface.is_some() => no_way_past(index).into(),
            (_, Some(index)) => PathError::SearchLimit { from, to, obstacle: self.candidates.id(index) }.into(),
            (_, None) => self.context.schedule.unstable(blocked.span).into(),
        }
    }

    /// Checks the knots that cannot move, which no detour could mend.
    fn check_knots(&self, motion: &Motion, outline: KnotOutline) -> Result<(), AvoidFailure> {
        let nodes = &self.context.unconstrained.free.nodes;
        for node in (0..nodes.len()).filter(|&node| nodes[node].is_pinned()) {
            let Some(collider) = self.collider_at_node(motion, node, outline) else { continue };
            let fault = match self.candidates.id(collider.index) {
                ObstacleId::Region => KnotFault::OutsideRegion,
                obstacle if collider.is_occlusion() => KnotFault::ViewBlocked(obstacle),
                obstacle => KnotFault::InObstacle(obstacle),
            };
            return Err(PathError::Knot { knot: self.context.schedule.nodes[node].first_knot, fault }.into());
        }
        Ok(())
    }

    /// The collider that the body is too near at a node. Solid ones come first, and then the first in the list.
    fn collider_at_node(&self, motion: &Motion, node: usize, outline: KnotOutline) -> Option<&'a Collider> {
        let (span, u) = self.context.unconstrained.free.place_of_node(node);
        let (pivot, rotation) = (motion.trajectory.pivot_jet(span, u)[0], motion.rotation_at(span, u));
        let clearance = self.context.clearance();
        let required = clearance - KNOT_LEEWAY * self.verifier().leeway(pivot, motion.trajectory.lengths[span]);
        let max_gap = required + self.hull.outer_radius + SPARE_RANGE;

        let is_too_near = |collider: &&Collider| {
            let gap = match outline {
                KnotOutline::Ball { radius } => collider.distance(pivot, max_gap).distance - collider.if_solid(radius),
                KnotOutline::TrueShape => self.hull.contact(pivot, rotation, collider, max_gap).gap,
            };
            gap <= 0.0 || gap < collider.if_solid(required) || collider.encloses(pivot)
        };
        let near = self.scene.near(bounding_box([pivot]).grown(self.hull.outer_radius + clearance));
        near.filter(is_too_near).min_by_key(|collider| (collider.is_occlusion(), collider.index))
    }
}
