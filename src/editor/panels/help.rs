//! The list of controls.

use bevy_egui::egui::{Context, Ui, Vec2, Window, vec2};

use super::widgets::form;
use crate::editor::commands::action::Action;
use crate::editor::session::state::Session;

/// Where the window first appears, in points from the viewport's corner.
const WINDOW_OFFSET: Vec2 = vec2(10.0, 10.0);

/// The gap between the lists, in points.
const COLUMN_GAP: f32 = 16.0;

/// They fill two columns.
const SHORTCUTS_PER_COLUMN: usize = Action::WITH_SHORTCUTS.len().div_ceil(2);

const VIEWPORT_CONTROLS: [(&str, &str); 17] = [
    ("Select", "Click, Shift+click, or drag a box"),
    ("Add a knot", "Double-click or Ctrl+click the scene"),
    ("Insert a knot", "Double-click or Ctrl+click the curve"),
    ("Move", "Drag a knot, an obstacle or an arrow"),
    ("Rotate", "Drag a ring"),
    ("Set a tangent", "Drag a white square"),
    ("Snap", "Hold Ctrl while dragging"),
    ("Cancel a drag", "Escape"),
    ("More", "Right-click anything"),
    ("Orbit", "Right-drag"),
    ("Pan", "Middle-drag, or Shift+right-drag"),
    ("Zoom", "Wheel"),
    ("Look around", "Arrow keys, or Alt+right-drag"),
    ("Fly", "W A S D Q E; faster with Shift"),
    ("Zoom the timeline", "Wheel"),
    ("Pan the timeline", "Right-drag, or Shift+wheel"),
    ("Key a curve", "Double-click it in the timeline"),
];

pub(super) fn show(context: &Context, session: &mut Session) {
    let window = Window::new("Controls")
        .open(&mut session.preferences.shows_help)
        .collapsible(false)
        .resizable(false)
        .default_pos(session.view.rect.min + WINDOW_OFFSET);

    window.show(context, |ui| {
        ui.horizontal_top(|ui| {
            form(ui, "mouse", viewport_rows);
            ui.add_space(COLUMN_GAP);
            for (id, actions) in
                ["keys", "more keys"].into_iter().zip(Action::WITH_SHORTCUTS.chunks(SHORTCUTS_PER_COLUMN))
            {
                form(ui, id, |ui| shortcut_rows(ui, actions));
                ui.add_space(COLUMN_GAP);
            }
        });
    });
}

fn viewport_rows(ui: &mut Ui) {
    for (purpose, control) in VIEWPORT_CONTROLS {
        control_row(ui, purpose, control);
    }
}

fn shortcut_rows(ui: &mut Ui, actions: &[Action]) {
    for action in actions {
        if let Some(keys) = action.shortcut() {
            let keys = ui.ctx().format_shortcut(&keys);
            control_row(ui, action.label(), &keys);
        }
    }
}

fn control_row(ui: &mut Ui, purpose: &str, control: &str) {
    ui.label(purpose);
    ui.strong(control);
    ui.end_row();
}
