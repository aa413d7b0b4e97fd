//! Every setting of the current actor, but for its path.

use bevy_egui::egui::Ui;

use super::widgets::{DURATIONS, TIMES, dropdown, form, number, number_row, optional_row, row, text_row};
use crate::camerawork::{ActorFacing, Target};
use crate::editor::document::path_document::PartOwner;
use crate::editor::session::state::Session;

const FACINGS: [(&str, ActorFacing); 3] =
    [("Heading", ActorFacing::Heading), ("Path", ActorFacing::Path), ("Unchanged", ActorFacing::Unchanged)];

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(PartOwner::Actor { sequence, actor }) = session.document().and_then(|document| document.owner()) else {
        return;
    };
    let own_duration = session.solved().map_or(0.0, |solved| solved.duration()).max(*DURATIONS.start());
    let Some(actor) = session.sequences[sequence].sequence.actors.get_mut(actor) else { return };

    form(ui, "actor", |ui| {
        if let Target::Name(name) = &mut actor.target {
            text_row(ui, "Name", "The Name of the game's entity that is moved", name);
        }
        number_row(ui, "Starts at, s", "When it sets off, on the sequence's clock", &mut actor.start, TIMES);

        let tip = "The seconds that its path is stretched to. Without this it takes the path's own";
        optional_row(ui, "Lasts, s", tip, &mut actor.duration, own_duration, |ui, seconds| {
            number(ui, seconds, DURATIONS)
        });

        let tip = "How it is turned if its knots do not say: as a walker, as an aeroplane, or not at all";
        row(ui, "Facing", tip, |ui| dropdown(ui, "facing", &mut actor.facing, &FACINGS));
    });
}
