//! `FlyTo`.

use crate::building::{Building, triangles_of};
use crate::common::*;
use crate::film::*;

fn flyer(studio: &mut Studio, at: Vec3) -> Entity {
    studio.spawn((Transform::from_translation(at), PathVelocity::default()))
}

#[test]
fn in_the_open_it_is_the_cubic_from_its_velocity_to_rest() {
    for hertz in FRAME_RATES {
        let mut studio = Studio::with(Game::new(), hertz);
        let camera = flyer(&mut studio, Vec3::ZERO);
        studio.film_with(camera, 0.5, |studio| studio.edit::<Transform>(camera).translation.z += 3.0 / hertz);

        let (start, since, goal) =
            (studio.at(camera), studio.time, Isometry3d::new(vec3(8.0, 2.0, 0.0), Quat::from_rotation_y(1.0)));
        studio.insert(camera, FlyTo::pose(goal).over(2.0));
        let film = studio.film(camera, 5.0);

        let cubic = |u: f32| {
            start.lerp(goal.translation.into(), u * u * (3.0 - 2.0 * u)) + Vec3::Z * 6.0 * u * (1.0 - u).powi(2)
        };
        assert!(film.most(|still| still.position.distance(cubic(((still.time - since) / 2.0).min(1.0)))) < 0.01);
        near(film.last().time - since, 2.0, 1.5 / f64::from(hertz));
        assert_eq!(film.last().position, goal.translation.into());
        near(angle(film.last().rotation, goal.rotation), 0.0, 1e-5);
        assert!(!studio.has::<FlyTo>(camera) && studio.tally().arrivals == 1);
    }
}

#[test]
fn within_a_comfort_it_takes_the_time_of_a_trapezoid() {
    let mut studio = Studio::new();
    let parent = studio.spawn(Transform::from_xyz(3.0, 0.0, 0.0).with_rotation(Quat::from_rotation_x(1.0)));
    let camera =
        studio.spawn((ChildOf(parent), FlyTo::pose(Vec3::X * 33.0).within(Comfort::new(5.0).with_acceleration(2.5))));
    let film = studio.film(camera, 20.0);

    near(film.last().time, 30.0 / 5.0 + 5.0 / 2.5, 0.1);
    film.assert_within([5.1, 2.5 * 1.2, 180.0]);
    near_point(film.last().position, Vec3::X * 33.0, 1e-4);
}

#[test]
fn it_goes_through_a_building_and_past_what_moves() {
    at_all_rates_and_modes(|mut studio| {
        let building = Building::new(3, ivec3(3, 2, 3), 1.6);
        let (vertices, triangles) = triangles_of(&building.boxes());
        studio.spawn(Obstacle::from(TriangleMesh::new(vertices, triangles)));
        let goal = Building::middle(building.rooms - 1);

        // A ball swings through each room on the way.
        let doors = building.way(IVec3::ZERO, building.rooms - 1);
        let rooms = Vec::from_iter(doors[1..doors.len() - 1].iter().map(|&door| building.doorways[door].rooms[0]));
        let swinging =
            |room: IVec3, time: f32| Building::middle(room) + vec3(1.0, 0.0, 1.0) * (1.2 * time + room.x as f32).sin();
        rooms
            .iter()
            .for_each(|&room| _ = studio.scripted(Obstacle::from(Sphere::new(0.4)), move |time| swinging(room, time)));

        let camera = flyer(&mut studio, Building::middle(IVec3::ZERO));
        studio.film(camera, 0.1);
        studio.insert(camera, FlyTo::pose(goal).within(Comfort::new(3.0).with_acceleration(3.0)));
        let film = studio.film(camera, 3000.0);

        let boxes = building.boxes();
        let to_walls = |still: &Still| {
            boxes
                .iter()
                .map(|&[low, high]| box_distance(still.position, low.midpoint(high), high - low))
                .fold(9.0, f32::min)
        };
        film.assert_within([3.1, 10.0, 1.0]);
        film.assert_clear(0.3, to_walls);
        film.assert_clear(0.3, |still| {
            rooms.iter().map(|&room| still.position.distance(swinging(room, still.time)) - 0.4).fold(9.0, f32::min)
        });
        assert_eq!((film.last().position, studio.tally().arrivals), (goal, 1));
    });
}

