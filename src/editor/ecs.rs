//! The plugin, and the systems that tie the session to the game's world.
//!
//! | Module | Job |
//! |---|---|
//! | [`switch`] | The resource that opens and closes the editor |
//! | [`input`] | Who gets the keyboard, the mouse and the window's close button |
//! | [`adoption`], [`sync`], [`sync_sequences`], [`sync_generators`] | Keep the documents and the world's components the same |
//! | [`previews`] | Solves the current sequence in the background |
//! | [`upkeep`] | What the session does as time passes |
//! | [`wireframes`], [`gizmos`], [`grid`], [`section`], [`culprit`] | What is drawn into the scene |
//! | [`cameras`], [`panels_camera`] | Spawn and despawn the editor's cameras |
//! | [`framing`] | Aims those cameras, and sizes their pictures |
//! | [`ui`] | Runs the panels in egui's pass |
//! | [`plugin`] | Adds all of these, in their order |
//!
//! These may use all the rest of the editor. Paths come in and go out through `sync`. The scene comes in there as its
//! obstacles, and through `ui` as the cameras' pictures and a ray cast.

mod adoption;
mod cameras;
mod culprit;
mod framing;
mod gizmos;
mod grid;
mod input;
mod panels_camera;
pub(super) mod plugin;
mod previews;
mod section;
pub(super) mod switch;
mod sync;
mod sync_generators;
mod sync_sequences;
#[cfg(test)]
mod tests;
mod ui;
mod upkeep;
mod wireframes;
