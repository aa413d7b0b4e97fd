//! Finds the paths and obstacles that a frame has touched, so that those which stand still cost next to nothing.
//!
//! Bevy tells whether an entity's own component has changed. But a path also moves with its ancestors, and an obstacle
//! changes with the meshes below it. So all of those entities are *watched*, and a change to one is passed down to its
//! descendants.

use bevy::ecs::entity::{Entities, EntityHashMap, EntityHashSet};
use bevy::ecs::storage::TableId;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::obstacles::{AvoidObstacles, Obstacle};
use super::under_way::{Departures, FollowersUnderWay};
use crate::path::{MotionPath, SolvedPath};
use crate::runtime::playback::FollowPath;
use crate::runtime::shared::{Changes, MAX_HIERARCHY_DEPTH};

/// Marks a path, an obstacle, an ancestor of either, or an entity below an obstacle that is made of meshes.
///
/// It holds the ECS table and the run in which the entity was last seen. An entity that has gained or lost a component
/// is in another table, and one that was disabled has missed a run. Unlike `RemovedComponents`, this record cannot
/// expire before a fixed schedule runs.
// Not `Clone`, so that a cloned entity is found as a new one.
#[derive(Component, Default)]
pub(crate) struct Watched(Option<(TableId, u32)>);

/// The entities that may have changed since the last run. Some may be unchanged, or despawned.
#[derive(Resource, Default)]
pub(crate) struct SceneChanges {
    /// Entities whose own components or world transforms may have changed.
    pub(super) touched: EntityHashSet,
    pub(super) departures: Departures,
}

impl SceneChanges {
    pub fn has_touched(&self, entity: Entity) -> bool {
        self.touched.contains(&entity)
    }
}

/// The components that a solve or a placement depends on.
#[derive(SystemParam)]
pub(crate) struct WatchedComponents<'w, 's> {
    /// Catches an entity that was spawned disabled, since change detection misses it when it is enabled.
    unwatched: Query<'w, 's, Entity, (Or<(With<MotionPath>, With<SolvedPath>, With<Obstacle>)>, Without<Watched>)>,
    paths: Changes<'w, 's, MotionPath>,
    solved_paths: Changes<'w, 's, SolvedPath>,
    avoidance: Changes<'w, 's, AvoidObstacles>,
    obstacles: Changes<'w, 's, Obstacle>,
    transforms: Changes<'w, 's, Transform, With<Watched>>,
    parents: Changes<'w, 's, ChildOf, With<Watched>>,
    follows: Changes<'w, 's, FollowPath, With<Watched>>,
    #[cfg(feature = "mesh")]
    meshes: Changes<'w, 's, Mesh3d, With<Watched>>,
}

impl WatchedComponents<'_, '_> {
    fn add_changed_to(&self, list: &mut Vec<Entity>) {
        list.extend(&self.unwatched);
        self.paths.add_to(list);
        self.solved_paths.add_to(list);
        self.avoidance.add_to(list);
        self.obstacles.add_to(list);
        self.transforms.add_to(list);
        self.parents.add_to(list);
        self.follows.add_to(list);
        #[cfg(feature = "mesh")]
        self.meshes.add_to(list);
    }
}

