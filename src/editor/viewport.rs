//! What the mouse and keys do over the scene.

use bevy::prelude::*;
use bevy_egui::egui::{self, Key, PointerButton, Pos2, Response, Sense};

use super::manipulator::{Drag, Grip};
use super::overlay;
use super::session::{Selection, Session};
use crate::path::{Knot, Place};

/// What the viewport needs of the world.
pub(super) struct Scenery<'a> {
    pub picture: Option<egui::TextureId>,
    pub preview: Option<egui::TextureId>,
    /// The point and normal of the first surface on a ray.
    pub cast: &'a mut dyn FnMut(Ray3d) -> Option<(Vec3, Vec3)>,
}

/// What a click would land on.
#[derive(Clone, Copy)]
pub(super) enum Hover {
    Grip(Grip),
    /// A path's index, and a time on it.
    Curve(usize, f64),
    Scene,
}

pub(super) fn show(ui: &mut egui::Ui, session: &mut Session, scenery: &mut Scenery) {
    let (rect, response) =
        ui.allocate_exact_size(ui.available_size().max(egui::Vec2::splat(16.0)), Sense::click_and_drag());
    session.view.rect = rect;
    let hover = response.hover_pos().filter(|_| session.drag.is_none()).map(|pointer| hover_at(session, pointer));
    if let Some(pointer) = response.interact_pointer_pos() {
        let modifiers = ui.input(|input| input.modifiers);
        if response.drag_started() {
            begin_drag(ui, session, &response, pointer);
            if matches!(session.drag, Some(Drag::Orbit | Drag::Pan)) && !session.view.is_flat {
                refocus(session, scenery);
            }
        } else if response.clicked() {
            click(session, scenery, pointer, modifiers.command || response.double_clicked(), modifiers.shift);
        }
        match session.drag {
            Some(Drag::Box { from }) if response.drag_stopped() => {
                select_within(session, egui::Rect::from_two_pos(from, pointer), modifiers.shift)
            }
            _ => _ = session.pull(pointer, session.preferences.snaps != modifiers.command),
        }
    }
    if ui.input(|input| input.key_pressed(Key::Escape))
        && let Some((Drag::Grip { original, .. }, document)) = session.drag.take().zip(session.document_mut())
    {
        document.path = *original;
    }
    if !response.dragged() {
        session.drag = None;
    }
    // The picture is of the view as it was, so the view moves only after the marks are painted over it.
    overlay::paint(&ui.painter_at(rect), session, scenery, hover, response.interact_pointer_pos());
    match session.drag {
        Some(Drag::Orbit) => session.view.orbit(response.drag_delta()),
        Some(Drag::Pan) => session.view.pan(response.drag_delta()),
        Some(Drag::Look) => session.view.look(response.drag_delta()),
        _ => (),
    }
    if (response.hovered() || response.dragged()) && session.dialogs.is_empty() {
        steer(ui, session);
    }
}

fn hover_at(session: &Session, pointer: Pos2) -> Hover {
    let ray = session.view.ray(pointer);
    let on_curve = |(index, document): (usize, &super::session::Document)| {
        let (solved, to_local) = (document.solved.as_ref()?, document.solved_space.inverse());
        let local = Ray3d::new(
            to_local.transform_point3(ray.origin),
            Dir3::new(to_local.transform_vector3(*ray.direction)).ok()?,
        );
        let time = solved.time_at(Place::Distance(solved.nearest_to_ray(local)));
        let miss = session.view.project(document.pose_at(time)?.translation.into())?.distance(pointer);
        (miss < 7.0).then_some((index, time))
    };
    let curve = || session.listed().filter_map(on_curve).max_by_key(|(index, _)| session.current == Some(*index));
    session
        .grip_at(pointer)
        .map(|(grip, _)| Hover::Grip(grip))
        .or_else(|| curve().map(|(index, time)| Hover::Curve(index, time)))
        .unwrap_or(Hover::Scene)
}

