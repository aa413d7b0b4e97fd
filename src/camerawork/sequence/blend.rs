//! The motion from one view to another, along a route.
//!
//! The position follows the route, which starts and ends at the velocities of the two cameras. Both of those go on framing
//! their subjects from there, and all else is mixed between them with a smoothstep. So every rate is continuous at both
//! ends, and a subject that both hold stays in frame all the way round.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::route::BlendRoute;
use super::solved::BlendId;
use super::view::{CameraView, Waypoint};
use super::way::BlendWay;
use crate::math::{shortest_turn, smoothstep, unwrap_turn};

/// A camera that is tilted by more than 120° has no heading worth keeping. This is the squared cosine of half of that.
const UPRIGHT_ENOUGH: f32 = 0.25;

/// A blend under way. Times are the seconds since it started.
#[derive(Clone)]
pub(super) struct Blend {
    pub id: BlendId,
    pub seconds: f64,
    pub way: BlendWay,
    /// Whether it has no way, or has been cut short.
    pub is_given_up: bool,
    /// The latest time at which it was mixed, and the turn between its two views then.
    pub last: Option<(f64, BlendTurn)>,
}

impl Blend {
    pub fn new(id: BlendId, seconds: f64, route: BlendRoute, start: Waypoint) -> Self {
        Self { id, seconds, is_given_up: route.failure.is_some(), way: BlendWay::new(route, start), last: None }
    }

    pub fn mix(&mut self, time: f64, from: &CameraView, to: &CameraView, up: Vec3) -> CameraView {
        let (share, rotations) = (smoothstep(time / self.seconds) as f32, [from.pose.rotation, to.pose.rotation]);
        let mut turn = self.last.map_or_else(|| BlendTurn::new(rotations, up), |(_, turn)| turn);
        let rotation = turn.rotation_at(rotations, up, share);
        self.last = Some((time, turn));

        CameraView {
            pose: Isometry3d::new(from.pose.translation.lerp(to.pose.translation, share), rotation),
            // Each doubling of the zoom takes as long.
            spread: from.spread * (to.spread / from.spread).powf(share),
            defocus: from.defocus.mix(to.defocus, share),
            shake: from.shake * (1.0 - share) + to.shake * share,
            gameplay_share: from.gameplay_share.lerp(to.gameplay_share, share),
        }
    }
}

/// The turn from one view to the other. It is remembered so that it can pass half a turn and not change sides.
#[derive(Clone, Copy)]
pub(super) struct BlendTurn {
    /// Whether the heading and the tilt are mixed apart. A slerp between two level views is not level.
    keeps_horizon: bool,
    /// A rotation vector: of the heading alone, if it keeps the horizon.
    last: Vec3,
}

impl BlendTurn {
    fn new(rotations: [Quat; 2], up: Vec3) -> Self {
        let from_level = Quat::from_rotation_arc(Vec3::Y, up).inverse();
        let is_upright = |rotation: Quat| rotation.y.powi(2) + rotation.w.powi(2) > UPRIGHT_ENOUGH;
        Self { keeps_horizon: rotations.iter().all(|&rotation| is_upright(from_level * rotation)), last: Vec3::ZERO }
    }

    fn rotation_at(&mut self, [from, to]: [Quat; 2], up: Vec3, share: f32) -> Quat {
        if !self.keeps_horizon {
            self.last = unwrap_turn(shortest_turn(from.as_dquat(), to.as_dquat()).as_vec3(), self.last);
            return (Quat::from_scaled_axis(self.last * share) * from).normalize();
        }

        let level = Quat::from_rotation_arc(Vec3::Y, up);
        let [(start, from_tilt), (end, to_tilt)] =
            [from, to].map(|rotation| heading_and_tilt(level.inverse() * rotation));
        let turn = end - start;
        self.last.y = turn + TAU * ((self.last.y - turn) / TAU).round();

        let heading = Quat::from_rotation_y(start + self.last.y * share);
        (level * heading * Quat::from_scaled_axis(from_tilt.lerp(to_tilt, share))).normalize()
    }
}

/// The swing–twist decomposition about Y: an angle, and the rotation vector that comes before it. A level view has no
/// roll in that, even straight up or down.
fn heading_and_tilt(rotation: Quat) -> (f32, Vec3) {
    let heading = 2.0 * rotation.y.atan2(rotation.w);
    (heading, (Quat::from_rotation_y(-heading) * rotation).to_scaled_axis())
}
