//! From gameplay onto a path, and back.

use crate::common::*;

#[derive(Component)]
struct Player;

/// Gameplay that builds on the transform that it last wrote.
fn drift(time: Res<Time>, mut player: Single<&mut Transform, With<Player>>) {
    player.translation += vec3(3.0, 0.0, 1.0) * time.delta_secs();
    player.rotate_x(0.5 * time.delta_secs());
}

const STEP: f64 = 0.004;

/// Plays on, and checks that neither velocity changes by more in a frame than a fair acceleration allows.
fn play_smoothly(game: &mut Game, entity: Entity, seconds: f64, poses: &mut Vec<(Vec3, Quat)>) {
    for _ in 0..(seconds / STEP) as usize {
        game.step(STEP);
        poses.push((game.at(entity), game.rotation(entity)));
    }
    let rates = |a: (Vec3, Quat), b: (Vec3, Quat)| {
        [b.0 - a.0, (b.1 * a.1.inverse() * b.1.dot(a.1).signum()).xyz() * 2.0].map(|step| step / STEP as f32)
    };
    for (frame, three) in poses.windows(3).enumerate() {
        let (before, after) = (rates(three[0], three[1]), rates(three[1], three[2]));
        assert!(
            before[0].distance(after[0]) < 0.15 && before[1].distance(after[1]) < 0.05,
            "frame {frame}: {before:?} to {after:?}"
        );
    }
}

#[test]
fn velocity_is_continuous_across_a_join_and_a_leave() {
    let mut game = Game::new();
    game.add_systems(Update, drift.run_if(not_following::<Player>));
    let rail = game.spawn(MotionPath::circle(Vec3::Y * 3.0, Dir3::Y, 5.0));
    let camera = game.spawn((Player, PathVelocity::default()));
    let witness = game.spawn((FollowPath(rail), Playback::at_speed(4.0).looping().paused(), Facing::Point(Vec3::ZERO)));
    let mut poses = Vec::new();
    play_smoothly(&mut game, camera, 0.5, &mut poses);

    game.insert(
        camera,
        (FollowPath(rail), Playback::at_speed(4.0).looping(), Facing::Point(Vec3::ZERO), JoinPath::over(2.0)),
    );
    game.edit::<Playback>(witness).paused = false;
    play_smoothly(&mut game, camera, 2.5, &mut poses);
    assert_eq!((game.news(), game.at(camera)), (vec!["joined".into()], game.at(witness)));

    let handed_back = game.at(camera);
    game.insert(camera, LeavePath::over(2.0));
    play_smoothly(&mut game, camera, 2.5, &mut poses);
    assert_eq!(game.news(), ["left"]);
    near_point(game.at(camera), handed_back + vec3(3.0, 0.0, 1.0) * 2.5, 0.03);
    assert!(!game.has::<FollowPath>(camera) && !game.has::<LeavePath>(camera));
}

#[test]
fn a_join_to_a_steady_path_is_the_cubic_of_least_bending() {
    let mut game = Game::new();
    let join = JoinPath::over(2.0).with_velocity(Vec3::Z * 4.0, Vec3::ZERO);
    let (_, camera) =
        game.follow(along_x([0.0, 100.0]), (Playback::at_speed(2.0), Transform::from_xyz(0.0, 8.0, 0.0), join));
    game.play(1.0, 1000);
    // Half way, a Hermite cubic is the mean of its ends plus an eighth of the difference of its slopes.
    near_point(game.at(camera), vec3(2.0, 4.0, 0.0) + (Vec3::Z * 4.0 - Vec3::X * 2.0) * 2.0 / 8.0, 0.02);
}

#[cfg(feature = "camera")]
#[test]
fn it_can_leave_for_another_camera_and_gets_its_lens_back() {
    let mut game = Game::new();
    game.add_systems(Update, drift);
    let rig = game.spawn((Player, Transform::from_xyz(0.0, 2.0, 0.0)));
    let path = MotionPath::through([Knot::new(Vec3::ZERO).with_fov(0.3), Knot::new(Vec3::X * 50.0)]);
    let (_, camera) = game.follow(path, (Playback::at_speed(2.0), Projection::default()));
    let fov =
        |game: &Game| if let Projection::Perspective(lens) = game.get::<Projection>(camera) { lens.fov } else { 0.0 };
    let mut poses = Vec::new();
    play_smoothly(&mut game, camera, 0.5, &mut poses);
    assert_eq!(fov(&game), 0.3);
    game.insert(camera, LeavePath::over(2.0).with_goal(rig));
    play_smoothly(&mut game, camera, 1.996, &mut poses);
    near_point(game.at(camera), game.at(rig), 1e-2);
    game.play(0.1, 5);
    near(fov(&game), PerspectiveProjection::default().fov, 1e-6);

    game.insert(rig, Projection::Perspective(PerspectiveProjection { fov: 1.3, ..default() }));
    game.insert(camera, LeavePath::over(0.5).with_goal(rig));
    game.play(0.6, 4);
    assert_eq!(fov(&game), 1.3);
}

