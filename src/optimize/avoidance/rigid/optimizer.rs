//! The iteration: probe the motion, and move its samples to the least energy that the contacts and trust regions allow.

use bevy::math::{DQuat, DVec3};

use super::margins::{MARGIN, StepMargins};
use super::pose_energy::{PoseEnergy, unknowns};
use super::probes::{Probe, Probes, REACH};
use super::sampled_motion::{NodeHold, RigidProblem, SampledMotion};
use crate::math::RigidMotion;
use crate::optimize::avoidance::blocked::{Blockage, BlockedSpan};
use crate::optimize::curve::{Correction, Stencil};
use crate::optimize::solver::{BoundedPlace, BoundedQuadratic, LinearBound, SolverReport};

/// A span whose first motion pierces an obstacle gets this many times its steps, up to `MAX_STEPS`.
const REFINEMENT: f64 = 1.5;
const MAX_STEPS: usize = 4096;

/// The widest trust region of a sample near obstacles, in outer radii along each axis. It is within the probes' reach.
const TRUST: f64 = 0.2;

/// The most that a sample turns about each axis in one iteration, in radians. The energy's model holds about that far.
const MAX_TURN: f64 = 0.5;

/// The factors on a sample's trust region after a move that pierced an obstacle there, after one that lost a whole
/// margin, and after any other.
const AFTER_PIERCING: f64 = 0.3;
const AFTER_ERROR: f64 = 0.5;
const AFTER_SUCCESS: f64 = 1.5;

/// The energy has settled when two iterations lower it by under this share. Each move is solved to a quarter of that.
const SETTLED_FALL: f64 = 0.02;

/// From then on, all trust regions shrink by this factor in each iteration, until the margins are kept.
const CLOSING_FACTOR: f64 = 0.4;

/// The most iterations, and the last of them, which count as settled. Most motions take under ten.
const MAX_ITERATIONS: u32 = 60;
const CLOSING_ITERATIONS: u32 = 10;

/// The share of the least slack by which the tables may swing the body off its motion.
const TABLE_SHARE: f64 = 0.3;

/// Solves a body's position and rotation together, among obstacles.
pub(crate) struct RigidBodyOptimizer<'a> {
    motion: SampledMotion<'a>,
    poses: Vec<RigidMotion>,
    /// Of those poses.
    probes: Probes,
    margins: StepMargins,
    pub energy: f64,
    pub report: SolverReport,
}

impl<'a> RigidBodyOptimizer<'a> {
    /// Starts from a motion that is clear, or very nearly so, with at least so many `steps` in each span.
    ///
    /// Fails if those steps do not follow that motion closely enough, nor any more if it `may_refine` them.
    pub async fn new(
        problem: RigidProblem<'a>,
        mut steps: Vec<usize>,
        pose_at: &(dyn Fn(usize, f64) -> RigidMotion + Sync),
        may_refine: bool,
    ) -> Result<Self, BlockedSpan> {
        let radius = problem.space.body.hull.outer_radius;
        loop {
            let motion = SampledMotion::new(problem, &steps);
            let places = motion.grid.places().enumerate();
            let poses = Vec::from_iter(places.map(|(sample, (span, u))| motion.held(sample, pose_at(span, u))));
            let probes = Probes::along(&motion, &poses, |_, _| MARGIN * radius).await;
            if probes.pierced.is_empty() {
                let margins = StepMargins::new(poses.len(), radius);
                let report = SolverReport { iterations: 0, positions: poses.len(), converged: false };
                return Ok(Self { motion, poses, probes, margins, energy: f64::INFINITY, report });
            }

            for pierced in probes.pierced.chunk_by(|a, b| a.1 == b.1) {
                let (_, span, contact) = pierced[0];
                if steps[span] >= MAX_STEPS || !may_refine {
                    return Err(BlockedSpan { span, collider: Some(contact.collider), cause: Blockage::Unresolved });
                }
                steps[span] = ((REFINEMENT * steps[span] as f64) as usize).min(MAX_STEPS);
            }
        }
    }

    fn radius(&self) -> f64 {
        self.motion.problem.space.body.hull.outer_radius
    }

    pub fn correction(&self) -> Correction {
        self.motion.correction(&self.poses)
    }

    /// The angle by which the tables may err, so that they use little of the slack that the motion keeps.
    pub fn max_table_error(&self) -> f64 {
        let least_slack = self.probes.list.iter().fold(f64::MAX, |least, probe| least.min(probe.slack));
        TABLE_SHARE * least_slack.max(self.margins.least) / self.radius()
    }

    /// Asks for twice the least slack.
    pub fn widen_margins(&mut self) {
        self.margins.least *= 2.0;
    }

