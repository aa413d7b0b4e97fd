//! A sequence whose paths are solved, and the order of its times.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::actor_track::ActorTrack;
use super::clip::ActorClip;
use super::model::Sequence;
use super::shot::Movement;
use super::shot_path::{gazes_along, is_close_to, solve_with_room};
use super::solved_shot::{SolvedShot, TimedPath};
use super::tracks::Cue;
use crate::camerawork::error::{CinemaError, require};
use crate::camerawork::framing::{Fit, Framing};
use crate::camerawork::impulse::Impulse;
use crate::camerawork::placing::AutoShot;
use crate::camerawork::target::{Subject, Target};
use crate::geometry::{Aabb, BoundingVolume};
use crate::math::sort_by_number;
use crate::path::{MotionPath, PathError, SolvedPath, Surroundings, WarmStart};

/// One of a sequence's blends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BlendId {
    /// From the gameplay camera into the first shot.
    Opening,
    /// Into a shot from the one before. In a loop, the last comes before the first.
    Into(usize),
    /// From the last shot back to gameplay.
    Closing,
}

/// A world that stands still, in a sequence's space.
#[derive(Default)]
pub(crate) struct Stage {
    pub surroundings: Surroundings,
    /// Targets with known places. These override the sequence's stand-ins, but not its actors.
    pub located: Vec<(Target, Affine3A)>,
}

pub(crate) struct SolvedSequence {
    /// At least one.
    pub shots: Vec<SolvedShot>,
    pub to_gameplay: Option<f64>,
    pub actor_tracks: Vec<ActorTrack>,
    /// The listed cues and the paths' markers, in order of time.
    pub cues: Vec<Cue>,
    pub impulses: Vec<Impulse>,
    #[cfg_attr(not(feature = "animation"), expect(dead_code, reason = "only that feature plays them"))]
    pub clips: Vec<ActorClip>,
    /// A subject for each target that a shot frames, except for points.
    pub(super) figures: Vec<Subject>,
    /// The distinct targets of the shots, except for points.
    pub targets: Vec<Target>,
    pub stand_ins: BTreeMap<String, Vec3>,
    /// The shots that could not be kept clear of the world, and are played as they are drawn.
    pub unproved: Vec<(usize, PathError)>,
    /// Obstacles outside this box affect no shot. `None` if an obstacle anywhere might.
    pub region: Option<Aabb>,
    pub(super) longest_blend: f64,
    pub(super) clearance: f64,
}

impl SolvedSequence {
    pub async fn new(sequence: &Sequence, stage: &Stage) -> Result<Self, CinemaError> {
        sequence.validate()?;
        let blends = sequence.shots.iter().map(|shot| shot.blend).chain(sequence.to_gameplay);
        let mut solved = Self {
            shots: Vec::new(),
            to_gameplay: sequence.to_gameplay,
            actor_tracks: solve_actors(sequence).await?,
            cues: Vec::new(),
            impulses: sequence.impulses.clone(),
            clips: sequence.clips.clone(),
            figures: figures_of(sequence),
            targets: sequence.targets(),
            stand_ins: sequence.stand_ins.clone(),
            unproved: Vec::new(),
            region: Some(Aabb::new_invalid()),
            clearance: stage.surroundings.clearance,
            longest_blend: blends.fold(0.0, f64::max),
        };

        for index in 0..sequence.shots.len() {
            solved.add_shot(sequence, index, stage).await?;
        }
        solved.cues = solved.all_cues(sequence);
        Ok(solved)
    }

