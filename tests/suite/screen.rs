//! Cameras with a screen, and what sequences tell the game.

pub use bevy::camera::RenderTargetInfo;
pub use bevy_motion_paths::cinema::*;

pub use crate::common::*;
pub use crate::film::{FRAME_RATES, Film, Studio};

/// A wide screen, and a telephone that is held upright.
pub const SCREENS: [UVec2; 2] = [uvec2(1920, 1080), uvec2(900, 1600)];

/// Runs a test at each frame rate, on each screen.
pub fn on_all_screens(test: impl Fn(Studio, UVec2)) {
    for (hertz, size) in FRAME_RATES.into_iter().flat_map(|hertz| SCREENS.map(|size| (hertz, size))) {
        println!("at {hertz} Hz on {size}");
        test(theatre(MotionPathsPlugin::default().blocking(), hertz), size);
    }
}

/// Every event of a sequence so far, in order.
#[derive(Resource, Default)]
struct Programme(Vec<String>);

pub fn theatre(plugin: MotionPathsPlugin, hertz: f32) -> Studio {
    with_programme(Studio::with(Game::with(plugin), hertz))
}

pub fn with_programme(mut studio: Studio) -> Studio {
    studio
        .init_resource::<Programme>()
        .add_observer(|on: On<CuePassed>, mut log: ResMut<Programme>| {
            log.0.push(format!("{} {}", if on.is_skipped { "skipped" } else { "cue" }, on.name));
        })
        .add_observer(|on: On<ShotStarted>, mut log: ResMut<Programme>| log.0.push(format!("shot {}", on.shot)))
        .add_observer(|_: On<CameraCut>, mut log: ResMut<Programme>| log.0.push("cut".into()))
        .add_observer(|_: On<SequenceFinished>, mut log: ResMut<Programme>| log.0.push("finished".into()))
        .add_observer(|on: On<CinemaFailed>, mut log: ResMut<Programme>| log.0.push(on.error.to_string()));
    studio
}

pub fn small_theatre() -> Studio {
    theatre(MotionPathsPlugin::default().blocking(), 60.0)
}

/// A camera as Bevy's renderer leaves it, once that has seen the window.
pub fn camera_with(mut projection: Projection, size: UVec2) -> (Camera3d, Camera, Projection) {
    projection.update(size.x as f32, size.y as f32);
    let mut camera = Camera::default();
    camera.computed.target_info = Some(RenderTargetInfo { physical_size: size, scale_factor: 1.0 });
    camera.computed.clip_from_view = projection.get_clip_from_view();
    (Camera3d::default(), camera, projection)
}

pub fn perspective(size: UVec2) -> impl Bundle {
    camera_with(Projection::default(), size)
}

pub fn flat(size: UVec2) -> impl Bundle {
    camera_with(OrthographicProjection::default_2d().into(), size)
}

#[track_caller]
pub fn near_place(actual: Vec2, expected: Vec2, tolerance: f32) {
    assert!(actual.abs_diff_eq(expected, tolerance), "{actual} is not within {tolerance} of {expected}");
}

impl Studio {
    /// Where a point is, as shares of the screen from its top left, by Bevy's own camera maths.
    #[track_caller]
    pub fn on_screen(&self, entity: Entity, point: Vec3) -> Vec2 {
        let (camera, mut projection) = (self.get::<Camera>(entity), self.get::<Projection>(entity).clone());
        let size = camera.logical_viewport_size().unwrap();

        // Whether Bevy makes the matrix before the plugin runs or after, it is the same.
        projection.update(size.x, size.y);
        assert!(projection.get_clip_from_view().abs_diff_eq(camera.clip_from_view(), 1e-4));
        camera.world_to_viewport(self.get(entity), point).unwrap() / size
    }

    /// The box round a ball on the screen, from many points of its surface.
    pub fn outline(&self, camera: Entity, center: Vec3, radius: f32) -> Rect {
        const POINTS: u16 = 1500;
        let on_ball = (0..POINTS).map(f32::from).map(|index| {
            let height = 1.0 - 2.0 * (index + 0.5) / f32::from(POINTS);
            (Vec2::from_angle(2.399_963 * index) * (1.0 - height * height).sqrt()).extend(height)
        });
        on_ball.fold(Rect::EMPTY, |rect, point| rect.union_point(self.on_screen(camera, center + point * radius)))
    }

    pub fn fov(&self, camera: Entity) -> f32 {
        let Projection::Perspective(lens) = self.get(camera) else { panic!("it is not a perspective camera") };
        lens.fov
    }

    /// The events of sequences since the last call.
    pub fn programme(&mut self) -> Vec<String> {
        std::mem::take(&mut self.world_mut().resource_mut::<Programme>().0)
    }

    pub fn cues(&mut self) -> Vec<String> {
        self.programme().into_iter().filter(|event| event.starts_with("cue") || event.starts_with("skipped")).collect()
    }

    pub fn run_for(&mut self, seconds: f32) {
        (0..(seconds * self.hertz).round() as u32).for_each(|_| self.frame());
    }

    /// Has a camera play a sequence, whose entity is returned.
    pub fn start(&mut self, camera: Entity, sequence: Sequence) -> Entity {
        let sequence = self.spawn(sequence);
        self.insert(camera, PlaySequence::new(sequence));
        sequence
    }

    pub fn playing(&mut self, camera: Entity) -> Mut<'_, PlaySequence> {
        self.edit(camera)
    }
}
