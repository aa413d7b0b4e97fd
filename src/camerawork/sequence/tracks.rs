//! What a sequence does besides moving its camera.

use bevy::ecs::entity::MapEntities;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::shot::Movement;
use crate::camerawork::target::Target;
use crate::geometry::is_default;

/// Moves an entity on a sequence's clock, by writing its `Transform`.
///
/// An entity that is elsewhere gets onto its path during the blend from gameplay, round the walls. Before and after the
/// actor's times the entity rests at the ends of its path, or goes round a closed path. It stays where it is when the
/// sequence ends. Several actors may move one entity, and each takes over at its `start`. The entity's
/// [`ForwardAxis`](crate::ForwardAxis) and [`Follow2d`](crate::Follow2d) apply, as on any follower.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize, MapEntities)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct Actor {
    /// Who is moved.
    #[entities]
    pub target: Target,
    /// When it sets off, in the sequence's seconds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: f64,
    /// The seconds that the path's clock is stretched to. The default is the path's own duration.
    #[serde(default, skip_serializing_if = "is_default")]
    pub duration: Option<f64>,
    /// Where it goes.
    pub movement: Movement,
    /// How it is turned, if its path has no rotation keys or look targets.
    #[serde(default, skip_serializing_if = "is_default")]
    pub facing: ActorFacing,
}

/// How an [`Actor`] is turned on a path whose keys do not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub enum ActorFacing {
    /// Along the path, turning only about up, as a walker does.
    #[default]
    Heading,
    /// Along the path, climbing and rolling with it, as an aeroplane does.
    Path,
    /// It keeps its own rotation, as a gate or a lift does.
    Unchanged,
}

impl Actor {
    /// Sets off when the sequence starts.
    pub fn new(target: impl Into<Target>, movement: impl Into<Movement>) -> Self {
        Self { target: target.into(), start: 0.0, duration: None, movement: movement.into(), facing: default() }
    }

    /// Sets when it sets off.
    #[must_use]
    pub fn with_start(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// Sets how it is turned.
    #[must_use]
    pub fn with_facing(self, facing: ActorFacing) -> Self {
        Self { facing, ..self }
    }

    /// Sets how long it takes.
    #[must_use]
    pub fn with_duration(self, duration: f64) -> Self {
        Self { duration: Some(duration), ..self }
    }
}

/// A named time, which a sequence announces to the game.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct Cue {
    /// Its name, which need not be unique.
    pub name: String,
    /// In the sequence's seconds.
    pub time: f64,
    /// The seconds for which it lasts, as a subtitle does. The default is none.
    #[serde(default, skip_serializing_if = "is_default")]
    #[reflect(default)]
    pub duration: f64,
}

impl Cue {
    /// A cue at a time.
    pub fn new(name: impl Into<String>, time: f64) -> Self {
        Self { name: name.into(), time, duration: 0.0 }
    }
}
