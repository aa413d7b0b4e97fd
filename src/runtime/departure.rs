//! Keeps followers, glides and flights continuous and clear while the world moves.
//!
//! It uses `shared`, `playback`, `transition`, `pose`, `camera` and `solve`.
//!
//! | File | What lives there |
//! |---|---|
//! | [`events`] | [`FollowerBlocked`] |
//! | [`horizon`] | How far ahead plans look, and when they are made again |
//! | [`rules`] | What one path or flight avoids, and by how much |
//! | [`turn`] | The turn that goes with a swerve |
//! | [`route`], [`bridge`] | A way through the level, for when the next few seconds show none |
//! | [`plan`] | A plan as it is played |
//! | [`state`] | A departure under way, and how it carries on across a change of its reference |
//! | [`foresight`] | Where followers and obstacles will be |
//! | [`course`], [`hazards`], [`tuning`] | One mover's next few seconds, as a problem for `optimize` |
//! | [`replan`] | Solves that |
//! | [`steering`] | What the three systems below share |
//! | [`routing`] | When a follower or a glide takes a route |
//! | [`outlook`] | What lies ahead of one follower |
//! | [`attention`] | Which followers need a look in this frame |
//! | [`followers`], [`leaves`], [`flights`] | The systems |
//! | `cameras` | The same for the camera of a sequence, with the feature `camera` |
//! | `futures` | Where a follower is about to be, for the feature `avian` |
//! | [`velocity`] | The velocity of a follower that is off its path |
//!
//! Each of those would move along a *reference* if nothing were in its way: its path at its pace, or a blend. It is shown
//! at that reference plus a *bridge* and a *plan*. The plan covers the next three seconds, and is made again ten times a
//! second from the state that the last one has reached. So nothing can make it jump. When the reference changes, as when
//! a path is solved again, the difference goes into the plan.
//!
//! All this runs before the followers move, so time zero is the frame before. What the game moves, and the clock of a
//! blend, are one frame on by then, and are taken back by that much.

mod attention;
mod bridge;
#[cfg(feature = "camera")]
mod cameras;
mod course;
mod events;
mod flights;
mod followers;
mod foresight;
#[cfg(feature = "avian")]
mod futures;
mod hazards;
mod horizon;
mod leaves;
mod outlook;
mod plan;
mod replan;
mod route;
mod routing;
mod rules;
mod state;
mod steering;
mod tuning;
mod turn;
mod velocity;

#[cfg(feature = "camera")]
pub(super) use cameras::{CameraDodge, CameraSteering, DodgeOrder};
pub use events::FollowerBlocked;
pub(super) use flights::{Flights, end_flights, place_flights, steer_flights};
pub(super) use followers::steer_followers;
#[cfg(feature = "avian")]
pub(super) use futures::FollowerFutures;
#[cfg(feature = "camera")]
pub(super) use horizon::SampleTimes;
pub(super) use leaves::steer_leaves;
pub(super) use rules::RuleBook;
pub(super) use state::Departures;
pub(super) use velocity::measure_departed_velocities;
