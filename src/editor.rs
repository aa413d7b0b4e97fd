//! An editor for the paths of a running game. Its manual is `docs/editor.md`.
//!
//! Add [`PathEditorPlugin`] and press F2. The resource [`PathEditor`] opens and closes it from code.
//!
//! ```no_run
//! # use bevy::prelude::*;
//! # use bevy_motion_paths::prelude::*;
//! App::new().add_plugins((DefaultPlugins, MotionPathsPlugin::default(), PathEditorPlugin::default())).run();
//! ```

// Each module uses only those above it in this table, and only the last two know the ECS, derives aside.
//
// | Module       | Job                                                                           |
// |--------------|-------------------------------------------------------------------------------|
// | `colors`     | The colours that mean the same everywhere                                     |
// | `document`   | A path or sequence under edit, the edits to it, their history, and measurements |
// | `session`    | All of the editor's state: documents, selection, viewpoint and dialogs        |
// | `commands`   | What the user can ask for, as functions of the session                        |
// | `viewport`   | The mouse and keys over the scene, and the marks painted on it                |
// | `panels`     | The layout, and the menus, forms, timeline and dialogs in it                  |
// | `ecs`        | The systems that tie the session to the game's world                          |
// | `standalone` | An app of its own for all that, with a level in place of a game               |
//
// In a frame, `ecs` brings the documents and the world into step, and then runs `panels`, which change the
// session directly or through `commands`. The editor does not solve the paths that it shows: an edit reaches the
// path's entity in the next frame, the runtime solves it there, and `ecs` copies the result back.
mod colors;
mod commands;
mod document;
mod ecs;
mod panels;
mod session;
#[cfg(feature = "standalone")]
mod standalone;
#[cfg(test)]
mod tests;
mod viewport;

pub use ecs::plugin::PathEditorPlugin;
pub use ecs::switch::PathEditor;
#[cfg(feature = "standalone")]
pub use standalone::run_standalone;
