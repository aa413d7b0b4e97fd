//! The true motion in `f64`, which the tables are baked from.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::math::{DQuat, DVec3};

use super::Frames;
use super::draw::roll;
use super::frames::FrameField;
use super::track::Track;
use crate::math::{looking, shortest_turn, smoothstep};
use crate::optimize::{Correction, FreeCurve, RotationCurve};

/// Everything about a motion that constraints do not change.
#[derive(Debug)]
pub(super) struct Drawing {
    pub free: FreeCurve,
    pub keyed: Option<RotationCurve>,
    /// The point of the body that follows the curve.
    pub pivot: DVec3,
    /// When each span starts, and then when the last one ends.
    pub times: Vec<f64>,
    pub roll: Option<Track>,
    pub frames: Frames,
    pub up: DVec3,
    /// Which way a path that never moves faces.
    pub heading: DVec3,
}

#[derive(Debug)]
pub(super) struct Motion {
    pub drawing: Arc<Drawing>,
    pub correction: Option<Correction>,
    /// Each span's rough length, exactly zero if it stands still.
    pub sizes: Vec<f64>,
    field: FrameField,
    /// A still span has no tangent, so it turns from the frame before it to the frame after it.
    turns: BTreeMap<usize, [DQuat; 2]>,
}

impl Motion {
    pub fn new(drawing: Arc<Drawing>, correction: Option<Correction>) -> Self {
        let spans = drawing.free.spans.len();
        let mut motion =
            Self { drawing, correction, sizes: vec![1.0; spans], field: FrameField::default(), turns: BTreeMap::new() };
        for span in 0..spans {
            let size = |jet: &dyn Fn(f64) -> [DVec3; 3]| {
                [0.11, 0.5, 0.89].map(|u| jet(u)[1].length()).iter().sum::<f64>() / 3.0
            };
            let free = &motion.drawing.free.spans[span];
            let is_still = motion.drawing.pivot == DVec3::ZERO
                && size(&|u| free.jet(u)) <= 1e-13 * free.jet(0.0)[0].length()
                && !motion.dodges(span);
            motion.sizes[span] = if is_still { 0.0 } else { size(&|u| motion.jet(span, u)) };
        }
        let correction = motion.correction.as_ref();
        if motion.drawing.keyed.is_some() || correction.is_some_and(|correction| correction.rotation(0, 0.0).is_some())
        {
            return motion;
        }
        if correction.is_none_or(|correction| correction.up(0, 0.0).is_none()) {
            motion.field = FrameField::new(&motion);
        }
        let moving: Vec<usize> = (0..spans).filter(|&span| motion.sizes[span] > 0.0).collect();
        let is_closed = motion.drawing.free.closed;
        for span in (0..spans).filter(|&span| motion.sizes[span] == 0.0) {
            let next = moving.partition_point(|&other| other < span);
            let frame = |(&span, u): (&usize, f64)| motion.frame(span, u, &motion.jet(span, u));
            let before = moving[..next].last().or(moving.last().filter(|_| is_closed)).map(|span| frame((span, 1.0)));
            let after = moving.get(next).or(moving.first().filter(|_| is_closed)).map(|span| frame((span, 0.0)));
            let up =
                motion.correction.as_ref().and_then(|correction| correction.up(span, 0.0)).unwrap_or(motion.drawing.up);
            let after = after.or(before).unwrap_or(looking(motion.drawing.heading, up));
            let is_first = motion.sizes[(span + spans - 1) % spans] > 0.0;
            motion.turns.insert(span, [before.filter(|_| is_first).unwrap_or(after), after]);
        }
        motion
    }

    /// Whether a body that turns in this span was steered by its shape, and so may leave the spot to get by.
    fn dodges(&self, span: usize) -> bool {
        let is_steered = self.correction.as_ref().is_some_and(|correction| correction.rotation(span, 0.0).is_some());
        let turns =
            |keyed: &RotationCurve| shortest_turn(keyed.rotation(span, 0.0), keyed.rotation(span, 0.5)).length() > 1e-3;
        let shifts = |correction: &Correction| {
            correction.jet(span, 0.3)[1].length() > 1e-6 * correction.jet(span, 0.0)[0].length()
        };
        is_steered && self.drawing.keyed.as_ref().is_some_and(turns) && self.correction.as_ref().is_some_and(shifts)
    }

