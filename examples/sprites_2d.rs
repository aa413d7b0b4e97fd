//! Sprites that turn about Z and keep their depth, on a path that goes round a pond in the plane.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::hue;

fn main() -> AppExit {
    common::app("The arrows keep their depth: the first passes over the bridge, and the others under it.")
        .add_systems(Startup, setup)
        .run()
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<ColorMaterial>>) {
    commands.spawn(Camera2d);
    let pond = (Mesh2d(meshes.add(Circle::new(70.0))), MeshMaterial2d(materials.add(Color::srgb(0.2, 0.4, 0.7))));
    commands.spawn((pond, Obstacle::from(Sphere::new(70.0)), Transform::from_xyz(20.0, -215.0, 0.0)));
    commands.spawn((Sprite::from_color(common::STONE, vec2(50.0, 200.0)), Transform::from_xyz(0.0, 90.0, 5.0)));

    let knots = [
        vec2(-480.0, 0.0),
        vec2(-280.0, 230.0),
        vec2(0.0, 90.0),
        vec2(330.0, 220.0),
        vec2(470.0, -40.0),
        vec2(280.0, -200.0),
        vec2(-260.0, -200.0),
    ];
    let gizmo = PathGizmo::new(Color::WHITE).with_knot_radius(0.0).with_free_curve();
    let path =
        commands.spawn((MotionPath::through(knots).closed(), AvoidObstacles::by(25.0).planar(Dir3::Z), gizmo)).id();
    let arrow = meshes.add(Triangle2d::new(vec2(26.0, 0.0), vec2(-16.0, 15.0), vec2(-16.0, -15.0)));
    for index in 0..12 {
        let playback = Playback::at_speed(160.0).looping().with_start(Place::Fraction(index as f64 / 12.0));
        let depth = Transform::from_xyz(0.0, 0.0, if index == 0 { 9.0 } else { 1.0 });
        commands.spawn((
            Mesh2d(arrow.clone()),
            MeshMaterial2d(materials.add(hue(index.min(1)))),
            FollowPath(path),
            playback,
            Follow2d,
            depth,
        ));
    }
}
