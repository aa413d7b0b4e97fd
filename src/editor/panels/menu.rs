//! The menus, and the commands that are needed most.

use bevy_egui::egui::{MenuBar, Ui};

use super::super::actions::Action::*;
use super::super::session::{Purpose, Session};
use super::widgets::{POSITIVE, button, degrees, form, number, row};

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    MenuBar::new().ui(ui, |ui| {
        ui.menu_button("File", |ui| {
            for action in
                [New, Ask(Purpose::Open), Save, Ask(Purpose::SaveAs), Ask(Purpose::Import), Ask(Purpose::Export)]
            {
                button(ui, session, action);
            }
        });
        ui.menu_button("Edit", |ui| {
            for action in [Undo, Redo, SelectAll, Delete, InsertAtPlayhead, Reverse, ToggleClosed, Split] {
                button(ui, session, action);
            }
            let others: Vec<(usize, String)> = session
                .listed()
                .filter(|other| session.can(Join(other.0)))
                .map(|(index, other)| (index, other.name.clone()))
                .collect();
            ui.add_enabled_ui(!others.is_empty(), |ui| {
                ui.menu_button("Join with", |ui| {
                    others
                        .into_iter()
                        .filter(|(_, name)| ui.button(name).clicked())
                        .for_each(|(other, _)| session.perform(Join(other)))
                });
            });
            button(ui, session, RemovePath);
        });
        let stays_open = bevy_egui::egui::containers::menu::MenuConfig::new()
            .close_behavior(bevy_egui::egui::PopupCloseBehavior::CloseOnClickOutside);
        bevy_egui::egui::containers::menu::MenuButton::new("Options").config(stays_open).ui(ui, |ui| {
            form(ui, "options", |ui| {
                let preferences = &mut session.preferences;
                row(ui, "Snap to a grid of", |ui| _ = number(ui, &mut preferences.grid, POSITIVE));
                row(ui, "Snap to turns of", |ui| _ = degrees(ui, &mut preferences.angle_step, 0.0..=180.0));
                row(ui, "Lift new knots by", |ui| _ = number(ui, &mut preferences.lift, POSITIVE));
            });
        });
        ui.separator();
        [KeyView, LookThrough, Record, Frame].into_iter().for_each(|action| button(ui, session, action));
        ui.separator();
        ui.label("Lens");
        degrees(ui, &mut session.view.fov, 2.0..=150.0);
        ui.checkbox(&mut session.preferences.snaps, "Snap");
        ui.checkbox(&mut session.preferences.shows_preview, "Preview");
        ui.separator();
        button(ui, session, Help);
    });
}
