//! An [`Energy`] as a sum of squared differences of samples.

use crate::math::Grid;
use crate::spline::Energy;

/// What holds a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hold<const N: usize> {
    /// The stiffness of a spring to zero, or `None` if the node cannot move at all.
    pub spring: Option<f64>,
    pub velocity: Option<[f64; N]>,
}

impl<const N: usize> Hold<N> {
    pub const PINNED: Self = Self { spring: None, velocity: None };
    pub const LOOSE: Self = Self { spring: Some(0.0), velocity: None };
}

/// One squared term: a weighted sum of up to four consecutive samples.
#[derive(Clone, Copy)]
struct Term {
    first: u32,
    /// An index into `offsets`, where 0 stands for none.
    offset: u32,
    weights: [f64; 4],
}

/// A quadratic energy of samples in `N` dimensions.
///
/// It is kept as squares, because expanding them cancels badly when spans are uneven.
pub(super) struct Objective<const N: usize> {
    terms: Vec<Term>,
    offsets: Vec<[f64; N]>,
    /// Half the Hessian: `coupling[i][d]` joins sample `i` to sample `i + d`.
    pub coupling: Vec<[f64; 4]>,
    /// The greatest `d` in use.
    pub reach: usize,
    pub pinned: Vec<bool>,
    pub closed: bool,
}

/// A sample in a difference stencil. One with a given velocity stands twice, as in Hermite's
/// divided differences.
#[derive(Clone, Copy)]
struct Entry {
    sample: usize,
    node: Option<usize>,
    /// The time to the next entry, zero before a repeat.
    step: f64,
}

impl<const N: usize> Objective<N> {
    pub fn new(grid: &Grid, energy: Energy, holds: &[Hold<N>]) -> Self {
        let samples = grid.samples();
        let mut objective = Self {
            terms: Vec::with_capacity(samples),
            offsets: vec![[0.0; N]],
            coupling: vec![[0.0; 4]; samples],
            reach: 1,
            pinned: vec![false; samples],
            closed: grid.closed,
        };
        let mut entries = Vec::with_capacity(samples);
        for (node, hold) in holds.iter().enumerate() {
            let sample = grid.node(node);
            match hold.spring {
                None => objective.pinned[sample] = true,
                Some(spring) => objective.push(sample, [spring.sqrt(), 0.0, 0.0, 0.0], 0),
            }
            if hold.velocity.is_some() {
                entries.push(Entry { sample, node: Some(node), step: 0.0 });
            }
            let (steps, step) =
                if node < grid.spans() { (grid.steps(node), grid.step_duration(node)) } else { (1, 0.0) };
            entries.extend((0..steps).map(|i| Entry { sample: sample + i, node: None, step }));
        }
        for (order, weight) in (1..).zip(energy.weights()).filter(|&(_, weight)| weight > 0.0) {
            objective.add_differences(&entries, holds, order, weight);
        }
        if energy == Energy::Jerk && !grid.closed {
            let duration: f64 = (0..grid.spans()).map(|span| grid.duration(span)).sum();
            objective.add_differences(&entries, holds, 2, Energy::JERK_TIE_BREAK / (duration * duration));
        }
        objective
    }

    fn add_differences(&mut self, entries: &[Entry], holds: &[Hold<N>], order: usize, weight: f64) {
        self.reach = self.reach.max(order);
        let windows = if self.closed { entries.len() } else { entries.len() - order };
        for window in 0..windows {
            let entry = |i: usize| entries[wrap(window + i, entries.len())];
            // Newton's table. A row holds the weights of four samples, then of one given velocity.
            let (mut table, mut times) = ([[0.0; 5]; 4], [0.0; 4]);
            let (mut position, mut driven) = (0, None);
            table[0][0] = 1.0;
            for i in 1..=order {
                times[i] = times[i - 1] + entry(i - 1).step;
                position += usize::from(entry(i - 1).node.is_none());
                driven = driven.or(entry(i - 1).node);
                table[i][position] = 1.0;
            }
            if times[order] == 0.0 {
                continue;
            }
            for level in 1..=order {
                for i in 0..=order - level {
                    let rate = level as f64 / (times[i + level] - times[i]);
                    table[i] = if level == 1 && entry(i).node.is_some() {
                        [0.0, 0.0, 0.0, 0.0, 1.0]
                    } else {
                        std::array::from_fn(|j| (table[i + 1][j] - table[i][j]) * rate)
                    };
                }
            }
            // Plain sums would drop the half cells at an open end, and converge only at first order.
            let mut cell = times[order] / order as f64;
            let overhang = 0.5 * (order - 1) as f64;
            if !self.closed && window == 0 {
                cell += overhang * entry(0).step;
            }
            if !self.closed && window + 1 == windows {
                cell += overhang * entry(order - 1).step;
            }
            let [a, b, c, d, drive] = table[0].map(|w| w * (weight * cell).sqrt());
            let velocity = driven.and_then(|node| holds[node].velocity);
            self.offsets.extend(velocity.map(|velocity| velocity.map(|v| v * drive)));
            self.push(entry(0).sample, [a, b, c, d], velocity.map_or(0, |_| self.offsets.len() - 1));
        }
    }

    fn push(&mut self, first: usize, weights: [f64; 4], offset: usize) {
        let samples = self.coupling.len();
        for i in 0..4 {
            for j in i..4 {
                self.coupling[wrap(first + i, samples)][j - i] += weights[i] * weights[j];
            }
        }
        self.terms.push(Term { first: first as u32, offset: offset as u32, weights });
    }

    /// The energy of `values`. Half its gradient is added to `gradient`, if one is given.
    pub fn evaluate(&self, values: &[[f64; N]], mut gradient: Option<&mut [[f64; N]]>) -> f64 {
        let mut energy = 0.0;
        for term in &self.terms {
            let weights = &term.weights[..=self.reach];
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
pub(super) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut sum = 0.0;
    for i in 0..N {
        sum += a[i] * b[i];
    }
    sum
}

#[inline]
fn add_scaled<const N: usize>(sum: &mut [f64; N], value: &[f64; N], weight: f64) {
    for i in 0..N {
        sum[i] += value[i] * weight;
    }
}
