//! Noticing changes on disk, and settling which version stays.

use super::recovery;
use crate::editor::document::saveable::DocumentId;
use crate::editor::document::storage::modified_time;
use crate::editor::session::dialog::Dialog;
use crate::editor::session::state::Session;

/// Which version stays, when a file has changed on disk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ConflictChoice {
    KeepEdits,
    LoadFile,
}

/// Keeps the recovery copies up to date, and notices files that have changed on disk.
pub(crate) fn poll_files(session: &mut Session) {
    session.settle();
    for id in session.document_ids() {
        let document = session.saveable(id);
        let has_changed = !document.holds(None) && document.storage().has_changed_on_disk();

        recovery::update_copy(session, id);
        if has_changed {
            reload_or_ask(session, id);
        }
    }
}

fn reload_or_ask(session: &mut Session, id: DocumentId) {
    let question = Dialog::ChangedOnDisk { document: id };
    if !session.saveable(id).is_unsaved() {
        resolve_conflict(session, id, ConflictChoice::LoadFile);
    } else if !session.dialogs.contains(&question) {
        session.dialogs.push(question);
    }
}

/// Settles a change on disk. Either way, undo brings back what was in the editor.
pub(crate) fn resolve_conflict(session: &mut Session, id: DocumentId, choice: ConflictChoice) {
    session.commit();

    let document = session.saveable_mut(id);
    let Some((file, own)) = document.storage().file.clone().zip(document.contents()) else { return };
    // This comes first, so that a file that cannot be read is reported only once.
    document.storage_mut().modified = modified_time(&file);
    document.storage_mut().is_unread = false;

    match (own.load_alike(&file), choice) {
        (Ok(loaded), ConflictChoice::LoadFile) => {
            document.restore(Some(&loaded));
            document.mark_saved(&file);
        }
        (Ok(loaded), ConflictChoice::KeepEdits) => document.storage_mut().saved = Some(loaded),
        (Err(error), _) => session.report_error(error),
    }
    session.settle();
}
