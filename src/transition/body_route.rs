//! The route of a flight that has a body, which turns to fit and so gives the rotation too.

use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::guard::{LEAST_CLEARANCE, Walls};
use super::route::{BlendRoute, RouteRequest};
use super::route_obstacles::{END_CLEARANCE, RouteObstacles};
use crate::geometry::{Body, Hull};
use crate::math::RigidMotion;
use crate::path::{Comfort, Knot, MotionPath, PathError, SolvedPath, WarmStart};
use crate::spline::Shape;

/// Where an end has no room for the clearance, the route's is halved, at most so often.
const MAX_HALVINGS: i32 = 10;

/// An end is moved out by at most this many times the room that it needs, as from a corner between two walls.
const LONGEST_LANDING: f64 = 1.5;

/// The most pushes that do so. A body that lies on a floor takes one, and each wall another.
const MAX_PUSHES: u32 = 6;

/// A body that stands on a floor touches it, and a physics engine leaves it a little way in. Such an end is freed by the least of
/// these moves that does so, in the body's radii.
const LIFTS: [f64; 7] = [0.001, 0.002, 0.004, 0.008, 0.016, 0.032, 0.064];

/// Under this gap, in the body's radii, rounding decides whether it overlaps, and which way is out.
const TOUCHING: f64 = 1e-5;

/// A route keeps the velocity that it starts with only if it is played at its own pace. So it is solved again for the time
/// that its limits need, at most so often, and until that is within this factor.
const MAX_RETIMINGS: u32 = 3;
const GOOD_TIMING: f64 = 1.03;

/// A route starts with no more spin than would turn it by this many radians in its time. Least energy overshoots by 4/27 of
/// that, so a long route would roll right over. The way makes up the rest.
const MAX_FIRST_TURN: f64 = 3.0;

/// Its speeds are measured at this many times for each second, and within these bounds in all.
const PROBES_PER_SECOND: f64 = 30.0;
const PROBES: [f64; 2] = [200.0, 4000.0];

/// A flight's body, and what a [`RouteRequest`] does not say of its ends.
#[derive(Clone)]
pub(crate) struct BodyRequest {
    pub body: Arc<Body>,
    /// About the body's origin.
    pub hull: Hull,
    pub rotations: [Quat; 2],
    pub first_spin: Vec3,
}

impl BodyRequest {
    /// The least-energy motion of the body through a setting. It lasts as long as the order's limits need.
    pub async fn solve(&self, order: RouteRequest, setting: &RouteObstacles) -> Result<BlendRoute, PathError> {
        let (ends, clearance) = self.with_room(order, setting);
        let mut surroundings = setting.surroundings.clone();
        surroundings.clearance = clearance;

        let is_under_way = self.first_spin != Vec3::ZERO || order.ends.iter().any(|end| end.velocity != Vec3::ZERO);
        let (mut seconds, mut warm_start, mut retimings) = (order.seconds, WarmStart::default(), 0);
        loop {
            let first_spin = self.first_spin.clamp_length_max((MAX_FIRST_TURN / seconds) as f32);
            let knot = |end: usize| {
                Knot::from(Isometry3d::new(ends[end].as_vec3(), self.rotations[end]))
                    .with_time(seconds * end as f64)
                    .with_velocity(order.ends[end].velocity)
                    .with_angular_velocity(if end == 0 { first_spin } else { Vec3::ZERO })
            };
            let mut path = MotionPath::through([0, 1].map(knot)).with_shape(Shape::MinimumEnergy).with_up(order.up);
            (path.body, path.meshes) = (Some((*self.body).clone()), setting.meshes.clone());
            let path = path.solve_in(&surroundings, &mut warm_start).await?;

            let needed =
                order.comfort.map_or(seconds, |(comfort, least)| (seconds * slowing_for(&path, comfort)).max(least));
            if !is_under_way || retimings == MAX_RETIMINGS || (needed / seconds).max(seconds / needed) < GOOD_TIMING {
                let misses = [0, 1].map(|end| order.ends[end].position - ends[end].as_vec3());
                return Ok(BlendRoute::of_body(order, path, needed, misses, clearance));
            }
            (seconds, retimings) = (needed, retimings + 1);
        }
    }

