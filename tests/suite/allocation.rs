//! What a frame and a solved path allocate.

use std::alloc::System;

use bevy::ecs::schedule::SingleThreadedExecutor;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

use crate::common::*;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// The counts are the whole process's, so a test that reads them is run again by itself.
pub fn is_alone(test: &str) -> bool {
    const MARK: &str = "MOTION_PATHS_TEST_ALONE";
    if std::env::var_os(MARK).is_some() {
        return true;
    }
    let output = std::process::Command::new(std::env::current_exe().unwrap())
        .args(["--exact", test])
        .env(MARK, "1")
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(text.contains("1 passed"), "{text}");
    false
}

/// The bytes that all threads allocate during some work, whether or not they free them again.
pub fn bytes_allocated_by(work: impl FnOnce()) -> usize {
    let region = Region::new(ALLOCATOR);
    work();
    region.change().bytes_allocated
}

#[test]
fn a_steady_frame_allocates_nothing() {
    if !is_alone("allocation::a_steady_frame_allocates_nothing") {
        return;
    }
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
    // Bevy's own parallel executor allocates a task for each system.
    app.edit_schedule(PostUpdate, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()));
    let world = app.world_mut();
    let rock = world.spawn((Obstacle::from(Sphere::new(0.1)), Transform::from_xyz(0.0, 30.0, 0.0))).id();
    let mut path = random_path(&mut Rng::with_seed(1), 8).closed();
    path.knots[2].channels.insert("glow".into(), 1.0);
    let path = world.spawn((path, AvoidObstacles::by(0.1))).id();
    for speed in (1..=50).map(|speed| Playback::at_speed(speed as f32).looping()) {
        world.spawn((FollowPath(path), speed));
        world.spawn((FollowPath(path), speed, Facing::BANKED, PathVelocity::default(), PathChannels::default()));
        world.spawn((FollowPath(path), speed.with_ease(EaseFunction::SineInOut), Facing::Target(rock)));
    }
    world.spawn((FollowPath(path), Dolly::new(rock)));
    world.spawn((FollowPath(path), Playback::default().looping(), Comfort::new(3.0).with_sideways_acceleration(2.0)));
    #[cfg(feature = "camera")]
    {
        use cinema::*;
        let framing = Framing::on(rock).and(Vec3::X).with_decay_rate(2.0).with_fit(Fit::Zoom(0.5));
        let shot = Shot::new(along_x([0.0, 9.0]), 60.0).with_framing(framing.clone());
        let sequence = world.spawn(Sequence::of([shot.with_shake(Shake::new(ShakeStyle::Handheld))])).id();
        world.spawn(PlaySequence::new(sequence));
        world.spawn((
            FollowPath(path),
            framing,
            Lens::default().with_focus(Focus::on(rock)),
            Shake::new(ShakeStyle::Running),
        ));
    }
    let mut frame = |seconds: f32| {
        world.resource_mut::<Time>().advance_by(std::time::Duration::from_secs_f32(seconds));
        world.run_schedule(PostUpdate);
    };
    // A long frame first lets the lists of events reach their size.
    [0.0, 5.0, 0.1, 0.1].into_iter().for_each(&mut frame);
    let region = Region::new(ALLOCATOR);
    (0..200).for_each(|_| frame(0.016));
    assert_eq!((region.change().allocations, region.change().reallocations), (0, 0));
}

#[test]
fn followers_with_one_comfort_share_its_timing() {
    if !is_alone("allocation::followers_with_one_comfort_share_its_timing") {
        return;
    }
    let mut game = Game::new();
    let path = game.spawn(random_path(&mut Rng::with_seed(1), 32));
    game.step(0.0);

    let mut bytes_for = |followers: usize| {
        let region = Region::new(ALLOCATOR);
        (0..followers).for_each(|_| _ = game.spawn((FollowPath(path), Comfort::new(3.0).with_acceleration(2.0))));
        game.step(0.01);
        region.change().bytes_allocated
    };
    assert!(bytes_for(1) > bytes_for(20));
}
