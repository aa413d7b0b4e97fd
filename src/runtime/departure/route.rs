//! Asks the solver for a way between two states of motion, through all that stands still.

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;

use super::rules::AvoidanceRules;
use crate::geometry::{AabbExt, BoundingVolume, ObstacleShape, bounding_box};
use crate::math::RigidMotion;
use crate::path::{Knot, MotionPath, ObstacleId, PathError, PlacedObstacle, SolvedPath, Surroundings, WarmStart};
use crate::runtime::shared::Job;
use crate::runtime::solve::{ObstaclePiece, SolveMode};
use crate::spline::Shape;

/// Where there is room, a route keeps this many times the clearance. So it takes the middle of a door, and a small
/// swerve from it hits nothing.
const PREFERRED_CLEARANCE: f64 = 1.5;

/// An end that is too near an obstacle is moved out to this many times the clearance, in at most `END_PUSHES` steps.
const END_CLEARANCE: f64 = 1.05;
const END_PUSHES: usize = 6;

/// A position and a velocity in the world.
#[derive(Clone, Copy)]
pub(super) struct RouteEnd {
    pub position: DVec3,
    pub velocity: DVec3,
}

/// What a route must avoid.
pub(super) struct RouteSetting<'a> {
    pub rules: &'a AvoidanceRules,
    /// From the space of those rules to the world's.
    pub frame: RigidMotion,
    pub pieces: Vec<&'a ObstaclePiece>,
}

impl RouteSetting<'_> {
    /// A game's function may be slow, or panic, so it is left to the solver.
    fn measurable(&self) -> impl Iterator<Item = &ObstaclePiece> {
        self.pieces.iter().copied().filter(|piece| !matches!(*piece.shape, ObstacleShape::Field(_)))
    }

    /// Whether an obstacle of the world lies between two points.
    pub fn is_between(&self, from: DVec3, to: DVec3) -> bool {
        let region = bounding_box([from, to]);
        self.measurable().filter(|piece| piece.bounds.is_none_or(|bounds| bounds.intersects(&region))).any(|piece| {
            let [from, to] = [from, to].map(|point| piece.pose().undo(point));
            piece.collider().is_some_and(|collider| collider.sight_gap(from, to, from.distance(to)).distance <= 0.0)
        })
    }

    /// The nearest point that has the clearance. One that is inside an obstacle stays, for the solver to report.
    fn with_room(&self, mut point: DVec3) -> DVec3 {
        let radius = END_CLEARANCE * self.rules.radius();
        for _ in 0..END_PUSHES {
            let near =
                self.measurable().filter(|piece| piece.bounds.is_none_or(|bounds| bounds.distance_to(point) < radius));
            let gaps =
                near.filter_map(|piece| Some((piece.collider()?.distance(piece.pose().undo(point), radius), piece)));

            match gaps.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance)) {
                Some((gap, piece)) if gap.distance > 0.0 && gap.distance < radius => {
                    point += piece.pose().rotation * gap.normal * (radius - gap.distance);
                }
                _ => break,
            }
        }
        point
    }

    fn surroundings(&self) -> Surroundings {
        let of_world = self.pieces.iter().map(|piece| PlacedObstacle {
            shape: piece.shape.clone(),
            transform: piece.transform,
            to_world: piece.transform,
            is_shell: piece.is_shell,
            id: ObstacleId::Entity(piece.entity),
        });
        let transform = self.frame.to_affine() * DAffine3::from_mat3(self.rules.stretch);
        let own = self.rules.own_shapes.iter().enumerate().map(|(index, shape)| PlacedObstacle {
            shape: shape.clone(),
            transform,
            to_world: transform,
            is_shell: false,
            id: ObstacleId::Listed(index),
        });

        Surroundings {
            obstacles: of_world.chain(own).collect(),
            clearance: self.rules.radius(),
            planar: self.rules.plane_normal.map(|normal| self.frame.rotation * normal),
            ..default()
        }
    }

    /// Starts the search for the least-energy way that takes `seconds`.
    pub fn request(&self, ends: [RouteEnd; 2], seconds: f64, mode: SolveMode) -> RouteRequest {
        // Rotation keys spare the solver from making the way fit to face along.
        let knot = |end: RouteEnd, time: f64| {
            let pose = Isometry3d::from_translation(self.with_room(end.position).as_vec3());
            Knot::from(pose).with_time(time).with_velocity(end.velocity.as_vec3())
        };
        let mut path = MotionPath::through([knot(ends[0], 0.0), knot(ends[1], seconds)])
            .with_shape(Shape::MinimumEnergy)
            .with_up((self.frame.rotation * self.rules.up).as_vec3())
            .with_preferred_clearance((PREFERRED_CLEARANCE * self.rules.radius()) as f32);
        path.meshes = self.rules.meshes.clone();

        let surroundings = self.surroundings();
        let pool = AsyncComputeTaskPool::try_get()
            .filter(|_| mode == SolveMode::Background && !surroundings.obstacles.is_empty());
        RouteRequest { search: Job::start(pool, move || solve_route(path, &surroundings)), age: 0.0 }
    }
}

/// A start that heads straight for a wall may leave no smooth way. The plan then takes up the velocities.
fn solve_route(mut path: MotionPath, surroundings: &Surroundings) -> Result<SolvedPath, PathError> {
    match path.solve_in(surroundings, &mut WarmStart::default()) {
        Err(PathError::SearchLimit { .. }) => {
            path.knots.iter_mut().for_each(|knot| knot.velocity = Some(Vec3::ZERO));
            path.solve_in(surroundings, &mut WarmStart::default())
        }
        outcome => outcome,
    }
}

pub(super) struct RouteRequest {
    search: Job<Result<SolvedPath, PathError>>,
    /// The seconds since it was made.
    pub age: f64,
}

impl RouteRequest {
    /// The route in the world, once the search has ended. Drop the request then.
    pub fn poll(&mut self) -> Option<Result<SolvedPath, PathError>> {
        self.search.poll()
    }
}
