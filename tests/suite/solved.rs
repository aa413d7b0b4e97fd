//! Reading a solved path: accuracy, queries, keyed values and comfort.

use std::f64::consts::TAU;

use crate::common::*;

#[test]
fn a_circle_has_its_closed_form_at_every_distance() {
    for (bound, tolerance) in [(1e-5, 8e-5), (3e-7, 4e-6)] {
        let mut path = MotionPath::circle(Vec3::ZERO, Dir3::Z, 5.0);
        path.accuracy.position = bound;
        let solved = path.solve().unwrap();
        near(solved.length(), 5.0 * TAU, 1e-5);
        for distance in (-300..1300).map(|step| f64::from(step) * 0.0314) {
            let (sin, cos) = (distance / 5.0).sin_cos();
            let (sample, outward) = (solved.sample_at_distance(distance), vec3(cos as f32, sin as f32, 0.0));
            near_point(sample.pose.translation, outward * 5.0, tolerance);
            near(sample.curvature, 0.2, 1e-5);
            near_point(sample.acceleration, outward * -5.0 * (TAU as f32 / 4.0).powi(2), 1e-3);
            near(sample.time, distance.rem_euclid(5.0 * TAU) / (5.0 * TAU) * 4.0, 1e-4);
        }
    }
}

#[test]
fn tables_keep_their_bounds_on_wild_paths() {
    for seed in 0..24 {
        let path = random_path(&mut Rng::with_seed(seed), 6).with_shape(SHAPES[seed as usize % 8]);
        let solved = path.solve().unwrap();
        for knot in 0..5 {
            let [from, to] = [knot, knot + 1].map(|knot| solved.distance_at(Place::Knot(knot)));
            let [start, end] = [knot, knot + 1].map(|knot| solved.time_at(Place::Knot(knot)));
            let bound = 1e-5 * (to - from) as f32 + 3e-6;
            // The exact curve, walked in small chords, is the measure for both tables.
            let (mut distance, mut last) = (from, solved.free_position_at(start));
            for time in (1..=400).map(|step| start + (end - start) * f64::from(step) / 400.0) {
                let exact = solved.free_position_at(time);
                near_point(position(&solved, time), exact, bound);
                let speed = |share: f64| {
                    f64::from(solved.sample_at_time(time - share * (end - start) / 400.0).velocity.length())
                };
                distance += (speed(0.211_324_865) + speed(0.788_675_135)) * (end - start) / 800.0;
                near_point(solved.pose_at_distance(distance).translation, exact, bound);
                last = exact;
            }
            near_point(solved.pose_at_distance(to).translation, last, bound);
        }
        let step = 0.02;
        for distance in (0..2000).map(|i| (solved.length() - step) * f64::from(i) / 2000.0) {
            let [a, b] = [distance, distance + step].map(|distance| solved.sample_at_distance(distance));
            if a.tangent.dot(*b.tangent) > 0.9995 {
                near(a.pose.translation.distance(b.pose.translation) / step as f32, 1.0, 1e-3);
            }
        }
    }
}

#[test]
fn it_is_a_bevy_curve() {
    let solved = timed([(2.0, Vec3::ZERO), (4.0, Vec3::X * 10.0)]).with_shape(Shape::Linear).solve().unwrap();
    assert_eq!((solved.by_time().domain().start(), solved.by_time().sample(5.0)), (2.0, None));
    near(solved.by_time().sample(3.0).unwrap().translation.x, 5.0, 1e-5);
    near(solved.by_distance().map(|pose| pose.translation.x).sample_clamped(7.0), 7.0, 1e-5);
}

#[test]
fn any_argument_gives_a_finite_pose() {
    for path in
        [along_x([3.0]), along_x([3.0, 3.0, 3.0]).closed(), along_x([0.0, 5.0, 2.0]), along_x([0.0, 5.0]).closed()]
    {
        let solved = path.solve().unwrap();
        for at in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, 0.0, 1.0, 1e300] {
            for sample in [solved.sample_at_time(at), solved.sample_at_distance(at)] {
                assert!(sample.pose.translation.is_finite() && sample.pose.rotation.is_normalized());
                assert!(
                    sample.velocity.is_finite()
                        && sample.curvature.is_finite()
                        && (sample.time + sample.distance).is_finite()
                );
            }
        }
    }
}

#[test]
fn the_nearest_point_of_a_line_is_its_foot() {
    let solved = MotionPath::through([Vec3::ZERO, Vec3::Y * 100.0]).solve().unwrap();
    near_point(solved.pose_at_distance(solved.nearest_to_point(vec3(0.2, 1.0, 0.0))).translation, Vec3::Y, 1e-4);
    near(solved.nearest_to_ray(Ray3d::new(vec3(1.0, 30.0, 9.0), Dir3::NEG_Z)), 30.0, 1e-3);
    // Only the ray's origin is near, when it points away.
    near(solved.nearest_to_ray(Ray3d::new(vec3(1.0, 30.0, 0.0), Dir3::new(vec3(1.0, 1.0, 0.0)).unwrap())), 30.0, 1e-3);
}

