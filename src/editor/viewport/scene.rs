//! What the viewport needs of the world.

use bevy::prelude::*;
use bevy_egui::egui::TextureId;

/// The pictures from the editor's cameras, and a way to find the scene's surfaces.
pub(crate) struct SceneAccess<'a> {
    /// The scene from the editor's viewpoint.
    pub picture: Option<TextureId>,
    /// The scene from the playhead, if that is to be shown.
    pub preview: Option<TextureId>,
    /// Finds the first surface on a ray.
    pub cast_ray: &'a mut dyn FnMut(Ray3d) -> Option<SceneHit>,
}

#[derive(Clone, Copy)]
pub(crate) struct SceneHit {
    pub point: Vec3,
    /// Of unit length, or zero if the surface has none.
    pub normal: Vec3,
}