#[test]
fn a_new_goal_in_mid_flight_makes_no_jolt() {
    at_all_rates_and_modes(|mut studio| {
        studio.ball(vec3(9.0, 0.0, 6.0), 2.0);
        let camera = flyer(&mut studio, Vec3::ZERO);
        studio.insert(camera, FlyTo::pose(Vec3::X * 30.0));
        let mut film = studio.film(camera, 0.1);
        while studio.at(camera).x < 6.0 {
            film = film.then(studio.film(camera, 0.01));
        }

        studio.insert(camera, FlyTo::pose(Isometry3d::new(vec3(8.0, 0.0, 14.0), Quat::from_rotation_y(2.0))));
        let film = film.then(studio.film(camera, 600.0));
        film.assert_within([5.2, 10.0, 120.0]);
        film.assert_clear(0.3, |still| still.position.distance(vec3(9.0, 0.0, 6.0)) - 2.0);
        assert_eq!((film.last().position, studio.tally().arrivals), (vec3(8.0, 0.0, 14.0), 1));
    });
}

#[test]
fn a_goal_that_keeps_changing_a_little_is_not_overshot() {
    let mut studio = Studio::new();
    let camera = flyer(&mut studio, Vec3::ZERO);
    // It sets off across the line to its goal.
    studio.insert(camera, FlyTo::pose(vec3(20.0, 0.0, 12.0)));
    studio.film(camera, 1.5);

    for step in 0..20_u8 {
        let goal = vec3(15.0, 0.0, 0.01 * f32::from(step));
        studio.insert(camera, FlyTo::pose(goal));
        studio.film_with(camera, 0.25, |studio| assert!(studio.at(camera).x < goal.x + 0.3, "{}", studio.at(camera)));
    }
    near_point(studio.at(camera), vec3(15.0, 0.0, 0.19), 0.1);
}

#[test]
fn a_door_that_opens_again_while_the_flight_brakes_is_flown_through() {
    at_all_rates_and_modes(|mut studio| {
        let building = Building::new(1, ivec3(2, 1, 1), 1.6);
        let (vertices, triangles) = triangles_of(&building.boxes());
        studio.spawn(Obstacle::from(TriangleMesh::new(vertices, triangles)));
        let [start, goal] = building.doorways[0].rooms.map(Building::middle);
        let camera = flyer(&mut studio, start);
        studio.insert(camera, FlyTo::pose(goal).within(Comfort::new(0.5).with_acceleration(0.25)));
        while studio.get::<PathVelocity>(camera).linear.length() < 0.4 {
            studio.frame();
        }

        let door = studio.wall(building.doorways[0].center, vec3(0.3, 4.0, 4.0));
        (0..5).for_each(|_| studio.frame());
        studio.world_mut().despawn(door);
        while studio.has::<FlyTo>(camera) {
            studio.frame();
        }
        assert_eq!((studio.tally().arrivals, studio.tally().failures.len()), (1, 0));
    });
}

#[test]
fn it_meets_a_moving_goal_at_that_ones_velocity() {
    let circling = |time: f32| vec3(12.0 + 5.0 * (0.4 * time).cos(), 0.0, 5.0 * (0.4 * time).sin());
    let turning = |time: f32| vec3(10.0 + 2.0 * time.min(2.0), 0.0, 2.0 * (time - 2.0).max(0.0));
    for place in [circling, turning] {
        for is_timed in [true, false] {
            let mut studio = Studio::new();
            studio.wall(Vec3::X * 5.0, vec3(0.5, 8.0, 5.0));
            let hero = studio.scripted(Obstacle::from(Sphere::new(0.5)), place);
            let camera = flyer(&mut studio, Vec3::ZERO);
            studio.insert(camera, if is_timed { FlyTo::entity(hero).over(5.0) } else { FlyTo::entity(hero) });
            let film = studio.film(camera, 15.0);

            film.assert_clear(0.3, |still| box_distance(still.position, Vec3::X * 5.0, vec3(0.5, 8.0, 5.0)));
            film.assert_within([if is_timed { 8.0 } else { 5.3 }, 150.0, 1.0]);
            let end = film.last().time;
            assert!(film.has_finished && (!is_timed || end < 5.1), "{end}");
            near_point(film.last().position, place(end), 1e-4);
            near_point(*film.velocities().last().unwrap(), (place(end) - place(end - 0.01)) * 100.0, 0.3);
        }
    }
}

