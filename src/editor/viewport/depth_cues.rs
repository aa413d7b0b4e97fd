//! The lines that show through the scene: faint curves, drop lines, the obstacle at fault, and the camera at the playhead.
//!
//! The curves are also drawn into the scene, in full colour, where walls hide them. So a hidden part looks dim.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui::{self, Align2, Color32, Painter, Pos2, Shape, Stroke};

use super::label::paint_label;
use crate::editor::colors;
use crate::editor::session::camera::PlayheadCamera;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;
use crate::path::PathSample;

// Sizes, in points.
const HIDDEN_CURVE_WIDTH: f32 = 1.5;
const DROP_LINE: Stroke = Stroke { width: 1.0, color: Color32::from_gray(215) };
const SELECTED_DROP_LINE: Stroke = Stroke { width: 1.5, color: Color32::WHITE };
const FOOT_RADIUS: f32 = 7.0;
const HEIGHT_LABEL_OFFSET: egui::Vec2 = egui::vec2(12.0, 4.0);
const FRUSTUM_LINE: Stroke = Stroke { width: 1.2, color: Color32::WHITE };
const FRUSTUM_LENGTH: f32 = 46.0;
const CAMERA_RING_RADIUS: f32 = 10.0;
const SIGHT_LINE: Stroke = Stroke { width: 1.0, color: colors::AIM };
const CULPRIT_LINE: Stroke = Stroke { width: 2.0, color: colors::ERROR };
const DASH: f32 = 5.0;
const BOTTLENECK_RADIUS: f32 = 13.0;

/// Points of a curve that are nearer than this to the last are left out. The corners that this leaves cannot be seen.
const MIN_STEP: f32 = 6.0;

/// Dashes cost far more to paint than a line, so a long path has them only between its first knots.
const MAX_CHORDS: usize = 50;

/// Any fainter, a curve is lost against a mid grey.
const HIDDEN_CURVE_OPACITY: f32 = 0.7;

/// The peak that shows which way is up, as a share of the frustum's half height.
const FRUSTUM_PEAK: f32 = 1.6;

pub(super) fn paint(painter: &Painter, session: &Session) {
    paint_hidden_curves(painter, session);
    paint_chords(painter, session);
    paint_drops(painter, session);
    for &edge in &session.culprit_edges {
        paint_segment(painter, &session.view, edge, CULPRIT_LINE);
    }
    if let Some(camera) = session.playhead_camera() {
        paint_camera(painter, session, &camera);
    }

    if let Some(document) = session.document()
        && let Some(narrows) = document.bottleneck
        && let Some(at) = session.view.project(document.solved_to_world.transform_point3(narrows.position))
    {
        painter.circle_stroke(at, BOTTLENECK_RADIUS, Stroke::new(SELECTED_DROP_LINE.width, colors::ERROR));
        paint_label(painter, at + HEIGHT_LABEL_OFFSET, Align2::LEFT_TOP, "no way through", colors::ERROR);
    }
}

fn paint_hidden_curves(painter: &Painter, session: &Session) {
    if let Some(document) = session.sequence() {
        let own_times = session
            .current_shot()
            .zip(session.shot())
            .map(|(index, shot)| document.start_of(index) + shot.blend..document.start_of(index + 1));
        let is_on_current_path = |sample: &PathSample| own_times.as_ref().is_some_and(|own| own.contains(&sample.time));
        for shot in &session.camera_analysis.shots {
            let stretches = session.camera_analysis.samples[shot.clone()].split(is_on_current_path);
            for samples in stretches.filter(|samples| !samples.is_empty()) {
                paint_curve(painter, &session.view, samples, document.to_world, colors::OTHER_CURVE);
            }
        }
    }
    if let Some(document) = session.document() {
        for shot in &session.analysis.shots {
            let samples = &session.analysis.samples[shot.clone()];
            paint_curve(painter, &session.view, samples, document.solved_to_world, colors::CURVE);
        }
    }
}

/// While the knots have no curve, dashes show their order.
fn paint_chords(painter: &Painter, session: &Session) {
    let Some(document) = session.document() else { return };
    if document.error.is_some() || document.matching_solution().is_none() {
        let stroke = Stroke::new(HIDDEN_CURVE_WIDTH, colors::OTHER_CURVE);
        for knot in 1..document.path.knots.len().min(MAX_CHORDS) {
            paint_dashes(painter, &session.view, [knot - 1, knot].map(|end| document.knot_position(end)), stroke);
        }
    }
}

