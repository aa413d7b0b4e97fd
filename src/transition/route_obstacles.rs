//! What a route must avoid.

use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::guard::{LEAST_CLEARANCE, Wall, Walls};
use super::state::Waypoint;
use crate::geometry::{Aabb, AabbExt, Collider, MeshFiles, ObstacleShape, may_overlap};
use crate::math::RigidMotion;
use crate::path::{ObstacleId, PlacedObstacle, Surroundings};

/// An end that is too near an obstacle is moved out to this many times the clearance, which the solver accepts.
pub(super) const END_CLEARANCE: f64 = 1.05;

/// What a route must avoid. It can be sent to another thread.
#[derive(Clone, Default)]
pub(crate) struct RouteObstacles {
    pub surroundings: Surroundings,
    pub meshes: MeshFiles,
}

impl RouteObstacles {
    /// Adds the shapes that a path lists, with their files. `placed` leads from their space to the route's.
    pub fn add_listed(&mut self, shapes: &[Arc<ObstacleShape>], meshes: &MeshFiles, placed: DAffine3) {
        let to_world = self.surroundings.to_world * placed;
        self.surroundings.obstacles.extend(shapes.iter().enumerate().map(|(index, shape)| PlacedObstacle {
            shape: shape.clone(),
            transform: placed,
            to_world,
            is_shell: false,
            id: ObstacleId::Listed(index),
        }));
        self.meshes.extend(meshes.clone());
    }

    /// Makes two ends valid for the solver: drops the obstacles that contain them, and moves them away from near ones.
    ///
    /// An end in a gap that is too narrow stays, for the solver to report.
    pub(super) fn with_room_for(&self, mut ends: [Waypoint; 2], up: Vec3) -> (Self, [Waypoint; 2]) {
        let mut setting = self.clone();
        let Surroundings { obstacles, clearance, planar, .. } = &mut setting.surroundings;
        *clearance = clearance.max(LEAST_CLEARANCE);
        let (room, points) = (END_CLEARANCE * *clearance, ends.map(|end| end.position.as_dvec3()));

        let mut near = Walls::default();
        obstacles.retain(|obstacle| {
            let Some(wall) = self.wall_near(obstacle, points, 2.0 * room) else { return true };
            let holds_an_end = points.iter().any(|&point| wall.holds(point));
            near.0.extend((!holds_an_end).then_some(wall));
            !holds_an_end
        });

        // A point on a surface has no direction away from it, and most often stands on a floor.
        let with_room = |point: DVec3| near.with_room(point, room, planar.unwrap_or_default());
        for (end, point) in ends.iter_mut().zip(points) {
            let moved = with_room(point).or_else(|| with_room(point + up.as_dvec3() * LEAST_CLEARANCE));
            end.position = moved.map_or(end.position, DVec3::as_vec3);
        }
        (setting, ends)
    }

    pub(super) fn wall_near(&self, obstacle: &PlacedObstacle, points: [DVec3; 2], reach: f64) -> Option<Wall> {
        self.wall_if(obstacle, |bounds| points.iter().any(|&point| bounds.distance_to(point) <= reach))
    }

    /// The obstacles that may reach into a region.
    pub fn walls_in(&self, region: Aabb) -> Walls {
        let is_near = |bounds: Aabb| may_overlap(Some(bounds), Some(region));
        self.surroundings.obstacles.iter().filter_map(|obstacle| self.wall_if(obstacle, is_near)).collect()
    }

    fn wall_if(&self, obstacle: &PlacedObstacle, is_near: impl Fn(Aabb) -> bool) -> Option<Wall> {
        if !obstacle.shape.bounds(&self.meshes).ok()?.is_none_or(|own| is_near(own.transformed(obstacle.transform))) {
            return None;
        }
        let collider = Collider::new(&obstacle.shape, obstacle.transform, &self.meshes, 0).ok()?;
        let collider = if obstacle.is_shell { collider.into_shell() } else { collider };
        Some(Wall { collider: Arc::new(collider), pose: RigidMotion::IDENTITY })
    }
}

/// An obstacle for a figure that has its head at a point. It reaches as far above that as below, so that a route neither
/// ducks through its body nor skims over its head.
pub(crate) fn figure(head: Vec3, [radius, reach]: [f32; 2], up: Vec3) -> ObstacleShape {
    let (height, rotation) = (2.0 * reach, Quat::from_rotation_arc(Vec3::Y, up));
    ObstacleShape::Cylinder { center: head, radius, height, rotation }
}
