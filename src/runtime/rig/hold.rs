//! Stops a mover short of a mesh whose search tree is still being built. Until then, only its bounds are known.

use bevy::math::DVec3;

use crate::geometry::{AabbExt, bounding_box};
use crate::math::smoothstep;
use crate::runtime::dodge::ObstacleView;

/// The seconds in which a mover stops, and in which it gets going again. It goes half as far as it would have.
const STOPPING_SECONDS: f64 = 0.4;

#[derive(Default)]
pub(super) struct LevelHold {
    pub is_on: bool,
    /// The mover's greatest speed since the hold came on.
    speed: f64,
    /// How far it has got with stopping, from 0 to 1.
    stopped: f64,
}

impl LevelHold {
    /// Looks for such a mesh ahead of a mover, apart from those that its path is proved clear of.
    pub fn look(&mut self, (position, velocity): (DVec3, DVec3), proved_revision: u64, obstacle_view: ObstacleView) {
        // A mover that has stopped looks as far ahead as one that has not, or it would creep on.
        let reach = obstacle_view.rules.radius() + STOPPING_SECONDS * self.speed.max(velocity.length());
        let mut near = obstacle_view.still_pieces(bounding_box([position]).grown(reach));
        self.is_on = near.any(|piece| !piece.is_ready() && piece.history.revision > proved_revision);
        self.speed = if self.is_on { self.speed.max(velocity.length()) } else { 0.0 };
    }

    pub fn advance(&mut self, seconds: f64) {
        let step = if self.is_on { seconds } else { -seconds } / STOPPING_SECONDS;
        self.stopped = (self.stopped + step).clamp(0.0, 1.0);
    }

    /// The share of each frame that the mover plays.
    pub fn tempo(&self) -> f64 {
        1.0 - smoothstep(self.stopped)
    }
}
