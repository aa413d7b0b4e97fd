//! How the velocities at the nodes of a least-energy spline pull on each other.
//!
//! A span's energy is `near·(v₀² + v₁²) + 2·far·v₀·v₁` and terms of lower order, so the best velocity at a node depends on
//! its two neighbours' alone. A change at one node fades by a factor of two to four with each span. So it is followed by
//! Gauss–Seidel iteration only as far as it matters, and a limit at a few nodes costs no new solve of the whole curve.

use bevy::math::DVec3;

/// A node's velocity has settled when it changes by under this share of the mean speeds beside it.
const SETTLED_CHANGE: f64 = 1e-6;

/// The most sweeps. Each at least halves the error of a linear rule.
const MAX_SWEEPS: usize = 24;

#[derive(Clone, Copy, Default)]
pub(crate) struct ChainLink {
    pub near: f64,
    pub far: f64,
    /// The span's mean speed.
    pub speed: f64,
}

pub(crate) struct VelocityChain {
    /// One for each span.
    pub links: Vec<ChainLink>,
    pub closed: bool,
}

impl VelocityChain {
    fn nodes(&self) -> usize {
        self.links.len() + usize::from(!self.closed)
    }

    /// The spans at a node, each with the node at its other end.
    #[inline]
    pub fn beside(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let spans = self.links.len();
        let before = if node > 0 { Some(node - 1) } else { self.closed.then(|| spans - 1) };
        let next = if node + 1 == self.nodes() { 0 } else { node + 1 };
        before.map(|span| (span, span)).into_iter().chain((node < spans).then_some((node, next)))
    }

    /// The sum of `term` over the spans at a node, over the node's own stiffness. Zero if it has none.
    #[inline]
    pub fn weighted(&self, node: usize, term: impl Fn(&ChainLink, usize, usize) -> DVec3) -> DVec3 {
        let (sum, stiffness) = self.beside(node).fold((DVec3::ZERO, 0.0), |(sum, stiffness), (span, other)| {
            (sum + term(&self.links[span], span, other), stiffness + self.links[span].near)
        });
        if stiffness > 0.0 { sum / stiffness } else { DVec3::ZERO }
    }

    /// The *pull* at each node, which is how far the changes at its neighbours would change its best velocity.
    ///
    /// `rule` gives a node's own change from its pull. It is asked about the nodes that `starts` accepts, and wherever a
    /// pull has changed.
    pub fn settle(&self, starts: impl Fn(usize) -> bool, rule: impl Fn(usize, DVec3) -> DVec3) -> Vec<DVec3> {
        let mut is_due = Vec::from_iter((0..self.nodes()).map(starts));
        let (mut pulls, mut changes) = (vec![DVec3::ZERO; is_due.len()], vec![DVec3::ZERO; is_due.len()]);
        for sweep in 0..MAX_SWEEPS {
            // Sweeps alternate in direction, so that a change spreads both ways at once.
            for step in 0..is_due.len() {
                let node = if sweep % 2 == 0 { step } else { is_due.len() - 1 - step };
                if !std::mem::take(&mut is_due[node]) {
                    continue;
                }
                pulls[node] = self.weighted(node, |link, _, other| changes[other] * -link.far);
                let last = std::mem::replace(&mut changes[node], rule(node, pulls[node]));

                let speed = self.beside(node).fold(0.0, |speed, (span, _)| self.links[span].speed.max(speed));
                if last.distance_squared(changes[node]) > (SETTLED_CHANGE * speed).powi(2) {
                    self.beside(node).for_each(|(_, other)| is_due[other] = true);
                }
            }
            if !is_due.contains(&true) {
                break;
            }
        }
        pulls
    }
}
