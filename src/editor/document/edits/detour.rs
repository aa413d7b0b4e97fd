//! Turning the way that the solver has found round obstacles into knots.
//!
//! As in Ramer, Douglas and Peucker's simplification of a polyline, each round adds the point that is missed by most.

use bevy::prelude::Vec3;

use super::knots::insert_knot;
use super::times::{align_cut_times, set_closing_duration};
use super::unconstrained::solve_unconstrained;
use crate::path::{Knot, MotionPath};

/// How many points of each span are compared.
const PROBES_PER_SPAN: u8 = 32;

/// A round at most doubles the knots, so this many allow a span some thousand.
const MAX_ROUNDS: usize = 10;

/// Adds knots from a detour until the path keeps within `tolerance` of it with no obstacles. Returns their indices.
///
/// `detour` gives the position at a time. If it adds any, every knot gets a time, so that the motion keeps its pace too.
pub(crate) fn knots_from_detour(path: &mut MotionPath, detour: impl Fn(f64) -> Vec3, tolerance: f32) -> Vec<usize> {
    let Ok((times, end_time)) = path.knot_times() else { return Vec::new() };
    let mut timed = path.clone();
    for (knot, time) in timed.knots.iter_mut().zip(times) {
        knot.time.get_or_insert(time);
    }
    align_cut_times(&mut timed);

    let mut is_new = vec![false; timed.knots.len()];
    for round in 0..=MAX_ROUNDS {
        let last_departure = timed.knots.last().map_or(end_time, departure);
        set_closing_duration(&mut timed, end_time - last_departure);

        let Some(free) = solve_unconstrained(&timed).filter(|_| round < MAX_ROUNDS) else { break };
        let misses = worst_misses(
            &timed,
            end_time,
            |time| detour(time).distance(free.pose_at_time(time).translation.into()),
            tolerance,
        );
        if misses.is_empty() {
            break;
        }
        for &(index, time) in misses.iter().rev() {
            insert_knot(&mut timed, index, Knot::new(detour(time)).with_time(time));
            is_new.insert(index, true);
        }
    }

    let added: Vec<usize> = (0..is_new.len()).filter(|&index| is_new[index]).collect();
    if !added.is_empty() {
        *path = timed;
    }
    added
}

fn departure(knot: &Knot) -> f64 {
    knot.time.unwrap_or_default() + f64::from(knot.hold)
}

/// For each span that misses by more than the tolerance: the index after it, and the time of its worst miss.
fn worst_misses(path: &MotionPath, end_time: f64, miss_at: impl Fn(f64) -> f32, tolerance: f32) -> Vec<(usize, f64)> {
    let mut misses = Vec::new();
    for (index, knot) in path.knots.iter().enumerate() {
        let (start, end) = (departure(knot), path.knots.get(index + 1).and_then(|next| next.time).unwrap_or(end_time));
        let times =
            (1..PROBES_PER_SPAN).map(|step| start + (end - start) * f64::from(step) / f64::from(PROBES_PER_SPAN));
        let worst = times.map(|time| (miss_at(time), time)).max_by(|a, b| a.0.total_cmp(&b.0));

        if let Some((miss, time)) = worst
            && miss > tolerance
            && end > start
        {
            misses.push((index + 1, time));
        }
    }
    misses
}
