//! From a gameplay camera into a shot with a look target, a zoom and markers, and back again.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::{Caption, Stage, hue};

#[derive(Component)]
struct Hero;

/// The shot, what it looks at, and the wait until it plays.
#[derive(Resource)]
struct Director {
    shot: Entity,
    idol: Entity,
    wait: Timer,
}

fn main() -> AppExit {
    common::app("Gameplay")
        .add_systems(Startup, setup)
        .add_systems(Update, (chase_hero.run_if(not_following::<Camera3d>), start_shot))
        .run()
}

fn setup(mut stage: Stage) {
    stage.sun(60.0);
    stage.ground(0.0, 200.0);
    stage.colonnade(6.0, 8);
    stage.prop(Cylinder::new(1.2, 2.0), common::STONE, Transform::from_xyz(0.0, 1.0, 0.0));
    let idol = stage.prop(
        Torus::new(0.45, 0.85),
        hue(0),
        Transform::from_xyz(0.0, 2.9, 0.0).with_rotation(Quat::from_rotation_x(1.3)),
    );
    let walk = stage.spawn(MotionPath::circle(Vec3::Y * 0.9, Dir3::Y, 11.0)).id();
    stage.prop(Capsule3d::new(0.4, 1.0), hue(1), (Hero, FollowPath(walk), Playback::at_speed(2.0).looping()));

    let knots = [
        Knot::new(vec3(17.0, 5.0, -6.0)).with_fov(0.8),
        Knot::new(vec3(6.0, 9.0, -14.0)),
        Knot::new(vec3(-4.4, 9.0, -10.6)).with_fov(0.25).with_hold(1.0),
        Knot::new(vec3(-17.0, 6.0, -2.0)).with_fov(0.7),
    ];
    let shot = MotionPath::through(knots)
        .with_marker("An old shrine", Place::Knot(1))
        .with_marker("The ring!", Place::Knot(2));
    let shot = stage.spawn(shot).id();
    stage.insert_resource(Director { shot, idol, wait: Timer::from_seconds(3.0, TimerMode::Once) });

    // `PathVelocity` lets a join start at the speed that the camera has.
    let camera = stage.camera(vec3(16.0, 4.0, 8.0), Vec3::X * 11.0);
    (stage.entity(camera).insert((PathVelocity::default(), common::haze(30.0, 80.0))))
        .observe(|marker: On<MarkerPassed>, mut caption: ResMut<Caption>| caption.0.clone_from(&marker.name))
        .observe(|end: On<PathFinished>, mut commands: Commands| {
            _ = commands.entity(end.entity).insert(LeavePath::over(2.5))
        })
        .observe(|_: On<PathLeft>, mut director: ResMut<Director>, mut caption: ResMut<Caption>| {
            director.wait.reset();
            caption.0 = "Gameplay".into();
        });
}

fn chase_hero(
    hero: Single<&Transform, With<Hero>>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Hero>)>,
) {
    **camera = Transform::from_translation(hero.transform_point(vec3(3.0, 3.0, 8.0)))
        .looking_at(hero.translation + Vec3::Y, Vec3::Y);
}

fn start_shot(
    mut commands: Commands,
    time: Res<Time>,
    mut director: ResMut<Director>,
    camera: Single<Entity, With<Camera3d>>,
    mut caption: ResMut<Caption>,
) {
    if director.wait.tick(time.delta()).just_finished() {
        commands.entity(*camera).insert((
            FollowPath(director.shot),
            Facing::Target(director.idol),
            JoinPath::over(2.5),
        ));
        caption.0 = "Cutscene".into();
    }
}
