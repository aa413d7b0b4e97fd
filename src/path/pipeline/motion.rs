//! The true motion in `f64`, which the tables are baked from: a trajectory, and the rotation along it.

use std::collections::BTreeMap;

use bevy::math::{DQuat, DVec3};

use super::frames::FrameField;
use super::trajectory::Trajectory;
use crate::math::{RigidMotion, look_rotation, shortest_turn, smoothstep};
use crate::optimize::roll;

/// The step of the differences that give a rate of turn, as a share of the span. It leaves ten digits of an `f64`.
pub(super) const ROTATION_STEP: f64 = 1e-6;

#[derive(Debug)]
pub(in crate::path) struct Motion {
    pub trajectory: Trajectory,
    frames: FrameField,
    /// A still span has no tangent, so it turns from the frame before it to the frame after it.
    still_turns: BTreeMap<usize, [DQuat; 2]>,
}

impl Motion {
    pub(super) fn new(trajectory: Trajectory) -> Self {
        let is_steered = trajectory.correction.as_ref().is_some_and(|correction| correction.has_rotation());
        let follows_curve = trajectory.unconstrained.keyed.is_none() && !is_steered;
        let needs_frames = follows_curve && trajectory.surface_normal(0, 0.0).is_none();

        let frames = if needs_frames { FrameField::new(&trajectory) } else { FrameField::default() };
        let mut motion = Self { trajectory, frames, still_turns: BTreeMap::new() };
        if follows_curve {
            motion.still_turns = motion.turns_of_still_spans();
        }
        motion
    }

    fn turns_of_still_spans(&self) -> BTreeMap<usize, [DQuat; 2]> {
        let (trajectory, unconstrained) = (&self.trajectory, &self.trajectory.unconstrained);
        let spans = trajectory.spans();
        let (still, moving): (Vec<usize>, Vec<usize>) = (0..spans).partition(|&span| trajectory.is_still(span));
        let across_seam = if unconstrained.free.closed { &moving[..] } else { &[] };
        let frame_at = |span: usize, u: f64| self.frame(span, u, &trajectory.jet(span, u));

        let turn_of = |span: usize| {
            let next = moving.partition_point(|&other| other < span);
            let before = moving[..next].last().or(across_seam.last()).map(|&span| frame_at(span, 1.0));
            let after = moving.get(next).or(across_seam.first()).map(|&span| frame_at(span, 0.0));
            let up = trajectory.surface_normal(span, 0.0).unwrap_or(unconstrained.up);
            let after = after.or(before).unwrap_or(look_rotation(unconstrained.heading, up));

            // Of several still spans in a row, the first makes the turn.
            let is_first = !trajectory.is_still((span + spans - 1) % spans);
            [if is_first { before.unwrap_or(after) } else { after }, after]
        };
        still.into_iter().map(|span| (span, turn_of(span))).collect()
    }

    /// The rotation, given the trajectory's jet there: as steered past obstacles, or else as keyed, or else the frame.
    pub fn rotation(&self, span: usize, u: f64, jet: &[DVec3; 3]) -> DQuat {
        let Trajectory { unconstrained, correction, .. } = &self.trajectory;
        if let Some(steered) = correction.as_ref().and_then(|correction| correction.rotation(span, u)) {
            return steered;
        }
        if let Some(keyed) = &unconstrained.keyed {
            return keyed.rotation(span, u);
        }

        let still_turn = if self.trajectory.is_still(span) { self.still_turns.get(&span) } else { None };
        let frame = match still_turn {
            Some([from, to]) => from.slerp(*to, smoothstep(u)),
            None => self.frame(span, u, jet),
        };
        let time = unconstrained.times[span] + u * self.trajectory.duration(span);
        unconstrained.tracks.roll.as_ref().map_or(frame, |track| frame * roll(track.at(time)))
    }

    pub fn rotation_at(&self, span: usize, u: f64) -> DQuat {
        self.rotation(span, u, &self.trajectory.jet(span, u))
    }

    pub fn pivot_pose(&self, span: usize, u: f64) -> RigidMotion {
        RigidMotion { translation: self.trajectory.pivot_jet(span, u)[0], rotation: self.rotation_at(span, u) }
    }

    /// The same as it was drawn.
    pub(super) fn without_correction(&self) -> Self {
        Self::new(Trajectory::new(self.trajectory.unconstrained.clone(), None))
    }

    /// The rotation that faces along the curve.
    fn frame(&self, span: usize, u: f64, jet: &[DVec3; 3]) -> DQuat {
        let tangent = self.trajectory.tangent(span, u, jet);
        match self.trajectory.surface_normal(span, u) {
            Some(up) => look_rotation(tangent.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector()), up),
            None => {
                look_rotation(tangent, self.frames.up(span, u, tangent).unwrap_or(self.trajectory.unconstrained.up))
            }
        }
    }

    /// The angular velocity on the path's clock.
    pub fn angular_velocity(&self, span: usize, u: f64) -> DVec3 {
        let [from, to] = [(u - ROTATION_STEP).max(0.0), (u + ROTATION_STEP).min(1.0)];
        shortest_turn(self.rotation_at(span, from), self.rotation_at(span, to))
            / ((to - from) * self.trajectory.duration(span))
    }
}
