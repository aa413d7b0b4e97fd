//! A table goes through a door that is narrower than it is high, and a ship docks through a slot. Each leaves solid ghosts.
//!
//! Given a folder, it renders the table's trip there as PNG frames and quits.

mod common;

use std::f32::consts::PI;

use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use bevy_motion_paths::Region;
use bevy_motion_paths::prelude::*;
use common::{STONE, Stage, hue};

/// The ghosts of one trip.
const GHOSTS: u32 = 7;
const SECONDS: f32 = 7.0;

/// The size and the centre of each box of a model.
type Model = &'static [(Vec3, Vec3)];

const LEG: Vec3 = vec3(0.06, 0.72, 0.06);
const TABLE: Model = &[
    (vec3(1.6, 0.04, 0.9), vec3(0.0, 0.74, 0.0)),
    (LEG, vec3(0.75, 0.36, 0.4)),
    (LEG, vec3(0.75, 0.36, -0.4)),
    (LEG, vec3(-0.75, 0.36, 0.4)),
    (LEG, vec3(-0.75, 0.36, -0.4)),
];
const SHIP: Model = &[
    (vec3(0.3, 0.24, 1.2), Vec3::ZERO),
    (vec3(1.4, 0.05, 0.4), vec3(0.0, 0.0, 0.15)),
    (vec3(0.04, 0.16, 0.25), vec3(0.0, 0.2, 0.45)),
];

/// A wall with a door 0.68 wide.
const DOORWAY: Model = &[
    (vec3(0.12, 2.6, 1.66), vec3(0.0, 1.3, 1.17)),
    (vec3(0.12, 2.6, 1.66), vec3(0.0, 1.3, -1.17)),
    (vec3(0.12, 0.55, 0.68), vec3(0.0, 2.325, 0.0)),
];

/// A shed whose only opening is an upright slot 0.56 wide.
const HANGAR: Model = &[
    (vec3(0.1, 2.0, 0.82), vec3(0.0, 1.0, 0.69)),
    (vec3(0.1, 2.0, 0.82), vec3(0.0, 1.0, -0.69)),
    (vec3(2.4, 2.0, 0.1), vec3(1.15, 1.0, 1.15)),
    (vec3(2.4, 2.0, 0.1), vec3(1.15, 1.0, -1.15)),
    (vec3(0.1, 2.0, 2.2), vec3(2.3, 1.0, 0.0)),
    (vec3(2.4, 0.1, 2.4), vec3(1.15, 2.05, 0.0)),
];
const HANGAR_PLACE: Vec3 = vec3(0.6, 0.0, 4.4);

/// A ship's two berths, the next one first, and when it last left a ghost.
#[derive(Component)]
struct Shuttle {
    berths: [Isometry3d; 2],
    last_ghost: f32,
}

#[derive(Component)]
struct ShipGhost;

fn main() -> AppExit {
    common::app("Only the two ends of each motion are given.")
        .add_systems(Startup, setup)
        .add_systems(Update, trail_ships)
        .add_observer(turn_ship_round)
        .run()
}

fn build(stage: &mut Stage, model: Model, color: Color, extra: impl Bundle) -> Entity {
    let root = stage.spawn((Visibility::default(), extra)).id();
    for &(size, center) in model {
        let part = stage.prop(Cuboid::from_size(size), color, (Transform::from_translation(center), ChildOf(root)));
        stage.entity(part).insert_if(NotShadowCaster, || !color.is_fully_opaque());
    }
    root
}

