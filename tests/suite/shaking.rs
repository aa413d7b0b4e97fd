//! Handheld noise and impulses.

use crate::screen::*;

const WILD: ShakeStyle = ShakeStyle::Custom { position: Vec3::splat(1.0), rotation: Vec3::splat(0.1), frequency: 3.0 };

fn shaken(studio: &mut Studio, shake: Shake, at: Vec3) -> Entity {
    studio.spawn((perspective(SCREENS[0]), Transform::from_translation(at), shake))
}

#[test]
fn noise_is_seeded_and_the_same_at_any_frame_rate() {
    let poses = |hertz: f32, seed: u32| {
        let mut studio = theatre(default(), hertz);
        let camera = shaken(&mut studio, Shake::new(WILD).with_seed(seed), Vec3::ZERO);
        studio.run_for(1.5);
        studio.at(camera)
    };
    near_point(poses(30.0, 7), poses(144.0, 7), 2e-3);
    assert!(poses(60.0, 7).distance(poses(60.0, 8)) > 0.05);
}

#[test]
fn presets_sway_within_their_sizes_with_no_jump() {
    for (style, degrees, rate) in
        [(ShakeStyle::Handheld, 0.6, 3.0), (ShakeStyle::Running, 1.5, 30.0), (ShakeStyle::Vehicle, 0.2, 15.0)]
    {
        let mut studio = small_theatre();
        let camera = shaken(&mut studio, Shake::new(style), Vec3::ZERO);
        let film = studio.film(camera, 20.0);

        let pitch = film.most(|still| still.rotation.to_scaled_axis().x.abs()).to_degrees();
        assert!(pitch > 0.3 * degrees && pitch <= degrees, "{pitch}");
        assert!(film.top_turn_rate() < rate, "{}", film.top_turn_rate());
        assert!(angle(film.frames[0].rotation, Quat::IDENTITY).to_degrees() < 0.02);
    }
}

#[test]
fn shake_never_feeds_back_and_obeys_the_global_scale() {
    let mut studio = small_theatre();
    let camera = studio.spawn((perspective(SCREENS[0]), Transform::from_xyz(0.0, 0.0, 9.0), Framing::on(Vec3::ZERO)));
    studio.insert(camera, (Shake::new(WILD), PathVelocity::default()));
    let torch = studio.spawn((Transform::IDENTITY, ChildOf(camera)));

    assert!(studio.film(camera, 1.0).most(|still| still.position.distance(Vec3::Z * 9.0)) > 0.3);
    assert_eq!(studio.at(torch), studio.at(camera));
    assert_eq!(studio.get::<Transform>(camera).translation, Vec3::Z * 9.0);
    assert_eq!(studio.get::<PathVelocity>(camera).linear, Vec3::ZERO);

    // Time stands still, so the same shake is scaled.
    let full = studio.at(camera) - Vec3::Z * 9.0;
    for scale in [0.5, 0.0] {
        studio.insert_resource(ShakeScale(scale));
        studio.step(0.0);
        near_point(studio.at(camera) - Vec3::Z * 9.0, full * scale, 1e-5);
    }
}

#[test]
fn an_impulse_fades_with_time_and_distance() {
    let mut studio = small_theatre();
    let cameras = [0.0, 15.0, 30.0].map(|x| (x, shaken(&mut studio, Shake::default(), Vec3::X * x)));
    let unshaken = studio.spawn(perspective(SCREENS[0]));
    studio.world_mut().trigger(Impulse::at(Vec3::ZERO));

    let mut sizes = Vec::new();
    for _ in 0..60 {
        studio.frame();
        let [close, half_way, far] = cameras.map(|(x, camera)| studio.at(camera) - Vec3::X * x);
        near_point(half_way, close * 0.5, 1e-5);
        assert_eq!((far, studio.at(unshaken)), (Vec3::ZERO, Vec3::ZERO));
        sizes.push(close.length());
    }

    let peak = |frames: &[f32]| frames.iter().copied().fold(0.0, f32::max);
    assert!((0.03..0.15).contains(&peak(&sizes[..16])) && peak(&sizes[32..]) < 0.3 * peak(&sizes[..16]), "{sizes:?}");
    assert_eq!(peak(&sizes[49..]), 0.0);
}

#[test]
fn shake_keeps_the_near_plane_out_of_walls() {
    // The corners of a default near plane on 16:9 are 0.131 from the eye.
    for (half_width, least_sway) in [(0.4, 0.15), (0.1, 0.0)] {
        let mut studio = small_theatre();
        for side in [-1.0, 1.0] {
            studio.wall(Vec3::X * side * (half_width + 0.5), vec3(1.0, 20.0, 20.0));
        }
        // The player's own body is round the camera, and is no wall.
        studio.ball(Vec3::ZERO, 0.3);
        let camera = shaken(&mut studio, Shake::new(WILD), Vec3::ZERO);
        studio.world_mut().trigger(Impulse::default().with_strength(20.0));

        let sway = studio.film(camera, 4.0).most(|still| still.position.x.abs());
        assert!(sway >= least_sway && sway <= (half_width - 0.13).max(0.0), "{sway}");
    }
}

#[test]
fn a_2d_camera_slides_in_pixels_and_is_never_tilted() {
    let mut studio = small_theatre();
    let camera = studio.spawn((flat(SCREENS[0]), Shake::new(ShakeStyle::Running)));
    let film = studio.film(camera, 5.0);

    assert!((10.0..60.0).contains(&film.most(|still| still.position.y.abs())));
    assert_eq!(film.most(|still| still.position.z.abs() + still.rotation.xyz().xy().length()), 0.0);
}

#[test]
fn a_sequence_shakes_on_its_own_clock_under_the_same_scale() {
    let mut studio = small_theatre();
    let camera = studio.spawn(perspective(SCREENS[0]));
    let shots = [Shot::new(Vec3::ZERO, 2.0), Shot::new(Vec3::ZERO, 2.0).with_shake(Shake::new(WILD))];
    studio.start(camera, Sequence::of(shots).with_impulse(Impulse::default().with_time(1.0)));

    let mut sway = |seconds: f32| studio.film(camera, seconds).most(|still| still.position.length());
    assert_eq!(sway(0.95), 0.0);
    assert!(sway(0.9) > 0.03 && sway(1.0) > 0.3);

    studio.insert_resource(ShakeScale(0.0));
    assert_eq!(studio.film(camera, 0.5).most(|still| still.position.length()), 0.0);
}

#[test]
fn flawed_shakes_and_impulses_move_nothing() {
    let mut studio = small_theatre();
    let camera = shaken(&mut studio, Shake::new(WILD).with_strength(f32::NAN), Vec3::ONE);
    let other = shaken(&mut studio, Shake::default(), Vec3::ONE);
    studio.world_mut().trigger(Impulse::at(Vec3::NAN));
    studio.run_for(0.2);

    assert_eq!([studio.at(camera), studio.at(other)], [Vec3::ONE; 2]);
    assert_eq!(studio.programme(), ["`Shake.strength` is negative or not finite"]);
}
