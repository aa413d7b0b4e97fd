//! What a camera looks at.

use bevy::ecs::entity::MapEntities;
use bevy::math::Affine3A;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::error::{CinemaError, require_finite, require_not_negative};
use crate::geometry::is_default;

/// The radius of a subject that gives none: a person's head and chest, in metres.
const DEFAULT_RADIUS: f32 = 0.5;

/// An entity or a place. A `&str`, an `Entity` or a `Vec3` converts into one.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize, MapEntities)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub enum Target {
    /// The entity that has this `Name`.
    Name(String),
    /// A point in the world. In a sequence, it is in the space of the sequence's entity.
    Point(Vec3),
    /// An entity, which no file can hold.
    #[serde(skip)]
    Entity(#[entities] Entity),
}

impl Target {
    pub(crate) fn check(&self, field: &str) -> Result<(), CinemaError> {
        if let Self::Point(point) = *self { require_finite(point, field) } else { Ok(()) }
    }
}

impl From<&str> for Target {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<Vec3> for Target {
    fn from(point: Vec3) -> Self {
        Self::Point(point)
    }
}

impl From<Entity> for Target {
    fn from(entity: Entity) -> Self {
        Self::Entity(entity)
    }
}

/// A ball that is looked at, followed or kept in view. Whatever converts into a [`Target`] converts into one.
///
/// A [`Framing`](crate::cinema::Framing) lists its subjects. For an API that takes an `Entity`, spawn the subject on an
/// entity of its own, which then stands for the ball:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{cinema::*, prelude::*};
/// fn track_the_hero(mut commands: Commands) {
///     let head = commands.spawn(Subject::new("Hero").with_offset(Vec3::Y * 1.6).with_radius(0.2)).id();
///
///     let rail = MotionPath::through([vec3(-9.0, 2.0, 8.0), vec3(9.0, 2.0, 8.0)]);
///     let rail = commands.spawn((rail, KeepInView::Entity(head))).id();
///     commands.spawn((Camera3d::default(), FollowPath(rail), Dolly::new(head), Facing::Target(head)));
/// }
/// # bevy::ecs::system::assert_is_system(track_the_hero);
/// ```
///
/// That works for a [`FlyTo`](crate::FlyTo), the goal of a [`LeavePath`](crate::LeavePath) and a
/// [`Focus`](crate::cinema::Focus) too. While no entity has the name, the subject counts as gone, and when the hero is
/// spawned again it is back. It needs the feature `camera`.
#[derive(Component, Clone, Debug, PartialEq, Reflect, Serialize, Deserialize, MapEntities)]
#[reflect(Component, Default)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct Subject {
    /// What it is.
    #[entities]
    pub target: Target,
    /// From the target's origin to the ball's centre, in the target's own space.
    #[serde(default, skip_serializing_if = "is_default")]
    pub offset: Vec3,
    /// In world units. The default is 0.5.
    #[serde(default = "default_radius")]
    pub radius: f32,
    /// Its weight in the group's centre. The default is 1. As it falls from 1 to 0, the subject may leave the frame.
    #[serde(default = "default_weight")]
    pub weight: f32,
}

/// With an empty name, for a scene to fill in.
impl Default for Subject {
    fn default() -> Self {
        Self::new("")
    }
}

fn default_radius() -> f32 {
    DEFAULT_RADIUS
}

fn default_weight() -> f32 {
    1.0
}

impl Subject {
    /// At a target's origin.
    pub fn new(target: impl Into<Target>) -> Self {
        Self { target: target.into(), offset: Vec3::ZERO, radius: default_radius(), weight: default_weight() }
    }

    /// Sets the offset, such as from the feet to the eyes.
    #[must_use]
    pub fn with_offset(self, offset: Vec3) -> Self {
        Self { offset, ..self }
    }

    /// Sets the radius.
    #[must_use]
    pub fn with_radius(self, radius: f32) -> Self {
        Self { radius, ..self }
    }

    /// Sets the weight.
    #[must_use]
    pub fn with_weight(self, weight: f32) -> Self {
        Self { weight, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), CinemaError> {
        self.target.check("target")?;
        require_finite(self.offset, "offset")?;
        require_not_negative(self.radius, "radius")?;
        require_not_negative(self.weight, "weight")
    }
}

impl<T: Into<Target>> From<T> for Subject {
    fn from(target: T) -> Self {
        Self::new(target)
    }
}

/// Interpolates a target's transform between two frames, which are close enough to be mixed entry by entry.
pub(crate) fn between(from: Affine3A, to: Affine3A, share: f32) -> Affine3A {
    // In this form, a target that stands is exactly still.
    Affine3A {
        matrix3: to.matrix3 + (from.matrix3 - to.matrix3) * (1.0 - share),
        translation: to.translation + (from.translation - to.translation) * (1.0 - share),
    }
}
