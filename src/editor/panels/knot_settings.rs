//! Every setting of the selected knot.

use std::ops::RangeInclusive;

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use super::widgets::{
    ANY, FOV_RANGE, NON_NEGATIVE, angle, check_row, dropdown, euler_angles, form, new_name_row, number, number_row,
    optional_row, row, vector, vector_row,
};
use crate::editor::document::edits::{KnotHandles, departure_before, handles_of, set_cut, set_rotation};
use crate::editor::document::path_document::PathDocument;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;
use crate::path::{HandleMode, Knot, MotionPath, Place, Spin};

const HANDLE_MODES: [(&str, HandleMode); 3] =
    [("Aligned", HandleMode::Aligned), ("Mirrored", HandleMode::Mirrored), ("Broken", HandleMode::Broken)];

const SPIN_COUNTS: RangeInclusive<f64> = -(Spin::MAX_TURNS as f64)..=Spin::MAX_TURNS as f64;

/// The ways to turn to a rotation key, without their settings.
#[derive(Clone, Copy, PartialEq)]
enum SpinChoice {
    Shortest,
    LongWay,
    Turns,
}

const SPIN_CHOICES: [(&str, SpinChoice); 3] =
    [("Shortest", SpinChoice::Shortest), ("Long way", SpinChoice::LongWay), ("Extra turns", SpinChoice::Turns)];

/// What each optional setting starts as when its box is ticked: what the path does already, so that nothing jumps.
struct InitialKnotValues {
    rotation: Quat,
    time: f64,
    direction: Vec3,
    velocity: Vec3,
    angular_velocity: Vec3,
    handles: KnotHandles,
    fov: f32,
    look_at: Vec3,
}

