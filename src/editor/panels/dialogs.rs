//! Questions that must be answered before anything else.
//!
//! | Module | Job |
//! |---|---|
//! | [`prompt`] | A question over a row of answers |
//! | [`import_options`] | Asks for the settings for reading a file |
//! | [`file_chooser`] | Asks for a file |
//! | [`unsaved_edits`] | Asks what to do with edits that could be lost |
//!
//! The session holds the dialogs as data. This file shows the last of them, and drops it once it is answered.

mod file_chooser;
mod import_options;
mod prompt;
mod unsaved_edits;

use bevy_egui::egui::{Context, Modal, Ui};

use crate::editor::session::dialog::Dialog;
use crate::editor::session::state::Session;
pub(super) use file_chooser::FileChooser;
use prompt::DialogState;

/// A dialog's width, in points.
const WIDTH: f32 = 440.0;

pub(super) fn show(context: &Context, session: &mut Session, chooser: &mut FileChooser) {
    // It is taken out while it is shown, so that it and the session can both be changed.
    let Some(mut dialog) = session.dialogs.pop() else { return };
    let index = session.dialogs.len();

    let state = match &mut dialog {
        Dialog::File(operation) => chooser.show(context, session, *operation),
        Dialog::Import(request) => modal(context, |ui| import_options::show(ui, session, request)),
        Dialog::Replace { operation, file } => {
            modal(context, |ui| file_chooser::replace(ui, session, *operation, file))
        }
        Dialog::Failure(reason) => modal(context, |ui| prompt::tell(ui, reason)),
        Dialog::ChangedOnDisk { document } => {
            modal(context, |ui| unsaved_edits::changed_on_disk(ui, session, *document))
        }
        Dialog::Recover { document, file } => modal(context, |ui| unsaved_edits::recover(ui, session, *document, file)),
        Dialog::Quit => modal(context, |ui| unsaved_edits::quit(ui, session)),
    };

    // It goes back beneath any dialog that it has opened.
    if state == DialogState::Open {
        session.dialogs.insert(index, dialog);
    }
}

fn modal(context: &Context, contents: impl FnOnce(&mut Ui) -> DialogState) -> DialogState {
    let shown = Modal::new("path editor dialog".into()).show(context, |ui| {
        ui.set_width(WIDTH);
        contents(ui)
    });
    shown.inner
}
