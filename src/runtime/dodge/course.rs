//! The input to one mover's dodge plan, apart from the obstacles.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::horizon::SampleTimes;
use crate::crowd::CrowdBody;
use crate::optimize::ReferenceSample;
use crate::path::{Comfort, SolvedPath};

/// Whether a mover may fall behind its timing, and whether it then catches up.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LagPolicy {
    /// The mover may not lag, because a blend's clock, a dolly's target or the game sets its pace.
    Never,
    CatchUp,
    /// The mover may lag, and does not catch up, because it is already at its speed limit.
    Forgive,
}

/// The clock that a path's `Moving` obstacles keep.
#[derive(Clone)]
pub(crate) struct PathClock {
    pub solved: SolvedPath,
    pub time: f64,
    /// The seconds of path time that pass in one second of the mover's clock.
    pub rate: f64,
}

/// One mover's next few seconds: its reference motion, its subject and its limits.
#[derive(Clone)]
pub(crate) struct Course {
    /// The reference motion: where the mover would be with nothing in its way, at `SampleTimes::REFERENCE`.
    pub base: Vec<ReferenceSample>,
    /// The latest revision of the world's static obstacles that `base` is proved clear of.
    pub proved_revision: u64,
    /// Whether `base` is also proved to see its subject past those obstacles.
    pub sees_subject: bool,
    /// Static obstacles that the proof does not cover, whatever their revision.
    pub left_out: Vec<Entity>,
    /// Whether the mover is on its own path, and so must stay within the path's region.
    pub is_on_path: bool,
    /// Whether the path is being solved again.
    pub is_solve_pending: bool,
    pub path_clock: Option<PathClock>,
    /// Where the point to keep in view will be. Empty if there is none.
    pub subject: Vec<DVec3>,
    /// The subjects' entities, whose own obstacles do not block the view.
    pub subject_entities: Vec<Entity>,
    /// The radius of the ball round the subject's point that should also be visible.
    pub subject_radius: f64,
    /// The sample at which a blend reaches its goal.
    pub arrival: Option<usize>,
    pub comfort: Option<Comfort>,
    pub lag: LagPolicy,
    /// Whether the mover has just started or cut, and so may start away from its reference with no visible jump.
    pub is_starting: bool,
    /// Its outline, if it is a member of the crowd. The crowd then keeps it from its peers.
    pub crowd_body: Option<CrowdBody>,
    /// Its `PlanMemory::precedence`.
    pub precedence: u32,
}

impl Course {
    /// A course for a blend, whose own route already avoids all static obstacles.
    pub fn new(base: Vec<ReferenceSample>) -> Self {
        Self {
            base,
            proved_revision: u64::MAX,
            sees_subject: true,
            left_out: Vec::new(),
            is_on_path: false,
            is_solve_pending: false,
            path_clock: None,
            subject: Vec::new(),
            subject_entities: Vec::new(),
            subject_radius: 0.0,
            arrival: None,
            comfort: None,
            lag: LagPolicy::Never,
            is_starting: false,
            crowd_body: None,
            precedence: 0,
        }
    }

    /// Keeps the offset in the plane with this normal, unless that is zero.
    pub fn set_plane(&mut self, normal: DVec3) {
        self.base.iter_mut().for_each(|sample| sample.plane_normal = normal);
    }

    /// Marks a blend that ends in `remaining` seconds, and is kept clear for `guarded` seconds after that.
    pub fn set_arrival(&mut self, remaining: f64, guarded: f64) {
        for (sample, time) in self.base.iter_mut().zip(SampleTimes::REFERENCE.iter()) {
            sample.is_due = time >= remaining;
            sample.is_released |= time >= remaining + guarded;
        }
        self.arrival = self.base.iter().position(|sample| sample.is_due);
    }
}
