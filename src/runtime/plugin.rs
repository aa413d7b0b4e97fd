//! The plugin, which puts the systems of the other parts in order.

use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleLabel, SingleThreadedExecutor};
use bevy::ecs::system::ScheduleSystem;
use bevy::prelude::*;
use bevy::time::TimeSystems;
use bevy::transform::TransformSystems;

use super::camera::{self, Dolly};
use super::departure::{self, Departures, Flights, RuleBook};
use super::follow::{self, Backlog};
use super::playback::{self, EventQueue, FollowPath, Followers, NextPath, PathProgress, Playback};
use super::pose::{Facing, Follow2d, ForwardAxis, PathOffset};
use super::report::{self, PathChannels, Recorder};
use super::shared::MotionPathSystems::{Follow, Report, Solve};
use super::shared::{self, Displacements, FollowClock, Overlays, PathPlacement, PathVelocity, SolveSteps, Velocities};
use super::solve::{self, AvoidObstacles, KeepInView, Obstacle, SceneChanges, SolveMode, SolveState, WorldObstacles};
use super::transition::{self, FlyTo, JoinPath, LeavePath};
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
    /// A fixed schedule stops while virtual time is paused. Followers on real time then stop too, and catch up after.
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
            .init_resource::<WorldObstacles>()
            .init_resource::<SceneChanges>()
            .init_resource::<EventQueue>()
            .init_resource::<Backlog>()
            .init_resource::<FollowClock>()
            .init_resource::<Displacements>()
            .init_resource::<Departures>()
            .init_resource::<Flights>()
            .init_resource::<RuleBook>()
            .configure_sets(self.schedule, (Solve, Follow, Report).chain().before(TransformSystems::Propagate))
            .add_schedule(solve_steps())
            .add_schedule(follow_steps())
            .add_observer(solve::forget_removed_path);

        app.add_systems(
            self.schedule,
            (
                run_steps(SolveSteps).in_set(SolveSteps).in_set(Solve),
                run_steps(FollowSteps).in_set(Follow),
                report::update_channels.run_if(any_with_component::<PathChannels>).in_set(Report),
            ),
        );

        // The game moves an entity that is leaving its path, so the glide is off its transform for all of `Update`.
        app.add_systems(
            First,
            transition::remove_overlays::<{ transition::LEAVE }>.after(TimeSystems).in_set(Overlays::Leaves),
        );
        app.add_systems(
            PostUpdate,
            (departure::steer_leaves, transition::overlay_leaves)
                .chain_ignore_deferred()
                .run_if(any_with_component::<LeavePath>)
                .in_set(Overlays::Leaves)
                .after(Follow)
                .before(Report)
                .before(TransformSystems::Propagate),
        );

        app.add_systems(PostUpdate, report::record_poses.after(TransformSystems::Propagate));
        add_velocity_systems(app, self.schedule);
        #[cfg(feature = "camera")]
        app.add_systems(
            self.schedule,
            camera::update_fov.run_if(any_match_filter::<(With<Projection>, With<PathProgress>)>).in_set(Report),
        );

        #[cfg(feature = "camera")]
        super::cinema::install(app);
        #[cfg(feature = "mesh")]
        app.init_resource::<solve::MeshShapes>().add_systems(Last, solve::copy_meshes_before_rendering);
        #[cfg(feature = "mesh")]
        super::generate::install(app, self.schedule);
        #[cfg(feature = "avian")]
        super::physics::install(app, self.schedule);

        self.finish(app);
    }

    /// Adds what needs other plugins, whether those were added before this one or after.
    fn finish(&self, _app: &mut App) {
        #[cfg(feature = "asset")]
        solve::install_assets(_app, self.schedule);
        #[cfg(feature = "gizmos")]
        report::install_gizmos(_app);
        #[cfg(feature = "camera")]
        super::cinema::finish(_app);
    }
}

/// Measures each entity's velocity once its transform is final.
fn add_velocity_systems(app: &mut App, schedule: InternedScheduleLabel) {
    type Leaving = (With<LeavePath>, Without<FollowPath>);
    type NotLeaving = Or<(Without<LeavePath>, With<FollowPath>)>;

    let is_wanted = any_with_component::<PathVelocity>;
    if schedule == PostUpdate.intern() {
        let systems = (report::update_velocities::<()>, departure::measure_departed_velocities);
        app.add_systems(PostUpdate, systems.chain().run_if(is_wanted).in_set(Velocities).in_set(Report));
    } else {
        // A leave is laid over the transform only in `PostUpdate`.
        let systems = (report::update_velocities::<NotLeaving>, departure::measure_departed_velocities);
        app.add_systems(schedule, systems.chain().run_if(is_wanted).in_set(Report));
        app.add_systems(
            PostUpdate,
            report::update_velocities::<Leaving>
                .run_if(is_wanted)
                .in_set(Velocities)
                .after_ignore_deferred(transition::overlay_leaves)
                .before(TransformSystems::Propagate),
        );
    }
}

fn solve_steps() -> Schedule {
    in_order(SolveSteps, (solve::find_changes, solve::gather_obstacles, solve::solve_paths, solve::update_placements))
}

/// The steps of [`Follow`].
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct FollowSteps;

fn follow_steps() -> Schedule {
    let steps = (
        playback::detect_knot_observers,
        transition::remove_overlays::<{ transition::JOIN }>,
        transition::begin_glides,
        shared::tick_follow_clock,
        follow::notice_changed_settings,
        (departure::steer_flights, departure::place_flights).chain().run_if(has_flights),
        departure::steer_followers,
        follow::notice_displaced,
        follow::advance_followers,
        follow::walk_followers,
        camera::track_dolly_targets,
        camera::move_dollies,
        transition::end_joins_at_cuts,
        follow::place_followers,
        (departure::place_flights, departure::end_flights).chain().run_if(has_flights),
        playback::trigger_queued_events,
        // A glide that an observer orders starts in the same frame, so that no velocity is lost.
        transition::begin_glides,
        transition::overlay_joins,
    );

    #[cfg_attr(not(feature = "camera"), expect(unused_mut, reason = "only cameras add to it"))]
    let mut schedule = in_order(FollowSteps, steps);
    // A join heads for the framed pose, so framing comes before its overlay.
    #[cfg(feature = "camera")]
    schedule.add_systems((
        super::cinema::ride_rails.after(shared::tick_follow_clock).before(follow::notice_changed_settings),
        super::cinema::compose_cameras.after(departure::end_flights).before(playback::trigger_queued_events),
    ));
    schedule
}

fn has_flights(orders: Query<(), With<FlyTo>>, flights: Res<Flights>) -> bool {
    !orders.is_empty() || !flights.is_empty()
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
        .register_type::<FlyTo>()
        .register_type::<PathVelocity>()
        .register_type::<PathChannels>()
        .register_type::<Obstacle>()
        .register_type::<AvoidObstacles>()
        .register_type::<KeepInView>()
        .register_type::<Recorder>()
        .register_required_components::<MotionPath, SolveState>();
}
