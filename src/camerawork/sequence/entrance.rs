//! How an actor that is elsewhere gets onto its path, during the blend from gameplay.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::actor_track::ActorTrack;
use super::tracks::ActorFacing;
use crate::geometry::{AabbExt, bounding_box};
use crate::math::{Series, smoothstep};
use crate::transition::{
    BlendRoute, BlendWay, Forecast, RouteObstacles, RouteRequest, Waypoint, nearest_turn, stride_of,
};

/// An actor that is within this many strides of its mark only closes that gap, and otherwise plays its path.
const NEAR_STRIDES: f32 = 2.0;

/// A walker's route is found this many clearances above the floor, and so passes over a doorstep.
const HIP_CLEARANCES: f64 = 2.0;

/// An entrance may have a mean speed of this many strides a second, which is 21 m/s, or this many times that of its path.
const TOP_STRIDES: f32 = 70.0;
const TOP_SPEED_FACTOR: f32 = 2.0;

/// An actor turns to its way, and from that to its path, within this many seconds or a third of the entrance.
const TURNING_SECONDS: f64 = 0.4;

/// The steps in which its turn is sampled.
const TURN_STEPS: u32 = 64;

/// An actor in the sequence's space, when the blend starts.
#[derive(Clone, Copy)]
pub(crate) struct ActorStart {
    pub at: Waypoint,
    /// Before any `ForwardAxis`.
    pub rotation: Quat,
    pub is_sprite: bool,
}

/// An actor's way onto its path.
#[derive(Clone)]
pub(crate) struct Entrance {
    seconds: f64,
    /// `None` if it only closes the `gap` from its path. With a way, that gap leads from the way down to the actor.
    way: Option<BlendWay>,
    gap: Vec3,
    rotations: [Quat; 2],
    /// The turn about up that it adds in order to face along its way.
    turn: Option<(Vec3, Series<f32>)>,
}

impl ActorTrack {
    /// The request for the route of an entrance that takes so many seconds. `None` if it needs no route.
    pub fn entrance_request(&self, start: ActorStart, seconds: f64, clearance: f64) -> Option<RouteRequest> {
        let is_far = self.pose_at(0.0, false).0.distance(start.at.position) > NEAR_STRIDES * stride_of(clearance);
        let up = if start.is_sprite { Vec3::Z } else { self.paths[0].0.solved.up() };
        let request = RouteRequest { up, ..RouteRequest::new([start.at, self.waypoint_at(seconds)], seconds) };
        // A gate or a lift is a part of the walls.
        (is_far && self.paths[0].1 != ActorFacing::Unchanged).then_some(request)
    }

    /// The entrance from where the actor is now, along any route that `route_of_entrance` has found.
    pub fn entrance(&self, start: ActorStart, seconds: f64, route: Option<(BlendRoute, Vec3)>) -> Entrance {
        let rotations = [start.rotation, self.pose_at(seconds, start.is_sprite).1.unwrap_or(start.rotation)];
        let Some((route, lift)) = route else {
            let (mark, first) = (self.waypoint_at(0.0), self.pose_at(0.0, start.is_sprite).1);
            let gap = start.at.position - mark.position;
            let rotations = [start.rotation, first.unwrap_or(start.rotation)];
            return Entrance { seconds, way: None, gap, rotations, turn: None };
        };

        let (up, end) = (route.order.up, route.order.ends[1]);
        let from = Waypoint { position: start.at.position + lift, ..start.at };
        let way = BlendWay::new(route, 0.0, (0.0, from), Forecast::certain(end));
        let front = if start.is_sprite { Vec3::X } else { Vec3::NEG_Z };
        // A sprite that its path does not turn is most often seen from the side.
        let turns = !start.is_sprite || self.pose_at(seconds, true).1.is_some();
        let turn = turns.then(|| (up, turn_along(&way, rotations, (front, up))));
        Entrance { seconds, way: Some(way), gap: -lift, rotations, turn }
    }
}

