//! The normal that followers take on a mesh: continuous everywhere, and a face's own away from creases.

use bevy::math::DVec3;
use parry3d_f64::query::PointQueryWithLocation;
use parry3d_f64::shape::{Polyline, TriMesh};

use super::edges::Edge;
use crate::math::smoothstep;

/// Up to the first angle between a vertex's normal and its faces', they stand for a curved surface. From the second, not.
const CURVED: [f64; 2] = [12.0_f64.to_radians(), 20.0_f64.to_radians()];

pub(super) struct Normals {
    vertices: Vec<Vertex>,
    /// The ridges and the valleys that are not merely facets of a curved surface.
    creases: [Option<Polyline>; 2],
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    normal: DVec3,
    /// From 0 on a crease to 1 on a curved or flat surface.
    smoothness: f64,
    longest_edge: f64,
}

/// What a path asks of the blend across a crease.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    /// A typical length of the path.
    pub size: f64,
    pub hover: f64,
}

impl Normals {
    pub fn new(mesh: &TriMesh, edges: &[Edge]) -> Self {
        let place = |index: u32| mesh.vertices()[index as usize];
        let mut vertices = vec![Vertex { smoothness: 1.0, ..Vertex::default() }; mesh.vertices().len()];
        let corners = || {
            let each = edges.iter().flat_map(|edge| edge.sides.iter().map(|&side| (edge.ends, side)));
            each.map(|(edge, (triangle, tip))| {
                (tip as usize, edge.map(|end| place(end) - place(tip)), face(mesh, triangle))
            })
        };
        for (tip, [left, right], normal) in corners() {
            vertices[tip].normal += normal * left.angle_between(right);
            vertices[tip].longest_edge = vertices[tip].longest_edge.max(left.length()).max(right.length());
        }
        vertices.iter_mut().for_each(|vertex| vertex.normal = vertex.normal.normalize_or_zero());
        for (tip, _, normal) in corners() {
            let angle = normal.dot(vertices[tip].normal).clamp(-1.0, 1.0).acos();
            vertices[tip].smoothness =
                vertices[tip].smoothness.min(smoothstep((CURVED[1] - angle) / (CURVED[1] - CURVED[0])));
        }

        let mut creases = [Vec::new(), Vec::new()];
        for Edge { ends, sides } in
            edges.iter().filter(|edge| edge.ends.iter().any(|&end| vertices[end as usize].smoothness < 1.0))
        {
            if let [(first, _), .., (last, tip)] = sides[..]
                && face(mesh, first).distance(face(mesh, last)) > 1e-3
            {
                creases[usize::from(face(mesh, first).dot(place(tip) - place(ends[0])) > 0.0)].push(*ends);
            }
        }
        let creases =
            creases.map(|edges| (!edges.is_empty()).then(|| Polyline::new(mesh.vertices().to_vec(), Some(edges))));
        Self { vertices, creases }
    }

    /// The normal at a point of a triangle, which has these `corners` with these weights.
    pub fn at(&self, point: DVec3, face: DVec3, corners: [(u32, f64); 3], blend: Blend) -> DVec3 {
        let corners = corners.map(|(index, weight)| (self.vertices[index as usize], weight));
        let mix = |part: &dyn Fn(&Vertex) -> DVec3| {
            corners.iter().map(|(vertex, weight)| part(vertex) * weight).sum::<DVec3>().normalize_or(face)
        };
        let shaded = mix(&|vertex| vertex.normal);
        let mean = |part: fn(&Vertex) -> f64| corners.iter().map(|(vertex, weight)| part(vertex) * weight).sum::<f64>();
        let sharpness = mean(|vertex| 1.0 - vertex.smoothness);
        if sharpness == 0.0 {
            return shaded;
        }
        let edge = mean(|vertex| vertex.longest_edge);
        let width = (0.1 * blend.size).clamp(0.03 * edge, 0.25 * edge);
        // Turning faster than this on the inside of a fold would take a hovering path backwards.
        let widths = [-2.5, 2.5].map(|side| width.max(side * blend.hover));
        let near = |(edges, width): (&Option<Polyline>, f64)| {
            let edges = edges.as_ref()?;
            let (projection, (edge, _)) = edges.project_local_point_and_get_location(point, false);
            Some(((1.0 - projection.point.distance(point) / width).max(0.0).powi(2), width, edges.segment(edge)))
        };
        let own = mix(&|vertex| face.lerp(vertex.normal, vertex.smoothness));
        let nearest = self.creases.iter().zip(widths).filter_map(near).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((share, width, crease)) = nearest else { return own };
        // A long crease must not lean towards its far ends.
        let along = (crease.b - crease.a).normalize();
        let from_ends = smoothstep(point.distance(crease.a).min(point.distance(crease.b)) / width - 1.0);
        let across = (shaded - along * (shaded.dot(along) * sharpness * from_ends)).normalize_or(shaded);
        own.lerp(across, share).normalize_or(face)
    }
}

pub(super) fn face(mesh: &TriMesh, triangle: u32) -> DVec3 {
    let [a, b, c] = *mesh.triangle(triangle).vertices();
    (b - a).cross(c - a).normalize_or(DVec3::Y)
}
