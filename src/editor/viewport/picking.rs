//! What is under the pointer.

use bevy::prelude::*;
use bevy_egui::egui::Pos2;

use super::grips::{PointGrip, aim_grips, axis_grips, knot_grips, obstacle_grips, tangent_grips};
use crate::editor::document::path_document::PathDocument;
use crate::editor::session::drag::Grip;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;
use crate::path::Place;

/// How near the pointer must be to a knot, an obstacle or a tangent's tip, in points. It is a little more than the
/// radius of their marks.
const POINT_REACH: f32 = 10.0;

/// How near it must be to an arrow, a ring or a curve, in points. More would leave little bare scene round a
/// selection, and less would need a steady hand. Found by trial.
const LINE_REACH: f32 = 7.0;

/// Added to a ring's distance, in points, so that an arrow wins where the two cross.
const RING_HANDICAP: f32 = 2.0;

/// The least that a segment's squared length is taken to be, in points², in case its ends coincide on the screen.
const MIN_LENGTH_SQUARED: f32 = 1e-6;

/// What a click would land on.
#[derive(Clone, Copy)]
pub(super) enum PickTarget {
    Grip(Grip),
    Curve { document: usize, time: f64 },
    Scene,
}

/// Grips come before curves, and the current document's curve before the others.
pub(super) fn target_at(session: &Session, pointer: Pos2) -> PickTarget {
    if let Some(found) = grip_at(session, pointer) {
        return PickTarget::Grip(found.grip);
    }

    // While a path is being started, a click beside another is meant as its next knot.
    let is_starting = session.document().is_some_and(|document| document.path.knots.len() < 2);
    session
        .live_documents()
        .filter(|_| !is_starting)
        .filter_map(|(index, document)| Some((index, time_on_curve(&session.view, document, pointer)?)))
        .max_by_key(|&(index, _)| session.current == Some(index))
        .map_or(PickTarget::Scene, |(document, time)| PickTarget::Curve { document, time })
}

/// The nearest grip within reach. Points come before arrows and rings, whose position is the selection's pivot.
pub(super) fn grip_at(session: &Session, pointer: Pos2) -> Option<PointGrip> {
    let document = session.document()?;
    point_grip_at(session, document, pointer).or_else(|| axis_grip_at(session, pointer))
}

fn point_grip_at(session: &Session, document: &PathDocument, pointer: Pos2) -> Option<PointGrip> {
    let grips =
        knot_grips(document).chain(obstacle_grips(document)).chain(aim_grips(session)).chain(tangent_grips(session));
    let projector = session.view.projector();
    let measured = grips.filter_map(|grip| Some((projector.project(grip.position)?.distance_sq(pointer), grip)));
    nearest_within(POINT_REACH * POINT_REACH, measured)
}

fn axis_grip_at(session: &Session, pointer: Pos2) -> Option<PointGrip> {
    let measured = axis_grips(session).into_iter().filter_map(|axis| {
        let handicap = if matches!(axis.grip, Grip::Ring(_)) { RING_HANDICAP } else { 0.0 };
        Some((distance_to_polyline(&axis.line, pointer)? + handicap, axis.grip))
    });
    let grip = nearest_within(LINE_REACH, measured)?;
    Some(PointGrip { grip, position: session.selection_pivot()? })
}

/// The nearest of some things, each given after its distance.
fn nearest_within<T>(reach: f32, measured: impl Iterator<Item = (f32, T)>) -> Option<T> {
    let (_, nearest) = measured.filter(|(distance, _)| *distance < reach).min_by(|(a, _), (b, _)| a.total_cmp(b))?;
    Some(nearest)
}

/// The time at which a document's curve passes under the pointer, if it does.
fn time_on_curve(view: &Viewpoint, document: &PathDocument, pointer: Pos2) -> Option<f64> {
    let solved = document.solved.as_ref()?;
    let ray = view.ray(pointer);
    let to_local = document.solved_to_world.inverse();
    let direction = Dir3::new(to_local.transform_vector3(*ray.direction)).ok()?;
    let local_ray = Ray3d::new(to_local.transform_point3(ray.origin), direction);

    let time = solved.time_at(Place::Distance(solved.nearest_to_ray(local_ray)));
    let on_screen = view.project(document.pose_at(time)?.translation.into())?;
    (on_screen.distance(pointer) < LINE_REACH).then_some(time)
}

fn distance_to_polyline(line: &[Pos2], point: Pos2) -> Option<f32> {
    line.windows(2).map(|ends| distance_to_segment(ends[0], ends[1], point)).min_by(f32::total_cmp)
}

fn distance_to_segment(start: Pos2, end: Pos2, point: Pos2) -> f32 {
    let along = end - start;
    let share = (point - start).dot(along) / along.length_sq().max(MIN_LENGTH_SQUARED);
    (start + along * share.clamp(0.0, 1.0)).distance(point)
}
