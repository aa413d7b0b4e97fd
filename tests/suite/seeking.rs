//! A seek gives what playing gives, in a sequence that has every kind of memory.

use crate::screen::*;

/// It has damping, a dead zone, look-ahead, a rail, a zoom, blends round a wall, and shake.
fn eventful() -> Sequence {
    let walk = timed([
        (0.0, vec3(-6.0, 0.0, 0.0)),
        (4.0, vec3(3.0, 0.0, -2.0)),
        (7.0, Vec3::ZERO),
        (12.0, vec3(5.0, 1.0, 1.0)),
    ]);
    let lazy = Framing::on("Head").with_decay_rate(2.0).with_dead_zone(Vec2::splat(0.15)).with_look_ahead(0.4);
    let pair = Framing::on("Hero").and("Statue").with_decay_rate(3.0);
    Sequence::of([
        Shot::new(timed([(0.0, vec3(-4.0, 2.0, 16.0)), (1.0, vec3(2.0, 2.0, 16.0))]), 3.0)
            .with_blend(1.0)
            .with_framing(lazy.clone()),
        Shot::new(vec3(0.0, 2.0, 7.0), 4.0)
            .with_blend(2.5)
            .with_framing(lazy)
            .with_shake(Shake::new(ShakeStyle::Running)),
        Shot::new(timed([(0.0, vec3(0.0, 2.0, -5.0)), (1.0, vec3(0.0, 9.0, -40.0))]), 2.0)
            .with_framing(pair.clone().with_fit(Fit::Rail(0.6))),
        Shot::new(vec3(14.0, 5.0, -9.0), 3.0).with_blend(2.0).with_framing(pair.with_fit(Fit::Zoom(0.7))),
    ])
    .with_actor(Actor::new("Hero", walk))
    .with_impulse(Impulse::default().with_time(5.0))
    .back_to_gameplay(2.0)
}

fn eventful_level(plugin: MotionPathsPlugin, hertz: f32) -> (Studio, Entity, Entity) {
    let mut studio = theatre(plugin, hertz);
    studio.wall(vec3(0.0, 0.0, 11.0), vec3(10.0, 40.0, 0.5));
    studio.spawn((Name::new("Statue"), Transform::from_xyz(-3.0, 0.0, 0.0)));
    let hero = studio.spawn((Name::new("Hero"), Transform::IDENTITY));
    studio.spawn((Name::new("Head"), Transform::from_xyz(0.3, 1.5, -0.2), ChildOf(hero)));

    let camera = studio.spawn((perspective(SCREENS[0]), Transform::from_xyz(-9.0, 3.0, 20.0)));
    studio.start(camera, eventful());
    (studio, camera, hero)
}

#[test]
fn seeking_gives_the_pose_that_playing_gives() {
    for (hertz, is_blocking) in FRAME_RATES.into_iter().zip([true, false, true]) {
        let (mut played, camera, hero) = eventful_level(MotionPathsPlugin::default().blocking(), hertz);
        let mut stills = Vec::new();
        played.run_for(0.2);
        while played.has::<PlaySequence>(camera) {
            let time = played.playing(camera).time();
            stills.push((time, played.at(camera), played.rotation(camera), played.fov(camera), played.at(hero)));
            played.run_for(0.37);
        }
        assert!(stills.len() > 30);

        let plugin = if is_blocking { MotionPathsPlugin::default().blocking() } else { default() };
        let (mut sought, camera, hero) = eventful_level(plugin, 60.0);
        Rng::with_seed(1).shuffle(&mut stills);
        for (time, position, rotation, fov, of_hero) in stills {
            sought.playing(camera).seek(time, SkippedCues::Drop);
            sought.programme();
            sought.step(0.0);
            while !sought.programme().contains(&"cut".into()) {
                assert!(!is_blocking || sought.at(camera) == vec3(-9.0, 3.0, 20.0));
                sought.wait_until(|_| true);
            }

            println!("at {time} s");
            near_point(sought.at(camera), position, 1e-3);
            near(angle(sought.rotation(camera), rotation), 0.0, 1e-4);
            near(sought.fov(camera), fov, 1e-4);
            near_point(sought.at(hero), of_hero, 1e-5);
        }
    }
}

#[test]
fn absurd_controls_never_hang_or_lose_the_camera() {
    let (mut studio, camera, _) = eventful_level(MotionPathsPlugin::default().blocking(), 60.0);
    let mut random = Rng::with_seed(3);
    for _ in 0..300 {
        let mut play = studio.playing(camera);
        play.looping = true;
        play.rate = *random.choice(&[1.0, -1.0, 0.0, 30.0, 1e30, -1e30, f32::NAN, f32::INFINITY]).unwrap();
        if random.u8(..4) == 0 {
            play.seek(*random.choice(&[-1.0, 3.0, 4.1, 12.0, 1e300, f64::NAN]).unwrap(), SkippedCues::Fire);
        }
        studio.step(*random.choice(&[0.0, 0.016, 0.4]).unwrap());
        assert!(studio.at(camera).length() < 60.0 && studio.rotation(camera).is_finite() && studio.fov(camera) > 0.0);
    }
}
