//! The iteration: build a model, step to its minimum, and search along that line until the energy really falls.

use super::active_set::{SolverStep, inner_product};
use super::constraint::{Constraint, ContactFinder};
use super::model::TangentModel;
use super::objective::Objective;
use super::report::SolverReport;
use crate::slices::pause;

/// The shares of the curvature term that are tried in turn. Far from the minimum the whole term can make the Hessian
/// indefinite, and without it the Hessian never is.
const CURVATURE_SHARES: [f64; 3] = [1.0, 0.5, 0.0];

/// A step whose gain ratio (actual over predicted fall in energy) is under this has run into contacts that the model
/// lacks. Found by trial.
const POOR_GAIN: f64 = 0.1;

/// How often a poor step is solved again with those contacts added, before it is merely shortened.
const MAX_RETRIES: u32 = 2;

/// How often a step that is still poor is damped further. Each time adds `DAMPING_GROWTH` times the damping so far, or
/// times the stiffness along the step if that is more. That shortens the step to about a third.
const MAX_DAMPINGS: u32 = 4;
const DAMPING_GROWTH: f64 = 2.0;

/// After a step with at least this gain ratio, the damping is divided by `DAMPING_DECAY`.
const GOOD_GAIN: f64 = 0.5;
const DAMPING_DECAY: f64 = 3.0;

/// Armijo's rule: a step must achieve this share of the predicted fall, in proportion to its length. Any small share
/// works, since it only rules out endless steps that gain next to nothing.
const SUFFICIENT_GAIN: f64 = 0.02;

/// The factor that shortens a step which fails Armijo's rule, and the length at which backtracking stops, after eleven
/// trials. The factor is under a half because each trial costs a search for contacts.
const BACKTRACKING_FACTOR: f64 = 0.4;
const SHORTEST_STEP: f64 = 1e-4;

/// If no step lowers the energy, the solve counts as converged when the predicted fall is under this share of the
/// energy. It only affects the report. Found by trial.
const KINK_TOLERANCE: f64 = 0.05;

/// A step with a gain ratio above this is worth lengthening. At 1.3, lengthening gains a further tenth.
const EXTRAPOLATION_GAIN: f64 = 1.3;

/// The least curvature that lengthening assumes, as a share of the model's. It caps the step at five times its length.
const LEAST_CURVATURE: f64 = 0.2;

/// A Newton step whose gain ratio is within this of 1 is in the range of quadratic convergence.
const EXACT_GAIN: f64 = 0.01;

/// When to stop.
#[derive(Clone, Copy)]
pub(in crate::optimize) struct StoppingCriteria {
    pub max_iterations: u32,
    /// The relative fall in energy that is no longer worth a step.
    pub tolerance: f64,
}

/// Improves `points` in place, and returns their energy with any penalty.
///
/// The energy is infinite if the points pierce an obstacle at the start. No step ever makes them pierce one.
pub(in crate::optimize) async fn minimise<const N: usize, const K: usize, C: Constraint<N, K>>(
    objective: &Objective<N>,
    constraint: &C,
    find_contacts: Option<ContactFinder<'_, C::Point, N>>,
    points: &mut Vec<C::Point>,
    criteria: StoppingCriteria,
) -> (f64, SolverReport) {
    let model = TangentModel::new(objective, constraint, find_contacts);
    let mut search = LineSearch { model, trial: points.clone(), spare: Vec::new(), damping: 0.0 };
    let mut report = SolverReport { iterations: 0, positions: points.len(), converged: false };
    let mut energy = f64::INFINITY;

    while report.iterations < criteria.max_iterations && !report.converged {
        pause().await;
        let Some(before) = search.model.linearise(points) else { break };
        energy = before;
        let Some((mut step, is_newton)) = search.descent_step(points) else { break };
        if step.predicted_fall <= criteria.tolerance * before + search.model.noise {
            report.converged = true;
            break;
        }
        report.iterations += 1;

        pause().await;
        let after = search.try_full_step(points, &mut step, before);
        pause().await;
        let after = search.damp_until_it_gains(points, &mut step, before, after);
        let (length, mut after) = search.backtrack(points, &step, before, after);
        if after >= before {
            // Facets and edges leave a kink that no smooth step gets past.
            report.converged = step.predicted_fall <= KINK_TOLERANCE * before + search.model.noise;
            break;
        }

        let gain = (before - after) / step.predicted_fall;
        if length == 1.0 && !is_newton && gain > EXTRAPOLATION_GAIN {
            after = search.extrapolate(points, &step, gain, after);
        }
        std::mem::swap(points, &mut search.trial);
        energy = after;

        // Newton's method squares the error, so a small step that falls as predicted is the last.
        let is_exact = is_newton && !search.model.has_obstacles() && (gain - 1.0).abs() < EXACT_GAIN;
        let tolerance = if is_exact { criteria.tolerance.sqrt() } else { criteria.tolerance };
        report.converged = before - after <= before * tolerance;
    }
    (energy, report)
}

