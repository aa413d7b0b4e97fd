//! The picture of the scene, and what is painted over it at a fixed size on the screen.

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

use super::depth_cues;
use super::grips::{axis_grips, tangent_grips};
use super::label::paint_label;
use super::picking::PickTarget;
use super::points::PointPainter;
use super::preview::{self, WHOLE_TEXTURE};
use super::scene::SceneAccess;
use crate::editor::colors;
use crate::editor::document::path_document::PathDocument;
use crate::editor::document::warnings::{warned_times, warnings_of};
use crate::editor::session::drag::{Drag, Grip};
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;

// Sizes, in points.
const HINT_MARGIN: Vec2 = vec2(0.0, 12.0);
const GRID_LABEL_OFFSET: Vec2 = vec2(6.0, -4.0);
const ARROW_WIDTH: f32 = 2.5;
const ARROWHEAD_HALF_LENGTH: f32 = 6.0;
const ARROWHEAD_HALF_WIDTH: f32 = 5.0;
const RING_WIDTH: f32 = 1.5;
const TANGENT_TIP_SIZE: Vec2 = vec2(8.0, 8.0);
const TANGENT_TIP_CORNER_RADIUS: f32 = 1.0;
const CURVE_CURSOR_RADIUS: f32 = 5.0;
const WARNED_SPAN_WIDTH: f32 = 7.0;

const THIN_LINE: Stroke = Stroke { width: 1.0, color: Color32::WHITE };
const CURVE_CURSOR: Stroke = Stroke { width: 1.5, color: Color32::WHITE };

/// Red, green and blue for X, Y and Z.
const AXIS_COLORS: [Color32; 3] =
    [Color32::from_rgb(235, 80, 90), Color32::from_rgb(120, 210, 70), Color32::from_rgb(80, 130, 245)];
const RING_OPACITY: f32 = 0.8;
const ACTIVE_COLOR: Color32 = Color32::YELLOW;
const SELECTION_BOX_ALPHA: u8 = 20;
const WARNED_SPAN_OPACITY: f32 = 0.55;

/// How many straight pieces mark a span that has a warning: as many as the curve under them has.
const WARNED_SPAN_STEPS: u8 = 40;

/// Each marked span is sampled in every frame, so those after this many are left out.
const MAX_WARNED_SPANS: usize = 50;

/// Paints from back to front. `pressed_pointer` is where the pointer is, if a button is down.
pub(super) fn paint(
    painter: &Painter,
    session: &Session,
    scene: &SceneAccess,
    hovered: Option<PickTarget>,
    pressed_pointer: Option<Pos2>,
) {
    let view = &session.view;
    if let Some(picture) = scene.picture {
        painter.image(picture, view.rect, WHOLE_TEXTURE, Color32::WHITE);
    }

    depth_cues::paint(painter, session);
    if let Some(document) = session.document() {
        let active = active_grip(session, hovered);
        paint_warned_spans(painter, view, document);
        paint_axis_grips(painter, session, active);
        paint_tangent_grips(painter, session, active);
        PointPainter { painter, session, projector: view.projector(), document, active }.paint();
    }

    if let Some(PickTarget::Curve { document, time }) = hovered
        && let Some(pose) = session.documents[document].pose_at(time)
        && let Some(at) = view.project(pose.translation.into())
    {
        painter.circle_stroke(at, CURVE_CURSOR_RADIUS, CURVE_CURSOR);
    }

    if let Some(Drag::Box { from }) = session.drag
        && let Some(to) = pressed_pointer
    {
        let fill = Color32::from_white_alpha(SELECTION_BOX_ALPHA);
        painter.rect(Rect::from_two_pos(from, to), 0.0, fill, THIN_LINE, StrokeKind::Inside);
    }

    if session.preferences.shows_preview {
        preview::paint(painter, session, scene.preview);
    }
    if session.preferences.shows_grid {
        let scale = format!("Grid {}", view.grid_spacing());
        paint_label(painter, view.rect.left_bottom() + GRID_LABEL_OFFSET, Align2::LEFT_BOTTOM, &scale, Color32::GRAY);
    }
    paint_hint(painter, session);
}

