//! Making, timing, saving and recovering sequences.

use std::path::Path;

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::harness::{TestEditor, zigzag};
use crate::camerawork::{Actor, Focus, Framing, Impulse, Lens, Movement, Sequence, Shot};
use crate::editor::commands::editing::add_knot;
use crate::editor::commands::files::use_file;
use crate::editor::commands::recovery::offer_orphans;
use crate::editor::commands::shots::fit_to_new_duration;
use crate::editor::commands::watching::poll_files;
use crate::editor::session::dialog::FileOperation;
use crate::editor::session::layout::{PanelKind, PanelLayout};
use crate::formats;
use crate::path::{Knot, MotionPath};

fn three_shots() -> Sequence {
    let walk = MotionPath::through([Knot::new(Vec3::ZERO).with_time(0.0), Knot::new(Vec3::Z).with_time(2.0)]);
    let pull = Lens::default().with_focus_key(0.5, Focus::Distance(2.0)).with_focus_key(1.5, Focus::Distance(6.0));
    Sequence::of([
        Shot::new(zigzag(), 4.0),
        Shot::new(vec3(0.0, 2.0, 6.0), 2.0).with_framing(Framing::on("Hero")).with_lens(pull),
        Shot::new(vec3(5.0, 2.0, 0.0), 2.0),
    ])
    .with_actor(Actor::new("Hero", walk).with_start(1.0))
    .with_cue("door", 7.5)
    .with_impulse(Impulse::default().with_time(2.0))
}

fn editing(sequence: Sequence) -> TestEditor {
    let mut editor = TestEditor::new(MotionPath::default());
    editor.state_mut().create_sequence("cut", sequence);
    editor.settle();
    editor
}

/// The width of a second on the timeline, from that of the first shot.
fn one_second(editor: &TestEditor) -> f32 {
    (editor.middle_of("End of shot 0").x - editor.middle_of("Time of knot 0").x) / 4.0
}

fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() < 0.03, "{actual} for {expected}");
}

#[test]
fn a_sequence_is_made_with_the_mouse_saved_and_undone() {
    let mut editor = TestEditor::new(MotionPath::default());
    let on_floor = |editor: &TestEditor, x: f32, z: f32| editor.on_screen(vec3(x, -1.0, z));
    editor.press("New sequence");
    editor.double_click(on_floor(&editor, -5.0, 4.0));
    editor.double_click(on_floor(&editor, 5.0, 4.0));

    editor.press("Add shot");
    editor.double_click(on_floor(&editor, 6.0, -3.0));
    editor.right_click(on_floor(&editor, 0.0, -6.0));
    editor.press("Frame this");

    editor.key(Modifiers::COMMAND, Key::S);
    editor.key(Modifiers::NONE, Key::Enter);
    let saved = formats::load_sequence(editor.folder.path().join("cutscene.sequence.ron")).unwrap();
    assert_eq!(saved, *editor.sequence());
    assert!(matches!((&saved.shots[0].camera, &saved.shots[1].camera), (Movement::Path(_), Movement::Pose { .. })));

    let camera = saved.bake(&default()).unwrap().path.solve().unwrap();
    assert!(camera.pose_at_time(2.0).translation.distance(vec3a(0.0, 0.5, 4.0)) < 0.01);
    assert!((camera.pose_at_time(6.0).inverse() * vec3(0.0, 0.5, -6.0)).normalize().distance(Vec3::NEG_Z) < 0.01);

    let steps = editor.state().history.past.len();
    assert_eq!(steps, 6);
    (0..steps).for_each(|_| editor.key(Modifiers::COMMAND, Key::Z));
    assert!(editor.state().sequence().is_none());
    (0..steps).for_each(|_| editor.key(Modifiers::COMMAND, Key::Y));
    assert_eq!(saved, *editor.sequence());
}

#[test]
fn a_long_shot_is_given_time_until_its_duration_is_set() {
    let mut editor = TestEditor::new(MotionPath::default());
    editor.press("New sequence");
    let session = editor.state_mut();
    for (x, duration) in [(0.0, 4.0), (40.0, 10.0), (60.0, 15.0)] {
        add_knot(session, Knot::new(Vec3::X * x));
        assert_eq!(session.shot().unwrap().duration, duration);
    }

    session.shot_mut().unwrap().duration = 6.0;
    add_knot(session, Knot::new(Vec3::X * 100.0));
    assert_eq!(session.shot().unwrap().duration, 6.0);
}

#[test]
fn shots_blends_actors_cues_and_impulses_are_dragged_in_time() {
    let mut editor = editing(three_shots());
    let second = one_second(&editor);

    editor.drag_by("Block of actor 0", second, 0.0);
    editor.drag_by("End of actor 0", second, 0.0);
    editor.drag_by("Time of impulse 0", second, 0.0);
    editor.drag_by("Time of cue 0", -0.5 * second, 0.0);
    let (knob, end) = (editor.middle_of("Blend into shot 2"), editor.middle_of("End of shot 1"));
    editor.drag(knob, egui::pos2(end.x + 1.5 * second, knob.y), Modifiers::NONE);

    let sequence = editor.sequence();
    assert_near(sequence.actors[0].start, 2.0);
    assert_near(sequence.actors[0].duration.unwrap(), 3.0);
    assert_near(sequence.impulses[0].time, 3.0);
    assert_near(sequence.cues[0].time, 7.0);
    assert_near(sequence.shots[2].blend, 1.5);

    // The blend and the cue would otherwise be left beyond the end.
    editor.drag_by("End of shot 2", -1.5 * second, 0.0);
    assert_near(editor.sequence().shots[2].duration, 0.5);
    assert_eq!(editor.sequence().validate(), Ok(()));
    assert_eq!(editor.state().history.past.len(), 7);
}

