//! When it pays to spread a loop over the compute threads.

use bevy::tasks::ComputeTaskPool;

/// The followers of one task. Under this many, waking another thread costs more than it saves. Found by trial.
pub(crate) const CHUNK_SIZE: usize = 2048;

/// The pool for a loop over so many followers. `None` if it is quicker on this thread, where it also allocates nothing.
pub(crate) fn pool_for(followers: usize) -> Option<&'static ComputeTaskPool> {
    ComputeTaskPool::try_get().filter(|pool| followers > CHUNK_SIZE && pool.thread_num() > 1)
}
