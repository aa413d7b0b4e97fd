//! A camera with no subject looks where it is going.

use super::set::*;
use crate::building::Building;

/// Two poses at eye height that are five doors apart, and look in random directions.
fn far_poses(seed: u64) -> (Level, [Transform; 2]) {
    let (building, random) = (Building::new(seed, ivec3(4, 1, 4), 1.2), &mut Rng::with_seed(seed));
    let rooms = (0..16).map(|index| ivec3(index % 4, 0, index / 4));
    let far = { rooms }.find(|&room| building.way(IVec3::ZERO, room).len() == 5).unwrap();
    let pose_in = |room| {
        Transform::from_translation(Building::middle(room).with_y(1.7))
            .with_rotation(Quat::from_rotation_y(7.0 * random.f32()))
    };
    (Level::of(&building), [IVec3::ZERO, far].map(pose_in))
}

#[track_caller]
fn assert_calm(reel: &Reel, level: &Level, least_seen: f32) {
    println!("{}°/s, {}°/s², {} of its way", reel.top_turn_rate(), reel.top_turn_acceleration(), reel.way_on_screen());
    assert_eq!(reel.cuts(), 0);
    assert!(reel.top_turn_rate() < 120.0 && reel.top_turn_acceleration() < 900.0);
    assert!(reel.way_on_screen() > least_seen && reel.most(|own| own.pitch().abs()) < 10.0);
    // The middle of a door is 0.6 from its jambs, and the clearance is 0.3.
    assert!(reel.least(|own| level.gap(own.eye)) > 0.42);
}

#[test]
fn a_blend_to_a_far_door_looks_along_its_way_and_then_at_its_goal_and_so_does_the_blend_back() {
    for (seed, hertz) in (0..).zip(FRAME_RATES) {
        let (level, [start, door]) = far_poses(seed);
        let (mut studio, camera) = level.studio(hertz, start);
        studio.start(camera, Sequence::of([Shot::new(door, 9.0).with_blend(8.0)]).back_to_gameplay(8.0));
        let reel = Reel::record(&mut studio, camera, &[], 17.5);

        assert_calm(&reel.during(0.0, 9.0), &level, 0.7);
        assert_calm(&reel.during(9.0, 17.0), &level, 0.7);
        near(reel.during(8.0, 9.0).most(|own| angle(own.rotation, door.rotation)), 0.0, 1e-4);
        near(angle(studio.rotation(camera), start.rotation), 0.0, 1e-4);
    }
}

#[test]
fn a_blend_does_not_stare_through_walls_at_the_subject_of_its_goal() {
    let (level, [start, door]) = far_poses(3);
    let subject = door.translation + door.forward() * 1.5;
    let (mut studio, camera) = level.studio(60.0, looking(start.translation, subject));
    studio.start(
        camera,
        Sequence::of([Shot::new(door.translation, 9.0).with_blend(8.0).with_framing(Framing::on(subject))]),
    );

    let reel = Reel::record(&mut studio, camera, &[], 8.5);
    assert_calm(&reel, &level, 0.7);
    near_place(studio.on_screen(camera, subject), Vec2::splat(0.5), 1e-3);
}

#[test]
fn a_cameras_flight_leads_its_turns_and_any_other_keeps_its_rotation() {
    for seed in 0..3 {
        let (level, [start, goal]) = far_poses(seed);
        let (mut studio, camera) = level.studio(60.0, start);
        let crate_ = studio.spawn(start.with_rotation(goal.rotation));
        let flight = FlyTo::pose(goal.to_isometry()).within(Comfort::new(4.0));
        [camera, crate_].into_iter().for_each(|flier| studio.insert(flier, flight));

        let reel = Reel::record(&mut studio, camera, &[crate_], 11.0);
        assert_calm(&reel, &level, 0.8);
        near(angle(studio.rotation(camera), goal.rotation), 0.0, 1e-4);
        near(reel.most(|own| angle(own.figures[0].rotation, goal.rotation)), 0.0, 1e-3);
    }
}

#[test]
fn a_short_sidestep_and_a_pull_back_keep_their_picture() {
    for goal in [vec3(3.0, 1.7, 0.0), vec3(0.0, 1.7, 25.0)] {
        let (mut studio, camera) = Level::on_ground([]).studio(60.0, Transform::from_xyz(0.0, 1.7, 0.0));
        studio.start(camera, Sequence::of([Shot::new(Transform::from_translation(goal), 9.0).with_blend(8.0)]));
        near(Reel::record(&mut studio, camera, &[], 8.5).top_turn_rate(), 0.0, 0.1);
    }
}

