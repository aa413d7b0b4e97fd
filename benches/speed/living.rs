//! Scenes in which things move: a corridor of flying cubes, a chase through a crowd, and a crowd with nothing near it.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;

use crate::followers::{frame_times, new_app};
use crate::town::{Town, move_walkers};
use crate::{Bench, random_point, report, report_frames, seconds_of, wandering};

const HERTZ: f32 = 60.0;

/// The corridor of Tordesillas and How, "MADER: Trajectory Planner in Multiagent and Dynamic Environments" (2022).
const CORRIDOR: Vec3 = vec3(73.0, 3.0, 4.0);
const CUBES: usize = 100;
const CUBE: f32 = 0.8;
const TOP_SPEED: f32 = 5.0;

/// What we have chosen for it. The flight starts and ends this far outside the cubes, and is timed among them.
const DRONE_RADIUS: f32 = 0.15;
const TOP_ACCELERATION: f32 = 10.0;
const RUN_UP: f32 = 2.0;
const SEEDS: u64 = 20;

/// A cube that the game moves round a trefoil knot, which is about 1 m across and takes 7 to 9 seconds.
#[derive(Component, Clone, Copy)]
struct Trefoil {
    center: Vec3,
    period: f32,
    phase: f32,
}

impl Trefoil {
    fn at(&self, seconds: f32) -> Vec3 {
        let t = TAU * seconds / self.period + self.phase;
        self.center
            + vec3(
                (t.sin() + 2.0 * (2.0 * t).sin()) / 6.0,
                -(3.0 * t).sin() / 2.0,
                (t.cos() - 2.0 * (2.0 * t).cos()) / 5.0,
            )
    }

    fn as_path(&self) -> MotionPath {
        const KNOTS: u8 = 36;
        let step = self.period / f32::from(KNOTS);
        let knots =
            (0..KNOTS).map(|knot| step * f32::from(knot)).map(|time| Knot::new(self.at(time)).with_time(time.into()));

        let mut path = MotionPath::through(knots).closed();
        path.closing_duration = Some(step.into());
        path
    }
}

fn move_cubes(time: Res<Time>, mut cubes: Query<(&Trefoil, &mut Transform)>) {
    cubes.iter_mut().for_each(|(trefoil, mut transform)| transform.translation = trefoil.at(time.elapsed_secs()));
}

/// Returns the drone.
fn fill_corridor(world: &mut World, seed: u64, are_on_paths: bool) -> Entity {
    let mut random = fastrand::Rng::with_seed(seed);
    for side in [Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z] {
        world.spawn(Obstacle::from(ObstacleShape::HalfSpace { point: side * CORRIDOR / 2.0, normal: -side }));
    }
    for _ in 0..CUBES {
        let center = random_point(&mut random) * CORRIDOR / 2.0;
        let trefoil = Trefoil { center, period: 7.0 + 2.0 * random.f32(), phase: TAU * random.f32() };
        let cube = (Obstacle::from(Cuboid::from_length(CUBE)), Transform::from_translation(trefoil.at(0.0)));

        if are_on_paths {
            let path = world.spawn(trefoil.as_path()).id();
            world.spawn((cube, FollowPath(path), Playback::default().looping(), Facing::Unchanged));
        } else {
            world.spawn((cube, trefoil));
        }
    }

    let end = Vec3::X * (CORRIDOR.x / 2.0 + RUN_UP);
    let path = world.spawn((MotionPath::through([-end, end]), AvoidObstacles::by(DRONE_RADIUS))).id();
    let comfort =
        Comfort::new(TOP_SPEED).with_acceleration(TOP_ACCELERATION).with_sideways_acceleration(TOP_ACCELERATION);
    world.spawn((FollowPath(path), comfort, Transform::from_translation(-end), PathVelocity::default())).id()
}

