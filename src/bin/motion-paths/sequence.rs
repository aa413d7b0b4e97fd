//! A sequence as a command's input: its camera as one path, and what `info` says of its shots.

use std::path::Path;

use bevy_motion_paths::cinema::{BakeOptions, Sequence};
use bevy_motion_paths::{MotionPath, Place, formats};
use indicatif::ProgressBar;
use serde_json::{Value, json};

use crate::arguments::InputArguments;
use crate::console::print_note;
use crate::files::CommandError;

/// Plays it with no game, and prints the notes on that.
pub fn bake(sequence: &Sequence, input: &InputArguments, progress: &ProgressBar) -> Result<MotionPath, CommandError> {
    let mut options = BakeOptions::default();
    options.aspect_ratio = input.aspect.unwrap_or(options.aspect_ratio);
    options.shake = !input.no_shake;
    if let Some(level) = &input.level {
        options.obstacles.push(formats::load_mesh(level)?.into());
    }

    progress.set_message("playing");
    let baked = sequence.bake(&options).map_err(|error| format!("{}: {error}", input.file.display()))?;
    for note in &baked.notes {
        print_note(progress, &format!("{}: {note}", input.file.display()));
    }
    Ok(baked.path)
}

/// Saves it as a sequence again, in the other syntax or in another folder.
pub fn save(mut sequence: Sequence, input: &InputArguments, output: &Path) -> Result<(), CommandError> {
    sequence.validate().map_err(|error| format!("{}: {error}", input.file.display()))?;
    formats::relocate_sequence(&mut sequence, &input.file, output);
    Ok(formats::save_sequence(&sequence, output)?)
}

/// Each shot with its times.
pub fn shots_of(sequence: &Sequence) -> Value {
    let shots = sequence.shots.iter().scan(0.0, |next, shot| {
        let start = std::mem::replace(next, *next + shot.duration);
        Some(json!({ "name": shot.name, "start": start, "duration": shot.duration, "blend": shot.blend }))
    });
    shots.collect()
}

/// The cues of a baked sequence, which are its markers.
pub fn cues_of(baked: &MotionPath) -> Value {
    let time_of = |place: Place| if let Place::Time(time) = place { Some(time) } else { None };
    baked.markers.iter().map(|marker| json!({ "name": marker.name, "time": time_of(marker.at) })).collect()
}
