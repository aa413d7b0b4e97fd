//! The dialogs that keep edits from being lost.

use std::path::Path;

use bevy_egui::egui::Ui;

use super::prompt::{DialogState, ask};
use crate::editor::colors;
use crate::editor::commands::files;
use crate::editor::commands::recovery;
use crate::editor::commands::watching::{ConflictChoice, resolve_conflict};
use crate::editor::document::saveable::DocumentId;
use crate::editor::document::storage::document_name;
use crate::editor::session::dialog::{Dialog, FileOperation};
use crate::editor::session::state::Session;

#[derive(Clone, Copy)]
enum RecoveryChoice {
    Recover,
    Discard,
}

#[derive(Clone, Copy)]
enum QuitChoice {
    Save,
    Discard,
    Cancel,
}

pub(super) fn changed_on_disk(ui: &mut Ui, session: &mut Session, document: DocumentId) -> DialogState {
    let name = session.saveable(document).name();
    let question = format!("The file of “{name}” has changed on disk, and it has unsaved edits here.");
    let answers = [("Keep my edits", ConflictChoice::KeepEdits), ("Load the file", ConflictChoice::LoadFile)];

    let Some(choice) = ask(ui, &question, &answers) else { return DialogState::Open };
    resolve_conflict(session, document, choice);
    DialogState::Closed
}

pub(super) fn recover(ui: &mut Ui, session: &mut Session, document: Option<DocumentId>, file: &Path) -> DialogState {
    let question = format!("Edits to “{}” were never saved.", document_name(file));
    let answers = [("Recover them", RecoveryChoice::Recover), ("Discard them", RecoveryChoice::Discard)];

    match ask(ui, &question, &answers) {
        Some(RecoveryChoice::Recover) => recovery::recover(session, document, file),
        Some(RecoveryChoice::Discard) => recovery::discard(file),
        None => return DialogState::Open,
    }
    DialogState::Closed
}

/// Asks about each unsaved document in turn, and quits when none is left.
pub(super) fn quit(ui: &mut Ui, session: &mut Session) -> DialogState {
    let Some(unsaved) = session.first_unsaved() else {
        recovery::discard_all_and_quit(session);
        return DialogState::Closed;
    };

    // If saving has failed, this says why the question is still here.
    if session.status.is_error {
        ui.colored_label(colors::ERROR, &session.status.text);
    }

    let question = format!("“{}” has unsaved edits.", session.saveable(unsaved).name());
    let answers = [
        ("Save and quit", QuitChoice::Save),
        ("Quit without saving", QuitChoice::Discard),
        ("Cancel", QuitChoice::Cancel),
    ];
    match ask(ui, &question, &answers) {
        Some(QuitChoice::Save) => {
            session.show(unsaved);
            match unsaved {
                DocumentId::Generator(index) => session.dialogs.push(Dialog::File(FileOperation::SaveCode(index))),
                _ => files::save(session),
            }
            DialogState::Open
        }
        Some(QuitChoice::Discard) => {
            recovery::discard_all_and_quit(session);
            DialogState::Closed
        }
        Some(QuitChoice::Cancel) => DialogState::Closed,
        None => DialogState::Open,
    }
}
