//! The ways to set off an action: a button, a switch and a shortcut.

use bevy_egui::egui::{Button, Ui};

use crate::editor::commands::action::Action;
use crate::editor::commands::dispatch::{is_available, perform};
use crate::editor::session::state::Session;

pub(super) fn action_button(ui: &mut Ui, session: &mut Session, action: Action) {
    add_button(ui, session, action, Button::new(action.label()));
}

/// A button that shows whether what it stands for is on.
pub(super) fn action_switch(ui: &mut Ui, session: &mut Session, action: Action, is_on: bool) {
    add_button(ui, session, action, Button::new(action.label()).selected(is_on));
}

/// In a menu the shortcut is shown beside the label, and in a row of buttons in the tooltip.
fn add_button(ui: &mut Ui, session: &mut Session, action: Action, mut button: Button) {
    let keys = action.shortcut().map(|keys| ui.ctx().format_shortcut(&keys));
    let mut tooltip = action.tooltip().to_owned();
    match keys {
        Some(keys) if ui.layout().is_vertical() => button = button.shortcut_text(keys),
        Some(keys) => tooltip += &format!(" ({keys})"),
        None => (),
    }

    let response = ui.add_enabled(is_available(session, action), button);
    if response.on_hover_text(&tooltip).on_disabled_hover_text(&tooltip).clicked() {
        perform(session, action);
    }
}

pub(super) fn action_buttons(ui: &mut Ui, session: &mut Session, actions: &[Action]) {
    for &action in actions {
        action_button(ui, session, action);
    }
}

/// Performs an action for each press of its keys in this frame.
pub(super) fn run_shortcuts(ui: &Ui, session: &mut Session) {
    let shortcuts = Action::WITH_SHORTCUTS.into_iter().filter_map(|action| Some((action, action.shortcut()?)));

    for (action, keys) in shortcuts.chain(Action::ALTERNATIVE_SHORTCUTS) {
        let presses = ui.input_mut(|input| input.count_and_consume_key(keys.modifiers, keys.logical_key));
        for _ in 0..presses {
            perform(session, action);
        }
    }
}
