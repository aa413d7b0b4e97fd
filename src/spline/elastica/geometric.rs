//! The projection into the zone Π.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use bevy::math::{DVec2, DVec4, Vec4Swizzles};

use super::handles::{Handles, blend};
use crate::math::{Grid, Interpolant, Joint};

/// The most that the handles of a span with an inflection may differ in length.
const GREATEST_RATIO: f64 = 1.3;
const STEPS: u32 = 64;

/// The boundary of Π in the plane of the polygon's angles (φ₁, φ₂), as a fine polygon.
static ZONE: LazyLock<Vec<DVec2>> = LazyLock::new(|| {
    let side = [(1.05, 1.05), (1.9, 1.3), (PI, 1.35), (4.3, 1.3), (5.2, TAU - 5.2)].map(DVec2::from);
    let mut points = side.to_vec();
    points.extend(side[..4].iter().rev().map(|p| TAU - DVec2::new(p.y, p.x)));
    let mirrored: Vec<_> = points[1..8].iter().rev().map(|p| DVec2::new(p.y, p.x)).collect();
    let values: Vec<_> = points.iter().chain(&mirrored).map(|p| DVec4::new(p.x, p.y, 0.0, 0.0)).collect();
    let spline = Interpolant::new(Grid::new([(1.0, values.len())], true), &values, &[Joint::Smooth], 1.0);
    (0..128).map(|i| spline.jet(0, f64::from(i) / 128.0)[0].xy()).collect()
});

fn is_in_zone(handles: &Handles, lengths: [f64; 2]) -> bool {
    let is_even = lengths[0].max(lengths[1]) <= GREATEST_RATIO * lengths[0].min(lengths[1]);
    let point = PI - DVec2::from(handles.turns(lengths));
    let crossings = (ZONE.iter().zip(ZONE.iter().cycle().skip(1))).filter(|(a, b)| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    });
    (is_even || !handles.has_inflection(lengths)) && crossings.count() % 2 == 1
}

pub(super) fn project(handles: &Handles, lengths: [f64; 2]) -> [f64; 2] {
    let (least, most) = handles.length_range();
    let mut lengths = handles.uncrossed(lengths).map(|length| length.clamp(least, most));
    let walk = |from, to, stop: &dyn Fn([f64; 2]) -> bool| {
        (0..STEPS).map(|step| blend(from, to, f64::from(step) / f64::from(STEPS))).find(|&at| stop(at)).unwrap_or(to)
    };
    if handles.has_inflection(lengths) {
        let cap = GREATEST_RATIO * lengths[0].min(lengths[1]);
        lengths = lengths.map(|length| length.min(cap));
        lengths = walk(lengths, [least; 2], &|at| is_in_zone(handles, at) || !handles.has_inflection(at));
    }
    // The sharper corner's handle shrinks and the other grows, which evens the two turns.
    let [first, second] = handles.turns(lengths);
    let even = if first.abs() > second.abs() { [least, most] } else { [most, least] };
    walk(lengths, even, &|at| is_in_zone(handles, at))
}
