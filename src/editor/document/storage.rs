//! What is known of a document's file and its recovery copy.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::contents::Contents;
use crate::formats::Format;

/// How the name of a recovery copy ends, for each kind of document.
pub(crate) const RECOVERY_SUFFIX: &str = ".recovery.ron";
pub(crate) const SEQUENCE_RECOVERY_SUFFIX: &str = ".recovery.sequence.ron";
pub(crate) const GENERATOR_RECOVERY_SUFFIX: &str = ".recovery.generator.ron";

/// What is on disk for one document.
#[derive(Default)]
pub(crate) struct StorageState {
    pub file: Option<PathBuf>,
    /// The document as its file has it, or as the game made it.
    pub saved: Option<Contents>,
    /// The file's modification time when the editor last read or wrote it.
    pub modified: Option<SystemTime>,
    /// Whether the game has read the file and the editor has not, so that it may have changed in between.
    pub is_unread: bool,
    pub recovery: Option<RecoveryCopy>,
}

/// A hidden file that holds unsaved edits, in case of a crash.
pub(crate) struct RecoveryCopy {
    pub file: PathBuf,
    pub contents: Contents,
}

impl StorageState {
    /// Whether something else has written the file. A file that is missing has not changed.
    pub fn has_changed_on_disk(&self) -> bool {
        let on_disk = self.file.as_deref().and_then(modified_time);
        on_disk.is_some() && on_disk != self.modified
    }

    pub fn delete_recovery_copy(&mut self) {
        if let Some(copy) = self.recovery.take() {
            _ = fs::remove_file(copy.file);
        }
    }
}

pub(crate) fn modified_time(file: &Path) -> Option<SystemTime> {
    fs::metadata(file).and_then(|metadata| metadata.modified()).ok()
}

/// Whether a file's format can hold everything about a path.
pub(crate) fn is_native(file: &Path) -> bool {
    matches!(Format::of(file), Ok(Format::Ron | Format::Json))
}

/// The name for a file's document: `rail` for both `rail.path.ron` and `.rail.recovery.ron`.
pub(crate) fn document_name(file: &Path) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    name.trim_start_matches('.').split('.').next().unwrap_or_default().into()
}
