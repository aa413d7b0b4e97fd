//! One path that is open in the editor.

use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::contents::Contents;
use super::saveable::Saveable;
use super::snapshotted::Snapshotted;
use super::storage::StorageState;
use crate::path::{Bottleneck, MotionPath, PathError, SolvedPath};
use crate::runtime::{AvoidObstacles, rotation_of};

/// What a path lives inside, by the indices of that document and of the item in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PartOwner {
    Shot { sequence: usize, shot: usize },
    Actor { sequence: usize, actor: usize },
    Obstacle { document: usize, obstacle: usize },
}

/// Ties a document to its owner. See `session::parts`.
pub(crate) struct PathPart {
    pub owner: PartOwner,
    /// The path that the two last agreed on.
    pub agreed: Arc<MotionPath>,
    /// The owner's snapshot when that was last checked.
    pub followed: Option<Contents>,
}

/// A path, with its name, its file, its place in the world and its latest solution.
///
/// Documents are never dropped, so that history can refer to them by index.
#[derive(Default)]
pub(crate) struct PathDocument {
    pub name: String,
    pub path: Snapshotted<MotionPath>,
    /// Whether it has been deleted, or joined to another.
    pub is_removed: bool,
    /// `None` unless it lives inside another document.
    pub part: Option<PathPart>,
    pub storage: StorageState,
    /// The entity on which it is solved, once it has one.
    pub entity: Option<Entity>,
    /// Whether the game has spawned that entity. The game then says what it avoids.
    pub is_the_games: bool,
    /// Which of the world's obstacles it bends round.
    pub avoids: Option<AvoidObstacles>,
    /// From the space of `path` to the world.
    pub to_world: Affine3A,
    /// From the space of `solved` to the world.
    pub solved_to_world: Affine3A,
    /// The last good solution, which may lag behind `path`.
    pub solved: Option<SolvedPath>,
    pub error: Option<PathError>,
    /// The name of the world's obstacle that the error is about, if it has one.
    pub culprit: Option<String>,
    pub bottleneck: Option<Bottleneck>,
    pub is_solving: bool,
}

impl PathDocument {
    /// The path, unless it has been removed.
    pub fn live_path(&self) -> Option<&Snapshotted<MotionPath>> {
        (!self.is_removed).then_some(&self.path)
    }

    pub fn owner(&self) -> Option<PartOwner> {
        self.part.as_ref().map(|part| part.owner)
    }

    /// The least gap that it is solved with.
    pub fn clearance(&self) -> f32 {
        self.path.clearance.max(self.avoids.map_or(0.0, |avoids| avoids.clearance))
    }

    /// The solved path, if it has as many knots as the path, so that a knot's index is good in both.
    pub fn matching_solution(&self) -> Option<&SolvedPath> {
        self.solved.as_ref().filter(|solved| solved.knot_count() == self.path.knots.len())
    }

    /// Where a knot is in the world.
    pub fn knot_position(&self, knot: usize) -> Vec3 {
        self.to_world.transform_point3(self.path.knots[knot].position)
    }

    /// A point of the world, in the path's own space.
    pub fn point_to_local(&self, point: Vec3) -> Vec3 {
        self.to_world.inverse().transform_point3(point)
    }

    /// How the path's own space is turned in the world.
    pub fn world_rotation(&self) -> Quat {
        rotation_of(&self.to_world)
    }

    /// The solved pose at a time, in the world.
    pub fn pose_at(&self, time: f64) -> Option<Isometry3d> {
        let pose = self.solved.as_ref()?.pose_at_time(time);
        let position = self.solved_to_world.transform_point3a(pose.translation);
        Some(Isometry3d::new(position, self.world_rotation() * pose.rotation))
    }

    /// A part has nothing of its own to save, since its owner holds it.
    fn own_path(&self) -> Option<&Snapshotted<MotionPath>> {
        self.live_path().filter(|_| self.part.is_none())
    }
}

impl Saveable for PathDocument {
    fn name(&self) -> &str {
        &self.name
    }

    fn rename(&mut self, name: String) {
        self.name = name;
    }

    fn storage(&self) -> &StorageState {
        &self.storage
    }

    fn storage_mut(&mut self) -> &mut StorageState {
        &mut self.storage
    }

    fn contents(&self) -> Option<Contents> {
        self.own_path().map(|path| Contents::Path(path.snapshot().clone()))
    }

    fn holds(&self, contents: Option<&Contents>) -> bool {
        match (self.own_path(), contents) {
            (Some(own), Some(Contents::Path(other))) => !own.differs_from(other),
            (own, other) => own.is_none() && other.is_none(),
        }
    }

    fn restore(&mut self, contents: Option<&Contents>) {
        self.is_removed = contents.is_none();
        if let Some(Contents::Path(path)) = contents {
            self.path = path.into();
        }
    }

    fn is_blank(&self) -> bool {
        self.path.knots.is_empty()
    }
}
