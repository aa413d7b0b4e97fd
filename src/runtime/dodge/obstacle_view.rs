//! Selects the obstacles that one mover avoids, and gives the static ones as walls.

use bevy::math::{DAffine3, DQuat, DVec3};
use bevy::prelude::*;

use super::rules::AvoidanceRules;
use crate::geometry::{Aabb, AabbExt};
use crate::math::RigidMotion;
use crate::path::{ObstacleId, PlacedObstacle, Surroundings};
use crate::runtime::shared::{Hierarchy, ReferenceFrame};
use crate::runtime::solve::{ObstaclePiece, WorldObstacles};
use crate::transition::{RouteObstacles, Wall, Walls};

/// The world's obstacles, filtered for one mover. Positions are in the mover's reference frame.
#[derive(Clone, Copy)]
pub(crate) struct ObstacleView<'a, 'w, 's> {
    pub obstacles: &'a WorldObstacles,
    pub hierarchy: &'a Hierarchy<'w, 's>,
    pub rules: &'a AvoidanceRules,
    pub frame: &'a ReferenceFrame,
    pub mover: Entity,
    /// The entity that the mover is heading for, which does not count as an obstacle.
    pub goal: Option<Entity>,
    /// Entities that are about to move, and so do not count as walls.
    pub actors: &'a [Entity],
    /// The mover's rotation, if walls are measured from its true shape and not from its origin.
    pub body_rotation: Option<DQuat>,
}

impl<'a> ObstacleView<'a, '_, '_> {
    /// Whether the mover avoids a piece. It never avoids itself, what it carries, its goal, a mesh generated from its
    /// path, or an ancestor. The exception is an ancestor that carries the whole reference frame, as a ship carries a
    /// rail.
    pub fn avoids(&self, piece: &ObstaclePiece) -> bool {
        let is_own_road = piece.generated_by.is_some() && piece.generated_by == self.rules.path;
        let is_level = || self.frame.anchor.is_some_and(|anchor| self.hierarchy.is_within(anchor, piece.entity));
        piece.layers & self.rules.layers != 0
            && !is_own_road
            && piece.carrier != Some(self.mover)
            && !self.hierarchy.ancestry(piece.holder).any(|above| above == self.mover || Some(above) == self.goal)
            && (!self.hierarchy.is_within(self.mover, piece.entity) || is_level())
    }

    /// The transform from the space of the avoidance rules to the reference frame.
    pub fn rules_frame(&self) -> RigidMotion {
        let path = self.rules.path.filter(|&path| Some(path) != self.frame.anchor);
        path.and_then(|path| self.hierarchy.pose(path))
            .map_or(RigidMotion::IDENTITY, |path| self.frame.now.inverse() * path)
    }

    /// The normal of the plane that the mover stays in, or zero.
    pub fn plane_normal(&self) -> DVec3 {
        self.rules.plane_normal.map_or(DVec3::ZERO, |normal| self.rules_frame().rotation * normal)
    }

    /// Whether a piece has been told to move or makes way, and will not take the mover's reference frame with it.
    pub fn is_leaving(&self, piece: &ObstaclePiece) -> bool {
        piece.leaves(
            || self.obstacles.is_carrier(self.mover),
            |carrier| self.frame.anchor.is_some_and(|anchor| self.hierarchy.is_within(anchor, carrier)),
        )
    }

    fn is_wall(&self, piece: &ObstaclePiece) -> bool {
        piece.stands_still(self.frame.last_move)
            && !self.is_leaving(piece)
            && self.avoids(piece)
            && !self.actors.iter().any(|&actor| self.hierarchy.is_within(piece.holder, actor))
    }

