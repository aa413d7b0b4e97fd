//! Small widgets that the panels share. None changes its value unless the user does.

use std::mem::discriminant;
use std::ops::RangeInclusive;

use bevy::prelude::*;
use bevy_egui::egui::emath::Numeric;
use bevy_egui::egui::{Button, ComboBox, DragValue, Grid, TextEdit, Ui};

use crate::editor::document::edits::LEAST_SECONDS;

// What can be typed or dragged into a field. The far ends are beyond any scene, and only keep a value finite.
pub(super) const ANY: RangeInclusive<f64> = -1e12..=1e12;
pub(super) const NON_NEGATIVE: RangeInclusive<f64> = 0.0..=1e9;
pub(super) const POSITIVE: RangeInclusive<f64> = 1e-3..=1e9;
pub(super) const SHARES: RangeInclusive<f64> = 0.0..=1.0;
pub(super) const SEEDS: RangeInclusive<f64> = 0.0..=u32::MAX as f64;
const POINT_COUNTS: RangeInclusive<f64> = 1.0..=1e6;

// The same for the seconds of a sequence, which can last a million.
pub(super) const TIMES: RangeInclusive<f64> = -1e5..=1e5;
pub(super) const BLENDS: RangeInclusive<f64> = 0.0..=1e5;
pub(super) const DURATIONS: RangeInclusive<f64> = LEAST_SECONDS..=1e5;

/// A field of view, in degrees. A lens needs more than 0° and less than 180°.
pub(super) const FOV_RANGE: RangeInclusive<f64> = 1.0..=179.0;

/// How much a number changes for each point that it is dragged: one unit in 50 points.
pub(super) const NUMBER_DRAG_SPEED: f64 = 0.02;

/// The same for an angle, in degrees.
const ANGLE_DRAG_SPEED: f64 = 0.5;

/// How many decimals a field shows, at least and at most. More would widen a vector beyond its panel.
const DECIMALS: usize = 2;
const MOST_DECIMALS: usize = 3;

/// A list of points has rows for only this many, so that a large hull does not fill the panel.
const MAX_LISTED_POINTS: usize = 12;

// Sizes, in points.
const FORM_SPACING: [f32; 2] = [8.0, 3.0];
const COMPONENT_GAP: f32 = 3.0;
const TEXT_FIELD_WIDTH: f32 = 140.0;
const DROPDOWN_HEIGHT: f32 = 400.0;
pub(super) const NAME_FIELD_WIDTH: f32 = 80.0;

/// Two columns: names and values.
pub(super) fn form(ui: &mut Ui, id: &str, rows: impl FnOnce(&mut Ui)) {
    Grid::new(id).num_columns(2).spacing(FORM_SPACING).show(ui, rows);
}

/// Every row has a `tip`, which its name shows under the pointer.
pub(super) fn row(ui: &mut Ui, name: &str, tip: &str, value: impl FnOnce(&mut Ui)) {
    ui.label(name).on_hover_text(tip);
    ui.horizontal(value);
    ui.end_row();
}

pub(super) fn number_row<N: Numeric>(ui: &mut Ui, name: &str, tip: &str, value: &mut N, range: RangeInclusive<f64>) {
    row(ui, name, tip, |ui| number(ui, value, range));
}

pub(super) fn vector_row(ui: &mut Ui, name: &str, tip: &str, value: &mut Vec3) {
    row(ui, name, tip, |ui| vector(ui, value));
}

pub(super) fn text_row(ui: &mut Ui, name: &str, tip: &str, text: &mut String) {
    row(ui, name, tip, |ui| {
        ui.add(TextEdit::singleline(text).desired_width(TEXT_FIELD_WIDTH));
    });
}

/// A row whose value is there only while its box is ticked. Ticking the box sets it to `initial`.
pub(super) fn optional_row<T>(
    ui: &mut Ui,
    name: &str,
    tip: &str,
    value: &mut Option<T>,
    initial: T,
    edit: impl FnOnce(&mut Ui, &mut T),
) {
    let mut is_set = value.is_some();
    if ui.checkbox(&mut is_set, name).on_hover_text(tip).changed() {
        *value = is_set.then_some(initial);
    }

    ui.horizontal(|ui| {
        if let Some(value) = value {
            edit(ui, value);
        }
    });
    ui.end_row();
}

/// A row that is only a box to tick. Returns whether the user has changed it.
pub(super) fn check_row(ui: &mut Ui, name: &str, tip: &str, value: &mut bool) -> bool {
    let has_changed = ui.checkbox(value, name).on_hover_text(tip).changed();
    ui.end_row();
    has_changed
}

