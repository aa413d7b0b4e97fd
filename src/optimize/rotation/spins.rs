//! The angular velocities at the keys, or *spins*: those of a cubic spline, and limits on them.

use bevy::math::DVec3;

use super::keys::RotationStyle;
use super::segments::KeySegments;
use crate::math::{ChainLink, FlingLimiter, VelocityChain};
use crate::spline::link_in_tension;

/// The bending of a turn at the rate ω has a term in ω⁴, which resists a change of ω as a tension of this many times ω².
const TENSION_PER_SQUARED_SPIN: f64 = 6.0;

/// The chain of a rotation whose segments turn at these rates, or turn only slightly if those are zero.
///
/// The run-in to the first key and the run-out from the last give way, and pull on nothing.
fn chain_of(segments: &KeySegments, rate: impl Fn(usize) -> f64) -> VelocityChain {
    let link = |segment: usize| {
        let weight = segments.energy.weights()[0] + TENSION_PER_SQUARED_SPIN * rate(segment).powi(2);
        let (duration, speed) = (segments.durations[segment], segments.mean_velocity((segment, 0)).length());
        if segments.is_between_keys(segment) { link_in_tension(weight, duration, speed) } else { ChainLink::default() }
    };
    VelocityChain { links: (0..segments.count()).map(link).collect(), closed: segments.closed }
}

/// The spin at each key of the least-energy spline, as if rotation vectors could be added.
pub(super) fn cubic_spins(segments: &KeySegments) -> Vec<DVec3> {
    let chain = chain_of(segments, |_| 0.0);
    let beside_rest = Vec::from_iter((0..segments.keys.len()).map(|key| {
        chain.weighted(key, |link, segment, _| {
            let end = usize::from(segment != key);
            segments.mean_velocity((segment, end)) * link.near + segments.mean_velocity((segment, 1 - end)) * link.far
        })
    }));
    let spin = |key: usize, pull: DVec3| allowed_spin(segments, key, beside_rest[key] + pull);
    chain.settle(|_| true, spin).into_iter().enumerate().map(|(key, pull)| spin(key, pull)).collect()
}

/// A key's own spin, or else the part of this one that keeps the horizon of a level segment beside it level.
fn allowed_spin(segments: &KeySegments, key: usize, spin: DVec3) -> DVec3 {
    segments.given_velocity(key).unwrap_or_else(|| without_tilt(segments, key, spin))
}

pub(super) fn without_tilt(segments: &KeySegments, key: usize, spin: DVec3) -> DVec3 {
    segments.level_axes_at(key).map_or(spin, |[.., tilting]| spin.reject_from_normalized(tilting))
}

/// The keys whose spins are not left to the solver.
///
/// Those are the limiter's, and those where a level segment meets a tilted one, since a smooth joint would let a little of
/// the tilt across.
pub(super) struct SpinLimits<'a> {
    segments: &'a KeySegments,
    pub limiter: Option<FlingLimiter>,
    pub is_fixed: Vec<bool>,
}

impl<'a> SpinLimits<'a> {
    /// `None` if there are no such keys.
    pub fn new(segments: &'a KeySegments) -> Option<Self> {
        let speed =
            |segment: usize| segments.is_between_keys(segment).then(|| segments.mean_velocity((segment, 0)).length());
        let limiter = (segments.rules.style == RotationStyle::Limited)
            .then(|| FlingLimiter::new(&Vec::from_iter((0..segments.count()).map(speed)), segments.closed))
            .flatten();

        let is_fixed = Vec::from_iter((0..segments.keys.len()).map(|key| {
            let [before, after] = segments.sides(key).map(|(segment, _)| segments.turns[segment].is_level());
            let is_limited = limiter.as_ref().is_some_and(|limiter| limiter.node_weight(key) > 0.0);
            segments.given_velocity(key).is_none() && (before != after || is_limited)
        }));
        is_fixed.contains(&true).then_some(Self { segments, limiter, is_fixed })
    }

    /// The spins with their limits, where the keys now have `spins`, and the segments that are not solved are cubics.
    ///
    /// `push` takes a key, a segment beside it and that segment's link. If the key is held, it gives the segment's push.
    pub fn apply(
        &self,
        spins: &[DVec3],
        is_solved: &[bool],
        push: impl Fn(usize, usize, &ChainLink) -> Option<DVec3>,
    ) -> Vec<DVec3> {
        let segments = self.segments;
        let rate =
            |segment: usize| segments.end_keys(segment).map(|key| spins[key].length()).into_iter().fold(0.0, f64::max);
        let chain = chain_of(segments, |segment| if is_solved[segment] { rate(segment) } else { 0.0 });
        let if_free = Vec::from_iter((0..spins.len()).map(|key| {
            spins[key] + chain.weighted(key, |link, segment, _| push(key, segment, link).unwrap_or_default())
        }));

        let limited = |key: usize, pull: DVec3| {
            let spin = allowed_spin(segments, key, if_free[key] + pull);
            let Some(limiter) = self.limiter.as_ref().filter(|_| self.is_fixed[key]) else { return spin };
            limiter.limit(
                key,
                spin,
                segments.sides(key).map(|side| without_tilt(segments, key, segments.mean_velocity(side))),
            )
        };
        let pulls = chain.settle(|key| self.is_fixed[key], |key, pull| limited(key, pull) - spins[key]);
        pulls.into_iter().enumerate().map(|(key, pull)| limited(key, pull)).collect()
    }
}
