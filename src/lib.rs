#![doc = include_str!("../docs/tutorial.md")]

#[cfg(feature = "camera")]
mod camerawork;
mod crowd;
#[cfg(feature = "editor")]
pub mod editor;
pub mod formats;
mod geometry;
mod math;
#[cfg(feature = "mesh")]
mod meshing;
mod optimize;
mod path;
mod planning;
mod runtime;
mod slices;
mod spline;
mod transition;

pub use geometry::{Body, MovingObstacle, ObstacleShape, ParametricSurface, ScalarField, Surface, TriangleMesh};
pub use optimize::SolverReport;
pub use path::{
    Accuracy, Bottleneck, Comfort, Ends, Energies, Frames, HandleMode, Knot, KnotFault, Marker, MotionPath, ObstacleId,
    PathCurve, PathError, PathSample, PathWarning, Place, Region, SolvedPath, Spacing, Spin, Timing, Tolerance,
    WarningKind,
};
pub use planning::MapCache;
#[cfg(feature = "mesh")]
pub use runtime::MeshBody;
#[cfg(feature = "asset")]
pub use runtime::MotionPathHandle;
#[cfg(all(feature = "asset", feature = "formats"))]
pub use runtime::MotionPathLabel;
#[cfg(feature = "gizmos")]
pub use runtime::PathGizmo;
#[cfg(all(feature = "formats", feature = "mesh"))]
pub use runtime::SceneKnots;
pub use runtime::{
    AvoidObstacles, ByName, CameraCut, CutPassed, Dolly, Facing, FlightError, FlightFailed, FlightFinished, FlightGoal,
    FlightPace, FlyTo, Follow2d, FollowPath, FollowerBlocked, FollowerError, Followers, ForwardAxis, JoinPath,
    KeepInView, KnotPassed, LapCompleted, LeavePath, MarkerPassed, MotionPathSystems, MotionPathsPlugin, NameError,
    NextPath, NotObstacle, Obstacle, ObstacleFilter, ObstacleHit, ObstacleQuery, Pace, PathChannels, PathFailed,
    PathFinished, PathJoined, PathLeft, PathOffset, PathPlacement, PathProgress, PathSolved, PathSwitched,
    PathVelocity, PlanningBudget, Playback, Recorder, Repeat, SolveMode, SolveState, Teleported, not_following,
};
pub use spline::{Energy, Fairness, MinimumEnergyQuadratic, Shape, elastica};

#[cfg(doctest)]
#[doc = include_str!("../docs/rigid-motion.md")]
mod rigid_motion {}

#[cfg(all(doctest, feature = "demo"))]
#[doc = include_str!("../docs/scenes.md")]
mod scenes {}

#[cfg(feature = "camera")]
#[doc = include_str!("../docs/cutscenes.md")]
#[doc = include_str!("../docs/gameplay-cameras.md")]
pub mod cinema {
    pub use crate::CameraCut;
    pub use crate::camerawork::{
        Actor, ActorClip, ActorFacing, AutoShot, BakeOptions, BakedSequence, CameraBounds, CameraBrain, CameraZone,
        CinemaError, ClipSource, Cue, Fit, Focus, FocusKey, FollowCamera, Framing, Impulse, Lens, Movement, Sequence,
        Shake, ShakeStyle, Shot, Subject, Target, ValueKey, VirtualCamera,
    };
    #[cfg(feature = "asset")]
    pub use crate::runtime::SequenceHandle;
    pub use crate::runtime::{
        CameraSwitched, CinemaFailed, CuePassed, PlaySequence, SequenceFinished, ShakeScale, ShotStarted, SkippedCues,
    };
    #[cfg(feature = "capture")]
    pub use crate::runtime::{FramesRendered, RenderFrames};
}

#[cfg(feature = "mesh")]
#[doc = include_str!("../docs/generating.md")]
pub mod generate {
    pub use crate::meshing::{
        Bend, Extrude, GenerateError, GeneratedMesh, Guide, Profile, ProfilePoint, Prop, PropPlacement, PropSpacing,
        Scatter,
    };
    pub use crate::runtime::GenerateFailed;
    #[cfg(any(feature = "avian", feature = "rapier"))]
    pub use crate::runtime::GeneratedCollider;
}

/// What most games use. No name in it is also in Bevy's prelude.
pub mod prelude {
    #[cfg(feature = "mesh")]
    pub use crate::MeshBody;
    #[cfg(feature = "asset")]
    pub use crate::MotionPathHandle;
    #[cfg(all(feature = "asset", feature = "formats"))]
    pub use crate::MotionPathLabel;
    #[cfg(feature = "gizmos")]
    pub use crate::PathGizmo;
    #[cfg(all(feature = "formats", feature = "mesh"))]
    pub use crate::SceneKnots;
    #[cfg(feature = "editor")]
    pub use crate::editor::PathEditorPlugin;
    pub use crate::{
        AvoidObstacles, Body, ByName, Comfort, CutPassed, Dolly, Energy, Facing, FlightFailed, FlightFinished, FlyTo,
        Follow2d, FollowPath, FollowerBlocked, ForwardAxis, Frames, JoinPath, KeepInView, Knot, KnotPassed,
        LapCompleted, LeavePath, Marker, MarkerPassed, MotionPath, MotionPathSystems, MotionPathsPlugin, NextPath,
        NotObstacle, Obstacle, ObstacleShape, Pace, PathChannels, PathError, PathFailed, PathFinished, PathJoined,
        PathLeft, PathOffset, PathPlacement, PathProgress, PathSolved, PathSwitched, PathVelocity, Place, Playback,
        Recorder, Repeat, Shape, SolvedPath, Spacing, Spin, Surface, Teleported, Tolerance, not_following,
    };
}
