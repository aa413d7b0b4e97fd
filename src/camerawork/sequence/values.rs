//! The game's own values and spans on a sequence's clock.

use bevy::math::curve::{Curve, EaseFunction};
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// A value at a time of a [`Sequence`](crate::cinema::Sequence), such as how far the picture has faded. A pair of a time and
/// a value converts into one.
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct ValueKey {
    /// In the sequence's seconds.
    pub time: f64,
    /// The value then.
    pub value: f32,
    /// How the value comes here from the key before. The default is `SmoothStep`.
    #[serde(default = "default_ease", skip_serializing_if = "is_default_ease")]
    pub ease: EaseFunction,
}

fn default_ease() -> EaseFunction {
    EaseFunction::SmoothStep
}

fn is_default_ease(ease: &EaseFunction) -> bool {
    *ease == default_ease()
}

impl ValueKey {
    /// A key that is eased in and out.
    pub fn new(time: f64, value: f32) -> Self {
        Self { time, value, ease: default_ease() }
    }

    /// Sets how the value comes here.
    #[must_use]
    pub fn with_ease(self, ease: EaseFunction) -> Self {
        Self { ease, ..self }
    }
}

impl From<(f64, f32)> for ValueKey {
    fn from((time, value): (f64, f32)) -> Self {
        Self::new(time, value)
    }
}

/// The value of some keys, which are in order. It holds before the first and after the last.
pub(super) fn value_of(keys: &[ValueKey], time: f64) -> Option<f32> {
    let next = keys.partition_point(|key| key.time <= time);
    let (Some(from), Some(to)) = (keys[..next].last(), keys.get(next)) else {
        return keys[..next].last().or(keys.first()).map(|key| key.value);
    };
    let share = to.ease.sample_clamped(((time - from.time) / (to.time - from.time)) as f32);
    Some(if share.is_finite() { from.value.lerp(to.value, share) } else { from.value })
}
