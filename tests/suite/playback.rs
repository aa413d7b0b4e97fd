//! Pace, repeats, events and routes.

use crate::common::*;

fn second() -> MotionPath {
    timed([(0.0, Vec3::ZERO), (1.0, Vec3::X)]).with_shape(Shape::Linear)
}

/// Checks the place and the events after some seconds, at several frame rates.
#[track_caller]
fn plays(path: &MotionPath, playback: Playback, seconds: f64, x: f32, events: &[&str]) {
    for frames in [1, 7, 144] {
        let mut game = Game::new();
        let (_, follower) = game.follow(path.clone(), playback);
        game.play(seconds, frames);
        near(game.at(follower).x, x, 1e-3);
        assert_eq!(game.news(), events, "in {frames} frames");
    }
}

#[test]
fn each_pace_is_the_same_at_any_frame_rate() {
    let path = along_x([0.0, 1.0, 10.0]);
    plays(&path, Playback::at_speed(2.0), 2.5, 5.0, &[]);
    plays(&path, Playback::over(4.0), 1.0, 2.5, &[]);
    plays(&path, Playback::default(), 1.0, 1.0, &[]);
    plays(&path, Playback::default().with_rate(0.5), 2.0, 1.0, &[]);
    plays(&path, Playback::at_speed(2.0), 9.0, 10.0, &["finished"]);
    plays(&path, Playback::at_speed(2.0).reversed(), 1.0, 8.0, &[]);
    plays(&path, Playback::at_speed(-2.0), 9.0, 0.0, &["finished"]);
    plays(&path, Playback::at_speed(2.0).with_start(Place::Fraction(0.3)), 1.0, 5.0, &[]);
    plays(&path, Playback::at_speed(2.0).paused(), 1.0, 0.0, &[]);
}

#[test]
fn markers_fire_once_and_in_order_however_long_the_frame() {
    let path = second().with_marker("b", Place::Time(0.5));
    plays(&path, Playback::default().looping(), 3.25, 0.25, &["b", "lap 1", "b", "lap 2", "b", "lap 3"]);
    plays(&path, Playback::default().with_laps(2), 3.25, 1.0, &["b", "lap 1", "b", "lap 2", "finished"]);
    let path = path.with_marker("a", Place::Distance(0.2)).with_marker("end", Place::Knot(1));
    plays(&path, Playback::default().ping_pong(), 2.3, 0.3, &["a", "b", "end", "lap 1", "b", "a", "lap 2", "a"]);
    plays(&path, Playback::default().reversed().looping(), 1.6, 0.4, &["end", "b", "a", "lap 1", "end", "b"]);
}

#[test]
fn knots_are_announced_round_a_loop() {
    let mut game = Game::new();
    game.follow(MotionPath::circle(Vec3::ZERO, Dir3::Y, 1.0), Playback::default().looping());
    game.step(5.5);
    assert_eq!(game.events(), ["knot 0", "knot 1", "knot 2", "knot 3", "lap 1", "knot 0", "knot 1"]);
}

#[test]
fn an_absurd_frame_ends_in_the_right_place() {
    let mut game = Game::new();
    let (_, follower) = game.follow(second(), Playback::default().ping_pong());
    game.insert_resource(Time::<Fixed>::from_seconds(1e10));
    game.step(1e9 + 0.25);
    near(game.at(follower).x, 0.25, 1e-3);
    assert_eq!(game.get::<PathProgress>(follower).laps(), 1_000_000_000);
}

#[test]
fn easing_reshapes_a_lap_and_its_events() {
    let (path, playback) =
        (second().with_marker("half", Place::Fraction(0.5)), Playback::over(2.0).with_ease(EaseFunction::QuadraticIn));
    plays(&path, playback, 1.2, 0.36, &[]);
    plays(&path, playback, 1.6, 0.64, &["half"]);
    plays(&path, playback.with_ease(EaseFunction::BounceOut), 3.0, 1.0, &["half", "finished"]);
}