impl InitialKnotValues {
    fn new(document: &PathDocument, index: usize, view: &Viewpoint) -> Self {
        let solved = document.matching_solution();
        let sample = solved.map(|solved| solved.sample_at_time(solved.time_at(Place::Knot(index))));
        let unit_handles = KnotHandles { behind: Vec3::NEG_X, ahead: Vec3::X };

        Self {
            rotation: sample.map_or(Quat::IDENTITY, |sample| sample.pose.rotation),
            time: sample.map_or(0.0, |sample| sample.time),
            direction: sample.map_or(Vec3::X, |sample| *sample.tangent),
            velocity: sample.map_or(Vec3::ZERO, |sample| sample.velocity),
            angular_velocity: sample.map_or(Vec3::ZERO, |sample| sample.angular_velocity),
            handles: solved.map_or(unit_handles, |solved| handles_of(&document.path, solved, index)),
            fov: view.fov,
            look_at: document.point_to_local(view.focus()),
        }
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some((index, current)) = session.selection.only_knot().zip(session.current) else {
        match session.selection.knots.len() {
            0 => ui.weak("Click a knot, or drag a box round several."),
            count => ui.weak(format!("{count} knots are selected.")),
        };
        return;
    };

    let document = &mut session.documents[current];
    let initial = InitialKnotValues::new(document, index, &session.view);
    let path = &mut *document.path;
    form(ui, "knot", |ui| {
        vector_row(
            ui,
            &format!("Knot {index} at"),
            "Where it is, in the path's own space",
            &mut path.knots[index].position,
        );
        rotation_rows(ui, path, index, &initial);
        time_rows(ui, path, index, &initial);
        main_rows(ui, &mut path.knots[index], &initial);
    });
    ui.collapsing("Handles, rates and values", |ui| {
        form(ui, "knot extras", |ui| extra_rows(ui, &mut path.knots[index], &initial));
    });
}

fn rotation_rows(ui: &mut Ui, path: &mut MotionPath, index: usize, initial: &InitialKnotValues) {
    let mut rotation = path.knots[index].rotation;
    optional_row(
        ui,
        "Rotation",
        "Turn the camera or body this way here: yaw, pitch and roll. Knots without a rotation leave it free",
        &mut rotation,
        initial.rotation,
        euler_angles,
    );
    set_rotation(path, index, rotation);

    let knot = &mut path.knots[index];
    if knot.rotation.is_some() || knot.spin.is_some() {
        spin_rows(ui, &mut knot.spin, path.up);
    }
}

/// Extra turns start as one about `up`.
fn spin_rows(ui: &mut Ui, spin: &mut Option<Spin>, up: Vec3) {
    let present = match spin {
        None => SpinChoice::Shortest,
        Some(Spin::LongWay) => SpinChoice::LongWay,
        Some(Spin::Turns { .. }) => SpinChoice::Turns,
    };
    let mut chosen = present;
    row(ui, "Spin", "The way it turns to here from the rotation key before", |ui| {
        dropdown(ui, "spin", &mut chosen, &SPIN_CHOICES)
    });
    if chosen != present {
        *spin = match chosen {
            SpinChoice::Shortest => None,
            SpinChoice::LongWay => Some(Spin::LongWay),
            SpinChoice::Turns => Some(Spin::Turns { axis: up, count: 1 }),
        };
    }

    if let Some(Spin::Turns { axis, count }) = spin {
        number_row(
            ui,
            "Turns",
            "Whole turns on top of the shortest way. A negative count turns the other way",
            count,
            SPIN_COUNTS,
        );
        vector_row(ui, "About", "The axis of those turns", axis);
    }
}

/// A cut's time stops at the end of the shot before, so that a drag can land exactly there.
fn time_rows(ui: &mut Ui, path: &mut MotionPath, index: usize, initial: &InitialKnotValues) {
    let mut is_cut = path.knots[index].cut;
    let earliest = departure_before(path, index).filter(|time| is_cut && ANY.contains(time));
    let times = earliest.unwrap_or(*ANY.start())..=*ANY.end();
    optional_row(
        ui,
        "Time",
        "When it gets here, in seconds on the path's clock. Knots without a time are spread between the others",
        &mut path.knots[index].time,
        initial.time,
        |ui, time| number(ui, time, times),
    );

    let tip = "Jump to this knot, in place of travelling here. On the first knot it counts only in a loop";
    if check_row(ui, "Cut", tip, &mut is_cut) {
        set_cut(path, index, is_cut);
    }
}

fn main_rows(ui: &mut Ui, knot: &mut Knot, initial: &InitialKnotValues) {
    optional_row(ui, "Direction", "Which way it travels here", &mut knot.direction, initial.direction, vector);
    optional_row(
        ui,
        "Field of view",
        "The camera's vertical field of view here",
        &mut knot.fov,
        initial.fov,
        |ui, fov| angle(ui, fov, FOV_RANGE),
    );
    optional_row(
        ui,
        "Look at",
        "A point for the camera to face here. It can be dragged in the viewport",
        &mut knot.look_at,
        initial.look_at,
        vector,
    );
    optional_row(ui, "Roll", "How far it banks to the right here", &mut knot.roll, 0.0, |ui, roll| {
        angle(ui, roll, ANY)
    });
    number_row(ui, "Hold", "The seconds for which it stands here", &mut knot.hold, NON_NEGATIVE);
}

fn extra_rows(ui: &mut Ui, knot: &mut Knot, initial: &InitialKnotValues) {
    optional_row(
        ui,
        "Handle in",
        "The Bézier handle behind the knot, as an offset",
        &mut knot.handle_in,
        initial.handles.behind,
        vector,
    );
    optional_row(
        ui,
        "Handle out",
        "The Bézier handle ahead of the knot, as an offset",
        &mut knot.handle_out,
        initial.handles.ahead,
        vector,
    );
    row(ui, "Handles are", "How one handle follows when the other is dragged", |ui| {
        dropdown(ui, "handle mode", &mut knot.handle_mode, &HANDLE_MODES)
    });

    optional_row(
        ui,
        "Velocity",
        "The direction and the speed here, on the path's clock",
        &mut knot.velocity,
        initial.velocity,
        vector,
    );
    optional_row(
        ui,
        "Turn, rad/s",
        "How fast it turns here, about each axis. It needs a rotation",
        &mut knot.angular_velocity,
        initial.angular_velocity,
        vector,
    );
    optional_row(
        ui,
        "Scale",
        "The follower's scale here, or that of a road's profile",
        &mut knot.scale,
        Vec3::ONE,
        vector,
    );
    row(ui, "Smoothing", "Whether the shape Smoothing must pass through this knot exactly", |ui| {
        ui.checkbox(&mut knot.pinned, "Pinned");
    });

    channel_rows(ui, knot);
    let tip = "Key a value of the game's own here. On a camera, focus and focal_length drive the lens";
    if let Some(name) = new_name_row(ui, "Channel", tip) {
        knot.channels.entry(name).or_default();
    }
}

/// Unticking a channel removes it.
fn channel_rows(ui: &mut Ui, knot: &mut Knot) {
    knot.channels.retain(|name, value| {
        let mut edited = Some(*value);
        optional_row(ui, name, "The value of this channel here", &mut edited, 0.0, |ui, value| number(ui, value, ANY));
        *value = edited.unwrap_or(*value);
        edited.is_some()
    });
}
