//! The names under which saved worlds and `.meta` files know our types. They never change.

use std::collections::BTreeSet;

use bevy::ecs::entity::EntityHashMap;
use bevy::world_serialization::serde::WorldDeserializer;
use serde::de::DeserializeSeed;

use crate::common::*;

const CRATE: &str = "bevy_motion_paths::";

/// What the plugin registers in any build.
const REGISTERED: [&str; 61] = [
    "geometry::body::Body",
    "geometry::functions::ParametricSurface",
    "geometry::functions::ScalarField",
    "geometry::mesh::TriangleMesh",
    "geometry::moving::MovingObstacle",
    "geometry::obstacle::ObstacleShape",
    "geometry::surface::Surface",
    "path::error::Bottleneck",
    "path::error::KnotFault",
    "path::error::ObstacleId",
    "path::error::PathError",
    "path::knot::HandleMode",
    "path::knot::Knot",
    "path::knot::Spin",
    "path::model::MotionPath",
    "path::settings::Accuracy",
    "path::settings::Ends",
    "path::settings::Frames",
    "path::settings::Marker",
    "path::settings::Place",
    "path::settings::Region",
    "path::settings::Spacing",
    "path::solved::SolvedPath",
    "path::timing::Comfort",
    "runtime::dolly::Dolly",
    "runtime::facing::Facing",
    "runtime::facing::Follow2d",
    "runtime::facing::ForwardAxis",
    "runtime::facing::PathOffset",
    "runtime::flight::FlightGoal",
    "runtime::flight::FlightPace",
    "runtime::flight::FlyTo",
    "runtime::glide::JoinPath",
    "runtime::glide::LeavePath",
    "runtime::obstacles::AvoidObstacles",
    "runtime::obstacles::KeepInView",
    "runtime::obstacles::NotObstacle",
    "runtime::obstacles::Obstacle",
    "runtime::placement::PathPlacement",
    "runtime::playback::FollowPath",
    "runtime::playback::FollowerError",
    "runtime::playback::Followers",
    "runtime::playback::NextPath",
    "runtime::playback::Pace",
    "runtime::playback::Playback",
    "runtime::playback::Repeat",
    "runtime::progress::PathProgress",
    "runtime::progress::Request",
    "runtime::progress::Unit",
    "runtime::recorder::Recorder",
    "runtime::solving::PlanningBudget",
    "runtime::solving::SolveMode",
    "runtime::solving::SolveState",
    "runtime::values::PathChannels",
    "runtime::velocity::PathVelocity",
    "scene::ByName",
    "scene::LinkedName",
    "scene::LinkedNames",
    "scene::NameError",
    "spline::energy::Energy",
    "spline::shape::Shape",
];

/// What it also registers with the feature `camera`.
const WITH_CAMERA: [&str; 29] = [
    "cinema::Actor",
    "cinema::ActorClip",
    "cinema::ActorFacing",
    "cinema::AutoShot",
    "cinema::CameraBounds",
    "cinema::CameraBrain",
    "cinema::CameraZone",
    "cinema::CinemaError",
    "cinema::ClipSource",
    "cinema::Cue",
    "cinema::Fit",
    "cinema::Focus",
    "cinema::FocusKey",
    "cinema::FollowCamera",
    "cinema::Framing",
    "cinema::Impulse",
    "cinema::Lens",
    "cinema::Movement",
    "cinema::PlaySequence",
    "cinema::Sequence",
    "cinema::Shake",
    "cinema::ShakeScale",
    "cinema::ShakeStyle",
    "cinema::Shot",
    "cinema::SkippedCues",
    "cinema::Subject",
    "cinema::Target",
    "cinema::ValueKey",
    "cinema::VirtualCamera",
];

/// And with the feature `mesh`.
const WITH_MESH: [&str; 9] = [
    "runtime::obstacles::MeshBody",
    "generate::Bend",
    "generate::Extrude",
    "generate::GenerateError",
    "generate::Guide",
    "generate::PropSpacing",
    "generate::Profile",
    "generate::ProfilePoint",
    "generate::Scatter",
];

fn path_of<T: TypePath>() -> &'static str {
    T::type_path().strip_prefix(CRATE).unwrap()
}