#[test]
fn a_goal_that_jumps_or_rushes_does_not_fling_a_leaver() {
    fn snap(mut player: Single<&mut Transform, With<Player>>) {
        player.translation = Vec3::ZERO;
    }
    fn nudge(time: Res<Time>, mut player: Single<&mut Transform, With<Player>>) {
        player.translation.smooth_nudge(&Vec3::ZERO, 10.0, time.delta_secs());
    }
    for case in 0..5 {
        let mut game = Game::new();
        match case {
            0 => game.add_systems(Update, nudge.run_if(not_following::<Player>)),
            _ => game.add_systems(FixedUpdate, snap.run_if(not_following::<Player>)),
        };
        let (_, camera) = game.follow(along_x([20.0]), (Player, PathVelocity::default()));
        game.play(STEP * f64::from(10 + case), 10 + case);
        game.insert(camera, LeavePath::over(2.0));
        for _ in 0..510 {
            let before = game.at(camera).x;
            game.step(STEP);
            assert!((-1e-3..=before + 1e-3).contains(&game.at(camera).x) && before - game.at(camera).x < 0.1);
        }
        assert_eq!(game.news(), ["finished", "left"]);
    }
}

#[test]
fn a_leave_at_the_finish_keeps_the_speed_of_arrival_in_any_schedule() {
    for plugin in [MotionPathsPlugin::default(), MotionPathsPlugin::default().in_schedule(Update)] {
        let mut game = Game::with(plugin);
        game.add_observer(|end: On<PathFinished>, mut commands: Commands| {
            _ = commands.entity(end.entity).insert(LeavePath::over(2.0))
        });
        let (_, camera) = game.follow(along_x([0.0, 1.01]), (Playback::at_speed(5.0), PathVelocity::default()));
        let mut poses = Vec::new();
        play_smoothly(&mut game, camera, 0.4, &mut poses);
        near_point(game.get::<PathVelocity>(camera).linear, (poses[99].0 - poses[98].0) / STEP as f32, 0.01);
        play_smoothly(&mut game, camera, 2.0, &mut poses);
        assert_eq!(game.news(), ["finished", "left"]);
    }
}

#[test]
fn a_joiner_coasts_until_its_path_is_ready_and_others_see_it_where_it_is_shown() {
    let mut game = Game::new();
    let path = game.spawn(Transform::default());
    let ship = game.spawn((FollowPath(path), JoinPath::over(3.0).with_velocity(Vec3::X * 6.0, Vec3::ZERO)));
    let (_, dolly) = game.follow(along_x([-100.0, 100.0]), Dolly::new(ship));
    let mut poses = Vec::new();
    play_smoothly(&mut game, ship, 0.1, &mut poses);
    near(game.at(ship).x, 0.6, 0.02);
    game.insert(path, along_x([20.0, 40.0]));
    play_smoothly(&mut game, ship, 1.0, &mut poses);
    assert!(game.at(ship).x < 15.0);
    near(game.at(dolly).x, game.at(ship).x, 1e-3);
}

#[test]
fn an_interrupted_glide_is_called_off() {
    let mut game = Game::new();
    let (far, camera) = game.follow(along_x([100.0]), JoinPath::over(1.0));
    let [near_by, last] = [1.0, 2.0].map(|x| game.spawn(along_x([x])));
    game.play(0.5, 5);
    game.world_mut().despawn(far);
    game.play(0.2, 2);
    near(game.at(camera).x, 50.0, 1e-3);
    game.insert(camera, FollowPath(near_by));
    game.step(0.1);
    assert_eq!(game.at(camera), Vec3::X);
    game.insert(camera, LeavePath::over(1.0));
    game.play(0.2, 2);
    game.insert(camera, FollowPath(last));
    game.step(0.1);
    assert!(game.at(camera) == Vec3::X * 2.0 && !game.has::<JoinPath>(camera) && !game.has::<LeavePath>(camera));
}
