//! The distance to the region from which an obstacle hides a point.
//!
//! That region is the union of the obstacle scaled up about the point, so its distance is the least
//! of `d(target + μ·sight) / μ` along the line of sight.

use bevy::math::DVec3;

use super::collider::{Collider, Gap};
use crate::math::golden_minimum;

/// The share of the line of sight, at the target's end, that may be blocked: the target may rest on something.
const NEAREST: f64 = 0.01;

pub(super) fn gap(caster: &Collider, target: DVec3, point: DVec3) -> Gap {
    let sight = point - target;
    let at = |share: f64| caster.gap(target + sight * share, f64::MAX);
    let scaled = |share: f64| at(share).distance / share;
    let (mut low, mut high) = (NEAREST, 1.0);
    let mut best = [low, high].map(|share| (share, scaled(share))).into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    if !caster.is_convex() {
        // Sphere tracing finds the valley that holds the least value.
        let (mut share, mut before, mut least) = (1.0, 1.0, f64::INFINITY);
        while share > NEAREST {
            let distance = at(share).distance;
            let step = 0.5 * distance / sight.length();
            if step.is_nan() || step < 1e-4 * share {
                return Gap { distance: 0.0, normal: at(share).normal };
            }
            if distance / share < least {
                (least, low, high) = (distance / share, (share - step).max(NEAREST), before);
                best = best.filter(|best| best.1 < least).or(Some((share, least)));
            }
            (before, share) = (share, share - step);
        }
    }
    let inner = golden_minimum(low, high, 28, scaled);
    let (share, distance) = best.filter(|best| best.1 < inner.1).unwrap_or(inner);
    let mut normal = at(share).normal;
    if share == inner.0 {
        // At an edge the nearest normal flickers, and only its part across the line of sight is real.
        let toward = sight.normalize_or_zero();
        let along = (distance / sight.length()).clamp(-1.0, 1.0);
        normal =
            normal.reject_from_normalized(toward).normalize_or_zero() * (1.0 - along * along).sqrt() + toward * along;
    }
    Gap { distance, normal }
}
