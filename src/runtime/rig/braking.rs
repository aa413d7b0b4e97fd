//! How a mover comes to rest while it waits for a way: in a straight line, or for a body along the route that it was on.

use super::navigator::first_contact;
use super::state::obstacle_view_of;
use super::steer::RigSteering;
use super::transition::{BRAKING_SECONDS, Order, Transition};
use crate::geometry::{AabbExt, bounding_box};
use crate::runtime::dodge::ObstacleView;
use crate::transition::{BlendRoute, BlendWay, NeededRoom, ViewMotion};

/// The quickest stop, in seconds, of a mover that has a wall right before it.
const SHORTEST_BRAKING: f64 = 0.02;

/// A body stops within this share of the run to a wall across its route, since that is traced in strides.
const RUN_SHARE: f64 = 0.8;

/// A body's place on its route. In a gap, that route is the only way on which it is known to fit.
pub(super) struct BodyTrack {
    route: BlendRoute,
    time: f64,
    /// The route's seconds that are played in each second.
    tempo: f64,
}

impl BodyTrack {
    /// Brings a track up to date with a frame of so many `seconds`, in which the blend has `played` some.
    pub fn follow(track: &mut Option<Self>, transition: &Transition, played: f64, seconds: f64) {
        let way = &transition.blend.way;
        if way.route.body_clearance.is_some() {
            let tempo = if seconds > 0.0 { played / seconds } else { track.as_ref().map_or(1.0, |own| own.tempo) };
            *track = Some(Self { route: way.route.clone(), time: way.route.seconds - transition.remaining(), tempo });
        } else if let Some(track) = track.as_mut().filter(|_| transition.is_waiting && !transition.is_braking_planned) {
            track.time += played * track.tempo;
        } else {
            *track = None;
        }
    }

    /// The way that brakes along it in `seconds`, or sooner if a wall has come across it. `None` if the body is not on it.
    fn braking(&self, from: ViewMotion, seconds: f64, obstacle_view: ObstacleView) -> Option<BlendWay> {
        let within = |seconds: f64| {
            BlendWay::braking_along(self.route.braked(self.time, self.tempo, seconds), from.waypoint())
                .turning_from(from.view.pose.rotation, from.angular_velocity())
        };
        let way = within(seconds);
        if f64::from(way.start_miss().position.length()) > obstacle_view.rules.radius() {
            return None;
        }
        let Some(contact) = first_contact(&way, 0.0, obstacle_view, 0.0) else { return Some(way) };
        let share = 1.0 - (1.0 - contact / seconds).powi(2);
        Some(within((RUN_SHARE * share * seconds).max(SHORTEST_BRAKING)))
    }
}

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
