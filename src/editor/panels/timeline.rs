//! Everything that happens in time, on one axis that can be zoomed and panned.
//!
//! | Module | Job |
//! |---|---|
//! | [`axis`] | The mapping between times and the screen, and how the mouse changes it |
//! | [`strip`] | One row on that axis, and grips that drag along it |
//! | [`ruler`] | The ticks and their numbers |
//! | [`lanes`] | The rows of a path: knots, cuts and markers |
//! | [`tracks`] | The rows of a sequence: shots, blends, actors, cues and impulses |
//! | [`graph`] | A row that has a scale of values |
//! | [`keyed_curves`] | The graphs of keyed values, whose keys can be dragged |
//! | [`plots`] | The graphs of speed, curvature and turn rate |

mod axis;
mod graph;
mod keyed_curves;
mod lanes;
mod plots;
mod ruler;
mod strip;
mod tracks;

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::scroll_area::ScrollBarVisibility;
use bevy_egui::egui::{Button, Color32, PopupCloseBehavior, ScrollArea, Stroke, Ui};

use super::actions::action_buttons;
use crate::editor::commands::action::Action;
use crate::editor::session::state::Session;
use axis::TimeAxis;

// Sizes, in points.
const PLAY_BUTTON_SIZE: [f32; 2] = [56.0, 18.0];
const ROW_GAP: f32 = 1.0;
const LEAST_GRAPH_HEIGHT: f32 = 46.0;

const PLAYHEAD: Stroke = Stroke { width: 1.5, color: Color32::WHITE };

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    ui.horizontal(|ui| show_transport(ui, session));
    let Some(range) = session.playing_range() else { return };

    let area = ui.available_rect_before_wrap();
    let axis = TimeAxis::new(ui, area, range, &mut session.shown_times);
    ui.spacing_mut().item_spacing.y = ROW_GAP;
    ruler::show(ui, axis, session);

    let rows = ScrollArea::vertical().auto_shrink(false).scroll_bar_visibility(ScrollBarVisibility::AlwaysVisible);
    rows.show(ui, |ui| {
        let top = ui.cursor().top();
        let room = ui.available_height();
        tracks::show(ui, axis, session);
        lanes::show(ui, axis, session);
        show_graphs(ui, axis, session, room - (ui.cursor().top() - top));
    });

    ui.painter_at(axis.part_of(area)).vline(axis.x_of(session.playhead), area.y_range(), PLAYHEAD);
}

fn show_transport(ui: &mut Ui, session: &mut Session) {
    let play = Button::new(if session.is_playing { "Pause" } else { "Play" });
    if ui.add_sized(PLAY_BUTTON_SIZE, play).on_hover_text("Start or stop the playhead (Space)").clicked() {
        session.is_playing = !session.is_playing;
    }

    let tip = "Show all of it. The wheel zooms, and a right-drag pans";
    if ui
        .add_enabled(session.shown_times.is_some(), Button::new("Fit"))
        .on_hover_text(tip)
        .on_disabled_hover_text(tip)
        .clicked()
    {
        session.shown_times = None;
    }
    curves_menu(ui, session);

    if session.sequence().is_some() {
        ui.separator();
        action_buttons(ui, session, &[Action::AddCue, Action::AddImpulse]);
    }
}

fn curves_menu(ui: &mut Ui, session: &mut Session) {
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new("Curves").config(stays_open).ui(ui, |ui| {
        let keyed = keyed_curves::of(session).into_iter().map(|curve| curve.name());
        for name in plots::QUANTITIES.iter().map(|quantity| quantity.name.to_owned()).chain(keyed) {
            let hidden = &mut session.preferences.hidden_curves;
            let mut is_shown = !hidden.contains(&name);
            if ui.checkbox(&mut is_shown, &name).changed() && !hidden.remove(&name) {
                hidden.insert(name);
            }
        }
        ui.weak("Key a field of view, a roll, a scale or a channel on a knot, and it has a curve here.");
    });
}

/// They share the `room` that is left, and scroll if that is too little.
fn show_graphs(ui: &mut Ui, axis: TimeAxis, session: &mut Session, room: f32) {
    let hidden = &session.preferences.hidden_curves;
    let keyed: Vec<_> = keyed_curves::of(session).into_iter().filter(|curve| !hidden.contains(&curve.name())).collect();
    let measured: Vec<_> = plots::QUANTITIES.iter().filter(|quantity| !hidden.contains(quantity.name)).collect();
    let height = (room / (keyed.len() + measured.len()).max(1) as f32 - ROW_GAP).max(LEAST_GRAPH_HEIGHT);

    for curve in keyed {
        keyed_curves::show(ui, axis, session, &curve, height);
    }
    for quantity in measured {
        plots::show(ui, axis, session, quantity, height);
    }
}
