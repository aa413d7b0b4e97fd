//! Decides whether a blend keeps its way, and finds a new one: direct if that is clear, or else by a route through the level.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::navigator::{IMMINENT_SECONDS, Navigator, first_contact};
use super::pace;
use super::state::RigSource;
use super::steer::RigSteering;
use super::transition::{BRAKING_SECONDS, GUARDED_SECONDS, LONGEST_WAIT, Order, Transition};
use crate::geometry::{AabbExt, bounding_box};
use crate::path::{KnotFault, PathError};
use crate::runtime::dodge::{ObstacleView, PLAN_SECONDS, SampleTimes};
use crate::runtime::orders::FlightError;
use crate::runtime::shared::Planning;
use crate::transition::{
    BlendRoute, BlendWay, BodyRequest, Forecast, MAX_PAUSE, Remedy, RouteRequest, Setback, ViewMotion, Waypoint,
};

/// A flight repeats a failed search at most this often, so that it ends even if the walls never stop changing.
pub(super) const MAX_RETRIES: u8 = 3;

/// The limit on the mean speed of a way back to a path: this many times the path's speed, but no lower than
/// `SLOWEST_REJOIN` times the dodge's length scale each second.
const REJOIN_SPEED_FACTOR: f64 = 1.12;
const SLOWEST_REJOIN: f64 = 4.0;

/// A player who is given his camera back must not wait for it, so such a blend cuts if its way is over this many times as long
/// as the straight line, and would be flown at over this many clearances a second. That is 8 m/s by default.
const HAND_BACK_DETOUR: f32 = 1.5;
const HAND_BACK_CLEARANCES: f64 = 40.0;

/// A route that is too fast is requested again with this many times the seconds that it needs, since its goal moves on.
const SPARE_TIME: f64 = 1.2;

/// A flight replans when its goal will miss the end of the current way by this share of the remaining distance.
const STRAYED_SHARE: f32 = 0.15;

/// A goal that has strayed from a forecast is extrapolated only this many seconds, or the flight would swing wide at
/// each turn.
const TRUSTED_SECONDS: f64 = 1.0;

/// For this many final seconds, a flight with a `Comfort` tracks its goal without replanning, so that it ends whatever
/// the goal does.
const FINAL_APPROACH: f64 = 3.0;

/// A route from a background search is stale if the mover's velocity differs from the route's by this share of the
/// route's mean speed, or the mover is further off the route than that speed covers in this many seconds.
const STALE_SHARE: f32 = 0.25;
const STALE_SECONDS: f32 = 0.1;

/// A flight that is faster than this many times its limit brakes before it looks for a way.
const OVERSPEED: f32 = 1.05;

/// The outcome of checking a blend's way: keep it, take a new one, or handle a setback.
pub(super) enum Decision {
    Keep,
    Take(Box<BlendWay>),
    Setback(Setback, Option<FlightError>),
}

/// Checks one blend's way in one frame, and looks for a new way if it needs one.
pub(super) struct WayFinder<'a, 'r, 'w, 's, 'cw, 'cs> {
    pub steering: &'a RigSteering<'r, 'w, 's, 'cw, 'cs>,
    pub transition: &'a mut Transition,
    pub navigator: &'a mut Navigator,
    pub obstacle_view: ObstacleView<'a, 'w, 's>,
    pub from: ViewMotion,
}

