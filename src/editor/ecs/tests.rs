//! The systems that tie the session to a world, with no window and no panels.

use std::time::Duration;

use bevy::prelude::*;
use bevy_egui::{EguiGlobalSettings, EguiPickingOrder, PrimaryEguiContext};

use super::plugin::sync_systems;
use super::switch::PathEditor;
use super::{panels_camera, sync, sync_sequences};
use crate::camerawork::{Framing, Sequence, Shot};
use crate::editor::commands::action::Action;
use crate::editor::commands::dispatch::perform;
use crate::editor::commands::editing::add_knot;
use crate::editor::commands::mending::{Mend, apply, problems};
use crate::editor::commands::recovery::recover;
use crate::editor::commands::watching::poll_files;
use crate::editor::document::generator::GeneratorSettings;
use crate::editor::session::dialog::Dialog;
use crate::editor::session::level::LevelSlot;
use crate::editor::session::state::Session;
use crate::formats::load_named_mesh;
use crate::geometry::TriangleMesh;
use crate::meshing::Extrude;
use crate::path::{Knot, MotionPath};
use crate::runtime::{MotionPathsPlugin, Obstacle};

fn game() -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, MotionPathsPlugin::default()))
        .init_resource::<Session>()
        .init_resource::<sync::AgreedPaths>()
        .init_resource::<sync_sequences::SequenceLinks>()
        .add_systems(Update, sync_systems());
    app.world_mut().spawn((Name::new("Pillar"), Obstacle::from(Cylinder::new(1.0, 20.0))));
    app
}

fn session(app: &mut App) -> &mut Session {
    app.world_mut().resource_mut::<Session>().into_inner()
}

