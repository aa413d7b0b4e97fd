//! glTF: animations and loose edges in, triangles in, and a camera animation out.

mod animation;
mod document;
mod write;

use bevy::math::DVec3;
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
pub(super) use write::write;

use super::{Fetch, FormatError, ReadOptions, polyline};
use crate::geometry::TriangleMesh;
use crate::path::MotionPath;
use document::{Document, missing};

pub(super) fn read(
    bytes: &[u8],
    options: &ReadOptions,
    fetch: Fetch,
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    let mut document = Document::new(bytes, fetch)?;
    let node = options.node.as_deref().map(|wanted| document.find_node(wanted)).transpose()?;
    if let Some(path) = animation::read(&mut document, node, options.clip.as_deref(), notes)? {
        return Ok(path);
    }
    let (mut vertices, mut edges) = (Vec::new(), Vec::new());
    let modes = [Mode::Lines, Mode::LineStrip, Mode::LineLoop];
    for Part { mode, indices, .. } in parts(&mut document, node, &modes, &mut vertices)? {
        let pairs = indices.windows(2).step_by(if mode == Mode::Lines { 2 } else { 1 });
        edges.extend(pairs.map(|pair| [pair[0], pair[1]]));
        edges.extend(indices.last().filter(|_| mode == Mode::LineLoop).map(|&last| [last, indices[0]]));
    }
    if edges.is_empty() {
        return Err(FormatError::invalid(
            "there is no animated node and no loose edge; in Blender, tick Data > Mesh > Loose Edges",
        ));
    }
    // Edges may each have their own copies of the vertices that they share.
    let mut first_at = std::collections::HashMap::new();
    for vertex in edges.iter_mut().flatten() {
        *vertex = *first_at.entry(vertices[*vertex].to_array().map(f64::to_bits)).or_insert(*vertex);
    }
    polyline::join(&vertices, &edges, notes)
}

pub(super) fn read_mesh(bytes: &[u8], fetch: Fetch) -> Result<TriangleMesh, FormatError> {
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    let modes = [Mode::Triangles, Mode::TriangleStrip, Mode::TriangleFan];
    for Part { mode, indices, is_mirrored } in parts(&mut Document::new(bytes, fetch)?, None, &modes, &mut vertices)? {
        for (i, corners) in indices.windows(3).enumerate().step_by(if mode == Mode::Triangles { 3 } else { 1 }) {
            let first = if mode == Mode::TriangleFan { indices[0] } else { corners[0] };
            let flips = is_mirrored != (mode == Mode::TriangleStrip && i % 2 == 1);
            triangles.push(
                [first, corners[1 + usize::from(flips)], corners[2 - usize::from(flips)]].map(|index| index as u32),
            );
        }
    }
    Ok(TriangleMesh::new(vertices.into_iter().map(DVec3::as_vec3).collect(), triangles))
}

/// A primitive, placed in the scene.
struct Part {
    mode: Mode,
    indices: Vec<usize>,
    is_mirrored: bool,
}

/// The primitives with one of these modes, of one node or the whole scene. Their vertices are added to `vertices`.
fn parts(
    document: &mut Document,
    only: Option<usize>,
    modes: &[Mode],
    vertices: &mut Vec<DVec3>,
) -> Result<Vec<Part>, FormatError> {
    let mut parts = Vec::new();
    for node in only.map_or_else(|| document.scene_nodes(), |node| vec![node]) {
        let Some(mesh) = document.root.nodes[node].mesh else { continue };
        let primitives: Vec<Primitive> =
            document.root.get(mesh).ok_or(missing("mesh", mesh.value()))?.primitives.clone();
        document.spend(primitives.len() * 64)?;
        let world = document.lineage(node).fold(Default::default(), |below, node| document.placement(node) * below);
        let world: bevy::math::DAffine3 = world;
        for primitive in primitives {
            let (Valid(mode), Some(positions)) =
                (primitive.mode, primitive.attributes.get(&Valid(Semantic::Positions)))
            else {
                continue;
            };
            if !modes.contains(&mode) {
                continue;
            }
            let (first, positions) = (vertices.len(), document.accessor(positions.value(), 3)?);
            vertices.extend(positions.chunks(3).map(|position| world.transform_point3(DVec3::from_slice(position))));
            let indices: Vec<usize> = match primitive.indices {
                Some(indices) => document
                    .accessor(indices.value(), 1)?
                    .into_iter()
                    .map(|index| first.saturating_add(index as usize))
                    .collect(),
                None => (first..vertices.len()).collect(),
            };
            if let Some(index) = indices.iter().find(|&&index| index >= vertices.len()) {
                return Err(missing("vertex", index - first));
            }
            if !vertices[first..].iter().all(|vertex| vertex.as_vec3().is_finite()) {
                return Err(FormatError::invalid(format!("node {node} has a vertex that is not finite")));
            }
            parts.push(Part { mode, indices, is_mirrored: world.matrix3.determinant() < 0.0 });
        }
    }
    Ok(parts)
}
