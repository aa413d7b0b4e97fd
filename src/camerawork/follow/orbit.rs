//! Where the player wants the camera.

use std::f64::consts::TAU;

use bevy::math::{DQuat, DVec2, DVec3, dvec2};

/// The player's angles and distance.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Orbit {
    /// Turns Y to up, and Z to the camera's side at a yaw of zero.
    pub basis: DQuat,
    /// The yaw and the pitch.
    pub angles: DVec2,
    /// From the pivot to the camera when there is room, in the axes of [`Self::rotation`]: the shoulder, and the distance.
    pub arm: DVec3,
}

impl Orbit {
    pub fn up(&self) -> DVec3 {
        self.basis * DVec3::Y
    }

    /// The camera's rotation, with so much more yaw and pitch.
    pub(super) fn rotation(&self, more: DVec2) -> DQuat {
        let angles = self.angles + more;
        self.basis * DQuat::from_rotation_y(angles.x) * DQuat::from_rotation_x(-angles.y)
    }

    /// How much more yaw and pitch would put the camera in a direction from the pivot.
    pub fn turn_to(&self, direction: DVec3) -> DVec2 {
        let local = self.basis.inverse() * direction;
        self.turn_to_angles(dvec2(local.x.atan2(local.z), local.y.atan2(local.x.hypot(local.z))))
    }

    /// The shortest turn to another yaw and pitch.
    pub(super) fn turn_to_angles(&self, angles: DVec2) -> DVec2 {
        shortest(angles - self.angles)
    }
}

/// A yaw and a pitch, without any whole turns of the yaw.
pub(crate) fn shortest(turn: DVec2) -> DVec2 {
    turn.with_x(turn.x - TAU * (turn.x / TAU).round())
}
