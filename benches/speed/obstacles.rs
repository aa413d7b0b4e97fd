//! Solving among obstacles.

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use bevy_motion_paths::{SolveState, TriangleMesh};

use crate::{Bench, random_point, report, wandering};

/// 32 knots, and 20 primitives that each block a span. The first is moved by `nudge`.
fn blocked(nudge: f32) -> MotionPath {
    let (mut path, mut random) = (wandering(4, 32).with_clearance(0.25), fastrand::Rng::with_seed(4));
    let free = path.solve().unwrap();
    for index in 0..20 {
        let [from, to] = [0, 1].map(|end| free.distance_at(Place::Knot(index * 31 / 20 + end)));
        let on_path = Vec3::from(free.pose_at_distance(from + (to - from) * (0.42 + 0.16 * random.f64())).translation);
        let center = on_path + random_point(&mut random) * 0.3 + Vec3::Y * if index == 0 { nudge } else { 0.0 };
        let (radius, rotation) = (0.6 + 0.4 * random.f32(), Quat::from_scaled_axis(random_point(&mut random)));
        path.obstacles.push(match index % 4 {
            0 => ObstacleShape::Sphere { center, radius },
            1 => ObstacleShape::Cuboid { center, size: Vec3::splat(1.6 * radius), rotation },
            2 => ObstacleShape::Capsule { center, radius: 0.7 * radius, length: 1.2, rotation },
            _ => ObstacleShape::Cylinder { center, radius, height: 1.5, rotation },
        });
    }
    path
}

/// A lumpy ball of 100,000 triangles.
fn boulder(center: Vec3) -> TriangleMesh {
    let vertex = |index: u32| {
        let (around, down) =
            ((index % 251) as f32 / 250.0 * std::f32::consts::TAU, (index / 251) as f32 / 200.0 * std::f32::consts::PI);
        let direction = vec3(down.sin() * around.cos(), down.cos(), down.sin() * around.sin());
        center + direction * (1.5 + 0.3 * (direction * 5.0).map(f32::sin).element_product())
    };
    let corners = (0..200).flat_map(|ring| (0..250).map(move |step| ring * 251 + step));
    TriangleMesh::new(
        (0..251 * 201).map(vertex).collect(),
        corners.flat_map(|i| [[i, i + 1, i + 251], [i + 1, i + 252, i + 251]]).collect(),
    )
}

pub fn run(bench: &mut Bench) {
    let (path, moved) = (blocked(0.0), blocked(0.03));
    let solved = path.solve().unwrap();
    let cold = bench.time("obstacles/20, cold", || path.solve().unwrap());
    report("20 primitives, cold", cold * 1e3, "ms");
    report(
        "after a small move",
        1e3 * bench.time("obstacles/20, after a small move", || moved.solve_from(&solved).unwrap()),
        "ms",
    );

    let (mut crowded, mut random) = (path.clone(), fastrand::Rng::with_seed(5));
    crowded.obstacles.extend(
        (20..2000).map(|_| ObstacleShape::Sphere {
            center: random_point(&mut random) * 1000.0 + Vec3::Y * 1500.0,
            radius: 2.0,
        }),
    );
    report(
        "1,980 more far away",
        bench.time("obstacles/2000, cold", || crowded.solve().unwrap()) / cold,
        "times the cost",
    );

    let free = wandering(4, 32).with_clearance(0.25);
    let middle = free.knots[10].position.midpoint(free.knots[11].position);
    let rocky = free.clone().with_obstacle(boulder(middle));
    let fresh = bench.time("obstacles/mesh, with building its tree", || {
        free.clone().with_obstacle(boulder(middle)).solve().unwrap()
    });
    report("100,000 triangles, with building their tree", fresh * 1e3, "ms");
    report("once that is built", 1e3 * bench.time("obstacles/mesh", || rocky.solve().unwrap()), "ms");
    if fresh.is_finite() {
        report(
            "the longest frame during such a solve, with 2,000 obstacles",
            1e3 * longest_frame(free, &crowded, boulder(middle)).as_secs_f64(),
            "ms",
        );
    }
}

fn longest_frame(path: MotionPath, crowded: &MotionPath, mesh: TriangleMesh) -> Duration {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, MotionPathsPlugin::default()));
    app.world_mut().spawn_batch(crowded.obstacles[20..].iter().cloned().map(Obstacle::from));
    app.update();
    app.world_mut().spawn(Obstacle::from(mesh));
    let path = app.world_mut().spawn((path, AvoidObstacles::by(0.25))).id();
    let mut longest = Duration::ZERO;
    while longest.is_zero() || app.world().get::<SolveState>(path).unwrap().is_pending() {
        let start = Instant::now();
        app.update();
        longest = longest.max(start.elapsed());
        std::thread::sleep(Duration::from_millis(5));
    }
    longest
}
