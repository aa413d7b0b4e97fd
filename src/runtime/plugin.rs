//! The plugin, which puts the systems of the other parts in order.

use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleConfigs, ScheduleLabel, SingleThreadedExecutor};
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;
use bevy::time::TimeSystems;
use bevy::transform::TransformSystems;

use super::camera::{self, Dolly};
#[cfg(feature = "camera")]
use super::cinema;
use super::dodge::RuleCache;
use super::follow::{self, Backlog};
use super::orders::{FlyTo, JoinPath, LeavePath};
use super::playback::{self, EventQueue, FollowPath, Followers, NextPath, PathProgress, Playback};
use super::pose::{Facing, Follow2d, ForwardAxis, PathOffset};
use super::report::{self, PathChannels, Recorder};
use super::rig::{self, DrivePass, RigPhase, Rigs, WorldOrigin};
use super::shared::MotionPathSystems::{Follow, Report, Solve};
use super::shared::{
    self, Displacements, FollowClock, LateSteps, PathPlacement, PathVelocity, PendingCuts, PlannerState,
    PlanningBudget, SolveMode, SolveSteps,
};
use super::solve::{self, AvoidObstacles, KeepInView, NotObstacle, Obstacle, SceneChanges, SolveState, WorldObstacles};
use crate::path::{Bottleneck, Comfort, MotionPath, PathError, SolvedPath};

/// Solves [`MotionPath`]s and moves their followers. Add it once to your app.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_motion_paths::prelude::*;
///
/// let mut app = App::new();
/// app.add_plugins((MinimalPlugins, MotionPathsPlugin::default()));
///
/// let path = app.world_mut().spawn(MotionPath::through([Vec3::ZERO, Vec3::X])).id();
/// app.update();
///
/// assert!(app.world().entity(path).contains::<SolvedPath>());
/// ```
///
/// It needs Bevy's time and task pools, which `MinimalPlugins` and `DefaultPlugins` both have. Its systems run in
/// `PostUpdate`, and you can order your own against [`MotionPathSystems`](crate::MotionPathSystems).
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
    /// A fixed schedule stops while virtual time is paused. Followers on real time then stop too.
    #[must_use]
    pub fn in_schedule(self, schedule: impl ScheduleLabel) -> Self {
        Self { schedule: schedule.intern(), ..self }
    }

    /// Starts with [`SolveMode::Blocking`], so that every path is ready in the frame in which it changes.
    #[must_use]
    pub fn blocking(self) -> Self {
        Self { mode: SolveMode::Blocking, ..self }
    }
}

impl Plugin for MotionPathsPlugin {
    fn build(&self, app: &mut App) {
        register_types(app);
        app.insert_resource(self.mode)
            .init_resource::<PlanningBudget>()
            .init_resource::<PlannerState>()
            .init_resource::<WorldObstacles>()
            .init_resource::<SceneChanges>()
            .init_resource::<EventQueue>()
            .init_resource::<Backlog>()
            .init_resource::<FollowClock>()
            .init_resource::<Displacements>()
            .init_resource::<Rigs>()
            .init_resource::<PendingCuts>()
            .init_resource::<WorldOrigin>()
            .init_resource::<RuleCache>()
            .configure_sets(self.schedule, (Solve, Follow, Report).chain().before(TransformSystems::Propagate))
            .add_schedule(solve_steps())
            .add_schedule(follow_steps())
            .add_schedule(late_steps())
            .add_systems(Last, shared::finish_planning)
            .add_observer(shared::count_teleport)
            .add_observer(shared::touch_when_enabled::<Playback>)
            .add_observer(solve::forget_removed_path);

        app.add_systems(
            self.schedule,
            (
                run_steps(SolveSteps).in_set(SolveSteps).in_set(Solve),
                run_steps(FollowSteps).in_set(Follow),
                report::update_channels.run_if(any_with_component::<PathChannels>).in_set(Report),
            ),
        );

        let velocities = (report::update_velocities, rig::report_velocities).chain();
        app.add_systems(
            self.schedule,
            velocities.run_if(any_with_component::<PathVelocity>).in_set(Report).after(LateSteps),
        );

        // The game moves the transform beneath a `LeavePath` or a sequence, so their overlays are off for all of
        // `Update`.
        app.add_systems(First, rig::take_off_overlays.with_input(RigPhase::Late).after(TimeSystems));
        let late =
            run_steps(LateSteps).in_set(LateSteps).in_set(Report).after(Follow).before(TransformSystems::Propagate);
        app.add_systems(PostUpdate, (late, report::record_poses.after(TransformSystems::Propagate)));

        super::scene::install(app, self.schedule);
        #[cfg(feature = "camera")]
        cinema::install(app, self.schedule);
        #[cfg(feature = "mesh")]
        app.init_resource::<solve::MeshShapes>()
            .register_type::<solve::MeshBody>()
            .add_systems(Last, solve::copy_meshes_before_rendering);
        #[cfg(feature = "mesh")]
        super::generate::install(app, self.schedule);
        #[cfg(any(feature = "avian", feature = "rapier"))]
        super::physics::install(app, self.schedule);

        self.finish(app);
    }

