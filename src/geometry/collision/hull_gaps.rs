//! The gap between a body and one collider: at a pose, and all the way from one pose to another.

use bevy::math::{DQuat, DVec3};
use parry3d_f64::partitioning::BvhNode;

use super::collider::Collider;
use super::hull::{Hull, HullShape};
use super::near_shape::{NearShape, mesh_to_body};
use super::placed_shape::PlacedShape;
use crate::geometry::bounds::AabbExt;
use crate::geometry::convex::Separation;
use crate::geometry::mesh::ConvexPart;
use crate::math::RigidMotion;

/// A cluster of a body's triangles stands for them while that understates a gap by under this share of it.
const GAP_TOLERANCE: f64 = 1e-4;

/// Where a body is nearest to an obstacle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    /// Negative where they overlap.
    pub gap: f64,
    /// The direction in which the body gains room.
    pub normal: DVec3,
}

impl Hull {
    /// Its parts, unless it counts as a ball or a point against this collider.
    pub(super) fn shape_against(&self, collider: &Collider) -> Option<&HullShape> {
        let has_faces = !collider.is_occlusion() && !matches!(collider.shape, PlacedShape::Field { .. });
        self.shape.as_deref().filter(|_| has_faces && !self.is_ball())
    }

    pub fn has_shape_against(&self, collider: &Collider) -> bool {
        self.shape_against(collider).is_some()
    }

    /// From the scene's space to the body's axes. `pose` is that of the pivot.
    pub(super) fn to_body(&self, pose: RigidMotion) -> RigidMotion {
        RigidMotion { translation: self.pivot, rotation: DQuat::IDENTITY } * pose.inverse()
    }

    /// The nearest approach to a collider. It never overstates the gap, and may understate one beyond `max_gap`.
    pub fn contact(&self, pivot: DVec3, rotation: DQuat, collider: &Collider, max_gap: f64) -> Contact {
        // The bounding ball is cheap, and serves wherever the true shape is not needed or cannot be queried.
        let of_pivot = collider.distance(pivot, max_gap + self.outer_radius);
        let gap = of_pivot.distance - collider.if_solid(self.outer_radius);
        let of_ball = Contact { gap, normal: of_pivot.normal };
        let is_near = gap < max_gap && gap.is_finite() && rotation.is_finite();
        let Some(shape) = self.shape_against(collider).filter(|_| is_near) else { return of_ball };

        let Some(nearest) =
            shape.nearest(collider, &self.to_body(RigidMotion { translation: pivot, rotation }), max_gap)
        else {
            return Contact { gap: max_gap, ..of_ball };
        };
        if nearest.gap >= gap { Contact { gap: nearest.gap, normal: rotation * nearest.normal } } else { of_ball }
    }

    /// Whether a part of the body is within a solid of the collider, or the other way round. No surfaces need cross for
    /// that, so no gap tells of it.
    pub fn is_nested_with(&self, pose: RigidMotion, collider: &Collider) -> bool {
        let Some(shape) = self.shape_against(collider) else { return collider.encloses(pose.translation) };
        let (to_body, mut near) = (self.to_body(pose), Vec::new());
        if collider.is_obstacle() && shape.parts.iter().any(ConvexPart::is_cluster) {
            NearShape::gather(collider, &to_body, (&shape.bounds, f64::MIN_POSITIVE), &mut near);
        }

        let is_swallowed = |other: &NearShape| {
            shape.meshes.iter().any(|mesh| !mesh.solids_round(other.solid().support(DVec3::Y)).is_empty())
        };
        let is_buried = |part: &ConvexPart| collider.encloses(to_body.undo(part.solid().support(DVec3::Y)));
        shape.parts.iter().any(is_buried) || near.iter().any(is_swallowed)
    }

    /// A gap that the body keeps while each point of it goes straight from one pose of the pivot to another, or
    /// `max_gap` if that is less. It holds only where it is positive. `None` if the body counts as a ball.
    ///
    /// Each pair of convex pieces has a separating plane at either pose. Blend their normals as the points move, and the
    /// gap along that normal is a quadratic, which is no less than its Bernstein coefficients. The bound is thus tight
    /// to second order, also where the body rolls round an edge.
    pub fn gap_between(&self, poses: [RigidMotion; 2], collider: &Collider, max_gap: f64) -> Option<f64> {
        let shape = self.shape_against(collider)?;
        let [to_body, to_moved] = poses.map(|pose| self.to_body(pose));
        let travel = poses[0].travel_to(&poses[1], self.outer_radius);

        let mut near = Vec::new();
        NearShape::gather(collider, &to_body, (&shape.bounds, max_gap + travel), &mut near);
        let mut sweep = PartSweep { motion: to_body * to_moved.inverse(), travel, least_gap: max_gap };
        for other in &near {
            shape.parts.iter().for_each(|part| sweep.include(part, other));
        }
        Some(sweep.least_gap)
    }
}

