//! Moving the view with the mouse and keys.

use std::ops::Range;

use bevy::prelude::*;
use bevy_egui::egui::{self, InputState, Key, Ui};

use super::scene::SceneAccess;
use crate::editor::session::drag::Drag;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;

/// The depths that the focus may jump to, in orbit radii. The speeds of panning and flying follow the radius, so a
/// jump to the sky or to a speck before the lens would make them useless. Found by trial.
const REFOCUS_RANGE: Range<f32> = 0.05..5.0;

/// The wheel's zoom, as a natural logarithm for each point scrolled: some 230 points halve the distance.
const ZOOM_PER_POINT: f32 = 0.003;

/// The speed of flight, in orbit radii a second, so that it suits a scene of any scale.
const FLY_SPEED: f32 = 0.5;

/// The same with Shift held.
const FAST_FLY_SPEED: f32 = 1.5;

/// The arrow keys turn the view as a drag of this many points a second does, which is some 63° a second.
const KEY_TURN_SPEED: f32 = 220.0;

/// The longest that a frame is taken to be, in seconds, so that a stall does not fling the view.
const MAX_FRAME_TIME: f32 = 0.1;

/// Makes the view turn about the depth of the selection, or else of the scene in its middle.
pub(super) fn refocus(session: &mut Session, scene: &mut SceneAccess) {
    let view = &session.view;
    let visible_pivot =
        session.selection_pivot().filter(|&pivot| view.project(pivot).is_some_and(|at| view.rect.contains(at)));

    let depth = visible_pivot.and_then(|pivot| usable_depth(view, pivot)).or_else(|| {
        let hit = (scene.cast_ray)(view.visible_ray(view.rect.center())?)?;
        usable_depth(view, hit.point)
    });
    if let Some(depth) = depth {
        session.view.distance = depth;
    }
}

fn usable_depth(view: &Viewpoint, point: Vec3) -> Option<f32> {
    let depth = view.depth_of(point);
    REFOCUS_RANGE.contains(&(depth / view.distance)).then_some(depth)
}

pub(super) fn follow_drag(session: &mut Session, delta: egui::Vec2) {
    match session.drag {
        Some(Drag::Orbit) => session.view.orbit(delta),
        Some(Drag::Pan) => session.view.pan(delta),
        Some(Drag::Look) => session.view.look(delta),
        _ => (),
    }
}

pub(super) fn follow_wheel_and_keys(ui: &Ui, view: &mut Viewpoint) {
    let is_typing = ui.ctx().egui_wants_keyboard_input();
    ui.input(|input| {
        let factor = (-ZOOM_PER_POINT * input.smooth_scroll_delta.y).exp() / input.zoom_delta();
        if factor != 1.0 {
            view.zoom(factor, input.pointer.hover_pos().unwrap_or(view.rect.center()));
        }
        // With Ctrl, the same letters are shortcuts.
        if !is_typing && !input.modifiers.command {
            follow_keys(input, view);
        }
    });
}

fn follow_keys(input: &InputState, view: &mut Viewpoint) {
    let seconds = input.unstable_dt.min(MAX_FRAME_TIME);

    let speed = if input.modifiers.shift { FAST_FLY_SPEED } else { FLY_SPEED };
    let right = key_axis(input, Key::D, Key::A);
    let up = key_axis(input, Key::E, Key::Q);
    let back = key_axis(input, Key::S, Key::W);
    view.fly(vec3(right, up, back) * (seconds * speed));

    let turn =
        egui::vec2(key_axis(input, Key::ArrowRight, Key::ArrowLeft), key_axis(input, Key::ArrowDown, Key::ArrowUp));
    if turn != egui::Vec2::ZERO {
        view.look(turn * KEY_TURN_SPEED * seconds);
    }
}

/// 1, −1 or 0, by which of two keys is held.
fn key_axis(input: &InputState, positive: Key, negative: Key) -> f32 {
    f32::from(input.key_down(positive)) - f32::from(input.key_down(negative))
}
