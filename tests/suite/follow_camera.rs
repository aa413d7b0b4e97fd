//! The third-person camera.

mod companions;
mod hand_overs;
mod obstacles;
mod walk;
mod walks;

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use walk::HEAD;

use crate::screen::*;

const DISTANCE: f32 = 3.0;
const PITCH: f32 = 0.15;

pub fn lens() -> impl Bundle {
    camera_with(PerspectiveProjection { fov: 1.0, ..default() }.into(), SCREENS[0])
}

pub fn follow(hero: impl Into<Target>) -> FollowCamera {
    FollowCamera::new(Subject::new(hero).with_offset(HEAD)).with_distance(DISTANCE).with_angles(0.0, PITCH)
}

fn boom(yaw: f32, pitch: f32) -> Vec3 {
    vec3(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos())
}

fn at_all_rates(test: impl Fn(Studio)) {
    for hertz in FRAME_RATES {
        println!("at {hertz} Hz");
        test(theatre(MotionPathsPlugin::default().blocking(), hertz));
    }
}

impl Studio {
    /// A hero whose feet are a function of the time, and a camera that has started to follow him.
    fn chase(
        &mut self,
        feet: impl Fn(f32) -> Vec3 + 'static,
        settings: impl Fn(FollowCamera) -> FollowCamera,
    ) -> [Entity; 2] {
        let hero = self.scripted((), feet);
        let camera = self.spawn((lens(), settings(follow(hero))));
        self.frame();
        [hero, camera]
    }

    fn player(&mut self, camera: Entity) -> Mut<'_, FollowCamera> {
        self.edit(camera)
    }

    fn shows(&self, camera: Entity, point: Vec3) -> bool {
        Rect::new(0.05, 0.05, 0.95, 0.95).contains(self.on_screen(camera, point))
    }
}

#[test]
fn it_stands_where_the_player_asks_however_the_hero_is_turned() {
    let mut studio = small_theatre();
    let feet = vec3(7.0, 2.0, -3.0);
    let hero = studio.spawn(Transform::from_translation(feet).with_rotation(Quat::from_rotation_y(2.0)));
    for (yaw, pitch, expected) in
        [(0.0, 0.0, Vec3::Z), (FRAC_PI_2, 0.0, Vec3::X), (PI, PI / 6.0, vec3(0.0, 0.5, -0.75_f32.sqrt()))]
    {
        let camera = studio.spawn((lens(), follow(hero).with_angles(yaw, pitch)));
        for seconds in [0.02, 2.0] {
            studio.run_for(seconds);
            near_point(studio.at(camera), feet + HEAD + expected * DISTANCE, 1e-4);
            near_place(studio.on_screen(camera, feet + HEAD), Vec2::splat(0.5), 1e-4);
        }
    }
    assert_eq!(studio.programme(), [""; 0]);
}

#[test]
fn a_turn_a_flick_and_a_zoom_show_in_their_own_frame() {
    at_all_rates(|mut studio| {
        let [_, camera] = studio.chase(|_| Vec3::ZERO, |own| own);
        let film = studio.film_with(camera, 2.0, |studio| {
            let asked = studio.get::<FollowCamera>(camera).clone();
            near_point(studio.rotation(camera) * Vec3::Z, boom(asked.yaw, asked.pitch), 1e-3);
            studio.player(camera).yaw += 2.0 * f32::from(studio.time < 1.0) / studio.hertz;
        });
        near(film.top_turn_rate(), 2.0_f32.to_degrees(), 0.5);

        studio.run_for(3.0);
        (studio.player(camera).yaw, studio.player(camera).pitch, studio.player(camera).distance) = (-1.0, 0.6, 5.0);
        studio.frame();
        near_point(studio.rotation(camera) * Vec3::Z, boom(-1.0, 0.6), 1e-3);
        near_point(studio.at(camera), HEAD + boom(-1.0, 0.6) * 5.0, 0.5);
        near(studio.at(camera).distance(HEAD), 5.0, 0.25);

        studio.run_for(3.0);
        studio.player(camera).distance = 0.0;
        studio.frame();
        near_point(studio.at(camera), HEAD, 0.01);
        near_point(studio.rotation(camera) * Vec3::Z, boom(-1.0, 0.6), 1e-3);
        assert_eq!(studio.programme(), [""; 0]);
    });
}

