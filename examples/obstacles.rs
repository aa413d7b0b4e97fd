//! A camera rail and a tumbling plank weave among obstacles, one of which moves. The faint lines are the paths as drawn.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::{STONE, Stage, hue, pose};

fn main() -> AppExit {
    common::app("Each path bends as little as it can. The faint lines are the paths as drawn.")
        .add_systems(Startup, setup)
        .run()
}

fn setup(mut stage: Stage) {
    stage.sun(60.0);
    stage.ground(0.0, 200.0);
    let camera = stage.camera(vec3(0.0, 15.0, 21.0), vec3(0.0, 1.5, 0.0));
    stage.entity(camera).insert(common::haze(35.0, 70.0));
    stage.spawn(Obstacle::from(InfinitePlane3d::new(Vec3::Y)));

    let at = Transform::from_xyz;
    let (block, column, pill, ball) =
        (Cuboid::new(1.5, 5.0, 3.0), Cylinder::new(1.0, 7.0), Capsule3d::new(0.8, 4.0), Sphere::new(1.4));
    stage.prop(block, STONE, (Obstacle::from(block), at(-9.0, 2.5, 4.4)));
    stage.prop(column, STONE, (Obstacle::from(column), at(9.0, 3.5, 5.6)));
    stage.prop(pill, STONE, (Obstacle::from(pill), at(-7.0, 2.8, -4.3)));
    stage.prop(
        Torus::new(1.7, 2.7),
        STONE,
        (
            Obstacle::meshes(),
            at(6.5, 2.7, -5.0).with_scale(Vec3::splat(0.8)).with_rotation(Quat::from_rotation_z(1.57)),
        ),
    );
    let swing = stage.spawn(MotionPath::through([vec3(0.0, 2.2, 2.0), vec3(0.0, 2.2, 8.0)]).at_rest()).id();
    stage.prop(ball, hue(2), (Obstacle::from(ball), FollowPath(swing), Playback::default().with_rate(0.4).ping_pong()));

    let rail = MotionPath::through([-14.0, -4.5, 4.5, 14.0].map(|x| vec3(x, 2.5, 5.0)));
    let rail = stage.spawn((rail, AvoidObstacles::by(0.6), PathGizmo::new(hue(0)).with_free_curve())).id();
    stage.prop(
        Cone::new(0.4, 0.9),
        hue(0),
        (FollowPath(rail), Playback::at_speed(4.0).ping_pong(), ForwardAxis(Dir3::NEG_Y)),
    );

    let plank = Cuboid::new(2.4, 0.25, 0.7);
    let keys = [
        pose(vec3(-14.0, 3.0, -4.0), Vec3::ZERO),
        pose(vec3(0.0, 3.0, -4.0), vec3(1.2, 1.2, 0.3)),
        pose(vec3(13.0, 3.0, -3.0), vec3(2.2, 0.4, 0.9)),
    ];
    let motion = MotionPath::through(keys).with_shape(Shape::MinimumEnergy).with_body(plank);
    let motion = stage.spawn((motion, AvoidObstacles::by(0.2), PathGizmo::new(hue(1)).with_free_curve())).id();
    stage.prop(plank, hue(1), (FollowPath(motion), Playback::default().ping_pong()));
}
