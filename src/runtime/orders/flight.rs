//! What a game inserts to order a flight, and the events that it ends in.

use bevy::ecs::entity::MapEntities;
use bevy::prelude::*;
use thiserror::Error;

use crate::path::{Comfort, PathError};
use crate::runtime::shared::PathVelocity;

/// The default gap to obstacles, which keeps a camera's near plane out of the walls of a level in metres.
const DEFAULT_CLEARANCE: f32 = 0.3;

/// The default limits, which suit a camera in such a level.
const DEFAULT_SPEED: f32 = 5.0;
const DEFAULT_ACCELERATION: f32 = 4.0;

/// Flies an entity from where it is to a pose or another entity, through the level and round whatever moves.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// # app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(std::time::Duration::from_millis(50)));
/// app.world_mut().spawn((Obstacle::from(Cuboid::new(1.0, 4.0, 4.0)), Transform::from_xyz(5.0, 0.0, 0.0)));
///
/// let view = Transform::from_xyz(10.0, 1.0, 0.0).looking_at(Vec3::ZERO, Vec3::Y);
/// let camera = app.world_mut().spawn(FlyTo::pose(view.to_isometry()).over(3.0)).id();
/// (0..80).for_each(|_| app.update());
///
/// assert_eq!(app.world().get::<Transform>(camera).unwrap().translation, view.translation);
/// ```
///
/// The flight starts with the entity's [`PathVelocity`], so add that beforehand to an entity that the game has been
/// moving. It takes the entity off any path, and a later [`FollowPath`](crate::FollowPath) ends the flight with no
/// event. To head for a new goal with no jolt, insert another `FlyTo` or change this one. The goal changes at most four
/// times a second. Until a route has been found, the entity coasts and slows.
///
/// An entity with a [`Body`](crate::Body) flies by that shape, and turns to fit where it has to. So a ship can be told to
/// dock. The body is read when the flight starts, and the entity's scale does not change it.
///
/// This component is removed when the flight ends, and [`FlightFinished`] or [`FlightFailed`] is triggered.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, FromWorld)]
#[require(PathVelocity)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::flight"]
pub struct FlyTo {
    /// Where the flight ends.
    #[entities]
    pub goal: FlightGoal,
    /// How fast to fly. The default limits are 5 units a second, and 4 units a second squared.
    pub pace: FlightPace,
    /// The least gap to [`Obstacle`](crate::Obstacle)s. The default is 0.3. The flight may start and end nearer than
    /// that. It is measured from the entity's [`Body`](crate::Body), or else from its origin. An entity with no `Body` that is
    /// a thicker obstacle keeps its own thickness instead, unless it is a 3D shape on a `planar` flight.
    pub clearance: f32,
    /// A bit for each layer whose obstacles are avoided. The default is all.
    pub layers: u32,
    /// The normal of the plane that detours must stay in. With [`Follow2d`](crate::Follow2d), the default is Z.
    pub planar: Option<Dir3>,
}

/// Where a [`FlyTo`] ends.
#[derive(Clone, Copy, Debug, PartialEq, Reflect, MapEntities)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::flight"]
pub enum FlightGoal {
    /// At rest, in a pose in the world.
    Pose(Isometry3d),
    /// In an entity's pose, and at its velocity. Obstacles on that entity and below it are not avoided.
    Entity(#[entities] Entity),
}

/// What sets the speed of a [`FlyTo`].
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::flight"]
pub enum FlightPace {
    /// It takes this many seconds, unless something makes it wait.
    Duration(f32),
    /// As fast as these limits allow. With no limit on acceleration, it takes a second to reach its speed.
    Within(Comfort),
}

impl FlyTo {
    /// Flies to a pose in the world. A `Vec3` is a pose with no rotation.
    pub fn pose(pose: impl Into<Isometry3d>) -> Self {
        Self::new(FlightGoal::Pose(pose.into()))
    }

    /// To an entity, which may be moving. To end behind a hero, fly to a child of the hero.
    pub fn entity(goal: Entity) -> Self {
        Self::new(FlightGoal::Entity(goal))
    }

    fn new(goal: FlightGoal) -> Self {
        let comfort = Comfort::new(DEFAULT_SPEED)
            .with_acceleration(DEFAULT_ACCELERATION)
            .with_sideways_acceleration(DEFAULT_ACCELERATION);
        Self { goal, pace: FlightPace::Within(comfort), clearance: DEFAULT_CLEARANCE, layers: u32::MAX, planar: None }
    }

    /// Takes this many seconds.
    #[must_use]
    pub fn over(self, seconds: f32) -> Self {
        Self { pace: FlightPace::Duration(seconds), ..self }
    }

    /// Goes as fast as these limits allow.
    #[must_use]
    pub fn within(self, comfort: Comfort) -> Self {
        Self { pace: FlightPace::Within(comfort), ..self }
    }

    /// Sets the least gap to obstacles.
    #[must_use]
    pub fn with_clearance(self, clearance: f32) -> Self {
        Self { clearance, ..self }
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
}

/// A [`FlyTo`] has arrived.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct FlightFinished {
    /// The entity that flew.
    pub entity: Entity,
}

/// A [`FlyTo`] has given up, and its entity has come to rest.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct FlightFailed {
    /// The entity that flew.
    pub entity: Entity,
    /// Why the flight failed.
    pub error: FlightError,
    /// The error in words, with the `Name` of any obstacle at fault.
    pub message: String,
}

/// Why a [`FlyTo`] gave up.
#[derive(Clone, Debug, PartialEq, Error)]
#[non_exhaustive]
pub enum FlightError {
    /// The named field holds a value that is not finite, or out of range.
    #[error("its `{0}` is not finite, or out of range")]
    Invalid(&'static str),
    /// The entity that it was flying to has been despawned or disabled.
    #[error("its goal is gone")]
    GoalGone,
    /// It starts inside this obstacle.
    #[error("it starts inside the obstacle on entity {0}")]
    StartInObstacle(Entity),
    /// The goal is inside this obstacle, or in too narrow a gap beside it. A moving obstacle gets five seconds to
    /// leave.
    #[error("its goal is inside the obstacle on entity {0}, or hemmed in by it")]
    GoalInObstacle(Entity),
    /// No way was found that keeps the clearance. This obstacle is the most in the way.
    #[error("there is no way to its goal, past the obstacle on entity {0}")]
    NoWay(Entity),
    /// Its route could not be solved for another reason, such as an obstacle with a flawed shape.
    #[error("its route could not be solved: {0}")]
    Route(PathError),
}

impl FlightError {
    /// The entity of the obstacle at fault, if there is one.
    pub(crate) fn obstacle(&self) -> Option<Entity> {
        match self {
            Self::StartInObstacle(obstacle) | Self::GoalInObstacle(obstacle) | Self::NoWay(obstacle) => Some(*obstacle),
            Self::Route(error) => error.obstacle_entity(),
            Self::Invalid(_) | Self::GoalGone => None,
        }
    }
}
