//! Highlights the obstacle that the current path's error is about.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::gizmos::{CULPRIT_COLOR, EditorGizmos};
use super::wireframes::draw_obstacle;
use crate::editor::document::room::Room;
use crate::editor::session::state::Session;
use crate::geometry::AabbExt;
use crate::runtime::WorldObstacles;

/// The radii of the rings round the nearest point of its surface, in points on the screen.
const RING_RADII: [f32; 3] = [8.0, 16.0, 24.0];

/// Its outline is this many times its size, so that its own surface does not hide that.
const OUTLINE_SCALE: f32 = 1.01;

/// An obstacle may be a whole level, so this outlines its nearest piece, and rings the nearest point of that.
pub(super) fn draw(mut gizmos: Gizmos<EditorGizmos>, session: Res<Session>, obstacles: Res<WorldObstacles>) {
    let Some((document, error)) = session.document().and_then(|document| Some((document, document.error.as_ref()?)))
    else {
        return;
    };
    let knot = error.knot().filter(|&knot| knot < document.path.knots.len()).map(|knot| document.knot_position(knot));
    let narrows = document.bottleneck.map(|narrows| document.solved_to_world.transform_point3(narrows.position));
    let Some((entity, place)) = error.obstacle_entity().zip(narrows.or(knot)) else { return };

    let gaps = obstacles
        .pieces_of(entity)
        .iter()
        .map(|piece| (piece.bounds.map_or(0.0, |bounds| bounds.distance_to(place.as_dvec3())), piece));
    let Some((_, piece)) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };

    let to_world = Affine3A::from_cols_array(&piece.transform.to_cols_array().map(|entry| entry as f32));
    draw_obstacle(
        &mut gizmos,
        to_world * Affine3A::from_scale(Vec3::splat(OUTLINE_SCALE)),
        &default(),
        &piece.shape,
        CULPRIT_COLOR,
    );

    if let Some((point, normal)) = Room::among(std::iter::once(piece)).nearest_surface(place) {
        let scale = session.view.units_per_point(point).max(0.0);
        let facing = Quat::from_rotation_arc(Vec3::Z, normal.normalize_or(Vec3::Y));
        for (radius, side) in RING_RADII.into_iter().flat_map(|radius| [(radius, 1.0), (radius, -1.0)]) {
            gizmos.circle(Isometry3d::new(point + normal * side * scale, facing), radius * scale, CULPRIT_COLOR);
        }
    }
}
