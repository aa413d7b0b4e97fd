//! Picks the fairest family for a set of knots, as Benoit suggests.

use super::{Energy, Fairness, Polygon, Shape, Span};

/// `Linear` and `Monotone` are left out: they hide their turning in corners and stops.
const CANDIDATES: [Shape; 6] = [
    Shape::Trigonometric,
    Shape::MinimumEnergy,
    Shape::TSpline,
    Shape::QuadraticTangents,
    Shape::CatmullRom,
    Shape::Elastica { tolerance: 0.22 },
];

/// A wide enough loop has as little elastic energy as you like, so length is capped at this
/// multiple of the shortest candidate's.
const LONGEST: f64 = 1.2;

pub(super) fn choose(polygon: &Polygon, energy: Energy, derived_clock: bool) -> (Vec<Span>, Shape) {
    let energy = if energy == Energy::Length { Energy::Bending } else { energy };
    let draw = |shape: Shape| shape.draw(polygon, energy, derived_clock);
    let measured = CANDIDATES.map(|shape| {
        let spans = draw(shape).0;
        let each = spans.iter().map(|span| Fairness::of_span(|u| span.jet(u), span.duration, 4));
        (shape, each.fold(Fairness::default(), Fairness::followed_by))
    });
    let shortest = measured.iter().map(|(_, fairness)| fairness.length).fold(f64::INFINITY, f64::min);
    // Rounding must not decide between equals, as on a straight line, where backtracking costs only length.
    let cost = |fairness: &Fairness| fairness.elastic_energy * shortest + 1e-3 * fairness.length / shortest;
    let best = (measured.iter().filter(|(_, fairness)| fairness.length <= LONGEST * shortest))
        .reduce(|best, next| if cost(&next.1) < cost(&best.1) * (1.0 - 1e-6) { next } else { best });
    draw(best.map_or(CANDIDATES[0], |best| best.0))
}
