//! Ray, sphere and nearest-point queries on the obstacles, for the game's own use.

use std::cell::Cell;

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::piece::ObstaclePiece;
use super::world_obstacles::WorldObstacles;
use crate::geometry::{Aabb, AabbExt, LARGEST_COORDINATE, SignedDistance, in_range};
use crate::math::RigidMotion;
use crate::runtime::shared::MAX_HIERARCHY_DEPTH;
use crate::transition::Wall;

/// A system parameter that casts rays and spheres at the world's [`Obstacle`](crate::Obstacle)s, and finds the nearest.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::*;
/// # #[derive(Component)]
/// # struct Hero;
/// fn stand_on_the_ground(hero: Single<(Entity, &mut Transform), With<Hero>>, obstacles: ObstacleQuery) {
///     let (hero, mut transform) = hero.into_inner();
///     let down = Ray3d::new(transform.translation + Vec3::Y, Dir3::NEG_Y);
///     if let Some(ground) = obstacles.cast_ray(down, 2.0, ObstacleFilter::default().excluding(hero)) {
///         transform.translation = ground.point;
///     }
/// }
/// # bevy::ecs::system::assert_is_system(stand_on_the_ground);
/// ```
///
/// It sees the obstacles as [`MotionPathSystems::Solve`](crate::MotionPathSystems::Solve) last found them, so in `Update`
/// they are those of the last frame. A large mesh is missed for the few frames in which its search tree is built, unless
/// solves are [blocking](crate::SolveMode::Blocking). Input that is not a number, or a negative length, finds nothing.
#[derive(SystemParam)]
pub struct ObstacleQuery<'w, 's> {
    obstacles: Res<'w, WorldObstacles>,
    parents: Query<'w, 's, &'static ChildOf>,
}

/// Which obstacles an [`ObstacleQuery`] sees. The default is all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ObstacleFilter {
    layers: u32,
    excluded: Option<Entity>,
}

impl Default for ObstacleFilter {
    fn default() -> Self {
        Self { layers: u32::MAX, excluded: None }
    }
}

impl ObstacleFilter {
    /// Sees only the obstacles on these layers.
    #[must_use]
    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Leaves out an entity and its descendants, such as the one that asks.
    #[must_use]
    pub fn excluding(self, entity: Entity) -> Self {
        Self { excluded: Some(entity), ..self }
    }
}

/// What an [`ObstacleQuery`] has found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ObstacleHit {
    /// The entity with the `Obstacle`.
    pub entity: Entity,
    /// The point on its surface, in the world.
    pub point: Vec3,
    /// The surface's normal there. It faces the ray, the sphere or the free side.
    pub normal: Vec3,
    /// How far the ray or the sphere has gone, or how far off the nearest point is.
    pub distance: f32,
}

impl ObstacleQuery<'_, '_> {
    /// The first obstacle along a ray, within `max_distance`. A ray that starts in a primitive hits it at once.
    pub fn cast_ray(&self, ray: Ray3d, max_distance: f32, filter: ObstacleFilter) -> Option<ObstacleHit> {
        self.cast_sphere(ray, 0.0, max_distance, filter)
    }

    /// The first obstacle that a sphere touches as its centre goes along a ray. One that starts in contact hits at once.
    pub fn cast_sphere(
        &self,
        ray: Ray3d,
        radius: f32,
        max_distance: f32,
        filter: ObstacleFilter,
    ) -> Option<ObstacleHit> {
        let is_valid = ray.direction.is_normalized() && (0.0..=LARGEST_COORDINATE).contains(&radius);
        let (origin, direction, radius) = (ray.origin.as_dvec3(), ray.direction.as_dvec3(), f64::from(radius));
        let is_near = |bounds: Aabb, most: f64| bounds.grown(radius).meets_ray(origin, direction, most);
        let cast = |wall: &Wall, most: f64| wall.cast(origin, direction, radius, most);

        let (entity, hit) = is_valid.then(|| self.least(ray.origin, max_distance, filter, is_near, cast))??;
        Some(ObstacleHit::new(entity, origin + direction * hit.distance - hit.normal * radius, hit))
    }

    /// The nearest point on any obstacle, within `max_distance`. Its distance is negative if `point` is in a solid.
    pub fn nearest(&self, point: Vec3, max_distance: f32, filter: ObstacleFilter) -> Option<ObstacleHit> {
        let here = point.as_dvec3();
        let is_near = |bounds: Aabb, most: f64| bounds.distance_to(here) <= most.max(0.0);
        let (entity, gap) =
            self.least(point, max_distance, filter, is_near, |wall, most| wall.signed_gap(here, most))?;
        Some(ObstacleHit::new(entity, here - gap.normal * gap.distance, gap))
    }

    /// The obstacle with the least `measure`. Both functions are also given the least so far.
    fn least(
        &self,
        origin: Vec3,
        max_distance: f32,
        filter: ObstacleFilter,
        is_near: impl Fn(Aabb, f64) -> bool,
        measure: impl Fn(&Wall, f64) -> Option<SignedDistance>,
    ) -> Option<(Entity, SignedDistance)> {
        let most =
            (in_range(origin.to_array()) && max_distance >= 0.0).then_some(f64::from(max_distance.min(f32::MAX)))?;
        let is_excluded = |piece: &ObstaclePiece, excluded: Entity| {
            let ancestry =
                std::iter::successors(Some(piece.holder), |&child| Some(self.parents.get(child).ok()?.parent()));
            ancestry.take(MAX_HIERARCHY_DEPTH).any(|above| above == excluded)
        };
        let counts = |piece: &&ObstaclePiece| {
            piece.layers & filter.layers != 0 && !filter.excluded.is_some_and(|excluded| is_excluded(piece, excluded))
        };

        // Each find narrows the rest of the walk through the tree.
        let reach = Cell::new(most);
        self.obstacles.matching(|bounds| is_near(bounds, reach.get())).filter(counts).fold(None, |least, piece| {
            let most = reach.get();
            let wall =
                piece.bounds.is_none_or(|bounds| is_near(bounds, most)).then(|| piece.wall(RigidMotion::IDENTITY));
            let found = wall.flatten().and_then(|wall| measure(&wall, most)).filter(|found| found.distance <= most);
            found.inspect(|found| reach.set(found.distance)).map(|found| (piece.entity, found)).or(least)
        })
    }
}

impl ObstacleHit {
    fn new(entity: Entity, point: DVec3, SignedDistance { distance, normal }: SignedDistance) -> Self {
        Self { entity, point: point.as_vec3(), normal: normal.as_vec3(), distance: distance as f32 }
    }
}
