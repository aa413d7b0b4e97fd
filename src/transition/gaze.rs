//! Turns a camera that has no subject, as an operator does: it looks a little ahead, starts each pan before its corner,
//! and keeps its pitch calm.
//!
//! A *bearing* is a heading and a pitch, in radians, in axes where Y is up. The bearings of the way ahead are sampled,
//! limited in their rates and smoothed. No step makes a rate greater, so the limits hold whatever the way.

use std::f32::consts::TAU;

use bevy::prelude::*;

use crate::math::{Series, Spring, rate_limited, smoothed, soft_limit};

/// The camera looks at where it will be in this many seconds. On a bend it so faces as it will travel in half that time.
const LEAD_SECONDS: f64 = 0.7;

/// The most radians a second of the heading and of the pitch: 112° and 35°. Together they are under 120°.
const TOP_RATES: Vec2 = vec2(1.95, 0.6);

/// A pan gets to its rate within twice this many seconds.
const EASING_SECONDS: f64 = 0.4;

/// The pitch follows a slope up to the first of these angles, and never passes the second: 12° and 32°.
const PITCH_LIMITS: [f32; 2] = [0.2, 0.56];

/// The camera stays level on a climb of up to this angle, which is 11°. Its way is still on the screen, and the sky is not.
const LEVEL_CLIMB: f32 = 0.2;

/// A way has no heading if its level part is under this share of it, as in a lift shaft.
const LEAST_LEVEL_SHARE: f32 = 0.25;

/// The seconds between samples, and the most samples. A longer way is sampled more coarsely.
const INTERVAL: f64 = 0.05;
const MAX_SAMPLES: f64 = 20_000.0;

/// A way is sampled this many seconds beyond its ends, so that the filters carry a loop's pan across its seam.
const MARGIN_SECONDS: f64 = 4.0;

/// A blend turns to its goal within this share of its time, but at no under this share of the top rate.
const ARRIVING_SHARE: f32 = 0.25;
const SLOWEST_ARRIVAL: f32 = 0.5;

/// A way is on the screen within this many radians of the heading, which is half the width of Bevy's default picture.
const ON_SCREEN: f32 = 0.63;

/// A live gaze closes on its bearing at this many radians a second. It lags by twice the inverse, and looks that much
/// further ahead.
const LIVE_FREQUENCY: f64 = 5.0;

/// A camera's bearing at each time of a way that is known in advance.
#[derive(Clone)]
pub(crate) struct Gaze(Series<Vec2>);

/// The bearings that a blend starts and ends with.
#[derive(Clone, Copy)]
pub(super) struct GazeEnds {
    pub first: Vec2,
    pub first_rate: Vec2,
    pub last: Vec2,
    /// A limit on the rate of turn, besides the gaze's own.
    pub turn_rate: f32,
}

impl Gaze {
    /// Along a way between two times. `position` is asked for other times too. `None` if the way has no heading anywhere.
    #[cfg(feature = "camera")]
    pub fn along(position: impl Fn(f64) -> Vec3, [start, end]: [f64; 2]) -> Option<Self> {
        let mut series = bearings_ahead(&position, [start - MARGIN_SECONDS, end + MARGIN_SECONDS])?;
        series.points = filtered(&series, |_, _, bearings| bearings);
        Some(Self(series))
    }

