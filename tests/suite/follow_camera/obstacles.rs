//! How it gives way to one kind of obstacle at a time.

use super::{DISTANCE, HEAD, PITCH, at_all_rates, boom, follow, lens};
use crate::film::{Still, is_behind_box};
use crate::screen::*;

/// Along X at 3.5 m/s, after a run-up.
fn running(time: f32) -> Vec3 {
    Vec3::X * 3.5 * if time < 0.5 { time * time } else { time - 0.25 }
}

fn length(still: &Still) -> f32 {
    still.position.distance(running(still.time) + HEAD)
}

#[test]
fn it_closes_in_before_a_wall_arrives_and_eases_out_after_it() {
    at_all_rates(|mut studio| {
        let (center, size) = (vec3(12.0, 2.0, 2.0), vec3(6.0, 6.0, 1.0));
        studio.wall(center, size);
        let [_, camera] = studio.chase(running, |own| own);
        let film = studio.film(camera, 8.0);

        film.assert_clear(0.2, |still| box_distance(still.position, center, size));
        assert!(film.frames.iter().all(|still| !is_behind_box(
            still.position,
            running(still.time) + HEAD,
            center,
            size
        )));
        // The wall reaches the arm when the hero is at 9.
        assert!(film.frames.iter().any(|still| running(still.time).x < 9.0 && length(still) < 2.5));
        film.assert_within([10.0, 40.0, 90.0]);
        near(length(&film.last()), DISTANCE, 0.05);
    });
}

#[test]
fn it_does_not_pump_along_a_colonnade_in_a_corridor_or_through_a_row_of_doors() {
    let columns = |x: f32| vec![(vec3(x, 2.0, 1.6), vec3(0.6, 4.0, 0.6))];
    let corridor = |x: f32| Vec::from([-0.9, 0.9].map(|z| (vec3(x, 2.0, z), vec3(3.0, 4.0, 0.2))));
    let doors = |x: f32| Vec::from([-2.0, 2.0].map(|z| (vec3(x, 2.0, z), vec3(0.2, 4.0, 2.8))));
    let behind = -std::f32::consts::FRAC_PI_2;
    let cases: [(&dyn Fn(f32) -> Vec<(Vec3, Vec3)>, f32, f32); 3] =
        [(&columns, 0.0, 0.8), (&corridor, behind, 2.9), (&doors, behind, 2.9)];

    for (boxes, yaw, least) in cases {
        let mut studio = small_theatre();
        (1..20_u8).flat_map(|bay| boxes(2.5 * f32::from(bay))).for_each(|(center, size)| _ = studio.wall(center, size));
        let [_, camera] = studio.chase(running, |own| own.with_angles(yaw, PITCH));
        studio.run_for(5.0);
        let film = studio.film(camera, 5.0);
        println!("from {} to {}", film.least(length), film.most(length));
        assert!(film.most(length) - film.least(length) < 0.3 && film.least(length) > least);
    }
}

#[test]
fn a_thin_post_and_a_passer_by_cross_the_picture_and_are_not_touched() {
    at_all_rates(|mut studio| {
        let posts = [vec3(8.0, 2.0, 1.5), vec3(16.0, 2.0, 1.0)];
        posts.iter().for_each(|&post| _ = studio.wall(post, vec3(0.12, 4.0, 0.12)));
        studio.scripted(Obstacle::from(Capsule3d::new(0.3, 1.6)), |time| vec3(20.0 - time, 1.1, 1.4));
        let [_, camera] = studio.chase(running, |own| own);
        studio.run_for(1.5);
        let film = studio.film(camera, 5.0);
        assert!(film.most(length) - film.least(length) < 0.02);

        // These two are right in the camera's way.
        let (post, start) = (vec3(36.0, 2.0, 2.95), studio.time);
        studio.wall(post, vec3(0.12, 4.0, 0.12));
        let walker = move |time: f32| vec3(52.0 - (time - start), 1.1, 3.0);
        studio.scripted(Obstacle::from(Capsule3d::new(0.3, 1.6)), walker);
        let film = studio.film(camera, 9.0);
        film.assert_clear(0.199, |still| box_distance(still.position, post, vec3(0.12, 4.0, 0.12)));
        film.assert_clear(0.45, |still| box_distance(still.position, walker(still.time), Vec3::Y * 1.6));
        assert!(film.top_acceleration() < 45.0, "{}", film.top_acceleration());
    });
}

