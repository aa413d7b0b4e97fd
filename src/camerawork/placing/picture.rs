//! The size and the place on the screen that a shot asks for.

use bevy::prelude::*;

use super::site::Ball;
use crate::camerawork::framing::{CameraSetup, Group};
use crate::transition::Optics;

/// A lens is widened to this spread at most, which is a field of view of 90°. Faces are distorted beyond that.
pub(super) const WIDEST_SPREAD: f32 = 1.0;

/// Fixed-point iterations for the distance at which subjects have their size. Each leaves under half of the error.
const DISTANCE_ROUNDS: usize = 5;

/// What a shot is to look like.
#[derive(Clone, Copy)]
pub(crate) struct AskedPicture {
    /// With the shot's own lens.
    pub optics: Optics,
    pub screen: Vec2,
    /// The share of the screen that the subjects fill, and whether the user has said so.
    pub size: f32,
    pub is_size_given: bool,
    pub up: Vec3,
}

impl AskedPicture {
    pub(super) fn setup_at(&self, eye: Vec3) -> CameraSetup {
        CameraSetup { pose: Isometry3d::from_translation(eye), up: self.up, roll: 0.0, optics: self.optics }
    }

    /// The spread at which a group has its size, as seen from an eye.
    pub(super) fn fitting_spread(&self, group: &Group, eye: Vec3) -> f32 {
        group.fitting_spread(&self.setup_at(eye), group.center, self.screen, self.size)
    }

    /// A spread, held between the shot's own and the widest.
    pub(super) fn widened_to(&self, spread: f32) -> f32 {
        spread.min(WIDEST_SPREAD).max(self.optics.spread)
    }

    /// The shot's spread, widened if a group would be too large from an eye.
    pub fn spread_from(&self, group: &Group, eye: Vec3) -> f32 {
        self.widened_to(self.fitting_spread(group, eye))
    }

    /// The distance along a unit direction from which a group has its size.
    pub fn distance_along(&self, group: &Group, direction: Vec3) -> f32 {
        let extent = extent_of(group).radius;
        let half_window = self.optics.window.half_size().min_element() * self.optics.spread;
        (0..DISTANCE_ROUNDS).fold(extent * (self.size * half_window).recip().hypot(1.0), |distance, _| {
            let ratio = self.fitting_spread(group, group.center + direction * distance) / self.optics.spread;
            // Seen from near by, a ball grows faster than its distance shrinks.
            (distance * ratio).midpoint(extent.hypot(ratio * (distance * distance - extent * extent).max(0.0).sqrt()))
        })
    }

    /// The unit vector at an angle about up from a level `axis`, and raised by a `pitch`.
    pub fn direction(&self, axis: Vec3, angle: f32, pitch: f32) -> Vec3 {
        axis.rotate_axis(self.up, angle) * pitch.cos() + self.up * pitch.sin()
    }

    /// The level unit vector along a vector. One that is upright gives any.
    pub fn level(&self, vector: Vec3) -> Vec3 {
        vector.reject_from_normalized(self.up).try_normalize().unwrap_or_else(|| self.up.any_orthonormal_vector())
    }
}

impl Ball {
    pub fn members_of(group: &Group) -> Vec<Self> {
        group.balls().map(|(center, radius)| Self { center, radius }).collect()
    }
}

/// The ball about a group's centre that holds all of it.
pub(crate) fn extent_of(group: &Group) -> Ball {
    let reaches = group.balls().map(|(center, radius)| center.distance(group.center) + radius);
    Ball { center: group.center, radius: reaches.fold(0.0, f32::max) }
}
