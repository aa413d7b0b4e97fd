//! The editor, open in a 2D game. F2 closes it, and the boat sails the path as it has been edited.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::hue;

fn main() -> AppExit {
    common::bare_app().add_plugins(PathEditorPlugin::default().open()).add_systems(Startup, setup).run()
}

fn setup(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<ColorMaterial>>) {
    commands.spawn(Camera2d);
    commands.spawn((
        Name::new("Island"),
        Mesh2d(meshes.add(Circle::new(70.0))),
        MeshMaterial2d(materials.add(common::STONE)),
        Obstacle::from(Sphere::new(70.0)),
        Transform::from_xyz(0.0, -170.0, 0.0),
    ));

    let knots = [vec2(-380.0, 120.0), vec2(340.0, 160.0), vec2(280.0, -140.0), vec2(-260.0, -160.0)];
    let route = (Name::new("Route"), MotionPath::through(knots).closed(), AvoidObstacles::by(25.0).planar(Dir3::Z));
    let route = commands.spawn(route).id();
    commands.spawn((
        Sprite::from_color(hue(1), vec2(48.0, 20.0)),
        FollowPath(route),
        Playback::at_speed(160.0).looping(),
        Follow2d,
    ));
}
