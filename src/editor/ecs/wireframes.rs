//! Wireframes of a path's body and its obstacles.

use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::editor::document::path_document::PathDocument;
use crate::editor::session::viewpoint::Viewpoint;
use crate::geometry::{Body, MeshFiles, ObstacleShape};
use crate::runtime::rotation_of;

/// What only stands for an obstacle, such as its bounding box, is drawn this faintly.
const STAND_IN_ALPHA: f32 = 0.4;

/// A half-space is drawn as a grid with this many cells a side, each one unit wide.
const HALF_SPACE_CELLS: u32 = 8;

/// A body of points is drawn as spokes to at most this many of them. More would merge into a blot.
const MAX_SPOKES: usize = 64;

/// The length of the camera symbol, in points on the screen.
const CAMERA_LENGTH: f32 = 22.0;

/// Half the width and height of the symbol's picture, and the height of the peak that shows which way is up, each as
/// a share of its length.
const CAMERA_HALF_WIDTH: f32 = 0.6;
const CAMERA_HALF_HEIGHT: f32 = 0.35;
const CAMERA_PEAK_HEIGHT: f32 = 0.6;

/// Draws the path's body at a time, or a camera if it has no body with a shape.
pub(super) fn draw_body(
    gizmos: &mut Gizmos<impl GizmoConfigGroup>,
    view: &Viewpoint,
    document: &PathDocument,
    time: f64,
    color: Color,
) {
    let Some(pose) = document.pose_at(time) else { return };
    match document.path.body {
        Some(Body::Points { ref points }) => {
            for &point in points.iter().take(MAX_SPOKES) {
                gizmos.line(pose.translation.into(), pose * point, color);
            }
        }
        None | Some(Body::Inertia { .. }) => draw_camera(gizmos, view, pose, color),
        Some(ref body) => {
            body.shapes()
                .iter()
                .for_each(|shape| draw_obstacle(gizmos, pose.into(), &document.path.meshes, shape, color));
        }
    }
}

fn draw_camera(gizmos: &mut Gizmos<impl GizmoConfigGroup>, view: &Viewpoint, pose: Isometry3d, color: Color) {
    let eye = Vec3::from(pose.translation);
    let length = CAMERA_LENGTH * view.units_per_point(eye).max(0.0);

    let outline = [
        vec2(-CAMERA_HALF_WIDTH, -CAMERA_HALF_HEIGHT),
        vec2(CAMERA_HALF_WIDTH, -CAMERA_HALF_HEIGHT),
        vec2(CAMERA_HALF_WIDTH, CAMERA_HALF_HEIGHT),
        vec2(0.0, CAMERA_PEAK_HEIGHT),
        vec2(-CAMERA_HALF_WIDTH, CAMERA_HALF_HEIGHT),
    ]
    .map(|corner| pose * (corner.extend(-1.0) * length));
    gizmos.lineloop(outline, color);

    let [bottom_left, bottom_right, top_right, _peak, top_left] = outline;
    for corner in [bottom_left, bottom_right, top_right, top_left] {
        gizmos.line(eye, corner, color);
    }
}

pub(super) fn draw_obstacle(
    gizmos: &mut Gizmos<impl GizmoConfigGroup>,
    to_world: Affine3A,
    meshes: &MeshFiles,
    obstacle: &ObstacleShape,
    color: Color,
) {
    let (center, rotation) = obstacle.pose();
    let position = to_world.transform_point3(center);
    let pose = Isometry3d::new(position, rotation_of(&to_world) * rotation.normalize());
    let scale = to_world.matrix3.y_axis.length();
    let stand_in_color = color.with_alpha(STAND_IN_ALPHA);

    match *obstacle {
        ObstacleShape::Sphere { radius, .. } => {
            gizmos.sphere(pose, radius * scale, color);
        }
        ObstacleShape::Cuboid { size, .. } => {
            gizmos.cube(Transform::from_isometry(pose).with_scale(size * scale), color);
        }
        ObstacleShape::Capsule { radius, length, .. } => {
            gizmos.primitive_3d(&Capsule3d::new(radius * scale, length * scale), pose, color);
        }
        ObstacleShape::Cylinder { radius, height, .. } => {
            gizmos.primitive_3d(&Cylinder::new(radius * scale, height * scale), pose, color);
        }
        ObstacleShape::HalfSpace { normal, .. } => {
            let facing = Isometry3d::from_rotation(Quat::from_rotation_arc(Vec3::Z, normal.normalize_or(Vec3::Y)));
            gizmos.grid(pose * facing, UVec2::splat(HALF_SPACE_CELLS), Vec2::splat(scale), stand_in_color);
        }
        ObstacleShape::Moving(ref moving) => {
            let knots = moving.path().knots.iter().map(|knot| to_world.transform_point3(knot.position));
            gizmos.linestrip(knots, stand_in_color);
        }
        _ => {
            let Ok(Some(bounds)) = obstacle.bounds(meshes) else { return };
            let frame = Transform::from_translation(bounds.center().as_vec3()).with_scale(bounds.extents().as_vec3());
            gizmos.cube(to_world * frame.compute_affine(), stand_in_color);
        }
    }
}
