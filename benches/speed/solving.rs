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

pub fn run(bench: &mut Bench) {
    // The solver picks its own number of positions, so this finds a motion for which that is 288.
    let has_288 = |path: &MotionPath| path.solve().unwrap().report().positions == 288;
    let path = (0..).map(|seed| tumbling(seed, 24)).find(has_288).unwrap();
    let keys: Vec<_> = path.knots.iter().map(|knot| knot.rotation.unwrap().as_dquat()).collect();
    let ours = bench.time("rigid motion/ours", || path.solve());
    let mut energy = f64::NAN;
    // Twelve steps a span is 277 positions, which errs in the dense side's favour.
    let theirs = bench.time("rigid motion/dense", || energy = dense::least_energy(&keys, SIZE.as_dvec3(), 12));
    report("a rigid motion of 288 positions, with its tables", ours * 1e3, "ms");
    report("speed-up over the dense iteration", theirs / ours, "times");
    report("our energy over its energy", path.solve().unwrap().energies().rotation / energy, "");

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
