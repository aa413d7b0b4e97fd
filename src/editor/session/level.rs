//! The level that the standalone editor has open. In a game, the scene is the game's.

use std::path::PathBuf;

use bevy::prelude::Vec3;

use crate::formats::ObjectNames;

#[derive(Default)]
pub(crate) struct LevelSlot {
    /// A file that has been asked for, and is not being read yet.
    pub requested: Option<PathBuf>,
    /// Enough of the vertices of the one that is open to frame it by.
    pub outline: Vec<Vec3>,
    pub names: ObjectNames,
    /// Whether paths may be inside its closed pieces.
    pub is_hollow: bool,
}
