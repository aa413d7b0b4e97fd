//! Marches along every span of a motion, and makes its two tables.

use std::sync::OnceLock;

use bevy::math::DVec4;

use super::cell_fit::{CellFitter, TableAxis};
use super::step_control::StepControl;
use crate::path::model::Accuracy;
use crate::path::pipeline::motion::Motion;
use crate::path::table::{Cell, IntervalIndex, LookupTable};
use crate::slices::pause;

/// About how many cells a span takes at the default accuracy, for reserving memory.
const TYPICAL_CELLS_PER_SPAN: usize = 8;

#[derive(Debug)]
pub(in crate::path) struct BakedTables {
    pub by_time: LookupTable,
    /// The distance at the start of each cell of the table by time, and then the length.
    pub travelled: Vec<f64>,
    /// Many paths are only ever played by time, so this is baked when it is first needed.
    pub by_distance: OnceLock<LookupTable>,
    pub(super) accuracy: Accuracy,
}

impl BakedTables {
    /// Fails with the first span that is not finite.
    pub async fn new(motion: &Motion, accuracy: Accuracy) -> Result<Self, usize> {
        let times = &motion.trajectory.unconstrained.times;
        let (mut by_time, mut travelled) = (TableBuilder::new(motion, accuracy, times[0]), vec![0.0]);
        for span in 0..motion.trajectory.spans() {
            let (start, start_time, end_time) = (travelled[travelled.len() - 1], times[span], times[span + 1]);
            by_time.march(span, TableAxis::Time).await.ok_or(span)?;
            by_time
                .place_cells(|end| if end.u < 1.0 { start_time + end.u * (end_time - start_time) } else { end_time });
            travelled.extend(by_time.new_ends.iter().map(|end| start + end.length));
        }

        travelled.shrink_to_fit();
        Ok(Self { by_time: by_time.finish(), travelled, by_distance: OnceLock::new(), accuracy })
    }

    /// The table by distance, which is baked now if it is not there yet. `motion` is the one that these tables are of.
    pub async fn bake_by_distance(&self, motion: &Motion) -> &LookupTable {
        if let Some(table) = self.by_distance.get() {
            return table;
        }
        let (mut table, spans) = (TableBuilder::new(motion, self.accuracy, 0.0), motion.trajectory.spans());
        for span in 0..spans {
            let (start, end) = (self.span_distance(span), self.span_distance(span + 1));

            // A still span has no distance. At the path's end it keeps its cells, for the last pose.
            if start == end && span + 1 < spans {
                table.skip_span();
                continue;
            }
            let by_distance = if start < end { table.march(span, TableAxis::Distance).await } else { None };
            let own_length = match by_distance {
                Some(length) => length,
                None => table.march(span, TableAxis::Time).await.unwrap_or(0.0),
            };

            // The two marches measure slightly different lengths, and the tables must agree at every node.
            table.place_cells(|own| {
                if own.length < own_length { (start + (end - start) * (own.length / own_length)).min(end) } else { end }
            });
        }
        self.by_distance.get_or_init(|| table.finish())
    }

    /// The distance at which a span starts.
    pub fn span_distance(&self, span: usize) -> f64 {
        self.travelled[self.by_time.span_cells[span] as usize]
    }
}

/// How far along its span a cell ends.
struct SpanProgress {
    u: f64,
    length: f64,
}

struct TableBuilder<'a> {
    motion: &'a Motion,
    accuracy: Accuracy,
    bounds: Vec<f64>,
    cells: Vec<Cell>,
    span_cells: Vec<u32>,
    /// Where the cells of the last march end.
    new_ends: Vec<SpanProgress>,
    /// The last quaternion, whose sign the next one keeps.
    last_rotation: DVec4,
}

impl<'a> TableBuilder<'a> {
    fn new(motion: &'a Motion, accuracy: Accuracy, start: f64) -> Self {
        Self {
            motion,
            accuracy,
            bounds: vec![start],
            cells: Vec::with_capacity(TYPICAL_CELLS_PER_SPAN * motion.trajectory.spans()),
            span_cells: vec![0],
            new_ends: Vec::new(),
            last_rotation: DVec4::W,
        }
    }

    /// Adds a span's cells, and returns its length. `None` if it is not finite.
    async fn march(&mut self, span: usize, axis: TableAxis) -> Option<f64> {
        let (fitter, mut start) = CellFitter::new(self.motion, span, axis, self.accuracy, self.last_rotation);
        let mut steps = StepControl::new(self.motion.trajectory.pieces(span));
        let mut length = 0.0;
        self.new_ends.clear();

        while start.sample.u < 1.0 {
            pause().await;
            let mut cell = fitter.fit(&start, steps.next_width(1.0 - start.sample.u));
            if !cell.is_finite() {
                self.cells.truncate(self.bounds.len() - 1);
                self.new_ends.clear();
                return None;
            }

            if cell.error > 1.0 {
                if !(steps.is_at_narrowest() || fitter.is_negligible(&cell)) {
                    steps.shrink(cell.error);
                    continue;
                }
                fitter.straighten(&start, &mut cell);
            }

            length += cell.length;
            self.cells.push(cell.to_cell());
            self.new_ends.push(SpanProgress { u: cell.end.sample.u, length });
            steps.advance(cell.error);
            start = cell.end;
        }

        self.last_rotation = start.sample.rotation;
        self.span_cells.push(self.cells.len() as u32);
        Some(length)
    }

    /// Gives the cells of the last march their ends along the table's axis.
    fn place_cells(&mut self, place: impl Fn(&SpanProgress) -> f64) {
        self.bounds.extend(self.new_ends.iter().map(place));
    }

    fn skip_span(&mut self) {
        self.span_cells.push(self.cells.len() as u32);
    }

    fn finish(mut self) -> LookupTable {
        self.cells.shrink_to_fit();
        LookupTable { index: IntervalIndex::new(self.bounds), cells: self.cells, span_cells: self.span_cells }
    }
}
