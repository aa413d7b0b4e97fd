//! Who gets the keyboard, the mouse and the window's close button.

use bevy::input::keyboard::{Key, KeyboardInput};
use bevy::input::mouse::{AccumulatedMouseMotion, AccumulatedMouseScroll, MouseButtonInput, MouseMotion, MouseWheel};
use bevy::prelude::*;
use bevy::window::{CursorOptions, PrimaryWindow, WindowCloseRequested};

use super::PathEditor;
use super::session::{Dialog, Session};

pub(super) fn toggle(
    keys: Res<ButtonInput<KeyCode>>,
    mut editor: ResMut<PathEditor>,
    mut presses: MessageReader<KeyboardInput>,
) {
    // `absorb` forgets held keys, so the key's own repeats would look like new presses.
    let is_fresh =
        presses.read().any(|press| press.key_code == editor.key && press.state.is_pressed() && !press.repeat);
    if is_fresh && keys.just_pressed(editor.key) {
        editor.is_open ^= true;
    }
}

/// Takes the input from the game, once egui has read it.
pub(super) fn absorb(world: &mut World) {
    fn clear<R: Resource<Mutability = bevy::ecs::component::Mutable>>(world: &mut World, clear: fn(&mut R)) {
        world.get_resource_mut::<R>().into_iter().for_each(|mut resource| clear(&mut resource));
    }
    clear(world, ButtonInput::<KeyCode>::reset_all);
    clear(world, ButtonInput::<Key>::reset_all);
    clear(world, ButtonInput::<MouseButton>::reset_all);
    clear(world, Messages::<KeyboardInput>::clear);
    clear(world, Messages::<MouseButtonInput>::clear);
    clear(world, Messages::<MouseMotion>::clear);
    clear(world, Messages::<MouseWheel>::clear);
    clear(world, |motion: &mut AccumulatedMouseMotion| *motion = default());
    clear(world, |scroll: &mut AccumulatedMouseScroll| *scroll = default());
}

/// Frees a cursor that the game has grabbed, and gives it back on closing.
pub(super) fn free_cursor(
    editor: Res<PathEditor>,
    mut cursor: Single<&mut CursorOptions, With<PrimaryWindow>>,
    mut games: Local<Option<CursorOptions>>,
) {
    if editor.is_open && games.is_none() {
        *games = Some(std::mem::take(&mut **cursor));
    } else if let Some(games) = games.take_if(|_| !editor.is_open) {
        **cursor = games;
    }
}

pub(super) fn guard_quit(
    mut requests: ResMut<Messages<WindowCloseRequested>>,
    mut session: ResMut<Session>,
    mut editor: ResMut<PathEditor>,
) {
    if session.listed().any(|(_, document)| document.is_unsaved()) {
        requests.clear();
        editor.is_open = true;
        session.dialogs.retain(|dialog| *dialog != Dialog::Quit);
        session.dialogs.push(Dialog::Quit);
    }
}
