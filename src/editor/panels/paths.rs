//! The list of paths.

use bevy_egui::egui::Ui;

use super::super::actions::Action;
use super::super::session::Session;
use super::widgets::button;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let mut chosen = None;
    for (index, document) in session.listed() {
        let marks = [(document.is_unsaved(), " *"), (document.error.is_some(), " ⚠")]
            .map(|(holds, mark)| if holds { mark } else { "" });
        let response =
            ui.selectable_label(session.current == Some(index), format!("{}{}", document.name, marks.concat()));
        let file =
            document.storage.file.as_ref().map_or("It has no file yet.".into(), |file| file.display().to_string());
        chosen = chosen.or(response.on_hover_text(file).clicked().then_some(index));
    }
    chosen.into_iter().for_each(|index| session.turn_to(index));
    ui.horizontal(|ui| [Action::New, Action::Save].into_iter().for_each(|action| button(ui, session, action)));
}
