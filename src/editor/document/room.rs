//! Where a path's knots may be: clear of the obstacles that stand still. Everything here is in the world's space.

use std::f64::consts::TAU;
use std::panic::{AssertUnwindSafe, catch_unwind};

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::path_document::PathDocument;
use crate::geometry::{Aabb, AabbExt, Collider, SignedDistance};
use crate::math::RigidMotion;
use crate::runtime::ObstaclePiece;

/// A knot is kept this many clearances off. The solver's facets lie a little outside round shapes, and a curve needs some
/// room to turn beside its knot.
const SPARE_FACTOR: f64 = 1.05;

/// The gap that is kept if the path asks for none, in world units. A knot that touches an obstacle is an error too.
const LEAST_GAP: f64 = 0.02;

/// A point that lacks under this share of the gap is clear. It ends the pushes in a corner, which only converge.
const GAP_TOLERANCE: f64 = 5e-3;

/// A point is pushed off its nearest obstacle at most this often. Three pushes clear a square corner, and a sharp one
/// needs more.
const MAX_PUSHES: usize = 16;

/// The most steps of one slide. A drag carries on from there in the next frame.
const MAX_SLIDE_STEPS: usize = 64;

/// A step along a surface, as a share of the gap. Under 1, it cannot cross a thin wall.
const SLIDE_STEP: f64 = 0.75;

/// The way out of a solid is looked for in this many level directions, at distances that grow by this factor.
const ESCAPE_DIRECTIONS: u8 = 12;
const ESCAPE_GROWTH: f64 = 1.3;
const ESCAPE_RINGS: i32 = 40;

/// An obstacle. One of the world's builds its search tree only if a query comes near it.
enum RoomWall {
    World(ObstaclePiece),
    Own(Collider),
}

impl RoomWall {
    fn bounds(&self) -> Option<Aabb> {
        match self {
            Self::World(piece) => piece.bounds,
            Self::Own(collider) => collider.bounds,
        }
    }

    /// Its collider, and the motion from that one's space to the world's. `None` if it is flawed.
    fn placed(&self) -> Option<(&Collider, RigidMotion)> {
        match self {
            Self::World(piece) => Some((piece.collider()?, piece.pose())),
            Self::Own(collider) => Some((collider, RigidMotion::IDENTITY)),
        }
    }
}

pub(crate) struct Room {
    walls: Vec<RoomWall>,
    /// How far a knot must be from each.
    gap: f64,
}

impl Room {
    /// A path's own obstacles, and those of the `world` that it avoids. Its body counts as the ball round it.
    pub fn of(document: &PathDocument, world: &[ObstaclePiece]) -> Self {
        let layers = document.avoids.map_or(0, |avoids| avoids.layers);
        let is_its_own = |piece: &ObstaclePiece| {
            document.entity.is_some() && [piece.follows, piece.generated_by].contains(&document.entity)
        };
        let mut room = Self::among(
            world.iter().filter(|piece| piece.layers & layers != 0 && piece.stands_still(None) && !is_its_own(piece)),
        );

        let path = &document.path;
        let to_world = DAffine3::from_cols_array(&document.to_world.to_cols_array().map(f64::from));
        let own = path.obstacles.iter().filter_map(|shape| Collider::new(shape, to_world, &path.meshes, 0).ok());
        room.walls.extend(own.map(RoomWall::Own));

        // A body that is flawed cannot be measured, and has an error of its own.
        let reach = f64::from(document.clearance()) + path.body.as_ref().map_or(0.0, |body| body.reach(&path.meshes));
        room.gap = (SPARE_FACTOR * reach).max(LEAST_GAP);
        room
    }

