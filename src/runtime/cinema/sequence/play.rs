//! What a game inserts on a camera to play a sequence, and to control it.

use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::prelude::*;

use super::player::SequencePlayer;
use crate::camerawork::SolvedSequence;

/// Makes this camera play the [`Sequence`](crate::cinema::Sequence) on another entity.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_motion_paths::{cinema::*, prelude::*};
/// # let mut app = App::new();
/// # app.add_plugins((MinimalPlugins, MotionPathsPlugin::default().blocking()));
/// let sequence = app.world_mut().spawn(Sequence::of([Shot::new(Vec3::X, 2.0), Shot::new(Vec3::Y, 2.0)])).id();
/// let camera = app.world_mut().spawn(PlaySequence::new(sequence)).id();
///
/// app.world_mut().get_mut::<PlaySequence>(camera).unwrap().seek(3.0, SkippedCues::Drop);
/// app.update();
///
/// assert_eq!(app.world().get::<Transform>(camera).unwrap().translation, Vec3::Y);
/// ```
///
/// The game's own camera system runs on, and sees only the transform and the zoom that it wrote. The sequence is laid
/// over those in `PostUpdate`, and shows in the `GlobalTransform`.
///
/// It waits until the sequence is solved, and until every name in it has an entity or a stand-in. A name that has
/// neither triggers [`CinemaFailed`](crate::cinema::CinemaFailed). A sequence that goes back to gameplay removes this
/// component at its end. Removing it yourself cuts back, and [`release`](Self::release) blends back. Another sequence,
/// a [`FlyTo`](crate::FlyTo), a [`JoinPath`](crate::JoinPath) or a [`LeavePath`](crate::LeavePath) takes over from what
/// is on the screen.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, FromWorld)]
#[require(SequencePlayer)]
#[component(on_discard = drop_run)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub struct PlaySequence {
    /// The entity that has the sequence.
    #[entities]
    pub sequence: Entity,
    /// A factor on its clock. A negative one plays backwards, from the end.
    pub rate: f32,
    /// Whether its clock stands still.
    pub paused: bool,
    /// Whether the first shot follows the last, with its blend. It then never goes back to gameplay.
    pub looping: bool,
    /// Whether it ignores the pausing and scaling of virtual time.
    pub real_time: bool,
    pub(super) time: f64,
    pub(super) is_finished: bool,
    /// The target time of a pending seek or skip.
    pub(super) jump: Option<(f64, SkippedCues)>,
    /// The seconds of a blend back to gameplay that has been asked for.
    #[reflect(ignore, clone)]
    pub(super) release: Option<(f32, SkippedCues)>,
}

/// What becomes of the cues that a seek or a skip jumps over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_motion_paths::cinema"]
pub enum SkippedCues {
    /// They are triggered in order, so that the game ends up as if it had all been played. A rewind triggers none.
    Fire,
    /// They are not triggered.
    Drop,
}

impl PlaySequence {
    /// Plays it once, from its start.
    pub fn new(sequence: Entity) -> Self {
        Self {
            sequence,
            rate: 1.0,
            paused: false,
            looping: false,
            real_time: false,
            time: 0.0,
            is_finished: false,
            jump: None,
            release: None,
        }
    }

    /// Sets the factor on its clock.
    #[must_use]
    pub fn with_rate(self, rate: f32) -> Self {
        Self { rate, ..self }
    }

    /// Starts paused.
    #[must_use]
    pub fn paused(self) -> Self {
        Self { paused: true, ..self }
    }

    /// Makes the sequence loop.
    #[must_use]
    pub fn looping(self) -> Self {
        Self { looping: true, ..self }
    }

    /// Plays on while virtual time is paused or slowed.
    #[must_use]
    pub fn in_real_time(self) -> Self {
        Self { real_time: true, ..self }
    }

    /// The seconds since the start of the sequence.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Whether it has come to its end, and holds its last picture.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Jumps to a time, and plays on from there.
    ///
    /// The camera and the actors are then where playback would have put them, provided that the targets which the game
    /// moves have stood still.
    pub fn seek(&mut self, time: f64, cues: SkippedCues) {
        if !time.is_nan() {
            self.jump = Some((time, cues));
        }
    }

    /// Jumps to the end, past any blend back to gameplay, and out of any loop. It also ends a sequence that cannot
    /// start.
    pub fn skip(&mut self, cues: SkippedCues) {
        self.looping = false;
        self.seek(f64::INFINITY.copysign(self.rate.into()), cues);
    }

    /// Ends it now, with a blend of so many seconds from what is on the screen back to gameplay. Actors stay where they
    /// are.
    ///
    /// [`SequenceFinished`](crate::cinema::SequenceFinished) is triggered at once. The blend is a
    /// [`LeavePath`](crate::LeavePath), or a [`JoinPath`](crate::JoinPath) if the camera follows a path, and ends with
    /// that component's event.
    pub fn release(&mut self, seconds: f32, cues: SkippedCues) {
        self.release = Some((seconds, cues));
    }

    /// The latest time that it shows. A loop stops just short of the blend back to gameplay.
    pub(super) fn last_time(&self, sequence: &SolvedSequence) -> f64 {
        if self.looping { sequence.end_of_shots().next_down() } else { sequence.duration() }
    }

    /// Seconds of the sequence per second of the game.
    pub(super) fn pace(&self) -> f64 {
        if self.paused || !self.rate.is_finite() { 0.0 } else { self.rate.into() }
    }
}

/// The hook for when a `PlaySequence` is removed or replaced.
fn drop_run(mut world: DeferredWorld, context: HookContext) {
    if let Some(mut player) = world.get_mut::<SequencePlayer>(context.entity) {
        player.start_over();
    }
}