#[test]
fn a_hold_waits_at_any_pace() {
    let mut path = along_x([0.0, 4.0, 8.0]).with_shape(Shape::Linear);
    path.knots[1].hold = 1.0;
    for playback in [Playback::at_speed(2.0), Playback::over(5.0), Playback::default()] {
        plays(&path, playback, 2.9, 4.0, &[]);
        plays(&path, playback, 5.01, 8.0, &["finished"]);
    }
    plays(&path, Playback::at_speed(2.0), 4.0, 6.0, &[]);
    plays(&path, Playback::at_speed(-2.0), 4.0, 2.0, &[]);
}

#[test]
fn progress_rises_by_a_millimetre_at_the_end_of_a_thousand_kilometres() {
    let mut game = Game::new();
    let (_, follower) =
        game.follow(along_x([0.0, 1e6]), Playback::at_speed(0.1).with_start(Place::Distance(999_990.0)));
    for frame in 1..=100 {
        game.step(0.01);
        let Place::Distance(distance) = game.get::<PathProgress>(follower).place() else { panic!() };
        near(distance, 999_990.0 + 0.001 * f64::from(frame), 1e-6);
    }
}

#[test]
fn pausing_seeking_reversing_and_restarting() {
    let mut game = Game::new();
    let (path, follower) =
        game.follow(along_x([0.0, 10.0]).with_marker("m", Place::Distance(5.0)), Playback::at_speed(1.0));
    let mut then = |change: &dyn Fn(&mut Game), x: f32, events: &[&str]| {
        change(&mut game);
        game.step(1.0);
        near(game.at(follower).x, x, 1e-3);
        assert_eq!(game.news(), events);
    };
    then(&|_| (), 1.0, &[]);
    then(&|game| game.edit::<Playback>(follower).paused = true, 1.0, &[]);
    then(&|game| game.edit::<PathProgress>(follower).seek(Place::Distance(6.0)), 6.0, &[]);
    then(&|game| game.insert(follower, Playback::at_speed(-2.0)), 4.0, &["m"]);
    then(&|game| game.insert(follower, Playback::over(1.0)), 10.0, &["m", "finished"]);
    then(&|game| game.edit::<Playback>(follower).rate = 0.1, 10.0, &[]);
    then(&|game| game.edit::<Playback>(follower).rate = -0.1, 9.0, &[]);
    then(&|game| game.insert(follower, (FollowPath(path), Playback::at_speed(3.0))), 3.0, &[]);
    then(&|game| game.edit::<PathProgress>(follower).restart(), 3.0, &[]);
}

#[test]
fn the_game_can_drive_the_progress() {
    let mut game = Game::new();
    let path = MotionPath::circle(Vec3::ZERO, Dir3::Z, 1.0)
        .with_marker("a", Place::Fraction(0.1))
        .with_marker("z", Place::Fraction(0.9));
    let (_, follower) = game.follow(path, Playback::default().paused());
    game.step(0.1);
    for (fraction, events) in [(0.25, &["a"][..]), (0.25, &[]), (0.85, &["a", "z"]), (0.0, &["z"])] {
        game.edit::<PathProgress>(follower).move_to(Place::Fraction(fraction));
        game.step(0.1);
        near_point(game.at(follower), Vec2::from_angle(fraction as f32 * std::f32::consts::TAU).extend(0.0), 1e-4);
        assert_eq!(game.news(), events);
    }
}

#[test]
fn real_time_ignores_a_pause_and_any_schedule_serves() {
    let plugin = MotionPathsPlugin::default;
    for plugin in [plugin(), plugin().in_schedule(Update), plugin().in_schedule(FixedUpdate)] {
        let mut game = Game::with(plugin);
        let (path, slowed) = game.follow(along_x([0.0, 10.0]), Playback::at_speed(1.0));
        let real = game.spawn((FollowPath(path), Playback::at_speed(1.0).in_real_time()));
        game.world_mut().resource_mut::<Time<Virtual>>().set_relative_speed(0.5);
        game.play(4.0, 8);
        near(game.at(slowed).x, 2.0, 1e-3);
        near(game.at(real).x, 4.0, 1e-3);
    }
}

