//! A departure under way, and how it carries on across a change of its reference.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::math::{DVec3, DVec4};
use bevy::prelude::*;

use super::bridge::Bridge;
use super::horizon::{PLAN_STEP, SampleTimes};
use super::plan::Plan;
use super::route::RouteRequest;
use super::rules::AvoidanceRules;
use super::turn::{AddedTurn, SwerveFacing, TURN_LEAD};
use crate::math::{cubic_jet, hermite, shortest_turn};
use crate::optimize::{Reference, ReferenceSample};
use crate::runtime::shared::MotionTrack;

/// An offset that there has been no time to plan for fades over this many seconds.
const FADE_SECONDS: f64 = 2.0;

/// A follower that goes slower than this many scales a second turns ever less for a swerve. It then steps aside.
const SLOW_SCALES: f64 = 2.0;

/// Under this tempo it is waiting. Its patience comes back `FORGIVING_RATE` times as fast as it ran out.
const WAITING_TEMPO: f64 = 0.8;
const FORGIVING_RATE: f64 = 2.0;

/// Those of followers, and those of leaves. A flight holds its own. They are in order, since each plans round the others.
#[derive(Resource, Default)]
pub(crate) struct Departures {
    pub(super) of_followers: BTreeMap<Entity, Departure>,
    pub(super) of_leaves: BTreeMap<Entity, Departure>,
}

/// What a departure comes to in one frame.
pub(super) struct DepartedFrame {
    pub offset: DVec3,
    /// The seconds of the reference to play.
    pub played: f64,
}

/// Its entity is shown at its *base*, plus the bridge, plus the plan. The base with the bridge is its *guide*.
pub(super) struct Departure {
    pub rules: Arc<AvoidanceRules>,
    pub plan: Plan,
    pub bridge: Option<Bridge>,
    pub turn: AddedTurn,
    /// The seconds by which it is behind its timing, and is to make up. It is negative if it is ahead.
    pub delay: f64,
    /// Of a dolly's target, or of the goal of a leave or a flight.
    pub goal: MotionTrack,
    pub routing: Routing,
    pub memory: PlanMemory,
    pub follower: FollowerMemory,
}

/// The search for a bridge.
#[derive(Default)]
pub(super) struct Routing {
    pub request: Option<RouteRequest>,
    /// The seconds until another route may be asked for.
    pub pause: f64,
    /// The seconds that the next should take, if the last was too fast.
    pub seconds: f64,
}

/// What one plan leaves for the next.
#[derive(Clone, Default)]
pub(super) struct PlanMemory {
    /// The base from when the plan was made.
    pub base: Option<Reference>,
    /// The size of a small swerve.
    pub scale: f64,
    pub plans_made: u32,
    /// About the seconds for which it has been held up.
    pub waited: f64,
    /// Whether the game has been told that it is blocked.
    pub is_blocked: bool,
    /// Whether the plan loses sight of the subject.
    pub loses_view: bool,
    /// The seconds for which it is still to hold a place from which it sees its subject.
    pub view_hold: f64,
}

/// What only a follower's departure needs.
#[derive(Default)]
pub(super) struct FollowerMemory {
    pub facing: SwerveFacing,
    /// Whether it has missed its turn to plan.
    pub is_overdue: bool,
    /// Whether it has been shown off its path.
    pub is_shown: bool,
    /// The seconds for which it is still to keep its turn, if it has finished.
    pub turn_hold: f64,
    /// Its signed pace when it last had no bridge.
    pub pace: f64,
    /// The seconds that it plays in this frame, if that takes it across a cut. Its plan then starts at the frame's end.
    pub cutting: Option<f64>,
}

impl Departure {
    pub fn new(rules: Arc<AvoidanceRules>) -> Self {
        let (plan, turn, goal) = default();
        let (routing, memory, follower) = default();
        Self { rules, plan, bridge: None, turn, delay: 0.0, goal, routing, memory, follower }
    }

    /// Whether it moves its entity, a turn aside.
    pub fn is_off_course(&self) -> bool {
        !self.plan.is_zero() || self.bridge.is_some()
    }

    fn bridged(&self, seconds: f64) -> [DVec3; 2] {
        self.bridge.as_ref().map_or([DVec3::ZERO; 2], |bridge| bridge.after(seconds))
    }

    /// For a base at the times of a reference, or the first few of them.
    pub fn guide(&self, base: &[ReferenceSample]) -> Reference {
        let bridged = |(sample, time): (&ReferenceSample, f64)| ReferenceSample {
            position: sample.position + self.bridged(time)[0],
            ..*sample
        };
        Reference::new(
            SampleTimes::PLAN.interval,
            base.iter().zip(SampleTimes::REFERENCE.iter()).map(bridged).collect(),
        )
    }

