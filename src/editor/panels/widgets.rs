//! Small widgets that the panels share. None changes its value unless the user does.

use std::mem::discriminant;
use std::ops::RangeInclusive;

use bevy::prelude::*;
use bevy_egui::egui::{self, ComboBox, DragValue, Response, Ui};

use super::super::actions::Action;
use super::super::session::Session;

pub(super) const POSITIVE: RangeInclusive<f64> = 0.0..=1e9;
pub(super) const ANY: RangeInclusive<f64> = -1e12..=1e12;

/// Two columns: names and values.
pub(super) fn form(ui: &mut Ui, name: &str, rows: impl FnOnce(&mut Ui)) {
    egui::Grid::new(name).num_columns(2).spacing([6.0, 3.0]).show(ui, rows);
}

pub(super) fn row(ui: &mut Ui, name: &str, value: impl FnOnce(&mut Ui)) {
    ui.label(name);
    ui.horizontal(value);
    ui.end_row();
}

/// A row whose value is there only while its box is ticked.
pub(super) fn optional<T>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    fresh: T,
    edit: impl FnOnce(&mut Ui, &mut T),
) {
    let mut is_set = value.is_some();
    if ui.checkbox(&mut is_set, name).changed() {
        *value = is_set.then_some(fresh);
    }
    ui.horizontal(|ui| value.iter_mut().zip([edit]).for_each(|(value, edit)| edit(ui, value)));
    ui.end_row();
}

pub(super) fn number<N: egui::emath::Numeric>(ui: &mut Ui, value: &mut N, range: RangeInclusive<f64>) -> Response {
    ui.add(DragValue::new(value).speed(0.02).range(range).clamp_existing_to_range(false).min_decimals(if N::INTEGRAL {
        0
    } else {
        2
    }))
}

pub(super) fn vector(ui: &mut Ui, value: &mut Vec3) {
    ui.spacing_mut().item_spacing.x = 3.0;
    value.as_mut().iter_mut().for_each(|part| _ = number(ui, part, ANY));
}

pub(super) fn degrees(ui: &mut Ui, radians: &mut f32, range: RangeInclusive<f64>) -> bool {
    let mut degrees = radians.to_degrees() + 0.0;
    let has_changed = ui
        .add(
            DragValue::new(&mut degrees)
                .speed(0.5)
                .range(range)
                .clamp_existing_to_range(false)
                .max_decimals(2)
                .suffix("°"),
        )
        .changed();
    if has_changed {
        *radians = degrees.to_radians();
    }
    has_changed
}

/// As yaw, pitch and roll.
pub(super) fn rotation(ui: &mut Ui, value: &mut Quat) {
    ui.spacing_mut().item_spacing.x = 3.0;
    let mut angles: [f32; 3] = value.normalize().to_euler(EulerRot::YXZ).into();
    if angles.each_mut().map(|angle| degrees(ui, angle, ANY)).contains(&true) {
        *value = Quat::from_euler(EulerRot::YXZ, angles[0], angles[1], angles[2]);
    }
}

/// Picks one of an enum's variants. The present one keeps its fields.
pub(super) fn choose<T: Clone>(ui: &mut Ui, name: &str, value: &mut T, choices: &[(&str, T)]) {
    let present = choices.iter().position(|choice| discriminant(&choice.1) == discriminant(value));
    let menu = ComboBox::from_id_salt(name)
        .height(400.0)
        .selected_text(present.map_or("Set by the game", |present| choices[present].0));
    menu.show_ui(ui, |ui| {
        for (index, (label, choice)) in choices.iter().enumerate() {
            if ui.selectable_label(present == Some(index), *label).clicked() && present != Some(index) {
                *value = choice.clone();
            }
        }
    });
}

pub(super) fn button(ui: &mut Ui, session: &mut Session, action: Action) {
    let keys = action.shortcut().map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
    let is_in_menu = ui.layout().is_vertical();
    let button = egui::Button::new(action.label());
    let response = ui.add_enabled(session.can(action), if is_in_menu { button.shortcut_text(&keys) } else { button });
    if if is_in_menu || keys.is_empty() { response } else { response.on_hover_text(keys) }.clicked() {
        session.perform(action);
    }
}
