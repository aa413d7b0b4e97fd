//! Something that a path must keep out of: an obstacle, or the region from which one hides a target.

use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};
use parry3d_f64::bounding_volume::Aabb;

#[cfg(feature = "camera")]
use super::mesh_occlusion::sight_passes_near;
use super::occlusion::Occlusion;
use super::placed_shape::{ENCLOSING_SCALE, PlacedShape, SignedDistance};
#[cfg(feature = "camera")]
use super::silhouette::{SilhouetteSearch, TangentPlane};
use crate::geometry::bounds::AabbExt;
use crate::geometry::check::ShapeFault;
use crate::geometry::mesh::MeshFiles;
use crate::geometry::shape::ObstacleShape;

#[derive(Clone)]
pub(crate) struct Collider {
    pub(super) shape: PlacedShape,
    role: ColliderRole,
    /// `None` if it is unbounded.
    pub bounds: Option<Aabb>,
    /// Its place in the caller's list of obstacles.
    pub index: usize,
    /// How deep a trial curve may sink in, and still be pushed back out on the side that it came from.
    pub max_penetration: f64,
}

#[derive(Clone)]
enum ColliderRole {
    Obstacle,
    /// A side of the region that a path stays within. It is avoided like an obstacle, but hides nothing and has no gap.
    Fence,
    /// The region from which the shape hides a target.
    Occlusion(Arc<Occlusion>),
}

impl Collider {
    /// Checks a shape and places it by `transform`, which may stretch, shear and mirror it.
    pub fn new(
        shape: &ObstacleShape,
        transform: DAffine3,
        files: &MeshFiles,
        index: usize,
    ) -> Result<Self, ShapeFault> {
        let bounds = shape.bounds(files)?.map(|bounds| Self::placed_bounds(bounds, transform));
        let shape = PlacedShape::new(shape, transform, files)?;
        Ok(Self { max_penetration: shape.max_penetration(), shape, role: ColliderRole::Obstacle, bounds, index })
    }

    /// About how many triangles [`Self::new`] would put in a new search tree.
    pub fn triangles_to_index(shape: &ObstacleShape, transform: DAffine3) -> usize {
        PlacedShape::triangles_to_index(shape, transform)
    }

    /// Finds the solid pieces of a mesh now, which [`Self::encloses`] would otherwise do.
    pub fn find_solids(&self) {
        if let PlacedShape::Mesh { mesh, .. } = &self.shape {
            mesh.find_solids();
        }
    }

    /// The bounds of the collider for a shape that has these.
    pub(super) fn placed_bounds(bounds: Aabb, transform: DAffine3) -> Aabb {
        // A tessellated shape is a little larger than the true one.
        let bounds = bounds.transformed(transform);
        bounds.grown((ENCLOSING_SCALE - 1.0) * bounds.diagonal())
    }

    /// The same with no solid inside, if it is a mesh.
    pub fn into_shell(self) -> Self {
        Self { shape: self.shape.into_shell(), ..self }
    }

    /// A fence, behind a plane through `point`.
    pub fn fence(point: DVec3, normal: DVec3, index: usize) -> Self {
        let shape = PlacedShape::HalfSpace { point, normal };
        Self { max_penetration: shape.max_penetration(), shape, role: ColliderRole::Fence, bounds: None, index }
    }

    /// The region from which this hides `target`, as a collider. `None` if it cannot hide it.
    pub fn occlusion(&self, target: DVec3) -> Option<Self> {
        let occlusion = Occlusion::new(&self.shape, self.bounds, target).filter(|_| self.is_obstacle())?;
        Some(Self {
            role: ColliderRole::Occlusion(Arc::new(occlusion)),
            bounds: None,
            max_penetration: 0.0,
            ..self.clone()
        })
    }

    /// Whether it is an obstacle itself, whose gap is reported.
    pub fn is_obstacle(&self) -> bool {
        matches!(self.role, ColliderRole::Obstacle)
    }

    pub fn is_occlusion(&self) -> bool {
        matches!(self.role, ColliderRole::Occlusion(_))
    }

    /// Whether its distance is a convex function of position.
    pub fn is_convex(&self) -> bool {
        self.shape.is_convex()
    }

    /// A clearance or a body's radius, or zero for an occlusion: a line of sight has no thickness and needs no clearance.
    pub fn if_solid(&self, length: f64) -> f64 {
        if self.is_occlusion() { 0.0 } else { length }
    }

    /// The distance to a point: negative inside, except in a mesh. Beyond `max_distance` it may be given as that.
    pub fn distance(&self, point: DVec3, max_distance: f64) -> SignedDistance {
        match &self.role {
            ColliderRole::Occlusion(occlusion) if point.is_finite() => {
                occlusion.distance(&self.shape, point, max_distance)
            }
            _ => self.shape.distance(point, max_distance),
        }
    }

    /// The distance from an eye to the region from which this hides `target`, for a target that is new in each query.
    ///
    /// It is negative within that region. Beyond `max_distance` it may be given as that.
    pub fn sight_gap(&self, target: DVec3, eye: DVec3, max_distance: f64) -> SignedDistance {
        let far = SignedDistance { distance: max_distance, normal: DVec3::ZERO };
        if !(target + eye).is_finite() {
            return far;
        }
        let gap = Occlusion::rough(self.bounds, target).distance(&self.shape, eye, max_distance);

        // What the target lies in cannot count as hiding it.
        let holds_target = || self.is_convex() && self.shape.distance(target, f64::MAX).distance <= 0.0;
        if gap.distance < max_distance && holds_target() { far } else { gap }
    }

    /// How far along a unit direction its surface is, within `max_distance`, and the normal there that faces the origin.
    pub fn cast_ray(&self, origin: DVec3, direction: DVec3, max_distance: f64) -> Option<SignedDistance> {
        let meets = |bounds: Aabb| bounds.meets_ray(origin, direction, max_distance);
        self.bounds.is_none_or(meets).then(|| self.shape.cast_ray(origin, direction, max_distance))?
    }

    /// How far a ball gets along a unit direction before it touches, within `max_distance`, and the normal there.
    pub fn cast_ball(&self, origin: DVec3, direction: DVec3, radius: f64, max_distance: f64) -> Option<SignedDistance> {
        let meets = |bounds: Aabb| bounds.grown(radius).meets_ray(origin, direction, max_distance);
        self.bounds.is_none_or(meets).then(|| self.shape.cast_ball(origin, direction, radius, max_distance))?
    }

    /// The edge that is nearest to hiding the target of a clear line of sight, and the eye's distance from its shadow.
    #[cfg(feature = "camera")]
    pub fn silhouette(&self, search: &SilhouetteSearch) -> Option<(f64, TangentPlane)> {
        let is_near = |bounds: Aabb| sight_passes_near(&bounds, search.target, search.eye, search.range);
        self.bounds.is_none_or(is_near).then(|| search.run(&self.shape))?
    }

    /// Whether a point is within a solid piece of a mesh, which its unsigned distance cannot tell.
    pub fn encloses(&self, point: DVec3) -> bool {
        self.is_obstacle() && !self.shape.solids_round(point).is_empty()
    }
}
