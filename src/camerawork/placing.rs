//! Finds places for a camera from which it sees its subjects, clear of the walls.
//!
//! | File | Job |
//! |---|---|
//! | [`auto`] | [`AutoShot`] |
//! | [`site`] | The walls round a shot, and the tests against them |
//! | [`picture`] | The size and the place on the screen that a shot asks for |
//! | [`tripod`] | The best place for a camera that stands |
//! | [`boom`] | Takes a camera that moves towards its subject, or round it, where a wall is in the way |
//! | [`moves`] | The moves that an orbit and a tracking shot would make in the open |
//! | [`live_boom`] | Carries a shot on when the game moves its subject |

mod auto;
mod boom;
mod live_boom;
mod moves;
mod picture;
mod site;
mod tripod;

pub use auto::AutoShot;
pub(super) use boom::{BoomMove, BoomSample, sample_times};
pub(crate) use live_boom::LiveBoom;
pub(super) use moves::{carried, orbit, tracking};
pub(super) use picture::{AskedPicture, extent_of};
pub(crate) use site::WallFinder;
pub(super) use site::{Ball, Site};
pub(super) use tripod::{ActionLine, Tripod, TripodSearch};
