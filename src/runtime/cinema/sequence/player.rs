//! What a camera remembers while it plays a sequence.

use std::sync::Arc;

use bevy::prelude::*;

use super::binding::Binding;
use super::entrances::Wings;
use super::placing::ShotPlacing;
use super::routes::RouteSearches;
use super::solving::PreparedSequence;
use super::stage::SequenceStage;
use crate::camerawork::{BlendId, CameraEffects, Playhead};
use crate::runtime::cinema::events::LatchedError;
use crate::runtime::cinema::focus::FocusState;
use crate::runtime::cinema::shaking::ShakeState;
use crate::runtime::shared::ReferenceFrame;
use crate::transition::View;

/// A camera's playback state. It outlasts the `PlaySequence`, so that the sequence's focus and shake can fade.
#[derive(Component, Default)]
#[require(Transform, FocusState, ShakeState)]
pub(crate) struct SequencePlayer {
    /// `None` until its sequence is solved and has all its entities.
    pub(super) run: Option<SequenceRun>,
    /// The sequence's count of solves when the player began to wait. The player waits for one more solve at most.
    pub(super) solves_at_order: Option<u64>,
    pub(super) fault: LatchedError,
    /// Whether the sequence is ready to start, and whether frame capture holds it back in this frame.
    pub(in crate::runtime::cinema) can_start: bool,
    pub(in crate::runtime::cinema) is_held_back: bool,
    /// Whether an animation that the sequence plays is still loading.
    pub(super) awaits_clips: bool,

    /// The effects that it last showed, and the seconds since an order took the camera from it.
    pub(super) effects: Option<(CameraEffects, f64)>,
}

impl SequencePlayer {
    /// Drops the run, and keeps what is on the screen.
    pub(super) fn start_over(&mut self) {
        (self.run, self.solves_at_order, self.fault, self.can_start) = default();
    }

    /// Whether at this time its shots are over, and it is going back to gameplay.
    pub(in crate::runtime::cinema) fn is_closing(&self, time: f64) -> bool {
        let solved = self.run.as_ref().map(|run| &run.stage.prepared.solved);
        solved.is_some_and(|solved| solved.to_gameplay.is_some() && time >= solved.end_of_shots())
    }

    pub(in crate::runtime::cinema) fn has_started(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.last.is_some())
    }

    #[cfg(feature = "capture")]
    pub(in crate::runtime::cinema) fn has_looped(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.stage.has_looped)
    }
}

/// What was on the screen in the last frame.
#[derive(Clone, Copy)]
pub(super) struct ShownMoment {
    pub time: f64,
    /// The `place` of the `SequenceView`.
    pub place: (BlendId, usize),
    pub view: View,
}

/// Whether and when a run places its actors.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ActorsAre {
    /// Left to the game until the opening blend has measured the velocity of the gameplay camera, which may follow
    /// them.
    Waiting,
    Playing,
    /// To be put at their ends at the start of the next frame.
    Skipping,
}

/// One playing of one sequence.
pub(super) struct SequenceRun {
    pub sequence: Entity,
    pub stage: SequenceStage,
    pub playhead: Playhead,
    pub searches: RouteSearches,
    pub placing: ShotPlacing,
    pub wings: Wings,
    /// Whether the actors have been given their entrances.
    pub has_entrances: bool,
    /// The sequence's space. The rig works in it too, once the run has started.
    pub frame: Option<ReferenceFrame>,
    /// The blend whose way the rig's navigator is checking for obstacles.
    pub navigated: Option<BlendId>,
    pub actors: ActorsAre,
    /// The frames for which the run has observed the camera before starting.
    pub lead_in: u32,
    /// The seconds for which the run has waited at its end for a dodge to finish.
    pub overtime: f64,

    /// Whether it is that of a virtual camera which no brain shows.
    pub is_standing_by: bool,
    /// Whether the gameplay camera has been teleported while it played.
    pub has_gameplay_jumped: bool,
    /// Whether its clock is yet to be set.
    pub is_new: bool,
    /// `None` until it has first been shown.
    pub last: Option<ShownMoment>,
    /// Whether the time has jumped and has not been shown yet. The clock waits meanwhile.
    pub has_jumped: bool,
    /// Whether its sequence has been edited in this frame.
    pub is_edited: bool,
    /// Whether a cue at exactly the current time is still to be triggered.
    pub includes_current_cue: bool,
    /// Whether the loop has wrapped round in this frame.
    pub has_wrapped: bool,
}

impl SequenceRun {
    pub fn new(sequence: Entity, prepared: Arc<PreparedSequence>, binding: Binding) -> Self {
        Self {
            sequence,
            stage: SequenceStage {
                prepared,
                binding,
                placements: default(),
                routes: default(),
                gameplay: None,
                opening: None,
                has_looped: false,
            },
            playhead: default(),
            searches: default(),
            placing: default(),
            wings: default(),
            has_entrances: false,
            is_standing_by: false,
            has_gameplay_jumped: false,
            frame: None,
            navigated: None,
            actors: ActorsAre::Waiting,
            lead_in: 0,
            overtime: 0.0,
            is_edited: false,
            is_new: true,
            last: None,
            has_jumped: true,
            includes_current_cue: true,
            has_wrapped: false,
        }
    }

    /// Discards the state that depends on earlier playback, after a seek.
    pub fn jump(&mut self) {
        self.has_jumped = true;
        self.playhead.reset();
        self.placing.interrupt();
        self.searches.review_all();
    }

    /// Carries on with the sequence as it has been edited.
    pub fn take_edit(&mut self, prepared: Arc<PreparedSequence>) {
        (self.stage.binding, self.stage.prepared) = (Binding::new(&prepared.solved), prepared);
        (self.playhead, self.stage.routes, self.searches, self.stage.placements, self.placing) = default();
        (self.wings, self.is_edited) = (default(), true);
    }
}
