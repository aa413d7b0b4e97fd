//! Bodies at a gap while things change: new orders, a door that shuts, and other bodies.

use super::moves::{Block, Move, mesh_of};
use crate::common::*;
use crate::film::*;

/// A winged ship that must roll to pass an upright slot in a wall at z = 0, from one room to the next.
fn slot() -> Move {
    let body = vec![Block::new(Vec3::ZERO, vec3(0.6, 0.5, 3.0)), Block::new(Vec3::Z * 0.6, vec3(3.0, 0.15, 0.8))];
    let level = [-1.0, 1.0].map(|side: f32| {
        [
            Block::new(Vec3::X * 12.5 * side, vec3(1.0, 10.0, 32.0)),
            Block::new(Vec3::Y * 4.5 * side, vec3(26.0, 1.0, 32.0)),
            Block::new(Vec3::Z * 15.5 * side, vec3(26.0, 10.0, 1.0)),
            Block::new(Vec3::X * 6.8 * side, vec3(12.0, 9.0, 0.4)),
            Block::new(Vec3::Y * 4.2 * side, vec3(1.8, 4.0, 0.4)),
        ]
    });
    Move {
        body,
        level: level.concat(),
        ends: [Isometry3d::from_xyz(-4.0, 0.0, 9.0), Isometry3d::from_xyz(4.0, 0.0, -9.0)],
    }
}

fn build_level(studio: &mut Studio, scene: &Move) {
    for block in &scene.level {
        studio.wall(block.pose.translation.into(), block.size);
    }
}

fn launch(studio: &mut Studio, scene: &Move, [from, to]: [Isometry3d; 2]) -> Entity {
    studio.spawn((Transform::from_isometry(from), Body::from(mesh_of(&scene.body)), FlyTo::pose(to)))
}

fn poses(film: &Film) -> impl Iterator<Item = Isometry3d> {
    film.frames.iter().map(|still| Isometry3d::new(still.position, still.rotation))
}

/// A door that slides across the slot in a second from the time `shuts`, and back from the time `opens`.
fn add_door(studio: &mut Studio, shuts: f32, opens: f32) {
    let place =
        move |time: f32| Vec3::X * 2.2 * (1.0 - (time - shuts).clamp(0.0, 1.0) + (time - opens).clamp(0.0, 1.0));
    studio.scripted(Obstacle::from(Cuboid::new(2.0, 4.6, 0.2)), place);
}

#[test]
fn a_new_order_at_the_gap_neither_stops_it_dead_nor_rolls_it_over() {
    at_all_rates_and_modes(|mut studio| {
        let scene = slot();
        build_level(&mut studio, &scene);
        let ship = launch(&mut studio, &scene, scene.ends);
        let mut film = studio.film(ship, 0.1);
        while film.last().position.z > 3.0 {
            film = film.then(studio.film(ship, 0.1));
        }

        studio.insert(ship, FlyTo::pose(Vec3::new(5.0, 0.0, 10.0)));
        let film = film.then(studio.film(ship, 60.0));
        assert!(film.has_finished && scene.least_gap(poses(&film), 1.0) > 0.07);
        // Braking in a bend adds to the 4 that is allowed along the way and across it. A dead stop takes over 100.
        assert!(film.top_acceleration() < 12.0, "{}", film.top_acceleration());
        assert!(film.least(|still| (still.rotation * Vec3::Y).y) > -0.5);
    });
}

#[test]
fn with_no_way_it_sticks_at_the_opening_and_not_beside_it() {
    let mut scene = slot();
    scene.level.extend([-1.0, 1.0].map(|side| Block::new(Vec3::Y * 2.3 * side, vec3(1.8, 3.4, 0.4))));
    let path = MotionPath::through(scene.ends).with_body(mesh_of(&scene.body)).with_obstacle(mesh_of(&scene.level));
    let stuck = path.with_clearance(0.2).bottleneck().unwrap();
    assert!(stuck.pose.unwrap().translation.xy().length() < 1.0, "{stuck}");
}

#[test]
fn a_door_that_shuts_late_does_not_drive_it_into_the_wall() {
    for shuts in [1.8, 2.0, 2.2, 2.4] {
        let (mut studio, scene) = (Studio::new(), slot());
        build_level(&mut studio, &scene);
        add_door(&mut studio, shuts, f32::INFINITY);
        let ship = launch(&mut studio, &scene, scene.ends);
        assert!(scene.least_gap(poses(&studio.film(ship, 8.0)), 1.0) > 0.1);
    }
}

#[test]
fn a_follower_that_a_door_has_cut_off_finds_its_way_back_through_the_gap() {
    let (mut studio, scene) = (Studio::new(), slot());
    build_level(&mut studio, &scene);
    add_door(&mut studio, 0.8, 7.8);
    let path = MotionPath::through(scene.ends).with_body(mesh_of(&scene.body)).at_rest();
    let path = studio.spawn((path, AvoidObstacles::by(0.2)));
    let ship =
        studio.spawn((Transform::from_isometry(scene.ends[0]), FollowPath(path), Playback::default().ping_pong()));

    let film = studio.film(ship, 20.0);
    assert!(film.least(|still| still.position.z) < -8.0);
    assert!(scene.least_gap(poses(&film), 1.0) > 0.05);
}

#[test]
fn ships_take_turns_at_a_gap_from_either_side() {
    let at = |x: f32, z: f32, yaw: f32| Isometry3d::new(vec3(x, 0.0, z), Quat::from_rotation_y(yaw));
    let trips = [
        [at(-4.0, 9.0, 0.0), at(-5.0, -11.0, 0.0)],
        [at(4.0, 9.0, 0.0), at(8.0, -12.0, 0.0)],
        [at(4.0, -9.0, 3.1), at(0.0, 12.0, 3.1)],
        [at(-3.0, -8.0, 3.1), at(7.0, 12.0, 3.1)],
    ];
    for chosen in [&[0, 1][..], &[0, 2], &[0, 1, 2], &[0, 2, 1], &[0, 1, 2, 3]] {
        let (mut studio, scene) = (Studio::new(), slot());
        build_level(&mut studio, &scene);
        let ships = Vec::from_iter(chosen.iter().map(|&trip| launch(&mut studio, &scene, trips[trip])));
        ships.iter().for_each(|&ship| studio.insert(ship, Obstacle::from(mesh_of(&scene.body))));

        let mut places = Vec::new();
        for _ in 0..40 * 60 {
            studio.frame();
            places = ships.iter().map(|&ship| studio.world().get::<Transform>(ship).unwrap().to_isometry()).collect();
            for (index, &place) in places.iter().enumerate() {
                let placed = |other: &Isometry3d| {
                    Vec::from_iter(scene.body.iter().map(|own| Block { pose: *other * own.pose, ..*own }))
                };
                let level = scene.level.iter().copied().chain(places[..index].iter().flat_map(placed)).collect();
                let now = Move { body: scene.body.clone(), level, ends: scene.ends };
                assert!(now.least_gap([place].into_iter(), 0.1) > 0.0, "{chosen:?}");
            }
        }
        chosen
            .iter()
            .zip(places)
            .for_each(|(&trip, place)| near_point(place.translation, trips[trip][1].translation, 1e-4));
    }
}