    async fn add_shot(&mut self, sequence: &Sequence, index: usize, stage: &Stage) -> Result<(), CinemaError> {
        let (shot, owner) = (&sequence.shots[index], format!("shots[{index}]"));
        let at_fault = |error| CinemaError::Path { owner: owner.clone(), error };
        let described = sequence.path_of(&shot.camera).map_err(at_fault)?;
        let auto = if let Movement::Auto(kind) = shot.camera { Some(kind) } else { None };
        let is_in_world = auto.is_none() && shot.relative_to.is_none();
        let nothing = Surroundings::default();
        let surroundings = if is_in_world { &stage.surroundings } else { &nothing };

        let has_subjects = !shot.framing.subjects.is_empty();
        let is_free =
            !described.has_route_constraints() && described.surface.is_none() && described.keep_in_view.is_none();
        let drawn = match has_subjects && is_free && !surroundings.obstacles.is_empty() {
            true => Some(described.solve_in(&nothing, &mut default()).await.map_err(at_fault)?),
            false => None,
        };
        let subject = shot.framing.subjects.first().and_then(|first| self.likely_place(&first.target, stage));
        let stays_near = drawn.is_some() && subject.is_some_and(|own| is_close_to(own, &described, self.clearance));
        let near = stays_near.then(|| Surroundings { longest_route: Some(0.0), ..surroundings.clone() });
        let solved =
            self.solve_camera(&described, index, near.as_ref().unwrap_or(surroundings)).await.map_err(at_fault)?;
        let gazes = if has_subjects { Vec::new() } else { gazes_along(&described, &solved, shot.duration) };

        let start = self.shots.last().map_or(0.0, SolvedShot::end);
        let path = TimedPath { solved, start, duration: shot.duration };
        let cuts: Vec<f64> = path.solved.shot_times()[1..].iter().map(|&[start, _]| path.since_start(start)).collect();
        let is_blend_whole = shot.blend == 0.0 || cuts.first().is_none_or(|&cut| cut > shot.blend);
        require(is_blend_whole, "blend", "reaches a cut in the shot's path").map_err(|error| error.within(&owner))?;

        let still = described.obstacles.iter().filter(|shape| shape.moving().is_none());
        self.shots.push(SolvedShot {
            name: shot.name.clone(),
            path,
            blend: shot.blend,
            framing: auto.map_or_else(|| shot.framing.clone(), |kind| framing_of(kind, &shot.framing)),
            auto,
            partner: auto.filter(|kind| !kind.travels()).and_then(|_| partner_of(sequence, index)),
            relative_to: shot.relative_to.clone(),
            is_proved: is_in_world && self.unproved.last().is_none_or(|&(unproved, _)| unproved != index),
            is_free,
            drawn,
            gazes,
            lens: shot.lens.clone(),
            shake: shot.shake,
            cuts,
            obstacles: (still.cloned().map(Arc::new).collect(), described.meshes.clone()),
        });
        Ok(())
    }

    /// About where a target will be during the shot that is being added.
    fn likely_place(&self, target: &Target, stage: &Stage) -> Option<Vec3> {
        let start = self.shots.last().map_or(0.0, SolvedShot::end);
        let as_actor =
            self.actor_tracks.iter().find(|own| own.target == *target).map(|own| own.pose_at(start, false).0);
        let located = stage.located.iter().find(|(own, _)| own == target).map(|(_, place)| place.translation.into());
        as_actor.or(located).or(match target {
            Target::Name(name) => self.stand_ins.get(name).copied(),
            Target::Point(point) => Some(*point),
            Target::Entity(_) => None,
        })
    }

    /// A cutscene that clips is better than none, so a shot that the world leaves no room for is played as it is drawn.
    async fn solve_camera(
        &mut self,
        path: &MotionPath,
        index: usize,
        surroundings: &Surroundings,
    ) -> Result<SolvedPath, PathError> {
        let mut warm_start = WarmStart::default();
        let outcome = solve_with_room(path, surroundings, &mut warm_start).await;
        self.region = self.region.zip(warm_start.region).map(|(all, own)| all.merged(&own));

        let solved = match outcome {
            Err(error) if !surroundings.obstacles.is_empty() => {
                self.unproved.push((index, error));
                self.region = None;
                path.solve_in(&default(), &mut default()).await
            }
            outcome => outcome,
        }?;
        // The first aimed pose query steps through the whole path, so pay for it here and not in a frame.
        solved.aimed_pose_at_time(0.0);
        Ok(solved)
    }

    fn all_cues(&self, sequence: &Sequence) -> Vec<Cue> {
        let of_actors = self.actor_tracks.iter().flat_map(|actor_track| &actor_track.paths).map(|(path, _)| path);
        let markers = self.shots.iter().map(|shot| &shot.path).chain(of_actors).flat_map(TimedPath::markers);
        let end = self.duration();

        // A marker at the end of the last shot may round to just after it.
        let markers = markers.filter(|&(_, time)| time >= 0.0 && time as f32 <= end as f32);
        let all = sequence.cues.iter().cloned().chain(markers.map(|(name, time)| Cue::new(name, time)));
        let mut cues: Vec<Cue> = all.map(|cue| Cue { time: cue.time.min(end), ..cue }).collect();
        sort_by_number(&mut cues, |cue| cue.time);
        cues
    }

    /// The index of one of its `targets`.
    pub fn index_of(&self, target: &Target) -> Option<usize> {
        self.targets.iter().position(|own| own == target)
    }

    /// When its last shot ends, which is the length of a loop.
    pub fn end_of_shots(&self) -> f64 {
        self.shots[self.shots.len() - 1].end()
    }

    pub fn duration(&self) -> f64 {
        self.end_of_shots() + self.to_gameplay.unwrap_or(0.0)
    }

    /// The index of the shot at a time. After the end, it is the last shot.
    pub fn shot_at(&self, time: f64) -> usize {
        self.shots.partition_point(|shot| shot.path.start <= time).saturating_sub(1)
    }

    /// When a blend starts, and how long it takes. A cut takes no time.
    pub fn times_of(&self, blend: BlendId) -> (f64, f64) {
        match self.incoming(blend) {
            Some(shot) => (self.shots[shot].path.start, self.shots[shot].blend),
            None => (self.end_of_shots(), self.to_gameplay.unwrap_or(0.0)),
        }
    }

