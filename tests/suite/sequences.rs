//! Playing a sequence: its clock, its cues, its actors and its names.

use crate::screen::*;

/// Three shots of two seconds, at 1, 2 and 3 on X.
fn three_shots() -> Sequence {
    let marked = timed([(0.0, Vec3::X * 2.0), (10.0, vec3(2.0, 0.0, -4.0))])
        .with_shape(Shape::Linear)
        .with_marker("b", Place::Time(5.0));
    Sequence::of([Shot::new(Vec3::X, 2.0), Shot::new(marked, 2.0), Shot::new(Vec3::X * 3.0, 2.0)])
        .with_cue("d", 6.0)
        .with_cue("a", 0.0)
        .with_cue("c", 4.0)
}

fn playing(sequence: Sequence) -> (Studio, Entity) {
    let mut studio = small_theatre();
    let camera = studio.spawn((perspective(SCREENS[0]), PathVelocity::default()));
    studio.start(camera, sequence);
    studio.frame();
    (studio, camera)
}

#[test]
fn each_cue_shot_and_cut_comes_once_at_any_frame_rate() {
    for hertz in FRAME_RATES {
        let mut studio = theatre(default(), hertz);
        let camera = studio.spawn((perspective(SCREENS[0]), Transform::from_xyz(0.0, 9.0, 0.0)));
        studio.start(camera, three_shots().back_to_gameplay(0.0));
        studio.run_for(7.0);

        let expected = "cue a, shot 0, cut, shot 1, cut, cue b, cue c, shot 2, cut, cue d, finished, cut";
        assert_eq!(studio.programme().join(", "), expected);
        assert!(!studio.has::<PlaySequence>(camera) && studio.at(camera) == Vec3::Y * 9.0);
    }
}

#[test]
fn a_long_frame_misses_no_cue_and_the_last_picture_holds() {
    let (mut studio, camera) = playing(three_shots());
    studio.step(100.0);
    studio.run_for(1.0);
    assert_eq!(studio.programme().join(", "), "cue a, shot 0, cut, cue b, cue c, cue d, shot 2, finished, cut");
    assert!(studio.playing(camera).is_finished() && studio.at(camera) == Vec3::X * 3.0);

    studio.world_mut().entity_mut(camera).remove::<PlaySequence>();
    studio.frame();
    assert_eq!((studio.programme(), studio.at(camera)), (vec!["cut".to_string()], Vec3::ZERO));
}

#[test]
fn a_cut_makes_no_spike_in_the_velocity() {
    let (mut studio, camera) = playing(three_shots());
    studio.film_with(camera, 5.0, |studio| assert!(studio.get::<PathVelocity>(camera).linear.length() < 2.01));
}

#[test]
fn a_cut_within_a_shots_path_is_announced() {
    let knots =
        [Knot::new(Vec3::X).with_time(0.0), Knot::new(Vec3::Y).with_time(1.0).cut(), Knot::new(Vec3::Y).with_time(2.0)];
    let (mut studio, camera) = playing(Sequence::of([Shot::new(MotionPath::through(knots), 1.0)]));
    studio.programme();
    while studio.at(camera).y < 0.5 {
        assert!(studio.programme().is_empty());
        studio.frame();
    }
    assert_eq!(studio.programme(), ["cut"]);
}

#[test]
fn pause_rate_and_real_time_set_the_clock() {
    let (mut studio, camera) = playing(three_shots());
    studio.playing(camera).rate = 2.5;
    studio.run_for(1.0);
    near(studio.playing(camera).time(), 2.5, 1e-5);

    studio.playing(camera).paused = true;
    studio.run_for(1.0);
    near_point(studio.at(camera), vec3(2.0, 0.0, -1.0), 1e-3);

    studio.world_mut().resource_mut::<Time<Virtual>>().pause();
    for (real_time, time) in [(false, 2.5), (true, 5.0)] {
        let mut play = studio.playing(camera);
        (play.paused, play.real_time) = (false, real_time);
        studio.run_for(1.0);
        near(studio.playing(camera).time(), time, 1e-5);
    }
}

#[test]
fn it_plays_backwards_and_in_a_loop() {
    let mut studio = small_theatre();
    let sequence = studio.spawn(three_shots());
    let camera = studio.spawn(PlaySequence::new(sequence).with_rate(-1.0));
    studio.run_for(7.0);
    assert_eq!(studio.cues(), ["cue d", "cue c", "cue b", "cue a"]);
    assert!(studio.playing(camera).is_finished());

    studio.insert(camera, PlaySequence::new(sequence).looping());
    studio.run_for(7.0);
    studio.step(12.0);
    assert_eq!(studio.cues().concat().replace("cue ", ""), "abcdabcdabcda");
    near(studio.playing(camera).time(), 1.0, 0.02);
}

