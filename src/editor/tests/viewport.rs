//! The mouse and keys over the scene.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Modifiers, Pos2};
use egui_kittest::kittest::Queryable;

use super::harness::{TestEditor, zigzag};
use crate::editor::commands::playback::advance;
use crate::editor::viewport::grips::tangent_grips;
use crate::path::{Knot, MotionPath};
use crate::spline::Shape;

#[test]
fn a_drag_follows_the_pointer_in_a_turned_and_stretched_space_and_is_one_step() {
    let mut editor = TestEditor::new(zigzag());
    editor.state_mut().documents[0].to_world =
        Affine3A::from_scale_rotation_translation(vec3(1.0, 2.0, 0.5), Quat::from_rotation_y(1.0), Vec3::X);

    let from = editor.knot_on_screen(1);
    let to = from + egui::vec2(60.0, -30.0);
    editor.drag(from, to, Modifiers::NONE);
    assert!(editor.knot_on_screen(1).distance(to) < 0.1);
    editor.get_by_label("rail *");

    editor.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*editor.path(), zigzag());
}

#[test]
fn a_box_selects_and_the_arrows_and_rings_snap() {
    let mut editor = TestEditor::new(zigzag());
    let area = egui::Rect::from_two_pos(editor.knot_on_screen(1), editor.knot_on_screen(2)).expand(20.0);
    editor.drag(area.min, area.max, Modifiers::NONE);
    assert_eq!(editor.state().selection.knots, [1, 2].into());

    // A move of 1.1 snaps to 1.
    let pivot = Vec3::Y * 0.5;
    let scale = editor.state().view.units_per_point(pivot);
    let on_arrow = pivot + Vec3::X * 62.0 * scale;
    editor.drag(editor.on_screen(on_arrow), editor.on_screen(on_arrow + Vec3::X * 1.1), Modifiers::COMMAND);
    assert!(editor.path().knots[1].position.abs_diff_eq(vec3(-1.0, 1.0, 3.0), 1e-5), "{:?}", editor.path());

    // A turn of 93° snaps to 90°.
    let [from, to] = [-40.0_f32, 53.0].map(|degrees| {
        let spoke = Quat::from_rotation_y(degrees.to_radians()) * Vec3::Z * 46.0 * scale;
        editor.on_screen(pivot + Vec3::X + spoke)
    });
    editor.drag(from, to, Modifiers::COMMAND);
    assert!(editor.path().knots[1].position.abs_diff_eq(vec3(4.0, 1.0, 2.0), 1e-4), "{:?}", editor.path());
}

#[test]
fn tangents_are_dragged() {
    for shape in [Shape::Trigonometric, Shape::Bezier] {
        let mut editor = TestEditor::new(zigzag().with_shape(shape));
        let knot = editor.knot_on_screen(1);
        editor.click(knot, Modifiers::NONE);

        let tip = editor.on_screen(tangent_grips(editor.state()).last().unwrap().position);
        editor.drag(tip, knot + egui::vec2(0.0, -80.0), Modifiers::NONE);

        let Knot { position, direction, handle_out, .. } = editor.path().knots[1];
        let shown = editor.on_screen(position + direction.xor(handle_out).unwrap()) - knot;
        assert!(shown.normalized().dot(egui::vec2(0.0, -1.0)) > 0.999, "{shape:?}");
    }
}

#[test]
fn clicks_add_on_the_scene_insert_on_the_curve_and_stop_at_panels() {
    let mut editor = TestEditor::new(zigzag());
    let on_floor = editor.on_screen(vec3(5.0, -1.0, 5.0));
    editor.click(on_floor, Modifiers::COMMAND);
    assert!(editor.path().knots[4].position.abs_diff_eq(vec3(5.0, 0.5, 5.0), 1e-3));

    let on_curve = editor.on_screen(editor.state().document().unwrap().pose_at(1.0).unwrap().translation.into());
    editor.click(on_curve, Modifiers::COMMAND);
    assert!(editor.knot_on_screen(1).distance(on_curve) < 1.0);

    let on_left_panel = Pos2::new(100.0, 600.0);
    editor.click(on_left_panel, Modifiers::COMMAND);
    assert_eq!(editor.path().knots.len(), 6);
    assert_eq!(editor.state().selection.only_knot(), Some(1));
}

#[test]
fn views_are_keyed_looked_through_and_recorded() {
    let mut editor = TestEditor::new(MotionPath::default());
    let start = editor.state().view.clone();
    editor.press("Key view");
    editor.state_mut().view.orbit(egui::vec2(100.0, 20.0));
    editor.press("Look through");
    assert_eq!(editor.state().view.position, start.position);
    assert!(editor.state().view.rotation.abs_diff_eq(start.rotation, 1e-6));

    editor.key(Modifiers::NONE, Key::R);
    for _ in 0..200 {
        editor.state_mut().view.orbit(egui::vec2(2.0, 0.0));
        advance(editor.state_mut(), 0.02);
    }
    editor.key(Modifiers::NONE, Key::R);

    let knots = &editor.path().knots;
    assert!((2..8).contains(&knots.len()));
    assert!(knots.last().unwrap().position.distance(editor.state().view.position) < 0.7);
}

#[test]
fn zooming_to_fit_leaves_no_knot_under_the_preview() {
    for (views, depth) in [(&["Top"][..], 0.0), (&["Top", "Camera"], 0.0), (&["3D"], 0.0), (&["3D"], 4.0)] {
        let corners = [vec3(-9.0, depth, -4.0), vec3(9.0, 0.0, -4.0), vec3(9.0, depth, 4.0), vec3(-9.0, 0.0, 4.0)];
        let mut editor = TestEditor::new(MotionPath::through(corners));
        editor.press_each(views);
        editor.key(Modifiers::NONE, Key::F);

        let (viewport, preview) = (editor.state().view.rect, editor.state().preview_corner());
        let knots = [0, 1, 2, 3].map(|knot| editor.knot_on_screen(knot));
        assert!(knots.iter().all(|&at| viewport.contains(at) && !preview.contains(at)), "{views:?}: {knots:?}");
        assert!(egui::Rect::from_points(&knots).width() > 0.4 * viewport.width(), "{views:?}: {knots:?}");
    }
}

#[test]
fn a_click_on_the_preview_enlarges_it_and_nothing_behind_it_is_edited() {
    let mut editor = TestEditor::new(zigzag());
    editor.press("Top");
    let (middle, knot) = (editor.state().preview_rect().center(), editor.knot_on_screen(0));
    editor.state_mut().view.pan(middle - knot);

    editor.drag(middle, middle + egui::vec2(30.0, 0.0), Modifiers::NONE);
    editor.click(middle + egui::vec2(-40.0, -30.0), Modifiers::COMMAND);
    assert!(editor.state().preferences.preview_fills_view);
    assert_eq!(*editor.path(), zigzag());
}
