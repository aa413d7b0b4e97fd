//! The window, lights, props and labels that the examples share.
#![allow(dead_code, reason = "each example uses a part")]

use bevy::asset::{AssetMetaCheck, UnapprovedPathMode};
use bevy::ecs::system::SystemParam;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, PrimaryEguiContext, egui};
use bevy_motion_paths::cinema::FollowCamera;
use bevy_motion_paths::prelude::*;
use bevy_motion_paths::{ObstacleFilter, ObstacleQuery};

pub const SKY: Color = Color::srgb(0.09, 0.12, 0.19);
pub const STONE: Color = Color::srgb(0.62, 0.6, 0.57);
pub const GROUND: Color = Color::srgb(0.2, 0.25, 0.28);

/// One of several colours that are easy to tell apart.
pub fn hue(index: usize) -> Color {
    Color::hsl((35.0 + 137.5 * index as f32) % 360.0, 0.85, 0.6)
}

/// A line of text in the corner.
#[derive(Resource)]
pub struct Caption(pub String);

/// Text at an entity's place.
#[derive(Component)]
#[require(Transform)]
pub struct Tag(pub String);

/// An app with a window and the plugin, and no egui.
pub fn bare_app() -> App {
    let mut app = App::new();
    // Files named on the command line lie outside the assets folder.
    // No file has a `.meta`, and on the web each would be asked for.
    let assets =
        AssetPlugin { unapproved_path_mode: UnapprovedPathMode::Allow, meta_check: AssetMetaCheck::Never, ..default() };
    // On the web, the picture fills the page.
    let window = WindowPlugin { primary_window: Some(Window { fit_canvas_to_parent: true, ..default() }), ..default() };
    app.add_plugins((DefaultPlugins.set(assets).set(window), MotionPathsPlugin::default()))
        .insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight { color: Color::srgb(0.7, 0.8, 1.0), brightness: 350.0, ..default() });
    app
}

pub fn app(caption: &str) -> App {
    let mut app = bare_app();
    app.add_plugins(EguiPlugin::default())
        .insert_resource(Caption(caption.into()))
        .add_systems(EguiPrimaryContextPass, write_labels.run_if(resource_exists::<Caption>));
    app
}

fn write_labels(
    mut contexts: EguiContexts,
    caption: Res<Caption>,
    camera: Single<(&Camera, &GlobalTransform), With<PrimaryEguiContext>>,
    tags: Query<(&Tag, &GlobalTransform)>,
) -> Result {
    let painter = contexts.ctx_mut()?.layer_painter(egui::LayerId::background());
    let write = |at: Vec2, anchor, text: &str| {
        painter.text(egui::pos2(at.x, at.y), anchor, text, egui::FontId::proportional(17.0), egui::Color32::WHITE)
    };
    write(vec2(16.0, 12.0), egui::Align2::LEFT_TOP, &caption.0);
    for (tag, place) in &tags {
        camera
            .0
            .world_to_viewport(camera.1, place.translation())
            .into_iter()
            .for_each(|at| _ = write(at, egui::Align2::CENTER_TOP, &tag.0));
    }
    Ok(())
}

#[derive(SystemParam, Deref, DerefMut)]
pub struct Stage<'w, 's> {
    #[deref]
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    images: ResMut<'w, Assets<Image>>,
}

impl Stage<'_, '_> {
    /// What it takes to draw a mesh in a colour, which may be see-through.
    pub fn look(&mut self, mesh: impl Into<Mesh>, color: Color) -> (Mesh3d, MeshMaterial3d<StandardMaterial>) {
        (
            Mesh3d(self.meshes.add(mesh)),
            MeshMaterial3d(self.materials.add(StandardMaterial { perceptual_roughness: 0.75, ..color.into() })),
        )
    }

    /// A road's surface, with a line along each edge and a dash in the middle. It repeats along the road.
    pub fn asphalt(&mut self) -> MeshMaterial3d<StandardMaterial> {
        const SIDE: u32 = 64;
        let pixels = (0..SIDE * SIDE).flat_map(|index| {
            let (from_middle, along) = ((2 * (index % SIDE) + 1).abs_diff(SIDE) / 2, index / SIDE);
            let is_paint = from_middle == 29 || (from_middle == 0 && along < SIDE / 2);
            if is_paint { [230, 230, 220, 255] } else { [95, 95, 100, 255] }
        });

        let size = Extent3d { width: SIDE, height: SIDE, ..default() };
        let mut image =
            Image::new(size, TextureDimension::D2, pixels.collect(), TextureFormat::Rgba8UnormSrgb, default());
        let repeating =
            ImageSamplerDescriptor { address_mode_v: ImageAddressMode::Repeat, ..ImageSamplerDescriptor::linear() };
        image.sampler = ImageSampler::Descriptor(repeating);

        let base_color_texture = Some(self.images.add(image));
        MeshMaterial3d(self.materials.add(StandardMaterial {
            base_color_texture,
            perceptual_roughness: 0.9,
            ..default()
        }))
    }

