//! The camera that carries egui while the editor is open, if the game has none that does.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, RenderTarget};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::render_resource::BlendState;
use bevy::window::PrimaryWindow;
use bevy_egui::{EguiGlobalSettings, EguiPickingOrder, PrimaryEguiContext};

use super::switch::{EditorSystems, PathEditor};

/// The panels are drawn after the game's cameras, to cover them.
const DRAWN_ORDER: isize = 1000;

/// The camera's order while the game's systems run. See [`set_order`].
const HIDDEN_ORDER: isize = -1000;

/// Marks it, and keeps the settings of egui's that it has changed.
#[derive(Component)]
struct PanelsCamera {
    auto_created_context: bool,
    picking_order: f32,
}

pub(super) fn install(app: &mut App) {
    app.add_systems(First, set_order::<HIDDEN_ORDER>)
        .add_systems(Update, spawn_or_despawn.after(EditorSystems))
        .add_systems(Last, (set_order::<DRAWN_ORDER>, match_games_msaa))
        .add_observer(yield_to_game)
        .add_observer(restore_settings);
}

fn spawn_or_despawn(
    mut commands: Commands,
    editor: Res<PathEditor>,
    contexts: Query<(Entity, Has<PanelsCamera>), With<PrimaryEguiContext>>,
    (mut settings, mut picking): (ResMut<EguiGlobalSettings>, ResMut<EguiPickingOrder>),
) {
    if !editor.is_open {
        for (own, _) in contexts.iter().filter(|&(_, is_own)| is_own) {
            commands.entity(own).try_despawn();
        }
    } else if contexts.is_empty() {
        // egui would give a second primary context to the next camera, and then panic.
        let auto_created_context = std::mem::take(&mut settings.auto_create_primary_context);
        commands.spawn((PanelsCamera { auto_created_context, picking_order: picking.0 }, blending_camera()));
        // egui keeps the pointer from the game's picking at its camera's order, which is the hidden one by then.
        picking.0 += (DRAWN_ORDER - HIDDEN_ORDER) as f32;
    }
}

/// It sees nothing, and blends egui over what the game has drawn.
fn blending_camera() -> impl Bundle {
    let output_mode =
        CameraOutputMode::Write { blend_state: Some(BlendState::ALPHA_BLENDING), clear_color: ClearColorConfig::None };
    (
        Name::new("Path editor panels"),
        PrimaryEguiContext,
        Camera2d,
        Camera { order: HIDDEN_ORDER, output_mode, ..default() },
        Msaa::Off,
        Tonemapping::None,
        RenderLayers::none(),
    )
}

/// Bevy gives all the 2D cameras on a window one depth texture, so the app quits if their sample counts differ.
fn match_games_msaa(
    mut own: Single<(&mut Msaa, &RenderTarget), With<PanelsCamera>>,
    games: Query<(&Camera, &Msaa, &RenderTarget), (With<Camera2d>, Without<PanelsCamera>)>,
    window: Query<Entity, With<PrimaryWindow>>,
) {
    let (msaa, own_target) = &mut *own;
    let resolved = |target: &RenderTarget| target.normalize(window.single().ok());
    let beside = games.iter().find(|(camera, _, target)| camera.is_active && resolved(target) == resolved(own_target));
    msaa.set_if_neq(beside.map_or(Msaa::Off, |(_, &games, _)| games));
}

/// There can be only one primary context, so the game's takes over as soon as it has one.
fn yield_to_game(added: On<Add, PrimaryEguiContext>, own: Query<Entity, With<PanelsCamera>>, mut commands: Commands) {
    for camera in own.iter().filter(|&camera| camera != added.entity) {
        commands.entity(camera).try_despawn();
    }
}

fn restore_settings(
    removed: On<Remove, PanelsCamera>,
    own: Query<&PanelsCamera>,
    (mut settings, mut picking): (ResMut<EguiGlobalSettings>, ResMut<EguiPickingOrder>),
) {
    if let Ok(camera) = own.get(removed.entity) {
        (settings.auto_create_primary_context, picking.0) = (camera.auto_created_context, camera.picking_order);
    }
}

/// Bevy's UI goes to the window's camera with the highest order, and the game's must stay on the game's. So this camera is
/// on top only from `Last` to `First`, which is when the renderer looks.
fn set_order<const ORDER: isize>(mut cameras: Query<&mut Camera, With<PanelsCamera>>) {
    for mut camera in &mut cameras {
        camera.bypass_change_detection().order = ORDER;
    }
}
