//! Moving the view to the path, and keying the path from the view.

use bevy::prelude::*;
use bevy_egui::egui;

use super::editing::add_knot;
use crate::editor::document::edits::set_rotation;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::{ViewSide, Viewpoint};
use crate::path::{Knot, Place};

/// How near the view must be to a knot to count as on it, in world units. Looking through a knot puts the view on the
/// solved curve, which rounding keeps from being exactly there. If it were larger, a short step would add no knot.
const ON_KNOT_TOLERANCE: f32 = 1e-3;

/// A new section is this far above the selection or the focus, in world units: over a knot at eye level, and under most
/// ceilings.
const SECTION_HEADROOM: f32 = 0.5;

/// A knot that is nearer than this to the preview, in points, may have its number hidden.
const PREVIEW_GAP: f32 = 24.0;

/// Brings the selection into view, or else the whole path or sequence, or else the level.
pub(crate) fn frame_selection(session: &mut Session) {
    if !session.view.is_laid_out() {
        session.waits_to_frame = true;
        return;
    }

    let points = chosen_points(session);
    if let Some(level) = session.level.as_ref().filter(|_| points.is_empty()) {
        session.view.frame(&level.outline, session.view.rect);
        return;
    }

    session.view.frame(&points, session.view.rect);
    if let Some(area) = area_clear_of_preview(session, &points) {
        session.view.frame(&points, area);
    }
}

/// The selection, or else all the knots of the path or sequence, in the world.
fn chosen_points(session: &Session) -> Vec<Vec3> {
    let mut points: Vec<Vec3> = Vec::from_iter(session.selection_pivot());
    for (index, document) in session.live_documents() {
        let is_chosen = |knot: &usize| session.current == Some(index) && session.selection.knots.contains(knot);
        let is_all_chosen = session.selection.is_empty() && session.current_root() == Some(session.root_of(index));
        let knots = (0..document.path.knots.len()).filter(|knot| is_all_chosen || is_chosen(knot));
        points.extend(knots.map(|knot| document.knot_position(knot)));
    }
    points.retain(|point| point.is_finite());
    points
}

/// The larger of the viewport's parts beside and below the preview. `None` if that hides none of the points, or leaves no room.
fn area_clear_of_preview(session: &Session, points: &[Vec3]) -> Option<egui::Rect> {
    let view = &session.view;
    let covered = session.preview_corner().expand(PREVIEW_GAP);
    let hides_any = points.iter().filter_map(|&point| view.project(point)).any(|at| covered.contains(at));
    if !hides_any || !session.preferences.shows_preview {
        return None;
    }

    let areas = [view.rect.with_min_x(covered.right()), view.rect.with_min_y(covered.bottom())];
    areas.into_iter().filter(egui::Rect::is_positive).max_by(|a, b| a.area().total_cmp(&b.area()))
}

pub(super) fn look_from(session: &mut Session, side: Option<ViewSide>) {
    session.preferences.preview_fills_view = false;
    // From the front or the side, a section is through the focus, so that goes to the depth of the selection.
    if let Some(pivot) = session.selection_pivot() {
        session.view.move_focus_to(pivot);
    }
    match side {
        Some(side) => session.view.look_from_side(side),
        None => session.view.look_obliquely(),
    }
}

pub(super) fn toggle_section(session: &mut Session) {
    let last_knot = session
        .document()
        .and_then(|document| document.path.knots.len().checked_sub(1).map(|last| document.knot_position(last)));
    let level = session.selection_pivot().or(last_knot).unwrap_or(session.view.focus()).y;
    session.view.section = session.view.section.is_none().then_some(level + SECTION_HEADROOM);
}

/// Lowers the section to just over the current path or sequence, if that is on a storey further down.
#[cfg(feature = "standalone")]
pub(crate) fn lower_section_to_knots(session: &mut Session) {
    let parts = session.live_documents().filter(|&(index, _)| session.current_root() == Some(session.root_of(index)));
    let heights = parts.flat_map(|(_, part)| (0..part.path.knots.len()).map(|knot| part.knot_position(knot).y));
    if let Some(highest) = heights.reduce(f32::max) {
        session.view.section = session.view.section.map(|height| height.min(highest + SECTION_HEADROOM));
    }
}

/// A knot, in the world, from which a camera would see what the view does.
pub(super) fn view_as_knot(view: &Viewpoint) -> Knot {
    let knot = Knot::new(view.position);
    if view.is_flat { knot.with_rotation(Quat::IDENTITY) } else { knot.with_rotation(view.rotation).with_fov(view.fov) }
}

/// Adds the view as a knot. If the view is on the selected knot, as after looking through it, that is aimed anew.
pub(super) fn key_view(session: &mut Session) {
    let key = view_as_knot(&session.view);

    if let Some(index) = session.selection.only_knot()
        && let Some(document) = session.document_mut()
        && document.knot_position(index).distance(key.position) < ON_KNOT_TOLERANCE
    {
        let to_local = document.world_rotation().inverse();
        set_rotation(&mut document.path, index, key.rotation.map(|rotation| to_local * rotation));
        document.path.knots[index].fov = key.fov;
    } else {
        add_knot(session, key);
    }

    session.report(format!("Keyed the view as knot {}.", session.selection.only_knot().unwrap_or_default()));
}

/// Moves the view and the playhead to the selected knot.
pub(super) fn look_through_knot(session: &mut Session) {
    let Some(document) = session.document() else { return };
    let Some(index) = session.selection.only_knot() else { return };
    let knot = &document.path.knots[index];

    let time = document.matching_solution().map(|solved| solved.time_at(Place::Knot(index)));
    let solved_pose = time.and_then(|time| document.pose_at(time));
    let position = solved_pose.map_or(document.knot_position(index), |pose| pose.translation.into());
    let keyed_rotation = knot.rotation.map(|key| document.world_rotation() * key.normalize());
    let rotation = keyed_rotation.or(solved_pose.map(|pose| pose.rotation)).unwrap_or(session.view.rotation);
    let fov = knot.fov.unwrap_or(session.view.fov);

    session.view.look_from(position, rotation);
    session.view.fov = fov;
    session.scrub_to_path_time(time.unwrap_or(session.path_time()));
}
