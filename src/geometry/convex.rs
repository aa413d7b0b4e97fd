//! Convex solids, and how two of them face each other.
//!
//! Each solid is a *core* with a rounding, so that a ball is a point and a capsule is a segment. The distance between
//! cores is parry's GJK, of Gilbert, Johnson and Keerthi (1988), which is exact for cores with flat faces. The depth of an
//! overlap is its expanding polytope algorithm.

use std::ops::Range;

use arrayvec::ArrayVec;
use bevy::math::{DMat3, DVec3};
use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Pose;
use parry3d_f64::query::epa::EPA;
use parry3d_f64::query::gjk::{ConstantPoint, CsoPoint, GJKResult, VoronoiSimplex, closest_points};
use parry3d_f64::shape::SupportMap;

use crate::math::RigidMotion;

/// Its cross product with any axis of a box is diagonal to that box's face, so no two corners of the face tie.
const SKEW: DVec3 = DVec3::new(0.53, 0.61, 0.59);

/// A box, a cylinder, a capsule or a ball: a box that is swept by a disc across its Y axis, and then rounded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Primitive {
    pub center: DVec3,
    pub axes: DMat3,
    pub half_size: DVec3,
    pub disc: f64,
    pub rounding: f64,
}

impl Primitive {
    pub const POINT: Self =
        Self { center: DVec3::ZERO, axes: DMat3::IDENTITY, half_size: DVec3::ZERO, disc: 0.0, rounding: 0.0 };

    pub fn moved(&self, motion: &RigidMotion) -> Self {
        Self { center: motion.apply(self.center), axes: DMat3::from_quat(motion.rotation) * self.axes, ..*self }
    }

    pub fn bounds(&self) -> Aabb {
        let half_size = self.half_size + DVec3::new(self.disc, 0.0, self.disc);
        Aabb::from_half_extents(self.center, self.axes.abs() * half_size + self.rounding)
    }

    /// The distance from its centre to its furthest point.
    pub fn radius(&self) -> f64 {
        self.half_size.length().hypot(self.disc) + self.rounding
    }

    /// The radius of a ball about a point that lies inside it. It is negative for a point that may be outside.
    pub fn depth_of(&self, point: DVec3) -> f64 {
        let local = (self.axes.transpose() * (point - self.center)).abs();
        let within_core = if self.disc > 0.0 {
            (self.disc - local.x.hypot(local.z)).min(self.half_size.y - local.y)
        } else {
            (self.half_size - local).min_element()
        };
        self.rounding + if within_core > 0.0 { within_core } else { -self.nearest_on_core(point).distance(point) }
    }

    pub fn nearest_on_core(&self, point: DVec3) -> DVec3 {
        let local = self.axes.transpose() * (point - self.center);
        let on_box = local.clamp(-self.half_size, self.half_size);
        self.center + self.axes * (on_box + (local - on_box).with_y(0.0).clamp_length_max(self.disc))
    }

