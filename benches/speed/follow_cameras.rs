//! A follow camera on a walk through a building, beside a spring arm that is made with the `dolly` crate.

use bevy::prelude::*;
use bevy_motion_paths::{ObstacleFilter, ObstacleQuery, cinema::*, prelude::*};
use dolly::prelude::{Arm, CameraRig, Position, Smooth, YawPitch};

use crate::followers::new_app;
use crate::walk::{HEAD, Walk};
use crate::{Bench, random_point, report_frames, seconds_of};

const HERTZ: f32 = 60.0;
const DISTANCE: f32 = 3.0;
const PITCH: f32 = 0.15;

/// So many cameras or spring arms follow the hero at once, so that their cost stands out from that of an empty frame.
const CAMERAS: usize = 8;
const ARMS: usize = 64;

/// What the player asks for in this frame.
#[derive(Resource, Default)]
struct Player {
    feet: Vec3,
    yaw: f32,
}

/// `dolly` knows no obstacles, so a sphere cast sets the length of its arm.
#[derive(Component)]
struct SpringArm(CameraRig, f32);

fn move_spring_arms(mut arms: Query<(&mut SpringArm, &mut Transform)>, player: Res<Player>, obstacles: ObstacleQuery) {
    for (mut arm, mut transform) in &mut arms {
        let ray = Ray3d::new(player.feet + HEAD, Quat::from_euler(EulerRot::YXZ, player.yaw, -PITCH, 0.0) * Dir3::Z);
        let room =
            obstacles.cast_sphere(ray, 0.2, DISTANCE, ObstacleFilter::default()).map_or(DISTANCE, |hit| hit.distance);
        let SpringArm(rig, length) = &mut *arm;
        *length = room + (*length - room).min(0.0) * (-3.0 / HERTZ).exp();

        rig.driver_mut::<Position>().position = ray.origin.to_array().into();
        rig.driver_mut::<YawPitch>().yaw_degrees = player.yaw.to_degrees();
        rig.driver_mut::<Arm>().offset = [0.0, 0.0, *length].into();
        let pose = rig.update(HERTZ.recip());
        (transform.translation, transform.rotation) =
            (Vec3::from_array(pose.position.into()), Quat::from_array(pose.rotation.into()));
    }
}

fn spring_arm() -> SpringArm {
    let rig = CameraRig::builder().with(Position::new([0.0; 3])).with(Smooth::new_position(0.5));
    SpringArm(
        rig.with(YawPitch::new().pitch_degrees(-PITCH.to_degrees())).with(Arm::new([0.0, 0.0, DISTANCE])).build(),
        0.0,
    )
}

/// The seconds of each frame of a walk, with so many follow cameras and spring arms.
fn frames(walk: &Walk, level: &[(Obstacle, Transform)], [ours, arms]: [usize; 2]) -> Vec<f64> {
    let mut app = new_app(1);
    app.add_plugins(MotionPathsPlugin::default().blocking())
        .init_resource::<Player>()
        .add_systems(Update, move_spring_arms);
    let world = app.world_mut();
    world.spawn_batch(level.to_vec());
    let hero = world.spawn(Transform::default()).id();
    let follow =
        FollowCamera::new(Subject::new(hero).with_offset(HEAD)).with_distance(DISTANCE).with_angles(0.0, PITCH);
    let cameras = Vec::from_iter(world.spawn_batch(vec![(Projection::default(), follow); ours]));
    (0..arms).for_each(|_| _ = world.spawn((spring_arm(), Transform::default())));

    let frame = |frame: u16| {
        let ((feet, yaw), world) = (walk.at(f32::from(frame) / HERTZ), app.world_mut());
        world.insert_resource(Player { feet, yaw });
        world.get_mut::<Transform>(hero).unwrap().translation = feet;
        cameras.iter().for_each(|&camera| world.get_mut::<FollowCamera>(camera).unwrap().yaw = yaw);
        seconds_of(|| app.update())
    };
    // The first frames build the level's search trees.
    (0..(HERTZ * walk.seconds()) as u16).map(frame).skip(2).collect()
}

pub fn run(bench: &mut Bench) {
    for (name, rooms) in [("small", ivec3(4, 1, 3)), ("large", ivec3(40, 1, 40))] {
        if !bench.is_chosen(&format!("follow_cameras/{name}")) {
            continue;
        }
        let walk = Walk::new(7, rooms);
        println!("=> follow_cameras/{name}: {} boxes, or {} triangles", walk.boxes.len(), 12 * walk.boxes.len());
        let place = |&[low, high]: &[Vec3; 2]| {
            (Obstacle::from(Cuboid::from_corners(low, high)), Transform::from_translation(low.midpoint(high)))
        };
        let floor = (Obstacle::from(InfinitePlane3d::new(Vec3::Y)), Transform::default());
        let mesh = vec![(Obstacle::from(walk.mesh()), Transform::default())];

        for (kind, level) in [("mesh", mesh), ("boxes", walk.boxes.iter().map(place).collect()), ("open", vec![floor])]
        {
            let name = format!("follow_cameras/{name}/{kind}");
            let mean = |counts: [usize; 2]| {
                let seconds = frames(&walk, &level, counts);
                seconds.iter().sum::<f64>() / seconds.len() as f64
            };
            let [none, ours, arms] = [[0, 0], [CAMERAS, 0], [0, ARMS]].map(mean);
            let [ours, arm] = [(ours, CAMERAS), (arms, ARMS)].map(|(own, count)| 1e6 * (own - none) / count as f64);
            println!("=> {name}: {ours:.1} µs each, the spring arm {arm:.1} µs, {:.1} times as long", ours / arm);
            report_frames(&format!("{name}, one camera"), frames(&walk, &level, [1, 0]));
            queries(&name, &level, rooms.as_vec3() * crate::building::ROOM);
        }
    }
}

fn queries(name: &str, level: &[(Obstacle, Transform)], size: Vec3) {
    const COUNT: u16 = 20_000;
    let mut app = new_app(1);
    app.add_plugins(MotionPathsPlugin::default().blocking()).world_mut().spawn_batch(level.to_vec());
    app.update();
    let mut state = bevy::ecs::system::SystemState::<ObstacleQuery>::new(app.world_mut());
    let (obstacles, all, random) =
        (state.get(app.world()).unwrap(), ObstacleFilter::default(), &mut fastrand::Rng::with_seed(1));
    let rays = Vec::from_iter(
        (0..COUNT)
            .map(|_| Ray3d::new(size * (0.5 + 0.5 * random_point(random)), Dir3::new(random_point(random)).unwrap())),
    );
    obstacles.nearest(Vec3::ONE, 1.0, all);

    let each = |ask: &dyn Fn(Ray3d) -> bool| {
        1e6 * seconds_of(|| rays.iter().filter(|&&ray| ask(ray)).count()) / f64::from(COUNT)
    };
    let ray = each(&|ray| obstacles.cast_ray(ray, f32::INFINITY, all).is_some());
    let sphere = each(&|ray| obstacles.cast_sphere(ray, 0.2, f32::INFINITY, all).is_some());
    let nearest = each(&|ray| obstacles.nearest(ray.origin, f32::INFINITY, all).is_some());
    println!("=> {name}: a ray takes {ray:.1} µs, a sphere {sphere:.1}, the nearest point {nearest:.1}");
}
