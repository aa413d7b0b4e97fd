//! The forms and lists.

use bevy::prelude::default;
use bevy_egui::egui;
use egui_kittest::kittest::Queryable;

use super::harness::{TestEditor, zigzag};
use crate::editor::session::selection::Selection;
use crate::formats;
use crate::spline::Shape;

#[test]
fn showing_a_path_changes_nothing() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/every-field.path.ron");
    let path = formats::load(file, &default()).unwrap().path;
    let mut editor = TestEditor::new(path.clone());

    editor.select_knot(0);
    editor.press_each(&["Axes, accuracy and origin", "Handles, rates and values", "Compare shapes", "Help"]);
    for obstacle in 0..path.obstacles.len() {
        editor.state_mut().selection = Selection::of_obstacle(obstacle);
        editor.step();
    }

    assert_eq!(*editor.path(), path);
    assert!(editor.state().history.past.is_empty());
    editor.get_by_label("Ctrl+Shift+Z");
}

#[test]
fn settings_and_the_comparison_edit_the_path() {
    let mut editor = TestEditor::new(zigzag());
    editor.select_knot(2);

    editor.press_each(&["Loop", "Rotation", "Compare shapes", "Catmull-Rom"]);
    assert!(editor.path().closed);
    assert!(editor.path().knots[2].rotation.is_some());
    assert_eq!(editor.path().shape, Shape::CatmullRom);

    editor.press("Project onto elastica");
    assert!(matches!(editor.path().shape, Shape::Elastica { .. }));
    assert_eq!(editor.state().history.past.len(), 4);
}

#[test]
fn a_setting_has_a_tooltip_and_no_text_is_small() {
    let mut editor = TestEditor::new(zigzag());
    editor.get_by_label("Clearance").hover();
    editor.run_steps(20);
    editor.get_by_label("The least gap to any obstacle");

    let texts = editor.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
        egui::Shape::Text(text) => Some(&text.galley.job.sections),
        _ => None,
    });
    let smallest = texts.flatten().map(|section| section.format.font_id.size).reduce(f32::min);
    assert!(smallest.unwrap() >= 12.0);
}
