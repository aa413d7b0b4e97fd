//! The loops that run over every follower in every frame. It uses `shared`, `playback`, `orders`, `pose` and `camera`.
//!
//! | File | What lives there |
//! |---|---|
//! | [`backlog`] | The followers that the fast path has passed over |
//! | [`anchors`] | Parents and look targets, each worked out once for the followers that share it |
//! | [`columns`] | Followers' components as slices, cut into a chunk for each task |
//! | [`batch`] | A few dozen followers, with their poses as they are built up |
//! | [`facings`], [`steps`] | The steps that build them |
//! | [`fast_path`] | Moves and places a chunk of followers |
//! | [`advance`] | Notices changed settings, runs the fast path for all, and then a walk for those that need one |
//! | [`faults`] | Tells of a setting that is out of range |
//! | [`place`] | Places those that are left |
//!
//! The *fast path* serves every usual follower in one pass, whatever its pace, facing, offset or parent. It passes over
//! three kinds:
//!
//! | A follower that | Is moved by | Is placed by |
//! |---|---|---|
//! | Meets an event point, an end or a change in this frame, or is off its path | A walk in `playback` | The resolver in `pose` |
//! | Is a dolly, is on a path that rides on a follower, or whose view twists quickly | Its own system, or the fast path | The resolver |
//! | Has a *leader*: a parent or target that the plugin moves | The fast path | A second pass once the leaders are resolved, or the resolver if they are few |
//!
//! The fast path knows nothing of glides and departures, so they cost the other followers nothing.

mod advance;
mod anchors;
mod backlog;
mod batch;
mod columns;
mod facings;
mod fast_path;
mod faults;
mod place;
mod steps;

pub(super) use advance::{advance_followers, notice_changed_settings, notice_displaced, walk_followers};
pub(super) use backlog::Backlog;
pub use faults::FollowerError;
pub(super) use faults::check_settings;
pub(super) use place::place_followers;
