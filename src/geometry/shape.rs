//! The public descriptions of bodies, obstacles and surfaces. It may use `mesh`, `bounds` and `check`.
//!
//! They are plain data that can be saved and reflected, apart from the game's own [`functions`]. Each knows how to
//! check itself, and `collision` and `surface` turn them into what a solve queries.

mod body;
mod functions;
mod moving;
mod obstacle;
mod surface;

pub use body::Body;
pub(super) use body::moments_of_inertia_tensor;
pub(crate) use functions::{GameFunctionPanic, panic_message};
pub use functions::{ParametricSurface, ScalarField};
pub use moving::MovingObstacle;
pub use obstacle::ObstacleShape;
pub use surface::Surface;
