//! The λ-residual and the projections.

#[path = "../../benches/speed/random_spans.rs"]
mod random_spans;

use bevy_motion_paths::elastica::{self, Grade};
use random_spans::random_spans;

use crate::common::*;

#[test]
fn residuals_match_the_reference_in_any_plane() {
    for case in reference("elastica") {
        let points = field::<[Vec2; 4]>(&case, "control_points").map(|point| point.extend(0.0));
        let moved = points.map(|point| Quat::from_scaled_axis(Vec3::ONE) * point * 7.0 + Vec3::X);
        for points in [points, moved] {
            near(elastica::residual(points), field::<f64>(&case, "lambda_residual"), 2e-4);
        }
    }
    assert_eq!(elastica::residual([0.0, 0.1, 0.7, 1.0].map(Vec3::splat)), 0.0);
    assert_eq!([0.22, 0.3, 0.5, 0.6].map(Grade::of), [Grade::Best, Grade::Good, Grade::Borderline, Grade::Poor]);
}

#[test]
fn projections_reach_their_targets_and_keep_ends_and_directions() {
    let mut residuals = Vec::new();
    for span in random_spans().take(600) {
        let (feedback, geometric) = (elastica::project(span, 0.0), elastica::project_into_zone(span, 0.0));
        assert!(geometric.residual < 0.4, "{span:?}: {}", geometric.residual);
        for [a, b, c, d] in [feedback.control_points, geometric.control_points] {
            assert_eq!([a, d], [span[0], span[3]]);
            near_point((b - a).normalize(), (span[1] - a).normalize(), 1e-5);
            near_point((c - d).normalize(), (span[2] - d).normalize(), 1e-5);
        }
        residuals.push(feedback.residual);
    }
    residuals.sort_by(f64::total_cmp);
    let mean = residuals.iter().sum::<f64>() / 600.0;
    assert!(mean <= 0.025 && residuals[593] <= 0.15, "mean {mean}, 99th percentile {}", residuals[593]);
}

#[test]
fn a_good_span_is_left_alone_and_a_hopeless_one_says_so() {
    let good = [Vec3::ZERO, vec3(0.25, -0.15, 0.0), vec3(0.86, -0.18, 0.0), Vec3::X];
    assert_eq!(elastica::project(good, 0.22).control_points, good);
    let twisted = [Vec3::ZERO, vec3(-0.3, 0.5, 0.0), vec3(1.0, 0.0, 0.5), Vec3::X];
    assert!(!elastica::project(twisted, 0.001).within_tolerance);
}

#[test]
fn the_shape_projects_each_span() {
    let knots = [
        Knot::new(Vec3::ZERO).with_handles(Vec3::NEG_X, vec3(0.41, 0.9, 0.0)),
        Knot::new(Vec3::X).with_handles(vec3(-0.68, 0.9, 0.0), Vec3::X),
    ];
    let residual = |shape| {
        MotionPath::through(knots.clone()).with_shape(shape).solve().unwrap().span_fairness(0).unwrap().lambda_residual
    };
    near(residual(Shape::Bezier), 0.70108, 1e-3);
    assert!(residual(Shape::Elastica { tolerance: 0.22 }) <= 0.22);
}
