//! A floor plan with the camera's trail, and the clicks on it and on the picture.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_motion_paths::{ObstacleQuery, prelude::*};
use egui::Color32;

use crate::building::ROOM;
use crate::flights::{ROOMS, Visit, Walls, place_before};

/// Points for each metre, and between the plan and the page's corner.
const SCALE: f32 = 11.0;
const MARGIN: f32 = 16.0;

/// The trail has a point for each of the camera's last so many steps.
const TRAIL_STEPS: usize = 1200;

pub fn plugin(app: &mut App) {
    app.add_systems(EguiPrimaryContextPass, (draw_plan, take_clicks));
}

fn plan_rect(context: &egui::Context) -> egui::Rect {
    let (size, corner) = (ROOMS.as_vec3() * ROOM * SCALE, context.content_rect().max - egui::Vec2::splat(MARGIN));
    egui::Rect::from_min_max(corner - egui::vec2(size.x, size.z), corner)
}

fn draw_plan(
    mut contexts: EguiContexts,
    (camera, drone): (Single<&GlobalTransform, With<Camera3d>>, Single<&GlobalTransform, With<FollowPath>>),
    (walls, mut trail): (Res<Walls>, Local<VecDeque<Vec3>>),
) -> Result {
    let context = contexts.ctx_mut()?;
    let (rect, painter) = (plan_rect(context), context.layer_painter(egui::LayerId::background()));
    let on_plan = |place: Vec3| rect.min + egui::vec2(place.x, place.z) * SCALE;
    let (eye, painter) = (camera.translation(), painter.with_clip_rect(rect.expand(4.0)));

    painter.rect_filled(rect.expand(4.0), 4.0, Color32::from_black_alpha(190));
    for &[low, high] in walls.0.iter().filter(|[low, high]| low.y < 1.0 && high.y > 1.0) {
        painter.rect_filled(egui::Rect::from_min_max(on_plan(low), on_plan(high)), 0.0, Color32::LIGHT_GRAY);
    }

    if trail.back() != Some(&eye) && eye.y < ROOM.y {
        trail.push_back(eye);
    }
    if trail.len() > TRAIL_STEPS {
        trail.pop_front();
    }
    painter.line(trail.iter().copied().map(on_plan).collect(), (1.5, Color32::LIGHT_BLUE));
    painter.circle_filled(on_plan(drone.translation()), 3.0, Color32::ORANGE);
    painter.circle_filled(on_plan(eye), 4.0, Color32::WHITE);
    painter.line_segment([on_plan(eye), on_plan(eye + camera.forward() * 1.2)], (2.0, Color32::WHITE));
    Ok(())
}

fn take_clicks(
    (mut contexts, mut commands, obstacles): (EguiContexts, Commands, ObstacleQuery),
    camera: Single<(&Camera, &GlobalTransform), With<Camera3d>>,
) -> Result {
    let context = contexts.ctx_mut()?;
    let click = context.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.primary_pressed()));
    let (Some(click), rect) = (click, plan_rect(context)) else { return Ok(()) };

    let place = if rect.contains(click) {
        let metres = (click - rect.min) / SCALE;
        Some(vec3(metres.x, 0.0, metres.y))
    } else {
        place_before(camera.0.viewport_to_world(camera.1, vec2(click.x, click.y))?, &obstacles)
    };
    place.into_iter().for_each(|place| commands.trigger(Visit(place)));
    Ok(())
}
