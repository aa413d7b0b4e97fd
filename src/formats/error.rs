//! Why a file cannot be read or written.

use std::io;
use std::path::PathBuf;

use thiserror::Error;

use crate::path::{MotionPath, PathError};

/// Why some bytes cannot be read as a path, or a path cannot be written.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The operating system refused.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The file's extension stands for no format.
    #[error("the extension {extension:?} is not one of ron, json, csv, tsv, tum, txt, obj, gltf and glb")]
    UnknownExtension {
        /// The extension, without its dot.
        extension: String,
    },
    /// The content is malformed.
    #[error("{}{reason}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    Invalid {
        /// The line, from 1, where there is one.
        line: Option<usize>,
        /// What is wrong.
        reason: String,
    },
    /// The content can be read in more than one way.
    #[error("{reason}; the option `{option}` settles it")]
    Ambiguous {
        /// What cannot be told.
        reason: String,
        /// The field of [`ReadOptions`](super::ReadOptions) to set.
        option: &'static str,
    },
    /// A later release wrote the file.
    #[error("format version {version} is newer than version {}, which this release reads", MotionPath::FORMAT_VERSION)]
    NewerVersion {
        /// The file's version.
        version: u64,
    },
    /// A limit is exceeded.
    #[error("there are more than the limit of {limit} {what}")]
    TooLarge {
        /// What there is too much of.
        what: &'static str,
        /// How much is allowed.
        limit: usize,
    },
    /// A file that this one names is at fault.
    #[error("in {file:?}: {cause}")]
    Linked {
        /// Its name.
        file: String,
        /// What is wrong with it.
        cause: Box<FormatError>,
    },
    /// The path cannot be solved, which an export needs.
    #[error(transparent)]
    Path(#[from] PathError),
}

impl FormatError {
    pub(super) fn invalid(reason: impl Into<String>) -> Self {
        Self::Invalid { line: None, reason: reason.into() }
    }

    pub(super) fn at(line: usize, reason: impl Into<String>) -> Self {
        Self::Invalid { line: Some(line), reason: reason.into() }
    }

    pub(super) fn too_large(what: &'static str, limit: usize) -> Self {
        Self::TooLarge { what, limit }
    }

    pub(super) fn check_knots(count: usize) -> Result<(), Self> {
        if count > MotionPath::MAX_KNOTS { Err(Self::too_large("knots", MotionPath::MAX_KNOTS)) } else { Ok(()) }
    }
}

/// A [`FormatError`], and the file that it is about.
#[derive(Debug, Error)]
#[error("{}: {cause}", file.display())]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub file: PathBuf,
    /// What went wrong.
    pub cause: FormatError,
}

/// A short, printable form of something from a file, for a message.
pub(super) fn quoted(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}