#[test]
fn the_pitch_is_put_back_within_its_limits() {
    let mut studio = small_theatre();
    let [_, camera] = studio.chase(|_| Vec3::ZERO, |own| own.with_angles(0.0, 9.0));
    assert_eq!(studio.player(camera).pitch, 1.4);
    studio.player(camera).max_pitch = 0.3;
    studio.run_for(3.0);
    near_point(studio.at(camera), HEAD + boom(0.0, 0.3) * DISTANCE, 1e-3);
}

#[test]
fn a_shoulder_shifts_the_camera_and_not_its_heading_and_is_swapped_smoothly() {
    let mut studio = small_theatre();
    let [_, camera] = studio.chase(|_| Vec3::ZERO, |own| own.with_angles(0.0, 0.0).with_shoulder(vec2(0.6, 0.2)));
    near_point(studio.at(camera), HEAD + vec3(0.6, 0.2, DISTANCE), 1e-4);

    studio.player(camera).shoulder.x = -0.6;
    let film = studio.film(camera, 3.0);
    near_point(film.last().position, HEAD + vec3(-0.6, 0.2, DISTANCE), 0.01);
    assert!(film.top_speed() < 4.0 && angle(film.last().rotation, Quat::IDENTITY) < 1e-3);
}

#[test]
fn it_recentres_after_the_delay_and_does_not_spin_for_a_hero_who_runs_at_it() {
    at_all_rates(|mut studio| {
        let [_, camera] = studio.chase(|time| Vec3::X * 3.0 * time, |own| own.with_recentering(1.0));
        let [_, never] = studio.chase(|time| Vec3::X * 3.0 * time, |own| own);
        let [_, faced] = studio.chase(|time| Vec3::Z * 3.0 * time, |own| own.with_recentering(0.0));
        studio.run_for(0.6);
        studio.player(camera).yaw = 0.1;
        studio.run_for(0.9);
        assert_eq!(studio.player(camera).yaw, 0.1);

        assert!(studio.film(camera, 5.0).top_turn_rate() < 90.0);
        near(studio.player(camera).yaw, -FRAC_PI_2, 0.02);
        near(studio.player(never).yaw.abs() + studio.player(faced).yaw.abs(), 0.0, 0.01);
    });
}

#[test]
fn a_lock_keeps_both_on_the_screen_while_the_hero_circles_and_lets_go_with_no_jump() {
    at_all_rates(|mut studio| {
        let enemy = vec3(0.0, 5.0, 0.0);
        studio.spawn((Name::new("Dragon"), Transform::from_translation(enemy)));
        let [hero, camera] = studio.chase(|time| boom(0.7 * time + 2.5, 0.0) * 6.0, |own| own);
        studio.player(camera).lock = Some("Dragon".into());
        let turning = studio.film(camera, 2.0);
        let locked = studio.film_with(camera, 9.0, |studio| {
            assert!(studio.shows(camera, enemy) && studio.shows(camera, studio.at(hero) + HEAD))
        });
        studio.player(camera).lock = None;
        assert!(turning.then(locked).then(studio.film(camera, 1.0)).top_turn_rate() < 200.0);
    });
}

