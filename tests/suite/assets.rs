//! Paths as assets.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use bevy::asset::io::file::FileAssetReader;
use bevy::asset::io::{
    AssetReader, AssetReaderError, AssetSourceBuilder, AssetSourceId, PathStream, Reader, VecReader,
};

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

/// Reads whole files, and tells of each.
#[derive(Clone)]
struct ReportingReader {
    files: Arc<FileAssetReader>,
    reads: std::sync::mpsc::Sender<()>,
}

impl AssetReader for ReportingReader {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        let bytes = fs::read(self.files.root_path().join(path))?;
        _ = self.reads.send(());
        Ok(VecReader::new(bytes))
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        self.files.read_meta(path).await
    }

    async fn read_directory<'a>(&'a self, path: &'a Path) -> Result<Box<PathStream>, AssetReaderError> {
        self.files.read_directory(path).await
    }

    async fn is_directory<'a>(&'a self, path: &'a Path) -> Result<bool, AssetReaderError> {
        self.files.is_directory(path).await
    }
}

#[test]
fn a_failed_read_that_arrives_after_the_file_is_mended_does_not_stand() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rail.path.ron");
    fs::write(&file, "(knots: [(position: (1, 0, 0))])").unwrap();
    let (sender, reads) = std::sync::mpsc::channel();
    let reader = ReportingReader { files: Arc::new(FileAssetReader::new(folder.path())), reads: sender };
    let add_source = move |app: &mut App| {
        let reader = reader.clone();
        app.register_asset_source(AssetSourceId::Default, AssetSourceBuilder::new(move || Box::new(reader.clone())));
    };
    let mut game = Game::with((add_source, AssetPlugin::default(), MotionPathsPlugin::default()));
    let path = load(&mut game, "rail.path.ron");
    game.wait_until(|game| game.has::<SolvedPath>(path));

    // With no frame meanwhile, the failures wait in Bevy's queue.
    fs::write(&file, "(knots: [(posi").unwrap();
    game.world().resource::<AssetServer>().reload("rail.path.ron");
    // Bevy's reload reads a second time if the first read fails.
    for _ in 0..3 {
        reads.recv_timeout(std::time::Duration::from_secs(60)).unwrap();
    }
    fs::write(&file, "(knots: [(position: (3, 0, 0))])").unwrap();

    game.wait_until(|game| game.get::<MotionPath>(path).knots[0].position.x == 3.0 && !game.has::<PathError>(path));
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

/// Two cameras that move along X, of which the first has two clips.
fn two_cameras(reach: f32) -> Vec<u8> {
    use crate::exchange::{clip, gltf};

    let document = serde_json::json!({
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"name": "Crane", "camera": 0}, {"camera": 0}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.8, "znear": 0.1}}],
        "animations": [
            clip("Rise", 0, "translation", "LINEAR", 1),
            clip("Fall", 0, "translation", "LINEAR", 2),
            clip("Pass", 1, "translation", "LINEAR", 3),
        ],
    });
    let [rise, fall, pass] = [1.0, 2.0, 3.0].map(|share| [0.0, 0.0, 0.0, share * reach, 0.0, 0.0]);
    gltf(document, &[(&[0.0, 1.0], 1), (&rise, 3), (&fall, 3), (&pass, 3)])
}

#[test]
fn nodes_and_clips_of_one_gltf_load_by_label_and_reload() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("shots.gltf"), two_cameras(1.0)).unwrap();
    let mut game = Game::with((
        AssetPlugin {
            file_path: folder.path().to_string_lossy().into(),
            watch_for_changes_override: Some(false),
            ..default()
        },
        // Bevy's own loader claims the extension.
        #[cfg(feature = "demo")]
        bevy::gltf::GltfPlugin::default(),
        MotionPathsPlugin::default(),
    ));

    let labels = [("Crane", 1.0), ("Fall", 2.0), ("Crane/Fall", 2.0), ("Node1", 3.0)];
    let paths = labels.map(|(label, share)| (game.spawn(MotionPathLabel::new(format!("shots.gltf#{label}"))), share));
    let all_reach = |game: &Game, reach: f32| {
        paths.iter().all(|&(path, share)| {
            game.has::<SolvedPath>(path) && game.get::<MotionPath>(path).knots[1].position.x == share * reach
        })
    };
    game.wait_until(|game| all_reach(game, 1.0));

    let [unknown, absent] = ["shots.gltf#Dolly", "none.gltf#Crane"].map(|name| game.spawn(MotionPathLabel::new(name)));
    game.wait_until(|game| game.has::<PathError>(unknown) && game.has::<PathError>(absent));
    assert!(game.get::<PathError>(unknown).to_string().contains("\"Crane/Rise\""));

    fs::write(folder.path().join("shots.gltf"), two_cameras(5.0)).unwrap();
    game.world().resource::<AssetServer>().reload("shots.gltf");
    game.wait_until(|game| all_reach(game, 5.0));

    // As an inspector would mend it.
    game.edit::<MotionPathLabel>(unknown).as_partial_reflect_mut().apply(&MotionPathLabel::new("shots.gltf#Fall"));
    game.wait_until(|game| game.has::<SolvedPath>(unknown) && !game.has::<PathError>(unknown));
}

