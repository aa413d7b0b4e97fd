//! Carries a shot on when the game moves its subject, whose future nobody knows. It works the follow camera's arm as a
//! player would.

use std::f64::consts::PI;

use bevy::math::{DQuat, DVec2, DVec3};

use super::auto::AutoShot;
use super::moves::TRACKING_ANGLE;
use crate::camerawork::follow::{Arm, ArmInput, MovingWall, Orbit, Vicinity, shortest};
use crate::math::{RigidMotion, closed_share};
use crate::transition::Waypoint;

/// How fast a shot closes on its angle, per second, and the most radians a second that it turns.
const STEERING: [f64; 2] = [2.0, 1.6];

/// The time constant with which a turn sets in and ends.
const EASING_SECONDS: f64 = 0.15;

/// A shot keeps its angle while the room there is this share of the arm, now and these seconds ahead.
const ROOMY_SHARE: f64 = 0.8;
const LOOK_SECONDS: [f64; 4] = [0.0, 0.5, 1.0, 1.5];

/// Once it has had to fall in behind, it stays there for at least this many seconds.
const CRAMPED_SECONDS: f64 = 1.5;

/// It steers at its full rate from this many arms a second on, which is a walk.
const WALKING_SPEED: f64 = 0.3;

/// It cuts to behind a subject that comes within this many of its radii, or this share of the arm if that is less. It
/// tries these angles from straight behind, and makes no two cuts within these seconds.
const NEAREST_RADII: f64 = 1.8;
const NEAREST_SHARE: f64 = 0.5;
const ANGLES_FROM_BEHIND: [f64; 9] = [0.0, 0.5, -0.5, 1.0, -1.0, 1.5, -1.5, 2.0, -2.0];
const SHORTEST_TAKE: f64 = 0.6;

/// A shot of a dialogue is placed afresh if it has turned by this many radians, and its subject has stood for these seconds.
const SPENT_ANGLE: f64 = 0.8;
const RESTING_SECONDS: f64 = 0.5;

/// A shot that follows its subject.
pub(crate) struct LiveBoom {
    /// `None` for a shot that is relative to its subject.
    kind: Option<AutoShot>,
    /// Where such a shot is drawn, from its subject.
    pub wish: DVec3,
    /// `None` until the first step.
    arm: Option<Box<Arm>>,
    pub orbit: Orbit,
    first_yaw: f64,
    /// The rate of the yaw, and that which it has in the open.
    rate: f64,
    open_rate: f64,
    /// The seconds for which it has yet to stay behind, and those for which its subject has stood.
    cramped: f64,
    rested: f64,
    /// The seconds since its last cut.
    uncut: f64,
    pub camera: Waypoint,
    subject_velocity: DVec3,
}

impl LiveBoom {
    /// Carries on from a camera, which heads for a `distance` from its subject.
    pub fn new(kind: Option<AutoShot>, camera: Waypoint, subject: Waypoint, (up, distance): (DVec3, f64)) -> Self {
        let (arm, basis) = ((camera.position - subject.position).as_dvec3(), DQuat::from_rotation_arc(DVec3::Y, up));
        let level = Orbit { basis, angles: DVec2::ZERO, arm: DVec3::Z * distance };
        let rate = arm.cross(camera.velocity.into()).dot(up) / arm.length_squared().max(f64::MIN_POSITIVE);
        let rate = if kind == Some(AutoShot::Orbit) { rate } else { 0.0 };
        Self {
            kind,
            wish: arm,
            arm: None,
            orbit: Orbit { angles: level.turn_to(arm), ..level },
            first_yaw: level.turn_to(arm).x,
            rate,
            open_rate: rate,
            cramped: 0.0,
            rested: 0.0,
            uncut: f64::INFINITY,
            camera,
            subject_velocity: subject.velocity.into(),
        }
    }

    /// The subject's travel within the time that the boom looks ahead.
    pub fn travel(&self) -> DVec3 {
        self.subject_velocity * LOOK_SECONDS[LOOK_SECONDS.len() - 1]
    }

    /// The seconds that the arm's plan looks ahead.
    pub fn horizon(&self) -> f64 {
        self.arm.as_ref().map_or(0.0, |arm| arm.horizon())
    }

    /// Whether it has left the side of its subject that it was placed on, and the subject has since come to rest.
    pub fn is_spent(&self) -> bool {
        let turned = shortest(DVec2::X * (self.orbit.angles.x - self.first_yaw)).x.abs();
        self.kind.is_some_and(|kind| !kind.travels()) && turned > SPENT_ANGLE && self.rested > RESTING_SECONDS
    }

