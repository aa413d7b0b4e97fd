//! Takes a body through its obstacles by its true shape.
//!
//! A ball's detour is the *guide*. A search over poses near that finds a way for each span, and the optimiser makes the
//! ways smooth. The first ball lies within the body, so it misses no opening. If the body cannot follow it, the next
//! is larger and leaves the small openings alone. If none will do, it all runs again with more patience.

use std::sync::Arc;

use bevy::math::{DVec3, Isometry3d};

use super::avoider::{AvoidFailure, KnotOutline, ObstacleAvoider};
use crate::geometry::BodyInScene;
use crate::math::RigidMotion;
use crate::optimize::{Blockage, BlockedSpan, DetourSolver, NodeHold, RigidBodyOptimizer, RigidProblem, SpanSamples};
use crate::path::model::Bottleneck;
use crate::path::pipeline::context::{BakedMotion, BodyWarmStart, ShotWarmStart};
use crate::path::pipeline::motion::Motion;
use crate::planning::{PoseSpace, PoseWay, StuckPose, fitted_pose, search_poses};

/// The work after which a search that gets no further gives up, in each round. The usual gap takes under 30,000.
const PATIENCE: [usize; 3] = [150_000, 400_000, 1_200_000];

/// Each guide's ball is this many times the last, and at least `SMALL_GUIDE` of the outer radius. That is also the first
/// where the pivot is outside the body, since the map of free space is slow for a far smaller ball.
const GUIDE_GROWTH: f64 = 2.0;
const SMALL_GUIDE: f64 = 0.1;

/// The poses of a guide are about this many outer radii apart, and a span has at least and at most so many steps.
const GUIDE_STEP: f64 = 0.3;
const LEAST_STEPS: usize = 16;
const MAX_GUIDE_STEPS: usize = 4096;

/// The optimiser starts with a sample for each so many radians that a span turns by, at least.
const LONGEST_TURN: f64 = 0.15;

/// How often a motion is verified before its way is dropped.
const PROOF_ATTEMPTS: u32 = 3;

/// An earlier motion is kept while its energy is within this factor of what it was when it was searched for.
const MAX_ENERGY_DRIFT: f64 = 2.0;

/// The motion of the body along a ball's detour.
struct BodyGuide {
    radius: f64,
    motion: Motion,
    /// `None` if the ball has no detour, so that the guide is the free motion.
    samples: Option<Vec<SpanSamples>>,
}

impl BodyGuide {
    fn pose(&self, span: usize, u: f64) -> RigidMotion {
        self.motion.pivot_pose(span, u)
    }
}

/// Why a guide gave no motion.
enum BodySetback {
    Stuck { span: usize, stuck: StuckPose },
    Unproved(BlockedSpan),
    Final(AvoidFailure),
}

impl From<AvoidFailure> for BodySetback {
    fn from(failure: AvoidFailure) -> Self {
        Self::Final(failure)
    }
}

pub(super) struct BodyAvoider<'a> {
    pub avoider: &'a ObstacleAvoider<'a>,
    /// The motion as it was drawn.
    pub untouched: &'a Motion,
}