#[test]
fn skipped_cues_fire_or_not_as_asked() {
    for (choice, expected) in
        [(SkippedCues::Fire, &["skipped b", "skipped c", "skipped d"][..]), (SkippedCues::Drop, &[])]
    {
        let (mut studio, camera) =
            playing(three_shots().with_actor(Actor::new("Cart", along_x([0.0, 9.0]))).back_to_gameplay(1.0));
        let cart = studio.spawn((Name::new("Cart"), Transform::IDENTITY));
        studio.run_for(0.5);
        studio.programme();

        studio.playing(camera).skip(choice);
        studio.run_for(2.0 / 60.0);
        assert_eq!(studio.programme(), [expected, &["finished", "cut"]].concat());
        assert!(!studio.has::<PlaySequence>(camera) && studio.at(camera) == Vec3::ZERO);
        near_point(studio.at(cart), Vec3::X * 9.0, 1e-4);
    }
}

#[test]
fn after_a_seek_the_cues_ahead_fire_once() {
    let (mut studio, camera) = playing(three_shots());
    studio.programme();
    for _ in 0..3 {
        studio.playing(camera).seek(4.0, SkippedCues::Drop);
        studio.frame();
    }
    assert_eq!(studio.programme(), ["shot 2", "cut"]);

    studio.run_for(3.0);
    assert_eq!(studio.cues(), ["cue c", "cue d"]);
}

#[test]
fn actors_keep_the_clock_their_fronts_and_their_parents() {
    let mut studio = small_theatre();
    let deck = studio.spawn(Transform::from_xyz(0.0, 5.0, 0.0).with_scale(Vec3::splat(2.0)));
    let cart = studio.spawn((Name::new("Cart"), Transform::IDENTITY, ForwardAxis(Dir3::Z), ChildOf(deck)));
    let ship = studio.spawn((Transform::from_xyz(0.0, 0.0, 3.0), Follow2d));
    let sequence = Sequence::of([Shot::new(Vec3::Z * 20.0, 9.0)])
        .with_actor(Actor::new("Cart", along_x([8.0, 0.0])).with_start(5.0).with_duration(1.0))
        .with_actor(
            Actor::new(
                "Cart",
                along_x([0.0, 8.0]).with_shape(Shape::Linear).with_marker("half way", Place::Fraction(0.5)),
            )
            .with_start(1.0)
            .with_duration(2.0),
        )
        .with_actor(Actor::new(ship, MotionPath::through([Vec3::ZERO, Vec3::Y * 100.0]).with_shape(Shape::Linear)));
    let camera = studio.spawn(perspective(SCREENS[0]));
    studio.start(camera, sequence);
    studio.frame();

    for (seconds, x, front) in [(0.5, 0.0, Vec3::X), (1.0, 2.0, Vec3::X), (3.0, 8.0, Vec3::X), (1.0, 4.0, Vec3::NEG_X)]
    {
        studio.run_for(seconds);
        near_point(studio.at(cart), Vec3::X * x, 1e-3);
        near_point(studio.rotation(cart) * Vec3::Z, front, 1e-3);
    }
    assert_eq!(studio.cues(), ["cue half way"]);
    near_point(studio.at(ship), vec3(0.0, 55.0, 3.0), 1e-2);
    near_point(studio.rotation(ship) * Vec3::X, Vec3::Y, 1e-3);
}

#[test]
fn a_sequence_is_placed_by_its_entity_and_finds_its_own_names_first() {
    let mut studio = small_theatre();
    let stage = Transform::from_xyz(100.0, 0.0, 0.0).with_rotation(Quat::from_rotation_y(1.0));
    let sequence =
        studio.spawn((Sequence::of([Shot::new(Vec3::Z * 9.0, 2.0).with_framing(Framing::on("Hero"))]), stage));
    studio.spawn((Name::new("Hero"), Transform::IDENTITY));
    let own = studio.spawn((Name::new("Hero"), Transform::from_xyz(1.0, 2.0, 0.0), ChildOf(sequence)));
    // A glTF node's mesh has its name.
    studio.spawn((Name::new("Hero"), Transform::from_xyz(3.0, 0.0, 0.0), ChildOf(own)));

    let rig = studio.spawn(Transform::from_xyz(0.0, -7.0, 0.0).with_rotation(Quat::from_rotation_x(0.5)));
    let camera = studio.spawn((perspective(SCREENS[0]), PlaySequence::new(sequence), ChildOf(rig)));
    studio.frame();
    near_point(studio.at(camera), stage * (Vec3::Z * 9.0), 1e-4);
    near_place(studio.on_screen(camera, studio.at(own)), Vec2::splat(0.5), 1e-4);
}

