//! Movers that are obstacles too, and avoid each other.

use std::f32::consts::TAU;

use crate::building::{Building, triangles_of};
use crate::common::*;
use crate::film::*;

const RADIUS: f32 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pilot {
    Flight,
    PlanarFlight,
    Follower,
}

const PILOTS: [Pilot; 3] = [Pilot::Flight, Pilot::PlanarFlight, Pilot::Follower];

pub fn launch(game: &mut Game, pilot: Pilot, [start, goal]: [Vec3; 2]) -> Entity {
    let drone = (Obstacle::from(Sphere::new(RADIUS)), Transform::from_translation(start));
    match pilot {
        Pilot::Flight => game.spawn((drone, FlyTo::pose(goal))),
        Pilot::PlanarFlight => game.spawn((drone, FlyTo::pose(goal).planar(Dir3::Y))),
        Pilot::Follower => {
            let path = game.spawn((MotionPath::through([start, goal]), AvoidObstacles::by(0.3)));
            game.spawn((drone, FollowPath(path), Comfort::new(5.0).with_acceleration(4.0)))
        }
    }
}

/// Trips across a circle, whose starts are 0.8 apart or more.
pub fn across_a_circle(count: usize) -> Vec<[Vec3; 2]> {
    let radius = (0.8 * count as f32 / TAU).max(8.0);
    let starts = (0..count).map(|index| Quat::from_rotation_y(TAU * index as f32 / count as f32) * Vec3::X * radius);
    starts.map(|start| [start, -start]).collect()
}

/// Where some entities were in each frame.
struct Tracks {
    hertz: f32,
    frames: Vec<Vec<Vec3>>,
}

impl Tracks {
    /// Plays until each drone is at its goal and has no flight left. It fails if that takes longer than `seconds`.
    fn until_arrival(studio: &mut Studio, drones: &[(Entity, Vec3)], seconds: f32) -> Self {
        let mut tracks = Self { hertz: studio.hertz, frames: Vec::new() };
        let is_there = |studio: &Studio, &(drone, goal): &(Entity, Vec3)| {
            studio.at(drone).distance(goal) < 1e-3 && !studio.has::<FlyTo>(drone)
        };
        while tracks.frames.is_empty() || !drones.iter().all(|drone| is_there(studio, drone)) {
            assert!(tracks.seconds() < seconds, "late: {:?}", drones.iter().find(|drone| !is_there(studio, drone)));
            studio.frame();
            tracks.frames.push(drones.iter().map(|&(drone, _)| studio.at(drone)).collect());
        }
        assert!(studio.tally().failures.is_empty() && !studio.news().contains(&"failed".into()));
        tracks
    }

    fn of_trips(studio: &mut Studio, pilot: Pilot, trips: &[[Vec3; 2]], seconds: f32) -> Self {
        let drones = Vec::from_iter(trips.iter().map(|&trip| (launch(studio, pilot, trip), trip[1])));
        Self::until_arrival(studio, &drones, seconds)
    }

    fn seconds(&self) -> f32 {
        self.frames.len() as f32 / self.hertz
    }

    /// The least distance between the middles of any two, also between frames.
    fn least_distance(&self) -> f32 {
        let mut least = f32::MAX;
        for [before, after] in self.frames.array_windows() {
            for (a, b) in (0..before.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let (from, step) = (before[a] - before[b], after[a] - after[b] - before[a] + before[b]);
                let nearest = -from.dot(step) / (step.length_squared() + f32::MIN_POSITIVE);
                least = least.min((from + step * nearest.clamp(0.0, 1.0)).length());
            }
        }
        least
    }

    fn top_acceleration(&self) -> f32 {
        let of_frames = |[a, b, c]: &[Vec<Vec3>; 3]| {
            (0..a.len()).map(|own| (c[own] - b[own]).distance(b[own] - a[own])).fold(0.0, f32::max)
        };
        self.frames.array_windows().map(of_frames).fold(0.0, f32::max) * self.hertz.powi(2)
    }

    fn points(&self) -> impl Iterator<Item = Vec3> {
        self.frames.iter().flatten().copied()
    }
}

