//! The dialog that asks for a file, by egui-file-dialog.

use std::fs;
use std::path::{Path, PathBuf};

use bevy_egui::egui::{Align2, Context, Ui, Vec2};
use egui_file_dialog::{DialogState as ChooserState, FileDialog, Filter};

use super::prompt::{DialogState, ask};
use crate::editor::commands::action::Action;
use crate::editor::commands::files::{suggested_name, use_file, with_ending};
use crate::editor::document::saveable::DocumentId;
use crate::editor::session::dialog::{Dialog, FileOperation};
use crate::editor::session::state::Session;
use crate::formats::Format;

const LEVELS: &str = "Levels";
const PATHS: &str = "Paths and sequences";
const EXPORT_TITLE: &str = "Export as glb, gltf, csv, tsv, tum, obj, chan or nerfstudio.json";

/// The library's dialog, while it is open, with what it is open for and the document that was current then.
#[derive(Default)]
pub(in crate::editor::panels) struct FileChooser(Option<(FileOperation, Option<DocumentId>, FileDialog)>);

impl FileChooser {
    pub(super) fn show(&mut self, context: &Context, session: &mut Session, operation: FileOperation) -> DialogState {
        self.0.take_if(|(open_for, ..)| *open_for != operation);
        let (_, root, dialog) =
            self.0.get_or_insert_with(|| (operation, session.current_root(), opened_dialog(session, operation)));

        dialog.update(context);
        if operation.writes() && *root != session.current_root() {
            session
                .dialogs
                .push(Dialog::Failure("The game has taken away what was to be saved. Undo may bring it back.".into()));
        } else if let Some(file) = dialog.take_picked() {
            confirm(session, operation, file);
        } else if *dialog.state() == ChooserState::Open {
            return DialogState::Open;
        }
        self.0 = None;
        DialogState::Closed
    }
}

fn opened_dialog(session: &Session, operation: FileOperation) -> FileDialog {
    // A game may have no assets folder yet.
    if operation.writes() {
        _ = fs::create_dir_all(&session.browsed_folder);
    }
    let folder = session.browsed_folder.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
    let title = if operation == FileOperation::Export { EXPORT_TITLE } else { Action::AskForFile(operation).label() };

    let mut dialog = FileDialog::new()
        .title(title.trim_end_matches('…'))
        .initial_directory(folder.into())
        .default_file_name(&suggested_name(session, operation))
        .allow_path_edit_to_save_file_without_extension(true)
        .anchor(Align2::CENTER_CENTER, Vec2::ZERO)
        .show_pinned_folders(false);

    if operation.writes() {
        dialog.save_file();
        return dialog;
    }
    dialog = if operation == FileOperation::OpenLevel {
        dialog.add_file_filter_extensions(LEVELS, vec!["glb", "gltf", "obj"]).default_file_filter(LEVELS)
    } else {
        dialog.add_file_filter(PATHS, Filter::new(|file: &Path| Format::of(file).is_ok())).default_file_filter(PATHS)
    };
    dialog.pick_file();
    dialog
}

/// The library has asked about replacing the file that was picked, but not one that has been given its ending since.
fn confirm(session: &mut Session, operation: FileOperation, picked: PathBuf) {
    if let Some(folder) = picked.parent() {
        session.browsed_folder = folder.into();
    }

    let file = with_ending(session, operation, &picked);
    if file != picked && file.exists() {
        session.dialogs.push(Dialog::Replace { operation, file });
    } else {
        use_file(session, operation, &file);
    }
}

pub(super) fn replace(ui: &mut Ui, session: &mut Session, operation: FileOperation, file: &Path) -> DialogState {
    match ask(ui, &format!("{} exists already.", file.display()), &[("Replace", true), ("Cancel", false)]) {
        Some(true) => use_file(session, operation, file),
        Some(false) => (),
        None => return DialogState::Open,
    }
    DialogState::Closed
}
