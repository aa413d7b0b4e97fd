//! The widgets for what a sequence names: subjects, things in focus, and actors.

use bevy::prelude::Vec3;
use bevy_egui::egui::{TextEdit, Ui};

use super::widgets::{NAME_FIELD_WIDTH, dropdown, row, vector_row};
use crate::camerawork::{Sequence, Target};

/// What a target can be set to.
pub(super) struct TargetChoices {
    /// The sequence's actors and stand-ins.
    names: Vec<String>,
    /// Where a new point goes, in the sequence's space.
    pub point: Vec3,
}

impl TargetChoices {
    pub fn new(sequence: &Sequence, point: Vec3) -> Self {
        let actors = sequence.actors.iter().filter_map(|actor| match &actor.target {
            Target::Name(name) => Some(name),
            _ => None,
        });
        let mut names: Vec<String> = actors.chain(sequence.stand_ins.keys()).cloned().collect();
        names.sort();
        names.dedup();
        Self { names, point }
    }
}

pub(super) fn target_rows(ui: &mut Ui, target: &mut Target, choices: &TargetChoices) {
    let name = Target::Name(choices.names.first().cloned().unwrap_or("Player".into()));
    let kinds = [("Point", Target::Point(choices.point)), ("Name", name)];
    row(ui, "Target", "A fixed point, or the game's entity that has a name", |ui| dropdown(ui, "kind", target, &kinds));

    match target {
        Target::Point(point) => vector_row(ui, "At", "Where it is. It can be dragged in the viewport", point),
        Target::Name(name) => row(ui, "Name", "The Name of the entity in the game", |ui| name_field(ui, name, choices)),
        Target::Entity(_) => (),
    }
}

fn name_field(ui: &mut Ui, name: &mut String, choices: &TargetChoices) {
    ui.add(TextEdit::singleline(name).desired_width(NAME_FIELD_WIDTH));
    if !choices.names.is_empty() {
        ui.menu_button("Pick", |ui| {
            for known in &choices.names {
                if ui.button(known).clicked() {
                    name.clone_from(known);
                }
            }
        });
    }
}
