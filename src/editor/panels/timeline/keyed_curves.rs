//! The graphs of keyed values. A key is dragged up and down, added by a double-click, and removed from its context menu.

use std::collections::BTreeSet;

use bevy::prelude::Vec3;
use bevy_egui::egui::{Color32, CursorIcon, Pos2, Stroke, Ui};

use super::axis::TimeAxis;
use super::graph::{Graph, ValueScale};
use super::lanes::shown_knots;
use super::strip::{MAX_GRIPS, is_removed_by_menu};
use crate::camerawork::Focus;
use crate::editor::colors;
use crate::editor::panels::widgets::{FOV_RANGE, POSITIVE};
use crate::editor::session::clock::TimelineClock;
use crate::editor::session::selection::Selection;
use crate::editor::session::state::Session;
use crate::path::{Knot, Place, SolvedPath};

const KEY_RADIUS: f32 = 4.0;
const COLOR: Color32 = Color32::from_rgb(150, 200, 255);

/// A scale spans at least this, so that a lone key has room to move: in degrees, and for any other value.
const LEAST_ANGLE_SPAN: f32 = 20.0;
const LEAST_SPAN: f32 = 1.0;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum KeyedCurve {
    FieldOfView,
    Roll,
    /// Along one axis.
    Scale(usize),
    Channel(String),
    /// That of the current shot's lens. It has times of its own, and the others are on knots.
    Focus,
}

/// Those that have a key.
pub(super) fn of(session: &Session) -> BTreeSet<KeyedCurve> {
    let knots = session.document().map_or(&[][..], |document| &document.path.knots);
    let fixed = [KeyedCurve::FieldOfView, KeyedCurve::Roll].into_iter().chain((0..3).map(KeyedCurve::Scale));
    let keyed = fixed.filter(|curve| knots.iter().any(|knot| curve.key_of(knot).is_some()));

    let channels: BTreeSet<&String> = knots.iter().flat_map(|knot| knot.channels.keys()).collect();
    let focus = session.shot().filter(|shot| !shot.lens.focus.is_empty()).map(|_| KeyedCurve::Focus);
    keyed.chain(channels.into_iter().cloned().map(KeyedCurve::Channel)).chain(focus).collect()
}

impl KeyedCurve {
    pub fn name(&self) -> String {
        match self {
            Self::FieldOfView => "Field of view".into(),
            Self::Roll => "Roll".into(),
            Self::Scale(axis) => format!("Scale {}", ["X", "Y", "Z"][*axis]),
            Self::Channel(name) => format!("“{name}”"),
            Self::Focus => "Focus".into(),
        }
    }

    fn unit(&self) -> &'static str {
        match self {
            Self::FieldOfView | Self::Roll => "°",
            Self::Focus => "m",
            Self::Scale(_) | Self::Channel(_) => "",
        }
    }

    /// Angles are in degrees, here and in the two methods below.
    fn key_of(&self, knot: &Knot) -> Option<f32> {
        match self {
            Self::FieldOfView => knot.fov.map(f32::to_degrees),
            Self::Roll => knot.roll.map(f32::to_degrees),
            Self::Scale(axis) => knot.scale.map(|scale| scale[*axis]),
            Self::Channel(name) => knot.channels.get(name).copied(),
            Self::Focus => None,
        }
    }

    fn value_at(&self, solved: &SolvedPath, time: f64) -> Option<f32> {
        match self {
            Self::FieldOfView => solved.fov_at(time).map(f32::to_degrees),
            Self::Roll => solved.roll_at(time).map(f32::to_degrees),
            Self::Scale(axis) => solved.scale_at(time).map(|scale| scale[*axis]),
            Self::Channel(name) => solved.channel_at(name, time),
            Self::Focus => None,
        }
    }

    /// A new key of scale starts as `scale` on its other axes.
    fn set_key(&self, knot: &mut Knot, value: Option<f32>, scale: Vec3) {
        let fov = |degrees: f32| degrees.clamp(*FOV_RANGE.start() as f32, *FOV_RANGE.end() as f32).to_radians();
        match (self, value) {
            (Self::FieldOfView, _) => knot.fov = value.map(fov),
            (Self::Roll, _) => knot.roll = value.map(f32::to_radians),
            (Self::Scale(axis), Some(value)) => knot.scale.get_or_insert(scale)[*axis] = value,
            (Self::Scale(_), None) => knot.scale = None,
            (Self::Channel(name), Some(value)) => _ = knot.channels.insert(name.clone(), value),
            (Self::Channel(name), None) => _ = knot.channels.remove(name),
            (Self::Focus, _) => (),
        }
    }
}