    /// Plays a frame, with its own orbit in place of the input's. Returns whether it has cut to behind its subject, which has
    /// this radius and was about to walk into it.
    pub fn step(
        &mut self,
        (input, radius): (ArmInput, f64),
        scene: &Vicinity,
        moving_at: impl FnMut(f64) -> Vec<MovingWall>,
    ) -> bool {
        let Some(mut arm) = self.arm.take() else {
            let pose = RigidMotion { translation: self.camera.position.into(), rotation: self.orbit.basis };
            let velocities = [self.subject_velocity, self.camera.velocity.into()];
            self.arm = Some(Box::new(Arm::resume(&ArmInput { orbit: self.orbit, ..input }, velocities, pose, scene)));
            return false;
        };
        let wanted = self.wanted_rate(&input, scene);
        self.rate += (wanted - self.rate) * closed_share(input.seconds, EASING_SECONDS);
        self.orbit.angles.x += self.rate * input.seconds;
        arm.step(&ArmInput { orbit: self.orbit, ..input }, scene, moving_at);
        self.subject_velocity = arm.subject_velocity();
        self.rested = if self.pace() < 0.5 { self.rested + input.seconds } else { 0.0 };

        self.uncut += input.seconds;
        let nearest = (NEAREST_RADII * radius).max(2.0 * input.clearance).min(NEAREST_SHARE * self.orbit.arm.z);
        let is_run_down = arm.pose.translation.distance(input.subject) < nearest && self.uncut > SHORTEST_TAKE;
        let other = is_run_down.then(|| self.roomy_arm(&input, scene, 1.4 * nearest)).flatten();

        let (position, has_cut) =
            (other.as_ref().map_or(&*arm, |(_, other)| other).pose.translation.as_vec3(), other.is_some());
        let velocity = (position - self.camera.position) / input.seconds as f32;
        if position.is_finite() {
            self.camera =
                Waypoint { position, velocity: if has_cut { self.subject_velocity.as_vec3() } else { velocity } };
        }
        if let Some((orbit, other)) = other {
            (*arm, self.orbit, self.rate, self.cramped, self.uncut) = (other, orbit, 0.0, CRAMPED_SECONDS, 0.0);
        }
        self.arm = Some(arm);
        has_cut
    }

    /// An arm of at least some length, as nearly behind the subject as there is room for.
    fn roomy_arm(&self, input: &ArmInput, scene: &Vicinity, least: f64) -> Option<(Orbit, Arm)> {
        let behind = self.orbit.turn_to(-self.subject_velocity).x;
        ANGLES_FROM_BEHIND.into_iter().find_map(|angle| {
            let orbit = Orbit { angles: self.orbit.angles + DVec2::X * (behind + angle), ..self.orbit };
            let arm = Arm::new(&ArmInput { orbit, ..*input }, self.subject_velocity, scene);
            (arm.pose.translation.distance(input.subject) > least).then_some((orbit, arm))
        })
    }

    /// The subject's speed, from 0 at rest to 1 at a walk.
    fn pace(&self) -> f64 {
        (self.subject_velocity.length() / (WALKING_SPEED * self.orbit.arm.z)).min(1.0)
    }

    /// The rate of turn that the shot has in the open, or where there is no room for that, one that takes it behind its subject.
    fn wanted_rate(&mut self, input: &ArmInput, scene: &Vicinity) -> f64 {
        let (velocity, head) = (self.subject_velocity, input.head(scene));
        let to_front = self.orbit.turn_to(velocity).x;
        let to_side = shortest(DVec2::X * (to_front - to_front.signum() * f64::from(TRACKING_ANGLE))).x;
        let turn = match self.kind {
            Some(AutoShot::Tracking) => to_side,
            Some(_) => 0.0,
            None => self.orbit.turn_to(self.wish).x,
        };

        let is_walled = |from: DVec3, to: DVec3| scene.now().occluder(from, to).is_some();
        let is_cramped_after = |seconds: f64| {
            let yaw = self.orbit.angles.x + turn + self.open_rate * seconds;
            let arm = self.orbit.basis * DQuat::from_rotation_y(yaw) * self.orbit.arm * ROOMY_SHARE;
            is_walled(head, head + velocity * seconds)
                || is_walled(head + velocity * seconds, head + velocity * seconds + arm)
        };
        let is_cramped = self.pace() > 0.5 && LOOK_SECONDS.into_iter().any(is_cramped_after);
        self.cramped = if is_cramped { CRAMPED_SECONDS } else { self.cramped - input.seconds };

        let [gain, most] = STEERING;
        let pace = if self.kind.is_some() || self.cramped > 0.0 { self.pace() } else { 1.0 };
        let steering = |turn: f64| (gain * turn).clamp(-most, most) * pace;
        if self.cramped > 0.0 {
            steering(shortest(DVec2::X * (to_front + PI)).x)
        } else {
            self.open_rate + steering(turn)
        }
    }
}
