//! Solves some spans of a long motion, a stretch at a time, so that the solver's working memory stays in the cache.

use std::ops::Range;

use super::constraint::Constraint;
use super::minimise::{StoppingCriteria, minimise};
use super::objective::{BoundaryCondition, Objective};
use super::report::SolverReport;
use crate::math::Grid;
use crate::slices::pause;
use crate::spline::Energy;

/// The spans that one window settles. Its matrices then take about a megabyte, and the overlap adds under a tenth.
const WINDOW_SPANS: usize = 256;

/// The extra spans on each side of a window. A pinned node passes on at most about half of a disturbance, so under a
/// thousandth of the error at the cut end reaches the spans that are kept.
const OVERLAP_SPANS: usize = 12;

/// Only a thin body takes more than a few.
const MAX_ITERATIONS: u32 = 60;

/// Improves the `points` of the spans that have a tolerance, in place. Every node but an open end must be pinned.
pub(in crate::optimize) async fn minimise_in_windows<const N: usize, const K: usize, C: Constraint<N, K>>(
    (grid, energy, tolerances): (&Grid, Energy, &[Option<f64>]),
    condition: impl Fn(usize) -> BoundaryCondition<N>,
    constraint: &C,
    points: &mut Vec<C::Point>,
) -> SolverReport {
    let (spans, count, first_left_out) = (grid.spans(), points.len(), tolerances.iter().position(Option::is_none));
    let criteria = |own: Range<usize>| StoppingCriteria {
        max_iterations: MAX_ITERATIONS,
        tolerance: own.filter_map(|span| tolerances[span % spans]).fold(f64::MAX, f64::min),
    };
    if spans <= WINDOW_SPANS && first_left_out.is_none() {
        let objective = Objective::new(grid, energy, &Vec::from_iter((0..grid.nodes()).map(condition)));
        return minimise(&objective, constraint, None, points, criteria(0..spans)).await.1;
    }

    // Spans are counted from a lap on, so that a loop's windows can reach back across its seam.
    let start = spans + first_left_out.filter(|_| grid.closed).unwrap_or(0);
    let counts =
        |span: &usize| tolerances[span % spans].is_some() && (grid.closed || (spans..2 * spans).contains(span));
    let (mut report, mut next) = (SolverReport::default(), start);
    while let Some(first) = (next..start + spans).find(counts) {
        pause().await;
        // Cut out the window with its overlaps, as an open motion.
        next = first + (first..start + spans).take(WINDOW_SPANS).take_while(counts).count();
        let origin = first - (0..first).rev().take(OVERLAP_SPANS).take_while(counts).count();
        let end = next + (next..).take(OVERLAP_SPANS).take_while(counts).count();
        let window =
            Grid::new((origin..end).map(|span| (grid.duration(span % spans), grid.steps(span % spans))), false);
        let node = |span: usize| if grid.closed { span % spans } else { span - spans };
        let sample = |own: usize| (grid.node(node(origin)) + own) % count;
        let mut own_points: Vec<_> = (0..window.samples()).map(|own| points[sample(own)]).collect();

        let objective = Objective::new(&window, energy, &Vec::from_iter((origin..=end).map(node).map(&condition)));
        let (_, outcome) = minimise(&objective, constraint, None, &mut own_points, criteria(origin..end)).await;
        // The windows together make one pass, so the slowest stands for it.
        report.iterations = report.iterations.max(outcome.iterations);
        report.converged &= outcome.converged;

        // Keep all but the overlaps.
        let kept = window.node(first - origin)..=window.node(next - origin);
        report.positions += kept.clone().count();
        kept.for_each(|own| points[sample(own)] = own_points[own]);
    }
    report
}
