//! The edge of an obstacle that a clear line of sight is nearest to losing its target behind.
//!
//! [`occlusion`](super::occlusion) says how far an eye is from being hidden. This says which edge would hide it, so that a
//! camera can foresee how that edge's shadow will swing when the target moves.

use bevy::math::DVec3;
use parry3d_f64::partitioning::BvhNode;

use super::placed_shape::PlacedShape;
use crate::geometry::mesh::IndexedMesh;
use crate::math::golden_minimum;

/// Edges in this share of the line, at the target's end, are left out. Their shadows swing too fast to keep ahead of.
const NEAREST_SHARE: f64 = 0.03;

/// Golden sections along the line, which find an edge to a few thousandths of its length.
const SECTIONS: usize = 11;

/// A point this far in front of a plane, as a share of the line's length, still counts as on it.
const ON_PLANE: f64 = 2e-3;

/// A point of an obstacle, and the normal of a plane that touches the obstacle there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TangentPlane {
    pub point: DVec3,
    pub normal: DVec3,
}

impl TangentPlane {
    pub fn height_of(&self, point: DVec3) -> f64 {
        self.normal.dot(point - self.point)
    }
}

/// A search along the line from `target` to `eye`.
pub(crate) struct SilhouetteSearch<'a> {
    pub target: DVec3,
    pub eye: DVec3,
    /// How far the eye may be from the edge's shadow.
    pub range: f64,
    /// What lies behind these planes is left out.
    pub known: &'a [TangentPlane],
}

impl SilhouetteSearch<'_> {
    /// The eye's distance from the shadow of the nearest edge, and the plane along the line that touches that edge.
    pub(super) fn run(&self, shape: &PlacedShape) -> Option<(f64, TangentPlane)> {
        let PlacedShape::Mesh { mesh, pose, scale, .. } = shape else { return self.on_smooth(shape) };
        let to_mesh = |point: DVec3| pose.inverse_transform_point(point) / scale;
        let known = self
            .known
            .iter()
            .take(2)
            .map(|plane| TangentPlane { point: to_mesh(plane.point), normal: pose.rotation.inverse() * plane.normal });
        let known = arrayvec::ArrayVec::<_, 2>::from_iter(known);
        let (target, eye, range) = (to_mesh(self.target), to_mesh(self.eye), self.range / scale);

        let (gap, TangentPlane { point, normal }) =
            SilhouetteSearch { target, eye, range, known: &known }.on_mesh(mesh)?;
        Some((gap * scale, TangentPlane { point: pose.transform_point(point * scale), normal: pose.rotation * normal }))
    }

    fn on_smooth(&self, shape: &PlacedShape) -> Option<(f64, TangentPlane)> {
        let sight = self.eye - self.target;
        let distance_at = |share: f64| shape.distance(self.target + sight * share, f64::MAX);
        // The eye's own gap is the least if it grows along the line, as it does above a floor.
        let at_eye = distance_at(1.0);
        if shape.is_convex() && at_eye.normal.dot(sight) <= at_eye.distance {
            return None;
        }

        let (share, gap) = golden_minimum(NEAREST_SHARE, 1.0, SECTIONS, |share| distance_at(share).distance / share);
        let nearest = distance_at(share);
        let point = self.target + sight * share - nearest.normal * nearest.distance;
        let normal = nearest.normal.reject_from(sight).try_normalize()?;
        (gap < self.range && !self.is_known(point, DVec3::ZERO)).then_some((gap, TangentPlane { point, normal }))
    }

    fn on_mesh(&self, mesh: &IndexedMesh) -> Option<(f64, TangentPlane)> {
        let sight = self.eye - self.target;
        let (per_sight, per_square) = (sight.recip(), sight.length_squared().recip());

        // The slab test, of a box that is grown by the cone round the line at the box's far end.
        let lower_bound = |node: &BvhNode, best: f64| {
            let (center, half) = (node.center(), 0.5 * (node.maxs() - node.mins()));
            let far_share = (((center - self.target).dot(sight) + half.dot(sight.abs())) * per_square).min(1.0);
            let (middle, reach) = ((center - self.target) * per_sight, (half + best * far_share) * per_sight.abs());
            let misses =
                (middle - reach).max_element().max(NEAREST_SHARE) > (middle + reach).min_element().min(far_share);
            if misses || self.is_known(center, half) { f64::MAX } else { 0.0 }
        };
        let nearest = mesh.triangles.bvh().find_best(self.range, lower_bound, |triangle, _| {
            let [a, b, c] = mesh.corners(triangle);
            let edges = [[a, b], [b, c], [c, a]].into_iter().filter_map(|edge| self.on_edge(edge));
            edges.min_by(|a, b| a.0.total_cmp(&b.0))
        });
        let (_, (gap, [point, on_line])) = nearest?;
        Some((gap, TangentPlane { point, normal: (on_line - point).try_normalize()? }))
    }

    /// The gap, and the nearest points of an edge and of the line. `None` unless the edge lies beside the line.
    fn on_edge(&self, [from, to]: [DVec3; 2]) -> Option<(f64, [DVec3; 2])> {
        let sight = self.eye - self.target;
        let [start, along] = [from - self.target, to - from].map(|vector| vector.cross(sight));
        let point = from.lerp(to, (-start.dot(along) / along.length_squared()).clamp(0.0, 1.0));
        let share = (point - self.target).dot(sight) / sight.length_squared();
        let on_line = self.target + sight * share;
        let counts = (NEAREST_SHARE..1.0).contains(&share) && !self.is_known(point, DVec3::ZERO);
        counts.then(|| (point.distance(on_line) / share, [point, on_line]))
    }

    /// Whether a box is wholly behind a known plane.
    fn is_known(&self, center: DVec3, half_size: DVec3) -> bool {
        let on_plane = ON_PLANE * (self.eye - self.target).abs().max_element();
        self.known.iter().any(|plane| plane.height_of(center) + half_size.dot(plane.normal.abs()) <= on_plane)
    }
}
