//! What the plugin may take from a frame, and from the game's own tasks. Each test counts work, and not time.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use bevy::tasks::{AsyncComputeTaskPool, block_on};

use crate::allocation::{bytes_allocated_by, is_alone};
use crate::building::{Building, triangles_of};
use crate::common::*;
use crate::film::*;
use crate::swarms::{Pilot, across_a_circle, launch};

fn with_budget(budget: Duration) -> Studio {
    let mut studio = Studio::with(Game::with(MotionPathsPlugin::default()), 60.0);
    studio.insert_resource(PlanningBudget(budget));
    studio
}

/// Keeps every background thread busy until it is dropped.
struct BusyThreads(Arc<AtomicBool>);

impl BusyThreads {
    fn new() -> Self {
        let (pool, is_over, started) =
            (AsyncComputeTaskPool::get(), Arc::<AtomicBool>::default(), Arc::<AtomicUsize>::default());
        for _ in 0..pool.thread_num() {
            let (is_over, started) = (is_over.clone(), started.clone());
            let wait = async move {
                started.fetch_add(1, Relaxed);
                while !is_over.load(Relaxed) {
                    std::thread::sleep(Duration::from_millis(1));
                }
            };
            pool.spawn(wait).detach();
        }
        while started.load(Relaxed) < pool.thread_num() {
            std::thread::yield_now();
        }
        Self(is_over)
    }
}

