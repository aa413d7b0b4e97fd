//! Values keyed at knots, such as the field of view, joined smoothly and without overshoot.

use std::collections::BTreeMap;

use bevy::math::Vec3;

use super::schedule::{Schedule, ScheduledKnot};
use crate::math::KeyCurve;
use crate::path::model::{Knot, MotionPath};

/// Every keyed value of a shot.
#[derive(Clone, Debug)]
pub(in crate::path) struct Tracks {
    pub roll: Option<KeyCurve>,
    pub fov: Option<KeyCurve>,
    pub scale: Option<[KeyCurve; 3]>,
    pub look_at: Option<[KeyCurve; 3]>,
    pub channels: BTreeMap<String, KeyCurve>,
}

impl Tracks {
    pub fn new(path: &MotionPath, schedule: &Schedule) -> Self {
        let scalar = |value: &dyn Fn(&Knot) -> Option<f32>| {
            let values = schedule.knots.iter().filter_map(|&knot| Some((knot, value(&path.knots[knot.index])?)));
            curve_through(path, schedule, values)
        };
        let vector = |value: fn(&Knot) -> Option<Vec3>| {
            let axis = |axis: usize| scalar(&|knot| value(knot).map(|vector| vector[axis]));
            Some([axis(0)?, axis(1)?, axis(2)?])
        };

        Self {
            roll: scalar(&|knot| knot.roll),
            fov: scalar(&|knot| knot.fov),
            scale: vector(|knot| knot.scale),
            look_at: vector(|knot| knot.look_at),
            channels: channel_tracks(path, schedule),
        }
    }
}

fn channel_tracks(path: &MotionPath, schedule: &Schedule) -> BTreeMap<String, KeyCurve> {
    let mut values = BTreeMap::<&String, Vec<(ScheduledKnot, f32)>>::new();
    for &knot in &schedule.knots {
        for (name, &value) in &path.knots[knot.index].channels {
            values.entry(name).or_default().push((knot, value));
        }
    }
    let track =
        |(name, values): (&String, Vec<_>)| Some((name.clone(), curve_through(path, schedule, values.into_iter())?));
    values.into_iter().filter_map(track).collect()
}

/// Takes knots with their values. `None` if there are none.
fn curve_through(
    path: &MotionPath,
    schedule: &Schedule,
    values: impl Iterator<Item = (ScheduledKnot, f32)>,
) -> Option<KeyCurve> {
    // A value is keyed on arriving and on leaving, which differ at a hold.
    let keys = values.flat_map(|(knot, value)| {
        let (arrival, hold) = (schedule.knot_time(knot), f64::from(path.knots[knot.index].hold));
        [arrival, arrival + hold].map(|time| (time, value.into()))
    });
    KeyCurve::new(keys.collect(), [schedule.times[0], schedule.times[schedule.times.len() - 1]], schedule.closed)
}
