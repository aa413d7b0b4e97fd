//! Minimises a quadratic energy of samples that each lie on a manifold and keep off obstacles. It may use `math` and
//! `spline`'s energies, and knows nothing of what the samples stand for.
//!
//! | File | Job |
//! |---|---|
//! | [`objective`] | The energy, as a sum of squared differences of samples |
//! | [`constraint`] | What a caller supplies: the manifold, and the contacts with obstacles |
//! | [`active_set`] | The best step for a quadratic with one-sided springs |
//! | [`interior_point`] | The same with a great many bounds, as a body has |
//! | [`model`] | That quadratic, built in the tangent spaces of the present samples |
//! | [`minimise`](mod@minimise) | The iteration: build the model, step, search along the line, and stop |
//! | [`windows`] | That iteration for a very long motion, a stretch at a time |
//! | [`report`] | How it went |
//!
//! This is Algorithm 2 of Hofer and Pottmann: minimise in the tangent spaces, then project back onto the manifold. It
//! departs from the paper in three ways.
//!
//! - The Gram matrix is banded, so an iteration is linear in the samples, where the paper's time per sample grows.
//! - Where the manifold's curvature is known we add its term, which makes this Newton's method.
//! - Obstacles are stiff one-sided springs, a quadratic penalty, in place of the barrier surfaces of section 5.

mod active_set;
mod constraint;
mod interior_point;
mod minimise;
mod model;
mod objective;
mod report;
mod windows;

pub(super) use constraint::{Constraint, ContactFinder, PenaltyTerm};
pub(super) use interior_point::{BoundedPlace, BoundedQuadratic, LinearBound};
pub(super) use minimise::{StoppingCriteria, minimise};
pub(super) use objective::{BoundaryCondition, Objective, dot};
pub use report::SolverReport;
pub(super) use windows::minimise_in_windows;
