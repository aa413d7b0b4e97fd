//! Where a body is on its route, so that it can brake along that.

use super::navigator::first_contact;
use super::transition::Transition;
use crate::runtime::dodge::ObstacleView;
use crate::transition::{BlendRoute, BlendWay, ViewMotion};

/// The quickest stop, in seconds, of a mover that has a wall right before it.
pub(super) const SHORTEST_BRAKING: f64 = 0.02;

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
    pub fn braking(&self, from: ViewMotion, seconds: f64, obstacle_view: ObstacleView) -> Option<BlendWay> {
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
