//! Paths as assets.

use std::fs;

use crate::common::*;

fn game_in(folder: &str) -> Game {
    Game::with((
        AssetPlugin { file_path: folder.into(), watch_for_changes_override: Some(false), ..default() },
        MotionPathsPlugin::default(),
    ))
}

fn load(game: &mut Game, file: &'static str) -> Entity {
    let handle = game.world().resource::<AssetServer>().load(file);
    game.spawn(MotionPathHandle(handle))
}

#[test]
fn a_file_loads_reloads_and_survives_a_bad_save() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rail.path.ron");
    fs::write(&file, "(knots: [(position: (1, 0, 0))])").unwrap();
    let mut game = game_in(&folder.path().to_string_lossy());
    let path = load(&mut game, "rail.path.ron");
    let follower = game.spawn(FollowPath(path));
    game.wait_until(|game| game.at(follower).x == 1.0);
    let save = |game: &Game, text: &str| {
        fs::write(&file, text).unwrap();
        game.world().resource::<AssetServer>().reload("rail.path.ron");
    };
    save(&game, "(knots: [(positon: (2, 0, 0))])");
    game.wait_until(|game| game.has::<PathError>(path));
    assert!(game.get::<PathError>(path).to_string().contains("positon") && game.at(follower).x == 1.0);
    save(&game, "(knots: [(position: (3, 0, 0))])");
    game.wait_until(|game| game.at(follower).x == 3.0 && !game.has::<PathError>(path));
}

#[test]
fn meshes_beside_a_file_and_other_formats_load() {
    let mut game = game_in(&crate::files::fixture(""));
    let (whole, missing) = (load(&mut game, "every-field.path.json"), load(&mut game, "nothing.csv"));
    game.wait_until(|game| game.has::<SolvedPath>(whole) && game.has::<PathError>(missing));

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("track.csv"), "x,y\n0,0\n3,4").unwrap();
    let mut game = game_in(&folder.path().to_string_lossy());
    let track = load(&mut game, "track.csv");
    game.wait_until(|game| game.has::<SolvedPath>(track));
    near(game.get::<SolvedPath>(track).length(), 5.0, 1e-4);
}
