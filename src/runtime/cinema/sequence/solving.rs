//! Solves a sequence when it changes, and again when the static obstacles near its shots change.

use std::sync::Arc;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::math::DAffine3;
use bevy::prelude::*;

use crate::camerawork::Stage;
use crate::camerawork::{CinemaError, Sequence, SolvedSequence};
use crate::geometry::LARGEST_COORDINATE;
use crate::math::RigidMotion;
use crate::path::PathError;
use crate::runtime::cinema::events::report;
use crate::runtime::cinema::targets::TargetFinder;
use crate::runtime::dodge::AvoidanceRules;
use crate::runtime::shared::{Hierarchy, Job, Planner, Restarts, with_name};
use crate::runtime::solve::{AvoidObstacles, ObstaclePiece, StillObstacles, WorldObstacles};

/// A solved sequence, and the world that it was solved in.
pub(super) struct PreparedSequence {
    pub solved: SolvedSequence,
    avoid: AvoidObstacles,
    pub rules: Arc<AvoidanceRules>,
    pub obstacles: StillObstacles,
    /// It changes when the sequence is edited, and not when the world moves.
    pub edition: u64,
}

/// The solve state that the plugin keeps beside each [`Sequence`] or `SequenceHandle`.
#[derive(Component, Default)]
pub(crate) struct SequenceState {
    /// The latest successful solve.
    pub(super) prepared: Option<Arc<PreparedSequence>>,
    job: Option<Job<Result<PreparedSequence, CinemaError>>>,
    restarts: Restarts,
    is_edited: bool,
    edition: u64,
    /// Whether the last solve failed. The world cannot cause that, so only an edit starts another solve.
    has_failed: bool,
    /// The sequence's pose and the count of changes to static obstacles, when the obstacles were last compared.
    compared: Option<(RigidMotion, u64)>,
    /// The sequence's pose in the last frame, and its last move. An obstacle with the same move is static in its space.
    place: Option<RigidMotion>,
    last_move: Option<DAffine3>,
    /// When the sequence was last seen to change. An edit while it was disabled counts too.
    changed: Option<Tick>,
    /// How many solves have ended.
    pub(super) solves: u64,
    /// Whether a camera has shown the sequence since the last check. That camera then handles changes in the world.
    pub(super) is_playing: bool,
    pub(super) is_pending: bool,
}

/// What it takes to gather the obstacles of a sequence.
#[derive(SystemParam)]
pub(crate) struct SequenceWorld<'w, 's> {
    pub(super) finder: TargetFinder<'w, 's>,
    pub(super) hierarchy: Hierarchy<'w, 's>,
    pub(super) obstacles: Res<'w, WorldObstacles>,
    pub(super) planner: Planner<'w>,
    cameras: Query<'w, 's, (), With<Camera>>,
    names: Query<'w, 's, &'static Name>,
}

impl SequenceWorld<'_, '_> {
    /// From a sequence's space to the world's. It has no scale.
    pub(super) fn frame_of(&self, sequence: Entity) -> RigidMotion {
        let frame = self.hierarchy.precise_world(sequence).map(RigidMotion::within);
        frame.filter(RigidMotion::is_finite).unwrap_or(RigidMotion::IDENTITY)
    }

    /// The obstacles that are static relative to a sequence that has made `last_move`, except those on a camera or an
    /// actor, and those that have been told to move.
    fn still_obstacles(
        &self,
        (entity, sequence): (Entity, &Sequence),
        avoid: AvoidObstacles,
        last_move: Option<DAffine3>,
    ) -> StillObstacles {
        let actors =
            Vec::from_iter(sequence.actors.iter().filter_map(|actor| self.finder.find(&actor.target, entity).ok()));
        let is_exempt = |piece: &ObstaclePiece| {
            piece.leaves(|| false, |carrier| self.hierarchy.is_within(entity, carrier))
                || self
                    .hierarchy
                    .ancestry(piece.holder)
                    .any(|above| actors.contains(&above) || self.cameras.contains(above))
        };
        StillObstacles::gather((entity, self.frame_of(entity), last_move), avoid, &self.obstacles, is_exempt)
    }

    /// What a sequence on this entity would be solved among, and where the names that it asks for are in its space.
    #[cfg(feature = "editor")]
    pub(crate) fn stage_for(&self, entity: Entity, sequence: &Sequence, avoid: Option<&AvoidObstacles>) -> Stage {
        let obstacles = self.still_obstacles((entity, sequence), avoidance_of(sequence, avoid), None);
        self.stage_among(&obstacles, entity, sequence)
    }

    fn stage_among(&self, obstacles: &StillObstacles, entity: Entity, sequence: &Sequence) -> Stage {
        let to_local = Affine3A::from(self.frame_of(entity).inverse().to_isometry());
        let located = sequence.targets().into_iter().filter_map(|target| {
            let place = self.hierarchy.world(self.finder.find(&target, entity).ok()?)?;
            Some((target, to_local * place))
        });
        Stage { surroundings: obstacles.surroundings(), located: located.collect() }
    }

