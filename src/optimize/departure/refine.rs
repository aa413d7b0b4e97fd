//! Takes a departure to the nearest minimum of its cost, by Gauss–Newton steps.
//!
//! Each step is the minimum of a quadratic with one-sided springs, which a few banded solves find. A step that costs
//! more is still taken, and the best so far is kept: the watchdog technique of Chamberlain, Powell, Lemaréchal and
//! Pedersen (1982). Sliding along a curved obstacle, a line search would refuse nearly every step.

use bevy::math::DVec4;

use super::appraisal::CostReport;
use super::effort::Effort;
use super::limits::LimitSpring;
use super::offset_spline::{OffsetSpline, SplineBasis};
use super::problem::DepartureProblem;
use super::trace::Trace;
use crate::math::BandMatrix;
use crate::slices::pause;

/// The most active-set solves for one step. After `FREE_SOLVES`, springs may only become active, so the set cannot
/// cycle.
const MAX_SOLVES: usize = 6;
const FREE_SOLVES: usize = 3;

/// A step that changes the cost by under this share ends the refinement.
const COST_TOLERANCE: f64 = 5e-3;

/// The weight of a pin, as a multiple of the hazards' stiffness.
const PIN_STIFFNESS: f64 = 1e4;

/// The weight of a proximal term on every control, as a share of the hazards' stiffness. It keeps the system
/// nonsingular.
const PROXIMAL_WEIGHT: f64 = 1e-13;

/// A departure, and what it costs.
#[derive(Clone, Debug)]
pub(crate) struct CostedPlan {
    pub spline: OffsetSpline,
    pub appraisal: CostReport,
}

impl DepartureProblem<'_> {
    /// Appraises a departure without refining it.
    pub fn appraised(&self, spline: OffsetSpline) -> CostedPlan {
        CostedPlan { appraisal: self.appraise(&Trace::new(self, &spline), f64::INFINITY, None), spline }
    }

    /// The best departure that at most `max_steps` steps lead to.
    pub async fn refine(&self, mut spline: OffsetSpline, max_steps: usize) -> CostedPlan {
        let (mut springs, mut last_cost) = (Vec::new(), f64::INFINITY);
        self.enforce_limits(&mut spline);
        let mut trace = Trace::new(self, &spline);
        let mut best = CostedPlan { appraisal: self.appraise(&trace, f64::INFINITY, Some(&mut springs)), spline };

        let mut spline = best.spline.clone();
        for _ in 0..max_steps {
            pause().await;
            let Some(step) = self.best_step(&spline, &trace, &springs) else { break };
            for (control, change) in spline.controls[self.first_free_control()..].iter_mut().zip(step.as_chunks().0) {
                *control += DVec4::from_array(*change);
            }
            self.enforce_limits(&mut spline);

            springs.clear();
            trace = Trace::new(self, &spline);
            let appraisal = self.appraise(&trace, f64::INFINITY, Some(&mut springs));
            let is_done =
                (appraisal.cost - last_cost.min(best.appraisal.cost)).abs() <= COST_TOLERANCE * appraisal.smooth_cost();

            last_cost = appraisal.cost;
            if appraisal.cost < best.appraisal.cost {
                best = CostedPlan { spline: spline.clone(), appraisal };
            }
            if is_done {
                break;
            }
        }
        best
    }

    /// The change of the free controls that is best for the linearised springs. `None` if it is not finite.
    fn best_step(&self, spline: &OffsetSpline, trace: &Trace, springs: &[LimitSpring]) -> Option<Vec<f64>> {
        let without_springs = self.effort_equations(spline, trace);
        let bases: Vec<SplineBasis> =
            springs.iter().map(|spring| spline.basis(spring.sample * self.reference.interval)).collect();
        let mut is_active: Vec<bool> = springs.iter().map(|spring| spring.excess > 0.0).collect();

        let mut equations = without_springs.clone();
        for solve in 0..MAX_SOLVES {
            equations.copy_from(&without_springs);
            for index in (0..springs.len()).filter(|&index| is_active[index]) {
                equations.add_spring(&springs[index], &bases[index]);
            }
            self.work.add_solve(spline.controls.len());
            equations.solve()?;

            let mut has_changed = false;
            for ((spring, basis), is_active) in springs.iter().zip(&bases).zip(&mut is_active) {
                let pushes = equations.excess_after_step(spring, basis) > 0.0 || (*is_active && solve >= FREE_SOLVES);
                has_changed |= std::mem::replace(is_active, pushes) != pushes;
            }
            if !has_changed {
                break;
            }
        }
        Some(equations.right)
    }

    fn effort_equations(&self, spline: &OffsetSpline, trace: &Trace) -> StepEquations {
        let interval = self.reference.interval;
        let mut equations = StepEquations::new(self.first_free_control(), spline.controls.len());

        for (index, sample) in trace.samples.iter().enumerate() {
            let basis = spline.basis(index as f64 * interval);
            let models = Effort::new(self, sample, index + 1 == trace.samples.len()).models();
            let weight_of = |order: usize, control: usize| basis.weights[order][control];

            for a in 0..4 {
                let gradient = (0..4).map(|order| models[order].gradient * weight_of(order, a)).sum::<DVec4>();
                equations.add_gradient(basis.first + a, gradient * interval);
                for b in 0..=a {
                    let share =
                        |order: usize| models[order].hessian * (weight_of(order, a) * weight_of(order, b) * interval);
                    let block = share(0) + share(1) + share(2) + share(3);
                    equations.add_block(basis.first + a, basis.first + b, &block.to_cols_array_2d());
                }
            }
        }

        self.add_pins(spline, &mut equations);
        let proximal = PROXIMAL_WEIGHT * self.weights.stiffness * interval;
        (0..equations.right.len()).for_each(|unknown| equations.matrix.add(unknown, unknown, proximal));
        equations
    }

    fn add_pins(&self, spline: &OffsetSpline, equations: &mut StepEquations) {
        let weight = PIN_STIFFNESS * self.weights.stiffness * self.reference.interval;
        for pin in self.pins {
            let (basis, jet) = (spline.basis(pin.time), spline.jet(pin.time));
            for (order, value) in jet.into_iter().enumerate().take(1 + usize::from(pin.keeps_velocity)) {
                let weight = weight * spline.step.powi(2 * order as i32);
                for row in [DVec4::X, DVec4::Y, DVec4::Z, DVec4::W * self.lag_speed()] {
                    let spring = LimitSpring { sample: 0.0, order, row, excess: row.dot(value), weight };
                    equations.add_spring(&spring, &basis);
                }
            }
        }
    }
}

