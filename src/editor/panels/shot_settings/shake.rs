//! How unsteady a shot is.

use std::ops::RangeInclusive;

use bevy::prelude::Vec3;
use bevy_egui::egui::Ui;

use crate::camerawork::{Shake, ShakeStyle};
use crate::editor::panels::widgets::{NON_NEGATIVE, POSITIVE, SEEDS, angle, dropdown, number_row, numbers, row};

/// A custom shake starts as a slow sway of a centimetre and about half a degree.
const STYLES: [(&str, ShakeStyle); 5] = [
    ("Steady", ShakeStyle::Steady),
    ("Handheld", ShakeStyle::Handheld),
    ("Running", ShakeStyle::Running),
    ("Vehicle", ShakeStyle::Vehicle),
    ("Custom", ShakeStyle::Custom { position: Vec3::splat(0.01), rotation: Vec3::splat(0.01), frequency: 1.0 }),
];

/// In degrees.
const SWAY_RANGE: RangeInclusive<f64> = 0.0..=90.0;

pub(super) fn rows(ui: &mut Ui, shake: &mut Shake) {
    row(ui, "Style", "What the camera is held by", |ui| dropdown(ui, "style", &mut shake.style, &STYLES));
    if let ShakeStyle::Custom { position, rotation, frequency } = &mut shake.style {
        row(ui, "Shift", "The greatest shift along each axis", |ui| numbers(ui, position.as_mut(), NON_NEGATIVE));
        row(ui, "Sway", "The greatest pitch, yaw and roll", |ui| {
            rotation.as_mut().iter_mut().for_each(|sway| angle(ui, sway, SWAY_RANGE));
        });
        number_row(ui, "Sways, Hz", "About how many times a second it sways", frequency, POSITIVE);
    }

    if shake.style != ShakeStyle::Steady {
        number_row(ui, "Strength", "A factor on the shake", &mut shake.strength, NON_NEGATIVE);
        number_row(ui, "Seed", "The same seed gives the same shake", &mut shake.seed, SEEDS);
    }
}
