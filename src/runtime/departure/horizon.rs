//! How far ahead plans look, and when they are made again.

use bevy::prelude::*;

use crate::optimize::SAMPLES_PER_STEP;

/// The seconds between the controls of a plan, and how many such steps it has.
///
/// Three seconds let a camera rise over a wall before its subject is behind that. Predictions are poor beyond them.
pub(super) const PLAN_STEP: f64 = 0.125;
pub(super) const PLAN_STEPS: usize = 24;
pub(super) const PLAN_SECONDS: f64 = PLAN_STEP * PLAN_STEPS as f64;

/// A follower makes up for a delay by playing at most this much faster.
pub(super) const CATCH_UP_TEMPO: f64 = 1.25;

/// The seconds between plans. It is about a person's time of reaction.
const REPLAN_SECONDS: f64 = 0.1;

/// The fractional part of the golden ratio, whose multiples spread most evenly.
const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;

/// Even times.
#[derive(Clone, Copy)]
pub(crate) struct SampleTimes {
    pub start: f64,
    pub interval: f64,
    pub count: usize,
}

impl SampleTimes {
    /// Those of a plan.
    pub const PLAN: Self =
        Self { start: 0.0, interval: PLAN_STEP / SAMPLES_PER_STEP as f64, count: PLAN_STEPS * SAMPLES_PER_STEP + 1 };

    /// As far as a plan can get by catching up.
    pub const REFERENCE: Self = Self { count: (Self::PLAN.count as f64 * CATCH_UP_TEMPO) as usize + 1, ..Self::PLAN };

    /// Enough to tell a velocity.
    pub const START: Self = Self { count: 3, ..Self::PLAN };

    /// Zero, and so many seconds.
    pub fn two(seconds: f64) -> Self {
        Self { start: 0.0, interval: seconds, count: 2 }
    }

    pub fn iter(self) -> impl Iterator<Item = f64> {
        (0..self.count).map(move |index| self.start + index as f64 * self.interval)
    }
}

/// Whether an entity's time to plan falls in a frame of `seconds` that ends at `now`. Entities take turns.
pub(super) fn is_time_to_plan(entity: Entity, now: f64, seconds: f64) -> bool {
    let phase = f64::from(entity.index_u32()) * GOLDEN_FRACTION;
    (now / REPLAN_SECONDS + phase).floor() != ((now - seconds) / REPLAN_SECONDS + phase).floor()
}