/// Runs frames until nothing is being solved.
fn settle(app: &mut App) -> &mut Session {
    let mut quiet_frames = 0;
    for _ in 0..50_000 {
        app.update();
        let session = session(app);
        let is_busy = session.documents.iter().any(|document| document.is_solving)
            || session.sequence().is_some_and(|document| document.is_solving);
        quiet_frames = if is_busy { 0 } else { quiet_frames + 1 };
        if quiet_frames == 4 {
            return self::session(app);
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    panic!("it never settled");
}

#[test]
fn a_new_path_bends_round_the_world_and_an_error_names_the_obstacle() {
    let mut app = game();
    let session = settle(&mut app);
    for x in [-5.0, 5.0] {
        add_knot(session, Knot::new(vec3(x, 0.0, 0.1)));
    }
    let session = settle(&mut app);
    assert!(session.solved().unwrap().evenly_spaced(100).all(|pose| pose.translation.xz().length() > 1.299));

    session.documents[0].path.knots[1].position = Vec3::X * 0.5;
    let session = settle(&mut app);
    assert_eq!(problems(session)[0].text, "knot 1 is inside “Pillar”, or too near it");

    apply(session, Mend::MoveKnotClear(1));
    assert!(problems(settle(&mut app)).is_empty());
}

#[test]
fn a_level_is_offered_as_hollow_only_if_the_path_is_all_inside_it() {
    for (start, is_offered) in [(Vec3::X * 9.0, false), (Vec3::X * 4.5, true)] {
        let mut app = game();
        session(&mut app).level = Some(default());
        let block =
            TriangleMesh::from_mesh(&Mesh::from(Cuboid::from_length(3.0)).translated_by(Vec3::X * 4.0)).unwrap();
        app.world_mut().spawn((Name::new("House"), Obstacle::from(block)));
        for position in [start, Vec3::X * 3.5] {
            add_knot(settle(&mut app), Knot::new(position));
        }

        let problem = problems(settle(&mut app)).remove(0);
        assert!(problem.text.contains("the red part of “House”"), "{}", problem.text);
        assert_eq!(problem.mends.contains(&Mend::MakeLevelHollow), is_offered);
    }
}

#[test]
fn an_error_names_the_levels_object_that_holds_the_knot() {
    // The first face has no area, and the floor is nearer to the knot than any face of the pillar that holds it.
    let mut text = String::from("v 0 0 9\nf 1 1 1\n");
    for (name, center, size) in [("o Floor", vec3(0.0, -30.0, 0.0), 20.0), ("o Pillar 3", vec3(5.0, -19.0, 0.0), 4.0)] {
        let block = TriangleMesh::from_mesh(&Mesh::from(Cuboid::from_length(size)).translated_by(center)).unwrap();
        let count = block.vertices().len() as i64;
        text += &format!("{name}\n");
        text.extend(block.vertices().iter().map(|at| format!("v {} {} {}\n", at.x, at.y, at.z)));
        let faces = block.triangles().iter().map(|face| face.map(|index| i64::from(index) - count));
        text.extend(faces.map(|[a, b, c]| format!("f {a} {b} {c}\n")));
    }
    let file = tempfile::Builder::new().suffix(".obj").tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    let (level, names) = load_named_mesh(file.path()).unwrap();

    let mut app = game();
    session(&mut app).level = Some(LevelSlot { names, ..default() });
    app.world_mut().spawn((Name::new("House"), Obstacle::from(level)));
    for position in [vec3(-5.0, -15.0, 0.0), vec3(5.0, -19.5, 0.0)] {
        add_knot(settle(&mut app), Knot::new(position));
    }
    assert_eq!(problems(settle(&mut app))[0].text, "knot 1 is inside the red part of “Pillar 3”, or too near it");
}

#[test]
fn what_has_no_name_is_numbered_and_no_two_generators_share_one() {
    let mut app = game();
    let path = app.world_mut().spawn(MotionPath::through([Vec3::X * 5.0, Vec3::X * 9.0])).id();
    for _ in 0..2 {
        app.world_mut().spawn((Extrude::road(2.0), ChildOf(path)));
    }
    let names: Vec<&str> = settle(&mut app).generators.iter().map(|generator| &*generator.name).collect();
    assert_eq!(names, ["Extrude of Path 1", "Extrude of Path 1 (2)"]);
}

#[test]
fn a_generator_that_is_spawned_again_has_the_name_of_its_recovery_copy() {
    let mut app = game();
    for _ in 0..2 {
        let road = (Name::new("Road"), Extrude::road(2.0));
        let track = (Name::new("Track"), MotionPath::through([Vec3::X * 5.0, Vec3::X * 9.0]), children![road]);
        let track = app.world_mut().spawn(track).id();
        settle(&mut app);
        app.world_mut().despawn(track);
    }
    let names: Vec<&str> = settle(&mut app).generators.iter().map(|generator| &*generator.name).collect();
    assert_eq!(names, ["Road of Track"; 2]);
}

#[test]
fn a_drop_line_ends_on_the_obstacle_below_or_else_on_the_grid() {
    let mut app = game();
    app.world_mut().spawn(MotionPath::through([vec3(0.5, 14.0, 0.0), vec3(6.0, 3.0, 0.0)]));
    let session = settle(&mut app);
    session.update_drops();

    let feet: Vec<Vec3> = session.drops.iter().map(|drop| drop.foot).collect();
    assert!(feet[0].distance(vec3(0.5, 10.0, 0.0)) < 1e-3 && feet[1] == Vec3::X * 6.0, "{feet:?}");
}

#[test]
fn the_games_sequence_is_edited_in_place_and_previewed_on_the_games_subject() {
    let mut app = game();
    let hero = vec3(8.0, 0.0, -4.0);
    app.world_mut().spawn((Name::new("Hero"), Transform::from_translation(hero)));
    let original = Sequence::of([Shot::new(Vec3::X * 4.0, 2.0).with_framing(Framing::on("Hero"))]);
    let entity = app.world_mut().spawn((original.clone(), Transform::from_xyz(0.0, 0.0, 3.0))).id();

    let session = settle(&mut app);
    let pose = session.playhead_camera().unwrap().pose;
    assert!(pose.translation.distance(vec3a(4.0, 0.0, 3.0)) < 1e-4);
    assert!((pose.inverse() * hero).normalize().distance(Vec3::NEG_Z) < 1e-3);

    add_knot(session, Knot::new(vec3(4.0, 0.0, 9.0)));
    session.commit();
    let edited = settle(&mut app).sequence().unwrap().sequence.clone();
    assert!(edited != original && app.world().get::<Sequence>(entity) == Some(&edited));

    perform(self::session(&mut app), Action::Undo);
    assert!(settle(&mut app).first_unsaved().is_none());
    assert_eq!(app.world().get::<Sequence>(entity), Some(&original));

    // Closing the editor leaves the game none of the paths that stood for shots.
    app.world_mut().run_system_cached(sync::despawn_parts).unwrap();
    assert_eq!(app.world_mut().query::<&MotionPath>().iter(app.world()).count(), 0);
    assert_eq!(settle(&mut app).solved().unwrap().knot_count(), 1);
}

#[test]
fn a_shot_is_at_fault_only_where_the_game_would_find_no_room() {
    for (x, is_at_fault) in [(1.2, false), (0.5, true)] {
        let mut app = game();
        app.world_mut().spawn(Sequence::of([Shot::new(MotionPath::through([Vec3::X * x, Vec3::X * 6.0]), 2.0)]));
        let session = settle(&mut app);
        assert_eq!(problems(session).len(), usize::from(is_at_fault));
        assert!(session.solved().is_some());
    }
}

#[test]
fn a_road_below_a_path_is_edited_undone_and_recovered() {
    let folder = tempfile::tempdir().unwrap();
    let start = || {
        let mut app = game();
        session(&mut app).folder = folder.path().into();
        let path =
            app.world_mut().spawn((Name::new("Track"), MotionPath::through([Vec3::X * 5.0, Vec3::X * 9.0]))).id();
        let road = app.world_mut().spawn((Extrude::road(2.0), ChildOf(path))).id();
        settle(&mut app);
        (app, road)
    };

    let (mut crashed, road) = start();
    session(&mut crashed).generators[0].settings = GeneratorSettings::Extrude(Extrude::road(3.0));
    poll_files(settle(&mut crashed));
    assert_eq!(crashed.world().get::<Extrude>(road), Some(&Extrude::road(3.0)));
    session(&mut crashed).undo();
    settle(&mut crashed);
    assert_eq!(crashed.world().get::<Extrude>(road), Some(&Extrude::road(2.0)));

    let (mut app, road) = start();
    let Some(Dialog::Recover { document, file }) = session(&mut app).dialogs.pop() else {
        panic!("nothing is offered")
    };
    recover(session(&mut app), document, &file);
    settle(&mut app).commit();
    assert_eq!(app.world().get::<Extrude>(road), Some(&Extrude::road(3.0)));

    // Its step can be passed after the game has taken it away.
    app.world_mut().despawn(road);
    let session = settle(&mut app);
    session.undo();
    session.commit();
    assert!(session.history.past.is_empty());
}

#[test]
fn what_the_game_despawns_is_no_step_unless_it_had_edits_whose_copy_then_stays() {
    let folder = tempfile::tempdir().unwrap();
    let mut app = game();
    session(&mut app).folder = folder.path().into();
    let path = || MotionPath::through([Vec3::X * 5.0, Vec3::X * 9.0]);
    let [edited, bullet] = ["Rail", "Bullet"].map(|name| app.world_mut().spawn((Name::new(name), path())).id());

    let session = settle(&mut app);
    session.documents.iter_mut().find(|document| document.name == "Rail").unwrap().path.closed = true;
    session.commit();
    poll_files(settle(&mut app));

    for (entity, steps) in [(bullet, 1), (edited, 2)] {
        app.world_mut().despawn(entity);
        let session = settle(&mut app);
        session.commit();
        poll_files(session);
        assert_eq!(session.history.past.len(), steps);
    }
    assert!(folder.path().join(".Rail.recovery.ron").exists());
}

#[test]
fn the_panels_have_the_sample_count_of_the_games_2d_camera() {
    let mut app = game();
    app.insert_resource(PathEditor { is_open: true, key: KeyCode::F2 })
        .init_resource::<EguiGlobalSettings>()
        .insert_resource(EguiPickingOrder(0.6));
    panels_camera::install(&mut app);
    let games = app.world_mut().spawn(Camera2d).id();

    for msaa in [Msaa::Sample4, Msaa::Off] {
        app.world_mut().entity_mut(games).insert(msaa);
        app.update();
        let mut panels = app.world_mut().query_filtered::<&Msaa, With<PrimaryEguiContext>>();
        assert_eq!(panels.single(app.world()).unwrap(), &msaa);
    }
}

/// Bevy's UI picks its camera in `PostUpdate`: the one on the window that has the highest order.
#[test]
fn the_games_camera_is_on_top_while_its_ui_looks_and_the_panels_are_when_the_renderer_does() {
    #[derive(Resource, Default)]
    struct SeenByUi(Option<Entity>);

    fn top_camera(cameras: Query<(Entity, &Camera)>) -> Option<Entity> {
        cameras.iter().max_by_key(|(_, camera)| camera.order).map(|(entity, _)| entity)
    }

    let mut app = game();
    app.insert_resource(PathEditor { is_open: true, key: KeyCode::F2 })
        .init_resource::<SeenByUi>()
        .init_resource::<EguiGlobalSettings>()
        .insert_resource(EguiPickingOrder(0.6))
        .add_systems(PostUpdate, top_camera.pipe(|In(top), mut seen: ResMut<SeenByUi>| seen.0 = top));
    panels_camera::install(&mut app);
    let games = app.world_mut().spawn(Camera3d::default()).id();

    for _ in 0..2 {
        app.update();
        assert_eq!(app.world().resource::<SeenByUi>().0, Some(games));
        assert_ne!(app.world_mut().run_system_cached(top_camera).unwrap(), Some(games));
    }

    // A second primary context would make egui panic.
    assert!(!app.world().resource::<EguiGlobalSettings>().auto_create_primary_context);
    app.world_mut().entity_mut(games).insert(PrimaryEguiContext);
    app.update();
    assert_eq!(app.world_mut().query::<&PrimaryEguiContext>().iter(app.world()).count(), 1);
    assert_eq!(app.world().resource::<EguiPickingOrder>().0, 0.6);
}
