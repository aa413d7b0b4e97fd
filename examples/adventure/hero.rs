//! A hero who runs, jumps and climbs stairs, with `ObstacleQuery` in place of a physics engine.

use bevy::animation::{AnimatedBy, AnimationTargetId};
use bevy::prelude::*;
use bevy_motion_paths::{ObstacleFilter, ObstacleQuery, cinema::*};

use crate::common::{Stage, hue};
use crate::game::PlayerCamera;

pub const HEAD: Vec3 = vec3(0.0, 1.5, 0.0);

/// In metres and seconds. He jumps 0.8 m.
const SPEED: f32 = 4.0;
const ACCELERATION: f32 = 22.0;
const JUMP_SPEED: f32 = 5.3;
const GRAVITY: f32 = 18.0;
const RADIUS: f32 = 0.35;
const STEP_HEIGHT: f32 = 0.3;

/// A slow frame is played as one of this length, in which he cannot get through a wall.
const LONGEST_FRAME: f32 = 0.07;

#[derive(Component)]
pub struct Hero {
    velocity: Vec3,
    pub material: Handle<StandardMaterial>,
}

/// A figure, the child that holds its meshes and can be animated, and their material.
pub fn figure(stage: &mut Stage, name: &'static str, color: Color) -> (Entity, Entity, Handle<StandardMaterial>) {
    let (trunk, material) = stage.look(Capsule3d::new(0.28, 0.75), color);
    let [head, nose] =
        [Sphere::new(0.19).into(), Mesh::from(Cuboid::new(0.24, 0.08, 0.2))].map(|mesh| stage.look(mesh, color).0);

    let figure = stage.spawn((Name::new(name), Transform::IDENTITY, Visibility::default())).id();
    let body = stage.spawn((Transform::IDENTITY, Visibility::default(), ChildOf(figure))).id();
    for (mesh, place) in [(trunk, Vec3::Y * 0.66), (head, HEAD), (nose, HEAD + vec3(0.0, 0.03, -0.15))] {
        stage.spawn((mesh, material.clone(), Transform::from_translation(place), ChildOf(body)));
    }
    (figure, body, material.0)
}

pub fn spawn(stage: &mut Stage, feet: Vec3) -> Entity {
    let (hero, body, material) = figure(stage, "Hero", hue(1));
    stage.entity(hero).insert((Hero { velocity: Vec3::ZERO, material }, Transform::from_translation(feet)));
    stage.entity(body).insert((AnimationPlayer::default(), AnimationTargetId::from_iter(["Body"]), AnimatedBy(body)));
    hero
}

/// Four keys as a stick: left, right, up and down.
pub fn stick(keys: &ButtonInput<KeyCode>, codes: [KeyCode; 4]) -> Vec2 {
    let [left, right, up, down] = codes.map(|code| f32::from(keys.pressed(code)));
    vec2(right - left, down - up)
}

pub fn run(
    hero: Single<(&mut Hero, &mut Transform)>,
    (camera, mut follow): (
        Single<(&GlobalTransform, &CameraBrain, Has<PlaySequence>)>,
        Single<&mut FollowCamera, With<PlayerCamera>>,
    ),
    (keys, time, obstacles): (Res<ButtonInput<KeyCode>>, Res<Time>, ObstacleQuery),
    (zones, mut yaw): (Query<&CameraZone>, Local<f32>),
) {
    let ((mut hero, mut transform), seconds) = (hero.into_inner(), time.delta_secs().min(LONGEST_FRAME));
    let push = stick(&keys, [KeyCode::KeyA, KeyCode::KeyD, KeyCode::KeyW, KeyCode::KeyS]).normalize_or_zero();
    let push = if camera.2 { Vec2::ZERO } else { push };

    // Under a zone's camera the keys keep their directions until they are let go, or he would turn back at its edge.
    let is_in_zone = zones.iter().any(|zone| camera.1.live().is_some_and(|live| zone.camera == live.into()));
    match is_in_zone {
        true if push == Vec2::ZERO => *yaw = camera.0.rotation().to_euler(EulerRot::YXZ).0,
        true => follow.yaw = *yaw,
        false => *yaw = follow.yaw,
    }
    let wanted = Quat::from_rotation_y(*yaw) * vec3(push.x, 0.0, push.y) * SPEED;
    let level = hero.velocity.with_y(0.0).move_towards(wanted, ACCELERATION * seconds);
    hero.velocity = level.with_y(hero.velocity.y - GRAVITY * seconds);
    transform.translation += hero.velocity * seconds;
    if let Ok(heading) = Dir3::new(level) {
        let facing = Transform::IDENTITY.looking_to(heading, Vec3::Y).rotation;
        transform.rotation.smooth_nudge(&facing, 14.0, seconds);
    }

    let all = ObstacleFilter::default();
    for center in [Vec3::Y * (STEP_HEIGHT + RADIUS), Vec3::Y * (STEP_HEIGHT + RADIUS), HEAD] {
        if let Some(wall) = obstacles.nearest(transform.translation + center, RADIUS, all) {
            transform.translation += wall.normal * (RADIUS - wall.distance);
            let inwards = hero.velocity.dot(wall.normal).min(0.0);
            hero.velocity -= wall.normal * inwards;
        }
    }
    let down = Ray3d::new(transform.translation + Vec3::Y, Dir3::NEG_Y);
    if let Some(ground) = obstacles.cast_ray(down, 1.0, all).filter(|_| hero.velocity.y <= 0.0) {
        transform.translation.y = ground.point.y;
        hero.velocity.y = if keys.just_pressed(KeyCode::Space) { JUMP_SPEED } else { 0.0 };
    }
}
