//! What is painted over the scene, at a fixed size on the screen.

use bevy::prelude::Vec3;
use bevy_egui::egui::{self, Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, pos2, vec2};

use super::edits;
use super::manipulator::{Drag, Grip};
use super::session::{Document, Session};
use super::viewport::{Hover, Scenery};

pub(super) const KNOT: Color32 = Color32::from_rgb(90, 200, 255);
pub(super) const SELECTED: Color32 = Color32::from_rgb(255, 140, 26);
pub(super) const FAULT: Color32 = Color32::from_rgb(255, 80, 80);
pub(super) const MARKER: Color32 = Color32::from_rgb(130, 230, 130);
const AXES: [Color32; 3] =
    [Color32::from_rgb(235, 80, 90), Color32::from_rgb(120, 210, 70), Color32::from_rgb(80, 130, 245)];
const WHOLE: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
/// The preview's size, in points.
pub(super) const PREVIEW: egui::Vec2 = vec2(224.0, 126.0);

pub(super) fn paint(
    painter: &Painter,
    session: &Session,
    scenery: &Scenery,
    hover: Option<Hover>,
    pointer: Option<Pos2>,
) {
    let rect = session.view.rect;
    scenery.picture.into_iter().for_each(|picture| _ = painter.image(picture, rect, WHOLE, Color32::WHITE));
    let active = match (&session.drag, hover) {
        (Some(Drag::Grip { grip, .. }), _) => Some(*grip),
        (_, Some(Hover::Grip(grip))) => Some(grip),
        _ => None,
    };
    if let Some(document) = session.document() {
        paint_grips(painter, session, active);
        paint_points(painter, session, document, active);
    }
    if let Some(Hover::Curve(index, time)) = hover {
        let point =
            session.documents[index].pose_at(time).and_then(|pose| session.view.project(pose.translation.into()));
        point.into_iter().for_each(|point| _ = painter.circle_stroke(point, 5.0, Stroke::new(1.5, Color32::WHITE)));
    }
    if let Some((Drag::Box { from }, pointer)) = session.drag.as_ref().zip(pointer) {
        painter.rect(
            Rect::from_two_pos(*from, pointer),
            0.0,
            Color32::from_white_alpha(20),
            Stroke::new(1.0, Color32::WHITE),
            StrokeKind::Inside,
        );
    }
    if let Some(preview) = scenery.preview {
        let frame = Rect::from_min_size(rect.left_top() + vec2(8.0, 8.0), PREVIEW);
        painter.image(preview, frame, WHOLE, Color32::WHITE);
        painter.rect_stroke(frame, 0.0, Stroke::new(1.0, Color32::LIGHT_GRAY), StrokeKind::Outside);
    }
    let (hint, color) = match session.document() {
        _ if session.flight.is_some() => {
            ("Recording: fly with W A S D Q E, turn with the arrows, and press R to stop", FAULT)
        }
        Some(document) if document.path.knots.len() > 1 => return,
        _ => ("Double-click the scene to add a knot, or press K to key this view", Color32::WHITE),
    };
    label(painter, rect.center_bottom() - vec2(0.0, 12.0), Align2::CENTER_BOTTOM, hint, color);
}

fn label(painter: &Painter, at: Pos2, anchor: Align2, text: &str, color: Color32) {
    let galley = painter.layout(text.into(), FontId::proportional(12.5), color, 440.0);
    let rect = anchor.anchor_size(at, galley.size());
    painter.rect_filled(rect.expand2(vec2(3.0, 1.0)), 3.0, Color32::from_black_alpha(170));
    painter.galley(rect.min, galley, color);
}

fn paint_grips(painter: &Painter, session: &Session, active: Option<Grip>) {
    let lit = |grip: Grip, color: Color32| if active == Some(grip) { Color32::YELLOW } else { color };
    for (grip, line) in session.axis_grips() {
        match (grip, &line[..]) {
            (Grip::Arrow(axis), &[from, to]) => {
                let (color, along) = (lit(grip, AXES[axis]), (to - from).normalized());
                painter.line_segment([from, to], Stroke::new(2.5, color));
                let head = vec![
                    to + along * 6.0,
                    to - along * 6.0 + along.rot90() * 5.0,
                    to - along * 6.0 - along.rot90() * 5.0,
                ];
                painter.add(egui::Shape::convex_polygon(head, color, Stroke::NONE));
            }
            (Grip::Ring(axis), _) => {
                _ = painter.line(line, Stroke::new(1.5, lit(grip, AXES[axis].gamma_multiply(0.8))))
            }
            _ => (),
        }
    }
    let pivot = session.pivot().and_then(|pivot| session.view.project(pivot));
    for (grip, tip) in session.tangent_grips() {
        if let Some((pivot, tip)) = pivot.zip(session.view.project(tip)) {
            painter.line_segment([pivot, tip], Stroke::new(1.0, Color32::WHITE));
            painter.rect_filled(Rect::from_center_size(tip, vec2(8.0, 8.0)), 1.0, lit(grip, Color32::WHITE));
        }
    }
}

fn paint_points(painter: &Painter, session: &Session, document: &Document, active: Option<Grip>) {
    let project =
        |point: Vec3| session.view.project(point).filter(|point| session.view.rect.expand(20.0).contains(*point));
    let (path, outline) = (&document.path, Stroke::new(1.5, Color32::BLACK));
    if let Some(solved) = &document.solved {
        let on_path = |time: f64| project(document.pose_at(time)?.translation.into());
        for (marker, point) in
            solved.markers().iter().take(200).filter_map(|marker| Some((marker, on_path(solved.time_at(marker.at))?)))
        {
            painter.circle(point, 3.5, MARKER, outline);
            label(painter, point + vec2(8.0, 6.0), Align2::LEFT_TOP, &marker.name, MARKER);
        }
    }
    for (index, obstacle) in path.obstacles.iter().enumerate() {
        let Some(point) = edits::grip(obstacle).and_then(|grip| project(document.space.transform_point3(grip))) else {
            continue;
        };
        let color = if session.selection.obstacle == Some(index) { SELECTED } else { Color32::from_rgb(220, 150, 255) };
        let size = if active == Some(Grip::Obstacle(index)) { 13.0 } else { 10.0 };
        painter.rect(Rect::from_center_size(point, vec2(size, size)), 1.0, color, outline, StrokeKind::Outside);
    }
    // A recording has more knots than could be told apart.
    let (faulty, stride) = (document.error.as_ref().and_then(|error| error.knot()), path.knots.len().div_ceil(2000));
    for knot in (0..path.knots.len())
        .filter(|&knot| knot % stride == 0 || faulty == Some(knot) || session.selection.only_knot() == Some(knot))
    {
        let Some(point) = project(document.knot_position(knot)) else { continue };
        let color = if session.selection.knots.contains(&knot) { SELECTED } else { KNOT };
        let radius = if active == Some(Grip::Knot(knot)) {
            7.5
        } else if path.knots.len() > 100 {
            3.0
        } else {
            6.0
        };
        painter.circle(point, radius, color, outline);
        if let Some(error) = document.error.as_ref().filter(|_| faulty == Some(knot)) {
            painter.circle_stroke(point, 11.0, Stroke::new(2.5, FAULT));
            label(painter, point + vec2(0.0, -18.0), Align2::CENTER_BOTTOM, &error.to_string(), FAULT);
        } else if path.knots.len() <= 40 {
            label(painter, point + vec2(11.0, -7.0), Align2::LEFT_BOTTOM, &knot.to_string(), Color32::LIGHT_GRAY);
        }
    }
}
