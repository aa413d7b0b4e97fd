//! Moves a body towards a pose, along whatever it meets.

use bevy::math::DVec3;
use nalgebra::{Matrix6, Vector6};

use super::way::BodyTwist;
use crate::geometry::{BodyContact, BodyInScene, SlackRange};
use crate::math::RigidMotion;

/// The most that a point of the body moves in a step near obstacles, in outer radii. Contacts are looked for that far,
/// and are taken to be flat for that long.
const STEP: f64 = 0.3;

/// The slack that a step tries to keep, in outer radii. It takes up the error of taking contacts to be flat.
const MARGIN: f64 = 0.025;

/// A body with less tries for twice what it has, and so much more. So the margin shrinks to suit a tight gap.
const LEAST_MARGIN: f64 = 3e-3;

/// A body is pulled as if its goal were at most this many steps away. A harder pull slides faster along a wall that it
/// meets nearly head on.
const PULL: f64 = 3.0;

/// The share of the margin by which a contact yields to the whole pull.
const YIELD: f64 = 0.3;

/// The most changes of the set of contacts that press, in finding one step. A rough step is as good as an exact one.
const MAX_ROUNDS: u32 = 8;

/// A step that loses the clearance is tried at these shares of its length.
const STEP_SHARES: [f64; 3] = [1.0, 0.5, 0.15];

/// A slide ends when a step would bring it nearer to its goal by under this share of a whole step. With three times
/// that, a long body stops short of turning into a hatch.
const LEAST_GAIN: f64 = 0.04;

/// The most pushes that bring a body out of an overlap.
const PUSHES: u32 = 6;

/// The work of looking round a pose, besides the distances that are measured there.
const WORK_OF_A_POSE: usize = 5;

/// The poses that a body may take.
#[derive(Clone, Copy)]
pub(crate) struct PoseSpace<'a> {
    pub body: BodyInScene<'a>,
    pub up: DVec3,
    /// The body stays in the plane across this, and turns only about it.
    pub plane_normal: Option<DVec3>,
}

impl PoseSpace<'_> {
    pub(super) fn radius(&self) -> f64 {
        self.body.hull.outer_radius
    }

    /// The part of a move that is allowed.
    pub(super) fn allowed(&self, twist: BodyTwist) -> BodyTwist {
        self.plane_normal.map_or(twist, |normal| BodyTwist {
            shift: twist.shift.reject_from_normalized(normal),
            swing: twist.swing.project_onto_normalized(normal),
        })
    }
}

/// A body at a pose, with its contacts there.
pub(super) struct Slider<'a> {
    pub space: PoseSpace<'a>,
    pub pose: RigidMotion,
    pub contacts: Vec<BodyContact>,
    spare: Vec<BodyContact>,
    /// So far, in distances between convex solids. A million take about two seconds.
    pub work: usize,
    /// What the body meets may shift it and turn it about the vertical, but not tilt it.
    pub stays_upright: bool,
}

impl<'a> Slider<'a> {
    pub fn new(space: PoseSpace<'a>) -> Self {
        let pose = RigidMotion { translation: DVec3::NAN, ..RigidMotion::IDENTITY };
        Self { space, pose, contacts: Vec::new(), spare: Vec::new(), work: 0, stays_upright: true }
    }

    /// Puts the body at a pose that is known to be clear.
    pub fn put_at(&mut self, pose: RigidMotion) {
        if pose != self.pose {
            self.try_pose(pose, f64::MIN, 0.0);
        }
    }

    /// Puts it at a pose, if it has more than the `least` slack there.
    fn try_pose(&mut self, pose: RigidMotion, least: f64, finest_cluster: f64) -> bool {
        let radius = self.space.radius();
        let range = SlackRange { least, close: 2.0 * MARGIN * radius, reach: STEP * radius, finest_cluster };
        self.work += WORK_OF_A_POSE;
        let is_clear = self.space.body.find_contacts(pose, range, (&mut self.spare, &mut self.work)).is_ok();
        if is_clear {
            std::mem::swap(&mut self.contacts, &mut self.spare);
            self.pose = pose;
        }
        is_clear
    }

    fn least_slack(&self) -> f64 {
        self.contacts.iter().fold(f64::MAX, |least, contact| contact.slack.min(least))
    }

