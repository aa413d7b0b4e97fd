//! The editor as a program of its own, with a level in place of a game.
//!
//! | Module | Job |
//! |---|---|
//! | [`clay`] | How a level is drawn |
//! | [`roof`] | The height at which a section opens a building's rooms |
//! | [`loading`] | Reads the level that is asked for, and spawns it |

mod clay;
mod loading;
mod roof;

use std::path::PathBuf;

use bevy::diagnostic::FrameCount;
use bevy::log::LogPlugin;
use bevy::prelude::*;

use super::commands::files::open_any;
use super::ecs::plugin::{PathEditorPlugin, project_folders};
use super::ecs::switch::{EditorSystems, PathEditor};
use super::session::level::LevelSlot;
use super::session::state::Session;
use crate::runtime::MotionPathsPlugin;

const BACKGROUND: Color = Color::srgb(0.1, 0.11, 0.14);

/// One for the path that is dragged, and one for its sequence. Bevy's default on a small machine is one in all.
const SOLVER_THREADS: usize = 2;

/// The editor shows every fault of a path itself, and the renderer's notes mean nothing to an artist.
const LOG_FILTER: &str = "error";

/// Runs the command `motion-paths-editor` on some levels, paths and sequences. It is public only for that command.
#[doc(hidden)]
pub fn run_standalone(files: &[PathBuf]) -> AppExit {
    let window = Window { title: "Motion paths editor".into(), ..default() };
    let mut task_pool_options = TaskPoolOptions::default();
    task_pool_options.async_compute.min_threads = SOLVER_THREADS;
    let plugins = DefaultPlugins
        .set(TaskPoolPlugin { task_pool_options })
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() })
        .set(LogPlugin { filter: LOG_FILTER.into(), ..default() });

    let mut app = App::new();
    app.add_plugins((plugins, MotionPathsPlugin::default(), PathEditorPlugin::default().open()))
        .insert_resource(ClearColor(BACKGROUND))
        .add_systems(Update, (keep_open.before(EditorSystems), loading::load_level.run_if(is_laid_out)));

    // There is no assets folder, so what has no file yet is kept with the user's other data.
    let mut session = app.world_mut().resource_mut::<Session>();
    session.level = Some(LevelSlot::default());
    session.browsed_folder = std::env::current_dir().unwrap_or_default();
    session.folder =
        project_folders().map_or(session.browsed_folder.clone(), |folders| folders.data_local_dir().into());
    _ = std::fs::create_dir_all(&session.folder);

    for file in files {
        let file = std::path::absolute(file).unwrap_or_else(|_| file.clone());
        open_any(&mut session, &file);
    }
    app.run()
}

/// A level is framed to fit the viewport, and egui does not know the window's size in its first frames.
fn is_laid_out(frames: Res<FrameCount>) -> bool {
    frames.0 > 2
}

/// There is no game to go back to.
fn keep_open(mut editor: ResMut<PathEditor>) {
    if !editor.is_open {
        editor.is_open = true;
    }
}
