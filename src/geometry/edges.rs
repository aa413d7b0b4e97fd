//! Which triangles of a mesh meet along which edges.

use parry3d_f64::shape::TriMesh;

pub(super) struct Edge {
    pub ends: [u32; 2],
    /// The triangles along it, each with its third vertex.
    pub sides: Vec<(u32, u32)>,
}

/// Every edge, and each triangle's three as indices into those.
pub(super) fn edges_of(mesh: &TriMesh) -> (Vec<Edge>, Vec<[u32; 3]>) {
    let mut halves = Vec::with_capacity(3 * mesh.indices().len());
    for (triangle, &[a, b, c]) in (0..).zip(mesh.indices()) {
        for (slot, [tip, from, to]) in [[a, b, c], [b, c, a], [c, a, b]].into_iter().enumerate() {
            halves.push(([from.min(to), from.max(to)], triangle, tip, slot));
        }
    }
    halves.sort_unstable();
    let (mut edges, mut of_triangles) = (Vec::new(), vec![[0; 3]; mesh.indices().len()]);
    for shared in halves.chunk_by(|a, b| a.0 == b.0) {
        shared.iter().for_each(|&(_, triangle, _, slot)| of_triangles[triangle as usize][slot] = edges.len() as u32);
        edges.push(Edge { ends: shared[0].0, sides: shared.iter().map(|half| (half.1, half.2)).collect() });
    }
    (edges, of_triangles)
}