impl WayFinder<'_, '_, '_, '_, '_, '_> {
    pub fn decide(&mut self, is_cut_off: bool) -> Decision {
        let transition = &*self.transition;
        let is_flight = transition.is_flight();
        if is_flight && transition.goal_entity().is_some_and(|goal| self.steering.predictor.pose_of(goal).is_none()) {
            return Decision::Setback(Setback::NoWay, Some(FlightError::GoalGone));
        } else if !is_flight && transition.given_seconds().is_some_and(|given| transition.spent > given + LONGEST_WAIT)
        {
            return Decision::Setback(Setback::NoWay, None);
        }

        let (way, run_out) = (&transition.blend.way, transition.run_out());
        let (planner, kind) = (&self.steering.view.planner, Planning::Ways);
        let contact = if transition.is_waiting {
            None
        } else if self.navigator.is_check_due(way, transition.clock, self.obstacle_view) && planner.has_time_for(kind) {
            planner
                .spend(kind, || self.navigator.seconds_to_contact(way, transition.clock, self.obstacle_view, run_out))
        } else {
            self.navigator.known_contact(transition.clock)
        };
        let needs_way = self.transition.is_waiting || is_cut_off || contact.is_some() || self.is_way_outdated();

        let is_asking = needs_way && self.may_ask();
        let direct = if is_asking && planner.has_time_for(kind) { planner.spend(kind, || self.ask()) } else { None };
        let decision = direct.or_else(|| self.navigator.poll().map(|(outcome, age)| self.take_outcome(outcome, age)));
        match decision.unwrap_or(Decision::Keep) {
            Decision::Keep if contact.is_some_and(|seconds| seconds < IMMINENT_SECONDS) => {
                Decision::Setback(Setback::WallAhead, None)
            }
            decision => decision,
        }
    }

    /// Whether the goal or its subjects have changed so much that the way must be planned again.
    fn is_way_outdated(&mut self) -> bool {
        let subjects = self.transition.subjects_from(&self.transition.from.view);
        let has_news =
            self.transition.lacks_subjects && self.transition.goal.is_some() && self.navigator.search_age().is_none();
        self.transition.lacks_subjects &= !has_news;
        let (transition, route) = (&*self.transition, &self.transition.blend.way.route);
        let new_subjects = [0, 1].map(|end| subjects[end].filter(|_| route.order.subjects[end].is_none()));
        if transition.has_goal_jumped || (has_news && route.brushes(new_subjects)) {
            return true;
        }

        // It takes a few frames to see that a goal moves.
        let (way, remaining) = (&transition.blend.way, transition.remaining());
        let is_far = |goal: Vec<Vec3>| goal[0].distance(goal[1]) > self.steering.rig.zoom.least_jump().distance;
        let seemed_still = way.destination().velocity == Vec3::ZERO && !transition.ignores_goal_motion;
        if transition.is_flight()
            && seemed_still
            && transition.age < MAX_PAUSE.into()
            && self.goal_ahead(SampleTimes::two(remaining)).is_some_and(is_far)
        {
            return true;
        }

        let has_strayed = || {
            let end = self.goal_ahead(SampleTimes::two(remaining))?[1];
            let least =
                (STRAYED_SHARE * end.distance(self.from.view.eye())).max(self.steering.rig.zoom.least_jump().distance);
            Some(end.distance(way.destination().position - way.drift) > least)
        };
        let may_stray = transition.is_flight()
            && transition.goal_entity().is_some()
            && remaining > if transition.comfort().is_some() { FINAL_APPROACH } else { GUARDED_SECONDS };
        let has_strayed = may_stray && transition.clock > GUARDED_SECONDS && has_strayed() == Some(true);
        self.transition.has_goal_strayed |= has_strayed && way.destination().velocity != Vec3::ZERO;
        has_strayed
    }

    fn may_ask(&self) -> bool {
        let is_level_there = !self.steering.rig.awaits_level(self.obstacle_view.obstacles);
        let is_too_fast =
            self.transition.comfort().is_some_and(|comfort| self.from.velocity().length() > OVERSPEED * comfort.speed);
        let has_turn = !(self.navigator.is_queued && self.steering.view.planner.is_busy());
        self.navigator.may_search() && has_turn && is_level_there && !(is_too_fast && self.transition.is_waiting)
    }

