//! A 2D picture inside a polygon, and a 3D camera inside a volume.

use crate::follow_camera::{follow, lens};
use crate::screen::*;

const LEVEL: Rect = Rect { min: Vec2::ZERO, max: vec2(6000.0, 3000.0) };

/// A hall, a shaft that rises from its end, and a narrow passage with a sloping end.
const CAVE: [Vec2; 10] = [
    vec2(0.0, 0.0),
    vec2(7000.0, 0.0),
    vec2(7000.0, 5000.0),
    vec2(9500.0, 5000.0),
    vec2(10000.0, 5500.0),
    vec2(7000.0, 5500.0),
    vec2(7000.0, 7000.0),
    vec2(4500.0, 7000.0),
    vec2(4500.0, 2000.0),
    vec2(0.0, 2000.0),
];

/// By the winding number, with a pixel to spare.
fn is_inside(corners: &[Vec2], point: Vec2) -> bool {
    let edges = || corners.iter().zip(corners.iter().cycle().skip(1));
    let winding: f32 = edges().map(|(&from, &to)| (from - point).angle_to(to - point)).sum();
    winding.abs() > 3.0
        || edges().any(|(&from, &to)| Segment2d::new(from, to).closest_point(point).distance(point) < 0.5)
}

impl Studio {
    /// Points all round the edge of what a camera sees of the plane z = 0, by Bevy's own camera maths.
    fn border(&self, entity: Entity) -> Vec<Vec2> {
        let (camera, size) = (self.get::<Camera>(entity), self.get::<Camera>(entity).logical_viewport_size().unwrap());
        let shares = (0..=24_u8)
            .map(|step| f32::from(step) / 24.0)
            .flat_map(|at| [vec2(at, 0.0), vec2(at, 1.0), vec2(0.0, at), vec2(1.0, at)]);
        let on_plane = |ray: Ray3d| (ray.origin - ray.direction * (ray.origin.z / ray.direction.z)).xy();
        shares.map(|share| on_plane(camera.viewport_to_world(self.get(entity), share * size).unwrap())).collect()
    }

    #[track_caller]
    fn assert_inside(&self, camera: Entity, corners: &[Vec2]) {
        let outside = self.border(camera).into_iter().find(|&point| !is_inside(corners, point));
        assert_eq!(outside, None, "at {} s, from {}", self.time, self.at(camera));
    }

    fn picture(&self, camera: Entity) -> Rect {
        self.border(camera).into_iter().fold(Rect::EMPTY, |rect, point| rect.union_point(point))
    }
}

/// Stands in for the renderer, which works out each camera's picture in every frame.
fn with_renderer(mut studio: Studio) -> Studio {
    let update = |mut cameras: Query<(&mut Camera, &mut Projection)>| {
        for (mut camera, mut projection) in &mut cameras {
            let size = camera.logical_viewport_size().unwrap();
            projection.update(size.x, size.y);
            camera.computed.clip_from_view = projection.get_clip_from_view();
        }
    };
    studio.add_systems(PostUpdate, update.in_set(bevy::camera::CameraUpdateSystems));
    studio
}

fn corners_of(rect: Rect) -> Vec<Vec2> {
    vec![rect.min, vec2(rect.max.x, rect.min.y), rect.max, vec2(rect.min.x, rect.max.y)]
}

#[test]
fn the_picture_eases_right_up_to_the_edge_and_is_untouched_in_the_middle() {
    on_all_screens(|studio, size| {
        let mut studio = with_renderer(studio);
        let hero = studio.scripted((), |time| vec3(3000.0 + 2990.0 * (0.3 * time).sin(), 1500.0, 0.0));
        let camera = studio.spawn((flat(size), Framing::on(hero), CameraBounds::from(LEVEL)));
        studio.run_for(0.5);
        near_point(studio.at(camera), studio.at(hero), 0.01);

        let film = studio.film_with(camera, 10.0, |studio| studio.assert_inside(camera, &corners_of(LEVEL)));
        near(film.most(|still| still.position.x), 6000.0 - 0.5 * size.x as f32, 0.1);
        // A plain clamp would stop from 470 units a second or more in one frame.
        assert!(film.top_acceleration() < 2000.0, "{}", film.top_acceleration());
        assert_eq!(studio.programme(), [""; 0]);
    });
}

