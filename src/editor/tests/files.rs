//! Saving, quitting and crashing lose nothing.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use bevy::prelude::{default, vec3};
use bevy_egui::egui::{self, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::harness::{TestEditor, zigzag};
use crate::editor::commands::files::{attach_games_file, use_file};
use crate::editor::commands::remembering::PreferencesFile;
use crate::editor::commands::watching::poll_files;
use crate::editor::document::saveable::{DocumentId, Saveable};
use crate::editor::session::dialog::{Dialog, FileOperation};
use crate::editor::session::layout::PanelLayout;
use crate::formats;
use crate::geometry::ObstacleShape;
use crate::path::MotionPath;

fn load(file: &Path) -> MotionPath {
    formats::load(file, &default()).unwrap().path
}

/// An editor whose path has been saved and then made a loop, and its file.
fn saved_then_edited() -> (TestEditor, PathBuf) {
    let mut editor = TestEditor::new(zigzag());
    editor.key(Modifiers::COMMAND, Key::S);
    editor.key(Modifiers::NONE, Key::Enter);
    editor.press("Loop");

    let file = editor.folder.path().join("rail.path.ron");
    assert_eq!(load(&file), zigzag());
    (editor, file)
}

#[test]
fn a_change_on_disk_asks_before_it_replaces_edits() {
    for (answer, knots) in [("Keep my edits", 4), ("Load the file", 1)] {
        let (mut editor, file) = saved_then_edited();
        fs::write(&file, "(knots: [(position: (0, 0, 0))])").unwrap();
        File::options().write(true).open(&file).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();

        poll_files(editor.state_mut());
        editor.settle();
        assert_eq!(*editor.path(), zigzag().closed());

        editor.press(answer);
        assert_eq!(editor.path().knots.len(), knots);
        assert!(editor.state().dialogs.is_empty());
    }
}

#[test]
fn quitting_asks_and_can_save() {
    let (mut editor, file) = saved_then_edited();
    for (answer, saves_and_quits) in [("Cancel", false), ("Save and quit", true)] {
        editor.state_mut().dialogs.push(Dialog::Quit);
        editor.settle();
        editor.press(answer);

        assert_eq!(editor.state().wants_to_quit, saves_and_quits);
        assert_eq!(load(&file).closed, saves_and_quits);
    }
}

#[test]
fn edits_are_recovered_after_a_crash() {
    let (mut crashed, file) = saved_then_edited();
    poll_files(crashed.state_mut());

    let mut editor = TestEditor::new(MotionPath::default());
    use_file(editor.state_mut(), FileOperation::Open, &file);
    editor.settle();
    editor.press("Recover them");
    assert_eq!(*editor.path(), zigzag().closed());

    editor.key(Modifiers::COMMAND, Key::S);
    assert_eq!(fs::read_dir(&crashed.folder).unwrap().count(), 1, "saving deletes the recovery copy");
}

#[test]
fn exports_ask_before_replacing_and_import_again() {
    let (mut editor, file) = saved_then_edited();
    let glb = file.with_file_name("rail.glb");
    fs::write(&glb, "old").unwrap();

    editor.key(Modifiers::COMMAND, Key::E);
    editor.key(Modifiers::NONE, Key::Enter);
    assert_eq!(fs::read(&glb).unwrap(), b"old");

    editor.press("Overwrite");
    use_file(editor.state_mut(), FileOperation::Import, &glb);
    editor.settle();
    editor.press("Import");
    assert!(editor.path().knots.len() > 4);
    assert!(editor.state().document().unwrap().is_unsaved());
}

#[test]
fn the_import_dialog_takes_a_convention() {
    let (mut editor, file) = saved_then_edited();
    fs::write(file.with_file_name("shot.csv"), "x,y,z\n500,0,200\n600,0,200\n").unwrap();

    editor.press_each(&["File", "Import…"]);
    editor.pick_file("shot.csv");
    // The dialog's last two lists are for the convention and for up.
    editor.get_all_by_value("Automatic").nth_back(1).unwrap().click();
    editor.settle();
    editor.press_each(&["Unreal", "Import"]);
    assert_eq!(editor.path().knots[0].position, vec3(0.0, 2.0, -5.0));
}

#[test]
fn an_import_names_its_options_as_the_dialog_does() {
    let (mut editor, file) = saved_then_edited();
    let table = file.with_file_name("shot.csv");
    fs::write(&table, "frame,x,y,z\n1,0,0,0\n2,1,0,0\n").unwrap();

    use_file(editor.state_mut(), FileOperation::Open, &table);
    assert!(editor.state().status.text.ends_with("only with the option “Frame rate”"));
}

#[test]
fn another_programs_json_opens_with_no_file_to_save_over() {
    let (mut editor, file) = saved_then_edited();
    let capture = file.with_file_name("transforms.json");
    fs::write(&capture, r#"{"frames": [{"transform_matrix": [[1, 0, 0, 7], [0, 1, 0, 0], [0, 0, 1, 0]]}]}"#).unwrap();

    use_file(editor.state_mut(), FileOperation::Open, &capture);
    assert_eq!(editor.path().knots[0].position.x, 7.0);
    assert_eq!(editor.state().document().unwrap().storage.file, None);
}

#[test]
fn a_name_that_is_given_its_ending_asks_before_it_replaces_a_file() {
    let (mut editor, file) = saved_then_edited();
    editor.key(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    editor.type_and_enter("rail");
    assert_eq!(load(&file), zigzag());

    editor.press("Replace");
    assert_eq!(load(&file), zigzag().closed());
}

#[test]
fn a_file_that_cannot_be_opened_says_why_and_changes_nothing() {
    let mut editor = TestEditor::new(zigzag());
    let file = editor.folder.path().join("cut.sequence.ron");
    fs::write(&file, "(shots: [(durtion: 2)])").unwrap();

    use_file(editor.state_mut(), FileOperation::Open, &file);
    editor.settle();
    editor.get_by_label_contains("durtion");
    editor.press("OK");
    assert!(editor.state().dialogs.is_empty() && editor.state().sequences.is_empty());
}

#[test]
fn a_docked_panel_is_remembered_and_a_damaged_file_gives_the_defaults() {
    let mut editor = TestEditor::new(zigzag());
    let file = editor.folder.path().join("settings/editor.ron");
    let (mut remembered, _) = PreferencesFile::read(file.clone());

    // The line between the viewport and the timeline is just under the viewport.
    let old_view = editor.state().view.rect;
    let line = old_view.center_bottom() + egui::vec2(0.0, 4.0);
    editor.drag(line, line - egui::vec2(0.0, 100.0), Modifiers::NONE);
    remembered.update(&editor.state().preferences);

    let mut next_run = TestEditor::new(zigzag());
    next_run.state_mut().preferences = PreferencesFile::read(file.clone()).1;
    next_run.settle();
    assert_eq!(next_run.state().view.rect, editor.state().view.rect);
    assert!(next_run.state().view.rect.height() < old_view.height() - 40.0);

    for damaged in ["(layout: Row(share: 0.", "(layout: Tabs([Viewport]), aspect_ratio: NaN)"] {
        fs::write(&file, damaged).unwrap();
        let (_, preferences) = PreferencesFile::read(file.clone());
        assert_eq!((preferences.layout, preferences.aspect_ratio), (PanelLayout::default(), 16.0 / 9.0));
    }
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_obj_is_a_level_alone_and_a_path_in_a_game() {
    for is_standalone in [true, false] {
        let mut editor = TestEditor::new(zigzag());
        editor.state_mut().level = is_standalone.then(default);
        let file = editor.folder.path().join("line.obj");
        fs::write(&file, "v 0 0 0\nv 1 0 0\nl 1 2\n").unwrap();

        editor.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(file.clone())));
        editor.settle();
        let requested = editor.state().level.as_ref().and_then(|level| level.requested.clone());
        assert_eq!(requested, is_standalone.then_some(file));
        assert_eq!(editor.path().knots.len(), if is_standalone { 4 } else { 2 });
    }
}

/// Its mesh file does not exist, which must not keep it from being opened again.
#[test]
fn the_files_that_a_path_names_are_found_after_saving_elsewhere_and_undoing() {
    let mut editor = TestEditor::new(zigzag().with_obstacle(ObstacleShape::Mesh { file: "rock.obj".into() }));
    let file = editor.folder.path().join("below/rail.path.ron");
    fs::create_dir(file.parent().unwrap()).unwrap();
    editor.key(Modifiers::NONE, Key::C);
    use_file(editor.state_mut(), FileOperation::SaveAs, &file);
    editor.key(Modifiers::COMMAND, Key::Z);
    editor.key(Modifiers::COMMAND, Key::S);

    let mut next_run = TestEditor::new(MotionPath::default());
    use_file(next_run.state_mut(), FileOperation::Open, &file);
    assert_eq!(*next_run.path(), zigzag().with_obstacle(ObstacleShape::Mesh { file: "../rock.obj".into() }));
}

#[test]
fn saving_asks_if_the_file_has_changed_since_the_game_read_it() {
    let mut editor = TestEditor::new(zigzag());
    let file = editor.folder.path().join("rail.path.ron");
    fs::write(&file, "(knots: [(position: (0, 0, 0))])").unwrap();
    attach_games_file(editor.state_mut(), DocumentId::Path(0), &file);

    editor.key(Modifiers::COMMAND, Key::S);
    assert_eq!(load(&file).knots.len(), 1);
    editor.press("Keep my edits");
    editor.key(Modifiers::COMMAND, Key::S);
    assert_eq!(load(&file), zigzag());
}
