//! Rays, spheres and nearest points, against closed forms.

use bevy::ecs::system::SystemState;

use crate::building::triangles_of;
use crate::common::*;

fn asked<T>(game: &mut Game, ask: impl FnOnce(&ObstacleQuery) -> T) -> T {
    ask(&SystemState::<ObstacleQuery>::new(game.world_mut()).get(game.world()).unwrap())
}

fn along_x_from(x: f32, y: f32) -> Ray3d {
    Ray3d::new(vec3(x, y, 0.1), Dir3::X)
}

#[test]
fn every_kind_of_shape_is_hit_on_its_face() {
    let (vertices, triangles) = triangles_of(&[[Vec3::NEG_ONE, Vec3::ONE]]);
    let shapes: [ObstacleShape; 4] = [
        Cuboid::from_length(2.0).into(),
        TriangleMesh::new(vertices, triangles).into(),
        ObstacleShape::HalfSpace { point: Vec3::X, normal: Vec3::X },
        ScalarField::new(|point: Vec3| point.x - 1.0).into(),
    ];
    for shape in shapes {
        let (mut game, all) = (Game::new(), ObstacleFilter::default());
        // Its face is at x = 8, and looks back along X.
        let place = Transform::from_xyz(10.0, 0.0, 0.0)
            .with_rotation(Quat::from_rotation_y(std::f32::consts::PI))
            .with_scale(Vec3::splat(2.0));
        let entity = game.spawn((Obstacle::from(shape), place));
        game.step(0.0);

        asked(&mut game, |query| {
            let ray = along_x_from(0.0, 0.3);
            let hits = [
                query.cast_ray(ray, f32::INFINITY, all),
                query.cast_sphere(ray, 0.5, 9.0, all),
                query.nearest(ray.origin, 9.0, all),
            ];
            for (hit, distance) in hits.into_iter().flatten().zip([8.0, 7.5, 8.0]) {
                near_point(hit.point, vec3(8.0, 0.3, 0.1), 2e-3);
                near_point(hit.normal, Vec3::NEG_X, 2e-3);
                near(hit.distance, distance, 2e-3);
            }
            assert_eq!(hits.map(|hit| Some(hit?.entity)), [Some(entity); 3]);
            assert_eq!(
                [
                    query.cast_ray(ray, 7.9, all),
                    query.cast_sphere(ray, 0.5, 7.4, all),
                    query.nearest(ray.origin, 7.9, all)
                ],
                [None; 3]
            );
            assert_eq!(query.cast_ray(Ray3d::new(ray.origin, Dir3::NEG_X), f32::INFINITY, all), None);

            let inside = query.nearest(vec3(8.5, 0.3, 0.1), 0.0, all).unwrap();
            near(inside.distance, -0.5, 2e-3);
            near_point(inside.point, vec3(8.0, 0.3, 0.1), 2e-3);
            assert_eq!(query.cast_sphere(along_x_from(7.8, 0.3), 0.5, 9.0, all).map(|hit| hit.distance), Some(0.0));
        });
    }
}

#[test]
fn the_first_of_many_balls_is_found_whether_they_move_or_not() {
    let (mut game, mut random) = (Game::new(), Rng::with_seed(1));
    let balls = Vec::from_iter((0..300).map(|_| {
        game.spawn((Obstacle::from(Sphere::new(1.0)), Transform::from_translation(random_point(&mut random, 15.0))))
    }));
    for _ in 0..4 {
        balls[..100].iter().for_each(|&ball| game.edit::<Transform>(ball).translation.x += 0.1);
        game.step(0.02);
    }
    let centers = Vec::from_iter(balls.iter().map(|&ball| (ball, game.at(ball))));

    asked(&mut game, |query| {
        for radius in [0.0, 0.7].repeat(100) {
            let ray = Ray3d::new(
                random_point(&mut random, 5.0) - Vec3::X * 25.0,
                Dir3::new(Vec3::X + random_point(&mut random, 0.4)).unwrap(),
            );
            let entry = |&(ball, center): &(Entity, Vec3)| {
                let along = ray.direction.dot(center - ray.origin);
                let half_chord = ((1.0_f32 + radius).powi(2) - center.distance_squared(ray.get_point(along))).sqrt();
                (!half_chord.is_nan()).then_some((ball, along - half_chord))
            };
            let expected = centers.iter().filter_map(entry).min_by(|a, b| a.1.total_cmp(&b.1));
            let hit = query.cast_sphere(ray, radius, 99.0, default());
            assert_eq!(hit.map(|hit| hit.entity), expected.map(|(ball, _)| ball));
            hit.zip(expected).inspect(|(hit, (_, distance))| near(hit.distance, *distance, 5e-3));

            let point = random_point(&mut random, 15.0);
            let gap = centers.iter().map(|(_, center)| center.distance(point) - 1.0).fold(f32::MAX, f32::min);
            near(query.nearest(point, f32::INFINITY, default()).unwrap().distance, gap, 1e-4);
        }
    });
}

#[test]
fn a_filter_leaves_out_layers_and_descendants_and_bad_input_finds_nothing() {
    let mut game = Game::new();
    let hero = game.spawn(Transform::IDENTITY);
    let ball =
        |x: f32, layers: u32| (Obstacle::from(Sphere::new(0.5)).with_layers(layers), Transform::from_xyz(x, 0.0, 0.0));
    let balls = [game.spawn((ball(2.0, 1), ChildOf(hero))), game.spawn(ball(4.0, 1)), game.spawn(ball(6.0, 2))];
    game.step(0.0);

    asked(&mut game, |query| {
        let (ray, all) = (along_x_from(0.0, 0.0), ObstacleFilter::default());
        assert_eq!(
            [all, all.excluding(hero), all.with_layers(2)]
                .map(|filter| query.cast_ray(ray, 9.0, filter).unwrap().entity),
            balls
        );
        for bad in [f32::NAN, -1.0] {
            assert_eq!(
                [
                    query.cast_ray(ray, bad, all),
                    query.cast_sphere(ray, bad, 9.0, all),
                    query.nearest(Vec3::X * 2.0, bad, all)
                ],
                [None; 3]
            );
        }
        assert_eq!(
            [query.cast_ray(along_x_from(f32::NAN, 0.0), 9.0, all), query.nearest(Vec3::INFINITY, 9.0, all)],
            [None; 2]
        );
    });
}
