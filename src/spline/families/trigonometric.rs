//! Minimal-bending trigonometric Hermite curves.
//!
//! The source is the paper whose abstract opens "We present a technique that can be used to obtain a
//! series of connected minimal bending trigonometric splines". Our copy has no title, authors or year.
//!
//! A span is `a + b cos θ + c sin θ + d cos 2θ`, its equation (21). The tangents are those for which the
//! whole curve has the least `∫|x″|²` (§4 for an open curve, §5 for a loop). The curve is C¹, and not C².
//!
//! # Where we differ from the paper
//!
//! - Its integrals are written from 0 to 1, but θ runs from 0 to π/2. The end conditions (22) and the
//!   constants A, B and C all belong to π/2.
//! - Its matrices for given directions, (33) and (42), have misprints. The entry for neighbours i and j
//!   is always `B Tᵢ·Tⱼ`, and is doubled only in the two end rows of an open curve. We copy no matrix, and
//!   [`energy_system`] derives them all from one span's [`bending_form`].
//! - It gives every span the same time, so a curve through unevenly spaced points on a line runs backwards.
//!   We give each span its own duration.
//! - The best length for a tangent of given direction can be negative, which reverses travel. We keep it positive.

use std::f64::consts::{FRAC_PI_2, PI};

use super::energy_form::{EnergyForm, VELOCITIES, VelocityEnergy};
use super::energy_system::{self, ExtraUnknowns};
use crate::math::ChainLink;
use crate::spline::polygon::Polygon;
use crate::spline::span::Span;

/// The paper's constant (29), which weighs a tangent against itself.
const A: f64 = 15.0 * PI - 16.0;
/// Its constant (30), which weighs a tangent against its neighbour.
const B: f64 = 6.0 * PI - 11.0;
/// Its constant (31), which weighs a tangent against the chord.
const C: f64 = 6.0 * PI - 4.0;

/// The trigonometric Hermite curve of least bending.
pub(in crate::spline) fn spans(polygon: &Polygon) -> Vec<Span> {
    let ends = energy_system::solve(polygon, ExtraUnknowns::default(), bending_form);

    (ends.iter().zip(&polygon.durations))
        .map(|(ends, &duration)| Span::trigonometric(ends.positions, ends.velocities, duration, FRAC_PI_2))
        .collect()
}

/// How a span ties the velocities at its ends together.
pub(in crate::spline) fn link(duration: f64, speed: f64) -> ChainLink {
    let ([start, end], form) = (VELOCITIES, bending_form(duration));
    ChainLink { near: form[start][start], far: form[start][end], speed }
}

/// `∫|x″|² dt` of a span.
///
/// With chord D and tangents T by θ, three times the bending by θ is
/// `3π D² − C D·(T₁ + T₂) + (A/4)(T₁² + T₂²) + B T₁·T₂`. On the path's clock θ grows at a steady `rate`,
/// so a tangent is a velocity over that rate, and the bending is rate³ times as much.
fn bending_form(duration: f64) -> EnergyForm {
    let rate = FRAC_PI_2 / duration;

    let energy = VelocityEnergy {
        chord: PI * rate.powi(3),
        chord_velocity: C / 6.0 * rate * rate,
        velocity: A / 12.0 * rate,
        both_velocities: B / 6.0 * rate,
    };
    energy.form()
}