pub(super) fn show(ui: &mut Ui, axis: TimeAxis, session: &mut Session, curve: &KeyedCurve, height: f32) {
    let Some(current) = session.current else { return };
    let clock = session.clock_of(current);

    let keys: Vec<f32> = if *curve == KeyedCurve::Focus {
        focus_distances(session).into_iter().flatten().collect()
    } else {
        session.documents[current].path.knots.iter().filter_map(|knot| curve.key_of(knot)).collect()
    };
    let scale = held_scale(ui, curve, &keys, height);
    let graph = Graph::new(ui, axis, &curve.name(), height, COLOR, scale);
    graph.strip.scrub(session);

    if *curve == KeyedCurve::Focus {
        show_focus(&graph, session, clock);
    } else if let Some(solved) = session.documents[current].matching_solution().cloned() {
        for shot in solved.shot_times() {
            let times = graph.sample_times(shot.map(|time| clock.to_timeline(time)));
            let value_at = |time| curve.value_at(&solved, clock.to_own(time).max(shot[0]).min(shot[1]));
            graph.paint_curve(times.filter_map(|time| Some((time, value_at(time)?))));
        }
        curve.value_at(&solved, session.path_time()).into_iter().for_each(|now| graph.paint_reading(now, curve.unit()));
        show_knot_keys(
            &graph,
            &mut session.documents[current].path.knots,
            &mut session.selection,
            curve,
            (&solved, clock),
        );
    }
}

/// The scale stands still during a drag, or a key would run away from the pointer.
fn held_scale(ui: &Ui, curve: &KeyedCurve, keys: &[f32], height: f32) -> ValueScale {
    let id = ui.id().with(("scale", curve.name()));
    let held = if ui.input(|input| input.pointer.any_down()) { ui.data(|data| data.get_temp(id)) } else { None };

    let scale = held.unwrap_or_else(|| {
        let [low, high] = [f32::min, f32::max].map(|pick| keys.iter().copied().reduce(pick).unwrap_or_default());
        let least_span = if curve.unit() == "°" { LEAST_ANGLE_SPAN } else { LEAST_SPAN };
        ValueScale::holding(low, high, least_span, height)
    });
    ui.data_mut(|data| data.insert_temp(id, scale));
    scale
}

/// What the mouse has done to a key.
enum KeyEdit {
    Selected,
    /// To this place on the screen.
    Dragged(Pos2),
    Removed,
}

fn key(graph: &Graph, name: &str, at: Pos2, color: Color32) -> Option<KeyEdit> {
    graph.strip.painter.circle(at, KEY_RADIUS, color, Stroke::new(1.0, Color32::BLACK));
    let grip = graph.strip.grip(name, at).on_hover_cursor(CursorIcon::ResizeVertical);

    if is_removed_by_menu(&grip) {
        Some(KeyEdit::Removed)
    } else if graph.strip.dragged_time(&grip).is_some() {
        grip.interact_pointer_pos().map(KeyEdit::Dragged)
    } else {
        grip.clicked().then_some(KeyEdit::Selected)
    }
}

