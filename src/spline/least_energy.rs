//! The banded system behind every least-energy family.
//!
//! A family supplies a span's energy as a quadratic form. Each node then has three unknowns where
//! it is free, one where only a direction is given, and none where it is fixed.

use bevy::math::DVec3;

use super::{Polygon, Tangent};
use crate::math::BandMatrix;

/// A span's energy as a symmetric form in: chord, start and end velocity, start and end acceleration.
pub(super) type SpanForm = [[f64; 5]; 5];

/// Position, velocity and acceleration at a node.
pub(super) type Jet = [DVec3; 3];

/// The least speed along a given direction, as a share of the neighbouring spans' mean speed.
const LEAST_SPEED: f64 = 0.05;

/// The form `own·(v₀² + v₁²) + 2·other·v₀·v₁ − 2·pull·D·(v₀ + v₁) + chord·D²`.
pub(super) fn velocity_form(own: f64, other: f64, pull: f64, chord: f64) -> SpanForm {
    [[chord, -pull, -pull, 0.0, 0.0], [-pull, own, other, 0.0, 0.0], [-pull, other, own, 0.0, 0.0], [0.0; 5], [0.0; 5]]
}

/// The ways in which one vector of a node's jet may vary.
#[derive(Clone, Copy)]
enum Freedom {
    None,
    Along(DVec3),
    Full,
}

impl Freedom {
    fn axes(&self) -> &[DVec3] {
        match self {
            Self::None => &[],
            Self::Along(direction) => std::slice::from_ref(direction),
            Self::Full => &DVec3::AXES,
        }
    }
}

/// What is solved for, beyond velocities.
#[derive(Clone, Copy, Default)]
pub(super) struct Unknowns {
    pub accelerations: bool,
    /// Frees the positions of unpinned nodes, each tied to its place by a spring of this stiffness.
    pub spring: Option<f64>,
}

/// The jets at both ends of every span, for the least total energy.
pub(super) fn solve(polygon: &Polygon, unknowns: Unknowns, form: impl Fn(f64) -> SpanForm) -> Vec<[Jet; 2]> {
    let mut tangents: Vec<Tangent> = polygon.nodes.iter().map(|node| node.tangent).collect();
    let mut rounds_left = 8;
    loop {
        let mut ends = solve_once(polygon, &tangents, unknowns, &form);
        // An optimal length can be negative, which would reverse travel. Hold those and solve again.
        let mut settled = true;
        for (node, tangent) in tangents.iter_mut().enumerate() {
            let Tangent::Direction(direction) = *tangent else { continue };
            let (before, after) = polygon.sides(node);
            let speed = ends[after][usize::from(after != node)][1].dot(direction);
            let least = LEAST_SPEED * polygon.passing_speed(node);
            if speed < least {
                let velocity = direction * least;
                *tangent = Tangent::Given { arriving: velocity, leaving: velocity };
                ends[after][usize::from(after != node)][1] = velocity;
                ends[before][usize::from(before != node)][1] = velocity;
                settled = false;
            }
        }
        rounds_left -= 1;
        if settled || rounds_left == 0 {
            return ends;
        }
    }
}

fn solve_once(
    polygon: &Polygon,
    tangents: &[Tangent],
    unknowns: Unknowns,
    form: impl Fn(f64) -> SpanForm,
) -> Vec<[Jet; 2]> {
    let free_if = |free: bool| if free { Freedom::Full } else { Freedom::None };
    let freedoms = |node: usize| {
        let velocity = match tangents[node] {
            Tangent::Free => Freedom::Full,
            Tangent::Direction(direction) => Freedom::Along(direction),
            Tangent::Given { .. } => Freedom::None,
        };
        let loose = unknowns.spring.is_some() && !polygon.nodes[node].pinned;
        [free_if(loose), velocity, free_if(unknowns.accelerations && tangents[node] != Tangent::REST)]
    };
    let mut starts = vec![0];
    for node in 0..tangents.len() {
        starts.push(starts[node] + freedoms(node).iter().map(|f| f.axes().len()).sum::<usize>());
    }
    // Each unknown of a span: its row, which end and derivative it belongs to, and its axis.
    let list_unknowns = |span: usize, list: &mut Vec<(usize, usize, usize, DVec3)>| {
        list.clear();
        for (end, node) in [span, polygon.after(span)].into_iter().enumerate() {
            let mut row = starts[node];
            for (order, freedom) in freedoms(node).iter().enumerate() {
                for &axis in freedom.axes() {
                    list.push((row, end, order, axis));
                    row += 1;
                }
            }
        }
    };
    let mut ends: Vec<[Jet; 2]> = (0..polygon.spans())
        .map(|span| {
            [(span, false), (polygon.after(span), true)].map(|(node, is_end)| {
                let velocity = match tangents[node] {
                    Tangent::Given { arriving, .. } if is_end => arriving,
                    Tangent::Given { leaving, .. } => leaving,
                    _ => DVec3::ZERO,
                };
                [polygon.nodes[node].position, velocity, DVec3::ZERO]
            })
        })
        .collect();

    let mut matrix = BandMatrix::of_blocks(&starts, 1, polygon.closed);
    let mut x = vec![0.0; starts[tangents.len()]];
    let mut list = Vec::new();
    let slot = |end: usize, order: usize| match (order, end) {
        (0, 0) => (0, -1.0),
        (0, _) => (0, 1.0),
        _ => (2 * order - 1 + end, 1.0),
    };
    for (span, [start, end]) in ends.iter().enumerate() {
        let form = form(polygon.durations[span]);
        let fixed = [end[0] - start[0], start[1], end[1]];
        list_unknowns(span, &mut list);
        for &(row, end, order, axis) in &list {
            let (i, sign) = slot(end, order);
            x[row] -= sign * (0..3).map(|j| form[i][j] * axis.dot(fixed[j])).sum::<f64>();
            for &(column, end, order, other_axis) in list.iter().filter(|other| other.0 <= row) {
                let (j, other_sign) = slot(end, order);
                matrix.add(row, column, sign * other_sign * form[i][j] * axis.dot(other_axis));
            }
        }
    }
    if let Some(spring) = unknowns.spring {
        for node in (0..tangents.len()).filter(|&node| !polygon.nodes[node].pinned) {
            (starts[node]..starts[node] + 3).for_each(|row| matrix.add(row, row, spring));
        }
    }
    if matrix.factor() {
        matrix.solve(&mut x);
    } else {
        // Baking turns this into an error that names the span.
        x.fill(f64::NAN);
    }
    for (span, jets) in ends.iter_mut().enumerate() {
        list_unknowns(span, &mut list);
        for &(row, end, order, axis) in &list {
            jets[end][order] += axis * x[row];
        }
    }
    ends
}
