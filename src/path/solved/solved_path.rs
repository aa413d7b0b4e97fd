//! The result of a solve, and the everyday queries of it.

use std::fmt;
use std::sync::Arc;

use bevy::math::DMat3;
use bevy::prelude::*;

use super::data::{EventPoint, SolvedData};
use super::shots::ShotMotion;
use crate::optimize::SolverReport;
use crate::path::model::{Marker, MotionPath, Place};
use crate::path::pipeline::{BakedMotion, CarriedCollider, Carrier, Schedule, ShotSpan, Surroundings, WarmStart};
use crate::path::table::{LookupTable, TablePlace};
use crate::slices::finish;
use crate::spline::Shape;

/// A path that is ready to follow. It is immutable, and clones share their data.
///
/// It can be read by *time*, on the path's own clock, or by *distance* from its start:
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let knots = [Knot::new(Vec3::ZERO).with_time(0.0), Knot::new(Vec3::X * 10.0).with_time(2.0)];
/// let solved = MotionPath::through(knots).solve()?;
///
/// assert!((solved.pose_at_time(1.0).translation.x - 5.0).abs() < 1e-3);
/// assert!((solved.pose_at_distance(2.5).translation.x - 2.5).abs() < 1e-3);
/// # Ok::<(), PathError>(())
/// ```
///
/// A look-up takes constant time. Values beyond the ends are clamped on an open path and wrapped on a loop.
/// Everything is in the space of the path's entity: see [`PathPlacement`](crate::PathPlacement).
#[derive(Component, Clone, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_motion_paths::path::solved"]
pub struct SolvedPath(pub(super) Arc<SolvedData>);

impl SolvedPath {
    pub(in crate::path) fn new(
        path: &MotionPath,
        surroundings: &Surroundings,
        schedule: &Schedule,
        baked: Vec<(&Schedule, BakedMotion)>,
        warm_start: WarmStart,
    ) -> Self {
        Self(Arc::new(SolvedData::new(path, surroundings, schedule, baked, warm_start)))
    }

    /// Its arc length.
    pub fn length(&self) -> f64 {
        self.0.length
    }

    /// The seconds that it lasts on its own clock.
    pub fn duration(&self) -> f64 {
        self.0.end_time - self.0.start_time
    }

    /// When its clock starts: the first knot's time, or zero.
    pub fn start_time(&self) -> f64 {
        self.0.start_time
    }

    /// When its clock ends.
    pub fn end_time(&self) -> f64 {
        self.0.end_time
    }

    /// Whether it is a loop.
    pub fn is_closed(&self) -> bool {
        self.0.closed
    }

    /// The number of knots that it was solved from.
    pub fn knot_count(&self) -> usize {
        self.0.knot_spans.len()
    }

    /// Its markers.
    pub fn markers(&self) -> &[Marker] {
        &self.0.markers
    }

    /// The shape that it has. For [`Shape::Fairest`], the one that won in the first shot.
    pub fn shape(&self) -> Shape {
        self.0.shots.first().unconstrained().shape
    }

    /// How the solver fared.
    pub fn report(&self) -> SolverReport {
        self.0.report
    }

    /// The least gap between the body and an obstacle. `None` if there is none near.
    pub fn least_gap(&self) -> Option<f64> {
        self.0.least_gap
    }

    /// The pose at a time on the path's clock.
    #[inline]
    pub fn pose_at_time(&self, time: f64) -> Isometry3d {
        self.0.tables.by_time.pose_or_else(time, || self.0.wrap_time(time))
    }

    /// The pose at a distance from the start.
    ///
    /// After [`MotionPath::solve`](crate::MotionPath::solve), the first query by distance builds a table, which takes about
    /// as long as the solve did. The plugin's own solves come with it.
    #[inline]
    pub fn pose_at_distance(&self, distance: f64) -> Isometry3d {
        self.table(true).pose_or_else(distance, || self.0.wrap_distance(distance))
    }

    /// The time at which the path reaches a place.
    pub fn time_at(&self, place: Place) -> f64 {
        let (time, _) = self.0.time_and_distance(place);
        time
    }

    /// The distance of a place from the start.
    pub fn distance_at(&self, place: Place) -> f64 {
        // A distance needs no search for its time.
        if let Place::Distance(distance) = self.0.wrap_place(place) {
            return distance.max(0.0).min(self.length());
        }
        let (_, distance) = self.0.time_and_distance(place);
        distance
    }