#[test]
fn a_missing_name_is_told_once_and_waited_for() {
    let shot = Shot::new(Vec3::Z * 9.0, 2.0).with_framing(Framing::on("Hero"));
    let (mut studio, camera) = playing(Sequence::of([shot]));
    studio.run_for(1.0);
    assert_eq!(
        (studio.programme(), studio.at(camera)),
        (vec!["no entity has the name \"Hero\"".to_string()], Vec3::ZERO)
    );

    let [hero, twin] = [1.0, 2.0].map(|x| studio.spawn((Name::new("Hero"), Transform::from_xyz(x, 0.0, 0.0))));
    studio.frame();
    assert_eq!(studio.programme(), ["more than one entity has the name \"Hero\""]);

    // The camera stays on the place where its subject was last seen.
    for gone in [twin, hero] {
        studio.world_mut().despawn(gone);
        studio.run_for(0.5);
        near_place(studio.on_screen(camera, Vec3::X), Vec2::splat(0.5), 1e-4);
    }
}

#[test]
fn a_stand_in_serves_until_the_game_spawns_the_name() {
    let shot = Shot::new(Vec3::Z * 9.0, 2.0).with_framing(Framing::on("Monster"));
    let (mut studio, camera) = playing(Sequence::of([shot]).with_stand_in("Monster", Vec3::X));
    near_place(studio.on_screen(camera, Vec3::X), Vec2::splat(0.5), 1e-4);

    studio.spawn((Name::new("Monster"), Transform::from_xyz(0.0, 3.0, 0.0)));
    studio.frame();
    near_place(studio.on_screen(camera, Vec3::Y * 3.0), Vec2::splat(0.5), 1e-4);
}

#[test]
fn an_edit_keeps_the_time_and_a_bad_one_leaves_the_last_playing() {
    let (mut studio, camera) = playing(three_shots());
    let sequence = studio.playing(camera).sequence;
    studio.run_for(4.5);
    studio.programme();

    studio.edit::<Sequence>(sequence).shots[2].camera = Vec3::Y.into();
    studio.frame();
    assert_eq!((studio.at(camera), studio.programme()), (Vec3::Y, vec!["cut".to_string()]));

    studio.edit::<Sequence>(sequence).shots[1].blend = 9.0;
    studio.run_for(0.5);
    assert_eq!(studio.programme(), ["`shots[1].blend` is longer than its shot"]);
    assert!(studio.has::<CinemaError>(sequence) && studio.at(camera) == Vec3::Y);

    studio.world_mut().despawn(sequence);
    studio.frame();
    assert!(!studio.has::<PlaySequence>(camera) && studio.at(camera) == Vec3::ZERO);
}

#[test]
fn the_games_camera_system_sees_only_what_it_wrote() {
    let mut studio = small_theatre();
    studio.add_systems(Update, |camera: Single<(&mut Transform, &Projection)>| {
        let (mut transform, projection) = camera.into_inner();
        assert!(matches!(projection, Projection::Perspective(lens) if lens.fov == std::f32::consts::FRAC_PI_4));
        transform.translation.y += 1.0;
    });
    let camera = studio.spawn(perspective(SCREENS[0]));
    let shot = Shot::new(Vec3::X, 1.0).with_lens(Lens::from_fov(0.3));
    studio.start(camera, Sequence::of([shot]).back_to_gameplay(0.0));

    studio.run_for(0.5);
    assert!(studio.at(camera) == Vec3::X && (studio.fov(camera) - 0.3).abs() < 1e-6);
    studio.run_for(1.5);
    assert_eq!(studio.at(camera), Vec3::Y * 120.0);
}

/// A camera that stays at a fixed offset from the hero, as the game's own system has it.
fn chase_the_hero(studio: &mut Studio) -> Entity {
    studio.add_systems(
        Update,
        |hero: Single<&Transform, With<Name>>, mut camera: Single<&mut Transform, (With<Camera>, Without<Name>)>| {
            camera.translation = hero.translation + Vec3::Z * 5.0;
        },
    );
    studio.spawn((Name::new("Hero"), Transform::IDENTITY));
    studio.spawn(perspective(SCREENS[0]))
}