    /// The ends, moved off what they are too near, and the clearance that they then have room for.
    ///
    /// An end that is deep in an obstacle stays, for the solver to report.
    fn with_room(&self, order: RouteRequest, setting: &RouteObstacles) -> ([DVec3; 2], f64) {
        let clearance = setting.surroundings.clearance.max(LEAST_CLEARANCE);
        let points = order.ends.map(|end| end.position.as_dvec3());
        let reach = (1.0 + LIFTS[LIFTS.len() - 1]) * self.hull.outer_radius + 3.0 * clearance;
        let near = setting.surroundings.obstacles.iter().filter_map(|own| setting.wall_near(own, points, reach));
        let (walls, plane_normal) = (Walls::from_iter(near), setting.surroundings.planar.unwrap_or_default());

        let poses = [0, 1].map(|end| {
            let pose = RigidMotion { translation: points[end], rotation: self.rotations[end].as_dquat().normalize() };
            self.freed(pose, &walls, order.up.as_dvec3(), plane_normal)
        });

        let moved_out = |end: usize, room: f64| {
            let mut pose = poses[end]?;
            let first = pose.translation;
            for _ in 0..MAX_PUSHES {
                let Some(contact) = walls.nearest_to_body(&self.hull, pose, room) else {
                    return Some(pose.translation);
                };
                pose.translation +=
                    contact.normal.reject_from_normalized(plane_normal) * (END_CLEARANCE * room - contact.gap);
                if pose.translation.distance(first) > LONGEST_LANDING * END_CLEARANCE * room {
                    return None;
                }
            }
            None
        };
        let with_halvings = |halvings: i32| {
            // A route needs room to spare where its ends only just fit.
            let room = clearance * 0.5_f64.powi(halvings);
            Some(([moved_out(0, room)?, moved_out(1, room)?], if halvings == 0 { room } else { 0.5 * room }))
        };
        (0..=MAX_HALVINGS).find_map(with_halvings).unwrap_or_else(|| {
            let room = clearance * 0.5_f64.powi(MAX_HALVINGS);
            ([0, 1].map(|end| moved_out(end, room).unwrap_or(points[end])), 0.5 * room)
        })
    }

    /// The pose, or one near it in which the body touches nothing. A body that touches a surface has no direction away from
    /// it, so it is tried upwards, along its own axes, and both at once.
    fn freed(&self, pose: RigidMotion, walls: &Walls, up: DVec3, plane_normal: DVec3) -> Option<RigidMotion> {
        let radius = self.hull.outer_radius;
        let axes = DVec3::AXES.into_iter().flat_map(|axis| [pose.rotation * axis, pose.rotation * -axis]);
        let directions = [up].into_iter().chain(axes.flat_map(|axis| [axis, axis + up]));
        let directions = directions.map(|own| own.reject_from_normalized(plane_normal));
        let moves = LIFTS.into_iter().flat_map(|lift| directions.clone().map(move |own| own * lift * radius));
        [DVec3::ZERO]
            .into_iter()
            .chain(moves)
            .map(|by| RigidMotion { translation: pose.translation + by, ..pose })
            .find(|&moved| walls.nearest_to_body(&self.hull, moved, TOUCHING * radius).is_none())
    }
}

/// The factor on a path's duration with which it just keeps within some limits. It may start faster than they allow.
fn slowing_for(path: &SolvedPath, comfort: Comfort) -> f64 {
    let count = (PROBES_PER_SECOND * path.duration()).clamp(PROBES[0], PROBES[1]) as u32;
    let (step, table) = (path.duration() / f64::from(count), path.table(false));
    let (first_velocity, first_spin) = table.rates(0.0);
    let (speed, turn_rate) = (comfort.speed.max(first_velocity.length()), comfort.turn_rate.max(first_spin.length()));

    let factor_at = |index: u32| {
        let [(before, _), (velocity, spin)] = [index - 1, index].map(|index| table.rates(step * f64::from(index)));
        let (acceleration, ahead) = ((velocity - before) / step as f32, (velocity + before).normalize_or_zero());
        let along = acceleration.dot(ahead).abs() / comfort.acceleration;
        let sideways = acceleration.reject_from_normalized(ahead).length() / comfort.sideways_acceleration;
        (velocity.length() / speed).max(spin.length() / turn_rate).max(along.max(sideways).sqrt())
    };
    (1..=count).map(factor_at).fold(0.0, f32::max).into()
}
