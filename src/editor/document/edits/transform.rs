//! Moving and turning knots and obstacles.

use std::collections::BTreeSet;

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::spins::key_before;
use crate::editor::document::path_document::PathDocument;
use crate::geometry::ObstacleShape;
use crate::path::{Knot, MotionPath, Spin};
use crate::runtime::rotation_of;

/// How far a matrix's entries may be from the identity's in a mere translation. It is some eight roundings of an
/// `f32`, as a trip to the world and back leaves. Without it, a plain move would add noise to rotations and handles.
const IDENTITY_TOLERANCE: f32 = 1e-6;

/// What the knots look at stays where it is.
pub(crate) fn transform_knots(path: &mut MotionPath, chosen: &BTreeSet<usize>, transform: Affine3A) {
    let is_translation = transform.matrix3.abs_diff_eq(Mat3A::IDENTITY, IDENTITY_TOLERANCE);

    for &index in chosen {
        let Some(knot) = path.knots.get_mut(index) else { continue };
        if is_translation {
            knot.position += Vec3::from(transform.translation);
        } else {
            transform_knot(knot, transform);
            turn_spin_axis(path, index, chosen, rotation_of(&transform));
        }
    }
}

/// Moves each of some knots to the place that `destination` gives for its index and its place, both in the world.
/// Returns those that have moved.
pub(crate) fn move_knots(
    document: &mut PathDocument,
    chosen: impl IntoIterator<Item = usize>,
    destination: impl Fn(usize, Vec3) -> Option<Vec3>,
) -> Vec<usize> {
    let mut moved = Vec::new();
    for knot in chosen {
        let from = document.knot_position(knot);
        // The trip to the world and back is not exact, so a knot that stays is left alone.
        let Some(to) = destination(knot, from).filter(|&to| to != from) else { continue };
        let local = document.point_to_local(to);
        if local.is_finite() {
            document.path.knots[knot].position = local;
            moved.push(knot);
        }
    }
    moved
}

/// A spin's axis turns only if both its keys do, so that aiming one key anew does not tip it.
fn turn_spin_axis(path: &mut MotionPath, knot: usize, chosen: &BTreeSet<usize>, turn: Quat) {
    if let Some(Spin::Turns { axis, count }) = path.knots[knot].spin
        && key_before(path, knot).is_none_or(|before| chosen.contains(&before))
    {
        path.knots[knot].spin = Some(Spin::Turns { axis: turn * axis, count });
    }
}

fn transform_knot(knot: &mut Knot, transform: Affine3A) {
    knot.position = transform.transform_point3(knot.position);

    // A scale changes no angle, and so no rate of turning.
    let turn = rotation_of(&transform);
    knot.rotation = knot.rotation.map(|rotation| (turn * rotation).normalize());
    knot.angular_velocity = knot.angular_velocity.map(|rate| turn * rate);

    let vectors = [&mut knot.direction, &mut knot.handle_in, &mut knot.handle_out, &mut knot.velocity];
    for vector in vectors.into_iter().flatten() {
        *vector = transform.transform_vector3(*vector);
    }
}

/// Meshes, functions and what is on a path of its own stay where they are.
pub(crate) fn transform_obstacle(obstacle: &mut ObstacleShape, transform: Affine3A) {
    match obstacle {
        ObstacleShape::Cuboid { center, rotation, .. }
        | ObstacleShape::Capsule { center, rotation, .. }
        | ObstacleShape::Cylinder { center, rotation, .. } => {
            *center = transform.transform_point3(*center);
            *rotation = (rotation_of(&transform) * *rotation).normalize();
        }
        ObstacleShape::Sphere { center, .. } | ObstacleShape::HeightField { center, .. } => {
            *center = transform.transform_point3(*center);
        }
        ObstacleShape::HalfSpace { point, normal } => {
            *point = transform.transform_point3(*point);
            *normal = transform.transform_vector3(*normal);
        }
        ObstacleShape::ConvexHull { points } => {
            for point in points {
                *point = transform.transform_point3(*point);
            }
        }
        ObstacleShape::Mesh { .. }
        | ObstacleShape::Shell { .. }
        | ObstacleShape::Triangles(_)
        | ObstacleShape::Field(_)
        | ObstacleShape::Moving(_) => (),
    }
}

/// The point that an obstacle is dragged by and turns about. `None` if it cannot be moved.
pub(crate) fn obstacle_pivot(obstacle: &ObstacleShape) -> Option<Vec3> {
    match obstacle {
        ObstacleShape::ConvexHull { points } => Some(points.iter().sum::<Vec3>() / points.len().max(1) as f32),
        ObstacleShape::Mesh { .. }
        | ObstacleShape::Shell { .. }
        | ObstacleShape::Triangles(_)
        | ObstacleShape::Field(_)
        | ObstacleShape::Moving(_) => None,
        _ => {
            let (center, _) = obstacle.pose();
            Some(center)
        }
    }
}