fn setup(mut stage: Stage) {
    stage.sun(25.0);
    stage.ground(0.0, 40.0);
    stage.spawn(Obstacle::from(InfinitePlane3d::new(Vec3::Y)));
    stage.film(f64::from(SECONDS) + 0.5);
    let glass = STONE.lighter(0.25).with_alpha(0.3);

    // The table's own meshes are the path's body. The region stands for the rest of the house.
    build(&mut stage, DOORWAY, glass, (Transform::IDENTITY, Obstacle::meshes()));
    let table = build(&mut stage, TABLE, hue(0), Transform::IDENTITY);
    let ends = [(vec3(-3.6, 0.02, 0.9), 0.0), (vec3(3.6, 0.02, -0.9), SECONDS.into())];
    let path = MotionPath::through(ends.map(|(at, time)| Knot::new(at).with_rotation(Quat::IDENTITY).with_time(time)))
        .with_shape(Shape::MinimumEnergy)
        .with_region(Region::from_corners(vec3(-6.0, 0.0, -2.0), vec3(6.0, 2.6, 2.0)))
        .at_rest();
    let path = stage.spawn((path, MeshBody::of(table), AvoidObstacles::by(0.01))).id();
    stage.entity(table).insert((FollowPath(path), Playback::default().ping_pong()));

    if common::film_folder().is_some() {
        stage.remove_resource::<common::Caption>();
        stage.camera(vec3(-4.6, 2.9, 4.4), vec3(-0.7, 0.7, 0.0));
        return;
    }
    stage.camera(vec3(-5.6, 5.4, 8.6), vec3(-0.3, 0.2, 2.4));
    stage.entity(path).observe(leave_ghosts_of_table);

    // The ship's meshes are the body of its flights. It stands on the floor at both ends.
    build(&mut stage, HANGAR, glass, (Transform::from_translation(HANGAR_PLACE), Obstacle::meshes()));
    let berths = [
        Isometry3d::new(HANGAR_PLACE + vec3(1.25, 0.12, 0.0), Quat::from_rotation_y(-0.5 * PI)),
        Isometry3d::new(vec3(-3.8, 0.12, 3.6), Quat::from_rotation_y(-0.8 * PI)),
    ];
    let shuttle = (Shuttle { berths, last_ghost: 0.0 }, MeshBody::default(), flight_to(berths[0]));
    build(&mut stage, SHIP, hue(1), (Transform::from_isometry(berths[1]), shuttle));
}

fn flight_to(berth: Isometry3d) -> FlyTo {
    FlyTo::pose(berth).with_clearance(0.03).over(SECONDS)
}

fn ghost_color(index: usize, share: f32) -> Color {
    hue(index).with_saturation(0.45).darker(0.25 * (1.0 - share))
}

fn leave_ghosts_of_table(solved: On<PathSolved>, paths: Query<&SolvedPath>, mut stage: Stage) -> Result {
    let path = paths.get(solved.entity)?;
    for (index, pose) in path.evenly_spaced(GHOSTS as usize).enumerate() {
        // A little smaller, so that the table itself shows as it passes through each.
        let place = Transform::from_isometry(pose).with_scale(Vec3::splat(0.99));
        build(&mut stage, TABLE, ghost_color(0, index as f32 / GHOSTS as f32), place);
    }
    Ok(())
}

fn trail_ships(mut ships: Query<(&Transform, &mut Shuttle), With<FlyTo>>, time: Res<Time>, mut stage: Stage) {
    for (place, mut shuttle) in &mut ships {
        if time.elapsed_secs() > shuttle.last_ghost + SECONDS / GHOSTS as f32 {
            shuttle.last_ghost = time.elapsed_secs();
            build(&mut stage, SHIP, ghost_color(1, 0.5), (place.with_scale(Vec3::splat(0.99)), ShipGhost));
        }
    }
}

fn turn_ship_round(
    arrival: On<FlightFinished>,
    mut ships: Query<&mut Shuttle>,
    ghosts: Query<Entity, With<ShipGhost>>,
    mut commands: Commands,
) -> Result {
    let mut shuttle = ships.get_mut(arrival.entity)?;
    shuttle.berths.reverse();
    commands.entity(arrival.entity).insert(flight_to(shuttle.berths[0]));
    ghosts.iter().for_each(|ghost| commands.entity(ghost).despawn());
    Ok(())
}
