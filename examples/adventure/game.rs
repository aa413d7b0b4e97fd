//! The cast, the cameras and the controls.

use bevy::input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll};
use bevy::prelude::*;
use bevy::window::{CursorGrabMode, CursorOptions};
use bevy_motion_paths::{ObstacleQuery, cinema::*, prelude::*};

use crate::common::{self, Caption, Stage, hue};
use crate::hero::{self, HEAD, Hero};
use crate::{level, scenes};

pub const HELP: &str = "WASD: run    Space: jump    Click: take the mouse    Esc: let it go    Arrows: look    Wheel: zoom\n\
                    F: lock on the statue    Q: other shoulder    Tab: follow camera or spring arm\n\
                    T: talk to the ghost    K: kill-cam    X: show me the exit";

/// Radians for each pixel of the mouse, and for each second of an arrow key.
const MOUSE_RATE: f32 = 0.004;
const KEY_RATE: f32 = 2.1;

/// The camera that the player turns. Its angles steer the hero and the spring arm too.
#[derive(Component)]
pub struct PlayerCamera;

/// The usual camera of a third-person game, with its length.
#[derive(Component)]
struct SpringArm(f32);

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, (level::build, spawn_cast))
        .add_plugins(scenes::plugin)
        .add_systems(Update, (look_round, press_keys, hero::run, move_spring_arm, fade_hero).chain())
        .add_observer(name_the_camera);
}

fn spawn_cast(mut stage: Stage) {
    let hero = hero::spawn(&mut stage, vec3(0.0, 0.0, 12.0));
    let (ghost, ..) = hero::figure(&mut stage, "Ghost", hue(4));
    stage.entity(ghost).insert(Visibility::Hidden);
    let head = Subject::new(hero).with_offset(HEAD);

    stage.spawn((
        Camera3d::default(),
        Projection::from(PerspectiveProjection { fov: 1.0, ..default() }),
        CameraBrain::default(),
    ));
    let follow = FollowCamera::new(head.clone()).with_distance(3.5).with_shoulder(vec2(0.3, 0.0)).with_recentering(2.0);
    stage.spawn((Name::new("Follow camera"), PlayerCamera, VirtualCamera::new(1), follow));
    stage.spawn((Name::new("Spring arm"), SpringArm(0.0), VirtualCamera::new(0).with_blend(0.0)));

    // A camera high in a corner of the shrine, and a dolly beside the bridge.
    let corner = (Transform::from_xyz(-16.5, 4.2, 4.5), Framing::on(head.clone()).with_decay_rate(5.0));
    let corner = stage.spawn((Name::new("Shrine camera"), VirtualCamera::new(0), corner)).id();
    stage.spawn((
        CameraZone::new(Cuboid::new(7.0, 6.0, 7.0), head.clone(), corner),
        Transform::from_translation(level::SHRINE),
    ));

    let rail = stage.spawn(MotionPath::through([vec3(19.0, 4.5, 8.0), vec3(19.0, 4.5, -16.0)])).id();
    let dolly = (FollowPath(rail), Dolly::new(hero).with_decay_rate(4.0), Framing::on(head.clone()));
    let dolly = stage.spawn((Name::new("Bridge dolly"), VirtualCamera::new(0), dolly)).id();
    stage.spawn((
        CameraZone::new(Cuboid::new(3.0, 3.0, 9.0), head.clone(), dolly),
        Transform::from_translation(level::BRIDGE + HEAD),
    ));

    // The same component on something that is no camera.
    let companion = FollowCamera::new(head.with_radius(0.3))
        .with_distance(0.5)
        .with_shoulder(vec2(-0.8, 0.45))
        .with_recentering(0.0);
    stage.prop(Sphere::new(0.07), hue(0), (companion, PointLight { intensity: 15_000.0, range: 9.0, ..default() }));
}

fn look_round(
    mut camera: Single<&mut FollowCamera, With<PlayerCamera>>,
    mut cursor: Single<&mut CursorOptions>,
    (motion, scroll): (Res<AccumulatedMouseMotion>, Res<AccumulatedMouseScroll>),
    (keys, buttons, time): (Res<ButtonInput<KeyCode>>, Res<ButtonInput<MouseButton>>, Res<Time>),
) {
    if buttons.just_pressed(MouseButton::Left) || keys.just_pressed(KeyCode::Escape) {
        cursor.visible = keys.just_pressed(KeyCode::Escape);
        cursor.grab_mode = if cursor.visible { CursorGrabMode::None } else { CursorGrabMode::Locked };
    }
    let arrows = hero::stick(&keys, [KeyCode::ArrowLeft, KeyCode::ArrowRight, KeyCode::ArrowUp, KeyCode::ArrowDown]);
    let turn = motion.delta * MOUSE_RATE * f32::from(!cursor.visible) + arrows * KEY_RATE * time.delta_secs();

    camera.yaw -= turn.x;
    camera.pitch += turn.y;
    camera.distance = (camera.distance * 0.9_f32.powf(scroll.delta.y.clamp(-1.0, 1.0))).clamp(1.5, 9.0);
}

fn press_keys(
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(&mut FollowCamera, &mut VirtualCamera), With<PlayerCamera>>,
) {
    let (mut camera, mut standby) = camera.into_inner();
    if keys.just_pressed(KeyCode::KeyF) {
        camera.lock = camera.lock.is_none().then(|| "Statue".into());
    }
    if keys.just_pressed(KeyCode::KeyQ) {
        camera.shoulder.x *= -1.0;
    }
    if keys.just_pressed(KeyCode::Tab) {
        standby.priority *= -1;
    }
}

fn move_spring_arm(
    arm: Single<(&mut SpringArm, &mut Transform), Without<Hero>>,
    (hero, asked): (Single<&Transform, With<Hero>>, Single<&FollowCamera, With<PlayerCamera>>),
    (obstacles, time): (ObstacleQuery, Res<Time>),
) {
    let (mut arm, mut transform) = arm.into_inner();
    *transform = common::spring_arm(&mut arm.0, (hero.translation + HEAD, &asked), &obstacles, time.delta_secs());
}

fn fade_hero(
    camera: Single<(Entity, &FollowCamera), With<PlayerCamera>>,
    brain: Single<(&CameraBrain, Has<PlaySequence>)>,
    hero: Single<&Hero>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let opacity = if brain.0.live() == Some(camera.0) && !brain.1 { camera.1.subject_opacity() } else { 1.0 };
    if let Some(mut material) = materials.get_mut(&hero.material).filter(|own| own.base_color.alpha() != opacity) {
        material.base_color.set_alpha(opacity);
        material.alpha_mode = if opacity < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
    }
}

fn name_the_camera(switch: On<CameraSwitched>, names: Query<&Name>, mut caption: ResMut<Caption>) {
    if let Some(name) = switch.to.and_then(|camera| names.get(camera).ok()) {
        caption.0 = format!("{HELP}\n\n{name}");
    }
}
