//! The `motion-paths` command: samples, measures, converts, smooths and plots paths, with no window.

mod arguments;
mod report;

use std::error::Error;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use arguments::{By, Command, Input};
use bevy_motion_paths::formats::{self, Format, FormatError, WriteOptions};
use bevy_motion_paths::{MotionPath, PathError, Place, SolvedPath, Tolerance};
use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};

type Failure = Box<dyn Error>;

fn main() -> ExitCode {
    let command = Command::parse();
    // It draws only when standard error is a terminal.
    let progress = ProgressBar::new_spinner();
    progress.enable_steady_tick(Duration::from_millis(120));
    let outcome = run(command, &progress);
    progress.finish_and_clear();
    match outcome {
        Err(error)
            if error.downcast_ref::<io::Error>().is_none_or(|error| error.kind() != io::ErrorKind::BrokenPipe) =>
        {
            say(&format!("error: {error}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn say(message: &str) {
    _ = writeln!(io::stderr(), "{message}");
}

fn run(command: Command, progress: &ProgressBar) -> Result<(), Failure> {
    let stage = |name: &'static str| progress.set_message(name);
    let in_file = |file: &Path, error: PathError| format!("{}: {error}", file.display());
    let solve = |input: &Input| -> Result<(MotionPath, SolvedPath), Failure> {
        let path = load(input, progress)?;
        stage("solving");
        let solved = path.solve().map_err(|error| in_file(&input.file, error))?;
        Ok((path, solved))
    };
    let save = |path: &MotionPath, input: &Input, output: &Path, options: &WriteOptions| -> Result<(), Failure> {
        stage("writing");
        formats::save(path, output, options).map_err(|error| match error.cause {
            FormatError::Path(cause) => in_file(&input.file, cause).into(),
            _ => error.into(),
        })
    };
    match command {
        Command::Sample { input, count, by } => {
            let (path, solved) = solve(&input)?;
            Ok(sample(&path, &solved, count, by, progress)?)
        }
        Command::Info { input, json } => {
            let (path, solved) = solve(&input)?;
            stage("measuring");
            let text = report::info(&path, &solved, json);
            progress.finish_and_clear();
            Ok(writeln!(io::stdout(), "{text}")?)
        }
        Command::Convert { input, output, tolerance, angle_tolerance } => {
            let mut path = load(&input, progress)?;
            path.validate().map_err(|error| in_file(&input.file, error))?;
            formats::relocate(&mut path, &input.file, &output);
            let mut options = WriteOptions::default();
            options.tolerance = tolerance.map(|distance| Tolerance::new(distance, angle_tolerance.to_radians()));
            save(&path, &input, &output, &options)
        }
        Command::Smooth { input, output, tolerance, angle_tolerance } => {
            let recording = load(&input, progress)?;
            stage("smoothing");
            // An export's own keys stray from the path, so they get a share of the tolerances.
            let share = |share: f32| Tolerance::new(share * tolerance, share * angle_tolerance.to_radians());
            let is_exact = matches!(Format::of(&output), Ok(Format::Ron | Format::Json));
            let smoothed = recording.smoothed(share(if is_exact { 1.0 } else { 0.85 }));
            let smoothed = smoothed.map_err(|error| in_file(&input.file, error))?;
            let mut options = WriteOptions::default();
            options.tolerance = Some(share(0.1));
            save(&smoothed, &input, &output, &options)?;
            progress.suspend(|| {
                say(&format!("note: {} poses became {} knots", recording.knots.len(), smoothed.knots.len()))
            });
            Ok(())
        }
        Command::Plot { input, output } => {
            if !output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
                return Err(format!("{}: a plot's name must end in .svg", output.display()).into());
            }
            let title = input.file.file_name().unwrap_or_default().to_string_lossy();
            Ok(formats::save_bytes(formats::plot(&solve(&input)?.1, &title).as_bytes(), output)?)
        }
    }
}

fn load(input: &Input, progress: &ProgressBar) -> Result<MotionPath, Failure> {
    progress.set_message("reading");
    let imported = formats::load(&input.file, &input.options()).map_err(|error| match &error.cause {
        FormatError::Ambiguous { reason, option } => {
            let flag = if *option == "decimal_comma" {
                "--decimal comma or --decimal point"
            } else {
                "--columns, as in --columns time,x,y,z,"
            };
            format!("{}: {reason}; {flag} settles it", error.file.display())
        }
        _ => error.to_string(),
    })?;
    progress.suspend(|| imported.notes.iter().for_each(|note| say(&format!("note: {}: {note}", input.file.display()))));
    Ok(imported.path)
}

fn sample(path: &MotionPath, solved: &SolvedPath, count: u32, by: By, progress: &ProgressBar) -> io::Result<()> {
    use std::io::IsTerminal;
    if io::stdout().is_terminal() {
        progress.finish_and_clear();
    }
    progress.set_length(count.into());
    progress.set_style(ProgressStyle::default_bar());
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(out, "time,distance,x,y,z,qx,qy,qz,qw")?;
    for row in 0..count {
        let share = f64::from(row) / f64::from((count - 1).max(1));
        let (time, distance, pose) = match by {
            By::Time => {
                let time =
                    if share < 1.0 { solved.start_time() + share * solved.duration() } else { solved.end_time() };
                (time, solved.distance_at(Place::Time(time)), solved.pose_at_time(time))
            }
            By::Distance => {
                let distance = share * solved.length();
                (solved.time_at(Place::Distance(distance)), distance, solved.pose_at_distance(distance))
            }
        };
        write!(out, "{},{distance}", path.time_origin + time)?;
        for (local, origin) in pose.translation.to_array().into_iter().zip(path.origin.to_array()) {
            if origin == 0.0 { write!(out, ",{local}") } else { write!(out, ",{}", origin + f64::from(local)) }?;
        }
        let [x, y, z, w] = pose.rotation.to_array();
        writeln!(out, ",{x},{y},{z},{w}")?;
        if row % 4096 == 0 {
            progress.set_position(row.into());
        }
    }
    out.flush()
}
