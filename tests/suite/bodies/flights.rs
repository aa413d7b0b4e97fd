//! `FlyTo` with a body, and bodies that are made of an entity's meshes.

use super::moves::{Block, Move, hall, mesh_of, partition};
use crate::common::*;
use crate::film::*;

/// Spawns a move's level, and its body at the start with an order to fly to the end.
fn launch(studio: &mut Studio, scene: &Move, order: FlyTo) -> Entity {
    studio.spawn(Obstacle::from(mesh_of(&scene.level)));
    studio.spawn((Transform::from_isometry(scene.ends[0]), Body::from(mesh_of(&scene.body)), order))
}

fn least_gap(scene: &Move, film: &Film) -> f32 {
    scene.least_gap(film.frames.iter().map(|still| Isometry3d::new(still.position, still.rotation)), 1.0)
}

#[track_caller]
fn assert_arrives(scene: &Move, film: &Film) {
    assert!(film.has_finished);
    near_point(film.last().position, scene.ends[1].translation, 1e-5);
    near(angle(film.last().rotation, scene.ends[1].rotation), 0.0, 1e-4);
    // The default limits are 5 a second, 4 a second squared along the way and across it, and 115° a second.
    film.assert_within([5.1, 6.5, 120.0]);
}

#[test]
fn a_ship_docks_with_the_defaults_and_leaves_again() {
    at_all_rates_and_modes(|mut studio| {
        let mut scene = Move::named("docking");
        let ship = launch(&mut studio, &scene, FlyTo::pose(scene.ends[1]));
        for _ in 0..2 {
            let film = studio.film(ship, 60.0);
            assert_arrives(&scene, &film);
            assert!(least_gap(&scene, &film) > 0.01);

            scene.ends.reverse();
            studio.insert(ship, FlyTo::pose(scene.ends[1]));
        }
    });
}

#[test]
fn it_flies_by_its_true_shape_while_other_things_move() {
    for name in ["table", "ring"] {
        let (mut studio, scene) = (Studio::new(), Move::named(name));
        studio.scripted(Obstacle::from(Sphere::new(0.1)), |time| vec3(time.sin(), 2.4, 1.8));
        let body = launch(&mut studio, &scene, FlyTo::pose(scene.ends[1]).with_clearance(0.01));
        let film = studio.film(body, 30.0);
        assert_arrives(&scene, &film);
        assert!(least_gap(&scene, &film) > 0.0099);
    }
}

#[test]
fn it_takes_off_from_a_floor_and_keeps_its_clearance_in_between() {
    let level = [hall(8.0), partition(0.0, [0.0, 2.2], 0.5, 1.5)].concat();
    let ends = [-6.0, 6.0].map(|x| Isometry3d::from_xyz(x, 0.25, 0.0));
    let (mut studio, scene) =
        (Studio::new(), Move { body: vec![Block::new(Vec3::ZERO, vec3(0.6, 0.5, 2.4))], level, ends });
    let ship = launch(&mut studio, &scene, FlyTo::pose(ends[1]));
    let mut film = studio.film(ship, 30.0);

    assert_arrives(&scene, &film);
    assert!(
        film.least(|still| (0..8)
            .map(|corner| (still.rotation * scene.body[0].corner(corner) + still.position).y)
            .fold(1.0, f32::min))
            > -1e-3
    );
    film.frames.retain(|still| still.position.x.abs() < 3.0);
    assert!(least_gap(&scene, &film) > 0.299);
}

#[test]
fn it_flies_between_places_at_which_it_touches_or_has_sunk_a_little() {
    let floors = [
        Obstacle::from(InfinitePlane3d::new(Vec3::Y)),
        Obstacle::from(mesh_of(&[Block::new(Vec3::NEG_Y * 0.5, vec3(30.0, 1.0, 30.0))])),
    ];
    // The origin of a model is most often at its middle or at its foot.
    for (floor, foot) in floors.iter().flat_map(|floor| [0.0, 0.12].map(|foot| (floor, foot))) {
        for sunk in [0.0, 1e-4, 0.02] {
            let middle = Vec3::Y * (0.12 - foot);
            let body = vec![Block::new(middle, vec3(0.3, 0.24, 1.2)), Block::new(middle, vec3(1.4, 0.05, 0.4))];
            // At the goal, its nose is against a wall too.
            let level = vec![Block::new(vec3(3.0, 1.0, -1.1 + sunk), vec3(2.0, 2.0, 1.0))];
            let ends = [(-4.0, -2.5), (3.0, 0.0)]
                .map(|(x, yaw)| Isometry3d::new(vec3(x, foot - sunk, 0.0), Quat::from_rotation_y(yaw)));
            let (mut studio, scene) = (Studio::new(), Move { body, level, ends });
            studio.spawn(floor.clone());
            let ship = launch(&mut studio, &scene, FlyTo::pose(ends[1]).with_clearance(0.05));

            let film = studio.film(ship, 30.0);
            assert_arrives(&scene, &film);
            assert!(film.least(|still| still.position.y - foot + sunk) > -1e-4);
            assert!(film.frames[film.frames.len() / 2].position.y > foot + 0.049);
        }
    }
}

