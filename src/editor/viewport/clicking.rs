//! What a click does: selecting, scrubbing, and adding knots.

use bevy::prelude::*;
use bevy_egui::egui::Pos2;

use super::picking::{PickTarget, target_at};
use super::scene::{SceneAccess, SceneHit};
use crate::editor::commands::editing;
use crate::editor::document::path_document::PartOwner;
use crate::editor::session::drag::Grip;
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;
use crate::path::Knot;

/// How far away a knot may be placed in the air, in orbit radii. Near the horizon, the pointer's ray meets a level
/// plane too far off to be meant. Found by trial.
const MAX_PLACEMENT_DISTANCE: f32 = 5.0;

#[derive(Clone, Copy)]
pub(super) struct ViewportClick {
    pub pointer: Pos2,
    pub adds_knot: bool,
    pub extends_selection: bool,
}

pub(super) fn handle(session: &mut Session, scene: &mut SceneAccess, click: ViewportClick) {
    match target_at(session, click.pointer) {
        PickTarget::Grip(grip @ (Grip::Knot(_) | Grip::Obstacle(_) | Grip::Aim(_))) => {
            select_grip(&mut session.selection, grip, click.extends_selection);
        }
        PickTarget::Curve { document, time } => {
            session.switch_to(document);
            session.scrub_to_path_time(time);
            if click.adds_knot {
                editing::insert_on_curve(session, time);
            }
        }
        _ if click.adds_knot => {
            let hit = surface_at(session, scene, click.pointer);
            add_knot_at(session, click.pointer, hit);
        }
        PickTarget::Scene if !click.extends_selection => session.selection = Selection::default(),
        _ => (),
    }
}

/// Selects a knot, an obstacle or an aim point. The other grips belong to what is selected already.
pub(super) fn select_grip(selection: &mut Selection, grip: Grip, extends: bool) {
    match grip {
        Grip::Knot(knot) if extends => selection.toggle_knot(knot),
        Grip::Knot(knot) => *selection = Selection::of_knots([knot]),
        Grip::Obstacle(obstacle) => *selection = Selection::of_obstacle(obstacle),
        Grip::Aim(point) => *selection = Selection::of_aim(point),
        _ => (),
    }
}

/// The surface that is seen at a place on the screen, with its normal towards the eye.
pub(super) fn surface_at(session: &Session, scene: &mut SceneAccess, pointer: Pos2) -> Option<SceneHit> {
    let ray = session.view.visible_ray(pointer).filter(|_| !session.view.is_flat)?;
    let hit = (scene.cast_ray)(ray)?;
    Some(SceneHit { normal: -hit.normal * hit.normal.dot(*ray.direction).signum(), ..hit })
}

/// With no document, it starts one.
pub(super) fn add_knot_at(session: &mut Session, pointer: Pos2, hit: Option<SceneHit>) {
    if session.current.is_none() {
        editing::new_path(session);
    }
    if let Some(position) = lifted_position(session, pointer, hit) {
        editing::add_knot(session, Knot::new(position));
    }
}

/// A little off the surface under the pointer, or in the air if there is none. It keeps the path's clearance.
pub(super) fn lifted_position(session: &Session, pointer: Pos2, hit: Option<SceneHit>) -> Option<Vec3> {
    let (view, preferences, room) = (&session.view, &session.preferences, session.room());
    // An actor walks on the floor.
    let is_grounded = session.document().is_some_and(|document| {
        document.path.surface.is_some() || matches!(document.owner(), Some(PartOwner::Actor { .. }))
    });
    let lift = if view.is_flat || is_grounded { 0.0 } else { preferences.lift };

    let position = match (hit, &room) {
        (Some(hit), Some(room)) => room.lift_off(hit.point, hit.normal, lift),
        (Some(hit), None) => hit.point + hit.normal * lift,
        (None, _) => position_in_the_air(session, pointer, lift)?,
    };

    let step = preferences.grid_step;
    let snapped = if preferences.snaps && step > 0.0 { (position / step).round() * step } else { position };
    let up = if view.is_flat { Vec3::Z } else { Vec3::Y };
    Some(room.and_then(|room| room.nearest_clear(snapped, up)).unwrap_or(snapped))
}

/// Level with the selection or the last knot. Where that is out of reach, at the depth of the view's focus.
fn position_in_the_air(session: &Session, pointer: Pos2, lift: f32) -> Option<Vec3> {
    let view = &session.view;
    let level =
        session.selection_pivot().or(last_knot_position(session)).unwrap_or(Vec3::Y * (view.grid_height + lift));
    let normal = if view.is_parallel() { view.forward() } else { Vec3::Y };

    view.pointer_on_plane(pointer, level, normal)
        .filter(|point| view.is_parallel() || point.distance(view.position) < MAX_PLACEMENT_DISTANCE * view.distance)
        .or_else(|| view.pointer_on_plane(pointer, view.focus(), view.forward()))
}

fn last_knot_position(session: &Session) -> Option<Vec3> {
    let document = session.document()?;
    let last = document.path.knots.len().checked_sub(1)?;
    Some(document.knot_position(last))
}