    /// `count` evenly spaced poses, for placing props. An open path's first and last are its ends.
    pub fn evenly_spaced(&self, count: usize) -> impl ExactSizeIterator<Item = Isometry3d> + '_ {
        let gaps = if self.is_closed() { count } else { count.saturating_sub(1) };
        (0..count).map(move |index| self.pose_at_distance(self.length() * index as f64 / gaps.max(1) as f64))
    }

    /// The knots that it jumps to, in the order in which that happens.
    pub fn cuts(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.cuts.iter().map(|&(_, knot)| knot)
    }

    /// The shot at a time on the first lap, its span there, and the fraction of that span.
    pub(super) fn shot_at(&self, time: f64) -> (&ShotMotion, usize, f64) {
        let (span, u, _) = self.0.span_times.find(time);
        let (ShotSpan { shot, span }, u) = self.0.shots.locate(span, u);
        (&self.0.shots.as_slice()[shot], span, u)
    }

    /// When each stretch between cuts starts and ends, within one lap. Those at the ends may last no time.
    pub(crate) fn shot_times(&self) -> Vec<[f64; 2]> {
        let (times, cuts) = (self.0.span_times.bounds(), &self.0.cuts);
        let starts = std::iter::once(self.start_time()).chain(cuts.iter().map(|&(span, _)| times[span + 1]));
        let ends = cuts.iter().map(|&(span, _)| times[span]).chain([self.end_time()]);
        starts.zip(ends).map(Into::into).collect()
    }

    /// The distances at which each span starts and ends, and whether it is a cut.
    pub(crate) fn span_extents(&self) -> impl Iterator<Item = ([f64; 2], bool)> + '_ {
        let is_cut = |span: usize| self.0.cuts.binary_search_by_key(&span, |&(cut, _)| cut).is_ok();
        self.0
            .span_distances
            .bounds()
            .windows(2)
            .enumerate()
            .map(move |(span, ends)| ([ends[0], ends[1]], is_cut(span)))
    }

    /// The distances at which the shot round a distance starts and ends, on the same lap. Infinite where no cut ends it.
    pub(crate) fn shot_distances_at(&self, distance: f64) -> [f64; 2] {
        let (bounds, cuts) = (self.0.span_distances.bounds(), &self.0.cuts);
        let on_first_lap = self.0.wrap_distance(distance);
        let passed = cuts.partition_point(|&(span, _)| bounds[span].midpoint(bounds[span + 1]) <= on_first_lap);

        let across_seam = if self.is_closed() { &cuts[..] } else { &[] };
        let start = cuts[..passed].last().map(|&(span, _)| bounds[span + 1]);
        let start = start.or(across_seam.last().map(|&(span, _)| bounds[span + 1] - self.length()));
        let end = cuts.get(passed).map(|&(span, _)| bounds[span]);
        let end = end.or(across_seam.first().map(|&(span, _)| bounds[span] + self.length()));

        [start.unwrap_or(f64::NEG_INFINITY), end.unwrap_or(f64::INFINITY)].map(|at| at + (distance - on_first_lap))
    }

    #[inline]
    pub(crate) fn table(&self, by_distance: bool) -> &LookupTable {
        let tables = &self.0.tables;
        if by_distance { tables.by_distance.get().unwrap_or_else(|| self.bake_by_distance()) } else { &tables.by_time }
    }

    /// A path with cuts has that table from the start, so this one has only one shot.
    #[cold]
    fn bake_by_distance(&self) -> &LookupTable {
        finish(self.0.tables.bake_by_distance(&self.0.shots.first().motion))
    }

    /// The distance from the start of a place in the table by time.
    #[inline]
    pub(crate) fn distance_of(&self, place: TablePlace) -> f64 {
        let (travelled, cell) = (&self.0.tables.travelled, place.index as usize);
        let (start, end) = (travelled[cell], travelled[cell + 1]);
        let distance = start + f64::from(place.cell.travel_at(place.x).max(0.0));
        if place.x < 1.0 && distance < end { distance } else { end }
    }

    /// On a loop, the same distance from the start of the first lap to just short of its end.
    #[inline]
    pub(crate) fn on_first_lap(&self, distance: f64) -> f64 {
        if distance == self.0.length && self.0.closed { 0.0 } else { self.0.wrap_distance(distance) }
    }

    /// Knots, markers and cuts, in the order in which they are passed.
    pub(crate) fn event_points(&self) -> &[EventPoint] {
        &self.0.event_points
    }

    pub(crate) fn knot_positions(&self) -> &[Vec3] {
        &self.0.knot_positions
    }

    #[inline]
    pub(crate) fn up(&self) -> Vec3 {
        self.0.up
    }

    #[inline]
    pub(crate) fn is_on_surface(&self) -> bool {
        self.0.is_on_surface
    }

    /// Whether its rotation comes from keys, in any shot.
    pub(crate) fn is_keyed(&self) -> bool {
        self.0.is_keyed
    }

    /// The uneven scale that it was solved under.
    pub(crate) fn stretch(&self) -> DMat3 {
        self.0.stretch
    }

    /// A number that no other solve has.
    pub(crate) fn revision(&self) -> u64 {
        self.0.revision
    }

    /// Whether it is another solve of the same path, which has not been edited since.
    pub(crate) fn is_reroute_of(&self, other: &Self) -> bool {
        self.0.edition.is_some() && self.0.edition == other.0.edition && self.revision() != other.revision()
    }

    /// Its `Moving` obstacles.
    pub(crate) fn carried_colliders(&self) -> impl Iterator<Item = &CarriedCollider> {
        self.0.shots.first().carried.iter()
    }

    /// On a loop, the same time on the first lap.
    pub(crate) fn on_first_lap_time(&self, time: f64) -> f64 {
        self.0.wrap_time(time)
    }

    /// What its reroutes share with it.
    pub(crate) fn edition(&self) -> Option<u64> {
        self.0.edition
    }

    /// Whether obstacles have bent it away from the curve as it was drawn.
    pub(crate) fn is_detour(&self) -> bool {
        self.0.warm_start.has_detour()
    }

    pub(crate) fn warm_start(&self) -> &WarmStart {
        &self.0.warm_start
    }
}

impl Carrier for SolvedPath {
    fn table_by_time(&self) -> &LookupTable {
        self.table(false)
    }

    fn confine(&self, time: f64) -> f64 {
        self.0.wrap_time(time).max(self.start_time()).min(self.end_time())
    }

    fn loops(&self) -> bool {
        self.is_closed()
    }
}

impl fmt::Debug for SolvedPath {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("SolvedPath").field("knots", &self.knot_count()))
            .field("length", &self.length())
            .field("duration", &self.duration())
            .finish_non_exhaustive()
    }
}
