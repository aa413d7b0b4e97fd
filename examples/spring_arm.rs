//! The same walk through narrow doors, seen by the usual spring arm on the left and by a `FollowCamera` on the right.
//!
//! Given a folder, it renders the walk there as PNG frames and quits.

#[path = "common/building.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod building;
mod common;

use bevy::camera::Viewport;
use bevy::prelude::*;
use bevy_motion_paths::{ObstacleQuery, cinema::*, prelude::*};
use building::Building;
use common::{GROUND, STONE, Stage, hue};

const ROOMS: IVec3 = ivec3(3, 1, 2);
const SECONDS: f64 = 9.0;

/// The hero's origin is at his waist, and his head is this far above that.
const WAIST: f32 = 1.0;
const HEAD: Vec3 = vec3(0.0, 0.55, 0.0);

/// The player turns the camera after the hero. The gap shrinks by a factor of e this many times a second.
const TURN_RATE: f32 = 0.6;

#[derive(Component)]
struct Hero;

/// Its length.
#[derive(Component)]
struct SpringArm(f32);

fn main() -> AppExit {
    common::bare_app()
        .add_systems(Startup, setup)
        .add_systems(Update, (split_screen, turn_after_hero))
        .add_systems(PostUpdate, move_spring_arm.after(MotionPathSystems::Follow).before(MotionPathSystems::Report))
        .run()
}

fn setup(mut stage: Stage) {
    // Shadows would fill rooms this small. Two lights tell the walls apart.
    for (from, illuminance) in [(vec3(1.0, 3.0, 2.5), 5000.0), (vec3(-2.5, 2.0, -1.0), 3500.0)] {
        let light = DirectionalLight { illuminance, ..default() };
        stage.spawn((light, Transform::from_translation(from).looking_at(Vec3::ZERO, Vec3::Y)));
    }
    stage.film(SECONDS);
    let mut building = Building::new(3, ROOMS, 1.3);
    building.has_roof = false;
    for [low, high] in building.boxes() {
        let (shape, color) = (Cuboid::from_corners(low, high), if high.y < 0.15 { GROUND } else { STONE });
        stage.prop(shape, color, (Obstacle::from(shape), Transform::from_translation(low.midpoint(high))));
    }

    let ends = [IVec3::ZERO, ivec3(2, 0, 0)].map(|room| Building::middle(room).with_y(WAIST));
    let walk = MotionPath::through(ends).with_preferred_clearance(0.65).at_rest();
    let walk = stage.spawn((walk, AvoidObstacles::by(0.4).planar(Dir3::Y))).id();
    let walker = (Hero, FollowPath(walk), Playback::over(SECONDS as f32).ping_pong(), Facing::Heading);
    let hero = stage.prop(Capsule3d::new(0.25, 0.7), hue(1), walker);
    stage.prop(Sphere::new(0.17), hue(1), (Transform::from_translation(HEAD + Vec3::Y * 0.2), ChildOf(hero)));

    let follow = FollowCamera::new(Subject::new(hero).with_offset(HEAD)).with_distance(3.0);
    let lens = Projection::from(PerspectiveProjection { fov: 1.1, near: 0.05, ..default() });
    stage.spawn((Camera3d::default(), lens.clone(), SpringArm(follow.distance)));
    stage.spawn((Camera3d::default(), Camera { order: 1, ..default() }, lens, follow));
}

fn split_screen(window: Single<&Window>, mut cameras: Query<&mut Camera>) {
    const GAP: u32 = 8;
    let size = uvec2(window.physical_width().saturating_sub(GAP) / 2, window.physical_height()).max(UVec2::ONE);
    for mut camera in &mut cameras {
        let physical_position = UVec2::X * (size.x + GAP) * camera.order as u32;
        camera.viewport = Some(Viewport { physical_position, physical_size: size, ..default() });
    }
}

/// Both cameras get the same input.
fn turn_after_hero(hero: Single<&Transform, With<Hero>>, mut camera: Single<&mut FollowCamera>, time: Res<Time>) {
    let gap = Rot2::radians(camera.yaw).angle_to(Rot2::radians(hero.rotation.to_euler(EulerRot::YXZ).0));
    camera.yaw += gap * (1.0 - (-TURN_RATE * time.delta_secs()).exp());
}

fn move_spring_arm(
    arm: Single<(&mut SpringArm, &mut Transform), Without<Hero>>,
    (hero, asked): (Single<&Transform, With<Hero>>, Single<&FollowCamera>),
    (obstacles, time): (ObstacleQuery, Res<Time>),
) {
    let (mut arm, mut transform) = arm.into_inner();
    *transform = common::spring_arm(&mut arm.0, (hero.translation + HEAD, &asked), &obstacles, time.delta_secs());
}
