//! The exact minimisers of each [`Energy`]: cubic, in tension, straight and quintic.

use super::least_energy::{self, SpanForm, Unknowns, velocity_form};
use super::span::taut_stiffness;
use super::{Energy, Node, Polygon, Span, Tangent};

/// The curve of least energy. With a `spring` it only passes near the unpinned nodes.
pub(super) fn spans(polygon: &Polygon, energy: Energy, spring: Option<f64>) -> Vec<Span> {
    if energy == Energy::Length {
        return straight(polygon, spring);
    }
    let quintic = energy == Energy::Jerk;
    let root_weight = energy.weights()[0].sqrt();
    let form = |h| if quintic { jerk(h) } else { tension(h, root_weight * h) };
    let ends = least_energy::solve(polygon, Unknowns { accelerations: quintic, spring }, form);
    (ends.iter().zip(&polygon.durations))
        .map(|([a, b], &h)| {
            let (positions, velocities) = ([a[0], b[0]], [a[1], b[1]]);
            if quintic {
                Span::quintic(positions, velocities, [a[2], b[2]], h)
            } else if root_weight > 0.0 {
                Span::taut(positions, velocities, h, root_weight * h)
            } else {
                Span::cubic(positions, velocities, h)
            }
        })
        .collect()
}

fn straight(polygon: &Polygon, spring: Option<f64>) -> Vec<Span> {
    // Velocities do not enter this energy, so none may be left unknown.
    let nodes = polygon.nodes.iter().map(|&node| Node { tangent: Tangent::REST, ..node }).collect();
    let corners = Polygon { nodes, ..polygon.clone() };
    let unknowns = Unknowns { accelerations: false, spring };
    let ends = least_energy::solve(&corners, unknowns, |h| velocity_form(0.0, 0.0, 0.0, h.recip()));
    (ends.iter().zip(&polygon.durations)).map(|([a, b], &h)| Span::line([a[0], b[0]], h)).collect()
}

fn tension(h: f64, tension: f64) -> SpanForm {
    let (own, other) = taut_stiffness(tension);
    let sum = own + other;
    velocity_form(own / h, other / h, sum / (h * h), (2.0 * sum + tension * tension) / h.powi(3))
}

fn jerk(h: f64) -> SpanForm {
    // ∫|x‴|² of the quintic Hermite span of unit duration.
    const UNIT: SpanForm = [
        [720.0, -360.0, -360.0, -60.0, 60.0],
        [-360.0, 192.0, 168.0, 36.0, -24.0],
        [-360.0, 168.0, 192.0, 24.0, -36.0],
        [-60.0, 36.0, 24.0, 9.0, -3.0],
        [60.0, -24.0, -36.0, -3.0, 9.0],
    ];
    let (scale, bending) = ([1.0, h, h, h * h, h * h], tension(1.0, 0.0));
    std::array::from_fn(|i| {
        std::array::from_fn(|j| (UNIT[i][j] + Energy::JERK_TIE_BREAK * bending[i][j]) * scale[i] * scale[j] / h.powi(5))
    })
}
