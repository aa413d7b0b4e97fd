//! The rig: the steps between an entity's source of motion and the transform that is drawn. Every entity that the
//! plugin moves goes through them, except a follower on the fast path.
//!
//! It uses `shared`, `playback`, `orders`, `pose`, `solve` and `dodge`.
//!
//! ```text
//! source ──▶ blend ──▶ dodge ──▶ guard ──▶ aim ──▶ show
//! ```
//!
//! | File | What lives there |
//! |---|---|
//! | [`zoom`] | The zoom that the game gave a camera, and the zoom that overrides it |
//! | [`pace`] | How long a flight takes |
//! | [`transition`] | An order under way, and its blend |
//! | [`navigator`] | Checks a blend's way for static obstacles (*walls*), and searches for routes |
//! | [`guard`] | The swept test of each frame's step |
//! | [`hold`] | Stops a mover short of a mesh that is not ready |
//! | [`seat`] | A rig's place and outline in the crowd |
//! | [`state`] | [`Rig`], and [`Rigs`], which holds them |
//! | `own_source` | What a follow camera or a brain tells its rig, with the feature `camera` |
//! | [`anchor`] | Attaches a rig's reference frame to the entity that carries it, such as a train |
//! | [`origin`] | Notices a shift of the whole world |
//! | [`orders`] | Reads `JoinPath`, `LeavePath` and `FlyTo`, and chooses each rig's source |
//! | [`crowding`] | Tells the crowd about rigs that are obstacles too, and gives each its sidestep |
//! | [`advance`] | Plays one frame of a dodge, and says how much of the frame the source plays |
//! | [`steer`] | Before anything moves: gives each rig its turn to plan its way and its dodge |
//! | [`way_finder`], [`routing`] | The parts of `steer` that find a collision-free way for a blend, and start it |
//! | [`braking`], [`body_track`] | How a mover comes to rest while it waits for a way |
//! | [`drive`] | After the sources have moved: blends, guards and aims |
//! | [`blending`] | The part of `drive` that plays an order's blend, and ends the order |
//! | [`show`] | Measures what is shown, announces any jump, and takes overlays off again |
//!
//! A source writes the entity's `Transform`, and knows nothing of the rig. Most rigs are driven *early*, in the
//! plugin's schedule. A `LeavePath` or a sequence is an overlay on the transform that the game writes, so its rig is
//! driven *late*, in `PostUpdate`.

mod advance;
mod anchor;
mod blending;
mod body_track;
mod braking;
mod crowding;
mod drive;
mod guard;
mod hold;
mod navigator;
mod orders;
mod origin;
#[cfg(feature = "camera")]
mod own_source;
mod pace;
mod routing;
mod seat;
mod show;
mod state;
mod steer;
mod transition;
mod way_finder;
mod zoom;

pub(super) use drive::{DrivePass, drive_rigs};
#[cfg(feature = "camera")]
pub(super) use guard::{GuardedStep, is_walled_off};
#[cfg(feature = "camera")]
pub(super) use navigator::IMMINENT_SECONDS;
pub(super) use orders::take_orders;
pub(super) use origin::{WorldOrigin, notice_world_shift};
pub(super) use show::{announce_cuts, end_frame, report_velocities, take_off_overlays};
#[cfg(feature = "camera")]
pub(super) use state::{OwnSource, Rig, RigSource, obstacle_view_of};
pub(super) use state::{RigPhase, Rigs};
#[cfg(feature = "camera")]
pub(super) use steer::SteeringView;
pub(super) use steer::{steer_rigs, watch_followers};
#[cfg(feature = "camera")]
pub(super) use zoom::USUAL_NEAR;
