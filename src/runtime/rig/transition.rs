//! An order under way, and its blend.
//!
//! ```text
//!  an order ──▶ waiting ──a way──▶ under way ──▶ its event
//!                │  ▲                  │
//!                │  └──a wall ahead, or a goal that jumps
//!                └──no way──▶ a cut, or for a flight an error once it is at rest
//! ```

use bevy::ecs::change_detection::Tick;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::pace;
use crate::geometry::Body;
use crate::math::smoothstep;
use crate::optimize::ReferenceSample;
use crate::path::Comfort;
use crate::runtime::dodge::{AvoidanceRules, LagPolicy, PLAN_SECONDS, SampleTimes};
use crate::runtime::orders::{FlightError, FlightGoal, FlightPace, FlyTo, LeavePath};
use crate::transition::{Blend, BlendWay, Policy, View, ViewMotion};

/// With nothing in its way, a mover that waits comes to rest in this many seconds. It barely slows in the few frames
/// that most routes take to find.
pub(super) const BRAKING_SECONDS: f64 = 1.0;

/// A flight is kept clear for this many seconds after it arrives, so that it does not stop in front of a moving
/// obstacle. Once it is overdue by as long, and nothing is too near its goal, it lands without that margin.
pub(super) const GUARDED_SECONDS: f64 = 0.5;

/// The seconds that a flight waits for an obstacle to leave its goal, and the most that a join or a leave may be late.
pub(super) const LONGEST_WAIT: f64 = 5.0;

/// A goal that jumps within this share of an order's duration is only moving into place, as a gameplay camera does when
/// the game takes it back.
const SETTLING_SHARE: f64 = 0.25;

/// A body that returns to its path takes on the path's rotation in this many last seconds. Before, that is only foreseen.
const MERGING_SECONDS: f64 = 1.0;

/// An outgoing view goes over from coasting to following its subject within this many seconds.
const CARRYING_SECONDS: f64 = 0.3;

/// What a blend carries out: a `JoinPath`, a `LeavePath`, a `FlyTo`, or a follower's return to its path.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// A `JoinPath`, with its duration in seconds.
    Join(f32),
    Leave(LeavePath),
    Fly(FlyTo),
    /// Issued by the rig itself, when a wall has cut a follower off from its path.
    Rejoin,
}

impl Order {
    /// The entity that the order is heading for.
    pub fn goal_entity(self) -> Option<Entity> {
        match self {
            Self::Fly(FlyTo { goal: FlightGoal::Entity(goal), .. }) => Some(goal),
            Self::Leave(leave) => leave.goal,
            _ => None,
        }
    }
}

/// The state of an order under way.
pub(super) struct Transition {
    pub order: Order,
    /// When the order's component was last changed.
    pub tick: Tick,
    /// Whether a follow camera or a brain has given the order, which then has no component and no event.
    pub is_hand_back: bool,
    /// A flight's goal in the reference frame, if that is a pose.
    pub goal_pose: Option<Isometry3d>,
    /// The `Body` that a flight was planned for.
    pub body: Option<Body>,
    /// The seconds since the order was given, and the same less any wait for a goal, a search or a loading level.
    pub age: f64,
    pub spent: f64,
    /// The seconds spent moving along a way, which count against the order's duration.
    pub travelled: f64,

    /// The current blend. While `is_waiting`, its way brakes to rest.
    pub blend: Blend,
    pub clock: f64,
    pub is_waiting: bool,
    /// Whether the braking allows for walls and for the limit on acceleration.
    pub is_braking_planned: bool,
    /// What was shown when the blend started, in the reference frame.
    pub from: ViewMotion,
    pub from_scale: Option<Vec3>,
    /// Where the subject of a follow camera or a brain was then.
    pub first_subject: Option<Vec3>,
    /// Whether the outgoing view has that same subject.
    pub holds_subject: bool,
    /// The source whose subject a hand-back has to keep in the picture, and the seconds for which that has been lost. A
    /// hand-back that interrupts another inherits this.
    pub watched: Option<(View, f64)>,

