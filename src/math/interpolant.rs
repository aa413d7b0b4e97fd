//! The cubic spline that joins a solver's samples.

use bevy::math::DVec4;

use super::{BandMatrix, Grid, cubic_jet, hermite};

/// How a curve passes a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Joint {
    /// With continuous acceleration.
    Smooth,
    /// With a velocity of its own on each side.
    Corner,
    /// With this velocity.
    Moving(DVec4),
}

/// A C² cubic spline through the samples of a [`Grid`].
#[derive(Clone, Debug)]
pub(crate) struct Interpolant {
    grid: Grid,
    /// Value and velocity. Each span keeps both of its ends, so that they can differ at corners.
    samples: Vec<[DVec4; 2]>,
}

impl Interpolant {
    /// Joins `values`. A loop returns to its first value times `seam_sign`, as quaternions may.
    pub fn new(grid: Grid, values: &[DVec4], joints: &[Joint], seam_sign: f64) -> Self {
        let count = grid.samples();
        let sign = |sample: usize| if sample == count { seam_sign } else { 1.0 };
        let value = |sample: usize| values[sample % count] * sign(sample);
        // The velocities at a span's ends, where continuity of acceleration does not set them.
        let known = |span: usize, at_end: bool| {
            let node = span + usize::from(at_end);
            let sample = grid.node(node);
            match joints[node % grid.nodes()] {
                Joint::Moving(velocity) => Some(velocity * sign(sample)),
                Joint::Smooth if grid.closed || (node > 0 && node < grid.spans()) => None,
                _ => {
                    let inward = |i| value(if at_end { sample - i } else { sample + i }) - value(sample);
                    let slope = (inward(1) * 18.0 - inward(2) * 9.0 + inward(3) * 2.0) / 6.0;
                    Some(slope / grid.step_duration(span) * if at_end { -1.0 } else { 1.0 })
                }
            }
        };

        let mut matrix = BandMatrix::of_blocks(&Vec::from_iter(0..=count), 1, grid.closed);
        let mut velocities = vec![DVec4::ZERO; count];
        for span in 0..grid.spans() {
            let rate = grid.step_duration(span).recip();
            let (first, last) = (grid.node(span), grid.node(span + 1));
            for left in first..last {
                let right = left + 1;
                let pull = (value(right) - value(left)) * (3.0 * rate * rate);
                let at_left = (left == first).then(|| known(span, false)).flatten();
                let at_right = (right == last).then(|| known(span, true)).flatten();
                matrix.add(left, left, 2.0 * rate);
                matrix.add(right % count, right % count, 2.0 * rate);
                velocities[left] += pull - at_right.unwrap_or_default() * rate;
                velocities[right % count] += (pull - at_left.unwrap_or_default() * rate) * sign(right);
                if at_left.is_none() && at_right.is_none() {
                    matrix.add(left, right % count, rate * sign(right));
                }
            }
        }
        // The matrix is diagonally dominant, so only non-finite times fail, and baking reports those.
        if matrix.factor() {
            for axis in 0..4 {
                let mut column: Vec<f64> = velocities.iter().map(|v| v[axis]).collect();
                matrix.solve(&mut column);
                velocities.iter_mut().zip(column).for_each(|(v, x)| v[axis] = x);
            }
        }

        let mut samples = Vec::with_capacity(count + grid.spans() + 1);
        for span in 0..grid.spans() {
            let (first, last) = (grid.node(span), grid.node(span + 1));
            samples.extend((first..=last).map(|i| {
                let given = (i == first || i == last).then(|| known(span, i == last)).flatten();
                [value(i), given.unwrap_or(velocities[i % count] * sign(i))]
            }));
        }
        Self { grid, samples }
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The value and its first two derivatives by `u`, the fraction of the span.
    pub fn jet(&self, span: usize, u: f64) -> [DVec4; 3] {
        let steps = self.grid.steps(span);
        let (scale, duration) = (steps as f64, self.grid.step_duration(span));
        let step = ((u * scale) as usize).min(steps - 1);
        let at = self.grid.node(span) + span + step;
        let ([a, a_rate], [b, b_rate]) = (self.samples[at], self.samples[at + 1]);
        let cubic = hermite(a, a_rate * duration, b, b_rate * duration);
        let [value, first, second] = cubic_jet(cubic, u * scale - step as f64);
        [value, first * scale, second * (scale * scale)]
    }
}
