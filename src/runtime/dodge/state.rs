//! A departure under way, and how it carries on across a change of its reference.

use std::sync::Arc;

use bevy::math::{DQuat, DVec3, DVec4};
use bevy::prelude::*;

use super::horizon::{PLAN_STEP, SampleTimes};
use super::plan::Plan;
use super::rules::AvoidanceRules;
use super::search::DodgeSearch;
use super::turn::{AddedTurn, SwerveFacing, TURN_LEAD};
use crate::crowd::Sidestep;
use crate::math::{cubic_jet, hermite, shortest_turn};
use crate::optimize::{Reference, ReferenceSample};
use crate::runtime::shared::{MotionTrack, Planner, Planning};

/// An offset that there has been no time to plan for fades out over this many seconds.
const FADE_SECONDS: f64 = 2.0;

/// Below this many scales a second, a follower turns less and less into a swerve, and sidesteps instead.
const SLOW_SCALES: f64 = 2.0;

/// Below this tempo a mover counts as waiting. Above it, `PlanMemory::waited` falls by `FORGIVING_RATE` for each second
/// played.
const WAITING_TEMPO: f64 = 0.8;
const FORGIVING_RATE: f64 = 2.0;

/// Two bodies that have each been held up for this many seconds are waiting for each other.
const DEADLOCK_SECONDS: f64 = 0.75;

/// A body that is under this tempo after so many seconds of waiting has stalled. A plan cannot turn it to fit again.
const STALLED_TEMPO: f64 = 0.2;
const STALL_SECONDS: f64 = 1.5;

/// A mover's offset from its reference, and its lag behind that.
pub(crate) struct Departure {
    pub rules: Arc<AvoidanceRules>,
    pub plan: Plan,
    /// What its crowd adds to the plan.
    pub sidestep: Sidestep,
    /// Counts the changes of reference, across which the crowd must measure no velocity.
    pub restarts: u8,
    pub turn: AddedTurn,
    /// The seconds by which the mover is behind its timing and must catch up. Negative if it is ahead.
    pub delay: f64,
    /// The seconds until its next plan is due.
    pub until_plan: f64,
    /// The motion track of a dolly's target, or of the goal of a leave or a flight.
    pub goal: MotionTrack,
    pub memory: PlanMemory,
    pub facing: SwerveFacing,
    /// The seconds for which a finished follower still holds its added turn.
    pub turn_hold: f64,
    /// The search for a better way, if it did not fit into the frame of its plan.
    pub search: Option<DodgeSearch>,
}

/// What one plan leaves for the next.
#[derive(Clone, Default)]
pub(crate) struct PlanMemory {
    /// The reference motion that the plan was made for.
    pub base: Option<Reference>,
    /// The size of a small swerve.
    pub scale: f64,
    pub plans_made: u32,
    /// Roughly the seconds for which the mover has been held up.
    pub waited: f64,
    /// A flying body leaves the whole dodge to one that has less of this.
    pub precedence: u32,
    /// Whether `FollowerBlocked` has been triggered for the current blockage.
    pub is_blocked: bool,
    /// Whether the plan loses sight of the subject.
    pub loses_view: bool,
    /// The seconds for which a camera still holds a place from which it sees its subject.
    pub view_hold: f64,
    /// The seconds from the last plan to its reference's first conflict, or else the length of a plan.
    pub until_conflict: f64,
}

/// Makes a `Reference` from samples at `SampleTimes::REFERENCE`, or at the first few of those times.
pub(crate) fn reference_of(base: &[ReferenceSample]) -> Reference {
    Reference::new(SampleTimes::PLAN.interval, base.to_vec())
}

/// The value of an offset with an initial rate, `seconds` into its fade to zero.
fn faded([value, rate]: [DVec4; 2], seconds: f64) -> DVec4 {
    cubic_jet(hermite(value, rate * FADE_SECONDS, DVec4::ZERO, DVec4::ZERO), (seconds / FADE_SECONDS).min(1.0))[0]
}

impl Departure {
    pub fn new(rules: Arc<AvoidanceRules>) -> Self {
        let (plan, turn, goal, memory, facing) = default();
        Self {
            rules,
            plan,
            turn,
            delay: 0.0,
            until_plan: 0.0,
            goal,
            memory,
            facing,
            turn_hold: 0.0,
            search: None,
            sidestep: default(),
            restarts: 0,
        }
    }

