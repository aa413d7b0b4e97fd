//! Where a sequence's targets are, in its own space.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::actor_track::ActorTrack;
use super::entrance::Entrance;
use super::solved::SolvedSequence;
use crate::camerawork::target::{Target, between};

/// What is known of where one target is.
#[derive(Clone, Copy)]
pub(crate) enum TargetPlace {
    Unknown,
    /// The target is an actor or a descendant of one, so its place is known at any time.
    Carried {
        actor_track: usize,
        is_sprite: bool,
        relative: Affine3A,
        /// The actor's rotation while its path gives it none.
        own_rotation: Quat,
    },
    /// The game moves the target. These are its transforms in the last frame and in this one.
    Seen([Affine3A; 2]),
}

/// The places of all of a sequence's targets.
#[derive(Clone, Default)]
pub(crate) struct TargetPlaces {
    /// One for each of the sequence's targets.
    pub places: Vec<TargetPlace>,
    /// The front of each in its own axes, as far as that is known.
    pub fronts: Vec<Vec3>,
    /// For each actor track, if it has one.
    pub entrances: Vec<Option<Entrance>>,
    /// The sequence's times in the last frame and in this one.
    pub times: [f64; 2],
    /// How often a subject has been teleported. A shot's framing then starts afresh, as it does at a cut.
    pub teleports: usize,
}

impl TargetPlaces {
    /// The places when there is no game: each target is an actor, or is at its stand-in.
    pub fn without_game(sequence: &SolvedSequence) -> Self {
        let place_of = |target: &Target| {
            let actor_track = sequence.actor_tracks.iter().position(|actor_track| actor_track.target == *target);
            let stand_in = if let Target::Name(name) = target { sequence.stand_ins.get(name) } else { None };

            match (actor_track, stand_in) {
                (Some(actor_track), _) => {
                    TargetPlace::Carried { actor_track, is_sprite: false, relative: default(), own_rotation: default() }
                }
                (None, Some(&position)) => TargetPlace::Seen([Affine3A::from_translation(position); 2]),
                (None, None) => TargetPlace::Unknown,
            }
        };
        Self { places: sequence.targets.iter().map(place_of).collect(), ..default() }
    }

    /// A target's transform at a time. For one that the game moves, it is interpolated between the last two frames, and
    /// clamped outside them.
    pub(super) fn locate(&self, sequence: &SolvedSequence, target: &Target, time: f64) -> Option<Affine3A> {
        self.locate_by(sequence, target, time, |track, is_sprite| self.actor_pose(sequence, track, time, is_sprite))
    }

    /// The same, but an actor that is still making its entrance counts as on its path.
    pub(super) fn locate_on_path(&self, sequence: &SolvedSequence, target: &Target, time: f64) -> Option<Affine3A> {
        self.locate_by(sequence, target, time, |track, is_sprite| sequence.actor_tracks[track].pose_at(time, is_sprite))
    }

    /// As [`ActorTrack::pose_at`], with any entrance.
    pub fn actor_pose(
        &self,
        sequence: &SolvedSequence,
        track: usize,
        time: f64,
        is_sprite: bool,
    ) -> (Vec3, Option<Quat>) {
        let on_path = sequence.actor_tracks[track].pose_at(time, is_sprite);
        self.entrances.get(track).and_then(Option::as_ref).map_or(on_path, |entrance| entrance.pose_at(time, on_path))
    }

    /// Whether the game has moved any target in the last frame.
    pub fn has_moved(&self) -> bool {
        self.places.iter().any(|place| matches!(place, TargetPlace::Seen([before, now]) if before != now))
    }

    /// The track of the actor that a target is, or is below.
    pub(super) fn track_of<'a>(&self, sequence: &'a SolvedSequence, target: &Target) -> Option<&'a ActorTrack> {
        let TargetPlace::Carried { actor_track, .. } = *self.places.get(sequence.index_of(target)?)? else {
            return None;
        };
        Some(&sequence.actor_tracks[actor_track])
    }

    pub(super) fn front_of(&self, sequence: &SolvedSequence, target: &Target) -> Vec3 {
        sequence.index_of(target).and_then(|index| self.fronts.get(index).copied()).unwrap_or(Vec3::NEG_Z)
    }

    fn locate_by(
        &self,
        sequence: &SolvedSequence,
        target: &Target,
        time: f64,
        pose_of: impl Fn(usize, bool) -> (Vec3, Option<Quat>),
    ) -> Option<Affine3A> {
        if let Target::Point(point) = *target {
            return Some(Affine3A::from_translation(point));
        }

        match *self.places.get(sequence.index_of(target)?)? {
            TargetPlace::Unknown => None,
            TargetPlace::Carried { actor_track, is_sprite, relative, own_rotation } => {
                let (position, rotation) = pose_of(actor_track, is_sprite);
                Some(Affine3A::from_rotation_translation(rotation.unwrap_or(own_rotation), position) * relative)
            }
            TargetPlace::Seen([before, now]) => {
                let [start, end] = self.times;
                let share = if start < end { ((time - start) / (end - start)).clamp(0.0, 1.0) } else { 1.0 };
                Some(between(before, now, share as f32))
            }
        }
    }
}
