//! Bevy's scene notation.

use bevy::scene::ScenePlugin;
use bevy_motion_paths::cinema::*;

use crate::common::*;

fn game() -> Game {
    Game::with((AssetPlugin::default(), ScenePlugin, MotionPathsPlugin::default().blocking()))
}

pub fn named(game: &mut Game, name: &str) -> Entity {
    let mut all = game.world_mut().query::<(Entity, &Name)>();
    all.iter(game.world()).find(|(_, own)| own.as_str() == name).unwrap().0
}

#[test]
fn each_reference_takes_a_name_and_each_setting_keeps_its_default() {
    let mut game = game();
    let scene = bsn! {
        Transform
        Children [
            (#Rail MotionPath::through([Vec3::ZERO, Vec3::X * 9.0]) KeepInView::entity(#Hero) MeshBody { model: #Cart }),
            (#Hero Transform::from_xyz(3.0, 0.0, -4.0)),
            (#Cart FollowPath(#Rail) Dolly { target: #Hero, lead: 1.0 } Facing::target(#Hero) NextPath::at_end(#Rail)),
            (#Flier FlyTo { goal: #Hero, clearance: 0.1 } Facing::Upright),
            (#Leaver LeavePath { goal: #Hero, seconds: 2.0 }),
            (#Intro Sequence::of([Shot::new(Vec3::Y, 2.0)])),
            (#Player PlaySequence { sequence: #Intro, looping: true }),
            (#Shoulder FollowCamera { subject: "Hero", distance: 2.0 } VirtualCamera),
            (#Zone CameraZone { subject: "Hero", camera: "Shoulder" }),
            (#Loaded MotionPathHandle("flythrough.path.ron") ByName { keep_in_view: "Hero" }),
            (#Trailer SequenceHandle("trailer.sequence.ron")),
        ]
    };
    game.world_mut().spawn_scene(scene).unwrap();
    let [rail, hero, cart, flier, leaver, intro, player, shoulder, zone, loaded] =
        ["Rail", "Hero", "Cart", "Flier", "Leaver", "Intro", "Player", "Shoulder", "Zone", "Loaded"]
            .map(|own| named(&mut game, own));

    assert_eq!((game.get(rail), game.get(rail)), (&KeepInView::Entity(hero), &MeshBody::of(cart)));
    assert_eq!((game.get(cart), game.get(cart)), (&FollowPath(rail), &Dolly::new(hero).with_lead(1.0)));
    assert_eq!((game.get(cart), game.get(cart)), (&Facing::Target(hero), &NextPath::at_end(rail)));
    assert_eq!((game.get(flier), game.get(flier)), (&FlyTo::entity(hero).with_clearance(0.1), &Facing::Upright));
    assert_eq!((game.get::<LeavePath>(leaver).goal, game.get::<LeavePath>(leaver).seconds), (Some(hero), 2.0));
    let play = game.get::<PlaySequence>(player);
    assert_eq!((play.sequence, play.rate, play.looping), (intro, 1.0, true));
    assert_eq!(game.get::<FollowCamera>(shoulder), &FollowCamera::new("Hero").with_distance(2.0));
    assert_eq!(game.get::<CameraZone>(zone), &CameraZone::new(Cuboid::from_length(2.0), "Hero", "Shoulder"));

    game.wait_until(|game| game.has::<SolvedPath>(loaded));
    assert_eq!(game.get::<KeepInView>(loaded), &KeepInView::Entity(hero));
}

#[test]
fn constructors_take_a_name_too_and_any_value_can_be_a_template() {
    let mut game = game();
    let scene = bsn! {
        #Own
        Dolly::new(#Own)
        FlyTo::entity(#Own)
        LeavePath::with_goal(#Own)
        PlaySequence::new(#Own)
        MeshBody::of(#Own)
        NextPath { path: #Own, marker: {Some("points".to_string())} }
        template(|_| Ok(generate::Extrude::road(4.0).without_caps()))
    };
    let own = game.world_mut().spawn_scene(scene).unwrap().id();

    assert_eq!((game.get(own), game.get(own)), (&Dolly::new(own), &FlyTo::entity(own)));
    assert_eq!((game.get(own), game.get(own)), (&LeavePath::over(1.0).with_goal(own), &PlaySequence::new(own)));
    assert_eq!((game.get(own), game.get(own)), (&MeshBody::of(own), &NextPath::at_marker("points", own)));
    assert!(!game.get::<generate::Extrude>(own).caps);
}
