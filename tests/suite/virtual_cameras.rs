//! Cameras that stand by, the brain that shows one, and zones.

use crate::film::is_behind_box;
use crate::follow_camera::{follow, lens};
use crate::screen::*;

const HEAD: Vec3 = vec3(0.0, 1.5, 0.0);
const SCREEN: Rect = Rect { min: Vec2::splat(0.05), max: Vec2::splat(0.95) };

impl Studio {
    fn brain(&mut self, channels: u32) -> Entity {
        self.spawn((lens(), CameraBrain::default().with_channels(channels)))
    }

    fn fixed(&mut self, camera: VirtualCamera, place: Vec3) -> Entity {
        self.spawn((camera, Transform::from_translation(place).looking_at(HEAD, Vec3::Y)))
    }

    fn live(&self, brain: Entity) -> Option<Entity> {
        self.get::<CameraBrain>(brain).live()
    }

    #[track_caller]
    fn assert_shows(&self, brain: Entity, camera: Entity) {
        assert_eq!(self.live(brain), Some(camera));
        near_point(self.at(brain), self.at(camera), 1e-4);
        assert!(angle(self.rotation(brain), self.rotation(camera)) < 1e-4);
    }
}

#[test]
fn every_kind_of_camera_stands_by_and_is_blended_to_and_then_shown_with_no_lag() {
    for hertz in FRAME_RATES {
        let mut studio = theatre(MotionPathsPlugin::default().blocking(), hertz);
        let (brain, hero) = (studio.brain(1), studio.scripted((), |time| Vec3::X * 0.5 * time));
        let rail = studio.spawn(MotionPath::through([vec3(-3.0, 3.0, 6.0), vec3(30.0, 3.0, 6.0)]));
        let shot = Shot::new(MotionPath::through([vec3(4.0, 2.0, 8.0), vec3(9.0, 2.0, 8.0)]), 9.0)
            .with_framing(Framing::on(hero));
        let sequence = studio.spawn(Sequence::of([shot.with_blend(1.0)]));
        let standing_by = VirtualCamera::new(0);
        let cameras = [
            studio.fixed(standing_by, vec3(0.0, 4.0, 9.0)),
            studio.spawn((standing_by, FollowPath(rail), Playback::at_speed(0.6), Framing::on(hero))),
            studio.spawn((standing_by, FollowPath(rail), Dolly::new(hero), Facing::Target(hero))),
            studio.spawn((standing_by, PlaySequence::new(sequence))),
            studio.spawn((standing_by, follow(hero))),
        ];

        studio.edit::<VirtualCamera>(cameras[4]).priority = 1;
        let mut film = studio.film(brain, 1.0);
        for (priority, camera) in (2..).zip(cameras) {
            studio.edit::<VirtualCamera>(camera).priority = priority;
            film = film.then(studio.film(brain, 0.5));
            assert!(studio.at(brain).distance(studio.at(camera)) > 0.05);
            film = film.then(studio.film(brain, 1.2));
            film = film.then(studio.film_with(brain, 0.3, |studio| studio.assert_shows(brain, camera)));
        }
        film.assert_within([12.0, 50.0, 90.0]);
        assert_eq!((studio.programme(), studio.news()), (vec!["shot 0".to_string()], vec![]));
    }
}

#[test]
fn a_blend_of_zero_is_one_cut_and_each_switch_is_told() {
    #[derive(Resource, Default)]
    struct Switches(Vec<[Option<Entity>; 2]>);
    let mut studio = small_theatre();
    studio
        .init_resource::<Switches>()
        .add_observer(|on: On<CameraSwitched>, mut all: ResMut<Switches>| all.0.push([on.from, on.to]));
    let (brain, hero) = (studio.brain(1), studio.spawn(Transform::IDENTITY));
    let first = studio.spawn((VirtualCamera::new(0).with_blend(0.0), follow(hero)));
    studio.run_for(0.2);

    // Of equals, the later one is shown.
    let second = studio.spawn((VirtualCamera::new(0).with_blend(0.0), follow(hero).with_angles(2.0, 0.0)));
    (0..2).for_each(|_| studio.frame());
    studio.assert_shows(brain, second);
    assert_eq!(studio.programme(), ["cut"]);
    studio.world_mut().despawn(second);
    studio.frame();
    studio.assert_shows(brain, first);
    assert_eq!(studio.programme(), ["cut"]);

    studio.world_mut().despawn(first);
    assert_eq!(studio.film(brain, 0.5).top_speed(), 0.0);
    let [first, second] = [Some(first), Some(second)];
    assert_eq!(
        studio.world().resource::<Switches>().0,
        [[None, first], [first, second], [second, first], [first, None]]
    );
}

