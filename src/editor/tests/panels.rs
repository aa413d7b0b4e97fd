//! Panels and the viewport, through egui_kittest.

use bevy::math::Affine3A;
use bevy_egui::egui::Key;

use super::super::manipulator::Grip;
use super::*;
use crate::path::{Knot, Place};
use crate::spline::Shape;

const PLAIN: Modifiers = Modifiers::NONE;

#[test]
fn showing_a_path_changes_nothing() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/every-field.path.ron");
    let path = crate::formats::load(file, &default()).unwrap().path;
    let mut editor = Editor::new(path.clone());
    editor.state_mut().select(Grip::Knot(0), false);
    editor.run_steps(2);
    ["Axes, accuracy and origin", "Handles, rates and values", "Compare shapes", "Help"]
        .into_iter()
        .for_each(|label| editor.press(label));
    for obstacle in 0..path.obstacles.len() {
        editor.state_mut().select(Grip::Obstacle(obstacle), false);
        editor.step();
    }
    assert!(*editor.path() == path && editor.state().history.past.is_empty());
    editor.get_by_label("Ctrl+Shift+Z");
}

#[test]
fn a_drag_follows_the_pointer_in_a_turned_and_stretched_space_and_is_one_step() {
    let mut editor = Editor::new(zigzag());
    editor.state_mut().documents[0].space =
        Affine3A::from_scale_rotation_translation(vec3(1.0, 2.0, 0.5), Quat::from_rotation_y(1.0), Vec3::X);
    let from = editor.knot_on_screen(1);
    editor.drag(from, from + egui::vec2(60.0, -30.0), PLAIN);
    assert!(editor.knot_on_screen(1).distance(from + egui::vec2(60.0, -30.0)) < 0.1);
    editor.get_by_label("rail *");
    editor.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*editor.path(), zigzag());
}

#[test]
fn a_box_selects_and_the_arrows_and_rings_snap() {
    let mut editor = Editor::new(zigzag());
    let area = egui::Rect::from_two_pos(editor.knot_on_screen(1), editor.knot_on_screen(2)).expand(20.0);
    editor.drag(area.min, area.max, PLAIN);
    assert_eq!(editor.state().selection.knots, [1, 2].into());
    let (pivot, size) = (Vec3::Y * 0.5, editor.state().view.point_size(Vec3::Y * 0.5));
    let arrow = pivot + Vec3::X * 62.0 * size;
    editor.drag(editor.on_screen(arrow), editor.on_screen(arrow + Vec3::X * 1.1), Modifiers::COMMAND);
    assert!(editor.path().knots[1].position.abs_diff_eq(vec3(-1.0, 1.0, 3.0), 1e-5), "{:?}", editor.path());
    let ring = |degrees: f32| {
        editor.on_screen(pivot + Vec3::X + Quat::from_rotation_y(degrees.to_radians()) * Vec3::Z * 46.0 * size)
    };
    let (from, to) = (ring(-40.0), ring(53.0));
    editor.drag(from, to, Modifiers::COMMAND);
    assert!(editor.path().knots[1].position.abs_diff_eq(vec3(4.0, 1.0, 2.0), 1e-4), "{:?}", editor.path());
}

#[test]
fn tangents_are_dragged() {
    for shape in [Shape::Trigonometric, Shape::Bezier] {
        let mut editor = Editor::new(zigzag().with_shape(shape));
        let knot = editor.knot_on_screen(1);
        editor.drag(knot, knot, PLAIN);
        let tip = editor.on_screen(editor.state().tangent_grips().last().unwrap().1);
        editor.drag(tip, knot + egui::vec2(0.0, -80.0), PLAIN);
        let Knot { position, direction, handle_out, .. } = editor.path().knots[1];
        let shown = editor.on_screen(position + direction.xor(handle_out).unwrap()) - knot;
        assert!(shown.normalized().dot(egui::vec2(0.0, -1.0)) > 0.999, "{shape:?}");
    }
}

