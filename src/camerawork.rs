//! Framing, lenses, shake, sequences, the follow camera and bounds, with no ECS. It needs the feature `camera`, and may use `transition` and every
//! layer above that.
//!
//! | Part | Job |
//! |---|---|
//! | [`error`] | What can be wrong with any of them |
//! | [`target`] | What a camera looks at |
//! | [`optics`] | Between a camera's space and its screen |
//! | [`lens`] | Focal length and focus |
//! | [`shake`], [`impulse`] | Handheld noise, and impulses such as blasts |
//! | [`framing`] | Holds subjects at a place and a size on the screen |
//! | [`follow`] | The third-person camera |
//! | [`bounds`] | Keeps a picture inside a polygon, or a camera inside a volume |
//! | [`virtual_camera`] | Cameras that stand by, the brain that shows one, and zones |
//! | [`placing`] | Finds places from which a camera sees its subjects |
//! | [`sequence`] | Shots, blends, actors and cues on one clock |
//!
//! Each part uses only those above it.

mod bounds;
mod error;
mod follow;
mod framing;
mod impulse;
mod lens;
mod optics;
mod placing;
mod sequence;
mod shake;
mod target;
mod virtual_camera;

pub use bounds::CameraBounds;
pub(crate) use bounds::{AvoidedWalls, Confinement, Volume};
pub use error::CinemaError;
pub use follow::FollowCamera;
pub(crate) use follow::{Arm, ArmInput, MovingWall, OrbitControl, Vicinity};
pub(crate) use framing::{CameraSetup, Composer, Group, RailTracker};
pub use framing::{Fit, Framing};
pub use impulse::Impulse;
pub(crate) use lens::Defocus;
pub use lens::{Focus, FocusKey, Lens};
pub use placing::AutoShot;
pub(crate) use placing::{LiveBoom, WallFinder};
#[cfg(feature = "editor")]
pub(crate) use sequence::OfflineSequence;
pub use sequence::{
    Actor, ActorClip, ActorFacing, BakeOptions, BakedSequence, ClipSource, Cue, Movement, Sequence, Shot, ValueKey,
};
pub(crate) use sequence::{
    ActorStart, BlendCast, BlendId, BlendRoutes, CameraEffects, CameraMotion, HIDDEN_SECONDS, NoBlend, Placements,
    Playhead, SequenceScene, SequenceView, ShotPlacer, SolvedSequence, Stage, TargetPlace, TargetPlaces,
    route_of_entrance, solve_blend,
};
pub(crate) use shake::ShakeOffset;
pub use shake::{Shake, ShakeStyle};
pub(crate) use target::between;
pub use target::{Subject, Target};
pub use virtual_camera::{CameraBrain, CameraZone, VirtualCamera};
