//! A mesh as a body: its mass, and the convex parts that its distances are measured from.
//!
//! A small convex piece of a mesh is one part. Any other triangles form a *cluster*, which stands for a convex solid round
//! them, and splits in two where that is too rough. So a detailed model costs little more than a box, except where
//! something reaches into a hollow of it. This is a hierarchy of hulls as in Ehmann and Lin, "Accurate and Fast Proximity
//! Queries Between Polyhedra Using Convex Surface Decomposition" (2001), but built only as far as it is needed.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use bevy::math::DVec3;
use parry3d_f64::bounding_volume::Aabb;

use super::indexed::IndexedMesh;
use crate::geometry::bounds::{AabbExt, bounding_box};
use crate::geometry::convex::{Convex, Primitive};
use crate::geometry::mass::Mass;

/// The most corners of a part. A distance costs in proportion to them, and with fewer a cluster fits less closely.
const MAX_CORNERS: usize = 48;

/// A mesh of more closed pieces than this is one cluster, since every query looks at each part.
const MAX_PIECES: usize = 32;

/// A piece is convex if no corner is further in front of a face than this share of its size: the rounding of a file.
const CONVEX_TOLERANCE: f64 = 1e-5;

/// Sheets have the mass of plates that are this share of the mesh's size thick. It matters only beside other shapes.
const SHEET_THICKNESS: f64 = 0.01;

/// A convex part of a body, in the body's axes.
#[derive(Clone)]
pub(in crate::geometry) struct ConvexPart {
    core: PartCore,
    pub bounds: Aabb,
    /// Set if the part only encloses some triangles.
    cluster: Option<Arc<TriangleCluster>>,
}

#[derive(Clone)]
enum PartCore {
    Primitive(Primitive),
    Points(Arc<[DVec3]>, f64),
}

struct TriangleCluster {
    mesh: Arc<IndexedMesh>,
    triangles: Vec<u32>,
    halves: OnceLock<[ConvexPart; 2]>,
}

impl ConvexPart {
    pub fn of_primitive(primitive: Primitive) -> Self {
        Self { core: PartCore::Primitive(primitive), bounds: primitive.bounds(), cluster: None }
    }

    /// The hull of at least one point.
    pub fn of_points(points: Vec<DVec3>) -> Self {
        let bounds = bounding_box(points.iter().copied());
        Self { core: PartCore::Points(points.into(), 0.0), bounds, cluster: None }
    }

    fn of_triangles(mesh: &Arc<IndexedMesh>, triangles: Vec<u32>, is_closed: bool) -> Self {
        let corners = corners_of(mesh, &triangles);
        let is_small = corners.len() <= MAX_CORNERS;
        let is_exact = triangles.len() == 1 || (is_closed && is_small && is_convex(mesh, &triangles, &corners));

        let part = if is_small { Self::of_points(corners) } else { Self::round_about(&corners) };
        let cluster = || Arc::new(TriangleCluster { mesh: mesh.clone(), triangles, halves: OnceLock::new() });
        Self { cluster: (!is_exact).then(cluster), ..part }
    }

    /// The hull of the points that are furthest in a few directions, rounded until it holds all the others.
    fn round_about(points: &[DVec3]) -> Self {
        let bounds = bounding_box(points.iter().copied());
        let stretch = (bounds.extents() + CONVEX_TOLERANCE * bounds.diagonal()).recip();

        let mut corners = Vec::new();
        for direction in (0..MAX_CORNERS).map(spiral_direction) {
            let corner = Convex::Points(points, 0.0).support(direction * stretch);
            corners.extend((!corners.contains(&corner)).then_some(corner));
        }
        let hull = Convex::Points(&corners, 0.0);
        let rounding = points.iter().fold(0.0, |rounding, &point| hull.distance_unless_within(point, rounding));
        Self { core: PartCore::Points(corners.into(), rounding), bounds, cluster: None }
    }

