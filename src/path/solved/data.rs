//! What a solve keeps, and the conversions between time and distance.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use bevy::math::{DMat3, Vec3};

use super::cell_tree::CellTree;
use super::path_warning::PathWarning;
use super::shots::Shots;
use super::timing::SharedTimings;
use crate::math::{Horizon, cubic_jet, sort_by_number};
use crate::optimize::SolverReport;
use crate::path::model::{Knot, Marker, MotionPath, Place};
use crate::path::pipeline::{BakedMotion, BakedTables, Schedule, Surroundings, WarmStart};
use crate::path::table::{IntervalIndex, ValueTable};

/// A place that is past a loop's end by under this share of a lap is there by rounding, and stays at that end.
const LAP_TOLERANCE: f64 = 1e-6;

/// The most steps in finding the time at a distance. Halving alone would meet the tolerance in 24.
const MAX_NEWTON_STEPS: u32 = 30;

/// A step of under this share of a cell ends that search. It is the rounding of the cell's own `f32`.
const NEWTON_TOLERANCE: f64 = 1e-7;

/// A knot, a marker or a cut: a place where a follower has something to announce, or waits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EventPoint {
    pub time: f64,
    pub distance: f64,
    pub hold: f32,
    pub kind: EventPointKind,
}

/// What it is, with its index in the path.
#[derive(Clone, Copy, Debug)]
pub(crate) enum EventPointKind {
    Knot(u32),
    Marker(u32),
    /// A cut has a point on each side, for the follower that has just jumped in that direction.
    Cut {
        forwards: bool,
    },
}

/// A step of the path's clock at either end of which an aimed horizon lags.
pub(super) struct LaggingStep {
    pub start: f64,
    pub end: f64,
    pub at_start: Horizon,
}

/// A value that is keyed beside the pose, and changes a follower's transform.
#[derive(Clone, Copy)]
pub(crate) enum PoseKey {
    LookAt,
    Roll,
    Scale,
}

/// A key's tables by time and by distance. A crowd's first query of each builds it, unless the path is too long.
pub(super) type KeyTables = Box<[OnceLock<Option<ValueTable>>; 2]>;

pub(super) struct SolvedData {
    pub tables: BakedTables,
    pub shots: Shots,
    pub start_time: f64,
    pub end_time: f64,
    pub length: f64,
    pub closed: bool,
    pub up: Vec3,
    pub is_on_surface: bool,
    /// Whether its rotation comes from keys, in any shot.
    pub is_keyed: bool,

    pub span_times: IntervalIndex,
    pub span_distances: IntervalIndex,
    /// For each span, whether it is a knot's hold.
    pub is_hold: Vec<bool>,
    /// Each knot's span, which for the last knot may be one past the end.
    pub knot_spans: Vec<usize>,
    pub knot_positions: Vec<Vec3>,
    /// For each knot, whether it has a velocity, direction or handles of its own.
    pub has_own_tangent: Vec<bool>,
    /// The knots whose spin has no effect.
    pub idle_spins: Vec<usize>,
    /// The span of each cut, and the knot that it jumps to.
    pub cuts: Vec<(usize, usize)>,
    pub markers: Vec<Marker>,
    /// Those of all shots.
    pub channel_names: BTreeSet<String>,
    /// In the order in which they are passed.
    pub event_points: Vec<EventPoint>,

    pub stretch: DMat3,
    pub report: SolverReport,
    pub least_gap: Option<f64>,
    pub warm_start: WarmStart,
    /// A number that no other solve has.
    pub revision: u64,
    pub edition: Option<u64>,
    /// Over the cells by distance. The first query for a nearest point builds it.
    pub cell_tree: OnceLock<CellTree>,
    /// In order. The first query for an aimed pose finds them.
    pub lagging_steps: OnceLock<Vec<LaggingStep>>,
    pub turning_seconds: OnceLock<Option<f64>>,
    pub warnings: OnceLock<Vec<PathWarning>>,
    /// For each [`PoseKey`] that a knot has.
    pub baked_keys: [Option<KeyTables>; 3],
    /// Whether those tables are worth building.
    pub has_crowd: AtomicBool,
    pub timings: SharedTimings,
}

