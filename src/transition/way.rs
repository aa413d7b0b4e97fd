//! A blend's position: its route, corrected for how its two ends have moved since the route was solved.
//!
//! ```text
//! route(t) + what is left of the miss at its start + share(t) · (the miss at its end + goal(t) − forecast(t))
//! ```
//!
//! The share is a smoothstep, so the way has the goal's position and velocity at its end whatever that goal does. While
//! the goal keeps to its forecast, the way is the route itself. No measured velocity of the goal comes into it, so a
//! goal that rushes off cannot fling it.

use std::sync::Arc;

use bevy::prelude::*;

use super::route::{BlendRoute, RouteRequest};
use super::state::Waypoint;
use crate::math::{cubic_jet, hermite, shortest_turn, smoothstep};

/// The mismatch between a route and an end fades within this many seconds. With fewer the correction is a jolt, and
/// with more the way strays from the route.
const MAKE_UP_SECONDS: f64 = 1.5;

/// The seconds between the points of a forecast, and the most of them. A longer one is coarser.
const FORECAST_INTERVAL: f64 = 1.0 / 64.0;
const MAX_FORECAST_STEPS: f64 = 1024.0;

/// How finely a route is probed for the point nearest to a mover that joins it late.
const ENTRY_PROBES: u32 = 32;

/// Where a goal is expected to be during a way.
#[derive(Clone)]
pub(crate) struct Forecast {
    /// At even times from the way's start to its end. Empty for a goal that is sure to end as expected.
    points: Arc<[Vec3]>,
    end: Waypoint,
}

impl Forecast {
    /// The interval and the number of points for a forecast that lasts `seconds`.
    pub fn times(seconds: f64) -> (f64, usize) {
        let steps = (seconds / FORECAST_INTERVAL).ceil().clamp(2.0, MAX_FORECAST_STEPS);
        (seconds / steps, steps as usize + 1)
    }

    /// Through at least three points, with this interval between them.
    pub fn through(points: Vec<Vec3>, interval: f64) -> Self {
        let last = points.len() - 1;
        Self {
            end: Waypoint { position: points[last], velocity: slope(&points, last) / interval as f32 },
            points: points.into(),
        }
    }

    /// For a goal that goes straight for so many seconds, and then is at `end`.
    #[cfg(feature = "camera")]
    pub fn steady(end: Waypoint, seconds: f64) -> Self {
        let before = |share: f32| end.position - end.velocity * (share * seconds as f32);
        Self { points: [1.0, 0.5, 0.0].map(before).into(), end }
    }

    pub fn certain(end: Waypoint) -> Self {
        Self { points: default(), end }
    }

    pub fn end(&self) -> Waypoint {
        self.end
    }

    /// The Catmull–Rom spline through its points, a share of the way from the first to the last.
    fn at(&self, share: f64) -> Option<Vec3> {
        let steps = self.points.len().checked_sub(1)?;
        let place = share.clamp(0.0, 1.0) * steps as f64;
        let index = (place as usize).min(steps - 1);
        let [from, to] = [index, index + 1].map(|at| (self.points[at].as_dvec3(), slope(&self.points, at).as_dvec3()));
        Some(cubic_jet(hermite(from.0, from.1, to.0, to.1), place - index as f64)[0].as_vec3())
    }
}

/// The slope, per step, of the parabola through a point and its two nearest neighbours.
fn slope(points: &[Vec3], index: usize) -> Vec3 {
    let middle = index.clamp(1, points.len() - 2);
    let (before, after) = (points[middle] - points[middle - 1], points[middle + 1] - points[middle]);
    0.5 * (before + after) + (after - before) * (index as f32 - middle as f32)
}

/// A route with the corrections that join it to the live ends of a blend. Times are on the blend's clock.
#[derive(Clone)]
pub(crate) struct BlendWay {
    pub route: BlendRoute,
    pub start: f64,
    pub end: f64,
    /// By how much the route misses the mover at the start, and the forecast at the end.
    misses: [Waypoint; 2],
    forecast: Forecast,
    /// Where the goal was last seen, and how far that was from its forecast.
    pub goal: Option<Waypoint>,
    pub drift: Vec3,
    /// By how much a body's route misses its rotation at the start, as a rotation vector, and its angular velocity.
    first_turn: [Vec3; 2],
}

impl BlendWay {
    /// Along the rest of a route, from the time `entry` on its own clock. The mover is at `from` at the time `start`.
    pub fn new(route: BlendRoute, entry: f64, (start, from): (f64, Waypoint), forecast: Forecast) -> Self {
        let miss = |real: Waypoint, time: f64| {
            let own = route.waypoint_at(time);
            Waypoint { position: real.position - own.position, velocity: real.velocity - own.velocity }
        };
        let misses = [miss(from, entry), miss(forecast.end, route.seconds)];
        let end = start + route.seconds - entry;
        Self { start, end, misses, forecast, goal: None, drift: Vec3::ZERO, first_turn: default(), route }
    }

    /// The same for a body that has this rotation and angular velocity at the start.
    pub fn turning_from(self, rotation: Quat, spin: Vec3) -> Self {
        let Some((own, own_spin)) = self.route.turning_at(self.route.seconds - (self.end - self.start)) else {
            return self;
        };
        Self { first_turn: [shortest_turn(own.as_dquat(), rotation.as_dquat()).as_vec3(), spin - own_spin], ..self }
    }

