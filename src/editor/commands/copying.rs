//! Copy, paste and duplicate, of knots, obstacles, paths and shots.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::editing::{NEW_SHOT_SECONDS, delete_selection, new_path};
use super::shots::insert_shot;
use crate::camerawork::{Focus, Shot, Target};
use crate::editor::document::edits::{self, movement_of_path};
use crate::editor::session::clipboard::{Clipping, ClippingKind};
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;
use crate::formats;
use crate::path::MotionPath;

/// How far to the right on the screen a copy lands, in points, if it would hide what it was made from.
const COPY_OFFSET: f32 = 30.0;

pub(super) fn copy(session: &mut Session) {
    session.clipboard = clipping(session);
}

pub(super) fn cut(session: &mut Session) {
    copy(session);
    delete_selection(session);
}

pub(super) fn paste(session: &mut Session) {
    if let Some(clipping) = session.clipboard.clone() {
        add(session, clipping);
    }
}

/// It leaves the clipboard as it is.
pub(super) fn duplicate(session: &mut Session) {
    if let Some(clipping) = clipping(session) {
        add(session, clipping);
    }
}

/// The selected knots or obstacle, or else the whole path.
fn clipping(session: &Session) -> Option<Clipping> {
    let (document, selection) = (session.document()?, &session.selection);
    let mut path = document.path.clone();

    let kind = if selection.knots.is_empty() && selection.obstacle.is_none() {
        ClippingKind::Whole { name: document.name.clone(), shot: session.shot().cloned().map(Box::new) }
    } else {
        path.knots = selection.knots.iter().map(|&knot| document.path.knots[knot].clone()).collect();
        path.obstacles = selection.obstacle.iter().map(|&obstacle| document.path.obstacles[obstacle].clone()).collect();
        ClippingKind::Selection
    };
    Some(Clipping { kind, path, to_world: document.to_world, file: session.file_or_stand_in(session.current_root()) })
}

fn add(session: &mut Session, Clipping { kind, mut path, to_world, file }: Clipping) {
    let joins_current = session.sequence().is_some() || matches!(kind, ClippingKind::Selection);
    let root = session.current_root().filter(|_| joins_current);
    formats::relocate(&mut path, file, session.file_or_stand_in(root));

    match kind {
        ClippingKind::Selection => add_selection(session, path, to_world),
        ClippingKind::Whole { shot, .. } if joins_current => {
            let mut shot = shot.map_or(Shot::new(Vec3::ZERO, NEW_SHOT_SECONDS), |shot| *shot);
            if let Some(own) = session.sequence().map(|document| document.to_world).filter(|&own| own != to_world) {
                transform_shot(&mut shot, &mut path, own.inverse() * to_world);
            }
            shot.camera = movement_of_path(&path);
            insert_shot(session, shot);
        }
        ClippingKind::Whole { name, .. } => {
            let index = session.create_document(&name, path);
            session.documents[index].to_world = to_world;
        }
    }
}

/// Adds the knots after the selection, or the obstacle, where they were in the world. They become the selection.
fn add_selection(session: &mut Session, mut copied: MotionPath, to_world: Affine3A) {
    let current = session.current.unwrap_or_else(|| new_path(session));
    let transform = session.documents[current].to_world.inverse() * to_world;
    transform_all(&mut copied, transform);
    step_aside(session, current, &mut copied);

    let path = &mut session.documents[current].path;
    let first = session.selection.knots.last().map_or(path.knots.len(), |last| last + 1);
    session.selection = Selection::of_knots(first..first + copied.knots.len());
    for (offset, mut knot) in copied.knots.into_iter().enumerate() {
        // Its old time would be out of order here.
        knot.time = None;
        edits::insert_knot(path, first + offset, knot);
    }

    for obstacle in copied.obstacles {
        if let Some((file, mesh)) = obstacle.mesh_file().and_then(|file| copied.meshes.get_key_value(file)) {
            path.provide_mesh(file.clone(), mesh.clone());
        }
        session.selection = Selection::of_obstacle(path.obstacles.len());
        path.obstacles.push(obstacle);
    }
}

/// Moves a copy aside if it lies just on something of the path.
fn step_aside(session: &Session, current: usize, copied: &mut MotionPath) {
    let document = &session.documents[current];
    let pivots = |path: &MotionPath| -> Vec<Vec3> {
        let knots = path.knots.iter().map(|knot| knot.position);
        knots.chain(path.obstacles.iter().filter_map(edits::obstacle_pivot)).collect()
    };
    let Some(&first) = pivots(copied).first() else { return };

    let view = &session.view;
    let step = view.rotation * Vec3::X * COPY_OFFSET * view.units_per_point(view.focus());
    let step = document.to_world.inverse().transform_vector3(step);
    let taken = pivots(&document.path);
    let is_free =
        |steps: &usize| taken.iter().all(|at| at.distance(first + step * *steps as f32) > 0.1 * step.length());
    let steps = (0..taken.len()).find(is_free).unwrap_or(taken.len());
    transform_all(copied, Affine3A::from_translation(step * steps as f32));
}

/// Moves a shot's path, and the points that it looks at, into another space.
fn transform_shot(shot: &mut Shot, path: &mut MotionPath, transform: Affine3A) {
    transform_all(path, transform);

    let in_focus = shot
        .lens
        .focus
        .iter_mut()
        .filter_map(|key| if let Focus::On(target) = &mut key.focus { Some(target) } else { None });
    let targets = shot.framing.subjects.iter_mut().map(|subject| &mut subject.target).chain(in_focus);
    let points = targets.filter_map(|target| if let Target::Point(point) = target { Some(point) } else { None });
    for point in points.chain(path.knots.iter_mut().flat_map(|knot| &mut knot.look_at)).chain(&mut path.keep_in_view) {
        *point = transform.transform_point3(*point);
    }
}

fn transform_all(path: &mut MotionPath, transform: Affine3A) {
    edits::transform_knots(path, &(0..path.knots.len()).collect(), transform);
    for obstacle in &mut path.obstacles {
        edits::transform_obstacle(obstacle, transform);
    }
}
