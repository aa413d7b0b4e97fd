//! What we need of parry's axis-aligned boxes, in forms that never panic.

use bevy::math::{DAffine3, DMat3, DVec3};
use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::query::{PointQuery, Ray, RayCast};

/// The least box round some points. With no points it meets nothing, where `Aabb::from_points` would panic.
pub(crate) fn bounding_box(points: impl IntoIterator<Item = DVec3>) -> Aabb {
    let mut bounds = Aabb::new(DVec3::INFINITY, DVec3::NEG_INFINITY);
    points.into_iter().for_each(|point| bounds.take_point(point));
    bounds
}

/// Whether two boxes overlap, where `None` is all of space.
pub(crate) fn may_overlap(a: Option<Aabb>, b: Option<Aabb>) -> bool {
    a.zip(b).is_none_or(|(a, b)| a.intersects(&b))
}

/// Operations that [`Aabb`] lacks.
pub(crate) trait AabbExt {
    /// The distance between opposite corners.
    fn diagonal(&self) -> f64;

    /// The box with a border all round. A border of NaN gives a box that meets nothing, where `loosened` would panic.
    fn grown(&self, border: f64) -> Aabb;

    /// The distance to a point, which is zero inside.
    fn distance_to(&self, point: DVec3) -> f64;

    /// Whether a ray meets it within `most` times its direction.
    fn meets_ray(&self, origin: DVec3, direction: DVec3, most: f64) -> bool;

    /// A box round this one after a transform that may also scale and shear.
    fn transformed(&self, transform: DAffine3) -> Aabb;
}

impl AabbExt for Aabb {
    fn diagonal(&self) -> f64 {
        self.extents().length()
    }

    fn grown(&self, border: f64) -> Aabb {
        Aabb::new(self.mins - border, self.maxs + border)
    }

    #[inline]
    fn distance_to(&self, point: DVec3) -> f64 {
        self.distance_to_local_point(point, true)
    }

    #[inline]
    fn meets_ray(&self, origin: DVec3, direction: DVec3, most: f64) -> bool {
        self.intersects_local_ray(&Ray::new(origin, direction), most)
    }

    fn transformed(&self, transform: DAffine3) -> Aabb {
        let half_extents = DMat3::abs(&transform.matrix3) * self.half_extents();
        Aabb::from_half_extents(transform.transform_point3(self.center()), half_extents)
    }
}
