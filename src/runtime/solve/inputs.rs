//! What one solve takes from the world, how to tell whether that has changed, and the call to the solver.
//!
//! A path is solved in its entity's space, with only the translation and rotation taken out. So a path that moves
//! together with its obstacles is not solved again, and lengths there are still world units.

use std::sync::Arc;

use arrayvec::ArrayVec;
use bevy::math::{DAffine3, DMat3, DVec3};
use bevy::prelude::*;

use super::obstacles::AvoidObstacles;
use super::piece::ObstaclePiece;
use crate::geometry::{Aabb, AabbExt, in_range, may_overlap};
use crate::path::{MotionPath, ObstacleId, PathError, PlacedObstacle, SolvedPath, Surroundings, WarmStart};

/// Scales, and points to keep in view, that differ by less than this share of their size are the same.
///
/// They come from `f32` transforms, and this is about eight times the precision of those.
const SETTINGS_TOLERANCE: f64 = 1e-6;

/// An obstacle that has moved relative to a path by less than this share of its distance has not moved.
///
/// It is about the precision of an `f32`, and far above the rounding of the `f64` products that it is applied to.
const OBSTACLE_TOLERANCE: f64 = 1e-7;

/// A transform whose determinant is under this share of its scale cubed is flat, and cannot be inverted reliably.
const MIN_RELATIVE_VOLUME: f64 = 1e-12;

/// The largest clearance, in world units. It is the crate's limit on all coordinates and sizes.
const MAX_CLEARANCE: f64 = 1e15;

/// What a solve gives back.
pub(super) struct SolveOutcome {
    pub result: Result<SolvedPath, PathError>,
    pub warm_start: WarmStart,
    /// Whether the result keeps the `KeepInView` target in view.
    pub sees_target: bool,
    /// The revision of the first obstacle that the result had to leave to the followers.
    pub first_left_out: Option<u64>,
}

/// What a solve takes from the world.
#[derive(Clone)]
pub(super) struct SolveInputs {
    path: Entity,
    /// The scale and shear of the path's entity, where the solve must apply them.
    stretch: DMat3,
    /// From the world to the space that the path is solved in.
    pub to_local: DAffine3,
    avoid: Option<AvoidObstacles>,
    /// The point to keep in view, in that space.
    pub view_target: Option<DVec3>,
    /// The entity to keep in view. It may walk anywhere, so failing to see it or to get past it is not an error.
    pub subject: Option<Entity>,
    /// Whether moving obstacles are left to the followers to dodge. Obstacles that share the path's `own_move` still
    /// count.
    pub ignores_movers: bool,
    pub own_move: Option<DAffine3>,
    /// The nearest few ancestors of the path that carry obstacles. Those still count too.
    pub carriers: ArrayVec<Entity, 4>,
    /// Whether its followers are obstacles. They then always share their dodges with what `makes_way`.
    pub carries_obstacles: bool,
    /// Changes when the path is edited, and not when the world moves.
    pub edition: u64,
    /// The revision of the world's obstacles.
    pub revision: u64,
    /// All of the world's obstacles. They are filled in only when they are needed.
    pub obstacles: Option<Arc<[ObstaclePiece]>>,
}

impl SolveInputs {
    /// The inputs for a path whose entity is at `world`. `None` if that transform is singular or not finite.
    pub fn new(
        path: Entity,
        world: DAffine3,
        avoid: Option<AvoidObstacles>,
        view_target: Option<DVec3>,
    ) -> Option<Self> {
        let matrix = world.matrix3;
        let scale = matrix.y_axis.length();
        let is_invertible = world.is_finite() && matrix.determinant().abs() > MIN_RELATIVE_VOLUME * scale.powi(3);
        if !is_invertible {
            return None;
        }

        let rotation = rotation_part(matrix)?;
        let stretch = rotation.transpose() * matrix;
        let to_local = DAffine3::from_mat3_translation(rotation, world.translation).inverse();

        // A uniform scale is left to playback, unless a clearance in world units depends on it.
        let even_scale = if avoid.is_some() { 1.0 } else { scale };
        let is_even = stretch.abs_diff_eq(DMat3::IDENTITY * even_scale, SETTINGS_TOLERANCE * even_scale);

        Some(Self {
            path,
            stretch: if is_even { DMat3::IDENTITY } else { stretch },
            to_local,
            avoid,
            view_target: view_target.map(|target| to_local.transform_point3(target)),
            subject: None,
            ignores_movers: false,
            own_move: None,
            carries_obstacles: false,
            carriers: ArrayVec::new(),
            edition: 0,
            revision: 0,
            obstacles: None,
        })
    }

    /// Whether the path's scale and avoidance settings are the same. A change to those counts as an edit.
    pub fn has_same_settings(&self, other: &Self) -> bool {
        self.avoid.map(avoidance_key) == other.avoid.map(avoidance_key)
            && self.stretch.abs_diff_eq(other.stretch, SETTINGS_TOLERANCE * self.stretch.y_axis.length())
    }

    pub fn has_same_view_target(&self, other: &Self) -> bool {
        match (self.view_target, other.view_target) {
            (Some(own), Some(other)) => is_same_point(own, other),
            (own, other) => own == other,
        }
    }

