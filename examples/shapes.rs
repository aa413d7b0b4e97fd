//! The curve families through the same knots, each with its elastic energy and its bending.

mod common;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use common::{Stage, hue};

const SHAPES: [Shape; 15] = [
    Shape::Trigonometric,
    Shape::MinimumEnergy,
    Shape::TSpline,
    Shape::QuadraticTangents,
    Shape::Fairest,
    Shape::CatmullRom,
    Shape::Cardinal { tension: 0.4 },
    Shape::KochanekBartels { tension: 0.0, bias: 0.5, continuity: 0.0 },
    Shape::Bezier,
    Shape::Elastica { tolerance: 0.05 },
    Shape::Monotone,
    Shape::Linear,
    Shape::BSpline,
    Shape::ApproximatingTSpline,
    Shape::Smoothing { weight: 5.0 },
];

fn main() -> AppExit {
    common::app("").add_systems(Startup, setup).run()
}

fn setup(mut stage: Stage) -> Result {
    stage.sun(0.2);
    stage.camera(Vec3::Z * 25.0, Vec3::ZERO);
    let knots = [vec2(-2.6, -1.2), vec2(-1.8, 1.4), vec2(0.0, 0.5), vec2(2.4, 1.5), vec2(1.9, -1.3), vec2(0.9, -1.4)];
    for (index, shape) in SHAPES.into_iter().enumerate() {
        let (path, place) = (
            MotionPath::through(knots).closed().with_shape(shape),
            vec3(7.2 * ((index % 5) as f32 - 2.0), 7.4 - 6.6 * (index / 5) as f32, 0.0),
        );
        let (fairness, name) = (path.solve()?.fairness(), format!("{shape:?}"));
        let name = name.split(' ').next().unwrap_or_default();
        println!(
            "| {name} | {:.2} | {:.2} | {:.2} | {:.2} |",
            fairness.length, fairness.elastic_energy, fairness.bending, fairness.greatest_curvature
        );
        stage.tag(name, place - Vec3::Y * 2.1);
        let elastic = if fairness.elastic_energy < 1e3 {
            format!("elastic {:.1}", fairness.elastic_energy)
        } else {
            "a cusp".into()
        };
        stage.tag(format!("{elastic}, bending {:.1}", fairness.bending), place - Vec3::Y * 2.8);
        for knot in knots {
            stage.prop(Sphere::new(0.09), Color::WHITE, Transform::from_translation(place + knot.extend(0.0)));
        }
        let path = stage
            .spawn((path, Transform::from_translation(place), PathGizmo::new(hue(index)).with_knot_radius(0.0)))
            .id();
        stage.prop(Sphere::new(0.16), hue(index), (FollowPath(path), Playback::default().looping()));
    }
    Ok(())
}
