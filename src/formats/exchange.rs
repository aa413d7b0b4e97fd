//! The formats that other programs have, with the feature `formats`. This is the only file that knows them all.
//!
//! | Module | Job |
//! |---|---|
//! | `shared` | What several of them need |
//! | `table`, `obj`, `gltf`, `chan`, `colmap`, `nerfstudio`, `splat_cameras`, `gpx`, `svg` | One format each, between bytes and a `MotionPath`. None uses another |
//! | `svg_plot`, `bevy_clip` | Outputs that are never read back, and so have no `Format` |
//! | `recognise` | Tells a format by its content |
//! | `mesh_file` | Chooses the writer of a generated mesh |
//!
//! # Adding a format
//!
//! 1. Write `exchange/NAME.rs` with a `read` and a `write`. `obj.rs` is a short model.
//! 2. Add a variant and its extensions to `Format`, in `common/format.rs`.
//! 3. Add an arm to [`read_as`], [`axes_to_turn_from`] and [`write()`], which do not compile until it is there. If the format holds
//!    triangles, add one to [`read_named_triangles`] too.
//! 4. List the extensions in the message of `FormatError::UnknownExtension`, in the command's help
//!    (`bin/motion-paths/arguments.rs`), in the editor's export dialog and in `docs/import-export.md`. If no other Bevy
//!    loader claims them, give them to the asset loader too.
//! 5. Test it in `tests/suite/exchange.rs`, and give `tests/suite/damaged_input.rs` a sample and the errors to expect.
//!    Give its reader a target in `fuzz/`.

#[cfg(feature = "animation")]
mod bevy_clip;
mod chan;
mod colmap;
mod gltf;
mod gpx;
#[cfg(feature = "mesh")]
mod mesh_file;
mod nerfstudio;
mod obj;
mod recognise;
mod shared;
mod splat_cameras;
mod svg;
mod svg_plot;
mod table;

use super::common::axes::SourceAxes;
use super::common::error::FormatError;
use super::common::fetch::Fetch;
use super::common::format::Format;
use super::common::limits::check_byte_count;
use super::common::options::{ReadOptions, WriteOptions};
use super::common::signatures::check_signature;
use super::common::text::decode;
use crate::geometry::TriangleMesh;
use crate::path::MotionPath;
#[cfg(feature = "animation")]
pub use bevy_clip::animation_clip;
#[cfg(feature = "mesh")]
pub use mesh_file::write_mesh;
pub(super) use recognise::recognise_text;
use shared::facing::odd_facing;
pub(crate) use shared::object_names::ObjectNames;
#[cfg(feature = "mesh")]
pub(crate) use shared::polyline::path_along_lines;
pub use svg_plot::plot;

/// Reads a path in Bevy's axes.
pub(super) fn read(
    bytes: &[u8],
    format: Format,
    options: &ReadOptions,
    fetch: Fetch,
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    let mut path = read_as(bytes, format, options, fetch, notes)?;
    if let Some(axes) = axes_to_turn_from(format, options, notes) {
        axes.turn_path(&mut path)?;
    }
    notes.extend(facing_note(format, options, &path));
    Ok(path)
}

pub(super) fn write(path: &MotionPath, format: Format, options: &WriteOptions) -> Result<Vec<u8>, FormatError> {
    match format {
        Format::Csv => table::write_csv(path, options),
        Format::Tum => table::write_tum(path, options),
        Format::Obj => obj::write(path, options),
        Format::Gltf => Ok(gltf::animated_camera(path, options)?.into_gltf()),
        Format::Glb => gltf::animated_camera(path, options)?.into_glb(),
        Format::Chan => chan::write(path, options),
        Format::Nerfstudio => nerfstudio::write(path, options),
        Format::Svg => Err(FormatError::unsupported("writing SVG", "`plot` draws a path as one")),
        Format::Colmap | Format::SplatCameras | Format::Gpx => {
            Err(FormatError::unsupported("writing this format", "it is only read"))
        }
        Format::Ron | Format::Json => Err(FormatError::invalid("this is no exchange format")),
    }
}

/// Reads every path of a glTF file that has a label, each with all of its labels.
#[cfg(feature = "asset")]
pub(crate) fn read_labeled(bytes: &[u8], fetch: Fetch) -> Result<Vec<gltf::LabeledAnimation>, FormatError> {
    check_byte_count(bytes.len())?;
    check_signature(bytes)?;
    gltf::read_labeled(bytes, fetch)
}

