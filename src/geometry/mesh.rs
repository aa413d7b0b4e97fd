//! Triangle meshes. It may use `bounds`, `check`, `convex` and `mass`.
//!
//! A [`TriangleMesh`] holds the user's triangles, and builds three things on first use, which all its clones share:
//!
//! - an [`IndexedMesh`], welded and with a tree of boxes, for distance queries, which finds a [`nearest_point`] and
//!   knows its [`solids`];
//! - a [`WalkableMesh`], which adds [`edges`] and smooth [`normals`], for paths that lie on it;
//! - a [`MeshSolid`], which adds a mass and convex [`parts`], for when it is what moves.
//!
//! The editor highlights a part of one by its `outline`. [`polygon`] makes triangles of faces with more corners, and
//! `copy` takes those of a Bevy mesh.

#[cfg(feature = "mesh")]
mod copy;
mod edges;
mod indexed;
mod nearest_point;
mod normals;
#[cfg(feature = "editor")]
mod outline;
mod parts;
#[cfg(any(feature = "formats", feature = "mesh"))]
mod polygon;
mod solids;
mod triangle_mesh;
mod walkable;

#[cfg(feature = "mesh")]
pub(crate) use copy::MeshCopy;
pub(super) use indexed::IndexedMesh;
pub(super) use nearest_point::nearest_on_triangle;
pub(super) use normals::CreaseBlend;
#[cfg(feature = "editor")]
pub(crate) use outline::MeshOutline;
pub(super) use parts::{ConvexPart, MeshSolid};
#[cfg(feature = "formats")]
pub(crate) use polygon::MeshFace;
#[cfg(feature = "mesh")]
pub(crate) use polygon::triangulate_outline;
pub(crate) use triangle_mesh::MeshFiles;
pub use triangle_mesh::TriangleMesh;
pub(super) use triangle_mesh::loaded_mesh;
pub(crate) use walkable::WalkableMesh;
