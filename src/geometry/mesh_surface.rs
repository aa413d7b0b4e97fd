//! A triangle mesh as a surface: smooth normals, its rim, and short routes over it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use bevy::math::{DVec2, DVec3};
use parry3d_f64::query::PointQueryWithLocation;
use parry3d_f64::shape::{Polyline, TrianglePointLocation};

use super::Site;
use super::mesh::IndexedMesh;

pub(super) struct MeshSurface {
    mesh: Arc<IndexedMesh>,
    normals: Vec<DVec3>,
    /// The edges with a triangle on one side only, and the direction into that triangle.
    rim: Option<(Polyline, Vec<DVec3>)>,
    /// From each vertex: another one, and a point on the way to it.
    links: Vec<Vec<(u32, DVec3)>>,
    pub mean_edge: f64,
}

impl MeshSurface {
    pub fn new(mesh: Arc<IndexedMesh>) -> Self {
        let vertices = mesh.triangles.vertices();
        let place = |index: u32| vertices[index as usize];
        let mut normals = vec![DVec3::ZERO; vertices.len()];
        let mut opposite = BTreeMap::<[u32; 2], Vec<u32>>::new();
        for [a, b, c] in mesh.triangles.indices().iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]) {
            let (to_b, to_c) = (place(b) - place(a), place(c) - place(a));
            normals[a as usize] += to_b.cross(to_c).normalize_or_zero() * to_b.angle_between(to_c);
            opposite.entry([b.min(c), b.max(c)]).or_default().push(a);
        }
        normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());

        let (mut links, mut rim, mut inward) = (vec![Vec::new(); vertices.len()], Vec::new(), Vec::new());
        let mut link = |a: u32, b: u32, via: DVec3| {
            links[a as usize].push((b, via));
            links[b as usize].push((a, via));
        };
        let mut total = 0.0;
        for (&[a, b], tips) in &opposite {
            let (along, length) = (place(b) - place(a)).normalize_and_length();
            let across = |tip: u32| (place(tip) - place(a)).reject_from_normalized(along);
            total += length;
            link(a, b, place(a).midpoint(place(b)));
            if let [tip] = tips[..] {
                rim.push([a, b]);
                inward.push(across(tip).normalize_or_zero());
            } else if let [left, right] = tips[..] {
                // Straight across the two triangles, unfolded: edges alone would zigzag.
                let [near, far] =
                    [left, right].map(|tip| DVec2::new((place(tip) - place(a)).dot(along), across(tip).length()));
                let crossing = (near.x * far.y + far.x * near.y) / (near.y + far.y);
                link(left, right, place(a) + along * crossing.clamp(0.0, length));
            }
        }
        let rim = (!rim.is_empty()).then(|| (Polyline::new(vertices.to_vec(), Some(rim)), inward));
        Self { normals, rim, links, mean_edge: total / opposite.len() as f64, mesh }
    }

    fn locate(&self, point: DVec3) -> (DVec3, u32, TrianglePointLocation) {
        let (projection, (triangle, location)) = self.mesh.triangles.project_local_point_and_get_location(point, false);
        (projection.point, triangle, location)
    }

    pub fn project(&self, point: DVec3) -> Site {
        let (foot, triangle, location) = self.locate(point);
        let [a, b, c] = *self.mesh.triangles.triangle(triangle).vertices();
        let face = (b - a).cross(c - a).normalize_or(DVec3::Y);
        let weights = location.barycentric_coordinates().unwrap_or([1.0 / 3.0; 3]);
        let corners = self.mesh.triangles.indices()[triangle as usize];
        let up = (0..3).map(|i| self.normals[corners[i] as usize] * weights[i]).sum::<DVec3>().normalize_or(face);
        // On an edge, either face's plane would hide the way onto the other.
        let normal = if location.is_on_face() { face } else { up };
        Site { foot, normal, up, parameters: DVec2::ZERO }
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

    /// The shortest way by A* over the links. `None` if the two points are on separate pieces.
    pub fn route(&self, from: DVec3, to: DVec3) -> Option<Vec<DVec3>> {
        let [first, last] = [from, to].map(|point| self.mesh.triangles.indices()[self.locate(point).1 as usize]);
        if first == last {
            return Some(vec![from, to]);
        }
        let place = |index: u32| self.mesh.triangles.vertices()[index as usize];
        let mut reached = BTreeMap::<u32, (f64, Option<(u32, DVec3)>)>::new();
        let mut pending = BinaryHeap::new();
        let estimate = |vertex: u32, cost: f64| Reverse(((cost + place(vertex).distance(to)).to_bits(), vertex));
        for vertex in first {
            reached.insert(vertex, (place(vertex).distance(from), None));
            pending.push(estimate(vertex, place(vertex).distance(from)));
        }
        let mut vertex = loop {
            let Reverse((_, vertex)) = pending.pop()?;
            if last.contains(&vertex) {
                break vertex;
            }
            let so_far = reached[&vertex].0;
            for &(next, via) in &self.links[vertex as usize] {
                let cost = so_far + place(vertex).distance(via) + via.distance(place(next));
                if reached.get(&next).is_none_or(|known| cost < known.0 * (1.0 - 1e-12)) {
                    reached.insert(next, (cost, Some((vertex, via))));
                    pending.push(estimate(next, cost));
                }
            }
        };
        let mut route = vec![to, place(vertex)];
        while let Some((before, via)) = reached[&vertex].1 {
            route.extend([via, place(before)]);
            vertex = before;
        }
        route.push(from);
        route.reverse();
        Some(route)
    }
}
