//! The settings of the game's extrusions, bent meshes and scatters along the current path.

use std::ops::RangeInclusive;

use bevy::prelude::*;
use bevy_egui::egui::{CollapsingHeader, Ui};

use super::place_field::place;
use super::widgets::{
    ANY, NON_NEGATIVE, POSITIVE, SEEDS, SHARES, angle, check_row, dropdown, form, list, number, number_row, numbers,
    optional_row, row,
};
use crate::editor::colors;
use crate::editor::document::generator::GeneratorSettings;
use crate::editor::document::saveable::Saveable;
use crate::editor::session::dialog::{Dialog, FileOperation};
use crate::editor::session::state::Session;
use crate::meshing::{Extrude, Guide, Profile, PropSpacing, Scatter};
use crate::path::{Place, SolvedPath};

// What settings start as.
const SPACINGS: [(&str, PropSpacing); 3] = [
    ("Count", PropSpacing::Count(10)),
    ("Distance", PropSpacing::Distance(2.0)),
    ("End to end", PropSpacing::EndToEnd(2.0)),
];
const WHOLE_PATH: [Place; 2] = [Place::Fraction(0.0), Place::Fraction(1.0)];
const INITIAL_TOLERANCE: f32 = 0.01;

/// More props than this, dragged by mistake, would hold up the game.
const COUNTS: RangeInclusive<f64> = 0.0..=10_000.0;

/// In degrees.
const JITTER_ANGLES: RangeInclusive<f64> = 0.0..=180.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let solved = session.solved().cloned();
    let distance = solved.as_ref().map_or(0.0, |solved| solved.distance_at(Place::Time(session.path_time())));
    let along = PathContext { solved: solved.as_ref(), playhead: Place::Distance(distance) };

    for (index, document) in session.generators.iter_mut().enumerate() {
        if document.is_removed || session.current != Some(document.path) {
            continue;
        }
        let title = format!("{}{}", document.name, if document.is_unsaved() { " *" } else { "" });
        CollapsingHeader::new(title).id_salt(index).show(ui, |ui| {
            if let Some(error) = &document.error {
                ui.colored_label(colors::ERROR, error.to_string());
            }
            show_settings(ui, &mut document.settings, along);

            let tip = "A game gives these settings in code, so this writes a function that sets them";
            if ui.button("Save as Rust…").on_hover_text(tip).clicked() {
                session.dialogs.push(Dialog::File(FileOperation::SaveCode(index)));
            }
        });
    }
}

/// What the rows need to know of the path.
#[derive(Clone, Copy)]
struct PathContext<'a> {
    solved: Option<&'a SolvedPath>,
    /// Where a new key goes.
    playhead: Place,
}

fn show_settings(ui: &mut Ui, settings: &mut GeneratorSettings, along: PathContext) {
    match settings {
        GeneratorSettings::Extrude(extrude) => {
            form(ui, "extrude", |ui| extrude_rows(ui, extrude));
            show_guide(ui, &mut extrude.guide, along);
        }
        GeneratorSettings::Bend(bend) => {
            let tip = "Lay copies of the mesh end to end, in place of stretching one";
            form(ui, "bend", |ui| _ = check_row(ui, "Repeats", tip, &mut bend.repeats));
            show_guide(ui, &mut bend.guide, along);
        }
        GeneratorSettings::Scatter(scatter) => form(ui, "scatter", |ui| {
            spacing_row(ui, &mut scatter.spacing);
            placement_rows(ui, &mut scatter.range, &mut scatter.offset, along);
            prop_rows(ui, scatter);
        }),
    }
}

fn extrude_rows(ui: &mut Ui, extrude: &mut Extrude) {
    size_row(ui, &mut extrude.profile);
    check_row(ui, "Caps", "Close the ends of a closed profile", &mut extrude.caps);
    let tip = "The distance in which its texture repeats. Without this the texture is square";
    optional_row(ui, "Texture", tip, &mut extrude.texture_length, 1.0, |ui, length| number(ui, length, POSITIVE));
}

