//! One frame of a follow camera: it takes the player's input, plans if that is due, and guards the step.

use bevy::math::{DMat3, DVec2, DVec3, dvec3};

use super::aim::{AimInput, AimSwing, MAX_TURN_RATE};
use super::input::ArmInput;
use super::orbit::Orbit;
use super::pace::{ArmPace, BRISK};
use super::plan::{ArmPlan, ArmProblem, FIXED, NormalEquations, Outlook, POINTS, PlaneBounds};
use super::room::{ArmLine, LengthGoal};
use super::sight::{Gaps, SightWalk};
use super::subject::SubjectMotion;
use super::vicinity::{MovingWall, Vicinity, VicinityAt};
use crate::math::{RigidMotion, closed_share};
use crate::transition::{LEAST_CLEARANCE, NeededRoom, Walls};

/// The seconds between a plan's control points, and between plans.
const INTERVAL: f64 = 0.077;
const REPLAN_SECONDS: f64 = 1.0 / 30.0;

/// The limit on the camera's acceleration, in arms a second squared. It is 30 m/s² for an arm of 3 m.
const MAX_ACCELERATION: f64 = 10.0;

/// When the player starts or stops turning, the camera's place takes this share of the change gradually. With none, a stick
/// that is pushed over jolts a 3 m arm by 60 m/s². The rotation always takes it all at once.
const GIVE: f64 = 0.8;

/// A change of the player's rate of turn, in radians a second, that is planned for at once.
const NOTICED_RATE: f64 = 0.3;

/// The time constant with which the player's turn is forecast to die away.
const TURN_SECONDS: f64 = 1.6;

/// In clearances: the gap that a plan keeps from walls, that from the subject's centre, and the shortest arm that it heads for.
const MARGIN: f64 = 1.3;
const SUBJECT_GAP: f64 = 1.6;
const SHORTEST: f64 = 5.7;

/// Walls and shadows are looked for within this share of the arm.
const RANGE: f64 = 0.25;

/// Halvings of a search for the last place from which the subject is in sight.
const HALVINGS: usize = 5;

/// A follow camera's state.
pub(crate) struct Arm {
    subject: SubjectMotion,
    orbit: Orbit,
    /// The player's rate of turn, as far as it is no more than brisk.
    turn_rate: DVec2,
    /// From the pivot to the camera in the player's axes, and how fast that changes.
    state: [DVec3; 2],
    plan: ArmPlan,
    until_plan: f64,
    length_goal: LengthGoal,
    pace: ArmPace,
    swing: AimSwing,
    /// The last place of the subject's head that the camera can see.
    seen: DVec3,
    system: NormalEquations,
    pub pose: RigidMotion,
    /// The seconds for which the subject has been hidden.
    pub hidden: f64,
}

impl Arm {
    /// Starts where there is room, beside a subject that has this velocity.
    pub fn new(input: &ArmInput, velocity: DVec3, scene: &Vicinity) -> Self {
        let (head, rotation) = (input.head(scene), input.orbit.rotation(DVec2::ZERO));
        let at = Outlook { head, pivot: input.subject, rotation: DMat3::from_quat(rotation) };
        let margin = MARGIN * input.clearance();
        let line = ArmLine::measure(&at, input.orbit.arm, scene.now(), margin, ArmPace::AT_REST.caution);

        let radius = (scene.still.room_at(head, margin) - LEAST_CLEARANCE).max(0.0);
        let hits = scene.now().walls().filter_map(|wall| wall.cast(head, line.direction, radius, line.length));
        let length = hits.fold(line.room.max(SHORTEST * input.near()), |least, hit| least.min(hit.distance));
        let pose = RigidMotion { translation: head + line.direction * length.min(line.length), rotation };
        Self::resume(input, [velocity; 2], pose, scene)
    }

    /// Carries on from a pose. The velocities are the subject's, and then the camera's.
    pub fn resume(input: &ArmInput, velocities: [DVec3; 2], pose: RigidMotion, scene: &Vicinity) -> Self {
        let (orbit, subject) =
            (input.orbit, SubjectMotion::new([input.subject, input.head(scene)], velocities[0], input.length()));
        let state = [pose.translation - subject.pivot.position, velocities[1] - velocities[0]];
        let state = state.map(|vector| orbit.rotation(DVec2::ZERO).inverse() * vector);
        Self {
            subject,
            orbit,
            turn_rate: DVec2::ZERO,
            state,
            plan: ArmPlan { points: [state[0]; POINTS], interval: INTERVAL, age: 0.0 },
            until_plan: 0.0,
            length_goal: LengthGoal::default(),
            pace: ArmPace::AT_REST,
            swing: AimSwing::of(pose.rotation, &orbit),
            seen: subject.head,
            system: NormalEquations::default(),
            pose,
            hidden: 0.0,
        }
    }

