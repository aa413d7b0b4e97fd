//! The picture of the scene, and what the mouse and keys do over it.
//!
//! | Module | Job |
//! |---|---|
//! | [`scene`] | What the viewport needs of the world |
//! | [`grips`] | Where the things that can be dragged are |
//! | [`picking`] | What is under the pointer |
//! | [`clicking`] | Selecting, and adding knots |
//! | [`manipulator`] | What dragging a grip does to the path |
//! | [`navigation`] | Orbiting, panning, zooming and flying |
//! | [`dragging`] | Which drag a press starts, and how it ends |
//! | [`context_menu`] | What a right-click offers |
//! | [`preview`] | What the camera sees, with its guides |
//! | [`label`], [`depth_cues`], [`points`], [`overlay`] | What is painted over the picture |
//!
//! These use `document`, `session` and `commands`. They reach the world only through [`SceneAccess`], so they run in
//! tests with no renderer. [`show`] takes the pointer's input, then paints, and then moves the view. Sizes on the
//! screen are in egui's points.

mod clicking;
mod context_menu;
mod depth_cues;
mod dragging;
pub(super) mod grips;
mod label;
mod manipulator;
mod navigation;
mod overlay;
mod picking;
mod points;
mod preview;
pub(super) mod scene;

use bevy_egui::egui::{self, Key, Pos2, Response, Sense, Ui, WidgetInfo, WidgetType};

use super::commands::viewing::frame_selection;
use super::session::state::Session;
use context_menu::ActionItems;
use scene::SceneAccess;

/// The viewport's least size, in points. The projection divides by its height.
const MIN_SIZE: egui::Vec2 = egui::Vec2::splat(16.0);

/// `action_items` shows the actions that a context menu shares with the other menus.
pub(super) fn show(ui: &mut Ui, session: &mut Session, scene: &mut SceneAccess, action_items: ActionItems) {
    let (rect, response) = ui.allocate_exact_size(ui.available_size().max(MIN_SIZE), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, "Scene"));
    session.view.rect = rect;
    if std::mem::take(&mut session.waits_to_frame) {
        frame_selection(session);
    }
    if session.preferences.preview_fills_view {
        preview::show_in_full(ui, session, scene, &response);
        return;
    }

    let hovered = match response.hover_pos() {
        Some(pointer) if session.drag.is_none() => Some(picking::target_at(session, pointer)),
        _ => None,
    };
    let pressed_pointer = response.interact_pointer_pos();
    if let Some(pointer) = pressed_pointer {
        handle_press(ui, session, scene, &response, pointer);
    }
    if ui.input(|input| input.key_pressed(Key::Escape)) {
        dragging::cancel(session);
    }
    if !response.dragged() {
        session.drag = None;
    }

    context_menu::show(session, scene, &response, action_items);
    session.drop_stale_indices();
    overlay::paint(&ui.painter_at(rect), session, scene, hovered, pressed_pointer);
    preview::enlarge_on_click(ui, session);

    // The picture is of the view as it was, so the view moves only after the marks are painted over it.
    navigation::follow_drag(session, response.drag_delta());
    if (response.hovered() || response.dragged()) && session.dialogs.is_empty() {
        navigation::follow_wheel_and_keys(ui, &mut session.view);
    }
}

/// Handles a frame in which a button is down, or has just been released.
fn handle_press(ui: &Ui, session: &mut Session, scene: &mut SceneAccess, response: &Response, pointer: Pos2) {
    let modifiers = ui.input(|input| input.modifiers);

    if response.drag_started() {
        // A press becomes a drag only after it has moved a little.
        let from = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        dragging::begin(session, scene, response, from, modifiers);
    } else if response.clicked() {
        let click = clicking::ViewportClick {
            pointer,
            adds_knot: modifiers.command || response.double_clicked(),
            extends_selection: modifiers.shift,
        };
        clicking::handle(session, scene, click);
    }

    dragging::update(session, response, pointer, modifiers);
}
