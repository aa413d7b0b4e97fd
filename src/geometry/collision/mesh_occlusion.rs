//! The distance to the region from which a mesh hides a target.
//!
//! Each triangle hides a frustum with the target as its apex, as in a shadow volume. The nearest one is found by branch
//! and bound in the mesh's tree, so the distance is exact.

use bevy::math::DVec3;
use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::partitioning::BvhNode;
use parry3d_f64::query::Ray;

use super::placed_shape::SignedDistance;
use crate::geometry::bounds::AabbExt;
use crate::geometry::mesh::{IndexedMesh, nearest_on_triangle};

/// The share of the line of sight, at the target's end, that may be blocked: the target may rest on something.
pub(super) const IGNORED_SHARE: f64 = 0.01;

/// A triangle whose plane is this near to the target, as a share of its distance, is seen edge on and hides nothing.
const EDGE_ON: f64 = 1e-12;

/// Whether the line of sight comes within `distance` of a box. If not, the eye is at least that far from all it hides.
pub(super) fn sight_passes_near(bounds: &Aabb, target: DVec3, eye: DVec3, distance: f64) -> bool {
    bounds.grown(distance).meets_ray(target, eye - target, 1.0)
}

/// In the mesh's own space, and negative where the target is hidden. `None` beyond `max_distance`.
///
/// The closed pieces that are listed as `see_through` hide nothing.
pub(super) fn distance_to_mesh_occlusion(
    mesh: &IndexedMesh,
    see_through: &[u32],
    [target, eye]: [DVec3; 2],
    max_distance: f64,
) -> Option<SignedDistance> {
    let (ray, sight) = (Ray::new(target, eye - target), eye - target);
    let lower_bound = |node: &BvhNode, best: f64| {
        if !sight_passes_near(&node.aabb(), target, eye, best.max(0.0)) {
            f64::MAX
        } else if best <= 0.0 || node.cast_ray(&ray, 1.0) < f64::MAX {
            f64::MIN
        } else {
            let along = ((node.center() - target).dot(sight) / sight.length_squared()).clamp(0.0, 1.0);
            (node.center().distance(target + sight * along) - 0.5 * node.aabb().diagonal()).max(0.0)
        }
    };

    let nearest = mesh.triangles.bvh().find_best(max_distance, lower_bound, |triangle, best| {
        if !see_through.is_empty() && mesh.piece_of(triangle).is_some_and(|piece| see_through.contains(&piece)) {
            return None;
        }
        let corners = mesh.corners(triangle).map(|corner| corner - target);
        distance_to_frustum(corners, sight, best).map(|found| (found.distance, found))
    });
    nearest.map(|(_, (_, found))| found)
}

/// For the frustum behind a triangle, as seen from the origin. It may give `None` beyond `max_distance`.
fn distance_to_frustum([a, b, c]: [DVec3; 3], point: DVec3, max_distance: f64) -> Option<SignedDistance> {
    // Wound so that its normal points away from the origin.
    let (b, c) = if a.dot(b.cross(c)) > 0.0 { (b, c) } else { (c, b) };
    let away = (b - a).cross(c - a).normalize_or_zero();
    let height = away.dot(a);
    if height <= EDGE_ON * a.length() {
        return None;
    }

    let far = IGNORED_SHARE.recip();
    let side = |from: DVec3, to: DVec3| {
        let normal = to.cross(from).normalize_or_zero();
        (SignedDistance { distance: normal.dot(point), normal }, [from, to, to * far, from * far])
    };
    let faces = [
        (SignedDistance { distance: height - away.dot(point), normal: -away }, [a, b, c, c]),
        (SignedDistance { distance: away.dot(point) - far * height, normal: away }, [a, b, c, c].map(|at| at * far)),
        side(a, b),
        side(b, c),
        side(c, a),
    ];

    // Inside a convex shape the nearest plane gives the depth, and outside it gives a lower bound.
    let (of_planes, _) = *faces.iter().max_by(|a, b| a.0.distance.total_cmp(&b.0.distance))?;
    if of_planes.distance <= 0.0 || of_planes.distance >= max_distance {
        return Some(of_planes);
    }

    let facing = faces.iter().filter(|(plane, _)| plane.distance > 0.0);
    let triangles = facing.flat_map(|&(_, [a, b, c, d])| [[a, b, c], [a, c, d]]).filter(|[_, b, c]| b != c);
    let nearest = triangles.map(|corners| nearest_on_triangle(corners, point));
    let nearest = nearest.min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))?;
    Some(SignedDistance::between(nearest, point, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frustum_is_measured_from_its_faces_and_edges() {
        // It hides the points with x, y ≥ 0 and x + y ≤ z, from z = 1 to 100.
        let distance = |x, y, z| {
            let corners = [DVec3::Z, DVec3::Z + DVec3::X, DVec3::Z + DVec3::Y];
            distance_to_frustum(corners, DVec3::new(x, y, z), f64::MAX).unwrap().distance
        };
        let cases = [
            (distance(0.2, 0.2, 0.5), 0.5),
            (distance(-2.0, 1.0, 9.0), 2.0),
            (distance(-3.0, -4.0, 9.0), 5.0),
            (distance(1.0, 2.0, 9.0), -1.0),
            (distance(5.0, 5.0, 107.0), 7.0),
        ];
        for (found, expected) in cases {
            assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
        }
    }
}
