//! Edits to the current document, which keep the selection in step.

use bevy::prelude::*;

use crate::editor::document::edits;
use crate::editor::document::path_document::PathDocument;
use crate::editor::document::room::Room;
use crate::editor::document::saveable::DocumentId;
use crate::editor::session::selection::{AimPoint, Selection};
use crate::editor::session::state::Session;
use crate::formats;
use crate::path::{Knot, Marker, MotionPath, Place, SolvedPath};

/// A new path's clearance in a scene with obstacles. As a sequence's, it keeps a camera's near plane out of walls.
const NEW_PATH_CLEARANCE: f32 = 0.3;

/// A new shot's seconds, which is about the usual in a film.
pub(super) const NEW_SHOT_SECONDS: f64 = 4.0;

/// It lasts longer if its camera would be faster than this, in world units a second, which is a run. But not for minutes.
const NEW_SHOT_SPEED: f32 = 4.0;
const MAX_SUITABLE_SECONDS: f64 = 30.0;

/// How nearly the knots that are made of a detour keep to it: within this share of the clearance, or of the path's length
/// if that is more. Less would give more knots than anyone could edit.
const DETOUR_TOLERANCE_BY_CLEARANCE: f32 = 0.25;
const DETOUR_TOLERANCE_BY_LENGTH: f32 = 1e-3;

/// A path with no knots, whose settings suit the scene.
pub(super) fn blank_path(session: &Session) -> MotionPath {
    let mut path = MotionPath::default();
    match (session.obstacles.is_empty(), session.view.is_flat) {
        (true, _) => (),
        (false, true) => path.planar = Some(Vec3::Z),
        (false, false) => path.clearance = NEW_PATH_CLEARANCE,
    }
    path
}

/// Starts an empty path, and returns its document's index.
pub(crate) fn new_path(session: &mut Session) -> usize {
    session.create_document("New path", blank_path(session))
}

/// Adds a knot, given in the world, after the selection or else at the end. With no document, it starts one.
pub(crate) fn add_knot(session: &mut Session, mut knot: Knot) {
    let current = session.current.unwrap_or_else(|| new_path(session));
    let document = &mut session.documents[current];

    knot.position = document.point_to_local(knot.position);
    knot.rotation = knot.rotation.map(|rotation| document.world_rotation().inverse() * rotation);

    let index = session.selection.knots.last().map_or(document.path.knots.len(), |last| last + 1);
    let old_duration = suitable_duration(&document.path);
    edits::insert_knot(&mut document.path, index, knot);
    let new_duration = suitable_duration(&document.path);
    session.selection = Selection::of_knots([index]);

    // A 2D game's units are pixels, for which that speed means nothing.
    let is_flat = session.view.is_flat;
    if let Some(shot) = session.shot_mut().filter(|shot| shot.duration == old_duration && !is_flat) {
        shot.duration = new_duration.max(old_duration);
    }
}

/// The whole seconds that a shot is given as its knots are added, until the user sets its duration.
fn suitable_duration(path: &MotionPath) -> f64 {
    let chords: f32 = path.knots.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).sum();
    f64::from(chords / NEW_SHOT_SPEED).round().clamp(NEW_SHOT_SECONDS, MAX_SUITABLE_SECONDS)
}

/// Adds a knot where the curve is at a time, and selects it.
pub(crate) fn insert_on_curve(session: &mut Session, time: f64) {
    let Some(document) = session.document_mut() else { return };
    let detour = solution_among_obstacles(document)
        .map(|solved| (position_on(solved, document, time), DETOUR_TOLERANCE_BY_LENGTH * solved.length() as f32));
    let inserted = match detour {
        Some((position, tolerance)) => edits::insert_on_detour(&mut document.path, time, position, tolerance),
        None => edits::insert_on_curve(&mut document.path, time),
    };

    let Some(index) = inserted else {
        return session.report_error("A knot can only be inserted between two others of one shot.");
    };
    if detour.is_some() {
        ease_off_obstacles(session, &[index]);
    }
    session.selection = Selection::of_knots([index]);
}

/// Adds a marker at the playhead.
pub(super) fn add_marker(session: &mut Session) {
    let place = Place::Time(session.path_time());
    let Some(document) = session.document_mut() else { return };

    let markers = &mut document.path.markers;
    let name = format!("marker {}", markers.len() + 1);
    markers.push(Marker::new(name, place));
}

/// Has the selected knots, or else all, look at a point of the world.
pub(crate) fn look_at(session: &mut Session, point: Vec3) {
    let Some(current) = session.current else { return };
    let document = &mut session.documents[current];
    let (target, chosen) = (document.point_to_local(point), &session.selection.knots);

    for (index, knot) in document.path.knots.iter_mut().enumerate() {
        if chosen.is_empty() || chosen.contains(&index) {
            knot.look_at = Some(target);
        }
    }
    session.selection = Selection::of_aim(AimPoint::LookAt(chosen.first().copied().unwrap_or(0)));
}

/// `None` unless the path is solved among obstacles, and its curve runs through its knots.
fn solution_among_obstacles(document: &PathDocument) -> Option<&SolvedPath> {
    let solved = document.matching_solution().filter(|_| document.error.is_none())?;
    (solved.least_gap().is_some() && document.path.shape.interpolates()).then_some(solved)
}

