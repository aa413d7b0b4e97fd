//! Values keyed at knots, such as the field of view, joined smoothly and without overshoot.

use std::collections::BTreeMap;

use bevy::math::Vec3;

use super::schedule::{Schedule, ScheduledKnot};
use crate::math::KeyCurve;
use crate::path::model::{Ends, Knot, MotionPath};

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
        let scalar = |value: &dyn Fn(&Knot) -> Option<f32>, eases: bool| {
            let values = schedule.knots.iter().filter_map(|&knot| Some((knot, value(&path.knots[knot.index])?)));
            curve_through(path, schedule, values, eases)
        };
        let vector = |value: fn(&Knot) -> Option<Vec3>, eases: bool| {
            let axis = |axis: usize| scalar(&|knot| value(knot).map(|vector| vector[axis]), eases);
            Some([axis(0)?, axis(1)?, axis(2)?])
        };

        Self {
            roll: scalar(&|knot| knot.roll, false),
            fov: scalar(&|knot| knot.fov, true),
            scale: vector(|knot| knot.scale, true),
            look_at: vector(|knot| knot.look_at, false),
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
    let track = |(name, values): (&String, Vec<_>)| {
        Some((name.clone(), curve_through(path, schedule, values.into_iter(), true)?))
    };
    values.into_iter().filter_map(track).collect()
}

/// Takes knots with their values. `None` if there are none. A value that turns the pose takes no knot's ease, which may
/// be a step.
fn curve_through(
    path: &MotionPath,
    schedule: &Schedule,
    values: impl Iterator<Item = (ScheduledKnot, f32)>,
    eases: bool,
) -> Option<KeyCurve> {
    // A value is keyed on arriving and on leaving, which differ at a hold.
    let keys = values.flat_map(|(knot, value)| {
        let (arrival, hold) = (schedule.knot_time(knot), f64::from(path.knots[knot.index].hold));
        [arrival, arrival + hold].map(|time| (time, value.into(), path.knots[knot.index].ease.filter(|_| eases)))
    });
    let rests = path.ends == Ends::AtRest && !schedule.closed;
    let ends = if rests { [f64::NEG_INFINITY, f64::INFINITY] } else { [schedule.times[0], schedule.end_time()] };
    KeyCurve::new(keys.collect(), ends, schedule.closed)
}
