//! An animation clip on a sequence's clock.

use bevy::ecs::entity::MapEntities;
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::camerawork::target::Target;
use crate::geometry::is_default;

/// Long enough to hide the change from one pose to another, as in most games' state machines.
const DEFAULT_FADE: f64 = 0.25;

/// Plays an animation on a model for a part of a [`Sequence`](crate::cinema::Sequence). It needs the feature `animation`.
///
/// ```
/// # use bevy_motion_paths::cinema::*;
/// let walk = ActorClip::new("Hero", "hero.glb#Animation1").with_duration(4.0);
/// let wave = ActorClip::new("Hero", "hero.glb#Animation2").with_start(4.0);
/// # let _ = (walk, wave);
/// ```
///
/// It is played by the first `AnimationPlayer` on the target or below it. The pose depends only on the sequence's time, so it
/// is right after a seek, in a pause and in a render. The game's own animations run on beneath it, and show again afterwards.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize, MapEntities)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct ActorClip {
    /// Who is animated.
    #[entities]
    pub target: Target,
    /// The animation.
    pub clip: ClipSource,
    /// When it starts, in the sequence's seconds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start: f64,
    /// The seconds for which it repeats. The default is to play it once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub duration: Option<f64>,
    /// A factor on the animation's clock. The default is 1.
    #[serde(default = "default_speed")]
    pub speed: f32,
    /// The seconds in which it fades in after its start, and out after its end. The default is 0.25.
    #[serde(default = "default_fade")]
    pub fade: f64,
}

fn default_speed() -> f32 {
    1.0
}

fn default_fade() -> f64 {
    DEFAULT_FADE
}

/// Which animation an [`ActorClip`] plays. A `&str` or an `AnimationNodeIndex` converts into one.
#[derive(Clone, Debug, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub enum ClipSource {
    /// The `AnimationClip` with this asset path. It is added to the player's graph if that lacks it.
    Asset(String),
    /// The clip at the node with this index in the player's `AnimationGraph`.
    Node(u32),
}

impl From<&str> for ClipSource {
    fn from(path: &str) -> Self {
        Self::Asset(path.into())
    }
}

#[cfg(feature = "animation")]
impl From<AnimationNodeIndex> for ClipSource {
    fn from(node: AnimationNodeIndex) -> Self {
        Self::Node(node.index() as u32)
    }
}

impl ActorClip {
    /// Plays once, when the sequence starts.
    pub fn new(target: impl Into<Target>, clip: impl Into<ClipSource>) -> Self {
        let (target, clip) = (target.into(), clip.into());
        Self { target, clip, start: 0.0, duration: None, speed: default_speed(), fade: DEFAULT_FADE }
    }

    /// Sets when it starts.
    #[must_use]
    pub fn with_start(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// Repeats it for so many seconds.
    #[must_use]
    pub fn with_duration(self, duration: f64) -> Self {
        Self { duration: Some(duration), ..self }
    }

    /// Sets the factor on its clock.
    #[must_use]
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Sets the seconds of its fades.
    #[must_use]
    pub fn with_fade(self, fade: f64) -> Self {
        Self { fade, ..self }
    }
}
