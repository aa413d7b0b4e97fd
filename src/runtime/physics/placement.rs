//! Where an engine puts a collider.
//!
//! This applies the engine's own rule to the current transforms. The engine's poses would lag behind those by up to a
//! physics step, and behind a parent that carries a whole level. A sheared or mirrored body has no such rule, since the
//! engine may rewrite its rotation in every step, so its last pose in the engine is used.

use bevy::math::{DAffine3, DMat3, DQuat, DVec3};
use bevy::prelude::*;

use super::engine::Engine;
use crate::runtime::shared::Hierarchy;

/// Two axes are sheared if the cosine between them exceeds this. Less is the rounding of `f32` rotations.
const LEAST_SHEAR: f64 = 1e-4;

/// A collider, and the rigid body that it belongs to or else its own entity.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ColliderPlace {
    pub collider: Entity,
    pub body: Entity,
    /// The position and rotation of that body after the last step.
    pub body_pose: Option<(Vec3, Quat)>,
}

impl ColliderPlace {
    pub fn into_pose<E: Engine>(self) -> Box<dyn Fn(&Hierarchy) -> Option<DAffine3> + Send + Sync> {
        Box::new(move |hierarchy| collider_pose::<E>(hierarchy, self))
    }
}

/// The pose in the world, with no scale. `None` if the collider is scaled to nothing.
fn collider_pose<E: Engine>(
    hierarchy: &Hierarchy,
    ColliderPlace { collider, body, body_pose }: ColliderPlace,
) -> Option<DAffine3> {
    let body = if hierarchy.is_within(collider, body) { body } else { collider };
    let world = hierarchy.precise_world(body)?;
    let below: Vec<Transform> =
        hierarchy.self_and_ancestors(collider).take_while(|&(above, _)| above != body).map(|(_, own)| own).collect();
    if world.matrix3.determinant() == 0.0 || below.iter().any(|own| own.scale.cmpeq(Vec3::ZERO).any()) {
        return None;
    }

    let offset = E::offset_in_body(hierarchy.self_and_ancestors(body).map(|(_, own)| own.scale.as_dvec3()), &below);
    let turn: DQuat = below.iter().rev().map(|own| own.rotation.as_dquat().normalize()).product();

    let is_mirrored = hierarchy.self_and_ancestors(body).any(|(_, own)| own.scale.min_element() < 0.0);
    let (_, rotation, origin) = world.to_scale_rotation_translation();
    let (origin, rotation) = match body_pose.filter(|_| is_mirrored || is_sheared(world.matrix3)) {
        Some((origin, rotation)) => (origin.as_dvec3(), rotation.as_dquat()),
        None => (origin, rotation),
    };
    // A quaternion that comes from shear is not of unit length, and so it scales the offset.
    let translation = origin + rotation.normalize() * offset * rotation.length_squared();
    Some(DAffine3::from_rotation_translation(rotation.normalize() * turn, translation))
}

fn is_sheared(matrix: DMat3) -> bool {
    let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(DVec3::normalize);
    [x.dot(y), y.dot(z), z.dot(x)].into_iter().any(|cosine| cosine.abs() > LEAST_SHEAR)
}
