//! Shots that place themselves.

use super::set::*;
use crate::building::Building;

/// Who is framed first in each second of `dialogue`, and whether the other is in the picture too.
const SPEAKERS: [(usize, bool); 5] = [(0, true), (0, true), (1, true), (0, false), (1, false)];

fn dialogue() -> Vec<Shot> {
    use AutoShot::*;
    let shot = |(kind, (speaker, has_both)): (AutoShot, (usize, bool))| {
        let [first, second] = [speaker, 1 - speaker].map(|index| head_of(["A", "B"][index]));
        let framing = Framing::on(first);
        Shot::new(kind, 1.0).with_framing(if has_both { framing.and(second) } else { framing })
    };
    [TwoShot, OverShoulder, OverShoulder, CloseUp, CloseUp].into_iter().zip(SPEAKERS).map(shot).collect()
}

fn spawn_speakers(studio: &mut Studio, [a, b]: [Vec3; 2]) -> [Entity; 2] {
    [("A", a, b), ("B", b, a)].map(|(name, own, other)| studio.spawn((Name::new(name), looking(own, other))))
}

/// `PLACED_SHOTS=n` plays so many buildings.
#[test]
fn a_dialogue_and_an_orbit_at_random_spots_never_lose_a_speaker() {
    let count = std::env::var("PLACED_SHOTS").map_or(8, |count| count.parse().unwrap());
    let (mut crossings, mut spots) = (0, 0);
    for (seed, hertz) in (0..count).zip(FRAME_RATES.into_iter().cycle()) {
        let building = Building::new(seed, ivec3(4, 1, 3), 1.2);
        let (level, random) = (Level::of(&building), &mut Rng::with_seed(seed));
        let (mut studio, camera) = level.studio(hertz, default());
        for spot in 0..10 {
            println!("building {seed}, spot {spot}");
            let speakers = spawn_speakers(&mut studio, level.random_speakers(&building, random));
            let orbit = Shot::new(AutoShot::Orbit, 3.0).with_framing(Framing::on(head_of("A")));
            studio.start(camera, Sequence::of(dialogue().into_iter().chain([orbit])));
            let reel = Reel::record(&mut studio, camera, &speakers, 7.9);

            let is_whole = |own: &Picture| {
                let (speaker, has_both) = SPEAKERS.get(own.time as usize).copied().unwrap_or((0, false));
                let miss = Segment3d::new(own.eye, own.head(speaker)).closest_point(own.head(1 - speaker));
                own.shows(own.head(speaker), &level)
                    && (!has_both || own.shows(own.head(1 - speaker), &level))
                    && miss.distance(own.head(1 - speaker)) > 0.25
            };
            assert_eq!((reel.cuts(), reel.during(0.0, 5.0).share(is_whole)), (5, 1.0));
            assert_eq!(reel.during(5.0, 8.0).share(|own| own.shows(own.head(0), &level)), 1.0);
            assert!(reel.least(|own| level.gap(own.eye)) > 0.295 && reel.most(|own| own.fov) < 1.58);
            assert!(reel.least(|own| own.eye.distance(own.head(0)).min(own.eye.distance(own.head(1)))) > 0.45);
            assert!(reel.during(5.0, 8.0).length() > 0.7 && reel.top_acceleration() < 10.0);

            let is_left = |own: &Picture| (own.head(1) - own.head(0)).cross(own.eye - own.head(0)).y > 0.0;
            crossings += usize::from(reel.during(0.0, 5.0).share(is_left).fract() != 0.0);
            spots += 1;
            speakers.into_iter().for_each(|speaker| _ = studio.world_mut().despawn(speaker));
        }
    }
    assert_eq!(crossings, 0, "of {spots}");
}

#[test]
fn subjects_have_the_size_and_the_place_that_are_asked_for_and_a_cell_widens_the_lens() {
    let cell = [-1.0_f32, 1.0].into_iter().flat_map(|side| {
        [Vec3::X, Vec3::Z].map(|axis| [-1.0, 1.0].map(|end| axis * (1.6 * side + 0.1 * end) + (1.0 - axis) * 5.0 * end))
    });
    for (level, is_widened) in [(Level::on_ground([]), false), (Level::on_ground(cell), true)] {
        for kind in [AutoShot::CloseUp, AutoShot::Orbit, AutoShot::Tracking] {
            let (mut studio, camera) = level.studio(60.0, default());
            studio.spawn((Name::new("A"), Transform::IDENTITY, ForwardAxis(Dir3::Z)));
            let framing = Framing::on(head_of("A").with_radius(0.3)).at(vec2(0.4, 0.45)).with_fit(Fit::Zoom(0.3));
            studio.start(camera, Sequence::of([Shot::new(kind, 1.0).with_framing(framing)]));
            studio.run_for(1.0);

            near_place(studio.on_screen(camera, HEAD), vec2(0.4, 0.45), 1e-3);
            near(studio.outline(camera, HEAD, 0.3).height(), 0.3, 0.01);
            assert_eq!(studio.fov(camera) > 0.83, is_widened, "{kind:?} has {}", studio.fov(camera));
            assert!(studio.fov(camera) > 0.75 && studio.at(camera).z > 0.0, "{kind:?} sees the face");
        }
    }
}

