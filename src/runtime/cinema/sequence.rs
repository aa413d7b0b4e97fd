//! Solves sequences, and plays them on cameras.
//!
//! | File | What lives there |
//! |---|---|
//! | [`solving`] | Solves a sequence when it or the level changes |
//! | `asset` | Sequence files as assets, with the feature `asset` |
//! | [`binding`] | The entities of its targets and actors |
//! | [`routes`] | Finds each blend's route shortly before it is needed |
//! | [`stage`] | What its views depend on |
//! | [`player`] | What a camera remembers while it plays one |
//! | [`play`] | [`PlaySequence`], which starts and controls playback |
//! | [`clock`] | Advances the time, and triggers cues |
//! | [`actors`] | Places the actors for that time |
//! | `clips` | Poses their models, with the feature `animation` |
//! | [`entrances`] | Finds the actors their ways onto their paths |
//! | [`placing`] | Places each shot for its subjects, and keeps it with them |
//! | [`steering`] | Takes the camera through its rig's dodge and guard, and reroutes a blend that is blocked |
//! | [`preparing`] | Gets those entrances, placements and routes ready for a frame |
//! | [`direct`] | Works out the view, and announces shots, cuts and the end |
//!
//! The game's camera system keeps running throughout. The rig overlays the sequence's view on what that system writes,
//! and removes it at the start of the next frame. So the game never has to yield, and the opening and closing blends
//! have a live camera at their other end.

mod actors;
#[cfg(feature = "asset")]
mod asset;
mod binding;
#[cfg(feature = "animation")]
mod clips;
mod clock;
mod direct;
mod entrances;
mod placing;
mod play;
mod player;
mod preparing;
mod routes;
mod solving;
mod stage;
mod steering;

pub(crate) use actors::{AFTER_A_SKIP, AFTER_FOLLOWERS, WITH_THE_CLOCK, place_actors};
#[cfg(feature = "asset")]
pub use asset::SequenceHandle;
#[cfg(feature = "asset")]
pub(super) use asset::install_asset;
#[cfg(feature = "animation")]
pub(super) use clips::install_clips;
pub(super) use clock::advance_sequences;
pub(crate) use direct::direct_cameras;
pub use play::{PlaySequence, SkippedCues};
pub(super) use player::SequencePlayer;
#[cfg(feature = "editor")]
pub(crate) use solving::SequenceWorld;
pub(super) use solving::{SequenceState, forget_removed_sequence, solve_sequences};
