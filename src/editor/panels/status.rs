//! The solver's state, and the last command's news.

use bevy_egui::egui::{self, Ui};

use super::super::overlay::FAULT;
use super::super::session::{Selection, Session};

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| {
        let document = session.document();
        if let Some(error) = document.and_then(|document| document.error.clone()) {
            if ui.link(egui::RichText::new(error.to_string()).color(FAULT)).clicked() {
                session.selection = Selection::of_knots(error.knot());
                session.tidy();
                session.frame();
            }
        } else if let Some((document, solved)) =
            document.and_then(|document| Some((document, document.solved.as_ref()?)))
        {
            let report = solved.report();
            let state = match report.positions {
                _ if document.is_solving => "solving…".into(),
                0 => "closed form".into(),
                _ => format!(
                    "{} at iteration {}",
                    if report.converged { "converged" } else { "stopped short" },
                    report.iterations
                ),
            };
            let gap = solved.least_gap().map(|gap| format!(", least gap {gap:.2}")).unwrap_or_default();
            ui.label(format!(
                "{} knots, length {:.1}, {:.1} s{gap}; {state}",
                solved.knot_count(),
                solved.length(),
                solved.duration()
            ));
        }
        ui.separator();
        let (news, is_bad) = &session.status;
        ui.add(
            egui::Label::new(egui::RichText::new(news).color(if *is_bad { FAULT } else { ui.visuals().text_color() }))
                .truncate(),
        );
    });
}
