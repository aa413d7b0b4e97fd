//! The obstacles of one solve, and the boxes that sort near from far.

use bevy::math::{DAffine3, DMat3, DVec3};
use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};

use super::Collider;

/// An axis-aligned box in `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        let empty = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
        points.into_iter().fold(empty, |all, point| Self { min: all.min.min(point), max: all.max.max(point) })
    }

    pub fn center(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn diagonal(self) -> f64 {
        self.min.distance(self.max)
    }

    pub fn grown(self, by: f64) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub fn distance(self, point: DVec3) -> f64 {
        (self.min - point).max(point - self.max).max(DVec3::ZERO).length()
    }

    pub fn transformed(self, transform: DAffine3) -> Self {
        let center = transform.transform_point3(self.center());
        let half = DMat3::abs(&transform.matrix3) * (self.max - self.min) * 0.5;
        Self { min: center - half, max: center + half }
    }
}

impl From<Aabb> for Bounds {
    fn from(aabb: Aabb) -> Self {
        Self { min: aabb.mins, max: aabb.maxs }
    }
}

/// Colliders with a tree over their bounds.
pub(crate) struct Scene {
    /// Those with bounds come first.
    colliders: Vec<Collider>,
    bounded: usize,
    tree: Bvh,
}

impl Scene {
    pub fn new(mut colliders: Vec<Collider>) -> Self {
        colliders.sort_by_key(|collider| collider.bounds.is_none());
        let boxes: Vec<Aabb> = colliders.iter().filter_map(|c| c.bounds).map(|b| Aabb::new(b.min, b.max)).collect();
        Self { bounded: boxes.len(), tree: Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes), colliders }
    }

    pub fn is_empty(&self) -> bool {
        self.colliders.is_empty()
    }

    /// Every collider that may reach into a region.
    pub fn near(&self, region: Bounds) -> impl Iterator<Item = &Collider> {
        let found = self.tree.leaves(move |node| region.meets(node.aabb().into()));
        found.map(|leaf| &self.colliders[leaf as usize]).chain(&self.colliders[self.bounded..])
    }

    /// How far a point that must stay `keep` from obstacles can move, up to `reach`, and what stops it.
    pub fn room(&self, point: DVec3, keep: f64, reach: f64) -> (f64, Option<&Collider>) {
        let room =
            |collider: &Collider, best: f64| collider.gap(point, best.max(0.0) + keep).distance - collider.keep(keep);
        let found = self.tree.find_best(
            reach,
            // Inside a box nothing is known, for a gap can be negative.
            |node, _| {
                Some(Bounds::from(node.aabb()).distance(point)).filter(|d| *d > 0.0).map_or(f64::MIN, |d| d - keep)
            },
            |leaf, best| Some(room(&self.colliders[leaf as usize], best)),
        );
        let mut best = found.map_or((reach, None), |(leaf, room)| (room, Some(&self.colliders[leaf as usize])));
        for collider in &self.colliders[self.bounded..] {
            let room = room(collider, f64::MAX);
            if room < best.0 {
                best = (room, Some(collider));
            }
        }
        best
    }
}

impl Collider {
    /// The gap to keep from this collider, where `wanted` is kept from solid ones.
    pub fn keep(&self, wanted: f64) -> f64 {
        if self.is_shadow() { 0.0 } else { wanted }
    }
}