#[test]
fn the_lens_and_the_shake_are_the_live_cameras_and_are_given_back() {
    let mut studio = small_theatre();
    let brain = studio.brain(1);
    studio.fixed(VirtualCamera::new(0), Vec3::Z * 5.0);
    studio.run_for(0.1);
    let [long, wide] = [1, 2].map(|priority| studio.fixed(VirtualCamera::new(-priority), Vec3::Z * 5.0));
    studio.insert(long, (Lens::from_fov(0.3), Shake::new(ShakeStyle::Running)));
    studio.insert(wide, Projection::from(PerspectiveProjection { fov: 1.4, ..default() }));

    for (camera, fov, shakes) in [(long, 0.3, true), (wide, 1.4, false)] {
        studio.edit::<VirtualCamera>(camera).priority = 5;
        let mut last = studio.fov(brain);
        studio.film_with(brain, 2.0, |studio| {
            near(studio.fov(brain), std::mem::replace(&mut last, studio.fov(brain)), 0.05)
        });
        near(studio.fov(brain), fov, 1e-5);
        assert_eq!(studio.film(brain, 0.5).top_turn_rate() > 1.0, shakes);
    }
    studio.world_mut().entity_mut(brain).remove::<CameraBrain>();
    studio.run_for(2.0);
    assert_eq!((studio.fov(brain), studio.programme()), (1.0, vec![]));
}

#[test]
fn a_switch_goes_round_a_wall() {
    let mut studio = small_theatre();
    let (brain, center, size) = (studio.brain(1), Vec3::Z * 6.0, vec3(0.3, 40.0, 4.0));
    studio.wall(center, size);
    studio.fixed(VirtualCamera::new(0), vec3(-3.0, 2.0, 6.0));
    studio.run_for(0.1);
    let other = studio.fixed(VirtualCamera::new(1), vec3(3.0, 2.0, 6.0));
    studio.film(brain, 2.0).assert_clear(0.19, |still| box_distance(still.position, center, size));
    studio.assert_shows(brain, other);
    assert_eq!(studio.programme(), [""; 0]);
}

#[test]
fn a_zone_is_entered_by_the_centre_and_left_by_the_whole_ball() {
    let mut studio = small_theatre();
    let (brain, hero) = (studio.brain(1), studio.spawn((Name::new("Hero"), Transform::IDENTITY)));
    let outside = studio.fixed(VirtualCamera::new(0), Vec3::Z * 5.0);
    let inside = studio.fixed(VirtualCamera::new(0), Vec3::Z * 7.0);
    studio.insert(inside, Name::new("Hall"));
    // It reaches from 4 to 8 along X.
    let place = Transform::from_xyz(6.0, 0.0, 0.0)
        .with_rotation(Quat::from_rotation_y(std::f32::consts::FRAC_PI_2))
        .with_scale(vec3(9.0, 1.0, 2.0));
    let zone = studio.spawn((CameraZone::new(Cuboid::from_length(2.0), "Hero", "Hall"), place));

    for (x, expected) in [(3.9, outside), (4.1, inside), (3.6, inside), (3.4, outside), (3.9, outside), (7.9, inside)] {
        studio.edit::<Transform>(hero).translation.x = x;
        studio.frame();
        assert_eq!(studio.live(brain), Some(expected), "at {x}");
    }
    studio.edit::<VirtualCamera>(outside).priority = 11;
    studio.frame();
    assert_eq!(studio.live(brain), Some(outside));
    studio.edit::<CameraZone>(zone).boost = 12;
    studio.frame();
    assert_eq!(studio.live(brain), Some(inside));
    studio.world_mut().despawn(zone);
    studio.frame();
    assert_eq!(studio.live(brain), Some(outside));
}

