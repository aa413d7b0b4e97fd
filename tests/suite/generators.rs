//! Generated meshes and props in a running game.

use crate::film::Studio;
use crate::measures::*;

fn workshop() -> Studio {
    let mut game = Game::with((AssetPlugin::default(), MotionPathsPlugin::default().blocking()));
    game.init_asset::<Mesh>();
    Studio::with(game, 60.0)
}

/// The vertices of an entity's mesh, in the world.
fn vertices(studio: &Studio, entity: Entity) -> Vec<Vec3> {
    let mesh = studio.world().resource::<Assets<Mesh>>().get(studio.get::<Mesh3d>(entity)).unwrap();
    let transform = studio.get::<GlobalTransform>(entity);
    TriangleMesh::from_mesh(mesh).unwrap().vertices().iter().map(|&vertex| *transform * vertex).collect()
}

fn reach(studio: &Studio, entity: Entity) -> Vec3 {
    vertices(studio, entity).into_iter().reduce(Vec3::max).unwrap()
}

#[test]
fn a_road_follows_an_edit_and_an_obstacle_in_the_same_frame() {
    let mut studio = workshop();
    let road = studio.spawn((along_x([-10.0, 10.0]), AvoidObstacles::by(1.5).planar(Dir3::Y), Extrude::road(2.0)));
    studio.frame();
    near_point(reach(&studio, road), vec3(10.0, 0.0, 1.0), 1e-4);
    let handle = studio.get::<Mesh3d>(road).clone();

    studio.edit::<MotionPath>(road).knots[1].position.x = 20.0;
    studio.frame();
    near(reach(&studio, road).x, 20.0, 1e-4);

    studio.ball(Vec3::ZERO, 2.0);
    studio.frame();
    assert!(vertices(&studio, road).iter().all(|vertex| vertex.length() > 2.49));
    assert_eq!(*studio.get::<Mesh3d>(road), handle);

    studio.world_mut().entity_mut(road).remove::<Extrude>();
    studio.frame();
    assert!(!studio.has::<Mesh3d>(road));
}

#[test]
fn a_road_lies_on_its_surface() {
    let mut studio = workshop();
    let globe = MotionPath::through(Vec3::AXES).with_surface(Surface::Sphere { center: Vec3::ZERO, radius: 50.0 });
    let road = studio.spawn((globe, Extrude::road(2.0)));
    studio.frame();
    vertices(&studio, road).into_iter().for_each(|vertex| near(vertex.length(), 50.0_f32.hypot(1.0), 5e-3));
}

#[test]
fn it_scales_with_its_entity_whether_or_not_the_path_avoids_things() {
    for (avoids, scale) in [(false, Vec3::splat(2.0)), (true, Vec3::splat(2.0)), (false, vec3(3.0, 2.0, 2.0))] {
        let mut studio = workshop();
        let path = studio.spawn((along_x([0.0, 10.0]), Transform::from_scale(scale)));
        if avoids {
            studio.insert(path, AvoidObstacles::by(0.1));
        }
        let road = studio.spawn((ChildOf(path), Extrude::road(2.0), Transform::from_xyz(0.0, 1.0, 0.0)));
        let posts = studio
            .spawn((ChildOf(path), Scatter::new(PropSpacing::Count(2)).with_offset(Vec2::X).with_prop(Prop::new(()))));
        studio.frame();

        near_point(reach(&studio, road), vec3(10.0, 1.0, 1.0) * scale, 1e-3);
        near_point(studio.at(studio.get::<Children>(posts)[1]), vec3(10.0, 0.0, 1.0) * scale, 1e-3);
    }
}

#[test]
fn a_ribbon_is_a_2d_mesh_and_a_bend_follows_its_source() {
    let mut studio = workshop();
    let stone = studio.world_mut().resource_mut::<Assets<Mesh>>().add(Cuboid::default());
    let path = studio.spawn((along_x([0.0, 10.0]), Extrude::ribbon(2.0)));
    let kerb = studio.spawn((ChildOf(path), Bend::repeated(stone.clone())));
    studio.frame();
    assert!(studio.has::<Mesh2d>(path) && !studio.has::<Mesh3d>(path));
    near_point(reach(&studio, kerb), vec3(10.0, 0.5, 0.5), 1e-4);

    studio.world_mut().resource_mut::<Assets<Mesh>>().insert(&stone, Cuboid::from_length(2.0).into()).unwrap();
    (0..2).for_each(|_| studio.frame());
    near_point(reach(&studio, kerb), vec3(10.0, 1.0, 1.0), 1e-4);
}