    /// The goal's predicted positions at `times`. The prediction holds at the last position before a cut.
    ///
    /// A player's motion cannot be predicted, so a `LeavePath` heads for where the game's camera is now.
    fn goal_ahead(&self, times: SampleTimes) -> Option<Vec<Vec3>> {
        let stays = self.transition.ignores_goal_motion || matches!(self.transition.order, Order::Leave(_));
        if stays {
            let now = SampleTimes { start: self.steering.predictor.seconds(), interval: 0.0, count: 1 };
            return Some(vec![
                self.steering.source_ahead(self.transition, now, 0.0)?[0].position.as_vec3();
                times.count
            ]);
        }

        let samples = self.steering.source_ahead(self.transition, times, times.iter().last()?)?;
        let cut = samples.iter().position(|sample| sample.is_released).unwrap_or(samples.len()).max(1);
        if cut < samples.len() && self.transition.order == Order::Rejoin {
            return None;
        }

        let trusted = SampleTimes { start: TRUSTED_SECONDS, interval: 0.0, count: 1 };
        let farthest =
            self.transition.has_goal_strayed.then(|| self.steering.source_ahead(self.transition, trusted, 0.0));
        let sample_at = |(index, time): (usize, f64)| match &farthest {
            Some(Some(farthest)) if time > TRUSTED_SECONDS && index < cut => farthest[0],
            _ => samples[index.min(cut - 1)],
        };
        Some(times.iter().enumerate().map(|step| sample_at(step).position.as_vec3()).collect())
    }

    fn forecast(&self, seconds: f64) -> Option<Forecast> {
        if let Some(pose) = self.transition.goal_pose {
            return Some(Forecast::certain(Waypoint { position: pose.translation.into(), velocity: Vec3::ZERO }));
        }
        let (interval, count) = Forecast::times(seconds);
        Some(Forecast::through(self.goal_ahead(SampleTimes { start: 0.0, interval, count })?, interval))
    }

    /// The seconds that a new route is asked to take.
    fn seconds(&self) -> f64 {
        let distance_after = |seconds: f64| {
            self.goal_ahead(SampleTimes::two(seconds)).map_or(0.0, |goal| goal[1].distance(self.from.view.eye()).into())
        };
        let seconds = match (self.transition.comfort(), self.transition.given_seconds()) {
            (Some(comfort), _) => pace::seconds_within(comfort, distance_after),
            (None, Some(given)) => pace::seconds_left(given, self.transition.travelled),
            (None, None) => PLAN_SECONDS,
        };
        seconds.max(self.navigator.least_seconds)
    }

    /// Takes the direct way if that is clear, and otherwise starts a search.
    fn ask(&mut self) -> Option<Decision> {
        let (start, is_flight) = (self.from.waypoint(), self.transition.is_flight());
        self.transition.ignores_goal_motion = false;
        let mut seconds = self.seconds();
        let goal = self.goal_ahead(SampleTimes::two(seconds))?;
        let [now, then] = [goal[0], goal[1]].map(DVec3::from);
        let has_point_at_origin = self.obstacle_view.rules.hull.holds_pivot();
        if is_flight
            && has_point_at_origin
            && let Some(error) = self.error_at_ends(start.position.as_dvec3(), now)
        {
            return Some(Decision::Setback(Setback::NoWay, Some(error)));
        } else if is_flight && now != then && self.is_heading_into_wall(now, then) {
            self.transition.ignores_goal_motion = true;
            seconds = self.seconds();
        }

        let source = self.steering.source_ahead(self.transition, SampleTimes::two(0.0), 0.0)?[0];
        let turn = self.from.view.pose.rotation.angle_between(source.rotation.as_quat());
        let has_subject = self.from.view.subject.is_some() && self.steering.rig.camera.is_composed;
        let order = RouteRequest {
            facings: (!has_subject)
                .then_some([self.from.view.pose.rotation, source.rotation.as_quat()].map(|own| own * Vec3::NEG_Z)),
            comfort: self.transition.comfort().map(|comfort| (comfort, pace::seconds_to_turn(comfort, turn))),
            up: (self.obstacle_view.rules_frame().rotation * self.obstacle_view.rules.up).as_vec3(),
            subjects: self.subjects(),
            is_for_camera: self.steering.rig.camera.is_perspective && self.obstacle_view.rules.body.is_none(),
            ..RouteRequest::new([start, self.forecast(seconds)?.end()], seconds)
        };
        self.transition.lacks_subjects = self.transition.goal.is_none();

        let direct = self.way_along(order.direct(), 0.0)?;
        // A follower's body may be turned any way by its path, so it always takes a route.
        let needs_route = !is_flight && self.transition.moves_body(self.obstacle_view.rules);
        if !needs_route
            && !direct.route.brushes(order.subjects)
            && first_contact(&direct, 0.0, self.obstacle_view, self.transition.run_out()).is_none()
        {
            return Some(self.take_unless_too_fast(direct));
        }
        // A camera goes before the members of a crowd.
        let planner = &self.steering.view.planner;
        self.navigator.is_queued = self.steering.rig.seat.is_some() && planner.is_busy();
        if !self.navigator.is_queued {
            self.navigator.searched_walls = self.obstacle_view.obstacles.still_changes;
            let mut setting = self.obstacle_view.route_setting();
            let body = self.body_request(seconds);
            self.navigator.is_body_under_way = body.is_some() && is_flight && start.velocity != Vec3::ZERO;
            if let Some(body) = body {
                setting.surroundings.clearance = match self.transition.order {
                    Order::Fly(flight) => flight.clearance.into(),
                    _ => self.obstacle_view.rules.clearance,
                };
                self.navigator.wait_for(planner.start(true, async move { body.solve(order, &setting).await }));
            } else {
                self.navigator.search(order, setting, planner);
            }
        }
        None
    }

