//! The list of controls.

use bevy_egui::egui::{self, Context};

use super::super::actions::Action;
use super::super::session::Session;
use super::widgets::{form, row};

const MOUSE: [(&str, &str); 13] = [
    ("Select", "Click, Shift+click, or drag a box"),
    ("Add a knot", "Double-click or Ctrl+click the scene"),
    ("Insert a knot", "Double-click or Ctrl+click the curve"),
    ("Move", "Drag a knot, an obstacle or an arrow"),
    ("Rotate", "Drag a ring"),
    ("Set a tangent", "Drag a white square"),
    ("Snap", "Hold Ctrl while dragging"),
    ("Cancel a drag", "Escape"),
    ("Orbit", "Right-drag"),
    ("Pan", "Middle-drag, or Shift+right-drag"),
    ("Zoom", "Wheel"),
    ("Look around", "Arrow keys, or Alt+right-drag"),
    ("Fly", "W A S D Q E; faster with Shift"),
];

pub(super) fn show(context: &Context, session: &mut Session) {
    let window =
        egui::Window::new("Controls").open(&mut session.preferences.shows_help).collapsible(false).resizable(false);
    window.default_pos(session.view.rect.min + egui::vec2(40.0, 20.0)).show(context, |ui| {
        ui.horizontal_top(|ui| {
            form(ui, "mouse", |ui| MOUSE.into_iter().for_each(|(name, how)| row(ui, name, |ui| _ = ui.strong(how))));
            ui.add_space(16.0);
            form(ui, "keys", |ui| {
                for (name, keys) in
                    Action::KEYED.into_iter().filter_map(|action| Some((action.label(), action.shortcut()?)))
                {
                    row(ui, name, |ui| _ = ui.strong(context.format_shortcut(&keys)));
                }
            });
        });
    });
}
