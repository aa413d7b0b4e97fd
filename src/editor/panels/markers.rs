//! The current path's markers.

use bevy_egui::egui::{DragValue, TextEdit, Ui};

use super::actions::action_button;
use super::widgets::{NAME_FIELD_WIDTH, NUMBER_DRAG_SPEED, remove_button};
use crate::editor::commands::action::Action;
use crate::editor::session::state::Session;
use crate::path::{Marker, Place, SolvedPath};

/// The least that a path's length is taken to be, so that a lone point causes no division by zero.
const MIN_LENGTH: f64 = 1e-30;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(document) = session.document_mut() else { return };
    let last_knot = document.path.knots.len().saturating_sub(1);
    let solved = document.matching_solution().cloned();

    document.path.markers.retain_mut(|marker| {
        let is_removed = ui.horizontal(|ui| {
            marker_fields(ui, marker, last_knot, solved.as_ref());
            remove_button(ui)
        });
        !is_removed.inner
    });

    ui.horizontal(|ui| action_button(ui, session, Action::AddMarker));
}

fn marker_fields(ui: &mut Ui, marker: &mut Marker, last_knot: usize, solved: Option<&SolvedPath>) {
    ui.add(TextEdit::singleline(&mut marker.name).desired_width(NAME_FIELD_WIDTH))
        .on_hover_text("What the game is told");

    let (field, unit) = match &mut marker.at {
        Place::Time(time) => (DragValue::new(time), "s"),
        Place::Distance(distance) => (DragValue::new(distance), "m"),
        Place::Fraction(fraction) => (DragValue::new(fraction), "of 1"),
        Place::Knot(knot) => (DragValue::new(knot).range(0..=last_knot), "knot"),
    };
    ui.add(field.speed(NUMBER_DRAG_SPEED)).on_hover_text("Where on the path it is");

    if ui.small_button(unit).on_hover_text("Place it by time, distance, fraction or knot").clicked()
        && let Some(solved) = solved
    {
        marker.at = in_next_unit(marker.at, solved, last_knot);
    }
}

/// The same place, as nearly as it can be given in the next of the four units.
fn in_next_unit(place: Place, solved: &SolvedPath, last_knot: usize) -> Place {
    match place {
        Place::Time(_) => Place::Distance(solved.distance_at(place)),
        Place::Distance(_) => Place::Fraction(solved.distance_at(place) / solved.length().max(MIN_LENGTH)),
        Place::Fraction(_) => Place::Knot(nearest_knot(solved, last_knot, solved.time_at(place))),
        Place::Knot(_) => Place::Time(solved.time_at(place)),
    }
}

fn nearest_knot(solved: &SolvedPath, last_knot: usize, time: f64) -> usize {
    (0..=last_knot)
        .map(|knot| (knot, (solved.time_at(Place::Knot(knot)) - time).abs()))
        .min_by(|(_, a), (_, b)| a.total_cmp(b))
        .map_or(0, |(knot, _)| knot)
}
