//! The poses that are solved for, and the smooth motion through them.

use bevy::math::{DQuat, DVec3, DVec4};

use crate::math::{Grid, Interpolant, Joint, RigidMotion, quaternion_rate, shortest_turn};
use crate::optimize::curve::{Correction, FreeCurve};
use crate::optimize::rotation::align_signs;
use crate::planning::PoseSpace;

/// The share of a span over which the reference's rate of turn at a node is measured.
const RATE_STEP: f64 = 1e-6;

/// The reference has a corner at a node where its rates of turn on the two sides differ by this share of them.
const CORNER_TOLERANCE: f64 = 1e-2;

/// What of the body's pose may not change at a sample.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NodeHold {
    Pose,
    /// It may turn about its origin.
    Origin,
    Nothing,
}

/// What a body's motion is to be like.
#[derive(Clone, Copy)]
pub(crate) struct RigidProblem<'a> {
    pub space: PoseSpace<'a>,
    pub free: &'a FreeCurve,
    /// The pose of the pivot at a fraction of a span, in the motion to keep nearest to.
    pub reference: &'a (dyn Fn(usize, f64) -> RigidMotion + Sync),
    /// What is held at a fraction of a span.
    pub hold: &'a (dyn Fn(usize, f64) -> NodeHold + Sync),
    /// The reference faces along its curve. So the body is drawn back to its heading, and not only upright.
    pub faces_along: bool,
}

/// A [`RigidProblem`] on a grid.
pub(super) struct SampledMotion<'a> {
    pub problem: RigidProblem<'a>,
    pub grid: Grid,
    /// One for each sample.
    pub reference: Vec<RigidMotion>,
    pub holds: Vec<NodeHold>,
    /// For each node, the reference's angular velocity, or `None` at a corner.
    spins: Vec<Option<DVec3>>,
}

impl<'a> SampledMotion<'a> {
    /// With so many steps in each span.
    pub fn new(problem: RigidProblem<'a>, steps: &[usize]) -> Self {
        let RigidProblem { free, reference, hold, .. } = problem;
        let grid = Grid::new(free.spans.iter().map(|span| span.duration).zip(steps.iter().copied()), free.closed);

        let spin = |span: usize, from: f64| {
            let [start, end] = [from, from + RATE_STEP].map(|u| reference(span, u).rotation);
            shortest_turn(start, end) / (RATE_STEP * grid.duration(span))
        };
        let spin_at = |node: usize| {
            let before =
                (node > 0 || free.closed).then(|| spin((node + steps.len() - 1) % steps.len(), 1.0 - RATE_STEP));
            let after = (node < steps.len()).then(|| spin(node, 0.0));
            let (before, after) = (before.or(after)?, after.or(before)?);
            let least = grid.duration(free.place_of_node(node).0).recip();
            (before.distance(after) <= CORNER_TOLERANCE * (before.length() + least)).then_some(before.midpoint(after))
        };
        Self {
            problem,
            reference: grid.places().map(|(span, u)| reference(span, u)).collect(),
            holds: grid.places().map(|(span, u)| hold(span, u)).collect(),
            spins: (0..grid.nodes()).map(spin_at).collect(),
            grid,
        }
    }

    /// The nearest pose to this one that a sample may have.
    pub fn held(&self, sample: usize, pose: RigidMotion) -> RigidMotion {
        let (reference, pivot) = (self.reference[sample], self.problem.space.body.hull.pivot);
        let pose = self.problem.space.plane_normal.map_or(pose, |normal| {
            let (shift, turn) =
                (pose.translation - reference.translation, pose.rotation * reference.rotation.conjugate());
            let turn = turn.xyz().project_onto_normalized(normal).extend(turn.w).normalize_or(DVec4::W);
            let translation = reference.translation + shift.reject_from_normalized(normal);
            RigidMotion { translation, rotation: DQuat::from_vec4(turn) * reference.rotation }
        });
        match self.holds[sample] {
            NodeHold::Pose => reference,
            NodeHold::Origin => RigidMotion { translation: reference.apply(-pivot) + pose.rotation * pivot, ..pose },
            NodeHold::Nothing => pose,
        }
    }

    /// The smooth motion through these poses.
    pub fn correction(&self, poses: &[RigidMotion]) -> Correction {
        let (free, grid) = (self.problem.free, &self.grid);
        let shift = |((span, u), pose): ((usize, f64), &RigidMotion)| pose.translation - free.spans[span].jet(u)[0];
        let shifts: Vec<DVec4> = grid.places().zip(poses).map(|sample| shift(sample).extend(0.0)).collect();
        let joints = free.joints(false);

        // The rotation is absolute and not a displacement, so it takes the reference's own corners and rates.
        let mut rotations: Vec<DQuat> = poses.iter().map(|pose| pose.rotation).collect();
        let (quaternions, seam_sign) = align_signs(&mut rotations);
        let rotation_joint = |(node, (&joint, &spin)): (usize, (&Joint, &Option<DVec3>))| match (joint, spin) {
            (Joint::Velocity(_), Some(spin)) => Joint::Velocity(quaternion_rate(rotations[grid.node(node)], spin)),
            (_, Some(_)) => joint,
            (_, None) => Joint::Corner,
        };
        let rotation_joints = Vec::from_iter(joints.iter().zip(&self.spins).enumerate().map(rotation_joint));

        Correction {
            displacement: Interpolant::new(grid.clone(), &shifts, &joints, 1.0),
            up: None,
            rotation: Some(Interpolant::new(grid.clone(), &quaternions, &rotation_joints, seam_sign)),
        }
    }
}
