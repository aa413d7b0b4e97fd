//! A collider's shape as an obstacle's. It is never smaller than the collider.
//!
//! The engines have different versions of parry, so each makes this file a module of its own.

use bevy::prelude::*;

use super::parry::shape::{Capsule, Shape, TypedShape};
use crate::geometry::{ObstacleShape, TriangleMesh};

/// The facets round a curved shape, and the factor by which it is grown so that they enclose it: 1/cos² 7.5°.
const SEGMENTS: u32 = 24;
const ENCLOSING_SCALE: f32 = 1.018;

type Triangles = (Vec<Vec3>, Vec<[u32; 3]>);

/// `None` for a polyline, which has no surface.
pub(super) fn obstacle_shape(shape: &dyn Shape) -> Option<ObstacleShape> {
    let mesh = || triangles_of(shape).map(|(vertices, triangles)| TriangleMesh::new(vertices, triangles));
    let capsule = |from: Vec3, to: Vec3, radius: f32| {
        let rotation = Quat::from_rotation_arc(Vec3::Y, (to - from).normalize_or(Vec3::Y));
        ObstacleShape::Capsule { center: from.midpoint(to), radius, length: from.distance(to), rotation }
    };

    Some(match shape.as_typed_shape() {
        TypedShape::Ball(ball) => Sphere::new(ball.radius).into(),
        TypedShape::Cuboid(cuboid) => Cuboid::from_size(2.0 * cuboid.half_extents.abs()).into(),
        TypedShape::Cylinder(cylinder) => Cylinder::new(cylinder.radius, 2.0 * cylinder.half_height).into(),
        TypedShape::Capsule(own) => capsule(own.segment.a, own.segment.b, own.radius),
        TypedShape::Segment(segment) => capsule(segment.a, segment.b, 0.0),
        TypedShape::HalfSpace(half_space) => ObstacleShape::HalfSpace { point: Vec3::ZERO, normal: half_space.normal },
        // The engines treat these shapes as hollow too, so a closed one can be a room.
        TypedShape::TriMesh(_) | TypedShape::HeightField(_) => mesh()?.into_shell().into(),
        _ => mesh()?.into(),
    })
}

fn triangles_of(shape: &dyn Shape) -> Option<Triangles> {
    let grown =
        |(vertices, triangles): Triangles| (vertices.into_iter().map(|at| at * ENCLOSING_SCALE).collect(), triangles);

    Some(match shape.as_typed_shape() {
        TypedShape::Ball(ball) => grown(ball.to_trimesh(SEGMENTS, SEGMENTS / 2)),
        TypedShape::Cylinder(cylinder) => grown(cylinder.to_trimesh(SEGMENTS)),
        TypedShape::Cone(cone) => grown(cone.to_trimesh(SEGMENTS)),
        TypedShape::Capsule(capsule) => {
            Capsule { radius: capsule.radius * ENCLOSING_SCALE, ..*capsule }.to_trimesh(SEGMENTS, SEGMENTS / 2)
        }
        TypedShape::ConvexPolyhedron(hull) => hull.to_trimesh(),
        TypedShape::Triangle(triangle) => (triangle.vertices().to_vec(), vec![[0, 1, 2]]),
        TypedShape::TriMesh(mesh) => (mesh.vertices().to_vec(), mesh.indices().to_vec()),
        TypedShape::HeightField(field) => field.to_trimesh(),
        TypedShape::Voxels(voxels) => voxels.to_trimesh(),
        TypedShape::Compound(compound) => {
            let (mut vertices, mut triangles) = Triangles::default();
            for (pose, part) in compound.shapes() {
                let Some((own_vertices, own_triangles)) = triangles_of(&**part) else { continue };
                triangles
                    .extend(own_triangles.iter().map(|corners| corners.map(|corner| corner + vertices.len() as u32)));
                vertices.extend(own_vertices.iter().map(|&vertex| pose.transform_point(vertex)));
            }
            (vertices, triangles)
        }
        // rapier mirrors a box by a negative size, which its own bounds get wrong.
        TypedShape::RoundCuboid(own) => {
            super::parry::shape::Cuboid::new(own.inner_shape.half_extents.abs() + own.border_radius).to_trimesh()
        }
        TypedShape::Polyline(_) | TypedShape::HalfSpace(_) => return None,
        // A box, or the box round a shape with rounded edges or one of the game's own.
        _ => shape.compute_local_aabb().to_trimesh(),
    })
}
