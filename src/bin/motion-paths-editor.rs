//! The editor as a program of its own. Its manual is `docs/editor.md`.

use std::path::PathBuf;

use bevy::app::AppExit;
use clap::Parser;

/// Make camera paths and cutscenes in a level, for bevy_motion_paths.
#[derive(Parser)]
#[command(name = "motion-paths-editor", version)]
struct EditorArguments {
    /// A level (glb, gltf or obj), and any paths and sequences to open in it. Files can also be dropped on the window.
    files: Vec<PathBuf>,
}

fn main() -> AppExit {
    bevy_motion_paths::editor::run_standalone(&EditorArguments::parse().files)
}