#[test]
fn routes_carry_the_leftover_distance() {
    for frames in [1, 9] {
        let mut game = Game::new();
        let branch = game
            .spawn(MotionPath::through([Vec3::X * 4.0, vec3(4.0, 20.0, 0.0)]).with_marker("in", Place::Distance(1.5)));
        let (path, at_end) = game.follow(
            along_x([0.0, 10.0]).with_marker("fork", Place::Distance(4.0)),
            (Playback::at_speed(4.0), NextPath::at_end(branch).with_entry(Place::Distance(2.0))),
        );
        game.play(3.0, frames);
        near_point(game.at(at_end), vec3(4.0, 4.0, 0.0), 1e-3);
        assert_eq!(game.news(), ["fork", "switched"]);
        let at_fork = game.spawn((FollowPath(path), Playback::at_speed(4.0), NextPath::at_marker("fork", branch)));
        game.play(1.5, frames);
        near_point(game.at(at_fork), vec3(4.0, 2.0, 0.0), 1e-3);
        near_point(game.at(at_end), vec3(4.0, 10.0, 0.0), 1e-3);
        assert_eq!(game.news(), ["fork", "switched", "in"]);
        assert!(game.get::<FollowPath>(at_fork).0 == branch && !game.has::<NextPath>(at_fork));
    }
}

#[test]
fn a_route_chosen_at_the_finish_loses_no_time() {
    let mut game = Game::new();
    let next = game.spawn(along_x([10.0, 30.0]));
    let (_, follower) = game.follow(along_x([0.0, 10.0]), Playback::at_speed(4.0));
    game.add_observer(move |on: On<PathFinished>, mut commands: Commands| {
        _ = commands.entity(on.entity).insert(NextPath::at_end(next))
    });
    game.play(5.0, 5);
    near(game.at(follower).x, 20.0, 1e-3);
}

#[test]
fn comfort_times_a_follower_in_world_units() {
    let mut game = Game::new();
    let path = game
        .spawn((along_x([0.0, 50.0]).with_marker("m", Place::Distance(12.0)), Transform::from_scale(Vec3::splat(2.0))));
    let car = game.spawn((FollowPath(path), Comfort::new(10.0).with_acceleration(2.0), PathVelocity::default()));
    game.play(4.0, 3);
    near(game.at(car).x, 16.0, 0.01);
    near(game.get::<PathVelocity>(car).linear.x, 8.0, 0.01);
    assert_eq!(game.news(), [""; 0]);
    game.play(11.1, 3);
    assert_eq!(game.news(), ["m", "finished"]);
}

#[test]
fn knots_that_nothing_observed_are_not_announced_late() {
    #[derive(Resource, Default)]
    struct Seen(Vec<String>);
    let mut game = Game::unobserved(MotionPathsPlugin::default());
    game.init_resource::<Seen>()
        .add_observer(|on: On<MarkerPassed>, mut seen: ResMut<Seen>| seen.0.push(on.name.clone()));
    let (_, follower) =
        game.follow(along_x([0.0, 1.0, 2.0, 3.0, 4.0]).with_marker("m", Place::Distance(1.5)), Playback::at_speed(1.0));
    game.play(2.5, 10);
    game.add_observer(|on: On<KnotPassed>, mut seen: ResMut<Seen>| seen.0.push(on.knot.to_string()));
    game.play(1.0, 4);
    near(game.at(follower).x, 3.5, 1e-3);
    assert_eq!(game.world().resource::<Seen>().0, ["m", "3"]);
}

