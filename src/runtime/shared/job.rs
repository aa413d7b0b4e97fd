//! Work that is done on another thread, or at once.

use bevy::tasks::Task;
use bevy::tasks::futures::check_ready;

/// Edits have stopped once there has been none for this many frames. A dragged knot moves more often than that.
const QUIET_FRAMES: u32 = 6;

/// A result that comes from a background task, or was computed at once. Dropping the job stops the task.
pub(crate) enum Job<T> {
    Running(Task<T>),
    Ended(Option<T>),
}

impl<T: Send + 'static> Job<T> {
    /// Runs work that has no pauses on another thread, if there is one.
    #[cfg(feature = "editor")]
    pub fn on_any_thread(work: impl FnOnce() -> T + Send + 'static) -> Self {
        match bevy::tasks::AsyncComputeTaskPool::try_get() {
            Some(pool) => Self::Running(pool.spawn(async move { work() })),
            None => Self::Ended(Some(work())),
        }
    }

    /// The result, once there is one. Drop the job then.
    pub fn poll(&mut self) -> Option<T> {
        match self {
            Self::Running(task) => check_ready(task),
            Self::Ended(outcome) => outcome.take(),
        }
    }
}

/// Decides when to abandon a running solve whose inputs have changed.
///
/// An edit abandons the solve at once. But something that is edited in every frame would then never get a result. So a
/// solve that has replaced an outdated one may finish, for as long as the edits keep coming.
#[derive(Default)]
pub(crate) struct Restarts {
    /// Whether the running solve has replaced one that was outdated.
    is_replacement: bool,
    /// The frames since the last edit that the running solve has missed, if it has missed any.
    since_edit: Option<u32>,
}

impl Restarts {
    /// Whether to abandon the running solve. Ask once in each frame.
    pub fn should_abandon(&mut self, is_edited: bool) -> bool {
        self.since_edit = if is_edited { Some(0) } else { self.since_edit.map(|frames| frames + 1) };
        let should_abandon = self.since_edit.is_some_and(|frames| !self.is_replacement || frames >= QUIET_FRAMES);
        if should_abandon {
            *self = Self { is_replacement: is_edited, since_edit: None };
        }
        should_abandon
    }

    /// Notes that the running solve has ended. Returns whether to report it, if it has failed.
    pub fn end(&mut self, is_outdated: bool) -> bool {
        self.since_edit = None;
        std::mem::replace(&mut self.is_replacement, is_outdated) || !is_outdated
    }
}
