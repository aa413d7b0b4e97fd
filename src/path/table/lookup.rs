//! Cells laid end to end, and a place among them.

use std::ops::Range;

use bevy::math::{Isometry3d, Vec3A};

use super::cell::Cell;
use super::index::IntervalIndex;

/// The `f64` bounds that fit in a cache line of 64 bytes.
const BOUNDS_PER_CACHE_LINE: usize = 8;

/// A cell narrower than one over this has no rates, which could overflow an `f32`.
const MAX_CELLS_PER_UNIT: f32 = 1e20;

/// The cell that was last read. A follower stays in one for many frames, and then needs no index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CellCursor {
    start: f64,
    per_unit: f32,
    cell: u32,
}

impl Default for CellCursor {
    fn default() -> Self {
        Self { start: f64::INFINITY, per_unit: 1.0, cell: 0 }
    }
}

/// A place in a [`LookupTable`], from which several things can be read with one search.
#[derive(Clone, Copy)]
pub(crate) struct TablePlace<'a> {
    pub cell: &'a Cell,
    pub(in crate::path) index: u32,
    /// How far through the cell it is.
    pub x: f32,
    /// One over the cell's width.
    per_unit: f32,
}

impl TablePlace<'_> {
    /// At rest at the origin. It fills arrays until they are used.
    pub const NOWHERE: Self = Self { cell: &Cell::AT_ORIGIN, index: 0, x: 0.0, per_unit: 0.0 };

    #[inline(always)]
    pub fn pose(&self) -> Isometry3d {
        self.cell.pose(self.x)
    }

    /// The velocity and angular velocity, per second or per unit of distance.
    #[inline(always)]
    pub fn rates(&self) -> (Vec3A, Vec3A) {
        let (velocity, spin) = self.cell.rates(self.x);
        let rate = if self.per_unit < MAX_CELLS_PER_UNIT { self.per_unit } else { 0.0 };
        (velocity * rate, spin * rate)
    }
}

/// Cells laid end to end along time or distance.
#[derive(Debug)]
pub(crate) struct LookupTable {
    pub index: IntervalIndex,
    pub cells: Vec<Cell>,
    /// Each span's first cell, and then the number of cells.
    pub(in crate::path) span_cells: Vec<u32>,
}

impl LookupTable {
    #[inline]
    pub fn pose(&self, at: f64) -> Isometry3d {
        self.pose_or_else(at, || at)
    }

    /// The same, where a place that may be beyond the ends is first replaced by `confined`.
    #[inline]
    pub(in crate::path) fn pose_or_else(&self, at: f64, confined: impl FnOnce() -> f64) -> Isometry3d {
        let (cell, x, _) = self.index.find_quickly(at).unwrap_or_else(|| self.index.search(confined()));
        self.cells[cell].pose(x as f32)
    }

    /// Reads all of it, as [`Cell::touch`] does.
    pub fn touch(&self) -> u32 {
        let bounds = self.index.bounds().iter().step_by(BOUNDS_PER_CACHE_LINE).map(|bound| bound.to_bits() as u32);
        bounds.chain(self.cells.iter().map(Cell::touch)).fold(0, |sum, word| sum ^ word)
    }

    /// The same for the cell of a cursor, which may be one of another table.
    #[inline(always)]
    pub fn touch_at(&self, cursor: CellCursor) -> Option<u32> {
        self.cells.get(cursor.cell as usize).map(Cell::touch)
    }

    /// Places beyond the ends are clamped.
    #[inline(always)]
    pub fn find(&self, at: f64) -> TablePlace<'_> {
        let (index, x, width) = self.index.find(at);
        TablePlace { cell: &self.cells[index], index: index as u32, x: x as f32, per_unit: width.recip() as f32 }
    }

    /// The same, starting from a cursor that is new or is of this table.
    #[inline(always)]
    pub fn find_from(&self, cursor: &mut CellCursor, at: f64) -> TablePlace<'_> {
        let mut x = (at - cursor.start) as f32 * cursor.per_unit;
        // As bits, negative numbers and NaN are larger than one.
        if x.to_bits() >= 1.0_f32.to_bits() {
            x = self.move_cursor(cursor, at);
        }
        TablePlace { cell: &self.cells[cursor.cell as usize], index: cursor.cell, x, per_unit: cursor.per_unit }
    }

    /// Returns how far through its cell the place is, rounded as it will be from now on.
    #[inline(never)]
    fn move_cursor(&self, cursor: &mut CellCursor, at: f64) -> f32 {
        let (cell, exact, width) = self.index.find(at);
        // It is rounded up, so that the cell's end, where the pose may jump, is never taken to be inside it.
        let per_unit = (width.recip() as f32).next_up().next_up();
        *cursor = CellCursor { start: self.index.bounds()[cell], per_unit, cell: cell as u32 };
        Some((at - cursor.start) as f32 * cursor.per_unit).filter(|x| (0.0..1.0).contains(x)).unwrap_or(exact as f32)
    }

    /// The velocity and angular velocity, per second or per unit of distance.
    #[inline]
    pub fn rates(&self, at: f64) -> (Vec3A, Vec3A) {
        self.find(at).rates()
    }

    pub(in crate::path) fn cells_of(&self, span: usize) -> Range<usize> {
        self.span_cells[span] as usize..self.span_cells[span + 1] as usize
    }
}
