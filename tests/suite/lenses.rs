//! Focal lengths, focus, and the effects that a cut resets.

use crate::screen::*;

/// The angles of view of a 50 mm lens on 36 by 24 mm are 39.6° across and 27.0° up.
#[test]
fn a_focal_length_fills_the_sensor_on_any_screen() {
    let [wide, tall] = SCREENS.map(|size| {
        let mut studio = small_theatre();
        let camera = studio.spawn((perspective(size), Lens::from_focal_length(50.0)));
        studio.frame();
        studio.fov(camera)
    });
    near((2.0 * ((0.5 * wide).tan() * 16.0 / 9.0).atan()).to_degrees(), 39.6, 0.01);
    near(tall.to_degrees(), 27.0, 0.01);
}

#[test]
fn keys_on_the_path_come_before_the_lens_and_an_orthographic_camera_takes_the_scale() {
    let mut studio = small_theatre();
    let knot =
        |time: f64, length: f32| Knot::new(Vec3::X * length).with_time(time).with_channel("focal_length", length);
    let lens = Lens::from_focal_length(20.0).with_sensor(Vec2::splat(24.0));
    let (_, zooming) =
        studio.follow(MotionPath::through([knot(0.0, 12.0), knot(1.0, 120.0)]), (perspective(SCREENS[1]), lens));
    let sprite_camera = studio.spawn((flat(SCREENS[0]), Lens::from_scale(2.0)));

    studio.run_for(1.5);
    near(studio.fov(zooming), 2.0 * 0.1_f32.atan(), 1e-5);
    near_place(studio.on_screen(sprite_camera, vec3(960.0, 0.0, 0.0)), vec2(0.75, 0.5), 1e-5);
}

#[cfg(feature = "post_process")]
mod effects {
    use bevy::anti_alias::taa::TemporalAntiAliasing;
    use bevy::core_pipeline::prepass::PreviousViewData;
    use bevy::post_process::dof::DepthOfField;

    use super::*;

    #[test]
    fn focus_stays_on_a_subject_and_the_effect_goes_with_the_lens() {
        let mut studio = small_theatre();
        let hero = studio.scripted((), |time| vec3(3.0, 0.0, -4.0 - time));
        let camera =
            studio.spawn((perspective(SCREENS[0]), Lens::default().with_focus(Focus::on(hero)).with_f_stops(1.4)));

        studio.run_for(1.0);
        let effect = *studio.get::<DepthOfField>(camera);
        near(effect.focal_distance, 5.0, 1e-3);
        near(effect.aperture_f_stops, 1.4, 1e-5);
        near(effect.sensor_height, 0.036 * 9.0 / 16.0, 1e-6);

        studio.world_mut().entity_mut(camera).remove::<Lens>();
        studio.frame();
        assert!(!studio.has::<DepthOfField>(camera));
    }

    /// Half way from 2 to 8 in dioptres is 3.2.
    #[test]
    fn a_shot_pulls_focus_and_gives_the_games_own_effect_back() {
        let mut studio = small_theatre();
        let camera = studio.spawn((perspective(SCREENS[0]), DepthOfField { focal_distance: 33.0, ..default() }));
        let pull =
            Lens::default().with_focus_key(1.0, Focus::Distance(2.0)).with_focus_key(2.0, Focus::on(Vec3::NEG_Z * 8.0));
        let keyed = MotionPath::through([Knot::new(Vec3::ZERO).with_channel("focus", 7.0)]);
        let shots = [Shot::new(Vec3::ZERO, 3.0).with_lens(pull), Shot::new(keyed, 1.0), Shot::new(Vec3::ZERO, 1.0)];
        studio.start(camera, Sequence::of(shots).back_to_gameplay(0.0));
        studio.frame();

        for distance in [2.0, 3.2, 8.0, 7.0] {
            studio.run_for(if distance == 2.0 { 0.5 } else { 1.0 });
            near(studio.get::<DepthOfField>(camera).focal_distance, distance, 1e-3);
        }
        studio.run_for(1.0);
        assert_eq!(studio.get::<DepthOfField>(camera).aperture_f_stops, f32::INFINITY);
        studio.run_for(1.0);
        assert_eq!(studio.get::<DepthOfField>(camera).focal_distance, 33.0);
    }

    #[test]
    fn a_cut_resets_anti_aliasing_and_motion_blur_in_its_own_frame() {
        for is_sequence in [true, false] {
            let mut studio = small_theatre();
            let [view_from_world, clip_from_world, clip_from_view, world_from_clip, view_from_clip] = [Mat4::ZERO; 5];
            let previous =
                PreviousViewData { view_from_world, clip_from_world, clip_from_view, world_from_clip, view_from_clip };
            let camera = studio.spawn((perspective(SCREENS[0]), previous));
            studio.insert(camera, TemporalAntiAliasing::default());

            let sequence = Sequence::of([Shot::new(Vec3::X, 0.5), Shot::new(Vec3::Y, 0.5)]);
            if is_sequence {
                studio.start(camera, sequence);
            } else {
                let rail = studio.spawn(sequence.bake(&default()).unwrap().path);
                studio.insert(camera, FollowPath(rail));
            }
            studio.frame();

            while studio.at(camera).y < 0.5 {
                studio.edit::<TemporalAntiAliasing>(camera).reset = false;
                studio.frame();
                assert_eq!(studio.get::<TemporalAntiAliasing>(camera).reset, studio.at(camera).y > 0.5);
            }
            near_point(
                studio.get::<PreviousViewData>(camera).view_from_world.transform_point3(Vec3::Y),
                Vec3::ZERO,
                1e-4,
            );
        }
    }
}
