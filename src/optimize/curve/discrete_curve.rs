//! A whole curve as samples: ranges of its spans, and ways to sample them anew.

use bevy::math::DVec3;

use super::free_curve::FreeCurve;
use super::samples::SpanSamples;
use super::stencil::Stencil;
use crate::geometry::{Manifold, ManifoldPoint};
use crate::math::Grid;
use crate::optimize::solver::SolverReport;

/// The steps of a span that is far from any constraint. Its displacement is a cubic, which needs three.
/// Four put a sample in the middle, and double evenly to the finer counts.
const COARSE_STEPS: usize = 4;

/// Consecutive spans, which may cross a loop's seam.
#[derive(Clone, Copy, Debug)]
pub(in crate::optimize) struct SpanRange {
    pub first: usize,
    pub count: usize,
}

impl SpanRange {
    pub fn single(span: usize) -> Self {
        Self { first: span, count: 1 }
    }
}

/// A curve as samples on a manifold, which the solver moves.
#[derive(Clone)]
pub(crate) struct DiscreteCurve<'a> {
    pub(in crate::optimize) free: &'a FreeCurve,
    pub(in crate::optimize) manifold: &'a Manifold,
    /// One for each span. Neighbours both hold the node between them.
    pub spans: Vec<SpanSamples>,
    /// Nodes on springs that are pinned for the moment.
    pub(in crate::optimize) held_nodes: Vec<usize>,
    pub report: SolverReport,
}

impl<'a> DiscreteCurve<'a> {
    /// The free curve itself, coarsely sampled. The samples are not yet projected onto any surface.
    pub fn new(free: &'a FreeCurve, manifold: &'a Manifold) -> Self {
        let normal = manifold.plane_normal().unwrap_or_default();
        let sample_span = |span: usize| {
            let free = free.sample(span, COARSE_STEPS);
            let points = free.iter().map(|&foot| ManifoldPoint { foot, normal, ..ManifoldPoint::default() }).collect();
            SpanSamples { points, free, margin_factor: 1.0, route_room: f64::INFINITY, displacement_when_routed: 0.0 }
        };

        let spans = (0..free.spans.len()).map(sample_span).collect();
        Self { free, manifold, spans, held_nodes: Vec::new(), report: SolverReport::default() }
    }

    /// The curve through given positions, with `steps` steps in each span. The positions are projected onto any
    /// surface.
    pub fn through(
        free: &'a FreeCurve,
        manifold: &'a Manifold,
        steps: impl Fn(usize) -> usize,
        position: impl Fn(usize, f64) -> DVec3,
    ) -> Self {
        let mut curve = Self::new(free, manifold);
        for span in 0..free.spans.len() {
            let (steps, blank) = (steps(span), curve.spans[span].points[0]);
            let point = |step: usize| {
                let in_space = ManifoldPoint { foot: position(span, step as f64 / steps as f64), ..blank };
                manifold.is_surface().then(|| manifold.project(in_space.foot, None)).flatten().unwrap_or(in_space)
            };
            curve.set_points(span, (0..=steps).map(point).collect());
        }
        curve
    }

