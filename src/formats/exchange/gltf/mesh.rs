//! Triangles and loose edges, placed in the scene.

use bevy::math::{DAffine3, DVec3};
use gltf::json::Node;
use gltf::json::mesh::Mode;
use gltf::json::validation::Checked::Valid;

use super::document::GltfDocument;
use super::extensions::{GltfPurpose, check_required};
use super::placement::{apply_skin, instance_transforms, joint_transforms};
use super::primitive::DecodedPrimitive;
use crate::formats::common::error::FormatError;
use crate::formats::exchange::shared::lookup::missing;
use crate::formats::exchange::shared::object_names::ObjectNames;
use crate::formats::exchange::shared::polyline::path_along_lines;
use crate::geometry::TriangleMesh;
use crate::path::MotionPath;

const LINE_MODES: [Mode; 3] = [Mode::Lines, Mode::LineStrip, Mode::LineLoop];
const TRIANGLE_MODES: [Mode; 3] = [Mode::Triangles, Mode::TriangleStrip, Mode::TriangleFan];

/// What it costs to look at a primitive, in decoded numbers. At no cost, many nodes that share a mesh of many empty
/// primitives could keep the reader busy without reaching any limit.
const NUMBERS_PER_PRIMITIVE: usize = 64;

/// Primitives of several nodes, which share one list of vertices in the scene's space.
#[derive(Default)]
struct SceneGeometry {
    vertices: Vec<DVec3>,
    primitives: Vec<PlacedPrimitive>,
}

struct PlacedPrimitive {
    node: usize,
    mode: Mode,
    /// Indices into [`SceneGeometry::vertices`].
    indices: Vec<usize>,
    /// Whether its node's transform is a reflection, which reverses the winding of its triangles.
    is_mirrored: bool,
}

/// A path along the longest chain of loose edges, in one node or in the whole scene.
pub(super) fn read_loose_edges(
    document: &mut GltfDocument,
    node: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    let nodes = node.map_or_else(|| document.scene_nodes(), |node| vec![node]);
    let geometry = SceneGeometry::gather(document, &nodes, &LINE_MODES)?;

    let (mut edges, mut names) = (Vec::new(), ObjectNames::default());
    for primitive in &geometry.primitives {
        names.name_from(edges.len(), name_of(document, primitive.node));
        primitive.add_edges(&mut edges);
    }
    if edges.is_empty() && nodes.iter().any(|&node| document.root.nodes[node].camera.is_some()) {
        return Err(FormatError::invalid("there is a camera, but nothing animates it; export with animations"));
    }
    if edges.is_empty() {
        return Err(FormatError::invalid(
            "there is no animated node and no loose edge; in Blender, tick Data > Mesh > Loose Edges",
        ));
    }

    path_along_lines(&geometry.vertices, edges, &names, notes)
}

pub(super) fn has_loose_edges(document: &GltfDocument, mesh: usize) -> bool {
    let mut primitives = document.root.meshes[mesh].primitives.iter();
    primitives.any(|primitive| LINE_MODES.map(Valid).contains(&primitive.mode))
}

/// Every triangle of the scene, and the names of their nodes.
pub(super) fn read_scene_triangles(document: &mut GltfDocument) -> Result<(TriangleMesh, ObjectNames), FormatError> {
    let nodes = document.scene_nodes();
    let geometry = SceneGeometry::gather(document, &nodes, &TRIANGLE_MODES)?;

    let (mut triangles, mut names) = (Vec::new(), ObjectNames::default());
    for primitive in geometry.primitives {
        names.name_from(triangles.len(), name_of(document, primitive.node));
        primitive.add_triangles(&mut triangles);
    }
    Ok((TriangleMesh::new(geometry.vertices.into_iter().map(DVec3::as_vec3).collect(), triangles), names))
}

/// A node's name, or else that of its mesh. It is empty if neither has one.
fn name_of<'a>(document: &'a GltfDocument, node: usize) -> &'a str {
    let node = &document.root.nodes[node];
    let of_mesh = || document.root.meshes.get(node.mesh?.value())?.name.as_deref();
    node.name.as_deref().or_else(of_mesh).unwrap_or_default()
}

