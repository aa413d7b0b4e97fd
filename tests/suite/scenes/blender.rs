//! A level that Blender 3.4.1 has exported, with its components in Skein's extras.

use bevy::gltf::GltfPlugin;
use bevy::world_serialization::WorldSerializationPlugin;

use super::notation::named;
use crate::directing::set::*;

#[test]
fn a_rail_its_camera_a_zone_and_a_round_of_empties_all_come_from_the_file() {
    let assets = (AssetPlugin::default(), bevy::mesh::MeshPlugin, WorldSerializationPlugin, GltfPlugin::default());
    let skein = bevy_skein::SkeinPlugin { handle_brp: false };
    let game = Game::with((
        assets,
        bevy::camera::CameraPlugin,
        ImagePlugin::default(),
        skein,
        MotionPathsPlugin::default().blocking(),
    ));
    let mut studio = with_programme(Studio::with(game, 60.0));
    let level = studio.world().resource::<AssetServer>().load("gallery.glb#Scene0");
    let level = studio.spawn(WorldAssetRoot(level));
    studio.wait_until(|game| game.has::<Children>(level));

    let hero = studio.scripted(Name::new("Hero"), |time| Vec3::X * (2.0 * time - 14.0));
    studio.spawn((VirtualCamera::new(1), FollowCamera::new(head_of("Hero"))));
    let brain = studio.spawn((perspective(SCREENS[0]), CameraBrain::default()));
    let [rail, camera, lantern] = ["Rail", "Rail camera", "Lantern"].map(|name| named(&mut studio, name));

    let plinth = Level(vec![[vec3(1.7, 0.0, 5.6), vec3(2.3, 3.2, 6.2)]]);
    let pillar = Level(vec![[vec3(-5.35, 0.0, -3.35), vec3(-4.65, 4.0, -2.65)]]);
    let before = Reel::record(&mut studio, brain, &[hero, lantern], 5.0);
    let inside = Reel::record(&mut studio, brain, &[hero, lantern], 5.5);
    assert_eq!(studio.get::<CameraBrain>(brain).live(), Some(camera));
    let after = Reel::record(&mut studio, brain, &[hero, lantern], 3.0);
    assert_ne!(studio.get::<CameraBrain>(brain).live(), Some(camera));

    assert!((0.39..0.6).contains(&inside.least(|own| plinth.gap(own.eye))));
    assert!((0.39..0.6).contains(&before.least(|own| pillar.gap(own.figures[1].translation))));
    for reel in [before, inside, after] {
        assert!(reel.cuts() == 0 && reel.share(|own| own.has_on_screen(own.head(0))) == 1.0 && reel.top_speed() < 9.0);
    }

    let curve = studio.get::<Children>(rail)[0];
    assert!(studio.get::<Visibility>(curve) == Visibility::Hidden && !studio.get::<Camera>(camera).is_active);
}