    #[inline]
    pub fn solid(&self) -> Convex<'_> {
        match &self.core {
            PartCore::Primitive(primitive) => Convex::Primitive(primitive),
            PartCore::Points(points, rounding) => Convex::Points(points, *rounding),
        }
    }

    /// The radius of a ball about a point that holds it.
    pub fn radius_about(&self, center: DVec3) -> f64 {
        match &self.core {
            PartCore::Primitive(primitive) => primitive.center.distance(center) + primitive.radius(),
            PartCore::Points(points, rounding) => {
                points.iter().fold(0.0, |radius, point| point.distance(center).max(radius)) + rounding
            }
        }
    }

    pub fn is_cluster(&self) -> bool {
        self.cluster.is_some()
    }

    /// The two halves of a cluster, unless `point`, which lies on it, is within `tolerance` of the true surface too.
    pub fn halves_unless_true_at(&self, point: DVec3, tolerance: f64) -> Option<&[Self; 2]> {
        let TriangleCluster { mesh, triangles, halves } = self.cluster.as_deref()?;
        if tolerance > 0.0 && mesh.nearest(point, tolerance).is_some() {
            return None;
        }
        Some(halves.get_or_init(|| {
            let middle = |&triangle: &u32| mesh.corners(triangle).iter().sum::<DVec3>();
            let axis = bounding_box(triangles.iter().map(middle)).extents().max_position();
            let mut first = triangles.clone();
            first.select_nth_unstable_by(triangles.len() / 2, |a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
            let second = first.split_off(triangles.len() / 2);
            [first, second].map(|half| Self::of_triangles(mesh, half, false))
        }))
    }
}

/// One of `MAX_CORNERS` directions that a Fibonacci spiral spreads evenly over the sphere.
fn spiral_direction(index: usize) -> DVec3 {
    let golden_ratio = 0.5 * (1.0 + 5.0_f64.sqrt());
    let height = (2 * index + 1) as f64 / MAX_CORNERS as f64 - 1.0;
    let (sine, cosine) = (TAU * golden_ratio * index as f64).sin_cos();
    (DVec3::new(sine, 0.0, cosine) * (1.0 - height * height).sqrt()).with_y(height)
}

fn corners_of(mesh: &IndexedMesh, triangles: &[u32]) -> Vec<DVec3> {
    let mut indices =
        Vec::from_iter(triangles.iter().flat_map(|&triangle| mesh.triangles.indices()[triangle as usize]));
    indices.sort_unstable();
    indices.dedup();
    indices.into_iter().map(|index| mesh.triangles.vertices()[index as usize]).collect()
}

/// Whether some triangles face away from all their corners.
fn is_convex(mesh: &IndexedMesh, triangles: &[u32], corners: &[DVec3]) -> bool {
    let tolerance = CONVEX_TOLERANCE * bounding_box(corners.iter().copied()).diagonal();
    triangles.iter().all(|&triangle| {
        let [a, b, c] = mesh.oriented_corners(triangle);
        let normal = (b - a).cross(c - a).normalize();
        Convex::Points(corners, 0.0).reach(normal) <= normal.dot(a) + tolerance
    })
}

/// A mesh that is made ready to be a body.
pub(in crate::geometry) struct MeshSolid {
    pub mesh: Arc<IndexedMesh>,
    pub parts: Vec<ConvexPart>,
    pub mass: Mass,
}

impl MeshSolid {
    pub fn new(mesh: Arc<IndexedMesh>) -> Self {
        let all = 0..mesh.triangles.num_triangles() as u32;
        let mut pieces = BTreeMap::<Option<u32>, Vec<u32>>::new();
        for triangle in all.clone() {
            pieces.entry(mesh.piece_of(triangle)).or_default().push(triangle);
        }
        if pieces.len() > MAX_PIECES {
            pieces = [(None, all.collect())].into();
        }

        let part = |(piece, triangles): (Option<u32>, _)| ConvexPart::of_triangles(&mesh, triangles, piece.is_some());
        Self { parts: pieces.into_iter().map(part).collect(), mass: mass_of(&mesh), mesh }
    }
}

/// The mass of a mesh's closed pieces, or that of its surface if most of that encloses nothing.
fn mass_of(mesh: &IndexedMesh) -> Mass {
    let (all, bounds) = (0..mesh.triangles.num_triangles() as u32, mesh.triangles.local_aabb());
    let closed = all.clone().filter(|&triangle| mesh.piece_of(triangle).is_some());
    let area = |triangle: u32| mesh.triangles.triangle(triangle).area();
    let (total_area, closed_area): (f64, f64) = (all.clone().map(area).sum(), closed.clone().map(area).sum());

    // By the divergence theorem, the signed tetrahedra from any point to the faces add up to the solid.
    let tetrahedra = closed.map(|triangle| {
        let ([a, b, c], apex) = (mesh.oriented_corners(triangle), bounds.center());
        Mass::of_simplex([a, b, c, apex], (a - apex).dot((b - apex).cross(c - apex)) / 6.0)
    });
    let solid = (closed_area > 0.5 * total_area).then(|| Mass::combined(tetrahedra));
    solid.filter(|solid| solid.weight > CONVEX_TOLERANCE * total_area * bounds.diagonal()).unwrap_or_else(|| {
        let thickness = SHEET_THICKNESS * bounds.diagonal();
        Mass::combined(all.map(|triangle| Mass::of_simplex(mesh.corners(triangle), area(triangle) * thickness)))
    })
}
