//! Decides which paths to solve and where, and publishes the results.

use bevy::ecs::entity::EntityHashSet;
use bevy::ecs::system::SystemParam;
use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::events::{PathFailed, PathSolved};
use super::inputs::SolveInputs;
use super::mesh_body::MeshBody;
use super::obstacles::{AvoidObstacles, KeepInView};
use super::scene_changes::SceneChanges;
use super::state::SolveState;
use super::under_way::is_under_way;
use super::watch::PathWatch;
use super::world_obstacles::WorldObstacles;
use crate::path::{Bottleneck, MotionPath, PathError, SolvedPath};
use crate::runtime::playback::{Followers, PathProgress, Playback};
use crate::runtime::shared::{Hierarchy, PathPlacement, Planner, Planning, name_in_log, with_name};

/// Cheap paths with this many knots in all are solved in a frame even if the budget is spent. A level's few paths are
/// then ready in their first frame on any machine.
const PROMISED_KNOTS: usize = 256;

/// Tells which paths may need a solve, without looking at the others.
#[derive(SystemParam)]
pub(crate) struct PathsToCheck<'w, 's> {
    changes: Res<'w, SceneChanges>,
    avoiding: Query<'w, 's, Entity, With<AvoidObstacles>>,
    viewing: Query<'w, 's, Entity, With<KeepInView>>,
    /// The paths that were still pending after the last run.
    pending: Local<'s, EntityHashSet>,
}

impl PathsToCheck<'_, '_> {
    /// Lists each such path once, in an order that is the same in every run of a game. It may list other entities too.
    fn list(&mut self, obstacles: &WorldObstacles, is_waiting: impl Fn(Entity) -> bool, entities: &mut Vec<Entity>) {
        entities.extend(self.pending.extract_if(|&entity| !is_waiting(entity)));
        entities.extend(self.changes.touched.iter().copied().chain(&self.viewing));
        if obstacles.has_changes() {
            entities.extend(&self.avoiding);
        }

        entities.sort_unstable_by_key(|entity| (entity.index_u32(), entity.to_bits()));
        entities.dedup();
    }
}

/// Tells whether a path has a follower under way.
#[derive(SystemParam)]
pub(crate) struct PlayingFollowers<'w, 's> {
    followers: Query<'w, 's, &'static Followers>,
    playing: Query<'w, 's, (&'static Playback, &'static PathProgress)>,
}

impl PlayingFollowers<'_, '_> {
    fn is_any_under_way(&self, path: Entity) -> bool {
        let mut followers =
            self.followers.get(path).into_iter().flat_map(|followers| self.playing.iter_many(followers.iter()));
        followers.any(|(playback, progress)| is_under_way(playback, progress))
    }
}

