//! Runs the panels in egui's pass, and gives them what they need of the scene.

use bevy::picking::mesh_picking::ray_cast::{MeshRayCast, MeshRayCastSettings, RayCastVisibility};
use bevy::prelude::*;
use bevy_egui::EguiContexts;
use bevy_egui::egui::{LayerId, Ui, UiBuilder};

use super::cameras::EditorCameras;
use crate::editor::panels::{self, PanelState};
use crate::editor::session::state::Session;
use crate::editor::viewport::scene::{SceneAccess, SceneHit};

pub(super) fn show_panels(
    mut contexts: EguiContexts,
    mut session: ResMut<Session>,
    mut cameras: ResMut<EditorCameras>,
    mut meshes: MeshRayCast,
    mut state: Local<PanelState>,
) {
    let picture = cameras.scene.as_ref().and_then(|camera| contexts.image_id(&camera.picture));
    let preview = match &cameras.preview {
        Some(camera) if cameras.shows_preview => contexts.image_id(&camera.picture),
        _ => None,
    };
    let mut scene = SceneAccess { picture, preview, cast_ray: &mut |ray| first_hit(&mut meshes, ray) };

    let Ok(context) = contexts.ctx_mut() else { return };
    cameras.pixels_per_point = context.pixels_per_point();

    // The background layer leaves the game's own egui windows on top.
    let whole_window = UiBuilder::new().layer_id(LayerId::background()).max_rect(context.viewport_rect());
    let mut ui = Ui::new(context.clone(), "path editor".into(), whole_window);
    panels::show(&mut ui, &mut session, &mut state, &mut scene);
}

fn first_hit(meshes: &mut MeshRayCast, ray: Ray3d) -> Option<SceneHit> {
    let settings = MeshRayCastSettings::default().with_visibility(RayCastVisibility::Visible);
    let (_, hit) = meshes.cast_ray(ray, &settings).first()?;
    Some(SceneHit { point: hit.point, normal: hit.normal.normalize_or_zero() })
}
