//! Chooses the virtual camera that each [`CameraBrain`] shows. A switch is the rig's blend to the brain's own transform.

use std::cmp::Ordering;
use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::events::{CameraSwitched, LatchedError};
use super::focus::FocusState;
use super::following::FollowState;
use super::own_source::IsOrdered;
use super::sequence::{PlaySequence, SequencePlayer};
use super::shaking::ShakeState;
use super::standby::StandbyState;
use crate::camerawork::{CameraBrain, Confinement, Defocus, FollowCamera, ShakeOffset, VirtualCamera};
use crate::runtime::dodge::AvoidanceRules;
use crate::runtime::playback::{FollowPath, PathProgress};
use crate::runtime::rig::{Rig, RigSource, Rigs};
use crate::runtime::shared::Hierarchy;
use crate::runtime::solve::AvoidObstacles;
use crate::transition::View;

/// The state of a camera with a [`CameraBrain`].
#[derive(Component, Default)]
#[require(Transform, FocusState, ShakeState)]
pub(crate) struct BrainState {
    pub(super) live: Option<Entity>,
    /// The camera that it has switched from in this frame, if any.
    pub(super) outgoing: Option<Entity>,
    /// The view that it last copied.
    pub(super) view: Option<View>,
    /// The seconds of the blend to the live camera.
    blend: f32,
    /// Whether it wrote the transform in the last frame.
    pub(super) was_showing: bool,
    /// Whether a path or a flight had the camera at the start of the last frame.
    pub(super) was_ordered: bool,
    /// The live camera's bounds, as they confine this camera's picture.
    pub(super) confinement: Confinement,
    rules: Option<Arc<AvoidanceRules>>,
    /// The focus and the shake when the last blend began, and now.
    pub(super) effects: [(Option<Defocus>, ShakeOffset); 2],
    fault: LatchedError,
    pub(super) bounds_fault: LatchedError,
}

impl BrainState {
    pub(super) fn rules_of(&mut self, brain: &CameraBrain, rig: &Rig) -> Arc<AvoidanceRules> {
        rig.own_rules(AvoidObstacles::by(brain.clearance).with_layers(brain.layers), &mut self.rules)
    }
}

/// What says whether a virtual camera has a view to show.
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct StandbyCamera {
    entity: Entity,
    settings: &'static VirtualCamera,
    state: &'static mut StandbyState,
    follower: Option<(&'static FollowPath, &'static PathProgress)>,
    follow: Option<(&'static FollowCamera, &'static FollowState)>,
    player: Option<(&'static SequencePlayer, Option<&'static PlaySequence>)>,
}

impl StandbyCameraReadOnlyItem<'_, '_> {
    /// Whether its sequence, which was all that moved it, has given the picture back.
    fn has_stepped_down(&self) -> bool {
        let is_over = |(player, play): (&SequencePlayer, Option<&PlaySequence>)| {
            play.is_none_or(|play| player.is_closing(play.time()))
        };
        self.follower.is_none() && self.follow.is_none() && self.player.is_some_and(is_over)
    }

    fn is_ready(&self) -> bool {
        match (self.player, self.follower, self.follow) {
            (Some((player, Some(_))), None, None) => player.has_started(),
            (_, Some((_, progress)), _) => progress.is_placed(),
            (_, None, follow) => follow.is_none_or(|(_, state)| state.is_placed()),
        }
    }
}

/// Chooses each brain's virtual camera, and orders the blend to a new one.
pub(crate) fn choose_live_cameras(
    mut commands: Commands,
    mut brains: Query<(Entity, Option<&mut CameraBrain>, &mut BrainState, IsOrdered)>,
    mut cameras: Query<StandbyCamera, Without<CameraBrain>>,
    (hierarchy, mut rigs): (Hierarchy, ResMut<Rigs>),
) {
    for (entity, mut brain, mut state, is_ordered) in &mut brains {
        let checked = brain.as_ref().map_or(Ok(()), |brain| brain.check().map_err(|error| error.within("CameraBrain")));
        state.fault.update(checked, entity, &mut commands);
        let channels = brain.as_ref().filter(|_| !state.fault.stands()).map_or(0, |brain| brain.channels);
        let [wanted, live] = best_of(cameras.as_readonly(), channels, state.live, &hierarchy);
        let is_shown = !is_ordered.any() && rigs.get(entity).is_none_or(|rig| rig.source != RigSource::Sequence);
        for mut camera in cameras.iter_mut().filter(|camera| camera.settings.channels & channels != 0) {
            camera.state.is_wanted |= is_shown && [wanted, live].contains(&Some(camera.entity));
            let rig = rigs.of(camera.entity);
            rig.this_frame.is_needed = true;
            if rig.camera.brain.is_none() || live == Some(camera.entity) {
                rig.camera.brain = Some(entity);
            }
        }

        let (rig, from) = (rigs.of(entity), std::mem::replace(&mut state.live, live));
        (rig.this_frame.is_needed, rig.camera.ends_late) = (true, true);
        state.blend = live.and_then(|live| cameras.get(live).ok()).map_or(state.blend, |camera| camera.settings.blend);
        let was_ordered = std::mem::replace(&mut state.was_ordered, is_ordered.any());
        let takes_over = live.is_some() && !state.was_showing && (rig.was_moved || was_ordered);
        if !is_ordered.any() && (takes_over || (live != from && state.was_showing)) {
            let rules = brain.as_ref().map_or(rig.dodge.rules.clone(), |brain| state.rules_of(brain, rig));
            rig.hand_back(state.blend, rules);
            state.effects[0] = state.effects[1];
        }
        state.outgoing = from.filter(|_| live != from);
        if live != from {
            state.confinement = default();
            commands.trigger(CameraSwitched { entity, from, to: live });
        }
        match &mut brain {
            Some(brain) if brain.live != live => brain.live = live,
            None if !rig.is_off_source() && from.is_none() => _ = commands.entity(entity).try_remove::<BrainState>(),
            _ => (),
        }
    }
}

/// The camera that ranks highest on some channels, and the one to show. That is the highest that is ready, but a brain that
/// has shown nothing waits for the highest of all, or every game would open with a blend.
fn best_of(
    cameras: Query<StandbyCameraReadOnly, Without<CameraBrain>>,
    channels: u32,
    live: Option<Entity>,
    hierarchy: &Hierarchy,
) -> [Option<Entity>; 2] {
    let running = || {
        let on_channels = cameras.iter().filter(|camera| camera.settings.channels & channels != 0);
        on_channels.filter(|camera| camera.state.rank.is_some() && !camera.has_stepped_down())
    };
    // Places break the last ties, so that the choice does not depend on entity IDs.
    let key_of = |camera: StandbyCameraReadOnlyItem| {
        let place = hierarchy.pose(camera.entity).map(|pose| pose.translation.to_array());
        ((camera.state.rank, Some(camera.entity) == live, place), camera.entity)
    };
    let order = |a: &(_, Entity), b: &(_, Entity)| PartialOrd::partial_cmp(&a.0, &b.0).unwrap_or(Ordering::Equal);
    let wanted = running().map(key_of).max_by(order).map(|(_, entity)| entity);
    let ready = running().filter(|camera| camera.is_ready() || Some(camera.entity) == live).map(key_of).max_by(order);
    [wanted, ready.filter(|_| live.is_some()).map(|(_, entity)| entity).or(wanted)]
}
