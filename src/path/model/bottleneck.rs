//! Where a way is too narrow.

use std::fmt;

use bevy::prelude::*;

/// The place that a [`PathError::NoWayThrough`](crate::PathError::NoWayThrough) is stuck at. If the path has a body
/// that is not a ball, a [`PathError::SearchLimit`](crate::PathError::SearchLimit) has one too.
///
/// It stands on the path's entity beside that error. With no `App`, ask
/// [`MotionPath::bottleneck`](crate::MotionPath::bottleneck).
///
/// Where several openings are too narrow, it is the narrowest place of the widest way nearby. Where there is none, it is
/// the wall at which the space round one knot comes nearest to the other.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::error"]
pub struct Bottleneck {
    /// Where it is, in the path's own space.
    pub position: Vec3,
    /// The diameter of the largest ball that passes there. Zero at a wall.
    pub width: f32,
    /// The diameter that the body and its clearance need. Both widths are zero where only the body's shape is in the way.
    pub needed_width: f32,
    /// The pose in which a body that is not a ball sticks.
    #[reflect(default)]
    pub pose: Option<Isometry3d>,
    /// The point of the obstacle that it touches there.
    #[reflect(default)]
    pub contact: Option<Vec3>,
}

impl fmt::Display for Bottleneck {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { position, width, needed_width, pose, contact } = *self;
        // Three figures of the width that is needed, at any scale.
        let decimals = if needed_width > 0.0 { (2.0 - needed_width.log10().floor()).max(0.0) as usize } else { 3 };
        let place = |Vec3 { x, y, z }: Vec3| format!("({x:.decimals$}, {y:.decimals$}, {z:.decimals$})");

        let of_ball = if width > 0.0 {
            let place = place(position);
            Some(format!(
                "the narrowest place is at {place}, which is {width:.decimals$} wide where {needed_width:.decimals$} is needed"
            ))
        } else {
            (needed_width > 0.0 || pose.is_none())
                .then(|| format!("no opening was found, and the way is shut at {}", place(position)))
        };
        let of_body = pose.zip(contact).map(|(pose, contact)| {
            let ([x, y, z, w], [origin, contact]) = (pose.rotation.to_array(), [pose.translation.into(), contact].map(place));
            format!("the body sticks at {origin} with the rotation ({x:.3}, {y:.3}, {z:.3}, {w:.3}), where it touches {contact}")
        });
        formatter.write_str(&Vec::from_iter(of_ball.into_iter().chain(of_body)).join(", and "))
    }
}
