//! Every setting of the current shot, but for its path. Its [`framing`], [`lens`] and [`shake`] each have a file.

mod framing;
mod lens;
mod shake;

use bevy_egui::egui::Ui;

use super::targets::TargetChoices;
use super::widgets::{DURATIONS, POSITIVE, form, number_row, text_row};
use crate::camerawork::Shot;
use crate::editor::commands::shots::fit_to_new_duration;
use crate::editor::session::state::Session;

/// A new subject is this far ahead of the camera, in world units: across a small room.
const NEW_SUBJECT_DISTANCE: f32 = 4.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some((index, document)) = session.current_shot().zip(session.document()) else { return };
    let ahead =
        document.pose_at(session.path_time()).map(|pose| pose * (bevy::math::Vec3::NEG_Z * NEW_SUBJECT_DISTANCE));
    let point = document.point_to_local(ahead.unwrap_or(session.view.focus()));
    let length = document.solved.as_ref().map_or(0.0, |solved| solved.length());
    let (playhead, game_fov, is_flat) = (session.playhead, session.game_fov(), session.view.is_flat);

    let Some(document) = session.sequence_mut() else { return };
    let (choices, time) = (TargetChoices::new(&document.sequence, point), playhead - document.start_of(index));
    let Some(shot) = document.sequence.shots.get_mut(index) else { return };

    let old_times = [shot.duration, shot.blend].map(f64::to_bits);
    form(ui, "shot", |ui| main_rows(ui, shot, length, is_flat));
    ui.collapsing("Framing", |ui| framing::show(ui, &mut shot.framing, &choices));
    ui.collapsing("Lens and focus", |ui| {
        lens::show(ui, &mut shot.lens, &choices, time.min(shot.duration).max(0.0), game_fov)
    });
    ui.collapsing("Shake", |ui| form(ui, "shake", |ui| shake::rows(ui, &mut shot.shake)));

    let new_times = [shot.duration, shot.blend].map(f64::to_bits);
    if new_times != old_times {
        fit_to_new_duration(session, Some(index).filter(|_| new_times[0] != old_times[0]));
    }
}

/// `length` is that of its path.
fn main_rows(ui: &mut Ui, shot: &mut Shot, length: f64, is_flat: bool) {
    text_row(ui, "Name", "What the game's events call it", &mut shot.name);
    number_row(ui, "Lasts, s", "Its path's clock is stretched to this", &mut shot.duration, DURATIONS);

    let old_speed = length / shot.duration;
    if old_speed > 0.0 && old_speed.is_finite() {
        let mut speed = old_speed;
        number_row(
            ui,
            if is_flat { "Speed, px/s" } else { "Speed, m/s" },
            "The camera's mean speed. Setting it changes how long the shot lasts",
            &mut speed,
            POSITIVE,
        );
        if speed != old_speed {
            shot.duration = (length / speed).clamp(*DURATIONS.start(), *DURATIONS.end());
        }
    }

    let tip = "The seconds in which the camera flies over from the shot before, or from gameplay. Zero is a cut";
    number_row(ui, "Blend in, s", tip, &mut shot.blend, 0.0..=shot.duration.max(0.0));
}
