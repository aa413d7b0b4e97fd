//! The public triangle mesh, and the caches that its clones share.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use bevy::math::DAffine3;
use bevy::prelude::*;
use parry3d_f64::bounding_volume::Aabb;
use serde::{Deserialize, Serialize};

use super::indexed::IndexedMesh;
use super::parts::MeshSolid;
use super::walkable::WalkableMesh;
use crate::geometry::bounds::bounding_box;
use crate::geometry::check::{ShapeFault, check_points, is_default, require};

/// Loaded meshes, by the file name that a path gives.
pub(crate) type MeshFiles = BTreeMap<String, TriangleMesh>;

pub(in crate::geometry) fn loaded_mesh<'a>(files: &'a MeshFiles, file: &str) -> Result<&'a TriangleMesh, ShapeFault> {
    files.get(file).ok_or_else(|| format!("needs the mesh {file:?}, which is not loaded"))
}

/// Triangles for an obstacle, a surface or a body. It may be concave, open or in several pieces.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{TriangleMesh, prelude::*};
/// let corners = vec![vec3(-9.0, 0.0, 9.0), vec3(9.0, 0.0, 9.0), vec3(0.0, 0.0, -9.0)];
/// let floor = TriangleMesh::new(corners, vec![[0, 1, 2]]);
///
/// // Knots drop onto the surface.
/// let path = MotionPath::through([vec3(-1.0, 3.0, 0.0), vec3(1.0, 5.0, 0.0)]).with_surface(Surface::Triangles(floor));
/// assert!((path.solve()?.length() - 2.0).abs() < 1e-3);
/// # Ok::<(), PathError>(())
/// ```
///
/// As an obstacle, each closed piece that faces outwards is solid, so a knot inside it is an error. Open sheets and rooms
/// that face inwards are shells, which a path may be inside. [`into_shell`](Self::into_shell) makes all of it one.
///
/// Clones share the data and its search tree, which is built when it is first needed.
#[derive(Clone, Reflect, Serialize, Deserialize)]
#[reflect(opaque, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
#[type_path = "bevy_motion_paths::geometry::mesh"]
pub struct TriangleMesh(Arc<MeshData>);

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MeshData {
    vertices: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    #[serde(default, skip_serializing_if = "is_default")]
    shell: bool,
    #[serde(skip)]
    fingerprint: OnceLock<u64>,
    #[serde(skip)]
    bounds: OnceLock<Result<Aabb, ShapeFault>>,
    #[serde(skip)]
    indexed: OnceLock<Result<Arc<IndexedMesh>, ShapeFault>>,
    #[serde(skip)]
    walkable: OnceLock<Arc<WalkableMesh>>,
    #[serde(skip)]
    body: OnceLock<Arc<MeshSolid>>,
}

impl TriangleMesh {
    /// Takes triangles as indices of vertices, counter-clockwise from outside.
    ///
    /// A bad index or vertex is reported by the solve that uses the mesh.
    pub fn new(vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self(Arc::new(MeshData { vertices, triangles, ..default() }))
    }

    /// The same triangles with no solid inside, such as a box that stands for a room or the sky.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_motion_paths::{TriangleMesh, prelude::*};
    /// let corners = vec![Vec3::ZERO, Vec3::X * 9.0, Vec3::Y * 9.0, Vec3::Z * 9.0];
    /// let tent = TriangleMesh::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
    /// let indoors = MotionPath::through([Vec3::ONE, Vec3::splat(2.0)]);
    ///
    /// assert!(indoors.clone().with_obstacle(tent.clone()).solve().is_err());
    /// assert!(indoors.with_obstacle(tent.into_shell()).solve().is_ok());
    /// ```
    #[must_use]
    pub fn into_shell(self) -> Self {
        if self.is_shell() {
            return self;
        }
        let (vertices, triangles) = (self.vertices().to_vec(), self.triangles().to_vec());
        Self(Arc::new(MeshData { vertices, triangles, shell: true, ..default() }))
    }

    pub(crate) fn is_shell(&self) -> bool {
        self.0.shell
    }

