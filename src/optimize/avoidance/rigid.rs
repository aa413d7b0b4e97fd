//! Smooths a body's way to the least energy, by its true shape, turning it as well as shifting it.
//!
//! Hofer and Pottmann avoid with the body's bounding ball, and leave its true shape open (section 5). Here position and
//! rotation are solved together, by sequential convex optimisation in trust regions as in Schulman and others, "Motion
//! Planning with Sequential Convex Optimization and Convex Collision Checking" (2014). Each sample has a trust region of
//! its own, so one tight door does not slow the rest of a long motion.
//!
//! | File | Job |
//! |---|---|
//! | [`sampled_motion`] | The poses that are solved for, and the smooth motion through them |
//! | [`pose_energy`] | Their energy, with a pull that keeps the body upright |
//! | [`probes`] | Where that motion comes near obstacles, between the samples too |
//! | [`margins`] | The slack that it is asked to keep |
//! | [`optimizer`] | The iteration |

mod margins;
mod optimizer;
mod pose_energy;
mod probes;
mod sampled_motion;

pub(crate) use optimizer::RigidBodyOptimizer;
pub(crate) use sampled_motion::{NodeHold, RigidProblem};