#[test]
fn actors_that_take_their_marks_do_not_fling_the_opening_and_a_skip_shows_no_wrong_frame() {
    let mut studio = small_theatre();
    let camera = chase_the_hero(&mut studio);
    studio.run_for(0.1);
    let shot = Shot::new(vec3(-5.0, 0.0, 5.0), 9.0).with_blend(1.5);
    studio
        .start(camera, Sequence::of([shot]).with_actor(Actor::new("Hero", along_x([3.0, 20.0]))).back_to_gameplay(1.0));
    studio.film(camera, 2.0).assert_within([5.1, 15.0, 1.0]);

    studio.playing(camera).skip(SkippedCues::Drop);
    let film = studio.film(camera, 0.2);
    assert!(film.frames.iter().all(|still| [-5.0, 20.0].iter().any(|x| (still.position.x - x).abs() < 1e-3)));
    assert!(film.last().position.x > 19.0);
}

#[test]
fn a_jump_of_the_gameplay_camera_is_not_taken_for_its_velocity() {
    for frame in 0..4 {
        let mut studio = small_theatre();
        let camera =
            studio.scripted(perspective(SCREENS[0]), move |time| Vec3::X * f32::from(time * 60.0 > frame as f32 + 0.5));
        studio.start(camera, Sequence::of([Shot::new(Vec3::ZERO, 2.0).with_blend(2.0)]));
        assert!(studio.film(camera, 2.0).most(|still| still.position.x) <= 1.0);
    }
}

#[test]
fn actors_walk_upright_unless_told_otherwise_and_come_before_their_own_paths() {
    let mut studio = small_theatre();
    let own = Quat::from_rotation_y(0.4);
    let [walker, plane, gate] = [(); 3].map(|()| studio.spawn(Transform::from_rotation(own)));
    let patrol = studio.spawn(along_x([50.0, 90.0]));
    studio.insert(walker, FollowPath(patrol));

    let slope = MotionPath::through([Vec3::ZERO, vec3(4.0, 3.0, 0.0)]);
    let sequence = Sequence::of([Shot::new(Vec3::Z * 20.0, 9.0)])
        .with_actor(Actor::new(walker, slope.clone()))
        .with_actor(Actor::new(plane, slope.clone()).with_facing(ActorFacing::Path))
        .with_actor(Actor::new(gate, slope).with_facing(ActorFacing::Unchanged));
    let camera = studio.spawn(perspective(SCREENS[0]));
    studio.start(camera, sequence);
    studio.run_for(1.0);

    near_point(studio.rotation(walker) * Vec3::NEG_Z, Vec3::X, 1e-3);
    near_point(studio.rotation(plane) * Vec3::NEG_Z, vec3(0.8, 0.6, 0.0), 1e-3);
    near(angle(studio.rotation(gate), own), 0.0, 1e-6);
    assert_eq!(studio.at(walker), studio.at(gate));
}

#[test]
fn a_sequence_that_cannot_start_can_be_skipped_and_a_rewind_fires_nothing() {
    let (mut studio, camera) = playing(three_shots().with_actor(Actor::new("Nobody", Vec3::X)));
    studio.programme();
    studio.playing(camera).skip(SkippedCues::Fire);
    studio.frame();
    assert_eq!(studio.programme().join(", "), "skipped a, skipped b, skipped c, skipped d, finished");

    let (mut studio, camera) = playing(three_shots());
    studio.run_for(5.0);
    studio.programme();
    studio.playing(camera).seek(1.0, SkippedCues::Fire);
    studio.frame();
    assert!(studio.cues().is_empty());
}

#[test]
fn a_slider_that_edits_it_in_every_frame_neither_stops_it_nor_cuts() {
    let (mut studio, camera) = playing(three_shots());
    let sequence = studio.playing(camera).sequence;
    studio.programme();
    studio.film_with(camera, 1.49, |studio| studio.edit::<Sequence>(sequence).shots[0].lens.f_stops += 0.01);

    near(studio.playing(camera).time(), 1.5, 1e-5);
    assert!(studio.programme().is_empty());
}

#[test]
fn it_plays_with_the_plugin_in_any_schedule() {
    for plugin in
        [MotionPathsPlugin::default().in_schedule(Update), MotionPathsPlugin::default().in_schedule(FixedUpdate)]
    {
        let mut studio = theatre(plugin, 60.0);
        let camera = studio.spawn((perspective(SCREENS[0]), PathVelocity::default()));
        studio.start(camera, three_shots());
        studio.frame();
        studio.run_for(3.0);
        near_point(studio.at(camera), vec3(2.0, 0.0, -2.0), 1e-3);
    }
}
