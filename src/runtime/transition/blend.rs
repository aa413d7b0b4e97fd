//! The motion from a pose and velocity to a goal that may itself move, or jump.
//!
//! It fades from the start to the goal as a cubic Hermite curve does, so its velocity is continuous at both ends
//! whatever the goal does. With `u` running from 0 to 1 over `T` seconds, it shows
//!
//! ```text
//! goal + (1 − smoothstep(u)) · (start + velocity · T·u / (1 + 2u) − goal) + 2u(1 − u)² · travel
//! ```
//!
//! Since `1 − smoothstep(u)` is `(1 − u)²(1 + 2u)`, the velocity gets Hermite's weight of `T·u(1 − u)²`. The last term
//! leads the goal by how far that has travelled. For a steady goal this makes the whole the cubic of least bending, and
//! unlike a measured velocity it cannot spike. Rotations blend in the same way, as rotation vectors.

use bevy::prelude::*;

use crate::math::{shortest_turn, smoothstep, unwrap_turn};

/// A linear part and an angular one, which is a rotation vector. It is a velocity, or a small displacement.
#[derive(Clone, Copy, Default)]
pub(crate) struct Twist {
    pub linear: Vec3,
    pub angular: Vec3,
}

impl Twist {
    fn scaled(self, factor: f32) -> Self {
        Self { linear: self.linear * factor, angular: self.angular * factor }
    }
}

/// How the goal has moved during a blend.
#[derive(Clone, Copy, Default)]
struct GoalTravel {
    /// The blend's progress when the goal first moved.
    since: f32,
    /// The sum of its moves after that one, which is left out because it may be a jump into place.
    total: Twist,
}

/// The blend in one frame.
#[derive(Clone, Copy)]
struct BlendSample {
    shown: Transform,
    goal: Transform,
    /// The rotation vector from the goal to the start. It may pass half a turn.
    turn_to_start: Vec3,
    /// `None` until the goal moves.
    travel: Option<GoalTravel>,
}

/// A blend under way. Everything is in the space of the entity's parent.
#[derive(Clone)]
pub(crate) struct HermiteBlend {
    start: Transform,
    velocity: Twist,
    /// In seconds, as is `elapsed`.
    duration: f64,
    pub elapsed: f64,
    last: Option<BlendSample>,
}

impl HermiteBlend {
    pub fn new(start: Transform, velocity: Twist, duration: f32, elapsed: f64) -> Self {
        Self { start, velocity, duration: duration.into(), elapsed, last: None }
    }

    /// The weight of the goal, which eases from 0 to 1.
    pub fn goal_weight(&self) -> f32 {
        smoothstep(self.progress().into()) as f32
    }

    /// Spends the time so far coasting, for want of a goal, and starts afresh. It slows, since one may never come.
    pub fn coast(&mut self) {
        let slowed = self.velocity.scaled((-self.progress()).exp());
        *self = Self::new(self.start_after(self.elapsed as f32), slowed, self.duration as f32, 0.0);
    }

    /// Goes straight to the goal. A blend that has not been shown yet has no old goal to let go of, and carries on.
    pub fn cut_short(&mut self) {
        if self.last.is_some() {
            self.elapsed = self.duration;
        }
    }

    /// The transform to show now, or `None` once that is the goal itself.
    pub fn peek(&self, goal: Transform) -> Option<Transform> {
        self.sample(goal).map(|sample| sample.shown)
    }

    /// The same, and remembers the goal for the next frame.
    pub fn update(&mut self, goal: Transform) -> Option<Transform> {
        let sample = self.sample(goal)?;
        self.last = Some(sample);
        Some(sample.shown)
    }

    /// The seconds that are left.
    pub fn remaining(&self) -> f64 {
        if self.progress() < 1.0 { self.duration - self.elapsed } else { 0.0 }
    }

    /// From 0 to 1, evenly.
    fn progress(&self) -> f32 {
        let is_under_way = self.elapsed < self.duration && self.duration.is_finite();
        if is_under_way { (self.elapsed / self.duration) as f32 } else { 1.0 }
    }

    /// Where the starting velocity alone takes the entity in this many seconds.
    fn start_after(&self, seconds: f32) -> Transform {
        Transform {
            translation: self.start.translation + self.velocity.linear * seconds,
            rotation: (Quat::from_scaled_axis(self.velocity.angular * seconds) * self.start.rotation).normalize(),
            ..self.start
        }
    }

    /// Evaluates the formula atop this file. `None` if the blend is over, or the result is not finite.
    fn sample(&self, goal: Transform) -> Option<BlendSample> {
        let u = Some(self.progress()).filter(|&u| u < 1.0)?;
        let start_weight = 1.0 - self.goal_weight();
        let start = self.start_after(self.elapsed as f32 / (1.0 + 2.0 * u));

        let mut turn_to_start = turn_between(goal.rotation, start.rotation);
        let mut travel = None;
        if let Some(last) = &self.last {
            turn_to_start = unwrap_turn(turn_to_start, last.turn_to_start);
            travel = last.travel_to(goal, u);
        }

        let GoalTravel { since, total } = travel.unwrap_or_default();
        let lead = total.scaled(2.0 * (u - since) * (1.0 - u).powi(2));

        let shown = Transform {
            translation: goal.translation + (start.translation - goal.translation) * start_weight + lead.linear,
            rotation: (Quat::from_scaled_axis(turn_to_start * start_weight + lead.angular) * goal.rotation).normalize(),
            scale: goal.scale + (start.scale - goal.scale) * start_weight,
        };
        shown.is_finite().then_some(BlendSample { shown, goal, turn_to_start, travel })
    }
}

impl BlendSample {
    /// The goal's travel, once it has gone on from this sample to `goal`.
    fn travel_to(&self, goal: Transform, progress: f32) -> Option<GoalTravel> {
        let Some(GoalTravel { since, total }) = self.travel else {
            let has_moved = goal.to_isometry() != self.goal.to_isometry();
            return has_moved.then_some(GoalTravel { since: progress, total: Twist::default() });
        };

        let total = Twist {
            linear: total.linear + (goal.translation - self.goal.translation),
            angular: total.angular + turn_between(self.goal.rotation, goal.rotation),
        };
        Some(GoalTravel { since, total })
    }
}

fn turn_between(from: Quat, to: Quat) -> Vec3 {
    shortest_turn(from.as_dquat(), to.as_dquat()).as_vec3()
}
