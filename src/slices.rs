//! Long work that can be run a slice at a time, or shared among threads.
//!
//! A slow solver is an `async fn` that awaits [`pause`] between its steps, and nothing else. Whoever polls it chooses
//! the length of a slice. So the same code runs to its end in one call, shares a thread with the game's tasks, or fits
//! into what is left of a frame. Dropping it stops it, and its result does not depend on where it paused.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll, Waker};

use bevy::platform::time::Instant;
use bevy::tasks::ComputeTaskPool;

thread_local! {
    /// When the slice that this thread is running ends. `None` is never.
    static SLICE_END: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Work of any kind, which may be sent to another thread.
pub(crate) type BoxedWork<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// Ends the slice here, if its time is up.
pub(crate) fn pause() -> impl Future<Output = ()> {
    let mut is_over = SLICE_END.get().is_some_and(|end| Instant::now() >= end);
    poll_fn(move |_| if std::mem::take(&mut is_over) { Poll::Pending } else { Poll::Ready(()) })
}

/// Runs `work` until its first pause after `end`. Returns its result, if it has got to its end.
pub(crate) fn run_until<T>(work: Pin<&mut (impl Future<Output = T> + ?Sized)>, end: Option<Instant>) -> Option<T> {
    /// Restores the enclosing slice's end, even after a panic.
    struct EnclosingSlice(Option<Instant>);

    impl Drop for EnclosingSlice {
        fn drop(&mut self) {
            SLICE_END.set(self.0);
        }
    }

    let _enclosing = EnclosingSlice(SLICE_END.replace(end));
    match work.poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some(result),
        Poll::Pending => None,
    }
}

/// Runs `work` to its end.
pub(crate) fn finish<T>(work: impl Future<Output = T>) -> T {
    run_until(pin!(work), None).expect("work waits only at a pause, and a slice with no end has none")
}

/// Runs `work` for each job, on this thread and on the pool's other threads.
///
/// This thread starts at once, and each thread takes the next job when it is free. With a task for each job, this
/// thread would wait for the others to wake, and then compete with them for the cores.
pub(crate) fn share_out<J>(pool: &ComputeTaskPool, jobs: impl Iterator<Item = J> + Send, work: impl Fn(J) + Sync) {
    let jobs = Mutex::new(jobs);
    let next_job = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let take_jobs = || std::iter::from_fn(next_job).for_each(&work);

    pool.scope(|scope| {
        (1..pool.thread_num()).for_each(|_| scope.spawn(async { take_jobs() }));
        take_jobs();
    });
}