    /// The level part of the subject's velocity.
    pub fn subject_velocity(&self) -> DVec3 {
        self.subject.velocity
    }

    fn velocity(&self) -> DVec3 {
        self.subject.pivot.velocity + self.orbit.rotation(DVec2::ZERO) * self.state[1]
    }

    /// The seconds that a plan looks ahead.
    pub fn horizon(&self) -> f64 {
        self.plan.time_of(POINTS - 1)
    }

    /// Plays a frame. `moving_at` foretells the obstacles that move, so many seconds from now.
    pub fn step(&mut self, input: &ArmInput, scene: &Vicinity, moving_at: impl FnMut(f64) -> Vec<MovingWall>) {
        let seconds = self.pace.seconds_to_play(input, scene.moving.is_empty() && self.hidden == 0.0);
        if seconds == 0.0 {
            return;
        }
        let (input, before) = (&ArmInput { seconds, ..*input }, self.subject);
        self.subject.observe([input.subject, input.head(scene)], scene.now(), input.length(), seconds);
        self.zoom(input, scene.now());
        let turned = self.turn(input, scene.now());
        let speed = self.subject.pivot.velocity.length() / input.scale();
        self.pace.judge(speed, [self.subject.turn_rate, turned.length() / seconds], seconds);

        self.length_goal.advance(seconds * self.pace.tempo);
        if self.until_plan <= 0.5 * seconds * self.pace.tempo {
            self.look_for_subject(before.head, scene.now());
            self.replan(input, &before, scene, moving_at);
            self.until_plan = REPLAN_SECONDS;
        }
        self.until_plan -= seconds * self.pace.tempo;
        self.hidden = if self.hidden > 0.0 { self.hidden + seconds } else { 0.0 };
        self.state = self.plan.play(self.state, seconds);

        let eye = self.guard(input, scene);
        let aim = AimInput {
            orbit: self.orbit,
            sight: eye - input.subject,
            second_sight: input.second.map(|second| eye - second),
            half_view: input.half_view,
            near: input.clearance(),
            turned,
            max_turn: (MAX_TURN_RATE * self.pace.tempo * seconds).max(turned.length()),
        };
        self.pose = RigidMotion { translation: eye, rotation: self.swing.follow(&aim) };
    }

    fn outlook(&self) -> Outlook {
        let rotation = DMat3::from_quat(self.orbit.rotation(DVec2::ZERO));
        Outlook { head: self.subject.head, pivot: self.subject.pivot.position, rotation }
    }

    /// Takes a change of the player's distance at once, as far as there is room.
    fn zoom(&mut self, input: &ArmInput, scene: VicinityAt) {
        let (old, new, length) = (self.orbit.arm.z, input.orbit.arm.z, self.state[0].z);
        if new == old {
            return;
        }
        let (at, margin) = (self.outlook(), MARGIN * input.clearance());
        let wanted = if new < old { length.min(new + (length - old).max(0.0)) } else { length + new - old };
        let line = at.eye_of(self.state[0].with_z(wanted)) - at.head;
        let hit = line.try_normalize().and_then(|direction| scene.blocker(at.head, direction, line.length() + margin));
        let lacking = hit.map_or(0.0, |hit| line.length() + margin - hit.distance);

        let change = (wanted - lacking).max(wanted.min(length)) - length;
        self.plan.points.iter_mut().chain(&mut self.state[..1]).for_each(|arm| arm.z += change);
        self.until_plan = 0.0;
    }

    /// Takes the player's turn in this frame, and returns it.
    fn turn(&mut self, input: &ArmInput, scene: VicinityAt) -> DVec2 {
        let last = std::mem::replace(&mut self.orbit, input.orbit);
        let turned = last.turn_to_angles(input.orbit.angles);
        let rate = (turned / input.seconds).clamp_length_max(BRISK);
        let change = rate - std::mem::replace(&mut self.turn_rate, rate);
        let (sine, cosine) = input.orbit.angles.y.sin_cos();
        self.state[1] -= GIVE * dvec3(-change.y, change.x * cosine, change.x * sine).cross(self.state[0]);
        if change.length() > NOTICED_RATE {
            self.until_plan = 0.0;
        }

        // No plan can foresee a flick of the mouse, so the arm takes only as much of one as keeps it clear.
        if turned.length() > BRISK * input.seconds {
            let (at, room) = (self.outlook(), input.clearance());
            let rotation_at = |share: f64| input.orbit.rotation(turned * (share - 1.0));
            let is_clear = |share: f64| {
                let eye = at.pivot + rotation_at(share) * self.state[0];
                scene.occluder(at.head, eye).is_none()
                    && scene.nearest(eye, room).is_none()
                    && !scene.lies_between(self.pose.translation, eye)
            };
            let back = rotation_at(1.0).inverse() * rotation_at(last_share(is_clear));
            self.plan.points.iter_mut().chain(&mut self.state).for_each(|vector| *vector = back * *vector);
        }
        turned
    }

