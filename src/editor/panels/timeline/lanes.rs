//! The current path's rows: its knots with their cuts, and its markers.

use bevy_egui::egui::{Shape, Stroke, Ui, Vec2, pos2, vec2};

use super::axis::TimeAxis;
use super::strip::{FlagEdit, LANE_HEIGHT, MAX_GRIPS, TimeStrip};
use crate::editor::colors;
use crate::editor::document::edits::{is_jumped_to, retime_knot};
use crate::editor::session::clock::TimelineClock;
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;
use crate::path::{Marker, MotionPath, Place, SolvedPath};

// The marks, in points from their middles.
const KNOT_DIAMOND: [Vec2; 4] = [vec2(0.0, -6.0), vec2(6.0, 0.0), vec2(0.0, 6.0), vec2(-6.0, 0.0)];
const SHOT_END: [Vec2; 3] = [vec2(-1.0, -7.0), vec2(-1.0, 7.0), vec2(-9.0, 0.0)];
const SHOT_START: [Vec2; 3] = [vec2(1.0, -7.0), vec2(9.0, 0.0), vec2(1.0, 7.0)];

/// How far the grips at a cut are moved aside, in points. It is half their width, so both can be reached at one time.
const CUT_GRIP_OFFSET: Vec2 = vec2(7.0, 0.0);

// A cut's line, in points.
const CUT_LINE: Stroke = Stroke { width: 1.0, color: colors::CUT };
const CUT_DASH: f32 = 3.0;

const KNOT_OPACITY: f32 = 0.9;

pub(super) fn show(ui: &mut Ui, axis: TimeAxis, session: &mut Session) {
    let Some(current) = session.current else { return };
    let clock = session.clock_of(current);
    let solved = session.documents[current].matching_solution().cloned();

    let strip = TimeStrip::new(ui, axis, "Knots", LANE_HEIGHT, colors::KNOT);
    strip.scrub(session);
    let Some(solved) = solved else { return };
    paint_cuts(&strip, &solved, clock);
    show_knots(&strip, &mut session.documents[current].path, &solved, clock, &mut session.selection);

    if !session.documents[current].path.markers.is_empty() {
        let strip = TimeStrip::new(ui, axis, "Markers", LANE_HEIGHT, colors::MARKER);
        strip.scrub(session);
        show_markers(&strip, &mut session.documents[current].path.markers, &solved, clock);
    }
}

/// A dashed line at each jump. That to a loop's first knot is at the end of the lap.
fn paint_cuts(strip: &TimeStrip, solved: &SolvedPath, clock: TimelineClock) {
    let times = solved.cuts().map(|cut| if cut == 0 { solved.end_time() } else { solved.time_at(Place::Knot(cut)) });
    for time in times.map(|time| clock.to_timeline(time)).filter(|&time| strip.axis.shows(time)).take(MAX_GRIPS) {
        let x = strip.axis.x_of(time);
        let ends = [pos2(x, strip.rect.top()), pos2(x, strip.rect.bottom())];
        strip.painter.extend(Shape::dashed_line(&ends, CUT_LINE, CUT_DASH, CUT_DASH));
    }
}

/// The knots that are on the screen, and one to each side, since that may be the one that is dragged.
pub(super) fn shown_knots(axis: TimeAxis, solved: &SolvedPath, clock: TimelineClock) -> std::ops::Range<usize> {
    let count = solved.knot_count();
    let first_beyond = |x: f32| {
        let (mut low, mut high) = (0, count);
        while low < high {
            let middle = low.midpoint(high);
            let is_before = axis.x_of(clock.to_timeline(solved.time_at(Place::Knot(middle)))) < x;
            (low, high) = if is_before { (middle + 1, high) } else { (low, middle) };
        }
        low
    };
    first_beyond(axis.x.min).saturating_sub(1)..(first_beyond(axis.x.max) + 1).min(count)
}

/// A click selects a knot, and a drag changes its time.
fn show_knots(
    strip: &TimeStrip,
    path: &mut MotionPath,
    solved: &SolvedPath,
    clock: TimelineClock,
    selection: &mut Selection,
) {
    let shown = shown_knots(strip.axis, solved, clock);
    if shown.len() > MAX_GRIPS {
        strip.paint_note(&format!("{} knots. Zoom in with the wheel to reach them", shown.len()));
        return;
    }

    for knot in shown {
        let center = strip.at(clock.to_timeline(solved.time_at(Place::Knot(knot))));
        let (outline, grip_offset) = knot_mark(path, knot);
        let grip = strip.grip(&format!("Time of knot {knot}"), center + grip_offset);
        if grip.clicked() || grip.drag_started() {
            *selection = Selection::of_knots([knot]);
        }

        // The ends of a path that is stretched are those of its shot, whatever their own times.
        let is_end = knot == 0 || (knot + 1 == solved.knot_count() && !path.closed);
        if let Some(time) = strip.dragged_time(&grip).filter(|_| !(is_end && clock.is_stretched)) {
            retime_knot(path, knot, clock.to_own(time));
        }

        let color = if selection.knots.contains(&knot) { colors::SELECTED } else { colors::KNOT };
        strip.paint_mark(center, outline, color.gamma_multiply(KNOT_OPACITY));
    }
}

/// A knot's outline, and its grip's offset. The knots at a cut are each the half of a diamond on their own shot's side.
fn knot_mark(path: &MotionPath, knot: usize) -> (&'static [Vec2], Vec2) {
    match (is_jumped_to(path, knot), is_jumped_to(path, knot + 1)) {
        (true, false) => (&SHOT_START, CUT_GRIP_OFFSET),
        (false, true) => (&SHOT_END, -CUT_GRIP_OFFSET),
        _ => (&KNOT_DIAMOND, Vec2::ZERO),
    }
}

fn show_markers(strip: &TimeStrip, markers: &mut Vec<Marker>, solved: &SolvedPath, clock: TimelineClock) {
    let time_of = |marker: &Marker| clock.to_timeline(solved.time_at(marker.at));
    let edit = strip.flags("marker", markers.iter().map(|marker| (time_of(marker), &*marker.name)), colors::MARKER);

    match edit {
        Some((index, FlagEdit::Moved(time))) => move_marker(&mut markers[index], solved, clock.to_own(time)),
        Some((index, FlagEdit::Removed)) => _ = markers.remove(index),
        None => (),
    }
}

/// A marker that is placed by time stays so. Any other is then placed by distance.
fn move_marker(marker: &mut Marker, solved: &SolvedPath, time: f64) {
    let by_time = Place::Time(time.clamp(solved.start_time(), solved.end_time()));
    marker.at = match marker.at {
        Place::Time(_) => by_time,
        _ => Place::Distance(solved.distance_at(by_time)),
    };
}
