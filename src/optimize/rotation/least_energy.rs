//! The least-energy rotation through the keys. It stays level between level keys, and can limit a slow turn's
//! overshoot.
//!
//! It starts as a cubic spline of rotation vectors, as in scipy's `RotationSpline`. That errs by
//! about the square of each segment's angle. So it is kept where a segment turns only slightly, as in a recording, and
//! elsewhere Newton's method finishes it in a step or two.

use bevy::math::{DMat3, DQuat, DVec3};

use super::closed_form::cubic_turn;
use super::constraint::RotationConstraint;
use super::level::{LevelConstraint, LevelSample, with_slack};
use super::sampled::SampledRotation;
use super::segments::KeySegments;
use super::spins::{SpinLimits, cubic_spins, without_tilt};
use super::turn::Turn;
use super::upright::keep_upright;
use crate::math::{ChainLink, FlingLimiter, smoothstep};
use crate::optimize::solver::{BoundaryCondition, SolverReport, minimise_in_windows};
use crate::spline::Energy;

/// A Newton step that gains under the root of such a share of the energy is the last. A *wild* segment has so much of the
/// energy that those near it need the second to be solved at all.
const TOLERANCE: f64 = 1e-5;
const TOLERANCE_IF_WILD: f64 = 1e-9;

/// A segment is *slight* if it and the angular velocities at its keys turn by under this many radians. The cubic is then
/// within half the default error of the tables.
const SLIGHT_TURN: f64 = 0.08;

/// This many segments on either side of one that is solved are solved with it.
const MARGIN_SEGMENTS: usize = 2;

/// A segment is wild if a key's angular velocity would turn it by more radians than this. Its cubic would be a start from
/// which the solver might not unwind, so it starts as an even turn.
const WILD_SLOPE: f64 = 2.0;

/// A segment is solved again if a limit moves a slope at its ends by this many radians, or a slight one by the second.
const NOTICED_SLOPES: [f64; 2] = [1e-3, 1e-5];

/// The most solves for that. Only wild segments take more than two.
const MAX_ROUNDS: u32 = 12;

/// A slow segment starts to fade into a cubic when its limiter's weight reaches this. By then the solved rotation and
/// the cubic are close. At lower weights they can be over a half turn apart, and cannot be blended.
const FADE_FROM_WEIGHT: f64 = 0.9;

/// Solves the least-energy rotation for a body with these second `moments`.
pub(super) async fn least_energy(segments: &KeySegments, moments: DMat3) -> (SampledRotation, SolverReport) {
    let given: Vec<Option<DVec3>> = (0..segments.keys.len()).map(|key| segments.given_velocity(key)).collect();
    let spins = cubic_spins(segments);

    let is_slight = Vec::from_iter((0..segments.count()).map(|segment| {
        let turn = steepest_slope(segments, &spins, segment).max(segments.turns[segment].angle());
        if segments.energy == Energy::Bending { turn < SLIGHT_TURN } else { turn == 0.0 }
    }));
    let grid = segments.grid(|segment| is_slight[segment]);
    let (samples, has_corners) = (vec![DQuat::IDENTITY; grid.samples()], segments.energy == Energy::Length);
    let mut solver = RotationSolver {
        segments,
        constraint: RotationConstraint::new(moments),
        is_solved: vec![false; is_slight.len()],
        is_slight,
        spins,
        rotation: SampledRotation { grid, samples, velocities: given, has_corners },
        report: SolverReport::default(),
    };

    solver.solve(|_| true).await;
    if let Some(limits) = SpinLimits::new(segments).filter(|_| !has_corners) {
        solver.limit(&limits).await;
    }
    keep_upright(segments, &mut solver.rotation);
    (solver.rotation, solver.report)
}

/// The radians by which the faster of its keys' spins would turn a segment.
fn steepest_slope(segments: &KeySegments, spins: &[DVec3], segment: usize) -> f64 {
    let [start, end] = segments.end_keys(segment).map(|key| spins[key].length());
    start.max(end) * segments.durations[segment]
}

