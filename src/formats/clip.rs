//! Export to Bevy's own animation system.

use bevy::animation::animation_curves::{AnimatableCurve, AnimatableKeyframeCurve, AnimatedField};
use bevy::animation::{AnimationTargetId, animated_field};
use bevy::prelude::*;

use super::keys::Keys;
use super::{FormatError, WriteOptions};
use crate::path::SolvedPath;

/// A clip that moves the `Transform` of `target` along a path, on the path's clock started at 0.
///
/// It sets the scale only if the path has scale keys.
///
/// # Errors
///
/// If the tolerance is not above zero, or needs more than a million keys.
pub fn animation_clip(
    solved: &SolvedPath,
    target: AnimationTargetId,
    options: &WriteOptions,
) -> Result<AnimationClip, FormatError> {
    let mut times = Keys::new(solved, options.tolerance, true)?.fewest()?;
    // Bevy needs two keys even to stand still.
    times.resize(times.len().max(2), 1.0);
    let keys = || times.iter().map(|&time| (time as f32, Keys::transform_at(solved, time)));
    let invalid = |error| FormatError::invalid(format!("the keys make no curve: {error}"));
    let mut clip = AnimationClip::default();
    let translations =
        AnimatableKeyframeCurve::new(keys().map(|(time, key)| (time, key.translation))).map_err(invalid)?;
    clip.add_curve_to_target(target, AnimatableCurve::new(animated_field!(Transform::translation), translations));
    let rotations = AnimatableKeyframeCurve::new(keys().map(|(time, key)| (time, key.rotation))).map_err(invalid)?;
    clip.add_curve_to_target(target, AnimatableCurve::new(animated_field!(Transform::rotation), rotations));
    if solved.scale_at(0.0).is_some() {
        let scales = AnimatableKeyframeCurve::new(keys().map(|(time, key)| (time, key.scale))).map_err(invalid)?;
        clip.add_curve_to_target(target, AnimatableCurve::new(animated_field!(Transform::scale), scales));
    }
    Ok(clip)
}