#[test]
fn a_drag_that_shortens_a_shot_and_comes_back_loses_no_cue_and_no_blend() {
    let mut original = three_shots();
    original.shots[2].blend = 1.5;
    let mut editor = editing(original.clone());

    let session = editor.state_mut();
    for duration in [0.5, 2.0] {
        session.sequences[0].sequence.shots[2].duration = duration;
        fit_to_new_duration(session, Some(2));
        assert_eq!(session.sequences[0].sequence.validate(), Ok(()));
    }
    assert_eq!(*editor.sequence(), original);
}

#[test]
fn a_shot_is_dragged_to_another_place_and_removed_with_its_path() {
    let mut editor = editing(three_shots());
    editor.drag(editor.middle_of("Block of shot 0"), editor.middle_of("Block of shot 2"), Modifiers::NONE);
    let shots = three_shots().shots;
    assert_eq!(editor.sequence().shots, [1, 2, 0].map(|shot| shots[shot].clone()));
    assert_eq!((editor.state().current_shot(), editor.path()), (Some(2), &zigzag()));

    editor.right_click(editor.middle_of("Block of shot 1"));
    editor.press("Remove path, shot or actor");
    assert_eq!(editor.sequence().shots, [1, 0].map(|shot| shots[shot].clone()));
}

#[test]
fn a_focus_key_is_dragged_in_time_and_distance() {
    let mut editor = editing(three_shots());
    let second = one_second(&editor);
    editor.press("Shot 1");

    let [near, far] = ["Focus key 0", "Focus key 1"].map(|label| editor.middle_of(label));
    editor.drag(near, egui::pos2(near.x + 0.5 * second, near.y.midpoint(far.y)), Modifiers::NONE);
    let key = &editor.sequence().shots[1].lens.focus[0];
    assert_near(key.time, 1.0);
    assert!(matches!(key.focus, Focus::Distance(distance) if (distance - 4.0).abs() < 0.05));
}

#[test]
fn the_full_preview_holds_the_subject_where_it_is_dragged() {
    let mut editor = editing(three_shots());
    editor.press_each(&["Shot 1", "Camera"]);
    let frame = editor.state().preview_rect();
    assert_eq!(frame.height(), editor.state().view.rect.height());

    editor.drag(frame.center(), frame.lerp_inside(egui::vec2(0.25, 0.5)), Modifiers::NONE);
    let camera = editor.state().playhead_camera().unwrap();
    let seen = camera.pose.inverse() * camera.subjects[0].0;
    let share = 0.5 + 0.5 * seen.x / (-seen.z * (0.5 * camera.fov).tan() * 16.0 / 9.0);
    assert!((share - 0.25).abs() < 0.01, "{share}");
}

#[test]
fn a_name_that_nothing_has_is_offered_a_stand_in() {
    let mut editor = editing(Sequence::of([Shot::new(Vec3::X * 4.0, 2.0).with_framing(Framing::on("Gate"))]));
    editor.get_by_label("nothing here has the name “Gate”");
    editor.press("Add a stand-in");
    assert!(editor.sequence().stand_ins.contains_key("Gate") && editor.state().playhead_camera().is_some());
}

#[test]
fn an_unsaved_sequence_is_recovered_after_a_crash() {
    let mut crashed = editing(three_shots());
    crashed.drag_by("End of shot 0", 40.0, 0.0);
    poll_files(crashed.state_mut());

    let mut editor = TestEditor::new(MotionPath::default());
    editor.state_mut().folder = crashed.folder.path().into();
    offer_orphans(editor.state_mut());
    editor.settle();
    editor.press("Recover them");
    assert_eq!(editor.sequence(), crashed.sequence());
}

#[test]
fn showing_every_part_of_a_sequence_changes_nothing() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/every-field.sequence.ron");
    let sequence = formats::load_sequence(&file).unwrap();
    let mut editor = editing(sequence.clone());

    editor.press_each(&["Shake", "Lens and focus", "Framing"]);
    for part in 1..editor.state().documents.len() {
        editor.state_mut().switch_to(part);
        editor.step();
    }
    editor.state_mut().preferences.layout = PanelLayout::Tabs(PanelKind::ALL.into_iter().rev().collect());
    editor.settle();
    editor.get_by_label("Stand-ins");
    assert_eq!((editor.sequence(), editor.state().history.past.len()), (&sequence, 1));
}

#[test]
fn a_sequence_is_exported_as_one_camera_with_its_cuts() {
    let mut editor = editing(three_shots());
    let file = editor.folder.path().join("camera.path.ron");
    use_file(editor.state_mut(), FileOperation::Export, &file);
    assert_eq!(formats::load(&file, &default()).unwrap().path.solve().unwrap().cuts().count(), 2);
}