#[test]
fn stops_that_an_edit_reorders_are_each_announced_once() {
    for (from, to, seconds, rate) in
        [(10.0, 14.0, 1.1, 1.0), (14.0, 10.0, 1.3, 1.0), (10.0, 14.0, 1.9, -1.0), (14.0, 10.0, 1.7, -1.0)]
    {
        let mut game = Game::new();
        let path = along_x([0.0, from, 30.0]).with_marker("gate", Place::Distance(12.0));
        let (path, _) = game.follow(path, Playback::at_speed(10.0).with_rate(rate));
        game.step(seconds);
        for _ in 0..40 {
            game.edit::<MotionPath>(path).knots[1].position.x = to;
            game.step(0.1);
        }
        let mut events = game.events();
        events.sort();
        assert_eq!(events, ["finished", "gate", "knot 0", "knot 1", "knot 2"]);
    }
}

#[test]
fn an_ease_keeps_its_time_while_the_path_is_solved_again_and_again() {
    use EaseFunction::{BackInOut, BounceOut, ElasticOut, QuinticOut, Steps};
    for ease in [BackInOut, BounceOut, ElasticOut, QuinticOut, Steps(4, default())] {
        let mut game = Game::new();
        let (path, follower) = game.follow(along_x([0.0, 10.0, 20.0]), Playback::over(1.0).with_ease(ease));
        for frame in 1..=101_u8 {
            game.edit::<MotionPath>(path).set_changed();
            game.step(0.0099);
            near(game.at(follower).x, 20.0 * ease.sample_clamped(f32::from(frame) * 0.0099).clamp(0.0, 1.0), 0.01);
        }
        game.step(0.01);
        assert_eq!(game.news(), ["finished"]);
    }
    let mut game = Game::new();
    let (path, follower) =
        game.follow(along_x([0.0, 10.0, 20.0]), Playback::over(1.0).with_ease(EaseFunction::SineInOut));
    game.step(0.5);
    game.edit::<MotionPath>(path).knots.push(Knot::new(Vec3::X * 30.0));
    game.step(1e-6);
    near(game.at(follower).x, 10.0, 1e-3);
}

#[test]
fn a_route_at_the_end_waits_for_the_last_lap() {
    let mut game = Game::new();
    let next = game.spawn(along_x([0.0, 5.0]));
    game.follow(
        MotionPath::circle(Vec3::ZERO, Dir3::Y, 2.0),
        (Playback::over(1.0).with_laps(2), NextPath::at_end(next)),
    );
    game.play(5.0, 7);
    assert_eq!(game.news(), ["lap 1", "lap 2", "switched", "lap 1", "lap 2", "finished"]);
}

#[test]
fn a_hold_follows_the_rate_and_places_wrap_round_a_loop() {
    let mut game = Game::new();
    let held = MotionPath::through([Knot::new(Vec3::ZERO).with_hold(1.0), Knot::new(Vec3::X * 10.0)]);
    let (_, waiter) = game.follow(held, Playback::at_speed(2.0).with_rate(0.1));
    let behind = Playback::default().paused().with_start(Place::Fraction(-0.25));
    let (_, parked) = game.follow(MotionPath::circle(Vec3::ZERO, Dir3::Z, 2.0), behind);
    game.step(5.0);
    game.edit::<Playback>(waiter).rate = 1.0;
    game.step(1.5);
    near(game.at(waiter).x, 2.0, 1e-4);
    near_point(game.at(parked), Vec3::Y * -2.0, 1e-3);
}

#[test]
fn velocity_counts_a_change_of_lane_and_not_a_wrap() {
    let mut game = Game::new();
    let watching = (Playback::over(1.0).looping(), Facing::Point(Vec3::Z * 10.0), PathVelocity::default());
    let (path, watcher) = game.follow(along_x([-10.0, 10.0]), watching);
    let car = game.spawn((FollowPath(path), Playback::at_speed(5.0), PathOffset::default(), PathVelocity::default()));
    for _ in 0..150 {
        game.edit::<PathOffset>(car).translation.y += 0.06;
        game.step(0.01);
        assert!(game.get::<PathVelocity>(watcher).angular.length() < 2.01);
    }
    near_point(game.get::<PathVelocity>(car).linear, vec3(5.0, 6.0, 0.0), 0.01);
}