    /// Along a way, from one bearing to another. `None` if there is no heading, or no time for even the shortest turn.
    pub(super) fn between(position: impl Fn(f64) -> Vec3, [start, end]: [f64; 2], ends: GazeEnds) -> Option<Self> {
        let mut series = bearings_ahead(&position, [start - MARGIN_SECONDS, end + MARGIN_SECONDS])?;
        let rates = TOP_RATES * (ends.turn_rate / TOP_RATES.length()).min(1.0);
        // Smoothing leaves a straight line as it is, so each end is kept by drawing one for as far as that reaches.
        let held = (reach_of(&series) + 2) as f64 * series.interval;
        let ([free, fixed], seconds) = ([start + held, end - held], (end - start - 2.0 * held) as f32);
        let first = ends.first + ends.first_rate * held as f32;

        // Each turn, to the way and from it, goes the short way round.
        let heading_at = |series: &Series<Vec2>, share: f64| series.at(free.lerp(fixed, share))[0].x;
        let whole_turns = nearest_turn(heading_at(&series, 0.1), first.x) - heading_at(&series, 0.1);
        series.points.iter_mut().for_each(|bearing| bearing.x += whole_turns);
        let last = [heading_at(&series, 0.9), first.x]
            .map(|near| ends.last.with_x(nearest_turn(ends.last.x, near)))
            .into_iter()
            .find(|last| (*last - first).abs().cmple(rates * seconds).all())?;

        let turn = (last - series.at(fixed)[0]).abs() / (ARRIVING_SHARE * seconds);
        let arriving = turn.max((last - first).abs() / seconds).clamp(SLOWEST_ARRIVAL * rates, rates);
        series.points = filtered(&series, |axis, step, bearings| {
            let bearings = rate_limited(&bearings, step * rates[axis] / TOP_RATES[axis]);
            let pinned = |(index, bearing): (usize, f32)| {
                let time = series.start + index as f64 * series.interval;
                let within = |value: f32, center: f32, reach: f32| value.max(center - reach).min(center + reach);
                let bearing = within(bearing, last[axis], arriving[axis] * (fixed - time).max(0.0) as f32);
                match time < free {
                    true => ends.first[axis] + ends.first_rate[axis] * (time - start) as f32,
                    false => within(bearing, first[axis], rates[axis] * (time - free) as f32),
                }
            };
            bearings.into_iter().enumerate().map(pinned).collect()
        });
        Some(Self(series))
    }

    /// The bearing at a time, and its rate.
    pub fn at(&self, time: f64) -> [Vec2; 2] {
        self.0.at(time)
    }
}

/// The gaze of a follower, whose pace the game may change at any time.
#[derive(Clone, Copy)]
pub(crate) struct LiveGaze {
    pub bearing: Vec2,
    rate: Vec2,
}

impl LiveGaze {
    /// The seconds ahead between which lies the part of the way that it looks along.
    pub const STRETCH: [f64; 2] = [2.0 / LIVE_FREQUENCY, 2.0 / LIVE_FREQUENCY + LEAD_SECONDS];
    /// The same at its start, when it has no lag.
    pub const FIRST_STRETCH: [f64; 2] = [0.0, LEAD_SECONDS];

    /// At rest, facing along a chord of the way. `heading` is for a chord that has none.
    pub fn facing(chord: Vec3, heading: f32) -> Self {
        let (own, pitch) = bearing_of(chord);
        Self { bearing: vec2(own.unwrap_or(heading), pitch), rate: Vec2::ZERO }
    }

    /// After turning towards a chord of the way for so many seconds.
    pub fn after(self, chord: Vec3, seconds: f64) -> Self {
        let wanted = if chord == Vec3::ZERO { self.bearing } else { Self::facing(chord, self.bearing.x).bearing };
        // A spring that is stretched no further than this never passes the top rate.
        let most = TOP_RATES * (2.0 / LIVE_FREQUENCY) as f32;
        let steps = (seconds / INTERVAL * 4.0).ceil().clamp(1.0, MAX_SAMPLES.sqrt());
        (0..steps as u32).fold(self, |gaze, _| {
            let error = gaze.bearing - wanted.with_x(nearest_turn(wanted.x, gaze.bearing.x));
            let before = Spring { offset: error.clamp(-most, most).as_dvec2(), rate: gaze.rate.as_dvec2() };
            let Spring { offset, rate } = before.after(LIVE_FREQUENCY, seconds / steps);
            Self { bearing: gaze.bearing + (offset - before.offset).as_vec2(), rate: rate.as_vec2() }
        })
    }
}

