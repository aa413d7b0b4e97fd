//! Paths on surfaces.

use std::f32::consts::{PI, TAU};

use crate::common::*;

fn geodesic(surface: Surface, from: Vec3, to: Vec3) -> MotionPath {
    MotionPath::through([from, to]).with_shape(Shape::MinimumEnergy).with_energy(Energy::Length).with_surface(surface)
}

fn globe(at: Vec2) -> Vec3 {
    let ((sin, cos), (ring, height)) = ((at.x * TAU).sin_cos(), (at.y * PI).sin_cos());
    vec3(ring * cos, height, ring * sin)
}

/// The unit sphere in every form, with how far from it each may be.
fn spheres() -> [(Surface, f32); 5] {
    let spiral = |i: u16| globe(vec2(f32::from(i) * 0.618_034, (1.0 - (f32::from(i) + 0.5) / 1000.0).acos() / PI));
    [
        (Surface::Sphere { center: Vec3::ZERO, radius: 1.0 }, 1e-4),
        (Surface::Implicit(ScalarField::new(|point| point.length_squared() - 1.0)), 1e-4),
        (Surface::Parametric(ParametricSurface::new(globe).periodic(true, false)), 1e-4),
        (Surface::Triangles(sheet(64, |at| globe(at.yx()), |_| true)), 4e-3),
        (Surface::PointCloud { points: (0..2000).map(spiral).collect() }, 2e-3),
    ]
}

#[test]
fn splines_on_a_sphere_match_the_reference() {
    for case in reference("sphere") {
        for (surface, _) in &spheres()[..3] {
            let solved = field::<MotionPath>(&case, "path").with_surface(surface.clone()).solve().unwrap();

            near(solved.energies().position / field::<f64>(&case, "energy"), 1.0, 0.01);
            for (time, expected) in
                field::<Vec<f64>>(&case, "times").into_iter().zip(field::<Vec<Vec3>>(&case, "positions"))
            {
                near_point(position(&solved, time), expected, 5e-3);
            }
        }
    }
}

#[test]
fn geodesics_on_every_kind_of_sphere_are_great_circles() {
    for (surface, tolerance) in spheres() {
        // Across the seam, over a pole, and to the antipode.
        for (from, to) in [
            (vec3(1.0, 0.3, 0.5), vec3(0.6, -0.4, -1.0)),
            (vec3(0.6, 1.0, 0.1), vec3(-0.7, 0.8, 0.0)),
            (Vec3::Z, Vec3::NEG_Z),
        ] {
            println!("{from} to {to}, within {tolerance}");
            let solved = geodesic(surface.clone(), from.normalize() * 1.02, to.normalize()).solve().unwrap();
            near(solved.length() / f64::from(from.angle_between(to)), 1.0, 0.01);
            trace(&solved).into_iter().for_each(|point| near(point.length(), 1.0, tolerance.into()));
        }
    }
}

#[test]
fn a_loop_hovers_with_the_normal_as_up() {
    for (surface, tolerance) in spheres() {
        let knots = [vec3(1.0, 0.2, 0.0), vec3(0.0, 0.7, 1.0), vec3(-1.0, -0.3, 0.1), vec3(0.1, 0.4, -1.0)]
            .map(Vec3::normalize);
        let solved = MotionPath::through(knots).closed().with_surface(surface).with_hover(0.25).solve().unwrap();
        let poses: Vec<Isometry3d> = solved.evenly_spaced(1000).collect();
        for (pose, next) in poses.iter().zip(poses.iter().cycle().skip(1)) {
            near(pose.translation.length(), 1.25, tolerance.into());
            near_point(pose.rotation * Vec3::Y, pose.translation.normalize(), 0.02);
            assert!(angle(pose.rotation, next.rotation) < 0.05);
        }
    }
}

#[test]
fn a_geodesic_on_a_tube_crosses_its_seam_as_a_helix() {
    let tube = |at: Vec2| vec3((at.x * TAU).cos(), 4.0 * at.y, -(at.x * TAU).sin());
    let surface = Surface::Parametric(ParametricSurface::new(tube).periodic(true, false));
    let solved = geodesic(surface, tube(vec2(0.85, 0.1)), tube(vec2(0.25, 0.9))).solve().unwrap();
    near(solved.length(), (0.4 * TAU).hypot(3.2), 2e-3);
}

#[test]
fn a_geodesic_crosses_the_edge_of_a_cube_unfolded() {
    let solved = geodesic(slab(Vec3::splat(0.5)), vec3(-0.2, 0.5, -0.3), vec3(0.5, -0.1, 0.2)).solve().unwrap();
    near(solved.length() / 1.3_f64.hypot(0.5), 1.0, 0.01);
}

