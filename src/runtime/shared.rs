//! What several parts of the plugin build on. It uses no other part.
//!
//! | File | What lives there |
//! |---|---|
//! | [`sets`] | The system sets |
//! | [`clocks`] | The seconds that have passed, in virtual and in real time |
//! | [`changes`], [`memo`], [`tasks`] | What keeps a loop over a crowd quick |
//! | [`job`] | Work that is done on another thread, or at once |
//! | [`hierarchy`] | World transforms, before Bevy has propagated them |
//! | [`placement`] | Where a solved path is in the world. `solve` writes it, and followers read their path through it |
//! | [`motion_track`] | Whether a thing keeps moving, and where it will be |
//! | [`displacements`] | How far followers are off their paths in this frame |
//! | [`names`] | An entity's `Name` in a message |
//! | [`velocity`] | An entity's velocity and last pose. `report` writes them, and a glide starts from them |

mod changes;
mod clocks;
mod displacements;
mod hierarchy;
mod job;
mod memo;
mod motion_track;
mod names;
mod placement;
mod sets;
mod tasks;
mod velocity;

pub(super) use changes::Changes;
pub(super) use clocks::{Clocks, DeltaSeconds, FollowClock, tick_follow_clock};
pub(super) use displacements::{Displacement, Displacements};
pub(crate) use hierarchy::rotation_of;
pub(super) use hierarchy::{Hierarchy, MAX_HIERARCHY_DEPTH};
pub(crate) use job::Job;
pub(super) use memo::Memo;
pub(super) use motion_track::{Moment, MotionTrack, Prediction};
pub(crate) use names::{name_in_log, with_name};
pub use placement::PathPlacement;
pub(super) use placement::{PathTransform, STALE_EPOCH, UNPLACED_EPOCH, next_epoch};
pub use sets::MotionPathSystems;
pub(super) use sets::{Overlays, SolveSteps, Velocities};
pub(super) use tasks::{CHUNK_SIZE, pool_for, share_out};
pub use velocity::PathVelocity;
pub(super) use velocity::{PoseOverride, PreviousPath, PreviousPose};
