//! With bevy_rapier3d.

#[allow(clippy::duplicate_mod, reason = "it is compiled against each engine")]
#[path = "cases.rs"]
mod cases;

use bevy_rapier3d::prelude::*;
use bevy_rapier3d::rapier::prelude as raw;

use crate::common::*;
use crate::film::*;

const STATIC: RigidBody = RigidBody::Fixed;
const KINEMATIC: RigidBody = RigidBody::KinematicVelocityBased;

fn studio_with(plugin: RapierPhysicsPlugin, mode: TimestepMode, hertz: f32) -> Studio {
    let add_physics = move |app: &mut App| _ = app.insert_resource(mode);
    Studio::with(Game::with((MotionPathsPlugin::default().blocking(), add_physics, plugin)), hertz)
}

/// rapier's defaults, but that it keeps up with slow frames.
fn studio(hertz: f32) -> Studio {
    studio_with(default(), TimestepMode::Variable { max_dt: 1.0, time_scale: 1.0, substeps: 2 }, hertz)
}

fn sphere(radius: f32) -> Collider {
    Collider::ball(radius)
}

fn cuboid(x: f32, y: f32, z: f32) -> Collider {
    Collider::cuboid(x / 2.0, y / 2.0, z / 2.0)
}

fn round_cuboid(x: f32, y: f32, z: f32, radius: f32) -> Collider {
    Collider::round_cuboid(x / 2.0, y / 2.0, z / 2.0, radius)
}

fn cylinder(radius: f32, height: f32) -> Collider {
    Collider::cylinder(height / 2.0, radius)
}

fn cone(radius: f32, height: f32) -> Collider {
    Collider::cone(height / 2.0, radius)
}

fn capsule(radius: f32, from: Vec3, to: Vec3) -> Collider {
    Collider::capsule(from, to, radius)
}

fn hull(points: Vec<Vec3>) -> Collider {
    Collider::convex_hull(&points).unwrap()
}

