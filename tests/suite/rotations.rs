//! Least-energy rotation through keys.

use std::f32::consts::{FRAC_PI_2, PI};

use crate::common::*;

fn turning(keys: impl IntoIterator<Item = (f64, Quat)>) -> MotionPath {
    MotionPath::through(
        keys.into_iter().map(|(time, rotation)| Knot::new(Vec3::ZERO).with_time(time).with_rotation(rotation)),
    )
}

fn tumbling(seed: u64, knots: usize) -> MotionPath {
    let mut random = Rng::with_seed(seed);
    let knot = |_| Knot::new(random_point(&mut random, 5.0)).with_rotation(random_rotation(&mut random));
    MotionPath::through((0..knots).map(knot)).with_body(Cuboid::new(4.0, 1.0, 0.5)).with_shape(Shape::MinimumEnergy)
}

#[test]
fn motions_match_the_reference() {
    for case in reference("motion") {
        let solved = field::<MotionPath>(&case, "path").solve().unwrap();
        assert!(solved.report().converged && solved.report().iterations <= 10, "{:?}", solved.report());
        near(solved.energies().rotation / field::<f64>(&case, "rotation_energy"), 1.0, 0.01);
        for (time, expected) in
            field::<Vec<f64>>(&case, "times").into_iter().zip(field::<Vec<Quat>>(&case, "rotations"))
        {
            near(angle(solved.pose_at_time(time).rotation, expected.normalize()), 0.0, 0.02);
        }
    }
}

#[test]
fn length_with_equal_moments_is_slerp() {
    let (from, to) = (Quat::from_rotation_x(0.4), Quat::from_scaled_axis(vec3(1.0, 2.0, -0.5)));
    let solved = turning([(0.0, from), (1.0, to)]).with_energy(Energy::Length).solve().unwrap();
    times(&solved, 20)
        .for_each(|time| near(angle(solved.pose_at_time(time).rotation, from.slerp(to, time as f32)), 0.0, 1e-3));
}

#[test]
fn length_with_unequal_moments_keeps_angular_momentum() {
    let size = vec3(4.0, 1.0, 2.0);
    let path = turning([(0.0, Quat::IDENTITY), (1.0, Quat::from_scaled_axis(vec3(1.0, 1.2, -0.8)))]);
    let solved = path.with_energy(Energy::Length).with_body(Cuboid::from_size(size)).solve().unwrap();
    let inertia = (Vec3::splat(size.length_squared()) - size * size) / 12.0;
    let momentum = |time: f64| {
        let sample = solved.sample_at_time(time);
        sample.pose.rotation * (inertia * (sample.pose.rotation.inverse() * sample.angular_velocity))
    };
    times(&solved, 40).for_each(|time| near_point(momentum(time), momentum(0.5), 0.01 * momentum(0.5).length()));
    assert!(solved.sample_at_time(0.0).angular_velocity.distance(solved.sample_at_time(1.0).angular_velocity) > 0.3);
}

#[test]
fn turns_take_the_short_way_whatever_the_signs() {
    let yaw = |degrees: f32| Quat::from_rotation_y(degrees.to_radians());
    for end in [yaw(-303.0), -yaw(-303.0)] {
        let solved = turning([(0.0, yaw(1.0)), (1.0, end)]).solve().unwrap();
        near(angle(solved.pose_at_time(0.5).rotation, yaw(29.0)), 0.0, 1e-3);
        assert!(times(&solved, 20).all(|time| solved.sample_at_time(time).angular_velocity.y > 0.0));
    }
}

#[test]
fn it_turns_while_standing_still() {
    let mut path = turning([(0.0, Quat::IDENTITY), (2.0, Quat::from_rotation_y(FRAC_PI_2))]);
    near(angle(path.solve().unwrap().pose_at_time(1.0).rotation, Quat::from_rotation_y(PI / 4.0)), 0.0, 1e-3);
    path.knots.iter_mut().for_each(|knot| knot.time = None);
    let solved = path.solve().unwrap();
    assert!(solved.duration() > 0.5);
    near(angle(solved.pose_at_time(solved.duration() / 2.0).rotation, Quat::from_rotation_y(PI / 4.0)), 0.0, 1e-3);
}

#[test]
fn opposite_keys_give_one_smooth_half_turn() {
    let poses = |end: Quat| {
        let solved = turning([(0.0, Quat::IDENTITY), (1.0, end)]).solve().unwrap();
        times(&solved, 180).map(|time| solved.pose_at_time(time).rotation).collect::<Vec<_>>()
    };
    let half = Quat::from_xyzw(0.0, 1.0, 0.0, 0.0);
    poses(half).windows(2).for_each(|pair| near(angle(pair[0], pair[1]).to_degrees(), 1.0, 0.35));
    poses(half).into_iter().zip(poses(-half)).for_each(|(a, b)| near(angle(a, b), 0.0, 1e-6));
}