    /// The shot that a blend comes from. `None` is gameplay.
    pub fn outgoing(&self, blend: BlendId) -> Option<usize> {
        match blend {
            BlendId::Opening => None,
            BlendId::Into(0) | BlendId::Closing => Some(self.shots.len() - 1),
            BlendId::Into(shot) => Some(shot - 1),
        }
    }

    /// The shot that it goes to. `None` is gameplay.
    pub fn incoming(&self, blend: BlendId) -> Option<usize> {
        match blend {
            BlendId::Opening => Some(0),
            BlendId::Into(shot) => Some(shot),
            BlendId::Closing => None,
        }
    }

    /// The latest blend or cut to have started by a time. `has_looped` says what the first shot comes from.
    pub fn last_blend_by(&self, time: f64, has_looped: bool) -> BlendId {
        match self.shot_at(time) {
            _ if self.to_gameplay.is_some() && time >= self.end_of_shots() => BlendId::Closing,
            0 if !has_looped => BlendId::Opening,
            shot => BlendId::Into(shot),
        }
    }

    /// The blend that is under way at a time, if any.
    pub fn blend_at(&self, time: f64, has_looped: bool) -> Option<BlendId> {
        let blend = self.last_blend_by(time, has_looped);
        let (start, seconds) = self.times_of(blend);
        (time < start + seconds).then_some(blend)
    }

    /// The warning for a shot that is in [`Self::unproved`].
    pub fn unproved_note(&self, shot: usize, cause: impl Display) -> String {
        format!("{} is played as it is drawn, and may clip: {cause}", self.describe_shot(shot))
    }

    /// The warning for a blend whose route has failed.
    pub fn no_way_note(&self, blend: BlendId, cause: impl Display) -> String {
        let goal = self.incoming(blend).map_or("gameplay".into(), |shot| self.describe_shot(shot));
        format!("the blend into {goal} is a cut instead: {cause}")
    }

    fn describe_shot(&self, index: usize) -> String {
        match self.shots[index].name.as_str() {
            "" => format!("shot {index}"),
            name => format!("shot {index} ({name:?})"),
        }
    }
}

/// The framing that a shot which places itself is aimed by. It has no rail to hold a size by.
fn framing_of(kind: AutoShot, framing: &Framing) -> Framing {
    let subjects = framing.subjects.iter().take(kind.framed_subjects()).cloned().collect();
    let fit = if let Fit::Rail(size) = framing.fit { Fit::Zoom(size) } else { framing.fit };
    Framing { subjects, fit, ..framing.clone() }
}

/// Whom the first subject of a shot speaks to: its second, or else the other subject of the nearest shot of a dialogue.
fn partner_of(sequence: &Sequence, index: usize) -> Option<Subject> {
    let speaker = &sequence.shots[index].framing.subjects.first()?.target;
    let others = sequence.shots.iter().enumerate().filter_map(|(other, shot)| {
        let (subjects, distance) =
            (&shot.framing.subjects[..shot.framing.subjects.len().min(2)], other.abs_diff(index));
        let is_dialogue = matches!(shot.camera, Movement::Auto(kind) if !kind.travels());
        let is_pair = subjects.iter().any(|own| own.target == *speaker);
        let partner = subjects.iter().find(|own| own.target != *speaker);
        Some(((!is_pair, distance), partner.filter(|_| is_dialogue && (is_pair || distance == 1))?))
    });
    others.min_by_key(|&(rank, _)| rank).map(|(_, partner)| partner.clone())
}

fn figures_of(sequence: &Sequence) -> Vec<Subject> {
    let mut figures = Vec::<Subject>::new();
    for subject in sequence.shots.iter().flat_map(|shot| &shot.framing.subjects) {
        if !matches!(subject.target, Target::Point(_)) && figures.iter().all(|own| own.target != subject.target) {
            figures.push(subject.clone());
        }
    }
    figures
}

async fn solve_actors(sequence: &Sequence) -> Result<Vec<ActorTrack>, CinemaError> {
    let mut actor_tracks = Vec::<ActorTrack>::new();
    for (index, actor) in sequence.actors.iter().enumerate() {
        let at_fault = |error| CinemaError::Path { owner: format!("actors[{index}]"), error };
        let described = sequence.path_of(&actor.movement).map_err(at_fault)?;
        let solved = described.solve_in(&default(), &mut default()).await.map_err(at_fault)?;
        let path = TimedPath { start: actor.start, duration: actor.duration.unwrap_or(solved.duration()), solved };

        match actor_tracks.iter_mut().find(|actor_track| actor_track.target == actor.target) {
            Some(actor_track) => actor_track.paths.push((path, actor.facing)),
            None => actor_tracks.push(ActorTrack { target: actor.target.clone(), paths: vec![(path, actor.facing)] }),
        }
    }

    for actor_track in &mut actor_tracks {
        sort_by_number(&mut actor_track.paths, |(actor, _)| actor.start);
    }
    Ok(actor_tracks)
}
