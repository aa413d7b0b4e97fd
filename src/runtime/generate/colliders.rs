//! Makes a generated mesh its entity's collider.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::meshes::MeshOutput;
use crate::meshing::GeneratedMesh;
use crate::runtime::physics::set_collider;

/// Add this beside an [`Extrude`](crate::generate::Extrude) or a [`Bend`](crate::generate::Bend), and the entity has a
/// `Collider` of the same triangles, in avian3d or bevy_rapier3d. In avian3d, add a `RigidBody::Static` for things to stand on it.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[component(on_add = generate_again, on_remove = drop_collider)]
#[type_path = "bevy_motion_paths::generate"]
pub struct GeneratedCollider;

fn generate_again(mut world: DeferredWorld, context: HookContext) {
    if let Some(mut output) = world.get_mut::<MeshOutput>(context.entity) {
        output.source.is_outdated = true;
    }
}

fn drop_collider(mut world: DeferredWorld, context: HookContext) {
    world
        .commands()
        .entity(context.entity)
        .queue_silenced(|mut entity: EntityWorldMut| set_collider(&mut entity, Vec::new(), Vec::new()));
}

pub(super) fn update_collider(mesh: &GeneratedMesh, entity: &mut EntityCommands) {
    let (vertices, triangles) = (mesh.positions.clone(), mesh.triangles.clone());
    entity.queue_silenced(|mut entity: EntityWorldMut| {
        if entity.contains::<GeneratedCollider>() {
            set_collider(&mut entity, vertices, triangles);
        }
    });
}

pub(super) fn remove_collider(entity: &mut EntityWorldMut) {
    if entity.contains::<GeneratedCollider>() {
        set_collider(entity, Vec::new(), Vec::new());
    }
}
