//! What several parts of the plugin build on. It uses no other part.
//!
//! | File | What lives there |
//! |---|---|
//! | [`sets`] | The system sets |
//! | [`clocks`] | The seconds that have passed, on each clock |
//! | [`changes`], [`memo`], [`tasks`] | Change detection, caching and threading for loops over many followers |
//! | [`job`], [`planner`] | Background work, and the [`PlanningBudget`] of the main thread |
//! | [`hierarchy`] | World transforms, before Bevy has propagated them |
//! | [`placement`] | Where a solved path is in the world. `solve` writes it, and followers read their path through it |
//! | [`motion_track`] | Whether an entity keeps moving, and where it will be |
//! | [`reference_frame`] | The space that a mover's rig works in |
//! | [`displacements`] | How far each rig moves its entity off its path in this frame |
//! | [`overlay`] | Overrides a transform for a while, and restores it |
//! | [`jumps`] | [`CameraCut`] and [`Teleported`] |
//! | [`names`] | An entity's `Name` in a message |
//! | [`namesakes`] | Which entity a name means |
//! | [`velocity`] | An entity's velocity and last pose. `report` writes them, and a blend starts from them |

mod changes;
mod clocks;
mod displacements;
mod hierarchy;
mod job;
mod jumps;
mod memo;
mod motion_track;
mod names;
mod namesakes;
mod overlay;
mod placement;
mod planner;
mod reference_frame;
mod sets;
mod tasks;
mod velocity;

pub(super) use crate::slices::share_out;
pub(super) use changes::{Changes, touch_when_enabled};
#[cfg(any(feature = "avian", feature = "rapier"))]
pub(super) use clocks::PhysicsSeconds;
pub(super) use clocks::{Clocks, DeltaSeconds, FollowClock, OnPhysicsClock, PlayClock, tick_follow_clock};
pub(super) use displacements::{Displacement, Displacements};
pub(crate) use hierarchy::rotation_of;
pub(super) use hierarchy::{Hierarchy, MAX_HIERARCHY_DEPTH, SubjectProxy};
pub(crate) use job::Job;
pub(super) use job::Restarts;
pub use jumps::{CameraCut, Teleported};
pub(super) use jumps::{PendingCuts, Teleports, count_teleport};
pub(super) use memo::Memo;
pub(super) use motion_track::{Moment, MotionTrack, Prediction};
pub(crate) use names::{name_in_log, name_of, with_name};
pub(super) use namesakes::{NameFault, Namesakes};
pub(super) use overlay::TransformOverlay;
pub use placement::PathPlacement;
pub(super) use placement::{PathTransform, STALE_EPOCH, UNPLACED_EPOCH, next_epoch};
pub(super) use planner::{Planner, PlannerState, Planning, finish_planning};
pub use planner::{PlanningBudget, SolveMode};
pub(super) use reference_frame::ReferenceFrame;
pub use sets::MotionPathSystems;
pub(super) use sets::{LateSteps, SolveSteps};
pub(super) use tasks::{CHUNK_SIZE, pool_for};
pub use velocity::PathVelocity;
pub(super) use velocity::{MeasuredRates, PreviousPath, PreviousPose};
