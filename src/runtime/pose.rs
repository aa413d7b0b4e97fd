//! From a follower's place on its path to its transform. It uses `shared`, `playback` and `orders`.
//!
//! | File | What lives there |
//! |---|---|
//! | [`aim`] | What a follower that faces a target remembers of the last frame |
//! | [`components`] | [`Facing`], [`PathOffset`], [`ForwardAxis`] and [`Follow2d`] |
//! | [`location`] | What the path says where a follower is: its pose, its tangent and how hard it turns |
//! | [`settings`] | Applies those components to a location, to give a transform |
//! | [`resolver`] | Does that for any one follower, working out first whatever it depends on |
//!
//! Nothing here writes to an entity. This is the general way, which serves any follower. `follow` has a fast path for
//! the usual cases, and writes what the [`PoseResolver`] gives for the rest. A dolly uses the resolver to find its
//! target.

mod aim;
mod components;
mod location;
mod resolver;
mod settings;

pub(super) use aim::{Aim, AimSubject, LastAim, LevelAim, SharedAim};
pub(super) use components::FacingTemplate;
pub use components::{Facing, Follow2d, ForwardAxis, PathOffset};
pub(super) use location::FollowerLocation;
pub(super) use resolver::{MovedByPlugin, PoseResolver};
pub(super) use settings::{ParentSpace, PoseSettings, lean};
