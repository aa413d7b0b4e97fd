//! Bevy meshes as obstacle shapes.

use std::sync::Arc;

use bevy::asset::{RenderAssetUsages, UntypedAssetId};
use bevy::ecs::message::{MessageCursor, Messages};
use bevy::ecs::system::SystemParam;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy::world_serialization::WorldInstance;

use super::mesh_body::MeshBody;
use super::obstacles::Obstacle;
use super::scene_changes::Watched;
use crate::geometry::{MeshCopy, ObstacleShape, TriangleMesh};
use crate::runtime::shared::{Planner, Planning};

/// What an entity adds to an obstacle that is made of meshes.
pub(super) enum MeshFound {
    Shape(Arc<ObstacleShape>),
    Nothing,
    /// Its mesh or its scene is not there, and is not on its way.
    Missing,
    Loading,
}

/// The obstacle shape of each mesh. A mesh is copied once, and all its instances share its search tree.
#[derive(Resource, Default)]
pub(crate) struct MeshShapes {
    /// `None` for a mesh with no triangles.
    shapes: HashMap<AssetId<Mesh>, Option<Arc<ObstacleShape>>>,
    cursor: MessageCursor<AssetEvent<Mesh>>,
    /// The copies that did not fit into one frame.
    copies: HashMap<AssetId<Mesh>, MeshCopy>,
    /// The meshes whose shapes have been dropped since the last call of `add_changed_to`.
    changed: HashSet<AssetId<Mesh>>,
}

