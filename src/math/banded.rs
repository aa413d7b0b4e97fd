//! Skyline Cholesky factorisation, for banded and cyclic-banded matrices.
//!
//! Cholesky's method writes a symmetric positive definite matrix as `L·Lᵀ`, with `L` lower triangular.
//! A row of `L` starts no further left than the same row of the matrix. So skyline (or envelope)
//! storage, which keeps each row from its first non-zero column to the diagonal, factors in place.
//!
//! ```text
//! open curve     closed curve
//! x              x
//! x x            x x
//!   x x            x x
//!     x x            x x
//!       x x      x o o x x     o is zero until the matrix is factored
//! ```
//!
//! Only a loop's last few rows reach back to column 0, so both kinds take time linear in their size.

/// Entries of a factor or a solution that are smaller than this become zero. It has their unit.
///
/// One sample's influence decays exponentially along a path, so on a long path it would reach the
/// subnormal numbers, under 2.2e-308, which are very slow. The product of two entries this large is
/// still a normal number.
const NEGLIGIBLE_ENTRY: f64 = 1e-140;

/// The bands that have code of their own: those of a detour in a plane and in space, of a rotation, of a dodge, and of a body.
const UNROLLED_BANDS: [usize; 5] = [7, 8, 11, 15, 23];

/// A symmetric positive definite matrix in skyline storage.
///
/// Fill it with [`add`](Self::add), [`factor`](Self::factor) it once, then [`solve`](Self::solve)
/// for any number of right-hand sides.
#[derive(Clone, Default)]
pub(crate) struct BandMatrix {
    /// The column of each row's first stored entry.
    first_columns: Vec<usize>,
    /// Where each row's diagonal entry lies in `values`.
    diagonal: Vec<usize>,
    /// The stored rows, end to end. Once factored they are the rows of `L`, but with the reciprocal
    /// of each diagonal entry, so that solving needs no division.
    values: Vec<f64>,
    /// The entries to the left of the diagonal, if all but the first rows have as many. Otherwise it is zero.
    band: usize,
}

impl BandMatrix {
    /// A zero matrix whose rows start at the given columns.
    pub fn new(first_columns: Vec<usize>) -> Self {
        let mut diagonal = Vec::with_capacity(first_columns.len());
        let mut size = 0;
        for (row, first) in first_columns.iter().enumerate() {
            size += row - first + 1;
            diagonal.push(size - 1);
        }

        Self { first_columns, diagonal, values: vec![0.0; size], band: 0 }
    }

    /// A zero matrix of blocks, each coupled to the `reach` blocks on either side of it.
    ///
    /// Block `i` owns the rows `starts[i]..starts[i + 1]`. If it is `cyclic`, the last block is next to the first.
    pub fn of_blocks(starts: &[usize], reach: usize, cyclic: bool) -> Self {
        let blocks = starts.len() - 1;
        let mut first_columns = Vec::with_capacity(starts[blocks]);
        for block in 0..blocks {
            let wraps = cyclic && block + reach >= blocks;
            let column = if wraps { 0 } else { starts[block.saturating_sub(reach)] };
            first_columns.resize(starts[block + 1], column);
        }

        // Rows of one length are quicker to factor than the few zeros that this adds.
        let band = first_columns.iter().enumerate().map(|(row, first)| row - first).max().unwrap_or(0);
        if !cyclic && UNROLLED_BANDS.contains(&band) {
            return Self { band, ..Self::new((0..starts[blocks]).map(|row| row.saturating_sub(band)).collect()) };
        }
        Self::new(first_columns)
    }

