//! Seeing in depth: views from the sides, the section, drop lines, and the points that are looked at.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Modifiers};

use super::harness::{TestEditor, zigzag};

#[test]
fn a_view_from_a_side_has_no_perspective_and_a_drag_keeps_the_depth() {
    let sides = [("Top", Vec3::Y, Vec3::X), ("Front", Vec3::Z, Vec3::X), ("Side", Vec3::X, Vec3::NEG_Z)];
    for (name, towards_eye, right) in sides {
        let mut editor = TestEditor::new(zigzag());
        editor.press(name);
        let (knot, at) = (editor.path().knots[1].position, editor.knot_on_screen(1));
        assert!(editor.on_screen(knot + towards_eye * 7.0).distance(at) < 0.01, "{name}");

        editor.drag(at, editor.on_screen(knot + right), Modifiers::NONE);
        assert!(editor.path().knots[1].position.distance(knot + right) < 1e-3, "{name}");
    }
}

#[test]
fn seen_from_above_a_dragged_knot_keeps_its_height() {
    let mut editor = TestEditor::new(zigzag());
    let at = editor.knot_on_screen(1);
    editor.drag(at, at + egui::vec2(10.0, -40.0), Modifiers::NONE);

    let knot = editor.path().knots[1].position;
    assert!((knot.y - 1.0).abs() < 1e-4 && knot.z < 1.0, "{knot}");
}

/// The scene's floor, at a height of −1, stands for a roof here.
#[test]
fn a_click_passes_through_what_the_section_cuts_away() {
    for (section, height) in [(None, 0.5), (Some(-2.0), 2.0)] {
        let mut editor = TestEditor::new(zigzag());
        editor.state_mut().view.section = section;
        editor.double_click(editor.on_screen(vec3(5.0, -1.0, 5.0)));
        assert!((editor.path().knots[4].position.y - height).abs() < 1e-3);
    }
}

#[cfg(feature = "standalone")]
#[test]
fn a_section_comes_down_to_a_path_on_a_lower_storey_and_is_never_raised() {
    for (before, after) in [(Some(9.0), Some(2.5)), (Some(1.0), Some(1.0)), (None, None)] {
        let mut editor = TestEditor::new(zigzag());
        editor.state_mut().view.section = before;
        crate::editor::commands::viewing::lower_section_to_knots(editor.state_mut());
        assert_eq!(editor.state().view.section, after);
    }
}

#[test]
fn zooming_keeps_what_is_under_the_pointer() {
    let mut editor = TestEditor::new(zigzag());
    let (at, distance) = (editor.knot_on_screen(3), editor.state().view.distance);
    editor.wheel(at, 100.0);
    assert!(editor.state().view.distance < 0.8 * distance && editor.knot_on_screen(3).distance(at) < 0.1);
}

#[test]
fn a_look_target_is_set_from_the_menu_dragged_and_deleted() {
    let mut editor = TestEditor::new(zigzag());
    editor.right_click(editor.on_screen(vec3(3.0, -1.0, 5.0)));
    editor.press("Look here");

    let (from, to) = (vec3(3.0, 0.5, 5.0), vec3(-4.0, 0.5, -4.0));
    editor.drag(editor.on_screen(from), editor.on_screen(to), Modifiers::NONE);
    assert!(editor.path().knots.iter().all(|knot| knot.look_at.unwrap().distance(to) < 1e-3));

    let camera = editor.state().playhead_camera().unwrap();
    assert!((camera.pose.inverse() * to).normalize().distance(Vec3::NEG_Z) < 1e-3);

    editor.key(Modifiers::NONE, Key::Delete);
    assert_eq!(*editor.path(), zigzag());
}