struct LineSearch<'a, const N: usize, const K: usize, C: Constraint<N, K>> {
    model: TangentModel<'a, N, K, C>,
    /// The points after the best step so far.
    trial: Vec<C::Point>,
    /// Room for a second trial.
    spare: Vec<C::Point>,
    /// The Levenberg–Marquardt damping, which is used only among obstacles.
    damping: f64,
}

impl<const N: usize, const K: usize, C: Constraint<N, K>> LineSearch<'_, N, K, C> {
    /// The model's step, and whether that is Newton's.
    fn descent_step(&mut self, points: &[C::Point]) -> Option<(SolverStep, bool)> {
        CURVATURE_SHARES.into_iter().find_map(|share| {
            let has_curvature = self.model.assemble_hessian(points, share);
            self.model.damp(self.damping);
            Some((self.model.best_step()?, has_curvature && share == 1.0))
        })
    }

    /// The energy after the whole step. A step that runs into contacts which the model lacks is solved again with them.
    fn try_full_step(&mut self, points: &[C::Point], step: &mut SolverStep, before: f64) -> f64 {
        let mut after = self.model.try_step(points, step, 1.0, &mut self.trial);
        for _ in 0..MAX_RETRIES {
            let is_poor = after.is_finite() && after > before - POOR_GAIN * step.predicted_fall;
            if !(is_poor && self.model.learn_contacts(step)) {
                break;
            }
            let Some(better) = self.model.best_step() else { break };
            *step = better;
            after = self.model.try_step(points, step, 1.0, &mut self.trial);
        }
        after
    }

    /// Among obstacles, damps a poor step until it lowers the energy enough, as in the Levenberg–Marquardt method.
    ///
    /// A long slide along a winding route runs into contacts that the model lacks. Shortening the whole step would also
    /// shorten the small moves that clear the obstacles, whereas damping leaves those nearly whole.
    fn damp_until_it_gains(&mut self, points: &[C::Point], step: &mut SolverStep, before: f64, mut after: f64) -> f64 {
        for _ in 0..MAX_DAMPINGS {
            if !self.model.has_obstacles() || after <= before - POOR_GAIN * step.predicted_fall {
                break;
            }
            let mean_stiffness = step.predicted_fall / inner_product(&step.moves, &step.moves);
            let added = DAMPING_GROWTH * self.damping.max(mean_stiffness);
            self.model.damp(added);
            self.damping += added;

            let Some(damped) = self.model.best_step() else { break };
            *step = damped;
            after = self.model.try_step(points, step, 1.0, &mut self.trial);
        }
        if after <= before - GOOD_GAIN * step.predicted_fall {
            self.damping /= DAMPING_DECAY;
        }
        after
    }

    /// Shortens the step until it meets Armijo's rule. Returns its length and the energy after it.
    fn backtrack(&mut self, points: &[C::Point], step: &SolverStep, before: f64, mut after: f64) -> (f64, f64) {
        let mut length = 1.0;
        while after > before - SUFFICIENT_GAIN * length * step.predicted_fall && length > SHORTEST_STEP {
            length *= BACKTRACKING_FACTOR;
            after = self.model.try_step(points, step, length, &mut self.trial);
        }
        (length, after)
    }

    /// Tries a longer step, and returns the lower energy.
    ///
    /// Hofer and Pottmann's step size is `1 / |1 − dκ|` (equation 6), and their Algorithm 1 estimates `dκ` from the
    /// footpoint cone. As printed, the cone's radius divides by the coordinate along the tangent, where it must be the
    /// coordinate across. We need no cone: a full step has a gain ratio of `1 + dκ`.
    fn extrapolate(&mut self, points: &[C::Point], step: &SolverStep, gain: f64, after: f64) -> f64 {
        self.spare.clone_from(&self.trial);
        let length = (2.0 - gain).max(LEAST_CURVATURE).recip();
        let further = self.model.try_step(points, step, length, &mut self.spare);
        if further < after {
            std::mem::swap(&mut self.trial, &mut self.spare);
        }
        further.min(after)
    }
}
