//! What the editor adds to a frame, for `docs/performance.md`. It needs no display: nothing is sent to a GPU.
//!
//! The same app is timed with the editor closed and open, in turns. So the difference holds all of the editor's systems,
//! with egui's layout and tessellation, and Bevy's work for the editor's cameras and gizmos.

use std::time::{Duration, Instant};

use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::input::ButtonState;
use bevy::input::mouse::MouseButtonInput;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::settings::WgpuSettings;
use bevy::render::sync_world::SyncWorldPlugin;
use bevy::window::WindowEvent;
use bevy::winit::WinitPlugin;
use bevy_motion_paths::SolveState;
use bevy_motion_paths::cinema::{Sequence, Shot};
use bevy_motion_paths::editor::PathEditor;
use bevy_motion_paths::prelude::*;

const KNOTS: u16 = 1000;

/// The level is a floor with this many pillars a side, this far apart, in one mesh.
const PILLARS: u16 = 32;
const SPACING: f32 = 6.0;

/// With its two caps, a pillar of this many sides has 100 triangles.
const PILLAR_SIDES: u32 = 26;

/// As a shot, the path is flown at about 10 m/s.
const SHOT_SECONDS: f64 = 600.0;

/// Each turn has this many frames, after some that are not counted.
const FRAMES: usize = 200;
const WARM_UP_FRAMES: usize = 20;
const TURNS: usize = 3;
const PATIENCE: Duration = Duration::from_secs(120);

/// The middle of the viewport, in the default layout. The knots are so dense that one is always within reach there.
const VIEWPORT_MIDDLE: Vec2 = vec2(606.0, 257.0);

fn level() -> Mesh {
    let side = SPACING * f32::from(PILLARS);
    let mut level =
        Mesh::from(Cuboid::new(2.0 * side, 1.0, 2.0 * side)).translated_by(vec3(0.5 * side, -0.5, 0.5 * side));
    for index in 0..PILLARS * PILLARS {
        let place = vec3(f32::from(index % PILLARS) * SPACING, 2.5, f32::from(index / PILLARS) * SPACING);
        let pillar = Cylinder::new(0.8, 5.0).mesh().resolution(PILLAR_SIDES).build();
        level.merge(&pillar.translated_by(place)).expect("they have the same attributes");
    }
    level
}

/// It winds to and fro down the aisles, with a field of view keyed on every tenth knot.
fn path() -> MotionPath {
    MotionPath::through((0..KNOTS).map(|index| {
        let (aisle, step) = (index / PILLARS, index % PILLARS);
        let along = if aisle % 2 == 0 { step } else { PILLARS - 1 - step };
        let wave = f32::from(index).sin();
        let knot = Knot::new(vec3(
            (f32::from(along) + 0.5) * SPACING,
            2.0 + 0.5 * wave,
            (f32::from(aisle) + 0.5) * SPACING + wave,
        ));
        if index % 10 == 0 { knot.with_fov(0.8 + 0.2 * wave) } else { knot }
    }))
}

struct TimedApp {
    app: App,
    window: Entity,
}

impl TimedApp {
    /// The editor's recovery copy goes in `folder`.
    fn new(folder: &std::path::Path, edited: impl Bundle) -> Self {
        let no_gpu = RenderPlugin { render_creation: WgpuSettings { backends: None, ..default() }.into(), ..default() };
        let assets = AssetPlugin { file_path: folder.to_string_lossy().into(), ..default() };
        let plugins = DefaultPlugins.set(no_gpu).set(assets).disable::<WinitPlugin>().disable::<bevy::log::LogPlugin>();

        let mut app = App::new();
        app.add_plugins((plugins, MotionPathsPlugin::default(), PathEditorPlugin::default()));
        // Despawning a camera needs this, which Bevy leaves out when there is no GPU.
        app.add_plugins(SyncWorldPlugin);
        app.finish();
        app.cleanup();
        // On one thread a frame's time is its work, with no waits for other threads to wake.
        for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }

