//! The subject's motion, the smooth *pivot* that the arm turns about, and the forecast of both.

use bevy::math::{DQuat, DVec3};

use super::vicinity::VicinityAt;
use crate::math::{Spring, closed_share};
use crate::transition::RateMeter;

/// The pivot's spring on the level and along up: its frequency in radians a second, and its greatest lag as a share of the
/// arm. The first takes the jolt out of a sudden start. The second passes a seventh of a flight of stairs' three steps a
/// second.
const LEVEL_SPRING: [f64; 2] = [25.0, 0.15];
const UPRIGHT_SPRING: [f64; 2] = [8.0, 0.3];

/// The pivot stays down while the subject is off the ground for up to this many seconds, and this share of the arm.
const JUMP_SECONDS: f64 = 0.8;
const JUMP_HEIGHT: f64 = 0.3;

/// The ground is looked for within this many arms.
const GROUND_REACH: f64 = 2.0;

/// The time constants that smooth the measured velocity, and its turning and speeding up.
const VELOCITY_SECONDS: f64 = 0.03;
const CHANGE_SECONDS: f64 = 0.05;

/// Under this many arms a second, the direction of travel is too noisy to measure a turn from.
const SLOW: f64 = 0.1;

/// The fastest turn that is forecast to go on, in radians a second. A faster one is a corner, and is over.
const MAX_TURN_RATE: f64 = 5.0;

/// The time constants with which a turn and a change of speed are forecast to die away.
const TURN_SECONDS: f64 = 0.39;
const SPEEDING_SECONDS: f64 = 0.47;

/// A turn is forecast to be this many times as tight as it is now, since most are seen as they begin.
const TURN_GAIN: f64 = 1.3;

/// The time constant with which a jump is forecast to slow. It errs high, so that a near camera rises in time.
const RISING_SECONDS: f64 = 0.35;

/// The share of a climb or a fall that is forecast to go on.
const CLIMB_SHARE: f64 = 0.8;

/// The point that the arm turns about.
#[derive(Clone, Copy)]
pub(super) struct Pivot {
    pub position: DVec3,
    pub velocity: DVec3,
}

impl Pivot {
    /// The pivot after its goal has moved evenly between two points. A faster pivot is stiffer, which bounds its lag.
    fn after(self, [from, to]: [DVec3; 2], up: DVec3, arm: f64, seconds: f64) -> Self {
        let mut next = Self { position: to, velocity: (to - from) / seconds };
        let speed = next.velocity;
        for (is_upright, [frequency, lag]) in [(false, LEVEL_SPRING), (true, UPRIGHT_SPRING)] {
            let part =
                |all: DVec3| if is_upright { all.project_onto_normalized(up) } else { all.reject_from_normalized(up) };
            let frequency = frequency.max(2.0 * part(self.velocity).length() / (lag * arm));
            let steady = part(speed) * (-2.0 / frequency);
            let spring = Spring { offset: part(self.position - from) - steady, rate: part(self.velocity - speed) };
            let spring = spring.after(frequency, seconds);
            next = Self { position: next.position + steady + spring.offset, velocity: next.velocity + spring.rate };
        }
        next
    }
}

/// What has been seen of the subject's motion.
#[derive(Clone, Copy)]
pub(super) struct SubjectMotion {
    pub center: DVec3,
    /// The point that must be in sight: the centre, moved off any wall or floor that it touches.
    pub head: DVec3,
    pub pivot: Pivot,
    /// The level part of the velocity, its rate of turn about up, and its rate of change.
    pub velocity: DVec3,
    pub turn_rate: f64,
    acceleration: DVec3,
    meter: RateMeter,
    /// Where the pivot is heading: the centre, less the height of any jump.
    goal: DVec3,
    /// The centre's height above the ground when it stands, and the seconds for which it has been higher.
    standing_height: f64,
    airborne: f64,
}

impl SubjectMotion {
    /// The pivot starts with the lag that it would have by now.
    pub fn new([center, head]: [DVec3; 2], velocity: DVec3, arm: f64) -> Self {
        let lag = (velocity * (2.0 / LEVEL_SPRING[0])).clamp_length_max(LEVEL_SPRING[1] * arm);
        let (pivot, meter) = (Pivot { position: center - lag, velocity }, RateMeter::at(velocity.as_vec3()));
        let (turn_rate, acceleration, standing_height, airborne) = Default::default();
        Self { center, head, pivot, velocity, turn_rate, acceleration, meter, goal: center, standing_height, airborne }
    }

