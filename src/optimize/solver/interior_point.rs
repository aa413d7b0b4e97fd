//! The minimum of a quadratic under many linear bounds, by Mehrotra's primal-dual interior-point method (1992).
//!
//! A body in a tight place has dozens of bounds at each sample, and an active set would change a few of them at a time.
//! This takes about ten factorisations however many there are. Its result lies a little inside the bounds, so it is safe
//! to stop early.

use std::ops::Range;

use super::objective::{add_scaled, dot, wrap};
use crate::math::BandMatrix;
use crate::slices::pause;

/// Bounds are springs that are this many times as stiff as their samples. So bounds that conflict share the shortfall.
const HARDNESS: f64 = 1e3;

/// The share of the way to the nearest bound that an iteration may go.
const STEP_SHARE: f64 = 0.99;

/// The iteration starts well inside the bounds, with at least this share of the moves' length as each one's slack. A bound
/// with a slack of `FIRST_PUSH` of that length starts with a force that would move its sample as far.
const FIRST_SLACK: f64 = 0.1;
const FIRST_PUSH: f64 = 0.03;

/// That start is out of balance, and the iteration goes on until this share of that is left at most.
const BALANCED: f64 = 1e-3;

const MAX_ITERATIONS: u32 = 30;

/// Bounds on the move of one place, which is a weighted sum of up to four samples in a row, each with `K` unknowns.
pub(in crate::optimize) struct BoundedPlace {
    pub first_sample: usize,
    pub weights: [f64; 4],
    /// The energy's second derivative by a sample there.
    pub stiffness: f64,
    /// Which of the bounds are its own.
    pub bounds: Range<usize>,
}

/// `normal · move + slack` must not be negative.
#[derive(Clone, Copy)]
pub(in crate::optimize) struct LinearBound<const K: usize> {
    pub normal: [f64; K],
    pub slack: f64,
}

/// Minimises `xᵀ·hessian·x / 2 − force·x` within bounds.
pub(in crate::optimize) struct BoundedQuadratic<'a, const K: usize> {
    pub hessian: &'a BandMatrix,
    pub force: &'a [f64],
    pub places: &'a [BoundedPlace],
    pub bounds: &'a [LinearBound<K>],
}

/// A bound's slack and the force that it exerts, or a change of those.
#[derive(Clone, Copy, Default)]
struct BoundState {
    slack: f64,
    force: f64,
}

