//! Cubic Bézier spans that look like a bent rod, after Brander, Bærentzen, Fisker and Gravesen.
//!
//! A thin rod held at both ends takes a shape called an *elastica*, whose curvature is an affine
//! function of position. The **λ-residual** is the share of a curve's curvature that no such
//! function explains: 0 for an elastica and 1 at worst. A *projection* lowers it by changing the
//! lengths of a span's two handles. Ends and end directions never move.
//!
//! ```
//! use bevy::math::vec3;
//! use bevy_motion_paths::elastica::{self, Grade};
//!
//! let pinched = [vec3(0., 0., 0.), vec3(0.41, 0.9, 0.), vec3(0.32, 0.9, 0.), vec3(1., 0., 0.)];
//! assert_eq!(Grade::of(elastica::residual(pinched)), Grade::Poor);
//!
//! let projected = elastica::project(pinched, 0.22);
//! assert!(projected.within_tolerance);
//! ```
//!
//! The paper's theory is planar. Out of a plane we fit the curvature *vector* to the bending moment
//! of a rod without twist, `α + λ × x`, which is the same measure on a planar span. A twisted span
//! may not reach a tight tolerance, and [`Projected`] then says so. A straight span has residual 0.

mod feedback;
mod geometric;
mod handles;
mod residual;

use bevy::math::Vec3;
pub(super) use residual::{CurvatureSample, lambda_residual};

use super::Span;
use handles::Handles;

/// The paper's grades of λ-residual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// At most 0.22: within about 0.3% of its length from an elastica.
    Best,
    /// At most 0.4: within about 0.7%.
    Good,
    /// At most 0.5: within about 1%.
    Borderline,
    /// Above 0.5.
    Poor,
}

impl Grade {
    /// The grade that a residual earns.
    pub fn of(residual: f64) -> Self {
        match residual {
            ..=0.22 => Self::Best,
            ..=0.4 => Self::Good,
            ..=0.5 => Self::Borderline,
            _ => Self::Poor,
        }
    }
}

/// The outcome of a projection.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Projected {
    /// The new span. Only the two inner points differ from the input.
    pub control_points: [Vec3; 4],
    /// Its λ-residual.
    pub residual: f64,
    /// Whether the residual meets the tolerance. If not, this is the best span found.
    pub within_tolerance: bool,
}

/// The λ-residual of a cubic Bézier span.
pub fn residual(control_points: [Vec3; 4]) -> f64 {
    residual::precise(control_points.map(Vec3::as_dvec3))
}

/// Whether the end directions are among those for which projection is known to succeed.
///
/// Each must be within 120° of the chord, and they may differ from a symmetric arch by 72°.
pub fn meets_angle_constraints(control_points: [Vec3; 4]) -> bool {
    Handles::new(control_points.map(Vec3::as_dvec3)).is_some_and(|(handles, _)| handles.meet_angle_constraints())
}

/// Changes handle lengths, watching the residual, until it is within `tolerance`.
///
/// This is the paper's feedback projection, finished by a local search. A tolerance of 0 asks for
/// the best span. One that is within tolerance already, or has no chord, is left alone.
pub fn project(control_points: [Vec3; 4], tolerance: f64) -> Projected {
    project_with(control_points, tolerance, |handles, lengths| feedback::project(handles, lengths, tolerance))
}

/// Moves a span into the paper's zone Π of control polygons, by their angles and lengths alone.
///
/// A planar span that [meets the angle constraints](meets_angle_constraints) ends with a residual
/// under 0.4. One that is within `tolerance` already is left alone.
pub fn project_into_zone(control_points: [Vec3; 4], tolerance: f64) -> Projected {
    project_with(control_points, tolerance, geometric::project)
}

fn project_with(input: [Vec3; 4], tolerance: f64, method: impl Fn(&Handles, [f64; 2]) -> [f64; 2]) -> Projected {
    let (mut control_points, mut residual) = (input, self::residual(input));
    if residual > tolerance
        && let Some((handles, lengths)) = Handles::new(input.map(Vec3::as_dvec3))
    {
        let [_, first, second, _] = handles.control_points(method(&handles, lengths));
        let moved = [input[0], first.as_vec3(), second.as_vec3(), input[3]];
        let after = self::residual(moved);
        if after < residual {
            (control_points, residual) = (moved, after);
        }
    }
    Projected { control_points, residual, within_tolerance: residual <= tolerance }
}

/// Applies the feedback projection to cubic spans.
pub(super) fn project_spans(mut spans: Vec<Span>, tolerance: f64) -> Vec<Span> {
    for span in &mut spans {
        let ([start, leaving, _], [end, arriving, _]) = (span.jet(0.0), span.jet(1.0));
        let points = [start, start + leaving / 3.0, end - arriving / 3.0, end];
        let before = residual::precise(points);
        let Some((handles, lengths)) = Handles::new(points).filter(|_| before > tolerance) else { continue };
        let points = handles.control_points(feedback::project(&handles, lengths, tolerance));
        if residual::precise(points) < before {
            let velocities = [points[1] - start, end - points[2]].map(|handle| handle * (3.0 / span.duration));
            *span = Span::cubic([start, end], velocities, span.duration);
        }
    }
    spans
}