    /// The rotation at a time if it is the way of a body, corrected as the position is. `goal` is the goal's rotation at
    /// that time, if that is known.
    pub fn rotation_for(&self, time: f64, goal: Option<Quat>) -> Option<Quat> {
        let (time, window) = (time.clamp(self.start, self.end), self.make_up_seconds());
        let (since, [turn, spin]) = (time - self.start, self.first_turn);
        let (on_route, _) = self.route.turning_at(self.route.seconds - (self.end - time))?;
        let (last, _) = self.route.turning_at(self.route.seconds)?;

        let of_start = turn * (1.0 - smoothstep(since / window) as f32) + spin * make_up(since, window);
        let drift = goal.map_or(Vec3::ZERO, |goal| shortest_turn(last.as_dquat(), goal.as_dquat()).as_vec3());
        let of_end = drift * smoothstep(since / (self.end - self.start)) as f32;
        Some((Quat::from_scaled_axis(of_end) * Quat::from_scaled_axis(of_start) * on_route).normalize())
    }

    /// A way that brakes evenly to rest in `seconds`.
    pub fn braking(from: Waypoint, seconds: f64) -> Self {
        let end = Waypoint { position: from.position + from.velocity * (0.5 * seconds) as f32, velocity: Vec3::ZERO };
        Self::new(RouteRequest::new([from, end], seconds).cubic(), 0.0, (0.0, from), Forecast::certain(end))
    }

    /// A way along a route that has been `braked`, shifted to where the mover is.
    pub fn braking_along(route: BlendRoute, from: Waypoint) -> Self {
        let run = route.position_at(route.seconds) - route.position_at(0.0);
        let end = Waypoint { position: from.position + run, velocity: Vec3::ZERO };
        Self::new(route, 0.0, (0.0, from), Forecast::certain(end))
    }

    /// When to enter a route that was asked for `age` seconds ago: where it passes nearest to the mover.
    pub fn entry_to(route: &BlendRoute, position: Vec3, age: f64) -> f64 {
        let times =
            (0..=ENTRY_PROBES).map(|probe| age.min(0.5 * route.seconds) * f64::from(probe) / f64::from(ENTRY_PROBES));
        let distance = |time: &f64| route.waypoint_at(*time).position.distance(position);
        times.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0.0)
    }

    pub fn start_miss(&self) -> Waypoint {
        self.misses[0]
    }

    /// Whether it keeps within a distance of its route.
    pub fn keeps_to_route(&self, distance: f32) -> bool {
        let stray =
            |miss: Waypoint| miss.position.length() + miss.velocity.length() * self.make_up_seconds() as f32 / 6.0;
        self.misses.map(stray).iter().sum::<f32>() + self.drift.length() < distance
    }

    /// The angle by which a body's rotation may stray from its route's.
    pub fn stray_turn(&self) -> f32 {
        self.first_turn[0].length() + self.first_turn[1].length() * self.make_up_seconds() as f32 / 6.0
    }

    /// Notes where the goal is at a time.
    pub fn see_goal(&mut self, time: f64, goal: Waypoint) {
        (self.goal, self.drift) = (Some(goal), self.drift_of(time, goal.position));
    }

    /// The position at a time, if the goal is as far from its forecast as when it was last seen.
    pub fn position(&self, time: f64) -> Vec3 {
        self.with_drift(time, self.drift)
    }

    /// The position at a time, given the goal's position at that time.
    pub fn position_for(&self, time: f64, goal: Vec3) -> Vec3 {
        if time >= self.end { goal } else { self.with_drift(time, self.drift_of(time, goal)) }
    }

    /// The position and the velocity at a time, given those of the goal.
    pub fn waypoint(&self, time: f64, goal: Waypoint) -> Waypoint {
        // Long enough to be clear of rounding, and far shorter than any blend's bends.
        const SECONDS: f64 = 4e-3;
        let at = |seconds: f64| self.position_for(time + seconds, goal.position + goal.velocity * seconds as f32);
        Waypoint { position: at(0.0), velocity: (at(SECONDS) - at(0.0)) / SECONDS as f32 }
    }

    /// Where it is now expected to end.
    pub fn destination(&self) -> Waypoint {
        Waypoint { position: self.forecast.end.position + self.drift, ..self.forecast.end }
    }

    /// A forecast for the rest of the way from `time` on, to a new `end`. A certain forecast stays as it is.
    #[cfg(feature = "camera")]
    pub fn forecast_to(&self, end: Waypoint, time: f64) -> Forecast {
        if self.forecast.points.is_empty() { self.forecast.clone() } else { Forecast::steady(end, self.end - time) }
    }

    fn drift_of(&self, time: f64, goal: Vec3) -> Vec3 {
        self.forecast.at((time - self.start) / (self.end - self.start)).map_or(Vec3::ZERO, |expected| goal - expected)
    }

    fn make_up_seconds(&self) -> f64 {
        MAKE_UP_SECONDS.min(self.end - self.start)
    }

    fn with_drift(&self, time: f64, drift: Vec3) -> Vec3 {
        let (time, window) = (time.clamp(self.start, self.end), self.make_up_seconds());
        let (since, until, [first, last]) = (time - self.start, self.end - time, self.misses);

        let of_start =
            first.position * (1.0 - smoothstep(since / window) as f32) + first.velocity * make_up(since, window);
        let share = smoothstep(since / (self.end - self.start)) as f32;
        let of_end = (last.position + drift) * share - last.velocity * make_up(until, window);
        self.route.position_at(self.route.seconds - until) + of_start + of_end
    }
}

/// The Hermite function that starts at zero with a slope of one, and comes back to rest there after `window` seconds.
fn make_up(seconds: f64, window: f64) -> f32 {
    (seconds * (1.0 - seconds / window).max(0.0).powi(2)) as f32
}