    /// Takes in a frame of more than zero seconds.
    pub fn observe(&mut self, [center, head]: [DVec3; 2], scene: VicinityAt, arm: f64, seconds: f64) {
        let up = scene.all.up;
        self.meter.observe((center - self.center).as_vec3(), seconds as f32);
        let measured = self.meter.rate().as_dvec3().reject_from_normalized(up);
        let velocity = self.velocity.lerp(measured, closed_share(seconds, VELOCITY_SECONDS));

        let turn =
            up.dot(self.velocity.cross(velocity)) / (self.velocity.length() * velocity.length() + (SLOW * arm).powi(2));
        let share = closed_share(seconds, CHANGE_SECONDS);
        self.turn_rate += ((turn / seconds).clamp(-MAX_TURN_RATE, MAX_TURN_RATE) - self.turn_rate) * share;
        self.acceleration = self.acceleration.lerp((velocity - self.velocity) / seconds, share);
        (self.center, self.head, self.velocity) = (center, head, velocity);

        let goal = center - up * self.jump_height(scene, arm, seconds);
        self.pivot = self.pivot.after([self.goal, goal], up, arm, seconds);
        self.goal = goal;
    }

    /// How much of the subject's height is a jump. A rise counts as one until the ground comes up too, or it has lasted.
    fn jump_height(&mut self, scene: VicinityAt, arm: f64, seconds: f64) -> f64 {
        let (up, reach) = (scene.all.up, GROUND_REACH * arm);
        let ground =
            scene.hit(self.head, -up, reach).map_or(reach, |hit| hit.distance + up.dot(self.center - self.head));
        let risen = up.dot(self.center - self.goal);

        self.airborne = if risen > 0.0 { self.airborne + seconds } else { 0.0 };
        if risen <= 0.0 || self.airborne > JUMP_SECONDS {
            self.standing_height = ground;
            return 0.0;
        }
        let height = risen.min(ground - self.standing_height).clamp(0.0, JUMP_HEIGHT * arm);
        self.airborne *= f64::from(height > 0.0);
        height
    }

    pub fn forecast(&self, arm: f64, radius: f64) -> SubjectForecast<'_> {
        SubjectForecast { seen: self, arm, radius, time: 0.0, head: self.head, pivot: self.pivot, lifted: 0.0 }
    }
}

/// Steps the subject's motion on into the future, as a ball that slides along any wall that it meets.
pub(super) struct SubjectForecast<'a> {
    seen: &'a SubjectMotion,
    arm: f64,
    radius: f64,
    time: f64,
    /// How much higher a jump has taken the head.
    lifted: f64,
    pub head: DVec3,
    pub pivot: Pivot,
}

impl SubjectForecast<'_> {
    /// Goes on to a later time, in seconds from now.
    pub fn advance_to(&mut self, time: f64, scene: VicinityAt) {
        let (seen, up, seconds) = (self.seen, scene.all.up, time - self.time);
        let spent = |rate: f64, constant: f64| rate * constant * closed_share(time - 0.5 * seconds, constant);
        let (heading, speed) = (seen.velocity.normalize_or_zero(), seen.velocity.length());
        let speed = (speed + spent(seen.acceleration.dot(heading), SPEEDING_SECONDS)).max(0.0);
        let heading = DQuat::from_axis_angle(up, spent(TURN_GAIN * seen.turn_rate, TURN_SECONDS)) * heading;
        let velocity = heading * speed + self.pivot.velocity.project_onto_normalized(up) * CLIMB_SHARE;

        let height = up.dot(seen.center - seen.goal);
        let rising = up.dot(seen.meter.rate().as_dvec3()) * f64::from(height > 0.0);
        let lifted = (rising * RISING_SECONDS * closed_share(time, RISING_SECONDS)).max(-height);

        let head = self.slid(velocity * seconds + up * (lifted - self.lifted), scene);
        let goals =
            [(self.head, self.lifted), (head, lifted)].map(|(head, lifted)| head - up * lifted + seen.goal - seen.head);
        self.pivot = self.pivot.after(goals, up, self.arm, seconds);
        (self.head, self.lifted, self.time) = (head, lifted, time);
    }

    /// Where a step ends, if it is turned along the first wall that it meets, and stops at the second.
    fn slid(&self, mut step: DVec3, scene: VicinityAt) -> DVec3 {
        let mut head = self.head;
        for _ in 0..2 {
            let Some(direction) = step.try_normalize() else { break };
            let Some(hit) = scene.hit(head, direction, step.length() + self.radius) else { return head + step };
            let travel = direction * (hit.distance - self.radius).max(0.0);
            (head, step) = (head + travel, (step - travel).reject_from_normalized(hit.normal));
        }
        head
    }
}