impl SceneGeometry {
    /// The primitives of these nodes that have one of these modes.
    fn gather(document: &mut GltfDocument, nodes: &[usize], modes: &[Mode]) -> Result<Self, FormatError> {
        check_required(&document.root, GltfPurpose::Geometry)?;
        let mut geometry = Self::default();

        for &node in nodes {
            let first_vertex = geometry.vertices.len();
            geometry.add_node(document, node, modes)?;

            if !geometry.vertices[first_vertex..].iter().all(|vertex| vertex.as_vec3().is_finite()) {
                return Err(FormatError::invalid(format!("node {node} has a vertex that is not finite")));
            }
        }
        Ok(geometry)
    }

    fn add_node(&mut self, document: &mut GltfDocument, node: usize, modes: &[Mode]) -> Result<(), FormatError> {
        let Node { mesh: Some(mesh), skin, ref weights, .. } = document.root.nodes[node] else { return Ok(()) };
        let mesh = document.root.meshes.get(mesh.value()).ok_or(missing("mesh", mesh.value()))?;
        let morph_weights = weights.as_ref().or(mesh.weights.as_ref()).cloned().unwrap_or_default();
        let primitives = mesh.primitives.clone();
        document.charge_numbers(primitives.len() * NUMBERS_PER_PRIMITIVE + morph_weights.len())?;

        for primitive in &primitives {
            let Valid(mode) = primitive.mode else { continue };
            if !modes.contains(&mode) {
                continue;
            }
            let Some(mut decoded) = DecodedPrimitive::read(document, primitive, mode, &morph_weights, skin.is_some())?
            else {
                continue;
            };

            // A skinned mesh goes where its joints are, whatever its own node's transform.
            if let Some(skin) = skin.filter(|_| !decoded.influences.is_empty()) {
                let is_mirrored = apply_skin(&mut decoded, &joint_transforms(document, skin.value())?)?;
                self.add_copy(node, &decoded, DAffine3::IDENTITY, is_mirrored);
                continue;
            }

            let instances = instance_transforms(document, node)?;
            let numbers_per_copy = NUMBERS_PER_PRIMITIVE + 3 * decoded.vertices.len() + decoded.indices.len();
            document.charge_numbers((instances.len() - 1).saturating_mul(numbers_per_copy))?;
            for transform in instances {
                self.add_copy(node, &decoded, transform, transform.matrix3.determinant() < 0.0);
            }
        }
        Ok(())
    }

    fn add_copy(&mut self, node: usize, primitive: &DecodedPrimitive, transform: DAffine3, is_mirrored: bool) {
        for run in primitive.indices.split(|&index| index >= primitive.vertices.len()) {
            let indices = run.iter().map(|index| self.vertices.len() + index).collect();
            self.primitives.push(PlacedPrimitive { node, mode: primitive.mode, indices, is_mirrored });
        }
        self.vertices.extend(primitive.vertices.iter().map(|&vertex| transform.transform_point3(vertex)));
    }
}

impl PlacedPrimitive {
    fn add_edges(&self, edges: &mut Vec<[usize; 2]>) {
        let step = if self.mode == Mode::Lines { 2 } else { 1 };
        edges.extend(self.indices.windows(2).step_by(step).map(|pair| [pair[0], pair[1]]));

        if self.mode == Mode::LineLoop
            && let Some(&last) = self.indices.last()
        {
            edges.push([last, self.indices[0]]);
        }
    }

    /// Adds its triangles, all wound anticlockwise.
    fn add_triangles(&self, triangles: &mut Vec<[u32; 3]>) {
        let step = if self.mode == Mode::Triangles { 3 } else { 1 };

        for (start, corners) in self.indices.windows(3).enumerate().step_by(step) {
            let first = if self.mode == Mode::TriangleFan { self.indices[0] } else { corners[0] };
            let mut triangle = [first, corners[1], corners[2]].map(|index| index as u32);

            // Every other triangle of a strip runs the other way round.
            let is_reversed_in_strip = self.mode == Mode::TriangleStrip && start % 2 == 1;
            if self.is_mirrored != is_reversed_in_strip {
                triangle.swap(1, 2);
            }
            triangles.push(triangle);
        }
    }
}
