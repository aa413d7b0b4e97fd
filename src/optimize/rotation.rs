//! The least-energy rotation through keys.

use bevy::math::{DMat3, DQuat, DVec3, DVec4};

use super::constraints::Rotations;
use super::objective::Hold;
use super::solver::{Constraint, Effort, SolverReport};
use super::windows::minimise_in_windows;
use crate::math::{Grid, Interpolant, Joint, gauss, matching_sign, quaternion_rate, shortest_turn};
use crate::spline::Energy;

/// What a node asks of the rotation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RotationKey {
    pub rotation: Option<DQuat>,
    /// In the path's axes. It counts only beside a rotation.
    pub angular_velocity: Option<DVec3>,
}

/// A smooth rotation along a path. Its own spans run from key to key.
#[derive(Clone, Debug)]
pub(crate) struct RotationCurve {
    quaternions: Interpolant,
    /// For each of the path's spans: the own span that holds it, and its start and size in that.
    placement: Vec<(usize, f64, f64)>,
}

impl RotationCurve {
    /// Takes a key for each node, and the body's second moments. `None` if no key has a rotation.
    pub fn solve(
        keys: &[RotationKey],
        durations: &[f64],
        closed: bool,
        energy: Energy,
        moments: DMat3,
    ) -> Option<(Self, SolverReport)> {
        let first_key = keys.iter().position(|key| key.rotation.is_some())?;
        // Own spans break at keys and open ends. A loop's start at its first key.
        let origin = if closed { first_key } else { 0 };
        let (mut stops, mut lasting) = (Vec::<RotationKey>::new(), Vec::<f64>::new());
        let mut placement = vec![(0, 0.0, 0.0); durations.len()];
        for span in (0..durations.len()).map(|i| (origin + i) % durations.len()) {
            if keys[span].rotation.is_some() || stops.is_empty() {
                stops.push(keys[span]);
                lasting.push(0.0);
            }
            let own = stops.len() - 1;
            placement[span] = (own, lasting[own], durations[span]);
            lasting[own] += durations[span];
        }
        for (own, start, size) in &mut placement {
            (*start, *size) = (*start / lasting[*own], *size / lasting[*own]);
        }
        if !closed {
            stops.push(keys[durations.len()]);
        }

        let ends = |span: usize| {
            let [a, b] = [span, (span + 1) % stops.len()].map(|stop| stops[stop].rotation);
            [a.or(b), b.or(a)].map(Option::unwrap_or_default)
        };
        let turns: Vec<DVec3> = (0..lasting.len()).map(ends).map(|[a, b]| shortest_turn(a, b)).collect();
        let steps = |span: usize| {
            // A brisk neighbour swings this span round too, and tension bends it sharply near keys.
            let neighbours = [span + turns.len() - 1, span, span + 1].map(|other| other % turns.len());
            let rate = neighbours.map(|other| turns[other].length() / lasting[other]).into_iter().fold(0.0, f64::max);
            let taut = if energy == Energy::Length { 0.0 } else { 2.0 * energy.weights()[0].sqrt() };
            6 + ((7.0 * rate + taut) * lasting[span]).min(42.0).ceil() as usize
        };
        let grid = Grid::new((0..lasting.len()).map(|span| (lasting[span], steps(span))), closed);
        let mut samples: Vec<DQuat> =
            grid.places().map(|(span, u)| DQuat::from_scaled_axis(turns[span] * u) * ends(span)[0]).collect();

        let constraint = Rotations::new(moments);
        let spin = |stop: &RotationKey| stop.rotation.and(stop.angular_velocity).filter(|_| energy != Energy::Length);
        let holds: Vec<Hold<9>> = (stops.iter())
            .map(|stop| {
                let Some(rotation) = stop.rotation else { return Hold::LOOSE };
                let [x, y, z] = constraint.tangents(&rotation);
                let velocity = spin(stop).map(|w| std::array::from_fn(|i| w.dot(DVec3::new(x[i], y[i], z[i]))));
                Hold { velocity, ..Hold::PINNED }
            })
            .collect();
        let mut report = SolverReport::default();
        // A lone key with no spin leaves nothing to solve, and a singular matrix.
        if turns.iter().any(|turn| *turn != DVec3::ZERO) || stops.iter().any(|stop| spin(stop).is_some()) {
            let effort = Effort { iterations: 60, tolerance: 1e-9 };
            report = minimise_in_windows(&grid, energy, &holds, &constraint, &mut samples, effort);
        }

        let (values, seam_sign) = unbroken(&mut samples);
        let joint = |(node, stop): (usize, &RotationKey)| match spin(stop) {
            Some(spin) => Joint::Moving(quaternion_rate(samples[grid.node(node)], spin)),
            None if energy == Energy::Length => Joint::Corner,
            None => Joint::Smooth,
        };
        let joints: Vec<Joint> = stops.iter().enumerate().map(joint).collect();
        Some((Self { quaternions: Interpolant::new(grid, &values, &joints, seam_sign), placement }, report))
    }

