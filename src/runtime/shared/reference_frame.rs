//! The space that a mover's blend, dodge and guard work in, so that a scene on a train behaves as a stationary scene
//! does.

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::motion_track::{Moment, MotionTrack};
use crate::math::{RigidMotion, shortest_turn};
use crate::transition::{JUMP_FACTOR, Jump, View, ViewMotion};

/// A rig's reference frame: an anchor entity's space without its scale, or else the world's before any origin shift.
#[derive(Clone)]
pub(crate) struct ReferenceFrame {
    pub anchor: Option<Entity>,
    /// The transform from this space to the world, now and one frame ago.
    pub now: RigidMotion,
    pub before: RigidMotion,
    /// The anchor's last move. An obstacle that has made the same move rides with the anchor.
    pub last_move: Option<DAffine3>,
    pub track: MotionTrack,
    motion: ViewMotion,
}

fn view_of(pose: RigidMotion) -> View {
    View::new(pose.to_isometry(), 1.0)
}

impl ReferenceFrame {
    pub fn new(anchor: Option<Entity>, now: RigidMotion) -> Self {
        let motion = ViewMotion::at_rest(view_of(now));
        Self { anchor, now, before: now, last_move: None, track: default(), motion }
    }

    /// Sets the frame's velocity from a move that took `seconds`, if the `rider`'s world speed is consistent with that
    /// move. Returns whether it is.
    pub fn learn_velocity(&mut self, [from, to]: [RigidMotion; 2], seconds: f64, rider: &ViewMotion) -> bool {
        let place = rider.view.eye().as_dvec3();
        let reach = f64::from(JUMP_FACTOR * rider.velocity().length()) * seconds;
        let is_borne_out = seconds > 0.0 && to.apply(from.undo(place)).distance(place) <= reach;
        if is_borne_out {
            let rates = [to.translation - from.translation, shortest_turn(from.rotation, to.rotation)];
            let [linear, angular] = rates.map(|step| (step / seconds).as_vec3());
            self.motion = self.motion.with_velocities(linear, angular);
        }
        is_borne_out
    }

    /// Sets the pose of one frame ago.
    pub fn set_before(&mut self, before: RigidMotion) {
        (self.before, self.motion.view) = (before, view_of(before));
    }

    pub fn move_to(&mut self, now: RigidMotion, moment: Moment) {
        if self.anchor.is_some() && now != self.now {
            self.last_move = Some((now * self.before.inverse()).to_affine());
            self.track.watch(now, moment);
        }
        self.now = now;
    }

    /// Applies a shift of the world's origin, without counting it as motion.
    pub fn shift(&mut self, by: DVec3) {
        self.set_before(RigidMotion { translation: self.before.translation + by, ..self.before });
        self.now.translation += by;
    }

    pub fn is_moving(&self) -> bool {
        self.motion.velocity() != Vec3::ZERO || self.motion.angular_velocity() != Vec3::ZERO
    }

    /// How far the reference frame has jumped in the last `seconds`.
    pub fn jump(&self, seconds: f64) -> Jump {
        { self.motion }.follow(view_of(self.now), seconds)
    }

    pub fn end_frame(&mut self, seconds: f64) {
        self.motion.follow(view_of(self.now), seconds);
        self.before = self.now;
    }

    /// The velocity with which it carries a point of the world.
    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        self.motion.velocity() + self.motion.angular_velocity().cross(point - self.motion.view.eye())
    }

    /// Converts a world-space motion from the end of the last frame into this reference frame.
    pub fn relative(&self, motion: ViewMotion) -> ViewMotion {
        let (spin, carried) = (self.motion.angular_velocity(), self.velocity_at(motion.view.eye()));
        let own = motion.with_velocities(motion.velocity() - carried, motion.angular_velocity() - spin);
        own.placed_by(self.before.inverse().to_isometry())
    }
}