impl SolvedData {
    /// Takes the schedule of the whole path, and that of each shot with its motion.
    pub fn new(
        path: &MotionPath,
        surroundings: &Surroundings,
        schedule: &Schedule,
        baked: Vec<(&Schedule, BakedMotion)>,
        warm_start: WarmStart,
    ) -> Self {
        static REVISIONS: AtomicU64 = AtomicU64::new(1);
        let report_of = |shot: &BakedMotion| shot.report.and(shot.motion.trajectory.unconstrained.rotation_report);
        let report = baked.iter().map(|(_, shot)| report_of(shot)).fold(SolverReport::default(), SolverReport::and);
        let least_gap = baked.iter().filter_map(|(_, shot)| shot.least_gap).reduce(f64::min);

        let (shots, tables) = Shots::new(schedule, baked);
        let spans = schedule.spans.len();
        let cut_spans = (0..spans).filter(|&span| schedule.spans[span].is_cut);

        let mut data = Self {
            start_time: schedule.times[0],
            end_time: schedule.end_time(),
            length: tables.span_distance(spans),
            closed: schedule.closed,
            is_on_surface: path.surface.is_some(),
            up: shots.first().unconstrained().up.as_vec3(),
            is_keyed: shots.iter().any(|shot| shot.unconstrained().keyed.is_some()),

            span_times: IntervalIndex::new(schedule.times.clone()),
            span_distances: IntervalIndex::new((0..=spans).map(|span| tables.span_distance(span)).collect()),
            is_hold: schedule.spans.iter().map(|span| span.is_hold).collect(),
            knot_spans: schedule.knots.iter().map(|knot| knot.node).collect(),
            knot_positions: path.knots.iter().map(|knot| knot.position).collect(),
            has_own_tangent: path.knots.iter().map(Knot::has_own_tangent).collect(),
            idle_spins: path.idle_spins(),
            cuts: cut_spans.map(|span| (span, schedule.knots_of(span).1)).collect(),
            markers: path.markers.clone(),
            channel_names: shots.iter().flat_map(|shot| shot.unconstrained().tracks.channels.keys().cloned()).collect(),
            event_points: Vec::new(),

            stretch: surroundings.stretch,
            report,
            revision: REVISIONS.fetch_add(1, Ordering::Relaxed),
            edition: surroundings.edition,
            cell_tree: OnceLock::new(),
            lagging_steps: OnceLock::new(),
            turning_seconds: OnceLock::new(),
            warnings: OnceLock::new(),
            baked_keys: [PoseKey::LookAt, PoseKey::Roll, PoseKey::Scale]
                .map(|key| has_key(&shots, key).then(Box::default)),
            has_crowd: AtomicBool::new(false),
            timings: SharedTimings::default(),
            tables,
            shots,
            least_gap,
            warm_start,
        };
        data.event_points = data.list_event_points(path);
        data
    }

    fn list_event_points(&self, path: &MotionPath) -> Vec<EventPoint> {
        let event_point = |place: Place, hold: f32, kind: EventPointKind| {
            let (time, distance) = self.time_and_distance(place);
            EventPoint { time, distance, hold, kind }
        };
        let markers =
            path.markers.iter().zip(0..).map(|(marker, i)| event_point(marker.at, 0.0, EventPointKind::Marker(i)));
        let knots = (path.knots.iter().zip(0..))
            .map(|(knot, i)| event_point(Place::Knot(i as usize), knot.hold, EventPointKind::Knot(i)));

        let cuts = |forwards: bool| {
            self.cuts.iter().map(move |&(span, _)| {
                let node = span + usize::from(forwards);
                let (time, distance) = (self.span_times.bounds()[node], self.span_distances.bounds()[node]);
                EventPoint { time, distance, hold: 0.0, kind: EventPointKind::Cut { forwards } }
            })
        };

        // A cut is announced before anything in the new shot. Markers come next, so that one on a held knot is announced
        // on arrival.
        let mut points: Vec<EventPoint> = cuts(true).chain(markers).chain(knots).chain(cuts(false)).collect();
        sort_by_number(&mut points, |point| point.time);
        points
    }

    pub fn span_count(&self) -> usize {
        self.is_hold.len()
    }