#[test]
fn clicks_add_on_the_scene_insert_on_the_curve_and_stop_at_panels() {
    let mut editor = Editor::new(zigzag());
    let floor = editor.on_screen(vec3(5.0, -1.0, 5.0));
    editor.drag(floor, floor, Modifiers::COMMAND);
    assert!(editor.path().knots[4].position.abs_diff_eq(vec3(5.0, 0.5, 5.0), 1e-3));
    let on_curve = editor.on_screen(editor.state().document().unwrap().pose_at(1.0).unwrap().translation.into());
    editor.drag(on_curve, on_curve, Modifiers::COMMAND);
    assert!(editor.knot_on_screen(1).distance(on_curve) < 1.0);
    editor.drag(Pos2::new(100.0, 600.0), Pos2::new(100.0, 600.0), Modifiers::COMMAND);
    assert_eq!((editor.path().knots.len(), editor.state().selection.only_knot()), (6, Some(1)));
}

#[test]
fn settings_and_the_comparison_edit_the_path() {
    let mut editor = Editor::new(zigzag());
    editor.state_mut().select(Grip::Knot(2), false);
    editor.run_steps(2);
    ["Loop", "Rotation", "Compare shapes", "Catmull-Rom"].into_iter().for_each(|label| editor.press(label));
    let path = editor.path();
    assert!(path.closed && path.knots[2].rotation.is_some() && path.shape == Shape::CatmullRom, "{path:?}");
    editor.press("Project onto elastica");
    assert!(matches!(editor.path().shape, Shape::Elastica { .. }));
    assert_eq!(editor.state().history.past.len(), 4);
}

#[test]
fn an_obstacle_bends_the_path_and_an_error_shows_on_its_knot() {
    let mut editor = Editor::new(zigzag());
    ["Add obstacle", "Sphere"].into_iter().for_each(|label| editor.press(label));
    assert!(editor.state().document().unwrap().solved.as_ref().unwrap().least_gap().unwrap() < 0.02);
    editor.drag(editor.on_screen(editor.state().pivot().unwrap()), editor.knot_on_screen(0), PLAIN);
    let center = editor.path().obstacles[0].pose().0;
    editor.state_mut().documents[0].path.knots[0].position = center;
    editor.run_steps(2);
    editor.press("knot 0 is inside obstacle 0, or too near it");
    assert_eq!(editor.state().selection.only_knot(), Some(0));
}

#[test]
fn the_timeline_scrubs_and_moves_knots_and_markers() {
    let mut editor = Editor::new(zigzag().with_marker("m", Place::Time(1.0)));
    let (before, _) = editor.path().knot_times().unwrap();
    let [first, knot, marker] = ["Time of knot 0", "Time of knot 1", "Time of marker 0"]
        .map(|label| editor.get_by_label(label).rect().center());
    let second = egui::vec2((knot.x - first.x) / before[1] as f32, 0.0);
    editor.drag(first + second, first + second, PLAIN);
    editor.drag(marker, marker + second * 2.0, PLAIN);
    editor.drag(knot, knot - second, PLAIN);
    let ((after, _), Place::Time(marked)) = (editor.path().knot_times().unwrap(), editor.path().markers[0].at) else {
        panic!()
    };
    for (actual, expected) in
        [(editor.state().playhead, 1.0), (marked, 3.0), (after[1], before[1] - 1.0), (after[2], before[2])]
    {
        assert!((actual - expected).abs() < 0.02, "{actual} for {expected}");
    }
}

#[test]
fn views_are_keyed_looked_through_and_recorded() {
    let mut editor = Editor::new(MotionPath::default());
    let start = editor.state().view.clone();
    editor.press("Key view");
    editor.state_mut().view.orbit(egui::vec2(100.0, 20.0));
    editor.press("Look through");
    assert!(
        editor.state().view.position == start.position
            && editor.state().view.rotation.abs_diff_eq(start.rotation, 1e-6)
    );
    editor.key(PLAIN, Key::R);
    for _ in 0..200 {
        editor.state_mut().view.orbit(egui::vec2(2.0, 0.0));
        editor.state_mut().advance(0.02);
    }
    editor.key(PLAIN, Key::R);
    let flight = editor.path();
    assert!(
        (2..8).contains(&flight.knots.len())
            && flight.knots[flight.knots.len() - 1].position.distance(editor.state().view.position) < 0.7
    );
}
