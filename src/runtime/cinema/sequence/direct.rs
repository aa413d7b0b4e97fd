//! Works out what each sequence shows in this frame, and announces its shots and its end.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::binding::Models;
use super::play::PlaySequence;
use super::player::{SequencePlayer, SequenceRun, ShownMoment};
use super::solving::{SequenceState, SequenceWorld};
use super::steering::SequenceSteering;
use crate::camerawork::{BlendId, CameraEffects, CameraMotion, SequenceView};
use crate::math::smoothstep;
use crate::runtime::cinema::events::{SequenceFinished, ShotStarted};
use crate::runtime::cinema::focus::FocusState;
use crate::runtime::cinema::shaking::ShakeState;
use crate::runtime::dodge::{ObstacleView, Predictor};
use crate::runtime::orders::{FlyTo, JoinPath, LeavePath};
use crate::runtime::playback::CutCounts;
use crate::runtime::rig::{Rig, RigPhase, RigSource, Rigs, SteeringView, obstacle_view_of};
use crate::runtime::shared::{PlayClock, ReferenceFrame};
use crate::transition::{Optics, View, ViewMotion};

/// At its end, a sequence waits this many seconds at most for a dodge's offset to return to zero, and then cuts.
const MAX_OVERTIME: f64 = 1.0;

/// A dodge is over once its offset is within this share of the least jump. That comes to 1 cm by default.
const HOME_SHARE: f32 = 0.02;

/// When an order takes the camera from a sequence, its focus and its shake fade over this many seconds.
const FADE_SECONDS: f64 = 0.5;

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct DirectedCamera {
    entity: Entity,
    play: Option<&'static mut PlaySequence>,
    player: &'static mut SequencePlayer,
    focus: &'static mut FocusState,
    shake: &'static mut ShakeState,
}

#[derive(SystemParam)]
pub(crate) struct DirectingView<'w, 's> {
    pub(super) world: SequenceWorld<'w, 's>,
    models: Models<'w, 's>,
    steering: SteeringView<'w, 's>,
    cuts: CutCounts<'w, 's>,
}

/// What a playing sequence does with its camera in one frame.
enum Direction {
    /// It has nothing to show yet.
    Wait,
    /// The view to show, in world space.
    Show(View, CameraEffects),
    /// The camera is the game's again.
    Release,
}

pub(crate) fn direct_cameras(
    mut commands: Commands,
    mut cameras: Query<DirectedCamera>,
    mut states: Query<&mut SequenceState>,
    (view, mut rigs): (DirectingView, ResMut<Rigs>),
) {
    for mut camera in &mut cameras {
        let mut effects = None;
        rigs.with_others(camera.entity, |rig, others| {
            if std::mem::take(&mut rig.is_sequence_overruled) {
                commands.entity(camera.entity).try_remove::<PlaySequence>();
                (camera.play, camera.player.run) = (None, None);
            }
            let clock = camera.play.as_ref().map_or(rig.clock, |play| PlayClock::real_if(play.real_time));
            let predictor =
                Predictor::new(&view.steering.scene, others, view.steering.clocks.of(RigPhase::Late), clock);
            let of_gameplay = CameraEffects::of_gameplay(camera.focus.of_gameplay());

            let SequencePlayer { run, effects: last_effects, fault, .. } = &mut *camera.player;
            let direction = match (camera.play.as_deref_mut(), run) {
                (Some(play), Some(run)) => {
                    states.get_mut(run.sequence).into_iter().for_each(|mut state| state.is_playing = true);
                    let on_screen = last_effects.map_or(of_gameplay, |(last, since)| faded(last, since, of_gameplay));
                    let mut director = SequenceFrame { camera: camera.entity, play, run, rig, view: &view, predictor };
                    director.direct([of_gameplay, on_screen], &mut commands)
                }
                (Some(_), None) if !fault.stands() => Direction::Wait,
                _ => {
                    rig.this_frame.has_cut |= rig.source == RigSource::Sequence;
                    Direction::Release
                }
            };

            match direction {
                Direction::Show(view, effects) => {
                    (rig.camera.of_sequence, *last_effects) = (Some(view), Some((effects, 0.0)))
                }
                // While one sequence waits to take over from another, the camera coasts.
                Direction::Wait if rig.source == RigSource::Sequence => {
                    rig.coast(camera.entity, &view.steering.scene, predictor.seconds())
                }
                Direction::Release if rig.source == RigSource::Sequence => {
                    rig.leave_sequence();
                    *last_effects = None;
                }
                _ => {
                    *last_effects = last_effects
                        .map(|(last, since)| (last, since + predictor.seconds()))
                        .filter(|&(_, since)| since < FADE_SECONDS)
                }
            }
            rig.zoom.blended = rig.camera.of_sequence.map(|view| view.spread).or(rig.zoom.blended);
            rig.this_frame.is_needed |= last_effects.is_some();
            effects = last_effects.map(|(last, since)| faded(last, since, of_gameplay));
        });
        camera.focus.of_sequence = effects.map(|effects| effects.defocus);
        camera.shake.of_sequence = effects.map(|effects| (effects.shake, effects.gameplay_share));
    }
}

