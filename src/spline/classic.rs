//! The cubic families that other tools have. Each is a rule for the velocity at a node.
//!
//! `bevy_math` has several of them, but only in `f32` and with even spans.

use bevy::math::DVec3;

use super::{Polygon, Span};
use crate::math::monotone_slope;

/// Kochanek–Bartels on uneven times. All zeros give Catmull-Rom in Barry and Goldman's form.
pub(super) fn kochanek_bartels(polygon: &Polygon, tension: f64, bias: f64, continuity: f64) -> Vec<Span> {
    let velocities = |node| {
        let (before, after) = polygon.sides(node);
        let (h0, h1) = (polygon.durations[before], polygon.durations[after]);
        let scale = (1.0 - tension) / (h0 + h1);
        let behind = polygon.mean_velocity(before) * (scale * h1 * (1.0 + bias));
        let ahead = polygon.mean_velocity(after) * (scale * h0 * (1.0 - bias));
        [-continuity, continuity].map(|c| behind * (1.0 + c) + ahead * (1.0 - c))
    };
    polygon.join(velocities, Span::cubic)
}

/// No coordinate overshoots between two nodes.
pub(super) fn monotone(polygon: &Polygon) -> Vec<Span> {
    let velocities = |node| {
        let (before, after) = polygon.sides(node);
        let side = |span, axis: usize| (polygon.mean_velocity(span)[axis], polygon.durations[span]);
        [DVec3::from_array([0, 1, 2].map(|axis| monotone_slope(side(before, axis), side(after, axis)))); 2]
    };
    polygon.join(velocities, Span::cubic)
}

pub(super) fn linear(polygon: &Polygon) -> Vec<Span> {
    let ends = |span| [span, polygon.after(span)].map(|node| polygon.nodes[node].position);
    (0..polygon.spans()).map(|span| Span::line(ends(span), polygon.durations[span])).collect()
}

pub(super) fn b_spline(polygon: &Polygon) -> Vec<Span> {
    approximating(polygon, 1.0 / 6.0, 0.5, Span::cubic)
}

/// A uniform spline that weights each neighbour by `blend` at a node, and whose slope there is
/// `slope` times the step from one neighbour to the other.
pub(super) fn approximating(
    polygon: &Polygon,
    blend: f64,
    slope: f64,
    span: impl Fn([DVec3; 2], [DVec3; 2], f64) -> Span,
) -> Vec<Span> {
    (polygon.durations.iter().enumerate())
        .map(|(i, &duration)| {
            let [start, end] = [i, polygon.after(i)].map(|node| {
                let (before, after) = polygon.sides(node);
                let (before, after) = (polygon.chord(before), polygon.chord(after));
                (polygon.nodes[node].position + (after - before) * blend, (before + after) * (slope / duration))
            });
            span([start.0, end.0], [start.1, end.1], duration)
        })
        .collect()
}
