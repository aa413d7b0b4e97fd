//! Checks a blend's way for walls ahead, and searches for routes through the level. Orders and sequences both use it.

use bevy::math::DVec3;
use bevy::prelude::*;

use crate::geometry::{AabbExt, bounding_box};
use crate::math::RigidMotion;
use crate::path::PathError;
use crate::runtime::dodge::{AvoidanceRules, ObstacleView};
use crate::runtime::shared::{Job, Planner};
use crate::transition::{
    BlendRoute, BlendWay, LEAST_CLEARANCE, NeededRoom, RouteObstacles, RouteRequest, Walls, top_speed_after,
};

/// A blend that is this many seconds from a wall, and has no other route, abandons its way. The mover can still brake,
/// and the wall does not fill the screen.
pub(crate) const IMMINENT_SECONDS: f64 = 0.4;

/// The seconds between two searches for one mover.
const SEARCH_PAUSE: f64 = 0.2;

/// While walls keep coming and going, as when a swarm lands, a way is checked against them only this often, in seconds.
const CHECK_PAUSE: f64 = 0.1;

/// A way is checked again when its goal's motion has shifted it by this share of the clearance.
const NOTICED_DRAG: f64 = 0.02;

/// A body's way counts as clear down to this share of its route's clearance, or of the gap at an end that has less.
const BODY_CLEAR_SHARE: f64 = 0.25;

/// A way's bounding box is that of this many sample points, grown by the longest step between them.
const BOUNDING_POINTS: u32 = 32;

/// One blend's route search, and the cached collision check of its way.
#[derive(Default)]
pub(crate) struct Navigator {
    /// The running search, and the seconds since it started.
    search: Option<(Job<Result<BlendRoute, PathError>>, f64)>,
    /// The count of changes to the walls when the last search started, and how often a failed one has been repeated.
    pub(super) searched_walls: u64,
    pub(super) retries: u8,
    /// Whether the last search was for a flying body that was not at rest.
    pub(super) is_body_under_way: bool,
    /// Whether a search is needed, and had to wait for others to end.
    pub(super) is_queued: bool,
    /// The seconds until another search may start.
    pub(super) pause: f64,
    /// The inputs of the last collision check, and the time on the blend's clock at which the way hits a wall, if any.
    last_look: Option<(WayCheck, Option<f64>)>,
    /// The seconds until a change to the walls calls for another check.
    check_pause: f64,
    /// The mean speed of the blend's first route.
    pub first_speed: Option<f32>,
    /// The seconds that the next route must take at least, since the last was too fast.
    pub(super) least_seconds: f64,
}

/// The inputs of a way's collision check. The result is reused while they stay the same.
#[derive(Clone, Copy)]
struct WayCheck {
    still_changes: u64,
    frame: RigidMotion,
    drift: Vec3,
}

impl WayCheck {
    fn new(way: &BlendWay, obstacle_view: ObstacleView) -> Self {
        Self { still_changes: obstacle_view.obstacles.still_changes, frame: obstacle_view.frame.now, drift: way.drift }
    }
}

impl Navigator {
    pub fn advance(&mut self, seconds: f64) {
        (self.pause, self.check_pause) = (self.pause - seconds, self.check_pause - seconds);
        self.search.iter_mut().for_each(|(_, age)| *age += seconds);
    }

    /// The seconds for which the current search has run, if there is one.
    pub fn search_age(&self) -> Option<f64> {
        self.search.as_ref().map(|(_, age)| *age)
    }

    pub fn may_search(&self) -> bool {
        self.search.is_none() && self.pause <= 0.0
    }

    pub fn search(&mut self, order: RouteRequest, setting: RouteObstacles, planner: &Planner) {
        // It is solved in the background, if it has anything to go round.
        let may_be_slow = !setting.surroundings.obstacles.is_empty();
        self.wait_for(planner.start(may_be_slow, async move { order.solve(&setting).await }));
    }

    pub(super) fn wait_for(&mut self, search: Job<Result<BlendRoute, PathError>>) {
        (self.search, self.pause) = (Some((search, 0.0)), SEARCH_PAUSE);
    }

    /// The search's result and the seconds that it took, once it has ended.
    pub fn poll(&mut self) -> Option<(Result<BlendRoute, PathError>, f64)> {
        let outcome = self.search.as_mut()?.0.poll()?;
        self.search.take().map(|(_, age)| (outcome, age))
    }

    /// Drops any search and the cached collision check, because the goal has changed.
    pub(super) fn forget(&mut self) {
        (self.search, self.last_look, self.pause) = (None, None, 0.0);
    }

    pub(super) fn forget_search(&mut self) {
        (self.search, self.least_seconds) = (None, 0.0);
    }

    /// Records that the blend has adopted `way`. Its route has just been proved clear, so a way that stays on the route
    /// needs no collision check.
    pub fn take(&mut self, way: &BlendWay, obstacle_view: ObstacleView) {
        let room = way.route.body_clearance.unwrap_or(obstacle_view.rules.radius());
        let by_turning = way.stray_turn() * obstacle_view.rules.hull.outer_radius as f32;
        let is_clear = way.keeps_to_route((NOTICED_DRAG * room) as f32 - by_turning);
        self.last_look = is_clear.then(|| (WayCheck::new(way, obstacle_view), None));
        self.first_speed.get_or_insert(way.route.mean_speed());
        self.least_seconds = 0.0;
    }

