//! What goes on as time passes: the playhead, and the recording of a flight.

use super::editing::NEW_SHOT_SECONDS;
use super::shots::insert_shot;
use super::viewing::view_as_knot;
use crate::camerawork::Shot;
use crate::editor::document::edits::{LEAST_SECONDS, transform_knots};
use crate::editor::document::preview::is_unplaced;
use crate::editor::session::state::Session;
use crate::path::{Knot, MotionPath, Tolerance};

/// How far a smoothed flight may stray from the recorded one, as a share of its length. A smaller one keeps the jerks
/// of the keys and the mouse, in more knots; a larger one cuts corners. Found by trial.
const POSITION_TOLERANCE_BY_LENGTH: f32 = 0.015;

/// The most that it may stray, as a share of the orbit's radius, which stands for the scale of the scene. Without it
/// a long flight would lose its detail. Found by trial.
const POSITION_TOLERANCE_BY_VIEW: f32 = 0.03;

/// The least position tolerance, in world units. A flight that only turns has no length to take a share of.
const MIN_POSITION_TOLERANCE: f32 = 1e-3;

/// How far a smoothed flight may turn from the recorded one, with the same trade as for position. Found by trial.
const ANGLE_TOLERANCE_DEGREES: f32 = 4.0;

/// Lets time pass for a recording and for the playhead.
pub(crate) fn advance(session: &mut Session, seconds: f64) {
    record_pose(session, seconds);
    advance_playhead(session, seconds);
}

fn record_pose(session: &mut Session, seconds: f64) {
    let Some(poses) = &mut session.flight else { return };
    if seconds > 0.0 && poses.len() < MotionPath::MAX_KNOTS {
        let last_time = poses.last().and_then(|last| last.time).unwrap_or(0.0);
        poses.push(view_as_knot(&session.view).with_time(last_time + seconds));
    }
}

/// A playhead that runs off the end starts again. One that is paused is kept on the path, which an edit may shorten.
fn advance_playhead(session: &mut Session, seconds: f64) {
    let Some(range) = session.playing_range() else { return };
    let next = session.playhead + if session.is_playing { seconds } else { 0.0 };
    session.playhead = if next > range.end() && session.is_playing { range.start } else { range.clamp(next) };
}

/// Starts to record the view, or stops and makes a smooth path of the flight.
pub(super) fn toggle_recording(session: &mut Session) {
    if let Some(poses) = session.flight.take() {
        finish_recording(session, poses);
    } else {
        session.flight = Some(vec![view_as_knot(&session.view).with_time(0.0)]);
        session.report("Recording. Fly the view, then press R again.");
    }
}

fn finish_recording(session: &mut Session, poses: Vec<Knot>) {
    let Some(recording) = trim_still_ends(poses) else {
        session.report_error("The view did not move, so nothing was recorded.");
        return;
    };

    match recording.smoothed(smoothing_tolerance(&recording, session.view.distance)) {
        Ok(path) => {
            session.report(smoothing_summary(&recording, &path));
            keep_flight(session, path);
        }
        Err(error) => session.report_error(error),
    }
}

/// In a sequence a flight is a shot, which takes the place of one that has no knots. Elsewhere it is a new path.
fn keep_flight(session: &mut Session, mut path: MotionPath) {
    let Some(document) = session.sequence() else {
        session.create_document("Flight", path);
        return;
    };
    let all = (0..path.knots.len()).collect();
    transform_knots(&mut path, &all, document.to_world.inverse());
    let duration = path.knot_times().map_or(NEW_SHOT_SECONDS, |(times, end)| end - times[0]).max(LEAST_SECONDS);

    match session.shot_mut().filter(|shot| is_unplaced(&shot.camera)) {
        Some(shot) => (shot.camera, shot.duration) = (path.into(), duration),
        None => insert_shot(session, Shot::new(path, duration)),
    }
}

/// A view that jumps, as on looking through a knot, leaves a cut.
fn smoothing_summary(recording: &MotionPath, smoothed: &MotionPath) -> String {
    let shots = match smoothed.knots.iter().filter(|knot| knot.cut).count() {
        0 => String::new(),
        cuts => format!(", in {} shots with cuts between them", cuts + 1),
    };
    format!("Smoothed {} poses into {} knots{shots}.", recording.knots.len(), smoothed.knots.len())
}

/// The flight without the wait before and after it. `None` if it never moves.
fn trim_still_ends(mut poses: Vec<Knot>) -> Option<MotionPath> {
    let first_move = poses.windows(2).position(is_move)?;
    let last_move = poses.windows(2).rposition(is_move)?;
    Some(MotionPath::through(poses.drain(first_move..last_move + 2)))
}

fn is_move(pair: &[Knot]) -> bool {
    pair[0].position != pair[1].position || pair[0].rotation != pair[1].rotation
}

fn smoothing_tolerance(recording: &MotionPath, orbit_radius: f32) -> Tolerance {
    let length: f32 = recording.knots.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).sum();
    let most = POSITION_TOLERANCE_BY_VIEW * orbit_radius.max(1.0);
    let position = (POSITION_TOLERANCE_BY_LENGTH * length).clamp(MIN_POSITION_TOLERANCE, most);
    Tolerance::new(position, ANGLE_TOLERANCE_DEGREES.to_radians())
}
