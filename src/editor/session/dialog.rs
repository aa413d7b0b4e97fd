//! The questions that wait for an answer.

use std::path::{Path, PathBuf};

use crate::editor::document::saveable::DocumentId;
use crate::formats::ReadOptions;

/// A question that must be answered before anything else is done.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Dialog {
    /// Asks for a file.
    File(FileOperation),
    Import(ImportRequest),
    /// The name that was typed has been given its ending, and there is such a file already.
    Replace {
        operation: FileOperation,
        file: PathBuf,
    },
    /// Says why a file could not be used.
    Failure(String),
    /// A document's file has changed, and the document has unsaved edits.
    ChangedOnDisk {
        document: DocumentId,
    },
    /// There is a recovery copy of a document, or of one that is not open.
    Recover {
        document: Option<DocumentId>,
        file: PathBuf,
    },
    Quit,
}

impl Dialog {
    /// Whether it asks about this recovery copy.
    pub fn offers_recovery_of(&self, copy: &Path) -> bool {
        matches!(self, Self::Recover { file, .. } if file == copy)
    }
}

/// Asks for what a file cannot say for itself.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ImportRequest {
    pub file: PathBuf,
    pub options: Box<ReadOptions>,
    /// Why the last attempt failed.
    pub problem: Option<String>,
}

/// What a file is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FileOperation {
    Open,
    OpenLevel,
    Import,
    SaveAs,
    Export,
    /// The settings of the generator with this index, as Rust.
    SaveCode(usize),
}

impl FileOperation {
    pub fn writes(self) -> bool {
        matches!(self, Self::SaveAs | Self::Export | Self::SaveCode(_))
    }
}
