//! What holds with either engine.

use super::*;

/// The least distance from a solved path to a collider at the origin, as the engine measures it.
fn gap_to(studio: &Studio, rail: Entity, collider: &Collider) -> f32 {
    let gaps = trace(studio.get::<SolvedPath>(rail))
        .into_iter()
        .map(|point| collider.distance_to_point(Vec3::ZERO, Quat::IDENTITY, point, true));
    gaps.fold(f32::MAX, f32::min)
}

#[test]
fn every_kind_of_collider_is_avoided() {
    let pyramid = vec![vec3(-1.0, -1.0, -1.0), vec3(1.0, -1.0, -1.0), vec3(0.0, -1.0, 1.0), Vec3::Y];
    let parts =
        vec![(Vec3::X, Quat::IDENTITY, sphere(1.0)), (-Vec3::X, Quat::from_rotation_z(1.0), cuboid(1.0, 2.0, 1.0))];
    for collider in [
        sphere(1.0),
        cuboid(1.0, 2.0, 3.0),
        cylinder(1.0, 3.0),
        cone(1.0, 3.0),
        capsule(0.5, vec3(0.0, -1.0, -1.0), vec3(1.0, 1.0, 1.0)),
        hull(pyramid.clone()),
        trimesh(pyramid, vec![[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]),
        heightfield([[-1.0; 3], [-1.0, 1.0, -1.0], [-1.0; 3]], vec3(6.0, 1.0, 6.0)),
        Collider::compound(parts),
    ] {
        let mut studio = studio(60.0);
        let rail = studio.rail(10.0);
        studio.spawn((STATIC, collider.clone(), Transform::IDENTITY));
        studio.frame();
        let gap = gap_to(&studio, rail, &collider);
        assert!((0.5..0.6).contains(&gap), "{gap} from {collider:?}");
    }
}

#[test]
fn layers_and_scales_count_and_sensors_do_not() {
    let mut studio = studio(60.0);
    let rail = studio.spawn((along_x([-10.0, 10.0]), AvoidObstacles::by(0.5).with_layers(0b10)));
    let ball = studio.spawn((sphere(1.0), on_layers(0b01), Transform::from_scale(Vec3::splat(2.0))));
    let gap = |studio: &mut Studio| {
        studio.play(0.5, 10);
        gap_to(studio, rail, &sphere(2.0))
    };
    assert_eq!(gap(&mut studio), 0.0);

    studio.insert(ball, on_layers(0b10));
    near(gap(&mut studio), 0.52, 0.02);
    studio.insert(ball, Sensor);
    assert_eq!(gap(&mut studio), 0.0);
    studio.world_mut().entity_mut(ball).remove::<Sensor>();
    near(gap(&mut studio), 0.52, 0.02);

    // The game's own obstacle stays.
    studio.insert(ball, (Obstacle::from(Sphere::new(1.5)).with_layers(0b10), sphere(0.1)));
    near(gap(&mut studio), 1.52, 0.03);
    studio.world_mut().entity_mut(ball).remove::<Collider>();
    near(gap(&mut studio), 1.52, 0.03);
}

#[test]
fn a_body_is_dodged_by_its_velocity_with_no_solve_for_its_first_move() {
    let mut studio = studio(144.0);
    let rail = studio.rail(10.0);
    let body = (RigidBody::Dynamic, GravityScale(0.0), moving(Vec3::Z * 1.8), Transform::from_xyz(0.0, 0.0, -4.5));
    let ball = studio.spawn((sphere(1.5), body));
    let camera = studio.camera_on(rail, ());

    let mut least = f32::MAX;
    let film =
        studio.film_with(camera, 9.0, |studio| least = least.min(studio.at(camera).distance(studio.at(ball)) - 1.5));
    film.assert_within([6.0, 20.0, 180.0]);
    assert!(least >= 0.5 && film.has_finished, "{least}");
    assert_eq!(studio.tally().solves, 2);
}

#[test]
fn a_platform_carries_what_stands_on_it() {
    for hertz in FRAME_RATES {
        let mut studio = studio(hertz);
        let route = timed([(0.0, Vec3::ZERO), (4.0, vec3(4.0, 1.0, 0.0)), (8.0, vec3(4.0, 2.0, 5.0))]).at_rest();
        let solved = route.solve().unwrap();
        let (_, platform) = studio.follow(route, (KINEMATIC, cuboid(3.0, 0.2, 3.0), Facing::Unchanged));
        let load = studio.spawn((RigidBody::Dynamic, cuboid(0.5, 0.5, 0.5), Transform::from_xyz(0.5, 0.35, 0.0)));

        let film = studio.film(platform, 9.0);
        assert!(film.most(|still| still.position.distance(position(&solved, still.time.into()))) < 1e-3);
        studio.play(0.5, 20);
        near_point(studio.at(load), vec3(4.5, 2.35, 5.0), 0.05);

        // A seek flings nothing, and a body that has left its path stays.
        studio.edit::<PathProgress>(platform).seek(Place::Time(3.0));
        studio.film(platform, 0.2);
        assert!(velocity_of(&studio, load).length() < 3.0);
        studio.world_mut().entity_mut(platform).remove::<FollowPath>();
        studio.film(platform, 0.1);
        assert_eq!(studio.film(platform, 0.5).top_speed(), 0.0);
    }
}

/// A platform with a crate on it.
pub fn loaded_platform(studio: &mut Studio, route: MotionPath, playback: Playback) -> [Entity; 2] {
    let body = (KINEMATIC, cuboid(3.0, 0.2, 3.0), Facing::Unchanged);
    let (_, platform) = studio.follow(route, (body, playback));
    let load = (RigidBody::Dynamic, cuboid(0.5, 0.5, 0.5), Transform::from_xyz(0.5, 0.35, 0.0));
    [platform, studio.spawn(load)]
}

#[test]
fn a_platform_carries_its_load_at_any_speed_of_physics_and_up_any_slope() {
    let ends = [vec3(6.0, 0.0, 0.0), vec3(6.0, 6.0, 0.0), vec3(3.0, -6.0, 3.0), vec3(0.3, 0.3, 0.0)];
    for (end, hertz) in ends.into_iter().flat_map(|end| FRAME_RATES.map(|hertz| (end, hertz))) {
        for speeds in [[1.0; 3], [0.25; 3], [2.0; 3], [1.0, 0.0, 0.5]] {
            let mut studio = studio(hertz);
            let route = timed([(0.0, Vec3::ZERO), (4.0, end)]).at_rest();
            let [platform, load] = loaded_platform(&mut studio, route, default());

            for speed in speeds {
                set_physics_speed(&mut studio, speed);
                studio.film(platform, if speed == 0.0 { 1.0 } else { 2.2 / speed });
            }
            let slip = studio.at(load) - studio.at(platform) - vec3(0.5, 0.35, 0.0);
            assert!(slip.length() < 0.05, "{slip} on the way to {end}, at {hertz} Hz and speeds of {speeds:?}");
            near_point(studio.at(platform), end, 1e-3);
        }
    }
}

#[test]
fn a_platform_that_avoids_obstacles_does_not_dodge_its_own_load() {
    for (hertz, is_flight) in FRAME_RATES.into_iter().flat_map(|hertz| [(hertz, false), (hertz, true)]) {
        let (mut studio, end) = (studio(hertz), vec3(6.0, 2.0, 0.0));
        let [platform, load] =
            loaded_platform(&mut studio, timed([(0.0, Vec3::ZERO), (5.0, end)]).at_rest(), default());
        let route = studio.get::<FollowPath>(platform).0;
        if is_flight {
            studio.insert(platform, FlyTo::pose(Isometry3d::from_translation(end)).over(5.0));
        } else {
            studio.insert(route, AvoidObstacles::by(0.1));
        }

        studio.film(platform, 5.5);
        near_point(studio.at(platform), end, 1e-3);
        near_point(studio.at(load), end + vec3(0.5, 0.35, 0.0), 0.05);
    }
}

#[test]
fn a_lift_carries_its_load_on_a_ship_that_the_physics_moves() {
    for hertz in FRAME_RATES {
        let mut studio = studio(hertz);
        let [lift, load] =
            loaded_platform(&mut studio, timed([(0.0, Vec3::ZERO), (6.0, Vec3::Y * 3.0)]).at_rest(), default());
        let (ship, route) = (studio.spawn((KINEMATIC, Transform::IDENTITY)), studio.get::<FollowPath>(lift).0);
        studio.insert(route, ChildOf(ship));

        let mut speed = 0.0;
        studio.film_with(lift, 7.0, |studio| {
            speed = f32::min(speed + 1.0 / hertz, 3.0);
            studio.insert(ship, moving(Vec3::X * speed));
        });
        near_point(velocity_of(&studio, lift), Vec3::X * 3.0, 0.01);
        near_point(pose_of(&studio, load).0 - pose_of(&studio, lift).0, vec3(0.5, 0.35, 0.0), 0.05);
    }
}

#[test]
fn a_parked_platform_lets_its_load_sleep_and_wakes_it_to_go_on() {
    let mut studio = studio(60.0);
    let route = timed([(0.0, Vec3::ZERO), (4.0, vec3(4.0, 1.0, 0.0))]).at_rest();
    let [platform, load] = loaded_platform(&mut studio, route, Playback::default().paused());
    let sleeps = |studio: &mut Studio| {
        studio.film(load, 2.0);
        studio.film_with(load, 1.0, |studio| assert!(is_asleep(studio, load)));
    };

    sleeps(&mut studio);
    studio.edit::<Playback>(platform).paused = false;
    studio.film(load, 4.0);
    sleeps(&mut studio);
    near_point(studio.at(load), vec3(4.5, 1.35, 0.0), 0.05);
}

fn random_collider(random: &mut Rng, may_be_compound: bool) -> Collider {
    let size = Vec3::splat(0.8) + random_point(random, 0.4);
    let corners = Vec::from_iter((0..8).map(|_| random_point(random, 0.8) + size));
    match random.u8(..7 + 2 * u8::from(may_be_compound)) {
        0 => sphere(size.x),
        1 => cuboid(size.x, size.y, size.z),
        2 => cylinder(size.x, size.y),
        3 => cone(size.x, size.y),
        4 => capsule(0.4, corners[0], corners[1]),
        5 => hull(corners),
        6 => round_cuboid(size.x, size.y, size.z, 0.2),
        _ => Collider::compound(Vec::from_iter(
            (0..2).map(|_| (random_point(random, 0.7), random_rotation(random), random_collider(random, false))),
        )),
    }
}

fn random_transform(random: &mut Rng) -> Transform {
    let mirroring = Vec3::from([(); 3].map(|()| if random.u8(..4) == 0 { -1.0 } else { 1.0 }));
    let scale = mirroring * random_point(random, 0.6).exp();
    Transform { translation: random_point(random, 1.0), rotation: random_rotation(random), scale }
}

#[test]
fn random_colliders_under_random_parents_are_cleared_as_the_engine_has_them() {
    let turned = vec![(Vec3::ZERO, Quat::from_rotation_y(1.2), cuboid(1.0, 3.0, 1.0))];
    let off_centre = hull(vec![Vec3::Z, vec3(0.0, 2.0, 3.0), vec3(1.0, -2.0, 3.0), vec3(-1.0, -2.0, 3.0)]);
    let known = [(Collider::compound(turned), vec3(4.0, 1.0, 1.0)), (off_centre, vec3(1.0, 1.0, -1.0))];

    let mut in_the_way = 0;
    for seed in 0..150 {
        let (mut studio, random) = (studio(60.0), &mut Rng::with_seed(seed));
        let (collider, line) = match known.get(seed as usize) {
            Some((collider, scale)) => (collider.clone(), vec![Transform::from_scale(*scale)]),
            None => {
                (random_collider(random, true), Vec::from_iter((0..random.u8(1..4)).map(|_| random_transform(random))))
            }
        };

        // The body is any entity of the line, or none.
        let (body, mut last) = (random.usize(..=line.len()), None);
        for (level, transform) in line.into_iter().enumerate() {
            let entity = studio.spawn(transform);
            last.replace(entity).into_iter().for_each(|parent| studio.insert(entity, ChildOf(parent)));
            (level == body).then(|| studio.insert(entity, STATIC));
        }
        let entity = last.unwrap();
        studio.insert(entity, collider);
        studio.play(0.6, 30);

        let (collider, (position, rotation)) = (studio.get::<Collider>(entity).clone(), pose_of(&studio, entity));
        let middle = position + rotation * center_of_mass(&collider);
        let rail =
            studio.spawn((MotionPath::through([-30.0, 30.0].map(|x| middle + Vec3::X * x)), AvoidObstacles::by(0.5)));
        studio.frame();

        // An engine may move a sheared or mirrored body in any step.
        let (position, rotation) = pose_of(&studio, entity);
        let solved = studio.get::<SolvedPath>(rail);
        let gaps = solved
            .evenly_spaced(2000)
            .map(|pose| collider.distance_to_point(position, rotation, pose.translation.into(), true));
        let gap = gaps.fold(f32::MAX, f32::min);
        let is_in_the_way = collider.contains_point(position, rotation, middle);
        assert!(gap >= 0.499 && (gap < 0.8 || !is_in_the_way), "seed {seed}: {gap} from {collider:?}");
        in_the_way += usize::from(is_in_the_way);
    }
    assert!(in_the_way > 100, "{in_the_way}");
}

#[test]
fn following_and_facing_an_interpolated_body_do_not_judder() {
    let mut studio = studio(144.0);
    let body = (KINEMATIC, sphere(0.5), moving(Vec3::X * 3.0), interpolated(&mut studio));
    let hero = studio.spawn((body, Transform::from_xyz(-8.0, 0.0, -6.0)));
    let rail = studio.rail(20.0);
    studio.insert(rail, KeepInView::Entity(hero));
    let dolly = studio.camera_on(rail, (Dolly::new(hero), Facing::Target(hero)));
    let (_, watcher) = studio.follow(along_x([0.0]), Facing::Target(hero));

    studio.film(dolly, 0.5);
    studio.film(dolly, 1.0).velocities().into_iter().for_each(|velocity| near_point(velocity, Vec3::X * 3.0, 0.02));

    let watching = studio.film(watcher, 1.0);
    let turns = Vec::from_iter(watching.frames.windows(2).map(|pair| angle(pair[0].rotation, pair[1].rotation)));
    assert!(turns.windows(2).all(|pair| (pair[1] / pair[0] - 1.0).abs() < 0.02));
}

#[cfg(feature = "mesh")]
#[test]
fn a_generated_road_is_a_collider_that_its_own_path_ignores() {
    use bevy_motion_paths::generate::{Extrude, GeneratedCollider};

    let mut studio = studio(60.0);
    let road = studio.rail(10.0);
    studio.insert(road, (Extrude::road(4.0), GeneratedCollider, STATIC));
    let parcel = studio.spawn((RigidBody::Dynamic, cuboid(1.0, 1.0, 1.0), Transform::from_xyz(0.0, 3.0, 1.3)));
    studio.film(parcel, 2.5);
    near(studio.at(parcel).y, 0.5, 0.02);
    assert!(!studio.has::<PathError>(road) && studio.has::<Obstacle>(road));

    studio.world_mut().despawn(parcel);
    studio.edit::<MotionPath>(road).knots[1].position.x = 30.0;
    studio.frame();
    near(
        studio.get::<Collider>(road).distance_to_point(Vec3::ZERO, Quat::IDENTITY, vec3(25.0, 1.0, 0.0), false),
        1.0,
        1e-3,
    );

    studio.world_mut().entity_mut(road).remove::<GeneratedCollider>();
    studio.frame();
    assert!(!studio.has::<Collider>(road));
}
