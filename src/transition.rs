//! Blends from one motion to another, with no jump and through no wall. It has no ECS, so the plugin, baking and the
//! editor share it.
//!
//! | File | Job |
//! |---|---|
//! | [`optics`] | How much a camera sees |
//! | [`view`] | What a camera shows, and how it keeps its subject from another place |
//! | [`rate`] | The one test for a jump, and the one measured velocity |
//! | [`state`] | A view with its rates of change |
//! | [`guard`] | Distances to static obstacles, and the swept tests against them |
//! | [`camera_path`] | Keeps a camera's path to the streets |
//! | [`gaze`] | Looks where a way is going |
//! | [`route_obstacles`] | What a route must avoid |
//! | [`route`] | The least-energy path between two positions and velocities, through the level |
//! | [`body_route`] | The same for a body, which turns to fit |
//! | [`way`] | A blend's position: its route, corrected for how its ends have moved since the solve |
//! | [`blend`] | The rotation and the zoom along that way |
//! | [`policy`] | What a blend does when it cannot arrive in time |
//!
//! Each file uses only those above it.

mod blend;
mod body_route;
mod camera_path;
mod gaze;
mod guard;
mod optics;
mod policy;
mod rate;
mod route;
mod route_obstacles;
mod state;
mod view;
mod way;

pub(crate) use blend::{Blend, Lead};
pub(crate) use body_route::BodyRequest;
pub(crate) use gaze::{LiveGaze, rotation_of_bearing};
pub(crate) use guard::{LEAST_CLEARANCE, NeededRoom, Wall, Walls};
pub(crate) use optics::Optics;
pub(crate) use policy::{Policy, Remedy, Setback, top_speed_after};
pub(crate) use rate::{JUMP_FACTOR, MAX_PAUSE, RateMeter};
pub(crate) use route::{BlendRoute, RouteRequest};
pub(crate) use route_obstacles::RouteObstacles;
pub(crate) use state::{Jump, ViewMotion, Waypoint};
pub(crate) use view::View;
pub(crate) use way::{BlendWay, Forecast};
#[cfg(feature = "camera")]
pub(crate) use {
    camera_path::{CAMERA_CLEARANCES, kept_to_streets, stride_of},
    gaze::{Gaze, nearest_turn},
    route_obstacles::figure,
    state::coasted,
    view::off_axis_turn,
};
