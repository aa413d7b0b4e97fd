//! What the shared systems need to know of a physics engine.

use bevy::ecs::query::QueryFilter;
use bevy::math::{DQuat, DVec3};
use bevy::prelude::*;

use crate::geometry::ObstacleShape;
use crate::math::RigidMotion;

pub(super) trait Engine: 'static {
    type Collider: Component;
    type Layers: Component;
    type Body: Component;
    /// The colliders that things bump into, and the others.
    type Solid: QueryFilter;
    type NotSolid: QueryFilter;

    /// A bit for each layer that a collider is on.
    fn layers_of(layers: Option<&Self::Layers>) -> u32;

    /// `None` if it has no surface.
    fn unscaled_shape_of(collider: &Self::Collider) -> Option<ObstacleShape>;

    /// The shape that the engine collides with. `None` if that is the unscaled one.
    fn scaled_shape_of(collider: &Self::Collider) -> Option<ObstacleShape>;

    /// A collider's origin in its body's axes. `scales` are the body's own and then its ancestors'. `below` are the
    /// transforms from the collider's up to the body's child's.
    fn offset_in_body(scales: impl Iterator<Item = DVec3>, below: &[Transform]) -> DVec3;

    /// `None` if there are no triangles.
    #[cfg(feature = "mesh")]
    fn collider_of(vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Option<Self::Collider>;

    fn is_static(body: &Self::Body) -> bool;

    fn is_kinematic(body: &Self::Body) -> bool;

    /// Stops a kinematic body that is no longer driven.
    fn release(entity: EntityWorldMut);
}

/// A rigid body between two steps.
#[derive(Clone, Copy)]
pub(super) struct BodyState {
    pub position: Vec3,
    pub rotation: Quat,
    /// The centre of mass, in the body's own axes.
    pub center: Vec3,
    /// The velocity of that centre.
    pub linear: Vec3,
    pub angular: Vec3,
}

impl BodyState {
    pub fn is_at_rest(&self) -> bool {
        (self.linear, self.angular) == (Vec3::ZERO, Vec3::ZERO)
    }

    /// The velocity of a point of the world that moves with it.
    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        self.linear + self.angular.cross(point - self.position - self.rotation * self.center)
    }

    /// Its pose after `seconds` at its current velocity.
    pub fn pose_after(&self, seconds: f64) -> RigidMotion {
        let turn = DQuat::from_scaled_axis(self.angular.as_dvec3() * seconds);
        let arm = (self.rotation * self.center).as_dvec3();
        let translation = self.position.as_dvec3() + self.linear.as_dvec3() * seconds + arm - turn * arm;
        RigidMotion { translation, rotation: turn * self.rotation.as_dquat().normalize() }
    }
}