    /// The pieces that stand still, and may reach into a region.
    pub fn still_pieces(&self, region: Aabb) -> impl Iterator<Item = &'a ObstaclePiece> {
        let region = region.transformed(self.frame.now.to_affine());
        let carried = self.frame.last_move.into_iter().flat_map(move |_| self.obstacles.moving_in(region, 0.0));
        self.obstacles.still_in(region).chain(carried).filter(|piece| self.is_wall(piece))
    }

    /// The avoided pieces that do not stand still, and may reach into a region within so many seconds.
    #[cfg(feature = "camera")]
    pub fn moving_pieces(&self, region: Aabb, seconds: f64) -> impl Iterator<Item = &'a ObstaclePiece> {
        let region = region.transformed(self.frame.now.to_affine());
        let leaving = self.obstacles.movers().next().into_iter().flat_map(move |_| self.obstacles.still_in(region));
        let near = self.obstacles.moving_in(region, seconds).chain(leaving.filter(|piece| self.is_leaving(piece)));
        near.filter(|piece| {
            (piece.moves_relative_to(self.frame.last_move) || self.is_leaving(piece)) && self.avoids(piece)
        })
    }

    /// The static pieces in `region` that pass `counts`, as walls. `counts(None)` decides on the path's own obstacles.
    pub fn walls(&self, region: Aabb, counts: impl Fn(Option<&ObstaclePiece>) -> bool) -> Walls {
        let region = region.grown(self.body_rotation.map_or(0.0, |_| self.rules.hull.outer_radius));
        let of_world = self.still_pieces(region).filter(|piece| counts(Some(piece)));
        let own = self.rules.own_colliders.iter().filter(|collider| collider.is_obstacle() && counts(None));
        let pose = self.rules_frame();
        let own = own.map(|collider| Wall { collider: collider.clone(), pose });
        let walls = Walls::from_iter(of_world.filter_map(|piece| piece.wall(self.frame.now)).chain(own));
        match self.body_rotation {
            Some(rotation) => walls.for_body(&self.rules.hull, rotation),
            None => walls,
        }
    }

    /// The view in which `walls` are measured from the mover's true shape, if it has a rotation for that.
    pub fn of_body(self, rotation: Option<Quat>) -> Self {
        Self { body_rotation: rotation.map(|own| own.as_dquat().normalize()), ..self }
    }

    /// The distance that the mover should keep from `walls`.
    pub fn room(&self) -> f64 {
        if self.body_rotation.is_some() { self.rules.clearance } else { self.rules.radius() }
    }

    /// The static obstacle that contains a point. Other parts of the entity that carries the mover do not count.
    pub fn obstacle_containing(&self, point: DVec3) -> Option<Entity> {
        let carrier =
            self.hierarchy.ancestry(self.mover).skip(1).take_while(|&above| Some(above) != self.frame.anchor).last();
        let is_carrier = |piece: &ObstaclePiece| carrier.is_some_and(|top| self.hierarchy.is_within(piece.holder, top));
        let mut near = self.still_pieces(Aabb::new(point, point)).filter(|piece| !is_carrier(piece));
        near.find(|piece| piece.wall(self.frame.now).is_some_and(|wall| wall.holds(point))).map(|piece| piece.entity)
    }

    /// The obstacles and clearance for a route search. A body counts as its bounding ball.
    pub fn route_setting(&self) -> RouteObstacles {
        let (to_world, to_frame) = (self.frame.now.to_affine(), self.frame.now.inverse().to_affine());
        let obstacles = self.obstacles.all().filter(|piece| self.is_wall(piece)).map(|piece| PlacedObstacle {
            shape: piece.shape.clone(),
            transform: to_frame * piece.transform,
            to_world: piece.transform,
            is_shell: piece.is_shell,
            id: ObstacleId::Entity(piece.entity),
        });
        let (clearance, planar) = (self.rules.radius(), self.plane_normal().try_normalize());
        let surroundings = Surroundings { obstacles: obstacles.collect(), to_world, clearance, planar, ..default() };

        let mut setting = RouteObstacles { surroundings, ..default() };
        let placed = self.rules_frame().to_affine() * DAffine3::from_mat3(self.rules.stretch);
        setting.add_listed(&self.rules.own_shapes, &self.rules.meshes, placed);
        setting
    }
}
