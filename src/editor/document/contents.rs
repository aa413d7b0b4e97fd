//! What a document holds, in the form in which history and files keep it.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use bevy::prelude::default;

use super::generator::{GeneratorSettings, recovery_copy};
use crate::camerawork::Sequence;
use crate::formats::{self, FileError, Format, FormatError, Imported};
use crate::path::MotionPath;

/// What a state's settings, markers and obstacles are taken to cost, in knots, so that no state is free.
const STATE_OVERHEAD: usize = 50;

/// Clones share their data.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Contents {
    Path(Arc<MotionPath>),
    Sequence(Arc<Sequence>),
    Generator(Arc<GeneratorSettings>),
}

impl From<MotionPath> for Contents {
    fn from(path: MotionPath) -> Self {
        Self::Path(Arc::new(path))
    }
}

impl From<Sequence> for Contents {
    fn from(sequence: Sequence) -> Self {
        Self::Sequence(Arc::new(sequence))
    }
}

impl From<GeneratorSettings> for Contents {
    fn from(settings: GeneratorSettings) -> Self {
        Self::Generator(Arc::new(settings))
    }
}

impl Contents {
    /// Roughly how much memory it holds, in knots.
    pub fn size(&self) -> usize {
        match self {
            Self::Generator(_) => STATE_OVERHEAD,
            Self::Path(path) => STATE_OVERHEAD + path.knots.len(),
            Self::Sequence(sequence) => {
                let paths = sequence.movements().filter_map(|movement| sequence.path_of(movement).ok());
                paths.map(|path| STATE_OVERHEAD + path.knots.len()).sum()
            }
        }
    }

    /// Whether the two share their data, which shows them to be equal at no cost.
    pub fn is_shared_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Path(own), Self::Path(other)) => Arc::ptr_eq(own, other),
            (Self::Sequence(own), Self::Sequence(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }

    /// Reads a file of the same kind as these contents.
    pub fn load_alike(&self, file: &Path) -> Result<Self, FileError> {
        Ok(match self {
            Self::Path(_) => load_path(file)?.path.into(),
            Self::Sequence(_) => load_sequence(file)?.into(),
            Self::Generator(settings) => recovery_copy::load_over(settings, file)?.into(),
        })
    }

    pub fn save(&self, file: &Path) -> Result<(), FileError> {
        match self {
            Self::Path(path) => formats::save(path, file, &default()),
            Self::Sequence(sequence) => formats::save_sequence(sequence, file),
            Self::Generator(settings) => recovery_copy::save(settings, file),
        }
    }

    /// Renames the files that it names, as it moves from one file to another.
    pub fn relocate(&mut self, from: &Path, to: &Path) {
        match self {
            Self::Path(path) => formats::relocate(Arc::make_mut(path), from, to),
            Self::Sequence(sequence) => formats::relocate_sequence(Arc::make_mut(sequence), from, to),
            Self::Generator(_) => (),
        }
    }
}

/// A file that names a missing one is read without what it names, so that the name can be mended in the editor.
pub(crate) fn load_path(file: &Path) -> Result<Imported, FileError> {
    formats::load(file, &default())
        .or_else(|error| alone(error, |bytes| formats::read(bytes, Format::of(file)?, &default())))
}

/// The same for a sequence.
pub(crate) fn load_sequence(file: &Path) -> Result<Sequence, FileError> {
    formats::load_sequence(file).or_else(|error| alone(error, formats::read_sequence))
}

fn alone<T>(error: FileError, read: impl FnOnce(&[u8]) -> Result<T, FormatError>) -> Result<T, FileError> {
    let bytes = matches!(error.cause, FormatError::Linked { .. }).then(|| fs::read(&error.file).ok()).flatten();
    bytes.and_then(|bytes| read(&bytes).ok()).ok_or(error)
}
