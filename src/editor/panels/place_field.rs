//! The widget for a place on a path, in any of its four units.

use bevy_egui::egui::{DragValue, Ui};

use super::widgets::NUMBER_DRAG_SPEED;
use crate::path::{Place, SolvedPath};

/// The least that a path's length is taken to be, so that a lone point causes no division by zero.
const MIN_LENGTH: f64 = 1e-30;

/// A number, and a button that changes its unit.
pub(super) fn place(ui: &mut Ui, at: &mut Place, solved: Option<&SolvedPath>) {
    let last_knot = solved.map_or(usize::MAX, |solved| solved.knot_count() - 1);
    let (field, unit) = match at {
        Place::Time(time) => (DragValue::new(time), "s"),
        Place::Distance(distance) => (DragValue::new(distance), "m"),
        Place::Fraction(fraction) => (DragValue::new(fraction), "of 1"),
        Place::Knot(knot) => (DragValue::new(knot).range(0..=last_knot).clamp_existing_to_range(false), "knot"),
    };
    ui.add(field.speed(NUMBER_DRAG_SPEED)).on_hover_text("Where on the path it is");

    if ui.small_button(unit).on_hover_text("Place it by time, distance, fraction or knot").clicked()
        && let Some(solved) = solved
    {
        *at = in_next_unit(*at, solved);
    }
}

/// The same place, as nearly as it can be given in the next of the four units.
fn in_next_unit(place: Place, solved: &SolvedPath) -> Place {
    match place {
        Place::Time(_) => Place::Distance(solved.distance_at(place)),
        Place::Distance(_) => Place::Fraction(solved.distance_at(place) / solved.length().max(MIN_LENGTH)),
        Place::Fraction(_) => Place::Knot(nearest_knot(solved, solved.time_at(place))),
        Place::Knot(_) => Place::Time(solved.time_at(place)),
    }
}

fn nearest_knot(solved: &SolvedPath, time: f64) -> usize {
    (0..solved.knot_count())
        .map(|knot| (knot, (solved.time_at(Place::Knot(knot)) - time).abs()))
        .min_by(|(_, a), (_, b)| a.total_cmp(b))
        .map_or(0, |(knot, _)| knot)
}
