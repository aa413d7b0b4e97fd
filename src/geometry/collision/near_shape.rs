//! The convex pieces of obstacles that are near a body, in the body's axes.

use std::ops::Range;

use arrayvec::ArrayVec;
use bevy::math::{DAffine3, DMat3, DVec3};
use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::math::Pose;

use super::collider::Collider;
use super::placed_shape::PlacedShape;
use crate::geometry::bounds::{AabbExt, bounding_box};
use crate::geometry::convex::{Convex, Primitive, Separation};
use crate::geometry::mesh::{ConvexPart, nearest_on_triangle};
use crate::math::RigidMotion;

/// A triangle or a primitive of an obstacle.
pub(super) struct NearShape {
    form: NearForm,
    bounds: Aabb,
    /// The index of its collider.
    pub collider: usize,
}

enum NearForm {
    /// With its normal, and the normal in its plane of the edge after each corner.
    Triangle([DVec3; 3], DVec3, [DVec3; 3]),
    Primitive(Primitive),
}

/// From the vertices of a placed mesh to the axes of a body, which `to_body` leads to from the scene's.
pub(super) fn mesh_to_body(pose: &Pose, scale: f64, to_body: &RigidMotion) -> DAffine3 {
    let placed = *to_body * RigidMotion { translation: pose.translation, rotation: pose.rotation };
    DAffine3::from_mat3_translation(DMat3::from_quat(placed.rotation) * scale, placed.translation)
}

impl NearShape {
    /// Adds the pieces of a collider that may be within `reach` of a box in the body's axes.
    pub fn gather(collider: &Collider, to_body: &RigidMotion, (within, reach): (&Aabb, f64), list: &mut Vec<Self>) {
        let mut add = |shape: Self| list.extend((shape.least_gap_to(within) < reach).then_some(shape));
        let region = within.grown(reach);
        if let PlacedShape::Mesh { mesh, pose, scale, .. } = &collider.shape {
            let placement = mesh_to_body(pose, *scale, to_body);
            let in_mesh = within.transformed(placement.inverse()).grown(reach / scale);
            for triangle in mesh.triangles.bvh().intersect_aabb(&in_mesh) {
                let corners = mesh.corners(triangle).map(|corner| placement.transform_point3(corner));
                if bounding_box(corners).intersects(&region) {
                    add(Self::triangle(corners, collider.index));
                }
            }
        } else if let Some(shape) = Self::whole(collider, to_body, &region) {
            add(shape);
        }
    }

    /// A collider that is one convex piece. A half-space becomes a box that is as good as one within a region.
    pub fn whole(collider: &Collider, to_body: &RigidMotion, region: &Aabb) -> Option<Self> {
        let primitive = if let PlacedShape::HalfSpace { point, normal } = collider.shape {
            let (normal, (along, across)) =
                (to_body.rotation * normal, (to_body.rotation * normal).any_orthonormal_pair());
            let height = normal.dot(region.center() - to_body.apply(point));
            let half_side = 2.0 * (region.diagonal() + height.abs());
            let (center, axes) =
                (region.center() - normal * (height + half_side), DMat3::from_cols(along, across, normal));
            Primitive { center, axes, half_size: DVec3::splat(half_side), ..Primitive::POINT }
        } else {
            collider.shape.primitive()?.moved(to_body)
        };
        Some(Self::primitive(primitive, collider.index))
    }

    fn primitive(primitive: Primitive, collider: usize) -> Self {
        Self { form: NearForm::Primitive(primitive), bounds: primitive.bounds(), collider }
    }

    pub fn triangle(corners @ [a, b, c]: [DVec3; 3], collider: usize) -> Self {
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let outwards = [b - a, c - b, a - c].map(|edge| edge.cross(normal).normalize_or_zero());
        Self { form: NearForm::Triangle(corners, normal, outwards), bounds: bounding_box(corners), collider }
    }

    pub fn moved(&self, motion: &RigidMotion) -> Self {
        match &self.form {
            NearForm::Triangle(corners, ..) => {
                Self::triangle(corners.map(|corner| motion.apply(corner)), self.collider)
            }
            NearForm::Primitive(primitive) => Self::primitive(primitive.moved(motion), self.collider),
        }
    }

    #[inline]
    pub fn solid(&self) -> Convex<'_> {
        match &self.form {
            NearForm::Triangle(corners, ..) => Convex::Points(corners, 0.0),
            NearForm::Primitive(primitive) => Convex::Primitive(primitive),
        }
    }

    /// A cheap lower bound on its distance from a box, which is zero where they may overlap.
    #[inline]
    pub fn least_gap_to(&self, other: &Aabb) -> f64 {
        let apart = (self.bounds.mins - other.maxs).max(other.mins - self.bounds.maxs).max(DVec3::ZERO);
        let (center, half_size) = (other.center(), other.half_extents());
        let shadow = |axis: DVec3| axis.abs().dot(half_size);

        let along_own_axes = match &self.form {
            NearForm::Triangle(corners, normal, outwards) => {
                let beside = |edge: usize| outwards[edge].dot(center - corners[edge]) - shadow(outwards[edge]);
                let above = normal.dot(center - corners[0]).abs() - shadow(*normal);
                DVec3::new(above, beside(0).max(beside(1)).max(beside(2)), 0.0)
            }
            NearForm::Primitive(Primitive { center: own, axes, half_size: own_size, disc, rounding }) => {
                let to_own = axes.transpose();
                (to_own * (center - *own)).abs() - to_own.abs() * half_size - *own_size - (disc + rounding)
            }
        };
        apart.length_squared().max(along_own_axes.max(DVec3::ZERO).length_squared()).sqrt()
    }

    /// How a part of the body stands to it, as in [`Convex::separation`].
    pub fn separation(&self, part: &ConvexPart, range: Range<f64>) -> Separation {
        let center = part.bounds.center();
        part.solid().separation(self.solid(), center - self.nearest_on_core(center), range)
    }

    pub fn nearest_on_core(&self, point: DVec3) -> DVec3 {
        match &self.form {
            NearForm::Triangle(corners, ..) => nearest_on_triangle(*corners, point),
            NearForm::Primitive(primitive) => primitive.nearest_on_core(point),
        }
    }

    /// As [`Convex::side`].
    pub fn side(&self, direction: DVec3) -> ArrayVec<DVec3, 4> {
        match &self.form {
            NearForm::Triangle(corners, ..) => corners.iter().copied().collect(),
            NearForm::Primitive(_) => self.solid().side(direction),
        }
    }
}
