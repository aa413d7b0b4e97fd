//! What a game adds to mark obstacles, and the paths that avoid them.

use bevy::prelude::*;

use crate::geometry::ObstacleShape;

/// The layer mask of an obstacle that sets none.
const FIRST_LAYER: u32 = 1;

/// Something that paths with [`AvoidObstacles`] bend round. It moves, turns and scales with its entity.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// fn spawn_scenery(mut commands: Commands) {
///     commands.spawn((Obstacle::from(Sphere::new(2.0)), Transform::from_xyz(5.0, 0.0, 0.0)));
///
///     // Only paths that avoid the second layer go round this one.
///     commands.spawn(Obstacle::from(Cuboid::new(4.0, 1.0, 4.0)).with_layers(0b10));
/// }
/// # bevy::ecs::system::assert_is_system(spawn_scenery);
/// ```
///
/// Anything that converts into an [`ObstacleShape`] converts into this. One that is scaled to nothing is ignored, and
/// a path never bends round its own followers or what they carry, though they avoid each other.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, Default)]
#[require(Transform)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::obstacles"]
pub struct Obstacle {
    /// Its shape. `None` takes the meshes of the entity and its descendants, with the feature `mesh`.
    pub shape: Option<ObstacleShape>,
    /// A bit for each layer that it is on. The default is the first alone.
    pub layers: u32,
    /// Whether its meshes have no solid inside, even those that are closed. See [`Self::into_shell`].
    #[reflect(default)]
    pub shell: bool,
}

/// The meshes of the entity and its descendants.
impl Default for Obstacle {
    fn default() -> Self {
        Self { shape: None, layers: FIRST_LAYER, shell: false }
    }
}

impl Obstacle {
    /// Every `Mesh3d` on the entity and its descendants, such as a whole glTF scene.
    ///
    /// Hidden meshes count too, since games hide rooms and collision proxies. [`NotObstacle`] leaves a part out.
    /// Paths wait for scenes and meshes that are still loading. Skinning and morphs are not followed.
    ///
    /// A mesh with `RenderAssetUsages::RENDER_WORLD` alone is copied as it arrives, if any such obstacle exists by
    /// then. Otherwise only its bounding box is left to avoid, and a warning says so.
    #[cfg(feature = "mesh")]
    pub fn meshes() -> Self {
        Self::default()
    }

    /// Lets paths be inside its meshes, such as a box that stands for a room or the sky. Primitives stay solid.
    #[must_use]
    pub fn into_shell(self) -> Self {
        Self { shell: true, ..self }
    }

    /// Sets its layers.
    #[must_use]
    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }
}

impl<T: Into<ObstacleShape>> From<T> for Obstacle {
    fn from(shape: T) -> Self {
        Self { shape: Some(shape.into()), layers: FIRST_LAYER, shell: false }
    }
}

/// Nothing on this entity or below it is an obstacle: a trigger or the sky within a level's meshes, or a physics
/// collider.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// fn leave_out_the_sky(mut commands: Commands, nodes: Query<(Entity, &Name), Added<Name>>) {
///     for (node, _) in nodes.iter().filter(|(_, name)| name.starts_with("Sky")) {
///         commands.entity(node).insert(NotObstacle);
///     }
/// }
/// # bevy::ecs::system::assert_is_system(leave_out_the_sky);
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_motion_paths::runtime::obstacles"]
pub struct NotObstacle;

/// Makes the path on this entity bend round the [`Obstacle`]s in the world.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// app.world_mut().spawn((Obstacle::from(Sphere::new(2.0)), Transform::from_xyz(5.0, 0.0, 0.0)));
/// let path = MotionPath::through([Vec3::ZERO, Vec3::X * 10.0]);
/// let path = app.world_mut().spawn((path, AvoidObstacles::by(0.5))).id();
/// app.update();
///
/// let solved = app.world().get::<SolvedPath>(path).unwrap();
/// assert!(solved.evenly_spaced(50).all(|pose| pose.translation.distance(vec3a(5.0, 0.0, 0.0)) > 2.499));
/// ```
///
/// The path is solved again when an obstacle near it appears, goes, makes a single move or comes to rest, by default
/// [in the background](crate::SolveMode). Its followers then bend over to the new way, with no jump.
///
/// An obstacle that keeps moving is left to the followers while any is under way. Each predicts it, and swerves, slows
/// or waits within its [`Comfort`](crate::Comfort), and then returns to its path and its timing.
///
/// If the clearance cannot be had, the entity gets a [`PathError`](crate::PathError), and the last good path plays on.
/// A follower that finds no way past stops short, and triggers [`FollowerBlocked`](crate::FollowerBlocked).
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::obstacles"]
pub struct AvoidObstacles {
    /// The least gap, in world units. The path's own [`clearance`](crate::MotionPath::clearance) counts if it is more.
    pub clearance: f32,
    /// A bit for each layer whose obstacles are avoided. The default is all.
    pub layers: u32,
    /// The normal, in the path's own axes, of the plane that detours must stay in.
    pub planar: Option<Dir3>,
}

impl Default for AvoidObstacles {
    fn default() -> Self {
        Self::by(0.0)
    }
}

impl AvoidObstacles {
    /// With this clearance.
    pub fn by(clearance: f32) -> Self {
        Self { clearance, layers: u32::MAX, planar: None }
    }

    /// Sets the layers to avoid.
    #[must_use]
    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// Keeps detours in a plane: `Dir3::Y` for ground vehicles, `Dir3::Z` in 2D.
    #[must_use]
    pub fn planar(self, normal: Dir3) -> Self {
        Self { planar: Some(normal), ..self }
    }

    /// Of unit length, even if an inspector has set one of its coordinates.
    pub(crate) fn plane_normal(&self) -> Option<bevy::math::DVec3> {
        self.planar?.as_dvec3().try_normalize()
    }
}

/// Bends the path on this entity so that no obstacle hides something from it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// fn film_the_statue(mut commands: Commands) {
///     let statue = vec3(0.0, 2.0, 0.0);
///     let shot = MotionPath::through([vec3(-10.0, 2.0, 8.0), vec3(10.0, 2.0, 8.0)]);
///     let shot = commands.spawn((shot, KeepInView::Point(statue))).id();
///
///     commands.spawn((FollowPath(shot), Facing::Point(statue)));
/// }
/// # bevy::ecs::system::assert_is_system(film_the_statue);
/// ```
///
/// It adds [`AvoidObstacles`], whose layers say which obstacles count. It does not turn the path's followers: give
/// them a [`Facing`](crate::Facing) for that.
///
/// While the subject keeps moving, each follower looks three seconds ahead and rises, sidesteps or closes in before it
/// is hidden. A view that would take a collision or a wild move is given up for as long as it must be.
#[derive(Component, FromTemplate, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(AvoidObstacles)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::obstacles"]
pub enum KeepInView {
    /// A point in the world.
    #[default]
    Point(Vec3),
    /// An entity's origin. The entity's own obstacles do not hide it.
    Entity(#[entities] Entity),
}

impl KeepInView {
    pub(crate) fn entity(&self) -> Option<Entity> {
        if let Self::Entity(entity) = *self { Some(entity) } else { None }
    }
}
