//! Tracks an entity's observed motion, to tell whether it keeps moving and to predict where it will be.

use arrayvec::ArrayVec;
use bevy::math::{DQuat, DVec3, Vec3};

use crate::math::{Extrapolation, RigidMotion, Sighting, VELOCITY_SECONDS, last_velocity, shortest_turn};
use crate::transition::{JUMP_FACTOR, RateMeter};

/// How many sightings are kept, and the least seconds between them. Together they cover about a second.
const SIGHTINGS: usize = 12;
const SIGHTING_INTERVAL: f64 = VELOCITY_SECONDS;

/// An entity keeps moving if it moves in two consecutive frames, or this many times with at most `MAX_PAUSE` seconds
/// between moves. The second rule covers an entity that a fixed time step or a network moves.
const MOVES_WITH_PAUSES: u8 = 3;
const MAX_PAUSE: f64 = crate::transition::MAX_PAUSE as f64;

/// An entity is no longer extrapolated once it has missed this many of its usual moves. It is at rest once
/// `REST_SECONDS` have passed too.
const MISSED_MOVES: f64 = 2.5;
const REST_SECONDS: f64 = 0.1;

/// A frame's time, in seconds on the schedule's clock.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moment {
    pub now: f64,
    /// The time of the previous frame.
    pub before: f64,
}

impl Moment {
    pub fn seconds(&self) -> f64 {
        self.now - self.before
    }
}

/// The recent history of one entity's motion.
#[derive(Clone, Default)]
pub(crate) struct MotionTrack {
    /// The entity's positions since it was last at rest. The last is its current position.
    sightings: ArrayVec<Sighting, SIGHTINGS>,
    rotation: DQuat,
    /// The rotation at the sighting before the last.
    earlier_rotation: DQuat,
    /// The seconds between its last two moves.
    pause: f64,
    moves: u8,
    /// Detect jumps in the position and in the rotation.
    meters: [RateMeter; 2],
    has_jumped: bool,
    /// The velocity and angular velocity that a physics engine gives.
    known: Option<[DVec3; 2]>,
}

impl MotionTrack {
    /// Notes a move between two poses.
    pub fn observe(&mut self, [from, pose]: [RigidMotion; 2], moment: Moment) {
        let sighting = Sighting { time: moment.now, position: pose.translation };
        let pause = self.sightings.last().map_or(f64::INFINITY, |last| moment.now - last.time);
        let is_next_frame = self.sightings.last().is_some_and(|last| last.time == moment.before);
        let carries_on = self.is_moving(moment) || (pause > 0.0 && (is_next_frame || pause <= MAX_PAUSE));

        let steps = [pose.translation - from.translation, shortest_turn(from.rotation, pose.rotation)];
        let seconds = moment.seconds().min(pause);
        let [has_jumped, has_snapped] = [0, 1].map(|part| {
            self.meters[part].observe(Vec3::ZERO, (pause - seconds) as f32);
            self.meters[part].observe(steps[part].as_vec3(), seconds as f32) != Vec3::ZERO
        });
        if !(carries_on && pose.is_finite()) {
            let (rotation, meters) = (pose.rotation, self.meters);
            *self = Self { rotation, earlier_rotation: rotation, moves: 1, meters, ..Self::default() };
            return self.sightings.extend(pose.is_finite().then_some(sighting));
        }

        self.absorb_jump(sighting, pause, has_jumped);
        if pause > 0.0 {
            self.moves = if is_next_frame { MOVES_WITH_PAUSES } else { self.moves.saturating_add(1) };
            self.pause = pause;
            self.add(sighting);
        }
        self.rotation = pose.rotation;
        if has_snapped {
            self.earlier_rotation = pose.rotation;
        }
    }

    /// Records the current pose, whether or not it has changed. The first call does not count as a move.
    pub fn watch(&mut self, pose: RigidMotion, moment: Moment) {
        let last =
            self.sightings.last().map(|last| RigidMotion { translation: last.position, rotation: self.rotation });
        if last != Some(pose) {
            self.observe([last.unwrap_or(pose), pose], moment);
        }
    }

    /// Takes the linear and angular velocity from a physics engine. The entity then counts as moving from its first
    /// move.
    pub fn set_known_velocity(&mut self, velocities: [DVec3; 2], moment: Moment) {
        if (velocities[0] + velocities[1]).is_finite() && velocities != [DVec3::ZERO; 2] {
            (self.known, self.moves) = (Some(velocities), MOVES_WITH_PAUSES);
            self.pause = self.pause.max(moment.seconds());
        }
    }

