//! The `motion-paths` command: samples, measures, converts, smooths, extrudes and plots paths, with no window.
//!
//! It uses only the library's public API. Results go to standard output, and all else to standard error.
//!
//! | File | Job |
//! |---|---|
//! | `arguments` | The grammar and the help |
//! | `console` | Progress, notes and errors |
//! | `sequence` | Bakes a sequence into the path that the commands work on |
//! | `files` | Loads, solves and saves, with errors that name the file at fault |
//! | `sample`, `info` | What those two commands print |
//! | `commands` | The steps of each command |

mod arguments;
mod commands;
mod console;
mod files;
mod info;
mod sample;
mod sequence;

use std::error::Error;
use std::io;
use std::process::ExitCode;

use arguments::CliCommand;
use clap::Parser;

fn main() -> ExitCode {
    let command = CliCommand::parse();

    let progress = console::start_spinner();
    let outcome = commands::run(command, &progress);
    progress.finish_and_clear();

    match outcome {
        Err(error) if !is_broken_pipe(error.as_ref()) => {
            console::print_message(&format!("error: {error}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// A reader such as `head` closes the pipe once it has enough, which is no failure.
fn is_broken_pipe(error: &(dyn Error + 'static)) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
