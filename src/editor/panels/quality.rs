//! Ways to see how good the path is, and the shapes compared.

use bevy_egui::egui::{DragValue, Grid, RichText, Ui};

use super::widgets::{check_row, dropdown, form, row};
use crate::editor::document::analysis::{Analysis, ColorScale, Coloring};
use crate::editor::document::edits::project_onto_elastica;
use crate::editor::document::shapes::{MAX_KNOTS_TO_COMPARE, RankedShape, ShapeComparison};
use crate::editor::session::preferences::Preferences;
use crate::editor::session::state::Session;
use crate::path::MotionPath;
use crate::spline::Shape;

const COLORINGS: [(&str, Coloring); 4] = [
    ("Plain", Coloring::Plain),
    ("Speed", Coloring::Speed),
    ("Clearance", Coloring::Clearance),
    ("λ-residual", Coloring::Residual),
];

/// More ghosts than this would hide the path.
const MAX_GHOSTS: usize = 100;

/// The ghosts that are added for each point that their number is dragged.
const GHOST_DRAG_SPEED: f64 = 0.2;

/// An energy from this up is written with an exponent, to fit its column.
const LARGE_ENERGY: f64 = 1e3;

// The table's sizes, in points.
const TABLE_SPACING: [f32; 2] = [6.0, 2.0];
const MIN_COLUMN_WIDTH: f32 = 20.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(current) = session.current else { return };
    let path = &mut session.documents[current].path;

    form(ui, "quality", |ui| display_rows(ui, &mut session.preferences, &session.analysis));
    ui.collapsing("Compare shapes", |ui| compare_shapes(ui, path, &mut session.shape_comparison));
}

fn display_rows(ui: &mut Ui, preferences: &mut Preferences, analysis: &Analysis) {
    row(ui, "Colour", "What the curve's colour shows", |ui| {
        dropdown(ui, "coloring", &mut preferences.coloring, &COLORINGS)
    });
    if preferences.coloring != Coloring::Plain {
        row(ui, "Scale", "The values at the two ends of the colours", |ui| {
            ui.weak(legend(analysis));
        });
    }

    row(ui, "Ghosts", "Draw the body this many times along the path, at even times", |ui| {
        ui.add(DragValue::new(&mut preferences.ghosts).range(0..=MAX_GHOSTS).speed(GHOST_DRAG_SPEED));
    });
    check_row(ui, "Comb", "Draw teeth outside each bend, in proportion to its curvature", &mut preferences.shows_comb);
}

fn legend(analysis: &Analysis) -> String {
    let ColorScale { blue, red } = analysis.scale;
    if analysis.values.is_empty() { "Nothing to show.".into() } else { format!("blue {blue:.2}, red {red:.2}") }
}

fn compare_shapes(ui: &mut Ui, path: &mut MotionPath, comparison: &mut ShapeComparison) {
    if path.knots.len() > MAX_KNOTS_TO_COMPARE {
        ui.weak(format!("This needs {MAX_KNOTS_TO_COMPARE} knots or fewer."));
    }

    let is_dragging = ui.input(|input| input.pointer.any_down());
    let ranking = comparison.ranking(path, is_dragging);
    let table = Grid::new("shapes").striped(true).spacing(TABLE_SPACING).min_col_width(MIN_COLUMN_WIDTH);
    table.show(ui, |ui| ranking_rows(ui, ranking, &mut path.shape));

    if ui.button("Project onto elastica").on_hover_text("Give each span the nearest shape of a bent rod").clicked() {
        project_onto_elastica(path);
    }
}

/// A click on a shape's name adopts it.
fn ranking_rows(ui: &mut Ui, ranking: &[RankedShape], shape: &mut Shape) {
    for heading in ["Shape", "Elastic", "Bend"] {
        ui.weak(heading);
    }
    ui.end_row();

    for ranked in ranking {
        if ui.selectable_label(*shape == ranked.shape, RichText::new(ranked.name).small()).clicked() {
            *shape = ranked.shape;
        }
        for energy in [ranked.fairness.elastic_energy, ranked.fairness.bending] {
            ui.label(if energy < LARGE_ENERGY { format!("{energy:.2}") } else { format!("{energy:.0e}") });
        }
        ui.end_row();
    }
}