    /// The rotation at a fraction of one of the path's spans.
    pub fn rotation(&self, span: usize, u: f64) -> DQuat {
        let (own, start, size) = self.placement[span];
        DQuat::from_vec4(self.quaternions.jet(own, start + size * u)[0].normalize())
    }

    /// Where a point of the body is carried to, with two derivatives by `u`.
    pub fn carry(&self, point: DVec3, span: usize, u: f64) -> [DVec3; 3] {
        let (own, start, size) = self.placement[span];
        let [at, first, second] = carried(self.quaternions.jet(own, start + size * u), point);
        [at, first * size, second * (size * size)]
    }

    /// The energy of the body's points about its barycentre, per unit mass.
    pub fn energy(&self, energy: Energy, moments: DMat3) -> f64 {
        let (grid, axes) = (self.quaternions.grid(), Rotations::exact_axes(moments));
        let of_span = |span| {
            let of_axis = |&axis: &DVec3| {
                span_energy(
                    |u| carried(self.quaternions.jet(span, u), axis),
                    energy,
                    grid.duration(span),
                    grid.steps(span),
                )
            };
            axes.iter().map(of_axis).sum::<f64>()
        };
        (0..grid.spans()).map(of_span).sum()
    }
}

/// The energy of a point over a span, from its jet on `[0, 1]`, which is smooth within each panel.
pub(crate) fn span_energy(jet: impl Fn(f64) -> [DVec3; 3], energy: Energy, duration: f64, panels: usize) -> f64 {
    let ([stretch, bending, jerk], width) = (energy.weights(), (panels as f64).recip());
    let density = |u: f64| {
        let [_, first, second] = jet(u);
        let step = 1e-3 * width;
        let third = if jerk > 0.0 { (jet(u + step)[2] - jet(u - step)[2]) / (2.0 * step) } else { DVec3::ZERO };
        stretch * first.length_squared() / duration
            + bending * second.length_squared() / duration.powi(3)
            + jerk * third.length_squared() / duration.powi(5)
    };
    (0..panels).map(|panel| gauss(panel as f64 * width, (panel + 1) as f64 * width, density)).sum()
}

/// Flips signs so that neighbours agree. Returns the 4-vectors, and the sign across a loop's seam.
pub(super) fn unbroken(samples: &mut [DQuat]) -> (Vec<DVec4>, f64) {
    for i in 1..samples.len() {
        samples[i] = matching_sign(samples[i], samples[i - 1]);
    }
    let seam_sign = samples[samples.len() - 1].dot(samples[0]).signum();
    (samples.iter().map(|&sample| sample.into()).collect(), seam_sign)
}

/// A point turned by a quaternion that need not be of unit length, with two derivatives.
pub(super) fn carried(jet: [DVec4; 3], point: DVec3) -> [DVec3; 3] {
    let size = jet[0].length_squared();
    let inverse = DQuat::from_vec4(jet[0] / size).conjugate();
    let [rate, change] = [jet[1], jet[2]].map(|derivative| DQuat::from_vec4(derivative) * inverse);
    let spin = rate.xyz() * 2.0;
    let spin_change = change.xyz() * 2.0 - spin * (2.0 * rate.w);
    let at = DQuat::from_vec4(jet[0] / size.sqrt()) * point;
    [at, spin.cross(at), spin_change.cross(at) + spin.cross(spin.cross(at))]
}