/// A sequence's effects, so many seconds after it has lost the camera.
fn faded(effects: CameraEffects, seconds: f64, of_gameplay: CameraEffects) -> CameraEffects {
    if seconds > 0.0 { effects.mix(of_gameplay, smoothstep(seconds / FADE_SECONDS) as f32) } else { effects }
}

/// Computes one frame of one playing sequence.
pub(super) struct SequenceFrame<'a, 'w, 's> {
    camera: Entity,
    pub play: &'a mut PlaySequence,
    pub run: &'a mut SequenceRun,
    rig: &'a mut Rig,
    pub view: &'a DirectingView<'w, 's>,
    pub predictor: Predictor<'a, 'w, 's>,
}

impl SequenceFrame<'_, '_, '_> {
    /// `effects` holds the gameplay camera's effects, and then those that are on the screen.
    fn direct(&mut self, effects: [CameraEffects; 2], commands: &mut Commands) -> Direction {
        let frame = self.move_frame();
        let has_goal_jumped = self.observe(&frame, effects);
        self.run.has_gameplay_jumped |= has_goal_jumped && self.run.last.is_some();

        let (rules, actors) = (self.run.stage.prepared.rules.clone(), Vec::from_iter(self.run.stage.binding.actors()));
        // A camera does not avoid what carries it.
        let solved = &self.run.stage.prepared.solved;
        let carrier = solved.shots[solved.shot_at(self.play.time)].relative_to.as_ref();
        let carrier = carrier.and_then(|target| self.run.stage.binding.entity_of(target));
        let obstacle_view = ObstacleView {
            body_rotation: None,
            actors: &actors,
            ..obstacle_view_of(self.camera, (&rules, &frame), self.view.steering.scene.level(), carrier)
        };
        if !self.is_ready(obstacle_view) {
            return Direction::Wait;
        }

        if self.rig.is_off_source() && self.rig.source != RigSource::Sequence {
            commands.entity(self.camera).try_remove::<(JoinPath, LeavePath, FlyTo)>();
        }
        self.rig.play_sequence(frame.clone(), &rules);
        (self.rig.clock, self.rig.carrier) = (
            PlayClock::real_if(self.play.real_time),
            obstacle_view.hierarchy.common_carrier(self.camera, frame.anchor),
        );
        let has_frame_jumped = frame.jump(self.predictor.seconds()).exceeds(self.rig.zoom.least_jump());
        self.rig.this_frame.has_jumped |= std::mem::take(&mut self.run.is_edited) || has_frame_jumped;

        self.keep_with_subjects(obstacle_view);
        let is_cut = self.has_cut() || (has_goal_jumped && self.cut_closing_short());
        let (time, rate, end) =
            (self.play.time, self.play.pace(), self.play.last_time(&self.run.stage.prepared.solved));
        let (predictor, optics, planner) =
            (self.predictor.in_frame(&frame), self.gameplay_optics(), &self.view.steering.planner);
        let mut steering = SequenceSteering {
            run: self.run,
            rig: self.rig,
            obstacle_view,
            predictor,
            optics,
            planner,
            time,
            rate,
            end,
        };
        let (sequence_view, is_cut) = steering.steer(is_cut);

        self.rig.this_frame.has_cut |= is_cut;
        self.note(&sequence_view, commands);
        if self.finish(commands) {
            self.rig.this_frame.has_cut |= self.is_dodging();
            return Direction::Release;
        }
        let view = sequence_view.view.placed_by(frame.now.to_isometry());
        if view.is_finite() { Direction::Show(view, sequence_view.effects) } else { Direction::Wait }
    }

    pub fn gameplay_optics(&self) -> Optics {
        self.rig.zoom.optics.with_spread(self.rig.zoom.spread_of_source())
    }

    /// Updates the sequence's reference frame. Once the rig uses that frame, the rig maintains it between updates.
    fn move_frame(&mut self) -> ReferenceFrame {
        let (anchor, now) = (Some(self.run.sequence), self.view.world.frame_of(self.run.sequence));
        let is_the_rigs = self.rig.source == RigSource::Sequence && self.rig.frame.anchor == anchor;
        let kept = self.run.frame.get_or_insert_with(|| {
            let mut frame = ReferenceFrame::new(anchor, now);
            frame.last_move = self.view.world.hierarchy.last_move(self.run.sequence);
            frame
        });
        let mut frame = if is_the_rigs { self.rig.frame.clone() } else { kept.clone() };
        frame.move_to(now, self.predictor.moment());

        kept.clone_from(&frame);
        kept.end_frame(self.predictor.seconds());
        frame
    }

    /// Notes where the targets and the gameplay camera are. Returns whether that camera has jumped.
    fn observe(&mut self, frame: &ReferenceFrame, [of_gameplay, on_screen]: [CameraEffects; 2]) -> bool {
        let (optics, seconds, to_local) =
            (self.gameplay_optics(), self.predictor.seconds(), frame.now.inverse().to_isometry());
        let (run, rig, hierarchy) = (&mut *self.run, &*self.rig, &self.view.world.hierarchy);
        let subject = rig.camera.own.and_then(|own| own.subject).or(rig.camera.framed);
        let own = rig.view_at(hierarchy.pose(self.camera).unwrap_or_default().to_isometry());
        let own = View { subject, ..own }.placed_by(to_local);
        let shown = match rig.phase() {
            RigPhase::Late => rig.start().coasted(seconds).placed_by(to_local * rig.frame_in(hierarchy).to_isometry()),
            RigPhase::Early => View { spread: rig.zoom.shown_spread(), ..own },
        };

        let before = run.last.filter(|_| !run.has_jumped && !run.has_wrapped).map_or(self.play.time, |last| last.time);
        let camera = (frame.now.to_isometry(), shown.eye(), &optics.with_spread(shown.spread));
        run.stage.binding.observe(
            ([before, self.play.time], seconds),
            camera,
            (hierarchy, &self.view.cuts),
            &self.view.models,
        );

        let follow = |camera: &mut Option<CameraMotion>, view: View, effects: CameraEffects| {
            let camera = camera.get_or_insert(CameraMotion { motion: ViewMotion::at_rest(view), effects });
            camera.effects = effects;
            camera.motion.follow(view, seconds)
        };
        // The brain makes the blends to and from such a camera, but for that from one of its sequences to the next.
        let has_own_view = !rig.is_only_a_sequence(self.view.steering.scene.followers.contains(self.camera));
        if run.last.is_none() {
            if has_own_view || rig.source == RigSource::Sequence {
                follow(&mut run.stage.opening, shown, on_screen);
            }
            run.lead_in = run.lead_in.saturating_add(1);
        }
        has_own_view && follow(&mut run.stage.gameplay, own, of_gameplay).distance > rig.zoom.least_jump().distance
    }

    /// Whether the picture of this frame does not follow from the last.
    fn has_cut(&self) -> bool {
        let (run, time, scene) = (&*self.run, self.play.time, self.run.stage.scene(self.gameplay_optics(), Vec3::ZERO));
        let place = scene.place_at(time);
        match run.last {
            None => time > 0.0 || scene.is_cut(BlendId::Opening),
            Some(_) if run.has_jumped => true,
            Some(_) if run.has_wrapped => scene.is_cut(BlendId::Into(0)),
            Some(last) => scene.cuts_between(last.place, place),
        }
    }

    /// Ends the blend back to gameplay, if that is under way, so that it does not chase a teleported gameplay camera.
    fn cut_closing_short(&mut self) -> bool {
        let is_closing = self.run.playhead.blend().is_some_and(|blend| blend.id == BlendId::Closing);
        if is_closing {
            self.run.playhead.cut_blend_short();
        }
        is_closing
    }

    /// Remembers what is shown, and announces a new shot.
    fn note(&mut self, sequence_view: &SequenceView, commands: &mut Commands) {
        let (optics, time, run) = (self.gameplay_optics(), self.play.time, &mut *self.run);
        let solved = &run.stage.prepared.solved;
        let (shot, last) = (
            solved.shot_at(time),
            run.last.replace(ShownMoment { time, place: sequence_view.place, view: sequence_view.view }),
        );

        let is_new = run.has_wrapped || last.is_none_or(|last| solved.shot_at(last.time) != shot);
        if is_new && sequence_view.place.0 != BlendId::Closing {
            commands.trigger(ShotStarted { entity: self.camera, shot, name: solved.shots[shot].name.clone() });
        }
        self.rig.this_frame.known_speed =
            run.stage.scene(optics, Vec3::ZERO).speed_at(shot, time) * self.play.pace().abs() as f32;
        run.has_jumped = false;
    }

    fn is_dodging(&self) -> bool {
        self.rig.dodge.offset().length() as f32 > HOME_SHARE * self.rig.zoom.least_jump().distance
    }

    /// Announces the end, if this is it. Returns whether the camera goes back to the game.
    fn finish(&mut self, commands: &mut Commands) -> bool {
        let is_dodging = self.is_dodging();
        let (solved, play) = (&self.run.stage.prepared.solved, &mut *self.play);
        let is_backwards = play.rate < 0.0;
        let is_at_end = !play.looping && play.time == if is_backwards { 0.0 } else { solved.duration() };

        // A dodge must finish first, or the camera would jump.
        let goes_back = solved.to_gameplay.is_some() && !is_backwards;
        self.run.overtime = if is_at_end { self.run.overtime + self.predictor.seconds() } else { 0.0 };
        let waits = goes_back && is_dodging && self.run.overtime < MAX_OVERTIME;
        if !is_at_end || play.is_finished || waits {
            return false;
        }

        play.is_finished = true;
        if goes_back {
            commands.entity(self.camera).try_remove::<PlaySequence>();
        }
        commands.trigger(SequenceFinished { entity: self.camera, sequence: play.sequence });
        goes_back
    }
}