struct RotationSolver<'a> {
    segments: &'a KeySegments,
    constraint: RotationConstraint,
    /// For each segment. One that is not solved is a cubic.
    is_slight: Vec<bool>,
    is_solved: Vec<bool>,
    /// The angular velocity at each key.
    spins: Vec<DVec3>,
    rotation: SampledRotation,
    report: SolverReport,
}

impl RotationSolver<'_> {
    /// Lays the segments that are `chosen` as cubics with the spins at their keys, and finishes those that are not slight.
    async fn solve(&mut self, chosen: impl Fn(usize) -> bool) {
        let (segments, count, spins) = (self.segments, self.segments.count(), &self.spins);
        let SampledRotation { grid, samples, has_corners, .. } = &mut self.rotation;
        let is_wild = Vec::from_iter((0..count).map(|segment| steepest_slope(segments, spins, segment) > WILD_SLOPE));
        let velocities = Vec::from_iter(spins.iter().copied().map(Some));
        for ((segment, u), sample) in grid.places().zip(samples).filter(|((segment, _), _)| chosen(*segment)) {
            let is_even =
                *has_corners || is_wild[segment] || !(segments.is_between_keys(segment) || self.is_slight[segment]);
            *sample =
                if is_even { segments.turns[segment].even(u) } else { cubic_turn(segments, &velocities, segment, u) };
        }

        let mut tolerances = vec![None; count];
        for segment in (0..count).filter(|&segment| chosen(segment) && !self.is_slight[segment]) {
            let near = segment as isize - MARGIN_SEGMENTS as isize..=(segment + MARGIN_SEGMENTS) as isize;
            for other in near.filter(|&other| segments.closed || (0..count as isize).contains(&other)) {
                let other = other.rem_euclid(count as isize) as usize;
                let is_gentle = segments.energy == Energy::Bending && !is_wild[other];
                tolerances[other] = Some(if is_gentle { TOLERANCE } else { TOLERANCE_IF_WILD });
            }
        }
        for (segment, is_solved) in self.is_solved.iter_mut().enumerate() {
            *is_solved = tolerances[segment].is_some() || (*is_solved && !chosen(segment));
        }
        if tolerances.iter().all(Option::is_none) {
            return;
        }

        self.minimise(&tolerances).await;
        for key in (0..self.spins.len()).filter(|&key| self.rotation.velocities[key].is_none()) {
            if segments.sides(key).into_iter().all(|(segment, _)| tolerances[segment].is_some()) {
                let [(before, pull_before), (after, pull_after)] = segments.sides(key).map(|side| self.step_at(side));
                self.spins[key] =
                    without_tilt(segments, key, before.lerp(after, pull_after / (pull_before + pull_after)));
            }
        }
    }

    /// Runs the solver on the segments that have a tolerance. A key between one of those and any other keeps its spin.
    async fn minimise(&mut self, tolerances: &[Option<f64>]) {
        let (segments, rotations, spins) = (self.segments, &self.constraint, &self.spins);
        let SampledRotation { grid, samples, velocities, has_corners } = &mut self.rotation;
        let condition = |key: usize| {
            let Some(rotation) = segments.keys[key].rotation else { return BoundaryCondition::FREE };
            let [before, after] = segments.sides(key).map(|(segment, _)| tolerances[segment].is_some());
            let velocity = velocities[key].or((before != after && !*has_corners).then_some(spins[key]));
            BoundaryCondition {
                velocity: velocity.map(|own| rotations.embed_velocity(&rotation, own)),
                ..BoundaryCondition::PINNED
            }
        };
        let problem = (&*grid, segments.energy, tolerances);

        let report = if segments.turns.iter().any(Turn::is_level) {
            let constraint = LevelConstraint { rotations, up: segments.rules.up };
            let condition = |key: usize| {
                let BoundaryCondition { spring, velocity } = condition(key);
                BoundaryCondition { spring, velocity: velocity.map(|own| with_slack(own, 0.0)) }
            };
            let sample = |((segment, _), &rotation): ((usize, f64), &DQuat)| {
                LevelSample::new(rotation, segments.turns[segment].is_level())
            };
            let mut points: Vec<LevelSample> = grid.places().zip(&*samples).map(sample).collect();
            let report = minimise_in_windows(problem, condition, &constraint, &mut points).await;
            samples.iter_mut().zip(points).for_each(|(sample, point)| *sample = point.rotation);
            report
        } else {
            minimise_in_windows(problem, condition, rotations, samples).await
        };
        self.report = self.report.superseded_by(report);
    }

    /// Limits the spins of the solved rotation, and solves the segments round them again, until those settle.
    ///
    /// A limited key starts from the spin that it would have if it alone were free. So the rotation does not jump when a
    /// limit sets in.
    async fn limit(&mut self, limits: &SpinLimits<'_>) {
        let segments = self.segments;
        // The curve of least jerk shows no kink where it is held.
        for _ in 0..if segments.energy == Energy::Jerk { 1 } else { MAX_ROUNDS } {
            let is_held = |key: usize| limits.is_fixed[key] && self.rotation.velocities[key].is_some();
            let limited = limits.apply(&self.spins, &self.is_solved, |key, side, link| {
                is_held(key).then(|| self.push(key, side, link))
            });
            let is_changed = Vec::from_iter((0..segments.count()).map(|segment| {
                let noticed = NOTICED_SLOPES[usize::from(self.is_slight[segment])] / segments.durations[segment];
                segments.end_keys(segment).into_iter().any(|key| limited[key].distance(self.spins[key]) > noticed)
            }));

            for (key, spin) in self.spins.iter_mut().enumerate() {
                if segments.sides(key).into_iter().any(|(segment, _)| is_changed[segment]) {
                    *spin = limited[key];
                }
                if limits.is_fixed[key] {
                    self.rotation.velocities[key] = Some(*spin);
                }
            }
            if !is_changed.contains(&true) {
                break;
            }
            self.solve(|segment| is_changed[segment]).await;
        }
        limits.limiter.iter().for_each(|limiter| self.fade_into_cubics(limiter));
    }

    /// The mean angular velocity of the step at one end (0 or 1) of a segment, as the solver's energy sees it, and the
    /// stiffness with which that draws the key's spin.
    fn step_at(&self, (segment, end): (usize, usize)) -> (DVec3, f64) {
        let SampledRotation { grid, samples, .. } = &self.rotation;
        let first = if end == 0 { grid.node(segment) } else { grid.node(segment + 1) - 1 };
        let (turn, seconds) =
            (samples[(first + 1) % samples.len()] * samples[first].conjugate(), grid.step_duration(segment));
        (turn.xyz() * (2.0 * turn.w / seconds), 2.0 / seconds)
    }

    /// How hard a segment pushes on the spin at its key, which is minus half the slope of its energy by that.
    fn push(&self, key: usize, segment: usize, link: &ChainLink) -> DVec3 {
        let (segments, end) = (self.segments, usize::from(segment != key));
        if self.is_solved[segment] {
            let (of_step, stiffness) = self.step_at((segment, end));
            return (of_step - self.spins[key]) * stiffness;
        }
        let lag = |end: usize| segments.mean_velocity((segment, end)) - self.spins[segments.end_keys(segment)[end]];
        lag(end) * link.near + lag(1 - end) * link.far
    }

    /// The limiter's bounds hold for a cubic, so a segment that needs them in full becomes a cubic.
    fn fade_into_cubics(&mut self, limiter: &FlingLimiter) {
        let (segments, SampledRotation { grid, samples, velocities, .. }) = (self.segments, &mut self.rotation);
        for ((segment, u), sample) in grid.places().zip(samples) {
            let fade = smoothstep((limiter.span_weight(segment) - FADE_FROM_WEIGHT) / (1.0 - FADE_FROM_WEIGHT));
            if fade > 0.0 && !segments.is_told_to_turn(segment) {
                let ends = [cubic_turn(segments, velocities, segment, u), *sample];
                let is_level = segments.turns[segment].is_level();
                *sample =
                    if is_level { Turn::level(ends, segments.rules.up) } else { Turn::shortest(ends) }.even(1.0 - fade);
            }
        }
    }
}
