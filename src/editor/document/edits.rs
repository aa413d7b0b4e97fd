//! Changes to a path that keep its markers, times, cuts and spins valid.
//! They know nothing of selections.
//!
//! | Module | Edits |
//! |---|---|
//! | [`unconstrained`] | None: it solves the curve that the other edits measure on |
//! | [`times`] | Keeping times in order |
//! | [`cuts`] | Making, removing and moving cuts |
//! | [`spins`] | Keeping whole turns as rotation keys come and go |
//! | [`knots`] | Inserting, removing and retiming knots |
//! | [`handles`] | Turning a knot's tangents into Bézier handles |
//! | [`transform`] | Moving and turning knots and obstacles |
//! | [`subdivide`] | Adding a knot on the curve |
//! | [`detour`] | Turning a detour into knots |
//! | [`reverse`](mod@reverse) | Running a path backwards |
//! | [`split`](mod@split), [`join`](mod@join) | Parting a path in two, and making one of two |
//! | [`movements`] | Between a sequence's movements and paths; keeping its times valid |

mod cuts;
mod detour;
mod handles;
mod join;
mod knots;
mod movements;
mod reverse;
mod spins;
mod split;
mod subdivide;
mod times;
mod transform;
mod unconstrained;

pub(crate) use cuts::{is_jumped_to, set_cut};
pub(crate) use detour::knots_from_detour;
pub(crate) use handles::{KnotHandles, handles_of, project_onto_elastica};
pub(crate) use join::join;
pub(crate) use knots::{insert_knot, remove_knots, retime_knot};
pub(crate) use movements::{LEAST_SECONDS, fit_to_durations, movement_of_path, path_of_movement};
pub(crate) use reverse::reverse;
pub(crate) use spins::set_rotation;
pub(crate) use split::split;
pub(crate) use subdivide::{insert_on_curve, insert_on_detour};
pub(crate) use times::departure_before;
pub(crate) use transform::{move_knots, obstacle_pivot, transform_knots, transform_obstacle};
pub(crate) use unconstrained::solve_unconstrained;
