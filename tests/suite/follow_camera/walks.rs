//! Whole walks through buildings, judged frame by frame beside a spring arm. All distances are the test's own.

use std::f32::consts::{PI, TAU};

use super::walk::{HEAD, Walk};
use super::{DISTANCE, PITCH, boom, follow, lens};
use crate::film::is_behind_box;
use crate::screen::*;

#[derive(Debug)]
struct Figures {
    lost_percent: f32,
    least_gap: f32,
    crossings: usize,
    /// At 60 Hz.
    largest_step: f32,
    /// Over a tenth of a second.
    acceleration: f32,
    degrees_a_second: f32,
    /// The 95th percentile, in degrees.
    off_the_yaw: f32,
    mean_distance: f32,
}

impl Figures {
    fn of(walk: &Walk, hertz: f32, poses: &[Transform]) -> Self {
        let seen = || poses.iter().enumerate().map(|(frame, pose)| (pose, walk.at(frame as f32 / hertz)));
        let is_blocked = |from: Vec3, to: Vec3| {
            walk.boxes.iter().any(|&[low, high]| is_behind_box(from, to, low.midpoint(high), high - low))
        };
        let is_lost = |pose: &Transform, head: Vec3| {
            let local = pose.rotation.inverse() * (head - pose.translation);
            is_blocked(pose.translation, head)
                || local.xy().abs().cmpgt(vec2(16.0 / 9.0, 1.0) * -local.z * 0.5_f32.tan()).any()
        };
        let most =
            |span: usize, measure: &dyn Fn(&[Transform]) -> f32| poses.windows(span).map(measure).fold(0.0, f32::max);
        let tenth = (0.1 * hertz).round() as usize;
        let mut strays = Vec::from_iter(
            seen().map(|(pose, (_, yaw))| ((pose.back().x.atan2(pose.back().z) - yaw + PI).rem_euclid(TAU) - PI).abs()),
        );
        strays.sort_by(f32::total_cmp);

        Self {
            lost_percent: 100.0 * seen().filter(|(pose, (feet, _))| is_lost(pose, feet + HEAD)).count() as f32
                / poses.len() as f32,
            least_gap: poses.iter().map(|pose| walk.room_at(pose.translation)).fold(f32::MAX, f32::min),
            crossings: poses
                .windows(2)
                .filter(|pair| pair[0] != pair[1] && is_blocked(pair[0].translation, pair[1].translation))
                .count(),
            largest_step: most(2, &|pair| pair[0].translation.distance(pair[1].translation)) * hertz / 60.0,
            acceleration: most(2 * tenth + 1, &|run| {
                (run[0].translation - 2.0 * run[tenth].translation + run[2 * tenth].translation).length()
            }) * (hertz / tenth as f32).powi(2),
            degrees_a_second: most(2, &|pair| angle(pair[0].rotation, pair[1].rotation)).to_degrees() * hertz,
            off_the_yaw: strays[strays.len() * 95 / 100].to_degrees(),
            mean_distance: seen().map(|(pose, (feet, _))| pose.translation.distance(feet + HEAD)).sum::<f32>()
                / poses.len() as f32,
        }
    }
}

/// It is pulled in at once by a sphere cast, and eases out again.
fn spring_arm(walk: &Walk) -> Vec<Transform> {
    let mut length = DISTANCE;
    let pose = |frame: u16| {
        let (feet, yaw) = walk.at(f32::from(frame) / 60.0);
        let on_arm = |travel: f32| feet + HEAD + boom(yaw, PITCH) * travel;
        let free =
            (0..40).fold(0.0, |travel: f32, _| DISTANCE.min(travel + (walk.room_at(on_arm(travel)) - 0.2).max(0.0)));
        length = free + (length - free).min(0.0) * (-3.0_f32 / 60.0).exp();
        Transform::from_translation(on_arm(length)).looking_at(feet + HEAD, Vec3::Y)
    };
    (0..(60.0 * walk.seconds()) as u16).map(pose).collect()
}

fn filmed(walk: &Walk, hertz: f32, is_one_mesh: bool) -> Vec<Transform> {
    let mut studio = theatre(MotionPathsPlugin::default().blocking(), hertz);
    if is_one_mesh {
        studio.spawn(Obstacle::from(walk.mesh()));
    } else {
        walk.boxes.iter().for_each(|&[low, high]| _ = studio.wall(low.midpoint(high), high - low));
    }
    let hero = studio.spawn((Transform::default(), Obstacle::from(Capsule3d::new(0.3, 1.2))));
    let camera = studio.spawn((lens(), follow(hero)));

    let pose = |frame: u16| {
        (studio.edit::<Transform>(hero).translation, studio.edit::<FollowCamera>(camera).yaw) =
            walk.at(f32::from(frame) / hertz);
        studio.frame();
        *studio.get::<Transform>(camera)
    };
    let poses = (0..(hertz * walk.seconds()) as u16).map(pose).collect();
    assert_eq!(studio.programme(), [""; 0]);
    poses
}

