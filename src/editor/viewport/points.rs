//! The marks for the current path's markers, obstacles, aim points and knots.

use bevy::prelude::Vec3;
use bevy_egui::egui::epaint::CircleShape;
use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, Vec2, vec2};

use super::grips::obstacle_grips;
use super::label::paint_label;
use crate::editor::colors;
use crate::editor::document::path_document::PathDocument;
use crate::editor::session::drag::Grip;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Projector;

// Sizes, in points. "Active" is under the pointer, or being dragged.
const MARKER_RADIUS: f32 = 3.5;
const MARKER_LABEL_OFFSET: Vec2 = vec2(8.0, 6.0);
const OBSTACLE_SIZE: f32 = 10.0;
const ACTIVE_OBSTACLE_SIZE: f32 = 13.0;
const OBSTACLE_CORNER_RADIUS: f32 = 1.0;
const KNOT_RADIUS: f32 = 6.0;
const SMALL_KNOT_RADIUS: f32 = 3.0;
const ACTIVE_KNOT_RADIUS: f32 = 7.5;
const KNOT_LABEL_OFFSET: Vec2 = vec2(11.0, -7.0);
const ERROR_RING_RADIUS: f32 = 11.0;
const AIM_RADIUS: f32 = 6.0;
const ACTIVE_AIM_RADIUS: f32 = 8.0;
const AIM_LINE_WIDTH: f32 = 2.0;

/// How far outside the viewport a mark is still painted, in points, so that it slides out of sight.
const CULLING_MARGIN: f32 = 20.0;

const OUTLINE: Stroke = Stroke { width: 1.5, color: Color32::BLACK };
const ERROR_RING: Stroke = Stroke { width: 2.5, color: colors::ERROR };
const OBSTACLE_COLOR: Color32 = Color32::from_rgb(220, 150, 255);

/// With more knots than this, their numbers would hide the path. Found by trial.
const MAX_NUMBERED_KNOTS: usize = 40;

/// With more knots than this, marks of the full size would run together. Found by trial.
const MAX_LARGE_KNOTS: usize = 100;

/// A recording has more knots than could be told apart, so only about this many are painted, evenly spread.
const MAX_PAINTED_KNOTS: usize = 2000;

/// Each marker's name is laid out in every frame, so those after this many are left out.
const MAX_PAINTED_MARKERS: usize = 200;

pub(super) struct PointPainter<'a> {
    pub painter: &'a Painter,
    pub session: &'a Session,
    pub projector: Projector,
    pub document: &'a PathDocument,
    /// The grip that is under the pointer, or being dragged.
    pub active: Option<Grip>,
}

