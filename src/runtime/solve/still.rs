//! The obstacles that stand still, for a solve that is not a path's own.

use bevy::math::DAffine3;
use bevy::prelude::*;

use super::inputs::SolveInputs;
use super::obstacles::AvoidObstacles;
use super::piece::ObstaclePiece;
use super::world_obstacles::WorldObstacles;
use crate::geometry::Aabb;
use crate::math::RigidMotion;
use crate::path::Surroundings;

/// A snapshot of the static obstacles, which can be sent to another thread.
pub(crate) struct StillObstacles {
    /// `None` if there are none.
    inputs: Option<SolveInputs>,
    /// The revision of the world's obstacles.
    pub revision: u64,
    /// The static obstacles that `is_left_out` excluded.
    pub left_out: Vec<Entity>,
}

impl StillObstacles {
    /// Gathers the obstacles that are static relative to `owner`, which is at `frame` in the world after its
    /// `last_move`.
    pub fn gather(
        (owner, frame, last_move): (Entity, RigidMotion, Option<DAffine3>),
        avoid: AvoidObstacles,
        world: &WorldObstacles,
        is_left_out: impl Fn(&ObstaclePiece) -> bool,
    ) -> Self {
        let still = world.all().filter(|piece| piece.layers & avoid.layers != 0 && piece.stands_still(last_move));
        let (left_out, kept): (Vec<_>, Vec<_>) = still.partition(|piece| is_left_out(piece));

        let mut inputs = SolveInputs::new(owner, frame.to_affine(), Some(avoid), None).filter(|_| !kept.is_empty());
        if let Some(inputs) = &mut inputs {
            inputs.obstacles = Some(kept.into_iter().cloned().collect());
        }
        Self { inputs, revision: world.revision, left_out: left_out.iter().map(|piece| piece.entity).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.inputs.is_none()
    }

    /// Whether the same obstacles are in the same places, within a region of the owner's space.
    pub fn is_same_as(&self, other: &Self, region: Option<Aabb>) -> bool {
        match (&self.inputs, &other.inputs) {
            (Some(own), Some(other)) => own.has_same_obstacles(other, region),
            (own, other) => own.is_none() && other.is_none(),
        }
    }

    pub fn surroundings(&self) -> Surroundings {
        self.inputs.as_ref().map(SolveInputs::surroundings).unwrap_or_default()
    }
}
