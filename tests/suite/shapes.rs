//! What every curve family promises, and the figures from their papers.

use std::f32::consts::{PI, TAU};

use bevy::math::cubic_splines::{CubicBSpline, CubicCardinalSpline};

use crate::common::*;

fn each_shape(check: impl Fn(MotionPath, &mut Rng)) {
    for (shape, seed) in SHAPES.into_iter().flat_map(|shape| (0..12).map(move |seed| (shape, seed))) {
        let mut random = Rng::with_seed(seed);
        let mut path = random_path(&mut random, 3 + seed as usize % 5).with_shape(shape);
        (path.closed, path.spacing) =
            (seed % 2 == 0, [Spacing::Centripetal, Spacing::Chordal, Spacing::Uniform][seed as usize % 3]);
        println!("{shape:?}, seed {seed}");
        check(path, &mut random);
    }
}

#[test]
fn knots_are_met() {
    each_shape(|path, _| {
        let solved = path.solve().unwrap();
        for (index, knot) in path.knots.iter().enumerate() {
            let is_end = !path.closed && (index == 0 || index + 1 == path.knots.len());
            if path.shape.interpolates() || (is_end && !matches!(path.shape, Shape::Smoothing { .. })) {
                near_point(position(&solved, solved.time_at(Place::Knot(index))), knot.position, 1e-5);
            }
        }
    });
}

#[test]
fn continuity_is_as_documented() {
    each_shape(|path, _| {
        let solved = path.solve().unwrap();
        let order = match path.shape {
            Shape::Linear => 0,
            Shape::MinimumEnergy | Shape::Smoothing { .. } => 2,
            Shape::BSpline if path.spacing == Spacing::Uniform => 2,
            _ => 1,
        };
        for knot in usize::from(!path.closed)..path.knots.len() - usize::from(!path.closed) {
            let [a, b] = [-1e-8, 1e-8].map(|side| solved.sample_at_time(solved.time_at(Place::Knot(knot)) + side));
            let pairs = [
                (a.pose.translation.into(), b.pose.translation.into()),
                (a.velocity, b.velocity),
                (a.acceleration, b.acceleration),
            ];
            pairs[..=order].iter().for_each(|&(a, b): &(Vec3, Vec3)| near_point(a, b, 1e-4));
        }
    });
}

#[test]
fn moving_turning_and_scaling_the_knots_does_the_same_to_the_curve() {
    each_shape(|path, random| {
        // A monotone curve depends on the axes, and a smoothing weight on the clock.
        let rotation = if path.shape == Shape::Monotone { Quat::IDENTITY } else { random_rotation(random) };
        let scale = if matches!(path.shape, Shape::Smoothing { .. }) { 1.0 } else { 0.5 + 3.0 * random.f32() };
        let transform = Transform { translation: random_point(random, 20.0), rotation, scale: Vec3::splat(scale) };
        let mut moved = path.clone();
        moved.knots.iter_mut().for_each(|knot| knot.position = transform * knot.position);
        let (solved, moved) = (path.solve().unwrap(), moved.solve().unwrap());
        times(&solved, 30)
            .zip(times(&moved, 30))
            .for_each(|(a, b)| near_point(position(&moved, b), transform * position(&solved, a), 3e-3));
    });
}

#[test]
fn few_repeated_and_collinear_knots_are_no_trouble() {
    let lists: [&[f32]; 7] =
        [&[2.0], &[2.0, 2.0], &[2.0; 5], &[2.0, 7.0], &[2.0, 2.0, 7.0, 7.0, 9.0], &[2.0, 9.0, 4.0], &[2.0, 5.0, 2.0]];
    for (shape, list) in SHAPES.into_iter().flat_map(|shape| lists.map(|list| (shape, list))) {
        for (closed, spacing) in [
            (false, Spacing::Centripetal),
            (true, Spacing::Chordal),
            (false, Spacing::Uniform),
            (true, Spacing::Uniform),
        ] {
            let mut path = along_x(list.iter().copied()).with_shape(shape).with_spacing(spacing);
            path.closed = closed;
            let solved = path.solve().unwrap_or_else(|error| panic!("{error}: {path:?}"));
            for pose in times(&solved, 50).map(|time| solved.pose_at_time(time)).chain(solved.evenly_spaced(50)) {
                assert!(pose.rotation.is_normalized() && pose.translation.yz() == Vec2::ZERO, "{path:?}");
                assert!((-2.0..13.0).contains(&pose.translation.x), "{path:?}");
            }
            assert!(solved.fairness().elastic_energy < 1e-9, "{path:?}");
        }
    }
}

