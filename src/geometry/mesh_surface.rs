//! A triangle mesh as a surface: its rim, what joins what, and short routes over it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::sync::Arc;

use bevy::math::{DVec2, DVec3};
use bevy::platform::collections::HashMap;
use parry3d_f64::query::{PointQuery, PointQueryWithLocation};
use parry3d_f64::shape::{Polyline, Segment, TrianglePointLocation};

use super::Site;
use super::edges::{Edge, edges_of};
use super::mesh::IndexedMesh;
use super::normals::{Blend, Normals, face};

pub(super) struct MeshSurface {
    mesh: Arc<IndexedMesh>,
    edges: Vec<Edge>,
    triangle_edges: Vec<[u32; 3]>,
    normals: Normals,
    /// The edges with a triangle on one side only, and the direction into that triangle.
    rim: Option<(Polyline, Vec<DVec3>)>,
    pub mean_edge: f64,
}

impl MeshSurface {
    pub fn new(mesh: Arc<IndexedMesh>) -> Self {
        let vertices = mesh.triangles.vertices();
        let place = |index: u32| vertices[index as usize];
        let (edges, triangle_edges) = edges_of(&mesh.triangles);
        let chord = |edge: &Edge| place(edge.ends[1]) - place(edge.ends[0]);
        let inward =
            |edge: &Edge| (place(edge.sides[0].1) - place(edge.ends[0])).reject_from(chord(edge)).normalize_or_zero();
        let (rim, inward): (Vec<_>, Vec<_>) =
            edges.iter().filter(|edge| edge.sides.len() == 1).map(|edge| (edge.ends, inward(edge))).unzip();
        Self {
            normals: Normals::new(&mesh.triangles, &edges),
            rim: (!rim.is_empty()).then(|| (Polyline::new(vertices.to_vec(), Some(rim)), inward)),
            mean_edge: edges.iter().map(|edge| chord(edge).length()).sum::<f64>() / edges.len() as f64,
            edges,
            triangle_edges,
            mesh,
        }
    }

    fn segment(&self, edge: u32) -> Segment {
        let [a, b] = self.edges[edge as usize].ends.map(|end| self.mesh.triangles.vertices()[end as usize]);
        Segment::new(a, b)
    }

    fn triangles_along(&self, edge: u32) -> impl Iterator<Item = u32> {
        self.edges[edge as usize].sides.iter().map(|side| side.0)
    }

    fn locate(&self, point: DVec3) -> (DVec3, u32, TrianglePointLocation) {
        let (projection, (triangle, location)) = self.mesh.triangles.project_local_point_and_get_location(point, false);
        (projection.point, triangle, location)
    }

    pub fn project(&self, point: DVec3, blend: Blend) -> Site {
        let (foot, triangle, location) = self.locate(point);
        let face = face(&self.mesh.triangles, triangle);
        let weights = location.barycentric_coordinates().unwrap_or([1.0 / 3.0; 3]);
        let corners = self.mesh.triangles.indices()[triangle as usize];
        let up = self.normals.at(foot, face, [0, 1, 2].map(|i| (corners[i], weights[i])), blend);
        // On an edge, either face's plane would hide the way onto the other.
        let normal = if location.is_on_face() { face } else { up };
        Site { foot, normal, up, parameters: DVec2::ZERO }
    }

    /// Whether one point can be reached from the other across edges that are within `reach` of their middle.
    pub fn joins(&self, from: DVec3, to: DVec3, reach: f64) -> bool {
        let [first, last] = [from, to].map(|point| self.locate(point).1);
        let is_near = |&edge: &u32| self.segment(edge).distance_to_local_point(from.midpoint(to), false) <= reach;
        let (mut seen, mut pending) = (BTreeSet::from([first]), vec![first]);
        while let Some(triangle) = pending.pop().filter(|_| !seen.contains(&last)) {
            let crossed = self.triangle_edges[triangle as usize].into_iter().filter(is_near);
            pending.extend(crossed.flat_map(|edge| self.triangles_along(edge)).filter(|&other| seen.insert(other)));
        }
        seen.contains(&last)
    }

    pub fn has_rim(&self) -> bool {
        self.rim.is_some()
    }

    /// The nearest point of the rim, and the direction away from it.
    pub fn rim(&self, point: DVec3) -> Option<(DVec3, DVec3)> {
        let (edges, inward) = self.rim.as_ref()?;
        let (projection, (edge, _)) = edges.project_local_point_and_get_location(point, false);
        let away = point - projection.point;
        Some((projection.point, if away.length() > 1e-6 * self.mean_edge { away } else { inward[edge as usize] }))
    }

    /// The shortest way by A* over points spread along the edges. `None` if the two are on separate pieces.
    pub fn route(&self, from: DVec3, to: DVec3) -> Option<Vec<DVec3>> {
        let [first, last] = [from, to].map(|point| self.locate(point).1);
        if first == last {
            return Some(vec![from, to]);
        }
        // The solver cannot slide a route far along a sharp edge, so a coarse mesh gets many points on each.
        let per_edge = (100_000 / self.edges.len()).isqrt().clamp(3, 64);
        let edge_of = |point: usize| (point / per_edge) as u32;
        let place = |point: usize| {
            let Segment { a, b } = self.segment(edge_of(point));
            a.lerp(b, ((point % per_edge) as f64 + 0.5) / per_edge as f64)
        };
        let points_round = |triangle: u32| {
            let inner = self.triangle_edges[triangle as usize].into_iter().map(|edge| edge as usize);
            inner
                .filter(|&edge| self.edges[edge].sides.len() > 1)
                .flat_map(move |edge| edge * per_edge..(edge + 1) * per_edge)
        };
        let entry = |point: usize, cost: f64| Reverse(((cost + place(point).distance(to)).to_bits(), point));
        let (mut reached, mut pending) = (HashMap::new(), BinaryHeap::new());
        for point in points_round(first) {
            reached.insert(point, (place(point).distance(from), None));
            pending.push(entry(point, place(point).distance(from)));
        }
        let end = loop {
            let popped @ Reverse((_, point)) = pending.pop()?;
            let (here, so_far) = (place(point), reached[&point].0);
            if popped != entry(point, so_far) {
                continue;
            }
            if self.triangles_along(edge_of(point)).any(|triangle| triangle == last) {
                break point;
            }
            let around = self.triangles_along(edge_of(point)).flat_map(points_round);
            for next in around.filter(|&next| edge_of(next) != edge_of(point)) {
                let cost = so_far + here.distance(place(next));
                if reached.get(&next).is_none_or(|known| cost < known.0 * (1.0 - 1e-12)) {
                    reached.insert(next, (cost, Some(point)));
                    pending.push(entry(next, cost));
                }
            }
        };
        let back = std::iter::successors(Some(end), |point| reached[point].1).map(place);
        let mut route: Vec<DVec3> = [to].into_iter().chain(back).chain([from]).collect();
        route.reverse();
        Some(route)
    }
}
