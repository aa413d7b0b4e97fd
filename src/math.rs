//! Numerical building blocks that know nothing of paths.

mod banded;
mod grid;
mod interpolant;
mod monotone;
mod quadrature;
mod rotation;
mod search;

pub(crate) use banded::BandMatrix;
pub(crate) use grid::Grid;
pub(crate) use interpolant::{Interpolant, Joint};
pub(crate) use monotone::monotone_slope;
pub(crate) use quadrature::{adaptive_rule, gauss, gauss_rule};
pub(crate) use rotation::{aiming, align, looking, matching_sign, quaternion_rate, shortest_turn};
pub(crate) use search::{bisect, golden_minimum};

use std::ops::{Add, Mul, Sub};

/// Power-basis coefficients on `[0, 1]` of the cubic with these end values and end slopes.
pub(crate) fn hermite<V>(start: V, start_slope: V, end: V, end_slope: V) -> [V; 4]
where
    V: Copy + Add<Output = V> + Sub<Output = V> + Mul<f64, Output = V>,
{
    let chord = end - start;
    [start, start_slope, chord * 3.0 - start_slope * 2.0 - end_slope, start_slope + end_slope - chord * 2.0]
}

/// The value and first two derivatives of a cubic in the power basis.
pub(crate) fn cubic_jet<V>([a, b, c, d]: [V; 4], u: f64) -> [V; 3]
where
    V: Copy + Add<Output = V> + Mul<f64, Output = V>,
{
    [a + (b + (c + d * u) * u) * u, b + (c * 2.0 + d * (3.0 * u)) * u, c * 2.0 + d * (6.0 * u)]
}

/// Eases from 0 to 1 with no slope at either end.
pub(crate) fn smoothstep(u: f64) -> f64 {
    let u = u.clamp(0.0, 1.0);
    u * u * (3.0 - 2.0 * u)
}
