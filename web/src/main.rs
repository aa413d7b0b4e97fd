//! The demo page: flights through a building, and the example `adventure`.

#[path = "../../examples/common/building.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod building;
#[path = "../../examples/common/mod.rs"]
mod common;
mod flights;
#[path = "../../examples/adventure/game.rs"]
mod game;
#[path = "../../examples/adventure/hero.rs"]
mod hero;
#[path = "../../examples/adventure/level.rs"]
mod level;
mod page;
mod plan;
#[path = "../../examples/adventure/scenes.rs"]
mod scenes;

fn main() {
    if page::chosen_demo() == "adventure" {
        common::app(game::HELP).add_plugins((game::plugin, page::plugin)).run();
    } else {
        common::app(flights::HELP).add_plugins((flights::plugin, plan::plugin, page::plugin)).run();
    }
}
