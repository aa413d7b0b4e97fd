//! It yields to the other orders, and comes back with no jump.

use super::{DISTANCE, HEAD, PITCH, at_all_rates, boom, follow};
use crate::screen::*;

fn walking(time: f32) -> Vec3 {
    Vec3::X * 1.5 * time
}

#[test]
fn it_comes_back_from_a_flight_a_path_and_a_sequence_and_goes_over_to_another_hero() {
    let orders: [fn(&mut Studio, Entity); 5] = [
        |studio, camera| studio.insert(camera, FlyTo::pose(vec3(4.0, 5.0, 8.0)).over(1.5)),
        |studio, camera| {
            let rail = studio.spawn(timed([(0.0, vec3(0.0, 3.0, 6.0)), (2.0, vec3(0.0, 3.0, 2.0))]).at_rest());
            studio.insert(camera, (FollowPath(rail), JoinPath::over(1.0)));
            studio.add_observer(|end: On<PathFinished>, mut commands: Commands| {
                _ = commands.entity(end.entity).remove::<FollowPath>()
            });
        },
        |studio, camera| {
            let rail = studio.spawn(MotionPath::through([vec3(0.0, 3.0, 6.0), vec3(0.0, 3.0, 2.0)]).at_rest());
            studio.insert(camera, (FollowPath(rail), JoinPath::over(1.0)));
            studio.add_observer(|end: On<PathJoined>, mut commands: Commands| {
                _ = commands.entity(end.entity).insert(LeavePath::over(2.0))
            });
        },
        |studio, camera| {
            _ = studio.start(
                camera,
                Sequence::of([Shot::new(vec3(4.0, 5.0, 8.0), 2.0).with_blend(1.5)]).back_to_gameplay(1.5),
            )
        },
        |studio, camera| {
            let other = studio.scripted((), |time| walking(time) + Vec3::X * 4.0);
            studio.insert(camera, follow(other));
        },
    ];
    for (index, order) in orders.into_iter().enumerate() {
        at_all_rates(|mut studio| {
            let [_, camera] = studio.chase(walking, |own| own);
            let before = studio.film(camera, 1.0);
            order(&mut studio, camera);
            let film = before.then(studio.film(camera, 2.0)).then(studio.film(camera, 5.0));

            println!("order {index}");
            film.assert_within([16.0, 70.0, 120.0]);
            assert!(film.most(|still| still.position.distance(walking(still.time) + HEAD)) > 4.0);
            let Target::Entity(hero) = studio.player(camera).subject.target else { unreachable!() };
            near_point(studio.at(camera), studio.at(hero) + HEAD + boom(0.0, PITCH) * DISTANCE, 0.15);
            assert!(!studio.programme().contains(&"cut".into()) && !studio.has::<LeavePath>(camera));
            assert_eq!(studio.events().contains(&"left".into()), index == 2);
        });
    }
}

#[test]
fn its_blend_back_goes_round_a_wall() {
    let mut studio = small_theatre();
    let (center, size) = (vec3(5.0, 0.0, 3.0), vec3(0.3, 30.0, 5.0));
    studio.wall(center, size);
    let [_, camera] = studio.chase(|_| Vec3::ZERO, |own| own);
    studio.insert(camera, FlyTo::pose(vec3(9.0, 2.0, 3.0)));
    studio.film(camera, 9.0);

    let film = studio.film(camera, 4.0);
    film.assert_clear(0.19, |still| box_distance(still.position, center, size));
    near_point(film.last().position, HEAD + boom(0.0, PITCH) * DISTANCE, 1e-3);
    assert_eq!(studio.programme(), [""; 0]);
}
