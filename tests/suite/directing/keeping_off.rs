//! Whatever takes the camera from a follow camera goes round its hero.

use super::set::*;

/// How near a camera comes to the line from a hero's feet to his head.
fn gap_to_hero(own: &Picture) -> f32 {
    Segment3d::new(own.figures[0].translation, own.head(0)).closest_point(own.eye).distance(own.eye)
}

#[test]
fn a_flight_a_blend_and_their_ways_back_do_not_pass_through_the_hero() {
    for (hertz, is_flight) in FRAME_RATES.into_iter().flat_map(|hertz| [(hertz, true), (hertz, false)]) {
        let (mut studio, camera) = Level::on_ground([]).studio(hertz, default());
        let hero = studio.spawn((Name::new("Hero"), Transform::IDENTITY));
        studio.insert(camera, FollowCamera::new(head_of("Hero")));
        studio.run_for(1.0);

        // The straight way there is through his chest.
        let goal = looking(studio.at(camera).lerp(vec3(0.02, 1.4, 0.0), 1.6), vec3(0.0, 1.0, -20.0));
        if is_flight {
            studio.insert(camera, FlyTo::pose(goal.to_isometry()).over(2.5));
        } else {
            studio.start(camera, Sequence::of([Shot::new(goal, 3.0).with_blend(2.5)]).back_to_gameplay(2.5));
        }

        let reel = Reel::record(&mut studio, camera, &[hero], 9.0);
        assert!(reel.least(|own| own.eye.distance(goal.translation)) < 0.05 && studio.at(camera).z > 2.0);
        assert!(reel.least(gap_to_hero) > 0.35, "{} at {hertz} Hz, flying: {is_flight}", reel.least(gap_to_hero));
        assert_eq!(reel.cuts(), 0);
    }
}
