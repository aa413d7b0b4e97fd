//! Counts the work of a search, so that it can be bounded with the same result on every machine.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::geometry::Collider;

/// The cost of each operation, in units of a few tenths of a microsecond.
const OF_DISTANCE: u64 = 1;
const OF_SIGHT: u64 = 8;
const OF_SAMPLE: u64 = 2;
const OF_SOLVED_CONTROL: u64 = 10;

/// A query of a mesh costs about this many times that of a primitive.
const MESH_FACTOR: u64 = 8;

pub(crate) struct WorkMeter {
    spent: AtomicU64,
    limit: u64,
}

impl WorkMeter {
    pub fn new(limit: u64) -> Self {
        Self { spent: AtomicU64::new(0), limit }
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// Whether the budget is spent. A search then tries nothing new, and refines the best that it has.
    pub fn is_used_up(&self) -> bool {
        self.spent() >= self.limit
    }

    fn add(&self, work: u64) {
        self.spent.store(self.spent() + work, Relaxed);
    }

    pub(super) fn add_distance(&self, collider: &Collider) {
        self.add(OF_DISTANCE * factor_of(collider));
    }

    pub(super) fn add_sight(&self, collider: &Collider) {
        self.add(OF_SIGHT * factor_of(collider).min(MESH_FACTOR / 2));
    }

    /// For tracing so many samples, and scanning them against so many hazards.
    pub(super) fn add_appraisal(&self, samples: usize, hazards: usize) {
        self.add(OF_SAMPLE * (samples + hazards) as u64);
    }

    pub(super) fn add_solve(&self, controls: usize) {
        self.add(OF_SOLVED_CONTROL * controls as u64);
    }
}

fn factor_of(collider: &Collider) -> u64 {
    if collider.is_convex() { 1 } else { MESH_FACTOR }
}
