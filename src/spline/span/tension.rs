//! The basis of splines in tension, also called exponential splines.
//!
//! On a span of unit duration, the curve with the least `∫|x″|² + σ²|x′|² du` obeys `x⁗ = σ²x″`. So it
//! is a straight line plus hyperbolic sines. The *tension* σ has no unit. At 0 the curve is a cubic, and
//! as σ grows it is pulled towards its chord.

use crate::math::{ChainLink, Jet};

/// Under this tension, [`sag`] uses its Taylor series in σ.
///
/// The closed form divides rounding by σ², and the series drops terms in σ⁴. Here both errors are under 1e-10.
const SERIES_TENSION: f64 = 0.01;

/// The jet by `u` of `(sinh σu / sinh σ − u) / σ²`.
///
/// This is how far a span sags from its chord when its second derivative is 0 at the start and 1 at the end.
pub(super) fn sag(u: f64, tension: f64) -> Jet<f64> {
    let square = tension * tension;
    if tension < SERIES_TENSION {
        let u2 = u * u;
        let correction = square / 360.0;
        let value = u * ((u2 - 1.0) / 6.0 + correction * (3.0 * u2 * u2 - 10.0 * u2 + 7.0));
        let slope = (3.0 * u2 - 1.0) / 6.0 + correction * (15.0 * u2 * u2 - 30.0 * u2 + 7.0);
        return [value, slope, u + square * value];
    }

    // sinh σu and cosh σu over sinh σ, with no positive exponent, so that a great tension cannot overflow.
    let scale = (tension * (u - 1.0)).exp() / -(-2.0 * tension).exp_m1();
    let decay = (-2.0 * tension * u).exp_m1();
    let sinh_ratio = -decay * scale;
    let cosh_ratio = (2.0 + decay) * scale;

    [(sinh_ratio - u) / square, (tension * cosh_ratio - 1.0) / square, sinh_ratio]
}

/// The size of the second derivatives that come of making one end's slope differ from the chord by 1.
///
/// For a beam these are the coefficients of the slope–deflection equations.
pub(in crate::spline) struct SlopeStiffness {
    /// At that end. It is 4 for a cubic.
    pub near: f64,
    /// At the other end. It is 2 for a cubic.
    pub far: f64,
}

/// How a span with the least `∫|x″|² + weight·|x′|² dt` ties the velocities at its ends together.
pub(crate) fn link_in_tension(weight: f64, duration: f64, speed: f64) -> ChainLink {
    let SlopeStiffness { near, far } = SlopeStiffness::new(weight.sqrt() * duration);
    ChainLink { near: near / duration, far: far / duration, speed }
}

impl SlopeStiffness {
    /// Inverts the 2 × 2 matrix that gives end slopes from end second derivatives.
    pub fn new(tension: f64) -> Self {
        let near_slope = sag(1.0, tension)[1];
        let far_slope = -sag(0.0, tension)[1];
        let determinant = near_slope * near_slope - far_slope * far_slope;

        Self { near: near_slope / determinant, far: far_slope / determinant }
    }
}