    /// Adds the parts that depend on other plugins, whether those plugins were added before this one or after.
    fn finish(&self, _app: &mut App) {
        #[cfg(feature = "asset")]
        solve::install_assets(_app, self.schedule);
        #[cfg(feature = "gizmos")]
        report::install_gizmos(_app);
        #[cfg(feature = "camera")]
        cinema::finish(_app);
    }
}

fn solve_steps() -> Schedule {
    let steps = (
        #[cfg(feature = "mesh")]
        solve::gather_mesh_bodies.run_if(any_with_component::<solve::MeshBody>),
        solve::find_changes,
        solve::gather_obstacles,
        solve::solve_paths,
        solve::update_placements,
    );
    in_order(SolveSteps, steps)
}

/// The steps of [`Follow`].
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct FollowSteps;

fn follow_steps() -> Schedule {
    let phase = RigPhase::Early;
    let before_moving = (
        playback::detect_knot_observers,
        shared::tick_follow_clock,
        rig::notice_world_shift,
        #[cfg(feature = "camera")]
        cinema::ride_rails,
        (follow::check_settings, follow::notice_changed_settings).chain(),
        rig::watch_followers,
        #[cfg(feature = "camera")]
        cinema::choose_sources(),
        orders(phase),
        rig::steer_rigs.with_input(phase),
        rig::take_off_overlays.with_input(phase),
    );
    let sources = (
        follow::notice_displaced,
        follow::advance_followers,
        follow::walk_followers,
        camera::track_dolly_targets,
        camera::move_dollies,
        follow::place_followers,
        #[cfg(feature = "camera")]
        cinema::ask_for_zooms,
    );
    let showing = (
        rig::drive_rigs.with_input(DrivePass::BeforeFraming).run_if(has_rigs),
        #[cfg(feature = "camera")]
        (cinema::follow_subjects, cinema::compose_cameras).chain(),
        playback::trigger_queued_events,
        // An order that an observer gives starts in the same frame, so that no velocity is lost.
        orders(phase),
        rig::drive_rigs.with_input(DrivePass::AfterEvents).run_if(has_rigs),
        #[cfg(feature = "camera")]
        cinema::show_live_cameras.with_input(phase),
        frame_end(phase),
    );
    in_order(FollowSteps, (before_moving.chain(), sources.chain(), showing.chain()))
}

