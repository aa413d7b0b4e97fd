//! Takes a camera that moves towards its subject, or round it, where a wall is in the way.
//!
//! The camera is on a *boom* from the subject. A ball that is cast along the boom says how long that can be, and the camera
//! sees the subject from all of that length. Dynamic programming (Viterbi, 1967) picks the swing at each time, from a few,
//! or a cut where no swing will do. The swing is then smoothed, and the length eased to stay under what the casts allow.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::site::{Ball, Site};
use crate::math::{Series, smoothed, smoothed_below};

/// The seconds between samples, and the most samples. A longer move is sampled more coarsely.
const INTERVAL: f64 = 1.0 / 15.0;
const MAX_SAMPLES: f64 = 3000.0;

/// A swing is chosen at every so many samples.
const SAMPLES_PER_CHOICE: usize = 3;

/// The swings to choose from, which go all round in steps of 15°. A long boom takes smaller steps, of so many strides.
const SWINGS: usize = 24;
const STEP_STRIDES: f32 = 3.0;

/// The samples to each side over which the swing and the length are eased.
const SWING_REACH: usize = 7;
const LENGTH_REACH: usize = 10;

/// The costs for one choice: of a radian of swing, of a boom that is shorter by a factor of e, and of each such change from
/// the choice before. Each counts squared.
const SWING_COST: f32 = 0.25;
const SHORTENING_COST: f32 = 1.0;
const SWINGING_COST: f32 = 3.0;
const SLIDING_COST: f32 = 4.0;

/// The cost of a choice that has the camera within this many of its subject's radii, and that of a cut.
const NEAREST_RADII: f32 = 1.4;
const CROWDING_COST: f32 = 25.0;
const CUT_COST: f32 = 20.0;

/// No cut comes within this many choices of either end, which is 0.6 s.
const SHORTEST_TAKE: usize = 3;

/// The times at which a move between two times is sampled.
pub(crate) fn sample_times([start, end]: [f64; 2]) -> impl ExactSizeIterator<Item = f64> + Clone {
    let steps = ((end - start) / INTERVAL).ceil().clamp(1.0, MAX_SAMPLES) as u32;
    (0..steps + 1).map(move |step| start.lerp(end, f64::from(step) / f64::from(steps)))
}

/// A move at one time.
#[derive(Clone, Copy)]
pub(crate) struct BoomSample {
    pub time: f64,
    pub subject: Ball,
    /// The radius of all of a group.
    pub extent: f32,
    /// Where the camera would be in the open.
    pub wish: Vec3,
    /// What the result is measured from.
    pub origin: Vec3,
}

/// A move at the [`sample_times`], among walls.
pub(crate) struct BoomMove<'a> {
    site: &'a Site,
    samples: &'a [BoomSample],
    /// For each sample, its hub and the radius of the ball that is cast from that.
    hubs: Vec<(Ball, f64)>,
}

impl<'a> BoomMove<'a> {
    pub fn new(site: &'a Site, samples: &'a [BoomSample]) -> Self {
        let mut hubs = Vec::<(Ball, f64)>::with_capacity(samples.len());
        for (index, sample) in samples.iter().enumerate() {
            let is_still = index > 0 && samples[index - 1].subject.center == sample.subject.center;
            let hub = (!is_still).then(|| site.hub_of(sample.subject));
            hubs.push(hub.map_or_else(|| hubs[index - 1], |hub| (hub, site.girth_at(hub))));
        }
        Self { site, samples, hubs }
    }

    /// The boom at a sample with a swing, at the length that is wished for.
    fn boom(&self, index: usize, swing: f32) -> Vec3 {
        (self.samples[index].wish - self.hubs[index].0.center).rotate_axis(self.site.up, swing)
    }

    /// The share of that length that is free.
    fn free_share(&self, index: usize, swing: f32) -> f32 {
        let (direction, length) = self.boom(index, swing).normalize_and_length();
        if length > 0.0 { self.site.reach(self.hubs[index], direction, length) / length } else { 1.0 }
    }

    /// The mean share that is free with no swing.
    pub fn freedom(&self) -> f32 {
        let indices = (0..self.samples.len()).step_by(SAMPLES_PER_CHOICE);
        indices.clone().map(|index| self.free_share(index, 0.0)).sum::<f32>() / indices.len() as f32
    }

    /// The camera's offsets from the origins. There is a cut between one series and the next. A camera that is not aimed
    /// at its subject must not swing.
    pub fn takes(&self, may_swing: bool) -> Vec<Series<Vec3>> {
        let chosen =
            if may_swing && self.freedom() < 1.0 { self.choose_swings() } else { vec![vec![0.0; self.samples.len()]] };
        let mut first = 0;
        let take = |swings: Vec<f32>| {
            first += swings.len();
            self.eased(first - swings.len(), &swings)
        };
        chosen.into_iter().map(take).collect()
    }

