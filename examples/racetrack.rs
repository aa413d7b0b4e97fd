//! Banked cars that brake for corners and take turns in the pit lane, seen from a dolly.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::{Stage, hue};

const CORNERS: [Vec2; 7] = [
    vec2(24.0, 12.0),
    vec2(30.0, 0.0),
    vec2(20.0, -12.0),
    vec2(4.0, -4.0),
    vec2(-14.0, -15.0),
    vec2(-30.0, -4.0),
    vec2(-25.0, 11.0),
];

fn main() -> AppExit {
    common::app("Comfort timing, banking, a pit lane and a dolly").add_systems(Startup, setup).run()
}

/// A whole lap, which starts where the two ways are still one. They differ only on the straight.
fn lap(straight: Vec2) -> MotionPath {
    let ends = [vec2(-15.0, 14.0), straight, vec2(15.0, 14.0)]
        .map(|at| Knot::new(vec3(at.x, 0.0, at.y)).with_direction(Vec3::X));
    let knots = CORNERS.map(|at| Knot::new(vec3(at.x, 0.0, at.y))).into_iter().chain(ends);
    let mut path = MotionPath::through(knots).closed();
    path.knots.rotate_left(3);
    path
}

fn setup(mut stage: Stage) -> Result {
    stage.sun(110.0);
    stage.ground(-0.1, 300.0);
    let mut lay = |path: MotionPath, width: f32, color: Color, height: f32| -> Result<Entity> {
        let slab = stage.look(Cylinder::new(width / 2.0, 0.02), color);
        for pose in path.solve()?.evenly_spaced(300) {
            stage.spawn((
                slab.clone(),
                bevy::light::NotShadowCaster,
                Transform::from_translation(Vec3::from(pose.translation) + Vec3::Y * height),
            ));
        }
        Ok(stage.spawn(path).id())
    };
    let track = lay(lap(vec2(0.0, 14.0)), 4.0, Color::srgb(0.42, 0.42, 0.45), 0.0)?;
    let pit = lay(lap(vec2(0.0, 8.0)), 2.6, Color::srgb(0.6, 0.45, 0.25), -0.04)?;
    stage.tag("Pit lane", vec3(0.0, 0.0, 5.0));

    let cars = [0, 1, 2].map(|index| {
        let limits = Comfort::new(20.0 - index as f32).with_acceleration(7.0).with_sideways_acceleration(9.0);
        let playback = Playback::default().looping().with_start(Place::Distance(100.0 - 14.0 * index as f64));
        let seat = (Facing::Banked { gravity: 16.0, limit: 0.6 }, PathOffset::from_translation(Vec3::Y * 0.6));
        let car = stage.prop(
            Cuboid::new(1.3, 0.5, 2.6),
            hue(index),
            (FollowPath(if index == 1 { pit } else { track }), playback, limits, seat),
        );
        stage.prop(Cuboid::new(0.9, 0.4, 1.1), Color::BLACK, (ChildOf(car), Transform::from_xyz(0.0, 0.4, 0.2)));
        // Whenever it is on one way, the other is set as its next.
        let other = move |path| NextPath::at_end(if path == pit { track } else { pit });
        stage.entity(car).insert(other(if index == 1 { pit } else { track })).observe(
            move |on: On<PathSwitched>, mut commands: Commands| {
                commands.entity(on.entity).insert(other(on.path));
            },
        );
        car
    });

    let rail = stage.spawn(MotionPath::ellipse(Vec3::Y * 13.0, Vec3::X * 44.0, Vec3::Z * -34.0)).id();
    stage.spawn((
        Camera3d::default(),
        common::haze(70.0, 160.0),
        FollowPath(rail),
        Dolly::new(cars[0]).with_lead(10.0).with_decay_rate(1.5),
        Facing::Target(cars[0]),
    ));
    Ok(())
}