    /// An error's text, with the name of any obstacle at fault.
    pub(super) fn describe(&self, error: &PathError) -> String {
        with_name(error, error.obstacle_entity().and_then(|obstacle| Some((obstacle, self.names.get(obstacle).ok()?))))
    }
}

pub(crate) fn solve_sequences(
    mut commands: Commands,
    mut sequences: Query<(Entity, Ref<Sequence>, Option<&AvoidObstacles>, &mut SequenceState)>,
    world: SequenceWorld,
) {
    for (entity, sequence, avoid, mut state) in &mut sequences {
        let avoid = avoidance_of(&sequence, avoid);
        let state = &mut *state;
        let is_edited = state.changed.replace(sequence.last_changed()) != Some(sequence.last_changed());
        state.is_edited |= is_edited;
        state.job.take_if(|_| state.restarts.should_abandon(is_edited));

        let place = world.frame_of(entity);
        match state.place.replace(place) {
            Some(before) if before != place => state.last_move = Some((place * before.inverse()).to_affine()),
            Some(_) => (),
            None => state.last_move = world.hierarchy.last_move(entity),
        }

        let waits_for_meshes = avoid.layers & world.obstacles.loading_layers != 0;
        let is_playing = std::mem::take(&mut state.is_playing);
        if state.job.is_none() && !waits_for_meshes && (state.is_edited || !is_playing) {
            state.start_if_outdated(entity, &sequence, avoid, &world);
        }

        if let Some(outcome) = state.job.as_mut().and_then(Job::poll) {
            (state.job, state.solves) = (None, state.solves + 1);
            if state.restarts.end(state.is_edited) || outcome.is_ok() {
                state.publish(outcome, entity, &world, &mut commands);
            }
        }
        state.is_pending = state.is_edited || state.job.is_some() || waits_for_meshes;
    }
}

/// Removes what the plugin keeps beside a [`Sequence`], unless the entity has been given another meanwhile.
pub(crate) fn forget_removed_sequence(removed: On<Remove, Sequence>, mut commands: Commands) {
    let entity = removed.entity;
    commands.queue(move |world: &mut World| {
        if let Ok(mut holder) = world.get_entity_mut(entity)
            && !holder.contains::<Sequence>()
        {
            holder.remove::<(SequenceState, CinemaError)>();
        }
    });
}

fn avoidance_of(sequence: &Sequence, own: Option<&AvoidObstacles>) -> AvoidObstacles {
    let mut avoid = own.copied().unwrap_or_default();
    avoid.clearance = sequence.clearance.max(avoid.clearance).clamp(0.0, LARGEST_COORDINATE);
    avoid.with_layers(avoid.layers & sequence.layers())
}

impl SequenceState {
    fn start_if_outdated(&mut self, entity: Entity, sequence: &Sequence, avoid: AvoidObstacles, world: &SequenceWorld) {
        let last = self.prepared.as_ref().filter(|last| !self.is_edited && last.avoid == avoid);
        let now = Some((world.frame_of(entity), world.obstacles.still_changes));
        let is_flawed = self.has_failed && !self.is_edited;
        if is_flawed || (std::mem::replace(&mut self.compared, now) == now && last.is_some()) {
            return;
        }

        let obstacles = world.still_obstacles((entity, sequence), avoid, self.last_move);
        if last.is_some_and(|last| obstacles.is_same_as(&last.obstacles, last.solved.region)) {
            return;
        }

        let stage = world.stage_among(&obstacles, entity, sequence);
        let (sequence, may_be_slow) = (sequence.clone(), !obstacles.is_empty() || !sequence.is_cheap_to_solve());
        self.edition += u64::from(std::mem::take(&mut self.is_edited));
        let edition = self.edition;
        self.job = Some(world.planner.start(may_be_slow, async move {
            let solved = SolvedSequence::new(&sequence, &stage).await?;
            Ok(PreparedSequence { solved, avoid, rules: Arc::new(AvoidanceRules::of(avoid)), obstacles, edition })
        }));
    }

    /// Stores a solve's result. An error leaves the last good `PreparedSequence` in place.
    fn publish(
        &mut self,
        outcome: Result<PreparedSequence, CinemaError>,
        entity: Entity,
        world: &SequenceWorld,
        commands: &mut Commands,
    ) {
        self.has_failed = outcome.is_err();
        match outcome {
            Ok(prepared) => {
                let known = self.prepared.as_ref().map_or(&[][..], |last| &last.solved.unproved);
                // A shot with subjects closes in on them instead.
                let may_clip =
                    |(shot, _): &&(usize, PathError)| prepared.solved.shots[*shot].framing.subjects.is_empty();
                for (shot, error) in prepared.solved.unproved.iter().filter(may_clip).filter(|own| !known.contains(own))
                {
                    warn!("{}", prepared.solved.unproved_note(*shot, world.describe(error)));
                }
                self.prepared = Some(Arc::new(prepared));
                commands.entity(entity).try_remove::<CinemaError>();
            }
            Err(error) => {
                commands.entity(entity).try_insert(error.clone());
                report(commands, entity, error);
            }
        }
    }
}
