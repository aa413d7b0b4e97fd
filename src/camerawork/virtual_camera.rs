//! What a game says about cameras that stand by, and which of them is shown.

use bevy::ecs::entity::MapEntities;
use bevy::prelude::*;

use super::error::{CinemaError, require_not_negative};
use super::target::{Subject, Target};
use crate::geometry::ObstacleShape;

/// The seconds of a blend: one from behind the hero to the corner of a hall then turns at under 180°/s.
const DEFAULT_BLEND: f32 = 1.5;

/// A zone's camera then outranks any whose priority is under 10.
const DEFAULT_BOOST: i32 = 10;

/// The gap that a blend keeps from obstacles. It is a follow camera's, so a blend gets through wherever that does.
const DEFAULT_CLEARANCE: f32 = 0.2;

/// A view that stands by. A real camera with a [`CameraBrain`] shows the one that has the highest priority.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{cinema::*, prelude::*};
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default()));
/// let camera = app.world_mut().spawn((Camera3d::default(), CameraBrain::default())).id();
/// app.world_mut().spawn((VirtualCamera::new(1), Transform::from_xyz(0.0, 2.0, 5.0)));
/// let tower = app.world_mut().spawn((VirtualCamera::new(2), Transform::from_xyz(0.0, 30.0, 0.0))).id();
/// app.update();
///
/// assert_eq!(app.world().get::<CameraBrain>(camera).unwrap().live(), Some(tower));
/// assert_eq!(app.world().get::<Transform>(camera).unwrap().translation.y, 30.0);
/// ```
///
/// Put it on an entity with no `Camera`, beside whatever would move a real one.
/// [The manual](crate::cinema#virtual-cameras) has the rest.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct VirtualCamera {
    /// The highest is shown. Of equals, it is the one that was spawned or raised last.
    pub priority: i32,
    /// The seconds of the blend to it. Zero is a cut. The default is 1.5.
    pub blend: f32,
    /// A bit for each channel that it is on. A brain sees only its own channels. The default is all.
    pub channels: u32,
}

impl Default for VirtualCamera {
    fn default() -> Self {
        Self::new(0)
    }
}

impl VirtualCamera {
    /// With this priority.
    pub fn new(priority: i32) -> Self {
        Self { priority, blend: DEFAULT_BLEND, channels: u32::MAX }
    }

    /// Sets the seconds of the blend to it. Zero is a cut.
    #[must_use]
    pub fn with_blend(self, blend: f32) -> Self {
        Self { blend, ..self }
    }

    /// Sets its channels.
    #[must_use]
    pub fn with_channels(self, channels: u32) -> Self {
        Self { channels, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), CinemaError> {
        require_not_negative(self.blend, "blend")
    }
}

/// Makes a real camera show the [`VirtualCamera`] that has the highest priority, and blend from one to the next.
///
/// For split screen, give each camera a channel of its own:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::cinema::*;
/// fn spawn_players(mut commands: Commands) {
///     for (hero, channel) in [("Red", 0b01), ("Blue", 0b10)] {
///         commands.spawn((Camera3d::default(), CameraBrain::default().with_channels(channel)));
///         commands.spawn((VirtualCamera::new(0).with_channels(channel), FollowCamera::new(hero)));
///     }
/// }
/// # bevy::ecs::system::assert_is_system(spawn_players);
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct CameraBrain {
    /// A bit for each channel whose virtual cameras it shows. The default is all.
    pub channels: u32,
    /// The gap that its blends keep from obstacles. The default is 0.2.
    pub clearance: f32,
    /// A bit for each layer whose obstacles its blends avoid. The default is all.
    pub layers: u32,
    #[reflect(ignore, clone)]
    pub(crate) live: Option<Entity>,
}

impl Default for CameraBrain {
    fn default() -> Self {
        Self { channels: u32::MAX, clearance: DEFAULT_CLEARANCE, layers: u32::MAX, live: None }
    }
}

impl CameraBrain {
    /// Sets its channels.
    #[must_use]
    pub fn with_channels(self, channels: u32) -> Self {
        Self { channels, ..self }
    }

    /// The virtual camera that it shows, or is blending to.
    pub fn live(&self) -> Option<Entity> {
        self.live
    }

    pub(crate) fn check(&self) -> Result<(), CinemaError> {
        require_not_negative(self.clearance, "clearance")
    }
}

/// Raises the priority of a [`VirtualCamera`] while a subject is in a shape. The shape moves, turns and scales with its
/// entity.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::cinema::*;
/// fn film_the_hall(mut commands: Commands) {
///     let corner = commands.spawn((VirtualCamera::new(0), Transform::from_xyz(16.0, 4.0, 4.0), Framing::on("Hero"))).id();
///     commands.spawn((CameraZone::new(Cuboid::new(10.0, 6.0, 10.0), "Hero", corner), Transform::from_xyz(12.0, 2.0, 0.0)));
/// }
/// # bevy::ecs::system::assert_is_system(film_the_hall);
/// ```
///
/// The subject enters when its centre does, and leaves when its whole ball has. So one who dithers on the edge does not
/// switch cameras.
#[derive(Component, Clone, Debug, PartialEq, Reflect, MapEntities)]
#[reflect(Component, Clone, Debug, PartialEq, Default)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct CameraZone {
    /// Its shape. A mesh must be closed.
    pub shape: ObstacleShape,
    /// Who sets it off.
    #[entities]
    pub subject: Subject,
    /// The virtual camera, by its `Entity` or its `Name`.
    #[entities]
    pub camera: Target,
    /// What it adds to that camera's priority. The default is 10. Of several zones, the greatest counts.
    pub boost: i32,
}

/// A cube from −1 to 1, as Blender draws an empty, with names for a scene to fill in.
impl Default for CameraZone {
    fn default() -> Self {
        Self::new(Cuboid::from_length(2.0), Subject::default(), "")
    }
}

impl CameraZone {
    /// Raises the priority of `camera` by 10 while `subject` is in `shape`.
    pub fn new(shape: impl Into<ObstacleShape>, subject: impl Into<Subject>, camera: impl Into<Target>) -> Self {
        Self { shape: shape.into(), subject: subject.into(), camera: camera.into(), boost: DEFAULT_BOOST }
    }

    /// Sets what it adds to the priority.
    #[must_use]
    pub fn with_boost(self, boost: i32) -> Self {
        Self { boost, ..self }
    }
}
