//! When a path reaches each knot: repeats merged, holds inserted, and missing times filled in.

use std::f64::consts::FRAC_PI_2;

use bevy::math::DVec3;

use super::{Knot, KnotFault, MotionPath, PathError, Spacing};
use crate::spline::Shape;

/// A moment at which spans meet. It stands for one knot, or for a run of equal ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Station {
    pub first_knot: usize,
    pub last_knot: usize,
    pub position: DVec3,
    time: Option<f64>,
}

/// The span after a station.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub duration: f64,
    /// The curve is drawn as if this span were not there, and stands still for it.
    pub is_pause: bool,
    pub is_hold: bool,
    /// The duration was given, and is not a share of some interval.
    is_fixed: bool,
    /// For a span that goes nowhere, its duration in mean spans.
    turn: Option<f64>,
}

pub(super) struct Schedule {
    pub stations: Vec<Station>,
    pub links: Vec<Link>,
    /// When each span starts, and then when the last one ends.
    pub times: Vec<f64>,
    /// Each knot's index into `times`.
    pub knots: Vec<usize>,
    pub closed: bool,
    /// A path that is one point has no time. It gets a span all the same, which is never played.
    pub is_instant: bool,
}

impl Schedule {
    pub fn new(path: &MotionPath, positions: &[DVec3]) -> Result<Self, PathError> {
        let (mut stations, mut links, mut knots) = (Vec::<Station>::new(), Vec::new(), Vec::new());
        let chords: f64 = positions.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let tiny = 1e-4 * chords / positions.len() as f64;
        for (index, knot) in path.knots.iter().enumerate() {
            let station = Station { first_knot: index, last_knot: index, position: positions[index], time: knot.time };
            match stations.last_mut() {
                None => stations.push(station),
                Some(last) => match link(path, last, &station, tiny) {
                    None => (last.last_knot, last.time) = (index, last.time.or(knot.time)),
                    Some(link) => {
                        links.push(link);
                        stations.push(station);
                    }
                },
            }
            knots.push(stations.len() - 1);
            if knot.hold > 0.0 {
                let (hold, last) = (f64::from(knot.hold), stations[stations.len() - 1]);
                links.push(Link { duration: hold, is_pause: true, is_hold: true, is_fixed: true, turn: None });
                stations.push(Station { first_knot: index, time: last.time.map(|time| time + hold), ..last });
            }
        }

        let mut times: Vec<Option<f64>> = stations.iter().map(|station| station.time).collect();
        let mut names: Vec<usize> = stations.iter().map(|station| station.first_knot).collect();
        if path.closed {
            let (last, first) = (Station { time: None, ..stations[stations.len() - 1] }, stations[0]);
            let pause = Link { duration: 0.0, is_pause: true, is_hold: false, is_fixed: true, turn: None };
            let fixed = |duration| Link {
                duration,
                is_fixed: true,
                turn: None,
                ..link(path, &last, &first, tiny).unwrap_or(pause)
            };
            let is_repeat =
                last.position == first.position && change(&path.knots[last.last_knot], &path.knots[0]) == 0.0;
            let closing = path
                .closing_duration
                .map(fixed)
                .or(link(path, &last, &first, tiny).filter(|link| !(is_repeat && link.is_pause)));
            if let Some(closing) = closing {
                links.push(closing);
                times.push(None);
                names.push(0);
            } else if stations.len() > 1 {
                // The last knot repeats the first, so it is the loop's end.
                stations.pop();
            }
        }
        let is_instant = links.is_empty();
        if is_instant {
            links.push(Link { duration: 1.0, is_pause: true, is_hold: false, is_fixed: true, turn: None });
            stations.push(stations[0]);
            times.push(None);
            names.push(0);
        }
        let times = fill_times(&mut links, &times)
            .map_err(|at| PathError::Knot { knot: names[at], fault: KnotFault::TimeNotIncreasing })?;
        Ok(Self { stations, links, times, knots, closed: path.closed && !is_instant, is_instant })
    }

    /// The station at the end of a span.
    pub fn after(&self, span: usize) -> usize {
        (span + 1) % self.stations.len()
    }

    /// The knots at a span's two ends.
    pub fn knots_of(&self, span: usize) -> (usize, usize) {
        (self.stations[span].last_knot, self.stations[self.after(span)].first_knot)
    }

    pub fn knot_time(&self, knot: usize) -> f64 {
        self.times[self.knots[knot]]
    }
}

