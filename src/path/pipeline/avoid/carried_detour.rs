//! Takes a motion that is clear of all that stands still round the obstacles that move, and proves it.
//!
//! That motion is the reference of a departure, which is pinned at the knots. The result is baked and verified against
//! both kinds of obstacle, and solved again with more margin for as long as that fails.

use std::sync::Arc;

use bevy::utils::default;

use super::broad_phase::region_of_tables;
use super::candidates::Candidates;
use super::climb::spans_too_steep;
use crate::geometry::{AabbExt, Hull, Manifold, Scene};
use crate::math::RigidMotion;
use crate::optimize::{
    BumpShape, DepartureProblem, DepartureWeights, DiscreteCurve, Hazard, HazardKind, MotionLimits, OffsetSpline, Pin,
    Reference, ReferenceSample, RepairEffort, SAMPLES_PER_STEP, WorkMeter,
};
use crate::path::model::{KnotFault, PathError};
use crate::path::pipeline::carried::CarriedCollider;
use crate::path::pipeline::context::{BakedMotion, ShotWarmStart, SolveContext};
use crate::path::pipeline::motion::Motion;
use crate::path::pipeline::verify::{ClearanceVerifier, NO_GAP};
use crate::path::pipeline::verify_carried::{CarriedContact, CarriedVerifier};

/// The departure's steps for a span of average length, at least and at most. More would make its equations ill-conditioned.
const FEWEST_STEPS: f64 = 16.0;
const MOST_STEPS: f64 = 256.0;

/// The most steps in all, which bounds the time.
const MOST_STEPS_IN_ALL: f64 = 8192.0;

/// The first margin, as a share of the scale. It doubles with each attempt.
const FIRST_MARGIN: f64 = 0.02;
const ATTEMPTS: i32 = 6;

/// From this attempt on, a body counts as its outer ball. Its frames may turn it another way after each detour.
const FIRST_ATTEMPT_AS_BALL: i32 = 4;

/// The scale is at least this share of the way that is travelled in a span, for a point among obstacles with no thickness.
const LEAST_SCALE: f64 = 0.01;

/// It may go this many times as fast as drawn, to make up for a wait.
const TOP_TEMPO: f64 = 4.0;

/// What stands still is looked at within this share of the path's size, and this many scales.
const BORDER_SHARE: f64 = 0.5;
const BORDER_SCALES: f64 = 8.0;

/// A hidden subject costs as much as lacking this many scales of room, and the view keeps this margin in scales.
const HIDDEN_SCALES: f64 = 0.5;
const SIGHT_MARGIN: f64 = 0.1;

/// A bump from knot to knot has the least energy. A short one may fit where that does not.
const SHAPES: &[BumpShape] = &[
    BumpShape { rise: MOST_STEPS_IN_ALL, hold: 2.0, fall: MOST_STEPS_IN_ALL },
    BumpShape { rise: 12.0, hold: 4.0, fall: 12.0 },
];
const SEARCH: RepairEffort = RepairEffort { shapes: SHAPES, rounds: 1024, finalists: 3, refinement_steps: 8 };
const FINAL_STEPS: usize = 30;

/// The search gives up after some tens of seconds.
const MOST_WORK: u64 = 100_000_000;

pub(in crate::path) struct CarriedDetour<'a> {
    pub context: &'a SolveContext<'a>,
    pub manifold: &'a Manifold,
    pub carried: &'a [CarriedCollider],
    pub hull: Hull,
}

