//! A short route over a triangle mesh, by A* through Steiner points: points spread evenly along its edges.

use std::ops::RangeInclusive;

use bevy::math::DVec3;

use super::a_star::{SearchGraph, Successor, Visit, a_star};
use crate::geometry::WalkableMesh;

/// About how many links the graph may have: the edges, times the square of the points on each.
const LINK_BUDGET: usize = 100_000;

/// The solver cannot slide a route far along a sharp edge, so a coarse mesh gets many points on each. On a fine one,
/// three keep the route's zigzag small enough to smooth away.
const POINTS_PER_EDGE: RangeInclusive<usize> = 3..=64;

/// A way must be shorter by this share to replace another, so that rounding cannot reopen a vertex again and again.
const LEAST_GAIN: f64 = 1e-12;

/// The route, with both ends. `None` if those are on separate pieces.
pub(super) async fn route_over_mesh(mesh: &WalkableMesh, from: DVec3, to: DVec3) -> Option<Vec<DVec3>> {
    let [first_triangle, last_triangle] = [from, to].map(|point| mesh.nearest_triangle(point));
    if first_triangle == last_triangle {
        return Some(vec![from, to]);
    }

    let per_edge = (LINK_BUDGET / mesh.edge_count()).isqrt().clamp(*POINTS_PER_EDGE.start(), *POINTS_PER_EDGE.end());
    let graph = SteinerGraph { mesh, per_edge, goal: to, last_triangle };
    let starts = graph.points_round(first_triangle).map(|point| graph.step_to(point, from, 0.0, None));
    let points = a_star(&graph, starts.collect(), usize::MAX).await?;

    Some([from].into_iter().chain(points.into_iter().map(|point| graph.position(point))).chain([to]).collect())
}

/// Its vertices are numbered edge by edge. Two are linked if they are on different edges of one triangle.
struct SteinerGraph<'a> {
    mesh: &'a WalkableMesh,
    per_edge: usize,
    goal: DVec3,
    last_triangle: u32,
}

impl SteinerGraph<'_> {
    fn edge_of(&self, point: usize) -> u32 {
        (point / self.per_edge) as u32
    }

    fn position(&self, point: usize) -> DVec3 {
        let [a, b] = self.mesh.edge_ends(self.edge_of(point));
        a.lerp(b, ((point % self.per_edge) as f64 + 0.5) / self.per_edge as f64)
    }

    fn points_round(&self, triangle: u32) -> impl Iterator<Item = usize> {
        let edges = self.mesh.shared_edges(triangle).map(|edge| edge as usize);
        edges.flat_map(|edge| edge * self.per_edge..(edge + 1) * self.per_edge)
    }

    fn step_to(&self, point: usize, from: DVec3, cost_so_far: f64, parent: Option<usize>) -> Successor<Self> {
        let position = self.position(point);
        let cost = cost_so_far + from.distance(position);
        Successor {
            visit: Visit { state: point, cost, parent },
            key: point,
            priority: cost + position.distance(self.goal),
        }
    }
}

impl SearchGraph for SteinerGraph<'_> {
    type State = usize;
    type Key = usize;

    fn is_goal(&self, &point: &usize) -> bool {
        self.mesh.triangles_along(self.edge_of(point)).any(|triangle| triangle == self.last_triangle)
    }

    fn expand(&self, visits: &[Visit<usize>], index: usize, successors: &mut Vec<Successor<Self>>) {
        let Visit { state: point, cost, .. } = visits[index];
        let (edge, here) = (self.edge_of(point), self.position(point));

        let around = self.mesh.triangles_along(edge).flat_map(|triangle| self.points_round(triangle));
        let on_other_edges = around.filter(|&next| self.edge_of(next) != edge);
        successors.extend(on_other_edges.map(|next| self.step_to(next, here, cost, Some(index))));
    }

    fn is_better(&self, new_cost: f64, old_cost: f64) -> bool {
        new_cost < old_cost * (1.0 - LEAST_GAIN)
    }

    /// On a symmetric mesh, ties then go the same way however the points were reached.
    fn rank(&self, &point: &usize, _: usize) -> usize {
        point
    }
}
