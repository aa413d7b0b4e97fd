//! How far each path's solve has got.

use bevy::ecs::change_detection::Tick;
use bevy::prelude::*;

use super::inputs::{SolveInputs, SolveOutcome};
use super::watch::PathWatch;
use super::world_obstacles::WorldObstacles;
use crate::geometry::Aabb;
use crate::path::{Bottleneck, MotionPath, PathError, SolvedPath, WarmStart};
use crate::runtime::shared::{Job, PathPlacement, Planner, Restarts};
use crate::slices::finish;

/// Whether a path is being solved, such as for a loading screen. The plugin keeps it beside each [`MotionPath`].
#[derive(Component, Default, Reflect)]
#[reflect(Default)]
#[require(PathPlacement)]
#[type_path = "bevy_motion_paths::runtime::solving"]
pub struct SolveState {
    /// Something has changed since the latest solve started.
    pub(super) is_outdated: bool,
    /// The background solve. There is one at most, so that results arrive in order.
    #[reflect(ignore)]
    task: Option<Job<SolveOutcome>>,
    #[reflect(ignore)]
    pub(super) restarts: Restarts,
    /// The inputs of the latest solve to start.
    #[reflect(ignore)]
    pub(super) inputs: Option<SolveInputs>,
    #[reflect(ignore)]
    warm_start: WarmStart,
    /// The bottleneck that the latest finished solve found.
    #[reflect(ignore)]
    bottleneck: Option<Bottleneck>,
    #[reflect(ignore)]
    has_failed: bool,
    #[reflect(ignore)]
    sees_target: bool,
    /// When the path was last seen to change. An edit while it was disabled counts too.
    #[reflect(ignore)]
    pub(super) changed: Option<Tick>,
    /// The revision of the world's obstacles that the latest successful solve is proved clear of.
    #[reflect(ignore)]
    proved_revision: u64,
    /// Whether that solve ignored the subject's own obstacle, which blocked the path. The followers then dodge it.
    #[reflect(ignore)]
    lacks_subject: bool,
    #[reflect(ignore)]
    pub(super) edition: u64,
    /// The motion of the path and its subject. Only a path that avoids obstacles has this.
    #[reflect(ignore)]
    pub(crate) watch: Option<Box<PathWatch>>,
}

impl SolveState {
    /// Whether the entity's [`SolvedPath`] or [`PathError`] is yet to catch up with a change.
    pub fn is_pending(&self) -> bool {
        self.is_outdated || self.task.is_some()
    }

    /// Whether a background solve is still running, and has missed no change so far.
    pub(super) fn is_only_waiting(&self) -> bool {
        !self.is_outdated && matches!(&self.task, Some(Job::Running(task)) if !task.is_finished())
    }

    /// The latest revision of the world's obstacles that the [`SolvedPath`] is known to be clear of, movers aside.
    pub(crate) fn proved_revision(&self) -> u64 {
        if self.is_pending() || self.has_failed || self.lacks_subject { self.proved_revision } else { u64::MAX }
    }

    /// Whether the [`SolvedPath`] is proved to see its subject at the subject's current position.
    pub(crate) fn is_view_proved(&self) -> bool {
        let has_subject = self.watch.as_ref().is_some_and(|watch| watch.subject_point.is_some());
        !has_subject || (self.sees_target && !self.is_pending() && !self.has_failed)
    }

    /// The part of the world whose obstacles mattered to the last solve. `None` if any might.
    pub(crate) fn region(&self) -> Option<Aabb> {
        self.inputs.as_ref()?.region_in_world(self.warm_start.region)
    }

    pub(super) fn bottleneck(&self) -> Option<Bottleneck> {
        self.bottleneck
    }

    /// Stops the background solve, if an edit has made its result unwanted.
    pub(super) fn abandon_if_edited(&mut self, is_edited: bool) {
        self.task.take_if(|_| self.restarts.should_abandon(is_edited));
    }

    /// The result of the background solve, if that has just ended.
    pub(super) fn poll_task(&mut self) -> Option<Result<SolvedPath, PathError>> {
        let outcome = self.task.as_mut()?.poll()?;
        self.task = None;
        Some(self.take_in(outcome))
    }

    /// Stores the state that a finished solve leaves, and returns its result.
    fn take_in(&mut self, outcome: SolveOutcome) -> Result<SolvedPath, PathError> {
        (self.bottleneck, self.warm_start) = (outcome.warm_start.bottleneck, outcome.warm_start);
        (self.has_failed, self.sees_target) = (outcome.result.is_err(), outcome.sees_target);
        if let Some(inputs) = self.inputs.as_ref().filter(|_| !self.has_failed) {
            self.proved_revision = outcome.first_left_out.map_or(inputs.revision, |revision| revision - 1);
            self.lacks_subject = outcome.first_left_out.is_some();
        }
        outcome.result
    }

    /// Whether the obstacles on `layers` differ from those of the last solve, in the region that mattered to it.
    ///
    /// The full comparison is made only if something has moved, or if that solve `has_just_ended` and so may have
    /// missed the changes of earlier frames.
    pub(super) fn have_obstacles_changed(
        &self,
        inputs: &mut SolveInputs,
        obstacles: &mut WorldObstacles,
        layers: u32,
        has_just_ended: bool,
    ) -> bool {
        let Some(last) = &self.inputs else { return false };
        let region = self.warm_start.region;

        let minds_movers = !inputs.ignores_movers || inputs.own_move.is_some() || !inputs.carriers.is_empty();
        let may_have_changed = has_just_ended
            || (inputs.to_local, inputs.carries_obstacles) != (last.to_local, last.carries_obstacles)
            || (last.ignores_movers != inputs.ignores_movers && obstacles.movers().next().is_some())
            || obstacles.has_changes_in(layers, inputs.region_in_world(region), minds_movers);
        if !may_have_changed {
            return false;
        }

        inputs.obstacles = Some(obstacles.snapshot());
        !inputs.has_same_obstacles(last, region)
    }

    /// Starts a solve in the background. If one is running, the path stays outdated until that has ended.
    pub(super) fn solve_in_background(&mut self, planner: &Planner, path: &MotionPath, inputs: SolveInputs) {
        if self.task.is_some() {
            return;
        }
        self.inputs = Some(inputs.clone());
        self.is_outdated = false;

        // The warm start stays here too, in case the solve is abandoned.
        let (path, warm_start) = (path.clone(), self.warm_start.clone());
        self.warm_start.region = None;
        self.task = Some(planner.start(true, async move { inputs.solve(&path, warm_start).await }));
    }

    /// Solves on this thread. Any background solve is dropped, since its result would be older.
    pub(super) fn solve_now(&mut self, path: &MotionPath, inputs: SolveInputs) -> Result<SolvedPath, PathError> {
        (self.task, self.restarts) = default();
        let outcome = finish(inputs.solve(path, std::mem::take(&mut self.warm_start)));

        self.inputs = Some(inputs);
        self.is_outdated = false;
        self.take_in(outcome)
    }
}