#[test]
fn every_shape_avoids_obstacles() {
    for (shape, closed) in SHAPES.into_iter().flat_map(|shape| [(shape, false), (shape, true)]) {
        let mut path =
            MotionPath::through([Vec3::ZERO, vec3(10.0, 2.0, 0.0), vec3(20.0, 0.0, 8.0), vec3(6.0, 1.0, 16.0)])
                .with_shape(shape);
        path.closed = closed;
        let free = path.solve().unwrap();
        let center = position(&free, free.time_at(Place::Knot(1)).midpoint(free.time_at(Place::Knot(2))));
        let solved =
            path.with_obstacle(ObstacleShape::Sphere { center, radius: 1.0 }).with_clearance(0.3).solve().unwrap();
        let least = trace(&solved).iter().map(|point| point.distance(center)).fold(f32::MAX, f32::min);
        assert!((1.3..1.32).contains(&least), "{shape:?}: {least}");
    }
}

#[test]
fn all_48_entries_of_benoits_table_are_reproduced() {
    let sets = [
        [(0, 0), (1, 3), (2, 1), (3, 2)],
        [(0, 0), (0, 3), (3, 3), (3, 0)],
        [(0, 0), (1, 0), (2, 0), (3, 3)],
        [(0, 0), (1, 0), (2, 1), (3, 3)],
    ];
    let biased = |bias| Shape::KochanekBartels { tension: 0.0, bias, continuity: 0.0 };
    let shapes = [
        Shape::QuadraticTangents,
        Shape::CatmullRom,
        Shape::Cardinal { tension: 0.1 },
        Shape::Cardinal { tension: 0.5 },
        biased(0.5),
        biased(-0.5),
    ];
    let table = [
        ["6.83 13.46 16.90 71.53 15.73 9.41", "465 1742 2684 41012 2689 943"],
        ["0.50 0.50 0.66 3.65 0.85 0.85", "25.6 25.6 55 2194 15.1 15.1"],
        ["0.49 4.00 3.69 4.93 1.57 6.62", "14.6 81.6 78.6 404 16.4 212"],
        ["0.45 0.17 0.19 0.90 0.69 0.12", "3.0 0.3 1.8 351 10.2 1.1"],
    ];
    const STEPS: usize = 4000;
    for (points, rows) in sets.into_iter().zip(table) {
        for (column, shape) in shapes.into_iter().enumerate() {
            let path = MotionPath::through(points.map(|(x, y)| ivec2(x, y).as_vec2())).with_shape(shape);
            let solved = path.with_spacing(Spacing::Uniform).solve().unwrap();
            let signed = |step: usize| {
                let at = solved.sample_at_time((1.0 + step as f64 / STEPS as f64).min(2.0 - 1e-12));
                f64::from(at.curvature.copysign(at.velocity.cross(at.acceleration).z))
            };
            let bends: Vec<f64> = (0..=STEPS).map(signed).collect();
            let energy = bends.windows(2).map(|pair| pair[0].midpoint(pair[1]).powi(2)).sum::<f64>() / STEPS as f64;
            let variation = bends.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>() * STEPS as f64;
            for (measured, row) in [energy, variation].into_iter().zip(rows) {
                let printed = row.split(' ').nth(column).unwrap();
                let last_digit = 0.1_f64.powi(printed.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32));
                near(measured, printed.parse::<f64>().unwrap(), last_digit.max(1e-3 * measured));
            }
        }
    }
}

#[test]
fn the_minimum_energy_quadratic_has_its_closed_forms() {
    // By symmetry this is y = 1 − x², tilted out of the plane.
    let tilt = Quat::from_rotation_x(0.7);
    let parabola = MinimumEnergyQuadratic::through(Vec3::NEG_X, tilt * Vec3::Y, Vec3::X);
    near(parabola.middle(), 0.5, 1e-6);
    near_point(parabola.position(0.75), tilt * vec3(0.5, 0.75, 0.0), 1e-6);
    near_point(parabola.tangent(0.5), Vec3::X * 2.0, 1e-6);
    near(parabola.curvature(0.5), 2.0, 1e-5);
    near(parabola.length(), 5.0_f64.sqrt() + 2.0_f64.asinh() / 2.0, 1e-5);
    near(MinimumEnergyQuadratic::through(Vec3::ZERO, Vec3::X, Vec3::X * 4.0).length(), 4.0, 1e-5);
}

