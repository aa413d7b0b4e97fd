//! The steps of each command.

use std::io::{self, Write};
use std::path::Path;

use bevy_motion_paths::formats::{self, Format, WriteOptions};
use bevy_motion_paths::generate::Extrude;
use bevy_motion_paths::{MotionPath, Tolerance};
use indicatif::ProgressBar;

use crate::arguments::{CliCommand, InputArguments, SampleSpacing};
use crate::console::print_note;
use crate::files::{CommandError, InputFile, blame_input, load, save, solve};
use crate::info::describe;
use crate::sample::print_samples;
use crate::sequence;

/// The share of `smooth`'s tolerances that smoothing may use when the output is an export, whose keys stray too.
const SMOOTHING_SHARE: f32 = 0.85;

/// The share that the export's keys may use. Less would take more keys. What both leave over is a margin.
const EXPORT_SHARE: f32 = 0.1;

pub fn run(command: CliCommand, progress: &ProgressBar) -> Result<(), CommandError> {
    match command {
        CliCommand::Sample { input, count, by } => sample(&input, count, by, progress),
        CliCommand::Info { input, json } => info(&input, json, progress),
        CliCommand::Convert { input, output, tolerance, angle_tolerance, output_fps, fixed_lens } => {
            let mut options = WriteOptions::default().with_fixed_lens(fixed_lens);
            options.tolerance = tolerance.map(|distance| Tolerance::new(distance, angle_tolerance.to_radians()));
            options.frame_rate = output_fps;
            convert(&input, &output, &options, progress)
        }
        CliCommand::Smooth { input, output, tolerance, angle_tolerance } => {
            smooth(&input, &output, Tolerance::new(tolerance, angle_tolerance.to_radians()), progress)
        }
        CliCommand::Extrude { input, output, radius, width, tolerance } => {
            let mut settings = radius.map_or_else(|| Extrude::road(width.unwrap_or_default()), Extrude::tube);
            settings.guide.tolerance = tolerance;
            extrude(&input, &output, &settings, progress)
        }
        CliCommand::Plot { input, output } => plot(&input, &output, progress),
    }
}

fn sample(input: &InputArguments, count: u32, by: SampleSpacing, progress: &ProgressBar) -> Result<(), CommandError> {
    let path = load(input, progress)?;
    let solved = solve(&path, input, progress)?;
    Ok(print_samples(&path, &solved, count, by, progress)?)
}

fn info(input: &InputArguments, as_json: bool, progress: &ProgressBar) -> Result<(), CommandError> {
    let (path, sequence) = match InputFile::read(input, progress)? {
        InputFile::Path(path) => (*path, None),
        InputFile::Sequence(sequence) => (sequence::bake(&sequence, input, progress)?, Some(*sequence)),
    };
    let solved = solve(&path, input, progress)?;

    progress.set_message("measuring");
    let text = describe(&path, &solved, sequence.as_ref(), as_json);

    progress.finish_and_clear();
    Ok(writeln!(io::stdout(), "{text}")?)
}

fn convert(
    input: &InputArguments,
    output: &Path,
    options: &WriteOptions,
    progress: &ProgressBar,
) -> Result<(), CommandError> {
    let mut path = match InputFile::read(input, progress)? {
        InputFile::Sequence(read) if formats::is_sequence_name(output) => return sequence::save(*read, input, output),
        read => read.into_path(input, progress)?,
    };
    path.validate().map_err(|error| blame_input(&path, input, &error))?;
    formats::relocate(&mut path, &input.file, output);
    save(&path, input, output, options, progress)
}

fn smooth(
    input: &InputArguments,
    output: &Path,
    tolerance: Tolerance,
    progress: &ProgressBar,
) -> Result<(), CommandError> {
    let recording = load(input, progress)?;

    progress.set_message("smoothing");
    let is_output_exact = matches!(Format::of(output), Ok(Format::Ron | Format::Json));
    let smoothing_tolerance = if is_output_exact { tolerance } else { share_of(tolerance, SMOOTHING_SHARE) };
    let smoothed = recording.smoothed(smoothing_tolerance).map_err(|error| blame_input(&recording, input, &error))?;

    let options = WriteOptions::default().with_tolerance(share_of(tolerance, EXPORT_SHARE));
    save(&smoothed, input, output, &options, progress)?;

    print_note(progress, &format!("{} poses became {} knots", recording.knots.len(), smoothed.knots.len()));
    note_cuts(&smoothed, progress);
    Ok(())
}

fn note_cuts(smoothed: &MotionPath, progress: &ProgressBar) {
    let cuts = smoothed.knots.iter().filter(|knot| knot.cut);
    let times: Vec<String> = cuts.filter_map(|knot| Some(format!("{} s", knot.time? as f32))).collect();

    if !times.is_empty() {
        let noun = if times.len() == 1 { "a cut" } else { "cuts" };
        print_note(progress, &format!("each shot was smoothed by itself, with {noun} at {}", times.join(", ")));
    }
}

fn share_of(tolerance: Tolerance, share: f32) -> Tolerance {
    Tolerance::new(share * tolerance.distance, share * tolerance.angle)
}

fn extrude(
    input: &InputArguments,
    output: &Path,
    settings: &Extrude,
    progress: &ProgressBar,
) -> Result<(), CommandError> {
    let path = load(input, progress)?;
    let solved = solve(&path, input, progress)?;

    progress.set_message("extruding");
    let mesh = settings.build(&solved).map_err(|error| format!("{}: {error}", input.file.display()))?;

    // A table of two columns is read as X and Y, and Y is up.
    let first = path.knots[0].position;
    let is_in_xy = path.knots.iter().all(|knot| knot.position.z == first.z)
        && path.knots.iter().any(|knot| knot.position.y != first.y);
    if is_in_xy && !settings.profile.closed {
        print_note(progress, "the path stands upright in the XY plane; if it is a map, --up z lays it on the ground");
    }
    Ok(formats::save_mesh(&mesh, output, path.origin)?)
}

fn plot(input: &InputArguments, output: &Path, progress: &ProgressBar) -> Result<(), CommandError> {
    if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        return Err(format!("{}: a plot's name must end in .svg", output.display()).into());
    }

    let path = load(input, progress)?;
    let solved = solve(&path, input, progress)?;

    let title = input.file.file_name().unwrap_or_default().to_string_lossy();
    Ok(formats::save_bytes(formats::plot(&solved, &title).as_bytes(), output)?)
}
