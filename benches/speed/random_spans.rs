//! Seeded Bézier spans for the elastica projections.

use bevy::prelude::*;
use bevy_motion_paths::elastica::meets_angle_constraints;

/// Planar spans on a unit chord, with handles in any direction and up to 2 long, that meet the angle constraints.
pub fn random_spans() -> impl Iterator<Item = [Vec3; 4]> {
    let mut random = fastrand::Rng::with_seed(2018);
    let mut handle =
        move || (Vec2::from_angle(random.f32() * std::f32::consts::TAU) * (0.02 + 1.98 * random.f32())).extend(0.0);
    std::iter::repeat_with(move || [Vec3::ZERO, handle(), Vec3::X + handle(), Vec3::X])
        .filter(|&span| meets_angle_constraints(span))
}