/// Where a document's solution is at a time, in the path's space. An uneven scale is in the solution, and not in the path.
fn position_on(solved: &SolvedPath, document: &PathDocument, time: f64) -> Vec3 {
    let to_path = document.to_world.inverse() * document.solved_to_world;
    to_path.transform_point3(solved.pose_at_time(time).translation.into())
}

/// A detour runs right at the clearance, where rounding could leave its knots just too near.
fn ease_off_obstacles(session: &mut Session, knots: &[usize]) {
    let Some(current) = session.current else { return };
    let document = &mut session.documents[current];
    if document.path.body.is_none() && document.path.surface.is_none() {
        let room = Room::of(document, &session.obstacles);
        edits::move_knots(document, knots.iter().copied(), |_, at| Some(room.drag(at, at)));
    }
}

pub(super) fn may_have_detour(session: &Session) -> bool {
    session.document().is_some_and(|document| !document.is_solving && solution_among_obstacles(document).is_some())
}

/// The current path with knots along its detours, and their indices. `None` if it has no detour.
pub(super) fn with_detour_as_knots(session: &Session) -> Option<(MotionPath, Vec<usize>)> {
    let document = session.document().filter(|_| may_have_detour(session))?;
    let solved = document.matching_solution()?;
    let tolerance =
        (DETOUR_TOLERANCE_BY_CLEARANCE * document.clearance()).max(DETOUR_TOLERANCE_BY_LENGTH * solved.length() as f32);

    let mut path = document.path.clone();
    let added = edits::knots_from_detour(&mut path, |time| position_on(solved, document, time), tolerance);
    (!added.is_empty()).then_some((path, added))
}

pub(super) fn detour_to_knots(session: &mut Session) {
    let Some(((path, added), current)) = with_detour_as_knots(session).zip(session.current) else {
        return session.report("The path makes no detour.");
    };
    *session.documents[current].path = path;
    ease_off_obstacles(session, &added);
    session.report(format!("Added {} knots.", added.len()));
    session.selection = Selection::of_knots(added);
}

pub(super) fn select_all(session: &mut Session) {
    if let Some(document) = session.document() {
        session.selection = Selection::of_knots(0..document.path.knots.len());
    }
}

pub(super) fn delete_selection(session: &mut Session) {
    let Some(current) = session.current else { return };
    let selection = std::mem::take(&mut session.selection);
    if let Some(point) = selection.aim {
        session.set_aim_point(point, None);
    }

    let path = &mut session.documents[current].path;
    edits::remove_knots(path, &selection.knots);
    if let Some(obstacle) = selection.obstacle {
        path.obstacles.remove(obstacle);
    }
}

pub(super) fn toggle_closed(session: &mut Session) {
    if let Some(document) = session.document_mut() {
        document.path.closed = !document.path.closed;
    }
}

/// The same knots stay selected, under their new indices.
pub(super) fn reverse(session: &mut Session) {
    let Some(document) = session.document_mut() else { return };
    edits::reverse(&mut document.path);

    let count = document.path.knots.len();
    session.selection.knots = session.selection.knots.iter().map(|knot| count - 1 - knot).collect();
}

/// A loop can be opened at any knot. An open path needs knots on both sides of it. A part cannot be split.
pub(super) fn can_split(session: &Session) -> bool {
    let Some(document) = session.document().filter(|document| document.part.is_none()) else { return false };
    let Some(knot) = session.selection.only_knot() else { return false };
    document.path.closed || (knot > 0 && knot + 1 < document.path.knots.len())
}

/// Parts the path at the selected knot. Its second half, if it has one, becomes the current document.
pub(super) fn split(session: &mut Session) {
    let Some(current) = session.current else { return };
    let Some(knot) = session.selection.only_knot() else { return };
    session.selection = Selection::default();

    let document = &mut session.documents[current];
    let Some(mut tail) = edits::split(&mut document.path, knot) else { return };
    let name = document.name.clone();
    let setting = (document.to_world, document.avoids);

    formats::relocate(&mut tail, session.file_or_stand_in(session.current_root()), session.file_or_stand_in(None));
    let created = session.create_document(&name, tail);
    let created = &mut session.documents[created];
    (created.to_world, created.avoids) = setting;
}

pub(super) fn can_join(session: &Session, other: usize) -> bool {
    let is_open_path = session.document().is_some_and(|document| !document.path.closed);
    let is_free = !session.documents[other].is_removed && session.documents[other].part.is_none();
    is_open_path && is_free && session.current_root() != Some(DocumentId::Path(other))
}

/// Appends another document's path to the current one, and removes that document.
pub(super) fn join(session: &mut Session, other: usize) {
    let Some(current) = session.current else { return };
    let mut appended = session.documents[other].path.clone();
    let [from, to] = [other, current].map(|index| session.file_or_stand_in(Some(session.root_of(index))));
    formats::relocate(&mut appended, from, to);
    let Ok([document, other]) = session.documents.get_disjoint_mut([current, other]) else { return };

    edits::join(&mut document.path, &appended, document.to_world.inverse() * other.to_world);
    other.is_removed = true;
}