/// The watched entities and their hierarchy.
#[derive(SystemParam)]
pub(crate) struct Watchlist<'w, 's> {
    commands: Commands<'w, 's>,
    marks: Query<'w, 's, (Entity, &'static mut Watched)>,
    nodes: Query<'w, 's, (Option<&'static ChildOf>, Option<&'static Children>, Option<&'static Obstacle>)>,
    entities: &'w Entities,
    /// Each watched entity's parent, which cannot be queried once the entity is despawned.
    parents: Local<'s, EntityHashMap<Option<Entity>>>,
    run: Local<'s, u32>,
    /// The entities that a search has been through. It is empty between searches.
    visited: Local<'s, EntityHashSet>,
}

/// Lists that are empty between frames, and kept so that a frame allocates nothing.
#[derive(Default)]
pub(crate) struct ChangeBuffers {
    touched: Vec<Entity>,
    /// Entities that may have new children.
    parents: Vec<Entity>,
}

pub(crate) fn find_changes(
    components: WatchedComponents,
    children: Changes<Children, With<Watched>>,
    under_way: FollowersUnderWay<With<Watched>>,
    mut watchlist: Watchlist,
    mut changes: ResMut<SceneChanges>,
    mut buffers: Local<ChangeBuffers>,
) {
    let (changes, ChangeBuffers { touched, parents }) = (&mut *changes, &mut *buffers);
    changes.touched.clear();

    watchlist.find_table_changes(touched);
    watchlist.forget_missing(touched, &mut changes.departures);
    components.add_changed_to(touched);
    under_way.update(&mut changes.departures, touched);
    watchlist.pass_down(touched, &mut changes.touched);

    touched.extend(&changes.touched);
    children.add_to(parents);
    parents.extend(touched.iter().copied());
    parents.retain(|&parent| watchlist.has_children_in_mesh_obstacle(parent));
    watchlist.watch_new_descendants(parents, &mut changes.touched);
    watchlist.watch_ancestors(touched);
}

impl Watchlist<'_, '_> {
    /// Lists the entities that are not in the table that they were in, or were not seen in the last run.
    fn find_table_changes(&mut self, touched: &mut Vec<Entity>) {
        let (last_run, run) = (*self.run, self.run.wrapping_add(1));
        *self.run = run;

        let table_of = |entity: Entity| self.entities.get_spawned(entity).ok().map(|location| location.table_id);
        let mut check = |entity: Entity, mark: &mut Watched, table: Option<TableId>| {
            if mark.0 != table.map(|table| (table, last_run)) {
                touched.push(entity);
                self.parents.entry(entity).or_default();
            }
            mark.0 = table.map(|table| (table, run));
        };

        if let Ok(tables) = self.marks.contiguous_iter_mut() {
            for (entities, mut marks) in tables {
                let table = entities.first().and_then(|&first| table_of(first));
                entities
                    .iter()
                    .zip(marks.bypass_change_detection())
                    .for_each(|(&entity, mark)| check(entity, mark, table));
            }
        } else {
            self.marks.iter_mut().for_each(|(entity, mut mark)| check(entity, &mut mark, table_of(entity)));
        }
    }

    /// Adds despawned or disabled entities and their children to `touched`.
    fn forget_missing(&mut self, touched: &mut Vec<Entity>, departures: &mut Departures) {
        if self.parents.len() <= self.marks.count() {
            return;
        }

        for (entity, _) in self.parents.extract_if(|&entity, _| !self.marks.contains(entity)) {
            self.visited.insert(entity);
            departures.forget(entity);
        }
        let orphans =
            self.parents.iter().filter(|(_, parent)| parent.is_some_and(|parent| self.visited.contains(&parent)));
        touched.extend(orphans.map(|(&entity, _)| entity));
        touched.extend(self.visited.drain());
    }

    /// Moves the entities in `stack` to `touched`, with their watched descendants.
    fn pass_down(&self, stack: &mut Vec<Entity>, touched: &mut EntityHashSet) {
        while let Some(entity) = stack.pop() {
            if touched.insert(entity)
                && let Ok((_, Some(children), _)) = self.nodes.get(entity)
            {
                stack.extend(children.iter().filter(|child| self.parents.contains_key(child)));
            }
        }
    }

    fn has_children_in_mesh_obstacle(&self, entity: Entity) -> bool {
        let first = self.nodes.get(entity).ok().filter(|(_, children, _)| children.is_some());
        let ancestry = std::iter::successors(first, |(parent, ..)| self.nodes.get((*parent)?.parent()).ok());
        ancestry.take(MAX_HIERARCHY_DEPTH).any(|(.., obstacle)| obstacle.is_some_and(|own| own.shape.is_none()))
    }

    /// Watches the descendants that are not watched yet, and adds them to `touched`.
    fn watch_new_descendants(&mut self, stack: &mut Vec<Entity>, touched: &mut EntityHashSet) {
        while let Some(parent) = stack.pop() {
            let children = self.nodes.get(parent).ok().and_then(|(_, children, _)| children);
            let first = stack.len();
            stack.extend(children.into_iter().flatten().filter(|&child| !self.parents.contains_key(child)));

            for &child in &stack[first..] {
                if self.nodes.contains(child) {
                    self.watch(child, Some(parent));
                    touched.insert(child);
                } else {
                    self.await_return(child);
                }
            }
        }
    }

    /// Watches these entities and their ancestors.
    fn watch_ancestors(&mut self, stack: &mut Vec<Entity>) {
        while let Some(entity) = stack.pop() {
            let Ok((parent, ..)) = self.nodes.get(entity) else {
                self.await_return(entity);
                continue;
            };
            if self.visited.insert(entity) {
                let parent = parent.map(ChildOf::parent);
                stack.extend(parent);
                self.watch(entity, parent);
            }
        }
        self.visited.clear();
    }

    /// Marks a disabled entity, so that `find_table_changes` finds it when it is enabled.
    fn await_return(&mut self, entity: Entity) {
        if self.entities.get_spawned(entity).is_ok() {
            self.commands.entity(entity).try_insert(Watched::default());
        }
    }

    fn watch(&mut self, entity: Entity, parent: Option<Entity>) {
        if self.parents.insert(entity, parent).is_none() {
            self.commands.entity(entity).try_insert(Watched::default());
        }
    }
}