    /// Notes whether the subject is in sight, and otherwise the point nearest to it that still is.
    fn look_for_subject(&mut self, head: DVec3, scene: VicinityAt) {
        let (eye, seen) = (self.pose.translation, self.seen);
        let share = last_share(|share| scene.occluder(seen.lerp(head, share), eye).is_none());
        (self.seen, self.hidden) =
            (seen.lerp(head, share), if share < 1.0 { self.hidden.max(f64::MIN_POSITIVE) } else { 0.0 });
    }

    /// Plans from the end of the last frame, when the subject was as it was `before`.
    fn replan(
        &mut self,
        input: &ArmInput,
        before: &SubjectMotion,
        scene: &Vicinity,
        mut moving_at: impl FnMut(f64) -> Vec<MovingWall>,
    ) {
        let mut plan = self.plan.renewed(self.state, INTERVAL / self.pace.tempo);
        let (margin, near) = (MARGIN * input.clearance(), input.near());
        let gaps = Gaps { margin, from_subject: SUBJECT_GAP * near, range: RANGE * input.scale() };
        let mut walk = SightWalk::new([self.seen, self.pose.translation], scene.now(), gaps);
        let mut forecast = self.subject.forecast(input.length(), margin);
        let (mut outlooks, mut lines, mut bounds) =
            ([self.outlook(); POINTS], [ArmLine::default(); POINTS], PlaneBounds::new());

        for (index, (at, line)) in outlooks.iter_mut().zip(&mut lines).enumerate() {
            let time = plan.time_of(index) - input.seconds;
            let turning = if time > 0.0 { TURN_SECONDS * closed_share(time, TURN_SECONDS) } else { time };
            at.rotation = DMat3::from_quat(self.orbit.rotation(self.turn_rate * self.pace.tempo * turning));

            let moving = moving_at(time.max(0.0));
            let then = scene.with(&moving);
            if time > 0.0 {
                forecast.advance_to(time, then);
                (at.head, at.pivot) = (forecast.head, forecast.pivot.position);
            } else {
                let pivot = before.pivot.position + before.pivot.velocity * plan.time_of(index);
                (at.head, at.pivot) = (before.head + pivot - before.pivot.position, pivot);
            }

            if index >= FIXED - 1 {
                *line = ArmLine::measure(at, self.orbit.arm, then, margin, self.pace.caution);
            }
            if index >= FIXED {
                walk.bound((index, plan.interval), (at, at.eye_of(plan.points[index])), then, line, &mut bounds);
            }
            line.room = line.room.max(SHORTEST * near).min(line.length);
        }

        let goals = self.length_goal.goals(&plan, (&outlooks, &lines), self.pace.stillness, &mut bounds);
        let max_bend = MAX_ACCELERATION * input.scale() * INTERVAL * INTERVAL;
        ArmProblem { outlooks: &outlooks, goals, bounds: &bounds, max_bend }.solve(&mut plan.points, &mut self.system);
        self.plan = plan;
    }

    /// Sweeps the frame's step against the walls, and returns the eye. The arm takes up what a wall has stopped.
    fn guard(&mut self, input: &ArmInput, scene: &Vicinity) -> DVec3 {
        let (at, clearance) = (self.outlook(), input.clearance());
        let (from, wanted) = (self.pose.translation, at.eye_of(self.state[0]));
        if scene.now().nearest(from, clearance + from.distance(wanted)).is_none() {
            return wanted;
        }

        // The camera gets through any gap that its subject does.
        let walls = Walls::from_iter(scene.now().walls().cloned());
        let needed = NeededRoom::new(clearance, [Some((at.head, walls.room_at(at.head, clearance))), None]);
        let mut eye = walls.sweep(from, wanted, needed, DVec3::ZERO);
        if !scene.moving.is_empty() {
            // A door that has swung up to the camera pushes it.
            let pushed = walls.with_room(eye, needed.at(eye), DVec3::ZERO);
            eye = pushed.filter(|&pushed| !scene.now().lies_between(eye, pushed)).unwrap_or(eye);
        }
        if eye != wanted {
            let (normal, push) = (at.arm_of(eye) - self.state[0]).normalize_and_length();
            let stopped = (push / input.seconds).min(self.velocity().length() + BRISK * input.scale());
            (self.state, self.until_plan) = ([self.state[0] + normal * push, self.state[1] + normal * stopped], 0.0);
        }
        eye
    }
}

/// About the greatest share, from 0 to 1, that passes a test. It is exactly 1 if that does.
fn last_share(passes: impl Fn(f64) -> bool) -> f64 {
    if passes(1.0) {
        return 1.0;
    }
    (1..=HALVINGS)
        .map(|halvings| 0.5_f64.powi(halvings as i32))
        .fold(0.0, |share, step| if passes(share + step) { share + step } else { share })
}
