//! An obstacle's shape under a transform, in the form that is quickest to query.
//!
//! parry's primitives can only be moved and turned. A primitive whose transform keeps it one of its kind is resized,
//! and any other is tessellated.

use std::sync::Arc;

use bevy::math::{DAffine3, DMat3, DQuat, DVec3, Vec3};
use parry3d_f64::math::Pose;
use parry3d_f64::query::{DefaultQueryDispatcher, QueryDispatcher, Ray, RayCast, ShapeCastOptions};
use parry3d_f64::shape::{Ball, Capsule, Cuboid, Cylinder, Shape, SharedShape, TypedShape};
use parry3d_f64::transformation::try_convex_hull;

use super::height_field::height_field_mesh;
use crate::geometry::check::{LARGEST_COORDINATE, ShapeFault, require};
use crate::geometry::convex::Primitive;
use crate::geometry::mesh::{IndexedMesh, MeshFiles, TriangleMesh, loaded_mesh};
use crate::geometry::shape::{ObstacleShape, ScalarField};

/// The facets round a tessellated shape's axis, and from one pole to the other. Each spans 11.25°.
const SEGMENTS: u32 = 32;
const RINGS: u32 = 16;

/// Facets lie inside the round shape that they stand for, so they are grown by this factor to enclose it. The middle
/// of a facet is at cos² 5.625° of the radius, which is 1% too near.
pub(super) const ENCLOSING_SCALE: f64 = 1.012;

/// Relative differences in scale, and shears, below this are the rounding of an `f32` transform.
const TRANSFORM_TOLERANCE: f64 = 2e-6;

/// A transform with a smaller determinant than this cannot be inverted safely. It is a scale of 1e-20 on each axis.
const LEAST_DETERMINANT: f64 = 1e-60;

/// How deep a trial curve may sink into a primitive, as a share of its least half-thickness. At 1 it would be pushed
/// out on the far side. Found by trial.
const PENETRATION_SHARE: f64 = 0.4;

/// The step over which a distance function is differenced, as a share of its value. Far from the surface a wide step
/// hides the noise of `f32`, and near it a narrow one finds the right face.
const GRADIENT_STEP: f64 = 1e-2;

/// The length that is added to that step, so that it is not zero on the surface.
const LEAST_GRADIENT_STEP: f64 = 1e-6;

/// A cast at a distance function is sphere tracing (Hart, 1996). It hits within this share of the distance travelled,
/// which is a few roundings of an `f32`, and misses after this many steps, which only a grazing line needs.
const TRACING_TOLERANCE: f64 = 1e-6;
const MAX_TRACING_STEPS: u32 = 512;

/// The distance from an obstacle, and the direction in which it grows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SignedDistance {
    pub distance: f64,
    pub normal: DVec3,
}

impl SignedDistance {
    /// From the nearest point of a surface. `sign` is −1 for a point inside.
    pub(super) fn between(nearest: DVec3, point: DVec3, sign: f64) -> Self {
        let (normal, distance) = (point - nearest).normalize_and_length();
        Self { distance: distance * sign, normal: normal * sign }
    }
}

#[derive(Clone)]
pub(super) enum PlacedShape {
    Convex {
        shape: SharedShape,
        pose: Pose,
        /// The least distance from its centre to its surface.
        half_thickness: f64,
    },
    HalfSpace {
        point: DVec3,
        normal: DVec3,
    },
    Mesh {
        mesh: Arc<IndexedMesh>,
        pose: Pose,
        scale: f64,
        /// None of its pieces is solid.
        is_shell: bool,
    },
    Field {
        field: ScalarField,
        to_local: DAffine3,
        /// The least that the transform stretches any length. Scaling the field's value by it never overestimates.
        least_scale: f64,
    },
}

impl PlacedShape {
    /// Places a checked shape by `transform`, which may stretch, shear and mirror it.
    pub fn new(shape: &ObstacleShape, transform: DAffine3, files: &MeshFiles) -> Result<Self, ShapeFault> {
        let placement = ShapePlacement::new(transform * shape.placement())?;
        match *shape {
            ObstacleShape::Sphere { radius, .. } => placement.sphere(radius.into()),
            ObstacleShape::Cuboid { size, .. } => placement.cuboid(size.as_dvec3() / 2.0),
            ObstacleShape::Capsule { radius, length, .. } => placement.capsule(f64::from(length) / 2.0, radius.into()),
            ObstacleShape::Cylinder { radius, height, .. } => {
                placement.cylinder(f64::from(height) / 2.0, radius.into())
            }
            ObstacleShape::HalfSpace { normal, .. } => Ok(placement.half_space(normal.as_dvec3())),
            ObstacleShape::ConvexHull { ref points } => placement.convex_hull(points),
            ObstacleShape::HeightField { size, ref heights, .. } => {
                placement.transformed_mesh(height_field_mesh(size, heights))
            }
            ObstacleShape::Mesh { ref file } => placement.mesh(loaded_mesh(files, file)?),
            ObstacleShape::Shell { ref file } => placement.mesh(loaded_mesh(files, file)?).map(Self::into_shell),
            ObstacleShape::Triangles(ref mesh) => placement.mesh(mesh),
            ObstacleShape::Field(ref field) => Ok(placement.field(field)),
            ObstacleShape::Moving(_) => Err("carries a shape that is `Moving` itself".into()),
        }
    }

