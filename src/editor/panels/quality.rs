//! Ways to see how good the path is, and the shapes compared.

use bevy_egui::egui::{self, Ui};

use super::super::analysis::MOST_KNOTS;
use super::super::edits;
use super::super::session::{Coloring, Session};
use super::widgets::{choose, form, row};

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(document) = session.current.map(|current| &mut session.documents[current]) else { return };
    let (preferences, analysis) = (&mut session.preferences, &mut session.analysis);
    form(ui, "quality", |ui| {
        let colorings = [
            ("Plain", Coloring::Plain),
            ("Speed", Coloring::Speed),
            ("Clearance", Coloring::Clearance),
            ("λ-residual", Coloring::Residual),
        ];
        row(ui, "Colour", |ui| choose(ui, "coloring", &mut preferences.coloring, &colorings));
        if preferences.coloring != Coloring::Plain {
            let (blue, red) = analysis.scale;
            row(ui, "", |ui| {
                _ = ui.weak(if analysis.values.is_empty() {
                    "Nothing to show.".into()
                } else {
                    format!("blue {blue:.2}, red {red:.2}")
                })
            });
        }
        row(ui, "Ghosts", |ui| {
            ui.add(egui::DragValue::new(&mut preferences.ghosts).range(0..=100).speed(0.2));
            ui.checkbox(&mut preferences.shows_comb, "Curvature comb");
        });
    });
    ui.collapsing("Compare shapes", |ui| {
        if document.path.knots.len() > MOST_KNOTS {
            ui.weak(format!("This needs {MOST_KNOTS} knots or fewer."));
        }
        let is_busy = ui.input(|input| input.pointer.any_down());
        egui::Grid::new("shapes").striped(true).spacing([6.0, 2.0]).min_col_width(20.0).show(ui, |ui| {
            ["Shape", "Elastic", "Bend"].into_iter().for_each(|heading| _ = ui.weak(heading));
            ui.end_row();
            for &(name, shape, fairness) in analysis.comparison(document, is_busy) {
                if ui.selectable_label(document.path.shape == shape, egui::RichText::new(name).small()).clicked() {
                    document.path.shape = shape;
                }
                for energy in [fairness.elastic_energy, fairness.bending] {
                    ui.label(if energy < 1e3 { format!("{energy:.2}") } else { format!("{energy:.0e}") });
                }
                ui.end_row();
            }
        });
        if ui.button("Project onto elastica").clicked() {
            edits::project_onto_elastica(&mut document.path);
        }
    });
}