/// The route for a request, and by how much that is above the actor. It stays on the floor if it can. `None` if there is none
/// that is slow enough.
pub(crate) async fn route_of_entrance(
    mut request: RouteRequest,
    mut setting: RouteObstacles,
) -> Option<(BlendRoute, Vec3)> {
    let (up, clearance) = (request.up.as_dvec3(), setting.surroundings.clearance);
    let height_of = |end: Waypoint| {
        let (hips, most) = (end.position.as_dvec3() + up * clearance, (1.0 + HIP_CLEARANCES) * clearance);
        let floors = setting.walls_in(bounding_box([hips]).grown(most)).without_containing(hips);
        let depths = floors.0.iter().filter_map(|wall| wall.cast(hips, -up, 0.0, most)).map(|hit| hit.distance);
        depths.fold(most, f64::min) - clearance
    };
    let lowest = request.ends.map(height_of).into_iter().fold(f64::MAX, f64::min);
    let lift = (up * (HIP_CLEARANCES * clearance - lowest)).as_vec3();
    request.ends.iter_mut().for_each(|end| end.position += lift);

    let top_speed = (TOP_STRIDES * stride_of(clearance)).max(TOP_SPEED_FACTOR * request.ends[1].velocity.length());
    let planes: [Option<DVec3>; 2] = [setting.surroundings.planar.or(Some(up)), setting.surroundings.planar];
    for planar in planes.into_iter().filter(|_| request.cubic().mean_speed() <= top_speed) {
        setting.surroundings.planar = planar;
        if let Ok(route) = request.solve(&setting).await {
            return (route.mean_speed() <= top_speed).then_some((route, lift));
        }
    }
    None
}

/// The turn about up that takes the blend between two rotations to the way's direction, but for at its ends.
fn turn_along(way: &BlendWay, [first, last]: [Quat; 2], (front, up): (Vec3, Vec3)) -> Series<f32> {
    let (interval, turning) = (way.end / f64::from(TURN_STEPS), TURNING_SECONDS.min(way.end / 3.0));
    let mut angle = 0.0;
    let angles = Vec::from_iter((0..=TURN_STEPS).map(|step| {
        let time = (f64::from(step) * interval).clamp(0.5 * turning, way.end - 0.5 * turning);
        let chord = way.position(time + 0.5 * turning) - way.position(time - 0.5 * turning);
        let facing = first.slerp(last, smoothstep(f64::from(step) / f64::from(TURN_STEPS)) as f32) * front;
        let [chord, facing] = [chord, facing].map(|own| own.reject_from_normalized(up));
        angle = nearest_turn(facing.cross(chord).dot(up).atan2(facing.dot(chord)), angle);
        angle
    }));

    let whole_turns = nearest_turn(0.0, angle);
    let eased = angles.into_iter().zip(0..).map(|(angle, step): (f32, u32)| {
        let [since, until] = [step, TURN_STEPS - step].map(|steps| (f64::from(steps) - 1.0) * interval / turning);
        whole_turns.lerp(angle * smoothstep(since) as f32, smoothstep(until) as f32)
    });
    Series { start: 0.0, interval, points: eased.collect() }
}

impl Entrance {
    /// The actor's pose at a time, given that of its path.
    pub(super) fn pose_at(&self, time: f64, (position, rotation): (Vec3, Option<Quat>)) -> (Vec3, Option<Quat>) {
        let ([first, last], share) = (self.rotations, smoothstep(time / self.seconds) as f32);
        let Some(way) = &self.way else {
            let lag = (first * last.inverse()).slerp(Quat::IDENTITY, share);
            let rotation = if share < 1.0 { rotation.map(|own| lag * own) } else { rotation };
            return (position + self.gap * (1.0 - share), rotation);
        };
        if time >= self.seconds {
            return (position, rotation.or(Some(last)));
        }
        let turn = self.turn.as_ref().map_or(Quat::IDENTITY, |(up, turn)| Quat::from_axis_angle(*up, turn.at(time)[0]));
        (way.position(time) + self.gap, Some(turn * first.slerp(last, share)))
    }
}
