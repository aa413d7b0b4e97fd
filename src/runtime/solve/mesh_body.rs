//! A body that is made of an entity's meshes, once those have loaded.

use bevy::prelude::*;

/// Makes a [`Body`](crate::Body) of the meshes on an entity and below it, such as those of a glTF scene.
///
/// On a path's entity it sets the [`MotionPath::body`](crate::MotionPath::body). On any other it inserts a `Body`, for a
/// [`FlyTo`](crate::FlyTo). The path or the flight waits until the meshes have loaded, and this component is then removed.
/// Insert it again if the model changes.
///
/// The body has the size that the model has in the world, about the model's origin. Entities with
/// [`NotObstacle`](crate::NotObstacle), such as an engine's flame, are left out with all that is below them.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::obstacles"]
pub struct MeshBody {
    /// The entity whose meshes count. The default is the one that has this component.
    #[entities]
    pub model: Option<Entity>,
}

#[cfg(feature = "mesh")]
impl MeshBody {
    /// Takes the meshes of another entity, such as a path's follower.
    pub fn of(model: Entity) -> Self {
        Self { model: Some(model) }
    }
}
