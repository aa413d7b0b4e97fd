//! What has been copied.

use std::path::PathBuf;

use bevy::math::Affine3A;

use crate::camerawork::Shot;
use crate::path::MotionPath;

#[derive(Clone)]
pub(crate) struct Clipping {
    pub kind: ClippingKind,
    /// It holds the knots, the obstacle or the whole path.
    pub path: MotionPath,
    /// From the space of that path to the world.
    pub to_world: Affine3A,
    /// The file that its meshes are named relative to.
    pub file: PathBuf,
}

#[derive(Clone)]
pub(crate) enum ClippingKind {
    /// Some knots, or an obstacle.
    Selection,
    /// A whole path, and the shot that it was the camera of.
    Whole { name: String, shot: Option<Box<Shot>> },
}
