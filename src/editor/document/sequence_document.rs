//! One sequence that is open in the editor.

use bevy::math::Affine3A;

use super::contents::Contents;
use super::preview::{SequencePreview, is_unplaced};
use super::saveable::Saveable;
use super::snapshotted::Snapshotted;
use super::storage::StorageState;
use crate::camerawork::{CinemaError, Sequence};

/// A sequence, with its name, its file, its place in the world and its latest preview.
///
/// The paths of its shots and actors are edited as documents of their own, which `session::parts` keeps in step with it.
/// Documents are never dropped, so that history can refer to them by index.
#[derive(Default)]
pub(crate) struct SequenceDocument {
    pub name: String,
    pub sequence: Snapshotted<Sequence>,
    pub is_removed: bool,
    pub storage: StorageState,
    /// From the sequence's space to the world. It has no scale.
    pub to_world: Affine3A,
    /// The layers of obstacles that the game has its shots ignore.
    pub ignored_layers: u32,
    /// The last good one, which may lag behind `sequence`.
    pub preview: Option<SequencePreview>,
    /// Why there is no newer preview.
    pub error: Option<CinemaError>,
    pub is_solving: bool,
}

impl SequenceDocument {
    /// The sequence, unless it has been removed.
    pub fn live_sequence(&self) -> Option<&Snapshotted<Sequence>> {
        (!self.is_removed).then_some(&self.sequence)
    }

    /// When a shot starts. One past the last gives the end of the shots.
    pub fn start_of(&self, shot: usize) -> f64 {
        self.sequence.shots.iter().take(shot).map(|shot| shot.duration).sum::<f64>() + 0.0
    }

    /// The shot that is seen at a time. After the last, it is still that one.
    pub fn shot_at(&self, time: f64) -> usize {
        (1..self.sequence.shots.len()).take_while(|&shot| self.start_of(shot) <= time).count()
    }

    /// The preview, if it is of the sequence as it is now.
    pub fn fresh_preview(&self) -> Option<&SequencePreview> {
        self.preview.as_ref().filter(|_| !self.is_solving && self.error.is_none())
    }
}

impl Saveable for SequenceDocument {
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
        self.live_sequence().map(|sequence| Contents::Sequence(sequence.snapshot().clone()))
    }

    fn holds(&self, contents: Option<&Contents>) -> bool {
        match (self.live_sequence(), contents) {
            (Some(own), Some(Contents::Sequence(other))) => !own.differs_from(other),
            (own, other) => own.is_none() && other.is_none(),
        }
    }

    fn restore(&mut self, contents: Option<&Contents>) {
        self.is_removed = contents.is_none();
        if let Some(Contents::Sequence(sequence)) = contents {
            self.sequence = sequence.into();
        }
    }

    fn is_blank(&self) -> bool {
        self.sequence.movements().all(is_unplaced)
    }
}
