//! Cubic polynomials on `[0, 1]`, of numbers or of vectors.
//!
//! A cubic is kept in the power basis: `[a, b, c, d]` is `a + b·u + c·u² + d·u³`.

use std::ops::{Add, Mul, Sub};

use bevy::math::NormedVectorSpace;

/// A function's value at a point, then its first and second derivatives there.
///
/// Differential geometry calls this the function's 2-jet. For a motion it is position, velocity and
/// acceleration. Whatever returns a jet says which parameter the derivatives are by.
pub(crate) type Jet<V> = [V; 3];

/// The cubic Hermite polynomial: the cubic with these values and slopes at 0 and 1.
pub(crate) fn hermite<V>(start: V, start_slope: V, end: V, end_slope: V) -> [V; 4]
where
    V: Copy + Add<Output = V> + Sub<Output = V> + Mul<f64, Output = V>,
{
    let chord = end - start;
    [start, start_slope, chord * 3.0 - start_slope * 2.0 - end_slope, start_slope + end_slope - chord * 2.0]
}

/// A cubic's jet by `u`, evaluated by Horner's rule.
pub(crate) fn cubic_jet<V>([a, b, c, d]: [V; 4], u: f64) -> Jet<V>
where
    V: Copy + Add<Output = V> + Mul<f64, Output = V>,
{
    let value = a + (b + (c + d * u) * u) * u;
    let first = b + (c * 2.0 + d * (3.0 * u)) * u;
    let second = c * 2.0 + d * (6.0 * u);
    [value, first, second]
}

/// Eases from 0 to 1 with no slope at either end, and is constant outside `[0, 1]`.
pub(crate) fn smoothstep(u: f64) -> f64 {
    let u = u.clamp(0.0, 1.0);
    u * u * (3.0 - 2.0 * u)
}

/// How far a Bézier curve strays from the point that moves evenly along its chord, at most.
pub(crate) fn sag_of<V: NormedVectorSpace<Scalar = f64>>([p0, p1, p2, p3]: [V; 4]) -> f64 {
    // The most that the Bernstein weights of the two inner control points add up to.
    const INNER_WEIGHT: f64 = 0.75;
    let third = (p3 - p0) / 3.0;
    INNER_WEIGHT * p1.distance(p0 + third).max(p2.distance(p3 - third))
}
