//! The clock that kinematic followers play on: the physics clock, extrapolated between its steps.
//!
//! No friction could hold a load on a platform that went on at full speed through slow motion or a pause.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::runtime::playback::{PathProgress, PlaybackState};
use crate::runtime::shared::{OnPhysicsClock, PhysicsSeconds};

/// How far the physics has been simulated, and how far kinematic followers have played.
#[derive(Resource, Default)]
pub(super) struct BodyClock {
    /// The seconds of all steps so far.
    pub simulated: f64,
    /// How far followers have played.
    played: f64,
    /// Whether the physics steps with the frames, and not on the fixed clock.
    pub steps_each_frame: bool,
}

impl BodyClock {
    /// The seconds from when followers were last placed to the end of this step. A slowing clock may make them
    /// negative.
    pub fn lead(&self) -> f64 {
        self.simulated - self.played
    }
}

/// Works out the seconds that kinematic followers play in a frame.
#[derive(SystemParam)]
pub(super) struct FrameCounter<'w> {
    clock: ResMut<'w, BodyClock>,
    seconds: ResMut<'w, PhysicsSeconds>,
    fixed: Res<'w, Time<Fixed>>,
    time: Res<'w, Time>,
}

impl FrameCounter<'_> {
    /// `speed` is the seconds of physics in one of the fixed clock. The engine draws its bodies `delay` seconds before the
    /// end of its last step.
    pub fn count(&mut self, speed: f64, delay: f64) {
        let overstep = self.time.elapsed().saturating_sub(self.fixed.elapsed()).as_secs_f64();
        let now = self.clock.simulated - delay + if self.clock.steps_each_frame { 0.0 } else { speed * overstep };

        self.seconds.0 = Some((now - self.clock.played).max(0.0));
        self.clock.played = self.clock.played.max(now);
    }
}

/// Tells followers that they have gained or lost [`OnPhysicsClock`].
pub(super) fn switch_clocks(
    mut followers: Query<(&mut PlaybackState, &mut PathProgress, Has<OnPhysicsClock>)>,
    marked: Query<Entity, With<OnPhysicsClock>>,
    mut unmarked: RemovedComponents<OnPhysicsClock>,
) {
    for entity in marked.iter().chain(unmarked.read()) {
        if let Ok((mut state, mut progress, is_physical)) = followers.get_mut(entity)
            && state.is_physical != is_physical
        {
            state.is_physical = is_physical;
            progress.invalidate();
        }
    }
}
