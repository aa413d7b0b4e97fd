//! Kauffmann's TSplines, written as trigonometric Hermite spans.

use std::f64::consts::FRAC_PI_2;

use bevy::math::DVec3;

use super::classic::approximating;
use super::{Polygon, Span};

/// The tangent by θ is half the step from a node's predecessor to its successor.
pub(super) fn interpolating(polygon: &Polygon) -> Vec<Span> {
    with_tangents(polygon, FRAC_PI_2, |before, after, _| (before + after) * 0.5)
}

/// Passes each node at the mean of it, twice, and its neighbours.
pub(super) fn approximate(polygon: &Polygon) -> Vec<Span> {
    approximating(polygon, 0.25, 0.25 * FRAC_PI_2, |ends, velocities, duration| {
        Span::trigonometric(ends, velocities, duration, FRAC_PI_2)
    })
}

/// The TSpline for nodes `sweep` radians apart on an ellipse, with ends that carry the ellipse on.
pub(super) fn elliptic(polygon: &Polygon, sweep: f64) -> Vec<Span> {
    let last = polygon.spans() - 1;
    let beyond = |end: DVec3, next: DVec3| end * (2.0 * sweep.cos()) - next;
    with_tangents(polygon, sweep, |mut before, mut after, node| {
        if !polygon.closed && last > 0 && node == 0 {
            before = beyond(after, polygon.chord(1));
        } else if !polygon.closed && last > 0 && node > last {
            after = beyond(before, polygon.chord(last - 1));
        }
        (before + after) / (2.0 * sweep.sin())
    })
}

fn with_tangents(polygon: &Polygon, sweep: f64, tangent: impl Fn(DVec3, DVec3, usize) -> DVec3) -> Vec<Span> {
    let velocities = |node| {
        let (before, after) = polygon.sides(node);
        let tangent = tangent(polygon.chord(before), polygon.chord(after), node);
        [before, after].map(|span| tangent * (sweep / polygon.durations[span]))
    };
    polygon.join(velocities, |ends, velocities, duration| Span::trigonometric(ends, velocities, duration, sweep))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::spline::{Node, Tangent};

    fn closed(points: &[DVec3]) -> Polygon {
        let nodes = points.iter().map(|&position| Node { position, tangent: Tangent::Free, pinned: false });
        Polygon { nodes: nodes.collect(), durations: vec![1.0; points.len()], closed: true }
    }

    fn scattered() -> Vec<DVec3> {
        let mut random = fastrand::Rng::with_seed(4);
        (0..7).map(|_| DVec3::new(random.f64(), random.f64(), random.f64()) * 5.0).collect()
    }

    #[test]
    fn a_rhombus_gives_an_exact_ellipse() {
        let (a, b) = (DVec3::X * 3.0, DVec3::Y * 2.0);
        for span in interpolating(&closed(&[a, b, -a, -b])) {
            for step in 0..=100 {
                let point = span.jet(f64::from(step) / 100.0)[0];
                assert!(((point.x / 3.0).hypot(point.y / 2.0) - 1.0).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn spans_have_the_published_weights() {
        let points = scattered();
        let (s, c) = (0.3 * FRAC_PI_2).sin_cos();
        let through = [s * (s - 1.0), c * (c + 1.0), s * (s + 1.0), c * (c - 1.0)].map(|w| w / 2.0);
        let near = [1.0 - s, 1.0 + c, 1.0 + s, 1.0 - c].map(|w| w / 4.0);
        let polygon = closed(&points);
        for (spans, weights) in [(interpolating(&polygon), through), (approximate(&polygon), near)] {
            let expected: DVec3 = points.iter().zip(weights).map(|(&p, w)| p * w).sum();
            assert!(spans[1].jet(0.3)[0].distance(expected) < 1e-12);
        }
    }

    #[test]
    fn only_the_first_derivative_is_continuous() {
        let points = scattered();
        let polygon = closed(&points);
        for (spans, factor) in [(interpolating(&polygon), 8.0), (approximate(&polygon), 16.0)] {
            let (left, right) = (spans[1].jet(1.0), spans[2].jet(0.0));
            assert!(left[0].distance(right[0]) < 1e-12 && left[1].distance(right[1]) < 1e-12);
            let jump = PI * PI / factor * points[4].distance(points[0]);
            assert!((left[2].distance(right[2]) - jump).abs() < 1e-11);
        }
    }
}