#[test]
fn the_plugin_registers_exactly_the_listed_types() {
    // With the feature `demo`, Bevy fills the registry with every type that is linked in.
    let mut game = App::new();
    game.insert_resource(AppTypeRegistry::default()).add_plugins(MotionPathsPlugin::default());
    let registry = game.world().resource::<AppTypeRegistry>().read();
    let registered: BTreeSet<&str> =
        registry.iter().filter_map(|entry| entry.type_info().type_path().strip_prefix(CRATE)).collect();

    let with_camera = WITH_CAMERA.into_iter().filter(|_| cfg!(feature = "camera"));
    let with_mesh = WITH_MESH.into_iter().filter(|_| cfg!(feature = "mesh"));
    let with_physics = cfg!(all(feature = "mesh", any(feature = "avian", feature = "rapier")));
    let with_formats = cfg!(all(feature = "mesh", feature = "formats"));
    let others = [with_physics.then_some("generate::GeneratedCollider"), with_formats.then_some("scene::SceneKnots")];
    let listed = REGISTERED.into_iter().chain(with_camera).chain(with_mesh).chain(others.into_iter().flatten());
    assert_eq!(registered, listed.collect());
}

#[test]
fn types_that_a_game_or_a_feature_registers_keep_their_paths() {
    assert_eq!(path_of::<SolverReport>(), "optimize::solver::SolverReport");
    assert_eq!(path_of::<Energies>(), "path::measure::Energies");
    assert_eq!(path_of::<Tolerance>(), "path::smooth::Tolerance");
    assert_eq!(path_of::<PathSample>(), "path::solved::PathSample");
    assert_eq!(path_of::<Fairness>(), "spline::fairness::Fairness");
    #[cfg(feature = "asset")]
    assert_eq!(path_of::<MotionPathHandle>(), "runtime::asset::MotionPathHandle");
    #[cfg(feature = "asset")]
    assert_eq!(path_of::<MotionPathLabel>(), "runtime::asset::MotionPathLabel");
    #[cfg(all(feature = "asset", feature = "camera"))]
    assert_eq!(path_of::<cinema::SequenceHandle>(), "cinema::SequenceHandle");
    #[cfg(feature = "gizmos")]
    assert_eq!(path_of::<PathGizmo>(), "runtime::gizmos::PathGizmo");
    #[cfg(feature = "editor")]
    assert_eq!(path_of::<editor::PathEditor>(), "editor::PathEditor");
}

#[cfg(feature = "asset")]
#[test]
fn meta_files_find_the_loader_by_its_path() {
    let game = Game::with((AssetPlugin::default(), MotionPathsPlugin::default()));
    let server = game.world().resource::<AssetServer>();
    let loader = server.get_asset_loader_with_type_name("bevy_motion_paths::runtime::asset::Loader");

    assert!(bevy::tasks::block_on(loader).is_ok());
}

#[test]
fn a_world_saved_by_the_first_release_plays_on() {
    let text = std::fs::read_to_string(crate::files::fixture("saved-world-1.ron")).unwrap();
    let mut game = Game::new();
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let seed = WorldDeserializer { type_registry: &registry.read(), load_from_path: &mut NoAssets };
    let saved = seed.deserialize(&mut ron::Deserializer::from_str(&text).unwrap()).unwrap();
    saved.write_to_world(game.world_mut(), &mut EntityHashMap::default()).unwrap();

    // The camera was saved 4 units along a path of 10, at 2 a second, with a second path to go on to.
    game.step(4.0);
    let camera = game.world_mut().query_filtered::<Entity, With<Facing>>().single(game.world()).unwrap();
    near_point(game.at(camera), Vec3::X * 12.0, 1e-3);
}

#[test]
fn every_reflected_type_in_the_source_pins_its_path() {
    for (file, text) in source_files() {
        let derives = text.lines().filter(|line| line.trim_start().starts_with("#[derive("));
        let reflected = derives.filter(|line| line.contains("Reflect") || line.contains("TypePath")).count();

        assert_eq!(text.matches("#[type_path = ").count(), reflected, "in {file}");
    }
}