/// The normal equations for the change of the free controls. Terms of the fixed controls are left out.
#[derive(Clone)]
struct StepEquations {
    first_free: usize,
    matrix: BandMatrix,
    /// The right-hand side, and once they are solved the step.
    right: Vec<f64>,
}

impl StepEquations {
    fn new(first_free: usize, controls: usize) -> Self {
        let starts: Vec<usize> = (0..=controls - first_free).map(|control| 4 * control).collect();
        Self {
            first_free,
            matrix: BandMatrix::of_blocks(&starts, 3, false),
            right: vec![0.0; starts[starts.len() - 1]],
        }
    }

    fn copy_from(&mut self, other: &Self) {
        self.matrix.copy_from(&other.matrix);
        self.right.copy_from_slice(&other.right);
    }

    fn first_unknown(&self, control: usize) -> Option<usize> {
        control.checked_sub(self.first_free).map(|free| 4 * free)
    }

    fn add_gradient(&mut self, control: usize, gradient: DVec4) {
        if let Some(first) = self.first_unknown(control) {
            self.right[first..].iter_mut().zip(gradient.to_array()).for_each(|(right, slope)| *right -= slope);
        }
    }

    /// Adds a symmetric block that couples a control to itself or an `earlier` one.
    #[inline]
    fn add_block(&mut self, control: usize, earlier: usize, block: &[[f64; 4]; 4]) {
        let (Some(row), Some(column)) = (self.first_unknown(control), self.first_unknown(earlier)) else { return };
        for (offset, entries) in block.iter().enumerate() {
            self.matrix.add_to_row(row + offset, column, if row == column { &entries[..=offset] } else { entries });
        }
    }

    fn add_spring(&mut self, spring: &LimitSpring, basis: &SplineBasis) {
        let weights = basis.weights[spring.order];
        for a in 0..4 {
            let scaled = spring.row * (spring.weight * weights[a]);
            self.add_gradient(basis.first + a, scaled * spring.excess);
            for (b, weight) in weights.iter().enumerate().take(a + 1) {
                let block = spring.row.to_array().map(|entry| (scaled * (entry * weight)).to_array());
                self.add_block(basis.first + a, basis.first + b, &block);
            }
        }
    }

    fn solve(&mut self) -> Option<()> {
        self.matrix.factor().then(|| self.matrix.solve(&mut self.right))?;
        self.right.iter().all(|change| change.is_finite()).then_some(())
    }

    fn excess_after_step(&self, spring: &LimitSpring, basis: &SplineBasis) -> f64 {
        let change = |(index, weight): (usize, &f64)| {
            Some(weight * spring.row.dot(DVec4::from_slice(&self.right[self.first_unknown(basis.first + index)?..])))
        };
        spring.excess + basis.weights[spring.order].iter().enumerate().filter_map(change).sum::<f64>()
    }
}