    /// The source as it was in the last frame.
    pub goal: Option<ViewMotion>,
    pub goal_steps: u8,
    /// Whether the way was found before the subjects were known.
    pub lacks_subjects: bool,
    pub has_goal_jumped: bool,
    /// Whether the goal has ever strayed from a forecast, as a player does.
    pub has_goal_strayed: bool,
    /// Whether the way treats the goal as stationary, because the goal's forecast ran into a wall.
    pub ignores_goal_motion: bool,
    /// The seconds since the mover should have arrived, and whether an obstacle is too near the goal.
    pub overdue: f64,
    pub is_goal_occupied: bool,
    /// The seconds of that for which its goal has been taken.
    pub kept_out: f64,
    /// How the order ends, if not by arriving.
    pub ending: Option<Ending>,
}

/// How an order ends when it cannot arrive by blending.
pub(super) enum Ending {
    Cut,
    /// The mover comes to rest, and then reports the error. The number is the seconds since the failure.
    Failure(FlightError, f64),
}

impl Transition {
    /// A transition that brakes and waits until it is given a way.
    pub fn new(order: Order, tick: Tick, from: ViewMotion) -> Self {
        let ending = match order {
            Order::Fly(flight) => pace::check(&flight).err().map(|error| Ending::Failure(error, 0.0)),
            Order::Join(seconds) | Order::Leave(LeavePath { seconds, .. }) => {
                (!(seconds > 0.0 && seconds.is_finite())).then_some(Ending::Cut)
            }
            Order::Rejoin => None,
        };

        Self {
            order,
            tick,
            is_hand_back: false,
            goal_pose: None,
            body: None,
            age: 0.0,
            spent: 0.0,
            travelled: 0.0,

            blend: Blend::new(BlendWay::braking(from.waypoint(), BRAKING_SECONDS)),
            clock: 0.0,
            is_waiting: true,
            is_braking_planned: false,
            from,
            from_scale: None,
            first_subject: None,
            holds_subject: false,
            watched: None,

            goal: None,
            goal_steps: 0,
            lacks_subjects: false,
            has_goal_jumped: false,
            has_goal_strayed: false,
            ignores_goal_motion: false,
            overdue: 0.0,
            is_goal_occupied: false,
            kept_out: 0.0,
            ending,
        }
    }

    /// Starts a new blend from what is shown.
    pub fn start(&mut self, from: ViewMotion, way: BlendWay, is_waiting: bool) {
        (self.from, self.from_scale, self.blend, self.is_waiting) = (from, None, Blend::new(way), is_waiting);
        (self.clock, self.overdue, self.kept_out, self.is_braking_planned) = (0.0, 0.0, 0.0, false);
        self.first_subject = None;
    }

    /// The outgoing view at a time. It coasts, unless it was showing the `subject` that its source is now following. It then
    /// goes along with that subject, who so keeps his place on the screen however often a blend starts over.
    pub fn outgoing(&mut self, time: f64, subject: Option<Vec3>) -> View {
        let (coasted, from) = (self.from.coasted(time), self.from.view);
        let Some((subject, held)) = subject.zip(from.subject) else { return coasted };
        let first = *self.first_subject.get_or_insert(subject);
        if !from.has_subject(first) {
            return coasted;
        }
        self.holds_subject = true;

        let (carried, share) =
            (from.placed_by(Isometry3d::from_translation(subject - first)), smoothstep(time / CARRYING_SECONDS) as f32);
        let pose = Isometry3d::new(
            coasted.eye().lerp(carried.eye(), share),
            coasted.pose.rotation.slerp(carried.pose.rotation, share),
        );
        View { pose, subject: Some(held + (subject - first) * share), ..coasted }
    }

    pub fn is_flight(&self) -> bool {
        matches!(self.order, Order::Fly(_))
    }

    /// Whether it turns a body to fit. A join and a leave aim a view instead.
    pub fn moves_body(&self, rules: &AvoidanceRules) -> bool {
        rules.body.is_some() && matches!(self.order, Order::Fly(_) | Order::Rejoin)
    }