    /// About how many triangles [`Self::new`] would put in a new search tree.
    pub fn triangles_to_index(shape: &ObstacleShape, transform: DAffine3) -> usize {
        let shares_tree = || ShapePlacement::new(transform * shape.placement()).is_ok_and(|own| own.shares_tree());
        match shape {
            ObstacleShape::Triangles(mesh) if !(mesh.is_indexed() && shares_tree()) => mesh.triangles().len(),
            ObstacleShape::HeightField { heights, .. } => 2 * heights.iter().map(Vec::len).sum::<usize>(),
            ObstacleShape::ConvexHull { points } => 2 * points.len(),
            _ => 0,
        }
    }

    pub fn into_shell(mut self) -> Self {
        if let Self::Mesh { is_shell, .. } = &mut self {
            *is_shell = true;
        }
        self
    }

    /// The same as a part of a body, or as what such a part is measured against, if it is a primitive.
    pub fn primitive(&self) -> Option<Primitive> {
        let Self::Convex { shape, pose, .. } = self else { return None };
        let placed = Primitive { center: pose.translation, axes: DMat3::from_quat(pose.rotation), ..Primitive::POINT };
        Some(match shape.as_typed_shape() {
            TypedShape::Ball(ball) => Primitive { rounding: ball.radius, ..placed },
            TypedShape::Cuboid(cuboid) => Primitive { half_size: cuboid.half_extents, ..placed },
            TypedShape::Capsule(capsule) => {
                Primitive { half_size: DVec3::Y * capsule.half_height(), rounding: capsule.radius, ..placed }
            }
            TypedShape::Cylinder(cylinder) => {
                Primitive { half_size: DVec3::Y * cylinder.half_height, disc: cylinder.radius, ..placed }
            }
            _ => return None,
        })
    }

    /// Whether its distance is a convex function of position.
    pub fn is_convex(&self) -> bool {
        matches!(self, Self::Convex { .. } | Self::HalfSpace { .. })
    }

    /// How deep a trial curve may sink in, and still be pushed back out on the side that it came from.
    pub fn max_penetration(&self) -> f64 {
        match self {
            Self::Convex { half_thickness, .. } => PENETRATION_SHARE * half_thickness,
            Self::HalfSpace { .. } => f64::INFINITY,
            Self::Mesh { .. } | Self::Field { .. } => 0.0,
        }
    }

    /// The distance to a point: negative inside, except in a mesh. Beyond `max_distance` it may be given as that.
    pub fn distance(&self, point: DVec3, max_distance: f64) -> SignedDistance {
        if !point.is_finite() {
            return SignedDistance { distance: f64::NEG_INFINITY, normal: DVec3::Y };
        }
        match self {
            Self::Convex { shape, pose, .. } => convex_distance(shape, pose, point),
            Self::HalfSpace { point: origin, normal } => {
                SignedDistance { distance: normal.dot(point - origin), normal: *normal }
            }
            Self::Mesh { mesh, pose, scale, .. } => {
                match mesh.nearest(pose.inverse_transform_point(point) / scale, max_distance / scale) {
                    Some((_, nearest)) => SignedDistance::between(pose.transform_point(nearest * scale), point, 1.0),
                    None => SignedDistance { distance: max_distance, normal: DVec3::ZERO },
                }
            }
            Self::Field { field, to_local, least_scale } => {
                let local = to_local.transform_point3(point);
                let value = field.value(local);
                let step = GRADIENT_STEP * value.abs() + LEAST_GRADIENT_STEP;
                let gradient = to_local.matrix3.transpose() * field.gradient(local, step);

                // A function that gives no number promises no room.
                let distance = if value.is_nan() { 0.0 } else { (value * least_scale).min(max_distance) };
                SignedDistance { distance, normal: gradient.normalize_or_zero() }
            }
        }
    }

