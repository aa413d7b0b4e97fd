//! Every obstacle that a route could meet, however far away. Each is placed only when it is first needed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::OnceLock;

use bevy::math::{DAffine3, DVec3};
use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};

use super::collider::Collider;
use super::scene::Scene;
use crate::geometry::bounds::{AabbExt, bounding_box};
use crate::geometry::mesh::MeshFiles;
use crate::geometry::shape::ObstacleShape;
use crate::math::sort_by_number;

/// An obstacle of a [`Level`].
pub(crate) struct LevelPart<'a> {
    /// What to place, unless the collider is there from the start.
    source: Option<(&'a ObstacleShape, DAffine3)>,
    /// `None` inside if it is flawed. A solve that comes near it reports that.
    collider: OnceLock<Option<Collider>>,
    index: usize,
    is_shell: bool,
    bounds: Option<Aabb>,
    /// Equal for parts of the same shape in the same place. `None` for a game's function, which may change unseen.
    fingerprint: Option<u64>,
}

impl<'a> LevelPart<'a> {
    /// `index` is its place in the caller's list of obstacles.
    pub fn obstacle(
        shape: &'a ObstacleShape,
        transform: DAffine3,
        is_shell: bool,
        files: &MeshFiles,
        index: usize,
    ) -> Self {
        let bounds = shape.bounds(files).ok().flatten().map(|bounds| Collider::placed_bounds(bounds, transform));
        let fingerprint = shape
            .fingerprint(files)
            .map(|shape| hash_of((shape, is_shell, transform.to_cols_array().map(f64::to_bits))));
        Self { source: Some((shape, transform)), collider: OnceLock::new(), index, is_shell, bounds, fingerprint }
    }

    /// As for [`Collider::fence`].
    pub fn fence(point: DVec3, normal: DVec3, index: usize) -> Self {
        let fingerprint = Some(hash_of([point, normal].map(|vector| vector.to_array().map(f64::to_bits))));
        let collider = OnceLock::from(Some(Collider::fence(point, normal, index)));
        Self { source: None, collider, index, is_shell: false, bounds: None, fingerprint }
    }
}

/// A hash that is the same in every run.
pub(crate) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

pub(crate) struct Level<'a> {
    /// Those with bounds come first, and are the tree's leaves.
    parts: Vec<LevelPart<'a>>,
    bounded_count: usize,
    tree: Bvh,
    files: &'a MeshFiles,
    /// The point to keep in view, and for each part the region from which it hides that.
    target: Option<DVec3>,
    occlusions: Vec<OnceLock<Option<Collider>>>,
}

impl<'a> Level<'a> {
    pub fn new(mut parts: Vec<LevelPart<'a>>, files: &'a MeshFiles, target: Option<DVec3>) -> Self {
        sort_by_number(&mut parts, |part| part.bounds.is_none().into());
        let boxes: Vec<Aabb> = parts.iter().filter_map(|part| part.bounds).collect();
        let occlusions = vec![OnceLock::new(); if target.is_some() { parts.len() } else { 0 }];
        let tree = Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes);
        Self { parts, bounded_count: boxes.len(), tree, files, target, occlusions }
    }

    pub fn target(&self) -> Option<DVec3> {
        self.target
    }

    /// The box round every part that has bounds. It meets nothing if none has.
    pub fn bounds(&self) -> Aabb {
        if self.bounded_count > 0 { self.tree.root_aabb() } else { bounding_box([]) }
    }

    /// The parts that may reach into a region, or hide the target from it.
    fn parts_near(&self, mut region: Aabb) -> impl Iterator<Item = usize> {
        self.target.into_iter().for_each(|target| region.take_point(target));
        let bounded = self.tree.leaves(move |node| region.intersects(&node.aabb()));
        bounded.map(|leaf| leaf as usize).chain(self.bounded_count..self.parts.len())
    }

    /// A part's collider, and its occlusion if it has one.
    fn colliders_of(&self, index: usize) -> impl Iterator<Item = &Collider> {
        let part = &self.parts[index];
        let place = |(shape, transform)| {
            let collider = Collider::new(shape, transform, self.files, part.index).ok()?;
            Some(if part.is_shell { collider.into_shell() } else { collider })
        };
        let collider = part.collider.get_or_init(|| part.source.and_then(place)).as_ref();

        let occlusion = collider
            .zip(self.target)
            .and_then(|(collider, target)| self.occlusions[index].get_or_init(|| collider.occlusion(target)).as_ref());
        collider.into_iter().chain(occlusion)
    }

    /// Changes whenever what a region holds does, and with nothing else. `None` if that cannot be told.
    pub fn fingerprint(&self, region: Aabb) -> Option<u64> {
        let of_target = hash_of(self.target.map(|target| target.to_array().map(f64::to_bits)));
        self.parts_near(region).try_fold(of_target, |sum, part| Some(sum.wrapping_add(self.parts[part].fingerprint?)))
    }

    /// What a region holds, in an order that does not depend on the rest of the level.
    pub fn scene_in(&self, region: Aabb) -> Scene {
        let mut parts: Vec<usize> = self.parts_near(region).collect();
        parts.sort_by_key(|&part| (self.parts[part].fingerprint, part));
        Scene::new(parts.into_iter().flat_map(|part| self.colliders_of(part)).cloned().collect())
    }

    /// Whether a ball holds no obstacle's surface, and no place from which the target is hidden.
    pub fn is_empty_within(&self, center: DVec3, radius: f64) -> bool {
        let near = || self.parts_near(bounding_box([center]).grown(radius));
        let lies_within = |bounds: Aabb| bounds.center().distance(center) + 0.5 * bounds.diagonal() < radius;

        // The first test spares placing every obstacle of the level for a vast ball.
        !near().any(|part| self.parts[part].bounds.is_some_and(lies_within))
            && near()
                .flat_map(|part| self.colliders_of(part))
                .all(|collider| collider.distance(center, 2.0 * radius).distance >= radius)
    }
}