/// A row in which to type a name. Returns that when it is added.
pub(super) fn new_name_row(ui: &mut Ui, name: &str, tip: &str) -> Option<String> {
    // egui keeps the half-typed name between frames.
    let id = ui.id().with(name);
    let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();

    let mut added = None;
    row(ui, name, tip, |ui| {
        ui.add(TextEdit::singleline(&mut typed).hint_text("name").desired_width(NAME_FIELD_WIDTH));
        if ui.add_enabled(!typed.trim().is_empty(), Button::new("Add")).clicked() {
            added = Some(std::mem::take(&mut typed).trim().into());
        }
    });
    ui.data_mut(|data| data.insert_temp(id, typed));
    added
}

/// Returns whether it has been clicked.
pub(super) fn remove_button(ui: &mut Ui) -> bool {
    ui.small_button("✖").on_hover_text("Remove this").clicked()
}

/// A numbered form for each item, with a button that removes it.
pub(super) fn list<T>(ui: &mut Ui, title: &str, items: &mut Vec<T>, mut rows: impl FnMut(&mut Ui, &mut T)) {
    let mut removed = None;
    for (index, item) in items.iter_mut().enumerate() {
        ui.push_id((title, index), |ui| {
            ui.horizontal(|ui| {
                ui.weak(format!("{title} {index}"));
                removed = removed.or(remove_button(ui).then_some(index));
            });
            form(ui, title, |ui| rows(ui, item));
        });
    }
    if let Some(index) = removed {
        items.remove(index);
    }
}

/// A row for the number of points, and one for each of the first few.
pub(super) fn point_rows(ui: &mut Ui, points: &mut Vec<Vec3>) {
    let mut count = points.len();
    number_row(ui, "Points", "How many points it has", &mut count, POINT_COUNTS);
    points.resize(count, Vec3::ZERO);

    for point in points.iter_mut().take(MAX_LISTED_POINTS) {
        vector_row(ui, "At", "Where one of the points is", point);
    }
}

pub(super) fn number<N: Numeric>(ui: &mut Ui, value: &mut N, range: RangeInclusive<f64>) {
    let (least, most) = if N::INTEGRAL { (0, 0) } else { (DECIMALS, MOST_DECIMALS) };
    let field = DragValue::new(value).speed(NUMBER_DRAG_SPEED).min_decimals(least).max_decimals(most);
    // A half-typed number could shorten a list or a shot, and lose what was beyond it.
    ui.add(field.range(range).clamp_existing_to_range(false).update_while_editing(false));
}

/// Several numbers side by side.
pub(super) fn numbers<N: Numeric>(ui: &mut Ui, values: &mut [N], range: RangeInclusive<f64>) {
    for value in values {
        number(ui, value, range.clone());
    }
}

pub(super) fn vector(ui: &mut Ui, value: &mut Vec3) {
    ui.spacing_mut().item_spacing.x = COMPONENT_GAP;
    numbers(ui, value.as_mut(), ANY);
}

/// An angle that is kept in radians and shown in degrees. `range` is in degrees.
pub(super) fn angle(ui: &mut Ui, radians: &mut f32, range: RangeInclusive<f64>) {
    edit_angle(ui, radians, range);
}

/// Returns whether the user has changed it.
fn edit_angle(ui: &mut Ui, radians: &mut f32, range: RangeInclusive<f64>) -> bool {
    // Adding zero turns −0 into 0.
    let mut degrees = radians.to_degrees() + 0.0;
    let field = DragValue::new(&mut degrees).speed(ANGLE_DRAG_SPEED).max_decimals(DECIMALS).suffix("°");
    let has_changed = ui.add(field.range(range).clamp_existing_to_range(false)).changed();

    // The trip to degrees and back is not exact, and must not count as an edit.
    if has_changed {
        *radians = degrees.to_radians();
    }
    has_changed
}

/// A rotation as yaw, pitch and roll.
pub(super) fn euler_angles(ui: &mut Ui, rotation: &mut Quat) {
    ui.spacing_mut().item_spacing.x = COMPONENT_GAP;
    let (mut yaw, mut pitch, mut roll) = rotation.normalize().to_euler(EulerRot::YXZ);

    let mut has_changed = false;
    for angle in [&mut yaw, &mut pitch, &mut roll] {
        has_changed |= edit_angle(ui, angle, ANY);
    }
    if has_changed {
        *rotation = Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll);
    }
}

/// Picks one of an enum's variants. The present one keeps its fields.
pub(super) fn dropdown<T: Clone>(ui: &mut Ui, id: &str, value: &mut T, choices: &[(&str, T)]) {
    let present = choices.iter().position(|(_, choice)| discriminant(choice) == discriminant(value));
    let present_label = present.map(|index| &choices[index]).map_or("Set by the game", |(label, _)| label);

    ComboBox::from_id_salt(id).height(DROPDOWN_HEIGHT).selected_text(present_label).show_ui(ui, |ui| {
        for (index, (label, choice)) in choices.iter().enumerate() {
            let is_present = present == Some(index);
            if ui.selectable_label(is_present, *label).clicked() && !is_present {
                *value = choice.clone();
            }
        }
    });
}
