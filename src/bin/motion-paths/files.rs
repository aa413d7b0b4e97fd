//! The steps that commands share. Each shows its progress, and its errors name the file at fault.

use std::error::Error;
use std::path::Path;

use bevy_motion_paths::cinema::Sequence;
use bevy_motion_paths::formats::{self, FileError, FormatError, ReadOptions, WriteOptions};
use bevy_motion_paths::{MotionPath, PathError, SolvedPath, WarningKind};
use indicatif::ProgressBar;

use crate::arguments::{InputArguments, flag_for_option, with_flags};
use crate::console::print_note;
use crate::sequence::bake;

/// Why a command failed. It is only ever printed.
pub type CommandError = Box<dyn Error>;

/// What an input file holds.
pub enum InputFile {
    Path(Box<MotionPath>),
    Sequence(Box<Sequence>),
}

impl InputFile {
    /// Reads it, and prints the reader's notes. A sequence is known by its name, or else by its content.
    pub fn read(input: &InputArguments, progress: &ProgressBar) -> Result<Self, CommandError> {
        progress.set_message("reading");
        let note = |note: &str| print_note(progress, &format!("{}: {note}", input.file.display()));

        let as_path =
            (!formats::is_sequence_name(&input.file)).then(|| formats::load(&input.file, &input.read_options()));
        match as_path {
            None | Some(Err(FileError { cause: FormatError::IsSequence, .. })) => {
                if input.read_options() != ReadOptions::default() {
                    note("ignored the options for reading a path, because this is a sequence");
                }
                Ok(Self::Sequence(formats::load_sequence(&input.file)?.into()))
            }
            Some(Err(error)) => Err(describe_read_error(&error).into()),
            Some(Ok(imported)) => {
                imported.notes.iter().for_each(|text| note(&with_flags(text)));
                if input.has_sequence_options() {
                    note("ignored --aspect, --level and --no-shake, because this is no sequence");
                }
                Ok(Self::Path(imported.path.into()))
            }
        }
    }

    /// For a sequence, the path of its camera.
    pub fn into_path(self, input: &InputArguments, progress: &ProgressBar) -> Result<MotionPath, CommandError> {
        match self {
            Self::Path(path) => Ok(*path),
            Self::Sequence(sequence) => bake(&sequence, input, progress),
        }
    }
}

pub fn load(input: &InputArguments, progress: &ProgressBar) -> Result<MotionPath, CommandError> {
    InputFile::read(input, progress)?.into_path(input, progress)
}

pub fn solve(path: &MotionPath, input: &InputArguments, progress: &ProgressBar) -> Result<SolvedPath, CommandError> {
    progress.set_message("solving");
    let solved = path.solve().map_err(|error| blame_input(path, input, &error))?;
    if path.knots.iter().any(|knot| knot.spin.is_some()) {
        let idle = solved.warnings().iter().filter(|warning| warning.kind == WarningKind::IdleSpin);
        idle.for_each(|warning| progress.suspend(|| eprintln!("warning: {warning}")));
    }
    Ok(solved)
}

pub fn save(
    path: &MotionPath,
    input: &InputArguments,
    output: &Path,
    options: &WriteOptions,
    progress: &ProgressBar,
) -> Result<(), CommandError> {
    progress.set_message("writing");
    if formats::is_sequence_name(output) {
        return Err(format!("{}: only `convert` writes a sequence, and only from a sequence", output.display()).into());
    }

    formats::save(path, output, options).map_err(|error| match &error.cause {
        // An export solves the path, and a path that cannot be solved is no fault of the output file.
        FormatError::Path(cause) => blame_input(path, input, cause),
        _ => error.into(),
    })
}

pub fn blame_input(path: &MotionPath, input: &InputArguments, error: &PathError) -> CommandError {
    let may_stick = path.body.is_some() && matches!(error, PathError::SearchLimit { .. });
    let bottleneck =
        (may_stick || matches!(error, PathError::NoWayThrough { .. })).then(|| path.bottleneck()).flatten();
    let place = bottleneck.map_or(String::new(), |bottleneck| format!("; {bottleneck}"));
    format!("{}: {error}{place}", input.file.display()).into()
}

/// Where the library names a field of its options, the command names its own flag.
fn describe_read_error(error: &FileError) -> String {
    match &error.cause {
        FormatError::Ambiguous { reason, option } => {
            format!("{}: {reason}; settle it with {}", error.file.display(), flag_for_option(option))
        }
        _ => error.to_string(),
    }
}
