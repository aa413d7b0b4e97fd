//! Lays the tables of several shots end to end, so that a follower reads a path with cuts as it reads any other.
//!
//! A cut is two cells that stand still: the last pose of one shot, and then the first pose of the next. So no time and no
//! distance has a pose between the two.

use bevy::math::Isometry3d;

use super::tables::BakedTables;
use crate::path::pipeline::motion::Motion;
use crate::path::table::{Cell, IntervalIndex, LookupTable};
use crate::slices::finish;

/// A cut is this share of the path's length, or of one unit if that is more. That is far under the rounding of an `f32`,
/// and gives the knots on its two sides different distances in `f64`.
const CUT_LENGTH: f64 = 1e-10;

/// A span of one shot.
#[derive(Clone, Copy, Debug)]
pub(in crate::path) struct ShotSpan {
    pub shot: usize,
    pub span: usize,
}

/// Where a span of the whole path comes from.
#[derive(Clone, Copy, Debug)]
pub(in crate::path) enum SpanSource {
    Drawn(ShotSpan),
    /// The jump from the end of one shot to the start of another.
    Cut {
        from: usize,
        to: usize,
    },
}

/// The tables of the whole path, whose spans start at `times`.
pub(in crate::path) fn join_shots(
    shots: &[BakedTables],
    motions: &[&Motion],
    sources: &[SpanSource],
    times: &[f64],
) -> BakedTables {
    let total: f64 = shots.iter().map(|shot| shot.travelled[shot.travelled.len() - 1]).sum();
    let cut_length = CUT_LENGTH * total.max(1.0);
    let (mut by_time, mut by_distance) = (JoinedTable::starting_at(times[0]), JoinedTable::starting_at(0.0));
    let mut travelled = vec![0.0];

    for (source, &end_time) in sources.iter().zip(&times[1..]) {
        let start = travelled[travelled.len() - 1];
        match *source {
            SpanSource::Drawn(ShotSpan { shot, span }) => {
                let (shot, motion, cells) = (&shots[shot], motions[shot], shots[shot].by_time.cells_of(span));
                let ends = &shot.travelled[cells.start + 1..=cells.end];
                travelled.extend(ends.iter().map(|end| start + (end - shot.span_distance(span))));

                by_time.copy_span(&shot.by_time, span, end_time);
                by_distance.copy_span(finish(shot.bake_by_distance(motion)), span, travelled[travelled.len() - 1]);
            }
            SpanSource::Cut { from, to } => {
                let poses = [shots[from].by_time.pose(f64::INFINITY), shots[to].by_time.pose(f64::NEG_INFINITY)];
                travelled.extend([start + 0.5 * cut_length, start + cut_length]);

                by_time.add_cut(poses, cut_length, end_time);
                by_distance.add_cut(poses, cut_length, start + cut_length);
            }
        }
    }
    BakedTables {
        by_time: by_time.finish(),
        by_distance: by_distance.finish().into(),
        travelled,
        accuracy: shots[0].accuracy,
    }
}

struct JoinedTable {
    bounds: Vec<f64>,
    cells: Vec<Cell>,
    span_cells: Vec<u32>,
}

impl JoinedTable {
    fn starting_at(start: f64) -> Self {
        Self { bounds: vec![start], cells: Vec::new(), span_cells: vec![0] }
    }

    /// Adds the cells of a shot's span, which are to end exactly at `end`.
    fn copy_span(&mut self, table: &LookupTable, span: usize, end: f64) {
        let (cells, bounds, start) = (table.cells_of(span), table.index.bounds(), self.bounds[self.cells.len()]);
        let end_of = |cell: usize| {
            if cell + 1 < cells.end { (start + (bounds[cell + 1] - bounds[cells.start])).min(end) } else { end }
        };
        self.bounds.extend(cells.clone().map(end_of));
        self.cells.extend_from_slice(&table.cells[cells]);
        self.span_cells.push(self.cells.len() as u32);
    }

    fn add_cut(&mut self, poses: [Isometry3d; 2], length: f64, end: f64) {
        self.bounds.extend([self.bounds[self.cells.len()].midpoint(end), end]);
        self.cells.extend(poses.map(|pose| Cell::standing(pose, 0.5 * length)));
        self.span_cells.push(self.cells.len() as u32);
    }

    fn finish(self) -> LookupTable {
        LookupTable { index: IntervalIndex::new(self.bounds), cells: self.cells, span_cells: self.span_cells }
    }
}
