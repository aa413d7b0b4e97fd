//! Keeps a fast span from flinging the slow one beside it. Position and rotation both use it.
//!
//! A smooth curve passes a node at a speed between those of its two spans. Where one is far the slower, that carries it
//! past its end and back. The cure is the one for a monotone cubic, from Fritsch and Carlson, "Monotone Piecewise Cubic
//! Interpolation", *SIAM J. Numer. Anal.* 17 (1980): bound the slopes at both of its ends by its own mean slope.
//!
//! A node beside a slow span gets the velocity that it would have if it were free, changed in two steps:
//!
//! 1. The node between the two spans takes the slow one's mean velocity. That cuts the fast span's pull on all beyond.
//! 2. The velocity at both ends of the slow span is kept forwards and small.
//!
//! Each step is weighted by the ratio of the speeds. What a node would have if it were free depends on the other limited
//! nodes, which a [`VelocityChain`](super::VelocityChain) settles. Then a node whose weight is nearly 0 is as good as free, and the curve is a
//! continuous function of the times.

use bevy::math::DVec3;

use super::cubic::smoothstep;

/// The greatest speed at the ends of a slow span, in its mean speeds. A cubic is monotone up to 3, and a trigonometric
/// span up to somewhat less. Half of that also keeps its swing to the side under 0.4 of its chord.
const MAX_END_SPEED: f64 = 1.5;

/// How much each span of a curve needs the limit, from 0 to 1.
pub(crate) struct FlingLimiter {
    /// For each span, against the neighbour at its start and against that at its end. A repeat has 1 at both.
    weights: Vec<[f64; 2]>,
    closed: bool,
}

impl FlingLimiter {
    /// The limit is phased in between these ratios of speed. Under the first, the papers' curves stay as they are.
    const FIRST_RATIO: f64 = 10.0;
    pub const FULL_RATIO: f64 = 20.0;

    /// Takes each span's mean speed, or `None` for one that takes no part. `None` if no span needs the limit.
    pub fn new(speeds: &[Option<f64>], closed: bool) -> Option<Self> {
        let mut limiter = Self { weights: vec![[0.0; 2]; speeds.len()], closed };
        for (span, speed) in speeds.iter().enumerate() {
            let Some(speed) = *speed else { continue };
            let ([before, _], [_, after]) = (limiter.sides(span), limiter.sides(span + 1));
            limiter.weights[span] = [before, after].map(|neighbour| {
                let beside = neighbour.and_then(|neighbour| speeds[neighbour]).unwrap_or(0.0);
                if speed == 0.0 { 1.0 } else { Self::weight_at(beside / speed) }
            });
        }
        limiter.weights.iter().any(|weights| *weights != [0.0; 2]).then_some(limiter)
    }

    fn weight_at(ratio: f64) -> f64 {
        smoothstep((ratio - Self::FIRST_RATIO) / (Self::FULL_RATIO - Self::FIRST_RATIO))
    }

    /// The spans that arrive at and leave a node.
    fn sides(&self, node: usize) -> [Option<usize>; 2] {
        let spans = self.weights.len();
        if self.closed {
            [Some((node + spans - 1) % spans), Some(node % spans)]
        } else {
            [node.checked_sub(1), (node < spans).then_some(node)]
        }
    }

    pub fn span_weight(&self, span: usize) -> f64 {
        self.weights[span][0].max(self.weights[span][1])
    }

    /// The greater weight of the spans at a node.
    pub fn node_weight(&self, node: usize) -> f64 {
        self.sides(node).into_iter().flatten().map(|span| self.span_weight(span)).fold(0.0, f64::max)
    }

    /// The weights of step 1 at a node, for the span before and the span after.
    fn calming_weights(&self, node: usize) -> [f64; 2] {
        let [before, after] = self.sides(node);
        [before.map_or(0.0, |span| self.weights[span][1]), after.map_or(0.0, |span| self.weights[span][0])]
    }

    /// Those of step 2.
    fn bounding_weights(&self, node: usize) -> [f64; 2] {
        self.sides(node).map(|span| span.map_or(0.0, |span| self.span_weight(span)))
    }

    /// Both steps. `means` are the mean velocities of the spans before and after.
    pub fn limit(&self, node: usize, velocity: DVec3, means: [DVec3; 2]) -> DVec3 {
        let [before, after] = self.calming_weights(node);
        let calm = velocity.lerp(means[0], before).lerp(means[1], after);

        let [before, after] = self.bounding_weights(node);
        let [for_before, for_after] = means.map(|mean| capped(forwards(calm, mean), mean));
        let for_both = capped(capped(forwards_for_both(calm, means), means[0]), means[1]);

        // What suits a span is a convex set. So where one weight is 1, every share of the other suits that span.
        calm.lerp(for_before, before).lerp(for_after.lerp(for_both, before), after)
    }

    /// The same for a node whose direction is given.
    pub fn limit_speed(&self, node: usize, velocity: DVec3, means: [DVec3; 2]) -> DVec3 {
        let [before, after] = self.bounding_weights(node);
        let slowed = velocity.lerp(capped(velocity, means[0]), before);
        slowed.lerp(capped(slowed, means[1]), after)
    }
}

fn capped(velocity: DVec3, mean: DVec3) -> DVec3 {
    velocity.clamp_length_max(MAX_END_SPEED * mean.length())
}

/// The nearest velocity that does not point against `mean`.
fn forwards(velocity: DVec3, mean: DVec3) -> DVec3 {
    let along = mean.normalize_or_zero();
    velocity - along * velocity.dot(along).min(0.0)
}

/// The nearest that points against neither. If mending it for one spoils it for the other, it lies across both.
fn forwards_for_both(velocity: DVec3, [first, second]: [DVec3; 2]) -> DVec3 {
    let suits = |(own, other): (DVec3, DVec3)| Some(forwards(velocity, own)).filter(|mended| mended.dot(other) >= 0.0);
    [(first, second), (second, first)].into_iter().find_map(suits).unwrap_or_else(|| {
        let across = first.cross(second).normalize_or_zero();
        across * velocity.dot(across)
    })
}
