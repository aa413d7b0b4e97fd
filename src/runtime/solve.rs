//! Solves paths when they, their files or their obstacles change.
//!
//! It uses `shared`. From `playback` and `pose` it takes only which entities follow paths.
//!
//! | File | What lives there |
//! |---|---|
//! | [`obstacles`] | [`Obstacle`], [`NotObstacle`], [`AvoidObstacles`] and [`KeepInView`] |
//! | [`scene_changes`] | Which paths and obstacles a frame has touched |
//! | [`piece`] | One shape of an obstacle, in the world |
//! | [`piece_index`] | Finds the pieces in a region |
//! | [`under_way`] | Which obstacles have been told to move |
//! | [`world_obstacles`] | Every obstacle's shapes in the world, which of them keep moving, and what has changed |
//! | `meshes` | Bevy meshes as obstacle shapes, with the feature `mesh` |
//! | [`mesh_body`] | [`MeshBody`], which asks for a body of such meshes. `gather_bodies` makes it, with the feature `mesh` |
//! | [`gather`] | Keeps the world's obstacles up to date |
//! | [`query`] | [`ObstacleQuery`], the game's own queries on them |
//! | [`inputs`] | What one solve takes from the world, and the call to the solver |
//! | `still` | What a sequence's solve takes from the world, with the feature `camera` |
//! | [`watch`] | How a path that avoids obstacles moves, and how its subject does |
//! | [`state`] | Each path's [`SolveState`] |
//! | [`events`] | [`PathSolved`] and [`PathFailed`] |
//! | [`solve_paths`](mod@solve_paths) | Decides which paths to solve and where, and publishes the results |
//! | `asset` | Loads path files and copies them to entities, with the feature `asset` |
//! | [`update_placements`](mod@update_placements) | Tells followers where each solved path is |
//!
//! In each frame, assets are copied, and the obstacles that have been touched are gathered. The inputs of each path
//! that may be affected are then compared with those of its last solve, and the path is solved again if they differ. A
//! path has one background solve at most. An edit stops it, and a change in the world waits for it. Last, each result reaches the
//! followers through its path's `PathPlacement`.
//!
//! While a follower is under way, its path's solves ignore obstacles that keep moving. The follower dodges them itself.

#[cfg(feature = "asset")]
mod asset;
mod events;
mod gather;
#[cfg(feature = "mesh")]
mod gather_bodies;
mod inputs;
mod mesh_body;
#[cfg(feature = "mesh")]
mod meshes;
mod obstacles;
mod piece;
mod piece_index;
mod query;
mod scene_changes;
mod solve_paths;
mod state;
#[cfg(feature = "camera")]
mod still;
mod under_way;
mod update_placements;
mod watch;
mod world_obstacles;

// Paths as assets.
#[cfg(all(feature = "asset", feature = "camera"))]
pub(crate) use asset::KeepEdits;
#[cfg(feature = "asset")]
pub use asset::MotionPathHandle;
#[cfg(all(feature = "asset", feature = "formats"))]
pub use asset::MotionPathLabel;
#[cfg(feature = "mesh")]
pub(super) use asset::added_or_modified;
#[cfg(feature = "asset")]
pub(super) use asset::install_assets;
#[cfg(all(feature = "formats", feature = "mesh"))]
pub(super) use asset::report_load_failure;
#[cfg(all(feature = "asset", feature = "camera"))]
pub(super) use asset::{LoadWatch, outside_rule, read_with_linked_files};

// Solving paths among the obstacles of the world.
pub use events::{PathFailed, PathSolved};
#[cfg(feature = "mesh")]
pub(super) use gather::GeneratedFrom;
pub(super) use gather::gather_obstacles;
#[cfg(any(feature = "avian", feature = "rapier"))]
pub(super) use gather::{KnownVelocity, LoadOf, PhysicsShape};
#[cfg(feature = "mesh")]
pub(super) use gather_bodies::gather_mesh_bodies;
pub use mesh_body::MeshBody;
#[cfg(feature = "mesh")]
pub(super) use meshes::{MeshShapes, copy_meshes_before_rendering};
pub(super) use obstacles::KeepInViewTemplate;
pub use obstacles::{AvoidObstacles, KeepInView, NotObstacle, Obstacle};
pub(crate) use piece::ObstaclePiece;
pub use query::{ObstacleFilter, ObstacleHit, ObstacleQuery};
pub(super) use scene_changes::{SceneChanges, find_changes};
pub(super) use solve_paths::{forget_removed_path, solve_paths};
pub use state::SolveState;
#[cfg(feature = "camera")]
pub(super) use still::StillObstacles;
pub(super) use update_placements::update_placements;
pub(crate) use world_obstacles::WorldObstacles;
