//! All that is known of one mover's next few seconds, but for the obstacles.

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use crate::math::RigidMotion;
use crate::optimize::ReferenceSample;
use crate::path::{Comfort, SolvedPath};

/// Whether a mover can fall behind its timing, and whether it then makes up for that.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LagPolicy {
    /// Something else sets its pace: a blend's clock, a dolly's target, or the game.
    Never,
    CatchUp,
    /// It goes as fast as it may already.
    Forgive,
}

/// What a mover's reference is known to be clear of.
#[derive(Clone, Copy)]
pub(super) struct ReferenceProof {
    /// The latest revision of the world's obstacles, movers aside.
    pub revision: u64,
    /// Whether it also sees its subject past those.
    pub sees_subject: bool,
}

/// The clock that a path's `Moving` obstacles keep.
pub(super) struct PathClock {
    pub solved: SolvedPath,
    pub time: f64,
    /// Its seconds in one of the mover's.
    pub rate: f64,
}

pub(super) struct Course {
    pub entity: Entity,
    /// Where it would be with nothing in its way, at the times of a reference.
    pub base: Vec<ReferenceSample>,
    /// From the space of its rules to the world's, at each time. It stays at the last.
    pub frames: Vec<RigidMotion>,
    /// The last move of its path, which what rides with that path has made too.
    pub frame_move: Option<DAffine3>,
    /// `None` for a blend, which goes wherever its ends take it.
    pub proof: Option<ReferenceProof>,
    /// The obstacles that stand still, and that proof leaves out all the same.
    pub left_out: Vec<Entity>,
    /// Whether a new solve of its path is on its way.
    pub is_solve_pending: bool,
    pub path_clock: Option<PathClock>,

    /// Where the point to keep in view will be. Empty if there is none.
    pub subject: Vec<DVec3>,
    /// The subject's entity, which does not hide itself.
    pub subject_entity: Option<Entity>,
    /// The entity that it is heading for, which is no obstacle.
    pub goal_entity: Option<Entity>,
    /// The sample at which a blend reaches its goal.
    pub arrival: Option<usize>,

    pub comfort: Option<Comfort>,
    pub lag: LagPolicy,
    /// Whether it has not been shown here yet, and so may start off its reference.
    pub is_starting: bool,
}

impl Course {
    /// For a blend in a world that stands still.
    pub fn new(entity: Entity, base: Vec<ReferenceSample>) -> Self {
        Self {
            entity,
            base,
            frames: vec![RigidMotion::IDENTITY],
            frame_move: None,
            proof: None,
            left_out: Vec::new(),
            is_solve_pending: false,
            path_clock: None,
            subject: Vec::new(),
            subject_entity: None,
            goal_entity: None,
            arrival: None,
            comfort: None,
            lag: LagPolicy::Never,
            is_starting: false,
        }
    }

    pub fn frame(&self, sample: usize) -> RigidMotion {
        self.frames[sample.min(self.frames.len() - 1)]
    }

    /// Keeps the offset in a plane, whose normal is in the space of the rules.
    pub fn set_plane(&mut self, normal: Option<DVec3>) {
        for index in 0..self.base.len() {
            self.base[index].plane_normal = self.frame(index).rotation * normal.unwrap_or_default();
        }
    }

    /// Marks a blend that ends in `remaining` seconds, and is kept clear for `guarded` seconds after that.
    pub fn set_arrival(&mut self, remaining: f64, guarded: f64, interval: f64) {
        for (index, sample) in self.base.iter_mut().enumerate() {
            let time = index as f64 * interval;
            (sample.is_due, sample.is_released) = (time >= remaining, time >= remaining + guarded);
        }
        self.arrival = self.base.iter().position(|sample| sample.is_due);
    }
}
