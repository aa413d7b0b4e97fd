//! The editor's layout, with one panel or section a file.
//!
//! | Where | Modules |
//! |---|---|
//! | Top, bottom | [`menu`], [`status`] |
//! | Between them | [`dock`], which places the panels |
//! | The viewport | [`view_bar`] above it, and [`notes`] over it |
//! | Outline, Timeline, Sequence | [`outline`], [`timeline`], [`sequence_settings`] |
//! | Extras | [`obstacles`], [`markers`], [`quality`] |
//! | Settings | [`knot_settings`], [`shot_settings`], [`actor_settings`], [`generators`], [`path_settings`] |
//! | Over the rest | [`help`], [`dialogs`] |
//! | Shared | [`widgets`] and [`place_field`] for values, [`targets`] for what is looked at, [`actions`] for buttons and shortcuts, and [`style`] |
//!
//! These use `document`, `session`, `commands` and `viewport`, and no panel uses another. Each has a function `show`,
//! which draws it and changes the session in place. The [`show`] here runs them, and then makes a step of history of
//! whatever they have changed, so a panel needs no code for undo. Sizes are in egui's points.

mod actions;
mod actor_settings;
mod dialogs;
mod dock;
mod generators;
mod help;
mod knot_settings;
mod markers;
mod menu;
mod notes;
mod obstacles;
mod outline;
mod path_settings;
mod place_field;
mod quality;
mod sequence_settings;
mod shot_settings;
mod status;
mod style;
mod targets;
mod timeline;
mod view_bar;
mod widgets;

use bevy_egui::egui::{CentralPanel, CollapsingHeader, Panel, RichText, ScrollArea, Ui};

use super::commands::files::open_any;
use super::document::path_document::PartOwner;
use super::session::layout::PanelKind;
use super::session::state::Session;
use super::viewport;
use super::viewport::scene::SceneAccess;

/// The gap below a section, in points.
const SECTION_GAP: f32 = 6.0;

/// What the libraries of widgets keep between frames.
#[derive(Default)]
pub(super) struct PanelState {
    dock: dock::Dock,
    chooser: dialogs::FileChooser,
}

/// Runs the whole user interface for one frame.
pub(super) fn show(ui: &mut Ui, session: &mut Session, state: &mut PanelState, scene: &mut SceneAccess) {
    let games_style = style::apply(ui);

    session.drop_stale_indices();
    if session.dialogs.is_empty() {
        if !is_typing(ui) {
            actions::run_shortcuts(ui, session);
        }
        for file in ui.input(|input| input.raw.dropped_files.clone()) {
            open_any(session, file.path());
        }
    }

    Panel::top("path editor menu").show(ui, |ui| menu::show(ui, session));
    Panel::bottom("path editor status").show(ui, |ui| status::show(ui, session));
    CentralPanel::no_frame().show(ui, |ui| {
        state.dock.show(ui, session, &mut |ui, session, kind| show_panel(ui, session, scene, kind));
    });
    help::show(ui.ctx(), session);
    dialogs::show(ui.ctx(), session, &mut state.chooser);

    // A drag, or a number being typed, is one step when it is over.
    if ui.input(|input| input.pointer.any_down()) || is_typing(ui) {
        session.settle();
    } else {
        session.commit();
        session.drop_stale_indices();
    }
    ui.ctx().set_global_style(games_style);
}

fn is_typing(ui: &Ui) -> bool {
    ui.ctx().egui_wants_keyboard_input()
}

fn show_panel(ui: &mut Ui, session: &mut Session, scene: &mut SceneAccess, kind: PanelKind) {
    session.drop_stale_indices();
    match kind {
        PanelKind::Viewport => {
            view_bar::show(ui, session);
            viewport::show(ui, session, scene, actions::action_buttons);
            notes::show(ui, session);
        }
        PanelKind::Timeline => timeline::show(ui, session),
        PanelKind::Outline => scrolling(ui, |ui| outline::show(ui, session)),
        PanelKind::Sequence => scrolling(ui, |ui| sequence_settings::show(ui, session)),
        PanelKind::Extras => scrolling(ui, |ui| {
            section(ui, session, "Obstacles", obstacles::show);
            section(ui, session, "Markers", markers::show);
            section(ui, session, "Quality", quality::show);
        }),
        PanelKind::Settings => scrolling(ui, |ui| show_settings(ui, session)),
    }
}

/// A shot comes before its knots, so that selecting one moves nothing.
fn show_settings(ui: &mut Ui, session: &mut Session) {
    match session.document().and_then(|document| document.owner()) {
        Some(PartOwner::Shot { .. }) => section(ui, session, "Shot", shot_settings::show),
        Some(PartOwner::Actor { .. }) => section(ui, session, "Actor", actor_settings::show),
        _ => (),
    }
    section(ui, session, "Knot", knot_settings::show);
    if session.generators.iter().any(|generator| session.current == Some(generator.path)) {
        section(ui, session, "Generated", generators::show);
    }
    section(ui, session, "Path", path_settings::show);
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::both().auto_shrink(false).show(ui, contents);
}

/// A part of a panel that folds away under its title.
fn section(ui: &mut Ui, session: &mut Session, title: &str, show: fn(&mut Ui, &mut Session)) {
    let header = CollapsingHeader::new(RichText::new(title).strong()).default_open(true);
    header.show_unindented(ui, |ui| show(ui, session));
    ui.add_space(SECTION_GAP);
    session.drop_stale_indices();
}
