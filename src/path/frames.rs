//! Which way is up along a path that has no rotation keys.
//!
//! A level frame spins wildly near the vertical. So steep stretches are *bridged*: the frame is
//! carried through without twist, and rolled smoothly by whatever is needed to be level beyond.

use std::f64::consts::FRAC_PI_2;

use bevy::math::{DVec3, Vec3};

use super::Frames;
use super::motion::Motion;
use crate::math::{align, cubic_jet, hermite};

/// Sines of the climb at which a bridge starts, and of the climb that calls for one.
const STEEP: f64 = 0.866;
const NEAR_VERTICAL: f64 = 0.985;

/// Empty where the frames are level throughout.
#[derive(Debug, Default)]
pub(super) struct FrameField {
    /// Each span's first mark, and then the number of marks.
    starts: Vec<u32>,
    marks: Vec<Mark>,
    bridges: Vec<Bridge>,
    /// For each span, its start and duration on a clock that skips still spans.
    clock: Vec<(f64, f64)>,
}

/// Says how frames are made from here to the next mark.
#[derive(Clone, Copy, Debug)]
struct Mark {
    u: f64,
    tangent: Vec3,
    /// The carried normal on a bridge. Elsewhere it is the up, or down, to be level with.
    normal: Vec3,
    bridge: Option<u32>,
}

#[derive(Debug)]
struct Bridge {
    start: f64,
    duration: f64,
    /// The clock's period, for a bridge over a loop's seam.
    period: f64,
    roll: [f64; 4],
}

#[derive(Clone, Copy)]
struct Sample {
    span: usize,
    u: f64,
    tangent: DVec3,
    time: f64,
    distance: f64,
}

impl FrameField {
    pub fn new(motion: &Motion) -> Self {
        let (up, closed) = (motion.drawing.up, motion.drawing.free.closed);
        let mut field = Self::default();
        let mut samples = field.sample(motion);
        let count = samples.len();
        let is_level = motion.drawing.frames == Frames::Level;
        let climb = |sample: &Sample| sample.tangent.dot(up).abs();
        if count == 0 || (is_level && samples.iter().all(|sample| climb(sample) < NEAR_VERTICAL)) {
            return Self::default();
        }
        // A loop is walked from the middle of its longest gentle stretch, which is then upright.
        let (period, lap) = (samples[count - 1].time, samples[count - 1].distance);
        let stretches = samples.chunk_by(|a, b| (climb(a) < STEEP) == (climb(b) < STEEP)).scan(0, |passed, stretch| {
            *passed += stretch.len();
            let length = stretch[stretch.len() - 1].distance - stretch[0].distance;
            Some((*passed - stretch.len().div_ceil(2), if climb(&stretch[0]) < STEEP { length } else { -1.0 }))
        });
        let gentlest =
            stretches.reduce(|best, next| if next.1 > 1.5 * best.1 { next } else { best }).filter(|best| best.1 >= 0.0);
        let seam_is_gentle = climb(&samples[0]) < STEEP && climb(&samples[count - 1]) < STEEP;
        let origin = gentlest.filter(|_| closed && is_level && !seam_is_gentle).map_or(0, |best| best.0);
        if closed {
            samples.push(samples[origin]);
            for (_, sample) in samples.iter_mut().enumerate().filter(|(index, _)| *index < origin || *index == count) {
                (sample.time, sample.distance) = (sample.time + period, sample.distance + lap);
            }
            samples[..count].rotate_left(origin);
        }

        let last = samples.len() - 1;
        let crossings = if is_level && gentlest.is_some() { crossings(&samples, climb) } else { vec![(0, last)] };
        let mut marks: Vec<Mark> = samples
            .iter()
            .map(|sample| Mark { u: sample.u, tangent: sample.tangent.as_vec3(), normal: up.as_vec3(), bridge: None })
            .collect();
        let mut side = 1.0;
        for (index, &(from, mut to)) in crossings.iter().enumerate() {
            let next = crossings.get(index + 1).map_or(last, |next| next.0);
            let level = |at: usize, side: f64| level_normal(samples[at].tangent, up) * side;
            let mut normals = vec![level(from, side)];
            let carry = |normals: &mut Vec<DVec3>, to: usize| {
                for at in from + normals.len()..=to {
                    normals.push(align(normals[at - from - 1], samples[at - 1].tangent, samples[at].tangent));
                }
            };
            carry(&mut normals, to);
            let roll_to = |normals: &[DVec3], to: usize, goal: DVec3| {
                let normal = normals[to - from];
                samples[to].tangent.dot(normal.cross(goal)).atan2(normal.dot(goal))
            };
            let [starts_level, ends_level] =
                [from, to].map(|at| is_level && gentlest.is_some() && climb(&samples[at]) < STEEP);
            side = 1.0;
            if starts_level && ends_level && roll_to(&normals, to, level(to, 1.0)).abs() > FRAC_PI_2 {
                // It comes out upside down. Over a loop it stays so; otherwise it takes its time to right itself.
                let (bridge, beyond) =
                    (samples[to].distance - samples[from].distance, samples[next].distance - samples[to].distance);
                let is_last = index + 1 == crossings.len();
                if beyond <= bridge * if is_last { 3.0 } else { 8.0 } && !(is_last && closed) {
                    side = -1.0;
                } else {
                    let goal = samples[to].distance + (3.0 * bridge).min(0.5 * beyond);
                    to = (to..=next)
                        .find(|&at| samples[at].distance >= goal && climb(&samples[at]) < STEEP)
                        .unwrap_or(to);
                    carry(&mut normals, to);
                }
            }
            let duration = (samples[to].time - samples[from].time).max(1e-300);
            let rate = |at: usize| (level_twist(motion, &samples[at]) * duration).clamp(-2.0, 2.0);
            let roll = roll_to(&normals, to, level(to, side));
            let roll = match (starts_level, ends_level) {
                (true, true) => hermite(0.0, rate(from), roll, rate(to)),
                (true, false) => hermite(0.0, rate(from), rate(from) / 3.0, 0.0),
                (false, true) => hermite(roll - rate(to) / 3.0, 0.0, roll, rate(to)),
                (false, false) => [0.0, if closed { roll } else { 0.0 }, 0.0, 0.0],
            };
            for (mark, normal) in marks[from..].iter_mut().zip(&normals) {
                (mark.normal, mark.bridge) = (normal.as_vec3(), Some(index as u32));
            }
            for mark in &mut marks[to + usize::from(!ends_level)..=next.max(to)] {
                (mark.normal, mark.bridge) = ((up * side).as_vec3(), None);
            }
            field.bridges.push(Bridge { start: samples[from].time, duration, period, roll });
        }

        samples[..count].rotate_right(origin);
        marks[..count].rotate_right(origin);
        for (sample, mark) in samples.iter().zip(marks).take(count) {
            let is_new_span = field.starts.len() <= sample.span;
            field.starts.resize(sample.span + 1, field.marks.len() as u32);
            let repeats = |last: &Mark| last.bridge.is_none() && mark.bridge.is_none() && last.normal == mark.normal;
            if is_new_span || !field.marks.last().is_some_and(repeats) {
                field.marks.push(mark);
            }
        }
        field.starts.resize(motion.spans() + 1, field.marks.len() as u32);
        field.marks.shrink_to_fit();
        field
    }

