//! Runs a program in a real window under Xvfb, and reads the editor's marks off the screen.
//!
//! It needs Xvfb, xdotool, ImageMagick and a Vulkan driver, which `.ci/run` installs.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use bevy::prelude::*;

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
    program(
        &std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples").join(name),
        display,
        asset_root,
    )
}

/// It has its assets, its preferences and its recovery copies in `home`.
pub fn program(file: &std::path::Path, display: &str, home: &std::path::Path) -> Command {
    let mut command = Command::new(file);
    command.env("DISPLAY", display).env_remove("WAYLAND_DISPLAY");
    command.envs(["BEVY_ASSET_ROOT", "XDG_CONFIG_HOME", "XDG_DATA_HOME"].map(|variable| (variable, home)));
    command
}

pub const KNOT: [u8; 3] = [90, 200, 255];
pub const SELECTED: [u8; 3] = [255, 140, 26];

/// The editor on a display, by that one's name.
pub struct EditorScreen(pub String);

impl EditorScreen {
    pub fn run(&self, program: &str, arguments: &str) -> Vec<u8> {
        Command::new(program).env("DISPLAY", &self.0).args(arguments.split(' ')).output().unwrap().stdout
    }

    /// The middles of the round marks of one colour in the viewport, from left to right.
    pub fn marks(&self, color: [u8; 3]) -> Vec<IVec2> {
        let pixels = self.run("import", "-window root -depth 8 rgb:-");
        let is_colored = |at: IVec2| {
            pixels
                .chunks(3)
                .nth((at.y * 1280 + at.x) as usize)
                .is_some_and(|pixel| (0..3).all(|i| pixel[i].abs_diff(color[i]) < 4))
        };
        let mut marks = Vec::<IVec2>::new();
        for at in (255..958).flat_map(|x| (72..442).map(move |y| ivec2(x, y))) {
            let is_middle =
                [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y].into_iter().all(|side| is_colored(at + side * 4));
            marks.extend((is_middle && marks.iter().all(|mark| mark.distance_squared(at) > 100)).then_some(at));
        }
        marks
    }

    /// Sends events, and waits until this many knots show, unselected and selected.
    pub fn act(&self, events: &str, counts: (usize, usize)) -> (Vec<IVec2>, Vec<IVec2>) {
        self.run("xdotool", events);
        eventually(events, || {
            Some((self.marks(KNOT), self.marks(SELECTED)))
                .filter(|(plain, selected)| (plain.len(), selected.len()) == counts)
        })
    }
}

pub fn eventually<T>(what: &str, find: impl Fn() -> Option<T>) -> T {
    let pause = || std::thread::sleep(Duration::from_millis(250));
    (0..400).find_map(|_| find().ok_or_else(pause).ok()).unwrap_or_else(|| panic!("nothing came of: {what}"))
}