#[test]
fn it_holds_at_any_zoom_roll_and_shake_and_the_games_own_values_come_back() {
    on_all_screens(|studio, size| {
        let mut studio = with_renderer(studio);
        let camera = studio.spawn((flat(size), Shake::new(ShakeStyle::Running), CameraBounds::from(LEVEL)));
        let scale_of = |time: f32| (1.5 * (1.3 * time).sin()).exp();
        studio.add_systems(Update, move |time: Res<Time>, camera: Single<(&mut Projection, &mut Transform)>| {
            let (mut projection, mut transform) = camera.into_inner();
            let Projection::Orthographic(lens) = &mut *projection else { return };
            assert!(
                (lens.scale - scale_of(time.elapsed_secs() - time.delta_secs())).abs() < 1e-3
                    && transform.translation == Vec3::ZERO
            );
            (lens.scale, transform.rotation) =
                (scale_of(time.elapsed_secs()), Quat::from_rotation_z(0.3 * time.elapsed_secs()));
        });
        studio.frame();
        studio.film_with(camera, 8.0, |studio| studio.assert_inside(camera, &corners_of(LEVEL)));
    });
}

#[test]
fn a_level_that_is_lower_than_the_picture_is_filled_exactly() {
    let mut studio = with_renderer(small_theatre());
    let hero = studio.scripted((), |time| vec3(2000.0 + 300.0 * time, 100.0, 0.0));
    let camera =
        studio.spawn((flat(SCREENS[0]), Framing::on(hero), CameraBounds::from(Rect::new(0.0, 0.0, 9000.0, 540.0))));
    studio.frame();
    studio.film_with(camera, 2.0, |studio| {
        let expected = Rect::from_center_size(vec2(studio.at(hero).x, 270.0), vec2(960.0, 540.0));
        near_place(studio.picture(camera).min, expected.min, 0.1);
        near_place(studio.picture(camera).max, expected.max, 0.1);
    });
}

#[test]
fn it_goes_round_a_corner_that_juts_in_and_down_a_narrow_passage_with_no_jump() {
    let way = [
        (500.0, 300.0),
        (4000.0, 1800.0),
        (4700.0, 1900.0),
        (4800.0, 3500.0),
        (6000.0, 5250.0),
        (8000.0, 5250.0),
        (9500.0, 5250.0),
    ];
    let way = MotionPath::through(way.map(|(x, y)| vec3(x, y, 0.0))).with_shape(Shape::Linear);
    on_all_screens(|studio, size| {
        let mut studio = with_renderer(studio);
        let (_, hero) = studio.follow(way.clone(), Playback::at_speed(600.0).ping_pong());
        let camera = studio.spawn((flat(size), Framing::on(hero), CameraBounds::Polygon(CAVE.into())));
        studio.run_for(0.1);
        studio.programme();

        let (mut last, mut hidden) = (studio.picture(camera), 0.0);
        studio.film_with(camera, 42.0, |studio| {
            studio.assert_inside(camera, &CAVE);
            let picture = studio.picture(camera);
            let step = (picture.min - last.min).abs().max((picture.max - last.max).abs()) / picture.size();
            assert!(step.max_element() * studio.hertz < 4.0, "{step} at {} s", studio.time);
            (last, hidden) = (picture, hidden + f32::from(!picture.contains(studio.at(hero).xy())) / studio.hertz);
        });
        assert!(hidden < 0.5, "{hidden}");
        assert_eq!(studio.programme(), [""; 0]);
    });
}

