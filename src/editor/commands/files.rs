//! Opening, saving, importing and exporting.

use std::fs;
use std::path::{Path, PathBuf};

use bevy::prelude::default;

use super::editing::with_detour_as_knots;
use super::recovery;
use super::viewing::frame_selection;
use crate::camerawork::Sequence;
use crate::editor::document::contents::{Contents, load_path, load_sequence};
use crate::editor::document::equality::differ;
use crate::editor::document::generator::code;
use crate::editor::document::preview::is_unplaced;
use crate::editor::document::saveable::{DocumentId, Saveable};
use crate::editor::document::storage::{document_name, is_native};
use crate::editor::session::dialog::{Dialog, FileOperation, ImportRequest};
use crate::editor::session::state::Session;
use crate::formats::{self, FileError, Format, FormatError, ReadOptions};

const OPTION_LABELS: [(&str, &str); 10] = [
    ("angle_unit", "Angle unit"),
    ("clip", "Clip"),
    ("columns", "Columns"),
    ("convention", "Convention"),
    ("decimal_comma", "Decimal mark"),
    ("euler_order", "Euler order"),
    ("frame_rate", "Frame rate"),
    ("in_place", "In place"),
    ("node", "Node"),
    ("up", "Up"),
];

/// The name that the file dialog suggests.
pub(crate) fn suggested_name(session: &Session, operation: FileOperation) -> String {
    let Some(root) = session.current_root().filter(|_| operation.writes()) else { return String::new() };
    let saved = if let FileOperation::SaveCode(index) = operation { DocumentId::Generator(index) } else { root };
    let stem = session.saveable(saved).name().to_lowercase().replace([' ', '/', '\\'], "_");
    with_ending(session, operation, stem.as_ref()).to_string_lossy().into()
}

/// A name to write to, with the ending by which a game finds the file's loader.
pub(crate) fn with_ending(session: &Session, operation: FileOperation, file: &Path) -> PathBuf {
    let is_sequence = session.sequence().is_some();
    let kind = if is_sequence { "sequence" } else { "path" };
    let name = file.to_string_lossy();

    match (operation, Format::of(file)) {
        (FileOperation::SaveAs, Ok(Format::Ron | Format::Json)) => {
            let (stem, extension) = name.rsplit_once('.').unwrap_or_default();
            let stem = stem.trim_end_matches(".path").trim_end_matches(".sequence");
            format!("{stem}.{kind}.{extension}").into()
        }
        (FileOperation::SaveAs, Err(_)) => format!("{}.{kind}.ron", name.trim_end_matches(&format!(".{kind}"))).into(),
        (FileOperation::Export, Err(_)) if file.extension().is_none() => format!("{name}.glb").into(),
        (FileOperation::SaveCode(_), _) => file.with_extension("rs"),
        _ => file.into(),
    }
}

/// Does what a file was asked for. A failure opens a dialog that says why.
pub(crate) fn use_file(session: &mut Session, operation: FileOperation, file: &Path) {
    let outcome = match operation {
        FileOperation::OpenLevel => {
            session.level.iter_mut().for_each(|level| level.requested = Some(file.into()));
            Ok(())
        }
        FileOperation::Open | FileOperation::Import if formats::is_sequence_name(file) => open_sequence(session, file),
        FileOperation::Open if is_native(file) => open_path(session, file),
        FileOperation::Open | FileOperation::Import => {
            import_or_ask(session, file, operation == FileOperation::Import);
            Ok(())
        }
        FileOperation::SaveAs if !is_native(file) => {
            Err("The name must end in .ron or .json. Export writes the other formats.".into())
        }
        FileOperation::SaveAs => write(session, file).map_err(|error| error.to_string()),
        FileOperation::Export => export(session, file),
        FileOperation::SaveCode(index) => write_code(session, index, file).map_err(|error| error.to_string()),
    };
    session.dialogs.extend(outcome.err().map(Dialog::Failure));
    session.settle();
}

/// Opens a file that was dropped on the window or named on the command line, as whatever it seems to be.
pub(crate) fn open_any(session: &mut Session, file: &Path) {
    let is_level = session.level.is_some() && matches!(Format::of(file), Ok(Format::Obj | Format::Gltf | Format::Glb));
    use_file(session, if is_level { FileOperation::OpenLevel } else { FileOperation::Open }, file);
}

/// Goes to the document of a file, and returns whether there is one.
fn show_if_open(session: &mut Session, file: &Path) -> bool {
    let Ok(file) = fs::canonicalize(file) else { return false };
    let open = session.document_ids().find(|&id| {
        let document = session.saveable(id);
        let own = document.storage().file.as_ref().and_then(|own| fs::canonicalize(own).ok());
        !document.holds(None) && own.as_ref() == Some(&file)
    });
    open.inspect(|&id| session.show(id)).is_some()
}

/// Loads a file as a document that is saved back to it, unless it is open already.
fn open_path(session: &mut Session, file: &Path) -> Result<(), String> {
    if show_if_open(session, file) {
        return Ok(());
    }
    let imported = match load_path(file) {
        Err(FileError { cause: FormatError::IsSequence, .. }) => return open_sequence(session, file),
        outcome => outcome.map_err(|error| error.to_string())?,
    };

    let index = session.create_document(&document_name(file), imported.path);
    // Saving must never replace another program's JSON, such as a `transforms.json`.
    if matches!(imported.format, Format::Ron | Format::Json) {
        attach_file(session, DocumentId::Path(index), file);
    }

    session.report(imported.notes.join("; "));
    frame_selection(session);
    Ok(())
}

