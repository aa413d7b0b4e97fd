//! From a follow camera's settings to its orbit, with the turns that it makes by itself: behind its subject, or to look past
//! that at a second one.

use bevy::math::{DQuat, DVec3, dvec2};

use super::orbit::{Orbit, shortest};
use super::settings::FollowCamera;
use crate::math::{closed_share, smoothstep};

/// How fast a lock and a recentring close their angle, per second, and the most radians a second that each turns.
const LOCKING: [f64; 2] = [5.0, 2.4];
const RECENTERING: [f64; 2] = [1.5, 1.5];

/// The time constant with which a turn sets in and ends. With the lock's gain it is critically damped.
const EASING_SECONDS: f64 = 0.05;

/// A lock stands this many radians to the side, or the first subject would hide the second.
const LOCK_ASIDE: f64 = 0.25;

/// A lock lets go of a subject that is within this share of the arm of the first, whose direction is then erratic.
const NEAREST_LOCK: f64 = 0.25;

/// Recentring has its full rate from this many arms a second on, which is a walk.
const WALKING_SPEED: f64 = 0.4;

/// What a follow camera remembers of its orbit.
#[derive(Default)]
pub(crate) struct OrbitControl {
    /// The orbit of the last frame.
    pub last: Option<Orbit>,
    /// The seconds since the game last changed the yaw, and the rate of the camera's own turn.
    idle: f64,
    rate: f64,
}

impl OrbitControl {
    /// The orbit after a frame. Its angles are exact in an `f32`, so that they can be written back to the settings.
    ///
    /// `velocity` is the level part of the subject's, and `to_second` leads from it to the subject of a lock.
    pub fn update(
        &mut self,
        settings: &FollowCamera,
        velocity: DVec3,
        to_second: Option<DVec3>,
        seconds: f64,
    ) -> Orbit {
        // Parallel transport, so that the side at a yaw of zero is carried along as up changes.
        let basis = self.last.map_or(DQuat::IDENTITY, |orbit| orbit.basis);
        let basis =
            (DQuat::from_rotation_arc(basis * DVec3::Y, settings.up.as_dvec3().normalize()) * basis).normalize();
        let pitch = settings.pitch.clamp(settings.min_pitch, settings.max_pitch);
        let arm = settings.shoulder.extend(settings.distance).as_dvec3();
        let mut orbit = Orbit { basis, angles: dvec2(settings.yaw.into(), pitch.into()), arm };

        let is_idle = self.last.is_none_or(|last| last.angles.x == orbit.angles.x);
        self.idle = if is_idle { self.idle + seconds } else { 0.0 };
        let recenters = settings.recenter_after.is_some_and(|after| is_idle && self.idle >= after.into());
        let wanted = match to_second {
            Some(towards) => locking(&orbit, towards),
            None if recenters => recentering(&orbit, velocity),
            None => 0.0,
        };
        self.rate += (wanted - self.rate) * closed_share(seconds, EASING_SECONDS);

        // A long frame must not turn past the goal.
        orbit.angles.x = (settings.yaw + (self.rate * seconds.min(LOCKING[0].recip())) as f32).into();
        *self.last.insert(orbit)
    }
}

/// The rate of turn that puts the camera behind the first subject, as seen from a second that is `towards` from it.
fn locking(orbit: &Orbit, towards: DVec3) -> f64 {
    let aside = if orbit.arm.x == 0.0 { LOCK_ASIDE } else { 0.0 };
    let angle = shortest(orbit.turn_to(-towards) + aside).x;
    let apart = towards.reject_from_normalized(orbit.up()).length();
    rate_for(angle, LOCKING) * smoothstep(apart / (NEAREST_LOCK * orbit.arm.length()).max(f64::MIN_POSITIVE))
}

/// The rate of turn that puts the camera behind a subject with this level velocity.
///
/// It is that of a trailer on a tow bar, and so is zero for a subject that runs at the camera, and no spin sets in.
fn recentering(orbit: &Orbit, velocity: DVec3) -> f64 {
    let pace = smoothstep(velocity.length() / (WALKING_SPEED * orbit.arm.length()).max(f64::MIN_POSITIVE));
    rate_for(orbit.turn_to(-velocity).x.sin(), RECENTERING) * pace
}

fn rate_for(angle: f64, [gain, most]: [f64; 2]) -> f64 {
    (gain * angle).clamp(-most, most)
}
