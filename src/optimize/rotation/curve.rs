//! The rotation through a path's keys.

use bevy::math::{DMat3, DQuat, DVec3};

use super::closed_form::closed_form;
use super::constraint::feature_points;
use super::keys::{RotationKey, RotationRules, RotationStyle};
use super::least_energy::least_energy;
use super::level::KeyedHorizon;
use super::overlay::Overlay;
use super::quaternions::rotated_jet;
use super::sampled::rotation_of;
use super::segments::{KeySegments, SpanInSegment};
use super::turn::Turn;
use crate::math::Interpolant;
use crate::optimize::energy::span_energy;
use crate::optimize::solver::SolverReport;
use crate::spline::Energy;

/// A smooth rotation along a path. It is made of *segments*, which run from key to key and may hold several spans.
#[derive(Clone, Debug)]
pub(crate) struct RotationCurve {
    quaternions: Interpolant,
    /// One for each of the path's spans.
    spans: Vec<SpanInSegment>,
    /// The horizon of each level segment. Empty if a roll or whole turns are laid over the segments.
    horizons: Vec<Option<KeyedHorizon>>,
}

impl RotationCurve {
    /// Takes a key for each node, and the body's second moments. `None` if no key has a rotation.
    pub async fn solve(
        keys: &[RotationKey],
        durations: &[f64],
        closed: bool,
        energy: Energy,
        moments: DMat3,
        rules: RotationRules,
    ) -> Option<(Self, SolverReport)> {
        let (mut segments, spans) = KeySegments::new(keys, durations, closed, energy, rules)?;
        let overlay = Overlay::take_from(&mut segments);

        let (through_keys, report) = match rules.style {
            RotationStyle::Pure | RotationStyle::Limited => least_energy(&segments, moments).await,
            RotationStyle::Monotone | RotationStyle::Linear => (closed_form(&segments), SolverReport::default()),
        };

        let mut quaternions = through_keys.join();
        let mut horizons = Vec::new();
        match overlay {
            Some(overlay) => quaternions = overlay.lay_over(&segments, &quaternions).join(),
            None => {
                let horizon = |turn: &Turn| turn.is_level().then(|| KeyedHorizon::between(turn.ends, rules.up));
                horizons.extend(segments.turns.iter().map(horizon));
            }
        }
        Some((Self { quaternions, spans, horizons }, report))
    }

    /// The rotation at a fraction of one of the path's spans.
    pub fn rotation(&self, span: usize, u: f64) -> DQuat {
        let SpanInSegment { segment, start, size } = self.spans[span];
        let u = start + size * u;
        let rotation = rotation_of(&self.quaternions, segment, u);
        self.horizons.get(segment).and_then(Option::as_ref).map_or(rotation, |horizon| horizon.restore(rotation, u))
    }

    /// Where a point of the body is turned to, with two derivatives by `u`.
    pub fn rotated_jet(&self, point: DVec3, span: usize, u: f64) -> [DVec3; 3] {
        let SpanInSegment { segment, start, size } = self.spans[span];
        let [position, first, second] = rotated_jet(self.quaternions.jet(segment, start + size * u), point);
        [position, first * size, second * (size * size)]
    }

    /// The energy of the body's points about its barycentre, per unit mass.
    pub fn energy(&self, energy: Energy, moments: DMat3) -> f64 {
        let grid = self.quaternions.grid();
        let of_point = |segment: usize, point: DVec3| {
            let jet = |u| rotated_jet(self.quaternions.jet(segment, u), point);
            span_energy(jet, energy, grid.duration(segment), grid.steps(segment))
        };

        let points = feature_points(moments, 0.0);
        (0..grid.spans()).map(|segment| points.iter().map(|&point| of_point(segment, point)).sum::<f64>()).sum()
    }
}