#[test]
fn two_drones_swap_places_and_each_does_half_of_the_dodge() {
    for pilot in PILOTS {
        at_all_rates_and_modes(|mut studio| {
            let tracks = Tracks::of_trips(&mut studio, pilot, &across_a_circle(2), 8.0);
            assert!(tracks.least_distance() >= 2.0 * RADIUS + 0.3, "{pilot:?}: {}", tracks.least_distance());
            assert!(tracks.top_acceleration() < 9.0, "{pilot:?}: {}", tracks.top_acceleration());

            let swerves = [0, 1].map(|own| tracks.frames.iter().map(|all| all[own].yz().length()).fold(0.0, f32::max));
            near(swerves[0], swerves[1], 0.1);
        });
    }
}

#[test]
fn ten_and_a_hundred_cross_a_circle_with_no_contact() {
    for pilot in PILOTS {
        at_all_rates_and_modes(|mut studio| {
            let tracks = Tracks::of_trips(&mut studio, pilot, &across_a_circle(10), 12.0);
            assert!(tracks.least_distance() > 0.7 && tracks.top_acceleration() < 12.0, "{pilot:?}");
            assert!(pilot != Pilot::PlanarFlight || tracks.points().all(|point| point.y.abs() < 1e-4));
        });
        let tracks = Tracks::of_trips(&mut Studio::with(Game::new(), 30.0), pilot, &across_a_circle(100), 45.0);
        assert!(tracks.least_distance() > 2.0 * RADIUS, "{pilot:?}: {}", tracks.least_distance());
    }
}

#[test]
fn long_frames_let_no_drone_through_another() {
    let tracks = Tracks::of_trips(&mut Studio::with(Game::new(), 4.0), Pilot::PlanarFlight, &across_a_circle(20), 90.0);
    assert!(tracks.least_distance() > 2.0 * RADIUS, "{}", tracks.least_distance());
}

/// Drones change between two rooms, through a door of this width.
fn through_a_door(studio: &mut Studio, pilot: Pilot, (count, width): (usize, f32), seconds: f32) {
    const HALL: Vec3 = vec3(3.0, 1.0, 3.0);
    let boxes = Building::new(1, ivec3(2, 1, 1), width / HALL.z).boxes();
    let boxes = Vec::from_iter(boxes.into_iter().map(|corners| corners.map(|corner| corner * HALL)));
    let (vertices, triangles) = triangles_of(&boxes);
    studio.spawn(Obstacle::from(TriangleMesh::new(vertices, triangles)));

    let trip = |index: usize| {
        let (side, place) =
            ([-1.0, 1.0][index % 2], vec3(3.0 + 1.5 * (index / 10) as f32, 0.0, 1.5 * (index / 2 % 5) as f32 - 3.0));
        [side, -side].map(|side| vec3(12.0, 1.3, 6.0) + place * side)
    };
    let tracks = Tracks::of_trips(studio, pilot, &Vec::from_iter((0..count).map(trip)), seconds);

    let to_walls =
        |point: Vec3| boxes.iter().map(|&[low, high]| point.distance(point.clamp(low, high))).fold(f32::MAX, f32::min);
    let least_gap = tracks.points().map(to_walls).fold(f32::MAX, f32::min);
    assert!(
        tracks.least_distance() > 2.0 * RADIUS && least_gap > 0.29,
        "{pilot:?}: {} and {least_gap}",
        tracks.least_distance()
    );
}

#[test]
fn four_use_one_door_both_ways() {
    for (pilot, hertz) in PILOTS.into_iter().flat_map(|pilot| FRAME_RATES.map(|hertz| (pilot, hertz))) {
        through_a_door(&mut Studio::with(Game::new(), hertz), pilot, (4, 1.2), 30.0);
    }
}

#[test]
fn twenty_queue_at_a_door_that_takes_one_at_a_time() {
    let mut studio = Studio::with(Game::new(), 30.0);
    through_a_door(&mut studio, Pilot::PlanarFlight, (20, 0.9), 120.0);
    assert!(studio.tally().blocked_by.iter().any(Option::is_some), "those that wait say so");
}

