//! Marches along every span of a motion, and makes its two tables.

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
    pub by_distance: LookupTable,
    /// The distance at the start of each cell of the table by time, and then the length.
    pub travelled: Vec<f64>,
}

impl BakedTables {
    /// Fails with the first span that is not finite.
    pub async fn new(motion: &Motion, accuracy: Accuracy) -> Result<Self, usize> {
        let (times, spans) = (&motion.trajectory.unconstrained.times, motion.trajectory.spans());
        let mut by_time = TableBuilder::new(motion, accuracy, times[0]);
        let mut by_distance = TableBuilder::new(motion, accuracy, 0.0);
        let mut travelled = vec![0.0];

        for span in 0..spans {
            let start = travelled[travelled.len() - 1];
            let (start_time, end_time) = (times[span], times[span + 1]);
            let length = by_time.march(span, TableAxis::Time).await.ok_or(span)?;
            by_time
                .place_cells(|end| if end.u < 1.0 { start_time + end.u * (end_time - start_time) } else { end_time });
            travelled.extend(by_time.new_ends.iter().map(|end| start + end.length));

            // A still span has no distance. At the path's end it keeps its cells, for the last pose.
            if length == 0.0 && span + 1 < spans {
                by_distance.skip_span();
                continue;
            }
            let axis = if length > 0.0 { TableAxis::Distance } else { TableAxis::Time };
            let own_length = by_distance.march(span, axis).await.ok_or(span)?.max(f64::MIN_POSITIVE);

            // The two marches measure slightly different lengths, and the tables must agree at every node.
            by_distance.place_cells(|end| start + length * (end.length / own_length));
        }

        travelled.shrink_to_fit();
        Ok(Self { by_time: by_time.finish(), by_distance: by_distance.finish(), travelled })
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
