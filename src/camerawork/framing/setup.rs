//! Turns or slides a camera so that a point is at a place on the screen.

use bevy::prelude::*;

use crate::camerawork::optics::Optics;
use crate::math::{Horizon, Sightline, soft_limit, steepness};

/// Near a pole, no level view has a point off to one side, and on the way there it would spin. So the twist that levels a
/// view is exact up to this tangent of the elevation, which is that of 60°, and allows for at most the second.
const EXACT_TANGENTS: [f32; 2] = [1.732, 2.5];

/// The same limits on the sine of that twist, which a very wide lens reaches first.
const EXACT_SINES: [f32; 2] = [0.8, 0.95];

/// A camera before it is framed.
#[derive(Clone, Copy)]
pub(crate) struct CameraSetup {
    pub pose: Isometry3d,
    /// A unit vector.
    pub up: Vec3,
    /// In radians, to the right.
    pub roll: f32,
    pub optics: Optics,
}

impl CameraSetup {
    pub fn eye(&self) -> Vec3 {
        self.pose.translation.into()
    }

    pub fn with_spread(self, spread: f32) -> Self {
        Self { optics: self.optics.with_spread(spread), ..self }
    }

    /// The camera a `share` of the way to where it is in the next frame.
    pub fn towards(self, next: Self, share: f32) -> Self {
        let (from, to) = (self.pose, next.pose);
        Self {
            pose: Isometry3d::new(from.translation.lerp(to.translation, share), from.rotation.lerp(to.rotation, share)),
            roll: self.roll.lerp(next.roll, share),
            ..next.with_spread(self.optics.spread.lerp(next.optics.spread, share))
        }
    }

    /// `None` if the camera is at that point.
    pub(super) fn sightline_to(&self, point: Vec3) -> Option<Sightline> {
        Sightline::new(point - self.eye(), self.up, self.pose.rotation)
    }

    /// The pose that has `point` at a place on the screen, with a level horizon.
    pub(super) fn holding(&self, point: Vec3, screen: Vec2) -> Isometry3d {
        self.holding_with(point, screen, self.sightline_to(point).map(Horizon::level))
    }

    /// The same with a horizon that may lag, which must be aimed at that point.
    pub(super) fn holding_with(&self, point: Vec3, screen: Vec2, horizon: Option<Horizon>) -> Isometry3d {
        if self.optics.is_orthographic {
            let slide = Vec3::from(self.pose.inverse_transform_point(point)).xy() - self.optics.on_plane(screen);
            return self.pose * Isometry3d::from_translation(slide.extend(0.0));
        }
        let Some(horizon) = horizon else { return self.pose };

        let roll = Quat::from_rotation_z(-self.roll);
        let rise = horizon.offset().normalize().dot(self.up);
        let rotation = horizon.rotation() * off_axis_turn(roll * self.optics.ray(screen), rise) * roll;
        Isometry3d { rotation: rotation.normalize(), ..self.pose }
    }

    /// The rotation that shows `point` from another `eye` where this pose shows it, which is at `screen`.
    ///
    /// It is level if this one is, but for a steep view. That is carried over with the least twist, since it has no horizon.
    pub fn rotation_from(&self, eye: Vec3, point: Vec3, screen: Vec2) -> Quat {
        let directions = (point - self.eye()).try_normalize().zip((point - eye).try_normalize());
        let Some((from, to)) = directions.filter(|_| eye != self.eye()) else { return self.pose.rotation };

        let moved = Self { pose: Isometry3d::new(eye, self.pose.rotation), ..*self };
        let level = moved.holding(point, screen).rotation * self.holding(point, screen).rotation.inverse();
        let least_twist = Quat::from_rotation_arc(from, to);

        let share = steepness(from.as_dvec3(), self.up.as_dvec3()) as f32;
        (level.slerp(least_twist, share) * self.pose.rotation).normalize()
    }
}

/// What to add to a level view that is aimed at a point, so that the point lies along `ray` and the view is still level.
///
/// `rise` is the sine of the point's elevation. A pitch and a yaw bring the ray onto the axis. That tilts the camera's X,
/// and a twist of `sin θ = −tan(yaw) · tan(elevation)` about the axis levels it again.
fn off_axis_turn(ray: Vec3, rise: f32) -> Quat {
    let (pitch, yaw) = (ray.y.atan2(-ray.z), ray.x.atan2(ray.yz().length()));
    let tan_elevation = soft_limit(rise / (1.0 - rise * rise).max(f32::EPSILON).sqrt(), EXACT_TANGENTS);
    let twist = soft_limit(-yaw.tan() * tan_elevation, EXACT_SINES).asin();

    Quat::from_rotation_z(twist) * Quat::from_rotation_y(yaw) * Quat::from_rotation_x(-pitch)
}
