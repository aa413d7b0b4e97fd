//! What the user can ask for, as functions of the session.
//!
//! | Module | Commands |
//! |---|---|
//! | [`action`] | None: it lists those that have a button or a key, with their labels and shortcuts |
//! | [`editing`] | Adding, deleting, reversing, splitting and joining, on the current document and the selection |
//! | [`shots`] | Adding, moving and removing the shots, actors, cues and impulses of a sequence |
//! | [`viewing`] | Framing, keying the view, and looking through a knot |
//! | [`playback`] | Advancing the playhead, and recording a flight |
//! | [`recovery`] | Keeping, offering and loading recovery copies |
//! | [`files`] | Opening, saving, importing and exporting |
//! | [`watching`] | Noticing changes on disk |
//! | [`remembering`] | Reading and writing the preferences |
//! | [`copying`] | Copy, paste and duplicate |
//! | [`mending`] | Naming what is wrong, and mending it |
//! | [`dispatch`] | Whether an action is available, and which of the functions above it runs |
//!
//! These use `document` and `session`, and draw nothing. A menu, a button and a key all hand the same action to
//! `dispatch`. No command records an undo step for its edit: `panels` commits whatever has changed, once a frame.

pub(super) mod action;
pub(super) mod copying;
pub(super) mod dispatch;
pub(super) mod editing;
pub(super) mod files;
pub(super) mod mending;
pub(super) mod playback;
pub(super) mod recovery;
pub(super) mod remembering;
pub(super) mod shots;
pub(super) mod viewing;
pub(super) mod watching;