#[test]
fn an_orbit_in_the_open_is_an_even_circle() {
    let (mut studio, camera) = Level::on_ground([]).studio(60.0, default());
    studio.start(camera, Sequence::of([Shot::new(AutoShot::Orbit, 9.0).with_framing(Framing::on(HEAD))]));
    let reel = Reel::record(&mut studio, camera, &[], 8.9);
    near(reel.most(|own| own.eye.distance(HEAD)), reel.least(|own| own.eye.distance(HEAD)), 2e-3);
    near(reel.top_turn_rate(), 40.0, 1.0);
    near(reel.length() / 8.9, reel.top_speed(), 0.02);
}

/// A building, and a walk on its floor through five doors.
fn walk(seed: u64) -> (Level, SolvedPath) {
    let building = Building::new(seed, ivec3(4, 1, 4), 1.2);
    let rooms = (0..16).map(|index| ivec3(index % 4, 0, index / 4));
    let far = { rooms }.find(|&room| building.way(IVec3::ZERO, room).len() == 5).unwrap();
    let (level, ends) = (Level::of(&building), [IVec3::ZERO, far].map(|room| Building::middle(room).with_y(1.2)));
    let way = MotionPath::through(ends).with_obstacle(level.mesh()).with_clearance(0.42).with_preferred_clearance(0.6);
    (level, way.with_planar(Vec3::Y).solve().unwrap())
}

#[test]
fn a_shot_goes_through_doors_with_an_actor_and_with_a_hero_whom_the_game_moves() {
    let kinds = [AutoShot::Tracking, AutoShot::CloseUp, AutoShot::Orbit];
    for (((seed, hertz), kind), is_actor) in
        (0..).zip(FRAME_RATES).zip(kinds).flat_map(|own| [(own, true), (own, false)])
    {
        let (level, way) = walk(seed);
        let (mut studio, camera) = level.studio(hertz, default());
        let (seconds, feet) = (way.length() / 2.0, |pose: Isometry3d| Vec3::from(pose.translation).with_y(0.1));
        let mut sequence = Sequence::of([Shot::new(kind, seconds).with_framing(Framing::on(head_of("Hero")))]);
        let hero = if is_actor {
            let path = MotionPath::through(way.evenly_spaced(40).map(feet));
            sequence = sequence.with_actor(Actor::new("Hero", path).with_duration(seconds));
            studio.spawn((Name::new("Hero"), Transform::IDENTITY))
        } else {
            studio.scripted(Name::new("Hero"), move |time| feet(way.pose_at_distance(2.0 * f64::from(time))))
        };
        studio.start(camera, sequence);

        println!("{kind:?}, as an actor: {is_actor}");
        let reel = Reel::record(&mut studio, camera, &[hero], seconds as f32 - 0.1);
        assert!(reel.share(|own| own.shows(own.head(0), &level)) == 1.0 && reel.cuts() <= 1);
        assert!(reel.least(|own| level.gap(own.eye)) > 0.29 && reel.least(|own| own.eye.distance(own.head(0))) > 0.5);
        assert!(reel.most(|own| own.eye.distance(own.head(0))) < 4.0);
        assert!(reel.top_acceleration() < if is_actor { 20.0 } else { 60.0 });
    }
}

#[test]
fn a_shot_that_is_relative_to_a_hero_whom_the_game_moves_follows_him_through_doors() {
    for (seed, hertz) in (0..).zip(FRAME_RATES) {
        let (level, way) = walk(seed);
        let ((mut studio, camera), seconds) = (level.studio(hertz, default()), way.length() / 2.0);
        let feet = move |time: f32| Vec3::from(way.pose_at_distance(2.0 * f64::from(time)).translation).with_y(0.1);
        let hero = studio.scripted(Name::new("Hero"), feet);
        let shot = Shot::new(vec3(2.0, 1.8, 1.0), seconds).relative_to("Hero");
        studio.start(camera, Sequence::of([shot.with_framing(Framing::on(head_of("Hero")))]));

        let reel = Reel::record(&mut studio, camera, &[hero], seconds as f32 - 0.1);
        assert!(reel.share(|own| own.shows(own.head(0), &level)) > 0.95 && reel.cuts() <= 3);
        // One that is drawn beside a jamb makes do with that gap at first.
        assert!(reel.least(|own| level.gap(own.eye)) > level.gap(reel.frames[0].eye).min(0.3) - 0.01);
        assert!(reel.during(2.0, f32::MAX).least(|own| level.gap(own.eye)) > 0.29);
    }
}