    /// Whether the same obstacles are in the same places within a region of the path's space.
    pub fn has_same_obstacles(&self, other: &Self, region: Option<Aabb>) -> bool {
        let mut others = other.avoided_in(region);
        let all_match = self.avoided_in(region).all(|own| {
            others.next().is_some_and(|piece| {
                own.has_same_shape(piece)
                    && is_same_transform(self.to_local * own.transform, other.to_local * piece.transform)
            })
        });
        all_match && others.next().is_none()
    }

    /// The obstacles on this path's layers, except its own followers, the obstacles that they dodge, and its generated
    /// meshes.
    pub fn avoided(&self) -> impl Iterator<Item = &ObstaclePiece> {
        let layers = self.avoid.map_or(0, |avoid| avoid.layers);
        let pieces = self.obstacles.as_deref().unwrap_or_default();
        pieces.iter().filter(move |piece| {
            let leaves = piece.leaves(|| self.carries_obstacles, |carrier| self.carriers.contains(&carrier));
            let is_peer = leaves && self.carries_obstacles && piece.makes_way;
            let is_ignored = is_peer || (self.ignores_movers && (leaves || piece.moves_relative_to(self.own_move)));
            piece.layers & layers != 0 && ![piece.follows, piece.generated_by].contains(&Some(self.path)) && !is_ignored
        })
    }

    /// The box in the world round a region of the path's space. `None` is all of space.
    pub fn region_in_world(&self, region: Option<Aabb>) -> Option<Aabb> {
        region.map(|region| region.transformed(self.to_local.inverse()))
    }

    pub async fn solve(&self, path: &MotionPath, mut warm_start: WarmStart) -> SolveOutcome {
        let mut surroundings = self.surroundings();
        let mut result = solve_checked(path, &surroundings, &mut warm_start).await;
        if result.is_err() && self.subject.is_some() && surroundings.keep_in_view.take().is_some() {
            result = solve_checked(path, &surroundings, &mut warm_start).await;
        }
        let is_subject = |obstacle: &Entity| Some(*obstacle) == self.subject;
        let in_the_way = result.as_ref().err().and_then(PathError::obstacle_entity).filter(is_subject);
        if let Some(subject) = in_the_way {
            surroundings.obstacles.retain(|obstacle| obstacle.id != ObstacleId::Entity(subject));
            result = solve_checked(path, &surroundings, &mut warm_start).await;
        }
        let left_out = self.avoided().filter(|piece| Some(piece.entity) == in_the_way);
        let first_left_out = left_out.map(|piece| piece.history.revision).min();

        // `SolvedPath` caches its warnings. Computing them here spares the frame that logs them.
        _ = result.as_ref().map(SolvedPath::warnings);
        SolveOutcome { result, warm_start, sees_target: surroundings.keep_in_view.is_some(), first_left_out }
    }

    fn avoided_in(&self, region: Option<Aabb>) -> impl Iterator<Item = &ObstaclePiece> {
        let region = self.region_in_world(region);
        self.avoided().filter(move |piece| may_overlap(piece.bounds, region))
    }

    pub fn surroundings(&self) -> Surroundings {
        let obstacles = self.avoided().map(|piece| PlacedObstacle {
            shape: piece.shape.clone(),
            transform: self.to_local * piece.transform,
            to_world: piece.transform,
            is_shell: piece.is_shell,
            id: ObstacleId::Entity(piece.entity),
        });

        Surroundings {
            longest_route: None,
            stretch: self.stretch,
            to_world: self.to_local.inverse(),
            obstacles: obstacles.collect(),
            clearance: self.avoid.map_or(0.0, |avoid| avoid.clearance.into()),
            planar: self.avoid.and_then(|avoid| avoid.plane_normal()),
            keep_in_view: self.view_target,
            edition: Some(self.edition),
        }
    }
}

/// Refuses values from the game's components that the solver cannot work with, and otherwise solves the path.
async fn solve_checked(
    path: &MotionPath,
    surroundings: &Surroundings,
    warm_start: &mut WarmStart,
) -> Result<SolvedPath, PathError> {
    if !(0.0..=MAX_CLEARANCE).contains(&surroundings.clearance) {
        return Err(PathError::setting("AvoidObstacles", "has a clearance that is negative or not finite"));
    }
    if surroundings.keep_in_view.is_some_and(|target| !in_range(target.as_vec3().to_array())) {
        return Err(PathError::setting("KeepInView", "is at a point that is not finite"));
    }
    path.solve_in(surroundings, warm_start).await
}

/// The rotation in a matrix, by Gram–Schmidt orthogonalisation from Y and then Z, as for a path's placement.
fn rotation_part(matrix: DMat3) -> Option<DMat3> {
    let y = matrix.y_axis.try_normalize()?;
    let z = matrix.z_axis.reject_from_normalized(y).try_normalize()?;
    Some(DMat3::from_cols(y.cross(z), y, z))
}

// In these comparisons a value that is not finite equals itself, or its path would be solved again in every frame.

fn avoidance_key(avoid: AvoidObstacles) -> (u32, u32, Option<Dir3>) {
    (avoid.clearance.to_bits(), avoid.layers, avoid.planar)
}

pub(super) fn is_same_point(a: DVec3, b: DVec3) -> bool {
    a.distance(b) <= SETTINGS_TOLERANCE * a.length().max(1.0) || (a.is_nan() && b.is_nan())
}

fn is_same_transform(a: DAffine3, b: DAffine3) -> bool {
    a.abs_diff_eq(b, OBSTACLE_TOLERANCE * a.translation.length().max(1.0)) || !(a.is_finite() || b.is_finite())
}
