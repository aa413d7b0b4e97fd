//! Makes each camera with a [`CameraBrain`] show a virtual camera. The brain copies that camera's view to its own transform,
//! and a switch is the rig's blend to that transform.

use std::cmp::Ordering;
use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::bounding::confined;
use super::events::{CameraSwitched, LatchedError};
use super::focus::FocusState;
use super::following::FollowState;
use super::own_source::{IsOrdered, write_pose};
use super::sequence::{PlaySequence, SequencePlayer};
use super::shaking::ShakeState;
use super::standby::StandbyState;
use crate::camerawork::{CameraBounds, CameraBrain, Confinement, Defocus, FollowCamera, ShakeOffset, VirtualCamera};
use crate::runtime::dodge::AvoidanceRules;
use crate::runtime::playback::{FollowPath, PathProgress};
use crate::runtime::rig::{OwnSource, Rig, RigPhase, Rigs};
use crate::runtime::shared::{Clocks, Hierarchy, PlayClock};
use crate::runtime::solve::{AvoidObstacles, WorldObstacles};
use crate::transition::View;

/// The state of a camera with a [`CameraBrain`].
#[derive(Component, Default)]
#[require(Transform, FocusState, ShakeState)]
pub(crate) struct BrainState {
    live: Option<Entity>,
    /// The seconds of the blend to the live camera.
    blend: f32,
    /// Whether it wrote the transform in the last frame.
    was_showing: bool,
    /// Whether a path or a flight had the camera at the start of the last frame.
    was_ordered: bool,
    /// The live camera's bounds, as they confine this camera's picture.
    confinement: Confinement,
    rules: Option<Arc<AvoidanceRules>>,
    /// The focus and the shake when the last blend began, and now.
    effects: [(Option<Defocus>, ShakeOffset); 2],
    fault: LatchedError,
    bounds_fault: LatchedError,
}

impl BrainState {
    fn rules_of(&mut self, brain: &CameraBrain, rig: &Rig) -> Arc<AvoidanceRules> {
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
        for mut camera in cameras.iter_mut().filter(|camera| camera.settings.channels & channels != 0) {
            camera.state.is_wanted |= [wanted, live].contains(&Some(camera.entity));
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

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct ShowingBrain {
    entity: Entity,
    brain: Option<&'static CameraBrain>,
    state: &'static mut BrainState,
    focus: &'static mut FocusState,
    shake: &'static mut ShakeState,
    is_ordered: IsOrdered,
}

#[derive(SystemParam)]
pub(crate) struct LiveCameras<'w, 's> {
    cameras: Query<
        'w,
        's,
        (
            &'static StandbyState,
            Option<Ref<'static, CameraBounds>>,
            Option<&'static FocusState>,
            Option<&'static ShakeState>,
        ),
        Without<BrainState>,
    >,
    obstacles: Res<'w, WorldObstacles>,
    clocks: Clocks<'w, 's>,
}

/// Copies each live camera's view to its brain: early, and again late if a sequence or a leave moves that camera then.
pub(crate) fn show_live_cameras(
    phase: InMut<RigPhase>,
    mut commands: Commands,
    mut brains: Query<ShowingBrain>,
    mut access: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    (world, mut rigs): (LiveCameras, ResMut<Rigs>),
) {
    for mut brain in &mut brains {
        let (entity, mut pose) = (brain.entity, None);
        rigs.with_others(entity, |rig, others| {
            // An order that has ended in this frame leaves the picture as it is, for the next frame's blend to start from.
            let is_free = !brain.is_ordered.any() && (!brain.state.was_ordered || rig.is_off_source());
            let live = brain.state.live.filter(|_| is_free && rig.is_left_to_own_source());
            let live = live.and_then(|live| Some((live, others.get(live)?)));
            if *phase == RigPhase::Early {
                (brain.state.was_showing, rig.camera.awaits_late_source) =
                    (live.is_some(), live.is_some_and(|(_, own)| own.ends_in(RigPhase::Late)));
            } else {
                brain.take_effects(live.map(|(live, _)| live), rig, &world);
            }
            if *phase == RigPhase::Early || std::mem::take(&mut rig.camera.awaits_late_source) {
                pose = live.and_then(|live| brain.copy(live, rig, (*phase, &world, &access.p0()), &mut commands));
            }
        });
        let Some(pose) = pose else { continue };
        let parent = access.p0().parent_space(entity);
        write_pose(access.p1().get_mut(entity).ok(), &parent, pose);
    }
}

impl ShowingBrainItem<'_, '_> {
    /// Takes over the live camera's zoom, subject and cuts, and returns its pose.
    fn copy(
        &mut self,
        (live, source): (Entity, &Rig),
        rig: &mut Rig,
        (phase, world, hierarchy): (RigPhase, &LiveCameras, &Hierarchy),
        commands: &mut Commands,
    ) -> Option<Isometry3d> {
        let (standby, bounds, ..) = world.cameras.get(live).ok()?;
        let (state, clocks) = (&mut *self.state, world.clocks.of_frame());
        let is_final = source.ends_in(phase);
        let mut view =
            source.view_of_frame(hierarchy.pose(live)?.to_isometry(), is_final, clocks.on_clock(source.clock));
        let visitor = || standby.visitor()?.center(hierarchy).map(|center| center.as_vec3());
        view = View { subject: view.subject.or_else(visitor), ..view };

        if let Some(checked) = state.confinement.update(bounds.as_deref(), bounds.as_ref().is_some_and(Ref::is_changed))
        {
            state.bounds_fault.update(checked, live, commands);
        }
        let (rules, seconds) =
            (state.rules_of(self.brain?, rig), if is_final { clocks.on_clock(PlayClock::Real) } else { 0.0 });
        let view = confined(
            &mut state.confinement,
            (view, &rig.zoom.optics),
            (live, Some(source)),
            (&world.obstacles, hierarchy),
            seconds,
        );

        let is_players = source.camera.own.is_some_and(|own| own.is_players) && !source.is_off_source();
        rig.take_own_source(OwnSource { up: view.up, subject: view.subject, is_players }, rules, source.carrier);
        if view.spread != rig.zoom.optics.spread {
            rig.zoom.asked = Some(rig.zoom.optics.with_spread(view.spread).zoom());
        }
        if !rig.is_off_source() {
            rig.this_frame.has_jumped |=
                source.this_frame.has_jumped || state.confinement.has_jumped || rig.shown.is_some() && !rig.was_moved;
            rig.this_frame.has_cut |= source.this_frame.has_cut && rig.was_moved;
        }
        rig.this_frame.known_speed = source.this_frame.known_speed;
        Some(view.pose)
    }

    /// Takes over the live camera's focus and shake, mixed as its view is.
    fn take_effects(&mut self, live: Option<Entity>, rig: &Rig, world: &LiveCameras) {
        let (focus, shake) = live
            .and_then(|live| world.cameras.get(live).ok())
            .map_or((None, None), |(.., focus, shake)| (focus, shake));
        let (focus, shake) = (focus.and_then(FocusState::asked), shake.map_or(default(), |shake| shake.offset));
        let ((last_focus, last_shake), share, own) = (self.state.effects[0], rig.blend_share(), self.focus.own);

        let mixed = |_| last_focus.unwrap_or(own).mix(focus.unwrap_or(own), share);
        let focus = if share < 1.0 { last_focus.or(focus).map(mixed) } else { focus };
        self.state.effects[1] = (focus, last_shake * (1.0 - share) + shake * share);
        (self.focus.of_brain, self.shake.of_brain) = self.state.effects[1];
    }
}
