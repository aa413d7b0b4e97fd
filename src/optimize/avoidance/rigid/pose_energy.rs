//! The energy of a body's poses: that of its points' displacements from the reference, which is Hofer and Pottmann's
//! energy in the M⁶ of their section 4.1, and a pull that keeps the body upright.
//!
//! A sample's unknowns are its shift, and its rotation vector times the body's outer radius.

use bevy::math::{DMat3, DVec3};

use super::sampled_motion::{NodeHold, SampledMotion};
use crate::math::{BandMatrix, RigidMotion};
use crate::optimize::curve::step_directions;
use crate::optimize::rotation::RotationConstraint;
use crate::optimize::solver::{BoundaryCondition, Constraint, Objective, dot};

/// The second moment that is added about each axis, in squared outer radii. A rod would otherwise roll at no cost, and a
/// body with its mass at its centre would spin wildly to get by.
const ADDED_MOMENT: f64 = 0.03;

/// A tilt fades within about the time in which the body travels this many outer radii. Less would hurry it through doors.
const RIGHTING_DISTANCE: f64 = 4.0;

/// What a sample may not do is this many times as stiff as what it may.
const HOLD_STIFFNESS: f64 = 1e8;

/// A bound between two samples couples four of them, so each with three on either side.
const BANDWIDTH: usize = 3;

pub(super) struct PoseEnergy<'a> {
    motion: &'a SampledMotion<'a>,
    objective: Objective<12>,
    rotations: RotationConstraint,
    /// For each sample, the stiffness of the pull to the reference's rotation.
    righting: Vec<f64>,
}

impl<'a> PoseEnergy<'a> {
    /// `poses` only set the scale of speed.
    pub fn new(motion: &'a SampledMotion<'a>, poses: &[RigidMotion]) -> Self {
        let (free, grid, hull) = (motion.problem.free, &motion.grid, motion.problem.space.body.hull);
        let condition = |node: usize| {
            let own: BoundaryCondition<12> = free.nodes[node].boundary_condition();
            BoundaryCondition { spring: own.spring.or(Some(0.0)), ..own }
        };
        let objective = Objective::new(grid, free.energy, &Vec::from_iter((0..grid.nodes()).map(condition)));

        let radius = hull.outer_radius;
        let moments =
            hull.mass.map_or(DMat3::ZERO, |mass| mass.moments) + DMat3::IDENTITY * (ADDED_MOMENT * radius * radius);
        let gyration_radius = (moments.x_axis.x + moments.y_axis.y + moments.z_axis.z).sqrt();

        let righting_in = |span: usize| {
            let pose = |sample: usize| poses[sample % poses.len()];
            let steps = grid.node(span)..grid.node(span + 1);
            let travel: f64 = steps.map(|step| pose(step).travel_to(&pose(step + 1), radius)).sum();
            let seconds =
                grid.duration(span) * (RIGHTING_DISTANCE * radius / travel).clamp(2.0 / grid.steps(span) as f64, 1.0);
            free.energy.stiffness(seconds) / seconds * grid.step_duration(span) * gyration_radius.powi(2)
        };
        let by_span = Vec::from_iter((0..grid.spans()).map(righting_in));
        let righting = grid.places().map(|(span, _)| by_span[span]).collect();
        Self { motion, objective, rotations: RotationConstraint::new(moments).scaled(gyration_radius), righting }
    }

    /// The energy's second derivative by a sample's position, halved.
    pub fn stiffness(&self, sample: usize) -> f64 {
        self.objective.coupling[sample][0]
    }

    fn embedded(&self, poses: &[RigidMotion]) -> Vec<[f64; 12]> {
        let embed = |(pose, reference): (&RigidMotion, &RigidMotion)| {
            let [turned, unturned] = [pose, reference].map(|pose| self.rotations.embed(0, &pose.rotation));
            let shift = pose.translation - reference.translation;
            std::array::from_fn(|i| if i < 3 { shift[i] } else { turned[i - 3] - unturned[i - 3] })
        };
        poses.iter().zip(&self.motion.reference).map(embed).collect()
    }