#[test]
fn it_turns_back_under_way_and_heeds_a_wall_that_appears() {
    let (body, ends) =
        (vec![Block::new(Vec3::ZERO, vec3(0.4, 0.4, 2.4))], [-9.0, 9.0].map(|x| Isometry3d::from_xyz(x, 1.3, 0.0)));
    let (mut studio, mut scene) = (Studio::new(), Move { body, level: hall(11.0), ends });
    let ship = launch(&mut studio, &scene, FlyTo::pose(ends[1]).with_clearance(0.1));
    let first = studio.film(ship, 1.0);

    // The door is wide enough for its origin, and not for its ends.
    let wall = partition(3.0, [0.0, 2.2], 0.0, 1.2);
    studio.spawn(Obstacle::from(mesh_of(&wall)));
    scene.level.extend(wall);
    let film = first.then(studio.film(ship, 30.0));
    assert_arrives(&scene, &film);
    assert!(least_gap(&scene, &film) > 0.09);

    studio.insert(ship, FlyTo::pose(ends[0]).with_clearance(0.1));
    let first = studio.film(ship, 1.5);
    studio.insert(ship, FlyTo::pose(ends[1]).with_clearance(0.1));
    let film = first.then(studio.film(ship, 30.0));
    assert_arrives(&scene, &film);
    assert!(least_gap(&scene, &film) > 0.09);
}

#[test]
fn a_body_that_is_flawed_or_too_large_fails_and_stays() {
    let mut scene = Move::named("docking");
    for is_flawed in [false, true] {
        scene.body[0].size.y = if is_flawed { f32::NAN } else { 0.9 };
        let mut studio = Studio::new();
        let ship = launch(&mut studio, &scene, FlyTo::pose(scene.ends[1]));
        near_point(studio.film(ship, 1.0).last().position, scene.ends[0].translation, 1e-6);

        let [failure] = &studio.tally().failures[..] else { panic!("it has not failed once") };
        assert_eq!(matches!(failure.error, FlightError::GoalInObstacle(_)), !is_flawed, "{}", failure.message);
        assert_eq!(failure.message.contains("`body`"), is_flawed);
    }
}

#[cfg(feature = "mesh")]
#[test]
fn a_model_gives_its_meshes_as_the_body_of_a_flight_or_a_path() {
    for is_flight in [true, false] {
        let (mut studio, scene) = (Studio::new(), Move::named("table"));
        let cube = studio.world_mut().get_resource_or_init::<Assets<Mesh>>().add(Cuboid::from_length(1.0));
        studio.spawn(Obstacle::from(mesh_of(&scene.level)));

        // The model is twice the size of its parts, one of which is mirrored. Its halo would never fit.
        let model = studio.spawn(Transform::from_isometry(scene.ends[0]).with_scale(Vec3::splat(2.0)));
        for (index, block) in scene.body.iter().enumerate() {
            let scale = block.size * if index == 0 { -0.5 } else { 0.5 };
            let place = Transform::from_translation((0.5 * block.pose.translation).into()).with_scale(scale);
            studio.spawn((ChildOf(model), Mesh3d(cube.clone()), place));
        }
        studio.spawn((ChildOf(model), Mesh3d(cube.clone()), NotObstacle));

        if is_flight {
            studio.insert(model, (MeshBody::default(), FlyTo::pose(scene.ends[1]).with_clearance(0.01)));
        } else {
            let mut path = scene.path();
            (path.body, path.obstacles) = default();
            let path = studio.spawn((path, MeshBody::of(model), AvoidObstacles::by(0.01)));
            studio.insert(model, FollowPath(path));
        }
        let film = studio.film(model, 30.0);
        assert!(film.has_finished && (0.0099..0.05).contains(&least_gap(&scene, &film)));
    }
}
