//! Cholesky's method for banded and cyclic-banded matrices.

/// A symmetric positive definite matrix, stored as each lower row from its first non-zero column.
///
/// This "skyline" form serves loops too: only their last few rows reach back to column 0, and
/// factoring fills nothing outside the stored rows, so the cost stays linear.
#[derive(Clone, Default)]
pub(crate) struct BandMatrix {
    first: Vec<usize>,
    /// Where each row's diagonal entry lies in `values`.
    diagonal: Vec<usize>,
    values: Vec<f64>,
}

impl BandMatrix {
    /// A zero matrix whose rows start at the given columns.
    pub fn new(first: Vec<usize>) -> Self {
        let mut size = 0;
        let diagonal = (first.iter().enumerate())
            .map(|(row, first)| {
                size += row - first + 1;
                size - 1
            })
            .collect();
        Self { first, diagonal, values: vec![0.0; size] }
    }

    /// A zero matrix of blocks, each coupled to the `reach` blocks on either side of it.
    ///
    /// Block `i` owns the rows `starts[i]..starts[i + 1]`.
    pub fn of_blocks(starts: &[usize], reach: usize, cyclic: bool) -> Self {
        let blocks = starts.len() - 1;
        let mut first = Vec::with_capacity(starts[blocks]);
        for block in 0..blocks {
            let wraps = cyclic && block + reach >= blocks;
            let column = if wraps { 0 } else { starts[block.saturating_sub(reach)] };
            first.resize(starts[block + 1], column);
        }
        Self::new(first)
    }

    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// Takes the entries of a matrix with the same layout, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.values.copy_from_slice(&other.values);
    }

    /// Adds to an entry and so to its mirror image.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        let (row, column) = (row.max(column), row.min(column));
        debug_assert!(column >= self.first[row]);
        self.values[self.diagonal[row] - (row - column)] += value;
    }

    /// Replaces the matrix by its factor. Returns `false` unless it was positive definite.
    #[must_use]
    pub fn factor(&mut self) -> bool {
        for row in 0..self.first.len() {
            let first = self.first[row];
            let (above, rest) = self.values.split_at_mut(self.diagonal[row] - (row - first));
            let entries = &mut rest[..=row - first];
            let mut pivot = entries[row - first];
            for column in first..row {
                let shared = column - first.max(self.first[column]);
                let (end, at) = (self.diagonal[column], column - first);
                let known = dot(&entries[at - shared..at], &above[end - shared..end]);
                entries[at] = flush((entries[at] - known) * above[end]);
                pivot -= entries[at] * entries[at];
            }
            if !(pivot > 0.0 && pivot.is_finite()) {
                return false;
            }
            entries[row - first] = pivot.sqrt().recip();
        }
        true
    }

    /// Solves in place, after [`Self::factor`].
    pub fn solve(&self, x: &mut [f64]) {
        for row in 0..x.len() {
            let (entries, inverse_pivot) = self.row(row);
            x[row] = flush((x[row] - dot(entries, &x[self.first[row]..row])) * inverse_pivot);
        }
        for row in (0..x.len()).rev() {
            let (entries, inverse_pivot) = self.row(row);
            let value = flush(x[row] * inverse_pivot);
            x[row] = value;
            for (earlier, entry) in x[self.first[row]..row].iter_mut().zip(entries) {
                *earlier -= entry * value;
            }
        }
    }

    #[inline]
    fn row(&self, row: usize) -> (&[f64], f64) {
        let end = self.diagonal[row];
        (&self.values[end - (row - self.first[row])..end], self.values[end])
    }
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Influence decays exponentially along a path, and subnormal numbers are very slow.
#[inline]
fn flush(value: f64) -> f64 {
    if value.abs() < 1e-140 { 0.0 } else { value }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};

    #[test]
    fn agrees_with_a_dense_solve() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, cyclic) in [(1, false), (3, true), (40, false), (40, true)] {
            let mut band = BandMatrix::of_blocks(&Vec::from_iter(0..=size), 2, cyclic);
            let mut dense = DMatrix::<f64>::identity(size, size) * 9.0;
            for i in 0..size {
                band.add(i, i, 9.0);
                for j in (i + 1..=i + 2).filter(|&j| cyclic || j < size) {
                    let value = random.f64();
                    band.add(i, j % size, value);
                    dense[(i, j % size)] += value;
                    dense[(j % size, i)] += value;
                }
            }
            let mut x: Vec<f64> = (0..size).map(|_| random.f64()).collect();
            let expected = dense.lu().solve(&DVector::from_vec(x.clone())).unwrap();
            assert!(band.factor());
            band.solve(&mut x);
            assert!((DVector::from_vec(x) - expected).norm() < 1e-13);
        }
    }

    #[test]
    fn refuses_an_indefinite_matrix() {
        let mut band = BandMatrix::new(vec![0, 0]);
        band.add(0, 0, 1.0);
        band.add(1, 1, 1.0);
        band.add(1, 0, 2.0);
        assert!(!band.factor());
    }
}
