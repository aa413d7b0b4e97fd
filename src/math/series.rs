//! Filters for values at even times, which see the future as well as the past and so have no lag.

use std::ops::{Add, Mul};

/// The same values, where they change by at most `step` from one to the next. A faster change is spread to both sides.
///
/// It is the mean of the least majorant and the greatest minorant with that slope, which no other series with it beats in
/// the worst case (McShane, "Extension of range of functions", 1934).
pub(crate) fn rate_limited(values: &[f32], step: f32) -> Vec<f32> {
    let (mut above, mut below) = (values.to_vec(), values.to_vec());
    let forwards = (1..values.len()).map(|index| (index - 1, index));
    for (from, to) in forwards.clone().chain(forwards.rev().map(|(before, index)| (index, before))) {
        (above[to], below[to]) = (above[to].max(above[from] - step), below[to].min(below[from] + step));
    }
    above.into_iter().zip(below).map(|(above, below)| above.midpoint(below)).collect()
}

/// The values within `reach` places of one, with their distances from it. The first and the last go on for ever.
fn neighbours(values: &[f32], index: usize, reach: usize) -> impl Iterator<Item = (usize, f32)> {
    let value = move |place: usize| values[(index + place).saturating_sub(reach).min(values.len() - 1)];
    (0..=2 * reach).map(move |place| (place.abs_diff(reach), value(place)))
}

/// A moving mean with triangular weights, over `reach` places each way. It changes no faster than the values do.
pub(crate) fn smoothed(values: &[f32], reach: usize) -> Vec<f32> {
    let weighted = |(distance, value): (usize, f32)| value * (reach + 1 - distance) as f32;
    let mean = |index: usize| neighbours(values, index, reach).map(weighted).sum::<f32>() / (reach + 1).pow(2) as f32;
    (0..values.len()).map(mean).collect()
}

/// A smooth series that is nowhere above the values: the least within `reach` places, smoothed over as many.
#[cfg(feature = "camera")]
pub(crate) fn smoothed_below(values: &[f32], reach: usize) -> Vec<f32> {
    let least = |index: usize| neighbours(values, index, reach).map(|(_, value)| value).fold(f32::MAX, f32::min);
    smoothed(&Vec::from_iter((0..values.len()).map(least)), reach)
}

/// The uniform cubic B-spline on some points, which never overshoots them. The first and the last go on for ever.
#[derive(Clone)]
pub(crate) struct Series<T> {
    /// The time of the first point, and that between two.
    pub start: f64,
    pub interval: f64,
    /// At least one.
    pub points: Vec<T>,
}

impl<T: Copy + Add<Output = T> + Mul<f32, Output = T>> Series<T> {
    /// The value at a time, and its rate of change.
    pub fn at(&self, time: f64) -> [T; 2] {
        let place = (time - self.start) / self.interval;
        let (x, y) = ((place - place.floor()) as f32, (1.0 - place + place.floor()) as f32);
        let point = |step: f64| self.points[((place.floor() + step).max(0.0) as usize).min(self.points.len() - 1)];
        let [a, b, c, d] = [-1.0, 0.0, 1.0, 2.0].map(point);

        let (inner, inner_slope) = (|x: f32| 4.0 + x * x * (3.0 * x - 6.0), |x: f32| x * (3.0 * x - 4.0));
        let value = (a * y.powi(3) + b * inner(x) + c * inner(y) + d * x.powi(3)) * (1.0 / 6.0);
        let slope = (a * -(y * y) + b * inner_slope(x) + c * -inner_slope(y) + d * (x * x)) * 0.5;
        [value, slope * self.interval.recip() as f32]
    }
}