        let (world, level) = (app.world_mut(), level());
        println!("{KNOTS} knots, {} triangles", level.indices().map_or(0, |indices| indices.len() / 3));
        let level = world.resource_mut::<Assets<Mesh>>().add(level);
        world.spawn((Mesh3d(level), Obstacle::meshes()));
        world.spawn((Camera3d::default(), Transform::from_xyz(0.0, 30.0, 20.0).looking_at(Vec3::ZERO, Vec3::Y)));
        world.spawn(edited);
        let window = world.query_filtered::<Entity, With<Window>>().single(world).expect("there is one window");
        Self { app, window }
    }

    /// While the editor is open there is one, even for a shot.
    fn edited_path(&mut self) -> Option<MotionPath> {
        self.app.world_mut().query::<&MotionPath>().iter(self.app.world()).next().cloned()
    }

    /// Opens the editor, and runs until the path is solved and a sequence's preview has had time to follow.
    fn wait_for_solve(&mut self) {
        self.app.world_mut().resource_mut::<PathEditor>().is_open = true;
        let mut solved = self.app.world_mut().query_filtered::<&SolveState, With<SolvedPath>>();
        let start = Instant::now();
        while solved.iter(self.app.world()).all(SolveState::is_pending) {
            assert!(start.elapsed() < PATIENCE, "the path cannot be solved");
            self.app.update();
        }

        let end = Instant::now() + start.elapsed();
        while Instant::now() < end {
            self.app.update();
        }
    }

    /// The seconds of each frame. With `has_pointer`, the pointer circles over the knots.
    fn time_frames(&mut self, is_open: bool, has_pointer: bool) -> Vec<f64> {
        self.app.world_mut().resource_mut::<PathEditor>().is_open = is_open;
        let frames = (0..WARM_UP_FRAMES + FRAMES).map(|frame| {
            let over_knots = VIEWPORT_MIDDLE + 8.0 * Vec2::from_angle(0.05 * frame as f32);
            self.move_pointer(if has_pointer { over_knots } else { Vec2::ZERO });
            let start = Instant::now();
            self.app.update();
            start.elapsed().as_secs_f64()
        });
        frames.skip(WARM_UP_FRAMES).collect()
    }

    fn time_drag(&mut self) -> Vec<f64> {
        let before = self.edited_path();
        self.move_pointer(VIEWPORT_MIDDLE);
        self.set_button(ButtonState::Pressed);
        let seconds = self.time_frames(true, true);
        self.set_button(ButtonState::Released);

        assert!(self.edited_path() != before, "the drag has missed: reset the panels");
        self.wait_for_solve();
        seconds
    }

    fn move_pointer(&mut self, position: Vec2) {
        let moved = CursorMoved { window: self.window, position, delta: None };
        self.app.world_mut().write_message(WindowEvent::CursorMoved(moved));
    }

    fn set_button(&mut self, state: ButtonState) {
        let input = MouseButtonInput { button: MouseButton::Left, state, window: self.window };
        self.app.world_mut().write_message(WindowEvent::MouseButtonInput(input));
        self.app.update();
    }
}

/// In milliseconds.
fn percentile(seconds: &mut [f64], percent: usize) -> f64 {
    seconds.sort_by(f64::total_cmp);
    1e3 * seconds[seconds.len() * percent / 100]
}

fn main() {
    println!("A path");
    measure((path(), AvoidObstacles::by(0.3)));
    println!("The same as the shot of a sequence");
    measure(Sequence::of([Shot::new(path(), SHOT_SECONDS)]));
}

fn measure(edited: impl Bundle) {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let mut app = TimedApp::new(folder.path(), edited);
    app.wait_for_solve();

    let [mut closed, mut playing, mut hovering, mut dragging] = [const { Vec::new() }; 4];
    for _ in 0..TURNS {
        closed.extend(app.time_frames(false, false));
        app.wait_for_solve();
        playing.extend(app.time_frames(true, false));
        hovering.extend(app.time_frames(true, true));
        dragging.extend(app.time_drag());
    }

    let without = percentile(&mut closed, 50);
    println!("=> a frame with the editor closed: {without:.2} ms");
    for (name, mut seconds) in [("playing", playing), ("hovering", hovering), ("dragging a knot", dragging)] {
        let [median, slow] = [50, 99].map(|percent| percentile(&mut seconds, percent));
        let (added, ratio) = (median - without, median / without);
        println!(
            "=> {name}: adds {added:.2} ms, {ratio:.1} times the frame; the 99th percentile adds {:.2} ms",
            slow - without
        );
    }
}
