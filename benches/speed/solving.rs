//! From knots to a followable path.

use std::alloc::System;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use crate::{Bench, dense, random_point, report, wandering};

#[global_allocator]
pub static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const SIZE: Vec3 = vec3(4.0, 1.0, 0.5);

/// With keys a second apart, each up to about 70° from the last.
fn tumbling(seed: u64, knots: usize) -> MotionPath {
    let (mut random, mut rotation) = (fastrand::Rng::with_seed(seed), Quat::IDENTITY);
    let mut path = wandering(seed, knots)
        .with_shape(Shape::MinimumEnergy)
        .with_spacing(Spacing::Uniform)
        .with_body(Cuboid::from_size(SIZE));
    for knot in &mut path.knots {
        rotation = (Quat::from_scaled_axis(random_point(&mut random) * 0.7) * rotation).normalize();
        knot.rotation = Some(rotation);
    }
    path
}

/// A camera whose level keys are a second apart, and pan and tilt by up to about 40° each.
fn panning(knots: usize) -> MotionPath {
    let (mut random, mut yaw) = (fastrand::Rng::with_seed(2), 0.0);
    let mut path = wandering(2, knots).with_spacing(Spacing::Uniform);
    for knot in &mut path.knots {
        let turn = random_point(&mut random);
        yaw += 0.7 * turn.y;
        knot.rotation = Some(Quat::from_euler(EulerRot::YXZ, yaw, 0.35 * turn.x, 0.0));
    }
    path
}

/// A hand-held camera that is tracked at 100 Hz, to a tenth of a millimetre. It stops and turns back every few seconds.
fn recording(poses: usize) -> MotionPath {
    let mut random = fastrand::Rng::with_seed(3);
    MotionPath::through((0..poses).map(|index| {
        let time = 0.01 * index as f32;
        let sway = |rates: Vec3| (rates * time).map(f32::sin);
        let position = 0.3 * sway(vec3(1.3, 0.11, 0.17)) + 1e-4 * random_point(&mut random);
        let turn = 0.3 * sway(vec3(0.9, 1.7, 0.3)) + 1e-3 * random_point(&mut random);
        Knot::new(position).with_rotation(Quat::from_scaled_axis(turn)).with_time(time.into())
    }))
}

pub fn run(bench: &mut Bench) {
    let path = tumbling(0, 24);
    let keys: Vec<_> = path.knots.iter().map(|knot| knot.rotation.unwrap().as_dquat()).collect();
    let ours = bench.time("rigid motion/ours", || path.solve());
    let mut energy = f64::NAN;
    // The dense side sums over its positions, so it needs twelve a span to come near the energy.
    let theirs = bench.time("rigid motion/dense", || energy = dense::least_energy(&keys, SIZE.as_dvec3(), 12));
    report("a rigid motion of 24 keys, with its table", ours * 1e3, "ms");
    report("speed-up over the dense iteration", theirs / ours, "times");
    report("our energy over its energy", path.solve().unwrap().energies().rotation / energy, "");

    let default_shape = tumbling(1, 2000).with_shape(Shape::default());
    let cases = [
        ("least energy", tumbling(1, 2000)),
        ("default", default_shape),
        ("level", panning(2000)),
        ("recording", recording(21_000)),
    ];
    for (kind, path) in cases {
        let by_time = bench.time(&format!("keys/{kind}"), || path.solve());
        let by_distance =
            bench.time(&format!("keys/{kind}/by distance"), || path.solve().map(|own| own.pose_at_distance(0.0)));
        report(&format!("{kind}, a key"), 1e6 * by_time / path.knots.len() as f64, "µs");
        report("  with the table by distance", 1e6 * by_distance / path.knots.len() as f64, "µs");
    }

    for (kind, make) in [("trigonometric", wandering as fn(u64, usize) -> MotionPath), ("rigid", tumbling)] {
        let mut last = (f64::NAN, f64::NAN);
        for knots in [100, 1_000, 10_000, 100_000] {
            let path = make(3, knots);
            let seconds = bench.time(&format!("scaling/{kind}/{knots}"), || path.solve());
            if seconds.is_finite() {
                let region = Region::new(ALLOCATOR);
                let _kept = path.solve();
                let bytes = region.change().bytes_allocated as f64 - region.change().bytes_deallocated as f64;
                report(&format!("{kind}, {knots} knots, kept a span"), bytes / (knots - 1) as f64, "bytes");
                report("  time over the last size's", seconds / last.0, "times");
                report("  memory over the last size's", bytes / last.1, "times");
                last = (seconds, bytes);
            }
        }
    }
}

/// A handheld shot that is baked and solved, as `motion-paths info` does.
#[cfg(feature = "camera")]
pub fn long_shots(bench: &mut Bench) {
    use bevy_motion_paths::cinema::{Sequence, Shake, ShakeStyle, Shot};

    if bench.is_chosen("solving/long shots") {
        let [short, long] = [360.0, 720.0].map(|seconds| {
            let shot = Shot::new(MotionPath::through([Vec3::ZERO, Vec3::X * 10.0]), seconds)
                .with_shake(Shake::new(ShakeStyle::Handheld));
            crate::seconds_of(|| Sequence::of([shot]).bake(&default()).unwrap().path.solve().unwrap())
        });
        report("a handheld shot of six minutes, baked and solved", short, "s");
        report("one of twelve minutes", long / short, "times as long");
    }
}
