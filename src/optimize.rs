//! Finds the motion nearest to a free one, as the energy measures distance, within constraints.
//!
//! There is one [`solver`]. Rotations, surfaces and obstacles are its [`constraints`] and barriers.

mod constraints;
mod contacts;
mod correction;
mod course;
mod detour;
mod objective;
mod on_surface;
mod rigid;
mod rotation;
mod solver;
mod starts;
mod windows;

pub(crate) use correction::Correction;
pub(crate) use course::{Course, FreeCurve, Strand, Tie};
pub(crate) use detour::{Blocked, Detour};
pub(crate) use on_surface::lay_on_surface;
pub(crate) use rigid::{Poses, Rigid, Tumble};
pub(crate) use rotation::{RotationCurve, RotationKey, span_energy};
pub use solver::SolverReport;