impl CarriedDetour<'_> {
    /// `still` is the motion round all that stands still. It is kept as it is, if nothing meets it.
    pub async fn solve(&self, still: BakedMotion, warm_start: &mut ShotWarmStart) -> Result<BakedMotion, PathError> {
        let mut contact = match self.verifier().verify(&still.tables.by_time) {
            Ok(least_gap) => return Ok(self.with_carried(still, least_gap)),
            Err(contact) => contact,
        };
        self.check_knots(&still.motion)?;
        // The detour may go anywhere.
        warm_start.region = None;

        let candidates = Candidates::new(self.context)?;
        let (scale, region) = (self.scale(&still), region_of_tables(self.context, &still.tables));
        let scene = candidates.scene_in(region.grown(BORDER_SHARE * region.diagonal() + BORDER_SCALES * scale))?;

        let mut spline = self.zero_spline(&still, scale);
        let mut reference = self.reference(&still.motion, &spline);
        let (hazards, pins) = (self.hazards(&scene, &reference), self.pins(&still.motion, spline.step));
        let subject = vec![
            self.context.target().unwrap_or_default();
            if self.context.target().is_some() { reference.samples.len() } else { 0 }
        ];
        let ball = Hull::ball(self.hull.outer_radius);

        let work = WorkMeter::new(MOST_WORK);

        for attempt in 0..ATTEMPTS {
            let problem = DepartureProblem {
                hull: if attempt < FIRST_ATTEMPT_AS_BALL { &self.hull } else { &ball },
                margin: FIRST_MARGIN * scale * 2.0_f64.powi(attempt),
                subject: &subject,
                pins: &pins,
                ..self.problem(&reference, &hazards, scale, &work)
            };
            let first =
                if attempt == 0 { problem.appraised(spline) } else { problem.refine(spline, FINAL_STEPS).await };
            let plan = problem.refine(problem.repair(first, SEARCH).await.spline, FINAL_STEPS).await;
            spline = plan.spline;
            if let Some(conflict) = plan.appraisal.pierced {
                let time = self.times()[0] + conflict.sample * reference.interval;
                contact = if conflict.hazard < self.carried.len() {
                    CarriedContact { time, obstacle: conflict.hazard }
                } else {
                    contact
                };
                break;
            }

            let baked = self.bake(&still, &spline).await?;
            for (index, sample) in reference.samples.iter_mut().enumerate() {
                let (span, u) = self.place_at(index as f64 * reference.interval);
                sample.rotation = baked.motion.rotation_at(span, u);
            }
            match self.verifier().verify(&baked.tables.by_time) {
                Ok(least_gap) if let Some(proved) = self.prove_still(baked, &candidates).await? => {
                    return Ok(self.with_carried(proved, least_gap));
                }
                Ok(_) => (),
                Err(later) => contact = later,
            }
        }

        let (from, to) = self.context.schedule.knots_of(self.place_at(contact.time - self.times()[0]).0);
        Err(PathError::SearchLimit { from, to, obstacle: self.carried[contact.obstacle].id })
    }

    fn verifier(&self) -> CarriedVerifier<'_> {
        let (pivot, clearance) = (self.context.unconstrained.pivot, self.context.clearance());
        CarriedVerifier { carried: self.carried, hull: &self.hull, pivot, clearance }
    }

    fn with_carried(&self, baked: BakedMotion, least_gap: f64) -> BakedMotion {
        let least_gap = Some(baked.least_gap.unwrap_or(NO_GAP).min(least_gap)).filter(|&gap| gap < NO_GAP);
        BakedMotion { least_gap, carried: self.carried.to_vec(), ..baked }
    }

    /// When each span starts, and then when the last one ends.
    fn times(&self) -> &[f64] {
        &self.context.unconstrained.times
    }

    fn duration(&self) -> f64 {
        self.times()[self.times().len() - 1] - self.times()[0]
    }

    /// The span and its fraction, this many seconds after the start.
    fn place_at(&self, seconds: f64) -> (usize, f64) {
        let (times, time) = (self.times(), self.times()[0] + seconds);
        let span = times[1..times.len() - 1].partition_point(|&start| start <= time);
        (span, ((time - times[span]) / (times[span + 1] - times[span])).clamp(0.0, 1.0))
    }

    /// Checks the knots that cannot move, at their times. Only the inner ball is sure, if a detour may turn the body.
    fn check_knots(&self, motion: &Motion) -> Result<(), PathError> {
        let (free, is_keyed) = (&self.context.unconstrained.free, self.context.unconstrained.keyed.is_some());
        let point = Hull::ball(0.0);
        let (hull, radius) = if is_keyed { (&self.hull, 0.0) } else { (&point, self.hull.inner_radius) };

        for node in (0..free.nodes.len()).filter(|&node| free.nodes[node].is_pinned()) {
            let ((span, u), time) = (free.place_of_node(node), self.times()[node]);
            let body = RigidMotion {
                translation: motion.trajectory.pivot_jet(span, u)[0],
                rotation: motion.rotation_at(span, u),
            };
            let is_too_near = |carried: &&CarriedCollider| {
                let gap = carried.gap(hull, body, time, NO_GAP) - radius;
                gap <= 0.0 || gap < self.context.clearance() || carried.encloses(body.translation, time)
            };
            if let Some(carried) = self.carried.iter().find(is_too_near) {
                let knot = self.context.schedule.nodes[node].first_knot;
                return Err(PathError::Knot { knot, fault: KnotFault::InObstacle(carried.id) });
            }
        }
        Ok(())
    }

    /// About the least swerve that gets past anything.
    fn scale(&self, still: &BakedMotion) -> f64 {
        let half_widths =
            self.carried.iter().filter_map(|carried| Some(carried.collider.bounds?.half_extents().min_element()));
        let by_size =
            self.context.clearance() + self.hull.inner_radius + 0.5 * half_widths.reduce(f64::min).unwrap_or(0.0);
        let lengths = &still.motion.trajectory.lengths;
        by_size.max(LEAST_SCALE * lengths.iter().sum::<f64>() / lengths.len() as f64).max(f64::from(f32::MIN_POSITIVE))
    }

    /// In each of its steps, the body and the fastest obstacle together travel about one scale.
    fn zero_spline(&self, still: &BakedMotion, scale: f64) -> OffsetSpline {
        let (times, spans) = (self.times(), (self.times().len() - 1) as f64);
        let travels = self.carried.iter().map(|carried| carried.travel(times[0], times[0] + self.duration())[0]);
        let wanted = (still.motion.trajectory.lengths.iter().sum::<f64>() + travels.fold(0.0, f64::max)) / scale;

        let longest = times.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        let steps =
            wanted.max(FEWEST_STEPS * spans).min(MOST_STEPS * self.duration() / longest).min(MOST_STEPS_IN_ALL).ceil();
        OffsetSpline::zero(self.duration() / steps, steps as usize)
    }

    fn reference(&self, motion: &Motion, spline: &OffsetSpline) -> Reference {
        let interval = spline.step / SAMPLES_PER_STEP as f64;
        let sample = |index: usize| {
            let (span, u) = self.place_at(index as f64 * interval);
            let normal = motion.trajectory.surface_normal(span, u).or(self.manifold.plane_normal());
            let pose = RigidMotion {
                translation: motion.trajectory.pivot_jet(span, u)[0],
                rotation: motion.rotation_at(span, u),
            };
            ReferenceSample { plane_normal: normal.unwrap_or_default(), ..ReferenceSample::at_pose(pose) }
        };
        Reference::new(interval, (0..=spline.steps() * SAMPLES_PER_STEP).map(sample).collect())
    }

    /// Those that move come first, in their order.
    fn hazards(&self, scene: &Scene, reference: &Reference) -> Vec<Hazard> {
        let times = Vec::from_iter(
            (0..reference.samples.len()).map(|index| self.times()[0] + index as f64 * reference.interval),
        );
        let carried =
            self.carried.iter().map(|carried| carried.hazard(&times, |_| RigidMotion::IDENTITY, HazardKind::Moving));

        // The regions from which those that stand hide the subject are among them.
        let still = scene.colliders().iter().map(|collider| {
            let mut hazard = Hazard::new(Arc::new(collider.clone()), vec![RigidMotion::IDENTITY], HazardKind::Proved);
            hazard.extra_clearance = collider.if_solid(self.context.clearance()) - self.context.clearance();
            hazard.is_opaque = false;
            hazard
        });
        carried.chain(still).collect()
    }

    /// The knots, the ends of a loop, and all of each span that stands still.
    fn pins(&self, motion: &Motion, step: f64) -> Vec<Pin> {
        let (free, times) = (&self.context.unconstrained.free, self.times());
        let mut pins = Vec::new();
        for (node, &time) in times.iter().enumerate() {
            let (constraint, is_end) = (free.nodes[node % free.nodes.len()], node == 0 || node + 1 == times.len());
            if constraint.is_pinned() || is_end {
                pins.push(Pin {
                    time: time - times[0],
                    keeps_velocity: constraint.keeps_velocity || (is_end && free.closed),
                });
            }

            if node + 1 < times.len() && motion.trajectory.is_still(node) {
                let within = (1..).map(|index| time + f64::from(index) * step).take_while(|&at| at < times[node + 1]);
                pins.extend(within.map(|at| Pin { time: at - times[0], keeps_velocity: true }));
            }
        }
        pins
    }

    /// All but the pins, the subject and the margin.
    fn problem<'b>(
        &'b self,
        reference: &'b Reference,
        hazards: &'b [Hazard],
        scale: f64,
        work: &'b WorkMeter,
    ) -> DepartureProblem<'b> {
        let [stretch, bending, _] = self.context.path.energy.weights();
        let stiffness = (reference.interval * SAMPLES_PER_STEP as f64).powi(-4);
        let damping = if bending > 0.0 { stretch / bending } else { 0.0 };
        // A lag would leave the body turned as its keys have it at another place.
        let can_lag = self.hull.is_ball() && reference.top_speed > 0.0;

        DepartureProblem {
            reference,
            hazards,
            subject: &[],
            is_view_proved: false,
            sight_margin: SIGHT_MARGIN * scale,
            hull: &self.hull,
            clearance: self.context.clearance(),
            margin: 0.0,
            scale,
            up: self.context.unconstrained.up,
            delay: 0.0,
            has_free_start: true,
            pins: &[],
            work,
            weights: DepartureWeights {
                damping,
                stiffness,
                hidden: stiffness * (HIDDEN_SCALES * scale).powi(2),
                ..default()
            },
            limits: MotionLimits { top_tempo: can_lag.then_some(TOP_TEMPO), ..MotionLimits::NONE },
        }
    }

    async fn bake(&self, still: &BakedMotion, spline: &OffsetSpline) -> Result<BakedMotion, PathError> {
        let (trajectory, free, times) = (&still.motion.trajectory, &self.context.unconstrained.free, self.times());
        let position = |span: usize, u: f64| {
            let is_at = |node: usize, end: f64| u == end && free.nodes[node % free.nodes.len()].is_pinned();
            if is_at(span, 0.0) || is_at(span + 1, 1.0) || trajectory.is_still(span) {
                return trajectory.pivot_jet(span, u)[0];
            }
            let seconds = times[span] - times[0] + u * trajectory.duration(span);
            let [departure, ..] = spline.jet(seconds);
            let (span, u) = self.place_at(seconds - departure.w);
            trajectory.pivot_jet(span, u)[0] + departure.truncate()
        };

        // The old samples are among the new ones, so the old detour is kept exactly where nothing departs from it.
        let steps = |span: usize| {
            let wanted = (trajectory.duration(span) / spline.step).ceil().max(FEWEST_STEPS) as usize;
            wanted.next_multiple_of(trajectory.pieces(span))
        };
        let correction = DiscreteCurve::through(free, self.manifold, steps, position).correction();
        self.context.bake(Some(correction.with_rotation_of(trajectory.correction.as_ref())), still.report).await
    }

    /// The motion with its least gap, if it is still clear of all that stands, and not too steep.
    async fn prove_still(
        &self,
        baked: BakedMotion,
        candidates: &Candidates<'_>,
    ) -> Result<Option<BakedMotion>, PathError> {
        let (path, unconstrained) = (self.context.path, self.context.unconstrained);
        if path
            .max_climb
            .is_some_and(|climb| !spans_too_steep(&baked.tables, unconstrained.up, climb.into()).is_empty())
        {
            return Ok(None);
        }

        let scene = candidates.scene_in(region_of_tables(self.context, &baked.tables))?;
        let (clearance, nodes) = (self.context.clearance(), &unconstrained.free.nodes);
        let verdict = ClearanceVerifier { scene: &scene, hull: &self.hull, clearance, nodes }.verify(&baked).await;
        Ok(verdict.ok().map(|least_gap| BakedMotion {
            least_gap,
            obstacles: Some((scene, self.hull.clone())),
            ..baked
        }))
    }
}
