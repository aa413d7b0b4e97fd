//! Followers in seeded random scenes that move.

use crate::common::*;
use crate::film::*;

/// Spheres that roll, swing and circle through the rail, some of which stop, appear or vanish.
///
/// All is in the open, nothing is faster than the camera, and nothing appears within a second and a half of it. So every
/// contact can be avoided. `MOVING_SCENES` sets how many are tried.
#[test]
fn random_moving_scenes_have_no_jump_and_no_contact() {
    let seeds = std::env::var("MOVING_SCENES").map_or(40, |count| count.parse().unwrap());
    let mut failures = Vec::new();
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let mut studio = Studio::with(Game::new(), FRAME_RATES[seed as usize % 3]);
        let bend = random_point(&mut random, 4.0);
        let rail =
            studio.spawn((MotionPath::through([Vec3::X * -24.0, bend, Vec3::X * 24.0]), AvoidObstacles::by(0.5)));

        let mut balls = Vec::new();
        for _ in 0..random.usize(2..10) {
            let (meeting, radius) = (2.5 + 8.0 * random.f32(), 0.3 + 1.3 * random.f32());
            let share = 1.0 - (meeting / 6.0 - 1.0).powi(2);
            let center = Vec3::X * (4.0 * meeting - 24.0) + bend * share + random_point(&mut random, 0.7);
            let (velocity, across) = (random_point(&mut random, 2.0), random_point(&mut random, 1.0));
            let (kind, frequency, stop) = (random.u8(0..4), 0.5 + random.f32(), meeting + random.f32() - 0.5);

            let place = move |time: f32| {
                let (sine, cosine) = (frequency * (time - meeting)).sin_cos();
                center
                    + match kind {
                        0 => velocity * (time - meeting),
                        1 => velocity * sine / frequency,
                        2 => (velocity * sine + across * (1.0 - cosine)) / frequency,
                        _ => velocity * (time.min(stop) - meeting),
                    }
            };
            balls.push((studio.scripted(Obstacle::from(Sphere::new(radius)), place), radius));
        }

        let camera = studio.camera_on(rail, ());
        let mut least = f32::MAX;
        studio.film(camera, 0.2);
        let film = studio.film_with(camera, 25.0, |studio| {
            let here = studio.at(camera);
            least =
                balls.iter().fold(least, |least, &(ball, radius)| least.min(here.distance(studio.at(ball)) - radius));
            if random.f32() < 0.2 / studio.hertz && here.x < 8.0 {
                let ball =
                    studio.ball(here + Vec3::X * (9.0 + 3.0 * random.f32()) + random_point(&mut random, 1.0), 1.0);
                balls.push((ball, 1.0));
            }
        });

        let tops = [film.top_speed(), film.top_acceleration(), film.top_turn_rate()];
        println!("seed {seed}: {tops:?}, a gap of {least}, {} s", film.last().time);
        if !(film.has_finished && least >= 0.5 && tops[0] < 6.0 && tops[1] < 20.0 && tops[2] < 180.0) {
            failures.push(seed);
        }
    }
    assert_eq!(failures, [0; 0]);
}

#[test]
fn odd_frames_and_flawed_obstacles_never_give_a_pose_that_is_not_finite() {
    let mut random = Rng::with_seed(5);
    let mut studio = Studio::new();
    let odd = [f32::NAN, f32::INFINITY, 0.0, -1.0, 1e30, 1e-30];
    let balls = [-4.0, 0.0, 4.0].map(|x| studio.ball(vec3(x, 0.0, 4.0), 1.0));
    let rail = studio.rail(10.0);
    studio.insert(rail, KeepInView::Entity(balls[0]));
    let looping = Playback::at_speed(4.0).looping();
    let cameras = [
        studio.camera_on(rail, looping),
        studio.camera_on(rail, Dolly::new(balls[1])),
        studio.camera_on(rail, looping.in_real_time()),
    ];
    let flyer = studio.spawn(Transform::from_xyz(0.0, 5.0, 0.0));

    for frame in 0..1500_u16 {
        for (index, &ball) in (0_u8..).zip(&balls) {
            let mut transform = Transform::from_xyz(
                4.0 * f32::from(index) - 4.0,
                0.0,
                3.0 * (0.03 * f32::from(frame) + f32::from(index)).sin(),
            );
            match random.u8(..150) {
                0 => transform.translation.x = odd[random.usize(..6)],
                1 => transform.scale = Vec3::splat(odd[random.usize(..6)]),
                _ => (),
            }
            studio.insert(ball, transform);
        }
        match random.u8(..100) {
            0 => studio
                .insert(cameras[0], Comfort::new(odd[random.usize(..6)]).with_acceleration(odd[random.usize(..6)])),
            1 => studio.insert(cameras[2], looping.with_rate(odd[random.usize(..6)]).in_real_time()),
            2 => studio.insert(cameras[random.usize(..3)], JoinPath::over(odd[random.usize(..6)])),
            3 => studio.insert(flyer, FlyTo::entity(balls[2]).over(1.0 + odd[random.usize(..6)])),
            4 => {
                studio.insert(flyer, FlyTo::pose(random_point(&mut random, 5.0)).with_clearance(odd[random.usize(..6)]))
            }
            // A huge rate makes the greatest number of events in every frame, so it does not last.
            5..50 => studio.insert(cameras[2], looping.in_real_time()),
            _ => (),
        }

        studio.step([0.0, 1e-7, 5.0, 0.016, 0.016, 0.016, 0.016, 0.03][random.usize(..8)]);
        assert!(
            cameras.iter().chain([&flyer]).all(|&entity| studio.get::<Transform>(entity).is_finite()),
            "frame {frame}"
        );
    }
}
