//! Makes a generated mesh its entity's collider.

use avian3d::prelude::Collider;
use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::meshes::MeshOutput;
use crate::meshing::GeneratedMesh;

/// Add this beside an [`Extrude`](crate::generate::Extrude) or a [`Bend`](crate::generate::Bend), and the entity has an
/// avian3d `Collider` of the same triangles. Add a `RigidBody::Static` for things to stand on it.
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
    world.commands().entity(context.entity).try_remove::<Collider>();
}

pub(super) fn update_collider(mesh: &GeneratedMesh, entity: &mut EntityCommands) {
    let (vertices, triangles) = (mesh.positions.clone(), mesh.triangles.clone());
    entity.queue_silenced(|mut entity: EntityWorldMut| {
        if entity.contains::<GeneratedCollider>() {
            match Collider::try_trimesh(vertices, triangles) {
                Ok(collider) => entity.insert(collider),
                Err(_) => entity.remove::<Collider>(),
            };
        }
    });
}

pub(super) fn remove_collider(entity: &mut EntityWorldMut) {
    if entity.contains::<GeneratedCollider>() {
        entity.remove::<Collider>();
    }
}
