//! Copies the triangles of a Bevy mesh, at once or a part at a time.

use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;

use super::triangle_mesh::{MeshExtent, TriangleMesh};

/// The vertices, and the triangles, of one part. It takes about a fifth of a millisecond.
const PART: usize = 8192;

impl TriangleMesh {
    /// The triangles of a Bevy mesh. `None` if it has none, or its data lives only on the GPU.
    pub fn from_mesh(mesh: &Mesh) -> Option<Self> {
        MeshCopy::default().into_triangles(mesh)
    }
}

/// The part of a mesh that has been copied so far.
#[derive(Default)]
pub(crate) struct MeshCopy {
    vertices: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    extent: MeshExtent,
    /// The next index to read, and where the strip that it is in started.
    next: usize,
    strip_start: usize,
}

impl MeshCopy {
    /// Whether any of the mesh is left to copy.
    pub fn is_behind(&self, mesh: &Mesh) -> bool {
        DrawnMesh::new(mesh).is_some_and(|drawn| self.vertices.len() < drawn.positions.len() || self.next < drawn.len())
    }

    pub fn copy_more(&mut self, mesh: &Mesh) {
        let Some(drawn) = DrawnMesh::new(mesh) else { return };
        let (first_vertex, first_triangle) = (self.vertices.len(), self.triangles.len());
        self.vertices.reserve_exact(drawn.positions.len().saturating_sub(first_vertex));
        self.vertices.extend(drawn.positions.iter().skip(first_vertex).take(PART).map(|&place| Vec3::from(place)));

        let end = drawn.len().min(self.next + 3 * PART);
        if drawn.is_strip {
            (self.next..end).for_each(|place| self.extend_strip(&drawn, place));
        } else {
            self.triangles.reserve_exact(drawn.len().saturating_sub(self.next) / 3);
            self.triangles.extend((self.next / 3..end / 3).map(|own| [0, 1, 2].map(|at| drawn.index(3 * own + at))));
        }
        self.next = end;
        self.extent = self.extent.with(&self.vertices[first_vertex..], &self.triangles[first_triangle..]);
    }

    fn extend_strip(&mut self, drawn: &DrawnMesh, place: usize) {
        // The greatest index of its type starts a new strip: "Primitive Assembly" in the WebGPU specification.
        let restart = if let Some(Indices::U16(_)) = drawn.indices { u16::MAX.into() } else { u32::MAX };
        if drawn.index(place) == restart {
            self.strip_start = place + 1;
        } else if place >= self.strip_start + 2 {
            // Every other triangle of a strip is wound backwards.
            let swap = (place - self.strip_start) % 2;
            self.triangles.push([place - 2 + swap, place - 1 - swap, place].map(|at| drawn.index(at)));
        }
    }

    /// Copies the rest. `None` as for [`TriangleMesh::from_mesh`].
    pub fn into_triangles(mut self, mesh: &Mesh) -> Option<TriangleMesh> {
        while self.is_behind(mesh) {
            self.copy_more(mesh);
        }
        let is_whole = DrawnMesh::new(mesh).is_some() && !self.triangles.is_empty();
        is_whole.then(|| TriangleMesh::new(self.vertices, self.triangles).with_extent(self.extent))
    }
}

/// What the renderer draws of a mesh.
struct DrawnMesh<'a> {
    positions: &'a [[f32; 3]],
    indices: Option<&'a Indices>,
    is_strip: bool,
}

impl<'a> DrawnMesh<'a> {
    /// `None` for points and lines, and for data on the GPU.
    fn new(mesh: &'a Mesh) -> Option<Self> {
        let is_strip = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => false,
            PrimitiveTopology::TriangleStrip => true,
            _ => return None,
        };
        let positions = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
        Some(Self { positions, indices: mesh.try_indices_option().ok()?, is_strip })
    }

    /// The number of indices.
    fn len(&self) -> usize {
        self.indices.map_or(self.positions.len(), Indices::len)
    }

    fn index(&self, place: usize) -> u32 {
        match self.indices {
            Some(Indices::U16(indices)) => indices[place].into(),
            Some(Indices::U32(indices)) => indices[place],
            None => place as u32,
        }
    }
}
