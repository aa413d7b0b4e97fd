//! A 3D camera that its bounds hold back: it goes through no wall to its place there, and turns after its subject.

use bevy::math::{DQuat, DVec2, DVec3};
use bevy::prelude::*;

use crate::camerawork::follow::{MAX_TURN_RATE, Orbit, shortest};
use crate::geometry::{Aabb, AabbExt, bounding_box};
use crate::transition::{NeededRoom, View, Walls};

/// A camera that a wall has kept from its place catches up at this many clearances a second, which is 4 m/s by default.
const CATCHING_CLEARANCES: f64 = 20.0;

/// It cuts to its place once a wall has been in the way for this many seconds.
const STUCK_SECONDS: f64 = 0.7;

/// The walls that a camera avoids in a region, and its gap to them.
pub(crate) struct AvoidedWalls<F: Fn(Aabb) -> Walls> {
    pub within: F,
    pub clearance: f64,
}

#[derive(Default)]
pub(super) struct HeldCamera {
    /// In the last frame: where it was, where its bounds would have had it, and its own view.
    last: Option<(DVec3, DVec3, View)>,
    /// The seconds for which a wall has been between the first two.
    stuck: f64,
    /// The yaw and the pitch that it adds to its own.
    swing: DVec2,
}

impl HeldCamera {
    /// Whether it was at its place in the last frame.
    pub fn is_free(&self) -> bool {
        self.last.is_none_or(|(eye, place, _)| eye == place)
    }

    /// The view from as near to `place` as the camera gets, and whether it has cut there.
    pub fn step(
        &mut self,
        own: View,
        place: DVec3,
        avoided: AvoidedWalls<impl Fn(Aabb) -> Walls>,
        seconds: f64,
    ) -> (View, bool) {
        let (from, last_place, last_own) = self.last.unwrap_or((own.eye().as_dvec3(), place, own));
        let (clearance, needed) = (avoided.clearance, NeededRoom::new(avoided.clearance, [None; 2]));
        let is_free = from == last_own.eye().as_dvec3() && place == own.eye().as_dvec3();

        let (mut eye, mut has_cut) = (place, false);
        if !is_free && clearance > 0.0 {
            let region = bounding_box([from, place, own.eye().as_dvec3()]).grown(clearance);
            let walls = (avoided.within)(region).without_containing(from);
            let most = place.distance(last_place) + CATCHING_CLEARANCES * clearance * seconds;
            eye = walls.sweep(
                from,
                if self.last.is_some() { from.move_towards(place, most) } else { place },
                needed,
                DVec3::ZERO,
            );

            // Its own place is always clear, so a camera that is cut off from that starts again from there.
            self.stuck = if walls.lie_between(eye, own.eye().as_dvec3(), clearance) && eye != place {
                self.stuck + seconds
            } else {
                0.0
            };
            if self.stuck > STUCK_SECONDS {
                (eye, has_cut, self.stuck) = (walls.sweep(own.eye().as_dvec3(), place, needed, DVec3::ZERO), true, 0.0);
            }
        }

        // The subject may walk right through a camera that cannot back away, so the turn after it is limited.
        let own_turn = f64::from(last_own.pose.rotation.angle_between(own.pose.rotation));
        let most = if has_cut || self.last.is_none() { f64::MAX } else { MAX_TURN_RATE * seconds + own_turn };
        self.swing = shortest(self.swing + shortest(swing_to(&own, eye) - self.swing).clamp_length_max(most));
        self.last = Some((eye, place, own));

        let [yaw, pitch] = self.swing.as_vec2().to_array();
        let rotation = Quat::from_axis_angle(own.up, yaw) * own.pose.rotation * Quat::from_rotation_x(-pitch);
        (View { pose: Isometry3d::new(eye.as_vec3(), rotation), ..own }, has_cut)
    }
}

/// The yaw and the pitch by which a view's subject moves if that is seen from another place.
fn swing_to(view: &View, eye: DVec3) -> DVec2 {
    let level = Orbit {
        basis: DQuat::from_rotation_arc(DVec3::Y, view.up.as_dvec3().normalize()),
        angles: DVec2::ZERO,
        arm: DVec3::ZERO,
    };
    let angles = |subject: Vec3, eye: DVec3| level.turn_to(eye - subject.as_dvec3());
    view.subject.map_or(DVec2::ZERO, |subject| angles(subject, eye) - angles(subject, view.eye().as_dvec3()))
}