fn open_sequence(session: &mut Session, file: &Path) -> Result<(), String> {
    if show_if_open(session, file) {
        return Ok(());
    }
    let sequence = load_sequence(file).map_err(|error| error.to_string())?;
    if sequence.shots.is_empty() {
        return Err(format!("{} has no shots.", file.display()));
    }

    let index = session.create_sequence(&document_name(file), sequence);
    attach_file(session, DocumentId::Sequence(index), file);
    frame_selection(session);
    Ok(())
}

/// Shows the options for reading a file, if the user `wants_options` or it cannot be read without.
fn import_or_ask(session: &mut Session, file: &Path, wants_options: bool) {
    let problem = if wants_options { None } else { import(session, file, &default()).err() };
    if wants_options || problem.is_some() {
        let problem = problem.map(|error| with_option_labels(&error.to_string()));
        session.dialogs.push(Dialog::Import(ImportRequest { file: file.into(), options: default(), problem }));
    }
}

/// Loads a file as a document that has no file of its own.
pub(crate) fn import(session: &mut Session, file: &Path, options: &ReadOptions) -> Result<(), FileError> {
    let mut imported = formats::load(file, options)?;
    formats::relocate(&mut imported.path, file, session.file_or_stand_in(None));
    session.create_document(&document_name(file), imported.path);

    session.report(with_option_labels(&imported.notes.join("; ")));
    frame_selection(session);
    Ok(())
}

/// A reader's message, with the import dialog's labels in place of the fields of [`ReadOptions`] that it names.
pub(crate) fn with_option_labels(message: &str) -> String {
    OPTION_LABELS.iter().fold(message.into(), |message: String, (field, label)| {
        message.replace(&format!("`{field}`"), &format!("“{label}”"))
    })
}

/// Ties a document to the file that it came from, and offers any recovery copy of that.
fn attach_file(session: &mut Session, id: DocumentId, file: &Path) {
    session.saveable_mut(id).mark_saved(file);
    recovery::offer_copy(session, id);
}

/// The same for what the game has loaded.
pub(crate) fn attach_games_file(session: &mut Session, id: DocumentId, file: &Path) {
    attach_file(session, id, file);
    session.saveable_mut(id).storage_mut().is_unread = true;
}

/// Saves the current document. It asks first if there is no file yet, or if the file has changed on disk.
pub(crate) fn save(session: &mut Session) {
    let Some(root) = session.current_root() else { return };
    let storage = session.saveable(root).storage();
    let Some(file) = storage.file.clone() else {
        session.dialogs.push(Dialog::File(FileOperation::SaveAs));
        return;
    };

    let is_stale = |saved: &Contents| saved.load_alike(&file).is_ok_and(|on_disk| differ(&on_disk, saved));
    if storage.has_changed_on_disk() || (storage.is_unread && storage.saved.as_ref().is_some_and(is_stale)) {
        session.dialogs.push(Dialog::ChangedOnDisk { document: root });
    } else if let Err(error) = write(session, &file) {
        session.report_error(error);
    }
}

/// Writes the current document to a file, which becomes its own.
fn write(session: &mut Session, file: &Path) -> Result<(), FileError> {
    let Some(root) = session.current_root() else { return Ok(()) };
    let Some(mut contents) = session.saveable(root).contents() else { return Ok(()) };
    let old_file = session.file_or_stand_in(Some(root));
    contents.relocate(&old_file, file);
    contents.save(file)?;
    if old_file.parent() != file.parent() {
        session.history.relocate(root, &old_file, file);
    }

    let document = session.saveable_mut(root);
    document.restore(Some(&contents));
    document.rename(document_name(file));
    document.mark_saved(file);

    if session.sequence().is_some_and(|document| has_unplaced(&document.sequence)) {
        session
            .report_error(format!("Saved {}. It cannot play until every shot and actor has a knot.", file.display()));
    } else {
        session.report(format!("Saved {}", file.display()));
    }
    Ok(())
}

/// The editor cannot read such a file back, so it does not become the document's own.
fn write_code(session: &mut Session, generator: usize, file: &Path) -> Result<(), FileError> {
    let document = &mut session.generators[generator];
    formats::save_bytes(code::to_rust(&document.settings).as_bytes(), file)?;
    document.storage.saved = document.contents();
    session.report(format!("Saved {}. Call its function tune on the game's component.", file.display()));
    Ok(())
}

fn has_unplaced(sequence: &Sequence) -> bool {
    sequence.movements().any(is_unplaced)
}

/// Writes the current path, or the current sequence's camera, for another program.
fn export(session: &mut Session, file: &Path) -> Result<(), String> {
    let Some(document) = session.document() else { return Ok(()) };
    let mut path = match session.sequence() {
        Some(sequence) if has_unplaced(&sequence.sequence) => return Err("A shot or an actor has no knots yet.".into()),
        Some(sequence) => {
            let preview = sequence.fresh_preview().ok_or("The sequence is not solved. Wait, or mend it first.")?;
            preview.rehearsal.bake(true).map_err(|error| error.to_string())?.path
        }
        None if is_native(file) || document.avoids.is_none() || session.obstacles.is_empty() => document.path.clone(),
        // No other format can say what the path has gone round.
        None => with_detour_as_knots(session).map_or(document.path.clone(), |(path, _)| path),
    };

    formats::relocate(&mut path, session.file_or_stand_in(session.current_root()), file);
    formats::save(&path, file, &default()).map_err(|error| error.to_string())?;
    session.report(format!("Saved {}", file.display()));
    Ok(())
}
