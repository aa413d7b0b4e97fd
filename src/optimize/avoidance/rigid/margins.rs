//! The slack that a body's motion is asked to keep, from place to place.
//!
//! One margin for the whole motion would rush the body out of any place that is tighter than that. So each step is asked
//! only for what it has been seen to have.

use super::probes::{Probe, Probes};
use super::sampled_motion::NodeHold;

/// The slack that is kept where there is room, in outer radii. It takes up the error of taking contacts to be flat.
pub(super) const MARGIN: f64 = 0.01;

/// The least that is kept, which takes up the dips between probes and the error of the tables.
const LEAST_MARGIN: f64 = 1e-3;

/// Bounds conflict if the best move leaves one of them short by this share of its margin.
const CONFLICT: f64 = 0.05;

/// A motion is clear if it keeps this share of its margins.
const KEPT_SHARE: f64 = 0.5;

/// Slack of this share of the least margin is rounding.
const ROUNDING: f64 = 1e-3;

pub(super) struct StepMargins {
    /// For the step after each sample, the most slack that it has had throughout, up to `most`.
    seen: Vec<f64>,
    /// The slack of each sample that is held, which the motion beside it cannot better at once.
    held: Vec<f64>,
    pub least: f64,
    most: f64,
}

impl StepMargins {
    /// For a body of this outer radius.
    pub fn new(samples: usize, radius: f64) -> Self {
        let (seen, held) = (vec![f64::MIN; samples], vec![f64::MAX; samples]);
        Self { seen, held, least: LEAST_MARGIN * radius, most: MARGIN * radius }
    }

    /// The margin at a fraction of the step after a sample.
    pub fn at(&self, sample: usize, x: f64) -> f64 {
        let (count, least) = (self.seen.len(), self.least);
        let [before, after] = [(sample + count - 1) % count, (sample + 1) % count];
        let beside_held = (self.held[sample] + least * x * x).min(self.held[after] + least * (1.0 - x).powi(2));
        let seen = if x > 0.0 { self.seen[sample] } else { self.seen[sample].min(self.seen[before]) };
        seen.max(least.min(beside_held))
    }

    pub fn is_kept_at(&self, probe: &Probe) -> bool {
        let margin = self.at(probe.sample, probe.x);
        probe.slack >= margin - (1.0 - KEPT_SHARE) * margin.abs() - ROUNDING * self.least
    }

    /// Raises the margins to the slack that a motion has.
    pub fn raise(&mut self, probes: &Probes, holds: &[NodeHold]) {
        let count = self.seen.len();
        let mut slacks = vec![self.most; count];
        for &Probe { sample, x, slack, .. } in &probes.list {
            let also = if x == 0.0 { (sample + count - 1) % count } else { sample };
            [sample, also].into_iter().for_each(|step| slacks[step] = slacks[step].min(slack));
            if x == 0.0 && holds[sample] != NodeHold::Nothing {
                self.held[sample] = if holds[sample] == NodeHold::Pose { slack } else { slack.max(0.0) };
            }
        }
        self.seen.iter_mut().zip(slacks).for_each(|(seen, slack)| *seen = seen.max(slack));
    }

    /// Lowers a step's margin if the best move leaves it this `shortfall`, since it has slid into a tighter place.
    pub fn give_way(&mut self, sample: usize, shortfall: f64) {
        let seen = &mut self.seen[sample];
        if *seen > self.least && shortfall > CONFLICT * *seen {
            *seen = (*seen - 2.0 * shortfall).max(0.5 * *seen);
        }
    }
}
