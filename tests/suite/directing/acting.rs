//! An actor that is elsewhere gets onto its path during the blend from gameplay.

use super::set::*;

fn walk() -> MotionPath {
    timed([(0.0, vec3(-3.0, 0.0, -3.0)), (8.0, vec3(-3.0, 0.0, -11.0))]).with_shape(Shape::Linear)
}

fn cutscene(blend: f64) -> Sequence {
    let shot = Shot::new(vec3(-7.0, 1.8, -3.0), 8.0).with_blend(blend).with_framing(Framing::on(head_of("Hero")));
    Sequence::of([shot]).with_actor(Actor::new("Hero", walk()))
}

fn top_step(reel: &Reel) -> f32 {
    reel.frames.windows(2).map(|pair| pair[0].head(0).distance(pair[1].head(0))).fold(0.0, f32::max)
}

#[test]
fn he_walks_there_through_the_door_on_the_floor_and_faces_his_way() {
    let (level, feet) = (Level::with_door_at(2.0), vec3(4.5, 0.0, -1.0));
    for plugin in [MotionPathsPlugin::default().blocking(), default()] {
        for hertz in FRAME_RATES {
            let (mut studio, camera) =
                level.studio_with(plugin.clone(), hertz, looking(vec3(7.5, 2.0, -2.0), feet + HEAD));
            let hero = studio.spawn((Name::new("Hero"), Transform::from_translation(feet)));
            studio.start(camera, cutscene(3.0));
            while studio.playing(camera).time() == 0.0 {
                near_point(studio.get::<Transform>(hero).translation, feet, 0.0);
                studio.frame();
            }

            let reel = Reel::record(&mut studio, camera, &[hero], 4.0);
            assert!(
                reel.cuts() == 0
                    && top_step(&reel) * hertz < 8.0
                    && reel.frames[0].head(0).distance(feet + HEAD) < 0.05
            );
            assert!(
                reel.least(|own| level.gap(own.head(0))) > 0.29
                    && reel.most(|own| own.figures[0].translation.y.abs()) < 0.01
            );
            assert!(reel.least(|own| own.eye.distance(own.head(0))) > 0.29);
            for pair in reel.during(0.6, 2.4).frames.windows(2) {
                assert!(pair[0].figures[0].forward().angle_between(pair[1].head(0) - pair[0].head(0)) < 0.3);
            }
            let off_path = |own: &Picture| own.figures[0].translation.distance(vec3(-3.0, 0.0, -3.0 - own.time));
            near(reel.during(3.0, 4.0).most(off_path), 0.0, 1e-3);
            let turns =
                reel.frames.windows(2).map(|pair| angle(pair[0].figures[0].rotation, pair[1].figures[0].rotation));
            assert!(turns.fold(0.0, f32::max) * hertz < 12.0);
        }
    }
}

#[test]
fn one_who_is_nearly_on_his_mark_closes_the_gap_and_keeps_his_path() {
    let (mut studio, camera) = Level::on_ground([]).studio(60.0, Transform::from_xyz(-3.0, 2.0, 2.0));
    let hero = studio.spawn((Name::new("Hero"), Transform::from_xyz(-2.6, 0.0, -3.0)));
    studio.start(camera, cutscene(2.0));
    let reel = Reel::record(&mut studio, camera, &[hero], 2.5);
    assert!(top_step(&reel) < 0.02 && reel.most(|own| (own.figures[0].translation.z + 3.0 + own.time).abs()) < 1e-3);
    near(studio.at(hero).x, -3.0, 1e-4);
}

#[test]
fn with_no_way_there_his_jump_is_hidden_by_a_cut_if_it_would_be_seen() {
    let mut level = Level::with_door_at(2.0);
    level.0.push([vec3(-0.1, 0.0, 1.0), vec3(0.1, 3.0, 3.0)]);
    level.0.extend([-1.0, 1.0].map(|side| [vec3(0.0, 0.0, 4.0 * side - 0.1), vec3(8.0, 3.0, 4.0 * side + 0.1)]));
    level.0.push([vec3(7.9, 0.0, -4.0), vec3(8.1, 3.0, 4.0)]);
    // The first hero is in a sealed room, and out of sight. The second is on the screen, and far too far off.
    for (feet, cuts) in [(vec3(4.5, 0.0, -1.0), 0), (vec3(-5.0, 0.0, 75.0), 1)] {
        let (mut studio, camera) = level.studio(60.0, looking(vec3(-5.0, 2.0, 3.0), vec3(-5.0, 1.0, 9.0)));
        let hero = studio.spawn((Name::new("Hero"), Transform::from_translation(feet)));
        studio.start(camera, cutscene(2.0));
        let reel = Reel::record(&mut studio, camera, &[hero], 1.0);
        assert_eq!(reel.cuts(), cuts);
        // The frame of the cut already has him on his path.
        assert!(reel.frames.iter().filter(|own| own.is_cut).all(|own| own.figures[0].translation.z < 0.0));
    }
}
