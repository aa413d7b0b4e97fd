//! A thousand drones fly from room to room of a building, which streams in a row of rooms at a time.
//!
//! The plot shows what the plugin takes from each frame. Run it with `--release` to see what a game would.

#[path = "common/building.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod building;
mod common;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::time::common_conditions::on_timer;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_motion_paths::prelude::*;
use building::{Building, ROOM};
use common::{Caption, GROUND, STONE, Stage, hue};
use egui_plot::{Line, Plot};

const ROOMS: IVec3 = ivec3(10, 1, 10);
const DRONES_PER_ROOM: usize = 10;
const RADIUS: f32 = 0.25;

/// The rooms are stretched to halls of 10 m, and their doors to 3 m.
const STRETCH: Vec3 = vec3(2.5, 1.0, 2.5);

const PLOTTED_FRAMES: usize = 600;

#[derive(Resource)]
struct Level {
    building: Building,
    root: Entity,
    /// The rows of rooms that have been loaded.
    rows: i32,
    random: fastrand::Rng,
    arrivals: usize,
}

impl Level {
    fn place_in(&mut self, room: IVec3) -> Vec3 {
        let within = vec3(self.random.f32(), self.random.f32(), self.random.f32()) - 0.5;
        (Building::middle(room) + 0.65 * ROOM * within) * STRETCH
    }

    /// A flight to this room or to one through a door, among those that have been loaded.
    fn next_flight(&mut self, from: Vec3) -> FlyTo {
        let room = (from / STRETCH / ROOM).as_ivec3().clamp(IVec3::ZERO, ROOMS - 1);
        let doors =
            self.building.doorways.iter().filter(|door| door.rooms.contains(&room) && door.rooms[1].z < self.rows);
        let rooms = Vec::from_iter(doors.map(|door| door.rooms[0] + door.rooms[1] - room).chain([room]));
        let goal = rooms[self.random.usize(..rooms.len())];
        FlyTo::pose(self.place_in(goal))
    }
}

/// The milliseconds of the plugin and of the whole frame.
#[derive(Resource, Default)]
struct FrameTimes {
    start: Option<Instant>,
    recent: VecDeque<[f64; 2]>,
}

fn main() -> AppExit {
    let start_clock = |mut times: ResMut<FrameTimes>| times.start = Some(Instant::now());
    common::app("")
        .init_resource::<FrameTimes>()
        .add_systems(Startup, setup)
        .add_systems(Update, (load_row.run_if(on_timer(Duration::from_secs(1))), write_caption))
        .add_systems(
            PostUpdate,
            (start_clock.before(MotionPathSystems::Solve), stop_clock.after(MotionPathSystems::Report)),
        )
        .add_systems(EguiPrimaryContextPass, plot)
        .add_observer(|on: On<FlightFinished>, mut commands: Commands| {
            commands.run_system_cached_with(fly_on, (on.entity, true))
        })
        .add_observer(|on: On<FlightFailed>, mut commands: Commands| {
            commands.run_system_cached_with(fly_on, (on.entity, false))
        })
        .run()
}

fn setup(mut stage: Stage) {
    let middle = 0.5 * ROOMS.as_vec3() * ROOM * STRETCH;
    stage.camera(middle + vec3(0.0, 95.0, 72.0), middle + Vec3::Z * 7.0);
    stage.sun(220.0);

    let root = stage.spawn((Obstacle::meshes(), Visibility::default())).id();
    let building = Building::new(5, ROOMS, 1.2);
    stage.insert_resource(Level { building, root, rows: 0, random: fastrand::Rng::with_seed(1), arrivals: 0 });
}