pub(crate) fn solve_paths(
    mut commands: Commands,
    mut paths: Query<(Ref<MotionPath>, &mut SolveState, Option<&AvoidObstacles>, Option<&KeepInView>, Has<MeshBody>)>,
    mut obstacles: ResMut<WorldObstacles>,
    planner: Planner,
    hierarchy: Hierarchy,
    (mut to_check, playing): (PathsToCheck, PlayingFollowers),
    (mut entities, mut last_edition): (Local<Vec<Entity>>, Local<u64>),
) {
    let obstacles = obstacles.bypass_change_detection();
    let is_waiting = |entity| paths.get(entity).is_ok_and(|(_, state, ..)| state.is_only_waiting());
    to_check.list(obstacles, is_waiting, &mut entities);

    let mut knots_solved = 0;
    for entity in entities.drain(..) {
        let Ok((path, mut tracked_state, avoid, view, awaits_body)) = paths.get_mut(entity) else { continue };

        // Change detection fires only when `is_pending` changes, since the game can see nothing else of the state.
        let was_pending = tracked_state.is_pending();
        let state = tracked_state.bypass_change_detection();

        let Some(mut inputs) = current_inputs(entity, avoid, view, state, &hierarchy) else { continue };

        if avoid.is_some() {
            state.watch.get_or_insert_with(|| PathWatch::after(hierarchy.last_move(entity)).into());
            inputs.carriers = hierarchy
                .ancestry(entity)
                .filter(|&above| obstacles.is_carrier(above))
                .take(inputs.carriers.capacity())
                .collect();
            inputs.carries_obstacles = obstacles.on_path(entity).next().is_some();
            leave_movers_to_followers(&mut inputs, state, obstacles, || playing.is_any_under_way(entity));
        } else {
            state.watch = None;
        }

        inputs.subject = view.and_then(KeepInView::entity);
        let is_edited = state.changed.replace(path.last_changed()) != Some(path.last_changed());
        let is_edited = is_edited || state.inputs.as_ref().is_none_or(|last| !inputs.has_same_settings(last));
        if is_edited {
            *last_edition += 1;
            (state.edition, state.is_outdated) = (*last_edition, true);
        }
        state.abandon_if_edited(is_edited);
        let mut result = state.poll_task();
        state.is_outdated |= state.inputs.as_ref().is_some_and(|last| !inputs.has_same_view_target(last));
        (inputs.edition, inputs.revision) = (state.edition, obstacles.revision);

        // While a solve runs, the region that matters is not known. It is checked when that solve ends.
        if let Some(avoid) = avoid
            && !state.is_pending()
        {
            state.is_outdated = state.have_obstacles_changed(&mut inputs, obstacles, avoid.layers, result.is_some());
        }

        if result.is_some() && !state.restarts.end(state.is_outdated) {
            result.take_if(|result| result.is_err());
        }

        let waits_for_meshes = awaits_body || avoid.is_some_and(|avoid| avoid.layers & obstacles.loading_layers != 0);
        if state.is_outdated && !waits_for_meshes {
            inputs.obstacles = avoid.map(|_| obstacles.snapshot());
            let is_cheap = path.is_cheap_to_solve() && inputs.avoided().next().is_none();
            let has_time = knots_solved + path.knots.len() <= PROMISED_KNOTS || planner.has_time_for(Planning::Paths);
            if planner.is_blocking() || (is_cheap && has_time) {
                knots_solved += path.knots.len();
                result = Some(planner.spend(Planning::Paths, || state.solve_now(&path, inputs)));
            } else {
                state.solve_in_background(&planner, &path, inputs);
            }
        }

        if let Some(result) = result {
            commands.queue(move |world: &mut World| publish_result(world, entity, result));
        }
        if tracked_state.is_pending() != was_pending {
            tracked_state.set_changed();
        }
        if tracked_state.is_pending() {
            to_check.pending.insert(entity);
        }
    }
    obstacles.clear_changes();
}

/// Leaves moving obstacles and a moving subject out of a solve while a follower is under way. Otherwise the solve would
/// be out of date as soon as it had ended.
fn leave_movers_to_followers(
    inputs: &mut SolveInputs,
    state: &mut SolveState,
    obstacles: &WorldObstacles,
    is_any_under_way: impl FnOnce() -> bool,
) {
    let watch = state.watch.get_or_insert_default();
    watch.observe(inputs.to_local, inputs.view_target, obstacles.moment);

    let is_subject_moving = watch.subject.is_moving(obstacles.moment);
    inputs.own_move = watch.last_move();
    inputs.ignores_movers = (is_subject_moving || obstacles.movers().next().is_some()) && is_any_under_way();
    if inputs.ignores_movers && is_subject_moving {
        inputs.view_target = None;
    }
}

/// The inputs that a solve would have now. A path whose transform is singular or not finite keeps its last inputs.
fn current_inputs(
    path: Entity,
    avoid: Option<&AvoidObstacles>,
    view: Option<&KeepInView>,
    state: &SolveState,
    hierarchy: &Hierarchy,
) -> Option<SolveInputs> {
    let view_target = view.and_then(|view| view_target(view, hierarchy));
    hierarchy
        .precise_world(path)
        .and_then(|world| SolveInputs::new(path, world, avoid.copied(), view_target))
        .or_else(|| state.inputs.clone())
        .or_else(|| SolveInputs::new(path, DAffine3::IDENTITY, None, None))
}

