//! The editor's cameras. They draw into pictures of their own, so the game's cameras are never touched.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, Exposure, RenderTarget};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::{BlendState, TextureFormat};
use bevy_egui::{EguiPickingOrder, EguiTextureHandle, EguiUserTextures, PrimaryEguiContext};

use super::gizmos::GIZMO_LAYER;
use super::switch::PathEditor;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;

/// The least width and height of a picture, in pixels, which is also what it starts with. A texture cannot be empty.
pub(super) const MIN_PICTURE_SIZE: u32 = 16;

/// The pictures are drawn before the game's cameras, one of which may carry the egui that shows them.
const PICTURE_CAMERA_ORDER: isize = -100;

/// The panels are drawn after the game's cameras, to cover them.
const PANELS_CAMERA_ORDER: isize = 1000;

/// The order of that camera while the game's systems run. See [`add_ordering`].
const HIDDEN_PANELS_CAMERA_ORDER: isize = -1000;

/// The zoom that a 2D game starts with. At the default field of view it shows some 750 units from top to bottom, about
/// as many as a window has pixels.
const FLAT_VIEW_DISTANCE: f32 = 900.0;

/// The cameras exist only while the editor is open.
#[derive(Resource, Default)]
pub(super) struct EditorCameras {
    /// Sees the scene and the editor's gizmos from the viewpoint.
    pub scene: Option<PictureCamera>,
    /// Sees the scene alone from the playhead.
    pub preview: Option<PictureCamera>,
    /// Carries egui, if the game has no camera that does.
    panels: Option<Entity>,
    /// The order of egui's picking before that camera was spawned.
    games_picking_order: Option<f32>,
    pub pixels_per_point: f32,
    /// Whether the preview camera is drawing.
    pub shows_preview: bool,
}

/// A camera, and the picture that it draws into.
pub(super) struct PictureCamera {
    pub entity: Entity,
    pub picture: Handle<Image>,
}

/// What the editor copies from a camera of the game's, so that the scene looks the same.
#[derive(QueryData)]
pub(super) struct GameCamera {
    camera: &'static Camera,
    transform: &'static Transform,
    global_transform: &'static GlobalTransform,
    has_parent: Has<ChildOf>,
    projection: &'static Projection,
    layers: Option<&'static RenderLayers>,
    tonemapping: Option<&'static Tonemapping>,
    exposure: Option<&'static Exposure>,
    is_2d: Has<Camera2d>,
}

pub(super) fn spawn_or_despawn(
    mut spawner: CameraSpawner,
    editor: Res<PathEditor>,
    mut cameras: ResMut<EditorCameras>,
    mut session: ResMut<Session>,
    game_cameras: Query<GameCamera>,
    egui_contexts: Query<(), With<PrimaryEguiContext>>,
) {
    if !editor.is_open {
        spawner.despawn_all(&mut cameras);
        return;
    }
    if cameras.scene.is_some() {
        return;
    }

    // A 2D camera beside a 3D one, or one far from order 0, is likely to be an overlay.
    let main = game_cameras
        .iter()
        .filter(|game| game.camera.is_active)
        .min_by_key(|game| (game.is_2d, game.camera.order.unsigned_abs()));
    let main = main.as_ref();

    // Only the first opening copies the game's view. After that, the editor's stays where the user left it.
    if let Some(main) = main
        && session.game_camera_fov.is_none()
    {
        copy_view(&mut session.view, main);
        session.game_camera_fov = Some(session.view.fov);
    }

    let layers = main.and_then(|main| main.layers).cloned().unwrap_or_default();
    cameras.scene = Some(spawner.spawn_picture_camera(main, layers.clone().with(GIZMO_LAYER)));
    cameras.preview = Some(spawner.spawn_picture_camera(main, layers));
    if egui_contexts.is_empty() {
        cameras.panels = Some(spawner.spawn_panels_camera());
        // egui keeps the pointer from the game's picking at its camera's order, which is the hidden one by then.
        if let Some(order) = &mut spawner.picking_order {
            cameras.games_picking_order = Some(order.0);
            order.0 += (PANELS_CAMERA_ORDER - HIDDEN_PANELS_CAMERA_ORDER) as f32;
        }
    }
}