impl BodyAvoider<'_> {
    pub async fn solve(&self, earlier: &ShotWarmStart) -> Result<(BakedMotion, ShotWarmStart), AvoidFailure> {
        if let Some(resumed) = self.resume(earlier).await {
            return Ok(resumed);
        }

        let hull = self.avoider.hull;
        let first_radius = if hull.holds_pivot() { hull.inner_radius } else { SMALL_GUIDE * hull.outer_radius };
        let mut guides = vec![match self.guide(first_radius, earlier.ball.as_deref()).await {
            Ok(guide) => guide,
            Err(blocked) if hull.holds_pivot() && !matches!(blocked.cause, Blockage::Unresolved) => {
                return Err(self.failure_without_way(&blocked).await);
            }
            Err(_) => self.free_guide(first_radius),
        }];

        let (mut first_setback, mut seed) = (None, 0);
        for patience in PATIENCE {
            let mut index = 0;
            while index < guides.len() {
                seed += 1;
                match self.follow(&guides[index], patience, seed).await {
                    Ok(solved) => return Ok(solved),
                    Err(BodySetback::Final(failure)) => return Err(failure),
                    Err(setback) => _ = first_setback.get_or_insert(setback),
                }
                if patience == PATIENCE[0] {
                    guides.extend(self.wider_guide(&guides[index]).await);
                }
                index += 1;
            }
        }
        Err(self.failure(first_setback.expect("the first round has a guide")))
    }

    fn space(&self) -> PoseSpace<'_> {
        let ObstacleAvoider { context, scene, hull, curve, .. } = self.avoider;
        let body = BodyInScene { hull, scene, clearance: context.clearance() };
        PoseSpace { body, up: context.unconstrained.up, plane_normal: curve.plane_normal() }
    }

    fn free_guide(&self, radius: f64) -> BodyGuide {
        BodyGuide { radius, motion: self.avoider.context.motion(None), samples: None }
    }

    /// The guide of a ball of this radius. It leaves a knot where it has no room.
    async fn guide(&self, radius: f64, earlier: Option<&[SpanSamples]>) -> Result<BodyGuide, BlockedSpan> {
        let ObstacleAvoider { context, scene, routes, curve, .. } = *self.avoider;
        let mut free = context.unconstrained.free.clone();
        for node in 0..free.nodes.len() {
            if self.avoider.collider_at_node(self.untouched, node, KnotOutline::Ball { radius }).is_some() {
                let duration = free.spans[free.place_of_node(node).0].duration;
                free.nodes[node].spring.get_or_insert(free.energy.stiffness(duration));
            }
        }

        let steering = self.avoider.steering(radius);
        let mut detour = DetourSolver::new(curve.along(&free), scene, routes, radius + context.clearance(), steering);
        detour.solve(earlier).await?;
        let motion = context.motion(Some(detour.curve().correction()));
        Ok(BodyGuide { radius, motion, samples: Some(detour.into_samples()) })
    }

    /// The guide of the next larger ball that goes another way than the `last`, if any does.
    async fn wider_guide(&self, last: &BodyGuide) -> Option<BodyGuide> {
        let (outer, mut radius) = (self.avoider.hull.outer_radius, last.radius);
        while radius < outer && last.samples.is_some() {
            radius = (GUIDE_GROWTH * radius).clamp(SMALL_GUIDE * outer, outer);
            let guide = self.guide(radius, last.samples.as_deref()).await.ok()?;
            let strays = |span: usize| {
                let places = (0..LEAST_STEPS).map(|step| step as f64 / LEAST_STEPS as f64);
                places
                    .into_iter()
                    .any(|u| guide.pose(span, u).translation.distance(last.pose(span, u).translation) > outer)
            };
            if (0..last.motion.trajectory.spans()).any(strays) {
                return Some(guide);
            }
        }
        None
    }

    /// What is held at a fraction of a span. A body that stands still throughout one stays at its knot.
    fn hold_at(&self, span: usize, u: f64) -> NodeHold {
        let (context, trajectory) = (self.avoider.context, &self.untouched.trajectory);
        let node = if u.fract() == 0.0 {
            (span + u as usize) % context.unconstrained.free.nodes.len()
        } else if trajectory.is_still(span) && !trajectory.turns_on_keys(span) {
            span
        } else {
            return NodeHold::Nothing;
        };
        self.avoider.hold_of(node)
    }

    /// The pose to keep nearest to. A guide that was steered gives the position too.
    fn reference(&self, guide: &BodyGuide, span: usize, u: f64) -> RigidMotion {
        let on_guide = guide.pose(span, u);
        if self.avoider.steering(0.0).has_options() && self.hold_at(span, u) == NodeHold::Nothing {
            return on_guide;
        }
        RigidMotion { translation: self.untouched.trajectory.pivot_jet(span, u)[0], ..on_guide }
    }

    /// The body's pose at each node, turned and moved to fit as far as the knot allows.
    async fn node_poses(&self, guide: &BodyGuide, seed: u64) -> Result<Vec<RigidMotion>, AvoidFailure> {
        let (context, mut poses) = (self.avoider.context, Vec::new());
        for node in 0..context.unconstrained.free.nodes.len() {
            let (span, u) = context.unconstrained.free.place_of_node(node);
            let hold = self.avoider.hold_of(node);
            let wanted = if hold == NodeHold::Nothing { guide.pose(span, u) } else { self.reference(guide, span, u) };
            let Some(collider) =
                self.avoider.collider_at(wanted, self.untouched.trajectory.lengths[span], KnotOutline::TrueShape)
            else {
                poses.push(wanted);
                continue;
            };
            let fitted = fitted_pose(self.space(), wanted, hold == NodeHold::Nothing, seed).await;
            poses.push(fitted.ok_or_else(|| self.avoider.knot_error(node, collider))?);
        }
        Ok(poses)
    }

    /// A guide's poses at even times along a span.
    fn guide_way(&self, guide: &BodyGuide, span: usize) -> PoseWay {
        let radius = self.avoider.hull.outer_radius;
        let in_steps = |steps: usize| {
            PoseWay::new((0..=steps).map(|step| guide.pose(span, step as f64 / steps as f64)).collect(), radius)
        };
        let least = guide.motion.trajectory.pieces(span).max(LEAST_STEPS);
        in_steps(((in_steps(least).length() / (GUIDE_STEP * radius)) as usize).min(MAX_GUIDE_STEPS).max(least))
    }

    /// Searches for a way near a guide, and makes that smooth.
    async fn follow(
        &self,
        guide: &BodyGuide,
        patience: usize,
        seed: u64,
    ) -> Result<(BakedMotion, ShotWarmStart), BodySetback> {
        let nodes = self.node_poses(guide, seed).await?;
        let (mut ways, mut steps) = (Vec::new(), Vec::new());
        for span in 0..guide.motion.trajectory.spans() {
            let (along, ends) = (self.guide_way(guide, span), [nodes[span], nodes[(span + 1) % nodes.len()]]);
            let way = search_poses(self.space(), &along, ends, patience, seed).await;
            let way = way.map_err(|stuck| BodySetback::Stuck { span, stuck })?;
            steps.push(
                ((way.turn() / LONGEST_TURN) as usize).max(guide.motion.trajectory.pieces(span)).max(LEAST_STEPS),
            );
            ways.push((way, along));
        }

        // The way is timed as its guide is, which slows down for bends and comes to rest where the path does.
        self.smooth(guide, steps, &|span, u| ways[span].0.at(ways[span].1.progress_at(u)), None).await
    }

    /// The earlier motion, adjusted, if that is still clear and about as good.
    async fn resume(&self, earlier: &ShotWarmStart) -> Option<(BakedMotion, ShotWarmStart)> {
        let spans = self.untouched.trajectory.spans();
        let body = earlier.body.as_ref().filter(|body| body.motion.trajectory.spans() == spans)?;
        let guide = match earlier.ball.as_deref() {
            Some(samples) => self.guide(body.guide_radius, Some(samples)).await.ok()?,
            None => self.free_guide(body.guide_radius),
        };

        // It keeps its offset from the motion as it is drawn.
        let was_drawn = body.motion.without_correction();
        let pose_at = |span: usize, u: f64| {
            let [was, then, now] = [&*body.motion, &was_drawn, self.untouched].map(|own| own.pivot_pose(span, u));
            let rotation = (was.rotation * then.rotation.conjugate() * now.rotation).normalize();
            RigidMotion { translation: was.translation + (now.translation - then.translation), rotation }
        };
        let steps = (0..spans).map(|span| body.motion.trajectory.pieces(span)).collect();
        self.smooth(&guide, steps, &pose_at, Some(body.energy_when_searched)).await.ok()
    }

    /// Lowers the energy of a first motion, and proves the result clear.
    async fn smooth(
        &self,
        guide: &BodyGuide,
        steps: Vec<usize>,
        pose_at: &(dyn Fn(usize, f64) -> RigidMotion + Sync),
        energy_when_searched: Option<f64>,
    ) -> Result<(BakedMotion, ShotWarmStart), BodySetback> {
        let unconstrained = self.avoider.context.unconstrained;
        let problem = RigidProblem {
            space: self.space(),
            free: &unconstrained.free,
            reference: &|span, u| self.reference(guide, span, u),
            hold: &|span, u| self.hold_at(span, u),
            faces_along: unconstrained.keyed.is_none(),
        };
        let may_refine = energy_when_searched.is_none();
        let mut optimizer =
            RigidBodyOptimizer::new(problem, steps, pose_at, may_refine).await.map_err(BodySetback::Unproved)?;

        let mut blocked = BlockedSpan { span: 0, collider: None, cause: Blockage::Unresolved };
        for _ in 0..PROOF_ATTEMPTS {
            optimizer.settle().await;
            let energy_when_searched = energy_when_searched.unwrap_or(optimizer.energy);
            if optimizer.energy > MAX_ENERGY_DRIFT * energy_when_searched {
                break;
            }

            let (correction, max_swing) = (optimizer.correction(), optimizer.max_table_error());
            let verdict = self.avoider.bake_and_verify(Some(correction.clone()), optimizer.report, max_swing).await?;
            match verdict {
                Ok(baked) => {
                    let motion = Arc::new(self.avoider.context.motion(Some(correction)));
                    let body = Some(BodyWarmStart { motion, guide_radius: guide.radius, energy_when_searched });
                    return Ok((
                        baked,
                        ShotWarmStart { ball: guide.samples.clone(), body, ..ShotWarmStart::default() },
                    ));
                }
                Err(failures) => blocked = failures[0].clone(),
            }
            optimizer.widen_margins();
        }
        Err(BodySetback::Unproved(blocked))
    }

    /// The error if not even the ball within the body has a way. The body is led to where that is stuck, for its pose.
    async fn failure_without_way(&self, blocked: &BlockedSpan) -> AvoidFailure {
        let mut failure = self.avoider.error(blocked);
        let (Blockage::NoWay { place, .. }, Some(bottleneck)) = (blocked.cause, &mut failure.bottleneck) else {
            return failure;
        };
        let radius = 0.5 * place.room - self.avoider.context.clearance();
        let through = if place.room > 0.0 { self.guide(radius, None).await.ok() } else { None };
        if let Err(BodySetback::Stuck { stuck, .. }) = self.follow(&through.unwrap_or(self.free_guide(0.0)), 0, 0).await
        {
            let Bottleneck { pose, contact, .. } = self.bottleneck_at(&stuck);
            (bottleneck.pose, bottleneck.contact) = (pose, contact);
        }
        failure
    }

    fn failure(&self, setback: BodySetback) -> AvoidFailure {
        match setback {
            BodySetback::Stuck { span, stuck } => {
                let nearest = || self.avoider.scene.slack(stuck.pose.translation, 0.0, f64::MAX).1.map(|own| own.index);
                let collider = stuck.contact.map(|contact| contact.collider).or_else(nearest);
                let failure = self.avoider.error(&BlockedSpan { span, collider, cause: Blockage::Unresolved });
                AvoidFailure { bottleneck: Some(self.bottleneck_at(&stuck).into()), ..failure }
            }
            BodySetback::Unproved(blocked) => self.avoider.error(&blocked),
            BodySetback::Final(failure) => failure,
        }
    }

    fn bottleneck_at(&self, StuckPose { pose, contact }: &StuckPose) -> Bottleneck {
        let ObstacleAvoider { context, hull, .. } = self.avoider;
        let in_path = |point: DVec3| (context.surroundings.stretch.inverse() * point).as_vec3();
        let on_obstacle = contact.map(|own| own.lever_arm - own.normal * (own.slack + context.clearance()));
        let contact = in_path(pose.translation + on_obstacle.unwrap_or_default());
        let pose = Isometry3d::new(in_path(pose.apply(-hull.pivot)), pose.rotation.as_quat());
        Bottleneck { position: contact, width: 0.0, needed_width: 0.0, pose: Some(pose), contact: Some(contact) }
    }
}
