//! Solves a long motion a stretch at a time, so that the solver's working memory stays in the cache.

use super::constraint::Constraint;
use super::minimise::{StoppingCriteria, minimise};
use super::objective::{BoundaryCondition, Objective};
use super::report::SolverReport;
use crate::math::Grid;
use crate::slices::finish;
use crate::spline::Energy;

/// The spans that one window settles. Its matrices then take a few megabytes, and the overlap adds under a tenth.
const WINDOW_SPANS: usize = 512;

/// The extra spans on each side of a window. A pinned node passes on at most about half of a disturbance, so only a
/// millionth of the error at the cut end reaches the spans that are kept.
const OVERLAP_SPANS: usize = 20;

/// Improves `points` in place. Every node but an open end must be pinned.
pub(in crate::optimize) fn minimise_in_windows<const N: usize, const K: usize, C: Constraint<N, K>>(
    grid: &Grid,
    energy: Energy,
    conditions: &[BoundaryCondition<N>],
    constraint: &C,
    points: &mut Vec<C::Point>,
    criteria: StoppingCriteria,
) -> SolverReport {
    let (spans, count) = (grid.spans(), points.len());
    if spans <= WINDOW_SPANS {
        let (_, report) =
            finish(minimise(&Objective::new(grid, energy, conditions), constraint, None, points, criteria));
        return report;
    }

    let mut report = SolverReport { positions: count, ..SolverReport::default() };
    for first in (0..spans).step_by(WINDOW_SPANS) {
        // Cut out the window with its overlaps, as an open motion.
        let last = spans.min(first + WINDOW_SPANS);
        let [before, after] =
            [first, spans - last].map(|beyond| if grid.closed { OVERLAP_SPANS } else { beyond.min(OVERLAP_SPANS) });
        let origin = (first + spans - before) % spans;
        let end = origin + before + (last - first) + after;
        let window =
            Grid::new((origin..end).map(|span| (grid.duration(span % spans), grid.steps(span % spans))), false);
        let own_conditions: Vec<_> = (origin..=end).map(|node| conditions[node % conditions.len()]).collect();
        let mut own_points: Vec<_> = (0..window.samples()).map(|i| points[(grid.node(origin) + i) % count]).collect();

        let objective = Objective::new(&window, energy, &own_conditions);
        let (_, outcome) = finish(minimise(&objective, constraint, None, &mut own_points, criteria));
        // The windows together make one pass, so the slowest stands for it.
        report.iterations = report.iterations.max(outcome.iterations);
        report.converged &= outcome.converged;

        // Keep all but the overlaps.
        let settled = &mut points[grid.node(first)..count.min(grid.node(last) + 1)];
        settled.copy_from_slice(&own_points[window.node(before)..][..settled.len()]);
    }
    report
}