#[test]
fn ellipses_and_arcs_are_exact() {
    let (a, b) = (Vec3::X * 3.0, Vec3::Y * 2.0);
    for angle in [0.001, 0.3, -2.0, PI, 5.0, 3.0 * TAU] {
        let solved = MotionPath::arc(Vec3::Z, a, b, angle).solve().unwrap();
        for time in times(&solved, 100) {
            let (sin, cos) = (angle * (time / solved.duration()) as f32).sin_cos();
            near_point(solved.free_position_at(time), Vec3::Z + a * cos + b * sin, 1e-5);
        }
    }
    let fairness = MotionPath::circle(Vec3::ZERO, Dir3::Y, 2.0).solve().unwrap().fairness();
    near(fairness.elastic_energy, PI, 1e-5);
    near(fairness.greatest_curvature, 0.5, 1e-5);
    near(fairness.curvature_variation + fairness.lambda_residual, 0.0, 1e-4);
}

#[test]
fn monotone_holds_a_plateau() {
    let path = timed([0.0, 10.0, 10.0, 20.0].into_iter().enumerate().map(|(i, x)| (i as f64, Vec3::X * x)));
    let solved = path.with_shape(Shape::Monotone).solve().unwrap();
    (0..=20).for_each(|step| assert_eq!(position(&solved, 1.0 + f64::from(step) / 20.0).x, 10.0));
}

#[test]
fn the_classics_agree_with_bevys() {
    let path = random_path(&mut Rng::with_seed(2), 6).with_spacing(Spacing::Uniform).closed();
    let points: Vec<Vec3> = path.knots.iter().map(|knot| knot.position).collect();
    let cardinal = CubicCardinalSpline::new(0.35, points.clone()).to_curve_cyclic().unwrap();
    let b_spline = CubicBSpline::new(points).to_curve_cyclic().unwrap();
    let cases = [
        (path.clone().with_shape(Shape::Cardinal { tension: 0.3 }), &cardinal, 0.0),
        (path.with_shape(Shape::BSpline), &b_spline, 1.0),
        (MotionPath::from(&b_spline), &b_spline, 0.0),
        (MotionPath::from_curve(&b_spline, 24), &b_spline, 0.0),
    ];
    for (path, curve, shift) in cases {
        let solved = path.solve().unwrap();
        times(&solved, 100)
            .for_each(|time| near_point(position(&solved, time + shift), curve.position(time as f32), 1e-3));
    }
    assert!(MotionPath::from(&b_spline).closed);
}

#[test]
fn bezier_handles_are_used_and_follow_their_mode() {
    let knots = [
        Knot::new(Vec3::ZERO).with_handles(Vec3::X, Vec3::Y),
        Knot::new(Vec3::X * 4.0).with_handles(Vec3::Y * 3.0, Vec3::Z),
    ];
    let solved = MotionPath::through(knots.clone()).with_shape(Shape::Bezier).solve().unwrap();
    near_point(position(&solved, 1.0), vec3(2.0, 1.5, 0.0), 1e-4);
    for (mode, expected) in [
        (HandleMode::Mirrored, Vec3::X * -2.0),
        (HandleMode::Aligned, Vec3::X * -3.0),
        (HandleMode::Broken, Vec3::Y * 3.0),
    ] {
        let mut knot = knots[1].clone();
        knot.handle_mode = mode;
        knot.move_handle_out(Vec3::X * 2.0);
        assert_eq!(knot.handle_in, Some(expected));
    }
}

#[test]
fn fairest_is_fairest_without_ballooning() {
    for seed in 0..20 {
        let path = random_path(&mut Rng::with_seed(seed), 5);
        let measure = |shape| path.clone().with_shape(shape).solve().unwrap().fairness();
        let others =
            [Shape::Trigonometric, Shape::MinimumEnergy, Shape::TSpline, Shape::QuadraticTangents, Shape::CatmullRom]
                .map(measure);
        let (best, shortest) =
            (measure(Shape::Fairest), others.iter().map(|other| other.length).fold(f64::MAX, f64::min));
        assert!(best.length <= 1.2 * shortest);
        assert!(
            others
                .iter()
                .all(|other| other.length > 1.15 * shortest || best.elastic_energy <= other.elastic_energy * 1.001)
        );
    }
}
