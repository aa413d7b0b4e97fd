//! Where a point is in a solid, for bounds and for zones.

use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};

use crate::camerawork::error::CinemaError;
use crate::geometry::{Collider, ObstacleShape, SignedDistance};
use crate::math::RigidMotion;
use crate::transition::Wall;

/// The most pushes that take a point to a depth. A corner between three faces takes three.
const MAX_PUSHES: usize = 8;

/// A camera eases up to the surface over twice this many units, or in a thin volume over twice this share of its thickness.
const EASING_DEPTH: f64 = 1.0;
const EASING_SHARE: f64 = 0.2;

/// A solid shape.
pub(crate) struct Volume(Wall);

impl Volume {
    /// `field` names the shape in an error.
    pub fn new(shape: &ObstacleShape, stretch: DAffine3, field: &str) -> Result<Self, CinemaError> {
        let collider = Collider::new(shape, stretch, &Default::default(), 0);
        let collider = collider.map_err(|fault| CinemaError::invalid(field, fault.to_string()))?;
        Ok(Self(Wall { collider: Arc::new(collider), pose: RigidMotion::IDENTITY }))
    }

    /// The distance to the surface, which is negative inside. A game's function that panics has no inside.
    pub fn distance(&self, point: DVec3) -> SignedDistance {
        self.0.signed_gap(point, f32::MAX.into()).unwrap_or(SignedDistance { distance: f64::MAX, normal: DVec3::ZERO })
    }

    /// The nearest point that is at least so deep inside.
    pub(super) fn at_depth(&self, mut point: DVec3, depth: f64) -> DVec3 {
        for _ in 0..MAX_PUSHES {
            let SignedDistance { distance, normal } = self.distance(point);
            if distance <= -depth || normal == DVec3::ZERO {
                break;
            }
            point -= normal * (distance + depth);
        }
        point
    }

    /// A point inside, which follows `wanted` exactly in the middle, and slows evenly to a stop at the surface.
    pub(super) fn eased(&self, wanted: DVec3) -> DVec3 {
        let thickness = self.0.collider.bounds.map_or(f64::MAX, |bounds| bounds.extents().min_element());
        let depth = EASING_DEPTH.min(EASING_SHARE * thickness);
        let deep = self.at_depth(wanted, depth);
        let (direction, beyond) = (wanted - deep).normalize_and_length();
        if beyond > 0.0 { deep + direction * braked(beyond, depth) } else { wanted }
    }
}

/// How far something gets that would have gone `distance`, if it brakes evenly to stop after `room`.
pub(super) fn braked(distance: f64, room: f64) -> f64 {
    if distance < 2.0 * room { distance - distance * distance / (4.0 * room) } else { room }
}
