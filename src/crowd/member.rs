//! What a member tells the crowd, and what it gets back. All is in the world's axes.

use arrayvec::ArrayVec;
use bevy::math::{Quat, Vec3A};

use super::body::CrowdBody;

/// A member's reference is known at this many times, so many seconds apart. Two seconds are enough for a gentle
/// swerve, and a crowd changes too much for more to be of use.
pub(crate) const FORECAST_POINTS: usize = 4;
pub(crate) const FORECAST_STEP: f32 = 0.5;
pub(crate) const HORIZON: f32 = FORECAST_STEP * FORECAST_POINTS as f32;

/// The rate, per second, at which a member takes up the velocity that it wants.
pub(super) const VELOCITY_RATE: f32 = 2.0;

/// A member reacts to this many others. Twelve balls can touch one.
pub(super) const NEIGHBOURS: usize = 12;

/// The seconds between two looks at who those are, and at the reference.
pub(super) const REVIEW_SECONDS: f32 = 0.125;

/// The seconds for which a member is held up before it counts as wedged: by walls alone, or in a jam, which mostly clears.
const WEDGED_ALONE: f32 = 1.0;
const WEDGED_IN_JAM: f32 = 15.0;

/// The fractional part of the golden ratio, whose multiples spread most evenly.
const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;

#[derive(Clone, Copy, Default)]
pub(crate) struct CrowdLimits {
    /// Either may be infinite.
    pub speed: f32,
    pub acceleration: f32,
    /// How fast it may play its reference to make up for a delay. `None` if it cannot fall behind.
    pub top_tempo: Option<f32>,
}

/// The nearest wall to some point.
#[derive(Clone, Copy)]
pub(crate) struct NearWall {
    /// Away from the wall.
    pub normal: Vec3A,
    /// How far the member may go towards it.
    pub slack: f32,
}

/// How a member differs from its reference.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Sidestep {
    pub offset: Vec3A,
    /// Its velocity, less that of its reference at full tempo.
    pub drift: Vec3A,
    pub(super) acceleration: Vec3A,
    /// The share of each frame that the reference does not play. It is negative while the member catches up.
    pub lag_rate: f32,
    /// The seconds that it has yet to make up.
    pub(super) delay: f32,
}

impl Sidestep {
    pub fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    pub fn tempo(&self) -> f32 {
        1.0 - self.lag_rate
    }

    /// The offset after so many seconds, as its drift dies away. It leaves out the slower pull back to the reference.
    pub fn offset_after(&self, seconds: f32) -> Vec3A {
        self.offset + self.drift * (1.0 - (-VELOCITY_RATE * seconds).exp()) / VELOCITY_RATE
    }

    pub fn turned(self, rotation: Quat) -> Self {
        let [offset, drift, acceleration] = [self.offset, self.drift, self.acceleration].map(|own| rotation * own);
        Self { offset, drift, acceleration, ..self }
    }
}

/// What a member makes of its neighbours in one frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Reaction {
    /// The acceleration that avoids what is coming, and the one that holds off what is already near.
    pub swerve: Vec3A,
    pub cushion: Vec3A,
    /// The sum of the cushions' damping rates.
    pub damping: f32,
    /// The speed that the member ahead of it leaves room for.
    pub headway_speed: f32,
    /// The neighbour that limits that speed.
    pub blocker: Option<u32>,
    /// A neighbour that is heading for the same place.
    pub rival_for_destination: Option<u32>,
    /// The rank that it can take over from a member that it follows.
    pub leader_rank: f32,
    /// The highest rank that it, or a member that it follows, is face to face with.
    pub yields_to: f32,
}

pub(super) type Neighbours = ArrayVec<u32, NEIGHBOURS>;

#[derive(Clone, Default)]
pub(crate) struct Member {
    pub body: CrowdBody,
    pub limits: CrowdLimits,
    /// The seconds of this frame, on its own clock.
    pub seconds: f32,
    /// Where the middle of its body was in the last frame.
    pub position: Vec3A,
    /// The velocity of its reference at full tempo, and that of whatever carries the reference.
    pub reference_velocity: Vec3A,
    pub carried_velocity: Vec3A,
    /// Where its reference comes to rest, if that is within the forecast.
    pub destination: Option<Vec3A>,
    /// Whether it leaves the crowd once it is there, as a flight does.
    pub lands: bool,
    pub walls: ArrayVec<NearWall, 3>,
    pub sidestep: Sidestep,

