//! Values keyed at knots, joined smoothly and without overshoot.

use std::collections::BTreeMap;

use bevy::math::Vec3;

use super::schedule::Schedule;
use super::{Knot, MotionPath};
use crate::math::{cubic_jet, hermite, monotone_slope};

/// A monotone cubic of time. It holds its value before the first key and after the last.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    /// Time, value and slope.
    keys: Vec<[f64; 3]>,
}

impl Track {
    fn new(path: &MotionPath, schedule: &Schedule, values: impl Iterator<Item = (usize, f32)>) -> Option<Self> {
        let mut keys = Vec::<[f64; 3]>::new();
        for (knot, value) in values {
            let (time, hold) = (schedule.knot_time(knot), f64::from(path.knots[knot].hold));
            keys.extend([[time, value.into(), 0.0], [time + hold, value.into(), 0.0]]);
        }
        let (start, end) = (schedule.times[0], schedule.times[schedule.times.len() - 1]);
        keys.first()?;
        if schedule.closed {
            let shifted =
                |laps: f64| keys.iter().map(move |&[time, value, _]| [time + laps * (end - start), value, 0.0]);
            keys = shifted(-1.0)
                .skip(keys.len().saturating_sub(4))
                .chain(shifted(0.0))
                .chain(shifted(1.0).take(4))
                .collect();
        }
        keys.dedup_by(|next, kept| next[0] <= kept[0]);
        let side = |a: [f64; 3], b: [f64; 3]| ((b[1] - a[1]) / (b[0] - a[0]), b[0] - a[0]);
        for key in 0..keys.len() {
            let before = key.checked_sub(1).map(|before| side(keys[before], keys[key]));
            keys[key][2] = match (before, keys.get(key + 1).map(|&after| side(keys[key], after))) {
                (Some(before), Some(after)) => monotone_slope(before, after),
                (Some(only), None) | (None, Some(only)) if keys[key][0] <= start || keys[key][0] >= end => only.0,
                _ => 0.0,
            };
        }
        Some(Self { keys })
    }

    pub fn at(&self, time: f64) -> f64 {
        let next = self.keys.partition_point(|key| key[0] <= time);
        if next == 0 || next == self.keys.len() {
            return self.keys[next.saturating_sub(1)][1];
        }
        let ([start, a, a_slope], [end, b, b_slope]) = (self.keys[next - 1], self.keys[next]);
        let width = end - start;
        cubic_jet(hermite(a, a_slope * width, b, b_slope * width), (time - start) / width)[0]
    }
}

/// Every keyed value of a path.
#[derive(Clone, Debug)]
pub(crate) struct Tracks {
    pub roll: Option<Track>,
    pub fov: Option<Track>,
    pub scale: Option<[Track; 3]>,
    pub look_at: Option<[Track; 3]>,
    pub channels: BTreeMap<String, Track>,
}

impl Tracks {
    pub(super) fn new(path: &MotionPath, schedule: &Schedule) -> Self {
        let knots = || path.knots.iter().enumerate();
        let scalar = |value: &dyn Fn(&Knot) -> Option<f32>| {
            Track::new(path, schedule, knots().filter_map(|(i, knot)| Some((i, value(knot)?))))
        };
        let vector = |value: fn(&Knot) -> Option<Vec3>| {
            let axis = |axis: usize| scalar(&|knot| value(knot).map(|vector| vector[axis]));
            Some([axis(0)?, axis(1)?, axis(2)?])
        };
        let mut named = BTreeMap::<&String, Vec<(usize, f32)>>::new();
        for (index, knot) in knots() {
            knot.channels.iter().for_each(|(name, &value)| named.entry(name).or_default().push((index, value)));
        }
        Self {
            roll: scalar(&|knot| knot.roll),
            fov: scalar(&|knot| knot.fov),
            scale: vector(|knot| knot.scale),
            look_at: vector(|knot| knot.look_at),
            channels: named
                .into_iter()
                .filter_map(|(name, keys)| Some((name.clone(), Track::new(path, schedule, keys.into_iter())?)))
                .collect(),
        }
    }
}
