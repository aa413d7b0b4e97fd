//! Where props stand.

use std::f32::consts::TAU;

use crate::measures::*;

fn transforms(scatter: &Scatter, path: &SolvedPath) -> Vec<Transform> {
    scatter.placements(path).unwrap().iter().map(|placement| placement.transform).collect()
}

#[test]
fn counts_and_distances_are_even_along_the_props_own_line() {
    for (spacing, expected) in [
        (PropSpacing::Count(3), &[0.0_f32, 5.0, 10.0][..]),
        (PropSpacing::Distance(4.0), &[0.0, 4.0, 8.0]),
        (PropSpacing::Count(0), &[]),
    ] {
        let placed = transforms(&Scatter::new(spacing).with_offset(vec2(2.0, 1.0)), &straight(10.0));
        assert_eq!(placed.len(), expected.len());
        placed.iter().zip(expected).for_each(|(prop, z)| near_point(prop.translation, vec3(2.0, 1.0, -z), 1e-4));
    }

    for side in [-5.0, 0.0, 5.0] {
        let placed =
            transforms(&Scatter::new(PropSpacing::Distance(2.0)).with_offset(Vec2::X * side), &ring_road(20.0));
        let radius = placed[0].translation.length();
        near((radius - 20.0).abs(), f32::abs(side), 1e-3);
        assert_eq!(placed.len() as f32, (TAU * radius / 2.0).round());

        let chord = 2.0 * radius * (0.5 * TAU / placed.len() as f32).sin();
        for (prop, next) in placed.iter().zip(placed.iter().cycle().skip(1)) {
            near(prop.translation.distance(next.translation), chord, 2e-3);
        }
    }
}

#[test]
fn fence_panels_meet_end_to_end_with_a_joint_at_each_corner() {
    let hilly =
        MotionPath::through([Vec3::ZERO, vec3(9.0, 2.0, 0.0), vec3(14.0, 0.0, 9.0), vec3(0.0, 3.0, 14.0)]).closed();
    let square = polyline([Vec3::ZERO, Vec3::X * 9.0, vec3(9.0, 0.0, 9.0), Vec3::Z * 9.0]).closed();

    for (path, is_square) in [(hilly, false), (square, true)] {
        let fence = Scatter::new(PropSpacing::EndToEnd(2.0)).with_offset(Vec2::X * -1.5).with_forward(Dir3::X);
        let panels = transforms(&fence, &path.solve().unwrap());
        for (panel, next) in panels.iter().zip(panels.iter().cycle().skip(1)) {
            near_point(*panel * Vec3::X, *next * Vec3::NEG_X, 2e-3);
            near_point(panel.scale, Vec3::ONE, 0.05);
        }
        if is_square {
            assert_eq!(panels.len(), 24);
            near_point(panels[0] * Vec3::NEG_X, vec3(-1.5, 0.0, -1.5), 1e-4);
        }
    }
}

#[test]
fn props_climb_with_the_path_unless_they_are_upright_or_sprites() {
    let slope = MotionPath::through([Vec3::ZERO, vec3(4.0, 3.0, 0.0)]).solve().unwrap();
    let first = |scatter: Scatter| transforms(&scatter, &slope)[0];
    let posts = Scatter::new(PropSpacing::Count(2));

    near_point(*first(posts.clone()).forward(), vec3(0.8, 0.6, 0.0), 1e-3);
    near_point(*first(posts.clone().upright()).forward(), Vec3::X, 1e-3);
    near_point(*first(posts.clone().in_2d()).right(), vec3(0.8, 0.6, 0.0), 1e-3);
    assert_eq!(first(posts.in_2d().upright()).rotation, Quat::IDENTITY);

    // Upright panels are steps, which meet as seen from above.
    let step = first(Scatter::new(PropSpacing::EndToEnd(2.5)).upright());
    near_point(step * (Vec3::NEG_Z * 1.25), vec3(2.0, 0.75, 0.0), 1e-3);
}

#[test]
fn choices_follow_their_weights_and_jitter_its_seed_and_bounds() {
    let props = [3.0, 0.0, 1.0].map(|weight| Prop::new(()).with_weight(weight));
    let scatter = props.into_iter().fold(Scatter::new(PropSpacing::Distance(1.0)), Scatter::with_prop);
    let scatter = scatter.with_jitter(vec3(0.5, 0.0, 0.0), Vec3::Y * 0.3, 0.2);
    let placed = scatter.placements(&straight(3999.0)).unwrap();

    let share_of = |prop: usize| placed.iter().filter(|placement| placement.prop == prop).count() as f64 / 4000.0;
    near(share_of(0), 0.75, 0.025);
    assert_eq!(share_of(1), 0.0);

    let most = |measure: fn(&Transform) -> f32| {
        placed.iter().map(|placement| measure(&placement.transform).abs()).fold(0.0, f32::max)
    };
    near(most(|prop| prop.translation.x), 0.499, 1e-3);
    near(most(|prop| prop.rotation.to_scaled_axis().y), 0.299, 1.1e-3);
    near(most(|prop| prop.scale.x - 1.0), 0.199, 1.1e-3);

    let shorter = scatter.placements(&straight(50.0)).unwrap();
    assert!(
        shorter
            .iter()
            .zip(&placed)
            .all(|(one, other)| (one.prop, one.transform.scale) == (other.prop, other.transform.scale))
    );
    assert_ne!(scatter.with_seed(1).placements(&straight(50.0)).unwrap(), shorter);
}

#[test]
fn absurd_counts_and_faults_are_named() {
    let error = |scatter: Scatter| scatter.placements(&straight(10.0)).unwrap_err().to_string();
    for spacing in [PropSpacing::Count(100_001), PropSpacing::Distance(1e-30), PropSpacing::EndToEnd(1e-5)] {
        assert_eq!(
            error(Scatter::new(spacing)),
            "there would be more than the limit of 100000 props; space them further apart"
        );
    }
    assert_eq!(error(Scatter::new(PropSpacing::Distance(0.0))), "`spacing` must be finite and above zero");
    assert_eq!(
        error(Scatter::new(PropSpacing::Count(1)).with_prop(Prop::new(()).with_weight(0.0))),
        "`props` has no weight above zero"
    );
}
