//! The styles that need no solver: each segment is a cubic turn between the angular velocities that a rule gives its
//! keys.

use bevy::math::{DQuat, DVec3};

use super::keys::RotationStyle;
use super::sampled::SampledRotation;
use super::segments::KeySegments;
use crate::math::monotone_slope;

/// The rotation for `Monotone` or `Linear`.
pub(super) fn closed_form(segments: &KeySegments) -> SampledRotation {
    let is_linear = segments.rules.style == RotationStyle::Linear;
    let velocity = |key: usize| segments.given_velocity(key).or((!is_linear).then(|| monotone_velocity(segments, key)));
    let velocities: Vec<Option<DVec3>> = (0..segments.keys.len()).map(velocity).collect();
    let velocities = with_steady_ends(segments, velocities);

    let grid = segments.grid(|_| false);
    let samples = grid.places().map(|(segment, u)| cubic_turn(segments, &velocities, segment, u)).collect();
    SampledRotation { grid, samples, velocities, has_corners: is_linear }
}

/// An open end with no rotation turns as the key beside it does.
fn with_steady_ends(segments: &KeySegments, mut velocities: Vec<Option<DVec3>>) -> Vec<Option<DVec3>> {
    let last = segments.keys.len() - 1;
    for (end, beside) in [(0, 1), (last, last.saturating_sub(1))] {
        if segments.keys[end].rotation.is_none() {
            velocities[end] = velocities[beside];
        }
    }
    velocities
}

/// The rotation at a fraction of a segment. A key with no velocity is passed at the segment's mean one.
pub(super) fn cubic_turn(segments: &KeySegments, velocities: &[Option<DVec3>], segment: usize, u: f64) -> DQuat {
    let (turn, keys) = (&segments.turns[segment], segments.end_keys(segment));
    let slope = |end: usize| velocities[keys[end]].map_or(turn.slope(end), |given| given * segments.durations[segment]);

    match keys.map(|key| segments.keys[key].rotation) {
        [None, Some(key)] => DQuat::from_scaled_axis(slope(1) * (u - 1.0)) * key,
        [Some(key), None] => DQuat::from_scaled_axis(slope(0) * u) * key,
        _ => turn.eased([slope(0), slope(1)], u),
    }
}

/// The Fritsch–Butland slope about each axis: those of yaw and pitch beside a level segment, or else the path's.
fn monotone_velocity(segments: &KeySegments, key: usize) -> DVec3 {
    let about = |axis: DVec3| {
        let side = |side: (usize, usize)| (segments.mean_velocity(side).dot(axis), segments.durations[side.0]);
        let [before, after] = segments.sides(key).map(side);
        axis * monotone_slope(before, after)
    };
    segments.level_axes_at(key).unwrap_or(DVec3::AXES).into_iter().map(about).sum()
}
