//! A question over a row of answers.

use bevy_egui::egui::{Key, Ui};

/// The gap between the question and the answers, in points.
const GAP: f32 = 8.0;

/// Whether a dialog is to be shown again in the next frame.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DialogState {
    Open,
    Closed,
}

/// Shows a button for each answer, and returns the value of the one that is clicked.
pub(super) fn ask<T: Copy>(ui: &mut Ui, question: &str, answers: &[(&str, T)]) -> Option<T> {
    ui.label(question);
    ui.add_space(GAP);

    let mut clicked = None;
    ui.horizontal(|ui| {
        for &(label, answer) in answers {
            if ui.button(label).clicked() {
                clicked = Some(answer);
            }
        }
    });
    clicked
}

/// Shows a failure until it is acknowledged.
pub(super) fn tell(ui: &mut Ui, reason: &str) -> DialogState {
    let is_dismissed = ui.input(|input| input.key_pressed(Key::Escape));
    if ask(ui, reason, &[("OK", ())]).is_some() || is_dismissed { DialogState::Closed } else { DialogState::Open }
}
