//! Obstacles in a world.

use crate::common::*;

fn rail(game: &mut Game, avoid: AvoidObstacles) -> Entity {
    game.spawn((along_x([-10.0, 10.0]), avoid))
}

/// The least of a function over a path, in the world.
fn least(game: &Game, path: Entity, distance: impl Fn(Vec3) -> f32) -> f32 {
    let placement = game.get::<PathPlacement>(path).affine();
    trace(game.get::<SolvedPath>(path))
        .into_iter()
        .map(|point| distance(placement.transform_point3(point)))
        .fold(f32::MAX, f32::min)
}

#[derive(Resource, Default)]
struct Solves(usize);

fn count_solves(game: &mut Game) -> impl Fn(&mut Game) -> usize + use<> {
    game.init_resource::<Solves>().add_observer(|_: On<PathSolved>, mut solves: ResMut<Solves>| solves.0 += 1);
    |game| {
        game.play(0.1, 3);
        std::mem::take(&mut game.world_mut().resource_mut::<Solves>().0)
    }
}

#[test]
fn obstacles_follow_their_transforms_and_layers() {
    let mut game = Game::new();
    let (path, other) =
        (rail(&mut game, AvoidObstacles::by(0.5)), rail(&mut game, AvoidObstacles::by(0.5).with_layers(0b01)));
    game.insert(path, Transform::from_scale(Vec3::splat(2.0)));
    let parent = game.spawn(Transform::from_xyz(3.0, 0.0, 0.0).with_scale(Vec3::splat(2.0)));
    let rock = game.spawn((Obstacle::from(Sphere::new(1.0)).with_layers(0b10), ChildOf(parent)));
    game.step(0.0);
    near(least(&game, path, |point| point.distance(Vec3::X * 3.0)), 2.51, 0.01);
    near(game.get::<SolvedPath>(other).length(), 20.0, 1e-4);

    game.insert(parent, Transform::from_scale(vec3(1.0, 6.0, 3.0)));
    game.step(0.0);
    assert!((0.0..0.25).contains(&least(&game, path, |point| (point / vec3(1.0, 6.0, 3.0)).length() - 1.0)));
    game.world_mut().despawn(rock);
    game.step(0.0);
    near(game.get::<SolvedPath>(path).length(), 40.0, 1e-4);
}

#[test]
fn far_obstacles_and_those_that_move_with_the_path_solve_nothing() {
    let mut game = Game::new();
    let solves = count_solves(&mut game);
    let ship = game.spawn(Transform::IDENTITY);
    let path = rail(&mut game, AvoidObstacles::by(0.5));
    game.insert(path, ChildOf(ship));
    let mast = game.spawn((Obstacle::from(Sphere::new(1.0)), ChildOf(ship)));
    let far = game.spawn((Obstacle::from(Sphere::new(1.0)), Transform::from_xyz(0.0, 900.0, 0.0)));
    game.spawn((FollowPath(path), Obstacle::from(Sphere::new(1.0))));
    assert_eq!(solves(&mut game), 1);
    game.edit::<Transform>(far).translation.x += 5.0;
    game.insert(ship, Transform::from_xyz(50.0, 2.0, 1.0).with_rotation(Quat::from_rotation_y(0.7)));
    assert_eq!(solves(&mut game), 0);
    game.edit::<Transform>(mast).translation.x += 0.01;
    assert_eq!(solves(&mut game), 1);
}

#[test]
fn an_error_names_the_entity_and_clears_when_it_moves_away() {
    let mut game = Game::new();
    let path = rail(&mut game, AvoidObstacles::default());
    let rock = game.spawn((Obstacle::from(Cuboid::default()), Transform::from_xyz(10.0, 0.0, 0.0)));
    game.step(0.0);
    assert_eq!(
        *game.get::<PathError>(path),
        PathError::Knot { knot: 1, fault: KnotFault::InObstacle(ObstacleId::Entity(rock)) }
    );
    game.edit::<Transform>(rock).translation.x = 0.0;
    game.step(0.0);
    assert!(!game.has::<PathError>(path) && game.has::<SolvedPath>(path));
}

#[test]
fn a_slow_solve_runs_in_the_background_while_the_last_path_plays() {
    let gate = std::sync::Arc::new(std::sync::RwLock::new(()));
    let mut game = Game::with(MotionPathsPlugin::default());
    let path = rail(&mut game, AvoidObstacles::by(0.5).planar(Dir3::Y));
    let follower = game.spawn((FollowPath(path), Playback::at_speed(1.0)));
    game.step(0.0);
    let (closed, waiting) = (gate.write().unwrap(), gate.clone());
    game.spawn(Obstacle::from(ScalarField::new(move |point| waiting.read().map_or(0.0, |_| point.length() - 1.0))));
    game.play(2.0, 5);
    assert!(game.get::<SolveState>(path).is_pending());
    near_point(game.at(follower), Vec3::X * -8.0, 1e-3);
    game.edit::<MotionPath>(path).knots[1].position.x = 12.0;
    drop(closed);
    game.wait_until(|game| !game.get::<SolveState>(path).is_pending());
    near(least(&game, path, Vec3::length), 1.51, 0.01);
    near(least(&game, path, |point| -point.x), -12.0, 1e-4);
}

#[test]
fn a_resting_entity_is_kept_in_view() {
    let mut game = Game::new();
    let hero = game.spawn((Transform::from_xyz(0.0, 0.0, -10.0), Obstacle::from(Sphere::new(0.5))));
    game.spawn((Obstacle::from(Sphere::new(1.0)), Transform::from_xyz(0.0, 0.0, -5.0)));
    let path = game.spawn((along_x([-10.0, 10.0]), KeepInView::Entity(hero)));
    game.step(0.0);
    assert!(
        least(&game, path, |eye| Segment3d::new(eye, Vec3::Z * -10.0)
            .closest_point(Vec3::Z * -5.0)
            .distance(Vec3::Z * -5.0))
            >= 1.0
    );
}

#[cfg(feature = "mesh")]
#[test]
fn a_scene_of_meshes_is_avoided_and_follows_its_assets() {
    let mut game = Game::with((AssetPlugin::default(), MotionPathsPlugin::default().blocking()));
    game.init_asset::<Mesh>();
    let mesh = game.world_mut().resource_mut::<Assets<Mesh>>().add(Torus::new(2.0, 4.0));
    let (path, scene) = (rail(&mut game, AvoidObstacles::by(0.2)), game.spawn(Obstacle::meshes()));
    game.step(0.0);
    let node = game.spawn((Transform::from_xyz(1.0, 0.0, 0.0), ChildOf(scene)));
    game.spawn((Mesh3d(mesh.clone()), ChildOf(node)));
    game.step(0.0);
    near(least(&game, path, |point| vec2((point - Vec3::X).xz().length() - 3.0, point.y).length()), 1.2, 0.025);
    game.world_mut().resource_mut::<Assets<Mesh>>().insert(&mesh, Cuboid::from_length(5.0).into()).unwrap();
    game.play(0.1, 3);
    near(least(&game, path, |point| box_distance(point, Vec3::X, Vec3::splat(5.0))), 0.21, 0.01);
}
