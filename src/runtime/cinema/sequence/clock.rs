//! Starts sequences and moves their clocks on, with their cues.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::binding::Binding;
use super::play::{PlaySequence, SkippedCues};
use super::player::{ActorsAre, SequencePlayer, SequenceRun};
use super::solving::SequenceState;
use crate::camerawork::{BlendId, CinemaError, Cue, VirtualCamera};
use crate::runtime::cinema::events::{CuePassed, SequenceFinished, report};
use crate::runtime::cinema::standby::StandbyState;
use crate::runtime::cinema::targets::TargetFinder;
use crate::runtime::orders::{FlyTo, JoinPath, LeavePath};
use crate::runtime::playback::FollowPath;
use crate::runtime::rig::{RigSource, Rigs};
use crate::runtime::shared::{Clocks, PlayClock};

/// The most laps of a loop whose cues one frame triggers. It bounds the cost of a frame at an absurd rate.
const MAX_LAPS_IN_A_FRAME: f64 = 100.0;

#[derive(SystemParam)]
pub(crate) struct SolvedSequences<'w, 's> {
    sequences: Query<'w, 's, (&'static SequenceState, Option<&'static CinemaError>)>,
    finder: TargetFinder<'w, 's>,
}

pub(crate) fn advance_sequences(
    mut commands: Commands,
    mut cameras: Query<(Entity, &mut PlaySequence, &mut SequencePlayer, Option<&StandbyState>, Has<VirtualCamera>)>,
    (solved_sequences, clocks): (SolvedSequences, Clocks),
) {
    for (camera, mut play, mut player, standby, is_virtual) in &mut cameras {
        // The sequence of a virtual camera that no brain shows stands still, and leaves its actors to the game.
        let is_standing_by = is_virtual && standby.is_some_and(|own| !own.is_wanted) && !player.is_closing(play.time);
        let is_held_back = std::mem::take(&mut player.is_held_back) || is_standing_by;
        if player.run.as_ref().is_some_and(|run| run.sequence != play.sequence) {
            player.start_over();
            (play.time, play.is_finished) = (0.0, false);
        }
        if !solved_sequences.sequences.contains(play.sequence) {
            commands.entity(camera).try_remove::<PlaySequence>();
            report(
                &mut commands,
                camera,
                CinemaError::MissingEntity { entity: play.sequence, role: "sequence".into() },
            );
            continue;
        }

        if let Some((seconds, cues)) = play.release {
            solved_sequences.end_early(camera, &play, cues, player.run.as_ref(), &mut commands);
            commands.queue(move |world: &mut World| blend_back(world, camera, seconds));
            continue;
        }

        if player.run.is_none() {
            let run = solved_sequences.prepare(camera, &play, &mut player, &mut commands);
            let run = run.filter(|_| !player.awaits_clips);
            player.can_start = run.is_some();
            player.run = run.filter(|_| !is_held_back);
        }
        let player = &mut *player;
        let Some(run) = &mut player.run else {
            // A sequence that cannot start can still be skipped, so that a game which waits for its end is not stuck.
            if let Some((_, cues)) = play.jump.filter(|(time, _)| time.is_infinite() && player.fault.stands()) {
                solved_sequences.end_early(camera, &play, cues, None, &mut commands);
            }
            continue;
        };
        if let Some(checked) = solved_sequences.keep_up(run) {
            player.fault.update(checked, camera, &mut commands);
        }

        run.is_standing_by = is_standing_by;
        if is_standing_by {
            run.actors = ActorsAre::Waiting;
            continue;
        }
        let seconds = clocks.of_frame().on_clock(PlayClock::real_if(play.real_time));
        let mut clock = SequenceClock { play: &mut play, run, passed: Vec::new() };
        clock.advance(seconds);
        if !clock.passed.is_empty() {
            let passed = clock.passed;
            commands.queue(move |world: &mut World| trigger_cues(world, camera, passed));
        }
    }
}

impl SolvedSequences<'_, '_> {
    /// A run, once the sequence is solved and has all its entities.
    fn prepare(
        &self,
        camera: Entity,
        play: &PlaySequence,
        player: &mut SequencePlayer,
        commands: &mut Commands,
    ) -> Option<SequenceRun> {
        let (state, error) = self.sequences.get(play.sequence).ok()?;
        let Some(prepared) = &state.prepared else {
            player.fault.update(error.cloned().map_or(Ok(()), Err), camera, commands);
            return None;
        };
        // Wait for one more solve at most, or a level that never stops changing would keep the sequence waiting.
        if state.is_pending && state.solves == *player.solves_at_order.get_or_insert(state.solves) {
            return None;
        }

        let mut binding = Binding::new(&prepared.solved);
        binding.bind(&self.finder, play.sequence);
        player.fault.update(binding.check(&prepared.solved), camera, commands);
        (!player.fault.stands()).then(|| SequenceRun::new(play.sequence, prepared.clone(), binding))
    }