    /// The subjects at the two ends. That of a follow camera or a brain is known before the goal's view is.
    fn subjects(&self) -> [Option<Vec3>; 2] {
        let (rig, [first, last]) = (&self.steering.rig, self.transition.subjects_from(&self.from.view));
        let of_source = rig.camera.own.filter(|_| rig.source == RigSource::Game).and_then(|own| own.subject);
        [first, last.or(of_source.map(|subject| rig.frame.now.inverse().to_isometry() * subject))]
    }

    /// The mover's body, for a route of so many seconds.
    fn body_request(&self, seconds: f64) -> Option<BodyRequest> {
        let (rules, ahead) =
            (self.obstacle_view.rules, if self.transition.ignores_goal_motion { 0.0 } else { seconds });
        let body = rules.body.clone().filter(|_| self.transition.moves_body(rules))?;
        let goal = self.steering.source_ahead(self.transition, SampleTimes::two(ahead), ahead)?[1];
        let rotations = [self.from.view.pose.rotation, goal.rotation.as_quat()];
        Some(BodyRequest { body, hull: rules.hull.clone(), rotations, first_spin: self.from.angular_velocity() })
    }

    fn is_goal_moving(&self) -> bool {
        self.steering.rig.dodge.goal.is_moving(self.steering.predictor.moment())
    }

    /// The error if the start or the goal is inside an obstacle. A moving goal is excused: it may just be passing
    /// through.
    fn error_at_ends(&self, start: DVec3, goal: DVec3) -> Option<FlightError> {
        let at_goal = || {
            self.obstacle_view.obstacle_containing(goal).filter(|_| {
                self.transition.goal_pose.is_some() || (self.transition.age > 0.0 && !self.is_goal_moving())
            })
        };
        self.obstacle_view
            .obstacle_containing(start)
            .map(FlightError::StartInObstacle)
            .or_else(|| at_goal().map(FlightError::GoalInObstacle))
    }

    fn is_heading_into_wall(&self, now: DVec3, then: DVec3) -> bool {
        let clearance = self.obstacle_view.rules.radius();
        self.obstacle_view.walls(bounding_box([now, then]).grown(clearance), |_| true).lie_between(now, then, clearance)
    }

    fn way_along(&self, route: BlendRoute, entry: f64) -> Option<BlendWay> {
        let forecast = self.forecast(route.seconds - entry)?;
        let way = BlendWay::new(route, entry, (0.0, self.from.waypoint()), forecast);
        Some(way.turning_from(self.from.view.pose.rotation, self.from.angular_velocity()))
    }

