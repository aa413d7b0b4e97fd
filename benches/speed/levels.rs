//! Flights through generated buildings.

use std::cell::RefCell;

use bevy::prelude::*;
use bevy_motion_paths::TriangleMesh;
use bevy_motion_paths::prelude::*;
use parry3d_f64::query::PointQueryWithLocation;
use parry3d_f64::shape::TriMesh;

use crate::building::{Building, ROOM, triangles_of};
use crate::solving::ALLOCATOR;
use crate::{Bench, median_and_worst, random_point, report, seconds_of};

const CLEARANCE: f32 = 0.3;
const DOOR_WIDTH: f32 = 1.2;
const FLIGHTS: usize = 40;

/// RRT-Connect checks only its new vertices. With steps of a clearance they pass through no wall, and longer ones do.
const RRT_STEP: f64 = CLEARANCE as f64;

/// It stops after so many samples, and that time then counts.
const RRT_SAMPLES: usize = 200_000;

/// A mesh of a building. Each `copy` stands a little apart, so that its map is cold.
fn mesh_of(building: &Building, copy: usize) -> TriangleMesh {
    let (vertices, triangles) = triangles_of(&building.boxes());
    TriangleMesh::new(vertices.into_iter().map(|vertex| vertex + 1e-3 * copy as f32).collect(), triangles)
}

fn flight(mesh: &TriangleMesh, ends: [Vec3; 2]) -> MotionPath {
    MotionPath::through(ends).with_obstacle(mesh.clone()).with_clearance(CLEARANCE)
}

/// Points in two rooms that are from 1 to `most_doors` doors apart.
fn random_ends(building: &Building, most_doors: usize, random: &mut fastrand::Rng) -> [Vec3; 2] {
    loop {
        let rooms = [(); 2].map(|()| IVec3::from_array(building.rooms.to_array().map(|count| random.i32(0..count))));
        if (1..=most_doors).contains(&building.way(rooms[0], rooms[1]).len()) {
            return rooms.map(|room| Building::middle(room) + random_point(random));
        }
    }
}

fn rrt_connect(mesh: &TriMesh, size: Vec3, ends: [Vec3; 2]) -> bool {
    let random = RefCell::new(fastrand::Rng::with_seed(1));
    let sample = || size.as_dvec3().to_array().map(|side| side * random.borrow_mut().f64()).to_vec();
    let is_free = |point: &[f64]| {
        let point = bevy::math::DVec3::from_slice(point);
        mesh.project_local_point_and_get_location_with_max_dist(point, false, CLEARANCE.into()).is_none()
    };
    let [start, goal] = ends.map(|end| end.as_dvec3().to_array());
    rrt::dual_rrt_connect(&start, &goal, is_free, sample, RRT_STEP, RRT_SAMPLES).is_ok()
}

pub fn run(bench: &mut Bench) {
    if bench.is_chosen("levels/warm") {
        warm();
    }
    if bench.is_chosen("levels/cold") {
        cold();
    }
    if bench.is_chosen("levels/shut") {
        shut();
    }
}

/// Three storeys of 36 rooms.
fn warm() {
    let (building, mut random) = (Building::new(1, ivec3(6, 3, 6), DOOR_WIDTH), fastrand::Rng::with_seed(1));
    let mesh = mesh_of(&building, 0);
    let for_peer =
        TriMesh::new(mesh.vertices().iter().map(|vertex| vertex.as_dvec3()).collect(), mesh.triangles().to_vec())
            .unwrap();

    for (name, most_doors) in [("up to 10 doors", 10), ("between any two rooms", usize::MAX)] {
        let (mut solves, mut speed_ups, mut peer_failures) = (Vec::new(), Vec::new(), 0);
        for index in 0..FLIGHTS {
            let ends = random_ends(&building, most_doors, &mut random);
            let path = flight(&mesh, ends);
            path.solve().unwrap();

            solves.push(seconds_of(|| path.solve().unwrap()));
            // The peer takes seconds, so it gets one flight in four.
            if index % 4 == 0 {
                let peer = seconds_of(|| {
                    peer_failures += usize::from(!rrt_connect(&for_peer, building.rooms.as_vec3() * ROOM, ends))
                });
                speed_ups.push(peer / solves[index]);
            }
        }

        median_and_worst(&format!("{name}: a proved flight"), solves);
        speed_ups.sort_by(f64::total_cmp);
        report(&format!("{name}: median speed-up over RRT-Connect"), speed_ups[speed_ups.len() / 2], "times");
        report(&format!("{name}: least speed-up"), speed_ups[0], "times");
        report(&format!("{name}: it gave up on"), peer_failures as f64, "flights");
    }
}

/// About 10,000 and 100,000 triangles.
fn cold() {
    let mut seconds = Vec::new();
    for rooms in [ivec3(7, 3, 6), ivec3(18, 4, 18)] {
        let (building, mut random) = (Building::new(2, rooms, DOOR_WIDTH), fastrand::Rng::with_seed(2));
        let name = format!("{} triangles, cold", mesh_of(&building, 0).triangles().len());

        let first_flight = |copy: usize, ends: [Vec3; 2]| {
            let path = flight(&mesh_of(&building, copy), ends);
            let memory = stats_alloc::Region::new(ALLOCATOR);
            let seconds = seconds_of(|| path.solve().unwrap());
            (seconds, memory.change().bytes_allocated as f64 - memory.change().bytes_deallocated as f64)
        };
        let near: Vec<f64> =
            (1..=5).map(|copy| first_flight(copy, random_ends(&building, 10, &mut random)).0).collect();
        median_and_worst(&format!("{name}, up to 10 doors"), near);

        let corners = [IVec3::ZERO, rooms - 1];
        let (across, bytes) = first_flight(6, corners.map(Building::middle));
        let name = format!("{name}, through {} doors", building.way(corners[0], corners[1]).len());
        report(&name, across, "s");
        report(&format!("{name}: memory kept"), bytes / 1e6, "MB");
        seconds.push(across);
    }
    report("ten times the level, from corner to corner", seconds[1] / seconds[0], "times the cost");
}

/// Three rooms in a row, whose last door is bricked up.
fn shut() {
    let mut building = Building::new(1, ivec3(3, 1, 1), DOOR_WIDTH);
    building.doorways[1].width = 0.0;
    for (copy, clearance) in [CLEARANCE, 0.05, 0.01].into_iter().enumerate() {
        let path = flight(&mesh_of(&building, copy), [0, 2].map(|room| Building::middle(IVec3::X * room)));
        let seconds = seconds_of(|| {
            assert!(matches!(path.with_clearance(clearance).solve(), Err(PathError::NoWayThrough { .. })))
        });
        report(&format!("no way through at a clearance of {clearance}"), seconds, "s");
    }
}
