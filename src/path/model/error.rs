//! Why a path cannot be solved.

use std::fmt;

use bevy::prelude::*;
use thiserror::Error;

use super::motion_path::MotionPath;

/// Why a path cannot be solved. Knots are counted from 0.
///
/// It stands on a path's entity for as long as the fault does, while the last good path plays on.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let buried = MotionPath::through([Vec3::X * 5.0, Vec3::ZERO]).with_obstacle(Sphere::new(1.0));
///
/// let error = buried.solve().unwrap_err();
/// assert_eq!(error.knot(), Some(1));
/// assert_eq!(error.to_string(), "knot 1 is inside obstacle 0, or too near it");
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect, Error)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::error"]
pub enum PathError {
    /// There is nothing to pass through.
    #[error("the path has no knots")]
    NoKnots,
    /// There are more than [`MotionPath::MAX_KNOTS`].
    #[error("the path has {count} knots, and the limit is {}", MotionPath::MAX_KNOTS)]
    TooManyKnots {
        /// How many there are.
        count: usize,
    },
    /// One knot is at fault.
    #[error("knot {knot} {fault}")]
    Knot {
        /// Its index.
        knot: usize,
        /// What is wrong with it.
        fault: KnotFault,
    },
    /// A setting is at fault.
    #[error("`{name}` {reason}")]
    Setting {
        /// The field's name.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// An obstacle's shape or transform is at fault.
    #[error("{obstacle} {reason}")]
    Obstacle {
        /// Which one.
        obstacle: ObstacleId,
        /// What is wrong with it.
        reason: String,
    },
    /// No way between two knots keeps the clearance, or the view, with a quarter of the clearance to spare.
    ///
    /// A [`Bottleneck`](crate::Bottleneck) tells where. On a surface it only means that none was found.
    #[error("there is no way through from knot {from} to knot {to}, past {obstacle}")]
    NoWayThrough {
        /// The knot at the start of the span.
        from: usize,
        /// The knot at its end.
        to: usize,
        /// The obstacle most in the way.
        obstacle: ObstacleId,
    },
    /// The surface does not join two knots.
    #[error("there is no way over the surface from knot {from} to knot {to}")]
    NoWayOverSurface {
        /// The knot at the start of the span.
        from: usize,
        /// The knot at its end.
        to: usize,
    },
    /// The path's asset could not be loaded.
    #[error("the path could not be loaded: {reason}")]
    Load {
        /// The loader's message.
        reason: String,
    },
    /// The solver failed by a fault of its own. Nothing is wrong with the path, though a small change may get round it.
    #[error("the solver failed, which is a bug in bevy_motion_paths and no fault of the path: {message}")]
    Internal {
        /// What its panic said.
        message: String,
    },
    /// The search reached its limit of work, or found a way that it could not make smooth. There may still be one.
    ///
    /// If a body did not fit, a [`Bottleneck`](crate::Bottleneck) has the pose in which it sticks.
    #[error("the search for a way from knot {from} to knot {to}, past {obstacle}, gave up: add a knot on the way")]
    SearchLimit {
        /// The knot at the start of the span.
        from: usize,
        /// The knot at its end.
        to: usize,
        /// The obstacle most in the way.
        obstacle: ObstacleId,
    },
    /// No way was found between two knots that keeps within [`MotionPath::max_climb`].
    #[error("no way was found from knot {from} to knot {to} that keeps within `max_climb`")]
    TooSteep {
        /// The knot at the start of the span.
        from: usize,
        /// The knot at its end.
        to: usize,
    },
}

/// What is wrong with a knot.
#[derive(Clone, Debug, PartialEq, Reflect, Error)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::error"]
pub enum KnotFault {
    /// The named field holds NaN, an infinity or a number beyond 1e15.
    #[error("has a `{0}` that is not finite, or too large")]
    NotFinite(String),
    /// The named field is outside the values that make sense for it.
    #[error("has a `{0}` that is out of range")]
    OutOfRange(String),
    /// Its rotation or direction has no length.
    #[error("has a `{0}` of zero length")]
    Zero(String),
    /// Its time is not after that of the knots before it, with their holds.
    #[error("has a time that is not later than the one before it")]
    TimeNotIncreasing,
    /// The body there is inside an obstacle, touches it, or lacks the clearance.
    #[error("is inside {0}, or too near it")]
    InObstacle(ObstacleId),
    /// An obstacle hides the point to keep in view from there.
    #[error("cannot see the point to keep in view, past {0}")]
    ViewBlocked(ObstacleId),
    /// It could not be projected onto the surface.
    #[error("is not near the surface")]
    OffSurface,
    /// The span after it overflows, as it may when times or distances differ vastly.
    #[error("starts a span that cannot be computed: its times or distances are too uneven")]
    Unstable,
    /// The body there is not wholly within [`MotionPath::region`].
    #[error("is outside the path's `region`")]
    OutsideRegion,
}

/// Names an obstacle in an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::error"]
pub enum ObstacleId {
    /// An index into [`MotionPath::obstacles`].
    Listed(usize),
    /// An entity with an [`Obstacle`](crate::Obstacle).
    Entity(Entity),
    /// The sides of [`MotionPath::region`].
    Region,
}

impl fmt::Display for ObstacleId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Listed(index) => write!(formatter, "obstacle {index}"),
            Self::Entity(entity) => write!(formatter, "the obstacle on entity {entity}"),
            Self::Region => write!(formatter, "the side of the path's `region`"),
        }
    }
}

impl PathError {
    /// The knot at fault, or the one at the start of the span at fault.
    pub fn knot(&self) -> Option<usize> {
        match *self {
            Self::Knot { knot, .. }
            | Self::NoWayThrough { from: knot, .. }
            | Self::SearchLimit { from: knot, .. }
            | Self::TooSteep { from: knot, .. }
            | Self::NoWayOverSurface { from: knot, .. } => Some(knot),
            _ => None,
        }
    }

    /// The entity of the obstacle at fault or most in the way, if it is one of the world's.
    pub fn obstacle_entity(&self) -> Option<Entity> {
        if let ObstacleId::Entity(entity) = self.obstacle_id()? { Some(entity) } else { None }
    }

    pub(crate) fn obstacle_id(&self) -> Option<ObstacleId> {
        match *self {
            Self::Knot { fault: KnotFault::InObstacle(obstacle) | KnotFault::ViewBlocked(obstacle), .. }
            | Self::Obstacle { obstacle, .. }
            | Self::NoWayThrough { obstacle, .. }
            | Self::SearchLimit { obstacle, .. } => Some(obstacle),
            _ => None,
        }
    }

    pub(crate) fn setting(name: &str, reason: impl Into<String>) -> Self {
        Self::Setting { name: name.into(), reason: reason.into() }
    }
}
