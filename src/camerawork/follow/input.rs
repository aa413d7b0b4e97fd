//! What a follow camera is told in each frame, and the lengths that follow from it.

use bevy::math::{DVec2, DVec3};

use super::orbit::Orbit;
use super::vicinity::Vicinity;
use crate::transition::LEAST_CLEARANCE;

/// An arm under this many clearances, which is 3 m by default, keeps nearer to its subject, but moves no slower.
const USUAL_ARM: f64 = 15.0;

/// What a follow camera is told in one frame, in its reference frame.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ArmInput {
    pub subject: DVec3,
    /// A second subject to keep on the screen.
    pub second: Option<DVec3>,
    pub orbit: Orbit,
    pub clearance: f64,
    /// Half the picture's width and height, in radians.
    pub half_view: DVec2,
    /// A count that changes whenever an obstacle that stands still does.
    pub wall_changes: u64,
    pub seconds: f64,
}

impl ArmInput {
    pub(super) fn clearance(&self) -> f64 {
        self.clearance.max(LEAST_CLEARANCE)
    }

    pub(super) fn length(&self) -> f64 {
        self.orbit.arm.length().max(LEAST_CLEARANCE)
    }

    /// The length that speeds are measured in.
    pub fn scale(&self) -> f64 {
        self.length().max(USUAL_ARM * self.clearance())
    }

    /// The unit of the gaps near the subject.
    pub(super) fn near(&self) -> f64 {
        self.clearance().min(self.length() / USUAL_ARM)
    }

    pub fn is_seen_from(&self, eye: DVec3, scene: &Vicinity) -> bool {
        scene.now().occluder(self.head(scene), eye).is_none()
    }

    /// The subject's centre, moved off any wall that it touches, as one at a hero's feet does the floor.
    pub fn head(&self, scene: &Vicinity) -> DVec3 {
        let lifted = self.subject + scene.up * LEAST_CLEARANCE;
        scene
            .still
            .with_room(lifted, self.clearance(), DVec3::ZERO)
            .filter(|&head| head != lifted)
            .unwrap_or(self.subject)
    }
}
