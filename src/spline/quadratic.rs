//! Benoit's minimum-energy quadratic, and the Hermite spline on its tangents.

use bevy::math::{DVec3, Vec3};

use super::fairness::curvature;
use super::{Polygon, Span};
use crate::math::{bisect, gauss};

/// The parabola of least elastic energy through three points, after Benoit.
///
/// Its parameter runs from 0 at the first point to 1 at the last. Collinear and repeated points
/// give a straight curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MinimumEnergyQuadratic {
    start: DVec3,
    linear: DVec3,
    square: DVec3,
    middle: f64,
}

impl MinimumEnergyQuadratic {
    /// The parabola that passes the points in this order.
    pub fn through(first: Vec3, middle: Vec3, last: Vec3) -> Self {
        let start = first.as_dvec3();
        Self::new(start, middle.as_dvec3() - start, last.as_dvec3() - start)
    }

    fn new(start: DVec3, to_middle: DVec3, to_last: DVec3) -> Self {
        if to_middle == DVec3::ZERO || to_middle == to_last {
            let middle = if to_middle == DVec3::ZERO { 0.0 } else { 1.0 };
            return Self { start, linear: to_last, square: DVec3::ZERO, middle };
        }
        // Benoit's cubic times |to_last|², so that a path that returns to its start divides by nothing.
        let (ll, lm, mm) = (to_last.length_squared(), to_last.dot(to_middle), to_middle.length_squared());
        let cubic = |t: f64| ll * t * t * (t - 1.5) + (lm - mm) * t + 0.5 * mm;
        let middle = bisect(1e-12, 1.0 - 1e-12, |t| cubic(t) <= 0.0);
        let square = (to_middle - to_last * middle) / (middle * (middle - 1.0));
        Self { start, linear: to_last - square, square, middle }
    }

    /// The parameter at which it passes the middle point.
    pub fn middle(&self) -> f32 {
        self.middle as f32
    }

    /// The point at parameter `t`.
    pub fn position(&self, t: f32) -> Vec3 {
        let t = f64::from(t);
        (self.start + (self.linear + self.square * t) * t).as_vec3()
    }

    /// The derivative by `t`.
    pub fn tangent(&self, t: f32) -> Vec3 {
        self.derivative(t.into()).as_vec3()
    }

    /// The curvature at `t`, never negative.
    pub fn curvature(&self, t: f32) -> f32 {
        curvature(self.derivative(t.into()), self.square * 2.0).length() as f32
    }

    /// The arc length from the first point to the last, in closed form.
    pub fn length(&self) -> f32 {
        let (axis, rate) = (self.square * 2.0).normalize_and_length();
        // The closed form cancels on a nearly even line, where one Gauss panel is exact to rounding.
        if rate <= 1e-3 * self.linear.length() {
            return gauss(0.0, 1.0, |t| self.derivative(t).length()) as f32;
        }
        let (along, across) = (self.linear.dot(axis), self.linear.cross(axis).length());
        let integral = |x: f64| {
            let logarithm = if across > 1e-12 * rate { across * across * (x / across).asinh() } else { 0.0 };
            0.5 * (x * x.hypot(across) + logarithm)
        };
        ((integral(along + rate) - integral(along)) / rate) as f32
    }

    fn derivative(&self, t: f64) -> DVec3 {
        self.linear + self.square * (2.0 * t)
    }
}

pub(super) fn spans(polygon: &Polygon) -> Vec<Span> {
    let velocities = |node| {
        let (before, after) = polygon.sides(node);
        let to_middle = polygon.chord(before);
        let parabola = MinimumEnergyQuadratic::new(DVec3::ZERO, to_middle, to_middle + polygon.chord(after));
        [parabola.derivative(parabola.middle) / (polygon.durations[before] + polygon.durations[after]); 2]
    };
    polygon.join(velocities, Span::cubic)
}
