//! The solver's state, and the last command's message.

use bevy_egui::egui::{Label, RichText, Ui};

use crate::editor::colors;
use crate::editor::session::state::Session;
use crate::path::SolvedPath;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| {
        if let Some(document) = session.document()
            && let Some(solved) = document.solved.as_ref().filter(|_| document.error.is_none())
        {
            ui.label(summary(solved, document.is_solving));
            ui.separator();
        }

        let status = &session.status;
        let color = if status.is_error { colors::ERROR } else { ui.visuals().text_color() };
        ui.add(Label::new(RichText::new(&status.text).color(color)).truncate());
    });
}

fn summary(solved: &SolvedPath, is_solving: bool) -> String {
    let knots = if solved.knot_count() == 1 { "1 knot".into() } else { format!("{} knots", solved.knot_count()) };
    let length = solved.length();
    let gap = solved.least_gap().map(|gap| format!(", least gap {gap:.2}")).unwrap_or_default();
    format!("{knots}, length {length:.1}{gap}{}", solver_state(solved, is_solving))
}

/// There is nothing to say of a solve that has gone well.
fn solver_state(solved: &SolvedPath, is_solving: bool) -> &'static str {
    let report = solved.report();
    if is_solving {
        "; solving…"
    } else if report.positions > 0 && !report.converged {
        "; the solver stopped short of the least energy"
    } else {
        ""
    }
}