    #[inline]
    fn support(&self, direction: DVec3) -> DVec3 {
        let local = self.axes.transpose() * direction;
        let on_disc = if self.disc > 0.0 { local.with_y(0.0).normalize_or_zero() * self.disc } else { DVec3::ZERO };
        self.center + self.axes * (self.half_size.copysign(local) + on_disc)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Convex<'a> {
    Primitive(&'a Primitive),
    /// The hull of at least one point, and its rounding.
    Points(&'a [DVec3], f64),
}

/// The widest slab between two solids.
#[derive(Clone, Copy)]
pub(super) struct Separation {
    /// Negative where they overlap. It is never overstated.
    pub gap: f64,
    /// The direction in which the first solid gains room.
    pub normal: DVec3,
    /// The first solid's nearest point.
    pub point: DVec3,
}

impl Convex<'_> {
    #[inline]
    pub fn rounding(self) -> f64 {
        match self {
            Self::Primitive(primitive) => primitive.rounding,
            Self::Points(_, rounding) => rounding,
        }
    }

    /// The point of its core that is furthest in a direction.
    #[inline]
    pub fn support(self, direction: DVec3) -> DVec3 {
        match self {
            Self::Primitive(primitive) => primitive.support(direction),
            Self::Points(points, _) => {
                let (mut best, mut furthest) = (0, f64::NEG_INFINITY);
                for (index, point) in points.iter().enumerate() {
                    let along = point.dot(direction);
                    if along > furthest {
                        (best, furthest) = (index, along);
                    }
                }
                points[best]
            }
        }
    }

    /// The greatest dot product of a point of it with a direction of at most unit length, or a little more.
    #[inline]
    pub fn reach(self, direction: DVec3) -> f64 {
        self.support(direction).dot(direction) + self.rounding()
    }

    /// `guess` is a rough normal. A gap outside the `range` may be understated, which is quicker.
    pub fn separation(self, other: Convex, guess: DVec3, range: Range<f64>) -> Separation {
        let (guess, rounding) = (guess.normalize_or(DVec3::Y), self.rounding() + other.rounding());
        let (same_space, simplex) = (&Pose::IDENTITY, &mut VoronoiSimplex::new());
        simplex.reset(CsoPoint::from_shapes(same_space, &self, &other, -guess));

        let (point, towards_other) =
            match closest_points(same_space, &self, &other, range.end.max(0.0) + rounding, true, simplex) {
                GJKResult::ClosestPoints(point, _, direction) => (Some(point), direction),
                GJKResult::NoIntersection(direction) | GJKResult::Proximity(direction) => (None, direction),
                GJKResult::Intersection => (range.start < -rounding)
                    .then(|| EPA::new().closest_points(same_space, &self, &other, simplex))
                    .flatten()
                    .map_or((None, -guess), |(point, _, direction)| (Some(point), direction)),
            };

        // The space between two supporting planes is there even if the search for them went wrong.
        let normal = (-towards_other).normalize_or(guess);
        let point = point.unwrap_or_else(|| self.support(-normal)) - normal * self.rounding();
        Separation { gap: -self.reach(-normal) - other.reach(normal), normal, point }
    }

    /// The distance from its core to a point, or `least` if that is more.
    pub fn distance_unless_within(self, point: DVec3, least: f64) -> f64 {
        let (point, simplex) = (ConstantPoint(point), &mut VoronoiSimplex::new());
        let mut search = |is_exact: bool, range: f64| {
            simplex.reset(CsoPoint::from_shapes(&Pose::IDENTITY, &self, &point, SKEW));
            closest_points(&Pose::IDENTITY, &self, &point, range, is_exact, simplex)
        };
        if !matches!(search(false, least), GJKResult::NoIntersection(_)) {
            return least;
        }
        match search(true, f64::MAX) {
            GJKResult::ClosestPoints(nearest, ..) => nearest.distance(point.0).max(least),
            _ => least,
        }
    }

    /// The corners of the side of its core that faces a unit direction, counter-clockwise about that.
    ///
    /// They are its furthest points in four directions at 45° to that one, so a box gives a face.
    pub fn side(self, direction: DVec3) -> ArrayVec<DVec3, 4> {
        let across = direction.cross(SKEW).normalize_or(direction.any_orthonormal_vector());
        let mut corners = ArrayVec::new();
        for tilt in [across, direction.cross(across), -across, across.cross(direction)] {
            let corner = self.support(direction + tilt);
            if !corners.contains(&corner) {
                corners.push(corner);
            }
        }
        corners
    }
}

impl SupportMap for Convex<'_> {
    #[inline]
    fn local_support_point(&self, direction: DVec3) -> DVec3 {
        self.support(direction)
    }

    /// Both solids are in one space already.
    #[inline]
    fn support_point(&self, _: &Pose, direction: DVec3) -> DVec3 {
        self.support(direction)
    }
}

/// The part of a `polygon` that is seen within a `window`, looking along the direction that the window is the
/// [`side`](Convex::side) for. This is the clipping of Sutherland and Hodgman (1974).
pub(super) fn clipped(polygon: &[DVec3], window: &[DVec3], direction: DVec3) -> ArrayVec<DVec3, 8> {
    let mut kept = ArrayVec::from_iter(polygon.iter().copied());
    for (&from, &to) in window.iter().zip(window.iter().cycle().skip(1)) {
        let (inwards, corners) = (direction.cross(to - from), kept.take());
        let Some(&(mut last)) = corners.last() else { break };
        for corner in corners {
            let [last_depth, depth] = [last, corner].map(|point| inwards.dot(point - from));
            // Only a polygon that rounding has made concave could overflow.
            if (last_depth < 0.0) != (depth < 0.0) {
                _ = kept.try_push(last.lerp(corner, last_depth / (last_depth - depth)));
            }
            if depth >= 0.0 {
                _ = kept.try_push(corner);
            }
            last = corner;
        }
    }
    kept
}
