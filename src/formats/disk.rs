//! Loading and atomic saving.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use super::{
    Fetch, FileError, Format, FormatError, Imported, MAX_INPUT_BYTES, ReadOptions, WriteOptions, check_size,
    parse_mesh, read_whole, write,
};
use crate::geometry::{ObstacleShape, Surface, TriangleMesh};
use crate::path::MotionPath;

fn about<T>(file: &Path, action: impl FnOnce() -> Result<T, FormatError>) -> Result<T, FileError> {
    action().map_err(|cause| FileError { file: file.into(), cause })
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn read_limited(file: &Path) -> Result<Vec<u8>, FormatError> {
    let metadata = fs::metadata(file)?;
    // Reading a pipe or a device could wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("this is not a regular file").into());
    }
    check_size(metadata.len().try_into().unwrap_or(usize::MAX))?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(file)?.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Reads a path, in the format of the file's extension, with any meshes and buffers that it names.
///
/// # Errors
///
/// If a file cannot be read, or is malformed, ambiguous or over a limit.
pub fn load(file: impl AsRef<Path>, options: &ReadOptions) -> Result<Imported, FileError> {
    open(file.as_ref(), |bytes, format, fetch| read_whole(bytes, format, options, fetch))
}

/// Reads every triangle of an OBJ or glTF file.
///
/// # Errors
///
/// If a file cannot be read, is malformed or over a limit, or holds no triangles.
pub fn load_mesh(file: impl AsRef<Path>) -> Result<TriangleMesh, FileError> {
    open(file.as_ref(), parse_mesh)
}

fn open<T>(file: &Path, read: impl FnOnce(&[u8], Format, Fetch) -> Result<T, FormatError>) -> Result<T, FileError> {
    about(file, || {
        let mut fetch = |name: &str| read_limited(&folder_of(file).join(name)).map_err(io::Error::other);
        let format = Format::of(file)?;
        read(&read_limited(file)?, format, &mut fetch)
    })
}

/// [Writes](write()) a path in the format of the file's extension. A failure leaves any old file whole.
///
/// # Errors
///
/// If the path cannot be written in that format, or the file cannot be replaced.
pub fn save(path: &MotionPath, file: impl AsRef<Path>, options: &WriteOptions) -> Result<(), FileError> {
    let file = file.as_ref();
    save_bytes(&about(file, || write(path, Format::of(file)?, options))?, file)
}

/// Replaces a file in one step, so that a failure leaves any old one whole.
///
/// # Errors
///
/// If the file is read-only or not a regular file, or the operating system refuses.
pub fn save_bytes(bytes: &[u8], file: impl AsRef<Path>) -> Result<(), FileError> {
    about(file.as_ref(), || {
        // Replacing a link would leave the file behind it as it was.
        let target = fs::canonicalize(&file).unwrap_or_else(|_| file.as_ref().into());
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
            return Err(io::Error::other("this is read-only, or not a regular file").into());
        }
        let create = |name: &Path| File::create_new(name);
        let mut fresh = tempfile::Builder::new().prefix(".saving").make_in(folder_of(&target), create)?;
        fresh.write_all(bytes)?;
        if let Some(old) = old {
            fresh.as_file().set_permissions(old.permissions())?;
        }
        fresh.as_file().sync_all()?;
        fresh.persist(target).map_err(|failure| failure.error)?;
        Ok(())
    })
}

/// Rewrites the names of a path's mesh files, for a path that was loaded `from` one file and will be saved `to` another.
pub fn relocate(path: &mut MotionPath, from: impl AsRef<Path>, to: impl AsRef<Path>) {
    let [Ok(from), Ok(to)] = [from.as_ref(), to.as_ref()].map(|file| fs::canonicalize(folder_of(file))) else { return };
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = to.components().skip(shared).filter(|_| shared > 0).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(from.components().skip(shared)).collect();
    let renamed = |file: &str| {
        let mut name = way.clone();
        for part in Path::new(file).components() {
            // The way holds no links, so stepping back along it is safe.
            if !(part == Component::ParentDir && name.file_name().is_some() && way.starts_with(&name) && name.pop()) {
                name.push(part);
            }
        }
        name.to_string_lossy().replace('\\', "/")
    };
    for obstacle in &mut path.obstacles {
        if let ObstacleShape::Mesh { file } = obstacle {
            *file = renamed(file);
        }
    }
    if let Some(Surface::Mesh { file }) = &mut path.surface {
        *file = renamed(file);
    }
    path.meshes = std::mem::take(&mut path.meshes).into_iter().map(|(file, mesh)| (renamed(&file), mesh)).collect();
}
