//! Where slow work runs, and how much of a frame it may take.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::task::Poll;
use std::time::Duration;

use async_executor::Executor;
use bevy::ecs::system::SystemParam;
use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use bevy::tasks::futures_lite::future::poll_fn;

use super::job::Job;
use crate::slices::{finish, run_until};

/// Background work lets other tasks have its thread this often. Handing over takes about a hundredth of that.
const SLICE: Duration = Duration::from_micros(200);

/// This many pieces of background work keep a few threads busy for a frame. They take turns, so with more each would
/// only end later.
const BUSY: usize = 16;

/// No step starts after this share of the budget is spent. The rest is for the step that is then under way.
const USABLE_SHARE: f64 = 0.7;

/// Where paths are solved. Change this resource at any time.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::runtime::solving"]
pub enum SolveMode {
    /// Solves a cheap path in the frame in which it changes, and any other on another thread while its last good solve
    /// plays. Planning keeps within the [`PlanningBudget`].
    #[default]
    Background,
    /// Solves every path in the frame in which it changes, however long that takes: for replays and lockstep games.
    Blocking,
}

/// The time that planning may take from the main thread in one frame, however many things move. The default is 2 ms.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::PlanningBudget;
/// # let mut app = App::new();
/// // A frame at 240 Hz has less to spare.
/// app.insert_resource(PlanningBudget(std::time::Duration::from_micros(500)));
/// ```
///
/// Planning is starting flights, dodging, copying meshes and solving cheap paths. Where Bevy has no threads, as on the
/// web, background work runs in what is left. Whatever does not fit waits for a later frame, and the most urgent goes
/// first. Each kind of work takes at least one step in a frame, so even a budget of zero gets everything done.
///
/// [`SolveMode::Blocking`] reads no clock, and so ignores this.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[reflect(Resource, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_motion_paths::runtime::solving"]
pub struct PlanningBudget(pub Duration);

impl Default for PlanningBudget {
    fn default() -> Self {
        Self(Duration::from_millis(2))
    }
}

/// The kinds of work on the main thread. None can starve another, because each has its first step of a frame for free.
#[derive(Clone, Copy)]
pub(crate) enum Planning {
    Obstacles,
    Paths,
    Ways,
    Dodges,
    Background,
}

/// This frame's use of the budget, and the background work that has no thread to run on.
#[derive(Resource)]
pub(crate) struct PlannerState {
    spent_nanos: AtomicU64,
    /// A bit for each kind of `Planning` that has taken a step.
    started: AtomicUsize,
    /// Each piece of background work holds a clone.
    running: Arc<()>,
    has_threads: bool,
    on_main_thread: Executor<'static>,
}

impl PlannerState {
    pub fn new(has_threads: bool) -> Self {
        Self {
            spent_nanos: default(),
            started: default(),
            running: default(),
            has_threads,
            on_main_thread: Executor::new(),
        }
    }
}

impl Default for PlannerState {
    fn default() -> Self {
        Self::new(bevy::tasks::cfg::multi_threaded!())
    }
}

/// Starts background work, and keeps the main thread's work within the budget.
#[derive(SystemParam)]
pub(crate) struct Planner<'w> {
    mode: Res<'w, SolveMode>,
    budget: Res<'w, PlanningBudget>,
    state: Res<'w, PlannerState>,
}

impl Planner<'_> {
    pub fn is_blocking(&self) -> bool {
        *self.mode == SolveMode::Blocking
    }

    fn time_left(&self) -> Duration {
        let usable = self.budget.0.min(Duration::from_secs(u32::MAX.into())).mul_f64(USABLE_SHARE);
        usable.saturating_sub(Duration::from_nanos(self.state.spent_nanos.load(Relaxed)))
    }

    /// Whether a step of this kind may start in this frame.
    pub fn has_time_for(&self, kind: Planning) -> bool {
        self.is_blocking()
            || self.state.started.load(Relaxed) & (1 << kind as usize) == 0
            || !self.time_left().is_zero()
    }

    /// Takes a step, and charges its time to the budget. Steps may be nested.
    pub fn spend<T>(&self, kind: Planning, step: impl FnOnce() -> T) -> T {
        if self.is_blocking() {
            return step();
        }
        let (start, before) = (Instant::now(), self.state.spent_nanos.load(Relaxed));
        let result = step();
        self.state.spent_nanos.store(before + start.elapsed().as_nanos() as u64, Relaxed);
        self.state.started.fetch_or(1 << kind as usize, Relaxed);
        result
    }

    /// When a slice that starts now must end. `None` is never.
    pub fn slice_end(&self) -> Option<Instant> {
        (!self.is_blocking()).then(|| Instant::now() + self.time_left())
    }

    /// Whether so much is running in the background that work which can wait should.
    pub fn is_busy(&self) -> bool {
        !self.is_blocking() && Arc::strong_count(&self.state.running) > BUSY
    }

    /// Starts some work: in the background if it `may_be_slow` and the game allows that, and otherwise at once.
    pub fn start<T: Send + 'static>(
        &self,
        may_be_slow: bool,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Job<T> {
        if self.is_blocking() || !may_be_slow {
            return Job::Ended(Some(finish(work)));
        }
        let work = in_slices(Box::pin(work), self.state.running.clone());
        Job::Running(match AsyncComputeTaskPool::try_get().filter(|_| self.state.has_threads) {
            Some(pool) => pool.spawn(work),
            None => self.state.on_main_thread.spawn(work),
        })
    }
}

/// Goes to the back of its executor's queue after each slice. That is also when a task that has been dropped stops.
async fn in_slices<T>(mut work: Pin<Box<dyn Future<Output = T> + Send>>, _running: Arc<()>) -> T {
    poll_fn(|context| match run_until(work.as_mut(), Some(Instant::now() + SLICE)) {
        Some(result) => Poll::Ready(result),
        None => {
            context.waker().wake_by_ref();
            Poll::Pending
        }
    })
    .await
}

/// Gives what is left of the budget to background work that has no thread, and starts the next frame's budget.
pub(crate) fn finish_planning(planner: Planner) {
    let (state, kind) = (&planner.state, Planning::Background);
    while planner.has_time_for(kind) && planner.spend(kind, || state.on_main_thread.try_tick()) {}
    state.spent_nanos.store(0, Relaxed);
    state.started.store(0, Relaxed);
}