    /// How far along a unit direction its surface is, within `max_distance`, and the normal there that faces the origin.
    pub fn cast_ray(&self, origin: DVec3, direction: DVec3, max_distance: f64) -> Option<SignedDistance> {
        let facing = |distance: f64, normal: DVec3| SignedDistance {
            distance,
            normal: normal.normalize_or(direction) * -normal.dot(direction).signum(),
        };
        match self {
            Self::Convex { shape, pose, .. } => {
                let hit = shape.cast_ray_and_get_normal(pose, &Ray::new(origin, direction), max_distance, true)?;
                Some(facing(hit.time_of_impact, hit.normal))
            }
            Self::HalfSpace { point, normal } => {
                let height = normal.dot(origin - *point);
                let distance = if height < 0.0 { 0.0 } else { height / (-normal.dot(direction)).max(0.0) };
                (distance <= max_distance && distance.is_finite()).then(|| facing(distance, *normal))
            }
            Self::Mesh { mesh, pose, scale, .. } => {
                let local = Ray::new(pose.inverse_transform_point(origin) / scale, pose.rotation.inverse() * direction);
                let hit = mesh.triangles.cast_local_ray_and_get_normal(&local, max_distance / scale, false)?;
                Some(facing(hit.time_of_impact * scale, pose.rotation * hit.normal))
            }
            Self::Field { .. } => self.cast_ball(origin, direction, 0.0, max_distance),
        }
    }

    /// How far a ball gets along a unit direction before it touches, within `max_distance`, and the normal there.
    pub fn cast_ball(&self, origin: DVec3, direction: DVec3, radius: f64, max_distance: f64) -> Option<SignedDistance> {
        let cast = |shape: &dyn Shape, pose: &Pose, scale: f64| {
            let (start, ball) =
                (Pose::from_translation(pose.inverse_transform_point(origin) / scale), Ball::new(radius / scale));
            let options = ShapeCastOptions::with_max_time_of_impact((max_distance / scale).min(f64::MAX));
            let hit =
                DefaultQueryDispatcher.cast_shapes(&start, pose.rotation.inverse() * direction, shape, &ball, options);
            hit.ok()?
                .map(|hit| SignedDistance { distance: hit.time_of_impact * scale, normal: pose.rotation * hit.normal1 })
        };
        match self {
            Self::Convex { shape, pose, .. } => cast(&**shape, pose, 1.0),
            Self::Mesh { mesh, pose, scale, .. } => cast(&mesh.triangles, pose, *scale),
            &Self::HalfSpace { point, normal } => {
                Self::HalfSpace { point: point + normal * radius, normal }.cast_ray(origin, direction, max_distance)
            }
            Self::Field { .. } => {
                let mut distance = 0.0;
                for _ in 0..MAX_TRACING_STEPS {
                    let gap = self.distance(origin + direction * distance, f64::MAX);
                    if gap.distance - radius <= TRACING_TOLERANCE * (1.0 + distance) {
                        return Some(SignedDistance { distance, normal: gap.normal });
                    }
                    distance = Some(distance + gap.distance - radius)
                        .filter(|&far| far <= max_distance.min(LARGEST_COORDINATE.into()))?;
                }
                None
            }
        }
    }

    /// The solid pieces of a mesh that a point is in, which its unsigned distance cannot tell.
    pub fn solids_round(&self, point: DVec3) -> Vec<u32> {
        match self {
            Self::Mesh { mesh, pose, scale, is_shell: false } => {
                mesh.solids_round(pose.inverse_transform_point(point) / scale)
            }
            _ => Vec::new(),
        }
    }
}

fn convex_distance(shape: &SharedShape, pose: &Pose, point: DVec3) -> SignedDistance {
    // A ball is the commonest obstacle, and needs no rotation.
    if let Some(ball) = shape.as_ball() {
        let from_centre = SignedDistance::between(pose.translation, point, 1.0);
        return SignedDistance { distance: from_centre.distance - ball.radius, ..from_centre };
    }
    let projection = shape.project_point(pose, point, false);
    SignedDistance::between(projection.point, point, if projection.is_inside { -1.0 } else { 1.0 })
}

/// A transform, taken apart to see which shapes keep their kind under it.
struct ShapePlacement {
    transform: DAffine3,
    /// Its translation and rotation.
    pose: Pose,
    scales: DVec3,
    is_mirrored: bool,
    /// It does not shear, so a box stays a box.
    keeps_right_angles: bool,
    /// It also scales X and Z alike, so a cylinder stays round.
    keeps_circles: bool,
    /// It also scales Y alike, so a ball stays a ball.
    is_similarity: bool,
}

