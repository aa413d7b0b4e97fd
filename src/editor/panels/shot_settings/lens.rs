//! A shot's field of view and focus.

use bevy_egui::egui::Ui;

use crate::camerawork::{Focus, FocusKey, Lens, Target};
use crate::editor::panels::targets::{TargetChoices, target_rows};
use crate::editor::panels::widgets::{
    FOV_RANGE, POSITIVE, angle, dropdown, form, list, number, number_row, numbers, optional_row, row,
};

// What settings start as: a common wide lens, in millimetres, and a focus across a small room.
const INITIAL_FOCAL_LENGTH: f32 = 35.0;
const INITIAL_FOCUS: Focus = Focus::Distance(4.0);

/// A new focus key goes at `time`, in seconds into the shot.
pub(super) fn show(ui: &mut Ui, lens: &mut Lens, choices: &TargetChoices, time: f64, game_fov: f32) {
    form(ui, "lens", |ui| zoom_rows(ui, lens, game_fov));

    // Each key stays between its neighbours, so the list keeps its order under the pointer.
    let times: Vec<f64> = lens.focus.iter().map(|key| key.time).collect();
    let mut index = 0;
    list(ui, "Focus key", &mut lens.focus, |ui, key| {
        let earliest = times[..index].last().copied().unwrap_or(0.0);
        index += 1;
        let latest = times.get(index).copied().unwrap_or(f64::MAX).max(earliest);
        number_row(ui, "At, s", "Seconds into the shot", &mut key.time, earliest..=latest);
        focus_rows(ui, &mut key.focus, choices);
    });

    if ui.button("Add focus key").on_hover_text("Key what is sharp at the playhead. The game shows the blur").clicked()
    {
        let index = lens.focus.partition_point(|key| key.time <= time);
        lens.focus.insert(index, FocusKey { time, focus: INITIAL_FOCUS });
    }
}

fn zoom_rows(ui: &mut Ui, lens: &mut Lens, game_fov: f32) {
    let tip = "The focal length, in millimetres. It comes before the field of view";
    optional_row(ui, "Lens, mm", tip, &mut lens.focal_length, INITIAL_FOCAL_LENGTH, |ui, length| {
        number(ui, length, POSITIVE)
    });
    row(ui, "Sensor, mm", "The sensor's width and height", |ui| numbers(ui, lens.sensor.as_mut(), POSITIVE));

    let tip = "The vertical field of view. Keys on knots come first. With none, it is the game camera's";
    optional_row(ui, "Angle", tip, &mut lens.fov, game_fov, |ui, fov| angle(ui, fov, FOV_RANGE));
    let tip = "The zoom of an orthographic camera";
    optional_row(ui, "2D scale", tip, &mut lens.scale, 1.0, |ui, scale| number(ui, scale, POSITIVE));
    number_row(ui, "F-stops", "A lower number blurs more", &mut lens.f_stops, POSITIVE);
}

fn focus_rows(ui: &mut Ui, focus: &mut Focus, choices: &TargetChoices) {
    let kinds = [("A distance", INITIAL_FOCUS), ("A target", Focus::On(Target::Point(choices.point)))];
    row(ui, "Sharp at", "A fixed distance, or wherever a target goes", |ui| dropdown(ui, "focus", focus, &kinds));
    match focus {
        Focus::Distance(distance) => number_row(ui, "Distance", "How far ahead the sharp plane is", distance, POSITIVE),
        Focus::On(target) => target_rows(ui, target, choices),
    }
}