    /// The swing at each sample, in runs between cuts.
    fn choose_swings(&self) -> Vec<Vec<f32>> {
        let longest = (0..self.samples.len()).map(|index| self.boom(index, 0.0).length()).fold(0.0, f32::max);
        let step = (STEP_STRIDES * self.site.stride() / longest).min(TAU / SWINGS as f32);
        let goes_round = step == TAU / SWINGS as f32;
        let swing_of = |choice: usize| (choice as f32 - (SWINGS / 2) as f32) * step;
        let indices = Vec::from_iter((0..self.samples.len()).step_by(SAMPLES_PER_CHOICE));

        // For each choice of each time: the one before it on the cheapest way there, and whether a cut lies between.
        let mut sources = Vec::<[(usize, bool); SWINGS]>::new();
        let (mut totals, mut last_lengths) = ([0.0_f32; SWINGS], None::<[f32; SWINGS]>);
        for (number, &index) in indices.iter().enumerate() {
            let nearest = (NEAREST_RADII * self.hubs[index].0.radius).max(self.samples[index].extent)
                / self.boom(index, 0.0).length();
            let shares: [f32; SWINGS] = std::array::from_fn(|choice| self.free_share(index, swing_of(choice)));
            let lengths = shares.map(|share| share.max(0.01).ln());
            let before = last_lengths.replace(lengths).unwrap_or(lengths);
            let may_cut = (SHORTEST_TAKE..indices.len().saturating_sub(SHORTEST_TAKE)).contains(&number);
            let cut =
                (totals[cheapest(&totals)] + if may_cut { CUT_COST } else { f32::INFINITY }, cheapest(&totals), true);

            let ways: [_; SWINGS] = std::array::from_fn(|choice| {
                let beside = [choice, (choice + 1) % SWINGS, (choice + SWINGS - 1) % SWINGS];
                let beside = beside.into_iter().filter(|other| goes_round || other.abs_diff(choice) <= 1);
                // Smoothing moves a swing by up to a step, so it is only as good as its neighbours.
                let crowded = beside.clone().filter(|&other| shares[other] < nearest.min(1.0)).count();
                let crowding = if shares[choice] < nearest.min(1.0) { 1.0 } else { 0.05 * crowded as f32 };
                let own = SWING_COST * swing_of(choice).powi(2)
                    + SHORTENING_COST * lengths[choice].powi(2)
                    + CROWDING_COST * crowding;
                let moves = beside.map(|other| {
                    let swinging = if other == choice { 0.0 } else { SWINGING_COST * step * step };
                    (totals[other] + swinging + SLIDING_COST * (lengths[choice] - before[other]).powi(2), other, false)
                });
                let (total, source, is_cut) = moves.fold(cut, |best, own| if own.0 < best.0 { own } else { best });
                (total + own, (source, is_cut))
            });
            totals = ways.map(|(total, _)| total);
            sources.push(ways.map(|(_, source)| source));
        }

        let (mut runs, mut choice) = (vec![Vec::new()], cheapest(&totals));
        let mut swing = swing_of(choice);
        for (&index, sources) in indices.iter().zip(&sources).rev() {
            let ((source, is_cut), last) = (sources[choice], runs.len() - 1);
            runs[last].extend(std::iter::repeat_n(swing, SAMPLES_PER_CHOICE.min(self.samples.len() - index)));
            runs.extend(is_cut.then(Vec::new));
            let turn = ((source + SWINGS + 1 - choice) % SWINGS) as f32 - 1.0;
            (swing, choice) = (if is_cut { swing_of(source) } else { swing + turn * step }, source);
        }
        runs.iter_mut().for_each(|run| run.reverse());
        runs.reverse();
        runs
    }

    /// The offsets of a run of samples that starts with the `first`.
    fn eased(&self, first: usize, swings: &[f32]) -> Series<Vec3> {
        let swings = smoothed(swings, SWING_REACH);
        let free = Vec::from_iter(swings.iter().zip(first..).map(|(&swing, index)| self.free_share(index, swing)));
        let offsets =
            smoothed_below(&free, LENGTH_REACH).into_iter().zip(swings).zip(first..).map(|((share, swing), index)| {
                let BoomSample { wish, origin, .. } = self.samples[index];
                wish - origin + (self.boom(index, swing) * share - self.boom(index, 0.0))
            });

        // Two more points at each end carry the motion on, which would otherwise ease there.
        let mut points = Vec::from_iter(offsets);
        for _ in 0..2 {
            let (last, step) = (points[points.len() - 1], points[points.len() - 1] - points[points.len().max(2) - 2]);
            points.extend([last + step, last + 2.0 * step]);
            points.reverse();
        }
        let interval = (self.samples[1].time - self.samples[0].time).max(f64::EPSILON);
        Series { start: self.samples[first].time - 2.0 * interval, interval, points }
    }
}

fn cheapest(costs: &[f32; SWINGS]) -> usize {
    (0..SWINGS).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0)
}