    /// The greatest mean speed that a new route may have. The first route has no limit.
    pub fn top_speed(&self, goal_speed: f32, obstacle_view: ObstacleView) -> f32 {
        self.first_speed.map_or(f32::INFINITY, |first| top_speed_after(first, goal_speed, obstacle_view.rules.radius()))
    }

    /// The seconds from `time` until a way meets a wall. It is traced again only when something has changed.
    pub fn seconds_to_contact(
        &mut self,
        way: &BlendWay,
        time: f64,
        obstacle_view: ObstacleView,
        run_out: f32,
    ) -> Option<f64> {
        if self.is_check_due(way, time, obstacle_view) {
            let (look, contact) = (WayCheck::new(way, obstacle_view), first_contact(way, time, obstacle_view, run_out));
            if self.last_look.replace((look, contact)).is_some_and(|(last, _)| last.still_changes != look.still_changes)
            {
                self.check_pause = CHECK_PAUSE;
            }
        }
        self.known_contact(time)
    }

    /// The seconds from `time` until the way meets a wall, as far as the last check knows.
    pub(super) fn known_contact(&self, time: f64) -> Option<f64> {
        self.last_look?.1.map(|contact| contact - time)
    }

    pub(super) fn is_check_due(&self, way: &BlendWay, time: f64, obstacle_view: ObstacleView) -> bool {
        let look = WayCheck::new(way, obstacle_view);
        self.last_look.is_none_or(|(last, contact)| {
            (last.still_changes != look.still_changes && self.check_pause <= 0.0)
                || last.frame != look.frame
                || f64::from(last.drift.distance(look.drift)) > NOTICED_DRAG * obstacle_view.rules.radius()
                || contact.is_some_and(|contact| contact < time)
        })
    }
}

/// The first time from `time` on at which a way is too near a wall. Walls that contain its start are ignored, as are
/// those that contain its end if `run_out` is zero.
pub(super) fn first_contact(way: &BlendWay, time: f64, obstacle_view: ObstacleView, run_out: f32) -> Option<f64> {
    if !obstacle_view.rules.avoids_anything() || time >= way.end {
        return None;
    }
    let position = |time: f64| way.position(time).as_dvec3();
    let clearance = obstacle_view.rules.radius();

    let at = |index: u32| position(time.lerp(way.end, f64::from(index) / f64::from(BOUNDING_POINTS)));
    let longest_step = (0..BOUNDING_POINTS).map(|index| at(index).distance(at(index + 1))).fold(0.0, f64::max);
    let region = bounding_box((0..=BOUNDING_POINTS).map(at)).grown(clearance + longest_step);

    if obstacle_view.rules.is_of_flying_body() || way.route.body_clearance.is_some() {
        return first_contact_of_body(way, time, obstacle_view.rules, &obstacle_view.walls(region, |_| true));
    }

    let start = position(time);
    let mut walls = obstacle_view.walls(region, |_| true).without_containing(start);
    if run_out == 0.0 {
        walls = walls.without_containing(position(way.end));
    }
    let ends = [(start, walls.room_at(start, clearance)), landing(way, &walls, clearance, run_out)];
    walls.first_contact(position, [time, way.end], NeededRoom::new(clearance, ends.map(Some)))
}

/// The same for a flight with a body. On a way that was not found for it, the body may have any rotation.
fn first_contact_of_body(way: &BlendWay, time: f64, rules: &AvoidanceRules, walls: &Walls) -> Option<f64> {
    let Some(clearance) = way.route.body_clearance else {
        let needed = NeededRoom::new(rules.radius(), [None; 2]);
        return walls.first_contact(|time| way.position(time).as_dvec3(), [time, way.end], needed);
    };
    // A take-off and a landing may touch what the body stands on, so they are left out.
    let pose = |time: f64| {
        let position = way.position(time) - way.route.landing_at(way.route.seconds - (way.end - time));
        RigidMotion::from(Isometry3d::new(position, way.rotation_for(time, None).unwrap_or_default()))
    };
    let gap_at =
        |time: f64| walls.nearest_to_body(&rules.hull, pose(time), clearance).map_or(clearance, |own| own.gap.max(0.0));
    let at_goal = if way.route.is_braked() { clearance } else { gap_at(way.end) };
    let needed = BODY_CLEAR_SHARE * gap_at(way.start).min(at_goal) - LEAST_CLEARANCE;
    walls.first_contact_of_body(&rules.hull, pose, [time, way.end], needed)
}

/// Where a way ends, and the distance to the nearest wall there. For a moving goal, the distance is the greatest of now
/// and `run_out` seconds before and after, so a flight does not follow a passing goal into a wall.
pub(super) fn landing(way: &BlendWay, walls: &Walls, clearance: f64, run_out: f32) -> (DVec3, f64) {
    let end = way.destination();
    let room_at = |step: Vec3| walls.room_at((end.position + step * run_out).as_dvec3(), clearance);
    let seen = way.goal.map_or(Vec3::ZERO, |goal| goal.velocity);
    let room = [Vec3::ZERO, end.velocity, -end.velocity, seen, -seen].map(room_at).into_iter().fold(f64::MIN, f64::max);
    (end.position.as_dvec3(), if room < -LEAST_CLEARANCE && run_out > 0.0 { clearance } else { room })
}