impl ShapePlacement {
    fn new(transform: DAffine3) -> Result<Self, ShapeFault> {
        let matrix = transform.matrix3;
        let determinant = matrix.determinant();
        let is_invertible = transform.is_finite() && determinant.abs() > LEAST_DETERMINANT;
        require(is_invertible, "has a transform that is flat or not finite")?;

        // Every primitive is symmetric about its centre, so a mirror image is only a rotation.
        let scales = DVec3::new(matrix.x_axis.length(), matrix.y_axis.length(), matrix.z_axis.length());
        let axes = matrix * DMat3::from_diagonal(scales.recip() * determinant.signum());
        let pose = Pose::from_parts(transform.translation, DQuat::from_mat3(&axes).normalize());

        let are_alike = |a: f64, b: f64| (a / b - 1.0).abs() < TRANSFORM_TOLERANCE;
        let keeps_right_angles = (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, TRANSFORM_TOLERANCE);
        let keeps_circles = keeps_right_angles && are_alike(scales.x, scales.z);
        let is_similarity = keeps_circles && are_alike(scales.x, scales.y);
        let is_mirrored = determinant < 0.0;
        Ok(Self { transform, pose, scales, is_mirrored, keeps_right_angles, keeps_circles, is_similarity })
    }

    fn sphere(&self, radius: f64) -> Result<PlacedShape, ShapeFault> {
        if self.is_similarity || radius == 0.0 {
            let radius = radius * self.scales.x;
            return Ok(self.convex(SharedShape::ball(radius), radius));
        }
        let (vertices, triangles) = Ball::new(radius).to_trimesh(SEGMENTS, RINGS);
        self.transformed_mesh((vertices.into_iter().map(|vertex| vertex * ENCLOSING_SCALE).collect(), triangles))
    }

    fn cuboid(&self, half_size: DVec3) -> Result<PlacedShape, ShapeFault> {
        if self.keeps_right_angles {
            let half_size = half_size * self.scales;
            return Ok(self.convex(SharedShape::new(Cuboid::new(half_size)), half_size.min_element()));
        }
        self.transformed_mesh(Cuboid::new(half_size).to_trimesh())
    }

    fn capsule(&self, half_length: f64, radius: f64) -> Result<PlacedShape, ShapeFault> {
        if self.is_similarity || radius == 0.0 {
            let radius = radius * self.scales.x;
            return Ok(self.convex(SharedShape::capsule_y(half_length * self.scales.y, radius), radius));
        }
        self.transformed_mesh(Capsule::new_y(half_length, radius * ENCLOSING_SCALE).to_trimesh(SEGMENTS, RINGS))
    }

    fn cylinder(&self, half_height: f64, radius: f64) -> Result<PlacedShape, ShapeFault> {
        if self.keeps_circles || radius == 0.0 {
            let (half_height, radius) = (half_height * self.scales.y, radius * self.scales.x);
            return Ok(self.convex(SharedShape::cylinder(half_height, radius), half_height.min(radius)));
        }
        self.transformed_mesh(Cylinder::new(half_height, radius * ENCLOSING_SCALE).to_trimesh(SEGMENTS))
    }

    fn half_space(&self, normal: DVec3) -> PlacedShape {
        let normal = (self.transform.matrix3.inverse().transpose() * normal).normalize();
        PlacedShape::HalfSpace { point: self.transform.translation, normal }
    }

    fn convex_hull(&self, points: &[Vec3]) -> Result<PlacedShape, ShapeFault> {
        let points: Vec<DVec3> = points.iter().map(|point| point.as_dvec3()).collect();
        self.transformed_mesh(try_convex_hull(&points).map_err(|_| "has all its points on one line")?)
    }

    /// Instances of a mesh share its tree, unless their transform distorts it or turns it inside out.
    fn shares_tree(&self) -> bool {
        self.is_similarity && !self.is_mirrored
    }

    fn mesh(&self, mesh: &TriangleMesh) -> Result<PlacedShape, ShapeFault> {
        let is_shell = mesh.is_shell();
        Ok(if self.shares_tree() {
            PlacedShape::Mesh { mesh: mesh.indexed()?, pose: self.pose, scale: self.scales.x, is_shell }
        } else {
            PlacedShape::Mesh { mesh: mesh.transformed(self.transform)?, pose: Pose::IDENTITY, scale: 1.0, is_shell }
        })
    }

    fn field(&self, field: &ScalarField) -> PlacedShape {
        let least_scale = nalgebra::Matrix3::from(self.transform.matrix3).singular_values().min();
        PlacedShape::Field { field: field.clone(), to_local: self.transform.inverse(), least_scale }
    }

    fn convex(&self, shape: SharedShape, half_thickness: f64) -> PlacedShape {
        PlacedShape::Convex { shape, pose: self.pose, half_thickness }
    }

    /// A mesh with the transform applied to its vertices.
    fn transformed_mesh(&self, (vertices, triangles): (Vec<DVec3>, Vec<[u32; 3]>)) -> Result<PlacedShape, ShapeFault> {
        let mesh = IndexedMesh::new(vertices.into_iter(), &triangles, self.transform)?;
        Ok(PlacedShape::Mesh { mesh, pose: Pose::IDENTITY, scale: 1.0, is_shell: false })
    }
}
