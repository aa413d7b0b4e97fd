//! Reading and writing paths: its own RON and JSON, tables, OBJ and glTF.
//!
//! ```
//! use bevy_motion_paths::formats::{self, Format, ReadOptions, WriteOptions};
//!
//! let table = "X [m];Y [m];Z [m]\n0;0;0\n1,5;2;0\n";
//! let imported = formats::read(table.as_bytes(), Format::Csv, &ReadOptions::default())?;
//! assert_eq!(imported.path.knots[1].position.x, 1.5);
//!
//! let ron = formats::write(&imported.path, Format::Ron, &WriteOptions::default())?;
//! # Ok::<(), formats::FormatError>(())
//! ```

#[cfg(feature = "animation")]
mod clip;
mod disk;
mod error;
mod gltf;
mod import;
mod keys;
mod native;
mod obj;
mod polyline;
mod svg;
mod table;
mod text;

#[cfg(feature = "animation")]
pub use clip::animation_clip;
pub use disk::{load, load_mesh, relocate, save, save_bytes};
pub use error::{FileError, FormatError};
pub use svg::plot;

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::geometry::TriangleMesh;
use crate::path::{MotionPath, Tolerance};

/// The most bytes that are read from one file.
pub const MAX_INPUT_BYTES: usize = 256_000_000;

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.path.ron`: everything about a path.
    Ron,
    /// `.path.json`: the same.
    Json,
    /// `.csv` or `.tsv`: a table of positions or poses.
    Csv,
    /// `.tum` or `.txt`: a TUM trajectory, `time x y z qx qy qz qw`. Any table is read.
    Tum,
    /// `.obj`: a polyline.
    Obj,
    /// `.gltf`: an animation, or loose edges.
    Gltf,
    /// `.glb`: the same, in binary.
    Glb,
}

impl Format {
    /// The format that a file's extension stands for, in any letter case.
    ///
    /// # Errors
    ///
    /// If it stands for none.
    pub fn of(file: impl AsRef<Path>) -> Result<Self, FormatError> {
        let extension = file.as_ref().extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(match extension.as_str() {
            "ron" => Self::Ron,
            "json" => Self::Json,
            "csv" | "tsv" => Self::Csv,
            "tum" | "txt" => Self::Tum,
            "obj" => Self::Obj,
            "gltf" => Self::Gltf,
            "glb" => Self::Glb,
            _ => return Err(FormatError::UnknownExtension { extension }),
        })
    }
}

/// Choices that a file cannot make for itself. They are also the asset loader's settings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The source has Z up. Positions and rotations are turned so that Y is.
    pub z_up: bool,
    /// Makes the path a loop. A last knot that repeats the first is dropped.
    pub closed: bool,
    /// A table's columns in order, such as `time,x,y,z,qw,qx,qy,qz`. Any other name skips a column.
    pub columns: Option<String>,
    /// Whether a table's decimal mark is a comma, where that cannot be told.
    pub decimal_comma: Option<bool>,
    /// The glTF node, by name or index, or the OBJ object.
    pub node: Option<String>,
    /// The glTF animation, by name or index.
    pub clip: Option<String>,
}

/// Choices for writing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WriteOptions {
    /// How far straight lines between the rows or keys of an export may be from the motion.
    ///
    /// By default, 1e-4 of the path's size and 0.1°.
    pub tolerance: Option<Tolerance>,
}

/// A path that has been read, and what the reader has to say about it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The path.
    pub path: MotionPath,
    /// What was assumed, converted or dropped, a sentence each.
    pub notes: Vec<String>,
}

/// Fetches a file that is named, relative to the one being read.
pub(crate) type Fetch<'a> = &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>;

/// Reads a path from memory. Files that it names are not fetched: for those, use [`load`].
///
/// # Errors
///
/// If the bytes are malformed, ambiguous or over a limit, or need another file's data.
pub fn read(bytes: &[u8], format: Format, options: &ReadOptions) -> Result<Imported, FormatError> {
    parse(bytes, format, options, &mut nothing)
}

/// Reads every triangle of an OBJ, GLB or self-contained glTF file from memory.
///
/// # Errors
///
/// If the bytes are malformed or over a limit, or hold no triangles.
pub fn read_mesh(bytes: &[u8], format: Format) -> Result<TriangleMesh, FormatError> {
    parse_mesh(bytes, format, &mut nothing)
}

fn nothing(_: &str) -> io::Result<Vec<u8>> {
    Err(io::Error::other("other files cannot be reached from memory"))
}

/// Writes a path to memory.
///
/// RON and JSON keep everything. A table holds the knots if reading them back gives the same
/// motion; otherwise it holds samples of the solved motion, as OBJ and glTF always do.
///
/// # Errors
///
/// If the path holds code or numbers that a file cannot, or an export's path cannot be solved.
pub fn write(path: &MotionPath, format: Format, options: &WriteOptions) -> Result<Vec<u8>, FormatError> {
    match format {
        Format::Ron | Format::Json => native::write(path, format),
        Format::Csv | Format::Tum => table::write(path, format, options),
        Format::Obj => obj::write(path, options),
        Format::Gltf | Format::Glb => gltf::write(path, format, options),
    }
}

fn check_size(bytes: usize) -> Result<(), FormatError> {
    if bytes > MAX_INPUT_BYTES { Err(FormatError::too_large("bytes", MAX_INPUT_BYTES)) } else { Ok(()) }
}

fn parse(bytes: &[u8], format: Format, options: &ReadOptions, fetch: Fetch) -> Result<Imported, FormatError> {
    check_size(bytes.len())?;
    let mut notes = Vec::new();
    let mut path = match format {
        Format::Ron | Format::Json => native::read(&text::decode(bytes, &mut notes)?, format)?,
        Format::Csv | Format::Tum => table::read(&text::decode(bytes, &mut notes)?, options, &mut notes)?,
        Format::Obj => obj::read(&text::decode(bytes, &mut notes)?, options, &mut notes)?,
        Format::Gltf | Format::Glb => gltf::read(bytes, options, fetch, &mut notes)?,
    };
    import::apply(options, &mut path, &mut notes)?;
    Ok(Imported { path, notes })
}

fn parse_mesh(bytes: &[u8], format: Format, fetch: Fetch) -> Result<TriangleMesh, FormatError> {
    check_size(bytes.len())?;
    let mesh = match format {
        Format::Obj => obj::read_mesh(&text::decode(bytes, &mut Vec::new())?)?,
        Format::Gltf | Format::Glb => gltf::read_mesh(bytes, fetch)?,
        _ => return Err(FormatError::invalid("a mesh must be an OBJ or glTF file")),
    };
    if mesh.triangles().is_empty() { Err(FormatError::invalid("there are no triangles")) } else { Ok(mesh) }
}

/// Reads a path and the meshes that it names.
pub(crate) fn read_whole(
    bytes: &[u8],
    format: Format,
    options: &ReadOptions,
    fetch: Fetch,
) -> Result<Imported, FormatError> {
    let mut imported = parse(bytes, format, options, fetch)?;
    let files: std::collections::BTreeSet<String> = imported.path.mesh_files().map(String::from).collect();
    for file in files {
        let name = file.replace('\\', "/");
        let folder = name.rfind('/').map_or("", |slash| &name[..=slash]);
        let mut mesh = || {
            let format = Format::of(&name)?;
            parse_mesh(&fetch(&name)?, format, &mut |beside| fetch(&format!("{folder}{beside}")))
        };
        let mesh = mesh().map_err(|cause| FormatError::Linked { file: file.clone(), cause: Box::new(cause) })?;
        imported.path.provide_mesh(file, mesh);
    }
    Ok(imported)
}