#[test]
fn it_does_not_bob_with_jumps_or_stairs_and_keeps_up_with_a_fall() {
    at_all_rates(|mut studio| {
        studio.wall(vec3(0.0, -0.5, 0.0), vec3(20.0, 1.0, 90.0));
        let hop = |time: f32| {
            Some((time - 1.0).rem_euclid(0.9) / 0.6)
                .filter(|&share| share < 1.0 && time > 1.0)
                .map_or(0.0, |share| 3.2 * share * (1.0 - share))
        };
        let [_, camera] = studio.chase(move |time| vec3(0.0, hop(time), -3.0 * time), |own| own);
        studio.run_for(0.9);
        let film = studio.film(camera, 4.0);
        assert!(
            film.most(|still| still.position.y) - film.least(|still| still.position.y) < 0.05
                && film.top_turn_rate() < 1.0
        );

        // Steps of 0.2 m, three to a second, each taken in one frame.
        let start = studio.time;
        (0..30_u8).for_each(|step| {
            _ = studio.wall(vec3(50.0, 0.2 * f32::from(step) - 0.5, -0.4 * f32::from(step) - 0.2), vec3(4.0, 1.0, 0.4))
        });
        let [_, camera] = studio
            .chase(move |time| vec3(50.0, 0.2 * (3.0 * (time - start)).floor(), -1.2 * (time - start)), |own| own);
        studio.run_for(2.0);
        let film = studio.film(camera, 4.0);
        let off_the_ramp = |still: &crate::film::Still| still.position.y - 0.6 * still.time;
        assert!(film.most(off_the_ramp) - film.least(off_the_ramp) < 0.04);

        let start = studio.time;
        let [hero, camera] =
            studio.chase(move |time| vec3(-50.0, -10.0 * (time - start).min(2.0).powi(2), 0.0), |own| own);
        studio.film_with(camera, 4.0, |studio| {
            assert!(studio.shows(camera, studio.at(hero) + HEAD), "at {}", studio.time - start)
        });
    });
}

#[test]
fn it_goes_right_round_a_planet_with_a_level_horizon() {
    let mut studio = small_theatre();
    studio.ball(Vec3::ZERO, 20.0);
    let up_at = |time: f32| Quat::from_rotation_x(-TAU * time / 20.0) * Dir3::Y;
    let hero = studio.scripted((), move |time| up_at(time) * 21.5);
    let camera = studio.spawn((lens(), FollowCamera::new(hero).with_distance(DISTANCE)));
    studio.frame();

    let film = studio.film_with(camera, 20.0, |studio| {
        let (up, offset) = (up_at(studio.time), studio.at(camera) - studio.at(hero));
        assert!(
            (studio.rotation(camera) * Vec3::X).distance(Vec3::X) < 1e-3
                && (studio.rotation(camera) * Vec3::Y).dot(*up) > 0.9
        );
        assert!(offset.dot(*up) > 0.4 && offset.dot(up.cross(Vec3::NEG_X)) > 2.8, "{offset}");
        studio.player(camera).up = up_at(studio.time + 1.0 / 60.0);
    });
    assert!(film.top_turn_rate() < 25.0);
}

#[test]
fn it_keeps_up_with_a_car_and_is_steady_behind_a_hero_on_a_fixed_step() {
    at_all_rates(|mut studio| {
        let [car, camera] = studio
            .chase(|time| Vec3::NEG_Z * if time < 3.0 { 10.0 * time * time } else { 60.0 * time - 90.0 }, |own| own);
        studio.film_with(camera, 5.0, |studio| {
            assert!(studio.at(camera).distance(studio.at(car) + HEAD) < 1.3 * DISTANCE)
        });

        let [_, camera] = studio.chase(|time| Vec3::X * 4.0 * (50.0 * time).floor() / 50.0, |own| own);
        studio.run_for(2.0);
        let speeds = studio.film(camera, 2.0).velocities();
        assert!(speeds.iter().all(|velocity| (velocity.x - 4.0).abs() < 0.5), "{speeds:?}");
        assert_eq!(studio.programme(), [""; 0]);
    });
}

#[test]
fn a_teleport_is_one_cut_and_a_hero_who_is_gone_leaves_it_where_it_is() {
    let mut studio = small_theatre();
    let hero = studio.spawn((Name::new("Hero"), Transform::IDENTITY));
    let camera = studio.spawn((lens(), follow("Hero")));
    studio.run_for(0.5);
    for (feet, is_told) in [(Vec3::X * 40.0, false), (Vec3::X * 40.4, true)] {
        studio.edit::<Transform>(hero).translation = feet;
        is_told.then(|| studio.world_mut().trigger(Teleported::new(hero)));
        let film = studio.film(camera, 1.0);
        assert!(film.most(|still| still.position.distance(feet + HEAD + boom(0.0, PITCH) * DISTANCE)) < 1e-3);
        assert_eq!(studio.programme(), ["cut"]);
    }

    studio.world_mut().despawn(hero);
    assert_eq!(studio.film(camera, 0.5).top_speed(), 0.0);
    studio.spawn((Name::new("Hero"), Transform::IDENTITY));
    studio.run_for(0.5);
    near_point(studio.at(camera), HEAD + boom(0.0, PITCH) * DISTANCE, 1e-3);
    assert_eq!(studio.programme(), ["cut"]);
}