    /// Where it will be in this many seconds, given its base from now on.
    pub fn sample_after(&self, base: &Reference, seconds: f64) -> ReferenceSample {
        let (played, [planned, _]) = (self.plan.played_in(seconds), self.plan.after(seconds));
        let sample = base.at(played);
        ReferenceSample { position: sample.position + self.bridged(played)[0] + planned.truncate(), ..sample }
    }

    /// Takes the difference between two guides into the plan, so that it still goes where it was going.
    ///
    /// With guides that are too short for that, it keeps its position and velocity, and then fades onto the new one.
    pub fn change_guide(&mut self, old: &Reference, new: &Reference) {
        let mut spline = self.plan.remaining();
        let [value, rate, bend, _] = spline.jet(0.0);
        let [from, to] = [old, new].map(|guide| guide.samples[0]);
        let value = value + (from.position - to.position).extend(0.0);
        let rate = rate + ((from.velocity - to.velocity) * (1.0 - rate.w)).extend(0.0);
        if !(value + rate).is_finite() {
            return;
        }

        let is_whole = old.samples.len() >= SampleTimes::PLAN.count;
        let fade = hermite(value, rate * FADE_SECONDS, DVec4::ZERO, DVec4::ZERO);
        for index in 0..spline.controls.len() {
            let (time, control) = (spline.time_of(index), &mut spline.controls[index]);
            *control = if is_whole {
                *control + (old.at(time - control.w).position - new.at(time - control.w).position).extend(0.0)
            } else {
                cubic_jet(fade, (time / FADE_SECONDS).min(1.0))[0]
            };
        }

        spline.set_start([value, rate, bend]);
        self.memory.base = None;
        self.plan = Plan::new(spline, (!is_whole).then_some(FADE_SECONDS + 2.0 * PLAN_STEP));
    }

    /// Has its plan fade, for want of new ones.
    #[cfg(feature = "camera")]
    pub fn fade_out(&mut self) {
        if !self.plan.ends_by_itself() {
            let still = Reference::new(SampleTimes::START.interval, vec![default(); SampleTimes::START.count]);
            self.change_guide(&still, &still);
        }
    }

    /// Goes over to another bridge, or to none, with no jump. `base` needs only its first samples.
    pub fn change_bridge(&mut self, bridge: Option<Bridge>, base: &[ReferenceSample]) {
        let start = &base[..SampleTimes::START.count];
        let old = self.guide(start);
        self.bridge = bridge;
        self.change_guide(&old, &self.guide(start));
    }

    /// Takes the difference between the rotations of two bases into the turn.
    pub fn change_rotation(&mut self, old: &[ReferenceSample], new: &[ReferenceSample]) {
        let rate = |base: &[ReferenceSample]| {
            let is_smooth = base[0].shot == base[1].shot;
            shortest_turn(base[0].rotation, base[1].rotation) * f64::from(is_smooth) / SampleTimes::PLAN.interval
        };
        self.turn.absorb([old[0].rotation, new[0].rotation], [rate(old), rate(new)]);
    }

    /// Plays a frame.
    pub fn advance(&mut self, seconds: f64) -> DepartedFrame {
        let played = self.plan.played_in(seconds);
        self.delay = if self.plan.advance(seconds) { 0.0 } else { self.delay + seconds - played };
        self.bridge.iter_mut().for_each(|bridge| bridge.clock += played);
        self.bridge.take_if(|bridge| bridge.remaining() <= 0.0);

        let waiting = if played < WAITING_TEMPO * seconds { seconds - played } else { -FORGIVING_RATE * played };
        self.memory.waited = (self.memory.waited + waiting).max(0.0);
        self.memory.view_hold -= seconds;
        self.follower.turn_hold -= seconds;
        self.routing.pause -= seconds;
        self.routing.request.iter_mut().for_each(|request| request.age += seconds);

        DepartedFrame { offset: self.plan.after(0.0)[0].truncate() + self.bridged(0.0)[0], played }
    }

    /// The turn that makes it face where it is about to go.
    pub fn swerve_turn(&self) -> DVec3 {
        let Some(base) = self.memory.base.as_ref().filter(|_| self.is_off_course()) else { return DVec3::ZERO };
        let [value, rate] = self.plan.after(TURN_LEAD);
        let swerve = rate.truncate() + self.bridged(TURN_LEAD)[1] * (1.0 - rate.w);
        self.follower.facing.goal(base.at(self.plan.age - value.w).velocity, swerve, SLOW_SCALES * self.memory.scale)
    }
}
