//! Bevy meshes as obstacle shapes.

use std::sync::Arc;

use bevy::ecs::message::{MessageCursor, Messages};
use bevy::ecs::system::SystemParam;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use crate::geometry::{ObstacleShape, TriangleMesh};

#[derive(SystemParam)]
pub(super) struct MeshParts<'w, 's> {
    nodes: Query<'w, 's, (Option<&'static Mesh3d>, Option<&'static Children>)>,
    assets: Option<Res<'w, Assets<Mesh>>>,
    server: Option<Res<'w, AssetServer>>,
    events: Option<Res<'w, Messages<AssetEvent<Mesh>>>>,
    cursor: Local<'s, MessageCursor<AssetEvent<Mesh>>>,
    /// Each mesh is copied once, and its search tree is shared by all its instances.
    shapes: Local<'s, HashMap<AssetId<Mesh>, Option<Arc<ObstacleShape>>>>,
    pending: Local<'s, Vec<(Entity, usize)>>,
}

impl MeshParts<'_, '_> {
    pub fn forget_changed(&mut self) {
        let Some(events) = &self.events else { return };
        for event in self.cursor.read(events) {
            if let AssetEvent::Modified { id } | AssetEvent::Unused { id } = event {
                self.shapes.remove(id);
            }
        }
    }

    /// Reports the shape of each mesh on an entity and below it. Returns `false` if one is still loading.
    pub fn visit(&mut self, root: Entity, report: &mut dyn FnMut(Arc<ObstacleShape>, Entity)) -> bool {
        let mut is_complete = true;
        self.pending.push((root, 0));
        while let Some((entity, depth)) = self.pending.pop() {
            let Ok((mesh, children)) = self.nodes.get(entity) else { continue };
            self.pending.extend(
                children
                    .into_iter()
                    .flatten()
                    .filter(|_| depth < super::hierarchy::DEEPEST)
                    .map(|&child| (child, depth + 1)),
            );
            let Some(id) = mesh.map(|mesh| mesh.id()) else { continue };
            if !self.shapes.contains_key(&id) {
                let Some(mesh) = self.assets.as_ref().and_then(|assets| assets.get(id)) else {
                    is_complete &= !self.server.as_ref().is_some_and(|server| server.load_state(id).is_loading());
                    continue;
                };
                let shape = TriangleMesh::from_mesh(mesh).map(|triangles| Arc::new(triangles.into()));
                if shape.is_none() {
                    warn!(
                        "the obstacle on entity {root} ignores the mesh on {entity}: it has no triangles in the main world"
                    );
                }
                self.shapes.insert(id, shape);
            }
            self.shapes[&id].iter().for_each(|shape| report(shape.clone(), entity));
        }
        is_complete
    }
}