#[test]
fn it_slips_past_a_door_that_slides_shut_and_cuts_if_one_drops_behind_the_hero() {
    at_all_rates(|mut studio| {
        let (door, size) = (|time: f32| vec3(2.0 * (3.0 - time).max(0.0), 2.0, 1.5), vec3(4.0, 6.0, 0.1));
        studio.scripted(Obstacle::from(Cuboid::from_size(size)), door);
        let [_, camera] = studio.chase(|_| Vec3::ZERO, |own| own);
        let film = studio.film(camera, 4.0);
        assert!(film.frames.iter().all(|still| !is_behind_box(still.position, HEAD, door(still.time), size)));
        film.assert_clear(0.19, |still| box_distance(still.position, door(still.time), size));
        assert!(film.last().position.z < 1.3 && film.top_jolt() < 40.0);
        assert_eq!(studio.programme(), [""; 0]);

        let [_, camera] = studio.chase(|_| Vec3::X * 100.0, |own| own);
        studio.wall(vec3(100.0, 0.0, 1.5), vec3(50.0, 50.0, 0.1));
        studio.run_for(1.0);
        assert!(studio.at(camera).z < 1.3);
        assert_eq!(studio.programme(), ["cut"]);
    });
}

#[test]
fn it_rises_over_a_low_wall_and_says_when_the_hero_should_fade() {
    let mut studio = small_theatre();
    studio.wall(vec3(0.0, 0.0, 2.0), vec3(9.0, 3.7, 0.3));
    let [_, camera] = studio.chase(|_| Vec3::ZERO, |own| own);
    studio.run_for(3.0);
    assert!(
        studio.at(camera).distance(HEAD) > 2.8
            && !is_behind_box(studio.at(camera), HEAD, Vec3::Z * 2.0, vec3(9.0, 3.7, 0.3))
    );
    assert_eq!(studio.player(camera).subject_opacity(), 1.0);

    studio.wall(vec3(50.0, 0.0, 3.5), vec3(9.0, 9.0, 1.0));
    let start = studio.time;
    let [hero, camera] = studio.chase(move |time| vec3(50.0, 0.0, (time - start).min(2.5)), |own| own);
    let mut opacities = Vec::new();
    studio.film_with(camera, 4.0, |studio| {
        let (distance, opacity) =
            (studio.at(camera).distance(studio.at(hero) + HEAD), studio.player(camera).subject_opacity());
        assert!((distance < 1.0 || opacity == 1.0) && (distance > 0.5 || opacity == 0.0));
        opacities.push(opacity);
    });
    assert!(opacities.iter().any(|&opacity| opacity > 0.2 && opacity < 0.8) && opacities.last() == Some(&0.0));
}

#[test]
fn a_subject_at_floor_level_other_layers_and_an_orthographic_lens_leave_it_its_distance() {
    let mut studio = small_theatre();
    studio.spawn(Obstacle::from(sheet(1, |at| vec3(at.x - 0.5, 0.0, at.y - 0.5) * 90.0, |_| true)));
    let hero = studio.scripted((), running);
    let on_floor = studio.spawn((lens(), FollowCamera::new(hero)));
    studio.run_for(3.0);
    near(studio.at(on_floor).distance(studio.at(hero)), 4.0, 0.05);

    let hero = studio.spawn(Transform::from_xyz(0.0, 0.0, 20.0));
    studio.wall(vec3(0.0, 0.0, 21.0), vec3(9.0, 9.0, 0.2));
    let cameras =
        [studio.spawn((lens(), follow(hero).with_layers(0b10))), studio.spawn((flat(SCREENS[0]), follow(hero)))];
    studio.run_for(1.0);
    cameras
        .iter()
        .for_each(|&camera| near_point(studio.at(camera), Vec3::Z * 20.0 + HEAD + boom(0.0, PITCH) * DISTANCE, 1e-3));
}

#[test]
fn it_starts_on_the_heros_side_of_a_mesh_that_is_still_being_built() {
    let mut studio = theatre(MotionPathsPlugin::default(), 60.0);
    studio.spawn(Obstacle::from(sheet(120, |at| vec3(at.x - 0.5, at.y - 0.5, 0.1) * 20.0, |_| true)));
    let [_, camera] = studio.chase(|_| Vec3::ZERO, |own| own);
    let film = studio.film_with(camera, 5.0, |_| std::thread::sleep(std::time::Duration::from_millis(2)));
    assert!(film.most(|still| still.position.z) < 1.8 && film.top_speed() < 6.0);
    assert_eq!(studio.programme(), [""; 0]);
}

#[test]
fn on_a_train_it_shows_what_it_does_on_the_ground() {
    let film_of = |train_at: fn(f32) -> Transform| {
        let mut studio = small_theatre();
        let train = studio.spawn(train_at(0.0));
        let (wall, hero) = (studio.wall(vec3(8.0, 2.0, 2.0), vec3(3.0, 6.0, 1.0)), studio.scripted((), running));
        let camera = studio.spawn((lens(), follow(hero)));
        [wall, hero, camera].iter().for_each(|&rider| studio.insert(rider, ChildOf(train)));
        Vec::from_iter((0..300).map(|_| {
            let pose = train_at(studio.time);
            studio.insert(train, pose);
            studio.frame();
            studio.get::<Transform>(camera).translation
        }))
    };
    let moving =
        film_of(|time| Transform::from_xyz(20.0 * time, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.3 * time)));
    film_of(|_| Transform::IDENTITY).into_iter().zip(moving).for_each(|(own, other)| near_point(own, other, 0.02));
}