impl Drop for BusyThreads {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// A function for an obstacle, and the count of its calls.
fn counted(distance: impl Fn(Vec3) -> f32 + Send + Sync + 'static) -> (ScalarField, Arc<AtomicUsize>) {
    let calls = Arc::<AtomicUsize>::default();
    let own = calls.clone();
    let field = ScalarField::new(move |point| {
        own.fetch_add(1, Relaxed);
        distance(point)
    });
    (field, calls)
}

#[test]
fn with_no_time_to_spare_one_flight_starts_in_each_frame_and_all_arrive() {
    let mut studio = with_budget(Duration::ZERO);
    let drones = Vec::from_iter((0..20).map(|lane| {
        let start = Vec3::Z * 3.0 * lane as f32;
        studio.spawn((Transform::from_translation(start), FlyTo::pose(start + Vec3::X * 5.0)))
    }));
    for frame in 1..=20 {
        studio.frame();
        assert_eq!(drones.iter().filter(|&&drone| studio.at(drone).x > 0.0).count(), frame);
    }
    studio.play(4.0, 240);
    assert_eq!(studio.tally().arrivals, 20);
}

#[test]
fn the_work_of_dodging_does_not_grow_with_the_number_that_dodge() {
    let [few, many] = [2, 60].map(|count: usize| {
        let (mut studio, (wall, calls)) = (with_budget(Duration::ZERO), counted(|point| point.x.abs() - 0.5));
        studio.scripted(Obstacle::from(wall), |time| Vec3::X * (6.0 - time));
        studio.play(0.0, 1);
        (0..10).for_each(|_| studio.frame());
        for lane in 0..count {
            let path = MotionPath::through([-6.0, 20.0].map(|x| vec3(x, 0.0, lane as f32)));
            let path = studio.spawn((path, AvoidObstacles::by(0.3)));
            studio.spawn((FollowPath(path), Playback::at_speed(4.0)));
        }
        (0..10).for_each(|_| studio.frame());

        let per_frame = (0..60).map(|_| (studio.frame(), calls.swap(0, Relaxed)).1);
        per_frame.skip(1).max().unwrap()
    });
    assert!(few > 0 && many < 3 * few, "{few} and {many}");
}

#[test]
fn a_thousand_drones_cost_each_no_more_than_a_hundred_do() {
    if !is_alone("budget::a_thousand_drones_cost_each_no_more_than_a_hundred_do") {
        return;
    }
    // Every plan, route and search allocates, so the bytes stand for the work.
    for pilot in [Pilot::Flight, Pilot::Follower] {
        let [hundred, thousand] = [100, 1000].map(|count| {
            let mut studio = Studio::new();
            across_a_circle(count).into_iter().for_each(|trip| _ = launch(&mut studio, pilot, trip));
            (0..30).for_each(|_| studio.frame());
            bytes_allocated_by(|| (0..120).for_each(|_| studio.frame())) / (120 * count)
        });
        assert!(thousand <= hundred && hundred < 2000, "{pilot:?}: {hundred} and {thousand} bytes a drone and frame");
    }
}

#[cfg(all(feature = "mesh", feature = "camera"))]
#[test]
fn no_frame_copies_or_indexes_a_large_level_and_nothing_flies_blind_meanwhile() {
    use bevy::mesh::{Indices, PrimitiveTopology};

    if !is_alone("budget::no_frame_copies_or_indexes_a_large_level_and_nothing_flies_blind_meanwhile") {
        return;
    }
    let building = Building::new(3, ivec3(20, 4, 20), 1.2);
    let (boxes, ends) = (building.boxes(), building.doorways[0].rooms.map(Building::middle));
    let (vertices, triangles) = triangles_of(&boxes);
    let copy_size = size_of_val(&vertices[..]) + size_of_val(&triangles[..]);
    let mesh = Mesh::new(PrimitiveTopology::TriangleList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, vertices)
        .with_inserted_indices(Indices::U32(triangles.concat()));

    // One flight is under way, and heads for the outer wall.
    let mut studio = with_budget(Duration::ZERO);
    let outside = vec3(-12.0, ends[0].y, ends[0].z);
    let early = studio.spawn((Transform::from_translation(outside), FlyTo::pose(ends[0])));
    studio.play(1.5, 90);

    let busy = BusyThreads::new();
    let mesh = studio.world_mut().get_resource_or_init::<Assets<Mesh>>().add(mesh);
    studio.spawn((Obstacle::meshes(), children![Mesh3d(mesh)]));
    let camera = studio.spawn((
        Transform::from_translation(ends[0]),
        FlyTo::pose(ends[1]),
        cinema::Shake::new(cinema::ShakeStyle::Running),
    ));

    // The copy's memory is reserved once. A search tree would take many times as much.
    let mut frames = Vec::from_iter((0..240).map(|_| bytes_allocated_by(|| studio.frame())));
    frames.sort_unstable();
    assert!(frames[239] < copy_size + (1 << 20) && frames[238] < 1 << 20, "{:?} beside {copy_size}", &frames[236..]);
    assert_eq!(studio.at(camera), ends[0], "neither its flight nor its shake has moved it");
    assert!((-4.0..-0.4).contains(&studio.at(early).x), "it stops short, at {}", studio.at(early));

    drop(busy);
    while studio.has::<FlyTo>(camera) {
        studio.frame();
        let at = studio.get::<Transform>(camera).translation;
        assert!(boxes.iter().all(|&[low, high]| at.distance(at.clamp(low, high)) > 0.29));
    }
    assert_eq!(studio.get::<Transform>(camera).translation, ends[1]);
}

#[cfg(feature = "mesh")]
#[test]
fn a_part_that_streams_in_costs_the_same_in_a_large_level_as_in_a_small_one() {
    if !is_alone("budget::a_part_that_streams_in_costs_the_same_in_a_large_level_as_in_a_small_one") {
        return;
    }
    let [small, large] = [10, 3000].map(|parts| {
        let mut studio = Studio::new();
        let level = studio.spawn(Obstacle::meshes());
        let mesh = studio.world_mut().get_resource_or_init::<Assets<Mesh>>().add(Sphere::new(1.0));
        // Each is stretched, and so has a search tree of its own.
        let part = |index: usize| {
            (
                Mesh3d(mesh.clone()),
                Transform::from_xyz(3.0 * index as f32, 0.0, 0.0).with_scale(vec3(1.0, 2.0, 1.0)),
                ChildOf(level),
            )
        };
        (0..parts).for_each(|index| _ = studio.spawn(part(index)));
        studio.spawn((Transform::from_xyz(0.0, 0.0, 1.5), FlyTo::pose(vec3(9.0, 0.0, 1.5)).over(20.0)));
        studio.play(0.5, 30);

        let mut frames = Vec::from_iter((0..21).map(|index| {
            studio.spawn(part(parts + index));
            bytes_allocated_by(|| studio.frame())
        }));
        frames.sort_unstable();
        frames[10]
    });
    assert!(large < 2 * small && small < 200_000, "{small} and {large}");
}

/// Starts a search that has no end in sight, out of a closed hall. Returns the path, and the count of its queries.
fn start_a_hopeless_search(studio: &mut Studio) -> (Entity, Arc<AtomicUsize>) {
    let (hall, calls) = counted(|point| (point.abs().max_element() - 20.0).abs() - 0.1);
    studio.spawn(Obstacle::from(hall));
    let path = studio.spawn((along_x([0.0, 30.0]), AvoidObstacles::by(0.02)));
    studio.wait_until(|_| calls.load(Relaxed) > 200_000);
    assert!(studio.get::<SolveState>(path).is_pending());
    (path, calls)
}

/// Waits until each background thread has been through its queue a few times.
fn let_other_tasks_run() {
    (0..50).for_each(|_| block_on(AsyncComputeTaskPool::get().spawn(async {})));
}

#[test]
fn a_search_lets_other_tasks_in_and_stops_when_its_path_goes() {
    let mut studio = with_budget(Duration::from_millis(2));
    let (path, calls) = start_a_hopeless_search(&mut studio);
    let_other_tasks_run();
    studio.frame();
    assert!(studio.get::<SolveState>(path).is_pending(), "they did not wait for it to end");

    studio.world_mut().despawn(path);
    let_other_tasks_run();
    let at_the_end = calls.load(Relaxed);
    let_other_tasks_run();
    assert_eq!(calls.load(Relaxed), at_the_end);
}

#[test]
fn a_path_that_is_put_right_drops_its_search_and_reports_no_failure() {
    let mut studio = with_budget(Duration::from_millis(2));
    let (path, calls) = start_a_hopeless_search(&mut studio);
    studio.edit::<MotionPath>(path).knots[1].position.x = 10.0;
    studio.frame();
    let at_the_edit = calls.load(Relaxed);

    studio.wait_until(|game| !game.get::<SolveState>(path).is_pending());
    near(studio.get::<SolvedPath>(path).length(), 10.0, 1e-4);
    assert!(studio.news().is_empty() && calls.load(Relaxed) - at_the_edit < 100_000);
}

#[test]
fn a_path_that_is_edited_in_every_frame_still_gets_results() {
    let mut studio = with_budget(Duration::from_millis(2));
    let (vertices, triangles) = triangles_of(&Building::new(1, ivec3(2, 1, 2), 1.2).boxes());
    studio.spawn(Obstacle::from(TriangleMesh::new(vertices, triangles)));
    let path = studio
        .spawn((MotionPath::through([IVec3::ZERO, ivec3(1, 0, 1)].map(Building::middle)), AvoidObstacles::by(0.3)));

    for frame in 0.. {
        studio.edit::<MotionPath>(path).knots[1].position.y = 1.5 + 0.1 * (frame as f32).sin();
        studio.frame();
        if studio.tally().solves >= 3 {
            break;
        }
        assert!(frame < 1_000_000);
    }
}

#[cfg(feature = "camera")]
#[test]
fn a_long_handheld_shot_costs_in_proportion_and_one_over_two_hours_is_refused_at_once() {
    use cinema::*;

    if !is_alone("budget::a_long_handheld_shot_costs_in_proportion_and_one_over_two_hours_is_refused_at_once") {
        return;
    }
    let bake = |seconds: f64| {
        Sequence::of([Shot::new(along_x([0.0, 10.0]), seconds).with_shake(Shake::new(ShakeStyle::Handheld))])
            .bake(&default())
    };
    let [short, long] = [360.0, 720.0].map(|seconds| {
        bytes_allocated_by(|| assert_eq!(bake(seconds).unwrap().path.solve().unwrap().report().iterations, 0))
    });
    assert!(long < short * 22 / 10, "{short} and {long}");
    assert!(bytes_allocated_by(|| assert!(bake(7201.0).unwrap_err().to_string().contains("two hours"))) < 100_000);
}