/// The world point to keep in view. `None` if the target entity is gone.
fn view_target(view: &KeepInView, hierarchy: &Hierarchy) -> Option<DVec3> {
    match *view {
        KeepInView::Point(point) => Some(point.as_dvec3()),
        KeepInView::Entity(target) => hierarchy.precise_world(target).map(|world| world.translation),
    }
}

/// Puts a result on its path's entity, and triggers its event. An error leaves the last good [`SolvedPath`] in place.
pub(super) fn publish_result(world: &mut World, entity: Entity, result: Result<SolvedPath, PathError>) {
    let Ok(mut path) = world.get_entity_mut(entity) else { return };
    match result {
        Ok(_) if !path.contains::<MotionPath>() => (),
        Ok(solved) => {
            if let Some(warning) = new_warning(&solved, path.get()) {
                warn!("path {}: {warning}", name_in_log(&path));
            }
            path.insert(solved).remove::<(PathError, Bottleneck)>();
            world.trigger(PathSolved { entity });
        }
        Err(error) => {
            let is_no_way = matches!(error, PathError::NoWayThrough { .. } | PathError::SearchLimit { .. });
            let bottleneck = path.get::<SolveState>().and_then(SolveState::bottleneck).filter(|_| is_no_way);
            match bottleneck {
                Some(bottleneck) => path.insert(bottleneck),
                None => path.remove::<Bottleneck>(),
            };
            if path.get::<PathError>() == Some(&error) {
                return;
            }

            let place = bottleneck.map_or(String::new(), |bottleneck| format!("; {bottleneck}"));
            let named = error.obstacle_entity().and_then(|obstacle| Some((obstacle, path.world().get(obstacle)?)));
            let message = with_name(&error, named) + &place;
            warn!("path {}: {message}", name_in_log(&path));
            path.insert(error.clone());
            world.trigger(PathFailed { entity, error, message });
        }
    }
}

/// The warning to log for a solve. `None` if it has none, or if the `last` solve logged one for the same span.
fn new_warning(solved: &SolvedPath, last: Option<&SolvedPath>) -> Option<String> {
    let (first, others) = solved.warnings().split_first()?;
    let logged = last.and_then(|last| last.warnings().first());
    if logged.is_some_and(|logged| (logged.from, logged.to) == (first.from, first.to)) {
        return None;
    }
    Some(if others.is_empty() { first.to_string() } else { format!("{first} (and {} more)", others.len()) })
}

/// Removes what the plugin keeps beside a [`MotionPath`], unless the entity has been given another meanwhile.
pub(crate) fn forget_removed_path(removed: On<Remove, MotionPath>, mut commands: Commands) {
    let entity = removed.entity;
    commands.queue(move |world: &mut World| {
        if let Ok(mut path) = world.get_entity_mut(entity)
            && !path.contains::<MotionPath>()
        {
            path.remove::<(SolvedPath, PathError, Bottleneck, SolveState, PathPlacement)>();
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each pair of low knots has a span between them that sinks.
    fn valleys(count: u8, height: f32) -> SolvedPath {
        let valley = [vec3(5.0, 0.0, 0.0), vec3(25.0, 0.0, 0.0), vec3(30.0, height, 0.0)];
        let knots = (0..count).flat_map(|index| valley.map(|knot| knot + Vec3::X * 30.0 * f32::from(index)));
        MotionPath::through([Vec3::Y * height].into_iter().chain(knots)).solve().unwrap()
    }

    #[test]
    fn a_surprise_is_logged_once_while_its_span_is_at_fault() {
        let (flat, one, two) = (valleys(1, 0.0), valleys(1, 10.0), valleys(2, 10.0));
        assert_eq!(new_warning(&flat, None), None);
        assert_eq!(new_warning(&one, None), Some(one.warnings()[0].to_string()));
        assert_eq!(new_warning(&two, Some(&flat)), Some(format!("{} (and 1 more)", two.warnings()[0])));
        assert_eq!(new_warning(&valleys(1, 11.0), Some(&one)), None);
    }
}
