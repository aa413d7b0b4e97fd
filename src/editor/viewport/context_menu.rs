//! What a right-click on the scene offers.

use bevy::prelude::Vec3;
use bevy_egui::egui::{Pos2, Response, Ui};

use super::clicking::{add_knot_at, lifted_position, select_grip, surface_at};
use super::picking::{PickTarget, target_at};
use super::scene::{SceneAccess, SceneHit};
use crate::editor::commands::action::Action;
use crate::editor::commands::{editing, shots};
use crate::editor::session::drag::Grip;
use crate::editor::session::state::Session;

/// Shows a menu item for each of some actions.
pub(crate) type ActionItems = fn(&mut Ui, &mut Session, &[Action]);

const SELECTION_ACTIONS: &[Action] =
    &[Action::Cut, Action::Copy, Action::Duplicate, Action::DeleteSelection, Action::LookThrough, Action::Split];
const CURVE_ACTIONS: &[Action] =
    &[Action::InsertAtPlayhead, Action::AddMarker, Action::DetourToKnots, Action::Reverse, Action::ToggleClosed];
const SCENE_ACTIONS: &[Action] = &[Action::Paste, Action::FrameSelection];

/// A section that is set by a click is this far above it, in world units: over a door, and under most ceilings.
const SECTION_ABOVE_FLOOR: f32 = 2.2;

/// A surface whose normal has more than this upward part, within 45° of level, is a floor.
const FLOOR_NORMAL: f32 = 0.7;

/// What was under the pointer when the menu opened.
#[derive(Clone, Copy)]
struct MenuPlace {
    pointer: Pos2,
    target: PickTarget,
    hit: Option<SceneHit>,
}

pub(super) fn show(session: &mut Session, scene: &mut SceneAccess, response: &Response, action_items: ActionItems) {
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.secondary_clicked()) {
        let place =
            MenuPlace { pointer, target: target_at(session, pointer), hit: surface_at(session, scene, pointer) };
        take_hold(session, place.target);
        response.ctx.data_mut(|data| data.insert_temp(response.id, place));
    }

    let Some(place) = response.ctx.data(|data| data.get_temp::<MenuPlace>(response.id)) else { return };
    response.context_menu(|ui| match place.target {
        PickTarget::Grip(_) => action_items(ui, session, SELECTION_ACTIONS),
        PickTarget::Curve { .. } => action_items(ui, session, CURVE_ACTIONS),
        PickTarget::Scene => {
            scene_items(ui, session, place);
            ui.separator();
            action_items(ui, session, SCENE_ACTIONS);
        }
    });
}

/// The actions work on the selection and the playhead, so those go to what was clicked.
fn take_hold(session: &mut Session, target: PickTarget) {
    match target {
        PickTarget::Grip(Grip::Knot(knot)) if session.selection.knots.contains(&knot) => (),
        PickTarget::Grip(grip) => select_grip(&mut session.selection, grip, false),
        PickTarget::Curve { document, time } => {
            session.switch_to(document);
            session.scrub_to_path_time(time);
        }
        PickTarget::Scene => (),
    }
}

fn scene_items(ui: &mut Ui, session: &mut Session, place: MenuPlace) {
    if ui.button("Add a knot here").clicked() {
        add_knot_at(session, place.pointer, place.hit);
    }

    if let Some(has_subjects) = session.shot().map(|shot| !shot.framing.subjects.is_empty()) {
        let replaces = ui.button("Frame this").on_hover_text("The shot keeps this point on the screen").clicked();
        let adds = has_subjects && ui.button("Frame this too").clicked();
        if (replaces || adds)
            && let Some(point) = aimed_point(session, place)
        {
            shots::frame_point(session, point, adds);
        }
    }
    if session.document().is_some_and(|document| !document.path.knots.is_empty())
        && ui.button("Look here").on_hover_text("The selected knots, or else all, look at this point").clicked()
        && let Some(point) = aimed_point(session, place)
    {
        editing::look_at(session, point);
    }

    if let Some(hit) = place.hit
        && ui.button("Section above here").on_hover_text("Cut away the storeys above this one").clicked()
    {
        session.view.section = Some(hit.point.y + SECTION_ABOVE_FLOOR);
    }
}

/// A click on a floor means someone who stands there. One on anything else means the thing itself.
fn aimed_point(session: &Session, place: MenuPlace) -> Option<Vec3> {
    match place.hit {
        Some(hit) if hit.normal.y < FLOOR_NORMAL => Some(hit.point),
        hit => lifted_position(session, place.pointer, hit),
    }
}
