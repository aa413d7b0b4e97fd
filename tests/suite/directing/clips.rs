//! Animation clips on a sequence's clock.

use bevy::animation::{AnimatedBy, AnimationTargetId, animated_field};
use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};

use super::set::*;

/// A clip of two seconds that takes a bone from the origin to a point.
fn clip_to(end: Vec3) -> AnimationClip {
    let (mut clip, keys) =
        (AnimationClip::default(), AnimatableKeyframeCurve::new([(0.0, Vec3::ZERO), (2.0, end)]).unwrap());
    clip.add_curve_to_target(
        AnimationTargetId::from_iter(["Bone"]),
        AnimatableCurve::new(animated_field!(Transform::translation), keys),
    );
    clip
}

/// Loads any OBJ file as such a clip along Z.
#[derive(TypePath)]
struct ClipLoader;

impl AssetLoader for ClipLoader {
    type Asset = AnimationClip;
    type Settings = ();
    type Error = std::io::Error;

    async fn load(&self, _: &mut dyn Reader, _: &(), _: &mut LoadContext<'_>) -> std::io::Result<AnimationClip> {
        Ok(clip_to(Vec3::Z * 2.0))
    }
}

/// A camera, and a hero with a player below him and a bone below that.
fn animated_studio() -> (Studio, [Entity; 3]) {
    let assets = AssetPlugin { file_path: "tests/fixtures".into(), ..default() };
    let game = Game::with((assets, bevy::animation::AnimationPlugin, MotionPathsPlugin::default().blocking()));
    let mut studio = with_programme(Studio::with(game, 50.0));
    studio.register_asset_loader(ClipLoader);
    let (camera, hero) =
        (studio.spawn(perspective(SCREENS[0])), studio.spawn((Name::new("Hero"), Transform::IDENTITY)));
    let player = studio.spawn((AnimationPlayer::default(), Transform::IDENTITY, ChildOf(hero)));
    let bone = studio.spawn((
        AnimationTargetId::from_iter(["Bone"]),
        AnimatedBy(player),
        Transform::IDENTITY,
        ChildOf(player),
    ));
    (studio, [camera, player, bone])
}

#[test]
fn the_pose_follows_the_clock_through_play_a_pause_and_a_seek_and_the_games_own_comes_back() {
    let (mut studio, [camera, player, bone]) = animated_studio();
    let clips = [Vec3::ZERO, Vec3::X * 2.0, Vec3::Y * 2.0].map(|end| studio.world_mut().add_asset(clip_to(end)));
    let (graph, nodes) = AnimationGraph::from_clips(clips);
    let graph = studio.world_mut().add_asset(graph);
    studio.insert(player, AnimationGraphHandle(graph));
    studio.edit::<AnimationPlayer>(player).play(nodes[0]).repeat();
    studio.run_for(0.1);

    let sequence = Sequence::of([Shot::new(Vec3::Z, 8.0)])
        .with_clip(ActorClip::new("Hero", nodes[1]).with_duration(3.0).with_fade(1.0))
        .with_clip(ActorClip::new("Hero", nodes[2]).with_start(3.0).with_speed(0.5).with_fade(1.0));
    studio.start(camera, sequence);
    studio.run_for(1.0);
    studio.playing(camera).paused = true;
    let time = studio.playing(camera).time() as f32;
    studio.run_for(0.5);
    near_point(studio.at(bone), Vec3::X * time, 1e-5);

    // The first repeats, the two cross-fade, and the second holds its end as it fades out.
    for (time, expected) in
        [(2.5, Vec3::X * 0.5), (3.5, vec3(0.75, 0.125, 0.0)), (7.5, Vec3::Y), (5.0, Vec3::Y), (0.0, Vec3::ZERO)]
    {
        studio.playing(camera).seek(time, SkippedCues::Drop);
        studio.frame();
        near_point(studio.at(bone), expected, 1e-4);
    }
    studio.playing(camera).seek(5.0, SkippedCues::Drop);
    studio.frame();
    let own = Vec::from_iter(
        studio.get::<AnimationPlayer>(player).playing_animations().map(|(&node, own)| (node, own.weight())),
    );
    assert_eq!(own, [(nodes[0], 1.0)]);

    // An interrupted clip fades too.
    studio.playing(camera).release(1.0, SkippedCues::Drop);
    studio.run_for(0.5);
    near_point(studio.at(bone), Vec3::Y * 0.5, 0.03);
    studio.run_for(0.6);
    near_point(studio.at(bone), Vec3::ZERO, 0.0);
}

#[test]
fn a_clip_from_a_file_is_waited_for_and_one_that_is_missing_is_reported_once() {
    let (mut studio, [camera, _, bone]) = animated_studio();
    let sequence = ["floor.obj".into(), "missing.obj".into(), ClipSource::Node(99)]
        .into_iter()
        .fold(Sequence::of([Shot::new(Vec3::Z, 8.0)]), |sequence, clip| {
            sequence.with_clip(ActorClip::new("Hero", clip).with_speed(2.0))
        });
    studio.start(camera, sequence);
    studio.playing(camera).seek(0.25, SkippedCues::Drop);
    studio.wait_until(|game| game.get::<PlaySequence>(camera).time() > 0.0);

    near_point(studio.at(bone), Vec3::Z * 0.5, 1e-5);
    studio.run_for(0.5);
    let errors = Vec::from_iter(studio.programme().into_iter().filter(|event| event.len() > 8));
    assert!(errors.len() == 2 && errors[0].contains("Node(99)") && errors[1].contains("missing.obj"), "{errors:?}");
}
