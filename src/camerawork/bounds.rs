//! Keeps a 2D camera's picture inside a polygon, or a 3D camera inside a volume.
//!
//! | File | Job |
//! |---|---|
//! | [`settings`] | [`CameraBounds`] |
//! | [`outline`] | Where a picture fits in a polygon |
//! | [`volume`] | Where a point is in a solid, for bounds and for zones |
//! | [`holding`] | Keeps a 3D camera that is held back off walls, and on its subject |
//! | [`confinement`] | Follows those places smoothly, from frame to frame |

mod confinement;
mod holding;
mod outline;
mod settings;
mod volume;

pub(crate) use confinement::Confinement;
pub(crate) use holding::AvoidedWalls;
pub use settings::CameraBounds;
pub(crate) use volume::Volume;
