//! Which drag a press starts, and how it goes on and ends.

use bevy_egui::egui::{Modifiers, PointerButton, Pos2, Rect, Response};

use super::clicking::select_grip;
use super::picking::grip_at;
use super::scene::SceneAccess;
use super::{manipulator, navigation};
use crate::editor::session::drag::{Drag, Grip, GripDrag};
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;

pub(super) fn begin(
    session: &mut Session,
    scene: &mut SceneAccess,
    response: &Response,
    from: Pos2,
    modifiers: Modifiers,
) {
    session.drag = if response.drag_started_by(PointerButton::Middle) {
        Some(Drag::Pan)
    } else if response.drag_started_by(PointerButton::Secondary) {
        Some(secondary_drag(modifiers))
    } else {
        primary_drag(session, from, modifiers)
    };

    if matches!(session.drag, Some(Drag::Orbit | Drag::Pan)) && !session.view.is_parallel() {
        navigation::refocus(session, scene);
    }
}

fn secondary_drag(modifiers: Modifiers) -> Drag {
    if modifiers.shift {
        Drag::Pan
    } else if modifiers.alt || modifiers.command {
        Drag::Look
    } else {
        Drag::Orbit
    }
}

/// Takes hold of the grip under the pointer, or else starts a box. What the preview hides cannot be held.
fn primary_drag(session: &mut Session, from: Pos2, modifiers: Modifiers) -> Option<Drag> {
    let is_hidden = session.has_corner_preview() && session.preview_corner().contains(from);
    let Some(found) = grip_at(session, from).filter(|_| !is_hidden) else { return Some(Drag::Box { from }) };

    // Dragging one of several selected knots moves them all.
    let is_selected = matches!(found.grip, Grip::Knot(knot) if session.selection.knots.contains(&knot));
    if !is_selected {
        select_grip(&mut session.selection, found.grip, modifiers.shift);
    }

    let original = Box::new(session.document()?.path.clone());
    Some(Drag::Grip(GripDrag { grip: found.grip, from, anchor: found.position, original, room: session.room() }))
}

/// Carries on the drag of a grip, or finishes a box. The drags that move the view are left to `navigation`.
pub(super) fn update(session: &mut Session, response: &Response, pointer: Pos2, modifiers: Modifiers) {
    match session.drag {
        Some(Drag::Box { from }) if response.drag_stopped() => {
            select_within(session, Rect::from_two_pos(from, pointer), modifiers.shift);
        }
        Some(Drag::Grip(_)) => {
            // Ctrl does the opposite of the preference.
            let snaps = session.preferences.snaps != modifiers.command;
            manipulator::drag_grip(session, pointer, snaps);
        }
        _ => (),
    }
}

/// Ends any drag, and puts back what it has moved.
pub(super) fn cancel(session: &mut Session) {
    let Some(Drag::Grip(drag)) = session.drag.take() else { return };
    if let Some(point) = session.selection.aim {
        session.set_aim_point(point, Some(drag.anchor));
    }
    if let Some(document) = session.document_mut() {
        *document.path = *drag.original;
    }
}

fn select_within(session: &mut Session, area: Rect, extends: bool) {
    let Some(document) = session.document() else { return };

    let mut selection = Selection::of_knots((0..document.path.knots.len()).filter(|&knot| {
        session.view.project(document.knot_position(knot)).is_some_and(|on_screen| area.contains(on_screen))
    }));
    if extends {
        selection.knots.extend(&session.selection.knots);
    }
    session.selection = selection;
}
