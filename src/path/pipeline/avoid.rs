//! Takes a motion round its obstacles, and hands back only what has been proved clear.
//!
//! [`broad_phase`] picks the [`candidates`] that are near enough to matter. [`avoider`] then checks the knots, asks
//! `optimize` for a detour, bakes it and verifies it, and tightens it for as long as the proof fails. [`body_avoider`] does
//! that for a body with a true shape. Where `optimize` needs a winding route to start from, [`level_routes`] gets it from the map. [`climb`] checks the steepest climb.
//! Last, [`carried_detour`] takes the result round the obstacles that move.

mod avoider;
mod body_avoider;
mod broad_phase;
mod candidates;
mod carried_detour;
mod climb;
mod level_routes;

pub(in crate::path) use broad_phase::{avoid_obstacles, region_of_free_curve};
pub(in crate::path) use carried_detour::CarriedDetour;
