//! A mesh made ready for distance queries.

use std::sync::{Arc, OnceLock};

use bevy::math::{DAffine3, DVec3};
use bevy::platform::collections::HashMap;
use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::BvhNode;
use parry3d_f64::shape::TriMesh;

use super::nearest_point::nearest_on_triangle;
use super::solids::ClosedPieces;
use crate::geometry::bounds::{AabbExt, bounding_box};
use crate::geometry::check::ShapeFault;

/// Vertices this near are one, as a share of the mesh's diagonal. It is about the rounding of an `f32`.
const WELD_DISTANCE: f64 = 1e-7;

/// A length that keeps a mesh of no size from dividing by zero.
const LEAST_WELD_DISTANCE: f64 = 1e-30;

/// A triangle whose angle has a smaller sine than this has no normal that `f64` can be trusted for.
const LEAST_SINE: f64 = 1e-12;

/// A welded mesh with its bounding-volume tree.
pub(in crate::geometry) struct IndexedMesh {
    pub triangles: TriMesh,
    /// The same triangles before welding, and the closed pieces among them, which are found on first use.
    authored: Vec<[u32; 3]>,
    pieces: OnceLock<ClosedPieces>,
}

impl IndexedMesh {
    /// Transforms the vertices, welds them, and drops triangles that have no area.
    pub fn new(
        vertices: impl Iterator<Item = DVec3>,
        triangles: &[[u32; 3]],
        transform: DAffine3,
    ) -> Result<Arc<Self>, ShapeFault> {
        let vertices: Vec<DVec3> = vertices.map(|vertex| transform.transform_point3(vertex)).collect();
        let bounds = bounding_box(vertices.iter().copied());
        let (welded, new_indices) = weld(vertices, &bounds);

        let weld = |triangle: &[u32; 3]| triangle.map(|index| new_indices[index as usize]);
        let is_mirrored = transform.matrix3.determinant() < 0.0;
        let authored: Vec<[u32; 3]> = (triangles.iter())
            .map(|&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] })
            .filter(|triangle| has_area(weld(triangle).map(|index| welded[index as usize])))
            .collect();

        let triangles =
            TriMesh::new(welded, authored.iter().map(weld).collect()).map_err(|_| "has no triangle with an area")?;
        Ok(Arc::new(Self { triangles, authored, pieces: OnceLock::new() }))
    }

    #[inline]
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        let ([a, b, c], vertices) = (self.triangles.indices()[triangle as usize], self.triangles.vertices());
        [vertices[a as usize], vertices[b as usize], vertices[c as usize]]
    }

    /// A triangle's vertices, by their indices before welding.
    #[cfg(feature = "editor")]
    pub fn authored(&self, triangle: u32) -> [u32; 3] {
        self.authored[triangle as usize]
    }

    /// The nearest triangle and its nearest point, unless that is further than `max_distance`.
    pub fn nearest(&self, point: DVec3, max_distance: f64) -> Option<(u32, DVec3)> {
        // Comparing squares saves a root for every box.
        let to_box =
            |node: &BvhNode, _| (node.mins() - point).max(point - node.maxs()).max(DVec3::ZERO).length_squared();
        let to_triangle = |index: u32, _| {
            let nearest = nearest_on_triangle(self.corners(index), point);
            Some((nearest.distance_squared(point), nearest))
        };
        let found = self.triangles.bvh().find_best(max_distance.powi(2).min(f64::MAX), to_box, to_triangle);
        found.map(|(index, (_, nearest))| (index, nearest))
    }

    pub fn knows_solids(&self) -> bool {
        self.pieces.get().is_some()
    }

    /// Finds its closed pieces now, which a query would otherwise do.
    pub fn find_solids(&self) {
        self.pieces();
    }

    fn pieces(&self) -> &ClosedPieces {
        self.pieces.get_or_init(|| ClosedPieces::new(&self.triangles, &self.authored))
    }

    /// The closed piece that a triangle belongs to.
    pub fn piece_of(&self, triangle: u32) -> Option<u32> {
        self.pieces().piece_of(triangle)
    }

    /// A triangle's corners, in the order that makes it face as the rest of its closed piece does.
    pub fn oriented_corners(&self, triangle: u32) -> [DVec3; 3] {
        let [a, b, c] = self.corners(triangle);
        if self.pieces().is_flipped(triangle) { [a, c, b] } else { [a, b, c] }
    }

    /// The solid pieces that a point is in, the innermost first.
    pub fn solids_round(&self, point: DVec3) -> Vec<u32> {
        let is_within_bounds = self.triangles.local_aabb().contains_local_point(point);
        if is_within_bounds { self.pieces().solids_round(&self.triangles, point) } else { Vec::new() }
    }
}

/// Merges vertices that fall in one cell of a fine grid. Returns those left, and each old one's new index.
///
/// Render meshes split vertices at seams, and the copies can differ by rounding.
fn weld(vertices: Vec<DVec3>, bounds: &Aabb) -> (Vec<DVec3>, Vec<u32>) {
    let cell_size = (WELD_DISTANCE * bounds.diagonal()).max(LEAST_WELD_DISTANCE);
    let mut index_of_cell = HashMap::with_capacity(vertices.len());
    let mut welded = Vec::new();
    let mut new_indices = Vec::with_capacity(vertices.len());

    for vertex in vertices {
        let cell = ((vertex - bounds.center()) / cell_size).round().as_i64vec3();
        new_indices.push(*index_of_cell.entry(cell).or_insert_with(|| {
            welded.push(vertex);
            welded.len() as u32 - 1
        }));
    }
    (welded, new_indices)
}

fn has_area([a, b, c]: [DVec3; 3]) -> bool {
    (b - a).cross(c - a).length() > LEAST_SINE * (b - a).length() * (c - a).length()
}
