//! Every speed figure in `docs/performance.md`. Each target is a ratio within one run.

mod bodies;
#[path = "../../examples/common/building.rs"]
mod building;
mod dense;
mod elastica;
#[cfg(feature = "camera")]
mod follow_cameras;
mod followers;
#[cfg(feature = "mesh")]
mod generating;
mod levels;
mod living;
mod lookup;
#[path = "../../tests/suite/bodies/moves.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod moves;
mod obstacles;
#[cfg(feature = "camera")]
mod placed_shots;
mod random_spans;
mod solving;
mod swarms;
#[path = "../../examples/common/town.rs"]
#[allow(dead_code, reason = "the example and the tests use the rest")]
mod town;
mod voxel_map;
#[cfg(feature = "camera")]
#[path = "../../tests/suite/follow_camera/walk.rs"]
mod walk;

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use criterion::Criterion;

/// Criterion, with each benchmark's median kept for the ratios.
struct Bench(Criterion);

impl Bench {
    /// Seconds for one call, or NaN if the benchmark was filtered out.
    fn time<T>(&mut self, name: &str, mut work: impl FnMut() -> T) -> f64 {
        let mut samples = Vec::new();
        self.0.bench_function(name, |bencher| {
            bencher.iter_custom(|count| {
                let start = Instant::now();
                (0..count).for_each(|_| _ = std::hint::black_box(work()));
                let elapsed = start.elapsed();
                samples.push(elapsed.as_secs_f64() / count as f64);
                elapsed
            });
        });
        samples.sort_by(f64::total_cmp);
        samples.get(samples.len() / 2).copied().unwrap_or(f64::NAN)
    }

    /// Whether the filter on the command line takes in a part that does its own timing.
    fn is_chosen(&mut self, name: &str) -> bool {
        let mut is_chosen = false;
        let mut group = self.0.benchmark_group("chosen");
        group.warm_up_time(Duration::from_millis(1)).measurement_time(Duration::from_millis(5)).nresamples(1001);
        group.bench_function(name, |bencher| {
            is_chosen = true;
            bencher.iter(|| std::hint::black_box(0));
        });
        group.finish();
        is_chosen
    }
}

fn seconds_of<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

fn median_and_worst(name: &str, mut seconds: Vec<f64>) {
    seconds.sort_by(f64::total_cmp);
    report(&format!("{name}, median"), 1e3 * seconds[seconds.len() / 2], "ms");
    report(&format!("{name}, worst"), 1e3 * seconds[seconds.len() - 1], "ms");
}

/// Reports the seconds of some frames, and returns their mean.
fn report_frames(name: &str, mut seconds: Vec<f64>) -> f64 {
    seconds.sort_by(f64::total_cmp);
    let mean = seconds.iter().sum::<f64>() / seconds.len() as f64;
    let [usual, rare, worst] =
        [0.99, 0.999, 1.0].map(|share| 1e3 * seconds[((seconds.len() - 1) as f64 * share) as usize]);
    println!("=> {name}: a frame takes {:.3} ms, 99% {usual:.2}, 99.9% {rare:.2}, worst {worst:.2}", 1e3 * mean);
    mean
}

fn report(name: &str, value: f64, unit: &str) {
    if value.is_finite() {
        println!("=> {name}: {value:.4} {unit}");
    }
}

fn random_point(random: &mut fastrand::Rng) -> Vec3 {
    vec3(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0
}

/// Knots 5 to 15 apart that wander, turning by up to about 70° at each, as a level designer's might.
fn wandering(seed: u64, knots: usize) -> MotionPath {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut position, mut heading) = (Vec3::ZERO, Vec3::X);
    MotionPath::through((0..knots).map(|_| {
        heading = (heading + random_point(&mut random) * vec3(0.7, 0.3, 0.7) - Vec3::Y * heading.y * 0.5).normalize();
        position += heading * (5.0 + 10.0 * random.f32());
        position
    }))
}

fn main() {
    let criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    let mut bench = Bench(criterion.configure_from_args());
    if followers::run_as_child(&mut bench) {
        return;
    }
    lookup::run(&mut bench);
    followers::run(&mut bench);
    solving::run(&mut bench);
    #[cfg(feature = "camera")]
    solving::long_shots(&mut bench);
    obstacles::run(&mut bench);
    bodies::run(&mut bench);
    levels::run(&mut bench);
    living::run(&mut bench);
    #[cfg(feature = "camera")]
    follow_cameras::run(&mut bench);
    #[cfg(feature = "camera")]
    placed_shots::run(&mut bench);
    swarms::run(&mut bench);
    #[cfg(feature = "mesh")]
    generating::run(&mut bench);
    voxel_map::run(&mut bench);
    elastica::run(&mut bench);
}
