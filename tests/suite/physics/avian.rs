//! With avian3d.

#[allow(clippy::duplicate_mod, reason = "it is compiled against each engine")]
#[path = "cases.rs"]
mod cases;

use avian3d::prelude::*;

use crate::common::*;
use crate::film::*;

const STATIC: RigidBody = RigidBody::Static;
const KINEMATIC: RigidBody = RigidBody::Kinematic;

fn studio(hertz: f32) -> Studio {
    let plugins = (AssetPlugin::default(), PhysicsPlugins::default(), MotionPathsPlugin::default().blocking());
    Studio::with(Game::with(plugins), hertz)
}

fn sphere(radius: f32) -> Collider {
    Collider::sphere(radius)
}

fn cuboid(x: f32, y: f32, z: f32) -> Collider {
    Collider::cuboid(x, y, z)
}

fn round_cuboid(x: f32, y: f32, z: f32, radius: f32) -> Collider {
    Collider::round_cuboid(x, y, z, radius)
}

fn cylinder(radius: f32, height: f32) -> Collider {
    Collider::cylinder(radius, height)
}

fn cone(radius: f32, height: f32) -> Collider {
    Collider::cone(radius, height)
}

fn capsule(radius: f32, from: Vec3, to: Vec3) -> Collider {
    Collider::capsule_endpoints(radius, from, to)
}

fn hull(points: Vec<Vec3>) -> Collider {
    Collider::convex_hull(points).unwrap()
}

fn trimesh(vertices: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Collider {
    Collider::trimesh(vertices, triangles)
}

fn heightfield(heights: [[f32; 3]; 3], scale: Vec3) -> Collider {
    Collider::heightfield(heights.map(Vec::from).into(), scale)
}

fn center_of_mass(collider: &Collider) -> Vec3 {
    collider.mass_properties(1.0).center_of_mass
}

fn on_layers(layers: u32) -> CollisionLayers {
    CollisionLayers::new(layers, LayerMask::ALL)
}

fn moving(velocity: Vec3) -> LinearVelocity {
    LinearVelocity(velocity)
}

fn interpolated(_: &mut Studio) -> TransformInterpolation {
    TransformInterpolation
}

fn pose_of(studio: &Studio, collider: Entity) -> (Vec3, Quat) {
    (studio.get::<Position>(collider).0, studio.get::<Rotation>(collider).0.normalize())
}

fn velocity_of(studio: &Studio, body: Entity) -> Vec3 {
    studio.get::<LinearVelocity>(body).0
}

fn is_asleep(studio: &Studio, body: Entity) -> bool {
    studio.has::<Sleeping>(body)
}

fn set_physics_speed(studio: &mut Studio, speed: f32) {
    let mut time = studio.world_mut().resource_mut::<Time<Physics>>();
    if speed == 0.0 { time.pause() } else { (time.unpause(), time.set_relative_speed(speed)).0 }
}
