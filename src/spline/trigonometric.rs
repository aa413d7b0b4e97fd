//! Minimal-bending trigonometric Hermite curves.

use std::f64::consts::{FRAC_PI_2, PI};

use super::least_energy::{self, SpanForm, Unknowns, velocity_form};
use super::{Polygon, Span};

pub(super) fn minimal_bending(polygon: &Polygon) -> Vec<Span> {
    (least_energy::solve(polygon, Unknowns::default(), bending).iter().zip(&polygon.durations))
        .map(|([a, b], &duration)| Span::trigonometric([a[0], b[0]], [a[1], b[1]], duration, FRAC_PI_2))
        .collect()
}

/// With chord D and tangents T by θ, three times a span's bending is
/// `3π D² − C D·(T₁ + T₂) + (A/4)(T₁² + T₂²) + B T₁·T₂`. This is that form on the path's clock.
fn bending(duration: f64) -> SpanForm {
    const A: f64 = 15.0 * PI - 16.0;
    const B: f64 = 6.0 * PI - 11.0;
    const C: f64 = 6.0 * PI - 4.0;
    let rate = FRAC_PI_2 / duration;
    velocity_form(A / 12.0 * rate, B / 6.0 * rate, C / 6.0 * rate * rate, PI * rate.powi(3))
}