fn late_steps() -> Schedule {
    let phase = RigPhase::Late;
    let driving = (
        #[cfg(feature = "camera")]
        (cinema::place_actors::<{ cinema::AFTER_FOLLOWERS }>, cinema::direct_cameras).chain(),
        rig::steer_rigs.with_input(phase),
        rig::drive_rigs.with_input(DrivePass::Late),
        // Brains come last, since their virtual cameras may only now have been moved.
        #[cfg(feature = "camera")]
        (cinema::show_live_cameras.with_input(phase), rig::drive_rigs.with_input(DrivePass::Late)).chain(),
        frame_end(phase),
        rig::report_velocities,
    );
    in_order(LateSteps, (orders(phase), driving.chain().run_if(has_rigs)))
}

fn orders(phase: RigPhase) -> ScheduleConfigs<ScheduleSystem> {
    let steps = (
        #[cfg(feature = "camera")]
        cinema::enlist_cameras,
        rig::take_orders.with_input(phase),
    );
    steps.chain()
}

fn frame_end(phase: RigPhase) -> ScheduleConfigs<ScheduleSystem> {
    let steps = (
        #[cfg(feature = "camera")]
        cinema::show_zooms.with_input(phase),
        rig::end_frame.with_input(phase),
        rig::announce_cuts,
    );
    steps.chain()
}

fn has_rigs(rigs: Res<Rigs>) -> bool {
    !rigs.is_empty()
}

/// A single-threaded schedule. Most steps have nothing to do, and waking a thread for each would cost more than running
/// them all.
fn in_order<M>(label: impl ScheduleLabel, steps: impl IntoScheduleConfigs<ScheduleSystem, M>) -> Schedule {
    let mut schedule = Schedule::new(label);
    schedule.set_executor(SingleThreadedExecutor::new()).add_systems(steps.chain());
    schedule
}

fn run_steps(label: impl ScheduleLabel) -> impl FnMut(&mut World) {
    let label = label.intern();
    move |world| _ = world.try_run_schedule(label)
}

fn register_types(app: &mut App) {
    app.register_type::<MotionPath>()
        .register_type::<SolvedPath>()
        .register_type::<PathError>()
        .register_type::<Bottleneck>()
        .register_type::<PathPlacement>()
        .register_type::<SolveState>()
        .register_type::<SolveMode>()
        .register_type::<PlanningBudget>()
        .register_type::<FollowPath>()
        .register_type::<Followers>()
        .register_type::<follow::FollowerError>()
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
        .register_type::<FlyTo>()
        .register_type::<PathVelocity>()
        .register_type::<PathChannels>()
        .register_type::<Obstacle>()
        .register_type::<NotObstacle>()
        .register_type::<AvoidObstacles>()
        .register_type::<KeepInView>()
        .register_type::<Recorder>()
        .register_required_components::<MotionPath, SolveState>();
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::geometry::ObstacleShape;

    #[test]
    fn with_no_threads_a_solve_takes_a_slice_of_each_frame_and_gives_the_same_result() {
        let knots = (0..40).map(|index| vec3(6.0 * index as f32, 0.0, 0.0));
        let balls = (0..39)
            .map(|index| ObstacleShape::Sphere { center: vec3(6.0 * index as f32 + 3.0, 0.1, 0.2), radius: 1.0 });
        let path = balls.fold(MotionPath::through(knots).with_clearance(0.3), MotionPath::with_obstacle);

        let mut app = App::new();
        app.add_plugins((MinimalPlugins, MotionPathsPlugin::default()));
        app.insert_resource(PlannerState::new(false)).insert_resource(PlanningBudget(Duration::ZERO));
        let entity = app.world_mut().spawn(path.clone()).id();

        let frames = (1..1_000_000).find(|_| (app.update(), app.world().entity(entity).contains::<SolvedPath>()).1);
        assert!(frames.is_some_and(|frames| frames > 10), "{frames:?}");
        assert!(
            app.world()
                .get::<SolvedPath>(entity)
                .unwrap()
                .evenly_spaced(100)
                .eq(path.solve().unwrap().evenly_spaced(100))
        );
    }
}
