//! Whether an action is available, and what it does.

use super::action::Action;
use super::{copying, editing, files, playback, shots, viewing};
use crate::editor::session::dialog::{Dialog, FileOperation};
use crate::editor::session::state::Session;

/// Whether an action makes sense at present. If not, its button is greyed out and its key does nothing.
pub(crate) fn is_available(session: &Session, action: Action) -> bool {
    let document = session.document();
    match action {
        Action::NewPath
        | Action::NewSequence
        | Action::AskForFile(FileOperation::Open | FileOperation::Import)
        | Action::FrameSelection
        | Action::KeyView
        | Action::ToggleRecording
        | Action::TogglePlaying
        | Action::ToggleFullPreview
        | Action::ToggleHelp => true,

        Action::AskForFile(FileOperation::SaveAs | FileOperation::Export | FileOperation::SaveCode(_))
        | Action::Save
        | Action::Copy
        | Action::Duplicate
        | Action::SelectAll
        | Action::Reverse
        | Action::ToggleClosed => document.is_some(),

        Action::AddShot | Action::AddActor | Action::AddCue | Action::AddImpulse | Action::RemoveSequence => {
            session.sequence().is_some()
        }
        Action::AddMarker | Action::InsertAtPlayhead => {
            document.is_some_and(|document| document.matching_solution().is_some())
        }
        Action::AskForFile(FileOperation::OpenLevel) => session.level.is_some(),
        Action::LookFrom(_) | Action::ToggleSection => !session.view.is_flat,
        Action::Undo => !session.history.past.is_empty(),
        Action::Redo => !session.history.future.is_empty(),
        Action::Cut => !session.selection.is_empty() && session.selection.aim.is_none(),
        Action::Paste => session.clipboard.is_some(),
        Action::DeleteSelection => !session.selection.is_empty(),
        Action::DetourToKnots => editing::may_have_detour(session),
        Action::LookThrough => session.selection.only_knot().is_some(),
        Action::Split => editing::can_split(session),
        Action::Join(other) => editing::can_join(session, other),
        Action::RemovePath => shots::can_remove_current(session),
    }
}

/// Carries out an action, if it is available. That ends any drag.
pub(crate) fn perform(session: &mut Session, action: Action) {
    session.settle();
    if !is_available(session, action) {
        return;
    }
    session.drag = None;
    // What the last command did may not hold after this one. A failure stays until there is more to say.
    if !session.status.is_error {
        session.report("");
    }

    match action {
        Action::NewPath => _ = editing::new_path(session),
        Action::NewSequence => shots::new_sequence(session),
        Action::AskForFile(operation) => session.dialogs.push(Dialog::File(operation)),
        Action::Save => files::save(session),

        Action::Undo => session.undo(),
        Action::Redo => session.redo(),
        Action::Cut => copying::cut(session),
        Action::Copy => copying::copy(session),
        Action::Paste => copying::paste(session),
        Action::Duplicate => copying::duplicate(session),
        Action::SelectAll => editing::select_all(session),
        Action::DeleteSelection => editing::delete_selection(session),
        Action::InsertAtPlayhead => editing::insert_on_curve(session, session.path_time()),
        Action::DetourToKnots => editing::detour_to_knots(session),
        Action::Reverse => editing::reverse(session),
        Action::ToggleClosed => editing::toggle_closed(session),
        Action::Split => editing::split(session),
        Action::Join(other) => editing::join(session, other),
        Action::RemovePath => shots::remove_current(session),
        Action::AddMarker => editing::add_marker(session),

        Action::AddShot => shots::add_shot(session),
        Action::AddActor => shots::add_actor(session),
        Action::AddCue => shots::add_cue(session),
        Action::AddImpulse => shots::add_impulse(session),
        Action::RemoveSequence => shots::remove_sequence(session),

        Action::FrameSelection => viewing::frame_selection(session),
        Action::LookFrom(side) => viewing::look_from(session, side),
        Action::ToggleSection => viewing::toggle_section(session),
        Action::ToggleFullPreview => session.preferences.preview_fills_view ^= true,
        Action::KeyView => viewing::key_view(session),
        Action::LookThrough => viewing::look_through_knot(session),
        Action::ToggleRecording => playback::toggle_recording(session),
        Action::TogglePlaying => session.is_playing = !session.is_playing,
        Action::ToggleHelp => session.preferences.shows_help = !session.preferences.shows_help,
    }
    session.settle();
}
