//! The true position in `f64`: the free curve plus its correction.

use std::sync::Arc;

use bevy::math::DVec3;

use super::unconstrained::UnconstrainedMotion;
use crate::math::shortest_turn;
use crate::optimize::Correction;

/// The fractions of a span at which its speed is averaged for a rough length. They are nearly those of Gauss's rule.
const LENGTH_PROBES: [f64; 3] = [0.11, 0.5, 0.89];

/// A span that is shorter than this share of its coordinates stands still but for the rounding of an `f64`.
const STILL_LENGTH: f64 = 1e-13;

/// A body turns on the spot if it turns by this many radians in half the span, which is the default error of the tables.
const LEAST_TURN: f64 = 1e-3;

/// It leaves the spot if its correction changes by this share of itself. That is measured at `DODGE_PROBE` of the span,
/// off the middle, where a dodge is at its peak and does not change.
const LEAST_DODGE: f64 = 1e-6;
const DODGE_PROBE: f64 = 0.3;

/// Under this share of the span's length, a velocity by `u` is a stop, and its direction is rounding noise.
const STOPPED_SPEED: f64 = 1e-9;

/// At a stop the acceleration gives the direction, if it is this many times that speed.
const ACCELERATION_PER_STOPPED_SPEED: f64 = 1e5;

/// Where it is not, the direction is taken this share of the span away.
const STEP_OFF_STOP: f64 = 1e-3;

#[derive(Debug)]
pub(in crate::path) struct Trajectory {
    pub unconstrained: Arc<UnconstrainedMotion>,
    pub correction: Option<Correction>,
    /// Each span's rough length, exactly zero if it stands still.
    pub lengths: Vec<f64>,
}

impl Trajectory {
    pub(super) fn new(unconstrained: Arc<UnconstrainedMotion>, correction: Option<Correction>) -> Self {
        // Every span counts as moving until it has been measured.
        let spans = unconstrained.free.spans.len();
        let mut trajectory = Self { unconstrained, correction, lengths: vec![1.0; spans] };
        for span in 0..spans {
            let is_still = trajectory.is_drawn_still(span) && !trajectory.dodges(span);
            trajectory.lengths[span] = if is_still { 0.0 } else { rough_length(|u| trajectory.jet(span, u)) };
        }
        trajectory
    }

    fn is_drawn_still(&self, span: usize) -> bool {
        let free = &self.unconstrained.free.spans[span];
        self.unconstrained.pivot == DVec3::ZERO
            && rough_length(|u| free.jet(u)) <= STILL_LENGTH * free.jet(0.0)[0].length()
    }

    /// Whether a body that turns in this span was steered by its shape, and leaves the spot to get by.
    fn dodges(&self, span: usize) -> bool {
        let Some(correction) = &self.correction else { return false };
        correction.has_rotation()
            && self.turns_on_keys(span)
            && correction.jet(span, DODGE_PROBE)[1].length() > LEAST_DODGE * correction.jet(span, 0.0)[0].length()
    }

    /// Whether its rotation keys turn it within a span.
    pub fn turns_on_keys(&self, span: usize) -> bool {
        let keyed = self.unconstrained.keyed.as_ref();
        keyed.is_some_and(|keyed| {
            shortest_turn(keyed.rotation(span, 0.0), keyed.rotation(span, 0.5)).length() > LEAST_TURN
        })
    }

    pub fn spans(&self) -> usize {
        self.lengths.len()
    }

    pub fn is_still(&self, span: usize) -> bool {
        self.lengths[span] == 0.0
    }

    pub fn duration(&self, span: usize) -> f64 {
        self.unconstrained.free.spans[span].duration
    }

    /// The number of smooth pieces in a span.
    pub fn pieces(&self, span: usize) -> usize {
        self.correction.as_ref().map_or(1, |correction| correction.steps(span))
    }

    /// A surface's normal.
    pub fn surface_normal(&self, span: usize, u: f64) -> Option<DVec3> {
        self.correction.as_ref().and_then(|correction| correction.up(span, u))
    }

    /// The pivot's position and two derivatives by `u`, the fraction of the span's duration.
    pub fn pivot_jet(&self, span: usize, u: f64) -> [DVec3; 3] {
        let free = self.unconstrained.free.spans[span].jet(u);
        if self.is_still(span) {
            let shift = self.correction.as_ref().map_or(DVec3::ZERO, |correction| correction.jet(span, 0.0)[0]);
            return [free[0] + shift, DVec3::ZERO, DVec3::ZERO];
        }

        let Some(correction) = &self.correction else { return free };
        let shift = correction.jet(span, u);
        [0, 1, 2].map(|order| free[order] + shift[order])
    }

    /// The same for the body's origin, which is what followers take.
    pub fn jet(&self, span: usize, u: f64) -> [DVec3; 3] {
        let (jet, pivot) = (self.pivot_jet(span, u), self.unconstrained.pivot);
        let Some(keyed) = self.unconstrained.keyed.as_ref().filter(|_| pivot != DVec3::ZERO) else { return jet };

        let steered = self.correction.as_ref().and_then(|correction| correction.rotated_jet(pivot, span, u));
        let arm = steered.unwrap_or_else(|| keyed.rotated_jet(pivot, span, u));
        [0, 1, 2].map(|order| jet[order] - arm[order])
    }

    /// The direction of travel, given the jet there. At a stop it is the direction in which the curve leaves or arrives.
    pub fn tangent(&self, span: usize, u: f64, [_, velocity, acceleration]: &[DVec3; 3]) -> DVec3 {
        let stopped = STOPPED_SPEED * self.lengths[span];
        let inwards = if u < 1.0 { 1.0 } else { -1.0 };
        let (along, speed) = velocity.normalize_and_length();

        if speed > stopped {
            along
        } else if acceleration.length() > ACCELERATION_PER_STOPPED_SPEED * stopped {
            acceleration.normalize() * inwards
        } else {
            self.jet(span, u + STEP_OFF_STOP * inwards)[1].normalize_or(self.unconstrained.heading)
        }
    }

    pub fn tangent_at(&self, span: usize, u: f64) -> DVec3 {
        self.tangent(span, u, &self.jet(span, u))
    }
}

fn rough_length(jet: impl Fn(f64) -> [DVec3; 3]) -> f64 {
    LENGTH_PROBES.map(|u| jet(u)[1].length()).iter().sum::<f64>() / LENGTH_PROBES.len() as f64
}
