//! Turns or slides a camera so that a point is at a place on the screen.

use bevy::prelude::*;

use crate::math::{Horizon, Sightline};
use crate::transition::{Optics, off_axis_turn};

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

    /// Interpolates a `share` of the way to the `next` frame's setup.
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
    pub fn holding(&self, point: Vec3, screen: Vec2) -> Isometry3d {
        self.holding_with(point, screen, self.sightline_to(point).map(Horizon::level))
    }

    /// Like `holding`, but with a horizon that may lag. The horizon must be aimed at `point`.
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
}
