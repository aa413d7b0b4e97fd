//! What a game says about where a camera may be.

use bevy::prelude::*;

use crate::camerawork::error::{CinemaError, require, require_finite};
use crate::geometry::ObstacleShape;

/// The most corners of a polygon, which bounds the cost of a frame.
const MAX_CORNERS: usize = 1024;

/// Keeps a camera within limits, whatever moves it, and eases it up to them. The limits are in the world.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{cinema::*, prelude::*};
/// fn spawn_camera(mut commands: Commands) {
///     let level = Rect::new(0.0, 0.0, 4000.0, 1200.0);
///     commands.spawn((Camera2d, Framing::on("Hero").with_decay_rate(5.0), CameraBounds::from(level)));
/// }
/// # bevy::ecs::system::assert_is_system(spawn_camera);
/// ```
///
/// Like shake, it shows in the `GlobalTransform` and never in the `Transform`. The camera glides when its bounds are replaced
/// or removed. On a [`VirtualCamera`](crate::cinema::VirtualCamera), it holds while that is shown.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub enum CameraBounds {
    /// The whole picture stays inside the polygon with these corners, of which there are 3 to 1,024. It may be concave. Where
    /// it is too narrow for the picture, the camera zooms in.
    ///
    /// It is for a camera that looks along −Z. A perspective one keeps what it sees of the plane z = 0 inside.
    Polygon(Vec<Vec2>),
    /// The camera stays inside this shape. A mesh must be closed.
    Volume(ObstacleShape),
}

impl From<Rect> for CameraBounds {
    fn from(Rect { min, max }: Rect) -> Self {
        Self::Polygon(vec![min, vec2(max.x, min.y), max, vec2(min.x, max.y)])
    }
}

impl CameraBounds {
    /// Keeps the camera inside a box.
    pub fn cuboid(center: Vec3, size: Vec3) -> Self {
        Self::Volume(ObstacleShape::Cuboid { center, size, rotation: Quat::IDENTITY })
    }
}

pub(super) fn check_corners(corners: &[Vec2]) -> Result<(), CinemaError> {
    require((3..=MAX_CORNERS).contains(&corners.len()), "Polygon", "must have 3 to 1,024 corners")?;
    corners.iter().try_for_each(|corner| require_finite(corner.extend(0.0), "Polygon"))?;
    let has_area = corners.windows(2).any(|edge| (edge[0] - corners[0]).perp_dot(edge[1] - corners[0]) != 0.0);
    require(has_area, "Polygon", "has no area")
}
