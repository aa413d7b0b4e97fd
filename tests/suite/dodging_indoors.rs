//! Followers that must take another way through a level.

use crate::common::*;
use crate::film::*;

/// Two rooms along X, with a door near each side of the wall between them.
fn two_doors(studio: &mut Studio) -> Vec<(Vec3, Vec3)> {
    let mut walls = vec![(Vec3::Z * 5.0, vec3(0.4, 4.0, 8.0)), (Vec3::Z * -2.0, vec3(0.4, 4.0, 2.0))];
    walls.extend([-2.0, 2.0].map(|y| (vec3(0.0, y, 4.0), vec3(60.0, 0.4, 15.0))));
    walls.extend([-3.0, 11.0].map(|z| (Vec3::Z * z, vec3(60.0, 4.0, 0.4))));
    walls.extend([-30.0, 30.0].map(|x| (vec3(x, 0.0, 4.0), vec3(0.4, 4.0, 15.0))));
    walls.iter().for_each(|&(center, size)| _ = studio.wall(center, size));
    walls
}

fn gap_to(walls: &[(Vec3, Vec3)], still: &Still) -> f32 {
    walls.iter().map(|&(center, size)| box_distance(still.position, center, size)).fold(f32::MAX, f32::min)
}

#[test]
fn it_finds_the_other_door_when_its_own_is_shut() {
    let mut studio = Studio::new();
    let mut walls = two_doors(&mut studio);
    let rail = studio.rail(20.0);
    let camera = studio.camera_on(rail, ());
    let before = studio.film(camera, 4.2);

    walls.push((Vec3::ZERO, vec3(0.4, 4.0, 2.0)));
    studio.wall(Vec3::ZERO, vec3(0.4, 4.0, 2.0));
    let film = before.then(studio.film(camera, 20.0));
    film.assert_within([7.0, 25.0, 180.0]);
    film.assert_clear(0.5, |still| gap_to(&walls, still));
    near_point(film.last().position, Vec3::X * 20.0, 0.05);
}

#[test]
fn joins_and_leaves_go_through_doors() {
    let mut studio = Studio::new();
    let walls = two_doors(&mut studio);
    let rail = studio.spawn((MotionPath::through([vec3(5.0, 0.0, 3.0), vec3(5.0, 0.0, 8.0)]), AvoidObstacles::by(0.5)));
    let home = studio.spawn(Transform::from_xyz(-5.0, 0.0, 5.0));
    let camera = studio.spawn((Transform::from_xyz(-5.0, 0.0, 5.0), PathVelocity::default()));

    let before = studio.film(camera, 0.1);
    studio.insert(camera, (FollowPath(rail), Playback::at_speed(0.5), JoinPath::over(4.0)));
    let joining = studio.film(camera, 5.0);
    near_point(joining.last().position, vec3(5.0, 0.0, 5.5), 0.02);

    studio.insert(camera, LeavePath::over(4.0).with_goal(home));
    let film = before.then(joining).then(studio.film(camera, 4.6));
    film.assert_within([9.0, 20.0, 180.0]);
    film.assert_clear(0.5, |still| gap_to(&walls, still));
    assert_eq!(studio.news(), ["joined", "left"]);
    near_point(film.last().position, studio.at(home), 1e-4);
}
