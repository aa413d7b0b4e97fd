//! Framing, lenses, shake, sequences, follow cameras, virtual cameras and bounds, with the feature `camera`. It may use every other part but
//! `plugin`.
//!
//! | File | What lives there |
//! |---|---|
//! | [`events`] | What the game is told |
//! | [`targets`] | Finds entities by name, and watches where they are |
//! | [`subjects`] | Keeps an entity that has a `Subject` at the subject's target |
//! | [`projection`] | Reads the optics of Bevy's projections |
//! | [`focus`] | Chooses the focus, and with the feature `post_process` writes Bevy's `DepthOfField` |
//! | [`compose`] | A `Framing` or a `Lens` on a camera of its own |
//! | [`rails`] | Moves such a camera along its path until its subjects fit |
//! | [`shaking`] | Lays shake over a transform while it is propagated |
//! | [`sequence`] | Solves and plays sequences |
//! | [`zooms`] | Gives cameras their rigs, and reads and writes their zooms |
//! | [`own_source`] | What a follow camera and a brain share |
//! | [`following`], [`surveying`] | Moves a follow camera, and gathers the obstacles near it |
//! | [`companion`] | The flight back of a follow camera that is no camera |
//! | [`standby`] | Ranks the virtual cameras, with their zones |
//! | [`bounding`] | Lays bounds over a transform and a zoom |
//! | [`brain`], [`live_view`] | Chooses a virtual camera, and shows it |
//! | `temporal` | Resets temporal anti-aliasing and motion vectors at a cut, with the feature `post_process` |
//! | `capture` | Renders a sequence to files, with the feature `capture` |
//! | [`install`](mod@install) | The order of their systems |

mod bounding;
mod brain;
#[cfg(feature = "capture")]
mod capture;
mod companion;
mod compose;
mod events;
mod focus;
mod following;
mod install;
mod live_view;
mod own_source;
mod projection;
mod rails;
mod sequence;
mod shaking;
mod standby;
mod subjects;
mod surveying;
mod targets;
#[cfg(feature = "post_process")]
mod temporal;
mod zooms;

#[cfg(feature = "capture")]
pub use capture::{FramesRendered, RenderFrames};
pub(super) use compose::compose_cameras;
pub use events::{CameraSwitched, CinemaFailed, CuePassed, SequenceFinished, ShotStarted};
pub(super) use following::follow_subjects;
pub(super) use install::{choose_sources, finish, install};
pub(super) use live_view::show_live_cameras;
pub(super) use rails::ride_rails;
#[cfg(feature = "asset")]
pub use sequence::SequenceHandle;
#[cfg(feature = "editor")]
pub(crate) use sequence::SequenceWorld;
pub(super) use sequence::{AFTER_FOLLOWERS, direct_cameras, place_actors};
pub use sequence::{PlaySequence, SkippedCues};
pub use shaking::ShakeScale;
pub(super) use zooms::{ask_for_zooms, enlist_cameras, show_zooms};
