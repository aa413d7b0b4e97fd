//! A rotation and a translation in `f64`, which glam lacks.

use std::ops::Mul;

use bevy::math::{DAffine3, DMat3, DQuat, DVec3, Isometry3d};

use super::rotation::shortest_turn;

/// A pose, or the move from one pose to another. It turns first, and then shifts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RigidMotion {
    pub translation: DVec3,
    pub rotation: DQuat,
}

impl RigidMotion {
    pub const IDENTITY: Self = Self { translation: DVec3::ZERO, rotation: DQuat::IDENTITY };

    /// A transform without its scale and shear, by Gram–Schmidt orthogonalisation from Y and then Z.
    pub fn within(transform: DAffine3) -> Self {
        let y = transform.matrix3.y_axis.normalize_or(DVec3::Y);
        let z = transform.matrix3.z_axis.reject_from_normalized(y).normalize_or(y.any_orthonormal_vector());
        let rotation = DQuat::from_mat3(&DMat3::from_cols(y.cross(z), y, z)).normalize();
        Self { translation: transform.translation, rotation }
    }

    pub fn inverse(self) -> Self {
        let rotation = self.rotation.conjugate();
        Self { translation: -(rotation * self.translation), rotation }
    }

    #[inline]
    pub fn apply(&self, point: DVec3) -> DVec3 {
        self.rotation * point + self.translation
    }

    #[inline]
    pub fn undo(&self, point: DVec3) -> DVec3 {
        self.rotation.conjugate() * (point - self.translation)
    }

    /// The pose a `share` of the way to another that is near, on which the point `center` moves straight.
    pub fn towards(&self, other: &Self, share: f64, center: DVec3) -> Self {
        let rotation = self.rotation.lerp(other.rotation, share);
        Self { translation: self.apply(center).lerp(other.apply(center), share) - rotation * center, rotation }
    }

    /// How far a point within `radius` of the origin moves on the direct way to another pose, at most.
    pub fn travel_to(&self, other: &Self, radius: f64) -> f64 {
        self.translation.distance(other.translation) + radius * shortest_turn(self.rotation, other.rotation).length()
    }

    pub fn to_affine(self) -> DAffine3 {
        DAffine3::from_rotation_translation(self.rotation, self.translation)
    }

    pub fn to_isometry(self) -> Isometry3d {
        Isometry3d::new(self.translation.as_vec3(), self.rotation.as_quat())
    }

    pub fn is_finite(&self) -> bool {
        self.translation.is_finite() && self.rotation.is_finite()
    }
}

impl From<Isometry3d> for RigidMotion {
    fn from(pose: Isometry3d) -> Self {
        Self { translation: pose.translation.as_dvec3(), rotation: pose.rotation.as_dquat().normalize() }
    }
}

impl Mul for RigidMotion {
    type Output = Self;

    fn mul(self, first: Self) -> Self {
        Self { translation: self.apply(first.translation), rotation: self.rotation * first.rotation }
    }
}
