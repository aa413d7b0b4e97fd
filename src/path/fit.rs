//! Fits a C² cubic spline to timed samples: as near as it can be, or as straight as a tolerance allows.

use bevy::math::DVec4;

use crate::math::BandMatrix;

/// Values to fit, scaled so that the tolerance is 1.
pub(super) struct Samples {
    pub times: Vec<f64>,
    pub values: Vec<DVec4>,
    /// A loop of quaternions may return to minus its first.
    pub seam_sign: f64,
}

/// The cubic B-splines on some breaks. For a loop, the last break is the first one a lap later.
pub(super) struct Basis<'a> {
    pub breaks: &'a [f64],
    pub closed: bool,
}

/// The four B-splines that reach one time.
#[derive(Clone, Copy)]
struct Row {
    interval: usize,
    weights: [f64; 4],
}

impl Basis<'_> {
    fn intervals(&self) -> usize {
        self.breaks.len() - 1
    }

    fn size(&self) -> usize {
        self.intervals() + if self.closed { 0 } else { 3 }
    }

    fn knot(&self, index: isize) -> f64 {
        let count = self.intervals() as isize;
        if !self.closed {
            return self.breaks[index.clamp(0, count) as usize];
        }
        self.breaks[index.rem_euclid(count) as usize]
            + index.div_euclid(count) as f64 * (self.breaks[count as usize] - self.breaks[0])
    }

    /// The B-splines' `derivative` at a time, by de Boor's recurrence.
    fn row(&self, interval: usize, time: f64, derivative: usize, seam_sign: f64) -> Row {
        let mut weights = [1.0, 0.0, 0.0, 0.0];
        for degree in 1..=3 {
            let mut raised = [0.0; 4];
            for i in 0..degree {
                let [low, high] = [i as isize + 1 - degree as isize, i as isize + 1]
                    .map(|offset| self.knot(interval as isize + offset));
                let (fall, rise) =
                    if degree + derivative > 3 { (-(degree as f64), degree as f64) } else { (high - time, time - low) };
                raised[i] += weights[i] * fall / (high - low);
                raised[i + 1] += weights[i] * rise / (high - low);
            }
            weights = raised;
        }
        (0..4).filter(|i| interval + i >= self.size()).for_each(|i| weights[i] *= seam_sign);
        Row { interval, weights }
    }

    fn interval(&self, time: f64) -> usize {
        self.breaks[1..self.intervals()].partition_point(|&start| start <= time)
    }
}

/// A spline on a basis, and the weights that drew it to its samples.
pub(super) struct Fit<'a> {
    basis: &'a Basis<'a>,
    samples: &'a Samples,
    rows: Vec<Row>,
    bending: BandMatrix,
    coefficients: Vec<DVec4>,
    weights: Vec<f64>,
}

