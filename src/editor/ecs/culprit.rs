//! Highlights and names the part of the obstacle that the current path's error is about.

use std::sync::Arc;

use bevy::math::{Affine3A, DVec3};
use bevy::prelude::*;

use super::gizmos::{CULPRIT_COLOR, EditorGizmos};
use super::wireframes::draw_obstacle;
use crate::editor::document::room::Room;
use crate::editor::session::state::Session;
use crate::geometry::{AabbExt, MeshOutline, ObstacleShape};
use crate::runtime::{ObstaclePiece, WorldObstacles};

/// The radii of the rings round the nearest point of its surface, in points on the screen.
const RING_RADII: [f32; 3] = [8.0, 16.0, 24.0];

/// Its outline is this many times its size, so that its own surface does not hide that.
const OUTLINE_SCALE: f32 = 1.01;

/// The outline of a part of a mesh, in its own space. Finding it visits every triangle, so it is kept.
#[derive(Default)]
pub(super) struct PartOutline {
    /// The mesh, the place that the part is nearest to, and whether the mesh is a shell.
    source: Option<(Arc<ObstacleShape>, (DVec3, bool))>,
    found: Option<MeshOutline>,
}

/// A mesh may be a whole level, so this outlines only its nearest part. If the level's file names that, the name replaces
/// the entity's, which `sync_paths` has just set.
pub(super) fn find_part(mut session: ResMut<Session>, obstacles: Res<WorldObstacles>, mut kept: Local<PartOutline>) {
    session.culprit_edges.clear();
    let Some((piece, place)) = piece_at_fault(&session, &obstacles) else {
        *kept = default();
        return;
    };
    let ObstacleShape::Triangles(mesh) = &*piece.shape else { return };

    let near = piece.transform.inverse().transform_point3(place.as_dvec3());
    let query = (near, piece.is_shell);
    if !kept.source.as_ref().is_some_and(|(shape, old)| Arc::ptr_eq(shape, &piece.shape) && *old == query) {
        *kept =
            PartOutline { source: Some((piece.shape.clone(), query)), found: mesh.outline_near(near, piece.is_shell) };
    }
    let Some(outline) = &kept.found else { return };

    let in_world = |end: DVec3| piece.transform.transform_point3(end).as_vec3();
    session.culprit_edges.extend(outline.edges.iter().map(|ends| ends.map(in_world)));

    let name = session.level.as_ref().and_then(|level| level.names.of(outline.triangle)).map(String::from);
    if let Some((document, name)) = session.document_mut().zip(name) {
        document.culprit = Some(name);
    }
}

/// Outlines an obstacle that is no mesh, and rings the nearest point of any.
pub(super) fn draw(mut gizmos: Gizmos<EditorGizmos>, session: Res<Session>, obstacles: Res<WorldObstacles>) {
    let Some((piece, place)) = piece_at_fault(&session, &obstacles) else { return };

    if !matches!(*piece.shape, ObstacleShape::Triangles(_)) {
        let to_world = Affine3A::from_cols_array(&piece.transform.to_cols_array().map(|entry| entry as f32));
        let enlarged = to_world * Affine3A::from_scale(Vec3::splat(OUTLINE_SCALE));
        draw_obstacle(&mut gizmos, enlarged, &default(), &piece.shape, CULPRIT_COLOR);
    }

    if let Some((point, normal)) = Room::among(std::iter::once(piece)).nearest_surface(place) {
        let scale = session.view.units_per_point(point).max(0.0);
        let facing = Quat::from_rotation_arc(Vec3::Z, normal.normalize_or(Vec3::Y));
        for (radius, side) in RING_RADII.into_iter().flat_map(|radius| [(radius, 1.0), (radius, -1.0)]) {
            gizmos.circle(Isometry3d::new(point + normal * side * scale, facing), radius * scale, CULPRIT_COLOR);
        }
    }
}

/// With the place of the fault: the narrowest opening, or else the knot.
fn piece_at_fault<'a>(session: &Session, obstacles: &'a WorldObstacles) -> Option<(&'a ObstaclePiece, Vec3)> {
    let document = session.document()?;
    let error = document.error.as_ref()?;
    let knot = error.knot().filter(|&knot| knot < document.path.knots.len()).map(|knot| document.knot_position(knot));
    let narrows = document.bottleneck.map(|narrows| document.solved_to_world.transform_point3(narrows.position));
    let place = narrows.or(knot)?;

    let gap = |piece: &ObstaclePiece| piece.bounds.map_or(0.0, |bounds| bounds.distance_to(place.as_dvec3()));
    let nearest = obstacles
        .all()
        .filter(|piece| Some(piece.entity) == error.obstacle_entity())
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    Some((nearest, place))
}
