//! Takes a curve round obstacles. It may use `curve`, `rotation`, `solver`, `planning` and `geometry`.
//!
//! | File | Job |
//! |---|---|
//! | [`penalty`] | How stiff a span's springs are, and how early they start |
//! | [`contacts`] | Where a ball on a span comes near obstacles, between the samples too |
//! | [`steering`] | Springs for a preferred distance and a steepest climb |
//! | [`blocked`] | Why a span has no way through |
//! | [`initial_guess`] | Initial guesses at a way round, from which the solver can start |
//! | [`ball_curve`] | A curve among obstacles: how near it comes, and relaxing it on the side that it is on |
//! | [`legs`] | Cuts the curve into *legs*, between nodes that are clear |
//! | [`reroute`] | Tries several initial guesses for one leg, and keeps the best |
//! | [`turns`] | Opens out cusps and verticals |
//! | [`detour`] | The whole solve for a ball or a point: which legs to reroute, and when |
//! | [`rigid`] | The solve for a body with a true shape, which starts from a way that was searched for |
//!
//! The solver is local: it refuses a move that leaves the curve piercing an obstacle, so a curve stays on its starting
//! side of each, unless it leaps over a thin one. Choosing the sides is therefore a separate search. Nothing here is a
//! proof: `path` verifies the finished motion, and comes back to tighten any span that fails.

mod ball_curve;
mod blocked;
mod contacts;
mod detour;
mod initial_guess;
mod legs;
mod penalty;
mod reroute;
mod rigid;
mod steering;
mod turns;

pub(crate) use blocked::{Blockage, BlockedSpan};
pub(super) use contacts::{BallAmongObstacles, SpringContacts};
pub(crate) use detour::DetourSolver;
pub(crate) use initial_guess::RouteFinder;
pub(super) use penalty::PenaltySpring;
pub(crate) use rigid::{NodeHold, RigidBodyOptimizer, RigidProblem};
pub(crate) use steering::Steering;
