//! The current path's markers.

use bevy_egui::egui::{TextEdit, Ui};

use super::actions::action_button;
use super::place_field::place;
use super::widgets::{NAME_FIELD_WIDTH, remove_button};
use crate::editor::commands::action::Action;
use crate::editor::session::state::Session;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(document) = session.document_mut() else { return };
    let solved = document.matching_solution().cloned();

    document.path.markers.retain_mut(|marker| {
        let is_removed = ui.horizontal(|ui| {
            let name = TextEdit::singleline(&mut marker.name).desired_width(NAME_FIELD_WIDTH);
            ui.add(name).on_hover_text("What the game is told");
            place(ui, &mut marker.at, solved.as_ref());
            remove_button(ui)
        });
        !is_removed.inner
    });

    ui.horizontal(|ui| action_button(ui, session, Action::AddMarker));
}