/// Bevy's UI goes to the window's camera with the highest order, and the game's must stay on the game's. So the panels'
/// camera is on top only from `Last` to `First`, which is when the renderer looks.
pub(super) fn add_ordering(app: &mut App) {
    app.add_systems(First, order_panels::<false>).add_systems(Last, order_panels::<true>);
}

fn order_panels<const IS_ON_TOP: bool>(cameras: Res<EditorCameras>, mut components: Query<&mut Camera>) {
    if let Some(mut camera) = cameras.panels.and_then(|panels| components.get_mut(panels).ok()) {
        camera.bypass_change_detection().order =
            if IS_ON_TOP { PANELS_CAMERA_ORDER } else { HIDDEN_PANELS_CAMERA_ORDER };
    }
}

fn copy_view(view: &mut Viewpoint, game: &GameCameraItem) {
    // In the first frame, global transforms have not been worked out yet.
    let pose = if game.has_parent { game.global_transform.compute_transform() } else { *game.transform };
    view.is_flat = game.is_2d;
    view.look_from(pose.translation, pose.rotation);

    if let Projection::Perspective(lens) = game.projection {
        view.fov = lens.fov;
    } else if game.is_2d {
        view.distance = FLAT_VIEW_DISTANCE;
    }
}

#[derive(SystemParam)]
pub(super) struct CameraSpawner<'w, 's> {
    commands: Commands<'w, 's>,
    images: ResMut<'w, Assets<Image>>,
    textures: ResMut<'w, EguiUserTextures>,
    picking_order: Option<ResMut<'w, EguiPickingOrder>>,
}

impl CameraSpawner<'_, '_> {
    fn spawn_picture_camera(&mut self, like: Option<&GameCameraItem>, layers: RenderLayers) -> PictureCamera {
        let image = Image::new_target_texture(MIN_PICTURE_SIZE, MIN_PICTURE_SIZE, TextureFormat::Rgba8UnormSrgb, None);
        let picture = self.images.add(image);
        self.textures.add_image(EguiTextureHandle::Strong(picture.clone()));

        let clear_color = like.map(|game| game.camera.clear_color).unwrap_or_default();
        let components = (
            Name::new("Path editor camera"),
            Camera { order: PICTURE_CAMERA_ORDER, clear_color, ..default() },
            RenderTarget::from(picture.clone()),
            layers,
            like.and_then(|game| game.tonemapping).copied().unwrap_or(Tonemapping::None),
            like.and_then(|game| game.exposure).copied().unwrap_or_default(),
        );

        let entity = if like.is_some_and(|game| game.is_2d) {
            self.commands.spawn((Camera2d, components)).id()
        } else {
            self.commands.spawn((Camera3d::default(), components)).id()
        };
        PictureCamera { entity, picture }
    }

    /// A camera that sees nothing, and blends egui over what the game has drawn.
    fn spawn_panels_camera(&mut self) -> Entity {
        let output_mode = CameraOutputMode::Write {
            blend_state: Some(BlendState::ALPHA_BLENDING),
            clear_color: ClearColorConfig::None,
        };
        let components = (
            Name::new("Path editor panels"),
            PrimaryEguiContext,
            Camera2d,
            Camera { order: HIDDEN_PANELS_CAMERA_ORDER, output_mode, ..default() },
            Msaa::Off,
            Tonemapping::None,
            RenderLayers::none(),
        );
        self.commands.spawn(components).id()
    }

    fn despawn_all(&mut self, cameras: &mut EditorCameras) {
        if let Some(panels) = cameras.panels.take() {
            self.commands.entity(panels).try_despawn();
        }
        if let Some((order, games)) = self.picking_order.as_mut().zip(cameras.games_picking_order.take()) {
            order.0 = games;
        }
        for camera in [cameras.scene.take(), cameras.preview.take()].into_iter().flatten() {
            self.commands.entity(camera.entity).try_despawn();
            self.textures.remove_image(&camera.picture);
        }
    }
}