#[test]
fn a_hero_who_dithers_along_the_edge_of_a_zone_stays_on_the_screen() {
    for (hertz, period, is_framed) in [(30.0, 1.1, true), (60.0, 1.3, true), (144.0, 2.1, true), (60.0, 1.5, false)] {
        let mut studio = theatre(MotionPathsPlugin::default().blocking(), hertz);
        let speed = if is_framed { 2.5 } else { 0.3 };
        let feet =
            move |time: f32| vec3(0.25 + 0.7 * (std::f32::consts::TAU * time / period).cos(), 0.0, -speed * time);
        let (brain, hero) = (studio.brain(1), studio.scripted((), feet));
        studio.spawn((VirtualCamera::new(0), follow(hero)));
        let corner = studio.fixed(VirtualCamera::new(0), vec3(-7.0, 5.0, 0.0));
        is_framed.then(|| studio.insert(corner, Framing::on(Subject::new(hero).with_offset(HEAD))));
        studio.spawn((
            CameraZone::new(Cuboid::new(20.0, 9.0, 200.0), hero, corner),
            Transform::from_xyz(-10.0, 0.0, 0.0),
        ));

        studio.frame();
        let mut lives = Vec::new();
        let film = studio.film_with(brain, 10.0, |studio| {
            lives.push(studio.live(brain));
            assert!(SCREEN.contains(studio.on_screen(brain, studio.at(hero) + HEAD)), "at {} s", studio.time);
        });
        lives.dedup();
        assert!(lives.len() > 8 && film.top_turn_rate() < 200.0, "{} at {hertz} Hz", film.top_turn_rate());
        assert_eq!(studio.programme(), [""; 0]);
    }
}

#[test]
fn on_a_split_screen_each_has_its_own_and_a_shared_sequence_fires_each_cue_once() {
    let mut studio = small_theatre();
    let players = [0b01, 0b10].map(|channel| {
        let hero = studio.spawn(Transform::from_xyz(3.0 * channel as f32, 0.0, 0.0));
        (studio.brain(channel), studio.spawn((VirtualCamera::new(0).with_channels(channel), follow(hero))))
    });
    let actor = studio.spawn(Transform::from_xyz(0.0, 9.0, 0.0));
    let shots = [Shot::new(vec3(4.0, 3.0, 9.0), 2.0), Shot::new(vec3(4.0, 1.0, 6.0), 2.0)];
    let sequence = Sequence::of(shots)
        .with_cue("start", 0.0)
        .with_cue("roar", 2.5)
        .with_actor(Actor::new(actor, along_x([0.0, 5.0])));
    let sequence = studio.spawn(sequence.back_to_gameplay(0.5));
    let scene = studio.spawn((VirtualCamera::new(-1), PlaySequence::new(sequence)));
    studio.run_for(4.0);
    players.iter().for_each(|&(brain, own)| studio.assert_shows(brain, own));
    assert_eq!((studio.cues(), studio.at(actor).y), (vec![], 9.0));

    // It stands still while it is outranked.
    for (priority, seconds) in [(1, 1.8), (-1, 3.0), (1, 1.7)] {
        studio.edit::<VirtualCamera>(scene).priority = priority;
        studio.run_for(seconds);
        players.iter().for_each(|&(brain, own)| studio.assert_shows(brain, if priority > 0 { scene } else { own }));
    }
    near(studio.playing(scene).time(), 3.5, 0.1);
    assert_eq!(studio.cues(), ["cue start", "cue roar"]);

    studio.film(players[0].0, 2.5).assert_within([7.0, 30.0, 30.0]);
    players.iter().for_each(|&(brain, own)| studio.assert_shows(brain, own));
    assert!(studio.programme().contains(&"finished".into()));
}

