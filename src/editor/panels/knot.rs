//! Every setting of the selected knot.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::super::edits;
use super::super::overlay::FAULT;
use super::super::session::Session;
use super::widgets::{ANY, POSITIVE, choose, degrees, form, number, optional, rotation, row, vector};
use crate::path::{HandleMode, Knot, Place};

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let (count, focus, fov) = (session.selection.knots.len(), session.view.focus(), session.view.fov);
    let Some((index, document)) = session.selection.only_knot().zip(session.document_mut()) else {
        ui.weak(if count == 0 {
            "Click a knot, or drag a box round several.".into()
        } else {
            format!("{count} knots are selected.")
        });
        return;
    };
    if let Some(error) = document.error.as_ref().filter(|error| error.knot() == Some(index)) {
        ui.colored_label(FAULT, error.to_string());
    }
    // A box that is ticked starts from what the path does now, so that nothing jumps.
    let solved = document.matching();
    let now = solved.map(|solved| solved.sample_at_time(solved.time_at(Place::Knot(index))));
    let [behind, ahead] =
        solved.map_or([Vec3::NEG_X, Vec3::X], |solved| edits::handles_of(&document.path, solved, index));
    let (target, knot) = (document.space.inverse().transform_point3(focus), &mut document.path.knots[index]);
    form(ui, "knot", |ui| {
        row(ui, &format!("Knot {index} at"), |ui| vector(ui, &mut knot.position));
        optional(ui, "Rotation", &mut knot.rotation, now.map(|now| now.pose.rotation).unwrap_or_default(), rotation);
        optional(ui, "Time", &mut knot.time, now.map_or(0.0, |now| now.time), |ui, time| _ = number(ui, time, ANY));
        optional(ui, "Direction", &mut knot.direction, now.map_or(Vec3::X, |now| *now.tangent), vector);
        optional(ui, "Field of view", &mut knot.fov, fov, |ui, fov| _ = degrees(ui, fov, 1.0..=179.0));
        optional(ui, "Look at", &mut knot.look_at, target, vector);
        optional(ui, "Roll", &mut knot.roll, 0.0, |ui, roll| _ = degrees(ui, roll, ANY));
        row(ui, "Hold", |ui| _ = number(ui, &mut knot.hold, POSITIVE));
    });
    ui.collapsing("Handles, rates and values", |ui| {
        form(ui, "knot extras", |ui| {
            optional(ui, "Handle in", &mut knot.handle_in, behind, vector);
            optional(ui, "Handle out", &mut knot.handle_out, ahead, vector);
            let modes =
                [("Aligned", HandleMode::Aligned), ("Mirrored", HandleMode::Mirrored), ("Broken", HandleMode::Broken)];
            row(ui, "Handles are", |ui| choose(ui, "handle mode", &mut knot.handle_mode, &modes));
            optional(ui, "Velocity", &mut knot.velocity, now.map(|now| now.velocity).unwrap_or_default(), vector);
            optional(
                ui,
                "Spin",
                &mut knot.angular_velocity,
                now.map(|now| now.angular_velocity).unwrap_or_default(),
                vector,
            );
            optional(ui, "Scale", &mut knot.scale, Vec3::ONE, vector);
            row(ui, "Smoothing", |ui| _ = ui.checkbox(&mut knot.pinned, "Pinned"));
            channels(ui, knot);
        });
    });
}

fn channels(ui: &mut Ui, knot: &mut Knot) {
    knot.channels.retain(|name, value| {
        let mut kept = Some(*value);
        optional(ui, name, &mut kept, 0.0, |ui, value| _ = number(ui, value, ANY));
        kept.map(|kept| *value = kept).is_some()
    });
    let id = ui.id().with("new channel");
    let mut name: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    row(ui, "Channel", |ui| {
        ui.add(egui::TextEdit::singleline(&mut name).hint_text("name").desired_width(80.0));
        if ui.add_enabled(!name.trim().is_empty(), egui::Button::new("Add")).clicked() {
            knot.channels.entry(std::mem::take(&mut name).trim().into()).or_default();
        }
    });
    ui.data_mut(|data| data.insert_temp(id, name));
}
