//! What the solver adds to a free curve, as smooth functions.

use bevy::math::{DQuat, DVec3, DVec4};

use super::course::{Course, FreeCurve, Strand};
use super::rotation::carried;
use crate::math::{Grid, Interpolant, Joint};
use crate::spline::Energy;

#[derive(Clone, Debug)]
pub(crate) struct Correction {
    pub(super) displacement: Interpolant,
    /// A surface's normal.
    pub(super) up: Option<Interpolant>,
    /// The whole rotation, where the body had to turn to get by.
    pub(super) rotation: Option<Interpolant>,
}

impl Correction {
    /// The displacement and two derivatives by `u`.
    pub fn jet(&self, span: usize, u: f64) -> [DVec3; 3] {
        self.displacement.jet(span, u).map(DVec4::truncate)
    }

    pub fn up(&self, span: usize, u: f64) -> Option<DVec3> {
        self.up.as_ref().and_then(|up| up.jet(span, u)[0].truncate().try_normalize())
    }

    /// Where that rotation carries a point of the body, with two derivatives by `u`.
    pub fn carry(&self, point: DVec3, span: usize, u: f64) -> Option<[DVec3; 3]> {
        self.rotation.as_ref().map(|rotation| carried(rotation.jet(span, u), point))
    }

    pub fn rotation(&self, span: usize, u: f64) -> Option<DQuat> {
        self.rotation.as_ref().map(|rotation| DQuat::from_vec4(rotation.jet(span, u)[0].normalize()))
    }

    /// The number of cubic pieces in a span.
    pub fn steps(&self, span: usize) -> usize {
        self.displacement.grid().steps(span)
    }
}

impl FreeCurve {
    /// How a displacement passes each node.
    pub(super) fn joints(&self, on_surface: bool) -> Vec<Joint> {
        let joint = |node: usize| {
            let arriving = self.spans[(node + self.spans.len() - 1) % self.spans.len()].velocity(1.0);
            let leaving = self.spans[node % self.spans.len()].velocity(0.0);
            let is_corner = arriving.distance(leaving) > 1e-6 * (arriving.length() + leaving.length());
            if self.energy == Energy::Length || (on_surface && is_corner) {
                Joint::Corner
            } else if self.ties[node].keeps_velocity {
                Joint::Moving(DVec4::ZERO)
            } else {
                Joint::Smooth
            }
        };
        (0..self.ties.len()).map(joint).collect()
    }
}

impl Course<'_> {
    pub fn correction(&self) -> Correction {
        let on_surface = self.terrain.is_surface();
        let fine: Vec<Strand>;
        let strands = if on_surface {
            fine = (0..self.strands.len()).map(|span| self.hugging(span)).collect();
            &fine
        } else {
            &self.strands
        };
        let grid = Grid::new(
            self.free.spans.iter().zip(strands).map(|(span, strand)| (span.duration, strand.steps())),
            self.free.closed,
        );
        let join = |value: &dyn Fn(&Strand, usize) -> DVec3, joints: &[Joint]| {
            let at = |(span, u): (usize, f64)| {
                value(&strands[span], (u * strands[span].steps() as f64).round() as usize).extend(0.0)
            };
            Interpolant::new(grid.clone(), &grid.places().map(at).collect::<Vec<_>>(), joints, 1.0)
        };
        let joints = self.free.joints(on_surface);
        let displacement =
            join(&|strand, sample| self.terrain.position(&strand.sites[sample]) - strand.free[sample], &joints);
        let turning: Vec<Joint> =
            joints.iter().map(|&joint| if joint == Joint::Corner { joint } else { Joint::Smooth }).collect();
        Correction {
            displacement,
            up: on_surface.then(|| join(&|strand, sample| strand.sites[sample].up, &turning)),
            rotation: None,
        }
    }

    /// A span with enough samples that the curve between them stays on the surface too.
    fn hugging(&self, span: usize) -> Strand {
        let mut strand = self.strands[span].clone();
        let length = strand.length();
        let tolerance = self.terrain.grain().map_or(2e-5 * length, |grain| (0.02 * grain).min(1e-3 * length));
        while strand.steps() <= 256 {
            let finer = self.resampled(span, &strand, 2 * strand.steps());
            let strays = |sample: usize| {
                finer.displacement(sample).distance(strand.displacement_at(sample as f64 / finer.steps() as f64))
                    > tolerance
            };
            if !(1..finer.steps()).step_by(2).any(strays) {
                break;
            }
            strand = finer;
        }
        strand
    }
}
