//! The current path's markers.

use bevy_egui::egui::{DragValue, TextEdit, Ui};

use super::super::actions::Action;
use super::super::session::Session;
use super::widgets::button;
use crate::path::Place;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(document) = session.document_mut() else { return };
    let (last, solved) = (document.path.knots.len().saturating_sub(1), document.matching().cloned());
    document.path.markers.retain_mut(|marker| {
        let row = ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(&mut marker.name).desired_width(80.0));
            let (value, unit) = match &mut marker.at {
                Place::Time(time) => (DragValue::new(time), "s"),
                Place::Distance(distance) => (DragValue::new(distance), "m"),
                Place::Fraction(fraction) => (DragValue::new(fraction), "of 1"),
                Place::Knot(knot) => (DragValue::new(knot).range(0..=last), "knot"),
            };
            ui.add(value.speed(0.02));
            if ui.small_button(unit).on_hover_text("Place it by time, distance, fraction or knot").clicked()
                && let Some(solved) = &solved
            {
                let (time, distance) = (solved.time_at(marker.at), solved.distance_at(marker.at));
                let apart = |&knot: &usize| (solved.time_at(Place::Knot(knot)) - time).abs().to_bits();
                marker.at = match marker.at {
                    Place::Time(_) => Place::Distance(distance),
                    Place::Distance(_) => Place::Fraction(distance / solved.length().max(1e-30)),
                    Place::Fraction(_) => Place::Knot((0..=last).min_by_key(apart).unwrap_or(0)),
                    Place::Knot(_) => Place::Time(time),
                };
            }
            !ui.small_button("✖").on_hover_text("Remove this marker").clicked()
        });
        row.inner
    });
    ui.horizontal(|ui| button(ui, session, Action::AddMarker));
}
