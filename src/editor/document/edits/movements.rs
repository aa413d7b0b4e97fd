//! Changes to a sequence that keep it valid.

use std::borrow::Cow;
use std::path::Path;

use crate::camerawork::{Movement, Sequence};
use crate::path::{Knot, MotionPath};

/// The shortest shot or blend that an edit makes, in seconds. It is about a frame.
pub(crate) const LEAST_SECONDS: f64 = 0.02;

/// A movement as a path to edit. That of a file names its meshes as the sequence would, and is empty if it was not read.
pub(crate) fn path_of_movement<'a>(sequence: &'a Sequence, movement: &'a Movement) -> Cow<'a, MotionPath> {
    // A shot that places itself has no knots, and the first that it is given makes it an ordinary one.
    let own = sequence.path_of(movement).ok().filter(|_| !matches!(movement, Movement::Auto(_)));
    let mut path = own.unwrap_or_default();
    if let Movement::File(file) = movement
        && let Some(folder) = Path::new(file).parent()
        && path.mesh_files().next().is_some()
    {
        path.to_mut().rename_mesh_files(&|mesh| folder.join(mesh).to_string_lossy().replace('\\', "/"));
    }
    path
}

/// A path as a movement: a pose, if that loses nothing.
pub(crate) fn movement_of_path(path: &MotionPath) -> Movement {
    if let [Knot { position, rotation, look_at, .. }] = path.knots[..]
        && *path == MotionPath::through([Knot { rotation, look_at, ..Knot::new(position) }])
    {
        return Movement::Pose { position, rotation, look_at };
    }
    Movement::Path(path.clone())
}

/// After durations have changed, keeps each blend within its shot, and each cue within the sequence.
pub(crate) fn fit_to_durations(sequence: &mut Sequence) {
    for shot in &mut sequence.shots {
        shot.blend = snapped_to_cut(shot.blend.min(shot.duration));
    }
    sequence.to_gameplay = sequence.to_gameplay.map(snapped_to_cut);

    let end = sequence.duration();
    for cue in &mut sequence.cues {
        cue.time = cue.time.min(end).max(0.0);
    }
}

fn snapped_to_cut(blend: f64) -> f64 {
    if blend < LEAST_SECONDS { 0.0 } else { blend }
}