    /// The same for another free curve.
    pub fn along<'b>(&self, free: &'b FreeCurve) -> DiscreteCurve<'b>
    where
        'a: 'b,
    {
        DiscreteCurve::new(free, self.manifold)
    }

    /// The normal of the plane that detours must stay in.
    pub fn plane_normal(&self) -> Option<DVec3> {
        self.manifold.plane_normal()
    }

    pub(in crate::optimize) fn whole(&self) -> SpanRange {
        SpanRange { first: 0, count: self.spans.len() }
    }

    /// The index of each span in a range.
    pub(in crate::optimize) fn indices(
        &self,
        range: SpanRange,
    ) -> impl DoubleEndedIterator<Item = usize> + Clone + use<> {
        let count = self.spans.len();
        (range.first..range.first + range.count).map(move |span| span % count)
    }

    /// The range with `extra` more spans on each side.
    pub(in crate::optimize) fn widened(&self, range: SpanRange, extra: usize) -> SpanRange {
        let count = self.spans.len();
        if !self.free.closed {
            let first = range.first.saturating_sub(extra);
            return SpanRange { first, count: (range.first + range.count + extra).min(count) - first };
        }
        let wider = range.count + 2 * extra;
        if wider >= count {
            self.whole()
        } else {
            SpanRange { first: (range.first + count - extra) % count, count: wider }
        }
    }

    pub(in crate::optimize) fn grid(&self, range: SpanRange) -> Grid {
        let spans = self.indices(range).map(|span| (self.free.spans[span].duration, self.spans[span].steps()));
        Grid::new(spans, self.free.closed && range.count == self.spans.len())
    }

    pub(in crate::optimize) fn save(&self, range: SpanRange) -> Vec<SpanSamples> {
        self.indices(range).map(|span| self.spans[span].clone()).collect()
    }

    pub(in crate::optimize) fn restore(&mut self, range: SpanRange, saved: &[SpanSamples]) {
        for (span, samples) in self.indices(range).zip(saved) {
            self.spans[span].clone_from(samples);
        }
    }

    pub(in crate::optimize) fn set_points(&mut self, span: usize, points: Vec<ManifoldPoint>) {
        let samples = &mut self.spans[span];
        if points.len() != samples.free.len() {
            samples.free = self.free.sample(span, points.len() - 1);
        }
        samples.points = points;
    }

    /// A span's `old` samples, resampled to another number of steps.
    pub(in crate::optimize) fn resampled(&self, span: usize, old: &SpanSamples, steps: usize) -> SpanSamples {
        let free = self.free.sample(span, steps);
        let new_point = |(step, &free): (usize, &DVec3)| {
            let u = step as f64 / steps as f64;
            let nearest = old.point_near(u);
            let is_old_sample = (step * old.steps()).is_multiple_of(steps);
            if is_old_sample && self.manifold.is_surface() {
                return *nearest;
            }

            let around = &old.points[Stencil::at(u * old.steps() as f64, old.steps()).first..];
            let bisector = (around[0].normal + around[3].normal).normalize_or_zero();
            self.manifold.project_along(free + old.displacement_at(u), bisector, nearest).unwrap_or(*nearest)
        };
        SpanSamples { points: free.iter().enumerate().map(new_point).collect(), free, ..*old }
    }

    /// Gives a span at least this many steps.
    pub(in crate::optimize) fn refine(&mut self, span: usize, steps: usize) {
        if steps > self.spans[span].steps() {
            self.spans[span] = self.resampled(span, &self.spans[span], steps);
        }
    }

    /// Lays a range along a route at an even speed, in `steps` a span. Its ends are the route's.
    pub(in crate::optimize) fn lay_along_route(&mut self, range: SpanRange, route: &[ManifoldPoint], steps: usize) {
        let duration: f64 = self.indices(range).map(|span| self.free.spans[span].duration).sum();
        let speed = ManifoldPoint::length_of(route) / duration;
        let edge_length = |edge: usize| ManifoldPoint::length_of(&route[edge..edge + 2]);

        let (mut time, mut edge, mut edge_start) = (0.0, 0, 0.0);
        let mut last = route[0];
        for (place, span) in self.indices(range).enumerate() {
            let mut points = vec![last];
            for _ in 0..steps {
                time += self.free.spans[span].duration / steps as f64;
                while edge + 2 < route.len() && edge_start + edge_length(edge) < speed * time {
                    edge_start += edge_length(edge);
                    edge += 1;
                }
                let on_route = route[edge].foot.move_towards(route[edge + 1].foot, speed * time - edge_start);
                last = self.manifold.project(on_route, Some(&route[edge])).unwrap_or(route[edge]);
                points.push(last);
            }

            if place + 1 == range.count {
                points[steps] = route[route.len() - 1];
            }
            self.set_points(span, points);
        }
    }
}