/// The share of a way's length over which a camera with this heading sees where it is going.
pub(super) fn share_seen(position: impl Fn(f64) -> Vec3, [start, end]: [f64; 2], heading: impl Fn(f64) -> f32) -> f32 {
    const STEPS: u32 = 64;
    let time_of = |step: u32| start.lerp(end, f64::from(step) / f64::from(STEPS));
    let steps = (0..STEPS).map(|step| {
        let (time, here) = (time_of(step), position(time_of(step)));
        let (ahead, own) = (bearing_of(position(time + LEAD_SECONDS) - here).0, heading(time));
        let is_seen = ahead.is_some_and(|ahead| (nearest_turn(ahead, own) - own).abs() < ON_SCREEN);
        vec2(is_seen.into(), 1.0) * here.distance(position(time_of(step + 1)))
    });
    let [seen, length] = steps.sum::<Vec2>().to_array();
    seen / length.max(f32::MIN_POSITIVE)
}

/// The seconds for which a camera waits, if its way is at this angle from where it looks. By then that is about to come onto
/// the screen.
pub(super) fn seconds_to_see(angle: f32) -> f64 {
    ((angle - ON_SCREEN) / TOP_RATES.x).max(0.0).into()
}

/// The rotation of a level camera with a bearing.
pub(crate) fn rotation_of_bearing(bearing: Vec2) -> Quat {
    Quat::from_rotation_y(bearing.x) * Quat::from_rotation_x(bearing.y)
}

/// `angle` plus the whole turns that bring it nearest to `other`.
pub(crate) fn nearest_turn(angle: f32, other: f32) -> f32 {
    angle + TAU * ((other - angle) / TAU).round()
}

/// The heading of a chord, if it has one, and the pitch with which to look along it.
fn bearing_of(chord: Vec3) -> (Option<f32>, f32) {
    let level = chord.xz().length();
    let heading = (level > LEAST_LEVEL_SHARE * chord.length()).then(|| (-chord.x).atan2(-chord.z));
    let climb = chord.y.atan2(level);
    (heading, soft_limit(climb - climb.clamp(0.0, LEVEL_CLIMB), PITCH_LIMITS))
}

/// The bearings of the way ahead, with no jumps of a whole turn. Where the way has none, the one before holds.
fn bearings_ahead(position: &impl Fn(f64) -> Vec3, [start, end]: [f64; 2]) -> Option<Series<Vec2>> {
    let interval = INTERVAL.max((end - start) / MAX_SAMPLES);
    let chord_at = |index: u32| {
        let time = start + f64::from(index) * interval;
        let (here, ahead) = (position(time), position(time + LEAD_SECONDS.max(interval)));
        // A shorter chord is mostly rounding.
        (here.distance(ahead) > 256.0 * f32::EPSILON * here.length().max(1.0)).then(|| bearing_of(ahead - here))
    };
    let found = Vec::from_iter((0..=((end - start) / interval).ceil() as u32).map(chord_at));

    let mut last = vec2(found.iter().flatten().find_map(|own| own.0)?, found.iter().flatten().next()?.1);
    let filled = found.into_iter().map(|own| {
        if let Some((heading, pitch)) = own {
            last = vec2(heading.map_or(last.x, |heading| nearest_turn(heading, last.x)), pitch);
        }
        last
    });
    Some(Series { start, interval, points: filled.collect() })
}

fn reach_of(series: &Series<Vec2>) -> usize {
    (EASING_SECONDS / series.interval).round() as usize
}

/// Limits the rate of each angle, lets `adjust` change it, and smooths it. `adjust` gets the axis and the greatest step.
fn filtered(series: &Series<Vec2>, adjust: impl Fn(usize, f32, Vec<f32>) -> Vec<f32>) -> Vec<Vec2> {
    let [headings, pitches] = [0, 1].map(|axis| {
        let (step, own) = (TOP_RATES[axis] * series.interval as f32, series.points.iter().map(|own| own[axis]));
        // One pass spreads a corner's turn at half its limit. So a first one at twice the limit spreads it at the limit.
        let limited = rate_limited(&rate_limited(&Vec::from_iter(own), 2.0 * step), step);
        smoothed(&adjust(axis, step, limited), reach_of(series))
    });
    headings.into_iter().zip(pitches).map(Vec2::from).collect()
}
