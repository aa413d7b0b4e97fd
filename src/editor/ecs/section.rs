//! The outline of the obstacles' meshes where the section cuts them. From straight above, it is all that shows of a wall.

use bevy::prelude::*;

use super::gizmos::EditorGizmos;
use crate::editor::session::state::Session;
use crate::geometry::ObstacleShape;
use crate::runtime::{ObstaclePiece, WorldObstacles};

const COLOR: Color = Color::srgb(0.05, 0.06, 0.1);

/// Every segment is drawn in every frame, so those after this many are left out.
const MAX_SEGMENTS: usize = 20_000;

/// It is this share of the orbit's radius inside the picture, or the section would cut it away too.
const INSET: f32 = 2e-3;

/// The segments, and the plane and the count of the changes to the obstacles that they were found for.
#[derive(Default)]
pub(super) struct SectionOutline {
    source: Option<(Vec4, u64)>,
    segments: Vec<[Vec3; 2]>,
}

pub(super) fn draw(
    mut gizmos: Gizmos<EditorGizmos>,
    session: Res<Session>,
    obstacles: Res<WorldObstacles>,
    mut outline: Local<SectionOutline>,
) {
    let Some((point, normal)) = session.view.section_plane() else { return };
    let source = (normal.extend(-normal.dot(point)), obstacles.still_changes);
    if outline.source.replace(source) != Some(source) {
        let segments = session.obstacles.iter().flat_map(|piece| cut_piece(piece, source.0));
        outline.segments = segments.take(MAX_SEGMENTS).collect();
    }

    let (inset, color) = (normal * INSET * session.view.distance, COLOR.to_linear());
    for &[from, to] in &outline.segments {
        gizmos.line(from + inset, to + inset, color);
    }
}

fn cut_piece(piece: &ObstaclePiece, plane: Vec4) -> Vec<[Vec3; 2]> {
    // A mesh that has bounds has been checked.
    let (ObstacleShape::Triangles(mesh), Some(_)) = (&*piece.shape, piece.bounds) else { return Vec::new() };
    let in_world = |vertex: &Vec3| piece.transform.transform_point3(vertex.as_dvec3()).as_vec3();
    let vertices: Vec<Vec3> = mesh.vertices().iter().map(in_world).collect();

    let triangles = mesh.triangles().iter().map(|triangle| triangle.map(|index| vertices[index as usize]));
    triangles.filter_map(|corners| cut_triangle(corners, plane)).collect()
}

/// `plane` is a normal, and minus its distance from the origin.
fn cut_triangle([a, b, c]: [Vec3; 3], plane: Vec4) -> Option<[Vec3; 2]> {
    let mut crossings = [(a, b), (b, c), (c, a)].into_iter().filter_map(|(from, to)| {
        let [start, end] = [from, to].map(|point| plane.dot(point.extend(1.0)));
        ((start < 0.0) != (end < 0.0)).then(|| from.lerp(to, start / (start - end)))
    });
    Some([crossings.next()?, crossings.next()?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wall_is_cut_at_the_height_of_the_section_and_a_floor_is_not() {
        let at_height_one = vec4(0.0, -1.0, 0.0, 1.0);
        assert_eq!(
            cut_triangle([Vec3::ZERO, Vec3::X * 4.0, Vec3::Y * 2.0], at_height_one),
            Some([vec3(2.0, 1.0, 0.0), Vec3::Y])
        );
        assert_eq!(cut_triangle([Vec3::ZERO, Vec3::X, Vec3::Z], at_height_one), None);
    }
}
