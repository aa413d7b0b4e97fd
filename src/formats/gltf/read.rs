//! What is read from a glTF file: a path, all its paths, or a mesh.

use super::animation::read_animation;
#[cfg(feature = "asset")]
use super::animation::{LabeledAnimation, read_labeled_animations};
use super::document::GltfDocument;
use super::mesh::{read_loose_edges, read_scene_triangles};
use crate::formats::common::error::FormatError;
use crate::formats::common::fetch::Fetch;
use crate::formats::common::object_names::ObjectNames;
use crate::formats::common::options::ReadOptions;
use crate::geometry::TriangleMesh;
use crate::path::MotionPath;

/// Reads a node's animation, or if there is none, a curve that was exported as loose edges.
pub(crate) fn read(
    bytes: &[u8],
    options: &ReadOptions,
    fetch: Fetch,
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    let mut document = GltfDocument::parse(bytes, fetch)?;
    let node = options.node.as_deref().map(|wanted| document.find_node(wanted)).transpose()?;

    match read_animation(&mut document, node, options.clip.as_deref(), notes)? {
        Some(path) => Ok(path),
        None => read_loose_edges(&mut document, node, notes),
    }
}

#[cfg(feature = "asset")]
pub(crate) fn read_labeled(bytes: &[u8], fetch: Fetch) -> Result<Vec<LabeledAnimation>, FormatError> {
    Ok(read_labeled_animations(&mut GltfDocument::parse(bytes, fetch)?))
}

pub(crate) fn read_mesh(bytes: &[u8], fetch: Fetch) -> Result<(TriangleMesh, ObjectNames), FormatError> {
    read_scene_triangles(&mut GltfDocument::parse(bytes, fetch)?)
}
