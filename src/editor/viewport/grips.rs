//! Where the things that can be dragged are. Picking and painting both use these, so they always agree.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_egui::egui::Pos2;

use crate::editor::document::edits::{handles_of, obstacle_pivot};
use crate::editor::document::path_document::PathDocument;
use crate::editor::session::drag::Grip;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;
use crate::path::Place;
use crate::spline::Shape;

// Distances from the selection's pivot, in points. Each grip ends beyond the one before, so that all can be reached.
const ARROW_START: f32 = 14.0;
const RING_RADIUS: f32 = 46.0;
const ARROW_END: f32 = 70.0;
const DIRECTION_LENGTH: f32 = 95.0;

/// How many straight pieces make a ring. At [`RING_RADIUS`], they stray a tenth of a point from the circle.
const RING_SEGMENTS: u8 = 48;

/// An arrow is hidden once the cosine of its angle to the line of sight reaches this, within 14° of end on. There, a
/// small move of the mouse would be a huge one in the world. Found by trial.
const MAX_ARROW_ALIGNMENT: f32 = 0.97;

/// A ring is hidden once its axis's cosine falls to this, within 7° of edge on, for the same reason. Found by trial.
const MIN_RING_ALIGNMENT: f32 = 0.12;

/// A grip, and where it is in the world.
#[derive(Clone, Copy)]
pub(crate) struct PointGrip {
    pub grip: Grip,
    pub position: Vec3,
}

/// An arrow or a ring, as a polyline on the screen.
pub(super) struct LineGrip {
    pub grip: Grip,
    pub line: Vec<Pos2>,
}

pub(super) fn knot_grips(document: &PathDocument) -> impl Iterator<Item = PointGrip> {
    (0..document.path.knots.len())
        .map(|knot| PointGrip { grip: Grip::Knot(knot), position: document.knot_position(knot) })
}

/// A grip for each obstacle that can be moved.
pub(super) fn obstacle_grips(document: &PathDocument) -> impl Iterator<Item = PointGrip> {
    document.path.obstacles.iter().enumerate().filter_map(|(index, obstacle)| {
        let position = document.to_world.transform_point3(obstacle_pivot(obstacle)?);
        Some(PointGrip { grip: Grip::Obstacle(index), position })
    })
}

pub(super) fn aim_grips(session: &Session) -> impl Iterator<Item = PointGrip> {
    session.aim_points().into_iter().map(|(point, position)| PointGrip { grip: Grip::Aim(point), position })
}

/// The tips of the selected knot's handles, or else of its direction.
pub(crate) fn tangent_grips(session: &Session) -> Vec<PointGrip> {
    let Some(document) = session.document().filter(|document| document.path.shape.interpolates()) else {
        return Vec::new();
    };
    let Some((index, solved)) = session.selection.only_knot().zip(document.matching_solution()) else {
        return Vec::new();
    };
    let path = &document.path;
    let knot = &path.knots[index];
    let origin = document.knot_position(index);

    if path.shape == Shape::Bezier || knot.handle_in.is_some() || knot.handle_out.is_some() {
        let handles = handles_of(path, solved, index);
        return vec![
            PointGrip { grip: Grip::HandleIn, position: origin + document.to_world.transform_vector3(handles.behind) },
            PointGrip { grip: Grip::HandleOut, position: origin + document.to_world.transform_vector3(handles.ahead) },
        ];
    }

    let tangent = knot.direction.unwrap_or_else(|| *solved.sample_at_time(solved.time_at(Place::Knot(index))).tangent);
    match document.to_world.transform_vector3(tangent).try_normalize() {
        Some(direction) if path.knots.len() > 1 => {
            let position = origin + direction * DIRECTION_LENGTH * session.view.units_per_point(origin);
            vec![PointGrip { grip: Grip::Direction, position }]
        }
        _ => Vec::new(),
    }
}

/// The arrows and rings round the selection.
pub(super) fn axis_grips(session: &Session) -> Vec<LineGrip> {
    let Some(pivot) = session.selection_pivot() else { return Vec::new() };
    let view = &session.view;
    let eye = view.ray(view.project(pivot).unwrap_or_default()).origin;
    let line_of_sight = (pivot - eye).normalize_or_zero();

    let mut grips = Vec::new();
    for (index, axis) in Vec3::AXES.into_iter().enumerate() {
        let alignment = axis.dot(line_of_sight).abs();
        if alignment < MAX_ARROW_ALIGNMENT {
            let line = project_around(view, pivot, [axis * ARROW_START, axis * ARROW_END]);
            grips.push(LineGrip { grip: Grip::Arrow(index), line });
        }
        if alignment > MIN_RING_ALIGNMENT && session.selection.aim.is_none() {
            let line = project_around(view, pivot, ring_about(axis));
            grips.push(LineGrip { grip: Grip::Ring(index), line });
        }
    }
    grips
}

fn ring_about(axis: Vec3) -> impl Iterator<Item = Vec3> {
    (0..=RING_SEGMENTS).map(move |step| {
        let angle = f32::from(step) / f32::from(RING_SEGMENTS) * TAU;
        Quat::from_axis_angle(axis, angle) * axis.any_orthonormal_vector() * RING_RADIUS
    })
}

/// Projects offsets from a pivot. They are given in points, so the figure has the same size at any depth.
fn project_around(view: &Viewpoint, pivot: Vec3, offsets: impl IntoIterator<Item = Vec3>) -> Vec<Pos2> {
    let scale = view.units_per_point(pivot);
    offsets.into_iter().filter_map(|offset| view.project(pivot + offset * scale)).collect()
}
