//! First routes: rough polylines that join two points, for the solver to start from. It may use `geometry`.
//!
//! | File | Job |
//! |---|---|
//! | [`map`] | The map of free space, and routes among obstacles in space or in a plane |
//! | [`pose_search`] | Ways for a body that must turn to follow such a route |
//! | [`a_star`] | The best-first search over surfaces. The next two describe a graph to it |
//! | [`bubble_search`] | Routes over smooth surfaces, and among obstacles on any surface |
//! | [`mesh_route`] | Routes over a mesh's triangles |
//! | [`surface_route`] | Chooses among those for a surface |
//!
//! A route only settles on which side each obstacle or hill is passed. `optimize` then makes it smooth.

mod a_star;
mod bubble_search;
mod map;
mod mesh_route;
mod pose_search;
mod surface_route;

pub use map::MapCache;
pub(crate) use map::{NarrowPlace, Route, RouteFailure, RouteQuery};
pub(crate) use pose_search::{PoseSpace, PoseWay, StuckPose, fitted_pose, search_poses};
pub(crate) use surface_route::{route_over_surface, route_round_obstacles_on_surface};
