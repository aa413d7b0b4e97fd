//! The rotation of paths that have no keys.

use std::f32::consts::TAU;

use crate::common::*;

fn rotations(solved: &SolvedPath, steps: usize) -> Vec<Quat> {
    (0..=steps).map(|step| solved.pose_at_distance(solved.length() * step as f64 / steps as f64).rotation).collect()
}

fn helix() -> MotionPath {
    let point = |turns: f32| vec3(5.0 * (turns * TAU).cos(), 10.0 * turns, 5.0 * (turns * TAU).sin());
    MotionPath::through((0..=36).map(|step| point(step as f32 / 12.0)))
}

#[test]
fn straight_up_has_one_finite_rotation_and_keeps_the_scale() {
    let mut game = Game::new();
    let (_, follower) =
        game.follow(MotionPath::through([Vec3::ZERO, Vec3::Y * 10.0]), Transform::from_scale(Vec3::splat(2.0)));
    for _ in 0..40 {
        game.step(0.1);
        let transform = game.get::<Transform>(follower);
        assert!(transform.rotation.is_normalized() && transform.scale == Vec3::splat(2.0));
        near(angle(transform.rotation, Quat::from_rotation_x(TAU / 4.0)), 0.0, 1e-5);
    }
}

#[test]
fn a_vertical_circle_turns_evenly_wherever_it_starts() {
    for (start, closed) in (0..12).flat_map(|start| [(start, false), (start, true)]) {
        let [first, second] =
            [0.0, 0.25].map(|turn| Vec2::from_angle((start as f32 / 12.0 + turn) * TAU).extend(0.0) * 5.0);
        let path = if closed {
            MotionPath::ellipse(Vec3::ZERO, first, second)
        } else {
            MotionPath::arc(Vec3::ZERO, first, second, TAU)
        };
        for pair in rotations(&path.solve().unwrap(), 360).windows(2) {
            let step = angle(pair[0], pair[1]).to_degrees();
            assert!((step - 1.0).abs() < 0.05, "{step}° from start {start}, closed {closed}");
        }
    }
}

#[test]
fn loops_close_without_a_twist() {
    let knots = [Vec3::ZERO, vec3(10.0, 0.0, 0.0), vec3(10.0, 10.0, 0.0), vec3(10.0, 10.0, 10.0), vec3(0.0, 3.0, 8.0)];
    let random = (0..40).map(|seed| random_path(&mut Rng::with_seed(seed), 7));
    for path in std::iter::once(MotionPath::through(knots)).chain(random) {
        for frames in [Frames::Level, Frames::MinimumTwist] {
            let solved = path.clone().closed().with_frames(frames).solve().unwrap();
            let all = rotations(&solved, 20_000);
            near(angle(all[0], all[20_000]), 0.0, 1e-4);
            for (step, pair) in all.windows(2).enumerate() {
                // A frame may twist a few times as fast as it turns, but never jump.
                let turn = (pair[0] * Vec3::Z).distance(pair[1] * Vec3::Z);
                assert!(angle(pair[0], pair[1]) < 7.0 * turn + 0.03, "a jump at step {step} of {path:?}");
            }
        }
    }
}

#[test]
fn frames_face_along_the_path() {
    for frames in [Frames::Level, Frames::MinimumTwist] {
        let solved = random_path(&mut Rng::with_seed(8), 12).with_frames(frames).solve().unwrap();
        times(&solved, 999)
            .map(|time| solved.sample_at_time(time))
            .for_each(|at| near_point(at.pose.rotation * Vec3::NEG_Z, at.tangent, 2e-3));
    }
}

#[test]
fn a_helix_keeps_a_level_horizon() {
    for rotation in rotations(&helix().solve().unwrap(), 1000) {
        near((rotation * Vec3::X).y, 0.0, 1e-3);
        assert!((rotation * Vec3::Y).y > 0.9);
    }
}

#[test]
fn minimum_twist_frames_do_not_turn_about_the_tangent() {
    let twist = |frames| {
        let solved = helix().with_frames(frames).solve().unwrap();
        rotations(&solved, 3000)
            .windows(2)
            .map(|pair| (pair[0].inverse() * pair[1]).to_scaled_axis().z)
            .sum::<f32>()
            .abs()
    };
    near(twist(Frames::MinimumTwist), 0.0, 0.02);
    near(twist(Frames::Level), 3.0 * TAU * 10.0 / 10.0_f32.hypot(5.0 * TAU), 0.1);
}

#[test]
fn it_rights_itself_after_going_over_the_top() {
    let knots = [(0.0, 0.0), (10.0, 0.0), (14.0, 4.0), (10.0, 8.0), (0.0, 8.0), (-30.0, 8.0), (-60.0, 8.0)];
    let all = rotations(&MotionPath::through(knots.map(|(x, y)| vec2(x, y))).solve().unwrap(), 2000);
    assert!(all.windows(2).all(|pair| angle(pair[0], pair[1]) < 0.05));
    assert!((all[2000] * Vec3::Y).y > 0.99);
}

#[test]
fn roll_leans_to_the_right() {
    let path = MotionPath::through([Knot::new(Vec3::ZERO).with_roll(0.0), Knot::new(Vec3::NEG_Z).with_roll(1.0)]);
    near_point(
        path.solve().unwrap().pose_at_distance(0.5).rotation * Vec3::Y,
        vec3(0.5_f32.sin(), 0.5_f32.cos(), 0.0),
        2e-3,
    );
}
