//! What a shot keeps on the screen, and how.

use bevy_egui::egui::Ui;

use crate::camerawork::{Fit, Framing, Subject};
use crate::editor::panels::targets::{TargetChoices, target_rows};
use crate::editor::panels::widgets::{
    FOV_RANGE, NON_NEGATIVE, POSITIVE, SHARES, angle, dropdown, form, list, number, number_row, numbers, optional_row,
    row, vector_row,
};

// What settings start as: subjects that fill half the screen, a lag of a quarter of a second, and the usual zooms.
const FITS: [(&str, Fit); 3] = [("Free", Fit::Free), ("By zoom", Fit::Zoom(0.5)), ("By rail", Fit::Rail(0.5))];
const INITIAL_DECAY_RATE: f32 = 4.0;
const INITIAL_ZOOM_DEGREES: [f32; 2] = [10.0, 90.0];

pub(super) fn show(ui: &mut Ui, framing: &mut Framing, choices: &TargetChoices) {
    list(ui, "Subject", &mut framing.subjects, |ui, subject| subject_rows(ui, subject, choices));
    if ui.button("Add subject").on_hover_text("Or right-click the scene, and pick Frame this").clicked() {
        framing.subjects.push(Subject::new(choices.point));
    }

    if !framing.subjects.is_empty() {
        form(ui, "framing", |ui| {
            place_rows(ui, framing);
            size_rows(ui, framing);
        });
    }
}

fn subject_rows(ui: &mut Ui, subject: &mut Subject, choices: &TargetChoices) {
    target_rows(ui, &mut subject.target, choices);
    vector_row(ui, "Offset", "From the target's origin to what is framed, such as a head", &mut subject.offset);
    number_row(ui, "Radius", "The size of the ball that is kept in frame", &mut subject.radius, NON_NEGATIVE);
    number_row(ui, "Weight", "Its pull on the centre of the group", &mut subject.weight, NON_NEGATIVE);
}

fn place_rows(ui: &mut Ui, framing: &mut Framing) {
    for (name, tip, shares) in [
        ("Place", "Where the subjects are held, from 0, 0 at the screen's top left to 1, 1", &mut framing.screen),
        (
            "Dead zone",
            "The blue box, in shares of the screen. Within it the camera does not react",
            &mut framing.dead_zone,
        ),
        ("Hard limit", "The red box, in shares of the screen. The subjects never leave it", &mut framing.hard_limit),
    ] {
        row(ui, name, tip, |ui| numbers(ui, shares.as_mut(), SHARES));
    }

    let tip = "The camera lags: a gap shrinks by a factor of e this many times a second";
    optional_row(ui, "Damping", tip, &mut framing.decay_rate, INITIAL_DECAY_RATE, |ui, rate| {
        number(ui, rate, NON_NEGATIVE)
    });
    let tip = "It frames where the subjects will be in this many seconds";
    number_row(ui, "Look ahead", tip, &mut framing.look_ahead, NON_NEGATIVE);
}

fn size_rows(ui: &mut Ui, framing: &mut Framing) {
    let tip = "Hold the subjects at a size, by zooming or by moving along the path";
    row(ui, "Fit", tip, |ui| dropdown(ui, "fit", &mut framing.fit, &FITS));
    let (Fit::Zoom(size) | Fit::Rail(size)) = &mut framing.fit else { return };
    number_row(ui, "Fills", "The share of the screen that they fill", size, POSITIVE);

    let (tip, initial) = ("The least and the greatest field of view", INITIAL_ZOOM_DEGREES.map(f32::to_radians));
    optional_row(ui, "Zoom limits", tip, &mut framing.zoom_range, initial, |ui, limits| {
        limits.iter_mut().for_each(|limit| angle(ui, limit, FOV_RANGE));
    });
}
