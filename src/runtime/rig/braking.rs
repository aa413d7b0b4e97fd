//! How a mover comes to rest while it waits for a way: in a straight line, or for a body along the route that it was on.

use super::body_track::SHORTEST_BRAKING;
use super::state::obstacle_view_of;
use super::steer::RigSteering;
use super::transition::{BRAKING_SECONDS, Order, Transition};
use crate::geometry::{AabbExt, bounding_box};
use crate::runtime::dodge::ObstacleView;
use crate::transition::{BlendWay, NeededRoom, ViewMotion};

impl RigSteering<'_, '_, '_, '_, '_> {
    /// Plans the braking of a mover that waits for a way: within its acceleration limit or over the duration of its
    /// `JoinPath`, or harder if a wall is too near for that.
    pub(super) fn brake(&mut self, transition: &mut Transition, from: ViewMotion) {
        let rules = self.rig.dodge.rules.clone();
        let obstacle_view =
            obstacle_view_of(self.entity, (&rules, &self.rig.frame), self.view.scene.level(), transition.goal_entity());
        let limit = transition
            .comfort()
            .filter(|comfort| comfort.is_valid())
            .map_or(f32::INFINITY, |comfort| comfort.acceleration);
        let to_join = if let Order::Join(seconds) = transition.order { seconds } else { 0.0 };
        let seconds = BRAKING_SECONDS.max(to_join.max(from.velocity().length() / limit).into());

        let rotation = self.rig.body_rotation(Some(transition));
        let way = rotation
            .and_then(|_| self.rig.body_track.as_ref()?.braking(from, seconds, obstacle_view))
            .unwrap_or_else(|| straight_braking(from, seconds, obstacle_view.of_body(rotation)));
        transition.start(from, way, true);
        transition.is_braking_planned = true;
        self.rig.dodge.start_over();
    }
}

fn straight_braking(from: ViewMotion, seconds: f64, obstacle_view: ObstacleView) -> BlendWay {
    let (start, room) = (from.waypoint(), obstacle_view.room());
    let (here, run) = (start.position.as_dvec3(), start.velocity.as_dvec3() * 0.5 * seconds);
    let walls = obstacle_view.walls(bounding_box([here, here + run]).grown(room), |_| true).without_containing(here);
    let share = walls.last_clear(|share| here + run * share, NeededRoom::new(walls.room_at(here, room), [None; 2]));
    BlendWay::braking(start, (share * seconds).max(SHORTEST_BRAKING))
}
