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
use crate::math::{shortest_turn, smoothstep, unwrap_turn};

/// A velocity that the route does not have is made up within this many seconds, so that the camera strays little.
const MAKE_UP_SECONDS: f64 = 0.6;

/// A blend that is off its route by less than this many units still counts as on it. It is 1 cm in a level in metres.
const ON_ROUTE: f32 = 0.01;

/// A camera that is tilted by more than 120° has no heading worth keeping. This is the squared cosine of half of that.
const UPRIGHT_ENOUGH: f32 = 0.25;

/// What a blend is heading for.
pub(super) enum BlendGoal {
    /// A camera that will be here at the end.
    Known(Waypoint),
    /// One that is here now, and goes where it likes.
    Live(Vec3),
}

/// A blend under way. Times are the seconds since it started.
#[derive(Clone)]
pub(super) struct Blend {
    pub id: BlendId,
    pub seconds: f64,
    /// The one that it had at its start, which it keeps.
    pub route: BlendRoute,
    /// How the outgoing camera really left off. The route was asked for before that.
    start: Waypoint,
    /// The latest time at which it was mixed, and the turn between its two views then.
    pub last: Option<(f64, BlendTurn)>,
}

impl Blend {
    pub fn new(id: BlendId, seconds: f64, route: BlendRoute, start: Waypoint) -> Self {
        Self { id, seconds, route, start, last: None }
    }

    /// Where the camera is, and whether that is known to be clear of what stands still.
    pub fn position_at(&self, time: f64, goal: &BlendGoal) -> (Vec3, bool) {
        let ([from, to], share) = (self.route.ends, self.share_at(time));
        let left = self.seconds - time;

        let of_start = (self.start.position - from.position) * (1.0 - share)
            + (self.start.velocity - from.velocity) * self.make_up(time);
        let of_goal = match *goal {
            BlendGoal::Known(end) => {
                (end.position - to.position) * share - (end.velocity - to.velocity) * self.make_up(left)
            }
            BlendGoal::Live(position) => (position - (to.position - to.velocity * left as f32)) * share,
        };

        let departure = of_start + of_goal;
        (self.route.position_at(time) + departure, self.route.is_proved && departure.length() < ON_ROUTE)
    }

    pub fn mix(&mut self, time: f64, from: &CameraView, to: &CameraView, up: Vec3) -> CameraView {
        let (share, rotations) = (self.share_at(time), [from.pose.rotation, to.pose.rotation]);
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

    fn share_at(&self, time: f64) -> f32 {
        smoothstep(time / self.seconds) as f32
    }

    /// The Hermite function that starts at zero with a slope of one, and soon comes back to rest there.
    fn make_up(&self, time: f64) -> f32 {
        (time * (1.0 - time / MAKE_UP_SECONDS.min(self.seconds)).max(0.0).powi(2)) as f32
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
