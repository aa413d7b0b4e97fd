//! Keeps the mesh of an [`Extrude`] or a [`Bend`] up to date.

use bevy::asset::LoadState;
use bevy::ecs::message::{MessageCursor, Messages};
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::source::{PathLookup, Source};
use crate::meshing::{Bend, Extrude, GenerateError, GeneratedMesh};
use crate::path::SolvedPath;
use crate::runtime::solve::{GeneratedFrom, added_or_modified};

/// The state of an entity's `Extrude` or `Bend`, and the mesh that it has generated.
#[derive(Component, Default)]
pub(crate) struct MeshOutput {
    pub(super) source: Source,
    /// The asset stays the same, so that whatever else holds it sees each new mesh.
    handle: Option<Handle<Mesh>>,
    /// Whether the entity had an `Extrude`, and a `Bend`, in the last frame.
    kinds: [bool; 2],
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct MeshGenerator {
    entity: Entity,
    extrude: Option<Ref<'static, Extrude>>,
    bend: Option<Ref<'static, Bend>>,
    output: &'static mut MeshOutput,
}

/// The mesh assets. They are optional, since an app may have none, such as a server that wants only colliders.
#[derive(SystemParam)]
pub(crate) struct MeshAssets<'w, 's> {
    meshes: Option<ResMut<'w, Assets<Mesh>>>,
    server: Option<Res<'w, AssetServer>>,
    events: Option<Res<'w, Messages<AssetEvent<Mesh>>>>,
    cursor: Local<'s, MessageCursor<AssetEvent<Mesh>>>,
}

pub(super) fn generate_meshes(
    mut commands: Commands,
    mut generators: Query<MeshGenerator>,
    finder: PathLookup,
    mut assets: MeshAssets,
) {
    let events = assets.events.as_ref().map(|events| assets.cursor.read(events));
    let changed: Vec<_> = events.into_iter().flatten().filter_map(added_or_modified).collect();

    for mut generator in &mut generators {
        let entity = generator.entity;
        if generator.extrude.is_none() && generator.bend.is_none() {
            commands.entity(entity).queue_silenced(remove_output);
            continue;
        }
        generator.notice_changes(&changed);
        let Some((path, solved)) = generator.output.source.take_if_due(entity, &finder, &mut commands) else {
            continue;
        };

        let Some(outcome) = generator.build(&solved, &assets) else {
            generator.output.source.is_outdated = true;
            continue;
        };
        let outcome = outcome.map(|mesh| {
            finder.make_visible(entity, path, &mut commands);
            generator.publish(mesh, path, &mut assets, &mut commands);
        });
        generator.output.source.report(outcome, entity, &mut commands);
    }
}

impl MeshGeneratorItem<'_, '_> {
    fn notice_changes(&mut self, changed_meshes: &[AssetId<Mesh>]) {
        let kinds = [self.extrude.is_some(), self.bend.is_some()];
        let is_changed = std::mem::replace(&mut self.output.kinds, kinds) != kinds
            || self.extrude.as_ref().is_some_and(Ref::is_changed)
            || self.bend.as_ref().is_some_and(|bend| bend.is_changed() || changed_meshes.contains(&bend.mesh.id()));
        self.output.source.is_outdated |= is_changed;
    }

    /// Builds the mesh. `None` while a `Bend`'s source mesh is still loading.
    fn build(&self, path: &SolvedPath, assets: &MeshAssets) -> Option<Result<GeneratedMesh, GenerateError>> {
        let bend = match (&self.extrude, &self.bend) {
            (Some(extrude), None) => return Some(extrude.build(path)),
            (None, Some(bend)) => bend,
            _ => {
                return Some(Err(GenerateError::invalid(
                    "Bend",
                    "is beside an `Extrude`; give each a child of its own",
                )));
            }
        };
        if let Some(source) = assets.meshes.as_ref().and_then(|meshes| meshes.get(&bend.mesh)) {
            return Some(bend.build(source, path));
        }

        let reason = match assets.server.as_ref().map(|server| server.load_state(&bend.mesh)) {
            Some(LoadState::Loading | LoadState::Loaded) => return None,
            Some(LoadState::Failed(error)) => format!("could not be loaded: {error}"),
            _ => "is not among the assets".into(),
        };
        Some(Err(GenerateError::invalid("mesh", reason)))
    }

    fn publish(&mut self, mesh: GeneratedMesh, path: Entity, assets: &mut MeshAssets, commands: &mut Commands) {
        let mut entity = commands.entity(self.entity);
        entity.try_insert(GeneratedFrom { path, includes_children: false });
        #[cfg(any(feature = "avian", feature = "rapier"))]
        super::colliders::update_collider(&mesh, &mut entity);

        let Some(meshes) = &mut assets.meshes else { return };
        let handle = self.output.handle.get_or_insert_with(|| meshes.reserve_handle()).clone();
        // The handle is held here, so its asset cannot have been dropped.
        _ = meshes.insert(&handle, mesh.into());

        let guide = self.extrude.as_ref().map(|extrude| &extrude.guide).or(self.bend.as_ref().map(|bend| &bend.guide));
        if guide.is_some_and(|guide| guide.is_2d) {
            entity.try_remove::<Mesh3d>().try_insert(Mesh2d(handle));
        } else {
            entity.try_remove::<Mesh2d>().try_insert(Mesh3d(handle));
        }
    }
}

fn remove_output(mut entity: EntityWorldMut) {
    if entity.take::<MeshOutput>().is_some_and(|output| output.handle.is_some()) {
        entity.remove::<(Mesh3d, Mesh2d)>();
    }
    #[cfg(any(feature = "avian", feature = "rapier"))]
    super::colliders::remove_collider(&mut entity);
    entity.remove::<(GeneratedFrom, GenerateError)>();
}
