//! The same component on something that is no camera.

use super::walk::Walk;
use super::{HEAD, follow};
use crate::film::at_all_rates_and_modes;
use crate::screen::*;

/// Gives a search in the background the time that a real frame would.
fn in_real_time(_: &mut Studio) {
    std::thread::sleep(std::time::Duration::from_millis(1));
}

#[test]
fn it_finds_its_way_through_a_building_to_a_hero_who_has_been_teleported() {
    let walk = Walk::new(2, ivec3(3, 1, 2));
    at_all_rates_and_modes(|studio| {
        let mut studio = with_programme(studio);
        studio.spawn(Obstacle::from(walk.mesh()));
        let hero = studio.spawn(Transform::from_xyz(2.0, 0.1, 2.0));
        let pet = studio.spawn((Transform::from_xyz(3.0, 1.0, 3.0), follow(hero).with_distance(1.5)));
        let start = studio.film_with(pet, 3.0, in_real_time);
        near_point(start.frames[0].position, vec3(3.0, 1.0, 3.0), 0.05);

        let feet = vec3(10.0, 0.1, 6.0);
        studio.edit::<Transform>(hero).translation = feet;
        let film = start.then(studio.film_with(pet, 12.0, in_real_time));
        film.assert_clear(0.19, |still| walk.room_at(still.position));
        assert!(
            film.top_speed() < 8.0 && film.top_acceleration() < 60.0,
            "{} {}",
            film.top_speed(),
            film.top_acceleration()
        );
        near(film.last().position.distance(feet + HEAD), 1.5, 0.05);
        assert!(!studio.has::<FlyTo>(pet) && studio.world().get::<Children>(pet).is_none_or(|own| own.is_empty()));
        assert_eq!(studio.programme(), [""; 0]);
    });
}

#[test]
fn one_that_is_shut_in_says_so_once_and_comes_when_the_door_opens() {
    let mut studio = small_theatre();
    let hero = studio.spawn(Transform::IDENTITY);
    let pet = studio.spawn(follow(hero));
    studio.run_for(0.5);
    let cell = studio.at(pet);
    let walls = [Vec3::AXES, Vec3::AXES.map(|axis| -axis)]
        .concat()
        .into_iter()
        .map(|side| studio.wall(cell + side, 2.2 - 2.0 * side.abs()));
    let door = Vec::from_iter(walls)[0];

    assert!(studio.film(pet, 8.0).most(|still| (still.position - cell).abs().max_element()) < 0.71);
    assert_eq!(studio.tally().failures.len(), 1);
    studio.world_mut().despawn(door);
    assert!(studio.film(pet, 5.0).top_speed() < 8.0);
    assert!(studio.at(pet).z < 1.8 && !studio.has::<FlyTo>(pet));
}

#[test]
fn it_goes_where_the_game_sends_it_and_then_comes_back_to_a_hero_who_runs_on() {
    let mut studio = small_theatre();
    let hero = studio.scripted((), |time| Vec3::X * 4.0 * time);
    let pet = studio.spawn(follow(hero));
    studio.run_for(1.0);
    studio.insert(pet, FlyTo::pose(vec3(0.0, 1.0, 9.0)));
    let out = studio.film(pet, 9.0);
    near_point(out.last().position, vec3(0.0, 1.0, 9.0), 0.01);

    assert!(out.then(studio.film(pet, 20.0)).top_jolt() < 40.0);
    near(studio.at(pet).distance(studio.at(hero) + HEAD), 3.0, 0.1);
}
