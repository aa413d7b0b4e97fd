//! Reading and writing paths: the crate's own RON and JSON, tables, OBJ, glTF and the files of camera tools.
//!
//! | To | On disk | In memory |
//! |---|---|---|
//! | Read a path | [`load`] | [`read`] |
//! | Write a path | [`save`] | [`write()`] |
//! | Read a mesh, for an obstacle or a surface | [`load_mesh`] | [`read_mesh`] |
//! | Write a [generated](crate::generate) mesh | [`save_mesh`] | [`write_mesh`] |
//! | Read a [sequence](crate::cinema) | [`load_sequence`] | [`read_sequence`] |
//! | Write a sequence | [`save_sequence`] | [`write_sequence`] |
//!
//! On disk, a file's content or else its extension chooses its [`Format`]. RON and JSON keep everything about a path. The other formats
//! are for exchange with other programs, and hold only the motion. They need the default feature `formats`.
//!
//! # Reading
//!
//! [`ReadOptions`] supply what a file cannot say for itself, such as which axis is up. Whatever a reader assumes,
//! converts or drops, it tells in [`Imported::notes`], which are worth showing to whoever chose the file.
//!
//! ```
//! use bevy::prelude::*;
//! use bevy_motion_paths::formats::{self, Format, ReadOptions, UpAxis};
//!
//! let table = "X [cm];Y [cm];Z [cm]\n0;0;0\n150,0;200;0\n";
//! let imported = formats::read(table.as_bytes(), Format::Csv, &ReadOptions::default().with_up(UpAxis::Z))?;
//!
//! assert_eq!(imported.path.knots[1].position, vec3(1.5, 0.0, -2.0));
//! assert_eq!(imported.notes, ["converted the header's units to metres and seconds"]);
//! # Ok::<(), formats::FormatError>(())
//! ```
//!
//! A file that could mean two things gives [`FormatError::Ambiguous`], which names the option that settles it.
//!
//! # Writing
//!
//! An export samples the solved path. [`WriteOptions`] say how closely straight lines between the samples must
//! follow it.
//!
//! ```
//! use bevy::prelude::*;
//! use bevy_motion_paths::formats::{self, Format, WriteOptions};
//! use bevy_motion_paths::prelude::*;
//!
//! let path = MotionPath::through([Vec3::ZERO, vec3(4.0, 1.0, 0.0), vec3(4.0, 0.0, 4.0)]);
//! let options = WriteOptions::default().with_tolerance(Tolerance::new(0.01, 1_f32.to_radians()));
//!
//! let glb = formats::write(&path, Format::Glb, &options)?;
//! assert!(glb.starts_with(b"glTF"));
//! # Ok::<(), formats::FormatError>(())
//! ```

// The map of this folder is at the top of `formats/dispatch.rs`.

mod common;
mod disk;
mod dispatch;
#[cfg_attr(not(feature = "formats"), path = "formats/no_exchange.rs")]
mod exchange;
mod native;
#[cfg(feature = "camera")]
mod sequence;

pub use common::convention::{AngleUnit, Convention, EulerOrder, UpAxis};
pub use common::error::{FileError, FormatError};
#[cfg(feature = "asset")]
pub(crate) use common::fetch::Fetch;
pub use common::format::Format;
pub use common::import::Imported;
pub use common::limits::MAX_INPUT_BYTES;
pub use common::options::{ReadOptions, WriteOptions};
#[cfg(any(feature = "standalone", all(test, feature = "editor")))]
pub(crate) use disk::load_named_mesh;
pub use disk::{load, load_mesh, relocate, save, save_bytes};
#[cfg(feature = "camera")]
pub use disk::{load_sequence, relocate_sequence, save_sequence};
#[cfg(feature = "asset")]
pub(crate) use dispatch::read_whole;
pub use dispatch::{read, read_mesh, write};
#[cfg(feature = "editor")]
pub(crate) use exchange::ObjectNames;
#[cfg(feature = "animation")]
pub use exchange::animation_clip;
#[cfg(all(feature = "formats", feature = "mesh"))]
pub(crate) use exchange::path_along_lines;
#[cfg(feature = "formats")]
pub use exchange::plot;
#[cfg(all(feature = "asset", feature = "formats"))]
pub(crate) use exchange::read_labeled;
#[cfg(all(feature = "asset", feature = "camera"))]
pub(crate) use sequence::read_whole_sequence;
#[cfg(feature = "camera")]
pub use sequence::{is_sequence_name, read_sequence, write_sequence};
#[cfg(all(feature = "formats", feature = "mesh"))]
pub use {disk::save_mesh, exchange::write_mesh};
