//! Closed-form curves through knots, and measures of their fairness.
//!
//! Every family yields one [`Span`] between each pair of [`Node`]s.

mod classic;
pub mod elastica;
mod energy;
mod fairest;
mod fairness;
mod least_energy;
mod minimum_energy;
mod quadratic;
mod shape;
mod span;
mod trigonometric;
mod tspline;

pub use energy::Energy;
pub use fairness::Fairness;
pub(crate) use fairness::curvature;
pub use quadratic::MinimumEnergyQuadratic;
pub use shape::Shape;
pub(crate) use span::Span;

use bevy::math::DVec3;

/// What is asked of the velocity at a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tangent {
    Free,
    /// Along this unit vector, at a speed of the shape's choosing.
    Direction(DVec3),
    Given {
        arriving: DVec3,
        leaving: DVec3,
    },
}

impl Tangent {
    pub const REST: Self = Self::Given { arriving: DVec3::ZERO, leaving: DVec3::ZERO };
}

/// A distinct point that a curve is drawn through.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub position: DVec3,
    pub tangent: Tangent,
    /// Whether a smoothing spline must pass through it.
    pub pinned: bool,
}

/// The nodes of a curve and the time between them. There is at least one span.
#[derive(Clone, Debug)]
pub(crate) struct Polygon {
    pub nodes: Vec<Node>,
    pub durations: Vec<f64>,
    pub closed: bool,
}

impl Polygon {
    pub fn spans(&self) -> usize {
        self.durations.len()
    }

    /// The node at the end of a span.
    pub fn after(&self, span: usize) -> usize {
        (span + 1) % self.nodes.len()
    }

    pub fn chord(&self, span: usize) -> DVec3 {
        self.nodes[self.after(span)].position - self.nodes[span].position
    }

    pub fn mean_velocity(&self, span: usize) -> DVec3 {
        self.chord(span) / self.durations[span]
    }

    /// The spans that arrive at and leave a node. An open end has its one span on both sides,
    /// which is the same as mirroring its neighbour through it.
    pub fn sides(&self, node: usize) -> (usize, usize) {
        let spans = self.spans();
        if self.closed { ((node + spans - 1) % spans, node) } else { (node.saturating_sub(1), node.min(spans - 1)) }
    }

    /// Joins the nodes by Hermite spans. `velocities` gives a node's own choice, arriving and
    /// leaving, which yields to what the node asks for.
    pub fn join(
        &self,
        velocities: impl Fn(usize) -> [DVec3; 2],
        span: impl Fn([DVec3; 2], [DVec3; 2], f64) -> Span,
    ) -> Vec<Span> {
        let chosen: Vec<[DVec3; 2]> = (self.nodes.iter().enumerate())
            .map(|(i, node)| match node.tangent {
                Tangent::Free => velocities(i),
                Tangent::Direction(direction) => {
                    let least = 0.5 * self.passing_speed(i);
                    velocities(i).map(|v| direction * v.length().max(least))
                }
                Tangent::Given { arriving, leaving } => [arriving, leaving],
            })
            .collect();
        (0..self.spans())
            .map(|i| {
                let j = self.after(i);
                span([self.nodes[i].position, self.nodes[j].position], [chosen[i][1], chosen[j][0]], self.durations[i])
            })
            .collect()
    }

    /// The slower of the mean speeds on a node's two sides.
    pub fn passing_speed(&self, node: usize) -> f64 {
        let (before, after) = self.sides(node);
        self.mean_velocity(before).length().min(self.mean_velocity(after).length())
    }
}
