//! Bodies, obstacles and surfaces, and the distances to them. It may use `math`.
//!
//! | Part | Job |
//! |---|---|
//! | [`bounds`], [`check`] | Bounding boxes, and the checks on a user's numbers |
//! | [`convex`], [`mass`] | Convex solids with the gap between two, and how mass is spread |
//! | [`mesh`] | Triangle meshes, and what is built over them on first use |
//! | [`shape`] | The public descriptions: plain data, as a game or a file gives it |
//! | [`collision`] | Obstacles placed for distance queries |
//! | [`surface`] | Surfaces prepared for projection |
//!
//! Each part uses only those above it. A solve turns each [`ObstacleShape`] into a [`Collider`], the [`Body`] into a
//! [`Hull`], and the [`Surface`] into a [`Manifold`]. Of parry, only its boxes are seen outside.

mod bounds;
mod check;
mod collision;
mod convex;
mod mass;
mod mesh;
mod shape;
mod surface;

pub(crate) use bounds::{AabbExt, bounding_box, may_overlap};
pub(crate) use check::{LARGEST_COORDINATE, in_range, is_default};
pub(crate) use collision::{
    BodyContact, BodyInScene, Collider, Contact, DistanceSample, Hull, Level, LevelPart, Scene, SignedDistance,
    SlackRange, Sweep, Witness, hash_of,
};
#[cfg(feature = "camera")]
pub(crate) use collision::{SilhouetteSearch, TangentPlane};
#[cfg(feature = "mesh")]
pub(crate) use mesh::MeshCopy;
#[cfg(feature = "formats")]
pub(crate) use mesh::MeshFace;
#[cfg(feature = "editor")]
pub(crate) use mesh::MeshOutline;
pub use mesh::TriangleMesh;
#[cfg(feature = "mesh")]
pub(crate) use mesh::triangulate_outline;
pub(crate) use mesh::{MeshFiles, WalkableMesh};
pub(crate) use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
pub use shape::{Body, MovingObstacle, ObstacleShape, ParametricSurface, ScalarField, Surface};
pub(crate) use shape::{GameFunctionPanic, panic_message};
pub(crate) use surface::{Manifold, ManifoldPoint};
