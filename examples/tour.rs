//! A camera that finds its own way through a building of three storeys, with an inset that shows the route.
//!
//! Given an OBJ or glTF level and two points, it flies that instead. The clearance is optional:
//!
//! `cargo run --release --features demo --example tour -- level.obj 0,2,0 30,2,-40 0.3`

#[path = "common/building.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod building;
mod common;

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::RenderLayers;
use bevy::camera::{ScalingMode, Viewport};
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use bevy_motion_paths::{TriangleMesh, formats};
use building::{Building, triangles_of};
use common::{STONE, Stage, hue};

const USAGE: &str = "give a level and two points, such as: level.obj 0,2,0 30,2,-40";

/// In metres, and metres a second.
const CLEARANCE: f32 = 0.3;
const SPEED: f32 = 2.5;

/// The camera takes the middle of any door that is narrower than twice this many clearances.
const PREFERRED_CLEARANCES: f32 = 3.0;

/// What only the inset shows, and its share of the window's width and height.
const INSET: RenderLayers = RenderLayers::layer(1);
const INSET_SIZE: f32 = 0.36;

#[derive(Resource)]
struct Flight {
    level: TriangleMesh,
    ends: [Vec3; 2],
    clearance: f32,
}

#[derive(Component)]
struct Inset;

fn main() -> Result<AppExit, String> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let flight = if arguments.is_empty() { through_building() } else { from_arguments(&arguments)? };

    let mut app = common::bare_app();
    app.insert_resource(flight).add_systems(Startup, take_off).add_systems(Update, (fit_inset, draw_route));
    app.world_mut().resource_mut::<GizmoConfigStore>().config_mut::<DefaultGizmoConfigGroup>().0.render_layers = INSET;
    app.add_observer(frame_route).add_observer(|failed: On<PathFailed>, mut exit: MessageWriter<AppExit>| {
        eprintln!("error: {}", failed.error);
        exit.write(AppExit::error());
    });
    Ok(app.run())
}

fn through_building() -> Flight {
    let building = Building::new(7, ivec3(4, 3, 4), 1.4);
    let (vertices, triangles) = triangles_of(&building.boxes());
    let ends = [IVec3::ZERO, building.rooms - 1].map(Building::middle);
    Flight { level: TriangleMesh::new(vertices, triangles), ends, clearance: CLEARANCE }
}

fn from_arguments(arguments: &[String]) -> Result<Flight, String> {
    let [file, start, goal, rest @ ..] = arguments else { return Err(USAGE.into()) };
    let point = |text: &String| {
        let numbers: Result<Vec<f32>, _> = text.split(',').map(|number| number.trim().parse()).collect();
        numbers.ok().and_then(|numbers| numbers.try_into().ok()).map(Vec3::from_array).ok_or(USAGE)
    };
    let clearance = rest.first().map_or(Ok(CLEARANCE), |text| text.parse()).map_err(|_| USAGE)?;
    let level = formats::load_mesh(file).map_err(|error| error.to_string())?;
    Ok(Flight { level, ends: [point(start)?, point(goal)?], clearance })
}

fn take_off(mut stage: Stage, flight: Res<Flight>) {
    // These three are all that a game needs: the level, two points, and a follower.
    stage.spawn(Obstacle::from(flight.level.clone()));
    let path = MotionPath::through(flight.ends).with_preferred_clearance(PREFERRED_CLEARANCES * flight.clearance);
    let path = stage.spawn((path, AvoidObstacles::by(flight.clearance))).id();
    let follower = (FollowPath(path), Playback::at_speed(SPEED).looping());

    let lamp = PointLight { intensity: 120_000.0, range: 40.0, radius: 0.3, ..default() };
    let lens = Projection::from(PerspectiveProjection { fov: 1.2, near: 0.05, ..default() });
    let eye = Transform::from_translation(flight.ends[0]);
    stage.spawn((Camera3d::default(), lens, eye, follower, children![(lamp, Transform::from_xyz(0.1, 0.1, 0.0))]));

    // A faint light from one side tells the walls apart beyond the lamp.
    let light = DirectionalLight { illuminance: 500.0, ..default() };
    stage.spawn((light, Transform::from_xyz(1.0, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y)));
    stage.prop(both_sides_of(&flight.level), STONE, ());

    stage.prop(both_sides_of(&flight.level), Color::WHITE.with_alpha(0.04), INSET);
    let camera = Camera { order: 1, clear_color: ClearColorConfig::Custom(Color::BLACK), ..default() };
    let glow = AmbientLight { brightness: 1500.0, ..default() };
    stage.spawn((Inset, Camera3d::default(), camera, glow, INSET));
}

/// A flat-shaded mesh that shows from behind too, because a level's faces may point either way.
fn both_sides_of(level: &TriangleMesh) -> Mesh {
    let indices = level.triangles().iter().flat_map(|&[a, b, c]| [a, b, c, a, c, b]).collect();
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, level.vertices().to_vec())
        .with_inserted_indices(Indices::U32(indices))
        .with_duplicated_vertices()
        .with_computed_flat_normals()
}

/// Points the inset at the route, once there is one.
fn frame_route(
    _: On<PathSolved>,
    path: Single<&SolvedPath>,
    inset: Single<Entity, With<Inset>>,
    mut commands: Commands,
) {
    let bounds = path.bounds();
    let (center, size) = (Vec3::from(bounds.min.midpoint(bounds.max)), 1.2 * bounds.min.distance(bounds.max).max(1.0));
    let scaling_mode = ScalingMode::AutoMin { min_width: size, min_height: size };
    let lens = OrthographicProjection { scaling_mode, far: 8.0 * size, ..OrthographicProjection::default_3d() };

    let eye = Transform::from_translation(center + vec3(1.0, 1.2, 2.0) * size).looking_at(center, Vec3::Y);
    commands.entity(*inset).insert((Projection::from(lens), eye));
}

fn fit_inset(window: Single<&Window>, mut inset: Single<&mut Camera, With<Inset>>) {
    let size = (window.physical_size().as_vec2() * INSET_SIZE).as_uvec2().max(UVec2::ONE);
    let physical_position = window.physical_size().saturating_sub(size);
    inset.viewport = Some(Viewport { physical_position, physical_size: size, ..default() });
}

fn draw_route(mut gizmos: Gizmos, path: Single<&SolvedPath>, camera: Single<&Transform, With<FollowPath>>) {
    gizmos.linestrip(path.evenly_spaced(1000).map(|pose| pose.translation.into()), hue(0));

    let size = 0.025 * path.bounds().min.distance(path.bounds().max);
    gizmos.sphere(camera.translation, size, hue(1));
    gizmos.arrow(camera.translation, camera.translation + camera.forward() * (3.0 * size), hue(1));
}
