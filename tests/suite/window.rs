//! Runs an example in a real window under Xvfb.
//!
//! It needs Xvfb, xdotool, ImageMagick and a Vulkan driver, which `.ci/run` installs.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// A process that ends with the test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// A display server, and its name.
pub fn start_display() -> (Running, String) {
    let server =
        Command::new("Xvfb").args(["-displayfd", "1", "-screen", "0", "1280x720x24"]).stdout(Stdio::piped()).spawn();
    let mut server = Running(server.expect("Xvfb is installed"));
    let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (server, format!(":{number}"))
}

pub fn example(name: &str, display: &str, asset_root: &std::path::Path) -> Command {
    // `cargo test` builds the examples beside the folder of the tests.
    let mut command =
        Command::new(std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples").join(name));
    command.env("DISPLAY", display).env("BEVY_ASSET_ROOT", asset_root).env_remove("WAYLAND_DISPLAY");
    command
}