#[test]
fn a_flight_and_a_follower_share_a_dodge_among_things_that_do_not() {
    at_all_rates_and_modes(|mut studio| {
        let walker = |time: f32| vec3(3.0, 0.0, 1.5 * (time - 3.0));
        studio.scripted(Obstacle::from(Sphere::new(0.5)), walker);
        let trips = [[8.0, -6.0], [-8.0, 6.0]].map(|ends| ends.map(|x| Vec3::X * x));
        let drones = [(Pilot::Flight, trips[0]), (Pilot::Follower, trips[1])]
            .map(|(pilot, trip)| (launch(&mut studio, pilot, trip), trip[1]));

        let tracks = Tracks::until_arrival(&mut studio, &drones, 15.0);
        let to_walker = |(frame, all): (usize, &Vec<Vec3>)| {
            all.iter().map(|own| own.distance(walker((frame + 1) as f32 / tracks.hertz))).fold(f32::MAX, f32::min)
        };
        assert!(
            tracks.least_distance() > 0.7
                && tracks.frames.iter().enumerate().map(to_walker).all(|distance| distance > 0.5 + RADIUS)
        );
    });
}

#[test]
fn drones_whose_plans_never_meet_keep_exactly_to_them() {
    // Each heads straight for the other, but stops short of it.
    let trips = [-1.0, 1.0].map(|side| [Vec3::X * 12.0 * side, Vec3::X * 0.65 * side]);
    let together = Tracks::of_trips(&mut Studio::new(), Pilot::Flight, &trips, 6.0);
    let alone = Tracks::of_trips(&mut Studio::new(), Pilot::Flight, &trips[..1], 6.0);
    together.frames.iter().zip(&alone.frames).for_each(|(together, alone)| near_point(together[0], alone[0], 0.01));
}

#[test]
fn long_bodies_pass_in_lanes_that_their_bounding_balls_would_not_fit() {
    let mut studio = Studio::new();
    let cars = [-1.0, 1.0].map(|side| {
        let ends = [-20.0, 20.0].map(|x| vec3(x, 0.0, 1.75) * side);
        let lane = studio.spawn((MotionPath::through(ends), AvoidObstacles::by(0.3).planar(Dir3::Y)));
        (studio.spawn((FollowPath(lane), Playback::at_speed(8.0), Obstacle::from(Cuboid::new(1.0, 1.0, 5.0)))), ends[1])
    });
    assert!(Tracks::until_arrival(&mut studio, &cars, 5.2).points().all(|point| point.z.abs() == 1.75));
}

#[test]
fn of_two_flights_to_one_place_one_arrives_and_one_fails() {
    let mut studio = Studio::new();
    let drones = [Vec3::X, Vec3::Z].map(|side| launch(&mut studio, Pilot::Flight, [side * 6.0, Vec3::ZERO]));
    for _ in 0..30 * 60 {
        studio.frame();
        assert!(studio.at(drones[0]).distance(studio.at(drones[1])) > 2.0 * RADIUS);
    }
    let Tally { arrivals: 1, failures, .. } = studio.tally() else { panic!("one arrives") };
    assert!(
        matches!(failures[..], [FlightFailed { error: FlightError::GoalInObstacle(by), .. }] if drones.contains(&by))
    );
}

#[test]
fn drones_that_fly_on_from_one_pad_take_turns_at_it() {
    let mut studio = Studio::new();
    let homes = [Vec3::X * 6.0, Vec3::Z * 6.0, Vec3::NEG_X * 7.0];
    let drones = homes.map(|home| (launch(&mut studio, Pilot::Flight, [home, Vec3::ZERO]), home));
    for (drone, home) in drones {
        let fly_home = move |_: On<FlightFinished>, places: Query<&Transform>, mut commands: Commands| {
            if places.get(drone).unwrap().translation == Vec3::ZERO {
                commands.entity(drone).insert(FlyTo::pose(home));
            }
        };
        studio.world_mut().entity_mut(drone).observe(fly_home);
    }
    let tracks = Tracks::until_arrival(&mut studio, &drones, 20.0);
    assert!(studio.tally().arrivals == 6 && tracks.least_distance() > 2.0 * RADIUS);
}