impl HullShape {
    /// The nearest approach within `max_gap`, by branch and bound in a mesh's tree.
    fn nearest(&self, collider: &Collider, to_body: &RigidMotion, max_gap: f64) -> Option<Separation> {
        let nearest_to = |other: NearShape, max_gap: f64| {
            self.parts.iter().fold(None, |best, part| nearer(best, part, &other, max_gap))
        };
        let PlacedShape::Mesh { mesh, pose, scale, .. } = &collider.shape else {
            return nearest_to(NearShape::whole(collider, to_body, &self.bounds)?, max_gap);
        };

        let placement = mesh_to_body(pose, *scale, to_body);
        let own_box = self.bounds.transformed(placement.inverse());
        let lower_bound = |node: &BvhNode, _| {
            let apart = (own_box.mins - node.maxs()).max(node.mins() - own_box.maxs);
            if apart.max_element() > 0.0 { apart.max(DVec3::ZERO).length() * scale } else { f64::MIN }
        };
        let nearest = mesh.triangles.bvh().find_best(max_gap, lower_bound, |triangle, best| {
            let corners = mesh.corners(triangle).map(|corner| placement.transform_point3(corner));
            nearest_to(NearShape::triangle(corners, collider.index), best).map(|found| (found.gap, found))
        });
        nearest.map(|(_, (_, found))| found)
    }
}

/// The approach of a part to a shape if that is nearer than the `best` so far and than `max_gap`, or else the best.
fn nearer(best: Option<Separation>, part: &ConvexPart, other: &NearShape, max_gap: f64) -> Option<Separation> {
    let to_beat = best.map_or(max_gap, |best| best.gap);
    // Once there is an overlap, the deepest of a cluster's triangles is not worth finding.
    if other.least_gap_to(&part.bounds) > to_beat.max(0.0) || (to_beat <= 0.0 && part.is_cluster()) {
        return best;
    }
    let found = other.separation(part, if part.is_cluster() { 0.0 } else { f64::MIN }..to_beat);
    if found.gap >= to_beat {
        return best;
    }
    match part.halves_unless_true_at(found.point, GAP_TOLERANCE * found.gap) {
        Some(halves) => halves.iter().fold(best, |best, half| nearer(best, half, other, max_gap)),
        None => Some(found),
    }
}

/// The least gap of a body's parts over one move, in the axes that the body has at its start.
struct PartSweep {
    motion: RigidMotion,
    travel: f64,
    least_gap: f64,
}

impl PartSweep {
    fn include(&mut self, part: &ConvexPart, other: &NearShape) {
        let range = self.least_gap + self.travel;
        if self.least_gap <= 0.0 || other.least_gap_to(&part.bounds) >= range {
            return;
        }
        let start = other.separation(part, 0.0..range);
        let (own, turn_back) = (part.solid(), self.motion.rotation.conjugate());

        // The gap along `at_start` of the part at the start, and along `at_end` of it at the end, averaged.
        let mean_gap = |at_start: DVec3, at_end: DVec3| {
            let nearest = at_end.dot(self.motion.translation) / 2.0 - own.reach((at_start + turn_back * at_end) / -2.0);
            nearest - other.solid().reach((at_start + at_end) / 2.0)
        };
        let moved_gap = |normal: DVec3| {
            normal.dot(self.motion.translation) - own.reach(-(turn_back * normal)) - other.solid().reach(normal)
        };

        // The first plane by itself is most often enough.
        let (mut bound, mut end) = (start.gap.min(moved_gap(start.normal)), start);
        if bound < self.least_gap && start.gap > 0.0 {
            end = other.moved(&self.motion.inverse()).separation(part, 0.0..f64::MAX);
            bound = bound.max(start.gap.min(end.gap).min(mean_gap(self.motion.rotation * end.normal, start.normal)));
        }
        if bound >= self.least_gap {
            return;
        }

        let nearest = if end.gap < start.gap { end } else { start };
        match part.halves_unless_true_at(nearest.point, GAP_TOLERANCE * nearest.gap) {
            Some(halves) => halves.iter().for_each(|half| self.include(half, other)),
            None => self.least_gap = bound,
        }
    }
}