    pub fn spans(&self) -> usize {
        self.sizes.len()
    }

    pub fn duration(&self, span: usize) -> f64 {
        self.drawing.free.spans[span].duration
    }

    /// The number of smooth pieces in a span.
    pub fn pieces(&self, span: usize) -> usize {
        self.correction.as_ref().map_or(1, |correction| correction.steps(span))
    }

    /// The pivot's position and two derivatives by `u`, the fraction of the span's duration.
    pub fn pivot_jet(&self, span: usize, u: f64) -> [DVec3; 3] {
        let free = self.drawing.free.spans[span].jet(u);
        match &self.correction {
            _ if self.sizes[span] == 0.0 => [
                free[0] + self.correction.as_ref().map_or(DVec3::ZERO, |shift| shift.jet(span, 0.0)[0]),
                DVec3::ZERO,
                DVec3::ZERO,
            ],
            None => free,
            Some(correction) => {
                let shift = correction.jet(span, u);
                [0, 1, 2].map(|order| free[order] + shift[order])
            }
        }
    }

    /// The same for the body's origin, which is what followers take.
    pub fn jet(&self, span: usize, u: f64) -> [DVec3; 3] {
        let (jet, pivot) = (self.pivot_jet(span, u), self.drawing.pivot);
        let Some(keyed) = self.drawing.keyed.as_ref().filter(|_| pivot != DVec3::ZERO) else { return jet };
        let turned = self.correction.as_ref().and_then(|correction| correction.carry(pivot, span, u));
        let arm = turned.unwrap_or_else(|| keyed.carry(pivot, span, u));
        [0, 1, 2].map(|order| jet[order] - arm[order])
    }

    /// The direction of travel. At a stop it is the direction in which the curve leaves or arrives.
    pub fn tangent(&self, span: usize, u: f64, [_, first, second]: &[DVec3; 3]) -> DVec3 {
        let (least, side) = (1e-9 * self.sizes[span], if u < 1.0 { 1.0 } else { -1.0 });
        let (along, speed) = first.normalize_and_length();
        if speed > least {
            along
        } else if second.length() > 1e5 * least {
            second.normalize() * side
        } else {
            self.jet(span, u + 1e-3 * side)[1].normalize_or(self.drawing.heading)
        }
    }

    pub fn rotation(&self, span: usize, u: f64, jet: &[DVec3; 3]) -> DQuat {
        if let Some(rotation) = self.correction.as_ref().and_then(|correction| correction.rotation(span, u)) {
            return rotation;
        }
        if let Some(keyed) = &self.drawing.keyed {
            return keyed.rotation(span, u);
        }
        let frame = match (self.sizes[span] == 0.0).then(|| self.turns.get(&span)).flatten() {
            Some([from, to]) => from.slerp(*to, smoothstep(u)),
            None => self.frame(span, u, jet),
        };
        let time = self.drawing.times[span] + u * self.duration(span);
        self.drawing.roll.as_ref().map_or(frame, |track| frame * roll(track.at(time)))
    }

    fn frame(&self, span: usize, u: f64, jet: &[DVec3; 3]) -> DQuat {
        let tangent = self.tangent(span, u, jet);
        match self.correction.as_ref().and_then(|correction| correction.up(span, u)) {
            Some(up) => looking(tangent.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector()), up),
            None => looking(tangent, self.field.up(span, u, tangent).unwrap_or(self.drawing.up)),
        }
    }

    /// The angular velocity on the path's clock.
    pub fn angular_velocity(&self, span: usize, u: f64) -> DVec3 {
        let [from, to] = [(u - 1e-6).max(0.0), (u + 1e-6).min(1.0)];
        let [a, b] = [from, to].map(|u| self.rotation(span, u, &self.jet(span, u)));
        shortest_turn(a, b) / ((to - from) * self.duration(span))
    }
}