/// A key's time is its knot's, which is dragged in the row of knots. A new one goes on the nearest knot.
fn show_knot_keys(
    graph: &Graph,
    knots: &mut [Knot],
    selection: &mut Selection,
    curve: &KeyedCurve,
    (solved, clock): (&SolvedPath, TimelineClock),
) {
    let shown = shown_knots(graph.strip.axis, solved, clock);
    let own_time = |knot: usize| solved.time_at(Place::Knot(knot));
    let mut edit = None;

    let keyed: Vec<_> = shown.clone().filter_map(|knot| Some((knot, curve.key_of(&knots[knot])?))).collect();
    for &(knot, value) in keyed.iter().filter(|_| keyed.len() <= MAX_GRIPS) {
        let color = if selection.knots.contains(&knot) { colors::SELECTED } else { COLOR };
        let at = graph.at(clock.to_timeline(own_time(knot)), value);
        edit = edit.or(key(graph, &format!("{} of knot {knot}", curve.name()), at, color).map(|edit| (knot, edit)));
    }

    let background = &graph.strip.background;
    if let Some(pointer) = background.interact_pointer_pos().filter(|_| background.double_clicked()) {
        let gap = |knot: usize| (graph.strip.axis.x_of(clock.to_timeline(own_time(knot))) - pointer.x).abs();
        edit = shown.min_by(|&a, &b| gap(a).total_cmp(&gap(b))).map(|knot| (knot, KeyEdit::Dragged(pointer)));
    }

    let Some((knot, edit)) = edit else { return };
    let scale = solved.scale_at(own_time(knot)).unwrap_or(Vec3::ONE);
    *selection = Selection::of_knots([knot]);
    match edit {
        KeyEdit::Selected => (),
        KeyEdit::Dragged(to) => curve.set_key(&mut knots[knot], Some(graph.value_at(to.y)), scale),
        KeyEdit::Removed => curve.set_key(&mut knots[knot], None, scale),
    }
}

/// For each focus key of the current shot: its distance, or for one on a target what the preview has then.
fn focus_distances(session: &Session) -> Vec<Option<f32>> {
    let Some((shot, current)) = session.shot().zip(session.current) else { return Vec::new() };
    let times = session.clock_of(current).on_timeline;
    let distances = shot.lens.focus.iter().map(|key| match key.focus {
        Focus::Distance(distance) => Some(distance),
        Focus::On(_) => previewed_focus(session, times.clamp(times.start + key.time)),
    });
    distances.collect()
}

fn previewed_focus(session: &Session, time: f64) -> Option<f32> {
    session.sequence()?.preview.as_ref()?.camera.channel_at("focus", time)
}

/// Its keys move in time too, each between its neighbours.
fn show_focus(graph: &Graph, session: &mut Session, clock: TimelineClock) {
    let times = clock.on_timeline;
    let samples = graph.sample_times([times.start, times.end()]);
    graph.paint_curve(samples.filter_map(|time| Some((time, previewed_focus(session, time)?))));
    previewed_focus(session, times.clamp(session.playhead)).into_iter().for_each(|now| graph.paint_reading(now, "m"));

    let distances = focus_distances(session);
    let Some(keys) = session.shot_mut().map(|shot| &mut shot.lens.focus) else { return };
    for (index, distance) in distances.into_iter().enumerate().take(MAX_GRIPS) {
        let at = graph.at(times.start + keys[index].time, distance.unwrap_or_default());
        match key(graph, &format!("Focus key {index}"), at, COLOR) {
            Some(KeyEdit::Removed) => {
                keys.remove(index);
                return;
            }
            Some(KeyEdit::Dragged(to)) => {
                let earliest = keys[..index].last().map_or(0.0, |key| key.time);
                let latest = keys.get(index + 1).map_or(times.length, |key| key.time);
                keys[index].time = (graph.strip.axis.time_at(to.x) - times.start).min(latest).max(earliest);
                if let Focus::Distance(distance) = &mut keys[index].focus {
                    *distance = graph.value_at(to.y).max(*POSITIVE.start() as f32);
                }
            }
            Some(KeyEdit::Selected) | None => (),
        }
    }
}
