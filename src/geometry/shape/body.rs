//! The thing that moves.

use std::borrow::Cow;

use bevy::math::DMat3;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::obstacle::ObstacleShape;
use crate::geometry::check::{ShapeFault, check_points, in_range, is_default, require};
use crate::geometry::mesh::{MeshFiles, TriangleMesh};

/// How far an inertia tensor may be from a possible one, as a share of its trace. It allows for figures that were
/// typed to four or five digits.
const TENSOR_TOLERANCE: f32 = 1e-4;

/// The moving body, in its own axes. Its mass shapes the rotation, and its outline avoids obstacles.
///
/// Bevy's primitives convert into it:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let rock = ObstacleShape::Sphere { center: vec3(0.0, -0.5, 0.0), radius: 1.0 };
/// let path = MotionPath::through([Vec3::X * -6.0, Vec3::X * 6.0]).with_body(Sphere::new(0.5)).with_obstacle(rock);
///
/// // The two balls just clear each other.
/// let middle = path.solve()?.evenly_spaced(3).nth(1).unwrap();
/// assert!((middle.translation.y - 1.0).abs() < 0.02);
/// # Ok::<(), PathError>(())
/// ```
///
/// Between rotation keys it is the barycentre, `center`, that follows the path's curve, and the
/// origin swings round it.
///
/// As a component, it is the body of the entity's [`FlyTo`](crate::FlyTo). A path has a [`body`](crate::MotionPath::body)
/// of its own.
#[derive(Component, Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(Component)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::geometry::body"]
pub enum Body {
    /// A solid ball.
    Sphere {
        /// Its radius.
        radius: f32,
        /// Its centre.
        #[serde(default, skip_serializing_if = "is_default")]
        center: Vec3,
    },
    /// A solid box.
    Cuboid {
        /// Its full size along each axis.
        size: Vec3,
        /// Its centre.
        #[serde(default, skip_serializing_if = "is_default")]
        center: Vec3,
    },
    /// A solid cylinder with round caps, along Y.
    Capsule {
        /// Its radius.
        radius: f32,
        /// Its length without the caps.
        length: f32,
        /// Its centre.
        #[serde(default, skip_serializing_if = "is_default")]
        center: Vec3,
    },
    /// A solid cylinder along Y.
    Cylinder {
        /// Its radius.
        radius: f32,
        /// Its full height.
        height: f32,
        /// Its centre.
        #[serde(default, skip_serializing_if = "is_default")]
        center: Vec3,
    },
    /// Feature points of equal mass. Their convex hull avoids obstacles.
    Points {
        /// At least one.
        points: Vec<Vec3>,
    },
    /// A mass with no outline, which avoids obstacles as a point.
    Inertia {
        /// The inertia tensor about `center`, per unit mass.
        tensor: Mat3,
        /// The barycentre.
        #[serde(default, skip_serializing_if = "is_default")]
        center: Vec3,
    },
    /// Every triangle of an OBJ or glTF file, in the file's own axes. It may be concave, open or in several pieces.
    ///
    /// Its mass is that of its closed pieces. If most of its surface encloses nothing, it is that of the surface.
    Mesh {
        /// Its name, relative to the path's file.
        file: String,
    },
    /// The same for a mesh that is given in full.
    Triangles(TriangleMesh),
    /// Several solids together, all equally dense. Where they overlap, the mass counts twice.
    Compound {
        /// At least one sphere, cuboid, capsule, cylinder, convex hull or mesh.
        parts: Vec<ObstacleShape>,
    },
}

impl Body {
    /// Checks all but its mesh files.
    pub(crate) fn check(&self) -> Result<(), ShapeFault> {
        match self {
            Self::Points { points } => require(!points.is_empty(), "has no points").and(check_points(points)),
            Self::Inertia { tensor, center } => check_inertia(*tensor).and(check_points([center])),
            Self::Compound { parts } if parts.is_empty() => Err("has no parts".into()),
            _ => self.shapes().iter().try_for_each(check_part),
        }
    }