/// Finds the meshes of an obstacle. The resources are optional, since an app may have no assets.
#[derive(SystemParam)]
pub(crate) struct ObstacleMeshes<'w, 's> {
    watched: Query<'w, 's, (Entity, &'static Mesh3d), With<Watched>>,
    meshes: Query<'w, 's, &'static Mesh3d>,
    scenes:
        Query<'w, 's, (AnyOf<(&'static WorldAssetRoot, &'static DynamicWorldRoot)>, Option<&'static WorldInstance>)>,
    obstacles: Query<'w, 's, &'static Obstacle>,
    bodies: Query<'w, 's, (), With<MeshBody>>,
    names: Query<'w, 's, NameOrEntity>,
    assets: Option<Res<'w, Assets<Mesh>>>,
    server: Option<Res<'w, AssetServer>>,
    spawner: Option<Res<'w, WorldInstanceSpawner>>,
    events: Option<Res<'w, Messages<AssetEvent<Mesh>>>>,
    known: ResMut<'w, MeshShapes>,
}

/// Copies `RENDER_WORLD`-only meshes before the renderer takes their data, at the end of the frame in which they load.
/// The scene that uses them as obstacles may be spawned later.
pub(crate) fn copy_meshes_before_rendering(mut meshes: ObstacleMeshes) {
    meshes.take_in_events();
}

impl ObstacleMeshes<'_, '_> {
    /// Lists the entities whose meshes have been modified, or removed, since the last call.
    pub(super) fn add_changed_to(&mut self, holders: &mut Vec<Entity>) {
        self.take_in_events();
        let changed = &mut self.known.changed;
        if !changed.is_empty() {
            holders.extend(self.watched.iter().filter(|(_, mesh)| changed.contains(&mesh.id())).map(|(own, _)| own));
            changed.clear();
        }
    }

    /// Drops the shapes of modified and unused meshes. If any mesh obstacle or body exists, also copies the meshes whose data
    /// the renderer will take.
    fn take_in_events(&mut self) {
        let (Some(events), Some(assets)) = (&self.events, &self.assets) else { return };
        let MeshShapes { shapes, cursor, copies, changed } = &mut *self.known;
        let mut is_wanted = None;

        for event in cursor.read(events) {
            if let AssetEvent::Modified { id } | AssetEvent::Unused { id } = event {
                copies.remove(id);
                changed.extend(shapes.remove(id).map(|_| *id));
            }
            if let AssetEvent::Added { id } | AssetEvent::Modified { id } = *event
                && let Some(mesh) = assets.get(id).filter(|mesh| mesh.asset_usage == RenderAssetUsages::RENDER_WORLD)
                && *is_wanted.get_or_insert_with(|| {
                    !self.bodies.is_empty() || self.obstacles.iter().any(|obstacle| obstacle.shape.is_none())
                })
                && let Some(triangles) = TriangleMesh::from_mesh(mesh)
            {
                shapes.entry(id).or_insert_with(|| Some(Arc::new(triangles.into())));
            }
        }
    }

    pub(super) fn may_have_mesh(&self, entity: Entity) -> bool {
        self.meshes.contains(entity) || self.scenes.contains(entity)
    }

    /// The mesh on `holder`, for the obstacle on `root`. A mesh counts as loading until it has been copied.
    pub(super) fn find(&mut self, holder: Entity, root: Entity, planner: &Planner) -> MeshFound {
        if let Some(scene) = self.unspawned_scene_on(holder) {
            return self.absent(scene, true);
        }
        let Ok(id) = self.meshes.get(holder).map(|mesh| mesh.id()) else { return MeshFound::Nothing };

        if !self.known.shapes.contains_key(&id) {
            let Some(mesh) = self.assets.as_ref().and_then(|assets| assets.get(id)) else {
                return self.absent(id.untyped(), false);
            };
            let (copy, kind) = (self.known.copies.entry(id).or_default(), Planning::Obstacles);
            // The renderer is about to take the data of a mesh that is not for the main world.
            let must_end = !mesh.asset_usage.contains(RenderAssetUsages::MAIN_WORLD);
            while copy.is_behind(mesh) {
                if !(must_end || planner.has_time_for(kind)) {
                    return MeshFound::Loading;
                }
                planner.spend(kind, || copy.copy_more(mesh));
            }

            let triangles = planner.spend(kind, || self.known.copies.remove(&id)?.into_triangles(mesh));
            let shape = triangles.map(|triangles| Arc::new(triangles.into()));
            let shape = shape.or_else(|| self.warn_and_bound(mesh, root, holder));
            self.known.shapes.insert(id, shape);
        }
        self.known.shapes[&id].clone().map_or(MeshFound::Nothing, MeshFound::Shape)
    }

    /// The scene on an entity, if that has yet to spawn its meshes.
    fn unspawned_scene_on(&self, entity: Entity) -> Option<UntypedAssetId> {
        let (((fixed, dynamic), instance), spawner) = (self.scenes.get(entity).ok()?, self.spawner.as_ref()?);
        let id = fixed.map(|root| root.id().untyped()).or(dynamic.map(|root| root.id().untyped()));
        id.filter(|_| instance.is_none_or(|instance| !spawner.instance_is_ready(**instance)))
    }

    /// Whether to wait for an asset that is not there yet. With `must_spawn`, a loaded scene is awaited until it
    /// spawns.
    fn absent(&self, id: UntypedAssetId, must_spawn: bool) -> MeshFound {
        let state = self.server.as_ref().map(|server| server.load_state(id));
        let is_coming = state.is_some_and(|state| state.is_loading() || (must_spawn && state.is_loaded()));
        if is_coming { MeshFound::Loading } else { MeshFound::Missing }
    }

    /// The shape of a mesh whose triangles cannot be had: its bounding box, if the renderer has taken them.
    fn warn_and_bound(&self, mesh: &Mesh, root: Entity, entity: Entity) -> Option<Arc<ObstacleShape>> {
        let [root, entity] =
            [root, entity].map(|entity| self.names.get(entity).map_or(entity.to_string(), |name| name.to_string()));
        let Some(bounds) = mesh.final_aabb else {
            warn!("the obstacle on {root} ignores the mesh on {entity}: it has no triangles");
            return None;
        };
        warn!(
            "the obstacle on {root} takes the mesh on {entity} for its bounding box, since the renderer has taken its \
             triangles: give it `RenderAssetUsages::MAIN_WORLD` too"
        );
        let (center, size) = (bounds.min.midpoint(bounds.max).into(), (bounds.max - bounds.min).into());
        Some(Arc::new(ObstacleShape::Cuboid { center, size, rotation: Quat::IDENTITY }))
    }
}
