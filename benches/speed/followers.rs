//! A frame of 100,000 followers on 100 paths, in a real `App`.

use std::process::Command;
use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_motion_paths::prelude::*;

use crate::lookup::Peer;
use crate::{Bench, report, wandering};

#[derive(Component)]
struct Rider {
    path: Entity,
    distance: f32,
    speed: f32,
}

fn ride(time: Res<Time>, paths: Query<&Peer>, mut riders: Query<(&mut Rider, &mut Transform)>) {
    riders.par_iter_mut().for_each(|(mut rider, mut transform)| {
        let Ok(path) = paths.get(rider.path) else { return };
        rider.distance += rider.speed * time.delta_secs();
        if rider.distance > path.length() {
            rider.distance -= path.length();
        }
        let pose = path.pose(rider.distance);
        (transform.translation, transform.rotation) = (pose.translation, pose.rotation);
    });
}

fn only_write(time: Res<Time>, mut transforms: Query<&mut Transform, With<Rider>>) {
    let pose = (Vec3::splat(time.elapsed_secs()), Quat::from_rotation_y(time.elapsed_secs()));
    transforms.par_iter_mut().for_each(|mut transform| (transform.translation, transform.rotation) = pose);
}

const KINDS: [&str; 3] = ["ours", "peer", "only writing"];

/// Transform propagation is left out, being the same for all.
fn app(kind: &str, threads: usize) -> App {
    let mut pools = TaskPoolOptions::default();
    (pools.compute.min_threads, pools.compute.max_threads) = (threads, threads);
    let mut app = App::new();
    app.add_plugins(MinimalPlugins.set(TaskPoolPlugin { task_pool_options: pools }));
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(1.0 / 60.0)));
    match kind {
        "ours" => app.add_plugins(MotionPathsPlugin::default()),
        "peer" => app.add_systems(PostUpdate, ride),
        _ => app.add_systems(PostUpdate, only_write),
    };
    let (world, mut random) = (app.world_mut(), fastrand::Rng::with_seed(2));
    for path in (0..100).map(|seed| wandering(seed, 32)) {
        let peer = Peer::new(&path);
        let (length, path) = (peer.length(), world.spawn((path, peer)).id());
        for (share, speed) in (0..1000).map(|_| (random.f32(), 2.0 + 4.0 * random.f32())) {
            if kind == "ours" {
                world.spawn((
                    FollowPath(path),
                    Playback::at_speed(speed).looping().with_start(Place::Fraction(share.into())),
                ));
            } else {
                world.spawn((Rider { path, distance: share * length, speed }, Transform::IDENTITY));
            }
        }
    }
    (0..5).for_each(|_| app.update());
    app
}

const ONE_THREAD: &str = "BENCH_ONE_THREAD";

/// Reports the ratios for one size of task pool, and returns the seconds of our frame.
fn compare(bench: &mut Bench, threads: usize, label: &str) -> f64 {
    let [ours, peer, floor] = KINDS.map(|kind| {
        let mut built = None;
        bench.time(&format!("followers/{label}/{kind}"), || built.get_or_insert_with(|| app(kind, threads)).update())
    });
    report(&format!("a frame, {label}"), ours * 1e3, "ms");
    report(&format!("speed-up over the peer, {label}"), peer / ours, "times");
    report(&format!("cost over only writing, {label}"), ours / floor, "times");
    ours
}

/// A process has one task pool, so one thread is timed in a child. Returns whether this is that child.
pub fn run_as_child(bench: &mut Bench) -> bool {
    let Ok(two_threads) = std::env::var(ONE_THREAD) else { return false };
    let one_thread = compare(bench, 1, "one thread");
    report("two threads over one", one_thread / two_threads.parse::<f64>().unwrap(), "times");
    true
}

pub fn run(bench: &mut Bench) {
    let two_threads = compare(bench, 2, "two threads");
    let mut child = Command::new(std::env::current_exe().unwrap());
    assert!(child.args(std::env::args().skip(1)).env(ONE_THREAD, two_threads.to_string()).status().unwrap().success());
}