/// A band over each span that has a warning. It shows through the scene, into which such a span may well have sunk.
fn paint_warned_spans(painter: &Painter, view: &Viewpoint, document: &PathDocument) {
    let Some(solved) = &document.solved else { return };
    let stroke = Stroke::new(WARNED_SPAN_WIDTH, colors::WARNING.gamma_multiply(WARNED_SPAN_OPACITY));

    for warning in warnings_of(document).iter().take(MAX_WARNED_SPANS) {
        let [start, end] = warned_times(solved, warning);
        let points: Vec<Option<Pos2>> = (0..=WARNED_SPAN_STEPS)
            .map(|step| (start + (end - start) * f64::from(step) / f64::from(WARNED_SPAN_STEPS)).min(end))
            .map(|time| view.project(document.pose_at(time)?.translation.into()))
            .collect();

        // The band breaks where it passes behind the view.
        for visible in points.split(Option::is_none) {
            painter.line(visible.iter().flatten().copied().collect(), stroke);
        }
    }
}

/// The grip that is being dragged, or else the one under the pointer.
fn active_grip(session: &Session, hovered: Option<PickTarget>) -> Option<Grip> {
    match (&session.drag, hovered) {
        (Some(Drag::Grip(drag)), _) => Some(drag.grip),
        (_, Some(PickTarget::Grip(grip))) => Some(grip),
        _ => None,
    }
}

fn grip_color(grip: Grip, active: Option<Grip>, usual: Color32) -> Color32 {
    if active == Some(grip) { ACTIVE_COLOR } else { usual }
}

fn paint_axis_grips(painter: &Painter, session: &Session, active: Option<Grip>) {
    for shown in axis_grips(session) {
        match (shown.grip, &shown.line[..]) {
            (Grip::Arrow(axis), &[from, to]) => {
                paint_arrow(painter, from, to, grip_color(shown.grip, active, AXIS_COLORS[axis]));
            }
            (Grip::Ring(axis), _) => {
                let color = grip_color(shown.grip, active, AXIS_COLORS[axis].gamma_multiply(RING_OPACITY));
                painter.line(shown.line, Stroke::new(RING_WIDTH, color));
            }
            _ => (),
        }
    }
}

fn paint_arrow(painter: &Painter, from: Pos2, to: Pos2, color: Color32) {
    painter.line_segment([from, to], Stroke::new(ARROW_WIDTH, color));

    let direction = (to - from).normalized();
    let along = direction * ARROWHEAD_HALF_LENGTH;
    let across = direction.rot90() * ARROWHEAD_HALF_WIDTH;
    let head = vec![to + along, to - along + across, to - along - across];
    painter.add(Shape::convex_polygon(head, color, Stroke::NONE));
}

fn paint_tangent_grips(painter: &Painter, session: &Session, active: Option<Grip>) {
    let Some(knot) = session.selection_pivot().and_then(|pivot| session.view.project(pivot)) else { return };

    for tangent in tangent_grips(session) {
        let Some(tip) = session.view.project(tangent.position) else { continue };
        let color = grip_color(tangent.grip, active, Color32::WHITE);
        painter.line_segment([knot, tip], THIN_LINE);
        painter.rect_filled(Rect::from_center_size(tip, TANGENT_TIP_SIZE), TANGENT_TIP_CORNER_RADIUS, color);
    }
}

/// Says what to do next, during a recording or while there is no curve yet.
fn paint_hint(painter: &Painter, session: &Session) {
    let at = session.view.rect.center_bottom() - HINT_MARGIN;
    let knots = session.document().map_or(0, |document| document.path.knots.len());

    let hint = if session.flight.is_some() {
        "Recording: fly with W A S D Q E, turn with the arrows, and press R to stop"
    } else if knots == 0 && session.level.as_ref().is_some_and(|level| level.outline.is_empty()) {
        "Drop a glTF or OBJ level here, or pick Open level in the File menu"
    } else if knots == 0 {
        "Double-click the scene to add a knot, or press K to key this view"
    } else if session.document().is_some_and(|document| document.is_solving && document.matching_solution().is_none()) {
        "Finding the way…"
    } else if knots == 1 && session.shot().is_some_and(|shot| shot.framing.subjects.is_empty()) {
        "Double-click again to move, or right-click what to frame"
    } else if knots == 1 && session.sequence().is_none() {
        "Double-click again, in any room: the path finds its way there"
    } else {
        return;
    };
    let color = if session.flight.is_some() { colors::ERROR } else { Color32::WHITE };
    paint_label(painter, at, Align2::CENTER_BOTTOM, hint, color);
}