#[test]
fn in_a_pause_it_stands_still_but_the_player_can_look_round() {
    let mut studio = small_theatre();
    let hero = studio.spawn(Transform::IDENTITY);
    let camera = studio.spawn((lens(), follow(hero)));
    studio.film_with(camera, 1.0, |studio| studio.edit::<Transform>(hero).translation.x += 0.05);
    studio.world_mut().resource_mut::<Time<Virtual>>().pause();
    assert_eq!(studio.film(camera, 0.5).top_speed(), 0.0);

    studio.film_with(camera, 1.0, |studio| studio.player(camera).yaw += 0.01);
    let yaw = studio.player(camera).yaw;
    near_point(studio.rotation(camera) * Vec3::Z, boom(yaw, PITCH), 1e-3);
}

#[test]
fn bad_settings_are_named_once_and_leave_the_camera_where_it_is() {
    let changes: [(&str, fn(&mut FollowCamera)); 7] = [
        ("yaw", |own| own.yaw = f32::NAN),
        ("pitch", |own| own.pitch = f32::INFINITY),
        ("distance", |own| own.distance = -1.0),
        ("max_pitch", |own| own.max_pitch = -1.3),
        ("shoulder", |own| own.shoulder.x = f32::NAN),
        ("clearance", |own| own.clearance = f32::NAN),
        ("subject.radius", |own| own.subject.radius = -1.0),
    ];
    for (field, change) in changes {
        let mut studio = small_theatre();
        let [hero, camera] = studio.chase(|time| Vec3::X * time, |own| own);
        change(&mut studio.player(camera));
        assert_eq!(studio.film(camera, 0.2).top_speed(), 0.0);
        let events = studio.programme();
        assert!(events.len() == 1 && events[0].starts_with(&format!("`FollowCamera.{field}`")), "{events:?}");

        studio.insert(camera, follow(hero));
        studio.run_for(1.0);
        near(studio.at(camera).x, studio.at(hero).x, 0.15);
    }
}

#[test]
fn extreme_settings_and_frames_give_no_nan() {
    let mut random = Rng::with_seed(3);
    let mut studio = small_theatre();
    studio.wall(Vec3::NEG_Y, vec3(50.0, 2.0, 50.0));
    studio.wall(Vec3::Z * 2.0, vec3(4.0, 6.0, 0.1));
    let hero = studio.spawn(Transform::IDENTITY);
    let cameras = [studio.spawn((lens(), follow(hero))), studio.spawn(follow(hero))];
    for _ in 0..1500 {
        let mut pick = |values: &[f32]| values[random.usize(..values.len())];
        let lengths = [0.0, 1e-9, 0.3, 3.0, 1e6];
        let mut settings =
            follow(hero).with_distance(pick(&lengths)).with_clearance(pick(&lengths)).with_recentering(0.0);
        ([settings.min_pitch, settings.max_pitch], settings.pitch, settings.yaw) =
            ([-FRAC_PI_2, FRAC_PI_2], pick(&[-2.0, 0.0, 2.0]), pick(&[0.0, PI, 1e30]));
        (settings.subject.radius, settings.up) =
            (pick(&lengths), Dir3::new(vec3(0.0, pick(&[1.0, -1.0]), pick(&[0.0, 1.0]))).unwrap());
        settings.lock = (pick(&[0.0, 1.0]) > 0.0).then(|| Subject::new(hero).with_offset(HEAD));
        studio.edit::<Transform>(hero).translation =
            vec3(pick(&[0.0, 0.1, 1e5, f32::NAN]), pick(&[0.0, -1.5, -2.5]), pick(&[0.0, 2.0]));
        cameras.iter().for_each(|&camera| studio.insert(camera, settings.clone()));
        for _ in 0..3 {
            studio.step(pick(&[0.0, 1e-7, 0.016, 3.0]).into());
            assert!(cameras.iter().all(|&camera| studio.get::<Transform>(camera).is_finite()));
            assert!(
                studio.player(cameras[0]).yaw.is_finite() && studio.player(cameras[0]).subject_opacity().is_finite()
            );
        }
    }
}
