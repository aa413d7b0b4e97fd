//! A span's fixed data, and its control polygon in the paper's standard position.

use std::f64::consts::{FRAC_PI_3, PI};

use bevy::math::{DVec2, DVec3};

/// The ends of a span and the directions of its handles. Lengths are in chords.
pub(super) struct Handles {
    ends: [DVec3; 2],
    /// Each handle's direction, a chord long.
    offsets: [DVec3; 2],
    /// Each handle's angle from the chord, equal for a symmetric arch: θ₁ and π − θ₂ in the paper.
    pub angles: [f64; 2],
}

impl Handles {
    /// Also returns the handles' lengths. `None` if the chord or a handle has no length.
    pub fn new([p0, p1, p2, p3]: [DVec3; 4]) -> Option<(Self, [f64; 2])> {
        let (along, chord) = ((p3 - p0).try_normalize()?, p0.distance(p3));
        let directions = [(p1 - p0).try_normalize()?, (p2 - p3).try_normalize()?];
        // A twisted span is flattened by turning its second handle about the chord.
        let across = directions.map(|direction| direction.reject_from_normalized(along));
        let side = if across[0].dot(across[1]) < 0.0 { -1.0 } else { 1.0 };
        let angles = [
            across[0].length().atan2(directions[0].dot(along)),
            side * across[1].length().atan2(-directions[1].dot(along)),
        ];
        let handles = Self { ends: [p0, p3], offsets: directions.map(|direction| direction * chord), angles };
        Some((handles, [p0.distance(p1) / chord, p3.distance(p2) / chord]))
    }

    pub fn control_points(&self, lengths: [f64; 2]) -> [DVec3; 4] {
        let [start, end] = self.ends;
        [start, start + self.offsets[0] * lengths[0], end + self.offsets[1] * lengths[1], end]
    }

    pub fn meet_angle_constraints(&self) -> bool {
        let [a, b] = self.angles;
        a.abs().max(b.abs()) < 2.0 * FRAC_PI_3 && (a - b).abs() < 0.4 * PI
    }

    /// The least and greatest handle length of the paper's first edge-length constraint.
    pub fn length_range(&self) -> (f64, f64) {
        let [a, b] = self.angles;
        let delta = (a * b.signum() + b.abs()) / PI - 1.0;
        ((0.4 * (1.0 + 6.0 * delta)).max(0.27), (1.2 * (1.0 + 5.0 * delta)).max(0.58))
    }

    /// The signed turns at the two inner control points: π − φ₁ and π − φ₂ in the paper.
    pub fn turns(&self, lengths: [f64; 2]) -> [f64; 2] {
        let (first, last) = (DVec2::from_angle(self.angles[0]), DVec2::from_angle(-self.angles[1]));
        let middle = DVec2::X - first * lengths[0] - last * lengths[1];
        [middle.perp_dot(first).atan2(middle.dot(first)), last.perp_dot(middle).atan2(last.dot(middle))]
    }

    pub fn has_inflection(&self, lengths: [f64; 2]) -> bool {
        let [first, second] = self.turns(lengths);
        first * second <= 0.0
    }

    /// Shortens handles that cross each other.
    pub fn uncrossed(&self, lengths: [f64; 2]) -> [f64; 2] {
        let [a, b] = self.angles;
        let crossing = [b.sin() / (a + b).sin(), a.sin() / (a + b).sin()];
        let crosses = (0..2).all(|i| crossing[i] > 0.0 && lengths[i] >= crossing[i]);
        if crosses { crossing.map(|length| 0.9 * length) } else { lengths }
    }
}

pub(super) fn blend(from: [f64; 2], to: [f64; 2], share: f64) -> [f64; 2] {
    [0, 1].map(|i| from[i] + (to[i] - from[i]) * share)
}