fn begin_drag(ui: &egui::Ui, session: &mut Session, response: &Response, pointer: Pos2) {
    let (from, modifiers) = ui.input(|input| (input.pointer.press_origin().unwrap_or(pointer), input.modifiers));
    session.drag = if response.drag_started_by(PointerButton::Middle) {
        Some(Drag::Pan)
    } else if response.drag_started_by(PointerButton::Secondary) {
        Some(if modifiers.shift {
            Drag::Pan
        } else if modifiers.alt || modifiers.command {
            Drag::Look
        } else {
            Drag::Orbit
        })
    } else if let Some((grip, anchor)) = session.grip_at(from) {
        if !matches!(grip, Grip::Knot(knot) if session.selection.knots.contains(&knot)) {
            session.select(grip, modifiers.shift);
        }
        session.document().map(|document| Drag::Grip { grip, from, anchor, original: Box::new(document.path.clone()) })
    } else {
        Some(Drag::Box { from })
    };
}

/// Makes the view turn about the depth of the selection, or else of the scene in its middle.
fn refocus(session: &mut Session, scenery: &mut Scenery) {
    let view = &session.view;
    let depth = |point: Vec3| {
        Some((point - view.position).dot(view.forward())).filter(|depth| (0.05..5.0).contains(&(depth / view.distance)))
    };
    let of_selection =
        session.pivot().filter(|&pivot| view.project(pivot).is_some_and(|at| view.rect.contains(at))).and_then(depth);
    session.view.distance =
        of_selection.or_else(|| depth((scenery.cast)(view.ray(view.rect.center()))?.0)).unwrap_or(view.distance);
}

fn click(session: &mut Session, scenery: &mut Scenery, pointer: Pos2, adds: bool, toggles: bool) {
    match hover_at(session, pointer) {
        Hover::Grip(grip @ (Grip::Knot(_) | Grip::Obstacle(_))) => session.select(grip, toggles),
        Hover::Curve(index, time) => {
            session.turn_to(index);
            (session.playhead, session.is_playing) = (time, false);
            if adds {
                session.insert_at(time);
            }
        }
        _ if adds => {
            let (view, document) = (&session.view, session.document());
            let lift = if view.is_flat || document.is_some_and(|document| document.path.surface.is_some()) {
                0.0
            } else {
                session.preferences.lift
            };
            let last =
                document.and_then(|document| Some(document.knot_position(document.path.knots.len().checked_sub(1)?)));
            let level = session.pivot().or(last).unwrap_or(Vec3::Y * lift);
            let in_the_air = || {
                let on_level = view.on_plane(pointer, level, if view.is_flat { Vec3::Z } else { Vec3::Y });
                on_level
                    .filter(|point| view.is_flat || point.distance(view.position) < 5.0 * view.distance)
                    .or(view.on_plane(pointer, view.focus(), view.forward()))
            };
            let on_scene = (scenery.cast)(view.ray(pointer))
                .filter(|_| !view.is_flat)
                .map(|(point, normal)| point + normal * lift);
            let grid = Some(session.preferences.grid).filter(|&grid| session.preferences.snaps && grid > 0.0);
            if let Some(point) = on_scene.or_else(in_the_air) {
                session.add_knot(Knot::new(grid.map_or(point, |grid| (point / grid).round() * grid)));
            }
        }
        Hover::Scene if !toggles => session.selection = Selection::default(),
        _ => (),
    }
}

fn select_within(session: &mut Session, area: egui::Rect, extends: bool) {
    let Some(document) = session.document() else { return };
    let is_inside =
        |&knot: &usize| session.view.project(document.knot_position(knot)).is_some_and(|point| area.contains(point));
    let kept = session.selection.knots.iter().copied().filter(|_| extends);
    session.selection = Selection::of_knots((0..document.path.knots.len()).filter(is_inside).chain(kept));
}

fn steer(ui: &egui::Ui, session: &mut Session) {
    let is_typing = ui.ctx().egui_wants_keyboard_input();
    ui.input(|input| {
        session.view.zoom((-0.003 * input.smooth_scroll_delta.y).exp() / input.zoom_delta());
        if !is_typing && !input.modifiers.command {
            let axis = |more: Key, less: Key| f32::from(input.key_down(more)) - f32::from(input.key_down(less));
            let seconds = input.unstable_dt.min(0.1);
            let pace = seconds * if input.modifiers.shift { 1.5 } else { 0.5 };
            session.view.fly(vec3(axis(Key::D, Key::A), axis(Key::E, Key::Q), axis(Key::S, Key::W)) * pace);
            let turn = egui::vec2(axis(Key::ArrowRight, Key::ArrowLeft), axis(Key::ArrowDown, Key::ArrowUp));
            if turn != egui::Vec2::ZERO {
                session.view.look(turn * 220.0 * seconds);
            }
        }
    });
}
