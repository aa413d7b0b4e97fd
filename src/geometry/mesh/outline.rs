//! The edges of one part of a mesh, such as a pillar in a level, to highlight it by.

use bevy::math::DVec3;

use super::edges::{Edge, edges_of};
use super::indexed::IndexedMesh;
use super::triangle_mesh::TriangleMesh;

/// A closed piece with more triangles than this is a building or a terrain, whose edges would point at nothing.
const MAX_PART_TRIANGLES: usize = 600;

/// An edge between faces whose normals have a greater cosine than this, within 2°, is only a diagonal of a flat side.
const FLAT_COSINE: f64 = 0.9994;

impl TriangleMesh {
    /// The edges of the closed piece that holds a point or is nearest to it. Of a large piece or an open sheet, those of
    /// the nearest faces. There are none if the mesh is flawed.
    pub(crate) fn outline_near(&self, point: DVec3) -> Vec<[DVec3; 2]> {
        let Ok(mesh) = self.indexed() else { return Vec::new() };
        let Some((nearest, _)) = mesh.nearest(point, f64::MAX) else { return Vec::new() };

        let piece = mesh.solids_round(point).first().copied().or(mesh.piece_of(nearest));
        let part = piece.and_then(|piece| small_piece(&mesh, piece)).unwrap_or_else(|| faces_round(&mesh, nearest));

        let vertices = mesh.triangles.vertices();
        let creases = edges_of(&part).0.into_iter().filter(|edge| !is_flat(edge, vertices));
        creases.map(|edge| edge.ends.map(|end| vertices[end as usize])).collect()
    }
}

/// `None` if it has too many triangles.
fn small_piece(mesh: &IndexedMesh, piece: u32) -> Option<Vec<[u32; 3]>> {
    let own = (0..).zip(mesh.triangles.indices()).filter(|&(index, _)| mesh.piece_of(index) == Some(piece));
    let triangles: Vec<_> = own.map(|(_, &triangle)| triangle).take(MAX_PART_TRIANGLES + 1).collect();
    (triangles.len() <= MAX_PART_TRIANGLES).then_some(triangles)
}

/// A triangle, and those that share a corner with it.
fn faces_round(mesh: &IndexedMesh, middle: u32) -> Vec<[u32; 3]> {
    let triangles = mesh.triangles.indices();
    let corners = triangles[middle as usize];
    let touching = triangles.iter().filter(|triangle| triangle.iter().any(|corner| corners.contains(corner)));
    touching.copied().take(MAX_PART_TRIANGLES).collect()
}

fn is_flat(edge: &Edge, vertices: &[DVec3]) -> bool {
    let [left, right] = edge.sides[..] else { return false };
    let [from, to] = edge.ends.map(|end| vertices[end as usize]);
    let normal = |apex: u32| (to - from).cross(vertices[apex as usize] - from).normalize_or_zero();
    // The apexes of a flat side are on opposite sides of its diagonal.
    normal(left.apex).dot(-normal(right.apex)) > FLAT_COSINE
}

#[cfg(test)]
mod tests {
    use bevy::math::dvec3;
    use bevy::prelude::*;

    use super::*;

    #[test]
    fn a_pillar_that_holds_the_point_is_outlined_and_not_the_nearer_floor_or_a_diagonal() {
        let mut level = Mesh::from(Cuboid::new(20.0, 1.0, 20.0));
        level.merge(&Mesh::from(Cuboid::new(1.0, 4.0, 1.0)).translated_by(Vec3::Y * 2.0)).unwrap();

        let edges = TriangleMesh::from_mesh(&level).unwrap().outline_near(dvec3(0.0, 0.6, 0.0));
        assert_eq!(edges.len(), 12);
        assert!(edges.as_flattened().iter().all(|end| end.x.abs() == 0.5 && end.z.abs() == 0.5), "{edges:?}");
    }

    #[test]
    fn of_a_large_piece_only_the_nearest_faces_are_outlined() {
        let hill = TriangleMesh::from_mesh(&Sphere::new(10.0).mesh().uv(64, 32)).unwrap();
        let edges = hill.outline_near(DVec3::X * 10.1);
        assert!(!edges.is_empty() && edges.as_flattened().iter().all(|end| end.distance(DVec3::X * 10.0) < 3.0));
    }
}