#[test]
fn spin_is_continuous_through_keys_and_the_seam() {
    for (seed, energy) in [(1, Energy::Bending), (2, Energy::Tension { weight: 2.0 }), (3, Energy::Jerk)] {
        let mut path = tumbling(seed, 6).closed().with_energy(energy);
        (path.knots[0].rotation, path.knots[3].rotation) = (None, None);
        let solved = path.solve().unwrap();
        assert!(solved.report().converged);
        for (index, knot) in path.knots.iter().enumerate() {
            let time = solved.time_at(Place::Knot(index));
            let [before, after] = [time - 1e-5, time + 1e-5].map(|time| solved.sample_at_time(time));
            near_point(before.angular_velocity, after.angular_velocity, 1e-3);
            near(angle(after.pose.rotation, knot.rotation.unwrap_or(before.pose.rotation)), 0.0, 1e-3);
        }
    }
}

#[test]
fn a_body_is_the_same_as_a_primitive_points_or_a_tensor() {
    let size = vec3(4.0, 1.0, 0.5);
    let points = Vec3::AXES.into_iter().flat_map(|axis| [axis * size / 2.0, axis * size / -2.0]).collect();
    let tensor = Mat3::from_diagonal((Vec3::splat(size.length_squared()) - size * size) / 12.0);
    let expected = tumbling(4, 4).solve().unwrap();
    for body in [Body::Points { points }, Body::Inertia { tensor, center: Vec3::ZERO }] {
        let solved = tumbling(4, 4).with_body(body).solve().unwrap();
        near(solved.energies().rotation / expected.energies().rotation, 1.0, 1e-4);
        times(&solved, 20).for_each(|time| {
            near(angle(solved.pose_at_time(time).rotation, expected.pose_at_time(time).rotation), 0.0, 2e-3)
        });
    }
}

#[test]
fn the_barycentre_goes_straight_while_the_origin_swings() {
    let center = Vec3::X * 2.0;
    let mut path = turning([(0.0, Quat::IDENTITY), (1.0, Quat::from_rotation_y(2.0))]).with_shape(Shape::MinimumEnergy);
    path.knots[1].position = vec3(5.0, 1.0, 0.0);
    let solved = path.clone().with_body(Body::Sphere { radius: 1.0, center }).solve().unwrap();
    let end = path.knots[1].position + Quat::from_rotation_y(2.0) * center;
    times(&solved, 20)
        .for_each(|time| near_point(solved.pose_at_time(time) * center, center.lerp(end, time as f32), 3e-3));
    near_point(position(&solved, 1.0), path.knots[1].position, 1e-5);
}

#[test]
fn given_spins_and_rest_are_met() {
    let mut path = tumbling(6, 3).at_rest();
    path.knots[1].angular_velocity = Some(vec3(0.3, -0.5, 0.2));
    let solved = path.solve().unwrap();
    let spin = |knot| solved.sample_at_time(solved.time_at(Place::Knot(knot))).angular_velocity;
    near_point(spin(1), vec3(0.3, -0.5, 0.2), 1e-4);
    near(spin(0).length() + spin(2).length(), 0.0, 1e-4);
}

#[test]
fn a_long_motion_is_everywhere_what_the_keys_nearby_make_it() {
    for (closed, energy) in [(false, Energy::Bending), (true, Energy::Bending), (true, Energy::Jerk)] {
        let (mut long, mut random, mut rotation) = (tumbling(7, 1100), Rng::with_seed(7), Quat::IDENTITY);
        (long.closed, long.energy) = (closed, energy);
        for knot in &mut long.knots {
            rotation = Quat::from_scaled_axis(rotation.to_scaled_axis() * 0.5 + random_point(&mut random, 0.6));
            knot.rotation = Some(rotation);
        }
        let solved = long.solve().unwrap();
        assert!(solved.report().converged);
        for first in (0..if closed { 1100 } else { 1000 }).step_by(40) {
            let mut part = long.clone();
            part.knots = long.knots.iter().cycle().skip(first).take(101).cloned().collect();
            part.closed = false;
            let part = part.solve().unwrap();
            let start = solved.time_at(Place::Knot(first));
            for knot in 30..70 {
                let time = part.time_at(Place::Knot(knot)) + 0.3;
                near(angle(solved.pose_at_time(start + time).rotation, part.pose_at_time(time).rotation), 0.0, 2e-3);
            }
        }
    }
}

#[test]
fn slight_turns_need_no_iteration_and_agree_with_those_that_get_it() {
    let (mut path, mut random, mut rotation) = (tumbling(8, 40), Rng::with_seed(8), Quat::IDENTITY);
    for knot in &mut path.knots {
        rotation = Quat::from_scaled_axis(random_point(&mut random, 0.02)) * rotation;
        knot.rotation = Some(rotation);
    }
    let closed_form = path.solve().unwrap();
    let iterated = path.with_energy(Energy::Tension { weight: 1e-9 }).solve().unwrap();

    assert!(closed_form.report().positions == 0 && iterated.report().positions > 0);
    for time in times(&iterated, 400) {
        near(angle(closed_form.pose_at_time(time).rotation, iterated.pose_at_time(time).rotation), 0.0, 1.5e-3);
    }
}