    /// Puts the body at a pose, and pushes it out of what it overlaps there. Unless it `may_shift`, it turns about its
    /// origin. Returns whether it ends clear.
    pub fn push_clear(&mut self, mut pose: RigidMotion, may_shift: bool) -> bool {
        let (body, radius) = (self.space.body, self.space.radius());
        for _ in 0..PUSHES {
            // Each triangle of a deep overlap would point another way out, so small clusters of them stay whole.
            if !self.try_pose(pose, -body.clearance - STEP * radius, STEP * radius) {
                break;
            } else if self.least_slack() > 0.0 {
                return true;
            }

            let to_pivot = (!may_shift).then(|| pose.rotation * body.hull.pivot);
            let margin = (LEAST_MARGIN * radius - self.least_slack()).min(MARGIN * radius);
            pose =
                self.yielding(BodyTwist::default(), margin, to_pivot).shortened(STEP * radius).applied_to(pose, radius);
            pose.translation += to_pivot.map_or(DVec3::ZERO, |before| pose.rotation * body.hull.pivot - before);
        }
        false
    }

    fn push_of(&self, contact: &BodyContact) -> BodyTwist {
        BodyTwist::of_push(contact.normal, contact.lever_arm, self.space.radius())
    }

    /// The move nearest to `wish` after which the contacts keep about this margin, by Newton's method for stiff springs.
    ///
    /// If `to_pivot` is given, they only turn the body, about a point that its pivot is so far from.
    fn yielding(&self, wish: BodyTwist, margin: f64, to_pivot: Option<DVec3>) -> BodyTwist {
        let (space, radius) = (self.space, self.space.radius());
        let spring = |contact: &BodyContact| {
            let about = |arm: DVec3| BodyTwist::of_push(contact.normal, contact.lever_arm + arm, radius).swing;
            let mut push =
                to_pivot.map_or(self.push_of(contact), |arm| BodyTwist { shift: DVec3::ZERO, swing: about(arm) });
            if self.stays_upright && space.plane_normal.is_none() {
                push.swing = push.swing.project_onto_normalized(space.up);
            }
            (Vector6::from(space.allowed(push)), margin - contact.slack - self.push_of(contact).dot(wish), false)
        };
        let (mut springs, mut step) = (Vec::from_iter(self.contacts.iter().map(spring)), Vector6::zeros());

        let compliance = YIELD * margin / (PULL * STEP * radius);
        for _ in 0..MAX_ROUNDS {
            let mut has_changed = false;
            for (push, needed, is_pressed) in &mut springs {
                let presses = push.dot(&step) < *needed;
                has_changed |= presses != std::mem::replace(is_pressed, presses);
            }
            if !has_changed {
                break;
            }

            let (mut matrix, mut force) = (Matrix6::identity() * compliance, Vector6::zeros());
            for (push, needed, _) in springs.iter().filter(|(.., is_pressed)| *is_pressed) {
                (matrix, force) = (matrix + push * push.transpose(), force + push * *needed);
            }
            step = matrix.cholesky().map_or(step, |factor| factor.solve(&force));
        }
        wish.plus(step.into())
    }

    /// How far any point of the body may move in one step, if it wants to go `travel`.
    fn reach(&self, travel: f64) -> f64 {
        let least = STEP * self.space.radius();
        let is_in_the_open = self.contacts.is_empty() && travel > least;
        if is_in_the_open { self.space.body.room_at(self.pose.translation, travel).max(least) } else { least }
    }

    /// Takes one step towards a goal, unless that gains next to nothing.
    pub fn step_towards(&mut self, goal: RigidMotion) -> bool {
        let (from, radius, slack) = (self.pose, self.space.radius(), self.least_slack());
        let wish = BodyTwist::between(from, goal, radius);
        let (reach, margin) =
            (self.reach(wish.travel()), (2.0 * slack.max(0.0) + LEAST_MARGIN * radius).min(MARGIN * radius));
        let step = self.yielding(wish.shortened(PULL * reach), margin, None).shortened(reach);

        let gain = wish.length() - wish.plus(step.scaled(-1.0)).length();
        let mut poses = STEP_SHARES.into_iter().map(|share| step.scaled(share).applied_to(from, radius));
        gain > LEAST_GAIN * STEP * radius && poses.any(|pose| self.try_pose(pose, slack.min(0.0), 0.0))
    }

    /// Whether the body is within a step of a pose that is clear, and can go straight there.
    fn can_join(&self, other: RigidMotion) -> bool {
        let step = BodyTwist::between(self.pose, other, self.space.radius());
        let keeps_clear = |contact: &BodyContact| {
            contact.slack + self.push_of(contact).dot(step) > -0.5 * MARGIN * self.space.radius()
        };
        step.travel() <= self.reach(step.travel()) && self.contacts.iter().all(keeps_clear)
    }

    /// Slides towards a pose that is clear, and adds each pose on the way to `passed`. Returns whether it can then join that.
    pub fn slide_to(&mut self, goal: RigidMotion, max_steps: usize, passed: &mut Vec<RigidMotion>) -> bool {
        for _ in 0..max_steps {
            if self.can_join(goal) {
                return true;
            } else if !self.step_towards(goal) {
                break;
            }
            passed.push(self.pose);
        }
        false
    }
}
