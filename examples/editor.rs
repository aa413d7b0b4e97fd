//! The editor, open on a small scene. F2 closes it, and the game's camera then flies the path.
//!
//! Given a file as its argument, it opens that one.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::{Stage, hue};

fn main() -> AppExit {
    common::bare_app().add_plugins(PathEditorPlugin::default().open()).add_systems(Startup, setup).run()
}

fn setup(mut stage: Stage, assets: Res<AssetServer>) -> Result {
    stage.sun(70.0);
    stage.ground(0.0, 200.0);
    for column in stage.colonnade(4.0, 5) {
        stage.entity(column).insert(Obstacle::meshes());
    }
    stage.prop(
        Torus::new(0.5, 1.0),
        hue(0),
        Transform::from_xyz(0.0, 1.5, 0.0).with_rotation(Quat::from_rotation_x(1.3)),
    );

    let file = std::env::args().nth(1).map_or(Ok("shot.path.ron".into()), std::path::absolute)?;
    let path = stage.spawn((MotionPathHandle(assets.load(file)), AvoidObstacles::default())).id();
    let camera = stage.camera(vec3(-4.0, 17.0, 22.0), Vec3::ZERO);
    stage.entity(camera).insert((FollowPath(path), Playback::default().looping(), Facing::LookKeys));
    Ok(())
}
