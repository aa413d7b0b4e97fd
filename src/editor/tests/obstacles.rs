//! Sliding along obstacles, mending errors, and detours.

use bevy::prelude::*;
use bevy_egui::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::harness::{TestEditor, zigzag};
use crate::editor::document::edits::solve_unconstrained;
use crate::editor::document::room::Room;
use crate::editor::session::selection::Selection;
use crate::geometry::{ObstacleShape, TriangleMesh};
use crate::path::MotionPath;

/// Its ends are far from the origin, where the obstacles are.
fn passing_by(obstacle: impl Into<ObstacleShape>) -> MotionPath {
    MotionPath::through([vec3(-6.0, 0.0, 3.0), vec3(6.0, 0.0, 3.0)]).with_obstacle(obstacle).with_clearance(0.5)
}

fn block(size: Vec3) -> TriangleMesh {
    TriangleMesh::from_mesh(&Cuboid::from_size(size).into()).unwrap()
}

fn drag_knot_to(editor: &mut TestEditor, knot: usize, to: Vec3) -> Vec3 {
    editor.drag(editor.knot_on_screen(knot), editor.on_screen(to), Modifiers::NONE);
    editor.path().knots[knot].position
}

#[test]
fn a_dragged_knot_slides_along_a_pillar_and_comes_out_behind_it() {
    let mut editor = TestEditor::new(passing_by(Cylinder::new(1.0, 10.0)));

    let stopped = drag_knot_to(&mut editor, 0, vec3(-0.3, 0.0, 0.4));
    assert!((1.5..1.55).contains(&stopped.xz().length()) && stopped.y.abs() < 1e-3, "{stopped}");
    assert!(stopped.normalize().distance(vec3(-0.6, 0.0, 0.8)) < 0.15, "{stopped}");
    assert_eq!(editor.state().document().unwrap().error, None);

    let behind = vec3(0.5, 0.0, -3.0);
    assert!(drag_knot_to(&mut editor, 0, behind).distance(behind) < 1e-3);

    editor.state_mut().preferences.slides = false;
    assert!(drag_knot_to(&mut editor, 0, Vec3::Z * 0.5).distance(Vec3::Z * 0.5) < 1e-3);
}

/// The nearest way out of this low block is up or down, but the knot has come from the side.
#[test]
fn a_knot_stops_at_the_near_side_of_a_solid_mesh() {
    let mut editor = TestEditor::new(passing_by(block(vec3(4.0, 1.5, 2.0))));
    editor.state_mut().documents[0].path.knots[0].position = vec3(-2.8, 0.0, 0.0);
    editor.settle();

    let stopped = drag_knot_to(&mut editor, 0, vec3(-1.4, 0.0, 0.0));
    assert!(stopped.distance(vec3(-2.5, 0.0, 0.0)) < 0.05, "{stopped}");
}

#[test]
fn a_lifted_knot_stops_under_a_low_ceiling() {
    let ceiling = ObstacleShape::HalfSpace { point: Vec3::Y * 1.2, normal: Vec3::NEG_Y };
    let editor = TestEditor::new(passing_by(ceiling));
    let lifted = Room::of(editor.state().document().unwrap(), &[]).lift_off(Vec3::ZERO, Vec3::Y, 1.5);
    assert!((0.65..0.7).contains(&lifted.y), "{lifted}");
}

#[test]
fn an_error_appears_once_selects_its_knot_and_is_mended_by_its_button() {
    let mut path = passing_by(block(Vec3::splat(2.0)));
    path.knots[1].position = vec3(0.6, 0.0, 0.0);
    let mut editor = TestEditor::new(path.clone());
    editor.select_knot(1);

    // This finds exactly one.
    let error = editor.middle_of("knot 1 is inside obstacle 0, or too near it");
    editor.state_mut().selection = Selection::default();
    editor.click(error, Modifiers::NONE);
    assert_eq!(editor.state().selection.only_knot(), Some(1));

    editor.press("Move it clear");
    assert!(editor.path().knots[1].position.distance(Vec3::X * 1.5) < 0.1, "{:?}", editor.path());
    assert!(editor.query_by_label_contains("is inside").is_none());

    editor.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*editor.path(), path);
}

#[test]
fn a_gap_that_is_too_narrow_offers_a_clearance_that_fits() {
    let mut path = MotionPath::through([Vec3::NEG_X * 6.0, Vec3::X * 6.0]).with_clearance(0.5);
    path.region = Some(crate::path::Region::from_corners(vec3(-8.0, -2.0, -3.0), vec3(8.0, 2.0, 3.0)));
    for side in [-1.0, 1.0] {
        let (center, size) = (Vec3::Z * side * 2.3, vec3(1.0, 8.0, 4.0));
        path.obstacles.push(ObstacleShape::Cuboid { center, size, rotation: Quat::IDENTITY });
    }
    let mut editor = TestEditor::new(path);

    editor.press("Lower the clearance");
    assert!((0.15..0.3).contains(&editor.path().clearance));
    assert_eq!(editor.state().document().unwrap().error, None);
}

#[test]
fn a_detour_becomes_knots_that_keep_to_it_with_no_obstacle() {
    let through = MotionPath::through([vec3(-6.0, 0.0, 0.3), vec3(6.0, 0.0, 0.3)]);
    let mut editor = TestEditor::new(through.with_obstacle(Sphere::new(2.0)).with_clearance(0.4));
    let detour = editor.state().solved().unwrap().clone();

    editor.press_each(&["Edit", "Turn detour into knots"]);
    assert!((3..8).contains(&editor.path().knots.len()));
    assert_eq!(editor.state().document().unwrap().error, None);

    let free = solve_unconstrained(editor.path()).unwrap();
    for time in (0..=50).map(|step| detour.duration() * f64::from(step) / 50.0) {
        assert!(free.pose_at_time(time).translation.distance(detour.pose_at_time(time).translation) < 0.13);
    }
}

#[test]
fn a_knot_that_is_inserted_on_a_detour_is_where_the_click_was() {
    for share in [0.15, 0.5] {
        let through = MotionPath::through([vec3(-6.0, 0.0, 0.3), vec3(6.0, 0.0, 0.3)]);
        let mut editor = TestEditor::new(through.with_obstacle(Sphere::new(2.0)).with_clearance(0.4));
        let detour = editor.state().solved().unwrap();
        let clicked = Vec3::from(detour.pose_at_time(share * detour.duration()).translation);

        editor.click(editor.on_screen(clicked), Modifiers::COMMAND);
        assert!(editor.path().knots[1].position.distance(clicked) < 0.1, "{clicked}: {:?}", editor.path());
        assert_eq!(editor.state().document().unwrap().error, None);
    }
}

#[test]
fn an_obstacle_is_added_put_on_a_path_and_taken_back() {
    let mut editor = TestEditor::new(zigzag());
    editor.press_each(&["Add obstacle", "Sphere"]);
    assert!(editor.state().solved().unwrap().least_gap().unwrap() < 0.02);
    let (still, center) = (editor.path().clone(), editor.state().selection_pivot().unwrap());

    editor.press("Make it move");
    editor.double_click(editor.on_screen(vec3(-5.0, -1.0, -6.0)));
    let carrier = editor.state().documents[0].path.obstacles[0].moving().unwrap().path().clone();
    assert_eq!(carrier.knots[0].position, center);
    assert!(carrier.knots[1].position.distance(vec3(-5.0, 0.5, -6.0)) < 1e-3);

    editor.key(Modifiers::COMMAND, Key::Z);
    editor.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(*editor.path(), still);
}
