//! The commands that menus, buttons and keys share, with their labels, tooltips and shortcuts.

use bevy_egui::egui::{Key, KeyboardShortcut, Modifiers};

use crate::editor::session::dialog::FileOperation;
use crate::editor::session::viewpoint::ViewSide;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    NewPath,
    NewSequence,
    AskForFile(FileOperation),
    Save,
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    Duplicate,
    SelectAll,
    DeleteSelection,
    InsertAtPlayhead,
    DetourToKnots,
    Reverse,
    ToggleClosed,
    Split,
    /// Appends the document with this index to the current one.
    Join(usize),
    RemovePath,
    AddMarker,
    AddShot,
    AddActor,
    AddCue,
    AddImpulse,
    RemoveSequence,
    FrameSelection,
    /// `None` is the view in perspective.
    LookFrom(Option<ViewSide>),
    ToggleSection,
    ToggleFullPreview,
    KeyView,
    LookThrough,
    ToggleRecording,
    TogglePlaying,
    ToggleHelp,
}

impl Action {
    /// Those with a shortcut. egui ignores a Shift that is not asked for, so one with Shift comes before the same keys
    /// without it.
    pub const WITH_SHORTCUTS: [Self; 31] = [
        Self::NewSequence,
        Self::NewPath,
        Self::AskForFile(FileOperation::OpenLevel),
        Self::AskForFile(FileOperation::Open),
        Self::AskForFile(FileOperation::SaveAs),
        Self::Save,
        Self::AskForFile(FileOperation::Export),
        Self::Redo,
        Self::Undo,
        Self::Cut,
        Self::Copy,
        Self::Paste,
        Self::Duplicate,
        Self::SelectAll,
        Self::DeleteSelection,
        Self::InsertAtPlayhead,
        Self::ToggleClosed,
        Self::AddMarker,
        Self::AddShot,
        Self::FrameSelection,
        Self::LookFrom(Some(ViewSide::Top)),
        Self::LookFrom(Some(ViewSide::Front)),
        Self::LookFrom(Some(ViewSide::Right)),
        Self::LookFrom(None),
        Self::ToggleSection,
        Self::ToggleFullPreview,
        Self::KeyView,
        Self::LookThrough,
        Self::ToggleRecording,
        Self::TogglePlaying,
        Self::ToggleHelp,
    ];

    /// Second shortcuts, which work but are not shown.
    pub const ALTERNATIVE_SHORTCUTS: [(Self, KeyboardShortcut); 2] =
        [(Self::Redo, command(Key::Y)), (Self::DeleteSelection, plain(Key::Backspace))];

