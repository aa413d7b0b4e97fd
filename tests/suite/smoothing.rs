//! From a shaky recording to a few knots.

use crate::common::*;

fn shaky(count: usize, closed: bool) -> MotionPath {
    let mut random = Rng::with_seed(7);
    let knot = |index: usize| {
        let turn = index as f32 / count as f32 * std::f32::consts::TAU;
        let position =
            vec3(3.0 * turn.cos(), 0.4 * (3.0 * turn).sin(), 2.0 * turn.sin()) + random_point(&mut random, 0.003);
        let rotation = Quat::from_rotation_y(turn) * Quat::from_scaled_axis(random_point(&mut random, 0.01));
        Knot::new(position)
            .with_rotation(if random.bool() { rotation } else { -rotation })
            .with_time(50.0 + index as f64 * 0.01)
    };
    let mut recording = MotionPath::through((0..count).map(knot));
    recording.closed = closed;
    recording
}

fn smoothed_within(recording: &MotionPath, tolerance: Tolerance) -> MotionPath {
    let path = recording.smoothed(tolerance).unwrap();
    let solved = path.solve().unwrap();
    for knot in &recording.knots {
        let pose = solved.pose_at_time(knot.time.unwrap() - recording.knots[0].time.unwrap());
        near_point(pose.translation, knot.position, tolerance.distance);
        assert!(knot.rotation.is_none_or(|rotation| angle(pose.rotation, rotation) <= tolerance.angle));
    }
    path
}

#[test]
fn few_knots_stay_within_tolerance_and_bend_less_than_the_truth() {
    for closed in [false, true] {
        let mut recording = shaky(1000, closed);
        recording.knots.drain(400..430);
        let path = smoothed_within(&recording, Tolerance::new(0.02, 0.05));
        assert!(path.knots.len() <= 25 && path.closed == closed, "{} knots", path.knots.len());
        // The motion under the noise has ∫|x″|² = ½(3² + 2² + (0.4·9)²)·ω⁴·T.
        assert!(
            path.solve().unwrap().fairness().bending
                < 0.5 * (13.0 + 12.96) * (std::f64::consts::TAU / 10.0).powi(4) * 10.0
        );
    }
}

#[test]
fn a_tolerance_under_the_noise_and_tiny_recordings_are_still_kept() {
    for count in [1, 2, 4, 5, 6, 9, 200] {
        smoothed_within(&shaky(count, false), Tolerance::new(5e-4, 2e-3));
        smoothed_within(&shaky(count, true), Tolerance::new(0.5, 0.5));
    }
    assert!(shaky(9, false).smoothed(Tolerance::new(0.0, 1.0)).is_err());
}

#[test]
fn a_recorder_captures_an_entity() {
    let mut game = Game::new();
    let (_, follower) = game.follow(along_x([0.0, 10.0]), (Playback::at_speed(2.0), Recorder::default()));
    game.step(0.0);
    game.play(2.0, 100);
    let recording = game.get::<Recorder>(follower).recording();
    assert_eq!(recording.knots.len(), 101);
    let path = smoothed_within(&recording, Tolerance::new(0.001, 0.01));
    assert_eq!(path.knots.len(), 2);
    near(path.knots[1].position.x, 4.0, 1e-3);
}
