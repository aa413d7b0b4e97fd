//! A search for a better plan, which may take several frames.
//!
//! The mover goes on meanwhile, so a late result is never played as it is. It is only a first guess for the next plan.

use std::panic::AssertUnwindSafe;

use bevy::platform::cell::SyncCell;
use bevy::platform::time::Instant;
use bevy::tasks::futures_lite::FutureExt;

use crate::optimize::CostedPlan;
use crate::slices::{BoxedWork, run_until};

/// The best plan, and the work that finding it took.
pub(super) type FoundPlan = (CostedPlan, u64);

pub(crate) struct DodgeSearch {
    /// `None` once it has ended.
    work: Option<SyncCell<BoxedWork<'static, Option<FoundPlan>>>>,
    /// `None` until then, and if a game's distance function has panicked.
    pub(super) found: Option<FoundPlan>,
    /// The seconds since it started.
    pub age: f64,
}

impl DodgeSearch {
    pub fn new(work: impl Future<Output = FoundPlan> + Send + 'static) -> Self {
        let work = async { AssertUnwindSafe(work).catch_unwind().await.ok() };
        Self { work: Some(SyncCell::new(Box::pin(work))), found: None, age: 0.0 }
    }

    pub fn has_ended(&self) -> bool {
        self.work.is_none()
    }

    pub fn run_until(&mut self, end: Option<Instant>) {
        if let Some(found) = self.work.as_mut().and_then(|work| run_until(work.get().as_mut(), end)) {
            (self.work, self.found) = (None, found);
        }
    }
}
