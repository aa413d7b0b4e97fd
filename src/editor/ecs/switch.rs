//! The resource that opens and closes the editor.

use bevy::prelude::*;

/// Opens and closes the editor, and tells the game whether it is open.
///
/// [`PathEditorPlugin`](crate::editor::PathEditorPlugin) inserts it. The game runs on under the editor, so a game that
/// should stand still meanwhile can use it in a run condition:
///
/// ```
/// # use bevy::prelude::*;
/// use bevy_motion_paths::editor::PathEditor;
///
/// fn editor_is_closed(editor: Res<PathEditor>) -> bool {
///     !editor.is_open
/// }
///
/// fn open_editor(mut editor: ResMut<PathEditor>) {
///     editor.is_open = true;
/// }
///
/// # fn move_enemies() {}
/// # let mut app = App::new();
/// app.add_systems(Startup, open_editor).add_systems(Update, move_enemies.run_if(editor_is_closed));
/// ```
#[derive(Resource, Clone, Debug, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::editor"]
pub struct PathEditor {
    /// Whether it is open. Edits and their history are kept while it is not.
    pub is_open: bool,
    /// The key that opens and closes it.
    pub key: KeyCode,
}

/// The editor's systems in `Update`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::editor) struct EditorSystems;

pub(super) fn is_open(editor: Res<PathEditor>) -> bool {
    editor.is_open
}