    /// Ends a sequence where it is, with the cues that are still to come if the game wants those.
    fn end_early(
        &self,
        camera: Entity,
        play: &PlaySequence,
        cues: SkippedCues,
        run: Option<&SequenceRun>,
        commands: &mut Commands,
    ) {
        let prepared = self.sequences.get(play.sequence).ok().and_then(|(state, _)| state.prepared.as_ref());
        let all = prepared.iter().filter(|_| cues == SkippedCues::Fire).flat_map(|prepared| &prepared.solved.cues);
        let is_to_come = |cue: &&Cue| {
            cue.time > play.time || (cue.time == play.time && run.is_none_or(|run| run.includes_current_cue))
        };
        for cue in all.filter(is_to_come) {
            commands.trigger(CuePassed {
                entity: camera,
                name: cue.name.clone(),
                time: cue.time,
                duration: cue.duration,
                is_skipped: true,
            });
        }
        commands.entity(camera).try_remove::<PlaySequence>();
        if !play.is_finished {
            commands.trigger(SequenceFinished { entity: camera, sequence: play.sequence });
        }
    }

    /// Applies any edit, and binds newly spawned entities. After an edit, returns whether every name is resolved.
    fn keep_up(&self, run: &mut SequenceRun) -> Option<Result<(), CinemaError>> {
        let latest = self.sequences.get(run.sequence).ok().and_then(|(state, _)| state.prepared.as_ref());
        let edited = latest.filter(|latest| latest.edition != run.stage.prepared.edition);
        if let Some(prepared) = edited {
            run.take_edit(prepared.clone());
        }

        run.stage.binding.bind(&self.finder, run.sequence);
        edited.map(|prepared| run.stage.binding.check(&prepared.solved))
    }
}

/// Starts the blend from a sequence back to the camera's path or its own transform, unless an observer of
/// `SequenceFinished` has given the camera another order.
fn blend_back(world: &mut World, camera: Entity, seconds: f32) {
    let (rig, has_path) = (world.resource::<Rigs>().get(camera), world.get::<FollowPath>(camera).is_some());
    let is_shown = rig.is_some_and(|rig| rig.source == RigSource::Sequence && !rig.is_only_a_sequence(has_path));
    let Ok(mut camera) = world.get_entity_mut(camera) else { return };
    if !is_shown || camera.contains::<PlaySequence>() || camera.contains::<FlyTo>() {
    } else if has_path {
        camera.insert_if_new(JoinPath::over(seconds));
    } else {
        camera.insert_if_new(LeavePath::over(seconds));
    }
}

/// A cue that a frame has passed.
struct PassedCue {
    cue: Cue,
    is_skipped: bool,
    /// The run's `has_looped` and `has_wrapped` when it passed the cue.
    loops: (bool, bool),
}

/// Triggers a frame's cues in order. If an observer pauses, seeks or ends the sequence, the clock goes back to that cue
/// and the later cues are not triggered.
fn trigger_cues(world: &mut World, entity: Entity, passed: Vec<PassedCue>) {
    let controls = |world: &World| {
        let play = world.get::<PlaySequence>(entity)?;
        Some((
            play.pace() == 0.0,
            play.jump.is_some(),
            play.release.is_some(),
            world.get::<SequencePlayer>(entity)?.run.is_some(),
        ))
    };
    let before = controls(world);

    for together in passed.chunk_by(|a, b| a.cue.time == b.cue.time && a.loops == b.loops) {
        for PassedCue { cue, is_skipped, .. } in together {
            if world.get_entity(entity).is_ok() {
                world.trigger(CuePassed {
                    entity,
                    name: cue.name.clone(),
                    time: cue.time,
                    duration: cue.duration,
                    is_skipped: *is_skipped,
                });
                world.flush();
            }
        }
        let last = &together[0];
        if controls(world) == before || last.is_skipped {
            continue;
        }
        if let Ok(mut camera) = world.get_entity_mut(entity)
            && let Ok((mut play, mut player)) = camera.get_components_mut::<(&mut PlaySequence, &mut SequencePlayer)>()
            && let Some(run) = &mut player.run
        {
            (play.time, run.includes_current_cue) = (last.cue.time, false);
            (run.stage.has_looped, run.has_wrapped) = last.loops;
        }
        return;
    }
}

