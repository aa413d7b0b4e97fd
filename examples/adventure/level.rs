//! A walled court, with a house of narrow doors, a colonnade, lamp posts, stairs up to a bridge, and a shrine.

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;

use crate::common::{GROUND, STONE, Stage, hue};

/// The middle of the shrine's floor, and of the bridge's deck.
pub const SHRINE: Vec3 = vec3(-13.0, 0.0, 8.0);
pub const BRIDGE: Vec3 = vec3(12.0, 2.0, -4.0);

/// The middle of the gate in the north wall.
pub const EXIT: Vec3 = vec3(6.0, 1.4, -19.5);

const PLASTER: Color = Color::srgb(0.8, 0.72, 0.58);
const ROOF: Color = Color::srgb(0.55, 0.27, 0.2);

pub fn build(mut stage: Stage) {
    stage.sun(50.0);
    block(&mut stage, [vec3(-22.0, -1.0, -20.0), vec3(22.0, 0.0, 20.0)], GROUND);
    for (from, to) in [(-22.0, -21.5), (21.5, 22.0)] {
        block(&mut stage, [vec3(from, 0.0, -20.0), vec3(to, 3.0, 20.0)], STONE);
        block(&mut stage, [vec3(-22.0, 0.0, from / 1.1), vec3(22.0, 3.0, to / 1.1)], STONE);
    }
    house(&mut stage);
    let gate = solid(&mut stage, Cuboid::new(2.4, 2.8, 0.2), hue(0), EXIT);
    stage.entity(gate).insert(Name::new("Exit"));

    for index in 0..7_u8 {
        let along = 2.5 * f32::from(index);
        solid(&mut stage, Cylinder::new(0.35, 4.0), STONE, vec3(-9.0, 2.0, -14.0 + along));
        solid(&mut stage, Cylinder::new(0.06, 3.0), hue(2), vec3(5.0, 1.5, 2.0 + along));
    }

    for step in 0..10_u8 {
        let (height, from_end) = (0.2 * f32::from(step + 1), 0.4 * f32::from(9 - step));
        for end in [-1.0, 1.0] {
            let ends = [5.0 + from_end, 5.4 + from_end].map(|z| BRIDGE.z + end * z);
            block(&mut stage, [vec3(10.5, 0.0, ends[0]), vec3(13.5, height, ends[1])], STONE);
        }
    }
    block(&mut stage, [BRIDGE - vec3(1.5, 0.2, 5.0), BRIDGE + vec3(1.5, 0.0, 5.0)], ROOF);

    block(&mut stage, [SHRINE - vec3(3.5, 0.0, 3.5), SHRINE + vec3(3.5, 0.15, 3.5)], PLASTER);
    let statue = solid(&mut stage, Capsule3d::new(0.4, 2.0), hue(3), SHRINE + Vec3::Y * 1.5);
    stage.entity(statue).insert(Name::new("Statue"));
}

/// Six rooms of 4 m under one roof. Each wall has a door 1.2 m wide, but for some outer ones.
fn house(stage: &mut Stage) {
    let corner = vec3(-4.0, 0.0, -12.0);
    block(stage, [corner + vec3(-0.3, 3.0, -0.3), corner + vec3(8.3, 3.2, 12.3)], ROOF);
    for (x, z) in (0..3_u8).flat_map(|x| (0..4_u8).map(move |z| (x, z))) {
        let start = corner + vec3(x.into(), 0.0, z.into()) * 4.0;
        let door = 0.6 + 0.8 * f32::from((2 * x + z) % 3);
        if x < 2 {
            wall(stage, start, Vec3::X, (z > 0 || x == 0).then_some(door));
        }
        if z < 3 {
            wall(stage, start, Vec3::Z, (x == 1 || z == 1).then_some(door));
        }
        if x < 2 && z < 3 {
            let lamp = PointLight {
                intensity: 60_000.0,
                range: 5.0,
                color: hue(usize::from(3 * x + z)).lighter(0.25),
                ..default()
            };
            stage.spawn((lamp, Transform::from_translation(start + vec3(2.0, 2.4, 2.0))));
        }
    }
}

/// A wall 4 m long, with any door starting so far along it.
fn wall(stage: &mut Stage, start: Vec3, along: Vec3, door: Option<f32>) {
    let parts =
        door.map_or(vec![(-0.09, 4.09, 0.0)], |at| vec![(-0.09, at, 0.0), (at, at + 1.2, 2.2), (at + 1.2, 4.09, 0.0)]);
    let across = 0.1 * along.cross(Vec3::Y);
    for (from, to, bottom) in parts {
        block(
            stage,
            [start + along * from - across + Vec3::Y * bottom, start + along * to + across + Vec3::Y * 3.0],
            PLASTER,
        );
    }
}

fn block(stage: &mut Stage, [from, to]: [Vec3; 2], color: Color) {
    solid(stage, Cuboid::from_corners(from, to), color, from.midpoint(to));
}

fn solid(stage: &mut Stage, shape: impl Into<Mesh> + Into<Obstacle> + Copy, color: Color, center: Vec3) -> Entity {
    stage.prop(shape, color, (Into::<Obstacle>::into(shape), Transform::from_translation(center)))
}
