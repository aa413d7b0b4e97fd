//! Banked cars that brake for corners and take turns in the pit lane of a generated track, seen from a dolly.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::{generate::*, prelude::*};
use common::{Stage, hue};

const CORNERS: [[i32; 2]; 7] = [[24, 12], [30, 0], [20, -12], [4, -4], [-14, -15], [-30, -4], [-25, 11]];
const PIT_IN: Place = Place::Knot(4);
const PIT_OUT: Place = Place::Knot(6);

fn main() -> AppExit {
    common::app("Comfort timing, banking, a pit lane and a dolly").add_systems(Startup, setup).run()
}

/// A whole lap, which starts where the two ways are still one. They differ only on the straight.
fn lap(straight: Vec2) -> MotionPath {
    let ends = [vec2(-15.0, 14.0), straight, vec2(15.0, 14.0)]
        .map(|at| Knot::new(vec3(at.x, 0.0, at.y)).with_direction(Vec3::X));
    let knots = CORNERS.map(|[x, z]| Knot::new(ivec3(x, 0, z).as_vec3())).into_iter().chain(ends);
    let mut path = MotionPath::through(knots).closed();
    path.knots.rotate_left(3);
    path
}

fn setup(mut stage: Stage) {
    stage.sun(110.0);
    stage.ground(-0.1, 300.0);
    let (asphalt, stone) = (stage.asphalt(), stage.look(Capsule3d::new(0.25, 1.0), Color::srgb(0.8, 0.15, 0.1)));
    let track = stage.spawn((Name::new("Track"), lap(vec2(0.0, 14.0)), Extrude::road(4.0), asphalt.clone())).id();
    let lane = Extrude::road(2.6).with_range(PIT_IN, PIT_OUT).with_offset(Vec2::Y * -0.04);
    let pit = stage.spawn((Name::new("Pit lane"), lap(vec2(0.0, 8.0)), lane, asphalt)).id();

    let panel = Prop::new(stage.look(Cuboid::new(0.1, 0.6, 1.8), common::STONE));
    for (side, from, to) in [(1.0, Place::Fraction(0.0), Place::Fraction(1.0)), (-1.0, PIT_OUT, PIT_IN)] {
        let kerb = Bend::repeated(stone.0.0.clone()).with_forward(Dir3::Y).with_offset(vec2(2.2 * side, -0.1));
        let fence =
            Scatter::new(PropSpacing::EndToEnd(2.0)).with_prop(panel.clone()).with_offset(vec2(3.5 * side, 0.2));
        stage.spawn((Name::new("Kerb"), ChildOf(track), kerb.with_range(from, to), stone.1.clone()));
        stage.spawn((Name::new("Fence"), ChildOf(track), fence.with_range(from, to)));
    }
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
}