    /// Drops the offset, for a new reference that starts where the mover is shown or has just been cut to.
    pub fn start_over(&mut self) {
        (self.plan, self.memory.base, self.until_plan, self.search, self.sidestep) = default();
        self.restarts = self.restarts.wrapping_add(1);
    }

    /// Whether a flying body has waited in vain, and so takes a new route from where it is. `blocker` is the rig in its way.
    ///
    /// Of two bodies that wait for each other, the first to ask takes precedence. Its plan then goes through the other, which
    /// sees that and backs off. This is the prioritised planning of Erdmann and Lozano-Pérez (1987).
    pub fn must_reroute_body(&mut self, blocker: Option<&Self>, is_searching: bool) -> bool {
        if is_searching {
            self.memory.waited = 0.0;
        }
        let Some(blocker) = blocker.filter(|own| own.rules.is_of_flying_body()) else {
            let [_, rate] = self.plan.after(0.0);
            return self.memory.waited > STALL_SECONDS && 1.0 - rate.w < STALLED_TEMPO;
        };
        let is_deadlock = self.memory.waited.min(blocker.memory.waited) > DEADLOCK_SECONDS;
        if is_deadlock {
            (self.memory.precedence, self.memory.waited) = (blocker.memory.precedence + 1, 0.0);
        }
        is_deadlock
    }

    /// Whether the departure has an offset or a lag. An added turn does not count.
    pub fn is_off_course(&self) -> bool {
        !self.plan.is_zero() || !self.sidestep.is_zero()
    }

    pub fn offset(&self) -> DVec3 {
        self.plan.after(0.0)[0].truncate() + self.sidestep.offset.as_dvec3()
    }

    /// Rotates the departure into the axes of a new reference frame.
    pub fn turn_axes(&mut self, rotation: DQuat) {
        self.plan.turn(rotation);
        (self.search, self.sidestep) = (None, self.sidestep.turned(rotation.as_quat()));
        (self.turn, self.goal, self.memory.base) = (self.turn.turned(rotation), default(), None);
    }

    /// Where the mover will be in this many seconds, given its reference motion from now on.
    pub fn sample_after(&self, base: &Reference, seconds: f64) -> ReferenceSample {
        let (sample, [planned, _]) = (base.at(self.plan.played_in(seconds)), self.plan.after(seconds));
        ReferenceSample { position: sample.position + planned.truncate(), ..sample }
    }

    /// Adds the guard's correction to the sidestep or the plan, so that it continues from where the mover really is.
    pub fn push(&mut self, offset: DVec3, velocity: DVec3) {
        if !self.sidestep.is_zero() {
            self.sidestep.offset += offset.as_vec3a();
            self.sidestep.drift += velocity.as_vec3a();
            return;
        }
        let (mut spline, pushed) = (self.plan.remaining(), [offset, velocity].map(|part| part.extend(0.0)));
        let [value, rate, bend, _] = spline.jet(0.0);
        for index in 0..spline.controls.len() {
            let time = spline.time_of(index);
            spline.controls[index] += faded(pushed, time);
        }
        spline.set_start([value + pushed[0], rate + pushed[1], bend]);

        self.plan = Plan::new(spline, self.plan.ends_by_itself().then_some(FADE_SECONDS + 2.0 * PLAN_STEP));
    }

    /// Hands any sidestep to the plan, where it fades out, for a mover that is no longer in the crowd.
    pub fn leave_crowd(&mut self) {
        let sidestep = std::mem::take(&mut self.sidestep);
        if !sidestep.is_zero() {
            self.push(sidestep.offset.as_dvec3(), sidestep.drift.as_dvec3());
        }
    }

