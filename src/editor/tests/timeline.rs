//! The timeline of a path: its axis, its plots and its keyed curves.

use bevy::math::{Dir3, Vec3};
use bevy_egui::egui::{self, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::kittest::Queryable;

use super::harness::{TestEditor, zigzag};
use crate::editor::colors;
use crate::path::{Knot, MotionPath, Place};

#[test]
fn the_timeline_scrubs_and_moves_knots_and_markers() {
    let mut editor = TestEditor::new(zigzag().with_marker("m", Place::Time(1.0)));
    let (old_times, _) = editor.path().knot_times().unwrap();
    let [start, knot, marker] = ["Time of knot 0", "Time of knot 1", "Time of marker 0"]
        .map(|label| editor.get_by_label(label).rect().center());
    let one_second = vec2((knot.x - start.x) / old_times[1] as f32, 0.0);

    editor.click(start + one_second, Modifiers::NONE);
    editor.drag(marker, marker + one_second * 2.0, Modifiers::NONE);
    editor.drag(knot, knot - one_second, Modifiers::NONE);

    let (new_times, _) = editor.path().knot_times().unwrap();
    let Place::Time(marker_time) = editor.path().markers[0].at else { panic!("the marker is not placed by time") };
    for (actual, expected) in [
        (editor.state().playhead, 1.0),
        (marker_time, 3.0),
        (new_times[1], old_times[1] - 1.0),
        (new_times[2], old_times[2]),
    ] {
        assert!((actual - expected).abs() < 0.02, "{actual} for {expected}");
    }
}

#[test]
fn the_wheel_zooms_about_the_pointer_and_a_drag_pans() {
    let mut editor = TestEditor::new(zigzag());
    let places = |editor: &TestEditor| ["Time of knot 1", "Time of knot 2"].map(|label| editor.middle_of(label));
    let [first, second] = places(&editor);

    editor.wheel(first, 60.0);
    let [zoomed_first, zoomed_second] = places(&editor);
    assert!(zoomed_first.distance(first) < 0.5 && zoomed_second.x > second.x + 30.0);

    let row = editor.middle_of("Row of Speed");
    editor.drag_with(PointerButton::Middle, row, row - vec2(50.0, 0.0), Modifiers::NONE);
    assert!(places(&editor)[1].distance(zoomed_second - vec2(50.0, 0.0)) < 0.5);
    assert_eq!((editor.state().playhead, editor.path()), (0.0, &zigzag()));

    editor.press("Fit");
    assert_eq!(places(&editor), [first, second]);
}

#[test]
fn a_plot_is_on_the_axis_of_the_knots() {
    let mut path = zigzag();
    path.knots[1].velocity = Some(Vec3::ZERO);
    let editor = TestEditor::new(path);

    let row = editor.get_by_label("Row of Speed").rect();
    let lines = editor.output().shapes.iter().filter_map(|clipped| match &clipped.shape {
        egui::Shape::Path(line) if line.stroke.color == egui::epaint::ColorMode::Solid(colors::CURVE) => Some(line),
        _ => None,
    });
    let points = lines.flat_map(|line| &line.points).filter(|point| row.contains(**point));
    let stop = points.max_by(|a, b| a.y.total_cmp(&b.y)).unwrap();
    assert!((stop.x - editor.middle_of("Time of knot 1").x).abs() < 3.0);
}

#[test]
fn in_2d_the_plots_are_in_pixels_and_a_wide_bend_still_reads() {
    const RADIUS: f32 = 250.0;
    let mut editor = TestEditor::new(MotionPath::circle(Vec3::ZERO, Dir3::Z, RADIUS));
    editor.state_mut().preferences.hidden_curves.clear();
    editor.state_mut().view.is_flat = true;
    editor.settle();

    let reading = editor.output().shapes.iter().find_map(|clipped| match &clipped.shape {
        egui::Shape::Text(text) => text.galley.text().strip_suffix(" 1/px")?.parse::<f32>().ok(),
        _ => None,
    });
    assert!((reading.unwrap() * RADIUS - 1.0).abs() < 0.02, "{reading:?}");
}

#[test]
fn a_key_is_dragged_added_and_removed_on_its_curve() {
    let mut path = zigzag();
    (path.knots[0].fov, path.knots[3].fov) = (Some(30_f32.to_radians()), Some(60_f32.to_radians()));
    let mut editor = TestEditor::new(path.clone());
    let degrees = |editor: &TestEditor, knot: usize| editor.path().knots[knot].fov.map(|fov| fov.to_degrees().round());
    let [low, high] = [0, 3].map(|knot| editor.middle_of(&format!("Field of view of knot {knot}")));

    editor.drag(low, Pos2::new(low.x, low.y.midpoint(high.y)), Modifiers::NONE);
    assert_eq!(degrees(&editor, 0), Some(45.0));
    editor.state_mut().undo();
    editor.settle();

    let new = Pos2::new(editor.middle_of("Time of knot 1").x + 20.0, high.y);
    editor.double_click(new);
    assert_eq!(degrees(&editor, 1), Some(60.0));

    editor.right_click(editor.middle_of("Field of view of knot 1"));
    editor.press("Remove");
    assert_eq!(*editor.path(), path);
}

#[test]
fn zooming_in_reaches_the_knots_of_a_long_path() {
    let knots = (0..400_u16).map(|index| Knot::new(bevy::math::vec3(index.into(), (index % 2).into(), 0.0)));
    let mut editor = TestEditor::new(MotionPath::through(knots).with_shape(crate::spline::Shape::CatmullRom));
    assert!(editor.query_by_label_contains("Time of knot").is_none());

    editor.wheel(editor.middle_of("Row of Knots"), 600.0);
    editor.get_by_label("Time of knot 212");
}
