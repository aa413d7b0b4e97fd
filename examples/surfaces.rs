//! Loops on the four kinds of surface. Each follower takes the normal as up.

mod common;

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_motion_paths::prelude::*;
use bevy_motion_paths::{ParametricSurface, ScalarField, TriangleMesh};
use common::{STONE, Stage, hue};

fn main() -> AppExit {
    common::app("").add_systems(Startup, setup).run()
}

fn torus(at: Vec2) -> Vec3 {
    let (around, tube) = (Vec2::from_angle(at.x * TAU), Vec2::from_angle(at.y * TAU));
    (around * (2.0 + 0.8 * tube.x)).extend(0.8 * tube.y)
}

/// A cube with round edges.
fn rounded(point: Vec3) -> f32 {
    point.powf(4.0).element_sum().powf(0.25) - 1.9
}

fn hills(x: f32, z: f32) -> Vec3 {
    vec3(x, 0.5 * (1.4 * x).sin() * (1.2 * z).cos(), z)
}

fn moved(mut mesh: Mesh, to: impl Fn(Vec3) -> Vec3) -> Mesh {
    if let Some(bevy::mesh::VertexAttributeValues::Float32x3(points)) = mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        points.iter_mut().for_each(|point| *point = to(Vec3::from(*point)).into());
    }
    mesh.with_computed_normals()
}

fn setup(mut stage: Stage) {
    stage.sun(0.2);
    stage.camera(vec3(0.0, 0.0, 19.0), Vec3::ZERO);
    let ring = |radius: f32, lift: f32| {
        (0..5)
            .map(move |i| Quat::from_rotation_y(i as f32 / 5.0 * TAU) * vec3(radius, lift + 0.8 * (i % 2) as f32, 0.0))
            .collect::<Vec<_>>()
    };

    let donut = Mesh::from(Torus::new(1.2, 2.8)).rotated_by(Quat::from_rotation_x(TAU / 4.0));
    let cube = moved(Sphere::new(1.0).mesh().ico(12).expect("few enough vertices"), |point| {
        point * 1.9 / (rounded(point) + 1.9)
    });
    let terrain =
        moved(Plane3d::new(Vec3::Y, Vec2::splat(3.0)).mesh().subdivisions(23).build(), |point| hills(point.x, point.z));
    let spiral = |i: u16| {
        Quat::from_rotation_y(f32::from(i) * 2.399_963)
            * Vec2::from_angle((f32::from(i) / 350.5 - 0.999).asin()).extend(0.0)
    };
    let points: Vec<Vec3> = (0..700).map(|i| spiral(i) * vec3(2.8, 1.8, 2.0)).collect();
    let dot = Mesh::from(Cuboid::from_length(0.05));
    let cloud = points.iter().fold(dot.clone().translated_by(points[0]), |mut cloud, &point| {
        cloud.merge(&dot.clone().translated_by(point)).expect("the same attributes");
        cloud
    });
    let kinds = [
        (
            "Parametric",
            Surface::Parametric(ParametricSurface::new(torus).periodic(true, true)),
            donut,
            (0..12).map(|i| torus(vec2(i as f32 / 12.0, i as f32 / 4.0))).collect(),
        ),
        ("Implicit", Surface::Implicit(ScalarField::new(rounded)), cube, ring(2.0, 0.6)),
        (
            "Triangle mesh",
            Surface::Triangles(TriangleMesh::from_mesh(&terrain).expect("it has triangles")),
            terrain,
            ring(2.1, 0.0),
        ),
        ("Point cloud", Surface::PointCloud { points }, cloud, ring(2.0, 0.3)),
    ];
    for (index, (name, surface, mesh, knots)) in kinds.into_iter().enumerate() {
        let place = vec3(if index % 2 == 0 { -5.5 } else { 5.5 }, if index < 2 { 4.0 } else { -3.4 }, 0.0);
        let path =
            MotionPath::through(knots).closed().with_shape(Shape::MinimumEnergy).with_surface(surface).with_hover(0.07);
        let tilt =
            Transform::from_translation(place).with_rotation(Quat::from_rotation_x([-0.5, 0.8, 0.6, 0.6][index]));
        let path = stage.prop(mesh, STONE, (path, PathGizmo::new(hue(index)).with_knot_radius(0.07), tilt));
        stage.prop(
            Cone::new(0.2, 0.6),
            hue(index),
            (FollowPath(path), Playback::at_speed(2.0).looping(), PathOffset::from_translation(Vec3::Y * 0.25)),
        );
        stage.tag(name, place - Vec3::Y * 3.0);
    }
}