#[test]
fn it_takes_over_from_a_path_and_a_path_takes_over_from_it() {
    let mut studio = Studio::new();
    let rail = studio.spawn(along_x([0.0, 40.0]));
    let camera = studio.spawn((FollowPath(rail), Playback::at_speed(4.0)));
    let following = studio.film(camera, 1.0);

    studio.insert(camera, FlyTo::pose(vec3(20.0, 5.0, 0.0)).over(4.0));
    let flying = studio.film(camera, 2.0);
    assert!(!studio.has::<FollowPath>(camera));

    studio.insert(
        camera,
        (FollowPath(rail), Playback::at_speed(4.0).with_start(Place::Distance(14.0)), JoinPath::over(2.0)),
    );
    following.then(flying).then(studio.film(camera, 3.0)).assert_within([7.0, 15.0, 120.0]);
    assert!(!studio.has::<FlyTo>(camera) && studio.tally().arrivals == 0);
    near_point(studio.at(camera), Vec3::X * 26.0, 0.1);
}

#[test]
fn it_may_start_and_end_nearer_to_a_floor_than_its_clearance() {
    let mut studio = Studio::new();
    studio.spawn(Obstacle::from(InfinitePlane3d::new(Vec3::Y)));
    let camera = flyer(&mut studio, Vec3::Y * 0.05);
    studio.insert(camera, FlyTo::pose(vec3(12.0, 0.1, 0.0)));
    let film = studio.film(camera, 9.0);

    film.assert_within([5.2, 8.0, 1.0]);
    film.assert_clear(0.045, |still| still.position.y);
    assert!(film.has_finished && film.most(|still| still.position.y) > 0.3);
}

#[test]
fn each_failure_is_a_typed_error_after_a_smooth_stop() {
    let mut studio = Studio::new();
    let (rock, gone) = (studio.ball(Vec3::X * 50.0, 2.0), studio.spawn(Transform::IDENTITY));
    studio.insert(rock, Name::new("Rock"));
    studio.world_mut().despawn(gone);
    let cell = [Vec3::X, Vec3::Y, Vec3::Z].into_iter().flat_map(|axis| [axis, -axis]);
    let cell =
        Vec::from_iter(cell.map(|side| studio.wall(Vec3::Y * 40.0 + side * 2.0, Vec3::splat(4.2) - side.abs() * 4.0)));

    for (order, expected) in [
        (FlyTo::pose(Vec3::X * 50.0), FlightError::GoalInObstacle(rock)),
        (FlyTo::entity(gone), FlightError::GoalGone),
        (FlyTo::pose(Vec3::NAN), FlightError::Invalid("goal")),
        (FlyTo::pose(Vec3::X).over(f32::NAN), FlightError::Invalid("pace")),
        (FlyTo::pose(Vec3::X).within(Comfort::new(0.0)), FlightError::Invalid("pace")),
        (FlyTo::pose(Vec3::X).with_clearance(-1.0), FlightError::Invalid("clearance")),
        (FlyTo::pose(Vec3::Y * 40.0), FlightError::NoWay(Entity::PLACEHOLDER)),
    ] {
        let camera = flyer(&mut studio, Vec3::ZERO);
        let moving = studio.film_with(camera, 0.2, |studio| studio.edit::<Transform>(camera).translation.z += 0.05);
        studio.insert(camera, order);
        moving.then(studio.film(camera, 2.0)).assert_within([3.1, 5.0, 1.0]);

        let failure = studio.tally().failures.last().unwrap();
        let is_walled_in = matches!(failure.error, FlightError::NoWay(wall) if cell.contains(&wall));
        assert!(failure.entity == camera && (failure.error == expected || is_walled_in), "{failure:?}");
        assert!(!studio.has::<FlyTo>(camera));
    }
    assert!(studio.tally().failures[0].message.contains("\"Rock\""));

    let buried = studio.spawn((Transform::from_xyz(50.0, 0.0, 0.5), FlyTo::pose(Vec3::ZERO)));
    studio.film(buried, 5.0);
    assert_eq!(studio.tally().failures[7].error, FlightError::StartInObstacle(rock));
}

