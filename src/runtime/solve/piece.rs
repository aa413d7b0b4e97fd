//! One shape of an obstacle, in the world.

use std::sync::{Arc, OnceLock};

use bevy::math::DAffine3;
use bevy::prelude::*;

use crate::geometry::{Aabb, Collider, ObstacleShape};
use crate::math::RigidMotion;
use crate::transition::Wall;

/// Two moves that differ by less than this share of the distance from the origin count as one move of a common parent.
const COMMON_MOVE_TOLERANCE: f64 = 1e-7;

/// A scale that changes by less than this share is the rounding of an `f32` rotation.
const STRETCH_TOLERANCE: f64 = 1e-5;

/// Names a piece: its `holder`, and then its `entity`.
pub(super) type PieceKey = (Entity, Entity);

/// One shape of an obstacle, in the world. An obstacle that is made of meshes has one for each.
#[derive(Clone)]
pub(crate) struct ObstaclePiece {
    /// The entity with the `Obstacle`.
    pub entity: Entity,
    /// The entity with the shape: `entity` itself, or a descendant.
    pub holder: Entity,
    pub shape: Arc<ObstacleShape>,
    pub transform: DAffine3,
    pub layers: u32,
    pub is_shell: bool,
    /// The follower or the flight that the obstacle is or rides on, and a follower's path, which must not avoid the
    /// obstacle.
    pub carrier: Option<Entity>,
    pub follows: Option<Entity>,
    /// Whether its carrier has been told to move, whether or not it is moving now.
    pub is_told_to_move: bool,
    /// Whether its carrier is a flight, or a follower that avoids obstacles. It then makes way for others, even if parked.
    pub makes_way: bool,
    /// The path that generated the piece, which must not avoid it either.
    pub generated_by: Option<Entity>,
    /// `None` if it has no bounds.
    pub bounds: Option<Aabb>,
    /// `WorldObstacles::set_pieces` fills this in.
    pub history: PieceHistory,
}

/// What a piece carries over from earlier frames.
#[derive(Clone, Default)]
pub(crate) struct PieceHistory {
    /// Its transform without the scale.
    pose: RigidMotion,
    /// Its last move, if it keeps moving.
    pub last_move: Option<DAffine3>,
    /// The revision of the world's obstacles at which the piece last changed.
    pub revision: u64,
    /// The lazily built collider, shared while the shape and its scale stay the same. `None` only before `set_pieces`.
    collider: Option<Arc<OnceLock<Option<Arc<Collider>>>>>,
    /// Whether the collider is being built in the background, and the one for an earlier scale that stands in for it.
    pub(super) is_building: bool,
    stand_in: Option<Arc<Collider>>,
    /// Its leaf in the `PieceIndex`.
    pub(super) leaf: Option<u32>,
}

impl ObstaclePiece {
    /// Whether both are the same shape of the same obstacle, wherever they are.
    pub fn has_same_shape(&self, other: &Self) -> bool {
        self.entity == other.entity && Arc::ptr_eq(&self.shape, &other.shape) && self.is_shell == other.is_shell
    }

    /// Whether the piece keeps moving relative to something whose last move was `other`, or to the world for `None`.
    pub fn moves_relative_to(&self, other: Option<DAffine3>) -> bool {
        let tolerance = COMMON_MOVE_TOLERANCE * self.transform.translation.length().max(1.0);
        self.history.last_move.is_some_and(|own| other.is_none_or(|other| !own.abs_diff_eq(other, tolerance)))
    }

    /// From the space of its [`collider`](Self::collider) to the world's.
    pub fn pose(&self) -> RigidMotion {
        self.history.pose
    }

    /// The shape at its scale. It is made on first use. `None` if it is flawed, or [not ready](Self::is_ready).
    pub fn collider(&self) -> Option<&Arc<Collider>> {
        if self.history.is_building { self.history.stand_in.as_ref() } else { self.built_collider() }
    }

    /// Whether distances to it can be measured. Until then, only its bounds are known.
    pub fn is_ready(&self) -> bool {
        !self.history.is_building || self.history.stand_in.is_some()
    }

    pub(super) fn built_collider(&self) -> Option<&Arc<Collider>> {
        let place = || {
            let collider = Collider::new(&self.shape, self.stretch(), &default(), 0).ok()?;
            Some(Arc::new(if self.is_shell { collider.into_shell() } else { collider }))
        };
        self.history.collider.as_ref()?.get_or_init(place).as_ref()
    }

    /// The triangles that must be put in a search tree to make its collider.
    pub(super) fn triangles_to_index(&self) -> usize {
        Collider::triangles_to_index(&self.shape, self.stretch())
    }

    /// Takes over the history of its version `before`. Returns whether it needs a new collider.
    pub(super) fn inherit(&mut self, before: Option<&Self>) -> bool {
        self.history = before.map(|before| before.history.clone()).unwrap_or_default();
        self.history.pose = match before.filter(|before| before.transform.matrix3 == self.transform.matrix3) {
            Some(before) => RigidMotion { translation: self.transform.translation, ..before.pose() },
            None => RigidMotion::within(self.transform),
        };
        let is_new = before.is_none_or(|before| !self.has_same_collider(before));
        if is_new {
            let built = self.history.collider.replace(Arc::default()).and_then(|old| old.get()?.clone());
            let stand_in = built.filter(|_| !self.history.is_building).or(self.history.stand_in.take());
            self.history.stand_in = stand_in.filter(|_| before.is_some_and(|before| self.has_same_shape(before)));
        }
        is_new
    }

    pub(super) fn set_built(&mut self) {
        (self.history.is_building, self.history.stand_in) = (false, None);
    }

    pub(super) fn key(&self) -> PieceKey {
        (self.holder, self.entity)
    }

    /// Whether an observer cannot take it to stand still: it has been told to move, or makes way for an observer that
    /// `is_obstacle` itself. An observer that `rides_on` its carrier can.
    pub fn leaves(&self, is_obstacle: impl FnOnce() -> bool, rides_on: impl FnOnce(Entity) -> bool) -> bool {
        (self.is_told_to_move || (self.makes_way && is_obstacle())) && !self.carrier.is_some_and(rides_on)
    }

    /// The piece as a wall, in the space whose world pose is `to_world`. `None` if the piece is invalid.
    pub fn wall(&self, to_world: RigidMotion) -> Option<Wall> {
        Some(Wall { collider: self.collider()?.clone(), pose: to_world.inverse() * self.pose() })
    }

    /// Whether it stands still in the world, or rides with something whose last move was `carrier_move`.
    pub fn stands_still(&self, carrier_move: Option<DAffine3>) -> bool {
        !self.moves_relative_to(carrier_move) && self.shape.moving().is_none()
    }

    fn stretch(&self) -> DAffine3 {
        DAffine3::from_mat3(self.pose().inverse().to_affine().matrix3 * self.transform.matrix3)
    }

    fn has_same_collider(&self, other: &Self) -> bool {
        let tolerance = STRETCH_TOLERANCE * self.transform.matrix3.y_axis.length();
        self.has_same_shape(other)
            && (self.transform.matrix3 == other.transform.matrix3
                || self.stretch().abs_diff_eq(other.stretch(), tolerance))
    }

    pub(super) fn is_identical(&self, other: &Self) -> bool {
        self.has_same_shape(other)
            && self.transform == other.transform
            && (self.layers, self.is_told_to_move, self.makes_way)
                == (other.layers, other.is_told_to_move, other.makes_way)
            && (self.carrier, self.follows, self.generated_by) == (other.carrier, other.follows, other.generated_by)
            && self.history.last_move == other.history.last_move
    }
}
