//! Paths, cameras and their references, as scenes hold them.

#[cfg(feature = "demo")]
mod blender;
#[cfg(all(feature = "formats", feature = "mesh"))]
mod knots;
mod names;
#[cfg(feature = "demo")]
mod notation;