    /// Some of the world's obstacles, for a point with no clearance.
    pub fn among<'a>(pieces: impl Iterator<Item = &'a ObstaclePiece>) -> Self {
        Self { walls: pieces.cloned().map(RoomWall::World).collect(), gap: LEAST_GAP }
    }

    /// Where a knot goes that is dragged from `previous` to `target`: there if it is clear, and else as near as it can
    /// slide. So a knot passes a wall once the pointer is beyond it.
    pub fn drag(&self, previous: Vec3, target: Vec3) -> Vec3 {
        match (self.pushed_clear(target.as_dvec3()), self.pushed_clear(previous.as_dvec3())) {
            (Some(clear), _) => clear.as_vec3(),
            (None, Some(start)) => self.slide(start, target.as_dvec3()).as_vec3(),
            (None, None) => target,
        }
    }

    /// Where a knot goes that is lifted off a surface. It stops short of a ceiling.
    pub fn lift_off(&self, point: Vec3, normal: Vec3, height: f32) -> Vec3 {
        let lifted = point + normal * height;
        match self.pushed_clear(point.as_dvec3() + normal.as_dvec3() * self.gap) {
            Some(start) if f64::from(height) > self.gap => self.slide(start, lifted.as_dvec3()).as_vec3(),
            _ => self.nearest_clear(lifted, Vec3::Y).unwrap_or(lifted),
        }
    }

    /// A clear place near a point. It leaves a solid sideways if it can, since below may be under the floor.
    pub fn nearest_clear(&self, point: Vec3, up: Vec3) -> Option<Vec3> {
        let point = point.as_dvec3();
        if let Some(clear) = self.pushed_clear(point) {
            return Some(clear.as_vec3());
        }

        let up = up.as_dvec3().normalize_or(DVec3::Y);
        let (x, y) = up.any_orthonormal_pair();
        let angles = (0..ESCAPE_DIRECTIONS).map(|step| TAU * f64::from(step) / f64::from(ESCAPE_DIRECTIONS));
        let directions: Vec<DVec3> = angles.map(|angle| x * angle.cos() + y * angle.sin()).chain([up]).collect();

        let distances = (0..ESCAPE_RINGS).map(|ring| self.gap * ESCAPE_GROWTH.powi(ring));
        let mut probes = distances.flat_map(|distance| directions.iter().map(move |&way| point + way * distance));
        let outside = probes.find_map(|probe| self.pushed_clear(probe))?;
        Some(self.slide(outside, point).as_vec3())
    }

    /// The nearest point of a surface, and the normal there on this point's side.
    pub fn nearest_surface(&self, point: Vec3) -> Option<(Vec3, Vec3)> {
        let nearest = self.nearest(point.as_dvec3(), f64::MAX)?;
        Some(((point.as_dvec3() - nearest.normal * nearest.distance).as_vec3(), nearest.normal.as_vec3()))
    }

    /// How far below a point the first surface is.
    pub fn depth_below(&self, point: Vec3) -> Option<f32> {
        let point = point.as_dvec3();
        let is_over = |bounds: Aabb| bounds.distance_to(point.with_y(bounds.mins.y)) == 0.0 && bounds.mins.y <= point.y;

        let below = self.walls.iter().filter(|wall| wall.bounds().is_none_or(is_over)).filter_map(RoomWall::placed);
        let depths = below.filter_map(|(collider, pose)| {
            Some(collider.cast_ray(pose.undo(point), pose.rotation.inverse() * DVec3::NEG_Y, f64::MAX)?.distance)
        });
        depths.reduce(f64::min).map(|depth| depth as f32)
    }

    /// Moves a clear point towards a target by sphere tracing (Hart, 1996), and along whatever it meets.
    fn slide(&self, mut point: DVec3, target: DVec3) -> DVec3 {
        for _ in 0..MAX_SLIDE_STEPS {
            let (direction, left) = (target - point).normalize_and_length();
            let free = self.nearest(point, left + self.gap).map_or(left, |nearest| nearest.distance - self.gap);
            let step = free.max(SLIDE_STEP * self.gap).min(left);

            match self.pushed_clear(point + direction * step) {
                Some(next) if next.distance(target) < left => point = next,
                _ => break,
            }
        }
        point
    }

    /// A point that is outside everything, pushed away until it has the gap. `None` inside a solid, or in too tight a place.
    fn pushed_clear(&self, mut point: DVec3) -> Option<DVec3> {
        for _ in 0..MAX_PUSHES {
            match self.nearest(point, (1.0 - GAP_TOLERANCE) * self.gap) {
                Some(nearest) if nearest.distance <= 0.0 => return None,
                Some(nearest) => point += nearest.normal * (self.gap - nearest.distance),
                None => return (!self.is_in_solid_mesh(point)).then_some(point),
            }
        }
        None
    }

    /// The distance to a mesh has no sign, so this takes a test of its own.
    pub fn is_in_solid_mesh(&self, point: DVec3) -> bool {
        self.walls_within(point, f64::MIN_POSITIVE).any(|(collider, pose)| collider.encloses(pose.undo(point)))
    }

    /// `None` if nothing is within `reach`.
    fn nearest(&self, point: DVec3, reach: f64) -> Option<SignedDistance> {
        let measured = self.walls_within(point, reach).filter_map(|(collider, pose)| {
            // A game's distance function may panic, which the paths that avoid it report.
            let local = catch_unwind(AssertUnwindSafe(|| collider.distance(pose.undo(point), reach))).ok()?;
            Some(SignedDistance { normal: pose.rotation * local.normal, ..local })
        });
        measured.filter(|gap| gap.distance < reach).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    fn walls_within(&self, point: DVec3, reach: f64) -> impl Iterator<Item = (&Collider, RigidMotion)> {
        let is_near = move |wall: &&RoomWall| wall.bounds().is_none_or(|bounds| bounds.distance_to(point) < reach);
        self.walls.iter().filter(is_near).filter_map(RoomWall::placed)
    }
}