    /// Shifts the earlier sightings by a jump, so that the jump does not count as a velocity.
    ///
    /// If the next move shows that the jump was a sudden start, the earlier sightings no longer apply, and are dropped.
    fn absorb_jump(&mut self, new: Sighting, pause: f64, is_jump: bool) {
        let (last, velocity) = (self.sightings[self.sightings.len() - 1], last_velocity(&self.sightings));
        if is_jump || pause <= 0.0 {
            let jump = new.position - last.position - velocity * pause;
            self.sightings.iter_mut().for_each(|sighting| sighting.position += jump);
        } else if self.has_jumped && self.meters[0].rate().length() > JUMP_FACTOR * self.top_speed() as f32 {
            self.sightings.drain(..self.sightings.len() - 1);
        }
        self.has_jumped = is_jump;
    }

    /// Adds a sighting. It replaces the last one if that was under `SIGHTING_INTERVAL` after its predecessor.
    fn add(&mut self, sighting: Sighting) {
        if let [.., earlier, last] = self.sightings[..]
            && last.time - earlier.time < SIGHTING_INTERVAL
        {
            self.sightings.pop();
        } else {
            self.earlier_rotation = self.rotation;
        }
        if self.sightings.is_full() {
            self.sightings.remove(0);
        }
        self.sightings.push(sighting);
    }

    fn seconds_still(&self, moment: Moment) -> f64 {
        self.sightings.last().map_or(f64::INFINITY, |last| moment.now - last.time)
    }

    /// Whether the entity keeps moving. A single move does not count.
    pub fn is_moving(&self, moment: Moment) -> bool {
        self.moves >= MOVES_WITH_PAUSES && self.seconds_still(moment) <= REST_SECONDS.max(MISSED_MOVES * self.pause)
    }

    /// Whether its next move would count as a first one.
    pub fn is_forgotten(&self, moment: Moment) -> bool {
        !self.is_moving(moment) && self.seconds_still(moment) > MAX_PAUSE.max(moment.seconds())
    }

    fn angular_velocity(&self) -> DVec3 {
        let [.., earlier, last] = self.sightings[..] else { return DVec3::ZERO };
        shortest_turn(self.earlier_rotation, self.rotation) / (last.time - earlier.time)
    }

    fn top_speed(&self) -> f64 {
        let speed = |pair: &[Sighting]| pair[0].position.distance(pair[1].position) / (pair[1].time - pair[0].time);
        self.sightings.windows(2).map(speed).fold(0.0, f64::max)
    }

    /// Roughly its greatest recent speed, and how fast it turns.
    pub fn recent_speeds(&self) -> [f64; 2] {
        let [linear, angular] = self.known.unwrap_or_else(|| [DVec3::ZERO, self.angular_velocity()]);
        [self.top_speed().max(linear.length()), angular.length()]
    }

    /// `None` unless it is moving.
    pub fn prediction(&self, moment: Moment) -> Option<Prediction> {
        let late = self.seconds_still(moment);
        let has_stopped = late > MISSED_MOVES * self.pause.max(moment.seconds());
        let origin = self.sightings.last().filter(|_| self.is_moving(moment) && !has_stopped)?.position;

        let travel = Extrapolation::new(&self.sightings, self.known.map(|[linear, _]| linear));
        let spin = self.known.map_or_else(|| self.angular_velocity(), |[_, angular]| angular);
        Some(Prediction { origin, travel, spin, late, uncertainty: travel.drift })
    }
}

/// An extrapolation of an entity's recent motion.
pub(crate) struct Prediction {
    origin: DVec3,
    travel: Extrapolation,
    spin: DVec3,
    /// The seconds since it was last seen to move.
    late: f64,
    /// How fast the true position may drift from the prediction, in units a second.
    pub uncertainty: f64,
}

impl Prediction {
    /// The move from where it is to where it will be in this many seconds.
    pub fn move_after(&self, seconds: f64) -> RigidMotion {
        let seconds = seconds + self.late;
        let rotation = DQuat::from_scaled_axis(self.spin * seconds);
        RigidMotion { translation: self.origin + self.travel.travel(seconds) - rotation * self.origin, rotation }
    }
}
