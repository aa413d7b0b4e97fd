//! Gives nodes the velocities that make a repeat stand still, and keep a slow span from being flung.
//!
//! [`FlingLimiter`] has the method. The result is a polygon with more given tangents, which any family can draw.

use bevy::math::DVec3;

use super::polygon::{Polygon, Tangent};
use super::span::Span;
use crate::math::{ChainLink, FlingLimiter, VelocityChain};

/// A family's velocities on the two sides of a node are in one line if the cosine between them is above this.
const SAME_DIRECTION_COSINE: f64 = 1.0 - 1e-9;

/// Limits elsewhere take at most this share of the speed along a given direction, so that it still shows.
const MOST_SLOWING: f64 = 0.95;

impl Polygon {
    /// `None` if no span is a repeat, or far slower than a neighbour.
    pub fn fling_limiter(&self) -> Option<FlingLimiter> {
        let speeds: Vec<Option<f64>> = (0..self.spans()).map(|span| Some(self.mean_velocity(span).length())).collect();
        FlingLimiter::new(&speeds, self.closed)
    }

    /// The same nodes, with limits on the velocities that they have in the `drawn` spans. Those that are given stay.
    ///
    /// `link` takes a span's duration and mean speed, and gives `None` for a family whose velocities are each on their own.
    pub(super) fn limited(
        &self,
        limiter: &FlingLimiter,
        drawn: &[Span],
        link: impl Fn(f64, f64) -> Option<ChainLink>,
    ) -> Self {
        let means = |node: usize| <[usize; 2]>::from(self.sides(node)).map(|span| self.mean_velocity(span));
        let is_limited = Vec::from_iter((0..self.nodes.len()).map(|node| {
            limiter.node_weight(node) > 0.0
                && match self.nodes[node].tangent {
                    Tangent::Free => true,
                    // A direction beside a repeat asks for a loop, which a stop would not draw.
                    Tangent::Direction(_) => !means(node).contains(&DVec3::ZERO),
                    Tangent::Given { .. } => false,
                }
        }));

        // A node's velocity, from what it was drawn with and the pull of its neighbours' limits.
        let limited = |node: usize, own: DVec3, pull: DVec3| match (self.nodes[node].tangent, is_limited[node]) {
            (Tangent::Free, false) => own + pull,
            (Tangent::Free, true) => limiter.limit(node, own + pull, means(node)),
            (Tangent::Direction(direction), is_limited) => {
                let pulled = own + direction * pull.dot(direction).max(-MOST_SLOWING * own.length());
                if is_limited { limiter.limit_speed(node, pulled, means(node)) } else { pulled }
            }
            (Tangent::Given { .. }, _) => own,
        };
        let links = (0..self.spans()).map(|span| link(self.durations[span], self.mean_velocity(span).length()));
        let pulls = links.collect::<Option<_>>().map(|links| {
            let leaving = Vec::from_iter((0..self.nodes.len()).map(|node| self.drawn_velocities(drawn, node)[1]));
            let change = |node: usize, pull: DVec3| limited(node, leaving[node], pull) - leaving[node];
            VelocityChain { links, closed: self.closed }.settle(|node| is_limited[node], change)
        });

        let mut changed = self.clone();
        for node in (0..self.nodes.len()).filter(|&node| is_limited[node]) {
            let (own, pull) =
                (self.drawn_velocities(drawn, node), pulls.as_ref().map_or(DVec3::ZERO, |pulls| pulls[node]));
            let [arriving, leaving] = with_no_new_corner(own, own.map(|velocity| limited(node, velocity, pull)));
            changed.nodes[node].tangent = Tangent::Given { arriving, leaving };
        }
        changed
    }

    /// Arriving and leaving. An open end has its one velocity for both.
    fn drawn_velocities(&self, drawn: &[Span], node: usize) -> [DVec3; 2] {
        let (before, after) = self.sides(node);
        let (is_start, is_end) = (!self.closed && node == 0, !self.closed && node == self.spans());
        [
            drawn[before].velocity(if is_start { 0.0 } else { 1.0 }),
            drawn[after].velocity(if is_end { 1.0 } else { 0.0 }),
        ]
    }
}

/// A family that ignores the clock passes a node in one direction at two speeds, which a limit turns by different angles.
fn with_no_new_corner(before: [DVec3; 2], after: [DVec3; 2]) -> [DVec3; 2] {
    let was_in_line = before[0].normalize_or_zero().dot(before[1].normalize_or_zero()) > SAME_DIRECTION_COSINE;
    match (after[0] + after[1]).try_normalize() {
        Some(direction) if was_in_line => after.map(|velocity| direction * velocity.length()),
        _ => after,
    }
}
