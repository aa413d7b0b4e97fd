//! Hands a range of spans to the solver, and takes the result back.

use bevy::math::DVec3;

use super::discrete_curve::{DiscreteCurve, SpanRange};
use crate::geometry::{Manifold, ManifoldPoint};
use crate::math::Grid;
use crate::optimize::solver::{
    BoundaryCondition, Constraint, ContactFinder, Objective, PenaltyTerm, StoppingCriteria, minimise,
};

/// How the ends of a range are held while it is relaxed. They never move.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::optimize) enum EndCondition {
    /// In line with the spans beyond.
    Clamped,
    /// Free to point any way.
    Hinged,
}

/// Finds where the spans of a range press on obstacles.
pub(in crate::optimize) trait SpanContactFinder: Sync {
    /// Reports the penalty terms of the range's span at `place`, with samples counted from that span's start.
    ///
    /// Returns `false` if it pierces an obstacle. `look_ahead` is as for a [`ContactFinder`].
    fn find(
        &self,
        place: usize,
        points: &[ManifoldPoint],
        look_ahead: bool,
        report: impl FnMut(PenaltyTerm<3>),
    ) -> bool;
}

impl DiscreteCurve<'_> {
    /// Lowers a range's energy, and returns that without any penalty. It is infinite if the range pierces an obstacle.
    pub(in crate::optimize) async fn relax(
        &mut self,
        range: SpanRange,
        ends: EndCondition,
        contacts: Option<&impl SpanContactFinder>,
        criteria: StoppingCriteria,
    ) -> f64 {
        let (manifold, grid) = (self.manifold, self.grid(range));
        let objective = Objective::new(&grid, self.free.energy, &self.boundary_conditions(range, &grid, ends));
        let (mut points, free) = self.gather(range, &grid);

        let find_all = |points: &[ManifoldPoint], look_ahead: bool, terms: &mut Vec<PenaltyTerm<3>>| {
            contacts.is_none_or(|contacts| find_in_each_span(contacts, &grid, points, look_ahead, terms))
        };
        let finder = contacts.map(|_| &find_all as ContactFinder<ManifoldPoint, 3>);
        let (with_penalty, report) = if manifold.is_space() {
            minimise(&objective, &DisplacementConstraint::<3> { manifold, free: &free }, finder, &mut points, criteria)
                .await
        } else {
            minimise(&objective, &DisplacementConstraint::<2> { manifold, free: &free }, finder, &mut points, criteria)
                .await
        };

        self.report = self.report.superseded_by(report);
        self.scatter(range, &grid, &points);
        if !with_penalty.is_finite() {
            return f64::INFINITY;
        }
        let displacements: Vec<[f64; 3]> =
            points.iter().zip(&free).map(|(point, free)| (point.foot - free).into()).collect();
        objective.evaluate(&displacements, None)
    }

    /// A range's points and free positions, each in one list that holds every node once.
    fn gather(&self, range: SpanRange, grid: &Grid) -> (Vec<ManifoldPoint>, Vec<DVec3>) {
        let mut points = Vec::with_capacity(grid.samples());
        let mut free = Vec::with_capacity(grid.samples());
        for (place, span) in self.indices(range).enumerate() {
            let samples = &self.spans[span];
            let count = samples.steps() + usize::from(place + 1 == range.count && !grid.closed);
            points.extend(&samples.points[..count]);
            free.extend(&samples.free[..count]);
        }
        (points, free)
    }

    fn scatter(&mut self, range: SpanRange, grid: &Grid, points: &[ManifoldPoint]) {
        for (place, span) in self.indices(range).enumerate() {
            for (point, sample) in self.spans[span].points.iter_mut().zip(grid.node(place)..) {
                *point = points[sample % points.len()];
            }
        }
    }

    fn boundary_conditions(&self, range: SpanRange, grid: &Grid, ends: EndCondition) -> Vec<BoundaryCondition<3>> {
        let of_node = |node: usize| {
            let own = self.free.nodes[node].boundary_condition();
            if self.held_nodes.contains(&node) { BoundaryCondition { spring: None, ..own } } else { own }
        };
        let mut conditions: Vec<_> =
            (0..grid.nodes()).map(|i| of_node((range.first + i) % self.free.nodes.len())).collect();
        let spans = self.spans.len();
        if range.count == spans {
            return conditions;
        }

        // An end that has a span beyond it is pinned, and clamped to that span's nearest step.
        let mut join = |end: usize, span: usize, step: usize| {
            conditions[end].spring = None;
            if ends == EndCondition::Clamped {
                conditions[end].velocity.get_or_insert(self.displacement_rate(span, step).into());
            }
        };
        if self.free.closed || range.first > 0 {
            let before = (range.first + spans - 1) % spans;
            join(0, before, self.spans[before].steps() - 1);
        }
        if self.free.closed || range.first + range.count < spans {
            join(range.count, (range.first + range.count) % spans, 0);
        }
        conditions
    }

    /// How fast the displacement changes over one step.
    fn displacement_rate(&self, span: usize, step: usize) -> DVec3 {
        let samples = &self.spans[span];
        let steps_per_second = samples.steps() as f64 / self.free.spans[span].duration;
        (samples.displacement(step + 1) - samples.displacement(step)) * steps_per_second
    }
}

fn find_in_each_span(
    contacts: &impl SpanContactFinder,
    grid: &Grid,
    points: &[ManifoldPoint],
    look_ahead: bool,
    terms: &mut Vec<PenaltyTerm<3>>,
) -> bool {
    let mut own_points = Vec::new();
    (0..grid.spans()).all(|place| {
        let first = grid.node(place);
        own_points.clear();
        own_points.extend((first..=grid.node(place + 1)).map(|sample| points[sample % points.len()]));
        contacts.find(place, &own_points, look_ahead, |term| {
            terms.push(PenaltyTerm { first_sample: first + term.first_sample, ..term })
        })
    })
}

/// Embeds the points of a manifold with `K` dimensions as displacements from the free curve.
struct DisplacementConstraint<'a, const K: usize> {
    manifold: &'a Manifold,
    free: &'a [DVec3],
}

/// `K` unit vectors across `normal`, or the axes if all three are wanted.
pub(in crate::optimize) fn step_directions<const K: usize>(normal: DVec3) -> [DVec3; K] {
    if K == 3 {
        return std::array::from_fn(|i| DVec3::AXES[i]);
    }
    let pair: [DVec3; 2] = normal.any_orthonormal_pair().into();
    std::array::from_fn(|i| pair[i])
}

impl<const K: usize> Constraint<3, K> for DisplacementConstraint<'_, K> {
    type Point = ManifoldPoint;

    fn embed(&self, sample: usize, point: &ManifoldPoint) -> [f64; 3] {
        (point.foot - self.free[sample]).into()
    }

    fn tangents(&self, point: &ManifoldPoint) -> [[f64; 3]; K] {
        step_directions::<K>(point.normal).map(Into::into)
    }

    fn curvature(&self, point: &ManifoldPoint, gradient: &[f64; 3]) -> Option<[[f64; K]; K]> {
        let diagonal = self.manifold.curvature()? * point.normal.dot((*gradient).into());
        Some(std::array::from_fn(|i| std::array::from_fn(|j| if i == j { diagonal } else { 0.0 })))
    }

    fn step(&self, point: &ManifoldPoint, step: [f64; K]) -> Option<ManifoldPoint> {
        let shift: DVec3 = step_directions::<K>(point.normal).into_iter().zip(step).map(|(along, by)| along * by).sum();
        self.manifold.project(point.foot + shift, Some(point))
    }
}
