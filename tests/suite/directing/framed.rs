//! A shot that was placed by hand stays with its subject, and a blend keeps off that.

use super::set::*;
use crate::building::Building;

#[test]
fn a_circle_beside_a_wall_closes_in_along_it_with_its_subject_in_view() {
    let (level, subject) = (Level::with_door_at(30.0), vec3(1.2, 1.5, 0.0));
    for hertz in FRAME_RATES {
        let (mut studio, camera) = level.studio(hertz, default());
        let circle = MotionPath::circle(subject, Dir3::Y, 2.5);
        studio.start(camera, Sequence::of([Shot::new(circle, 8.0).with_framing(Framing::on(subject))]));

        let reel = Reel::record(&mut studio, camera, &[], 7.9);
        assert_eq!((reel.cuts(), reel.share(|own| own.shows(subject, &level))), (0, 1.0));
        assert!(reel.length() < 16.0 && reel.least(|own| level.gap(own.eye)) > 0.295);
        assert!(reel.top_acceleration() < 10.0 && reel.top_turn_rate() < 120.0);
        // It goes round, and has its own radius where there is room.
        assert!(reel.least(|own| own.eye.x) < 0.7);
        near(reel.most(|own| own.eye.distance(subject)), 2.5, 0.01);
    }
}

#[test]
fn a_shot_over_a_shoulder_that_is_placed_by_hand_never_hides_its_speaker() {
    let building = Building::new(5, ivec3(4, 1, 4), 1.2);
    let (level, random, mut drawn_hidden) = (Level::of(&building), &mut Rng::with_seed(5), 0);
    let (mut studio, camera) = level.studio(60.0, default());
    for _ in 0..40 {
        let [speaker, listener] = level.random_speakers(&building, random).map(|feet| feet + HEAD);
        let back = (listener - speaker).normalize();
        let eye = listener + 1.2 * back + 0.5 * back.cross(Vec3::Y);
        studio.start(camera, Sequence::of([Shot::new(eye, 1.0).with_framing(Framing::on(speaker))]));

        let reel = Reel::record(&mut studio, camera, &[], 0.2);
        assert_eq!(reel.share(|own| own.shows(speaker, &level)), 1.0);
        drawn_hidden += usize::from(level.hides(eye, speaker));
        if level.gap(eye) > 0.05 && !level.hides(eye, speaker) {
            near_point(studio.at(camera), eye, 1e-5);
        }
    }
    assert!(drawn_hidden > 8);
}

#[test]
fn a_pillar_that_passes_and_a_house_that_is_seen_from_outside_leave_a_shot_as_it_is_drawn() {
    let house = [-4.0, 4.0].map(|z| [vec3(-4.0, 0.0, z - 0.1), vec3(4.0, 4.0, z + 0.1)]).to_vec();
    for (walls, distance) in [(vec![[vec3(-0.35, 0.0, 4.0), vec3(0.35, 4.0, 4.7)]], 8.0), (house, 30.0)] {
        let (mut studio, camera) = Level::on_ground(walls).studio(60.0, default());
        let dolly = MotionPath::through([-8.0, 8.0].map(|x| vec3(x, 1.7, distance)));
        studio.start(camera, Sequence::of([Shot::new(dolly, 4.0).with_framing(Framing::on(HEAD))]));
        near(Reel::record(&mut studio, camera, &[], 3.9).most(|own| (own.eye.z - distance).abs()), 0.0, 1e-3);
    }
}

#[test]
fn a_fixed_shot_cuts_after_a_hero_whom_the_game_takes_behind_a_wall() {
    let level = Level::with_door_at(0.0);
    let (mut studio, camera) = level.studio(60.0, default());
    let hero = studio.scripted(Name::new("Hero"), |time| vec3((1.5 - time).max(-1.5), 0.0, 0.0));
    studio
        .start(camera, Sequence::of([Shot::new(vec3(1.5, 1.7, 3.0), 6.0).with_framing(Framing::on(head_of("Hero")))]));

    let reel = Reel::record(&mut studio, camera, &[hero], 5.9);
    assert!((1..=2).contains(&reel.cuts()) && reel.top_speed() < 1e-3, "{} {}", reel.cuts(), reel.top_speed());
    assert_eq!(reel.during(4.0, 6.0).share(|own| own.shows(own.head(0), &level)), 1.0);
}

