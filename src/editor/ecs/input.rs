//! Who gets the keyboard, the mouse and the window's close button.

use bevy::ecs::component::Mutable;
use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseButtonInput, MouseMotion, MouseWheel};
use bevy::prelude::*;
use bevy::window::{CursorOptions, PrimaryWindow, WindowCloseRequested};

use super::switch::PathEditor;
use crate::editor::session::dialog::Dialog;
use crate::editor::session::state::Session;

pub(super) fn toggle_editor(
    keys: Res<ButtonInput<KeyCode>>,
    mut editor: ResMut<PathEditor>,
    mut presses: MessageReader<KeyboardInput>,
) {
    // Hiding the input forgets held keys, so the key's own repeats would look like new presses.
    let is_new_press =
        presses.read().any(|press| press.key_code == editor.key && press.state.is_pressed() && !press.repeat);
    if is_new_press && keys.just_pressed(editor.key) {
        editor.is_open = !editor.is_open;
    }
}

/// Takes the input from the game, once egui has read it.
pub(super) fn hide_input_from_game(world: &mut World) {
    clear_resource(world, ButtonInput::<KeyCode>::reset_all);
    clear_resource(world, ButtonInput::<Key>::reset_all);
    clear_resource(world, ButtonInput::<MouseButton>::reset_all);

    clear_resource(world, Messages::<KeyboardInput>::clear);
    clear_resource(world, Messages::<MouseButtonInput>::clear);
    clear_resource(world, Messages::<MouseMotion>::clear);
    clear_resource(world, Messages::<MouseWheel>::clear);

    clear_resource(world, |motion: &mut AccumulatedMouseMotion| *motion = default());
    clear_resource(world, |scroll: &mut AccumulatedMouseScroll| *scroll = default());
}

fn clear_resource<R: Resource<Mutability = Mutable>>(world: &mut World, clear: fn(&mut R)) {
    if let Some(mut resource) = world.get_resource_mut::<R>() {
        clear(&mut resource);
    }
}

/// Frees a cursor that the game has grabbed, and gives it back on closing.
pub(super) fn free_cursor(
    editor: Res<PathEditor>,
    mut cursor: Single<&mut CursorOptions, With<PrimaryWindow>>,
    mut game_options: Local<Option<CursorOptions>>,
) {
    if editor.is_open {
        if game_options.is_none() {
            *game_options = Some(std::mem::take(&mut **cursor));
        }
    } else if let Some(options) = game_options.take() {
        **cursor = options;
    }
}

/// Turns a request to close the main window into a question, if there are unsaved edits.
pub(super) fn ask_before_quitting(
    mut requests: ResMut<Messages<WindowCloseRequested>>,
    mut session: ResMut<Session>,
    mut editor: ResMut<PathEditor>,
    main_window: Query<(), With<PrimaryWindow>>,
) {
    let is_for_main = |request: &WindowCloseRequested| main_window.contains(request.window);
    if session.first_unsaved().is_some() && requests.get_cursor().read(&requests).any(is_for_main) {
        requests.clear();
        editor.is_open = true;
        session.dialogs.retain(|dialog| *dialog != Dialog::Quit);
        session.dialogs.push(Dialog::Quit);
    }
}
