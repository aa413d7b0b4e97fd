//! What a follower that faces a target remembers of the last frame, so that it rolls gradually when the target passes
//! straight above or below.

use bevy::prelude::*;

use crate::math::{GentleMove, Horizon, Sightline};
use crate::transition::LiveGaze;

/// What a follower looks at. A point that the game moves is still the same subject.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AimSubject {
    Entity(Entity),
    Point,
    Keys,
    /// The way ahead, which is no point to hold.
    Way,
}

/// Counts that change when an aim jumps.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct JumpCounts {
    /// The follower's own cuts and seeks.
    pub own: u16,
    /// The cuts of what carries it, and of its target.
    pub of_others: u16,
}

/// How a follower is aimed in one frame.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    pub(super) horizon: Horizon,
    /// Set if the subject is the way.
    gaze: Option<LiveGaze>,
    subject: AimSubject,
    jumps: JumpCounts,
    frame: u32,
}

impl Aim {
    pub(super) fn with_gaze(self, gaze: LiveGaze) -> Self {
        Self { gaze: Some(gaze), ..self }
    }
}

/// The aim that the resolver last gave a follower.
#[derive(Component, Default)]
#[require(LevelAim)]
pub(crate) struct LastAim(Option<Aim>);

impl LastAim {
    pub fn set(&mut self, aim: Aim, level: &mut LevelAim) {
        let subject = (!aim.horizon.lags()).then_some(aim.subject);
        *level = LevelAim { subject, offset: aim.horizon.offset(), cuts: aim.jumps.of_others, frame: aim.frame };
        self.0 = Some(aim);
    }

    /// The last aim, with any updates that the fast path has made to `level` since.
    pub(super) fn latest(&self, level: &LevelAim) -> Option<Aim> {
        let aim = self.0?;
        let carried_on = || Aim { horizon: aim.horizon.after_gentle_moves(level.offset), frame: level.frame, ..aim };
        Some(if level.frame == aim.frame { aim } else { carried_on() })
    }
}

/// The small part of an aim that the fast path needs to update it, for as long as the horizon is level.
#[derive(Component, Default)]
pub(crate) struct LevelAim {
    /// `None` unless the horizon is level.
    subject: Option<AimSubject>,
    offset: Vec3,
    /// The count of cuts of whatever carries the follower, and of its target.
    cuts: u16,
    frame: u32,
}

/// What the aims of a run of followers share in one frame.
#[derive(Clone, Copy)]
pub(crate) struct SharedAim {
    pub subject: AimSubject,
    pub up: Vec3A,
    pub cuts: u16,
    pub frame: u32,
}

impl LevelAim {
    /// The vector from the follower to its target, if it has been aimed in this `frame`.
    pub fn offset_in(&self, frame: u32) -> Option<Vec3> {
        (self.frame == frame && self.subject != Some(AimSubject::Way)).then_some(self.offset)
    }

    /// Aims at `offset` if the view clearly stays level, and returns whether it did. The follower itself must not have
    /// jumped.
    #[inline(always)]
    pub fn move_gently(&mut self, offset: Vec3A, gentle: GentleMove, shared: &SharedAim) -> bool {
        let is_gentle = (self.frame.wrapping_add(1), self.cuts) == (shared.frame, shared.cuts)
            && self.subject == Some(shared.subject)
            && gentle.allows(self.offset.into(), offset, shared.up);

        if is_gentle {
            (self.offset, self.frame) = (offset.into(), shared.frame);
        }
        is_gentle
    }
}

/// All that a follower's new aim depends on, besides its target.
pub(super) struct AimHistory {
    pub last: Option<Aim>,
    pub jumps: JumpCounts,
    pub frame: u32,
    pub seconds: f64,
}

impl AimHistory {
    /// Carries on from the last frame. After a jump, or with a new subject, it starts level.
    pub fn aim(&self, subject: AimSubject, sightline: Sightline) -> Aim {
        let Self { jumps, frame, .. } = *self;
        let horizon = match self.last {
            // The follower has been aimed in this frame already, and is being resolved again for another follower.
            Some(last) if last.frame == frame => last.horizon,
            Some(last) if (last.subject, last.jumps, last.frame.wrapping_add(1)) == (subject, jumps, frame) => {
                last.horizon.moved_to(sightline, self.seconds)
            }
            _ => Horizon::level(sightline),
        };
        Aim { horizon, gaze: None, subject, jumps, frame }
    }

    /// The gaze along a chord of the way ahead. After a jump it is the `first`.
    pub fn gaze(&self, chord: Vec3, first: impl FnOnce() -> LiveGaze) -> LiveGaze {
        match self.last.filter(|last| last.jumps.own == self.jumps.own).and_then(|last| Some((last.frame, last.gaze?)))
        {
            Some((frame, gaze)) if frame == self.frame => gaze,
            Some((_, gaze)) => gaze.after(chord, self.seconds),
            None => first(),
        }
    }
}
