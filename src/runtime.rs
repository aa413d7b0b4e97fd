//! The plugin: the components and systems that solve paths and move their followers.
//!
//! It may use every layer but the editor. Within it, each part uses only those above it in this table.
//!
//! | Part | What lives there |
//! |---|---|
//! | [`shared`] | The system sets, the clocks, this frame's world transforms, and where a path is in the world |
//! | [`playback`] | How one follower moves along its path in time, and the events that it meets |
//! | [`orders`] | What a game inserts to hand an entity from one motion to another |
//! | [`pose`] | From a follower's place on its path to its transform |
//! | [`camera`] | The dolly |
//! | [`follow`] | The loops that run over every follower in every frame |
//! | [`solve`] | Solving paths when they, their files or their obstacles change |
//! | [`dodge`] | Plans local avoidance of moving obstacles |
//! | [`rig`] | Takes whatever is off the fast path from its source to the screen: blend, dodge, guard, aim and show |
//! | `physics` | A physics engine's colliders as obstacles, and its kinematic bodies as followers, with the feature `avian` or `rapier` |
//! | [`report`] | What is read off afterwards: velocities, channels, recordings and gizmos |
//! | `generate` | Keeps generated meshes and props up to date, with the feature `mesh` |
//! | `cinema` | Framing, lenses, shake, sequences, and follow and virtual cameras, with the feature `camera` |
//! | [`scene`] | References by name, templates, and paths from a scene's curves and empties |
//! | [`plugin`] | The order in which all those systems run |
//!
//! Data passes from one part to the next in components:
//!
//! ```text
//! a path:      MotionPath --solve--> SolvedPath --solve--> PathPlacement
//!                                                                |
//! a follower:  FollowPath, Playback --------follow, playback-----+--> PathProgress and events
//!              orders, obstacles -----------rig, dodge---------------> Displacements
//!              PathProgress, Facing, Displacements --follow, pose----> Transform
//!              Transform -------------------rig----------------------> the Transform that is drawn
//! ```

mod camera;
#[cfg(feature = "camera")]
mod cinema;
mod dodge;
mod follow;
#[cfg(feature = "mesh")]
mod generate;
mod orders;
#[cfg(any(feature = "avian", feature = "rapier"))]
mod physics;
mod playback;
mod plugin;
mod pose;
mod report;
mod rig;
mod scene;
mod shared;
mod solve;

pub use camera::Dolly;
#[cfg(all(feature = "asset", feature = "camera"))]
pub use cinema::SequenceHandle;
#[cfg(feature = "editor")]
pub(crate) use cinema::SequenceWorld;
#[cfg(feature = "camera")]
pub use cinema::{
    CameraSwitched, CinemaFailed, CuePassed, PlaySequence, SequenceFinished, ShakeScale, ShotStarted, SkippedCues,
};
#[cfg(feature = "capture")]
pub use cinema::{FramesRendered, RenderFrames};

pub use dodge::FollowerBlocked;
pub use follow::FollowerError;
#[cfg(feature = "mesh")]
pub use generate::GenerateFailed;
#[cfg(all(feature = "mesh", any(feature = "avian", feature = "rapier")))]
pub use generate::GeneratedCollider;
pub use playback::{
    CutPassed, FollowPath, Followers, KnotPassed, LapCompleted, MarkerPassed, NextPath, Pace, PathFinished,
    PathProgress, PathSwitched, Playback, Repeat,
};
pub use plugin::MotionPathsPlugin;
pub use pose::{Facing, Follow2d, ForwardAxis, PathOffset};
#[cfg(feature = "gizmos")]
pub use report::PathGizmo;
pub use report::{PathChannels, Recorder};

pub use orders::{
    FlightError, FlightFailed, FlightFinished, FlightGoal, FlightPace, FlyTo, JoinPath, LeavePath, PathJoined,
    PathLeft, not_following,
};
#[cfg(all(feature = "formats", feature = "mesh"))]
pub use scene::SceneKnots;
pub use scene::{ByName, NameError};
pub use shared::{CameraCut, MotionPathSystems, PathPlacement, PathVelocity, PlanningBudget, SolveMode, Teleported};
#[cfg(feature = "editor")]
pub(crate) use shared::{Job, rotation_of};
#[cfg(feature = "mesh")]
pub use solve::MeshBody;
#[cfg(feature = "asset")]
pub use solve::MotionPathHandle;
#[cfg(all(feature = "asset", feature = "formats"))]
pub use solve::MotionPathLabel;
pub use solve::{
    AvoidObstacles, KeepInView, NotObstacle, Obstacle, ObstacleFilter, ObstacleHit, ObstacleQuery, PathFailed,
    PathSolved, SolveState,
};
#[cfg(feature = "editor")]
pub(crate) use solve::{KeepEdits, ObstaclePiece, WorldObstacles};