#[test]
fn nearest_points_and_bounds_agree_with_brute_force() {
    let mut random = Rng::with_seed(9);
    let solved = random_path(&mut random, 40).solve().unwrap();
    let (points, bounds) = (trace(&solved), solved.bounds());
    for target in (0..100).map(|_| random_point(&mut random, 14.0)) {
        let found = solved.pose_at_distance(solved.nearest_to_point(target)).translation.distance(target.into());
        assert!(points.iter().all(|point| point.distance(target) >= found - 1e-4));
    }
    assert!(points.iter().all(|&point| bounds.closest_point(point).distance(point.into()) < 1e-5));
    near_point(bounds.max, points.iter().fold(Vec3::MIN, |max, &point| max.max(point)), 0.3);
}

#[test]
fn props_are_evenly_spaced() {
    let places: Vec<f32> =
        along_x([0.0, 1.0, 9.0]).solve().unwrap().evenly_spaced(4).map(|pose| pose.translation.x).collect();
    places.into_iter().zip([0.0, 3.0, 6.0, 9.0]).for_each(|(place, expected)| near(place, expected, 1e-3));
    let ring = MotionPath::circle(Vec3::ZERO, Dir3::Z, 1.0).solve().unwrap();
    near_point(ring.evenly_spaced(4).last().unwrap().translation, Vec3::NEG_Y, 1e-4);
}

#[test]
fn keyed_values_are_smooth_and_never_overshoot() {
    let values = [0.0, 0.1, 5.0, 5.0, 1.0];
    let knot = |i: usize| Knot::new(Vec3::X * i as f32).with_time(i as f64).with_channel("glow", values[i]);
    let solved = MotionPath::through((0..5).map(knot)).solve().unwrap();
    let glow = |time: f64| solved.channel_at("glow", time).unwrap();
    for time in times(&solved, 400) {
        let (a, b) = (values[time as usize], values[time.ceil() as usize]);
        assert!((a.min(b)..=a.max(b)).contains(&glow(time)));
    }
    for time in [1.0, 2.0, 3.0] {
        near((glow(time + 1e-3) - glow(time)) * 1e3, (glow(time) - glow(time - 1e-3)) * 1e3, 0.03);
    }
    assert_eq!(solved.channel_at("other", 1.0), None);
}

#[test]
fn comfort_on_a_line_and_a_circle_has_its_closed_form() {
    let line = along_x([0.0, 100.0]).solve().unwrap();
    near(line.timing(Comfort::new(10.0).with_acceleration(2.0)).unwrap().duration(), 15.0, 0.01);
    let circle = MotionPath::circle(Vec3::ZERO, Dir3::Y, 8.0).solve().unwrap();
    let lap = |comfort: Comfort| circle.timing(comfort.with_acceleration(1.0)).unwrap().duration();
    near(lap(Comfort::new(100.0).with_sideways_acceleration(2.0)) / (8.0 * TAU / 4.0), 1.0, 0.01);
    near(lap(Comfort::new(100.0).with_turn_rate(0.25)) / (TAU / 0.25), 1.0, 0.01);
    assert!(line.timing(Comfort::new(0.0)).is_err());
}

#[test]
fn comfort_limits_hold_within_one_percent_and_one_is_always_reached() {
    for seed in 0..12 {
        let mut path = random_path(&mut Rng::with_seed(seed), 7);
        path.closed = seed % 2 == 0;
        let solved = path.solve().unwrap();
        let timing = solved
            .timing(Comfort::new(6.0).with_acceleration(3.0).with_sideways_acceleration(4.0).with_turn_rate(1.5))
            .unwrap();
        let (step, mut slack) = (timing.duration() / 20_000.0, 0);
        for seconds in (0..20_000).map(|i| f64::from(i) * step) {
            let (speed, at) = (timing.speed_at(seconds), solved.sample_at_distance(timing.distance_at(seconds)));
            let shares = [
                speed / 6.0,
                (timing.speed_at(seconds + step) - speed).abs() / step / 3.0,
                speed * speed * f64::from(at.curvature) / 4.0,
                speed * f64::from(at.angular_velocity.length() / at.velocity.length()) / 1.5,
            ];
            assert!(shares.iter().all(|&share| share <= 1.01), "seed {seed}: {shares:?} at {seconds} s");
            slack += usize::from(shares.iter().all(|&share| share < 0.95));
            near((timing.distance_at(seconds + step) - timing.distance_at(seconds)) / step, speed, 3.0 * step + 1e-6);
        }
        assert!(slack < 600, "seed {seed} dawdles for {slack} steps");
    }
}
