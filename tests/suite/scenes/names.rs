//! References by `Name`.

use bevy::ecs::entity::EntityHashMap;
use bevy::world_serialization::DynamicWorldBuilder;

use crate::common::*;

fn on_path(name: &str) -> ByName {
    ByName { path: name.into(), ..default() }
}

#[test]
fn each_field_sets_its_component_and_keeps_the_settings_that_are_there() {
    let mut game = Game::new();
    let rail = game.spawn((Name::new("Rail"), along_x([0.0, 9.0])));
    let hero = game.spawn((Name::new("Hero"), Transform::from_xyz(3.0, 0.0, -4.0)));
    let (of_rail, of_hero) = (|| "Rail".to_string(), || "Hero".to_string());

    let dolly = Dolly::new(Entity::PLACEHOLDER).with_lead(1.0);
    let camera =
        game.spawn((ByName { next_path: of_rail(), facing: of_hero(), dolly: of_hero(), ..on_path("Rail") }, dolly));
    let flier = game.spawn((ByName { fly_to: of_hero(), ..default() }, Transform::IDENTITY));
    let (_, leaver) = game.follow(along_x([0.0, 1.0]), ByName { leave_to: of_hero(), ..default() });
    game.insert(rail, ByName { keep_in_view: of_hero(), ..default() });
    game.step(0.01);

    near_point(game.at(camera), Vec3::X * 4.0, 1e-3);
    near_point(game.rotation(camera) * Vec3::NEG_Z, vec3(-1.0, 0.0, -4.0).normalize(), 1e-3);
    assert_eq!((game.get::<NextPath>(camera).path, game.get::<KeepInView>(rail)), (rail, &KeepInView::Entity(hero)));
    game.play(5.0, 100);
    [flier, leaver].into_iter().for_each(|own| near_point(game.at(own), game.at(hero), 1e-3));

    game.edit::<ByName>(camera).dolly.clear();
    game.step(0.01);
    assert!(!game.has::<Dolly>(camera) && game.has::<FollowPath>(camera));
}

#[cfg(all(feature = "camera", feature = "mesh"))]
#[test]
fn a_framing_a_sequence_and_a_body_are_named_too() {
    use bevy_motion_paths::cinema::*;

    let mut game =
        Game::with((AssetPlugin::default(), bevy::mesh::MeshPlugin, MotionPathsPlugin::default().blocking()));
    let model = game.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::default());
    let hero = game.spawn((Name::new("Hero"), Mesh3d(model)));
    game.spawn((Name::new("Intro"), Sequence::of([Shot::new(Vec3::Y, 2.0)])));
    let head = Subject::default().with_offset(Vec3::Y);
    let framer = game.spawn((
        ByName { framing: "Hero".into(), body: "Hero".into(), ..default() },
        Framing::on(head),
        Transform::IDENTITY,
    ));
    let player = game.spawn((ByName { sequence: "Intro".into(), ..default() }, Transform::IDENTITY));
    game.play(1.0, 10);

    assert_eq!(game.get::<Framing>(framer).subjects, [Subject::new(hero).with_offset(Vec3::Y)]);
    assert!(matches!(game.get::<Body>(framer), Body::Triangles(mesh) if mesh.triangles().len() == 12));
    assert_eq!(game.at(player), Vec3::Y);
}

#[test]
fn a_name_is_waited_for_and_found_again_when_its_entity_is_replaced() {
    let mut game = Game::new();
    let cart = game.spawn(on_path("Rail"));
    game.step(0.1);
    assert_eq!(game.get::<NameError>(cart), &NameError::Missing { field: "path".into(), name: "Rail".into() });

    let rails = [0.0, 5.0].map(|x| game.spawn((Name::new("Rail"), along_x([x]))));
    game.step(0.1);
    assert!(matches!(game.get::<NameError>(cart), NameError::Ambiguous { .. }) && !game.has::<FollowPath>(cart));

    game.world_mut().despawn(rails[0]);
    game.step(0.1);
    assert!(game.at(cart).x == 5.0 && !game.has::<NameError>(cart));

    game.world_mut().despawn(rails[1]);
    game.play(0.3, 3);
    game.spawn((Name::new("Rail"), along_x([7.0])));
    game.step(0.1);
    assert_eq!(game.at(cart).x, 7.0);
}

#[test]
fn each_copy_of_a_scene_finds_its_own_and_a_node_is_taken_before_its_mesh() {
    let mut game = Game::new();
    let copies = [1.0, 2.0, 3.0].map(|y| {
        let root = game.spawn(Transform::from_xyz(0.0, y, 0.0));
        let rail = game.spawn((Name::new("Rail"), along_x([y]), ChildOf(root)));
        game.spawn((Name::new("Rail"), Transform::IDENTITY, ChildOf(rail)));
        let group = game.spawn((Transform::IDENTITY, ChildOf(root)));
        (game.spawn((on_path("Rail"), ChildOf(group))), rail)
    });
    game.step(0.1);
    copies.into_iter().for_each(|(cart, rail)| assert_eq!(game.get::<FollowPath>(cart).0, rail));
}

#[test]
fn a_world_that_is_loaded_does_not_repeat_an_order_that_has_ended() {
    let mut game = Game::new();
    game.register_type::<Name>();
    let goal = game.spawn((Name::new("Goal"), Transform::from_xyz(2.0, 0.0, 0.0)));
    let flier = game.spawn((ByName { fly_to: "Goal".into(), ..default() }, Transform::IDENTITY));
    game.play(4.0, 40);
    near_point(game.at(flier), Vec3::X * 2.0, 1e-3);
    game.edit::<Transform>(flier).translation = Vec3::Y;

    let registry = game.world().resource::<AppTypeRegistry>().clone();
    let saved = DynamicWorldBuilder::from_world(game.world(), &registry.read())
        .extract_entities([goal, flier].into_iter())
        .build();
    let (mut loaded, mut entities) = (Game::new(), EntityHashMap::default());
    loaded.register_type::<Name>();
    saved.write_to_world(loaded.world_mut(), &mut entities).unwrap();
    loaded.play(1.0, 10);
    assert_eq!(loaded.at(entities[&flier]), Vec3::Y);
}