    /// Whether it takes a search tree, which may be slow to build.
    pub(crate) fn has_mesh(&self) -> bool {
        self.shapes().iter().any(|shape| matches!(shape, ObstacleShape::Triangles(_) | ObstacleShape::Mesh { .. }))
    }

    /// The solids that it is made of. `Points` and `Inertia` have none.
    pub(crate) fn shapes(&self) -> Cow<'_, [ObstacleShape]> {
        let rotation = Quat::IDENTITY;
        Cow::Owned(vec![match *self {
            Self::Sphere { radius, center } => ObstacleShape::Sphere { center, radius },
            Self::Cuboid { size, center } => ObstacleShape::Cuboid { center, size, rotation },
            Self::Capsule { radius, length, center } => ObstacleShape::Capsule { center, radius, length, rotation },
            Self::Cylinder { radius, height, center } => ObstacleShape::Cylinder { center, radius, height, rotation },
            Self::Mesh { ref file } => ObstacleShape::Mesh { file: file.clone() },
            Self::Triangles(ref mesh) => ObstacleShape::Triangles(mesh.clone()),
            Self::Compound { ref parts } => return Cow::Borrowed(parts),
            Self::Points { .. } | Self::Inertia { .. } => return Cow::Borrowed(&[]),
        }])
    }
}

fn check_part(shape: &ObstacleShape) -> Result<(), ShapeFault> {
    match shape {
        ObstacleShape::Mesh { .. } => Ok(()),
        ObstacleShape::Sphere { .. }
        | ObstacleShape::Cuboid { .. }
        | ObstacleShape::Capsule { .. }
        | ObstacleShape::Cylinder { .. }
        | ObstacleShape::ConvexHull { .. }
        | ObstacleShape::Triangles(_) => shape.bounds(&MeshFiles::new()).map(drop),
        _ => Err("has a part that is not a sphere, cuboid, capsule, cylinder, convex hull or mesh".into()),
    }
}

/// Inverts `tensor = trace(J)·I − J`.
pub(in crate::geometry) fn moments_of_inertia_tensor(tensor: Mat3) -> DMat3 {
    let tensor = (tensor.as_dmat3() + tensor.as_dmat3().transpose()) * 0.5;
    DMat3::IDENTITY * (0.5 * (tensor.x_axis.x + tensor.y_axis.y + tensor.z_axis.z)) - tensor
}

/// A real body's tensor is symmetric, and its second moments are not negative.
fn check_inertia(tensor: Mat3) -> Result<(), ShapeFault> {
    require(in_range(tensor.to_cols_array()), "has a tensor that is not finite")?;

    let tolerance = TENSOR_TOLERANCE * (tensor.x_axis.x.abs() + tensor.y_axis.y.abs() + tensor.z_axis.z.abs());
    require(tensor.abs_diff_eq(tensor.transpose(), tolerance), "has a tensor that is not symmetric")?;

    let least_moment = nalgebra::Matrix3::from(moments_of_inertia_tensor(tensor)).symmetric_eigenvalues().min();
    require(least_moment >= -f64::from(tolerance), "has a moment of inertia above the sum of the other two")
}

impl From<Sphere> for Body {
    fn from(sphere: Sphere) -> Self {
        Self::Sphere { radius: sphere.radius, center: Vec3::ZERO }
    }
}

impl From<Cuboid> for Body {
    fn from(cuboid: Cuboid) -> Self {
        Self::Cuboid { size: cuboid.size(), center: Vec3::ZERO }
    }
}

impl From<Capsule3d> for Body {
    fn from(capsule: Capsule3d) -> Self {
        Self::Capsule { radius: capsule.radius, length: 2.0 * capsule.half_length, center: Vec3::ZERO }
    }
}

impl From<Cylinder> for Body {
    fn from(cylinder: Cylinder) -> Self {
        Self::Cylinder { radius: cylinder.radius, height: 2.0 * cylinder.half_height, center: Vec3::ZERO }
    }
}

impl From<TriangleMesh> for Body {
    fn from(mesh: TriangleMesh) -> Self {
        Self::Triangles(mesh)
    }
}
