//! What the game tells the page round it.

use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy_motion_paths::cinema::{CinemaFailed, SequenceFinished};
use bevy_motion_paths::prelude::*;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = chosenDemo)]
    pub fn chosen_demo() -> String;
    #[wasm_bindgen(js_name = noteFrame)]
    fn note_frame(camera: &[f32], milliseconds: f64);
    #[wasm_bindgen(js_name = noteEvent)]
    fn note_event(name: &str);
}

/// When the plugin's work began in this frame.
#[derive(Resource)]
struct WorkStart(Instant);

pub fn plugin(app: &mut App) {
    let start = |mut start: ResMut<WorkStart>| start.0 = Instant::now();
    app.insert_resource(WorkStart(Instant::now()))
        .add_systems(PostUpdate, start.before(MotionPathSystems::Solve))
        .add_systems(AfterLast, tell_of_frame)
        .add_observer(|_: On<PathSolved>| note_event("path solved"))
        .add_observer(|_: On<FlightFinished>| note_event("flight finished"))
        .add_observer(|_: On<SequenceFinished>| note_event("sequence finished"))
        .add_observer(|_: On<PathFailed>| note_event("failed"))
        .add_observer(|_: On<FlightFailed>| note_event("failed"))
        .add_observer(|_: On<CinemaFailed>| note_event("failed"));
    app.world_mut().resource_mut::<bevy::app::MainScheduleOrder>().insert_after(Last, AfterLast);
}

/// With no threads, background solves take their slices in `Last`.
#[derive(bevy::ecs::schedule::ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct AfterLast;

fn tell_of_frame(camera: Single<&GlobalTransform, With<Camera3d>>, start: Res<WorkStart>) {
    note_frame(&camera.translation().to_array(), 1e3 * start.0.elapsed().as_secs_f64());
}