    /// Sets every entry to zero.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
    }

    /// Takes the entries of a matrix with the same layout, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.values.copy_from_slice(&other.values);
    }

    /// Adds to an entry and so to its mirror image. The entry must be within the skyline.
    #[inline]
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        let (row, column) = (row.max(column), row.min(column));
        debug_assert!(column >= self.first_columns[row]);
        self.values[self.diagonal[row] - (row - column)] += value;
    }

    /// Adds to the entries of a row from a column on. They must be within the skyline, and not past the diagonal.
    #[inline]
    pub fn add_to_row(&mut self, row: usize, column: usize, values: &[f64]) {
        debug_assert!(column >= self.first_columns[row] && column + values.len() <= row + 1);
        let entries = &mut self.values[self.diagonal[row] - (row - column)..][..values.len()];
        entries.iter_mut().zip(values).for_each(|(entry, value)| *entry += value);
    }

    /// Replaces the matrix by its factor `L`, row by row. Returns `false` unless it was positive definite.
    #[must_use]
    pub fn factor(&mut self) -> bool {
        let rows = self.first_columns.len();
        // From here on, a row and all that it draws on are whole.
        let whole = if self.band > 0 { rows.min(2 * self.band) } else { rows };
        self.factor_rows(whole)
            && (whole == rows || {
                let rest = &mut self.values[self.diagonal[self.band] - self.band..];
                match self.band {
                    7 => factor_band::<8>(rest),
                    8 => factor_band::<9>(rest),
                    11 => factor_band::<12>(rest),
                    15 => factor_band::<16>(rest),
                    _ => factor_band::<24>(rest),
                }
            })
    }

    /// Factors so many of the first rows, whatever their lengths.
    fn factor_rows(&mut self, count: usize) -> bool {
        for row in 0..count {
            let first = self.first_columns[row];
            let (above, rest) = self.values.split_at_mut(self.diagonal[row] - (row - first));
            let entries = &mut rest[..=row - first];

            // L[i][j] = (A[i][j] − Σ L[i][k]·L[j][k]) / L[j][j], over the columns k < j that both rows store.
            let mut pivot = entries[row - first];
            for column in first..row {
                let shared = column - first.max(self.first_columns[column]);
                let diagonal = self.diagonal[column];
                let at = column - first;
                let known = dot(&entries[at - shared..at], &above[diagonal - shared..diagonal]);
                entries[at] = flush_to_zero((entries[at] - known) * above[diagonal]);
                pivot -= entries[at] * entries[at];
            }

            // L[i][i]² = A[i][i] − Σ L[i][k]².
            if !(pivot > 0.0 && pivot.is_finite()) {
                return false;
            }
            entries[row - first] = pivot.sqrt().recip();
        }
        true
    }

    /// Replaces the right-hand side `x` by the solution, after [`Self::factor`].
    pub fn solve(&self, x: &mut [f64]) {
        // Forward substitution, through L.
        for row in 0..x.len() {
            let (entries, inverse_pivot) = self.row(row);
            x[row] = flush_to_zero((x[row] - dot(entries, &x[self.first_columns[row]..row])) * inverse_pivot);
        }

        // Back substitution, through Lᵀ, whose columns are the stored rows.
        for row in (0..x.len()).rev() {
            let (entries, inverse_pivot) = self.row(row);
            let value = flush_to_zero(x[row] * inverse_pivot);
            x[row] = value;
            for (earlier, entry) in x[self.first_columns[row]..row].iter_mut().zip(entries) {
                *earlier -= entry * value;
            }
        }
    }

    /// A row's stored entries to the left of the diagonal, and the one on it.
    #[inline]
    fn row(&self, row: usize) -> (&[f64], f64) {
        let end = self.diagonal[row];
        (&self.values[end - (row - self.first_columns[row])..end], self.values[end])
    }
}

/// Factors rows of `N` entries each, of which the first `N − 1` rows are done.
///
/// Each entry is taken out of all the later ones at once. Those updates do not wait for each other, as the terms of a dot
/// product do.
fn factor_band<const N: usize>(values: &mut [f64]) -> bool {
    let rows = values.as_chunks_mut::<N>().0;
    for first in 0..rows.len() + 1 - N {
        let Some(window) = rows[first..].first_chunk_mut::<N>() else { break };
        let mut row = window[N - 1];

        // The compiler would not unroll the outer loop by itself.
        macro_rules! eliminate {
            ($($column:literal)*) => {$(
                if $column < N - 1 {
                    let entry = flush_to_zero(row[$column % N] * window[$column % N][N - 1]);
                    for later in $column + 1..N - 1 {
                        row[later] -= entry * window[later][N - 1 + $column - later];
                    }
                    (row[$column % N], row[N - 1]) = (entry, row[N - 1] - entry * entry);
                }
            )*};
        }
        eliminate!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22);

        if !(row[N - 1] > 0.0 && row[N - 1].is_finite()) {
            return false;
        }
        row[N - 1] = row[N - 1].sqrt().recip();
        window[N - 1] = row;
    }
    true
}

#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
fn flush_to_zero(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE_ENTRY { 0.0 } else { value }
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
    fn each_unrolled_band_agrees_with_a_dense_solve() {
        let mut random = fastrand::Rng::with_seed(2);
        let layouts = [(2, 3), (3, 2), (3, 3), (4, 3), (6, 3)];
        for ((block, reach), blocks) in layouts.into_iter().flat_map(|layout| [(layout, 4), (layout, 8), (layout, 30)])
        {
            let size = block * blocks;
            let mut band = BandMatrix::of_blocks(&Vec::from_iter((0..=size).step_by(block)), reach, false);
            assert!(UNROLLED_BANDS.contains(&band.band));

            let mut dense = DMatrix::<f64>::zeros(size, size);
            for (i, j) in
                (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))).filter(|(i, j)| i / block <= j / block + reach)
            {
                let value = random.f64() + if i == j { 30.0 } else { 0.0 };
                band.add(i, j, value);
                (dense[(i, j)], dense[(j, i)]) = (value, value);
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