impl<'a> Fit<'a> {
    /// The fit whose worst miss is about least, by Lawson's reweighting.
    pub fn nearest(basis: &'a Basis, samples: &'a Samples) -> Self {
        let size = basis.size();
        let mut bending = BandMatrix::of_blocks(&Vec::from_iter(0..=size), 3, basis.closed);
        for (interval, pair) in basis.breaks.windows(2).enumerate() {
            for share in [0.211_324_865_405_187, 0.788_675_134_594_813] {
                let row = basis.row(interval, pair[0] + share * (pair[1] - pair[0]), 2, samples.seam_sign);
                add_square(&mut bending, size, &row, 0.5 * (pair[1] - pair[0]));
            }
        }
        let rows: Vec<Row> =
            samples.times.iter().map(|&time| basis.row(basis.interval(time), time, 0, samples.seam_sign)).collect();
        // Bending only settles what the samples leave open, so it must count for next to nothing.
        let size_of_values =
            samples.values.iter().fold(1.0, |size: f64, value| size.max(value.distance(samples.values[0])));
        let shortest = basis.breaks.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min);
        let weights = vec![(1e3 * size_of_values).min(1e9) / shortest.powi(3); rows.len()];
        let mut fit = Self { basis, samples, rows, bending, coefficients: vec![DVec4::ZERO; size], weights };
        let (mut best, mut least) = (fit.coefficients.clone(), f64::INFINITY);
        let mut shares = vec![1.0; fit.rows.len()];
        for _ in 0..8 {
            fit.solve();
            let misses: Vec<f64> = fit.misses().collect();
            let worst = misses.iter().copied().fold(0.0, f64::max);
            if worst < least {
                (least, best) = (worst, fit.coefficients.clone());
            }
            // Misses well within the tolerance are all as good as each other.
            for ((weight, share), miss) in fit.weights.iter_mut().zip(&mut shares).zip(misses) {
                let factor = (miss.max(0.3) / 0.5).min(4.0).min(1e3 / *share);
                (*weight, *share) = (*weight * factor, *share * factor);
            }
        }
        fit.coefficients = best;
        fit
    }

    /// Lets the spline straighten until it touches `tolerance`. It must be within that already.
    pub fn relax(&mut self, tolerance: f64) {
        let tight = self.coefficients.clone();
        let spacing =
            (self.basis.breaks[self.basis.intervals()] - self.basis.breaks[0]) / self.basis.intervals() as f64;
        let typical = 20.0 * self.basis.intervals() as f64 / (self.rows.len() as f64 * spacing.powi(3));
        self.weights.fill(typical);
        // A weight is its sample's Lagrange multiplier: it grows while the sample is missed, and fades otherwise.
        for _ in 0..(4_000_000 / self.rows.len()).clamp(30, 300) {
            self.solve();
            let misses: Vec<f64> = self.misses().collect();
            for (weight, miss) in self.weights.iter_mut().zip(misses) {
                *weight = (*weight * (miss / (0.98 * tolerance)).powi(2).clamp(0.5, 3.0))
                    .clamp(1e-6 * typical, 1e9 * typical);
            }
        }
        let loose = self.coefficients.clone();
        for share in [1.0, 0.97, 0.9, 0.8, 0.6, 0.4, 0.2, 0.0] {
            self.coefficients = tight.iter().zip(&loose).map(|(tight, &loose)| tight.lerp(loose, share)).collect();
            if self.misses().all(|miss| miss <= tolerance) {
                break;
            }
        }
    }

    fn solve(&mut self) {
        let size = self.coefficients.len();
        let (mut matrix, mut pull) = (self.bending.clone(), vec![DVec4::ZERO; size]);
        for ((row, &weight), &value) in self.rows.iter().zip(&self.weights).zip(&self.samples.values) {
            add_square(&mut matrix, size, row, weight);
            (0..4).for_each(|i| pull[slot(row.interval + i, size)] += value * (weight * row.weights[i]));
        }
        if matrix.factor() {
            for axis in 0..4 {
                let mut column: Vec<f64> = pull.iter().map(|pull| pull[axis]).collect();
                matrix.solve(&mut column);
                self.coefficients.iter_mut().zip(column).for_each(|(coefficient, value)| coefficient[axis] = value);
            }
        }
    }

    fn combine(&self, row: &Row) -> DVec4 {
        (0..4).map(|i| self.coefficients[slot(row.interval + i, self.coefficients.len())] * row.weights[i]).sum()
    }

    fn misses(&self) -> impl Iterator<Item = f64> + '_ {
        self.rows.iter().zip(&self.samples.values).map(|(row, &value)| self.combine(row).distance(value))
    }

    /// Raises each interval's entry to the worst miss in it.
    pub fn note_misses(&self, worst: &mut [f64]) {
        self.rows.iter().zip(self.misses()).for_each(|(row, miss)| worst[row.interval] = worst[row.interval].max(miss));
    }

    /// The spline's `derivative` at a time.
    pub fn at(&self, time: f64, derivative: usize) -> DVec4 {
        self.combine(&self.basis.row(self.basis.interval(time), time, derivative, self.samples.seam_sign))
    }
}

fn slot(index: usize, size: usize) -> usize {
    if index >= size { index - size } else { index }
}

fn add_square(matrix: &mut BandMatrix, size: usize, row: &Row, weight: f64) {
    for i in 0..4 {
        for j in 0..=i {
            matrix.add(
                slot(row.interval + i, size),
                slot(row.interval + j, size),
                weight * row.weights[i] * row.weights[j],
            );
        }
    }
}