    pub fn label(self) -> &'static str {
        self.texts().0
    }

    pub fn tooltip(self) -> &'static str {
        self.texts().1
    }

    fn texts(self) -> (&'static str, &'static str) {
        use FileOperation::*;
        match self {
            Self::NewPath => ("New path", "Start a path for a camera or anything else to follow"),
            Self::NewSequence => ("New sequence", "Start a cutscene of several shots"),
            Self::AskForFile(Open) => ("Open…", "Open a path or a sequence"),
            Self::AskForFile(OpenLevel) => ("Open level…", "Open a glTF or OBJ file for paths to bend round"),
            Self::AskForFile(Import) => ("Import…", "Read a path from another program's file"),
            Self::AskForFile(SaveAs) => ("Save as…", "Save to another file"),
            Self::AskForFile(Export) => ("Export…", "Write the motion for another program"),
            Self::AskForFile(SaveCode(_)) => ("Save as Rust…", "Write a function that gives a generator its settings"),
            Self::Save => ("Save", "Save the current path or sequence"),

            Self::Undo => ("Undo", "Take back the last edit"),
            Self::Redo => ("Redo", "Make the edit again"),
            Self::Cut => ("Cut selection", "Copy the selection, and delete it"),
            Self::Copy => ("Copy", "Copy the selection, or else the whole path or shot"),
            Self::Paste => ("Paste", "Add what was copied. Within a sequence, a whole path becomes a shot"),
            Self::Duplicate => ("Duplicate", "Add a copy of the selection, or else of the whole path or shot"),
            Self::SelectAll => ("Select all knots", "Select every knot of the current path"),
            Self::DeleteSelection => ("Delete selection", "Delete the selected knots, obstacle or point"),
            Self::InsertAtPlayhead => ("Insert knot at playhead", "Add a knot that leaves the curve as it is"),
            Self::DetourToKnots => ("Turn detour into knots", "Add knots along the way that was found round obstacles"),
            Self::Reverse => ("Reverse", "Run the path backwards"),
            Self::ToggleClosed => ("Close or open loop", "Return from the last knot to the first, or stop doing so"),
            Self::Split => ("Split at knot", "Part the path in two at the selected knot"),
            Self::Join(_) => ("Join", "Append another path to this one"),
            Self::RemovePath => ("Remove path, shot or actor", "Remove the current one. Its file stays"),
            Self::AddMarker => ("Add marker", "Name the place on the path at the playhead, for the game to hear of"),

            Self::AddShot => ("Add shot", "Add a shot after the current one"),
            Self::AddActor => ("Add actor", "Move one of the game's entities on the sequence's clock"),
            Self::AddCue => ("Add cue", "Name the time at the playhead, for the game to hear of"),
            Self::AddImpulse => ("Add impulse", "Jolt the camera at the playhead"),
            Self::RemoveSequence => ("Remove sequence", "Remove the current sequence. Its file stays"),

            Self::FrameSelection => ("Zoom to fit", "Bring the selection into view, or else the path or the level"),
            Self::LookFrom(Some(ViewSide::Top)) => ("Top", "Look straight down, with no perspective"),
            Self::LookFrom(Some(ViewSide::Front)) => ("Front", "Look along −Z, with no perspective"),
            Self::LookFrom(Some(ViewSide::Right)) => ("Side", "Look along −X, with no perspective"),
            Self::LookFrom(None) => ("3D", "Look from above, in perspective"),
            Self::ToggleSection => ("Section", "Cut away what is above a height, to see into rooms"),
            Self::ToggleFullPreview => ("Camera", "Fill the view with what the camera sees at the playhead"),
            Self::KeyView => ("Key view", "Add a knot from which a camera sees this picture"),
            Self::LookThrough => ("Look through", "Move the view to the selected knot"),
            Self::ToggleRecording => ("Record flight", "Record the view as it is flown, and smooth it into a path"),
            Self::TogglePlaying => ("Play or pause", "Start or stop the playhead"),
            Self::ToggleHelp => ("Help", "List the controls"),
        }
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        let shortcut = match self {
            Self::NewPath => command(Key::N),
            Self::NewSequence => command_shift(Key::N),
            Self::AskForFile(FileOperation::Open) => command(Key::O),
            Self::AskForFile(FileOperation::OpenLevel) => command_shift(Key::O),
            Self::AskForFile(FileOperation::SaveAs) => command_shift(Key::S),
            Self::AskForFile(FileOperation::Export) => command(Key::E),
            Self::Save => command(Key::S),
            Self::Undo => command(Key::Z),
            Self::Redo => command_shift(Key::Z),
            Self::Cut => command(Key::X),
            Self::Copy => command(Key::C),
            Self::Paste => command(Key::V),
            Self::Duplicate => command(Key::D),
            Self::SelectAll => command(Key::A),
            Self::DeleteSelection => plain(Key::Delete),
            Self::InsertAtPlayhead => plain(Key::I),
            Self::ToggleClosed => plain(Key::C),
            Self::AddMarker => plain(Key::M),
            Self::AddShot => plain(Key::N),
            Self::FrameSelection => plain(Key::F),
            // These are Blender's.
            Self::LookFrom(Some(ViewSide::Top)) => plain(Key::Num7),
            Self::LookFrom(Some(ViewSide::Front)) => plain(Key::Num1),
            Self::LookFrom(Some(ViewSide::Right)) => plain(Key::Num3),
            Self::LookFrom(None) => plain(Key::Num5),
            Self::ToggleFullPreview => plain(Key::Num0),
            Self::ToggleSection => plain(Key::H),
            Self::KeyView => plain(Key::K),
            Self::LookThrough => plain(Key::L),
            Self::ToggleRecording => plain(Key::R),
            Self::TogglePlaying => plain(Key::Space),
            Self::ToggleHelp => plain(Key::F1),
            _ => return None,
        };
        Some(shortcut)
    }
}

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

/// With Ctrl, or Cmd on a Mac.
const fn command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn command_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}