#[test]
fn a_drone_lands_beside_a_busy_lane() {
    let mut studio = Studio::new();
    let lane = studio.spawn((along_x([-2.0, 2.0]), AvoidObstacles::by(0.3)));
    studio.spawn((FollowPath(lane), Playback::at_speed(2.0).ping_pong(), Obstacle::from(Sphere::new(RADIUS))));
    let tracks = Tracks::of_trips(&mut studio, Pilot::Flight, &[[vec3(0.0, 0.7, 8.0), Vec3::Y * 0.7]], 8.0);
    assert!(tracks.seconds() > 2.0);
}

#[test]
fn a_drone_that_is_thicker_than_its_clearance_keeps_out_of_walls() {
    let radius = 0.8;
    for is_2d in [false, true] {
        let mut studio = Studio::new();
        studio.wall(Vec3::ZERO, Vec3::splat(2.0));
        let drone = studio.spawn((Transform::from_xyz(-6.0, 0.2, 0.0), FlyTo::pose(Vec3::X * 6.0)));
        match is_2d {
            true => studio.insert(drone, (Obstacle::from(Circle::new(radius)), Follow2d)),
            false => studio.insert(drone, Obstacle::from(Sphere::new(radius))),
        }
        for point in Tracks::until_arrival(&mut studio, &[(drone, Vec3::X * 6.0)], 10.0).points() {
            assert!(point.distance(point.clamp(Vec3::NEG_ONE, Vec3::ONE)) > 0.99 * radius, "{point}");
            assert!(!is_2d || point.z.abs() < 1e-4, "{point}");
        }
    }
}

#[test]
fn a_parked_follower_makes_way_and_comes_back() {
    let mut studio = Studio::new();
    let parked = launch(&mut studio, Pilot::Follower, [Vec3::Z, Vec3::ZERO]);
    studio.play(3.0, 90);

    let drone = launch(&mut studio, Pilot::Flight, [Vec3::X * -8.0, Vec3::X * 8.0]);
    let tracks = Tracks::until_arrival(&mut studio, &[(parked, Vec3::ZERO), (drone, Vec3::X * 8.0)], 10.0);
    assert!(tracks.least_distance() > 0.8 && tracks.frames.iter().any(|all| all[0].length() > 0.2));
}

#[test]
fn a_crowd_in_pixels_or_on_other_entities_moves_as_one_in_metres() {
    let play = |scale: f32, is_reversed: bool| {
        let (mut studio, mut trips) = (Studio::new(), across_a_circle(5));
        trips.iter_mut().enumerate().for_each(|(index, trip)| trip[0].x += 0.1 * index as f32);
        let mut order = Vec::from_iter(0..trips.len());
        if is_reversed {
            order.reverse();
        }
        let mut drones = vec![(Entity::PLACEHOLDER, Vec3::ZERO); trips.len()];
        for index in order {
            let [start, goal] = trips[index].map(|end| end.xzy() * scale);
            let flight = FlyTo::pose(goal).over(5.0).with_clearance(0.3 * scale).planar(Dir3::Z);
            drones[index] = (
                studio.spawn((Obstacle::from(Circle::new(RADIUS * scale)), Transform::from_translation(start), flight)),
                goal,
            );
        }
        Tracks::until_arrival(&mut studio, &drones, 12.0)
    };
    let metres = play(1.0, false);
    assert!(metres.least_distance() > 0.7);
    assert_eq!(metres.frames, play(1.0, true).frames);
    for (metres, pixels) in metres.frames.iter().flatten().zip(play(64.0, false).points()) {
        near_point(pixels / 64.0, *metres, 0.05);
    }
}

#[test]
fn a_camera_foresees_a_flight_that_has_not_yet_set_off() {
    // The drone stands on the rail's last knot, and flies along the rail. It takes no notice of the camera.
    let mut studio = Studio::new();
    let drone = launch(&mut studio, Pilot::Flight, [Vec3::X * 6.0, Vec3::X * -9.0]);
    let rail = studio.rail(6.0);
    let camera = studio.camera_on(rail, ());

    let mut least = f32::MAX;
    studio.frame();
    let film = studio.film_with(camera, 8.0, |studio| least = least.min(studio.at(camera).distance(studio.at(drone))));
    assert!(film.has_finished && least > 0.5 + RADIUS && !studio.news().contains(&"failed".into()), "{least}");
}