fn corridor(are_on_paths: bool) {
    let (mut speeds, mut frames, mut contacts, mut least_gap, mut top_speed) =
        (Vec::new(), Vec::new(), 0, f32::MAX, 0.0_f32);
    for seed in 0..SEEDS {
        let mut app = new_app(1);
        app.add_plugins(MotionPathsPlugin::default().blocking()).add_systems(Update, move_cubes);
        let drone = fill_corridor(app.world_mut(), seed, are_on_paths);
        let mut cubes =
            app.world_mut().query_filtered::<&Transform, (With<Obstacle>, Or<(With<Trefoil>, With<FollowPath>)>)>();

        let (mut frames_inside, mut gap) = (0.0, f32::MAX);
        while !app.world().get::<PathProgress>(drone).is_some_and(PathProgress::is_finished)
            && frames_inside < 120.0 * HERTZ
        {
            let seconds = seconds_of(|| app.update());
            let (place, velocity) = app.world().entity(drone).components::<(&Transform, &PathVelocity)>();
            let to_cube =
                |cube: &Transform| ((place.translation - cube.translation).abs() - CUBE / 2.0).max(Vec3::ZERO).length();
            let to_walls = (CORRIDOR.yz() / 2.0 - place.translation.yz().abs()).min_element();

            gap = cubes.iter(app.world()).map(to_cube).fold(gap.min(to_walls), f32::min);
            top_speed = top_speed.max(velocity.linear.length());
            if place.translation.x.abs() < CORRIDOR.x / 2.0 {
                frames_inside += 1.0;
                frames.push(seconds);
            }
        }
        speeds.push(CORRIDOR.x * HERTZ / frames_inside);
        contacts += usize::from(gap < DRONE_RADIUS);
        least_gap = least_gap.min(gap - DRONE_RADIUS);
    }

    let name = format!("corridor, cubes {}", if are_on_paths { "on paths" } else { "moved by the game" });
    let (mean, slowest) = (speeds.iter().sum::<f32>() / SEEDS as f32, speeds.iter().copied().fold(f32::MAX, f32::min));
    println!("=> {name}: {mean:.2} m/s, slowest seed {slowest:.2}, top speed {top_speed:.2}");
    println!("=> {name}: contact in {contacts} of {SEEDS} seeds, least gap {least_gap:.3} m");
    report_frames(&name, frames);
}

/// Two laps of the example `chase`, with and without its camera. The frames of the two take turns.
fn chase() {
    let mut apps = [true, false].map(|has_camera| {
        let mut app = new_app(1);
        app.add_plugins(MotionPathsPlugin::default()).add_systems(Update, move_walkers);
        let town = Town::spawn(&mut app.world_mut().commands());
        app.world_mut().flush();
        if has_camera {
            app.world_mut().spawn(town.chase());
        } else {
            app.world_mut().despawn(town.rail);
        }

        // Its paths are solved in the background.
        for _ in 0..100 {
            app.update();
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        app
    });

    let frames =
        Vec::from_iter((0..90 * HERTZ as usize).map(|_| apps.each_mut().map(|app| seconds_of(|| app.update()))));
    report_frames("chase, whole", frames.iter().map(|[with, _]| *with).collect());
    report_frames("chase, the camera's share", frames.iter().map(|[with, without]| with - without).collect());

    // He is in the crowd from the second second of a lap to the twelfth.
    let in_crowd = &frames[..10 * HERTZ as usize];
    report_frames(
        "chase, the camera's share in the crowd",
        in_crowd.iter().map(|[with, without]| with - without).collect(),
    );
}

/// 10,000 followers on paths that avoid nothing, and on paths that avoid a thing which moves far away.
fn far_from_movers() {
    let mut apps = [false, true].map(|avoids| {
        let mut app = new_app(1);
        app.add_plugins(MotionPathsPlugin::default().blocking()).add_systems(Update, move_cubes);
        app.world_mut().spawn((
            Obstacle::from(Sphere::new(1.0)),
            Trefoil { center: Vec3::Y * 900.0, period: 5.0, phase: 0.0 },
            Transform::from_xyz(0.0, 900.0, 0.0),
        ));

        for seed in 0..100 {
            let path = app.world_mut().spawn(wandering(seed, 16).closed()).id();
            if avoids {
                app.world_mut().entity_mut(path).insert(AvoidObstacles::by(0.5));
            }
            let start = |index: u8| Place::Fraction(f64::from(index) / 100.0);
            app.world_mut().spawn_batch(
                (0..100)
                    .map(move |index| (FollowPath(path), Playback::at_speed(4.0).looping().with_start(start(index)))),
            );
        }
        (0..10).for_each(|_| app.update());
        app
    });
    let [plain, avoiding] = frame_times(&mut apps);
    report(
        "10,000 followers with nothing moving near them, beside those that avoid nothing",
        avoiding / plain,
        "times as long",
    );
}

pub fn run(bench: &mut Bench) {
    if bench.is_chosen("living/corridor") {
        corridor(true);
        corridor(false);
    }
    if bench.is_chosen("living/chase") {
        chase();
    }
    if bench.is_chosen("living/far") {
        far_from_movers();
    }
}
