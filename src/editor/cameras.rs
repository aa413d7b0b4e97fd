//! The editor's cameras. They draw into pictures of their own, so the game's cameras are never touched.

use bevy::camera::visibility::RenderLayers;
use bevy::camera::{CameraOutputMode, Exposure, RenderTarget, ScalingMode};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::render_resource::{BlendState, Extent3d, TextureFormat};
use bevy_egui::{EguiTextureHandle, EguiUserTextures, PrimaryEguiContext};

use super::session::Session;
use super::{PathEditor, drawing, overlay};

#[derive(Resource, Default)]
pub(super) struct Rig {
    /// The scene camera and the preview camera, each with its picture.
    pub cameras: Option<[(Entity, Handle<Image>); 2]>,
    /// The camera that carries egui, if the game has none.
    overlay: Option<Entity>,
    pub pixels_per_point: f32,
    /// The preview's field of view where the path has none.
    game_fov: Option<f32>,
    pub shows_preview: bool,
}

type Look<'a> = (Option<&'a RenderLayers>, Option<&'a Tonemapping>, Option<&'a Exposure>, Has<Camera2d>);

pub(super) fn open_or_close(
    mut commands: Commands,
    editor: Res<PathEditor>,
    (mut rig, mut session): (ResMut<Rig>, ResMut<Session>),
    (mut images, mut textures): (ResMut<Assets<Image>>, ResMut<EguiUserTextures>),
    game_cameras: Query<(&Camera, &Transform, &GlobalTransform, Has<ChildOf>, &Projection, Look)>,
    contexts: Query<(), With<PrimaryEguiContext>>,
) {
    if !editor.is_open {
        rig.overlay.take().into_iter().for_each(|overlay| commands.entity(overlay).try_despawn());
        for (camera, picture) in rig.cameras.take().into_iter().flatten() {
            commands.entity(camera).try_despawn();
            textures.remove_image(&picture);
        }
    }
    if !editor.is_open || rig.cameras.is_some() {
        return;
    }
    let main = game_cameras
        .iter()
        .filter(|camera| camera.0.is_active)
        .min_by_key(|camera| (camera.5.3, camera.0.order.unsigned_abs()));
    let (layers, tonemapping, exposure, is_flat) = main.map(|camera| camera.5).unwrap_or_default();
    if let Some((_, local, global, has_parent, projection, _)) = main.filter(|_| rig.game_fov.is_none()) {
        let pose = if has_parent { global.compute_transform() } else { *local };
        session.view.is_flat = is_flat;
        session.view.look_from(pose.translation, pose.rotation);
        match projection {
            Projection::Perspective(lens) => session.view.fov = lens.fov,
            _ if is_flat => session.view.distance = 900.0,
            _ => (),
        }
        rig.game_fov = Some(session.view.fov);
    }
    let layers = layers.cloned().unwrap_or_default();
    rig.cameras = Some([layers.clone().with(drawing::LAYER), layers].map(|layers| {
        let picture = images.add(Image::new_target_texture(16, 16, TextureFormat::Rgba8UnormSrgb, None));
        textures.add_image(EguiTextureHandle::Strong(picture.clone()));
        let lens = Camera {
            order: -100,
            clear_color: main.map(|camera| camera.0.clear_color).unwrap_or_default(),
            ..default()
        };
        let look = (layers, tonemapping.copied().unwrap_or(Tonemapping::None), exposure.copied().unwrap_or_default());
        let own = (Name::new("Path editor camera"), lens, RenderTarget::from(picture.clone()), look);
        (
            if is_flat { commands.spawn((Camera2d, own)) } else { commands.spawn((Camera3d::default(), own)) }.id(),
            picture,
        )
    }));
    if contexts.is_empty() {
        let output_mode = CameraOutputMode::Write {
            blend_state: Some(BlendState::ALPHA_BLENDING),
            clear_color: ClearColorConfig::None,
        };
        let camera = Camera { order: 1000, output_mode, ..default() };
        rig.overlay = Some(
            commands
                .spawn((
                    Name::new("Path editor panels"),
                    PrimaryEguiContext,
                    Camera2d,
                    camera,
                    Msaa::Off,
                    RenderLayers::none(),
                ))
                .id(),
        );
    }
}

pub(super) fn follow_view(
    mut rig: ResMut<Rig>,
    session: Res<Session>,
    mut images: ResMut<Assets<Image>>,
    mut cameras: Query<(&mut Camera, &mut Transform, &mut Projection)>,
) {
    let (view, document) = (&session.view, session.document());
    let solved = document.and_then(|document| document.solved.as_ref());
    let mut preview =
        document.and_then(|document| document.pose_at(session.playhead)).filter(|_| session.preferences.shows_preview);
    if let Some((pose, document)) = preview.as_mut().zip(document) {
        let target = solved
            .and_then(|solved| solved.look_target_at(session.playhead))
            .map(|target| document.solved_space.transform_point3(target));
        let aimed = target.map(|target| Transform::from_isometry(*pose).looking_at(target, Vec3::Y).rotation);
        pose.rotation = if view.is_flat { Quat::IDENTITY } else { aimed.unwrap_or(pose.rotation) };
    }
    rig.shows_preview = preview.is_some();
    let preview_fov = solved.and_then(|solved| solved.fov_at(session.playhead)).or(rig.game_fov).unwrap_or(view.fov);
    let shots = [
        (Some(Isometry3d::new(view.position, view.rotation)), view.fov, view.rect.size()),
        (preview, preview_fov, overlay::PREVIEW),
    ];
    for ((entity, picture), (pose, fov, size)) in rig.cameras.iter().flatten().zip(shots) {
        let Ok((mut camera, mut transform, mut projection)) = cameras.get_mut(*entity) else { continue };
        (camera.is_active, *transform) = (pose.is_some(), Transform::from_isometry(pose.unwrap_or_default()));
        *projection = if view.is_flat {
            let scaling_mode = ScalingMode::FixedVertical { viewport_height: view.point_size(Vec3::ZERO) * size.y };
            Projection::Orthographic(OrthographicProjection { scaling_mode, ..OrthographicProjection::default_2d() })
        } else {
            Projection::Perspective(PerspectiveProjection {
                fov,
                far: (100.0 * view.distance).max(1000.0),
                ..default()
            })
        };
        let pixels =
            (vec2(size.x, size.y) * rig.pixels_per_point).as_uvec2().clamp(UVec2::splat(16), UVec2::splat(8192));
        if images.get(picture).is_some_and(|image| image.size() != pixels)
            && let Some(mut image) = images.get_mut(picture)
        {
            image.resize(Extent3d { width: pixels.x, height: pixels.y, depth_or_array_layers: 1 });
        }
    }
}
