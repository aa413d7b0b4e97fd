//! One box through the same key poses under each energy, beside lerp and slerp. The lines trail its corners.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::{Stage, hue, pose};

const SIZE: Vec3 = vec3(2.4, 0.8, 0.4);

#[derive(Component)]
struct Trails(Color);

fn main() -> AppExit {
    common::app("").add_systems(Startup, setup).add_systems(Update, draw_trails).run()
}

fn setup(mut stage: Stage) {
    stage.sun(0.2);
    stage.camera(vec3(0.0, 0.5, 24.0), Vec3::Y * 0.5);
    let keys = [
        pose(vec3(-1.2, -5.0, 0.0), Vec3::ZERO),
        pose(vec3(1.4, -1.5, 1.0), vec3(0.9, 0.5, 0.9)),
        pose(vec3(-1.4, 2.0, -1.0), vec3(0.3, 1.9, 0.6)),
        pose(vec3(1.0, 6.0, 0.0), vec3(-0.9, 1.2, -0.8)),
    ];
    let path = MotionPath::through(keys).with_shape(Shape::MinimumEnergy).with_spacing(Spacing::Uniform);
    let of_box = |energy| path.clone().with_energy(energy).with_body(Cuboid::from_size(SIZE));
    let motions = [
        ("Bending", of_box(Energy::Bending)),
        ("Tension", of_box(Energy::Tension { weight: 30.0 })),
        ("Length", of_box(Energy::Length)),
        // With no body the moments are equal, and least length is then slerp.
        ("lerp + slerp", path.clone().with_energy(Energy::Length)),
    ];
    for (index, (name, motion)) in motions.into_iter().enumerate() {
        let place = Transform::from_xyz(7.6 * (index as f32 - 1.5), 0.0, 0.0);
        let path = stage.spawn((motion, place, Trails(hue(index)))).id();
        stage.prop(
            Cuboid::from_size(SIZE),
            hue(index),
            (FollowPath(path), Playback::default().with_rate(0.6).ping_pong()),
        );
        for key in keys {
            stage.prop(Cuboid::from_size(SIZE), Color::WHITE.with_alpha(0.15), place * Transform::from_isometry(key));
        }
        stage.tag(name, place.translation - Vec3::Y * 7.0);
    }
}

fn draw_trails(mut gizmos: Gizmos, paths: Query<(&SolvedPath, &PathPlacement, &Trails)>) {
    for (solved, placement, trails) in &paths {
        for corner in [vec3(0.5, 0.5, 0.5), vec3(0.5, -0.5, -0.5), vec3(-0.5, 0.5, -0.5), vec3(-0.5, -0.5, 0.5)] {
            let at = |step: u8| {
                placement.to_world(solved.pose_at_time(solved.duration() * f64::from(step) / 150.0)) * (corner * SIZE)
            };
            gizmos.linestrip((0..=150).map(at), trails.0.with_alpha(0.6));
        }
    }
}
