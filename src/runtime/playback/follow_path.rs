//! Which path a follower is on, and which it takes next.

use bevy::prelude::*;

use super::progress::PathProgress;
use super::settings::Playback;
use crate::path::Place;

/// Makes this entity follow the path on another entity, by writing its `Transform`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let rail = app.world_mut().spawn(MotionPath::through([vec3(0.0, 2.0, 0.0), vec3(10.0, 2.0, 0.0)])).id();
/// let cart = app.world_mut().spawn(FollowPath(rail)).id();
/// app.update();
///
/// let transform = app.world().get::<Transform>(cart).unwrap();
/// assert!(transform.translation.distance(vec3(0.0, 2.0, 0.0)) < 0.01);
/// ```
///
/// Add a [`Playback`] to set how fast it goes, and a [`Facing`](crate::Facing) to set which way it faces. Any number
/// of entities can follow one path, and each waits until that path is solved.
///
/// Inserting it again starts over. Removing it, or despawning the path, leaves the entity where it is.
#[derive(Component, FromTemplate, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[relationship(relationship_target = Followers)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[require(Playback, PathProgress, Transform)]
#[type_path = "bevy_motion_paths::runtime::playback"]
pub struct FollowPath(#[entities] pub Entity);

/// The entities that follow this path. Bevy keeps it up to date.
#[derive(Component, Debug, Default, PartialEq, Eq, Reflect)]
#[relationship_target(relationship = FollowPath)]
#[reflect(Debug, Default)]
#[type_path = "bevy_motion_paths::runtime::playback"]
pub struct Followers(Vec<Entity>);

/// Sends a follower on along another path, at the end of its present one or at a marker.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// fn take_the_siding(mut commands: Commands) {
///     let main_line = MotionPath::through([Vec3::ZERO, Vec3::X * 20.0]).with_marker("points", Place::Distance(10.0));
///     let main_line = commands.spawn(main_line).id();
///     let siding = commands.spawn(MotionPath::through([Vec3::X * 10.0, vec3(20.0, 0.0, 4.0)])).id();
///
///     commands.spawn((FollowPath(main_line), NextPath::at_marker("points", siding)));
/// }
/// # bevy::ecs::system::assert_is_system(take_the_siding);
/// ```
///
/// The follower spends what is left of the frame on the new path, so it loses no time. This component is then removed,
/// and [`PathSwitched`](crate::PathSwitched) is triggered. Set it before the follower gets there, or in an observer of
/// [`PathFinished`](crate::PathFinished).
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, FromWorld)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::playback"]
pub struct NextPath {
    /// The path to go on along.
    #[entities]
    pub path: Entity,
    /// The marker at which to leave the present path. `None` leaves at its end. If [`Playback::laps`] is set, that is
    /// the end of the last lap, and the count of laps then restarts.
    pub marker: Option<String>,
    /// Where to enter the next path. `None` is its start, or its far end for a reversed follower.
    pub entry: Option<Place>,
}

impl NextPath {
    /// Goes on at the end of the present path.
    pub fn at_end(path: Entity) -> Self {
        Self { path, marker: None, entry: None }
    }

    /// Branches off at a marker of the present path.
    pub fn at_marker(marker: impl Into<String>, path: Entity) -> Self {
        Self { path, marker: Some(marker.into()), entry: None }
    }

    /// Enters the next path somewhere along it.
    #[must_use]
    pub fn with_entry(self, place: Place) -> Self {
        Self { entry: Some(place), ..self }
    }
}
