//! Copy, paste and duplicate.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui::{Key, Modifiers};

use super::harness::{TestEditor, zigzag};
use crate::camerawork::Movement;
use crate::editor::session::selection::Selection;

#[test]
fn knots_are_pasted_into_another_path_where_they_were_in_the_world() {
    let mut editor = TestEditor::new(zigzag());
    editor.state_mut().selection = Selection::of_knots([1, 2]);
    editor.key(Modifiers::COMMAND, Key::X);
    assert_eq!(editor.path().knots.len(), 2);

    editor.key(Modifiers::COMMAND, Key::N);
    editor.state_mut().documents[1].to_world = Affine3A::from_translation(Vec3::X);
    editor.key(Modifiers::COMMAND, Key::V);
    let positions: Vec<Vec3> = editor.path().knots.iter().map(|knot| knot.position).collect();
    assert_eq!(positions, [vec3(-3.0, 1.0, 3.0), vec3(1.0, 0.0, -3.0)]);
    assert_eq!(editor.state().selection.knots, [0, 1].into());
}

#[test]
fn a_duplicate_of_a_timed_knot_lands_beside_it_and_still_solves() {
    let mut path = zigzag();
    path.knots[1].time = Some(2.0);
    let mut editor = TestEditor::new(path);

    editor.right_click(editor.knot_on_screen(1));
    editor.press("Duplicate");
    let offset = editor.knot_on_screen(2) - editor.knot_on_screen(1);
    assert!((20.0..45.0).contains(&offset.x) && offset.y.abs() < 0.1, "{offset}");
    assert_eq!((editor.path().knots.len(), &editor.state().document().unwrap().error), (5, &None));
}

#[test]
fn a_whole_path_is_pasted_as_a_path_or_as_a_shot() {
    let mut editor = TestEditor::new(zigzag());
    editor.key(Modifiers::COMMAND, Key::C);
    editor.key(Modifiers::COMMAND, Key::V);
    assert_eq!((editor.state().document().unwrap().name.as_str(), editor.path()), ("rail 2", &zigzag()));

    editor.press("New sequence");
    editor.key(Modifiers::COMMAND, Key::V);
    editor.state_mut().shot_mut().unwrap().blend = 1.0;
    editor.key(Modifiers::COMMAND, Key::D);

    let shots = &editor.sequence().shots;
    assert_eq!((shots.len(), &shots[1].camera), (3, &Movement::Path(zigzag())));
    assert_eq!(shots[2], shots[1]);
}
