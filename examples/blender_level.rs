//! A level from Blender with no path in its code. Its rail, the camera on that, a zone and a lantern's round are all in
//! `assets/gallery.glb`, as Skein's extras.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::cinema::*;
use bevy_skein::SkeinPlugin;
use common::{Stage, hue};

/// The hero paces this far each way, at these radians a second.
const REACH: f32 = 15.0;
const PACE: f32 = 0.2;

#[derive(Component)]
struct Hero;

fn main() -> AppExit {
    common::app("The camera on the rail takes over in the middle of the hall.")
        .add_plugins(SkeinPlugin::default())
        .add_systems(Startup, setup)
        .add_systems(Update, pace)
        .run()
}

fn setup(mut stage: Stage, assets: Res<AssetServer>) {
    stage.sun(50.0);
    stage.spawn(WorldAssetRoot(assets.load("gallery.glb#Scene0")));

    // The file knows the hero by this name.
    let body = (stage.look(Capsule3d::new(0.3, 1.1), hue(1)), Transform::from_xyz(0.0, 0.85, 0.0));
    stage.spawn((Hero, Name::new("Hero"), Transform::IDENTITY, Visibility::default(), children![body]));
    stage.spawn((VirtualCamera::new(1), FollowCamera::new(Subject::new("Hero").with_offset(Vec3::Y * 1.5))));
    stage.spawn((Camera3d::default(), CameraBrain::default()));
}

fn pace(mut hero: Single<&mut Transform, With<Hero>>, time: Res<Time>) {
    hero.translation.x = -REACH * (PACE * time.elapsed_secs()).cos();
}