/// A blend of some seconds between two places, which both frame a head.
fn reverse_angle(level: &Level, ends: [Vec3; 2], head: Vec3, seconds: f64) -> Reel {
    let (mut studio, camera) = level.studio(144.0, default());
    let [first, second] = ends.map(|end| Shot::new(end, seconds + 0.2).with_framing(Framing::on(head)));
    studio.start(camera, Sequence::of([first, second.with_blend(seconds)]));
    Reel::record(&mut studio, camera, &[], 2.0 * seconds as f32 + 0.3)
}

#[test]
fn a_blend_past_a_head_in_a_door_keeps_off_it_or_is_an_announced_cut() {
    let (level, mut cuts) = (Level::with_door_at(0.0), 0);
    for (head, seconds) in
        [(0.0, 1.0), (0.0, 4.0), (0.7, 1.0), (1.2, 3.0)].map(|(x, seconds)| (vec3(x, 1.5, 0.0), seconds))
    {
        let reel = reverse_angle(&level, [vec3(3.25, 2.4, -0.4), vec3(-2.85, 2.0, 0.3)], head, seconds);
        assert!(
            reel.least(|own| own.eye.distance(head)) > 0.29 && reel.top_turn_rate() < 720.0 && reel.top_speed() < 20.0
        );
        assert!(reel.share(|own| own.shows(head, &level)) > 0.85);
        cuts += reel.cuts();
    }
    assert!((1..4).contains(&cuts));
}

#[test]
fn in_the_open_a_reverse_angle_is_a_cut_only_if_it_would_whip_round() {
    let ends = [vec3(3.0, 1.7, 0.1), vec3(-3.0, 1.7, 0.0)];
    assert_eq!([1.0, 0.2].map(|seconds| reverse_angle(&Level::on_ground([]), ends, HEAD, seconds).cuts()), [0, 1]);
}

#[test]
fn a_blend_that_would_race_round_a_wall_or_after_a_teleported_hero_is_a_cut() {
    for (seconds, cuts) in [(1.0, 1), (8.0, 0)] {
        let (mut studio, camera) = Level::with_door_at(15.0).studio(60.0, Transform::from_xyz(2.0, 1.7, 0.0));
        studio.start(camera, Sequence::of([Shot::new(vec3(-2.0, 1.7, 0.0), 9.0).with_blend(seconds)]));
        let reel = Reel::record(&mut studio, camera, &[], 2.0);
        assert!(reel.cuts() == cuts && reel.top_speed() < 10.0);
    }

    let (mut studio, camera) = Level::on_ground([]).studio(60.0, Transform::from_xyz(2.0, 1.7, 0.0));
    studio.add_systems(Update, |mut camera: Single<(&mut Transform, &PlaySequence)>| {
        camera.0.translation.x = if camera.1.time() > 0.5 { 130.0 } else { 2.0 };
    });
    studio.start(camera, Sequence::of([Shot::new(HEAD, 2.0)]).back_to_gameplay(1.5));
    let reel = Reel::record(&mut studio, camera, &[], 4.0);
    assert_eq!((reel.cuts(), reel.top_speed(), studio.at(camera).x), (1, 0.0, 130.0));
}

#[test]
fn a_shot_that_is_relative_to_an_actor_rides_with_it_and_closes_in_at_a_wall() {
    let level = Level::on_ground([[vec3(1.5, 0.0, -40.0), vec3(2.0, 3.0, -25.0)]]);
    let (mut studio, camera) = level.studio(60.0, default());
    let car = studio.spawn((Name::new("Car"), Transform::from_scale(Vec3::splat(3.0))));
    let drive = timed([(0.0, Vec3::Y * 0.5), (10.0, vec3(0.0, 0.5, -40.0))]);
    let mount = looking(vec3(3.0, 1.0, 0.0), Vec3::ZERO);
    studio
        .start(camera, Sequence::of([Shot::new(mount, 10.0).relative_to("Car")]).with_actor(Actor::new("Car", drive)));

    let reel = Reel::record(&mut studio, camera, &[car], 9.9);
    near(
        reel.during(0.0, 3.0).most(|own| (own.eye - own.figures[0].translation).distance(mount.translation)),
        0.0,
        1e-3,
    );
    assert_eq!((reel.cuts(), reel.share(|own| own.shows(own.figures[0].translation, &level))), (0, 1.0));
    assert!(reel.least(|own| level.gap(own.eye)) > 0.29);
}
