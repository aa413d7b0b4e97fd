//! The plugin, and the order of its systems.

use std::path::PathBuf;

use bevy::asset::io::file::FileAssetReader;
use bevy::ecs::schedule::ScheduleConfigs;
use bevy::ecs::system::ScheduleSystem;
use bevy::input::InputSystems;
use bevy::prelude::*;
use bevy::window::WindowCloseRequested;
use bevy_egui::{EguiGlobalSettings, EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass};
use directories::ProjectDirs;

use super::switch::{EditorSystems, PathEditor, is_open};
use super::{
    cameras, culprit, framing, gizmos, grid, input, panels_camera, previews, section, sync, sync_generators,
    sync_sequences, ui, upkeep,
};
use crate::editor::commands::remembering::PreferencesFile;
use crate::editor::session::state::Session;

/// Adds the editor, which a key opens and closes.
///
/// This one starts open, and uses F10 in place of F2:
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::prelude::*;
/// let editor = PathEditorPlugin::default().with_key(KeyCode::F10).open();
///
/// App::new().add_plugins((DefaultPlugins, MotionPathsPlugin::default(), editor)).run();
/// ```
///
/// It adds `EguiPlugin` unless that is there already, so a game with its own adds that one first.
#[derive(Clone, Debug)]
pub struct PathEditorPlugin {
    key: KeyCode,
    starts_open: bool,
}

impl Default for PathEditorPlugin {
    fn default() -> Self {
        Self { key: KeyCode::F2, starts_open: false }
    }
}

impl PathEditorPlugin {
    /// Opens and closes with another key than F2.
    #[must_use]
    pub fn with_key(self, key: KeyCode) -> Self {
        Self { key, ..self }
    }

    /// Starts with the editor open.
    #[must_use]
    pub fn open(self) -> Self {
        Self { starts_open: true, ..self }
    }
}

impl Plugin for PathEditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
            // With no context until the editor opens, egui has nothing to do.
            app.world_mut().resource_mut::<EguiGlobalSettings>().auto_create_primary_context = false;
        }

        let mut session = Session::new(assets_folder(app));
        if let Some(folders) = project_folders() {
            let (file, preferences) = PreferencesFile::read(folders.config_dir().join("editor.ron"));
            session.preferences = preferences;
            app.insert_resource(upkeep::RememberedIn(file));
        }

        app.insert_resource(PathEditor { is_open: self.starts_open, key: self.key })
            .register_type::<PathEditor>()
            .insert_resource(session)
            .init_resource::<sync::AgreedPaths>()
            .init_resource::<sync_sequences::SequenceLinks>()
            .init_resource::<cameras::EditorCameras>()
            .insert_gizmo_config(gizmos::EditorGizmos, gizmos::config(gizmos::LINE_WIDTH))
            .insert_gizmo_config(grid::GridGizmos, gizmos::config(grid::LINE_WIDTH));

        add_systems(app);
    }
}

/// Where the system keeps this user's files for the editor.
pub(in crate::editor) fn project_folders() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "bevy_motion_paths")
}

fn assets_folder(app: &App) -> PathBuf {
    let plugins = app.get_added_plugins::<AssetPlugin>();
    let folder = plugins.first().map_or("assets", |plugin| &plugin.file_path);
    FileAssetReader::get_base_path().join(folder)
}

fn add_systems(app: &mut App) {
    app.add_systems(First, input::ask_before_quitting.run_if(on_message::<WindowCloseRequested>));

    let take_input = (input::toggle_editor, input::hide_input_from_game.run_if(is_open)).chain();
    app.add_systems(PreUpdate, take_input.after(InputSystems).after(EguiPreUpdateSet::ProcessInput));

    let on_open_or_close = (
        cameras::spawn_or_despawn,
        input::free_cursor,
        (upkeep::flush_files, sync::despawn_parts).run_if(not(is_open)),
    );
    let draw = (framing::aim_cameras, gizmos::draw, grid::draw, section::draw, culprit::draw);
    let while_open = (sync_systems(), upkeep::tick, draw).chain();
    app.add_systems(
        Update,
        (on_open_or_close.run_if(resource_changed::<PathEditor>), while_open.run_if(is_open))
            .chain()
            .in_set(EditorSystems),
    );

    panels_camera::install(app);
    app.add_systems(EguiPrimaryContextPass, ui::show_panels.run_if(is_open));
}

/// Sequences come first, so that a shot's path is read beside a preview that is known to be fresh or stale.
pub(super) fn sync_systems() -> ScheduleConfigs<ScheduleSystem> {
    (
        sync::copy_obstacles,
        sync_sequences::sync_sequences,
        previews::update_preview,
        sync::sync_paths,
        culprit::find_part,
        sync_generators::sync_generators,
    )
        .chain()
}