    /// Adds the difference between two references to the plan, so that the mover still goes where it was going.
    ///
    /// If the references are too short for that, the mover keeps its position and velocity, and fades onto the new one.
    pub fn change_base(&mut self, old: &[ReferenceSample], new: &[ReferenceSample]) {
        let (old, new) = (&reference_of(old), &reference_of(new));
        let mut spline = self.plan.remaining();
        let [value, rate, bend, _] = spline.jet(0.0);
        let [from, to] = [old, new].map(|base| base.samples[0]);
        let value = value + (from.position - to.position).extend(0.0);
        let rate = rate + ((from.velocity - to.velocity) * (1.0 - rate.w)).extend(0.0);
        if !(value + rate).is_finite() {
            return;
        }

        let is_whole = old.samples.len() >= SampleTimes::PLAN.count;
        for index in 0..spline.controls.len() {
            let (time, control) = (spline.time_of(index), &mut spline.controls[index]);
            *control = if is_whole {
                *control + (old.at(time - control.w).position - new.at(time - control.w).position).extend(0.0)
            } else {
                faded([value, rate], time)
            };
        }

        spline.set_start([value, rate, bend]);
        (self.memory.base, self.search) = (None, None);
        self.plan = Plan::new(spline, (!is_whole).then_some(FADE_SECONDS + 2.0 * PLAN_STEP));
    }

    /// Fades the plan to zero, for when no more plans will be made.
    #[cfg(feature = "camera")]
    pub fn fade_out(&mut self) {
        if !self.plan.ends_by_itself() {
            let still = [ReferenceSample::default(); SampleTimes::START.count];
            self.change_base(&still, &still);
        }
    }

    /// Adds the difference between the rotations of two references to the turn, so that the mover does not snap round.
    pub fn change_rotation(&mut self, old: &[ReferenceSample], new: &[ReferenceSample]) {
        let rate = |base: &[ReferenceSample]| {
            let is_smooth = base[0].shot == base[1].shot;
            shortest_turn(base[0].rotation, base[1].rotation) * f64::from(is_smooth) / SampleTimes::PLAN.interval
        };
        self.turn.absorb([old[0].rotation, new[0].rotation], [rate(old), rate(new)]);
    }

    /// Plays a frame, and returns the seconds of the reference to play in it.
    pub fn advance(&mut self, seconds: f64) -> f64 {
        // A mover that its crowd holds up still plans as often as ever.
        self.until_plan -= seconds;
        let seconds = seconds * f64::from(self.sidestep.tempo());
        let played = self.plan.played_in(seconds);
        self.delay = if self.plan.advance(seconds) { 0.0 } else { self.delay + seconds - played };

        let waiting = if played < WAITING_TEMPO * seconds { seconds - played } else { -FORGIVING_RATE * played };
        self.memory.waited = (self.memory.waited + waiting).max(0.0);
        self.memory.view_hold -= seconds;
        self.turn_hold -= seconds;
        self.search.iter_mut().for_each(|search| search.age += seconds);
        played
    }

    /// Gives an unfinished search what is left of the budget. Once it ends, a plan is due, which takes up its result.
    pub fn go_on_searching(&mut self, planner: &Planner) {
        let kind = Planning::Dodges;
        if let Some(search) = self.search.as_mut().filter(|search| !search.has_ended() && planner.has_time_for(kind)) {
            planner.spend(kind, || search.run_until(planner.slice_end()));
            if search.has_ended() {
                self.until_plan = self.until_plan.min(0.0);
            }
        }
    }

    /// Whether a plan is due in a frame of so many seconds.
    pub fn is_due(&self, seconds: f64) -> bool {
        self.until_plan <= 0.5 * seconds
    }

    /// The turn that makes the mover face where it is about to go. In a blend, `blend` is the source's velocity and
    /// then the blend's. `in_crowd` is the velocity of a crowd member's reference.
    pub fn swerve_turn(&self, blend: Option<[DVec3; 2]>, in_crowd: Option<DVec3>) -> DVec3 {
        let [value, rate] = self.plan.after(TURN_LEAD);
        let of_base = || {
            [self.memory.base.as_ref().filter(|_| !self.plan.is_zero())?.at(self.plan.age - value.w).velocity; 2].into()
        };
        let in_crowd = in_crowd.filter(|_| !self.sidestep.is_zero());
        let Some([own, blended]) = blend.or_else(of_base).or(in_crowd.map(|own| [own; 2])) else { return DVec3::ZERO };
        let swerve = blended - own + rate.truncate() + self.sidestep.drift.as_dvec3();
        self.facing.goal(own, swerve, SLOW_SCALES * self.memory.scale.max(self.rules.radius()))
    }
}
