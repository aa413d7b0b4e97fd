//! The orders that blend an entity onto a path or off it (a *glide*), and the events that they end in.

use bevy::prelude::*;

use super::flight::FlyTo;
use crate::runtime::playback::FollowPath;
use crate::runtime::shared::PathVelocity;

/// Insert this beside [`FollowPath`] to glide onto the path, with no jump in pose or velocity.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// #[derive(Component)]
/// #[require(PathVelocity)] // So that the glide knows how fast the camera is moving.
/// struct MainCamera;
///
/// fn start_shot(mut commands: Commands, camera: Single<Entity, With<MainCamera>>) {
///     let shot = commands.spawn(MotionPath::through([vec3(10.0, 3.0, 0.0), vec3(0.0, 6.0, -10.0)])).id();
///     commands.entity(*camera).insert((FollowPath(shot), JoinPath::over(1.5)));
/// }
/// # bevy::ecs::system::assert_is_system(start_shot);
/// ```
///
/// The starting velocity is the entity's [`PathVelocity`], so add that to it beforehand, or give one with
/// [`with_velocity`](Self::with_velocity). While the path is still being solved, the entity coasts. A
/// [`cut`](crate::Knot::cut) on the way ends the glide early: the entity jumps to the new shot, as any follower does.
///
/// The glide goes round whatever the path avoids, through doors if need be. It arrives late if the way round is long,
/// and cuts if there is no way.
///
/// When the glide is over, this component is removed and [`PathJoined`](crate::PathJoined) is triggered. If the entity
/// loses its path first, this component is removed with no event.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, Default)]
#[require(PathVelocity)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::glide"]
pub struct JoinPath {
    /// How long the glide takes.
    pub seconds: f32,
    /// The velocity to start with, in place of the measured one.
    pub velocity: Option<PathVelocity>,
}

/// Over one second.
impl Default for JoinPath {
    fn default() -> Self {
        Self::over(LeavePath::USUAL_SECONDS)
    }
}

impl JoinPath {
    /// A glide of this many seconds.
    pub fn over(seconds: f32) -> Self {
        Self { seconds, velocity: None }
    }

    /// Starts with this linear and angular velocity.
    #[must_use]
    pub fn with_velocity(self, linear: Vec3, angular: Vec3) -> Self {
        Self { velocity: Some(PathVelocity { linear, angular }), ..self }
    }
}

/// Insert this on a follower to hand it back to the game, with no jump in pose or velocity.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// app.add_observer(|finished: On<PathFinished>, mut commands: Commands| {
///     commands.entity(finished.entity).insert(LeavePath::over(1.5));
/// });
/// ```
///
/// [`FollowPath`] is removed, and the game's own systems move the entity again. They see only the
/// transform that they wrote: the glide is laid over it just before it is drawn. A child of the player starts from
/// the transform that it had before. The field of view
/// returns to what it was, or to the goal's. The glide goes round whatever its path avoided, and is late or cuts as a
/// [`JoinPath`] is.
///
/// When the glide is over, this component is removed and [`PathLeft`](crate::PathLeft) is triggered. If a new
/// [`FollowPath`] comes first, it is removed with no event.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, FromWorld)]
#[require(PathVelocity)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::glide"]
pub struct LeavePath {
    /// How long the glide takes.
    pub seconds: f32,
    /// An entity to glide to, such as a separate gameplay camera, in place of the follower's own transform.
    #[entities]
    pub goal: Option<Entity>,
}

impl LeavePath {
    /// The length of a glide for which a scene gives none.
    pub(crate) const USUAL_SECONDS: f32 = 1.0;

    /// A glide of this many seconds.
    pub fn over(seconds: f32) -> Self {
        Self { seconds, goal: None }
    }

    /// Glides to another entity.
    #[must_use]
    pub fn with_goal(self, goal: Entity) -> Self {
        Self { goal: Some(goal), ..self }
    }
}

/// A run condition: no entity with the component `C` is following a path, or flying by a [`FlyTo`].
///
/// Put it on the game's own camera system, to make that yield during a shot.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// #[derive(Component)]
/// struct MainCamera;
///
/// fn chase_hero() { /* the game's own camera */ }
///
/// app.add_systems(Update, chase_hero.run_if(not_following::<MainCamera>));
/// ```
///
/// It is true again as soon as a [`LeavePath`] begins, so that the glide has the game's camera to head for.
pub fn not_following<C: Component>(followers: Query<(), (With<C>, Or<(With<FollowPath>, With<FlyTo>)>)>) -> bool {
    followers.is_empty()
}

/// The glide of a [`JoinPath`](crate::JoinPath) is over.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathJoined {
    /// The follower.
    pub entity: Entity,
}

/// The glide of a [`LeavePath`](crate::LeavePath) is over.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathLeft {
    /// The entity that left.
    pub entity: Entity,
}
