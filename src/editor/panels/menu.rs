//! The menus, and the commands that are needed most.

use std::ops::RangeInclusive;

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{MenuBar, PopupCloseBehavior, Ui};

use super::actions::{action_button, action_buttons};
use super::widgets::{ANY, NON_NEGATIVE, angle, check_row, form, number_row, row};
use crate::editor::commands::action::Action;
use crate::editor::commands::dispatch::{is_available, perform};
use crate::editor::commands::remembering::ASPECT_RATIOS;
use crate::editor::session::dialog::FileOperation;
use crate::editor::session::layout::PanelLayout;
use crate::editor::session::state::Session;

const FILE_MENU: &[Action] = &[
    Action::NewPath,
    Action::NewSequence,
    Action::AskForFile(FileOperation::Open),
    Action::Save,
    Action::AskForFile(FileOperation::SaveAs),
    Action::AskForFile(FileOperation::Import),
    Action::AskForFile(FileOperation::Export),
];

/// A line parts each group from the next.
const EDIT_MENU: [&[Action]; 4] = [
    &[Action::Undo, Action::Redo],
    &[Action::Cut, Action::Copy, Action::Paste, Action::Duplicate, Action::SelectAll, Action::DeleteSelection],
    &[Action::InsertAtPlayhead, Action::DetourToKnots, Action::Reverse, Action::ToggleClosed, Action::Split],
    &[Action::RemovePath, Action::RemoveSequence],
];

const TOOLBAR: &[Action] = &[Action::Save, Action::KeyView, Action::LookThrough, Action::ToggleRecording];

/// The view's field of view, in degrees. The projection breaks down towards 0° and 180°.
const LENS_RANGE: RangeInclusive<f64> = 2.0..=150.0;

/// What turns can snap to, in degrees. A ring turns by half a turn at most.
const ANGLE_STEP_RANGE: RangeInclusive<f64> = 0.0..=180.0;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    MenuBar::new().ui(ui, |ui| {
        ui.menu_button("File", |ui| {
            if session.level.is_some() {
                action_button(ui, session, Action::AskForFile(FileOperation::OpenLevel));
                ui.separator();
            }
            action_buttons(ui, session, FILE_MENU);
        });
        ui.menu_button("Edit", |ui| {
            for group in EDIT_MENU {
                action_buttons(ui, session, group);
                ui.separator();
            }
            join_menu(ui, session);
        });
        form_menu(ui, "View", |ui| view_rows(ui, session));
        form_menu(ui, "Options", |ui| option_rows(ui, session));

        ui.separator();
        action_buttons(ui, session, TOOLBAR);

        ui.separator();
        if !session.view.is_flat {
            ui.label("Lens").on_hover_text("The view's vertical field of view, which Key view gives to its knot");
            angle(ui, &mut session.view.fov, LENS_RANGE);
        }
        ui.checkbox(&mut session.preferences.snaps, "Snap").on_hover_text("Holding Ctrl in a drag does the opposite");

        ui.separator();
        action_button(ui, session, Action::ToggleHelp);
    });
}

fn join_menu(ui: &mut Ui, session: &mut Session) {
    let joinable: Vec<usize> = session
        .live_documents()
        .map(|(index, _)| index)
        .filter(|&index| is_available(session, Action::Join(index)))
        .collect();

    ui.add_enabled_ui(!joinable.is_empty(), |ui| {
        ui.menu_button("Join with", |ui| {
            for other in joinable {
                if ui.button(&session.documents[other].name).clicked() {
                    perform(session, Action::Join(other));
                }
            }
        });
    });
}

/// A menu of settings, which stays open while they are changed.
fn form_menu(ui: &mut Ui, title: &str, rows: impl FnOnce(&mut Ui)) {
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new(title).config(stays_open).ui(ui, |ui| form(ui, title, rows));
}

fn view_rows(ui: &mut Ui, session: &mut Session) {
    let preferences = &mut session.preferences;
    check_row(ui, "Grid", "Draw a level grid", &mut preferences.shows_grid);
    let old_height = session.view.grid_height;
    number_row(ui, "Grid height", "The height of that grid", &mut session.view.grid_height, ANY);
    if session.view.grid_height != old_height {
        session.drops.clear();
    }
    check_row(
        ui,
        "Drop lines",
        "Draw a line from each knot to the obstacle below, or to the grid",
        &mut preferences.shows_drops,
    );

    check_row(ui, "Preview", "Show the camera's picture in a corner", &mut preferences.shows_preview);
    check_row(ui, "Guides", "Draw thirds, the framing's zones and the subjects over it", &mut preferences.shows_guides);
    let tip = "The picture's width over its height. 16:9 is 1.78";
    number_row(ui, "Aspect ratio", tip, &mut preferences.aspect_ratio, ASPECT_RATIOS);

    if ui.button("Reset the panels").on_hover_text("Dock every panel where it started").clicked() {
        preferences.layout = PanelLayout::default();
    }
}

fn option_rows(ui: &mut Ui, session: &mut Session) {
    let preferences = &mut session.preferences;
    let tip = "What positions snap to. Zero turns that off";
    number_row(ui, "Snap to a grid of", tip, &mut preferences.grid_step, NON_NEGATIVE);
    let tip = "What turns snap to. Zero turns that off";
    row(ui, "Snap to turns of", tip, |ui| angle(ui, &mut preferences.angle_step, ANGLE_STEP_RANGE));
    let tip = "How far off the scene a clicked knot is placed";
    number_row(ui, "Lift new knots by", tip, &mut preferences.lift, NON_NEGATIVE);
    let tip = "A knot that is dragged or placed keeps the path's clearance";
    check_row(ui, "Slide along obstacles", tip, &mut preferences.slides);

    if let Some(level) = &mut session.level {
        let tip = "Let paths be inside the level's closed pieces. In the game, that is Obstacle::into_shell";
        check_row(ui, "The level is hollow", tip, &mut level.is_hollow);
    }
}