    /// A hash of the vertices and triangles.
    pub(in crate::geometry) fn fingerprint(&self) -> u64 {
        *self.0.fingerprint.get_or_init(|| {
            let mut hasher = DefaultHasher::new();
            self.vertices().iter().for_each(|vertex| vertex.to_array().map(f32::to_bits).hash(&mut hasher));
            self.triangles().hash(&mut hasher);
            hasher.finish()
        })
    }

    /// The vertices, as given.
    pub fn vertices(&self) -> &[Vec3] {
        &self.0.vertices
    }

    /// The triangles, as given.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.0.triangles
    }

    /// Checks the mesh, and bounds it.
    pub(in crate::geometry) fn bounds(&self) -> Result<Aabb, ShapeFault> {
        self.0.bounds.get_or_init(|| MeshExtent::default().with(self.vertices(), self.triangles()).check(self)).clone()
    }

    /// The same mesh, whose extent has been measured already.
    #[cfg(feature = "mesh")]
    pub(super) fn with_extent(self, extent: MeshExtent) -> Self {
        _ = self.0.bounds.set(extent.check(&self));
        self
    }

    /// Whether its search tree is there, with all that a query needs.
    pub(in crate::geometry) fn is_indexed(&self) -> bool {
        self.0.indexed.get().is_some_and(|indexed| indexed.as_ref().is_ok_and(|indexed| indexed.knows_solids()))
    }

    pub(in crate::geometry) fn indexed(&self) -> Result<Arc<IndexedMesh>, ShapeFault> {
        self.0.indexed.get_or_init(|| self.transformed(DAffine3::IDENTITY)).clone()
    }

    /// A copy of its own for a transform that a shared tree cannot serve.
    pub(in crate::geometry) fn transformed(&self, transform: DAffine3) -> Result<Arc<IndexedMesh>, ShapeFault> {
        self.bounds()?;
        IndexedMesh::new(self.vertices().iter().map(|vertex| vertex.as_dvec3()), self.triangles(), transform)
    }

    pub(in crate::geometry) fn as_body(&self) -> Result<Arc<MeshSolid>, ShapeFault> {
        let indexed = self.indexed()?;
        Ok(self.0.body.get_or_init(|| Arc::new(MeshSolid::new(indexed))).clone())
    }

    pub(in crate::geometry) fn walkable(&self) -> Result<Arc<WalkableMesh>, ShapeFault> {
        let indexed = self.indexed()?;
        Ok(self.0.walkable.get_or_init(|| Arc::new(WalkableMesh::new(indexed))).clone())
    }
}

/// The range of a mesh's vertices and indices, which can be measured a part at a time.
#[derive(Clone, Copy)]
pub(super) struct MeshExtent {
    corners: [Vec3A; 2],
    is_finite: bool,
    last_index: u32,
}

impl Default for MeshExtent {
    fn default() -> Self {
        Self { corners: [Vec3A::MAX, Vec3A::MIN], is_finite: true, last_index: 0 }
    }
}

impl MeshExtent {
    pub fn with(mut self, vertices: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        for vertex in vertices.iter().map(|&vertex| Vec3A::from(vertex)) {
            self.corners = [self.corners[0].min(vertex), self.corners[1].max(vertex)];
            self.is_finite &= vertex.is_finite();
        }
        Self { last_index: triangles.as_flattened().iter().fold(self.last_index, |last, &own| last.max(own)), ..self }
    }

    fn check(self, mesh: &TriangleMesh) -> Result<Aabb, ShapeFault> {
        let corners = self.corners.map(|corner| if self.is_finite { corner.into() } else { Vec3::NAN });
        check_points(&corners[..mesh.vertices().len().min(2)])?;
        require(!mesh.triangles().is_empty(), "has no triangles")?;
        require((self.last_index as usize) < mesh.vertices().len(), "has a triangle that names a missing vertex")?;
        Ok(bounding_box(corners.map(|corner| corner.as_dvec3())))
    }
}

impl PartialEq for TriangleMesh {
    fn eq(&self, other: &Self) -> bool {
        let has_same_triangles = || self.vertices() == other.vertices() && self.triangles() == other.triangles();
        Arc::ptr_eq(&self.0, &other.0) || (self.is_shell() == other.is_shell() && has_same_triangles())
    }
}

impl fmt::Debug for TriangleMesh {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "TriangleMesh({} triangles)", self.triangles().len())
    }
}