/// The line breaks where it passes behind the eye.
fn paint_curve(painter: &Painter, view: &Viewpoint, samples: &[PathSample], to_world: Affine3A, color: Color32) {
    let stroke = Stroke::new(HIDDEN_CURVE_WIDTH, color.gamma_multiply(HIDDEN_CURVE_OPACITY));
    let (projector, mut line) = (view.projector(), Vec::<Pos2>::new());

    for sample in samples {
        match projector.project(to_world.transform_point3(sample.pose.translation.into())) {
            Some(at) if line.last().is_some_and(|last| last.distance_sq(at) < MIN_STEP * MIN_STEP) => (),
            Some(at) => line.push(at),
            None if line.is_empty() => (),
            None => _ = painter.line(std::mem::take(&mut line), stroke),
        }
    }
    painter.line(line, stroke);
}

/// Each foot is a level cross. That of the selection says how high it is.
fn paint_drops(painter: &Painter, session: &Session) {
    let view = &session.view;
    for drop in &session.drops {
        let stroke = if drop.is_selected { SELECTED_DROP_LINE } else { DROP_LINE };
        paint_segment(painter, view, [drop.top, drop.foot], stroke);
        for axis in [Vec3::X, Vec3::Z] {
            let arm = axis * FOOT_RADIUS * view.units_per_point(drop.foot);
            paint_segment(painter, view, [drop.foot - arm, drop.foot + arm], stroke);
        }

        if let Some(foot) = view.project(drop.foot).filter(|_| drop.is_selected) {
            let height = format!("{:.2} up", drop.top.y - drop.foot.y);
            paint_label(painter, foot + HEIGHT_LABEL_OFFSET, Align2::LEFT_TOP, &height, Color32::WHITE);
        }
    }
}

/// What it sees, and a line to each subject.
fn paint_camera(painter: &Painter, session: &Session, camera: &PlayheadCamera) {
    if session.view.is_flat {
        paint_flat_picture(painter, session, camera);
    } else {
        paint_frustum(painter, session, camera);
    }
    for &(subject, _) in &camera.subjects {
        paint_dashes(painter, &session.view, [camera.pose.translation.into(), subject], SIGHT_LINE);
    }
}

/// The rectangle that a 2D camera sees, and a ring at its middle, since the sides may all be out of view.
fn paint_flat_picture(painter: &Painter, session: &Session, camera: &PlayheadCamera) {
    let half_size = 0.5 * camera.flat_picture_height() * vec2(session.preferences.aspect_ratio, 1.0);
    let corners = [vec2(-1.0, 1.0), vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0)]
        .map(|corner| camera.pose * (corner * half_size).extend(0.0));
    for side in 0..corners.len() {
        paint_segment(painter, &session.view, [corners[side], corners[(side + 1) % corners.len()]], FRUSTUM_LINE);
    }
    if let Some(middle) = session.view.project(camera.pose.translation.into()) {
        painter.circle_stroke(middle, CAMERA_RING_RADIUS, FRUSTUM_LINE);
    }
}

/// It has its true angles, and a fixed size on the screen.
fn paint_frustum(painter: &Painter, session: &Session, camera: &PlayheadCamera) {
    let (view, eye) = (&session.view, Vec3::from(camera.pose.translation));

    let half_size = vec2(session.preferences.aspect_ratio, 1.0) * (0.5 * camera.fov).tan();
    let length = FRUSTUM_LENGTH * view.units_per_point(eye).max(0.0) / half_size.extend(1.0).length();
    let outline = [vec2(-1.0, 1.0), vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(0.0, FRUSTUM_PEAK)]
        .map(|corner| camera.pose * ((corner * half_size).extend(-1.0) * length));
    for (index, &corner) in outline[..4].iter().enumerate() {
        paint_segment(painter, view, [eye, corner], FRUSTUM_LINE);
        paint_segment(painter, view, [corner, outline[(index + 1) % 4]], FRUSTUM_LINE);
    }
    for top in [outline[0], outline[3]] {
        paint_segment(painter, view, [top, outline[4]], FRUSTUM_LINE);
    }
}

/// A line with an end far off the screen is left out, since it would have a dash for each few points of the way there.
fn paint_dashes(painter: &Painter, view: &Viewpoint, ends: [Vec3; 2], stroke: Stroke) {
    let near_screen = view.rect.expand2(view.rect.size());
    if let [Some(from), Some(to)] = ends.map(|end| view.project(end).filter(|at| near_screen.contains(*at))) {
        painter.extend(Shape::dashed_line(&[from, to], stroke, DASH, DASH));
    }
}

fn paint_segment(painter: &Painter, view: &Viewpoint, ends: [Vec3; 2], stroke: Stroke) {
    let projector = view.projector();
    if let [Some(from), Some(to)] = ends.map(|end| projector.project(end)) {
        painter.line_segment([from, to], stroke);
    }
}
