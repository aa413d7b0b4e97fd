//! An [`Energy`] as a sum of squared differences of samples.
//!
//! This discretises the energies of Hofer and Pottmann's equations 1 to 3 as their section 3.2 does, with divided
//! differences so that steps may be uneven. The paper's plain sum drops half a cell at each open end, and so converges
//! only at first order. We add those half cells.

use crate::math::Grid;
use crate::spline::Energy;

/// The constraints on one node.
#[derive(Clone, Copy, Debug)]
pub(in crate::optimize) struct BoundaryCondition<const N: usize> {
    /// The stiffness of a spring to zero, or `None` if the node cannot move at all.
    pub spring: Option<f64>,
    /// The velocity that it must have.
    pub velocity: Option<[f64; N]>,
}

impl<const N: usize> BoundaryCondition<N> {
    pub const PINNED: Self = Self { spring: None, velocity: None };
    pub const FREE: Self = Self { spring: Some(0.0), velocity: None };
}

/// One squared term: a weighted sum of up to four consecutive samples, plus a constant.
#[derive(Clone, Copy)]
struct SquaredTerm {
    first: u32,
    /// An index into `offsets`, where 0 stands for none.
    offset: u32,
    weights: [f64; 4],
}

/// A quadratic energy of samples in `N` dimensions.
///
/// It is kept as squares, because expanding them cancels badly when spans are uneven.
pub(in crate::optimize) struct Objective<const N: usize> {
    terms: Vec<SquaredTerm>,
    offsets: Vec<[f64; N]>,
    /// Half the Hessian: `coupling[i][d]` joins sample `i` to sample `i + d`.
    pub coupling: Vec<[f64; 4]>,
    /// The greatest `d` in use.
    pub(super) bandwidth: usize,
    pub(super) pinned: Vec<bool>,
    pub(super) closed: bool,
}

/// A sample in a table of divided differences. A sample with a given velocity appears twice, as in Hermite
/// interpolation.
#[derive(Clone, Copy)]
struct Abscissa {
    sample: usize,
    /// For the first of such a pair, the node that gives the velocity.
    velocity_node: Option<usize>,
    /// The time to the next abscissa, which is zero within a pair.
    step: f64,
}

/// A derivative as a weighted sum of samples and of one given velocity.
struct FiniteDifference {
    /// Of four consecutive samples, and then of the velocity.
    weights: [f64; 5],
    velocity_node: Option<usize>,
    /// The time from its first sample to its last.
    duration: f64,
}

impl FiniteDifference {
    /// The derivative of this `order` over `order + 1` abscissae, by Newton's table. `None` if they take no time.
    fn new(abscissa: impl Fn(usize) -> Abscissa, order: usize) -> Option<Self> {
        const VELOCITY: [f64; 5] = [0.0, 0.0, 0.0, 0.0, 1.0];
        let (mut table, mut times) = ([[0.0; 5]; 4], [0.0; 4]);
        let (mut sample, mut velocity_node) = (0, None);

        table[0][0] = 1.0;
        for i in 1..=order {
            let previous = abscissa(i - 1);
            times[i] = times[i - 1] + previous.step;
            sample += usize::from(previous.velocity_node.is_none());
            velocity_node = velocity_node.or(previous.velocity_node);
            table[i][sample] = 1.0;
        }
        if times[order] == 0.0 {
            return None;
        }

        for level in 1..=order {
            for i in 0..=order - level {
                let rate = level as f64 / (times[i + level] - times[i]);
                table[i] = if level == 1 && abscissa(i).velocity_node.is_some() {
                    VELOCITY
                } else {
                    std::array::from_fn(|j| (table[i + 1][j] - table[i][j]) * rate)
                };
            }
        }
        Some(Self { weights: table[0], velocity_node, duration: times[order] })
    }
}

fn abscissae<const N: usize>(grid: &Grid, conditions: &[BoundaryCondition<N>]) -> Vec<Abscissa> {
    let mut abscissae = Vec::with_capacity(grid.samples());
    for (node, condition) in conditions.iter().enumerate() {
        let sample = grid.node(node);
        if condition.velocity.is_some() {
            abscissae.push(Abscissa { sample, velocity_node: Some(node), step: 0.0 });
        }
        let (steps, step) = if node < grid.spans() { (grid.steps(node), grid.step_duration(node)) } else { (1, 0.0) };
        abscissae.extend((0..steps).map(|i| Abscissa { sample: sample + i, velocity_node: None, step }));
    }
    abscissae
}