    /// Lowers the energy, and brings the motion back to its margins.
    pub async fn settle(&mut self) {
        let energy = PoseEnergy::new(&self.motion, &self.poses);
        let (mut widest, mut earlier_energy) = (TRUST * self.radius(), f64::INFINITY);
        let mut trusts = vec![widest; self.poses.len()];
        self.energy = energy.of(&self.poses);

        for iteration in 0..MAX_ITERATIONS {
            self.margins.raise(&self.probes, &self.motion.holds);
            let (places, bounds) = self.bounds(&energy, &trusts);
            let (hessian, force) = energy.linearised(&self.poses);
            let model = BoundedQuadratic { hessian: &hessian, force: &force, places: &places, bounds: &bounds };
            let Some(moves) = model.solve(widest, 0.25 * SETTLED_FALL * self.energy).await else { break };
            self.report.iterations += 1;
            for (probe, slack) in self.probes.list.iter().zip(model.least_slacks(&moves)) {
                self.margins.give_way(probe.sample, -slack);
            }

            let trial = self.moved(&moves);
            let probes = Probes::along(&self.motion, &trial, |sample, x| self.margins.at(sample, x)).await;
            let factors = self.trust_factors(&probes);
            if probes.pierced.is_empty() {
                let to_beat = (1.0 - SETTLED_FALL) * std::mem::replace(&mut earlier_energy, self.energy);
                (self.energy, self.poses, self.probes) = (energy.of(&trial), trial, probes);
                self.report.converged = self.energy >= to_beat;

                if self.report.converged || iteration + CLOSING_ITERATIONS >= MAX_ITERATIONS {
                    if self.probes.list.iter().all(|probe| self.margins.is_kept_at(probe)) {
                        break;
                    }
                    widest *= CLOSING_FACTOR;
                }
            }
            trusts.iter_mut().zip(factors).for_each(|(trust, factor)| *trust = (*trust * factor).min(widest));
        }
    }

    /// The factor on each sample's trust region, after a move that gave these probes.
    fn trust_factors(&self, probes: &Probes) -> Vec<f64> {
        let count = self.poses.len();
        let has_erred = |probe: &&Probe| self.margins.at(probe.sample, probe.x) - probe.slack > MARGIN * self.radius();
        let errors = probes.list.iter().filter(has_erred).map(|probe| (probe.sample, AFTER_ERROR));

        let mut factors = vec![AFTER_SUCCESS; count];
        for (sample, factor) in errors.chain(probes.pierced.iter().map(|&(sample, ..)| (sample, AFTER_PIERCING))) {
            // Four samples shape a step.
            (sample + count - 1..=sample + count + 2).for_each(|near| factors[near % count] = factor);
        }
        factors
    }

    /// The bounds of the contacts, for each probe in turn, and then those of the trust regions.
    fn bounds(&self, energy: &PoseEnergy, trusts: &[f64]) -> (Vec<BoundedPlace>, Vec<LinearBound<6>>) {
        let (grid, radius) = (&self.motion.grid, self.radius());
        let (mut places, mut bounds) = (Vec::new(), Vec::new());

        for &Probe { span, sample, x, ref contacts, .. } in &self.probes.list {
            // A sample's shift and turn can each use up its trust. Between samples, their own bounds do most of the work.
            let (first, margin) = (bounds.len(), self.margins.at(sample, x));
            let range = margin + trusts[sample] * if x > 0.0 { 1.0 } else { 2.0 };
            let is_free = x > 0.0 || self.motion.holds[sample] != NodeHold::Pose;
            for contact in
                self.probes.contacts[contacts.clone()].iter().filter(|contact| is_free && contact.slack < range)
            {
                let normal = unknowns(contact.normal, contact.torque() / radius);
                bounds.push(LinearBound { normal, slack: contact.slack - margin });
            }

            let step = sample - grid.node(span);
            let stencil = Stencil::in_step(step, step as f64 + x, grid.steps(span));
            let (first_sample, stiffness) = (grid.node(span) + stencil.first, energy.stiffness(sample));
            places.push(BoundedPlace {
                first_sample,
                weights: stencil.weights(),
                stiffness,
                bounds: first..bounds.len(),
            });
        }

        for &Probe { sample, slack, .. } in self.probes.list.iter().filter(|probe| probe.x == 0.0) {
            // A sample in the open may go as much further as it has room.
            let (first, trust) = (bounds.len(), trusts[sample] * (slack / (REACH * radius)).max(1.0));
            for axis in 0..6 {
                let slack = if axis < 3 { trust } else { trust.min(MAX_TURN * radius) };
                let along = |side: f64| std::array::from_fn(|other| if other == axis { side } else { 0.0 });
                bounds.extend([1.0, -1.0].map(|side| LinearBound { normal: along(side), slack }));
            }
            let (weights, stiffness) = ([1.0, 0.0, 0.0, 0.0], energy.stiffness(sample));
            places.push(BoundedPlace { first_sample: sample, weights, stiffness, bounds: first..bounds.len() });
        }
        (places, bounds)
    }

    fn moved(&self, moves: &[f64]) -> Vec<RigidMotion> {
        let moved = |(sample, (pose, own)): (usize, (&RigidMotion, &[f64]))| {
            let (shift, turn) = (DVec3::from_slice(own), DVec3::from_slice(&own[3..]) / self.radius());
            let rotation = (DQuat::from_scaled_axis(turn) * pose.rotation).normalize();
            self.motion.held(sample, RigidMotion { translation: pose.translation + shift, rotation })
        };
        self.poses.iter().zip(moves.chunks(6)).enumerate().map(moved).collect()
    }
}
