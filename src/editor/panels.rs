//! The editor's layout, one panel a file.

mod dialogs;
mod help;
mod knot;
mod markers;
mod menu;
mod obstacles;
mod paths;
mod plots;
mod quality;
mod settings;
mod status;
mod timeline;
mod widgets;

use bevy_egui::egui::{self, CollapsingHeader, Key, Modifiers, Panel, ScrollArea, Ui};

use super::actions::Action;
use super::session::Session;
use super::viewport::{self, Scenery};

pub(super) fn show(ui: &mut Ui, session: &mut Session, scenery: &mut Scenery) {
    session.tidy();
    let is_typing = ui.ctx().egui_wants_keyboard_input();
    if !is_typing && session.dialogs.is_empty() {
        take_shortcuts(ui, session);
    }
    Panel::top("path editor menu").show(ui, |ui| menu::show(ui, session));
    Panel::bottom("path editor status").show(ui, |ui| status::show(ui, session));
    Panel::right("path editor settings").default_size(290.0).min_size(290.0).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            section(ui, "Knot", true, session, knot::show);
            section(ui, "Path", true, session, settings::show);
        });
    });
    Panel::left("path editor lists").default_size(230.0).min_size(230.0).show(ui, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            section(ui, "Paths", true, session, paths::show);
            section(ui, "Obstacles", true, session, obstacles::show);
            section(ui, "Markers", true, session, markers::show);
            section(ui, "Quality", true, session, quality::show);
        });
    });
    Panel::bottom("path editor timeline").exact_size(160.0).show(ui, |ui| {
        timeline::show(ui, session);
        plots::show(ui, session);
    });
    egui::CentralPanel::no_frame().show(ui, |ui| viewport::show(ui, session, scenery));
    help::show(ui.ctx(), session);
    dialogs::show(ui.ctx(), session);
    session.tidy();
    // A drag, or a number being typed, is one step when it is over.
    if !ui.input(|input| input.pointer.any_down()) && !ui.ctx().egui_wants_keyboard_input() {
        session.commit();
    }
}

fn section(ui: &mut Ui, title: &str, is_open: bool, session: &mut Session, show: fn(&mut Ui, &mut Session)) {
    CollapsingHeader::new(egui::RichText::new(title).strong())
        .default_open(is_open)
        .show_unindented(ui, |ui| show(ui, session));
    ui.add_space(6.0);
    session.tidy();
}

fn take_shortcuts(ui: &Ui, session: &mut Session) {
    let others = [(Modifiers::COMMAND, Key::Y, Action::Redo), (Modifiers::NONE, Key::Backspace, Action::Delete)];
    let keyed = Action::KEYED
        .into_iter()
        .filter_map(|action| action.shortcut().map(|keys| (keys.modifiers, keys.logical_key, action)));
    for (modifiers, key, action) in keyed.chain(others) {
        for _ in 0..ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) {
            session.perform(action);
        }
    }
}