/// The span between two stations, with its duration still a bare weight. `None` if they are one.
fn link(path: &MotionPath, from: &Station, to: &Station, tiny: f64) -> Option<Link> {
    let (a, b) = (&path.knots[from.last_knot], &path.knots[to.first_knot]);
    let chord = from.position.distance(to.position);
    // Handles can draw a loop from a point back to itself.
    let reach = [a.handle_out, b.handle_in].into_iter().flatten().map(|handle| f64::from(handle.length())).sum::<f64>();
    let extent = if chord > 0.0 { chord } else { reach };
    let counts_repeats = matches!(path.shape, Shape::BSpline | Shape::ApproximatingTSpline) && path.knots.len() > 1;
    let is_timed = from.time.zip(to.time).is_some_and(|(from, to)| from != to);
    let is_still = extent == 0.0 && !counts_repeats;
    let change = change(a, b);
    let is_spaced = path.spacing != Spacing::Uniform;
    let is_simultaneous = from.time.is_some() && from.time == to.time;
    if is_still && !is_timed && change == 0.0 && (is_spaced || is_simultaneous) {
        return None;
    }
    let duration = match path.spacing {
        Spacing::Centripetal => extent.sqrt(),
        Spacing::Chordal => extent,
        Spacing::Uniform => 1.0,
    };
    let turn = (is_spaced && (extent == 0.0 || (extent < tiny && change > 0.0))).then(|| change.max(0.25));
    Some(Link { duration, is_pause: is_still && !is_timed, is_hold: false, is_fixed: false, turn })
}

/// How much happens between two knots besides travel, where a quarter turn is 1.
fn change(a: &Knot, b: &Knot) -> f64 {
    fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
        a.zip(b).is_some_and(|(a, b)| a != b)
    }
    let turn = a
        .rotation
        .zip(b.rotation)
        .map(|(a, b)| crate::math::shortest_turn(a.as_dquat().normalize(), b.as_dquat().normalize()));
    let has_new_values = differ(a.roll, b.roll)
        || differ(a.fov, b.fov)
        || differ(a.scale, b.scale)
        || differ(a.look_at, b.look_at)
        || a.channels.iter().any(|(name, value)| differ(Some(value), b.channels.get(name)));
    let turn = turn.map(DVec3::length).filter(|&angle| angle > 1e-7).unwrap_or(0.0) / FRAC_PI_2;
    if has_new_values { turn.max(1.0) } else { turn }
}

/// Turns weights into durations and times. Fails with the station whose time is too early.
fn fill_times(links: &mut [Link], given: &[Option<f64>]) -> Result<Vec<f64>, usize> {
    let moving = links.iter().filter(|link| !link.is_fixed && link.turn.is_none());
    let (count, total) = moving.fold((0.0, 0.0), |(count, total), link| (count + 1.0, total + link.duration));
    for link in links.iter_mut() {
        link.duration = link.turn.map_or(link.duration, |turn| turn * if count > 0.0 { total / count } else { 1.0 });
    }
    let sum = |links: &[Link], fixed: bool| {
        links.iter().filter(|link| link.is_fixed == fixed).map(|link| link.duration).sum::<f64>()
    };
    let scale = |links: &mut [Link], by: f64| {
        links.iter_mut().filter(|link| !link.is_fixed).for_each(|link| link.duration *= by)
    };
    let timed: Vec<(usize, f64)> = given.iter().enumerate().filter_map(|(at, time)| Some((at, (*time)?))).collect();
    let (mut seconds, mut weights) = (0.0, 0.0);
    for [(from, start), (to, end)] in timed.windows(2).map(|pair| [pair[0], pair[1]]) {
        let between = &mut links[from..to];
        let (spare, weight) = (end - start - sum(between, true), sum(between, false));
        if weight > 0.0 {
            if spare <= 0.0 {
                return Err(to);
            }
            scale(between, spare / weight);
            (seconds, weights) = (seconds + spare, weights + weight);
        }
    }
    // Beyond the timed knots, spans go on at the mean pace of those between them.
    let (first, start) = timed.first().copied().unwrap_or((0, 0.0));
    if weights > 0.0 {
        scale(&mut links[..first], seconds / weights);
        scale(&mut links[timed[timed.len() - 1].0..], seconds / weights);
    }
    let mut times = vec![given[0].unwrap_or(start - links[..first].iter().map(|link| link.duration).sum::<f64>())];
    for (span, link) in links.iter().enumerate() {
        let time = given[span + 1].unwrap_or((times[span] + link.duration).max(times[span].next_up()));
        if time <= times[span] {
            return Err(span + 1);
        }
        times.push(time);
    }
    Ok(times)
}