#[test]
fn an_order_that_changes_in_every_frame_is_still_followed() {
    at_all_rates_and_modes(|mut studio| {
        studio.ball(Vec3::Y * -9.0, 1.0);
        let camera = flyer(&mut studio, Vec3::ZERO);
        let chasing = studio.film_with(camera, 4.0, |studio| {
            let goal = vec3(40.0, 0.0, studio.time);
            studio.insert(camera, FlyTo::pose(goal));
            // A route takes a few frames to find, and not a hundred.
            std::thread::sleep(std::time::Duration::from_millis(1));
        });
        assert!(chasing.last().position.x > 3.0);

        let goal = vec3(40.0, 0.0, studio.time);
        let film = chasing.then(studio.film(camera, 600.0));
        film.assert_within([5.2, 12.0, 1.0]);
        near_point(film.last().position, goal, 0.04);
    });
}

#[test]
fn a_goal_that_jumps_or_goes_makes_no_jump_and_no_contact() {
    let mut studio = Studio::new();
    studio.wall(Vec3::X * 12.0, vec3(0.2, 30.0, 30.0));
    let goal = studio.spawn(Transform::from_xyz(0.0, 0.0, 20.0));
    let camera = flyer(&mut studio, Vec3::ZERO);
    studio.insert(camera, FlyTo::entity(goal).within(Comfort::new(6.0).with_acceleration(12.0)));
    let mut film = studio.film(camera, 1.5);

    studio.insert(goal, Transform::from_xyz(11.5, 0.0, 8.0));
    while studio.at(camera).x < 9.3 {
        film = film.then(studio.film(camera, 0.01));
        assert!(studio.time < 9.0);
    }
    studio.world_mut().despawn(goal);
    let film = film.then(studio.film(camera, 6.0));

    film.assert_within([6.2, 30.0, 1.0]);
    film.assert_clear(0.25, |still| 11.9 - still.position.x);
    assert_eq!(studio.tally().failures[0].error, FlightError::GoalGone);
}

#[test]
fn it_gives_up_on_a_goal_that_something_keeps_moving_over() {
    let mut studio = Studio::new();
    let fan = studio.scripted(Obstacle::from(Sphere::new(1.0)), |time| vec3(8.0, 0.1 * (3.0 * time).sin(), 0.0));
    let camera = flyer(&mut studio, Vec3::ZERO);
    studio.film(camera, 0.1);
    studio.insert(camera, FlyTo::pose(Vec3::X * 8.0));

    let film = studio.film(camera, 40.0);
    film.assert_clear(0.29, |still| still.position.distance(vec3(8.0, 0.1 * (3.0 * still.time).sin(), 0.0)) - 1.0);
    assert_eq!(studio.tally().failures[0].error, FlightError::GoalInObstacle(fan));
}

#[test]
fn a_child_of_a_follower_flies_in_the_world() {
    let mut studio = Studio::new();
    let (_, cart) = studio.follow(along_x([0.0, 100.0]), Playback::at_speed(6.0));
    let camera = studio.spawn((ChildOf(cart), PathVelocity::default()));
    studio.film(camera, 0.5);
    studio.insert(camera, FlyTo::pose(vec3(12.0, 3.0, 0.0)).over(3.0));
    near_point(studio.film(camera, 4.0).last().position, vec3(12.0, 3.0, 0.0), 1e-4);
}
