//! Paths made from exact figures and from Bevy's curves.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::math::cubic_splines::CubicCurve;
use bevy::prelude::*;

use super::{HandleMode, Knot, MotionPath, Spacing};
use crate::spline::Shape;

impl MotionPath {
    /// An exact circle, counter-clockwise as seen from the side that `normal` points to.
    pub fn circle(center: Vec3, normal: Dir3, radius: f32) -> Self {
        let axes = Quat::from_rotation_arc(Vec3::Z, *normal);
        Self::ellipse(center, axes * Vec3::X * radius, axes * Vec3::Y * radius)
    }

    /// An exact ellipse, from `center + first_axis` by way of `center + second_axis`.
    pub fn ellipse(center: Vec3, first_axis: Vec3, second_axis: Vec3) -> Self {
        let knots = [first_axis, second_axis, -first_axis, -second_axis].map(|axis| center + axis);
        Self::through(knots).closed().with_shape(Shape::TSpline).with_spacing(Spacing::Uniform)
    }

    /// The first `angle` radians of that [ellipse](Self::ellipse), exactly. Equal axes at a right
    /// angle give a circular arc, and a negative angle runs the other way.
    pub fn arc(center: Vec3, first_axis: Vec3, second_axis: Vec3, angle: f32) -> Self {
        // The bound keeps an absurd angle from exhausting memory. Solving then refuses its sweep.
        let spans = (angle.abs() / FRAC_PI_2).ceil().clamp(2.0, 1000.0 * TAU) as usize;
        let sweep = angle / spans as f32;
        let point = |knot: usize| {
            let (sin, cos) = (sweep * knot as f32).sin_cos();
            center + first_axis * cos + second_axis * sin
        };
        let shape = Shape::Elliptic { sweep: sweep.abs().max(f32::MIN_POSITIVE) };
        Self::through((0..=spans).map(point)).with_shape(shape).with_spacing(Spacing::Uniform)
    }

    /// Follows any Bevy curve, on that curve's own parameter, with `spans` cubic pieces.
    ///
    /// An unbounded domain gives knots that solving refuses. A [`CubicCurve`] converts exactly with `From`.
    pub fn from_curve(curve: &impl Curve<Vec3>, spans: usize) -> Self {
        let (domain, spans) = (curve.domain(), spans.clamp(1, Self::MAX_KNOTS - 1));
        let step = f64::from(domain.length()) / spans as f64;
        let time = |knot: f64| f64::from(domain.start()) + step * knot;
        let point = |knot: f64| match time(knot) as f32 {
            time if time.is_finite() => curve.sample_clamped(time),
            _ => Vec3::NAN,
        };
        let knot = |knot: usize| {
            let at = knot as f64;
            let ahead =
                |side: f64| (point(at + side * 0.125) * 4.0 - point(at + side * 0.25) - point(at) * 3.0) * side as f32;
            let across = |reach: f64| point(at + reach) - point(at - reach);
            let rise = match knot {
                0 => ahead(1.0),
                _ if knot == spans => ahead(-1.0),
                _ => (across(0.125) * 8.0 - across(0.25)) / 6.0,
            };
            Knot::new(point(at)).with_time(time(at)).with_velocity(rise * (4.0 / step) as f32)
        };
        Self::through((0..=spans).map(knot)).with_shape(Shape::Bezier)
    }
}

/// The same curve exactly, with a second for each segment. It is closed if it ends where it starts.
impl From<&CubicCurve<Vec3>> for MotionPath {
    fn from(curve: &CubicCurve<Vec3>) -> Self {
        let segments = curve.segments();
        let (start, end) = (segments[0].position(0.0), segments[segments.len() - 1].position(1.0));
        let closed = start.distance(end) <= 1e-5 * segments[0].velocity(0.5).length();
        let knot = |index: usize| {
            let before = if index > 0 { segments.get(index - 1) } else { segments.last().filter(|_| closed) };
            let after = segments.get(index);
            Knot {
                handle_in: before.map(|segment| segment.velocity(1.0) / -3.0),
                handle_out: after.map(|segment| segment.velocity(0.0) / 3.0),
                handle_mode: HandleMode::Broken,
                ..Knot::new(after.map_or(end, |segment| segment.position(0.0))).with_time(index as f64)
            }
        };
        let knots = (0..segments.len() + usize::from(!closed)).map(knot);
        let mut path = Self::through(knots).with_shape(Shape::Bezier);
        (path.closed, path.closing_duration) = (closed, closed.then_some(1.0));
        path
    }
}

impl From<CubicCurve<Vec3>> for MotionPath {
    fn from(curve: CubicCurve<Vec3>) -> Self {
        Self::from(&curve)
    }
}
