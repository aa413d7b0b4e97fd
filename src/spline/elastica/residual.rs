//! The λ-residual.

use bevy::math::{DMat3, DVec3};

use crate::math::{adaptive_rule, cubic_jet, gauss_rule, hermite};
use crate::spline::curvature;

/// A quadrature point on a curve.
#[derive(Clone, Copy, Default)]
pub(crate) struct CurvatureSample {
    pub position: DVec3,
    /// The curvature times the binormal.
    pub curvature: DVec3,
    /// The arc length that it stands for.
    pub length: f64,
}

/// Fits `α + λ × x` to the curvature, and returns the misfit relative to the curvature itself.
pub(crate) fn lambda_residual(samples: &[CurvatureSample]) -> f64 {
    let (mut length, mut total, mut centre, mut mean) = (0.0, 0.0, DVec3::ZERO, DVec3::ZERO);
    for sample in samples {
        length += sample.length;
        total += sample.curvature.length_squared() * sample.length;
        centre += sample.position * sample.length;
        mean += sample.curvature * sample.length;
    }
    // A span that turns by less than f32 rounding of its knots can explain is straight.
    if total * length <= 1e-10 {
        return 0.0;
    }
    let (centre, mean) = (centre / length, mean / length);
    let (mut spread, mut moment) = (DMat3::ZERO, DVec3::ZERO);
    for sample in samples {
        let (x, weight) = ((sample.position - centre) / length, sample.length / length);
        spread += DMat3::from_cols(x * x.x, x * x.y, x * x.z) * weight;
        moment += x.cross(sample.curvature) * weight;
    }
    let trace = spread.x_axis.x + spread.y_axis.y + spread.z_axis.z;
    let lambda = (DMat3::IDENTITY * (trace * (1.0 + 1e-13)) - spread).inverse() * moment / length;
    let misfit =
        |s: &CurvatureSample| (s.curvature - mean - lambda.cross(s.position - centre)).length_squared() * s.length;
    (samples.iter().map(misfit).sum::<f64>() / total).sqrt().min(1.0)
}

fn sampler([p0, p1, p2, p3]: [DVec3; 4]) -> impl Fn((f64, f64)) -> CurvatureSample {
    let cubic = hermite(DVec3::ZERO, (p1 - p0) * 3.0, p3 - p0, (p3 - p2) * 3.0);
    move |(u, weight)| {
        let [position, first, second] = cubic_jet(cubic, u);
        CurvatureSample { position, curvature: curvature(first, second), length: first.length() * weight }
    }
}

/// The residual of a Bézier span by adaptive quadrature.
pub(super) fn precise(points: [DVec3; 4]) -> f64 {
    let sample = sampler(points);
    let rule = adaptive_rule(4, 1e-6, |u| {
        let at = sample((u, 1.0));
        at.curvature.length_squared() * at.length
    });
    lambda_residual(&Vec::from_iter(rule.into_iter().map(sample)))
}

/// The residual by a fixed rule, for searching. Its panels crowd the ends, where short handles bend hardest.
pub(super) fn quick(points: [DVec3; 4]) -> f64 {
    const BREAKS: [f64; 7] = [0.0, 0.06, 0.25, 0.5, 0.75, 0.94, 1.0];
    let sample = sampler(points);
    let mut samples = [CurvatureSample::default(); 30];
    for (panel, samples) in BREAKS.windows(2).zip(samples.chunks_mut(5)) {
        samples.copy_from_slice(&gauss_rule(panel[0], panel[1]).map(&sample));
    }
    lambda_residual(&samples)
}