impl<const N: usize> Objective<N> {
    /// Takes a condition for each node of the grid.
    pub fn new(grid: &Grid, energy: Energy, conditions: &[BoundaryCondition<N>]) -> Self {
        let samples = grid.samples();
        let mut objective = Self {
            terms: Vec::with_capacity(samples),
            offsets: vec![[0.0; N]],
            coupling: vec![[0.0; 4]; samples],
            bandwidth: 1,
            pinned: vec![false; samples],
            closed: grid.closed,
        };

        for (node, condition) in conditions.iter().enumerate() {
            match condition.spring {
                None => objective.pinned[grid.node(node)] = true,
                Some(spring) => objective.add_term(grid.node(node), [spring.sqrt(), 0.0, 0.0, 0.0], 0),
            }
        }

        let abscissae = abscissae(grid, conditions);
        for (order, weight) in (1..).zip(energy.weights()).filter(|&(_, weight)| weight > 0.0) {
            objective.add_derivative(&abscissae, conditions, order, weight);
        }
        if energy == Energy::Jerk && !grid.closed {
            let duration: f64 = (0..grid.spans()).map(|span| grid.duration(span)).sum();
            objective.add_derivative(&abscissae, conditions, 2, Energy::JERK_TIE_BREAK / (duration * duration));
        }
        objective
    }

    /// Adds `weight` times the integral of the squared derivative of this `order`.
    fn add_derivative(
        &mut self,
        abscissae: &[Abscissa],
        conditions: &[BoundaryCondition<N>],
        order: usize,
        weight: f64,
    ) {
        self.bandwidth = self.bandwidth.max(order);
        let count = if self.closed { abscissae.len() } else { abscissae.len() - order };

        for first in 0..count {
            let abscissa = |i: usize| abscissae[wrap(first + i, abscissae.len())];
            let Some(difference) = FiniteDifference::new(abscissa, order) else { continue };

            // The time that this difference stands for. At an open end it reaches out to the end.
            let mut cell = difference.duration / order as f64;
            let overhang = 0.5 * (order - 1) as f64;
            if !self.closed && first == 0 {
                cell += overhang * abscissa(0).step;
            }
            if !self.closed && first + 1 == count {
                cell += overhang * abscissa(order - 1).step;
            }

            let [a, b, c, d, of_velocity] = difference.weights.map(|w| w * (weight * cell).sqrt());
            let mut offset = 0;
            if let Some(velocity) = difference.velocity_node.and_then(|node| conditions[node].velocity) {
                offset = self.offsets.len();
                self.offsets.push(velocity.map(|v| v * of_velocity));
            }
            self.add_term(abscissa(0).sample, [a, b, c, d], offset);
        }
    }

    fn add_term(&mut self, first: usize, weights: [f64; 4], offset: usize) {
        let samples = self.coupling.len();
        for i in 0..4 {
            for j in i..4 {
                self.coupling[wrap(first + i, samples)][j - i] += weights[i] * weights[j];
            }
        }
        self.terms.push(SquaredTerm { first: first as u32, offset: offset as u32, weights });
    }

    /// The energy of `values`. Half its gradient is added to `gradient`, if one is given.
    pub fn evaluate(&self, values: &[[f64; N]], mut gradient: Option<&mut [[f64; N]]>) -> f64 {
        let mut energy = 0.0;
        for term in &self.terms {
            let weights = &term.weights[..=self.bandwidth];
            let sample = |i: usize| wrap(term.first as usize + i, values.len());
            let mut sum = self.offsets[term.offset as usize];
            for (i, &weight) in weights.iter().enumerate() {
                add_scaled(&mut sum, &values[sample(i)], weight);
            }
            energy += dot(&sum, &sum);

            if let Some(gradient) = gradient.as_deref_mut() {
                for (i, &weight) in weights.iter().enumerate() {
                    add_scaled(&mut gradient[sample(i)], &sum, weight);
                }
            }
        }
        energy
    }
}

/// `index % count` for an index under twice the count, without dividing.
#[inline]
pub(super) fn wrap(index: usize, count: usize) -> usize {
    if index >= count { index - count } else { index }
}

#[inline]
pub(in crate::optimize) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut sum = 0.0;
    for i in 0..N {
        sum += a[i] * b[i];
    }
    sum
}

#[inline]
pub(super) fn add_scaled<const N: usize>(sum: &mut [f64; N], value: &[f64; N], weight: f64) {
    for i in 0..N {
        sum[i] += value[i] * weight;
    }
}