/// Advances one run's time, and collects the cues that it passes.
struct SequenceClock<'a> {
    play: &'a mut PlaySequence,
    run: &'a mut SequenceRun,
    passed: Vec<PassedCue>,
}

impl SequenceClock<'_> {
    fn advance(&mut self, seconds: f64) {
        let solved = &self.run.stage.prepared.solved;
        let end = self.play.last_time(solved);
        let (is_new, step) = (std::mem::take(&mut self.run.is_new), self.play.pace() * seconds);
        self.run.has_wrapped = false;

        // An edit may have shortened it, and a saved world may hold any time.
        self.play.time = self.play.time.max(0.0).min(solved.duration());
        if is_new && self.play.rate < 0.0 && self.play.time == 0.0 {
            self.play.time = end;
        }

        let may_blend = self.run.last.is_none() && !self.run.stage.is_opening_cut();
        let opens = |time: f64| may_blend && solved.blend_at(time, false) == Some(BlendId::Opening);
        let jump = self.play.jump.take().map(|(time, cues)| (time.clamp(0.0, end), cues));
        let goes_back =
            |time: f64| time == solved.duration() && solved.to_gameplay.is_some() && !solved.actor_tracks.is_empty();

        self.run.actors = match jump {
            Some((time, _)) if goes_back(time) && time != self.play.time => ActorsAre::Skipping,
            _ if opens(jump.map_or(self.play.time, |(time, _)| time)) => ActorsAre::Waiting,
            _ => ActorsAre::Playing,
        };

        if let Some((time, cues)) = jump {
            self.jump_to(time, cues);
        } else if is_new && self.run.actors == ActorsAre::Playing {
            self.play_to(self.play.time, false);
        } else if step != 0.0 && !self.run.has_jumped {
            self.play_on(step, if self.play.looping { end.next_up() } else { end });
        }
    }

    fn jump_to(&mut self, time: f64, cues: SkippedCues) {
        let has_moved = time != self.play.time || self.run.last.is_none();
        let is_rewind = (time < self.play.time) != (self.play.rate < 0.0) && time != self.play.time;
        if cues == SkippedCues::Fire && !is_rewind {
            self.play_to(time, true);
        } else if has_moved {
            // A jump to the very end skips the cues at the end too.
            let is_at_end = time == if self.play.rate < 0.0 { 0.0 } else { self.run.stage.prepared.solved.duration() };
            (self.play.time, self.run.includes_current_cue) = (time, !is_at_end);
        }
        if has_moved {
            self.play.is_finished = false;
            self.run.jump();
        }
    }

    fn play_on(&mut self, step: f64, end: f64) {
        let (from, goal) = (self.play.time, self.play.time + step);
        let laps = (goal / end).floor().abs();
        if !self.play.looping || laps == 0.0 {
            self.play_to(goal.clamp(0.0, end), false);
            self.play.is_finished &= self.play.time == from;
            return;
        }

        let [entry, exit] = if step > 0.0 { [0.0, end] } else { [end, 0.0] };
        for _ in 0..laps.min(MAX_LAPS_IN_A_FRAME) as u32 {
            self.play_to(exit, false);
            (self.play.time, self.run.includes_current_cue) = (entry, true);
            (self.run.stage.has_looped, self.run.has_wrapped) = (true, true);
            self.run.stage.binding.cast.entrances.clear();
        }
        self.play_to(goal.rem_euclid(end), false);
        self.play.is_finished = false;
    }

    /// Goes to a time, and notes the cues on the way.
    fn play_to(&mut self, to: f64, is_skipped: bool) {
        let from = std::mem::replace(&mut self.play.time, to);
        let includes_start = std::mem::take(&mut self.run.includes_current_cue);

        let cues = &self.run.stage.prepared.solved.cues;
        let (first, after) =
            (cues.partition_point(|cue| cue.time < from.min(to)), cues.partition_point(|cue| cue.time <= from.max(to)));
        let passed = cues[first..after].iter().filter(|cue| includes_start || cue.time != from);

        let loops = (self.run.stage.has_looped, self.run.has_wrapped);
        let announce = |cue: &Cue| self.passed.push(PassedCue { cue: cue.clone(), is_skipped, loops });
        if to < from { passed.rev().for_each(announce) } else { passed.for_each(announce) }
    }
}
