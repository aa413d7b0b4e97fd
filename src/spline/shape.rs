//! The choice of curve family.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::elastica::BEST_RESIDUAL;
use super::energy::Energy;
use super::fairest::fairest;
use super::families::{approximating, classic, minimum_energy, near_elastica, quadratic, trigonometric, tspline};
use super::pacing::even_out_speed;
use super::polygon::Polygon;
use super::span::{Span, link_in_tension};
use crate::math::FlingLimiter;

/// The shapes that [`Shape::Fairest`] tries. Of two that are as fair, the earlier wins.
///
/// `Linear` and `Monotone` are left out: they hide their turning in corners and stops.
const FAIREST_CANDIDATES: [Shape; 6] = [
    Shape::Trigonometric,
    Shape::MinimumEnergy,
    Shape::TSpline,
    Shape::QuadraticTangents,
    Shape::CatmullRom,
    Shape::Elastica { tolerance: BEST_RESIDUAL as f32 },
];

/// The family of curve drawn through the knots.
///
/// Continuity is stated on the path's clock, for knots without handles: C¹ is continuous velocity,
/// C² continuous acceleration. Open curves start and end on their end knots, except
/// [`Smoothing`](Self::Smoothing).
///
/// With every shape that passes through its knots but [`MinimumEnergy`](Self::MinimumEnergy), the path stands still
/// between two timed knots at one place, and a span never runs backwards for a neighbour that is 20 times as fast.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_motion_paths::prelude::*;
///
/// let square = MotionPath::through([Vec3::X, Vec3::Y, Vec3::NEG_X, Vec3::NEG_Y]).closed();
///
/// // The same four knots make a square or a circle.
/// let sides = square.clone().with_shape(Shape::Linear).solve()?;
/// let circle = square.with_shape(Shape::TSpline).solve()?;
///
/// assert!((sides.length() - 4.0 * 2.0_f64.sqrt()).abs() < 1e-3);
/// assert!((circle.length() - std::f64::consts::TAU).abs() < 1e-3);
/// # Ok::<(), PathError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::spline::shape"]
pub enum Shape {
    /// The trigonometric Hermite curve of least bending. C¹, and rounder than a cubic.
    #[default]
    Trigonometric,
    /// The curve of least [`Energy`]. C², but C⁰ for [`Energy::Length`].
    ///
    /// It is the pure minimiser, in rotation too: it drifts between repeats, overshoots, and may tilt the horizon.
    MinimumEnergy,
    /// Passes near the knots: least [`Energy`] plus `weight` times each knot's squared miss.
    ///
    /// It meets [`pinned`](crate::Knot::pinned) knots exactly, so it also fairs a given curve. C².
    Smoothing {
        /// How hard the knots pull. Larger is nearer.
        weight: f32,
    },
    /// Kauffmann's interpolating TSpline. C¹. A closed rhombus gives an exact ellipse.
    TSpline,
    /// Kauffmann's approximating TSpline, which stays inside the knots' hull. C¹.
    ApproximatingTSpline,
    /// The TSpline for knots evenly spread on an ellipse, which it follows exactly. C¹.
    Elliptic {
        /// The angle between neighbouring knots, in radians, under π.
        sweep: f32,
    },
    /// A cubic on the tangents of Benoit's minimum-energy quadratics. C¹.
    QuadraticTangents,
    /// The Catmull-Rom spline on the path's clock, so centripetal by default. C¹.
    CatmullRom,
    /// Catmull-Rom with shorter tangents. C¹.
    Cardinal {
        /// 0 is Catmull-Rom, and 1 stops at every knot.
        #[serde(default)]
        tension: f32,
    },
    /// The animator's TCB spline. C¹ while `continuity` is 0.
    KochanekBartels {
        /// 0 is Catmull-Rom, and 1 stops at every knot.
        #[serde(default)]
        tension: f32,
        /// Towards 1 it carries on past a knot, towards −1 it turns early.
        #[serde(default)]
        bias: f32,
        /// Away from 0 it makes corners.
        #[serde(default)]
        continuity: f32,
    },
    /// The uniform cubic B-spline, which passes near the knots. C² on even times, else C¹.
    BSpline,
    /// Cubic Bézier spans on the knots' handles. Knots without any get Catmull-Rom's.
    Bezier,
    /// [`Bezier`](Self::Bezier) with handle lengths that bring each span near a bent rod's shape. C¹.
    Elastica {
        /// The λ-residual that is good enough. See [`elastica::Grade`](crate::elastica::Grade).
        tolerance: f32,
    },
    /// A cubic in which no coordinate overshoots its knots. C¹. It depends on the axes. Nor do rotation keys overshoot.
    Monotone,
    /// Straight lines, and steady turns between rotation keys. C⁰.
    Linear,
    /// Whichever smooth interpolating shape has the least elastic energy on these knots. C¹.
    Fairest,
}

