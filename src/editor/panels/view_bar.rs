//! The row above the viewport: from where it looks, and what it cuts away.

use bevy_egui::egui::Ui;

use super::actions::{action_button, action_switch};
use super::widgets::{ANY, number};
use crate::editor::commands::action::Action;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::ViewSide;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| {
        let fills_view = session.preferences.preview_fills_view;
        if !session.view.is_flat {
            for side in [None, Some(ViewSide::Top), Some(ViewSide::Front), Some(ViewSide::Right)] {
                action_switch(ui, session, Action::LookFrom(side), !fills_view && session.view.side == side);
            }
        }
        action_switch(ui, session, Action::ToggleFullPreview, fills_view);

        ui.separator();
        action_button(ui, session, Action::FrameSelection);
        if !session.view.is_flat {
            action_switch(ui, session, Action::ToggleSection, session.view.section.is_some());
        }
        let is_from_beside = matches!(session.view.side, Some(ViewSide::Front | ViewSide::Right));
        if is_from_beside && session.view.section.is_some() {
            ui.label("through the focus").on_hover_text("Select a knot and pick this view again, to cut through that");
        } else if let Some(height) = &mut session.view.section {
            ui.label("at height").on_hover_text("What is above this is cut away. Drag the number");
            number(ui, height, ANY);
        }
    });
}
