//! Recovery copies: hidden files that hold unsaved edits, and are offered after a crash.

use std::fs;
use std::path::Path;

use bevy::prelude::default;

use crate::editor::document::contents::{Contents, load_path, load_sequence};
use crate::editor::document::saveable::{DocumentId, recovery_file};
use crate::editor::document::storage::{RECOVERY_SUFFIX, RecoveryCopy, SEQUENCE_RECOVERY_SUFFIX, document_name};
use crate::editor::session::dialog::Dialog;
use crate::editor::session::state::Session;
use crate::formats;

/// Writes a document's recovery copy if that is out of date, or deletes it if nothing is unsaved.
pub(super) fn update_copy(session: &mut Session, id: DocumentId) {
    let document = session.saveable(id);
    if !document.is_unsaved() {
        session.saveable_mut(id).storage_mut().delete_recovery_copy();
        return;
    }

    let file = recovery_file(id, document, &session.folder);
    let is_up_to_date = document.storage().recovery.as_ref().is_some_and(|copy| document.holds(Some(&copy.contents)));
    // A copy that is on offer holds edits from before a crash, which must not be written over.
    if is_up_to_date || is_on_offer(&session.dialogs, &file) {
        return;
    }
    let Some(contents) = document.contents() else { return };

    _ = fs::create_dir_all(file.parent().unwrap_or(&session.folder));
    let outcome = contents.save(&file);
    let storage = session.saveable_mut(id).storage_mut();
    if outcome.is_ok() && storage.recovery.as_ref().is_some_and(|old| old.file != file) {
        storage.delete_recovery_copy();
    }

    // Even a failure is noted as a copy, so that it is reported once for each edit.
    storage.recovery = Some(RecoveryCopy { file, contents });
    if let Err(error) = outcome {
        session.report_error(format!("There is no recovery copy: {error}"));
    }
}

/// Offers a document's recovery copy, if there is one.
pub(crate) fn offer_copy(session: &mut Session, id: DocumentId) {
    let file = recovery_file(id, session.saveable(id), &session.folder);
    // Several entities may have one file, and the copy may be the live one of another.
    let writes_it = |other| session.saveable(other).storage().recovery.as_ref().is_some_and(|copy| copy.file == file);
    if file.exists() && !session.document_ids().any(writes_it) {
        // It may be on offer already, as an orphan.
        session.dialogs.retain(|dialog| !dialog.offers_recovery_of(&file));
        session.dialogs.push(Dialog::Recover { document: Some(id), file });
    }
}

/// Offers the recovery copies in the session's folder that belong to no open file.
pub(crate) fn offer_orphans(session: &mut Session) {
    let Ok(entries) = fs::read_dir(&session.folder) else { return };
    for entry in entries.flatten() {
        let file = entry.path();
        let is_copy =
            [RECOVERY_SUFFIX, SEQUENCE_RECOVERY_SUFFIX].iter().any(|end| file.to_string_lossy().ends_with(end));
        if is_copy && !is_on_offer(&session.dialogs, &file) {
            session.dialogs.push(Dialog::Recover { document: None, file });
        }
    }
}

fn is_on_offer(dialogs: &[Dialog], copy: &Path) -> bool {
    dialogs.iter().any(|dialog| dialog.offers_recovery_of(copy))
}

/// Loads a recovery copy into its document, or into a new one.
pub(crate) fn recover(session: &mut Session, document: Option<DocumentId>, file: &Path) {
    let loaded = if let Some(own) = document.and_then(|id| session.saveable(id).contents()) {
        own.load_alike(file)
    } else if formats::is_sequence_name(file) {
        load_sequence(file).map(Contents::from)
    } else {
        load_path(file).map(|imported| imported.path.into())
    };
    let contents = match loaded {
        Ok(contents) => contents,
        Err(error) => return session.report_error(error),
    };

    let name = document_name(file);
    let id = document.unwrap_or_else(|| match contents {
        Contents::Sequence(_) => DocumentId::Sequence(session.create_sequence(&name, default())),
        _ => DocumentId::Path(session.create_document(&name, default())),
    });

    let document = session.saveable_mut(id);
    document.restore(Some(&contents));
    document.storage_mut().recovery = Some(RecoveryCopy { file: file.into(), contents });
    session.settle();
    session.show(id);
}

/// Deletes a recovery copy that the user does not want.
pub(crate) fn discard(file: &Path) {
    _ = fs::remove_file(file);
}

/// Quits, at the user's word that nothing more is to be kept.
pub(crate) fn discard_all_and_quit(session: &mut Session) {
    for id in session.document_ids() {
        session.saveable_mut(id).storage_mut().delete_recovery_copy();
    }
    session.wants_to_quit = true;
}