#[test]
fn it_follows_through_buildings_with_no_jolt_and_never_loses_the_hero() {
    let mut faults = Vec::new();
    for seed in 0..std::env::var("WALKS").map_or(4, |count| count.parse().unwrap()) {
        let walk = Walk::new(seed, ivec3(4, 1, 3));
        let arm = Figures::of(&walk, 60.0, &spring_arm(&walk));
        // The walk is a hard one.
        assert!(arm.largest_step > 1.0 && arm.acceleration > 100.0, "{arm:?}");

        for hertz in FRAME_RATES {
            let own = Figures::of(&walk, hertz, &filmed(&walk, hertz, seed % 2 == 0));
            println!("{seed} at {hertz} Hz: {own:.2?}, {:.2} of the arm's", own.mean_distance / arm.mean_distance);
            let is_good = (own.lost_percent <= 0.5 && own.least_gap >= 0.19 && own.crossings == 0)
                && (own.largest_step <= 0.25 && own.acceleration <= 40.0)
                && (own.off_the_yaw <= 15.0 && own.degrees_a_second <= 200.0)
                && own.mean_distance >= 0.9 * arm.mean_distance;
            faults.extend((!is_good).then_some((seed, hertz)));
        }
    }
    assert_eq!(faults, []);
}

#[test]
fn wherever_the_hero_stands_it_comes_to_rest_with_him_in_sight() {
    let walk = Walk::new(9, ivec3(4, 1, 3));
    let mut studio = small_theatre();
    studio.spawn(Obstacle::from(walk.mesh()));
    for spot in 0..40_u8 {
        let (feet, yaw) = walk.at(walk.seconds() * f32::from(spot) / 40.0);
        let hero = studio.spawn(Transform::from_translation(feet));
        let camera =
            studio.spawn((lens(), follow(hero).with_angles(yaw + f32::from(spot), 0.2 * f32::from(spot % 7) - 0.5)));
        studio.run_for(7.0);

        let film = studio.film(camera, 1.0);
        let eye = film.last().position;
        assert!(film.top_speed() == 0.0, "{} m/s at {spot}", film.top_speed());
        assert!(
            !walk.boxes.iter().any(|&[low, high]| is_behind_box(eye, feet + HEAD, low.midpoint(high), high - low)),
            "{spot}"
        );
        assert!(
            walk.room_at(eye) > 0.199 && Rect::new(0.0, 0.0, 1.0, 1.0).contains(studio.on_screen(camera, feet + HEAD))
        );
        studio.world_mut().despawn(camera);
    }
}

#[test]
fn a_wild_mouse_takes_it_through_no_wall_and_hardly_hides_the_hero() {
    for (seed, hertz) in (20..).zip(FRAME_RATES) {
        let (walk, mut random) = (Walk::new(seed, ivec3(4, 1, 3)), Rng::with_seed(seed));
        let mut studio = theatre(MotionPathsPlugin::default().blocking(), hertz);
        studio.spawn(Obstacle::from(walk.mesh()));
        let hero = studio.spawn(Transform::default());
        let camera = studio.spawn((lens(), follow(hero)));

        let (mut rates, mut poses) = (Vec3::ZERO, Vec::new());
        while studio.time < walk.seconds() {
            // Flicks of up to 700°/s, which last a quarter of a second.
            if random.f32() < 4.0 / hertz {
                rates = random_point(&mut random, 1.0) * vec3(12.0, 3.0, 4.0) * f32::from(random.u8(..3) == 0);
            }
            studio.edit::<Transform>(hero).translation = walk.at(studio.time).0;
            let mut settings = studio.edit::<FollowCamera>(camera);
            (settings.yaw, settings.pitch) = (settings.yaw + rates.x / hertz, settings.pitch + rates.y / hertz);
            settings.distance = (settings.distance + rates.z / hertz).clamp(1.5, 6.0);
            studio.frame();
            poses.push(*studio.get::<Transform>(camera));
        }
        let own = Figures::of(&walk, hertz, &poses);
        println!("{own:.2?}");
        assert!(own.least_gap >= 0.19 && own.crossings == 0 && own.lost_percent < 3.0);
        assert_eq!(studio.programme(), [""; 0]);
    }
}