    pub fn prop(&mut self, mesh: impl Into<Mesh>, color: Color, extra: impl Bundle) -> Entity {
        let look = self.look(mesh, color);
        self.spawn((look, extra)).id()
    }

    /// A sun whose shadows reach this far.
    pub fn sun(&mut self, reach: f32) {
        let light = DirectionalLight {
            color: Color::srgb(1.0, 0.93, 0.82),
            illuminance: 6500.0,
            shadow_maps_enabled: true,
            ..default()
        };
        let shadows = CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: reach, ..default() };
        self.spawn((light, shadows.build(), Transform::from_xyz(4.0, 6.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y)));
    }

    pub fn ground(&mut self, height: f32, size: f32) {
        self.prop(Plane3d::new(Vec3::Y, Vec2::splat(size)), GROUND, Transform::from_xyz(0.0, height, 0.0));
    }

    pub fn camera(&mut self, from: Vec3, at: Vec3) -> Entity {
        self.spawn((Camera3d::default(), Transform::from_translation(from).looking_at(at, Vec3::Y))).id()
    }

    /// A ring of columns on the ground.
    pub fn colonnade(&mut self, radius: f32, count: usize) -> Vec<Entity> {
        let ring = MotionPath::circle(Vec3::ZERO, Dir3::Y, radius).solve().expect("a circle is a valid path");
        let column = |(index, pose): (usize, Isometry3d)| {
            let height = 3.0 + (index * 5 % 4) as f32;
            self.prop(
                Cylinder::new(0.55, height),
                STONE,
                Transform::from_translation(Vec3::from(pose.translation) + Vec3::Y * height / 2.0),
            )
        };
        ring.evenly_spaced(count).enumerate().map(column).collect()
    }

    /// If the example was given a folder, renders so many seconds of the window there as PNG frames, and quits.
    #[cfg(not(target_family = "wasm"))]
    pub fn film(&mut self, seconds: f64) {
        use bevy_motion_paths::cinema::*;

        let Some(folder) = film_folder() else { return };
        // The sequence is only the clock. Its camera draws nothing.
        let clock = self.spawn(Sequence::of([Shot::new(Vec3::ZERO, seconds)]).with_layers(0)).id();
        self.spawn((Transform::IDENTITY, PlaySequence::new(clock), RenderFrames::new(folder, 20.0)))
            .observe(|_: On<FramesRendered>, mut exit: MessageWriter<AppExit>| _ = exit.write(AppExit::Success));
    }

    pub fn tag(&mut self, text: impl Into<String>, at: Vec3) {
        self.spawn((Tag(text.into()), Transform::from_translation(at)));
    }
}

/// The folder that the example was given, to render its frames into.
pub fn film_folder() -> Option<String> {
    std::env::args().nth(1)
}

/// Haze that hides the ground's edge.
pub fn haze(from: f32, to: f32) -> DistanceFog {
    DistanceFog { color: SKY, falloff: FogFalloff::Linear { start: from, end: to }, ..default() }
}

pub fn pose(position: Vec3, turn: Vec3) -> Isometry3d {
    Isometry3d::new(position, Quat::from_scaled_axis(turn))
}

/// The usual camera of a third-person game, with a follow camera's settings. A sphere cast pulls its `length` in at once, and
/// it eases out again.
pub fn spring_arm(
    length: &mut f32,
    (head, asked): (Vec3, &FollowCamera),
    obstacles: &ObstacleQuery,
    seconds: f32,
) -> Transform {
    let rotation = Quat::from_euler(EulerRot::YXZ, asked.yaw, -asked.pitch, 0.0);
    let ray = Ray3d::new(head, rotation * Dir3::Z);
    let hit = obstacles.cast_sphere(ray, 0.2, asked.distance, ObstacleFilter::default());
    let room = hit.map_or(asked.distance, |hit| hit.distance);

    length.smooth_nudge(&room, 3.0, seconds);
    *length = length.min(room);
    Transform::from_translation(ray.get_point(*length)).with_rotation(rotation)
}
