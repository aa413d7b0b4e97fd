//! Plays one frame of a rig's dodge, and says how far that takes its entity off its source.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::state::{Rig, RigSource};
use super::transition::Order;
use crate::runtime::dodge::{FollowerViewItem, TURN_LEAD};
use crate::runtime::shared::Displacement;

impl Rig {
    /// Advances the rig's dodge by one frame.
    pub(super) fn advance(&mut self, follower: Option<&FollowerViewItem>, seconds: f64) {
        self.navigator.advance(seconds);
        self.since_overwritten += seconds;
        let seconds = if self.this_frame.cutting.is_some() { 0.0 } else { seconds };
        self.hold.advance(seconds);
        let played = self.dodge.advance(seconds * self.hold.tempo());
        (self.this_frame.played, self.this_frame.is_driven) = (Some(played), false);
        if let Some((_, since, _)) = self.seat.as_mut().and_then(|seat| seat.last.as_mut()) {
            *since = seconds * self.hold.tempo() * f64::from(self.dodge.sidestep.tempo());
        }

        // A follower that has finished holds its rotation, so that it does not sway while its path is solved
        // repeatedly.
        let holds = follower.is_some_and(|follower| follower.progress.is_finished()) && self.dodge.turn_hold > 0.0;
        let comfort = follower.and_then(|follower| follower.comfort);
        let rate_limit = comfort.map(|comfort| f64::from(comfort.turn_rate)).filter(|&limit| limit > 0.0);
        let rejoin =
            self.transition.as_deref().filter(|own| own.order == Order::Rejoin && !own.is_waiting).and_then(|own| {
                let goal = own.goal?.moved_on(TURN_LEAD).waypoint();
                Some([goal.velocity, own.blend.way.waypoint(own.clock + TURN_LEAD, goal).velocity].map(DVec3::from))
            });
        let turn =
            (!holds).then(|| self.dodge.swerve_turn(rejoin, self.seat.as_ref().map(|seat| seat.velocity.as_dvec3())));
        self.dodge.turn.follow(
            turn,
            seconds,
            rate_limit.unwrap_or(f64::INFINITY),
            self.frame.now.rotation.inverse() * self.of_path[1].as_dvec3(),
        );
    }

    /// How the rig changes its entity's pose and playback in this frame of `seconds`. `None` if it changes neither.
    pub(super) fn displacement(&self, seconds: f64) -> Option<Displacement> {
        let (to_world, played) = (self.frame.now, self.this_frame.played.unwrap_or(seconds));
        let turn = (to_world.rotation * self.dodge.turn.rotation() * to_world.rotation.inverse()).as_quat();
        let seconds = self.this_frame.cutting.unwrap_or(played);
        let Some(transition) = self.transition.as_deref() else {
            let offset = (to_world.rotation * self.dodge.offset()).as_vec3();
            let departs =
                matches!(self.source, RigSource::Path(_)) && (self.is_departing() || self.this_frame.cutting.is_some());
            return departs.then_some(Displacement { offset, turn, seconds, blended: None });
        };

        // Playback is held while the mover waits for a way to the path.
        let blended = self.shown.filter(|_| self.this_frame.cutting.is_none()).map(|shown| {
            let position = transition.blend.way.position(transition.clock + played).as_dvec3() + self.dodge.offset();
            Isometry3d::new(to_world.apply(position).as_vec3(), shown.coasted(seconds).pose.rotation)
        });
        let hold = match transition.is_waiting {
            _ if transition.ending.is_some() || self.this_frame.cutting.is_some() => 0.0,
            true => seconds,
            false => transition.path_hold(transition.remaining()).min(seconds),
        };
        Some(Displacement { offset: Vec3::ZERO, turn, seconds: seconds - hold, blended })
    }
}
