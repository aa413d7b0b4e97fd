//! The list of what is open: paths, and sequences with their shots and actors.

use bevy_egui::egui::Ui;

use super::actions::action_buttons;
use crate::editor::commands::action::Action;
use crate::editor::commands::shots::go_to_shot;
use crate::editor::document::path_document::PartOwner;
use crate::editor::document::saveable::{DocumentId, Saveable};
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;

const PATH_MENU: &[Action] = &[Action::Copy, Action::Paste, Action::Duplicate, Action::RemovePath];
const SEQUENCE_MENU: &[Action] = &[Action::AddShot, Action::AddActor, Action::Paste, Action::RemoveSequence];

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal_wrapped(|ui| action_buttons(ui, session, &[Action::NewPath, Action::NewSequence]));

    for id in session.document_ids() {
        if session.saveable(id).holds(None) {
            continue;
        }
        root_entry(ui, session, id);
        if session.current_root() == Some(id) {
            ui.indent(id, |ui| part_entries(ui, session, id));
        }
    }
}

fn root_entry(ui: &mut Ui, session: &mut Session, id: DocumentId) {
    let document = session.saveable(id);
    let (is_current, has_error, menu) = match id {
        DocumentId::Path(index) => {
            (session.current == Some(index), session.documents[index].error.is_some(), PATH_MENU)
        }
        DocumentId::Sequence(index) => (false, session.sequences[index].error.is_some(), SEQUENCE_MENU),
        // It is among its path's settings.
        DocumentId::Generator(_) => return,
    };
    let mut generators = session.generators.iter().filter(|generator| id == DocumentId::Path(generator.path));
    let is_unsaved = document.is_unsaved() || generators.any(Saveable::is_unsaved);
    let title = title(document.name(), is_unsaved, has_error);
    let file = document.storage().file.as_ref();
    let tooltip = file.map_or("It has no file yet".into(), |file| file.display().to_string());

    let entry = ui.selectable_label(is_current, title).on_hover_text(tooltip);
    if entry.clicked() || entry.secondary_clicked() {
        match id {
            DocumentId::Path(index) => session.switch_to(index),
            _ => session.show(id),
        }
        session.selection = Selection::default();
    }
    entry.context_menu(|ui| action_buttons(ui, session, menu));
}

/// Shots in their order, then actors, and then the obstacles whose paths have been opened.
fn part_entries(ui: &mut Ui, session: &mut Session, root: DocumentId) {
    let live = session.live_documents().filter(|&(index, _)| session.root_of(index) == root);
    let mut parts: Vec<(PartOwner, usize)> = live.filter_map(|(index, part)| Some((part.owner()?, index))).collect();
    parts.sort();

    for (owner, index) in parts {
        let part = &session.documents[index];
        let entry = ui.selectable_label(session.current == Some(index), title(&part.name, false, part.error.is_some()));
        if entry.clicked() || entry.secondary_clicked() {
            match owner {
                PartOwner::Shot { sequence, shot } => go_to_shot(session, sequence, shot),
                _ => session.switch_to_part(owner),
            }
            session.selection = Selection::default();
        }
        entry.context_menu(|ui| action_buttons(ui, session, PATH_MENU));
    }

    if matches!(root, DocumentId::Sequence(_)) {
        ui.horizontal_wrapped(|ui| action_buttons(ui, session, &[Action::AddShot, Action::AddActor]));
    }
}

fn title(name: &str, is_unsaved: bool, has_error: bool) -> String {
    format!("{name}{}{}", if is_unsaved { " *" } else { "" }, if has_error { " ⚠" } else { "" })
}