fn trimesh(vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Collider {
    Collider::trimesh(vertices, triangles).unwrap()
}

fn heightfield(heights: [[f32; 3]; 3], scale: Vec3) -> Collider {
    Collider::heightfield(heights.concat(), 3, 3, scale)
}

fn center_of_mass(collider: &Collider) -> Vec3 {
    collider.raw.mass_properties(1.0).local_com
}

fn on_layers(layers: u32) -> CollisionGroups {
    CollisionGroups::new(Group::from_bits_retain(layers), Group::ALL)
}

fn moving(velocity: Vec3) -> Velocity {
    Velocity::linear(velocity)
}

fn interpolated(studio: &mut Studio) -> TransformInterpolation {
    studio.insert_resource(TimestepMode::Interpolated { dt: 1.0 / 60.0, time_scale: 1.0, substeps: 1 });
    default()
}

fn pose_of(studio: &Studio, collider: Entity) -> (Vec3, Quat) {
    let all = studio.get::<RapierContextColliders>(studio.get::<RapierContextEntityLink>(collider).0);
    let pose = all.colliders[studio.get::<RapierColliderHandle>(collider).0].position();
    (pose.translation, pose.rotation.normalize())
}

fn body_of(studio: &Studio, body: Entity) -> &raw::RigidBody {
    let set = studio.get::<RapierRigidBodySet>(studio.get::<RapierContextEntityLink>(body).0);
    &set.bodies[studio.get::<RapierRigidBodyHandle>(body).0]
}

fn velocity_of(studio: &Studio, body: Entity) -> Vec3 {
    body_of(studio, body).linvel()
}

fn is_asleep(studio: &Studio, body: Entity) -> bool {
    body_of(studio, body).is_sleeping()
}

fn set_physics_speed(studio: &mut Studio, speed: f32) {
    let world = studio.world_mut();
    world
        .query::<&mut RapierConfiguration>()
        .iter_mut(world)
        .for_each(|mut own| own.physics_pipeline_active = speed > 0.0);
    world.insert_resource(TimestepMode::Variable { max_dt: 1.0, time_scale: speed, substeps: 4 });
}

#[test]
fn either_kind_of_kinematic_body_carries_its_load_however_rapier_steps() {
    let (dt, end) = (1.0 / 64.0, vec3(6.0, 2.0, 1.0));
    let modes = [
        (false, TimestepMode::default()),
        (false, TimestepMode::Fixed { dt: 0.02, substeps: 3 }),
        (false, TimestepMode::Interpolated { dt, time_scale: 0.8, substeps: 1 }),
        (true, TimestepMode::Fixed { dt, substeps: 1 }),
    ];
    let kinds = [KINEMATIC, RigidBody::KinematicPositionBased];
    for ((is_fixed, mode), kind) in modes.into_iter().flat_map(|mode| kinds.map(|kind| (mode, kind))) {
        for hertz in FRAME_RATES {
            println!("{kind:?} at {hertz} Hz with {mode:?}");
            let plugin = RapierPhysicsPlugin::default();
            let mut studio = studio_with(if is_fixed { plugin.in_fixed_schedule() } else { plugin }, mode, hertz);
            let route = timed([(0.0, Vec3::ZERO), (4.0, end)]).at_rest();
            let [platform, load] = cases::loaded_platform(&mut studio, route, default());
            studio.insert(platform, kind);

            // It is drawn evenly, at any rate of steps.
            assert!(studio.film(platform, 9.0).top_acceleration() < 25.0);
            near_point(studio.at(platform), end, 1e-3);
            near_point(studio.at(load), end + vec3(0.5, 0.35, 0.0), 0.05);

            studio.world_mut().entity_mut(platform).remove::<FollowPath>();
            studio.film(platform, 0.2);
            assert_eq!(body_of(&studio, platform).body_type(), kind.into());
        }
    }
}

#[test]
fn a_camera_sees_a_body_where_it_is_in_the_same_frame() {
    let mut studio = studio_with(default(), default(), 60.0);
    let ball =
        studio.spawn((RigidBody::Dynamic, sphere(0.5), moving(Vec3::X * 9.0), Transform::from_xyz(-5.0, 3.0, -4.0)));
    let (_, camera) = studio.follow(along_x([0.0]), Facing::Target(ball));
    studio.frame();
    studio.film_with(camera, 1.0, |studio| {
        near_point(studio.rotation(camera) * Vec3::NEG_Z, studio.at(ball).normalize(), 1e-4);
    });
}

#[test]
fn the_colliders_of_a_disabled_body_are_no_obstacles_and_one_with_no_groups_is_on_all_layers() {
    let mut studio = studio(60.0);
    let body = studio.spawn((STATIC, Transform::IDENTITY));
    let part = studio.spawn((sphere(1.0), Transform::IDENTITY, ChildOf(body)));
    studio.frame();
    assert_eq!(studio.get::<Obstacle>(part).layers, u32::MAX);

    studio.insert(body, RigidBodyDisabled);
    studio.frame();
    assert!(!studio.has::<Obstacle>(part));
    studio.world_mut().entity_mut(body).remove::<RigidBodyDisabled>();
    studio.frame();
    assert!(studio.has::<Obstacle>(part));
}

#[test]
fn a_lift_that_avoids_obstacles_carries_a_character_controller() {
    let mut studio = studio(60.0);
    let route = timed([(0.0, Vec3::ZERO), (4.0, Vec3::Y * 4.0)]).at_rest();
    let (route, lift) = studio.follow(route, (KINEMATIC, cuboid(3.0, 0.2, 3.0), Facing::Unchanged));
    studio.insert(route, AvoidObstacles::by(0.1));
    let hero =
        studio.spawn((sphere(0.4), KinematicCharacterController::default(), Transform::from_xyz(0.5, 0.52, 0.0)));

    let film = studio.film_with(lift, 4.5, |studio| {
        studio.edit::<KinematicCharacterController>(hero).translation = Some(Vec3::NEG_Y * 0.01)
    });
    assert!(film.most(|still| still.position.xz().length()) < 1e-3 && studio.tally().blocked_by.is_empty());
    near_point(studio.at(hero), vec3(0.5, 4.5, 0.0), 0.1);
}
