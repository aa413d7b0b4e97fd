//! Where a blend's camera is: on a route, but for what its two ends have done since that was asked for.

use bevy::prelude::*;

use super::route::{BlendRoute, RouteOrder};
use super::view::Waypoint;
use crate::math::smoothstep;

/// The seconds between the points of [`BlendWay::ahead`].
pub(crate) const WAY_INTERVAL: f64 = 1.0 / 30.0;

/// It has at most this many, which is ten seconds.
const MAX_WAY_POINTS: u32 = 300;

/// A velocity that the route does not have is made up within this many seconds, so that the camera strays little.
const MAKE_UP_SECONDS: f64 = 0.6;

/// A blend that is off its route by less than this many units still counts as on it. It is 1 cm in a level in metres.
const ON_ROUTE: f32 = 0.01;

/// A velocity is the difference over this many seconds.
const DIFFERENCE_SECONDS: f64 = 2e-3;

/// A new route may be on average this many times as fast as the first, or as the goal. A cut is better than a faster one.
const MOST_HASTE: f32 = 2.5;

/// What a blend is heading for.
#[derive(Clone, Copy)]
pub(super) enum BlendGoal {
    /// A camera that will be like this at the end.
    Known(Waypoint),
    /// One that is like this now, and goes where it likes.
    Live(Waypoint),
}

/// Times are the seconds since the blend started.
#[derive(Clone)]
pub(super) struct BlendWay {
    pub route: BlendRoute,
    /// When it went over to that route, and how far it was off it then.
    joined: (f64, Waypoint),
    /// The time at which it was last asked where it is, and the goal then.
    latest: (f64, BlendGoal),
    /// The mean speed of its first route.
    first_speed: f32,
}

impl BlendWay {
    /// `start` is how the outgoing camera has really left off.
    pub fn new(route: BlendRoute, start: Waypoint) -> Self {
        let [from, to] = route.ends;
        let miss = Waypoint { position: start.position - from.position, velocity: start.velocity - from.velocity };
        Self { joined: (0.0, miss), latest: (0.0, BlendGoal::Known(to)), first_speed: route.mean_speed(), route }
    }

    pub fn move_to(&mut self, time: f64, goal: BlendGoal) -> Vec3 {
        self.latest = (time, goal);
        self.position_after(0.0, Vec3::ZERO)
    }

    /// Where it will be from now on if a live goal does as the route expects, and whether that keeps to a proved route.
    pub fn ahead(&self) -> (Vec<Vec3>, bool) {
        let (time, drift) = (self.latest.0, self.route.ends[1].velocity);
        let left = self.route.order.end - time;
        let steps = 0..=((left / WAY_INTERVAL).ceil() as u32).min(MAX_WAY_POINTS);
        let offsets = steps.map(|step| (f64::from(step) * WAY_INTERVAL).min(left));

        let is_on_route = |seconds: f64| {
            self.position_after(seconds, drift).distance(self.route.position_at(time + seconds)) < ON_ROUTE
        };
        let is_proved = self.route.is_proved && offsets.clone().all(is_on_route);
        (offsets.map(|seconds| self.position_after(seconds, drift)).collect(), is_proved)
    }

    /// The order for a new route, from where it is to where its goal is.
    pub fn order_from_here(&self) -> RouteOrder {
        let ((time, goal), order) = (self.latest, self.route.order);
        let end = match goal {
            BlendGoal::Known(end) => end,
            BlendGoal::Live(now) => {
                let velocity = order.ends[1].velocity;
                Waypoint { position: now.position + velocity * (order.end - time) as f32, velocity }
            }
        };
        RouteOrder { start: time, ends: [self.waypoint(), end], ..order }
    }

    /// Goes over to a new route with no jolt, unless that has failed or is too fast. Returns whether it has.
    pub fn go_over_to(&mut self, route: BlendRoute) -> bool {
        let (time, BlendGoal::Known(goal) | BlendGoal::Live(goal)) = self.latest;
        let is_usable =
            route.is_proved && route.mean_speed() <= MOST_HASTE * self.first_speed.max(goal.velocity.length());
        if is_usable {
            let (own, [here, next]) =
                (self.waypoint(), [0.0, DIFFERENCE_SECONDS].map(|later| route.position_at(time + later)));
            let velocity = own.velocity - (next - here) / DIFFERENCE_SECONDS as f32;
            (self.joined, self.route) = ((time, Waypoint { position: own.position - here, velocity }), route);
        }
        is_usable
    }

    fn waypoint(&self) -> Waypoint {
        let (BlendGoal::Known(goal) | BlendGoal::Live(goal)) = self.latest.1;
        let [position, next] = [0.0, DIFFERENCE_SECONDS].map(|seconds| self.position_after(seconds, goal.velocity));
        Waypoint { position, velocity: (next - position) / DIFFERENCE_SECONDS as f32 }
    }

    /// A live goal is taken to go on at the velocity `drift`.
    fn position_after(&self, seconds: f64, drift: Vec3) -> Vec3 {
        let ((now, goal), (joined, miss), to) = (self.latest, self.joined, self.route.ends[1]);
        let (time, end) = (now + seconds, self.route.order.end);
        let share = smoothstep((time - joined) / (end - joined)) as f32;

        // The Hermite function that starts at zero with a slope of one, and soon comes back to rest there.
        let make_up = |time: f64| (time * (1.0 - time / MAKE_UP_SECONDS.min(end - joined)).max(0.0).powi(2)) as f32;

        let of_start = miss.position * (1.0 - share) + miss.velocity * make_up(time - joined);
        let of_goal = match goal {
            BlendGoal::Known(goal) => {
                (goal.position - to.position) * share - (goal.velocity - to.velocity) * make_up(end - time)
            }
            BlendGoal::Live(goal) => {
                (goal.position + drift * seconds as f32 - (to.position - to.velocity * (end - time) as f32)) * share
            }
        };
        self.route.position_at(time) + of_start + of_goal
    }
}
