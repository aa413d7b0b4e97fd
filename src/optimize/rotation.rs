//! The least-energy rotation through keys, after Hofer and Pottmann's section 4. It may use `solver` and `energy`.
//!
//! A motion's energy is that of the body's points. It splits into the barycentre's, which is an ordinary spline, and
//! `∫ trace(R″ J R″ᵀ) dt` for the rotation R and the body's second moments J.
//!
//! | File | Job |
//! |---|---|
//! | [`constraint`] | Rotations as a manifold for the solver |
//! | [`quaternions`] | Quaternions as 4-vectors that a spline can join |
//! | [`keys`] | What a path asks for |
//! | [`level`] | Level rotations as a manifold for the solver |
//! | [`turn`] | The direct way between two keys, in closed form |
//! | [`segments`] | The keys, and the turn from each to the next |
//! | [`sampled`] | Samples, and the spline that joins them |
//! | [`closed_form`] | `Monotone` and `Linear` |
//! | [`upright`] | Keeps a level view from pitching through the vertical |
//! | [`spins`] | The angular velocities at the keys: those of a cubic spline, and limits on them |
//! | [`least_energy`] | Every other shape |
//! | [`overlay`] | Whole turns and roll, laid over either |
//! | [`curve`] | Runs those in order. Start reading here |

mod closed_form;
mod constraint;
mod curve;
mod keys;
mod least_energy;
mod level;
mod overlay;
mod quaternions;
mod sampled;
mod segments;
mod spins;
mod turn;
mod upright;

pub(super) use constraint::RotationConstraint;
pub(crate) use curve::RotationCurve;
pub(crate) use keys::{RotationKey, RotationRules, RotationStyle, Winding, roll};
pub(super) use quaternions::{align_signs, rotated_jet};