#[test]
fn a_label_that_names_the_holder_of_a_camera_means_that_camera() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("shot.gltf"), crate::gltf_cameras::camera_on_a_child()).unwrap();
    let assets = AssetPlugin { file_path: folder.path().to_string_lossy().into(), ..default() };
    let mut game = Game::with((assets, MotionPathsPlugin::default()));

    for label in ["Camera", "Camera/move", "Camera_Orientation"] {
        let path = game.spawn(MotionPathLabel::new(format!("shot.gltf#{label}")));
        game.wait_until(|game| game.has::<SolvedPath>(path));
        crate::reading::faces(game.get::<MotionPath>(path).knots[0].rotation, Vec3::NEG_Z, Vec3::Y);
    }
}

#[test]
fn a_named_file_obeys_the_rule_on_paths_outside_the_asset_folder() {
    use bevy::asset::UnapprovedPathMode::{Allow, Deny, Forbid};

    let folder = tempfile::tempdir().unwrap();
    let assets = folder.path().join("assets");
    fs::create_dir_all(assets.join("rails")).unwrap();
    let naming = |mesh: &str| {
        format!(r#"{{"knots": [{{"position": [0, 9, 0]}}], "obstacles": [{{"Mesh": {{"file": "{mesh}"}}}}]}}"#)
    };
    for (place, name, mesh) in [
        (&*assets, "rails/inside", "../floor.obj"),
        (&assets, "outside", "../floor.obj"),
        (folder.path(), "mod", "floor.obj"),
    ] {
        fs::copy(crate::files::fixture("floor.obj"), place.join("floor.obj")).unwrap();
        fs::write(place.join(format!("{name}.path.json")), naming(mesh)).unwrap();
    }

    for (mode, file, loads) in [
        (Forbid, "rails/inside.path.json", true),
        (Forbid, "outside.path.json", false),
        (Deny, "outside.path.json", false),
        (Deny, "../mod.path.json", true),
        (Allow, "outside.path.json", true),
    ] {
        let plugin = AssetPlugin {
            file_path: assets.to_string_lossy().into(),
            watch_for_changes_override: Some(false),
            unapproved_path_mode: mode,
            ..default()
        };
        let mut game = Game::with((plugin, MotionPathsPlugin::default()));
        let handle = game.world().resource::<AssetServer>().load_builder().override_unapproved().load(file);
        let path = game.spawn(MotionPathHandle(handle));

        game.wait_until(|game| game.has::<SolvedPath>(path) || game.has::<PathError>(path));
        assert_eq!(game.has::<SolvedPath>(path), loads, "{file}");
        assert!(loads || game.get::<PathError>(path).to_string().contains("outside the asset folder"));
    }
}

#[test]
fn the_loaders_settings_name_a_convention() {
    use bevy_motion_paths::formats::{Convention, ReadOptions};

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("shot.csv"), "x,y,z\n500,0,200").unwrap();
    let mut game = game_in(&folder.path().to_string_lossy());

    let builder = game.world().resource::<AssetServer>().load_builder();
    let handle = builder
        .with_settings(|options: &mut ReadOptions| options.convention = Some(Convention::Unreal))
        .load("shot.csv");
    let path = game.spawn(MotionPathHandle(handle));
    game.wait_until(|game| game.has::<MotionPath>(path));
    assert_eq!(game.get::<MotionPath>(path).knots[0].position, vec3(0.0, 2.0, -5.0));
}