    /// `age` is the seconds that the search took.
    fn take_outcome(&mut self, outcome: Result<BlendRoute, PathError>, age: f64) -> Decision {
        let route = match outcome {
            Ok(route) => route,
            Err(_) if self.transition.is_flight() && self.is_goal_moving() => return Decision::Keep,
            // A body at speed may have no room to turn, and yet have a way once it has stopped.
            Err(_) if self.navigator.is_body_under_way && self.navigator.retries < MAX_RETRIES => {
                (self.navigator.retries, self.navigator.pause) = (self.navigator.retries + 1, BRAKING_SECONDS);
                return Decision::Setback(Setback::WallAhead, None);
            }
            Err(error) => {
                let is_flight = self.transition.is_flight();
                return Decision::Setback(Setback::NoWay, is_flight.then(|| flight_error(error)));
            }
        };

        let (speed, entry) = (route.mean_speed(), BlendWay::entry_to(&route, self.from.view.eye(), age));
        let Some(way) = self.way_along(route, entry) else { return Decision::Keep };
        let miss = way.start_miss();
        if age > 0.0
            && (miss.velocity.length() > STALE_SHARE * speed || miss.position.length() > STALE_SECONDS * speed)
            && self.from.waypoint() != way.route.order.ends[0]
        {
            // The route is stale, so search again. The mover brakes meanwhile, so that the next route is sure to fit.
            self.navigator.pause = 0.0;
            return Decision::Setback(Setback::WallAhead, None);
        }
        self.take_unless_too_fast(way)
    }

    fn take_unless_too_fast(&mut self, way: BlendWay) -> Decision {
        let (transition, memory) = (&mut *self.transition, &self.steering.rig.dodge.memory);
        let has_goal_jumped = std::mem::take(&mut transition.has_goal_jumped);
        if transition.is_settling() || (has_goal_jumped && transition.is_flight()) {
            self.navigator.first_speed = None;
        }

        let goal_speed = way.destination().velocity.length();
        let top_speed = match transition.order {
            Order::Rejoin => {
                let own = memory.base.as_ref().map_or(goal_speed.into(), |base| base.top_speed.max(goal_speed.into()));
                (REJOIN_SPEED_FACTOR * own).max(SLOWEST_REJOIN * memory.scale.max(self.obstacle_view.rules.radius()))
            }
            _ if transition.comfort().is_some() => f64::INFINITY,
            _ if transition.is_hand_back => {
                let straight = self.from.view.eye().distance(way.destination().position) / way.route.seconds as f32;
                let brisk = HAND_BACK_CLEARANCES * self.obstacle_view.rules.radius();
                brisk.max((HAND_BACK_DETOUR * straight.max(goal_speed)).into())
            }
            _ => self.navigator.top_speed(goal_speed, self.obstacle_view).into(),
        };
        if f64::from(way.route.mean_speed()) <= top_speed {
            self.navigator.take(&way, self.obstacle_view);
            return Decision::Take(Box::new(way));
        }

        (self.navigator.least_seconds, self.navigator.pause) =
            (SPARE_TIME * f64::from(way.route.length()) / top_speed, 0.0);
        let is_too_late = transition
            .given_seconds()
            .is_some_and(|given| transition.spent + self.navigator.least_seconds > given + LONGEST_WAIT);
        let setback = if has_goal_jumped || is_too_late || transition.is_hand_back {
            Setback::GoalFarOff
        } else {
            Setback::LongWayRound
        };
        if transition.policy().remedy(setback) == Remedy::TakeLonger {
            Decision::Keep
        } else {
            Decision::Setback(setback, None)
        }
    }
}

fn flight_error(error: PathError) -> FlightError {
    match (error.obstacle_entity(), error) {
        (Some(obstacle), PathError::Knot { knot: 0, fault: KnotFault::InObstacle(_) }) => {
            FlightError::StartInObstacle(obstacle)
        }
        (Some(obstacle), PathError::Knot { fault: KnotFault::InObstacle(_), .. }) => {
            FlightError::GoalInObstacle(obstacle)
        }
        (Some(obstacle), PathError::NoWayThrough { .. } | PathError::SearchLimit { .. }) => {
            FlightError::NoWay(obstacle)
        }
        (_, error) => FlightError::Route(error),
    }
}
