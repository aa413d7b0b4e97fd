//! The plugin: systems that solve paths and move their followers.

mod advance;
#[cfg(feature = "asset")]
mod asset;
mod blend;
mod dolly;
mod edited;
mod events;
mod facing;
#[cfg(feature = "gizmos")]
mod gizmos;
mod glide;
mod hierarchy;
mod journey;
#[cfg(feature = "mesh")]
mod mesh_parts;
mod obstacles;
mod placement;
mod playback;
mod pose;
mod progress;
mod recorder;
mod solving;
mod steady;
mod timeline;
mod values;
mod velocity;

#[cfg(feature = "editor")]
pub(crate) use asset::KeepEdits;
#[cfg(feature = "asset")]
pub use asset::MotionPathHandle;
pub use dolly::Dolly;
pub use events::{
    KnotPassed, LapCompleted, MarkerPassed, PathFailed, PathFinished, PathJoined, PathLeft, PathSolved, PathSwitched,
};
pub use facing::{Facing, Follow2d, ForwardAxis, PathOffset};
#[cfg(feature = "gizmos")]
pub use gizmos::PathGizmo;
pub use glide::{JoinPath, LeavePath, not_following};
#[cfg(feature = "editor")]
pub(crate) use hierarchy::rotation_of;
pub use obstacles::{AvoidObstacles, KeepInView, Obstacle};
pub use placement::PathPlacement;
pub use playback::{FollowPath, Followers, NextPath, Pace, Playback, Repeat};
pub use progress::PathProgress;
pub use recorder::Recorder;
pub use solving::{SolveMode, SolveState};
pub use values::PathChannels;
pub use velocity::PathVelocity;

use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;
use bevy::time::TimeSystems;
use bevy::transform::TransformSystems;

use crate::path::{Comfort, MotionPath, PathError, SolvedPath};

/// Solves [`MotionPath`]s and moves their followers. It needs Bevy's time and task pools, which
/// `MinimalPlugins` has.
#[derive(Clone, Debug)]
pub struct MotionPathsPlugin {
    schedule: InternedScheduleLabel,
    mode: SolveMode,
}

impl Default for MotionPathsPlugin {
    fn default() -> Self {
        Self { schedule: PostUpdate.intern(), mode: default() }
    }
}

impl MotionPathsPlugin {
    /// Runs in another schedule than `PostUpdate`, such as `Update` or `FixedUpdate`.
    ///
    /// A fixed schedule stops while virtual time is paused. Followers on real time then stop too, and catch up after.
    #[must_use]
    pub fn in_schedule(self, schedule: impl ScheduleLabel) -> Self {
        Self { schedule: schedule.intern(), ..self }
    }

    /// Starts with [`SolveMode::Blocking`].
    #[must_use]
    pub fn blocking(self) -> Self {
        Self { mode: SolveMode::Blocking, ..self }
    }
}

/// The plugin's work, in this order, all before transforms are propagated.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MotionPathSystems {
    /// Takes in assets and obstacles, solves what changed, and updates [`PathPlacement`]s.
    Solve,
    /// Moves followers along, triggers their events, and writes their transforms.
    Follow,
    /// Updates [`PathVelocity`], [`PathChannels`] and cameras' fields of view.
    Report,
}

impl Plugin for MotionPathsPlugin {
    fn build(&self, app: &mut App) {
        use MotionPathSystems::{Follow, Report, Solve};
        register_types(app);
        app.insert_resource(self.mode)
            .init_resource::<obstacles::WorldObstacles>()
            .init_resource::<events::Outbox>()
            .init_resource::<pose::Deferred>()
            .configure_sets(self.schedule, (Solve, Follow, Report).chain().before(TransformSystems::Propagate))
            .add_schedule(follow_steps())
            .add_observer(solving::forget_removed_path)
            .add_systems(
                self.schedule,
                (
                    (obstacles::gather, solving::solve, placement::update).chain().in_set(Solve),
                    follow.in_set(Follow),
                    values::update_channels.run_if(any_with_component::<PathChannels>).in_set(Report),
                ),
            )
            .add_systems(First, glide::uncover::<true>.after(TimeSystems))
            .add_systems(PostUpdate, glide::leave.after(Follow).before(Report).before(TransformSystems::Propagate))
            .add_systems(PostUpdate, recorder::record.after(TransformSystems::Propagate));
        if self.schedule == PostUpdate.intern() {
            app.add_systems(PostUpdate, velocity::measure::<()>.in_set(Report));
        } else {
            // A leave is laid over the transform only in `PostUpdate`.
            app.add_systems(
                self.schedule,
                velocity::measure::<Or<(Without<LeavePath>, With<FollowPath>)>>.in_set(Report),
            );
            let leavers = velocity::measure::<(With<LeavePath>, Without<FollowPath>)>;
            app.add_systems(
                PostUpdate,
                leavers.after_ignore_deferred(glide::leave).before(TransformSystems::Propagate),
            );
        }
        #[cfg(feature = "camera")]
        app.add_systems(self.schedule, values::update_fov.in_set(Report));
        self.finish(app);
    }

    /// Adds what needs other plugins, whether those were added before this one or after.
    fn finish(&self, _app: &mut App) {
        #[cfg(feature = "asset")]
        asset::install(_app, self.schedule);
        #[cfg(feature = "gizmos")]
        gizmos::install(_app);
    }
}

/// The steps of [`MotionPathSystems::Follow`]. Most have nothing to do, and waking a thread for each would cost more than all.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct FollowSteps;

fn follow_steps() -> Schedule {
    let mut schedule = Schedule::new(FollowSteps);
    let steps = (
        events::listen,
        glide::uncover::<false>,
        glide::begin,
        advance::advance,
        dolly::aim,
        dolly::ride,
        pose::place,
        events::dispatch,
        // A glide that an observer orders starts in the same frame, so that no velocity is lost.
        glide::begin,
        glide::join,
    );
    schedule.set_executor(SingleThreadedExecutor::new()).add_systems(steps.chain());
    schedule
}

fn follow(world: &mut World) {
    _ = world.try_run_schedule(FollowSteps);
}

fn register_types(app: &mut App) {
    app.register_type::<MotionPath>()
        .register_type::<SolvedPath>()
        .register_type::<PathError>()
        .register_type::<PathPlacement>()
        .register_type::<SolveState>()
        .register_type::<SolveMode>()
        .register_type::<FollowPath>()
        .register_type::<Followers>()
        .register_type::<Playback>()
        .register_type::<PathProgress>()
        .register_type::<NextPath>()
        .register_type::<Comfort>()
        .register_type::<Facing>()
        .register_type::<PathOffset>()
        .register_type::<ForwardAxis>()
        .register_type::<Follow2d>()
        .register_type::<Dolly>()
        .register_type::<JoinPath>()
        .register_type::<LeavePath>()
        .register_type::<PathVelocity>()
        .register_type::<PathChannels>()
        .register_type::<Obstacle>()
        .register_type::<AvoidObstacles>()
        .register_type::<KeepInView>()
        .register_type::<Recorder>()
        .register_required_components::<MotionPath, SolveState>();
}
