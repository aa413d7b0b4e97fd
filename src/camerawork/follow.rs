//! The third-person camera: an arm from a subject to where the player wants the camera, which gives way to the level.
//!
//! | File | Job |
//! |---|---|
//! | [`settings`] | [`FollowCamera`] |
//! | [`orbit`] | Where the player wants the camera |
//! | [`vicinity`] | The obstacles near the arm, now and over the next second |
//! | [`input`] | What the arm is told in each frame |
//! | [`pace`] | How quick and how wary it must be |
//! | [`subject`] | The subject's motion, the smooth *pivot* that the arm turns about, and the forecast of both |
//! | [`plan`] | The arm's next second, as a small least-squares problem |
//! | [`room`] | How long the arm can be |
//! | [`sight`] | The planes that keep the camera off walls, and out of the shadows of their edges |
//! | [`aim`] | The rotation |
//! | [`control`] | From the settings to the orbit, with recentring and the lock on a second subject |
//! | [`arm`] | One frame of all that |
//!
//! The camera is at `pivot + rotation · arm`, where the rotation is the player's. So the player's input shows at once, and
//! only the *arm*, a vector in the player's axes, is planned. This is model predictive control (Rawlings, Mayne and Diehl,
//! "Model Predictive Control: Theory, Computation, and Design", 2017): thirty times a second the arm is planned afresh from
//! its state, and the start of each plan is played.
//!
//! The tuning numbers were fitted together, by an evolution strategy, to scripted walks through rooms, tunnels, streets and
//! colonnades, and were then rounded. `tests/suite/follow_camera/walks.rs` measures them on other walks.

mod aim;
mod arm;
mod control;
mod input;
mod orbit;
mod pace;
mod plan;
mod room;
mod settings;
mod sight;
mod subject;
mod vicinity;

pub(super) use aim::MAX_TURN_RATE;
pub(crate) use arm::Arm;
pub(crate) use control::OrbitControl;
pub(crate) use input::ArmInput;
pub(super) use orbit::{Orbit, shortest};
pub use settings::FollowCamera;
pub(crate) use vicinity::{MovingWall, Vicinity};
