//! A rig's place in the crowd, and the outline that it has there.

use bevy::math::{DVec3, Vec3A};
use bevy::prelude::*;

use crate::crowd::CrowdBody;
use crate::geometry::{Aabb, AabbExt, BoundingVolume, ObstacleShape};
use crate::math::RigidMotion;
use crate::runtime::solve::ObstaclePiece;

/// A body is a capsule if it is more than this many times as long as it is wide. Otherwise a ball fits it as well.
const ELONGATED: f64 = 1.5;

/// A body that is this many times as long as it is wide is the prism of a 2D shape.
const PRISM: f64 = 20.0;

pub(super) struct CrowdSeat {
    pub slot: usize,
    pub body: CrowdBody,
    pub outline: BodyOutline,
    /// The velocity of its reference at full tempo, in the reference frame.
    pub velocity: Vec3A,
    /// Where its reference was before the last frame, the seconds that it played since, and `Departure::restarts`.
    pub last: Option<(DVec3, f64, u8)>,
    /// Whether `FollowerBlocked` has been triggered for the present hold-up.
    pub is_blocked: bool,
    /// Whether another member is nearer to the place that this one is heading for.
    pub has_rival: bool,
}

/// The capsule round a mover's obstacles, in the mover's own axes.
#[derive(Clone, Copy, Default)]
pub(super) struct BodyOutline {
    pub center: Vec3A,
    pub half_axis: Vec3A,
    pub radius: f32,
    /// The radius of the largest ball about the mover's origin that fits in the obstacles' bounds.
    pub inner_radius: f32,
    pub layers: u32,
}

impl BodyOutline {
    /// For a mover with this world pose. `None` if none of its pieces has a size.
    pub fn round<'a>(pieces: impl Iterator<Item = &'a ObstaclePiece>, pose: RigidMotion) -> Option<Self> {
        let (mut bounds, mut layers, mut shapes) = (None::<Aabb>, 0, (0, None));
        for piece in pieces {
            let Ok(Some(own)) = piece.shape.bounds(&default()) else { continue };
            let own = own.transformed(pose.inverse().to_affine() * piece.transform);
            bounds = Some(bounds.map_or(own, |all| all.merged(&own)));
            (layers, shapes) = (layers | piece.layers, (shapes.0 + 1, Some(&*piece.shape)));
        }

        let (half, center) = (bounds?.half_extents(), bounds?.center().as_vec3a());
        let (longest, long_axis) = (half.max_element(), DVec3::AXES[half.max_position()]);
        let across = half - long_axis * longest;
        let width = across.max_element();
        let (radius, half_length) = match shapes {
            (1, Some(ObstacleShape::Sphere { .. } | ObstacleShape::Capsule { .. })) => (width, longest - width),
            (1, Some(ObstacleShape::Cylinder { .. })) if longest > ELONGATED * width => (width, longest),
            _ if longest > ELONGATED * width => (across.length(), longest),
            (1, Some(ObstacleShape::Cylinder { .. })) => (longest.hypot(half.min_element()), 0.0),
            _ => (half.length(), 0.0),
        };
        // A ball's box differs from a cube by rounding.
        let is_ball = half_length < f64::from(f32::EPSILON.sqrt()) * radius;
        let half_axis = if is_ball { Vec3A::ZERO } else { (long_axis * half_length).as_vec3a() };
        let inner_radius = (half.as_vec3a() - center.abs()).min_element().max(0.0);
        (radius > 0.0).then_some(Self { center, half_axis, radius: radius as f32, inner_radius, layers })
    }

    /// The world position of its middle and its half axis, for a mover with this pose and plane.
    ///
    /// The prism of a 2D shape meets the others whatever its depth, so it counts as a disc in one plane for all.
    pub fn placed(&self, pose: Isometry3d, plane_normal: Vec3A) -> [Vec3A; 2] {
        let [center, half_axis] = [pose.transform_point(self.center), pose.rotation * self.half_axis];
        let is_prism = self.is_prism(pose.rotation, plane_normal);
        if is_prism { [center.reject_from_normalized(plane_normal), Vec3A::ZERO] } else { [center, half_axis] }
    }

    pub fn is_prism(&self, rotation: Quat, plane_normal: Vec3A) -> bool {
        f64::from((rotation * self.half_axis).dot(plane_normal).abs()) > PRISM * f64::from(self.radius)
    }
}
