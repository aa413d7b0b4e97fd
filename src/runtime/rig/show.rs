//! Measures what is shown, announces any jump, and takes overlays off again.

use bevy::prelude::*;

use super::state::{PhaseClocks, Rig, RigFrame, RigPhase, RigSource, Rigs};
use super::transition::Order;
use crate::runtime::shared::{CameraCut, Hierarchy, PathVelocity, PendingCuts, PreviousPose};
use crate::transition::{JUMP_FACTOR, View, ViewMotion};

/// A deliberate jump of the source is announced if it exceeds this share of `RigZoom::least_jump`. A smaller jump is a
/// knot that is being dragged, or a path that starts where the last one ended.
const PURPOSEFUL_SHARE: f32 = 0.1;

/// In frames longer than this (25 Hz), the jump threshold grows with the frame time, since a smooth start goes further.
const LONG_FRAME: f32 = 0.04;

/// An unneeded rig is kept for this many frames, so that it can restore the camera's zoom, and so that it still has its
/// goal's track if an observer orders the same goal again.
const IDLE_FRAMES: u8 = 2;

/// Restores each source's own transform before the source writes the next. A flight has no such transform to restore.
pub(crate) fn take_off_overlays(phase: InMut<RigPhase>, mut rigs: ResMut<Rigs>, mut transforms: Query<&mut Transform>) {
    for (entity, rig) in
        rigs.iter_mut().filter(|(_, rig)| !matches!(rig.order(), Some(Order::Fly(_))) || *phase == RigPhase::Late)
    {
        if let Ok(mut transform) = transforms.get_mut(entity)
            && let Some((overlay, _)) = rig.overlay.take_if(|(_, laid)| *laid == *phase)
        {
            overlay.take_off(&mut transform);
        }
    }
}

/// Records what each rig of a phase has shown, and drops the rigs that are no longer needed.
pub(crate) fn end_frame(
    phase: InMut<RigPhase>,
    (mut rigs, mut cuts): (ResMut<Rigs>, ResMut<PendingCuts>),
    hierarchy: Hierarchy,
    clocks: PhaseClocks,
) {
    cuts.of_dollies.retain(|&dolly| rigs.get(dolly).is_none_or(|rig| !rig.was_needed));
    rigs.retain(|entity, rig| {
        if !rig.ends_in(*phase) {
            return true;
        }
        let Some((pose, (_, transform))) = hierarchy.pose(entity).zip(hierarchy.self_and_ancestors(entity).next())
        else {
            return true;
        };
        rig.scale = Some(transform.scale);
        rig.has_just_cut = rig.measure(pose.to_isometry(), clocks.of(*phase).on_clock(rig.clock));
        // A virtual camera shows nothing itself. Its brain announces the cut.
        if rig.has_just_cut && rig.camera.brain.is_none() {
            cuts.of_rigs.push(entity);
        }

        let is_needed = rig.this_frame.is_needed || rig.is_off_source() || rig.navigator.search_age().is_some();
        rig.idle_frames = if is_needed { 0 } else { rig.idle_frames + 1 };
        let is_kept = is_needed || (rig.was_needed && rig.idle_frames <= IDLE_FRAMES) || rig.zoom.written.is_some();
        rig.was_needed |= is_needed;
        rig.tells_velocity =
            rig.this_frame.is_off_source || rig.camera.framed.is_some() || rig.camera.of_sequence.is_some();
        (rig.this_frame, rig.camera.has_sequence, rig.camera.of_sequence, rig.zoom.blended) = default();
        rig.camera.ends_late = false;
        rig.idle_frames = rig.idle_frames.min(IDLE_FRAMES + 1);
        is_kept
    });
}

impl Rig {
    /// Whether `phase` is the last phase of the frame that may move this rig.
    pub fn ends_in(&self, phase: RigPhase) -> bool {
        let is_late = self.phase() == RigPhase::Late
            || self.camera.has_sequence
            || self.camera.ends_late
            || self.this_frame.is_late;
        is_late == (phase == RigPhase::Late)
    }