#[test]
fn a_brain_yields_to_a_flight_and_a_sequence_and_passes_on_a_cut() {
    let mut studio = small_theatre();
    let (brain, hero) = (studio.brain(1), studio.spawn(Transform::IDENTITY));
    let camera = studio.spawn((VirtualCamera::new(0), follow(hero)));
    let start = studio.film(brain, 0.2);
    studio.insert(brain, FlyTo::pose(vec3(3.0, 3.0, 6.0)).over(1.0));
    let film = start.then(studio.film(brain, 2.0)).then(studio.film(brain, 2.0));
    studio.assert_shows(brain, camera);
    studio.start(brain, Sequence::of([Shot::new(vec3(3.0, 3.0, 6.0), 1.5).with_blend(1.0)]).back_to_gameplay(1.0));
    film.then(studio.film(brain, 3.0)).assert_within([8.0, 35.0, 30.0]);
    studio.assert_shows(brain, camera);
    assert_eq!(studio.programme(), ["shot 0", "finished"]);

    studio.edit::<FollowCamera>(camera).yaw = 2.0;
    studio.run_for(0.5);
    assert_eq!(studio.programme(), [""; 0]);
    studio.edit::<Transform>(hero).translation.x = 50.0;
    studio.frame();
    assert_eq!(studio.programme(), ["cut"]);
}

#[test]
fn a_virtual_camera_composes_for_its_brains_screen() {
    on_all_screens(|mut studio, size| {
        let brain = studio.spawn((flat(size), CameraBrain::default()));
        let hero = studio.scripted((), |time| vec3(100.0 * time, 50.0, 0.0));
        studio.spawn((
            VirtualCamera::new(0),
            Transform::from_xyz(0.0, 0.0, 10.0),
            Framing::on(hero).at(vec2(0.25, 0.6)),
        ));
        studio.run_for(0.5);
        near_place(studio.on_screen(brain, studio.at(hero)), vec2(0.25, 0.6), 1e-4);
    });
}

#[test]
fn a_flawed_camera_or_zone_is_named_once_and_left_out() {
    let mut studio = small_theatre();
    let (brain, hero) = (studio.brain(1), studio.spawn(Transform::IDENTITY));
    let good = studio.fixed(VirtualCamera::new(0), Vec3::Z);
    studio.fixed(VirtualCamera::new(5).with_blend(f32::NAN), Vec3::X);
    studio.spawn(CameraZone::new(Sphere::new(-1.0), hero, good));
    studio.spawn(CameraZone::new(Sphere::new(1.0), hero, hero));
    studio.run_for(0.2);
    studio.assert_shows(brain, good);
    let events = studio.programme();
    assert_eq!(events.len(), 3, "{events:?}");
    for part in ["`CameraZone.shape`", "not a virtual camera", "`VirtualCamera.blend`"] {
        assert!(events.iter().any(|event| event.contains(part)), "{events:?}");
    }
}

#[test]
fn a_switch_cuts_rather_than_race_round_a_long_wall_or_lose_the_hero() {
    // The way round is 40 m.
    let mut studio = small_theatre();
    let brain = studio.brain(1);
    studio.wall(Vec3::Z * 6.0, vec3(0.3, 40.0, 40.0));
    studio.fixed(VirtualCamera::new(0), vec3(-3.0, 2.0, 6.0));
    studio.run_for(0.1);
    let other = studio.fixed(VirtualCamera::new(1), vec3(3.0, 2.0, 6.0));
    studio.run_for(0.1);
    studio.assert_shows(brain, other);
    assert_eq!(studio.programme(), ["cut"]);

    // Both ends see the hero, and the way between them is behind a screen.
    let mut studio = small_theatre();
    let (brain, hero, (center, size)) =
        (studio.brain(1), studio.spawn(Transform::IDENTITY), (Vec3::Z * 5.0, vec3(7.0, 30.0, 0.2)));
    studio.wall(center, size);
    let framed = |x: f32| (Transform::from_xyz(x, 2.0, 7.0), Framing::on(hero));
    studio.spawn((VirtualCamera::new(0), framed(-6.0)));
    studio.run_for(0.1);
    let other = studio.spawn((VirtualCamera::new(1).with_blend(4.0), framed(6.0)));
    let film = studio.film(brain, 5.0);
    let hidden = film.frames.iter().filter(|still| is_behind_box(still.position, Vec3::ZERO, center, size)).count();
    assert!((1..25).contains(&hidden), "{hidden}");
    studio.assert_shows(brain, other);
    assert_eq!(studio.programme(), ["cut"]);
}

