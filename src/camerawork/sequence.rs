//! Shots, blends, actors and cues on one clock.
//!
//! | File | Job |
//! |---|---|
//! | [`shot`], [`tracks`], [`clip`], [`values`], [`model`] | What a user describes |
//! | [`validate`] | Checks that description |
//! | [`shot_path`], [`solved_shot`], [`actor_track`], [`solved`] | The sequence with its paths solved |
//! | [`entrance`] | How an actor gets onto its path |
//! | [`cast`] | Where its targets are |
//! | [`view`] | What a camera shows in one instant |
//! | [`placement`] | Where a shot's camera has been put for its subjects |
//! | [`shot_playback`] | One shot as it is played |
//! | [`placer`], [`adjusting`], [`automatic`], [`watching`] | Decides on that placement, and tells when it no longer holds |
//! | [`flaws`] | What makes a blend worse than a cut |
//! | [`route`] | The routes of its blends |
//! | [`playhead`] | The view at any time |
//! | [`rehearsal`] | A whole sequence, solved to be played with no game |
//! | [`bake`] | A whole sequence as one path |
//!
//! Framing has state, yet a seek must give the same view as playback. So each shot is stepped on a fixed time grid from
//! its own start, independently of the others, and a frame adds a partial step that is then discarded. A seek replays
//! the shot from its start. Blends and dodges move the camera afterwards, so they never change a shot's state.

mod actor_track;
mod adjusting;
mod automatic;
mod bake;
mod cast;
mod clip;
mod entrance;
mod flaws;
mod model;
mod placement;
mod placer;
mod playhead;
mod rehearsal;
mod route;
mod shot;
mod shot_path;
mod shot_playback;
mod solved;
mod solved_shot;
mod tracks;
mod validate;
mod values;
mod view;
mod watching;

pub(crate) use adjusting::HIDDEN_SECONDS;
pub use bake::{BakeOptions, BakedSequence};
pub(crate) use cast::{TargetPlace, TargetPlaces};
pub use clip::{ActorClip, ClipSource};
pub(crate) use entrance::{ActorStart, route_of_entrance};
pub(crate) use flaws::NoBlend;
pub use model::Sequence;
pub(crate) use placement::Placements;
pub(crate) use placer::ShotPlacer;
pub(crate) use playhead::{Playhead, SequenceScene, SequenceView};
#[cfg(feature = "editor")]
pub(crate) use rehearsal::OfflineSequence;
pub(crate) use route::{BlendCast, BlendRoutes, solve_blend};
pub use shot::{Movement, Shot};
pub(crate) use solved::{BlendId, SolvedSequence, Stage};
pub use tracks::{Actor, ActorFacing, Cue};
pub use values::ValueKey;
pub(crate) use view::{CameraEffects, CameraMotion};
