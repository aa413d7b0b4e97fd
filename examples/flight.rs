//! A drone finds its way through a building, past guards on their rounds. The README shows this.
//!
//! Given a folder, it renders the flight there as PNG frames and quits.

#[path = "common/building.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod building;
mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use building::Building;
use common::{STONE, Stage, hue};

const ROOMS: IVec3 = ivec3(3, 1, 2);

/// The building is made wider and lower, so that the guards have room, and the camera sees over the walls.
const STRETCH: Vec3 = vec3(1.6, 0.7, 1.6);

const SECONDS: f64 = 9.0;

#[derive(Component)]
struct Drone;

fn main() -> AppExit {
    let line = GizmoLineConfig { width: 6.0, joints: GizmoLineJoint::Bevel, ..default() };
    common::bare_app()
        .insert_gizmo_config(DefaultGizmoConfigGroup, GizmoConfig { line, ..default() })
        .add_systems(Startup, (build_level, take_off, film))
        .add_systems(Update, draw_trail)
        .run()
}

fn middle_of(room: IVec3) -> Vec3 {
    Building::middle(room) * STRETCH
}

fn take_off(mut stage: Stage) {
    let (start, goal) = (middle_of(IVec3::ZERO) - Vec3::X * 2.4, middle_of(ivec3(2, 0, 0)) - Vec3::Z * 2.4);
    let drone = stage.look(Sphere::new(0.25), hue(0));

    let path = stage.spawn((MotionPath::through([start, goal]), AvoidObstacles::by(0.4))).id();
    stage.spawn((drone, FollowPath(path), Playback::at_speed(3.0), Drone));
}

fn build_level(mut stage: Stage) {
    stage.sun(60.0);
    let mut building = Building::new(3, ROOMS, 1.4);
    building.has_roof = false;
    // Lintels would hide the doors from above.
    let boxes = building.boxes().into_iter().filter(|[low, _]| low.y < 1.0);
    for [low, high] in boxes.map(|corners| corners.map(|corner| corner * STRETCH)) {
        let (shape, color) = (Cuboid::from_corners(low, high), if high.y < 0.5 { common::GROUND } else { STONE });
        stage.prop(shape, color, (Obstacle::from(shape), Transform::from_translation(low.midpoint(high))));
    }
    // The roof is not drawn, but the drone may not fly over the walls.
    let roof = ObstacleShape::HalfSpace { point: building::ROOM * STRETCH, normal: Vec3::NEG_Y };
    stage.spawn(Obstacle::from(roof));

    for room in (0..ROOMS.x).flat_map(|x| (0..ROOMS.z).map(move |z| ivec3(x, 0, z))) {
        let turning = if (room.x + room.z) % 2 == 0 { Dir3::Y } else { Dir3::NEG_Y };
        let round = stage.spawn(MotionPath::circle(middle_of(room), turning, 1.3)).id();
        let (guard, speed) = (Capsule3d::new(0.45, 1.2), 1.2 + 0.15 * (room.x + 3 * room.z) as f32);
        stage.prop(
            guard,
            hue(2),
            (Obstacle::from(guard), FollowPath(round), Playback::at_speed(speed).looping(), Facing::Unchanged),
        );
    }
}

fn film(mut stage: Stage) {
    let center = building::ROOM * ROOMS.as_vec3() * STRETCH / 2.0;
    stage.camera(center + vec3(0.0, 16.0, 8.0), center + Vec3::Z * 0.7);
    stage.film(SECONDS);
}

/// Where the drone has really been, with its dodges.
fn draw_trail(mut gizmos: Gizmos, drone: Single<&Transform, With<Drone>>, mut trail: Local<Vec<Vec3>>) {
    // It waits at the origin until its path has been solved.
    if *trail.last().unwrap_or(&Vec3::ZERO) != drone.translation {
        trail.push(drone.translation);
    }
    gizmos.linestrip(trail.iter().copied(), hue(0));
}
