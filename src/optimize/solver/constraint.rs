//! What a caller tells the solver: the manifold that samples lie on, and where they press on obstacles.

/// A `K`-dimensional manifold in the `N`-dimensional space where the energy is quadratic.
///
/// A sample is a point of it, and a step has `K` coordinates for each sample.
pub(in crate::optimize) trait Constraint<const N: usize, const K: usize> {
    type Point: Copy;

    /// The vector that the energy sees.
    fn embed(&self, sample: usize, point: &Self::Point) -> [f64; N];

    /// The derivatives of [`Self::embed`] along the coordinates of a step.
    fn tangents(&self, point: &Self::Point) -> [[f64; N]; K];

    /// The second derivatives of `gradient · embed`, if they are known.
    fn curvature(&self, point: &Self::Point, gradient: &[f64; N]) -> Option<[[f64; K]; K]>;

    /// The point of the manifold that a step leads to, if there is one.
    fn step(&self, point: &Self::Point, step: [f64; K]) -> Option<Self::Point>;
}

/// A one-sided spring at a place where the curve is near an obstacle. It costs `residual²` while that is negative.
#[derive(Clone, Copy)]
pub(in crate::optimize) struct PenaltyTerm<const N: usize> {
    /// The spring's signed gap, which is negative when it is pressed, times the square root of its stiffness.
    pub residual: f64,
    /// The residual grows by `weights[i] * normal` per move of sample `first_sample + i`.
    pub first_sample: usize,
    pub weights: [f64; 4],
    pub normal: [f64; N],
}

/// Adds the penalty terms of some samples to a list. Returns `false` if they pierce an obstacle.
///
/// The `bool` asks it to look ahead, and also list the springs that are not yet pressed but that a step may press.
pub(in crate::optimize) type ContactFinder<'a, P, const N: usize> =
    &'a (dyn Fn(&[P], bool, &mut Vec<PenaltyTerm<N>>) -> bool + Sync);
