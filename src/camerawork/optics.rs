//! Between a camera's own space and its screen, for both kinds of projection.
//!
//! A place on the screen runs from (0, 0) at the top left to (1, 1) at the bottom right, as in Bevy's viewports.

use bevy::prelude::*;

use crate::transition::{Optics, View};

/// A perspective camera is never asked to see further from its axis than this, in radians. It is 85°.
pub(super) const WIDEST_HALF_ANGLE: f32 = 1.483_53;

/// The camera cuts when a subject jumps by more than this share of the screen's height. Damping would leave the subject
/// at the edge of the picture.
const CUTTING_SCREEN_SHARE: f32 = 0.25;

impl Optics {
    pub fn aspect_ratio(&self) -> f32 {
        self.window.width() / self.window.height()
    }

    /// Whether a subject at this distance has jumped so far that a camera should cut, and not swing after it.
    pub fn must_cut_for(&self, jump: f32, distance: f32) -> bool {
        let height = self.window.height() * self.spread * if self.is_orthographic { 1.0 } else { distance };
        jump > CUTTING_SCREEN_SHARE * height
    }

    /// Whether the projection shows anything. That of a minimised window does not, nor does a degenerate one.
    pub fn is_usable(&self) -> bool {
        let size = self.window.size() * self.spread;
        size.is_finite() && size.min_element() > 0.0 && self.spread > 0.0
    }

    /// The point of the picture plane at a place on the screen.
    pub fn on_plane(&self, screen: Vec2) -> Vec2 {
        (self.window.min + self.window.size() * vec2(screen.x, 1.0 - screen.y)) * self.spread
    }

    /// Where a point of the camera's space is on the screen. `None` if it is behind a perspective camera.
    pub fn on_screen(&self, point: Vec3) -> Option<Vec2> {
        let on_plane = if self.is_orthographic { point.xy() } else { point.xy() / (-point.z).max(0.0) };
        let share = (on_plane / self.spread - self.window.min) / self.window.size();
        share.is_finite().then_some(vec2(share.x, 1.0 - share.y))
    }

    /// Whether a point is within the picture of a view that has these optics, but a zoom of its own.
    pub fn shows(&self, view: &View, point: Vec3) -> bool {
        let place = self.with_spread(view.spread).on_screen(view.pose.inverse_transform_point(point).into());
        place.is_some_and(|place| place.cmpge(Vec2::ZERO).all() && place.cmple(Vec2::ONE).all())
    }

    /// The point of the camera's space that is at a place on the screen, and as far off as `like`.
    pub fn point_at(&self, screen: Vec2, like: Vec3) -> Vec3 {
        if self.is_orthographic { self.on_plane(screen).extend(like.z) } else { self.ray(screen) * like.length() }
    }

    /// The unit vector from a perspective camera through a place on the screen.
    pub fn ray(&self, screen: Vec2) -> Vec3 {
        self.on_plane(screen).extend(-1.0).normalize()
    }
}