#[test]
fn a_two_shot_of_speakers_in_different_rooms_shows_the_first() {
    let level = Level::with_door_at(30.0);
    let (mut studio, camera) = level.studio(60.0, default());
    let speakers = spawn_speakers(&mut studio, [Vec3::X, Vec3::NEG_X]);
    studio.start(camera, Sequence::of([dialogue().swap_remove(0)]));
    let reel = Reel::record(&mut studio, camera, &speakers, 0.9);
    assert_eq!(reel.share(|own| own.shows(own.head(0), &level)), 1.0);
    near_place(reel.frames[0].place_of(Vec3::X + HEAD), Vec2::splat(0.5), 0.01);
}

#[test]
fn a_shot_is_placed_again_when_its_speakers_are_teleported_or_a_wall_comes_between() {
    let (mut studio, camera) = Level::on_ground([]).studio(60.0, default());
    let speakers = spawn_speakers(&mut studio, [Vec3::ZERO, Vec3::X * 1.5]);
    studio.start(camera, Sequence::of([Shot::new(AutoShot::TwoShot, 9.0).with_framing(dialogue()[0].framing.clone())]));
    studio.run_for(1.0);
    speakers.into_iter().for_each(|speaker| studio.edit::<Transform>(speaker).translation.z += 30.0);
    let reel = Reel::record(&mut studio, camera, &speakers, 1.5);
    assert!(reel.frames[0].is_cut && reel.cuts() == 0 && reel.most(|own| own.eye.distance(own.head(0))) < 3.0);

    let (center, size) = (studio.at(camera).midpoint(vec3(0.75, 1.5, 30.0)), vec3(9.0, 9.0, 0.2));
    studio.wall(center, size);
    let reel = Reel::record(&mut studio, camera, &speakers, 1.0);
    let level = Level(vec![[center - 0.5 * size, center + 0.5 * size]]);
    assert!(
        reel.cuts() == 1 && reel.share(|own| own.shows(own.head(0), &level) && own.shows(own.head(1), &level)) > 0.7
    );
}

#[test]
fn a_seek_and_a_bake_give_the_placed_shots_that_playing_gives() {
    let building = Building::new(2, ivec3(3, 1, 3), 1.2);
    let level = Level::of(&building);
    let [a, b] = level.random_speakers(&building, &mut Rng::with_seed(2));
    let orbit = Shot::new(AutoShot::Orbit, 3.0).with_blend(1.5).with_framing(Framing::on(head_of("B")));
    let sequence = Sequence::of(dialogue().into_iter().chain([orbit]))
        .with_actor(Actor::new("A", looking(a, b)))
        .with_actor(Actor::new("B", looking(b, a)));
    let mut options = BakeOptions::default();
    options.obstacles.push(level.mesh().into());
    let baked = sequence.bake(&options).unwrap().path.solve().unwrap();

    let [(mut played, camera), (mut sought, seeker)] = [0; 2].map(|_| {
        let (mut studio, camera) = level.studio(60.0, default());
        spawn_speakers(&mut studio, [Vec3::ZERO, Vec3::X]);
        studio.start(camera, sequence.clone());
        (studio, camera)
    });
    for own in Reel::record(&mut played, camera, &[], 7.9).frames.iter().skip(7).step_by(20).rev() {
        sought.playing(seeker).seek(own.time.into(), SkippedCues::Drop);
        sought.step(0.0);
        near_point(sought.at(seeker), own.eye, 1e-3);
        near_point(baked.pose_at_time(own.time.into()).translation, own.eye, 2e-3);
        near(baked.fov_at(own.time.into()).unwrap(), own.fov, 1e-3);
    }
}

#[test]
fn on_a_flat_camera_it_slides_to_its_subjects() {
    let mut studio = small_theatre();
    let camera = studio.spawn((flat(SCREENS[0]), Transform::from_xyz(0.0, 0.0, 10.0)));
    studio.start(
        camera,
        Sequence::of([Shot::new(AutoShot::CloseUp, 1.0).with_framing(Framing::on(vec3(400.0, 70.0, 0.0)))]),
    );
    studio.run_for(0.5);
    near_point(studio.at(camera), vec3(400.0, 70.0, 10.0), 1e-3);
}

#[test]
fn one_that_lacks_what_it_needs_is_an_error() {
    let shot = |kind: AutoShot, subject: Subject| Shot::new(kind, 1.0).with_framing(Framing::on(subject));
    for (sequence, expected) in [
        (Sequence::of([shot(AutoShot::TwoShot, "A".into())]), "`shots[0].framing.subjects` must list at least 2"),
        (Sequence::of([shot(AutoShot::Orbit, head_of("A").with_radius(0.0))]), "subjects[0].radius"),
        (Sequence::of([shot(AutoShot::Orbit, "A".into()).relative_to("A")]), "`shots[0].relative_to`"),
        (Sequence::of([Shot::new(Vec3::X, 1.0)]).with_actor(Actor::new("A", AutoShot::Orbit)), "only for a camera"),
    ] {
        let error = sequence.validate().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