#[test]
fn a_shot_and_a_follower_that_faces_ahead_lead_their_turns_through_a_building() {
    for (seed, hertz) in (0..).zip(FRAME_RATES) {
        let (level, ends) = far_poses(seed);
        let path = MotionPath::through(ends.map(|end| end.translation));
        let (mut studio, camera) = level.studio(hertz, ends[0]);
        studio.start(camera, Sequence::of([Shot::new(path.clone(), 6.0)]));
        assert_calm(&Reel::record(&mut studio, camera, &[], 5.9), &level, 0.97);

        let rail = studio.spawn((path.with_preferred_clearance(0.6), AvoidObstacles::by(0.3)));
        let follower =
            studio.spawn((perspective(SCREENS[0]), FollowPath(rail), Playback::at_speed(3.5), Facing::Ahead));
        assert_calm(&Reel::record(&mut studio, follower, &[], 6.0), &level, 0.97);
    }
}

#[test]
fn a_corner_is_a_pan_that_starts_before_it_and_a_climb_is_a_gentle_tilt() {
    let corners = [Vec3::ZERO, vec3(0.0, 0.0, -12.0), vec3(12.0, 0.0, -12.0), vec3(12.0, 12.0, -12.0)];
    let path = timed((0..).map(|knot| 3.0 * f64::from(knot)).zip(corners)).with_shape(Shape::Linear);
    for is_shot in [true, false] {
        let mut studio = small_theatre();
        let camera = studio.spawn(perspective(SCREENS[0]));
        if is_shot {
            studio.start(camera, Sequence::of([Shot::new(path.clone(), 9.0)]));
        } else {
            let rail = studio.spawn(path.clone());
            studio.insert(camera, (FollowPath(rail), Facing::Ahead));
        }

        let reel = Reel::record(&mut studio, camera, &[], 8.9);
        let heading_at = |seconds: usize| (reel.frames[60 * seconds].rotation * Vec3::NEG_Z).with_y(0.0).normalize();
        near_point(heading_at(1), Vec3::NEG_Z, 1e-3);
        assert!(heading_at(3).x > 0.6);
        near_point(heading_at(8), Vec3::X, 1e-3);
        assert!(reel.top_turn_rate() < 120.0 && reel.top_turn_acceleration() < 900.0);
        assert!((25.0..32.1).contains(&reel.most(Picture::pitch)));
    }
}

/// Rows of houses 5 m high, which stand across the line along X.
fn town() -> Level {
    let house = |x: f32, z: f32| [vec3(x - 4.0, 0.0, z - 5.0), vec3(x + 4.0, 5.0, z + 5.0)];
    Level::on_ground(
        [-14.0, 0.0, 14.0].into_iter().flat_map(|x| [-28.0, -14.0, 0.0, 14.0, 28.0].map(|z| house(x, z + 0.1 * x))),
    )
}

#[test]
fn a_shot_and_a_blend_across_a_town_keep_to_the_streets() {
    let (level, ends) = (town(), [vec3(-26.0, 1.7, 0.0), vec3(26.0, 1.7, 0.5)]);
    let goal = Transform::from_translation(ends[1]).looking_to(Vec3::X, Vec3::Y);
    for shot in [Shot::new(MotionPath::through(ends), 14.0), Shot::new(goal, 14.0).with_blend(14.0)] {
        let (mut studio, camera) = level.studio(30.0, goal.with_translation(ends[0]));
        studio.start(camera, Sequence::of([shot]));
        let reel = Reel::record(&mut studio, camera, &[], 13.9);
        assert!(reel.most(|own| own.eye.y) < 2.7);
        assert_calm(&reel, &level, 0.9);
    }
}

#[test]
fn a_shot_hops_a_wall_whose_end_is_far_off() {
    let level = Level::on_ground([[vec3(-0.2, 0.0, -60.0), vec3(0.2, 4.0, 60.0)]]);
    let (mut studio, camera) = level.studio(30.0, default());
    studio.start(
        camera,
        Sequence::of([Shot::new(MotionPath::through([vec3(-9.0, 1.7, 0.0), vec3(9.0, 1.7, 0.0)]), 5.0)]),
    );
    let reel = Reel::record(&mut studio, camera, &[], 4.9);
    assert!(reel.most(|own| own.eye.y) > 4.29 && reel.length() < 25.0);
}