    /// The directions of the body that are drawn back to where the reference has them, and where each is now.
    fn righted(&self, sample: usize, pose: &RigidMotion) -> impl Iterator<Item = (DVec3, DVec3)> {
        let problem = &self.motion.problem;
        let offset = pose.rotation * self.motion.reference[sample].rotation.conjugate();
        let ahead = problem.faces_along.then(|| self.motion.reference[sample].rotation * DVec3::NEG_Z);
        [problem.space.up].into_iter().chain(ahead).map(move |wanted| (wanted, offset * wanted))
    }

    pub fn of(&self, poses: &[RigidMotion]) -> f64 {
        let of_tilt = |(sample, pose): (usize, &RigidMotion)| {
            self.righting[sample]
                * self.righted(sample, pose).map(|(wanted, now)| now.distance_squared(wanted)).sum::<f64>()
        };
        self.objective.evaluate(&self.embedded(poses), None) + poses.iter().enumerate().map(of_tilt).sum::<f64>()
    }

    /// Half of its Gauss–Newton hessian, and minus half of its gradient.
    pub fn linearised(&self, poses: &[RigidMotion]) -> (BandMatrix, Vec<f64>) {
        let (count, radius) = (poses.len(), self.motion.problem.space.body.hull.outer_radius);
        let mut gradient = vec![[0.0; 12]; count];
        self.objective.evaluate(&self.embedded(poses), Some(&mut gradient));
        let tangents_of =
            |pose: &RigidMotion| self.rotations.tangents(&pose.rotation).map(|own| own.map(|x| x / radius));
        let tangents = Vec::from_iter(poses.iter().map(tangents_of));

        let mut hessian =
            BandMatrix::of_blocks(&Vec::from_iter((0..=6 * count).step_by(6)), BANDWIDTH, self.motion.grid.closed);
        let mut force = Vec::with_capacity(6 * count);
        for (sample, (pose, [x, y, z, of_rotation @ ..])) in poses.iter().zip(&gradient).enumerate() {
            for (other, &weight) in (sample..).map(|other| other % count).zip(&self.objective.coupling[sample]) {
                for i in (0..3).filter(|_| weight != 0.0) {
                    hessian.add(6 * sample + i, 6 * other + i, weight);
                    for j in 0..if other == sample { i + 1 } else { 3 } {
                        let gram = dot(&tangents[sample][i], &tangents[other][j]);
                        hessian.add(6 * sample + 3 + i, 6 * other + 3 + j, weight * gram);
                    }
                }
            }

            let mut add_spring = |shift: DVec3, turn: DVec3, stiffness: f64| {
                let row = unknowns(shift, turn / radius);
                for i in 0..6 {
                    hessian.add_to_row(6 * sample + i, 6 * sample, &row.map(|x| stiffness * row[i] * x)[..=i]);
                }
            };
            let mut torque = -DVec3::from(tangents[sample].map(|tangent| dot(&tangent, of_rotation)));
            for (wanted, now) in self.righted(sample, pose) {
                torque += now.cross(wanted) * (self.righting[sample] / radius);
                step_directions::<2>(now)
                    .into_iter()
                    .for_each(|axis| add_spring(DVec3::ZERO, axis, self.righting[sample]));
            }
            self.for_each_hold(sample, pose, |shift, turn| {
                add_spring(shift, turn, HOLD_STIFFNESS * self.stiffness(sample))
            });
            force.extend(unknowns(-DVec3::new(*x, *y, *z), torque));
        }
        (hessian, force)
    }

    /// Reports the force and torque of each thing that holds a sample.
    fn for_each_hold(&self, sample: usize, pose: &RigidMotion, mut report: impl FnMut(DVec3, DVec3)) {
        let (space, hold) = (self.motion.problem.space, self.motion.holds[sample]);
        let (to_origin, radius) = (pose.rotation * -space.body.hull.pivot, space.body.hull.outer_radius);
        for axis in DVec3::AXES.into_iter().filter(|_| hold != NodeHold::Nothing) {
            report(axis, to_origin.cross(axis));
            if hold == NodeHold::Pose {
                report(DVec3::ZERO, axis * radius);
            }
        }
        if let Some(normal) = space.plane_normal {
            report(normal, DVec3::ZERO);
            step_directions::<2>(normal).into_iter().for_each(|axis| report(DVec3::ZERO, axis * radius));
        }
    }
}

pub(super) fn unknowns(shift: DVec3, swing: DVec3) -> [f64; 6] {
    [shift.x, shift.y, shift.z, swing.x, swing.y, swing.z]
}