    /// How far its reference was to go after each `FORECAST_STEP` from its last review, how far it has gone since, and the
    /// seconds of it that have been played.
    travels: [Vec3A; FORECAST_POINTS + 1],
    travelled: Vec3A,
    played: f32,
    pub(super) is_present: bool,
    /// From 0 to 1. It spreads the members' reviews over time, and settles ties.
    pub(super) lot: f32,
    pub(super) until_review: f32,
    has_been_reviewed: bool,
    /// Where it will be now, and after each `FORECAST_STEP`.
    pub(super) forecast: [Vec3A; FORECAST_POINTS + 1],
    /// The direction in which it wants to go, or zero.
    pub(super) heading: Vec3A,
    pub(super) reaction: Reaction,
    /// Its claim to the right of way, in seconds. It is zero unless it is in a jam.
    pub(super) rank: f32,
    /// The seconds for which it has been held up, and for which it has had nothing to avoid.
    pub(super) stalled: f32,
    pub(super) calm: f32,
    /// How far it has given way, from 0 to 1.
    pub(super) yielding: f32,
    /// Its move in this frame, apart from being carried.
    pub(super) stride: Vec3A,
}

impl Member {
    pub(super) fn new(number: u32) -> Self {
        Self { is_present: true, lot: (f64::from(number) * GOLDEN_FRACTION).fract() as f32, ..Self::default() }
    }

    /// Whether its travels and its `destination` should be renewed before this frame.
    pub fn is_review_due(&self) -> bool {
        self.until_review <= 0.0
    }

    /// Starts the wait for the next review. The first wait differs from member to member, which spreads the work.
    pub(super) fn count_down_to_review(&mut self) {
        if self.is_review_due() {
            let is_first = !std::mem::replace(&mut self.has_been_reviewed, true);
            self.until_review = REVIEW_SECONDS * if is_first { 0.5 + self.lot } else { 1.0 };
        }
        self.until_review -= self.seconds;
    }

    /// The member that has brought it to a halt, if any has.
    pub fn blocker(&self) -> Option<usize> {
        self.reaction.blocker.filter(|_| self.stalled > REVIEW_SECONDS).map(|slot| slot as usize)
    }

    /// Whether it has been held up beside a wall for so long that it should look for another way. It says so once.
    pub fn take_wedged(&mut self) -> bool {
        let is_wedged =
            !self.walls.is_empty() && (self.stalled.min(self.calm) > WEDGED_ALONE || self.stalled > WEDGED_IN_JAM);
        self.stalled *= f32::from(!is_wedged);
        is_wedged
    }

    /// A member that is heading for the same place as this one, and is nearer to it.
    pub fn rival_for_destination(&self) -> Option<usize> {
        self.reaction.rival_for_destination.map(|slot| slot as usize)
    }

    /// How far from where it is its body and its clearance will reach, by its forecast.
    pub fn forecast_reach(&self) -> f32 {
        let furthest = self.forecast.iter().map(|point| point.distance(self.forecast[0])).fold(0.0, f32::max);
        furthest + self.body.reach() + self.body.clearance
    }

    /// Its velocity, apart from being carried.
    pub fn own_velocity(&self) -> Vec3A {
        self.reference_velocity + self.sidestep.drift
    }

    /// The length that its speeds and tolerances are shares of.
    pub(super) fn size(&self) -> f32 {
        2.0 * self.body.radius + self.body.clearance
    }

    /// Orders members by their distance from their destinations, with no ties.
    pub(super) fn way_left(&self) -> (f32, f32) {
        (self.destination.map_or(f32::INFINITY, |place| place.distance_squared(self.position)), self.lot)
    }

    /// How far it has got with landing: 0 at twice its size from its destination, and 1 within its size.
    pub(super) fn landing(&self) -> f32 {
        let destination = self.destination.filter(|_| self.lands);
        destination.map_or(0.0, |place| (2.0 - place.distance(self.position) / self.size()).clamp(0.0, 1.0))
    }

    pub(super) fn velocity(&self) -> Vec3A {
        self.own_velocity() + self.carried_velocity
    }

    pub(super) fn in_plane(&self, vector: Vec3A) -> Vec3A {
        vector - self.body.plane_normal * vector.dot(self.body.plane_normal)
    }

    pub(super) fn keep_stride_from_walls(&mut self) {
        for wall in &self.walls {
            self.stride -= wall.normal * (self.stride.dot(wall.normal) + wall.slack).min(0.0);
        }
    }

    /// Sets how far its reference will have gone after each `FORECAST_STEP`. The last is for the time until the next review.
    pub fn set_travels(&mut self, travels: [Vec3A; FORECAST_POINTS + 1]) {
        (self.travels, self.travelled, self.played) = (travels, Vec3A::ZERO, 0.0);
    }

    /// It goes straight on, and takes the bends of its reference. One that is slowed gets less far round those.
    pub(super) fn predict(&mut self) {
        let (velocity, tempo) = (self.velocity(), self.sidestep.tempo());
        self.forecast[0] = self.position;
        for (index, [early, late]) in self.travels.array_windows().enumerate() {
            let time = FORECAST_STEP * (index + 1) as f32;
            let bend = early.lerp(*late, self.played / FORECAST_STEP) - self.travelled - self.reference_velocity * time;
            self.forecast[index + 1] = self.position + velocity * time + bend * tempo.min(1.0).powi(2);
        }
        self.played += tempo * self.seconds;
        self.travelled += self.reference_velocity * (tempo * self.seconds);
    }
}
