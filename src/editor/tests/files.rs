//! Nothing is lost.

use std::fs::{self, File};
use std::time::SystemTime;

use bevy_egui::egui::Key;

use super::super::session::{Dialog, Purpose};
use super::*;
use crate::formats;

/// An editor whose path has been saved, and then edited.
fn edited() -> (Editor, std::path::PathBuf) {
    let mut editor = Editor::new(zigzag());
    editor.key(Modifiers::COMMAND, Key::S);
    editor.key(Modifiers::NONE, Key::Enter);
    editor.press("Loop");
    let file = editor.1.path().join("rail.path.ron");
    assert_eq!(formats::load(&file, &default()).unwrap().path, zigzag());
    (editor, file)
}

#[test]
fn a_change_on_disk_asks_before_it_replaces_edits() {
    for (answer, knots) in [("Keep my edits", 4), ("Load the file", 1)] {
        let (mut editor, file) = edited();
        fs::write(&file, "(knots: [(position: (0, 0, 0))])").unwrap();
        File::options().write(true).open(&file).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        editor.state_mut().look_after_files();
        editor.run_steps(3);
        assert_eq!(*editor.path(), zigzag().closed());
        editor.press(answer);
        assert_eq!((editor.path().knots.len(), editor.state().dialogs.len()), (knots, 0));
    }
}

#[test]
fn quitting_asks_and_can_save() {
    let (mut editor, file) = edited();
    for (answer, quits) in [("Cancel", false), ("Save and quit", true)] {
        editor.state_mut().dialogs.push(Dialog::Quit);
        editor.run_steps(3);
        editor.press(answer);
        assert_eq!(
            (editor.state().wants_to_quit, formats::load(&file, &default()).unwrap().path.closed),
            (quits, quits)
        );
    }
}

#[test]
fn edits_are_recovered_after_a_crash() {
    let (mut crashed, file) = edited();
    crashed.state_mut().look_after_files();
    let mut editor = Editor::new(MotionPath::default());
    editor.state_mut().use_file(Purpose::Open, &file, false).unwrap();
    editor.run_steps(3);
    editor.press("Recover them");
    assert_eq!(*editor.path(), zigzag().closed());
    editor.key(Modifiers::COMMAND, Key::S);
    assert_eq!(fs::read_dir(&crashed.1).unwrap().count(), 1);
}

#[test]
fn exports_ask_before_replacing_and_import_again() {
    let (mut editor, file) = edited();
    let glb = file.with_file_name("rail.glb");
    fs::write(&glb, "old").unwrap();
    editor.key(Modifiers::COMMAND, Key::E);
    editor.key(Modifiers::NONE, Key::Enter);
    assert_eq!(fs::read(&glb).unwrap(), b"old");
    editor.press("Replace");
    editor.state_mut().use_file(Purpose::Import, &glb, false).unwrap();
    assert!(editor.path().knots.len() > 4 && editor.state().document().unwrap().is_unsaved());
}
