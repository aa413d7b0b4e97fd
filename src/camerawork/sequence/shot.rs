//! One shot of a sequence, as a user describes it.

use bevy::ecs::entity::MapEntities;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::camerawork::framing::Framing;
use crate::camerawork::lens::Lens;
use crate::camerawork::placing::AutoShot;
use crate::camerawork::shake::Shake;
use crate::camerawork::target::Target;
use crate::geometry::is_default;
use crate::path::MotionPath;

/// Where a shot's camera or an actor goes. A [`MotionPath`], a `Transform`, a pose, a position or an [`AutoShot`]
/// converts into one.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
#[expect(clippy::large_enum_variant, reason = "a box cannot be reflected, and a sequence has few of these")]
pub enum Movement {
    /// A fixed pose.
    Pose {
        /// The position.
        position: Vec3,
        /// The rotation. With neither this nor `look_at`, an actor or an orthographic camera keeps its own rotation.
        #[serde(default, skip_serializing_if = "is_default")]
        rotation: Option<Quat>,
        /// A point that it faces, in place of that rotation.
        #[serde(default, skip_serializing_if = "is_default")]
        look_at: Option<Vec3>,
    },
    /// Along a path, facing its look targets if it has any.
    Path(MotionPath),
    /// Along the path in a file of any [format](crate::formats::Format), named relative to the sequence's own.
    File(String),
    /// Wherever the shot's subjects are best seen from. It is only for a camera.
    Auto(AutoShot),
}

impl From<AutoShot> for Movement {
    fn from(kind: AutoShot) -> Self {
        Self::Auto(kind)
    }
}

impl From<MotionPath> for Movement {
    fn from(path: MotionPath) -> Self {
        Self::Path(path)
    }
}

impl From<Isometry3d> for Movement {
    fn from(pose: Isometry3d) -> Self {
        Self::Pose { position: pose.translation.into(), rotation: Some(pose.rotation), look_at: None }
    }
}

impl From<Transform> for Movement {
    fn from(transform: Transform) -> Self {
        transform.to_isometry().into()
    }
}

impl From<Vec3> for Movement {
    fn from(position: Vec3) -> Self {
        Self::Pose { position, rotation: None, look_at: None }
    }
}

/// A stretch of a [`Sequence`](crate::cinema::Sequence) that is seen from one camera.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize, MapEntities)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct Shot {
    /// What events and messages call it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// In seconds. Its path's clock is stretched to this, so a loop goes round once.
    pub duration: f64,
    /// The seconds at the start of the shot that blend from the previous shot, or for the first shot from the gameplay
    /// camera. Zero, which is the default, is a cut.
    #[serde(default, skip_serializing_if = "is_default")]
    pub blend: f64,
    /// Where the camera is. With no keys to turn it and no subjects, a perspective one looks where it is going.
    pub camera: Movement,
    /// What carries the camera. Its positions and rotations are then in that target's own axes, without its scale.
    #[entities]
    #[serde(default, skip_serializing_if = "is_default")]
    #[reflect(default)]
    pub relative_to: Option<Target>,
    /// What it keeps on the screen. With no subjects, the camera is turned as its movement says.
    #[entities]
    #[serde(default, skip_serializing_if = "is_default")]
    pub framing: Framing,
    /// Its field of view and focus. The default has the gameplay camera's field of view, and is sharp all over.
    #[entities]
    #[serde(default, skip_serializing_if = "is_default")]
    pub lens: Lens,
    /// How unsteady it is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shake: Shake,
}

impl Shot {
    /// A shot of `duration` seconds, which starts with a cut.
    pub fn new(camera: impl Into<Movement>, duration: f64) -> Self {
        let (name, framing, lens, shake) = default();
        Self { name, duration, blend: 0.0, camera: camera.into(), relative_to: None, framing, lens, shake }
    }

    /// Sets its name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Starts the shot with a blend of this many seconds, in place of a cut.
    #[must_use]
    pub fn with_blend(self, seconds: f64) -> Self {
        Self { blend: seconds, ..self }
    }

    /// Sets what it keeps on the screen.
    #[must_use]
    pub fn with_framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// Lets an actor, or any other entity, carry its camera.
    #[must_use]
    pub fn relative_to(self, target: impl Into<Target>) -> Self {
        Self { relative_to: Some(target.into()), ..self }
    }

    /// Sets its lens.
    #[must_use]
    pub fn with_lens(self, lens: Lens) -> Self {
        Self { lens, ..self }
    }

    /// Sets its shake.
    #[must_use]
    pub fn with_shake(self, shake: Shake) -> Self {
        Self { shake, ..self }
    }
}