#[test]
fn it_glides_to_new_bounds_and_free_of_them_and_flawed_ones_are_named() {
    let mut studio = with_renderer(small_theatre());
    let camera = studio.spawn((flat(SCREENS[0]), Transform::IDENTITY, CameraBounds::from(LEVEL)));
    let start = studio.film(camera, 0.2);
    near_point(studio.at(camera), vec3(960.0, 540.0, 0.0), 0.1);

    studio.insert(camera, CameraBounds::from(Rect::new(-3000.0, 0.0, 0.0, 3000.0)));
    let film = start.then(studio.film(camera, 3.0));
    near_point(studio.at(camera), vec3(-960.0, 540.0, 0.0), 0.1);
    studio.world_mut().entity_mut(camera).remove::<CameraBounds>();
    assert!(film.then(studio.film(camera, 4.0)).top_speed() < 5500.0);
    assert_eq!((studio.at(camera), studio.programme()), (Vec3::ZERO, vec![]));

    let flawed = [vec![Vec2::ZERO; 2], vec![Vec2::ZERO, Vec2::X, Vec2::NAN], vec![Vec2::X; 5], vec![Vec2::X; 2000]];
    for bounds in flawed.map(CameraBounds::Polygon).into_iter().chain([CameraBounds::cuboid(Vec3::ZERO, Vec3::NAN)]) {
        studio.insert(camera, CameraBounds::from(LEVEL.inflate(9000.0)));
        studio.frame();
        studio.insert(camera, bounds);
        studio.run_for(0.1);
        let events = studio.programme();
        assert!(
            events.len() == 1 && events[0].starts_with("`CameraBounds.") && studio.at(camera) == Vec3::ZERO,
            "{events:?}"
        );
    }
}

#[test]
fn a_perspective_camera_and_a_virtual_one_keep_their_pictures_inside() {
    let mut studio = with_renderer(small_theatre());
    let (place, bounds) = (Transform::from_xyz(0.0, 0.0, 900.0), CameraBounds::from(LEVEL));
    let own = studio.spawn((perspective(SCREENS[0]), place, bounds.clone()));
    let brains = SCREENS.map(|size| studio.spawn((flat(size), CameraBrain::default())));
    studio.spawn((VirtualCamera::new(0), place, bounds));
    studio.run_for(0.2);
    [own, brains[0], brains[1]].iter().for_each(|&camera| near_place(studio.picture(camera).min, Vec2::ZERO, 0.2));
}

#[test]
fn a_follow_camera_stays_in_a_volume_and_goes_on_looking_at_the_hero() {
    let (center, size) = (vec3(0.0, 3.0, 0.0), vec3(12.0, 8.0, 12.0));
    let (vertices, triangles) = crate::building::triangles_of(&[[center - 0.5 * size, center + 0.5 * size]]);
    for bounds in
        [CameraBounds::cuboid(center, size), CameraBounds::Volume(TriangleMesh::new(vertices, triangles).into())]
    {
        let mut studio = small_theatre();
        let hero = studio.scripted((), |time| Vec3::X * 2.0 * time);
        let camera = studio.spawn((lens(), follow(hero), bounds));
        studio.run_for(1.0);
        let film = studio.film_with(camera, 5.0, |studio| {
            near_place(studio.on_screen(camera, studio.at(hero) + Vec3::Y * 1.5), Vec2::splat(0.5), 0.05)
        });
        near(film.most(|still| still.position.x), 6.0, 1e-3);
        assert!(film.top_acceleration() < 3.0);
    }
}

#[test]
fn a_respawn_in_a_room_with_other_bounds_shows_that_room_at_once() {
    let mut studio = with_renderer(small_theatre());
    let hero = studio.spawn(Transform::from_xyz(100.0, 100.0, 0.0));
    let camera = studio.spawn((flat(SCREENS[0]), Framing::on(hero), CameraBounds::from(LEVEL)));
    studio.run_for(0.2);
    studio.edit::<Transform>(hero).translation.x = 9100.0;
    studio.insert(camera, CameraBounds::from(Rect::new(9000.0, 0.0, 15000.0, 3000.0)));
    studio.frame();
    near_place(studio.picture(camera).min, vec2(9000.0, 0.0), 0.1);
    assert_eq!(studio.programme(), ["cut"]);
}

#[test]
fn a_hero_who_runs_through_a_camera_that_is_held_back_does_not_flip_it() {
    let mut studio = small_theatre();
    let hero = studio.scripted((), |time| Vec3::Z * (3.0 * time).min(9.0));
    let camera = studio.spawn((lens(), follow(hero), CameraBounds::cuboid(Vec3::ZERO, Vec3::splat(12.0))));
    studio.frame();
    let film = studio.film(camera, 6.0);
    assert!(film.top_turn_rate() < 200.0 && film.most(|still| (still.rotation * Vec3::X).y.abs()) < 1e-3);
    near_place(studio.on_screen(camera, vec3(0.0, 1.5, 9.0)), Vec2::splat(0.5), 0.05);
}
