//! Paths from curves and empties.

use std::f32::consts::TAU;

use bevy::mesh::{Indices, PrimitiveTopology};

use crate::common::*;

fn empty(game: &mut Game, name: &str, place: Vec3, parent: Entity) -> Entity {
    game.spawn((Name::new(name.to_string()), Transform::from_translation(place), ChildOf(parent)))
}

fn knots_of(game: &Game, path: Entity) -> Vec<Vec3> {
    game.get::<MotionPath>(path).knots.iter().map(|knot| knot.position).collect()
}

#[test]
fn a_group_of_empties_is_taken_by_name_and_followed_as_it_moves() {
    let mut game = Game::new();
    let rail = game.spawn((SceneKnots::default(), along_x([]).at_rest(), Transform::from_xyz(0.0, 9.0, 0.0)));
    let stops = [("P10", 3.0), ("P", 0.0), ("P2", 1.0)].map(|(name, x)| empty(&mut game, name, Vec3::X * x, rail));
    let cart = game.spawn((Name::new("Cart"), FollowPath(rail), ChildOf(rail)));
    game.play(1.0, 5);
    assert_eq!(knots_of(&game, rail), [0.0, 1.0, 3.0].map(|x| Vec3::X * x));
    assert_eq!(game.get::<MotionPath>(rail).ends, Ends::AtRest);

    game.edit::<Transform>(stops[0]).translation.x = 4.0;
    game.play(9.0, 9);
    near_point(game.at(cart), vec3(4.0, 9.0, 0.0), 1e-4);
}

#[test]
fn a_chain_starts_at_its_root_and_can_key_rotations() {
    let mut game = Game::new();
    let root = game.spawn(SceneKnots { closed: true, rotations: true });
    let (second, turn) = (empty(&mut game, "B", Vec3::X, root), Quat::from_rotation_y(0.25 * TAU));
    game.edit::<Transform>(second).rotation = turn;
    empty(&mut game, "A", Vec3::X * 2.0, second);
    game.step(0.1);

    let expected = [Vec3::ZERO, Vec3::X, vec3(1.0, 0.0, -2.0)];
    knots_of(&game, root).into_iter().zip(expected).for_each(|(knot, place)| near_point(knot, place, 1e-6));
    let path = game.get::<MotionPath>(root);
    assert!(path.closed && path.knots.len() == 3 && angle(path.knots[2].rotation.unwrap(), turn) < 1e-6);
}

fn with_curve(points: Vec<Vec3>, edges: Vec<u32>) -> (Game, Entity, Handle<Mesh>) {
    let mut game =
        Game::with((AssetPlugin::default(), bevy::mesh::MeshPlugin, MotionPathsPlugin::default().blocking()));
    let lines = Mesh::new(PrimitiveTopology::LineList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points)
        .with_inserted_indices(Indices::U32(edges));
    let mesh = game.world_mut().resource_mut::<Assets<Mesh>>().add(lines);
    let rail = game.spawn((SceneKnots::default(), AvoidObstacles::by(0.3), children![Mesh3d(mesh.clone())]));
    game.step(0.1);
    (game, rail, mesh)
}

#[test]
fn a_circle_of_shuffled_edges_is_followed_evenly_bends_round_a_post_and_follows_its_mesh() {
    let ring = |radius: f32| {
        Vec::from_iter((0..48_u8).map(|step| Vec2::from_angle(TAU * f32::from(step) / 48.0).extend(0.0) * radius))
    };
    let edges = (0..48).map(|step| step * 7 % 48).flat_map(|from| [from, (from + 1) % 48]).collect();
    let (mut game, rail, mesh) = with_curve(ring(5.0), edges);
    let solved = game.get::<SolvedPath>(rail);
    trace(solved).into_iter().for_each(|point| near(point.length(), 5.0, 3e-3));
    near(solved.duration(), 5.0 * TAU, 0.05);

    let post = vec3(-5.1, 0.0, 0.0);
    game.spawn((Obstacle::from(Sphere::new(0.4)), Transform::from_translation(post)));
    game.step(0.1);
    assert!(!game.has::<PathError>(rail));
    assert!(trace(game.get::<SolvedPath>(rail)).into_iter().all(|point| point.distance(post) > 0.699));

    game.world_mut()
        .resource_mut::<Assets<Mesh>>()
        .get_mut(&mesh)
        .unwrap()
        .insert_attribute(Mesh::ATTRIBUTE_POSITION, ring(2.0));
    game.play(0.2, 2);
    near(game.get::<SolvedPath>(rail).length(), 2.0 * TAU, 0.02);
}

#[test]
fn a_curve_of_a_few_corners_is_passed_through() {
    let corners = vec![Vec3::ZERO, Vec3::X * 4.0, vec3(4.0, 0.0, 4.0), vec3(9.0, 1.0, 4.0)];
    let (game, rail, _) = with_curve(corners.clone(), vec![0, 1, 1, 2, 2, 3]);
    let way = trace(game.get::<SolvedPath>(rail));
    assert!(corners.into_iter().all(|corner| way.iter().any(|point| point.distance(corner) < 0.01)));
}

#[test]
fn a_branch_or_nothing_at_all_is_an_error_until_it_is_mended() {
    let (mut game, rail, _) = with_curve(vec![Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z], vec![0, 1, 0, 2, 0, 3]);
    let bare = game.spawn(SceneKnots::default());
    game.step(0.1);
    assert!(game.get::<PathError>(rail).to_string().contains("branch"));
    assert!(game.get::<PathError>(bare).to_string().contains("Loose Edges"));

    empty(&mut game, "End", Vec3::X, bare);
    game.step(0.1);
    assert!(!game.has::<PathError>(bare) && game.has::<SolvedPath>(bare));
}
