//! The kinds of shot that place their own cameras.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// A shot that finds its own place, for the subjects of its [`Framing`](crate::cinema::Framing), wherever they are.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::cinema::*;
/// let head = |name: &str| Subject::new(name).with_offset(Vec3::Y * 1.6);
/// let dialogue = Sequence::of([
///     Shot::new(AutoShot::TwoShot, 3.0).with_framing(Framing::on(head("Hero")).and(head("Smith"))),
///     Shot::new(AutoShot::OverShoulder, 2.0).with_framing(Framing::on(head("Smith")).and(head("Hero"))),
///     Shot::new(AutoShot::CloseUp, 2.0).with_framing(Framing::on(head("Hero"))),
/// ]);
/// dialogue.validate()?;
/// # Ok::<(), CinemaError>(())
/// ```
///
/// The camera keeps clear of the walls and sees its subjects, at the framing's `screen` and at the size of its `fit`. Where
/// there is no room to stand far enough back, the lens is widened. All shots of the same two speakers stay on one side of
/// the line between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub enum AutoShot {
    /// The first subject, from nearly in front. A second subject is whom it speaks to, and is not framed.
    CloseUp,
    /// The first two subjects, from the side.
    TwoShot,
    /// The first subject, past the second.
    OverShoulder,
    /// Circles the subjects, as far round as there is room.
    Orbit,
    /// Travels beside the subjects, and ahead of them or behind through a door.
    Tracking,
}

impl AutoShot {
    /// How many subjects it needs.
    pub(crate) fn least_subjects(self) -> usize {
        if matches!(self, Self::TwoShot | Self::OverShoulder) { 2 } else { 1 }
    }

    /// How many of the subjects it aims by.
    pub(crate) fn framed_subjects(self) -> usize {
        match self {
            Self::CloseUp | Self::OverShoulder => 1,
            Self::TwoShot => 2,
            Self::Orbit | Self::Tracking => usize::MAX,
        }
    }

    /// Whether its camera moves even if its subjects do not.
    pub(crate) fn travels(self) -> bool {
        matches!(self, Self::Orbit | Self::Tracking)
    }

    /// The share of the screen that its subjects fill unless a size is asked for. With the default radius, that shows a
    /// person's head and chest in a dialogue, and all of the person in a shot that moves.
    pub(crate) fn usual_size(self) -> f32 {
        if self.travels() { 0.36 } else { 0.8 }
    }
}