#[test]
fn a_switch_that_interrupts_another_close_to_the_hero_does_not_lose_him() {
    let mut studio = small_theatre();
    let (brain, hero) = (studio.brain(1), studio.scripted((), |time| Vec3::X * 4.0 * (time - 0.2).max(0.0)));
    let places = [(vec3(0.3, 1.8, 1.2), HEAD), (vec3(0.0, 2.0, 9.0), HEAD), (vec3(0.0, 2.0, -9.0), Vec3::ZERO)];
    for (priority, (place, aim)) in (0..).zip(places) {
        let framing = Framing::on(Subject::new(hero).with_offset(aim));
        studio.spawn((VirtualCamera::new(priority).with_blend(4.0), Transform::from_translation(place), framing));
        studio.run_for(0.1);
    }
    let mut lost = 0.0;
    studio.film_with(brain, 5.0, |studio| {
        let ahead = studio.rotation(brain) * Vec3::NEG_Z;
        lost += f32::from(ahead.angle_between(studio.at(hero) + HEAD - studio.at(brain)) > 0.8) / studio.hertz;
    });
    assert!(lost < 0.4, "{lost}");
}

#[test]
fn a_teleport_into_a_zone_or_during_a_blend_is_one_cut() {
    for (walks_in, feet) in [(false, Vec3::X * 30.0), (true, Vec3::Z * 9.0)] {
        let mut studio = small_theatre();
        let (brain, hero) = (studio.brain(1), studio.spawn(Transform::IDENTITY));
        studio.spawn((VirtualCamera::new(0), follow(hero)));
        let corner = studio.spawn((VirtualCamera::new(0), Transform::from_xyz(8.0, 5.0, 0.0), Framing::on(hero)));
        studio.run_for(0.2);
        studio.spawn((
            CameraZone::new(Sphere::new(20.0), hero, corner),
            Transform::from_xyz(if walks_in { 0.0 } else { 30.0 }, 0.0, 0.0),
        ));
        studio.run_for(0.5);

        studio.edit::<Transform>(hero).translation = feet;
        studio.frame();
        studio.assert_shows(brain, corner);
        studio.run_for(1.0);
        assert_eq!(studio.programme(), ["cut"]);
    }
}

#[test]
fn a_second_sequence_blends_from_the_first_and_one_on_the_real_camera_holds_both_and_keeps_its_zoom() {
    let mut studio = small_theatre();
    let brain = studio.brain(1);
    let shot = |x: f32| Shot::new(vec3(x, 2.0, 9.0), 3.0).with_blend(1.5);
    studio.fixed(VirtualCamera::new(0), Vec3::Z * 5.0);
    let scene = studio.spawn(VirtualCamera::new(1));
    studio.start(scene, Sequence::of([shot(0.0).with_lens(Lens::from_fov(0.5))]));
    studio.run_for(1.0);
    studio.programme();
    studio.start(scene, Sequence::of([shot(4.0).with_lens(Lens::from_fov(0.5))]).with_cue("late", 2.8));
    assert!(studio.film(brain, 2.0).top_speed() < 4.1);
    near_point(studio.at(brain), vec3(4.0, 2.0, 9.0), 1e-3);

    studio.start(brain, Sequence::of([shot(1.0)]));
    studio.run_for(2.0);
    studio.edit::<VirtualCamera>(scene).priority = -1;
    let mut last = studio.fov(brain);
    studio
        .film_with(brain, 0.9, |studio| near(studio.fov(brain), std::mem::replace(&mut last, studio.fov(brain)), 0.01));
    assert_eq!(studio.programme(), ["shot 0", "shot 0"]);
}
