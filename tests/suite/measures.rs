//! Measures of a generated mesh, which do not depend on how it was made.

use std::collections::HashMap;

pub use bevy_motion_paths::generate::*;

pub use crate::common::*;

pub fn corners(mesh: &GeneratedMesh) -> impl Iterator<Item = [Vec3; 3]> + '_ {
    mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.positions[corner as usize]))
}

/// Each triangle's normal, as long as its area.
pub fn faces(mesh: &GeneratedMesh) -> impl Iterator<Item = Vec3> + '_ {
    corners(mesh).map(|[a, b, c]| 0.5 * (b - a).cross(c - a))
}

pub fn area(mesh: &GeneratedMesh) -> f64 {
    faces(mesh).map(|face| f64::from(face.length())).sum()
}

/// By the divergence theorem. It is negative if the faces point inwards.
pub fn volume(mesh: &GeneratedMesh) -> f64 {
    corners(mesh).map(|corners| corners.map(Vec3::as_dvec3)).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

/// Whether every edge between two places is passed as often one way as the other.
pub fn is_closed(mesh: &GeneratedMesh) -> bool {
    let mut passes = HashMap::<_, i32>::new();
    for [a, b, c] in corners(mesh).map(|corners| corners.map(|corner| (corner + 0.0).to_array().map(f32::to_bits))) {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *passes.entry((from.min(to), from.max(to))).or_default() += if from < to { 1 } else { -1 };
        }
    }
    passes.values().all(|&balance| balance == 0)
}

/// The widest angle between a triangle and the normal of one of its corners, in degrees.
pub fn worst_shading(mesh: &GeneratedMesh) -> f32 {
    let angles = mesh.triangles.iter().zip(faces(mesh)).flat_map(|(triangle, face)| {
        triangle.map(|corner| mesh.normals[corner as usize].angle_between(face).to_degrees())
    });
    angles.max_by(f32::total_cmp).unwrap()
}

#[track_caller]
pub fn assert_solid(mesh: &GeneratedMesh, expected_volume: f64, share: f64) {
    assert!(is_closed(mesh));
    near(volume(mesh), expected_volume, share * expected_volume);
}

pub fn polyline(points: impl IntoIterator<Item = Vec3>) -> MotionPath {
    MotionPath::through(points).with_shape(Shape::Linear)
}

pub fn ring_road(radius: f32) -> SolvedPath {
    MotionPath::circle(Vec3::ZERO, Dir3::Y, radius).solve().unwrap()
}

pub fn straight(length: f32) -> SolvedPath {
    MotionPath::through([Vec3::ZERO, Vec3::NEG_Z * length]).solve().unwrap()
}