    /// Tangents along every moving span, both ends included, at most about 7° apart.
    fn sample(&mut self, motion: &Motion) -> Vec<Sample> {
        let (mut samples, mut time, mut distance) = (Vec::new(), 0.0, 0.0);
        let mut pending = Vec::new();
        for (span, &size) in motion.sizes.iter().enumerate() {
            let duration = if size > 0.0 { motion.duration(span) } else { 0.0 };
            self.clock.push((time, duration));
            if size == 0.0 {
                continue;
            }
            let sample = |u: f64| {
                let tangent = motion.tangent(span, u, &motion.jet(span, u));
                Sample { span, u, tangent, time: time + u * duration, distance: distance + u * size }
            };
            let parts = motion.pieces(span).max(4);
            let mut last = sample(0.0);
            samples.push(last);
            pending.extend((1..=parts).rev().map(|part| sample(part as f64 / parts as f64)));
            let mut halvings_left = 200 + 4 * parts;
            while let Some(next) = pending.pop() {
                if next.tangent.dot(last.tangent) < 0.9925 && next.u - last.u > 1e-5 && halvings_left > 0 {
                    halvings_left -= 1;
                    pending.extend([next, sample(0.5 * (last.u + next.u))]);
                } else {
                    samples.push(next);
                    last = next;
                }
            }
            (time, distance) = (time + duration, distance + size);
        }
        samples
    }

    /// The direction to keep up, where that is not simply the path's `up`.
    pub fn up(&self, span: usize, u: f64, tangent: DVec3) -> Option<DVec3> {
        let marks = &self.marks[*self.starts.get(span)? as usize..self.starts[span + 1] as usize];
        let mark = marks.get(marks.partition_point(|mark| mark.u <= u).saturating_sub(1))?;
        let Some(bridge) = mark.bridge.map(|bridge| &self.bridges[bridge as usize]) else {
            return Some(mark.normal.as_dvec3());
        };
        let since = self.clock[span].0 + u * self.clock[span].1 - bridge.start;
        let since = if since < -1e-9 * bridge.period { since + bridge.period } else { since };
        let (sin, cos) = cubic_jet(bridge.roll, (since / bridge.duration).clamp(0.0, 1.0))[0].sin_cos();
        let normal = align(mark.normal.as_dvec3(), mark.tangent.as_dvec3().normalize(), tangent);
        Some(normal * cos + tangent.cross(normal) * sin)
    }
}

/// The steep stretches that come near the vertical, each from the gentle sample before it to the one after it.
fn crossings(samples: &[Sample], climb: impl Fn(&Sample) -> f64) -> Vec<(usize, usize)> {
    let (mut found, mut passed) = (Vec::new(), 0usize);
    for stretch in samples.chunk_by(|a, b| (climb(a) < STEEP) == (climb(b) < STEEP)) {
        if stretch.iter().any(|sample| climb(sample) >= NEAR_VERTICAL) {
            found.push((passed.saturating_sub(1), (passed + stretch.len()).min(samples.len() - 1)));
        }
        passed += stretch.len();
    }
    found
}

fn level_normal(tangent: DVec3, up: DVec3) -> DVec3 {
    let normal = up.reject_from_normalized(tangent);
    // Straight up, it is as if the frame had pitched there from facing −Z.
    let pitched = (DVec3::Z * tangent.dot(up)).reject_from_normalized(tangent);
    [normal, pitched]
        .into_iter()
        .find(|normal| normal.length() > 1e-6)
        .map_or(tangent.any_orthonormal_vector(), DVec3::normalize)
}

/// How fast a level frame twists about the tangent.
fn level_twist(motion: &Motion, sample: &Sample) -> f64 {
    let step = if sample.u < 0.5 { 1e-5 } else { -1e-5 };
    let (up, u) = (motion.drawing.up, sample.u + step);
    let tangent = motion.tangent(sample.span, u, &motion.jet(sample.span, u));
    let carried = align(level_normal(sample.tangent, up), sample.tangent, tangent);
    tangent.dot(carried.cross(level_normal(tangent, up))) / (step * motion.duration(sample.span))
}
