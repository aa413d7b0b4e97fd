//! The editor's cameras. They draw into pictures of their own, so the game's cameras are never touched.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{Exposure, RenderTarget};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_egui::{EguiTextureHandle, EguiUserTextures};

use super::gizmos::GIZMO_LAYER;
use super::switch::PathEditor;
use crate::editor::session::state::Session;
use crate::editor::session::viewpoint::Viewpoint;

/// The least width and height of a picture, in pixels, which is also what it starts with. A texture cannot be empty.
pub(super) const MIN_PICTURE_SIZE: u32 = 16;

/// The pictures are drawn before the game's cameras, one of which may carry the egui that shows them.
const PICTURE_CAMERA_ORDER: isize = -100;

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

    // The first opening copies the game's view, as does one after it has gone between 2D and 3D. Otherwise the editor's stays where the user left it.
    if let Some(main) = main
        && (session.game_camera_fov.is_none() || main.is_2d != session.view.is_flat)
    {
        copy_view(&mut session.view, main);
        session.game_camera_fov = Some(session.view.fov);
    }

    let layers = main.and_then(|main| main.layers).cloned().unwrap_or_default();
    cameras.scene = Some(spawner.spawn_picture_camera(main, layers.clone().with(GIZMO_LAYER)));
    cameras.preview = Some(spawner.spawn_picture_camera(main, layers));
}

fn copy_view(view: &mut Viewpoint, game: &GameCameraItem) {
    // In the first frame, global transforms have not been worked out yet.
    let pose = if game.has_parent { game.global_transform.compute_transform() } else { *game.transform };
    *view = Viewpoint { is_flat: game.is_2d, rect: view.rect, ..default() };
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

    fn despawn_all(&mut self, cameras: &mut EditorCameras) {
        for camera in [cameras.scene.take(), cameras.preview.take()].into_iter().flatten() {
            self.commands.entity(camera.entity).try_despawn();
            self.textures.remove_image(&camera.picture);
        }
    }
}