    /// On a loop, the same time on the first lap.
    #[inline]
    pub fn wrap_time(&self, time: f64) -> f64 {
        let (start, end) = (self.start_time, self.end_time);
        if (time < start || time > end) && self.closed { start + wrap(time - start, end - start) } else { time }
    }

    /// On a loop, the same distance on the first lap.
    #[inline]
    pub fn wrap_distance(&self, distance: f64) -> f64 {
        if (distance < 0.0 || distance > self.length) && self.closed { wrap(distance, self.length) } else { distance }
    }

    /// On a loop, the same place on the first lap.
    pub fn wrap_place(&self, place: Place) -> Place {
        let is_beyond =
            |at: f64, lap: f64| self.closed && at.is_finite() && (at / lap - 0.5).abs() > 0.5 + LAP_TOLERANCE;
        match place {
            Place::Time(time) if is_beyond(time - self.start_time, self.end_time - self.start_time) => {
                Place::Time(self.wrap_time(time))
            }
            Place::Distance(distance) if is_beyond(distance, self.length) => {
                Place::Distance(self.wrap_distance(distance))
            }
            _ => place,
        }
    }

    pub fn time_and_distance(&self, place: Place) -> (f64, f64) {
        match self.wrap_place(place) {
            Place::Knot(knot) => {
                let span = self.knot_spans[knot.min(self.knot_spans.len() - 1)];
                (self.span_times.bounds()[span], self.span_distances.bounds()[span])
            }
            Place::Fraction(fraction) => self.time_and_distance(Place::Distance(fraction * self.length)),
            Place::Time(time) => (time.max(self.start_time).min(self.end_time), self.distance_at_time(time)),
            Place::Distance(distance) if distance >= self.length && distance > 0.0 => (self.end_time, self.length),
            Place::Distance(distance) if distance > 0.0 => (self.time_at_distance(distance), distance),
            Place::Distance(_) => (self.start_time, 0.0),
        }
    }

    fn distance_at_time(&self, time: f64) -> f64 {
        let (table, travelled) = (&self.tables.by_time, &self.tables.travelled);
        let (cell, x, _) = table.index.find(time);
        let within_cell = if x < 1.0 { cubic_jet(table.cells[cell].travel(), x)[0] } else { f64::INFINITY };
        (travelled[cell] + within_cell).clamp(travelled[cell], travelled[cell + 1])
    }

    /// For a distance strictly between the ends.
    fn time_at_distance(&self, distance: f64) -> f64 {
        let (table, travelled) = (&self.tables.by_time, &self.tables.travelled);
        let (span, ..) = self.span_distances.find(distance);
        let cells = table.cells_of(span);
        let cell = cells.start + travelled[cells.start + 1..cells.end].partition_point(|&start| start <= distance);

        let within_cell = distance - travelled[cell];
        let guess = (within_cell / (travelled[cell + 1] - travelled[cell])).clamp(0.0, 1.0);
        let x = invert_rising_cubic(table.cells[cell].travel(), within_cell, guess);

        let times = table.index.bounds();
        times[cell] + x * (times[cell + 1] - times[cell])
    }
}

fn has_key(shots: &Shots, key: PoseKey) -> bool {
    shots.iter().map(|shot| &shot.unconstrained().tracks).any(|tracks| match key {
        PoseKey::LookAt => tracks.look_at.is_some(),
        PoseKey::Roll => tracks.roll.is_some(),
        PoseKey::Scale => tracks.scale.is_some(),
    })
}

/// Where in `[0, 1]` a cubic reaches `goal`. Newton's method, kept in a bracket because the slope vanishes at a stop.
fn invert_rising_cubic(cubic: [f64; 4], goal: f64, mut x: f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..MAX_NEWTON_STEPS {
        let [value, slope, _] = cubic_jet(cubic, x);
        if value < goal {
            low = x
        } else {
            high = x
        }

        let by_newton = x - (value - goal) / slope;
        let previous = x;
        x = if (low..=high).contains(&by_newton) { by_newton } else { 0.5 * (low + high) };
        if (previous - x).abs() < NEWTON_TOLERANCE {
            break;
        }
    }
    x
}

#[cold]
fn wrap(value: f64, period: f64) -> f64 {
    value.rem_euclid(period)
}
