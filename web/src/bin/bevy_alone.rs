//! The demo's window, renderer and egui with none of this crate, which shows how much that adds to the download.

use bevy::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, bevy_egui::EguiPlugin::default())).run();
}
