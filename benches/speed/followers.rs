//! A frame of 100,000 followers on 100 paths, in a real `App`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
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

const WORKER: &str = "BENCH_ONE_THREAD";

/// A process has one task pool, so the one-thread frames run in a child, one for each line that it is sent.
pub fn serve_one_thread() -> bool {
    let Ok(kind) = std::env::var(WORKER) else { return false };
    let mut app = app(&kind, 1);
    for _ in std::io::stdin().lines() {
        app.update();
        println!();
    }
    true
}

pub fn run(bench: &mut Bench) {
    let two = KINDS.map(|kind| {
        let mut built = None;
        bench.time(&format!("followers/two threads/{kind}"), || built.get_or_insert_with(|| app(kind, 2)).update())
    });
    let one = KINDS.map(|kind| {
        let mut worker = Command::new(std::env::current_exe().unwrap())
            .env(WORKER, kind)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut orders, mut replies) =
            (worker.stdin.take().unwrap(), BufReader::new(worker.stdout.take().unwrap()).lines());
        let mut frame = move || writeln!(orders).ok().and(replies.next());
        frame();
        let seconds = bench.time(&format!("followers/one thread/{kind}"), frame);
        worker.wait().unwrap();
        seconds
    });
    for (threads, [ours, peer, floor]) in [("two threads", two), ("one thread", one)] {
        report(&format!("a frame, {threads}"), ours * 1e3, "ms");
        report(&format!("speed-up over the peer, {threads}"), peer / ours, "times");
        report(&format!("cost over only writing, {threads}"), ours / floor, "times");
    }
    report("two threads over one", one[0] / two[0], "times");
}
