//! Finds the motion nearest to a free one, as the energy measures distance, within constraints.
//!
//! It may use `planning`, `geometry`, `spline` and `math`. The method is that of Hofer and Pottmann, "Energy-Minimizing
//! Splines in Manifolds" (2004), which the files here cite by the authors' names alone.
//!
//! | Part | Job |
//! |---|---|
//! | [`solver`] | The one iteration. It sees samples, a quadratic energy, a manifold and contacts |
//! | [`energy`] | The energy of a finished curve |
//! | [`rotation`] | The least-energy rotation through keys |
//! | [`curve`] | A curve as samples that the solver moves, and the smooth correction that they give |
//! | [`avoidance`] | Takes such a curve, or a turning body, round obstacles |
//! | [`on_surface`] | Lays such a curve on a surface |
//! | [`departure`] | Takes any motion round things that move |
//!
//! Each part uses only those above it. A [`FreeCurve`] comes in and is sampled as a [`DiscreteCurve`]. The solver moves
//! the samples, and their displacements go out as a [`Correction`] to add to the free curve.

mod avoidance;
mod curve;
mod departure;
mod energy;
mod on_surface;
mod rotation;
mod solver;

pub(crate) use avoidance::{
    Blockage, BlockedSpan, DetourSolver, NodeHold, RigidBodyOptimizer, RigidProblem, RouteFinder, Steering,
};
pub(crate) use curve::{Correction, DiscreteCurve, FreeCurve, NodeConstraint, SpanSamples};
pub(crate) use departure::{
    BumpShape, Conflict, CostedPlan, DepartureProblem, DepartureWeights, Hazard, HazardKind, MotionLimits,
    OffsetSpline, Pin, Reference, ReferenceSample, RepairEffort, SAMPLES_PER_STEP, WorkMeter,
};
pub(crate) use energy::span_energy;
pub(crate) use on_surface::lay_on_surface;
pub(crate) use rotation::{RotationCurve, RotationKey, RotationRules, RotationStyle, Winding, roll};
pub use solver::SolverReport;
