//! The motion from a pose and velocity to a goal that may itself move, or jump.
//!
//! It fades from the start to the goal as a Hermite cubic does, so its velocity is continuous at both
//! ends whatever the goal does. One more term leads the goal by how far that has travelled. For a steady
//! goal that makes it the cubic of least bending, and unlike a measured velocity it cannot spike.

use std::f32::consts::TAU;

use bevy::prelude::*;

use crate::math::{shortest_turn, smoothstep};

/// Everything is in the space of the entity's parent.
pub(super) struct Blend {
    start: Transform,
    /// Linear and angular.
    velocity: [Vec3; 2],
    seconds: f64,
    pub elapsed: f64,
    /// The goal when it was last seen, and the turn from that to the start, which may pass half a turn.
    last: Option<(Transform, Vec3)>,
    /// When the goal first moved, and its travel and turning since. That first move may be a jump into place.
    lead: Option<(f32, [Vec3; 2])>,
}

fn turn(from: Quat, to: Quat) -> Vec3 {
    shortest_turn(from.as_dquat(), to.as_dquat()).as_vec3()
}

impl Blend {
    pub fn new(start: Transform, velocity: [Vec3; 2], seconds: f32, elapsed: f64) -> Self {
        Self { start, velocity, seconds: seconds.into(), elapsed, last: None, lead: None }
    }

    /// From 0 to 1.
    fn progress(&self) -> f32 {
        if self.elapsed < self.seconds && self.seconds.is_finite() { (self.elapsed / self.seconds) as f32 } else { 1.0 }
    }

    /// The same, easing at both ends.
    pub fn share(&self) -> f32 {
        smoothstep(self.progress().into()) as f32
    }

    fn coasted(&self, seconds: f32) -> Transform {
        Transform {
            translation: self.start.translation + self.velocity[0] * seconds,
            rotation: (Quat::from_scaled_axis(self.velocity[1] * seconds) * self.start.rotation).normalize(),
            ..self.start
        }
    }

    /// Spends the time so far coasting, for want of a goal. It slows, since one may never come.
    pub fn wait(&mut self) {
        let velocity = self.velocity.map(|velocity| velocity * (-self.progress()).exp());
        *self = Self::new(self.coasted(self.elapsed as f32), velocity, self.seconds as f32, 0.0);
    }

    /// The transform to show now, or `None` once that is the goal itself.
    pub fn shown(&self, goal: Transform) -> Option<Transform> {
        self.work_out(goal).map(|(shown, ..)| shown)
    }

    /// The same, and takes note of the goal.
    pub fn follow(&mut self, goal: Transform) -> Option<Transform> {
        let (shown, behind, lead) = self.work_out(goal)?;
        (self.last, self.lead) = (Some((goal, behind)), lead);
        Some(shown)
    }

    fn work_out(&self, goal: Transform) -> Option<(Transform, Vec3, Option<(f32, [Vec3; 2])>)> {
        let (u, left) = (Some(self.progress()).filter(|&u| u < 1.0)?, 1.0 - self.share());
        let from = self.coasted(self.elapsed as f32 / (1.0 + 2.0 * u));
        let (mut behind, mut lead) = (turn(goal.rotation, from.rotation), self.lead);
        if let Some((last, was_behind)) = self.last {
            let axis = behind.normalize_or(was_behind.normalize_or_zero());
            behind += axis * (TAU * ((was_behind - behind).dot(axis) / TAU).round());
            let step = [goal.translation - last.translation, turn(last.rotation, goal.rotation)];
            lead = match lead {
                Some((since, [shift, spin])) => Some((since, [shift + step[0], spin + step[1]])),
                None => (goal.to_isometry() != last.to_isometry()).then_some((u, [Vec3::ZERO; 2])),
            };
        }
        let (since, travel) = lead.unwrap_or_default();
        let [shift, spin] = travel.map(|travel| travel * (2.0 * (u - since) * (1.0 - u).powi(2)));
        let shown = Transform {
            translation: goal.translation + (from.translation - goal.translation) * left + shift,
            rotation: (Quat::from_scaled_axis(behind * left + spin) * goal.rotation).normalize(),
            scale: goal.scale + (from.scale - goal.scale) * left,
        };
        shown.is_finite().then_some((shown, behind, lead))
    }
}
