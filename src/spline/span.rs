//! One piece of a curve, in closed form.
//!
//! A [`Span`] is a shape from [`formula`], with a duration and a pacing. [`tension`] holds the hyperbolic
//! functions that one of those formulas needs. The constructors here take velocities and accelerations by
//! time, and turn them into derivatives by the span's own parameter.

mod formula;
mod tension;

use bevy::math::{DMat3, DVec3};
use formula::SpanFormula;
pub(super) use tension::SlopeStiffness;
pub(crate) use tension::link_in_tension;

use crate::math::{Jet, cubic_jet, hermite};

/// A trigonometric span with a smaller sweep than this, in radians, is drawn as a cubic.
///
/// Its terms are divided by the cube of the sweep, and so cancel badly on a short one. The cubic misses
/// an arc by about sweep⁴/384 of its radius, which here is 3e-11.
const LEAST_TRIGONOMETRIC_SWEEP: f64 = 0.01;

/// The pacing that re-times nothing.
const EVEN_PACING: [f64; 2] = [1.0; 2];

/// The curve between two nodes, as a function of `u`, the fraction of its duration.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    formula: SpanFormula,
    /// In seconds.
    pub duration: f64,
    /// Factors on the speed at the start and at the end, which leave the shape alone. 0 is a stop.
    ///
    /// They are the end slopes of a cubic from `u` to the formula's parameter, which is monotone while both
    /// are from 0 to 3.
    pub pacing: [f64; 2],
}

impl Span {
    fn new(formula: SpanFormula, duration: f64) -> Self {
        Self { formula, duration, pacing: EVEN_PACING }
    }

    /// A straight line at a steady speed.
    pub fn line([start, end]: [DVec3; 2], duration: f64) -> Self {
        Self::new(SpanFormula::Cubic([start, end - start, DVec3::ZERO, DVec3::ZERO]), duration)
    }

    /// The cubic Hermite span.
    pub fn cubic([start, end]: [DVec3; 2], [v0, v1]: [DVec3; 2], duration: f64) -> Self {
        Self::new(SpanFormula::Cubic(hermite(start, v0 * duration, end, v1 * duration)), duration)
    }

    /// The quintic Hermite span.
    pub fn quintic(ends: [DVec3; 2], velocities: [DVec3; 2], accelerations: [DVec3; 2], duration: f64) -> Self {
        let slopes = velocities.map(|velocity| velocity * duration);
        let second_derivatives = accelerations.map(|acceleration| acceleration * duration * duration);
        Self::new(SpanFormula::quintic(ends, slopes, second_derivatives), duration)
    }

    /// The trigonometric Hermite span, which can follow `sweep` radians of an ellipse exactly.
    pub fn trigonometric(ends: [DVec3; 2], velocities: [DVec3; 2], duration: f64, sweep: f64) -> Self {
        if sweep < LEAST_TRIGONOMETRIC_SWEEP {
            return Self::cubic(ends, velocities, duration);
        }

        let tangents = velocities.map(|velocity| velocity * (duration / sweep));
        Self::new(SpanFormula::trigonometric(ends, tangents, sweep), duration)
    }

    /// A span of a spline in tension. `tension` is √weight times the duration.
    pub fn in_tension(ends: [DVec3; 2], velocities: [DVec3; 2], duration: f64, tension: f64) -> Self {
        let slopes = velocities.map(|velocity| velocity * duration);
        Self::new(SpanFormula::in_tension(ends, slopes, tension), duration)
    }

    /// The jet of the position by `u`.
    pub fn jet(&self, u: f64) -> Jet<DVec3> {
        if self.pacing == EVEN_PACING {
            return self.formula.jet(u);
        }

        // The chain rule, through the cubic that re-times the span.
        let [parameter, rate, rate_change] = cubic_jet(hermite(0.0, self.pacing[0], 1.0, self.pacing[1]), u);
        let [position, first, second] = self.formula.jet(parameter);
        [position, first * rate, second * (rate * rate) + first * rate_change]
    }

    /// The derivative of the position by time.
    pub fn velocity(&self, u: f64) -> DVec3 {
        self.jet(u)[1] / self.duration
    }

    /// Applies a linear map to the whole span.
    pub fn transform(&mut self, matrix: DMat3) {
        for term in self.formula.terms_mut() {
            *term = matrix * *term;
        }
    }
}