#[test]
fn an_edit_moves_the_props_that_exist() {
    let mut studio = workshop();
    let lamp = Prop::new((Name::new("Lamp"), Transform::from_xyz(0.0, 3.0, 0.0)));
    let path = studio.spawn((along_x([0.0, 10.0]), Scatter::new(PropSpacing::Distance(5.0)).with_prop(lamp)));
    studio.frame();
    let lamps = studio.get::<Children>(path).to_vec();
    assert_eq!((lamps.len(), studio.get::<Name>(lamps[2]).as_str()), (3, "Lamp"));

    studio.edit::<MotionPath>(path).knots[1].position = Vec3::Z * 20.0;
    studio.frame();
    assert!(studio.get::<Children>(path).len() == 5 && studio.get::<Children>(path).starts_with(&lamps));
    near_point(studio.at(lamps[2]), vec3(0.0, 3.0, 10.0), 1e-3);

    studio.world_mut().despawn(lamps[0]);
    studio.edit::<Scatter>(path).spacing = PropSpacing::Count(2);
    studio.frame();
    assert_eq!(studio.get::<Children>(path).to_vec(), [lamps[1]]);

    studio.world_mut().entity_mut(path).remove::<Scatter>();
    studio.frame();
    assert!(!studio.has::<Children>(path));
}

#[test]
fn a_path_and_its_followers_never_avoid_what_it_generates_and_others_do() {
    let mut studio = workshop();
    let level = studio.spawn(Obstacle::meshes());
    let pipe = studio.spawn((along_x([-10.0, 10.0]), AvoidObstacles::by(0.5), Extrude::tube(1.0), ChildOf(level)));
    let posts = Scatter::new(PropSpacing::Count(5)).with_prop(Prop::new(Obstacle::from(Sphere::new(0.3))));
    studio.spawn((ChildOf(pipe), posts));
    let across = studio.spawn((MotionPath::through([Vec3::Z * -9.0, Vec3::Z * 9.0]), AvoidObstacles::by(0.5)));
    let rider = studio.spawn((FollowPath(pipe), Playback::at_speed(4.0)));
    (0..5).for_each(|_| studio.frame());
    assert!(trace(studio.get(across)).iter().all(|point| point.yz().length() > 1.48));

    // The props keep moving while a knot is dragged along the line.
    let film = studio.film_with(rider, 2.0, |studio| studio.edit::<MotionPath>(pipe).knots[1].position.x += 0.02);
    assert!(film.most(|still| still.position.yz().length()) < 1e-4 && !studio.has::<PathError>(pipe));

    studio.film(rider, 1.0);
    let solves = studio.tally().solves;
    studio.film(rider, 0.5);
    assert_eq!(studio.tally().solves, solves);
}

#[test]
fn a_fault_is_told_once_and_the_last_mesh_stays() {
    #[derive(Resource, Default)]
    struct Faults(Vec<GenerateError>);

    let mut studio = workshop();
    studio
        .init_resource::<Faults>()
        .add_observer(|on: On<GenerateFailed>, mut faults: ResMut<Faults>| faults.0.push(on.error.clone()));
    let road = studio.spawn((along_x([0.0, 10.0]), Extrude::road(2.0)));
    let orphan = studio.spawn(Extrude::road(2.0));
    studio.frame();

    studio.edit::<Extrude>(road).texture_length = Some(-1.0);
    (0..3).for_each(|_| studio.frame());
    let faults = &studio.world().resource::<Faults>().0;
    assert!(faults.len() == 2 && faults[0] == GenerateError::NoPath && faults[1] == *studio.get::<GenerateError>(road));
    near(reach(&studio, road).x, 10.0, 1e-4);

    studio.insert(orphan, ChildOf(road));
    studio.frame();
    assert!(studio.has::<Mesh3d>(orphan) && !studio.has::<GenerateError>(orphan));
}
