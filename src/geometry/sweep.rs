//! Finds where a short stretch of motion comes nearest to an obstacle.

use bevy::math::DVec3;

/// The gap at one place along the stretch.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub at: f64,
    pub gap: f64,
    /// The derivative of `gap` by `at`.
    pub slope: f64,
    /// The derivatives of `gap` by a shift of the mover, and by a turn.
    pub normal: DVec3,
    pub torque: DVec3,
}

/// A search for the least gap. It is accurate, but not rigorous: the finished path is checked apart.
pub(crate) struct Sweep<F> {
    pub probe: F,
    /// How far the mover travels per unit of `at`.
    pub speed: f64,
    /// Gaps above this are of no interest.
    pub wanted: f64,
    /// A gap down to this counts as passing through.
    pub floor: f64,
    /// The thickness of the mover, which nothing can slip through unseen.
    pub thickness: f64,
    pub tolerance: f64,
    /// Whether the gap has one valley at most.
    pub convex: bool,
}

impl<F: Fn(f64) -> Reading> Sweep<F> {
    /// The least reading from `start` to `end`. `None` if the mover passes through the obstacle.
    pub fn least(&self, start: Reading, end: Reading) -> Option<Reading> {
        self.within(start, end, if self.convex { 0 } else { 6 })
    }

    fn within(&self, start: Reading, end: Reading, halvings: u32) -> Option<Reading> {
        let (best, length) = (lower(start, end), self.speed * (end.at - start.at));
        if best.gap.is_nan() || best.gap <= self.floor + self.tolerance {
            return None;
        }
        if start.gap + end.gap - length > 2.0 * self.wanted {
            return Some(best);
        }
        if halvings > 0 && length > 0.5 * (best.gap + self.thickness) {
            let middle = (self.probe)(0.5 * (start.at + end.at));
            return Some(lower(self.within(start, middle, halvings - 1)?, self.within(middle, end, halvings - 1)?));
        }
        self.descend(start, end)
    }

    /// Secant steps suit a smooth valley, and the crossing of the two tangents suits a sharp one.
    fn descend(&self, mut left: Reading, mut right: Reading) -> Option<Reading> {
        let mut best = lower(left, right);
        for round in 0..24 {
            if !(left.slope < 0.0 && right.slope > 0.0) {
                break;
            }
            let (width, spread) = (right.at - left.at, right.slope - left.slope);
            let crossing = ((left.gap - right.gap + right.slope * width) / spread).clamp(0.0, width);
            let bound = left.gap + left.slope * crossing;
            if bound > self.wanted || (best.gap - bound < self.tolerance && bound > self.floor + self.tolerance) {
                break;
            }
            let step = if round % 2 == 0 { -left.slope / spread * width } else { crossing };
            let next = (self.probe)(left.at + step.clamp(0.02 * width, 0.98 * width));
            if next.gap.is_nan() || next.gap <= self.floor + self.tolerance {
                return None;
            }
            best = lower(best, next);
            *(if next.slope < 0.0 { &mut left } else { &mut right }) = next;
        }
        if left.slope < 0.0 && right.slope > 0.0 {
            // A sharp valley has a normal on each side. It rises along the blend of the two that has no slope.
            let share = left.slope / (left.slope - right.slope);
            (best.normal, best.torque) = (left.normal.lerp(right.normal, share), left.torque.lerp(right.torque, share));
        }
        Some(best)
    }
}

fn lower(a: Reading, b: Reading) -> Reading {
    if b.gap < a.gap || b.gap.is_nan() { b } else { a }
}
