//! One part of a mesh, such as a pillar in a level, to highlight and name it by.

use bevy::math::DVec3;

use super::edges::{Edge, edges_of};
use super::indexed::IndexedMesh;
use super::nearest_point::nearest_on_triangle;
use super::triangle_mesh::TriangleMesh;

/// A closed piece with more triangles than this is a building or a terrain, whose edges would point at nothing.
const MAX_PART_TRIANGLES: usize = 600;

/// An edge between faces whose normals have a greater cosine than this, within 2°, is only a diagonal of a flat side.
const FLAT_COSINE: f64 = 0.9994;

pub(crate) struct MeshOutline {
    pub edges: Vec<[DVec3; 2]>,
    /// The part's triangle that is nearest to the point, as an index into [`TriangleMesh::triangles`].
    pub triangle: usize,
}

impl TriangleMesh {
    /// The outline of the closed piece that holds a point or is nearest to it. Of a large piece or an open sheet, that of
    /// its nearest faces. No piece of a shell holds a point. `None` if the mesh is flawed.
    pub(crate) fn outline_near(&self, point: DVec3, is_shell: bool) -> Option<MeshOutline> {
        let mesh = self.indexed().ok()?;
        let (nearest, _) = mesh.nearest(point, f64::MAX)?;

        // Within a pillar, the nearest face may be the floor's.
        let holder = if is_shell { None } else { mesh.solids_round(point).first().copied() };
        let piece = holder.or(mesh.piece_of(nearest));
        let members = piece.map_or(vec![nearest], |piece| triangles_of(&mesh, piece));
        let nearest = if members.contains(&nearest) { nearest } else { nearest_among(&mesh, &members, point)? };

        let part = if piece.is_some() && members.len() <= MAX_PART_TRIANGLES {
            members.iter().map(|&triangle| mesh.triangles.indices()[triangle as usize]).collect()
        } else {
            faces_round(&mesh, nearest)
        };

        let vertices = mesh.triangles.vertices();
        let creases = edges_of(&part).0.into_iter().filter(|edge| !is_flat(edge, vertices));
        Some(MeshOutline {
            edges: creases.map(|edge| edge.ends.map(|end| vertices[end as usize])).collect(),
            // Welding drops triangles that have no area, so the two meshes number them differently.
            triangle: self.triangles().iter().position(|&corners| corners == mesh.authored(nearest))?,
        })
    }
}

fn nearest_among(mesh: &IndexedMesh, triangles: &[u32], point: DVec3) -> Option<u32> {
    let gap = |triangle: u32| nearest_on_triangle(mesh.corners(triangle), point).distance_squared(point);
    let gaps = triangles.iter().map(|&triangle| (triangle, gap(triangle)));
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(triangle, _)| triangle)
}

fn triangles_of(mesh: &IndexedMesh, piece: u32) -> Vec<u32> {
    (0..mesh.triangles.indices().len() as u32).filter(|&triangle| mesh.piece_of(triangle) == Some(piece)).collect()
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

        let MeshOutline { edges, triangle } =
            TriangleMesh::from_mesh(&level).unwrap().outline_near(dvec3(0.0, 0.6, 0.0), false).unwrap();
        assert!((12..24).contains(&triangle), "{triangle}");
        assert_eq!(edges.len(), 12);
        assert!(edges.as_flattened().iter().all(|end| end.x.abs() == 0.5 && end.z.abs() == 0.5), "{edges:?}");
    }

    #[test]
    fn in_a_closed_room_the_pillar_is_at_fault_if_it_holds_the_point_or_the_room_is_hollow() {
        let mut level = Mesh::from(Cuboid::from_length(20.0));
        level.merge(&Mesh::from(Cuboid::new(1.0, 4.0, 1.0))).unwrap();
        let level = TriangleMesh::from_mesh(&level).unwrap();

        let is_pillar = |x: f64, is_shell| level.outline_near(DVec3::X * x, is_shell).unwrap().triangle >= 12;
        assert!(is_pillar(0.2, false) && is_pillar(0.7, true) && !is_pillar(0.7, false));
    }

    #[test]
    fn of_a_large_piece_only_the_nearest_faces_are_outlined() {
        let hill = TriangleMesh::from_mesh(&Sphere::new(10.0).mesh().uv(64, 32)).unwrap();
        let edges = hill.outline_near(DVec3::X * 10.1, false).unwrap().edges;
        assert!(!edges.is_empty() && edges.as_flattened().iter().all(|end| end.distance(DVec3::X * 10.0) < 3.0));
    }
}