impl<const K: usize> BoundedQuadratic<'_, K> {
    /// The moves, which are about as long as `length`, to within `tolerance` of the least energy. `None` if the hessian is
    /// not positive definite.
    pub async fn solve(&self, length: f64, tolerance: f64) -> Option<Vec<f64>> {
        let (mut moves, mut matrix) = (vec![0.0; self.force.len()], self.hessian.clone());
        let mut stiffnesses = vec![0.0; self.bounds.len()];
        self.places.iter().for_each(|place| stiffnesses[place.bounds.clone()].fill(place.stiffness));

        // What is not yet balanced: the forces on the unknowns, and each bound's true slack against its state's.
        let start = |(bound, stiffness): (&LinearBound<K>, &f64)| {
            let slack = bound.slack.max(FIRST_SLACK * length);
            BoundState { slack, force: stiffness * (FIRST_PUSH * length).powi(2) / slack }
        };
        let mut states = Vec::from_iter(self.bounds.iter().zip(&stiffnesses).map(start));
        let mut net_force = self.force.to_vec();
        self.add_forces(&mut net_force, |bound| states[bound].force);
        let compliances = Vec::from_iter(stiffnesses.iter().map(|stiffness| (HARDNESS * stiffness).recip()));
        let excess =
            |bound: usize| self.bounds[bound].slack + states[bound].force * compliances[bound] - states[bound].slack;
        let mut excesses = Vec::from_iter((0..states.len()).map(excess));
        let total_stiffness: f64 = stiffnesses.iter().sum();

        let (mut changes, mut imbalance) = (vec![BoundState::default(); states.len()], 1.0);
        let (mut weights, mut wanted) = (vec![0.0; states.len()], vec![0.0; states.len()]);
        for _ in 0..MAX_ITERATIONS {
            let duality_gap: f64 = states.iter().map(|state| state.slack * state.force).sum();
            if duality_gap < tolerance && imbalance < BALANCED {
                break;
            }
            pause().await;
            for (bound, state) in states.iter().enumerate() {
                weights[bound] = state.force / (state.slack + state.force * compliances[bound]);
            }
            matrix.copy_from(self.hessian);
            self.add_stiffnesses(&mut matrix, &weights);
            if !matrix.factor() {
                return (imbalance < 1.0).then_some(moves);
            }

            // The predictor aims at the minimum. How far it gets tells the corrector how far inside the bounds to aim.
            let (mut direction, mut share, mut centring) = (Vec::new(), 0.0, 0.0);
            changes.fill(BoundState::default());
            for is_predictor in [true, false] {
                for (bound, (state, change)) in states.iter().zip(&changes).enumerate() {
                    let product = centring * stiffnesses[bound] - change.slack * change.force;
                    wanted[bound] = product / state.force - state.slack - excesses[bound];
                }
                direction.clone_from(&net_force);
                self.add_forces(&mut direction, |bound| weights[bound] * wanted[bound]);
                matrix.solve(&mut direction);

                let mut steepest: f64 = STEP_SHARE;
                self.for_each_change(&direction, |bound, moved| {
                    let force = weights[bound] * (wanted[bound] - moved);
                    let slack = moved + force * compliances[bound] + excesses[bound];
                    changes[bound] = BoundState { slack, force };
                    for (fall, now) in [(-slack, states[bound].slack), (-force, states[bound].force)] {
                        if fall > steepest * now {
                            steepest = fall / now;
                        }
                    }
                });
                share = STEP_SHARE / steepest;
                if is_predictor {
                    let after = |(state, change): (&BoundState, &BoundState)| {
                        (state.slack + share * change.slack) * (state.force + share * change.force)
                    };
                    let left = states.iter().zip(&changes).map(after).sum::<f64>() / duality_gap;
                    centring = left.powi(3) * duality_gap / total_stiffness;
                }
            }

            moves.iter_mut().zip(&direction).for_each(|(sum, own)| *sum += share * own);
            for (state, change) in states.iter_mut().zip(&changes) {
                *state =
                    BoundState { slack: state.slack + share * change.slack, force: state.force + share * change.force };
            }
            net_force.iter_mut().chain(&mut excesses).chain([&mut imbalance]).for_each(|left| *left *= 1.0 - share);
        }
        Some(moves)
    }

    /// The first unknown of each of a place's samples, with its weight.
    fn samples_of(&self, place: &BoundedPlace) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (first, unknowns) = (K * place.first_sample, self.force.len());
        let starts = (0..4).map(move |offset| wrap(first + K * offset, unknowns));
        starts.zip(place.weights).filter(|&(_, weight)| weight != 0.0)
    }

    /// Adds to the forces on the unknowns those of bounds that push so hard.
    fn add_forces(&self, forces: &mut [f64], push: impl Fn(usize) -> f64) {
        for place in self.places {
            let mut sum = [0.0; K];
            place.bounds.clone().for_each(|bound| add_scaled(&mut sum, &self.bounds[bound].normal, push(bound)));
            for (start, weight) in self.samples_of(place) {
                forces[start..].iter_mut().zip(sum).for_each(|(force, own)| *force += weight * own);
            }
        }
    }

    /// Reports what a move of the unknowns adds to each bound's slack.
    fn for_each_change(&self, moves: &[f64], mut report: impl FnMut(usize, f64)) {
        for place in self.places {
            let own = self.move_of(place, moves);
            place.bounds.clone().for_each(|bound| report(bound, dot(&self.bounds[bound].normal, &own)));
        }
    }

    fn move_of(&self, place: &BoundedPlace, moves: &[f64]) -> [f64; K] {
        let mut own = [0.0; K];
        for (start, weight) in self.samples_of(place) {
            own.iter_mut().zip(&moves[start..]).for_each(|(sum, moved)| *sum += weight * moved);
        }
        own
    }

    /// The least slack that each place's bounds have after some moves.
    pub fn least_slacks(&self, moves: &[f64]) -> impl Iterator<Item = f64> {
        self.places.iter().map(|place| {
            let own = self.move_of(place, moves);
            self.bounds[place.bounds.clone()]
                .iter()
                .fold(f64::MAX, |least, bound| least.min(bound.slack + dot(&bound.normal, &own)))
        })
    }

    /// Adds a spring along each bound's normal.
    fn add_stiffnesses(&self, matrix: &mut BandMatrix, stiffnesses: &[f64]) {
        for place in self.places {
            let mut block = [[0.0; K]; K];
            for (LinearBound { normal, .. }, stiffness) in
                self.bounds[place.bounds.clone()].iter().zip(&stiffnesses[place.bounds.clone()])
            {
                (0..K).for_each(|row| add_scaled(&mut block[row], normal, stiffness * normal[row]));
            }
            for (row, row_weight) in self.samples_of(place) {
                for (column, column_weight) in self.samples_of(place).filter(|&(column, _)| column <= row) {
                    for (offset, entries) in block.iter().enumerate() {
                        let entries = entries.map(|entry| entry * (row_weight * column_weight));
                        matrix.add_to_row(row + offset, column, &entries[..if column == row { offset + 1 } else { K }]);
                    }
                }
            }
        }
    }
}