/// Stretches the profile about the path. A flat one has no height to change.
fn size_row(ui: &mut Ui, profile: &mut Profile) {
    let positions = || profile.points.iter().map(|point| point.position);
    let [low, high] = [Vec2::min, Vec2::max].map(|pick| positions().reduce(pick).unwrap_or_default());
    let (old, mut size) = (high - low, high - low);

    row(ui, "Profile", "The width and the height of its cross-section", |ui| {
        size.as_mut().iter_mut().filter(|side| **side > 0.0).for_each(|side| number(ui, side, POSITIVE));
    });
    if size != old && old.is_finite() {
        let factor = Vec2::select(old.cmpgt(Vec2::ZERO), size / old, Vec2::ONE);
        profile.points.iter_mut().chain(profile.holes.iter_mut().flatten()).for_each(|point| point.position *= factor);
    }
}

fn placement_rows(ui: &mut Ui, range: &mut Option<[Place; 2]>, offset: &mut Vec2, along: PathContext) {
    let tip = "Where it starts, if it does not take the whole path";
    optional_row(ui, "Only from", tip, range, WHOLE_PATH, |ui, [from, _]| place(ui, from, along.solved));
    if let Some([_, to]) = range {
        row(ui, "To", "Where it ends", |ui| place(ui, to, along.solved));
    }
    row(ui, "Offset", "How far it is to the right of the path, and up", |ui| numbers(ui, offset.as_mut(), ANY));
}

fn show_guide(ui: &mut Ui, guide: &mut Guide, along: PathContext) {
    form(ui, "guide", |ui| {
        placement_rows(ui, &mut guide.range, &mut guide.offset, along);
        let tip = "How far its triangles may be from the true surface";
        optional_row(ui, "Tolerance", tip, &mut guide.tolerance, INITIAL_TOLERANCE, |ui, gap| {
            number(ui, gap, POSITIVE)
        });
    });

    list(ui, "Roll key", &mut guide.roll, |ui, (at, roll)| {
        row(ui, "At", "Where on the path the key is", |ui| place(ui, at, along.solved));
        row(ui, "Roll", "How far it banks to the right there", |ui| angle(ui, roll, ANY));
    });
    list(ui, "Scale key", &mut guide.scale, |ui, (at, scale)| {
        row(ui, "At", "Where on the path the key is", |ui| place(ui, at, along.solved));
        row(ui, "Scale", "Factors on its width and height there", |ui| numbers(ui, scale.as_mut(), NON_NEGATIVE));
    });
    ui.horizontal(|ui| {
        if ui.button("Key roll").on_hover_text("Add a key at the playhead").clicked() {
            guide.roll.push((along.playhead, 0.0));
        }
        if ui.button("Key scale").on_hover_text("Add a key at the playhead").clicked() {
            guide.scale.push((along.playhead, Vec2::ONE));
        }
    });
}

fn spacing_row(ui: &mut Ui, spacing: &mut PropSpacing) {
    row(ui, "Spacing", "So many props, one in each such distance, or pieces of this length", |ui| {
        dropdown(ui, "spacing", spacing, &SPACINGS);
        match spacing {
            PropSpacing::Count(count) => number(ui, count, COUNTS),
            PropSpacing::Distance(length) | PropSpacing::EndToEnd(length) => number(ui, length, POSITIVE),
        }
    });
}

fn prop_rows(ui: &mut Ui, scatter: &mut Scatter) {
    check_row(ui, "Upright", "Stand straight, in place of climbing and rolling with the path", &mut scatter.upright);
    row(ui, "Random shift", "The most that each is shifted at random", |ui| {
        numbers(ui, scatter.position_jitter.as_mut(), NON_NEGATIVE)
    });
    row(ui, "Random turn", "The most that each is turned at random", |ui| {
        scatter.rotation_jitter.as_mut().iter_mut().for_each(|turn| angle(ui, turn, JITTER_ANGLES));
    });
    number_row(
        ui,
        "Random size",
        "The greatest share by which each is larger or smaller",
        &mut scatter.scale_jitter,
        SHARES,
    );
    number_row(ui, "Seed", "The same seed gives the same choices", &mut scatter.seed, SEEDS);

    for (index, prop) in scatter.props.iter_mut().enumerate() {
        number_row(
            ui,
            &format!("Weight of prop {index}"),
            "How often it is chosen, beside the others",
            &mut prop.weight,
            NON_NEGATIVE,
        );
    }
}
