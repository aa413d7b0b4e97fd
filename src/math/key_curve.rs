//! Keyed values, joined smoothly and without overshoot.

use bevy::math::curve::{Curve, EaseFunction};

use super::cubic::{cubic_jet, hermite};
use super::monotone::monotone_slope;

/// The keys that a loop repeats on each side of its seam. A slope needs two knots, and each knot gives two keys.
const KEYS_BEYOND_SEAM: usize = 4;

/// A monotone cubic of time. It holds its value before the first key and after the last.
#[derive(Clone, Debug)]
pub(crate) struct KeyCurve {
    keys: Vec<CurveKey>,
}

#[derive(Clone, Copy, Debug)]
struct CurveKey {
    time: f64,
    value: f64,
    slope: f64,
    /// How the value comes here from the key before, in place of the cubic.
    ease: Option<EaseFunction>,
}

impl CurveKey {
    /// The mean slope from here to a later key, and the time to it.
    fn interval_to(self, next: Self) -> (f64, f64) {
        ((next.value - self.value) / (next.time - self.time), next.time - self.time)
    }
}

impl KeyCurve {
    /// Takes times that do not fall, with their values and eases, and the times at which the whole starts and ends. An
    /// infinite one is an end at which the value is at rest. `None` if there are no keys.
    pub fn new(keys: Vec<(f64, f64, Option<EaseFunction>)>, [start, end]: [f64; 2], is_closed: bool) -> Option<Self> {
        let mut keys: Vec<_> =
            keys.into_iter().map(|(time, value, ease)| CurveKey { time, value, slope: 0.0, ease }).collect();
        if keys.is_empty() {
            return None;
        }

        if is_closed {
            let lap =
                |laps: f64| keys.iter().map(move |key| CurveKey { time: key.time + laps * (end - start), ..*key });
            let before = lap(-1.0).skip(keys.len().saturating_sub(KEYS_BEYOND_SEAM));
            keys = before.chain(lap(0.0)).chain(lap(1.0).take(KEYS_BEYOND_SEAM)).collect();
        }
        keys.dedup_by(|next, kept| next.time <= kept.time);

        for index in 0..keys.len() {
            let key = keys[index];
            let before = index.checked_sub(1).map(|before| keys[before].interval_to(key));
            let after = keys.get(index + 1).map(|&after| key.interval_to(after));
            keys[index].slope = match (before, after) {
                (Some(before), Some(after)) => monotone_slope(before, after),
                // A first or last key that is inside the path has a held value beside it, and eases from that.
                (Some((slope, _)), None) | (None, Some((slope, _))) if key.time <= start || key.time >= end => slope,
                _ => 0.0,
            };
        }
        Some(Self { keys })
    }

    pub fn at(&self, time: f64) -> f64 {
        let next = self.keys.partition_point(|key| key.time <= time);
        if next == 0 || next == self.keys.len() {
            return self.keys[next.saturating_sub(1)].value;
        }
        let (a, b) = (self.keys[next - 1], self.keys[next]);
        let width = b.time - a.time;
        if let Some(ease) = b.ease {
            // A field of view or a scale that overshot could leave its range.
            let share = ease.sample_clamped(((time - a.time) / width) as f32).clamp(0.0, 1.0);
            return if share.is_nan() { a.value } else { a.value + (b.value - a.value) * f64::from(share) };
        }
        cubic_jet(hermite(a.value, a.slope * width, b.value, b.slope * width), (time - a.time) / width)[0]
    }
}
