//! Copies the view of each brain's live camera to the brain's own transform, with its zoom, focus, shake and cuts.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::bounding::confined;
use super::brain::BrainState;
use super::focus::FocusState;
use super::own_source::{IsOrdered, write_pose};
use super::shaking::ShakeState;
use super::standby::StandbyState;
use crate::camerawork::{CameraBounds, CameraBrain};
use crate::runtime::rig::{OwnSource, Rig, RigPhase, RigSource, Rigs};
use crate::runtime::shared::{Clocks, Hierarchy, PlayClock};
use crate::runtime::solve::WorldObstacles;
use crate::transition::View;

/// A shot with no lens has the zoom of the camera beneath it. So under a sequence that changes by at most this many e-folds a
/// second, and a switch of cameras does not show.
const HIDDEN_ZOOM_RATE: f64 = 0.5;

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
            rig.camera.awaits_late_source = *phase == RigPhase::Early;
            if *phase == RigPhase::Early {
                brain.state.was_showing = live.is_some();
            } else {
                brain.take_effects(live.map(|(live, _)| live), rig, &world);
            }
            let Some((live, source)) = live else { return };

            // If the outgoing camera cuts as it is left, the hero has been teleported out of its zone.
            let has_cut = |own: &Rig| own.has_just_cut && own.ends_in(RigPhase::Early);
            let outgoing = brain.state.outgoing.and_then(|outgoing| others.get(outgoing));
            if *phase == RigPhase::Late && rig.was_moved && (has_cut(source) || outgoing.is_some_and(has_cut)) {
                rig.cut_with_own_source();
            }
            if *phase == RigPhase::Early || source.ends_in(RigPhase::Late) {
                pose = brain.copy((live, source), rig, (*phase, &world, &access.p0()), &mut commands);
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
        let (rules, seconds, level) =
            (state.rules_of(self.brain?, rig), clocks.on_clock(PlayClock::Real), (&*world.obstacles, hierarchy));
        let last = state.view.filter(|_| state.outgoing.is_none() && !state.confinement.is_idle());
        let mut view = match is_final {
            true => confined(&mut state.confinement, (view, &rig.zoom.optics), (live, Some(source)), level, seconds),
            false => last.unwrap_or(view),
        };
        if let Some(last) = state.view.filter(|_| rig.source == RigSource::Sequence) {
            let most = (HIDDEN_ZOOM_RATE * seconds * f64::from(is_final)).exp() as f32;
            view.spread = view.spread.max(last.spread / most).min(last.spread * most);
        }
        let earlier = state.view.replace(view).filter(|_| phase == RigPhase::Late);

        let is_players = source.camera.own.is_some_and(|own| own.is_players) && !source.is_off_source();
        rig.take_own_source(OwnSource { up: view.up, subject: view.subject, is_players }, rules, source.carrier);
        // What the early look has asked for may no longer hold.
        if [Some(view), earlier].into_iter().flatten().any(|own| own.spread != rig.zoom.optics.spread) {
            rig.zoom.asked = Some(rig.zoom.optics.with_spread(view.spread).zoom());
        }
        if is_final && (source.this_frame.has_cut || state.confinement.has_jumped) && state.outgoing.is_none() {
            rig.cut_with_own_source();
            rig.this_frame.has_cut |= rig.was_moved && !rig.is_off_source();
        }
        rig.this_frame.has_jumped |= !rig.is_off_source() && (source.this_frame.has_jumped || !rig.was_moved);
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