impl Shape {
    /// Whether the curve passes through every knot.
    pub fn interpolates(self) -> bool {
        !matches!(self, Self::ApproximatingTSpline | Self::BSpline | Self::Smoothing { .. })
    }

    /// The stiffness that ties an unpinned knot to its place, if it is not rigid.
    pub(crate) fn spring(self) -> Option<f64> {
        match self {
            Self::Smoothing { weight } => Some(weight.into()),
            _ => None,
        }
    }

    /// The spans, and the shape that they have, which differs only for `Fairest`.
    ///
    /// `derived_clock` says that the durations are uneven by no choice of the user's, so that
    /// handles give a shape and no speeds.
    pub(crate) fn draw(self, polygon: &Polygon, energy: Energy, derived_clock: bool) -> (Vec<Span>, Self) {
        let limiter = self.is_limited().then(|| polygon.fling_limiter()).flatten();
        if self != Self::Fairest {
            return (self.draw_limited(polygon, limiter.as_ref(), energy, derived_clock), self);
        }

        // The curve of least `Length` is a polyline, whose corners would count for nothing. That of least `Jerk` has
        // accelerations at its nodes, which the limits do not bound.
        let is_unfit = energy == Energy::Length || (energy == Energy::Jerk && limiter.is_some());
        let energy = if is_unfit { Energy::Bending } else { energy };

        let draw = |shape: Self| shape.draw_limited(polygon, limiter.as_ref(), energy, derived_clock);
        let winner = fairest(FAIREST_CANDIDATES, draw);
        (draw(winner), winner)
    }

    fn draw_limited(
        self,
        polygon: &Polygon,
        limiter: Option<&FlingLimiter>,
        energy: Energy,
        derived_clock: bool,
    ) -> Vec<Span> {
        // The limits act on tangents, which `Elastica` takes from Catmull-Rom before it changes their lengths.
        let source = if matches!(self, Self::Elastica { .. }) { Self::CatmullRom } else { self };
        let link = |duration: f64, speed: f64| match source {
            Self::Trigonometric => Some(trigonometric::link(duration, speed)),
            Self::MinimumEnergy => Some(link_in_tension(energy.weights()[0], duration, speed)),
            _ => None,
        };
        let limited = limiter.map(|limiter| polygon.limited(limiter, &source.family(polygon, None, energy), link));

        let mut spans = self.family(limited.as_ref().unwrap_or(polygon), limiter, energy);
        if self.ignores_clock() || (derived_clock && !self.is_polyline(energy)) {
            even_out_speed(&mut spans, polygon.closed);
        }
        spans
    }

    /// The family's own spans. `Fairest` has none, and stands for its first candidate.
    fn family(self, polygon: &Polygon, limiter: Option<&FlingLimiter>, energy: Energy) -> Vec<Span> {
        match self {
            Self::Trigonometric | Self::Fairest => trigonometric::spans(polygon),
            Self::MinimumEnergy | Self::Smoothing { .. } => minimum_energy::spans(polygon, energy, self.spring()),
            Self::TSpline => tspline::interpolating(polygon),
            Self::ApproximatingTSpline => approximating::tspline(polygon),
            Self::Elliptic { sweep } => tspline::elliptic(polygon, sweep.into()),
            Self::QuadraticTangents => quadratic::spans(polygon),
            Self::CatmullRom | Self::Bezier => classic::catmull_rom(polygon),
            Self::Cardinal { tension } => classic::kochanek_bartels(polygon, tension.into(), 0.0, 0.0),
            Self::KochanekBartels { tension, bias, continuity } => {
                classic::kochanek_bartels(polygon, tension.into(), bias.into(), continuity.into())
            }
            Self::BSpline => approximating::b_spline(polygon),
            Self::Elastica { tolerance } => near_elastica::spans(polygon, tolerance.into(), limiter),
            Self::Monotone => classic::monotone(polygon),
            Self::Linear => classic::linear(polygon),
        }
    }

    /// Whether a repeat stands still, and a slow span is not flung.
    pub(crate) fn respects_slow_spans(self) -> bool {
        self.interpolates() && self != Self::MinimumEnergy
    }

    /// Whether it needs limits for that. `Monotone` and `Linear` do it of themselves.
    fn is_limited(self) -> bool {
        self.respects_slow_spans() && !matches!(self, Self::Monotone | Self::Linear)
    }

    /// Whether its tangents are set without regard to time, so that its speed can jump at a knot.
    fn ignores_clock(self) -> bool {
        matches!(
            self,
            Self::TSpline | Self::ApproximatingTSpline | Self::Elliptic { .. } | Self::BSpline | Self::Elastica { .. }
        )
    }

    /// Whether it draws straight lines, each at a steady speed.
    fn is_polyline(self, energy: Energy) -> bool {
        match self {
            Self::Linear => true,
            Self::MinimumEnergy | Self::Smoothing { .. } => energy == Energy::Length,
            _ => false,
        }
    }
}