#[test]
fn it_goes_round_a_hole_and_cannot_cross_to_an_island() {
    let floor = |keep: fn(Vec2) -> bool| Surface::Triangles(sheet(10, |at| vec3(at.x, 0.0, at.y) * 10.0, keep));
    let (from, to) = (vec3(1.0, 0.0, 4.5), vec3(9.0, 0.0, 4.5));
    let solved = geodesic(floor(|at| (at - 0.5).abs().max_element() > 0.2), from, to).solve().unwrap();
    near(solved.length() / 9.0, 1.0, 0.01);
    assert!(trace(&solved).iter().all(|point| (point.xz() - 5.0).abs().max_element() > 1.98));
    let error = geodesic(floor(|at| (at.x - 0.5).abs() > 0.1), from, to).solve().unwrap_err();
    assert_eq!(error, PathError::NoWayOverSurface { from: 0, to: 1 });
}

#[test]
fn obstacles_and_a_surface_work_together() {
    for (surface, tolerance) in spheres() {
        let center = vec3(1.0, 0.02, 1.0).normalize();
        let path = MotionPath::through([Vec3::X, Vec3::Z, Vec3::NEG_X]).with_surface(surface).with_clearance(0.05);
        for point in trace(&path.with_obstacle(ObstacleShape::Sphere { center, radius: 0.25 }).solve().unwrap()) {
            near(point.length(), 1.0, tolerance.into());
            assert!(point.distance(center) >= 0.3);
        }
    }
}

fn slab(half: Vec3) -> Surface {
    let corners = (0..8).map(|i| (ivec3(i & 1, i >> 1 & 1, i >> 2).as_vec3() * 2.0 - 1.0) * half).collect();
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    Surface::Triangles(TriangleMesh::new(
        corners,
        faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
    ))
}

#[test]
fn it_goes_round_a_thin_slab_and_not_through_it() {
    for (half, energy) in [0.02, 0.01, 1e-3].into_iter().flat_map(|half| ENERGIES.map(|energy| (half, energy))) {
        let path = geodesic(slab(vec3(1.0, half, 1.0)), vec3(0.1, half, 0.1), vec3(0.8, -half, 0.0));
        let solved = path.with_energy(energy).solve().unwrap();
        let inside = trace(&solved).into_iter().filter(|point| point.y.abs() < 0.5 * half);
        near(inside.map(|point| point.xz().abs().max_element()).fold(2.0, f32::min), 1.0, 0.005);
        if energy == Energy::Length {
            near(solved.length() / f64::from((1.1 + 2.0 * half).hypot(0.1)), 1.0, 0.02);
        }
    }
}

#[test]
fn it_climbs_a_spiral_ramp_and_cannot_leap_between_floors() {
    let ramp = |at: Vec2| Quat::from_rotation_y(2.0 * TAU * at.x) * vec3(2.0 + 3.0 * at.y, 0.4 * at.x, 0.0);
    let (from, to) = (ramp(vec2(0.1, 0.5)), ramp(vec2(0.7, 0.5)));
    let climb = |keep: fn(Vec2) -> bool| {
        MotionPath::through([from, to]).with_surface(Surface::Triangles(sheet(40, ramp, keep))).solve()
    };
    assert!(climb(|_| true).unwrap().length() > f64::from(1.2 * TAU * 2.0));
    assert_eq!(climb(|at| (at.x - 0.4).abs() > 0.05).unwrap_err(), PathError::NoWayOverSurface { from: 0, to: 1 });
}

#[test]
fn a_large_face_keeps_its_own_normal_away_from_its_edges() {
    let on_cube = |to: Vec3| {
        MotionPath::through([vec3(-0.8, 1.0, 0.5), to]).with_surface(slab(Vec3::ONE)).with_hover(0.3).solve().unwrap()
    };
    for pose in on_cube(vec3(0.8, 1.0, 0.5)).evenly_spaced(50) {
        near_point(pose.rotation * Vec3::Y, Vec3::Y, 1e-3);
        near(pose.translation.y, 1.3, 1e-4);
    }
    let over_the_edge: Vec<Isometry3d> = on_cube(vec3(1.0, 0.0, 0.5)).evenly_spaced(400).collect();
    near_point(over_the_edge[399].rotation * Vec3::Y, Vec3::X, 1e-3);
    over_the_edge.windows(2).for_each(|pair| near(angle(pair[0].rotation, pair[1].rotation), 0.0, 0.05));
}

#[test]
fn it_climbs_a_ramp_that_is_only_set_into_the_floor() {
    let floor = [vec3(0.0, 0.0, 0.0), vec3(0.0, 0.0, 10.0), vec3(10.0, 0.0, 10.0), vec3(10.0, 0.0, 0.0)];
    let ramp = floor.map(|corner| vec3(4.2 + 0.48 * corner.x, -0.6 + 0.36 * corner.x, corner.z));
    let level = TriangleMesh::new([floor, ramp].concat(), vec![[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]);
    let solved = geodesic(Surface::Triangles(level), vec3(1.0, 0.0, 3.0), vec3(8.2, 2.4, 7.0)).solve().unwrap();
    near(solved.length() / 8.0_f64.hypot(4.0), 1.0, 0.01);
    trace(&solved).into_iter().for_each(|point| near(point.y, 0.75 * (point.x - 5.0).max(0.0), 0.02));
}
