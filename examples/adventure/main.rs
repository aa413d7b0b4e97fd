//! A small third-person game: a follow camera, two zones with cameras of their own, a companion, a spring arm to compare
//! with, and cutscenes that play wherever the hero is.

#[path = "../common/mod.rs"]
mod common;
mod game;
mod hero;
mod level;
mod scenes;

fn main() {
    common::app(game::HELP).add_plugins(game::plugin).run();
}
