//! The energies and fairness of a solved path.

use std::ops::Range;

use bevy::math::DVec3;
use bevy::prelude::*;
use serde::Serialize;

use super::shots::ShotMotion;
use super::solved_path::SolvedPath;
use crate::geometry::{AabbExt, bounding_box};
use crate::math::RigidMotion;
use crate::optimize::span_energy;
use crate::path::pipeline::NO_GAP;
use crate::spline::Fairness;

/// The least panels of quadrature in a span. One closed-form span needs about this many.
const LEAST_PANELS: usize = 4;

/// The most further panels for tension, which gets one for each `1/√weight` seconds.
const MAX_TENSION_PANELS: f64 = 256.0;

/// A path's [`Energy`](crate::Energy) on its own clock, per unit mass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect, Serialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::path::measure"]
pub struct Energies {
    /// Of the barycentre.
    pub position: f64,
    /// Of the body's points about it, through the rotation keys: `∫ trace(R″ J R″ᵀ) dt` for bending.
    ///
    /// J is the body's second moments, or the identity without a body. It is zero without keys, and
    /// leaves out any turning to get past obstacles.
    pub rotation: f64,
}

impl SolvedPath {
    /// Measures the energies. This takes time in proportion to the knots.
    pub fn energies(&self) -> Energies {
        let of_shots = self.0.shots.iter().map(|shot| self.energies_of(shot));
        of_shots.fold(Energies::default(), |sum, shot| Energies {
            position: sum.position + shot.position,
            rotation: sum.rotation + shot.rotation,
        })
    }

    fn energies_of(&self, shot: &ShotMotion) -> Energies {
        let (trajectory, unconstrained) = (&shot.motion.trajectory, shot.unconstrained());
        let energy = unconstrained.free.energy;
        let of_span = |span: usize| {
            // Strong tension bends a span only in thin layers at its ends. No panel may straddle two pieces.
            let (duration, pieces) = (trajectory.duration(span), trajectory.pieces(span));
            let for_tension = (energy.weights()[0].sqrt() * duration).min(MAX_TENSION_PANELS) as usize;
            let panels = (LEAST_PANELS + for_tension).next_multiple_of(pieces);
            span_energy(|u| trajectory.pivot_jet(span, u), energy, duration, panels)
        };

        let moments = unconstrained.hull.moments();
        Energies {
            position: (0..trajectory.spans()).map(of_span).sum(),
            rotation: unconstrained.keyed.as_ref().map_or(0.0, |keyed| keyed.energy(energy, moments)),
        }
    }

    /// Measures the fairness of the whole path. This takes time in proportion to the knots.
    pub fn fairness(&self) -> Fairness {
        self.fairness_of(0..self.0.span_count())
    }

    /// Measures the fairness from a knot to the next. `None` if there is no next.
    pub fn span_fairness(&self, knot: usize) -> Option<Fairness> {
        let end =
            self.0.knot_spans.get(knot.checked_add(1)?).copied().or(self.is_closed().then(|| self.0.span_count()));
        Some(self.fairness_of(*self.0.knot_spans.get(knot)?..end?))
    }

    fn fairness_of(&self, spans: Range<usize>) -> Fairness {
        let of_span = |span: usize| {
            let (shot, span) = self.0.shots.drawing(span)?;
            let trajectory = &shot.motion.trajectory;
            let panels = trajectory.pieces(span).max(LEAST_PANELS);
            (!trajectory.is_still(span))
                .then(|| Fairness::of_span(|u| trajectory.jet(span, u), trajectory.duration(span), panels))
        };
        spans.filter_map(of_span).fold(Fairness::default(), Fairness::followed_by)
    }

    /// The gap between the body and the nearest obstacle at a time. `None` if there is none near.
    pub fn gap_at(&self, time: f64) -> Option<f64> {
        let (shot, ..) = self.shot_at(self.0.wrap_time(time));
        let (scene, hull) = shot.obstacles.as_ref()?;
        let pose = self.pose_at_time(time);
        let rotation = pose.rotation.as_dquat();
        let pivot = pose.translation.as_dvec3() + rotation * shot.unconstrained().pivot;

        let solids = scene.near(bounding_box([pivot]).grown(NO_GAP)).filter(|collider| collider.is_obstacle());
        let least =
            solids.fold(NO_GAP, |least, collider| hull.contact(pivot, rotation, collider, least).gap.min(least));
        let body = RigidMotion { translation: pivot, rotation };
        let gaps = shot.carried.iter().map(|carried| carried.gap(hull, body, self.0.wrap_time(time), NO_GAP));
        let least = gaps.fold(least, f64::min);
        (least < NO_GAP).then_some(least)
    }

    /// The position at a time as it was drawn, before any surface or obstacle moved it.
    pub fn free_position_at(&self, time: f64) -> Vec3 {
        let (shot, span, u) = self.shot_at(time);
        let unconstrained = shot.unconstrained();
        let arm =
            unconstrained.keyed.as_ref().map_or(DVec3::ZERO, |keyed| keyed.rotation(span, u) * unconstrained.pivot);
        (unconstrained.free.spans[span].jet(u)[0] - arm).as_vec3()
    }
}