impl PointPainter<'_> {
    /// Knots come last, so that they are on top.
    pub fn paint(&self) {
        self.paint_other_parts();
        self.paint_markers();
        self.paint_obstacles();
        self.paint_aim_points();
        self.paint_knots();
    }

    fn on_screen(&self, point: Vec3) -> Option<Pos2> {
        self.projector.project(point).filter(|at| self.session.view.rect.expand(CULLING_MARGIN).contains(*at))
    }

    /// Names the start of each other shot and actor of the sequence. One that stands has no curve to show it.
    fn paint_other_parts(&self) {
        let session = self.session;
        for (index, part) in session.live_documents().filter(|(_, part)| !part.path.knots.is_empty()) {
            if session.current != Some(index)
                && session.current_root() == Some(session.root_of(index))
                && let Some(at) = self.on_screen(part.knot_position(0))
            {
                self.painter.circle(at, MARKER_RADIUS, colors::OTHER_CURVE, OUTLINE);
                paint_label(self.painter, at + MARKER_LABEL_OFFSET, Align2::LEFT_TOP, &part.name, colors::OTHER_CURVE);
            }
        }
    }

    fn paint_markers(&self) {
        let Some(solved) = &self.document.solved else { return };
        for marker in solved.markers().iter().take(MAX_PAINTED_MARKERS) {
            let pose = self.document.pose_at(solved.time_at(marker.at));
            let Some(at) = pose.and_then(|pose| self.on_screen(pose.translation.into())) else { continue };

            self.painter.circle(at, MARKER_RADIUS, colors::MARKER, OUTLINE);
            paint_label(self.painter, at + MARKER_LABEL_OFFSET, Align2::LEFT_TOP, &marker.name, colors::MARKER);
        }
    }

    fn paint_obstacles(&self) {
        let selected = self.session.selection.obstacle.map(Grip::Obstacle);
        for obstacle in obstacle_grips(self.document) {
            let Some(at) = self.on_screen(obstacle.position) else { continue };

            let color = if selected == Some(obstacle.grip) { colors::SELECTED } else { OBSTACLE_COLOR };
            let size = if self.active == Some(obstacle.grip) { ACTIVE_OBSTACLE_SIZE } else { OBSTACLE_SIZE };
            let square = Rect::from_center_size(at, Vec2::splat(size));
            self.painter.rect(square, OBSTACLE_CORNER_RADIUS, color, OUTLINE, StrokeKind::Outside);
        }
    }

    /// Each is a sight: a ring with a cross through it.
    fn paint_aim_points(&self) {
        for (point, position) in self.session.aim_points() {
            let Some(at) = self.on_screen(position) else { continue };
            let color = if self.session.selection.aim == Some(point) { colors::SELECTED } else { colors::AIM };
            let radius = if self.active == Some(Grip::Aim(point)) { ACTIVE_AIM_RADIUS } else { AIM_RADIUS };

            let stroke = Stroke::new(AIM_LINE_WIDTH, color);
            self.painter.circle(at, radius, Color32::from_black_alpha(128), stroke);
            for arm in [Vec2::X, Vec2::Y].map(|axis| axis * 1.5 * radius) {
                self.painter.line_segment([at - arm, at + arm], stroke);
            }
            let name = self.session.aim_point_name(point);
            paint_label(self.painter, at + KNOT_LABEL_OFFSET, Align2::LEFT_BOTTOM, &name, colors::AIM);
        }
    }

    fn paint_knots(&self) {
        let count = self.document.path.knots.len();
        let stride = count.div_ceil(MAX_PAINTED_KNOTS).max(1);
        let faulty = self.document.error.as_ref().and_then(|error| error.knot()).filter(|&knot| knot < count);

        let skipped =
            [faulty, self.session.selection.only_knot()].into_iter().flatten().filter(|knot| knot % stride != 0);
        let shown: Vec<(usize, Pos2)> = ((0..count).step_by(stride).chain(skipped))
            .filter_map(|knot| Some((knot, self.on_screen(self.document.knot_position(knot))?)))
            .collect();
        // Each call of the painter takes egui's lock, which costs more than a mark does.
        self.painter.extend(shown.iter().map(|&(knot, at)| self.knot_mark(knot, at)));

        for (knot, at) in shown {
            if faulty == Some(knot) {
                self.painter.circle_stroke(at, ERROR_RING_RADIUS, ERROR_RING);
            }
            if faulty == Some(knot) || count <= MAX_NUMBERED_KNOTS {
                let number = knot.to_string();
                paint_label(self.painter, at + KNOT_LABEL_OFFSET, Align2::LEFT_BOTTOM, &number, Color32::LIGHT_GRAY);
            }
        }
    }

    fn knot_mark(&self, knot: usize, center: Pos2) -> Shape {
        let fill = if self.session.selection.knots.contains(&knot) { colors::SELECTED } else { colors::KNOT };
        let radius = if self.active == Some(Grip::Knot(knot)) {
            ACTIVE_KNOT_RADIUS
        } else if self.document.path.knots.len() > MAX_LARGE_KNOTS {
            SMALL_KNOT_RADIUS
        } else {
            KNOT_RADIUS
        };
        // An outline doubles the cost of a mark, and would swallow a small one.
        let stroke = if radius > SMALL_KNOT_RADIUS { OUTLINE } else { Stroke::NONE };
        CircleShape { center, radius, fill, stroke }.into()
    }
}