    /// The rotation at a time, if its way is that of a body. `goal` is the source's rotation at that time.
    pub fn body_rotation(&self, time: f64, goal: Quat) -> Option<Quat> {
        let way = &self.blend.way;
        match self.order {
            _ if self.is_waiting => way.rotation_for(time, None),
            Order::Rejoin => {
                let share = 1.0 - smoothstep((way.end - time) / MERGING_SECONDS.min(way.end));
                Some(way.rotation_for(time, None)?.slerp(goal, share as f32))
            }
            _ => way.rotation_for(time, Some(goal)),
        }
    }

    /// The seconds for which the goal must stay beside a wall for a flight to land there. Zero for other orders.
    pub fn run_out(&self) -> f32 {
        if self.is_flight() { GUARDED_SECONDS as f32 } else { 0.0 }
    }

    pub fn policy(&self) -> Policy {
        if matches!(self.order, Order::Fly(_) | Order::Rejoin) { Policy::NeverJump } else { Policy::Arrive }
    }

    /// The duration that the order asks for. `None` if speed limits set its pace.
    pub fn given_seconds(&self) -> Option<f64> {
        match self.order {
            Order::Join(seconds)
            | Order::Leave(LeavePath { seconds, .. })
            | Order::Fly(FlyTo { pace: FlightPace::Duration(seconds), .. }) => Some(seconds.into()),
            Order::Fly(_) | Order::Rejoin => None,
        }
    }

    pub fn is_settling(&self) -> bool {
        self.given_seconds().is_some_and(|seconds| self.travelled < SETTLING_SHARE * seconds)
    }

    /// The limits of a flight whose pace is `FlightPace::Within`.
    pub fn comfort(&self) -> Option<Comfort> {
        if let Order::Fly(flight) = self.order { pace::comfort(&flight) } else { None }
    }

    /// The entity that the order is heading for.
    pub fn goal_entity(&self) -> Option<Entity> {
        self.order.goal_entity()
    }

    pub fn lag_policy(&self) -> LagPolicy {
        match self.order {
            _ if self.is_waiting => LagPolicy::Never,
            Order::Rejoin => LagPolicy::Forgive,
            Order::Fly(FlyTo { pace: FlightPace::Within(_), .. }) if self.remaining() > 0.0 => LagPolicy::Forgive,
            Order::Fly(_) if self.remaining() > 0.0 => LagPolicy::CatchUp,
            Order::Fly(_) | Order::Join(_) | Order::Leave(_) => LagPolicy::Never,
        }
    }

    /// The seconds until its blend is over.
    pub fn remaining(&self) -> f64 {
        (self.blend.way.end - self.clock).max(0.0)
    }

    /// The seconds for which playback is held during a rejoin with `remaining` seconds left. A long way back would
    /// otherwise have to chase the follower's place on the path, and skip much of the path.
    pub fn path_hold(&self, remaining: f64) -> f64 {
        if self.order == Order::Rejoin { (remaining - PLAN_SECONDS).max(0.0) } else { 0.0 }
    }

    /// The look-at subjects at the two ends of a blend that starts from the view `from`.
    pub fn subjects_from(&self, from: &View) -> [Option<Vec3>; 2] {
        if self.order == Order::Rejoin {
            return [None; 2];
        }
        self.goal.map_or([from.subject, None], |goal| Blend::subjects_of(from, &goal.view))
    }

    /// Turns samples of the goal, taken at `times`, into the blend's positions, and a body's rotations.
    pub fn blended(&self, mut samples: Vec<ReferenceSample>, times: SampleTimes) -> Vec<ReferenceSample> {
        let way = &self.blend.way;
        for (sample, seconds) in samples.iter_mut().zip(times.iter()) {
            let time = self.clock + seconds;
            let position =
                if self.is_waiting { way.position(time) } else { way.position_for(time, sample.position.as_vec3()) };
            sample.position = DVec3::from(position);
            sample.rotation =
                self.body_rotation(time, sample.rotation.as_quat()).map_or(sample.rotation, |own| own.as_dquat());
        }
        samples
    }
}
