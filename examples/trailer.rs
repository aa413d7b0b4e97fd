//! A cutscene from a file: out of gameplay, through six shots, and back. Space plays it again, or skips it.
//!
//! With a folder as its argument, and then maybe a frame rate, it renders the cutscene to PNG files there and exits.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::cinema::*;
use bevy_motion_paths::prelude::*;
use common::{Caption, STONE, Stage, hue};

const GAMEPLAY: &str = "Gameplay. Space plays the trailer";

#[derive(Component)]
struct Hero;

fn main() -> AppExit {
    common::app(GAMEPLAY)
        .add_systems(Startup, (build_level, start).chain())
        .add_systems(Update, (circle_hero, play_or_skip))
        .add_observer(|shot: On<ShotStarted>, mut caption: If<ResMut<Caption>>| caption.0.0.clone_from(&shot.name))
        .add_observer(|_: On<SequenceFinished>, mut caption: If<ResMut<Caption>>| caption.0.0 = GAMEPLAY.into())
        .add_observer(|cue: On<CuePassed>| info!("cue: {}", cue.name))
        .add_observer(|_: On<FramesRendered>, mut exit: MessageWriter<AppExit>| _ = exit.write(AppExit::Success))
        .add_observer(|failure: On<CinemaFailed>, mut exit: MessageWriter<AppExit>| {
            if matches!(failure.error, CinemaError::Render { .. }) {
                exit.write(AppExit::error());
            }
        })
        .run()
}

fn build_level(mut stage: Stage) {
    stage.sun(60.0);
    let mut solid = |shape: Cuboid, color: Color, at: Vec3| {
        stage.prop(shape, color, (Obstacle::from(shape), Transform::from_translation(at)));
    };
    solid(Cuboid::new(400.0, 1.0, 400.0), common::GROUND, Vec3::NEG_Y * 0.5);
    solid(Cuboid::new(20.0, 9.0, 0.8), Color::srgb(0.6, 0.42, 0.33), vec3(-6.0, 4.5, 14.0));
    solid(Cuboid::new(1.6, 2.0, 1.6), STONE, Vec3::Y);
    for (x, z) in [-7.0, 11.0].into_iter().flat_map(|x| [-9.0, -4.0, 1.0, 9.0].map(|z| (x, z))) {
        solid(Cuboid::new(0.9, 5.0, 0.9), STONE, vec3(x, 2.5, z));
    }

    // The file knows these by their names.
    let upright = Transform::from_xyz(0.0, 2.9, 0.0).with_rotation(Quat::from_rotation_x(1.4));
    stage.prop(Torus::new(0.45, 0.85), hue(0), (Name::new("Ring"), upright));
    stage.prop(Sphere::new(1.3), hue(3), (Name::new("Boulder"), Transform::from_xyz(-6.0, 26.0, 2.0)));
    figure(&mut stage, hue(1), vec3(-8.0, 0.9, 19.0), (Name::new("Hero"), Hero));
    figure(&mut stage, hue(2), vec3(-9.0, 0.9, 5.0), Name::new("Left guard"));
    figure(&mut stage, hue(2), vec3(14.0, 0.9, 5.0), Name::new("Right guard"));
}

/// A capsule with a visor on its front.
fn figure(stage: &mut Stage, color: Color, at: Vec3, extra: impl Bundle) {
    let body = stage.prop(Capsule3d::new(0.4, 1.0), color, (Transform::from_translation(at), extra));
    stage.prop(Cuboid::new(0.5, 0.14, 0.3), Color::BLACK, (ChildOf(body), Transform::from_xyz(0.0, 0.5, -0.28)));
}

fn start(mut stage: Stage, assets: Res<AssetServer>) {
    let trailer = stage.spawn(SequenceHandle(assets.load("trailer.sequence.ron"))).id();
    let mut camera = stage.spawn((Camera3d::default(), common::haze(40.0, 110.0), PlaySequence::new(trailer)));

    let mut arguments = std::env::args().skip(1);
    if let Some(folder) = arguments.next() {
        let frame_rate = arguments.next().map_or(30.0, |rate| rate.parse().unwrap_or(f64::NAN));
        camera.insert(RenderFrames::new(folder, frame_rate));
        stage.remove_resource::<Caption>();
    }
}

/// The game's own camera. It never has to know that a cutscene is playing.
fn circle_hero(
    time: Res<Time>,
    hero: Single<&Transform, With<Hero>>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Hero>)>,
) {
    let offset = Quat::from_rotation_y(0.4 * (0.3 * time.elapsed_secs()).sin()) * vec3(0.0, 3.0, 7.0);
    **camera = Transform::from_translation(hero.translation + offset).looking_at(hero.translation + Vec3::Y, Vec3::Y);
}

fn play_or_skip(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, Option<&mut PlaySequence>), With<Camera3d>>,
    trailer: Single<Entity, With<SequenceHandle>>,
) {
    if keys.just_pressed(KeyCode::Space) {
        match camera.into_inner() {
            (_, Some(mut playing)) => playing.skip(SkippedCues::Fire),
            (camera, None) => _ = commands.entity(camera).insert(PlaySequence::new(*trailer)),
        }
    }
}