    /// What is shown in this frame, given the entity's pose.
    pub(super) fn view_shown_at(&self, pose: Isometry3d) -> View {
        let (up, subject) =
            self.camera.of_sequence.or(self.aim).map_or((Vec3::Y, None), |view| (view.up, view.subject));
        View {
            up,
            subject: self.camera.framed.filter(|_| !self.this_frame.is_off_source).or(subject),
            spread: self.zoom.shown_spread(),
            ..self.view_at(pose)
        }
    }

    /// Records the pose shown in this frame, which took `seconds`. Returns whether the plugin has made the picture
    /// jump.
    fn measure(&mut self, pose: Isometry3d, seconds: f64) -> bool {
        let (view, own) = (self.view_shown_at(pose), self.camera.own);
        self.frame.end_frame(seconds);
        let is_moved = self.source != RigSource::Game
            || self.this_frame.is_off_source
            || self.camera.framed.is_some()
            || own.is_some();
        let was_moved = std::mem::replace(&mut self.was_moved, is_moved);
        self.has_own_velocity =
            is_moved && was_moved && !self.this_frame.has_jumped && (self.was_needed || self.source == RigSource::Goal);
        let [linear, angular] = if self.source == RigSource::Sequence { default() } else { self.of_path };
        let Some(shown) = self.shown.as_mut().filter(|_| view.is_finite()) else {
            self.shown =
                self.shown.or(view.is_finite().then(|| ViewMotion::at_rest(view).with_velocities(linear, angular)));
            return self.this_frame.has_cut;
        };

        let RigFrame { has_jumped, has_cut, known_speed, .. } = self.this_frame;
        let step = shown.view.eye().distance(view.eye());
        let mut jump = shown.follow(view, seconds);
        if has_jumped || has_cut {
            jump.distance =
                jump.distance.max(step - shown.velocity().length().min(known_speed) * JUMP_FACTOR * seconds as f32);
        }
        if jump.distance > 0.0 && jump.distance <= JUMP_FACTOR * known_speed * seconds as f32 {
            shown.confirm_step();
            jump.distance = 0.0;
        }
        // A jump that the game makes with a camera that it controls is not announced, nor is a flick of the player's.
        let is_players = own.is_some_and(|own| own.is_players)
            && !has_jumped
            && self.transition.is_none()
            && self.source == RigSource::Game;
        if (!is_moved && !was_moved) || is_players {
            (jump.distance, jump.angle) = (0.0, 0.0);
        }

        let share = if has_jumped { PURPOSEFUL_SHARE } else { (seconds as f32 / LONG_FRAME).max(1.0) };
        // A cut leaves no measured rates, so a view that is under way after it would seem to jump again.
        let least = self.zoom.least_jump().scaled(if self.has_just_cut && !has_jumped { 2.0 * share } else { share });
        let is_seen = jump.exceeds(least) && (self.was_needed || self.this_frame.is_needed);
        if has_jumped && (has_cut || is_seen) {
            *shown = ViewMotion::at_rest(view).with_velocities(linear, angular);
        }
        has_cut || is_seen
    }
}

/// Triggers one `CameraCut` for each entity that has jumped.
pub(crate) fn announce_cuts(mut commands: Commands, mut cuts: ResMut<PendingCuts>) {
    let PendingCuts { of_rigs: all, of_dollies } = &mut *cuts;
    all.append(of_dollies);
    all.sort_unstable();
    all.dedup();
    all.drain(..).for_each(|entity| commands.trigger(CameraCut { entity }));
}

/// Overwrites `PathVelocity` with the velocity that was shown, for each rig that has departed from its source.
pub(crate) fn report_velocities(rigs: Res<Rigs>, mut movers: Query<(&mut PathVelocity, &mut PreviousPose)>) {
    for (entity, rig) in rigs.iter().filter(|(_, rig)| rig.tells_velocity) {
        if let (Some(shown), Ok((mut velocity, mut previous))) = (rig.shown, movers.get_mut(entity)) {
            velocity.set_if_neq(PathVelocity { linear: shown.velocity(), angular: shown.angular_velocity() });
            previous.pose = Some(shown.view.pose);
        }
    }
}
