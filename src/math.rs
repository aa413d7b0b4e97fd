//! Numerical building blocks that know nothing of paths.
//!
//! | File | What it holds |
//! |---|---|
//! | [`cubic`] | Cubic Hermite polynomials, and what a [`Jet`] is |
//! | [`monotone`] | Fritsch–Butland slopes, which keep a cubic from overshooting |
//! | [`order`] | Sorting by a number |
//! | [`key_curve`] | Keyed values, joined by such cubics |
//! | [`random`] | Seeded random numbers |
//! | [`fling`] | Limits on the velocities beside a far faster span |
//! | [`velocity_chain`] | How a change of one such velocity spreads along a least-energy spline |
//! | [`banded`] | Skyline Cholesky factorisation, for the linear systems of open and closed curves |
//! | [`grid`] | The times at which a solver samples a curve |
//! | [`interpolant`] | The C² cubic spline that turns those samples back into a curve |
//! | [`quadrature`] | Gauss–Legendre integration, fixed and adaptive |
//! | [`search`] | Bisection and golden-section search |
//! | [`series`] | Filters for values at even times |
//! | [`soft_limit`](mod@soft_limit) | A limit that sets in smoothly |
//! | [`spring`] | A critically damped spring |
//! | [`rotation`] | Aiming, rotation-minimising frames and quaternion helpers |
//! | [`rigid`] | Poses in `f64` |
//! | [`extrapolation`] | Continues a motion from where it has been seen |
//! | [`lanes`] | Aiming for four followers at once |
//! | [`horizon`] | How an aimed view turns over as it passes straight up or down |
//!
//! This is the lowest layer, and uses only Bevy's vector types. The files stand alone, but for
//! [`interpolant`], which takes values on a [`Grid`], solves a [`BandMatrix`] for their velocities,
//! and joins them by cubics, [`key_curve`], which uses [`cubic`] and [`monotone`], [`horizon`] and [`rigid`], which build on
//! [`rotation`], and [`extrapolation`], which uses [`search`].

mod banded;
mod cubic;
mod extrapolation;
mod fling;
mod grid;
mod horizon;
mod interpolant;
mod key_curve;
mod lanes;
mod monotone;
mod order;
mod quadrature;
mod random;
mod rigid;
mod rotation;
mod search;
mod series;
mod soft_limit;
mod spring;
mod velocity_chain;

pub(crate) use banded::BandMatrix;
pub(crate) use cubic::{Jet, cubic_jet, hermite, sag_of, smoothstep};
pub(crate) use extrapolation::{Extrapolation, Sighting, VELOCITY_SECONDS, last_velocity};
pub(crate) use fling::FlingLimiter;
pub(crate) use grid::Grid;
pub(crate) use horizon::{GentleMove, Horizon, Sightline, steepness};
pub(crate) use interpolant::{Interpolant, Joint};
pub(crate) use key_curve::KeyCurve;
pub(crate) use lanes::{level_rotations, tilt_to, turns_about_z};
pub(crate) use monotone::monotone_slope;
pub(crate) use order::sort_by_number;
pub(crate) use quadrature::{GAUSS_POINTS, adaptive_rule, gauss, gauss_rule};
pub(crate) use random::SplitMix;
pub(crate) use rigid::RigidMotion;
pub(crate) use rotation::{
    look_rotation, look_rotation_or, matching_sign, model_rotation, quaternion_rate, shortest_turn, transport_normal,
    turn_about_z, unwrap_turn,
};
pub(crate) use search::{bisect, golden_minimum};
#[cfg(feature = "camera")]
pub(crate) use series::smoothed_below;
pub(crate) use series::{Series, rate_limited, smoothed};
pub(crate) use soft_limit::soft_limit;
pub(crate) use spring::Spring;
#[cfg(feature = "camera")]
pub(crate) use spring::closed_share;
pub(crate) use velocity_chain::{ChainLink, VelocityChain};