fn read_as(
    bytes: &[u8],
    format: Format,
    options: &ReadOptions,
    fetch: Fetch,
    notes: &mut Vec<String>,
) -> Result<MotionPath, FormatError> {
    match format {
        Format::Gltf | Format::Glb => gltf::read(bytes, options, fetch, notes),
        Format::Csv | Format::Tum => table::read(&decode(bytes, notes)?, options, notes),
        Format::Obj => obj::read(&decode(bytes, notes)?, options, notes),
        Format::Chan => chan::read(&decode(bytes, notes)?, options, notes),
        Format::Nerfstudio => nerfstudio::read(&decode(bytes, notes)?, options, notes),
        Format::Colmap => colmap::read(&decode(bytes, notes)?, options, fetch, notes),
        Format::SplatCameras => splat_cameras::read(&decode(bytes, notes)?, options, notes),
        Format::Gpx => gpx::read(&decode(bytes, notes)?, options, notes),
        Format::Svg => svg::read(&decode(bytes, notes)?, options, notes),
        Format::Ron | Format::Json => Err(FormatError::invalid("this is no exchange format")),
    }
}

/// The axes that a format's path is still in once it has been read. Readers of poses turn their own.
fn axes_to_turn_from(format: Format, options: &ReadOptions, notes: &mut Vec<String>) -> Option<SourceAxes> {
    // An exporter has already turned its scene into these formats' axes, and a convention would do that twice.
    if options.convention.is_some() && matches!(format, Format::Gltf | Format::Glb | Format::Gpx | Format::Svg) {
        notes.push("ignored the convention, because this format defines its own axes".into());
    }
    if options.up.is_some() && format == Format::Gpx {
        notes.push("ignored the option `up`, because an altitude is up".into());
    }

    match format {
        Format::Ron | Format::Json | Format::Obj => Some(SourceAxes::BEVY.or_chosen(options)),
        Format::Gltf | Format::Glb | Format::Svg => options.up.map(|up| SourceAxes { up, ..SourceAxes::BEVY }),
        Format::Csv
        | Format::Tum
        | Format::Chan
        | Format::Nerfstudio
        | Format::Colmap
        | Format::SplatCameras
        | Format::Gpx => None,
    }
}

/// A warning that the camera faces oddly, if the file's axes are open to doubt.
fn facing_note(format: Format, options: &ReadOptions, path: &MotionPath) -> Option<String> {
    let advice = match format {
        Format::Colmap | Format::SplatCameras | Format::Nerfstudio | Format::Chan => {
            "the option `up` names the axis that is up"
        }
        Format::Csv | Format::Tum if options.convention.is_some() => "check the options `convention` and `up`",
        Format::Csv | Format::Tum => "the option `convention` names the axes of its lens",
        Format::Gltf | Format::Glb if options.up.is_some() => "glTF has Y up already",
        _ => return None,
    };
    odd_facing(path).map(|fault| format!("a camera on this path mostly {fault}; if it should not, {advice}"))
}

/// Reads a mesh, which must have at least one triangle.
pub(super) fn read_triangles(bytes: &[u8], format: Format, fetch: Fetch) -> Result<TriangleMesh, FormatError> {
    read_named_triangles(bytes, format, fetch).map(|(mesh, _)| mesh)
}

pub(super) fn read_named_triangles(
    bytes: &[u8],
    format: Format,
    fetch: Fetch,
) -> Result<(TriangleMesh, ObjectNames), FormatError> {
    check_byte_count(bytes.len())?;
    check_signature(bytes)?;

    let (mesh, names) = match format {
        Format::Obj => obj::read_mesh(&decode(bytes, &mut Vec::new())?)?,
        Format::Gltf | Format::Glb => gltf::read_mesh(bytes, fetch)?,
        _ => return Err(FormatError::invalid("a mesh must be an OBJ or glTF file")),
    };

    if mesh.triangles().is_empty() {
        return Err(FormatError::invalid("there are no triangles"));
    }
    Ok((mesh, names))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::common::fetch::fetch_nothing;

    fn names_in(text: &str, format: Format) -> Vec<Option<String>> {
        let (mesh, names) = read_named_triangles(text.as_bytes(), format, &mut fetch_nothing).unwrap();
        (0..mesh.triangles().len()).map(|triangle| names.of(triangle).map(String::from)).collect()
    }

    #[test]
    fn a_face_is_named_by_its_object_or_else_its_group() {
        let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nf 1 2 3\ng Wall\nf 1 2 4 3\no Säule 2\ng stone\nf 1 2 3\n";
        let expected = [None, Some("Wall"), Some("Wall"), Some("Säule 2")];
        assert_eq!(names_in(text, Format::Obj), expected.map(|name| name.map(String::from)));
    }

    #[test]
    fn a_triangle_is_named_by_its_node_or_else_its_mesh() {
        let text = r#"{
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0, 1]}],
            "nodes": [{"mesh": 0, "name": "Arch"}, {"mesh": 0}],
            "meshes": [{"name": "Slab", "primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
            "bufferViews": [{"buffer": 0, "byteLength": 36}],
            "buffers": [{"byteLength": 36, "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA"}]
        }"#;
        assert_eq!(names_in(text, Format::Gltf), [Some("Arch".into()), Some("Slab".into())]);
    }
}
