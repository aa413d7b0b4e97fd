//! Solves a long motion a stretch at a time, so that the solver's working memory stays in the cache.

use super::objective::{Hold, Objective};
use super::solver::{Constraint, Effort, SolverReport, minimise};
use crate::math::Grid;
use crate::spline::Energy;

/// The spans that one window settles.
const WINDOW: usize = 512;

/// The spans that it also sees on each side. A pinned node passes on at most about half of a disturbance.
const OVERLAP: usize = 20;

/// Improves `points` in place. Every node but an open end must be pinned.
pub(super) fn minimise_in_windows<const N: usize, const K: usize, C: Constraint<N, K>>(
    grid: &Grid,
    energy: Energy,
    holds: &[Hold<N>],
    constraint: &C,
    points: &mut Vec<C::Point>,
    effort: Effort,
) -> SolverReport {
    let (spans, count) = (grid.spans(), points.len());
    if spans <= WINDOW {
        return minimise(&Objective::new(grid, energy, holds), constraint, None, points, effort).1;
    }
    let mut report = SolverReport { positions: count, ..SolverReport::default() };
    for first in (0..spans).step_by(WINDOW) {
        let last = spans.min(first + WINDOW);
        let [before, after] = [first, spans - last].map(|room| if grid.closed { OVERLAP } else { room.min(OVERLAP) });
        let (origin, width) = ((first + spans - before) % spans, before + (last - first) + after);
        let own_spans = (origin..origin + width).map(|span| span % spans);
        let window = Grid::new(own_spans.map(|span| (grid.duration(span), grid.steps(span))), false);
        let own_holds: Vec<_> = (origin..=origin + width).map(|node| holds[node % holds.len()]).collect();
        let mut own: Vec<_> = (0..window.samples()).map(|i| points[(grid.node(origin) + i) % count]).collect();

        let outcome = minimise(&Objective::new(&window, energy, &own_holds), constraint, None, &mut own, effort).1;
        report.iterations = report.iterations.max(outcome.iterations);
        report.converged &= outcome.converged;
        let settled = &mut points[grid.node(first)..count.min(grid.node(last) + 1)];
        settled.copy_from_slice(&own[window.node(before)..][..settled.len()]);
    }
    report
}