/// Spawns the walls of the next row as meshes below the level's obstacle, and the drones that live there.
fn load_row(mut stage: Stage, mut level: ResMut<Level>) {
    let row = level.rows;
    if row == ROOMS.z {
        return;
    }
    level.rows += 1;

    let is_in_row = |[low, high]: &[Vec3; 2]| ((low.midpoint(*high).z / ROOM.z - 0.01) as i32).max(0) == row;
    let parts = Vec::from_iter(level.building.boxes().into_iter().filter(is_in_row));
    for (heights, color) in [(-1.0..0.0, GROUND), (0.0..ROOM.y, STONE), (ROOM.y..9.0, Color::NONE)] {
        let own = parts
            .iter()
            .filter(|[low, high]| heights.contains(&(low.midpoint(*high).y + 0.01 * (low.y - 1.0).signum())));
        let boxes = own.map(|&[low, high]| {
            Mesh::from(Cuboid::from_size((high - low) * STRETCH)).translated_by(low.midpoint(high) * STRETCH)
        });
        let Some(mesh) = boxes.reduce(|mut all, own| all.merge(&own).map(|()| all).expect("the boxes are alike"))
        else {
            continue;
        };
        // The roof is hidden, and still counts.
        let visibility = if color == Color::NONE { Visibility::Hidden } else { Visibility::Inherited };
        stage.prop(mesh, color, (ChildOf(level.root), visibility));
    }

    let look = stage.look(Sphere::new(RADIUS).mesh().uv(8, 6), hue(row as usize));
    for index in 0..DRONES_PER_ROOM * ROOMS.x as usize {
        let (room, slot) = (ivec3((index / DRONES_PER_ROOM) as i32, 0, row), (index % DRONES_PER_ROOM) as f32);
        let start = Building::middle(room) * STRETCH + Quat::from_rotation_y(0.6 * slot) * Vec3::X * 3.0;
        // This is all that a drone needs: to be an obstacle, and to be told where to go.
        stage.spawn((
            Obstacle::from(Sphere::new(RADIUS)),
            level.next_flight(start),
            Transform::from_translation(start),
            look.clone(),
        ));
    }
}

fn fly_on(
    In((drone, has_arrived)): In<(Entity, bool)>,
    mut commands: Commands,
    mut level: ResMut<Level>,
    places: Query<&Transform>,
) -> Result {
    level.arrivals += usize::from(has_arrived);
    commands.entity(drone).insert(level.next_flight(places.get(drone)?.translation));
    Ok(())
}

fn write_caption(mut caption: ResMut<Caption>, level: Res<Level>, drones: Query<(), With<FlyTo>>) {
    caption.0 =
        format!("{} drones, {} of {} rows loaded, {} arrivals", drones.count(), level.rows, ROOMS.z, level.arrivals);
}

fn stop_clock(mut times: ResMut<FrameTimes>, time: Res<Time<Real>>) {
    let plugin = times.start.map_or(0.0, |start| start.elapsed().as_secs_f64());
    times.recent.push_back([plugin, time.delta_secs_f64()].map(|seconds| 1e3 * seconds));
    if times.recent.len() > PLOTTED_FRAMES {
        times.recent.pop_front();
    }
}

fn plot(mut contexts: EguiContexts, times: Res<FrameTimes>) -> Result {
    let window =
        egui::Window::new("Milliseconds a frame").anchor(egui::Align2::RIGHT_TOP, [-12.0, 12.0]).resizable(false);
    window.show(contexts.ctx_mut()?, |ui| {
        for (index, name) in ["The plugin", "The whole frame"].into_iter().enumerate() {
            let points = Vec::from_iter((0..).zip(&times.recent).map(|(frame, own)| [f64::from(frame), own[index]]));
            let worst = points.iter().map(|point| point[1]).fold(0.0, f64::max);
            ui.label(format!("{name}: {:.1} now, {worst:.1} at worst", points.last().map_or(0.0, |point| point[1])));
            let plot = Plot::new(name).width(240.0).height(70.0).include_y(0.0).show_axes(false);
            plot.show(ui, |plot| plot.line(Line::new(name, points)));
        }
    });
    Ok(())
}
