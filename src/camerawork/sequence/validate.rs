//! Checks a sequence's numbers, before anything is solved.

use super::clip::ActorClip;
use super::model::Sequence;
use super::shot::{Movement, Shot};
use super::tracks::Actor;
use super::values::ValueKey;
use crate::camerawork::error::{
    CinemaError, check_each, require, require_finite, require_not_negative, require_positive,
};
use crate::camerawork::impulse::Impulse;
use crate::camerawork::target::Target;

/// The shortest shot or blend, in seconds. No screen would show a shorter one.
const LEAST_SECONDS: f64 = 1e-3;

/// The longest sequence, in seconds. It is over eleven days.
const MOST_SECONDS: f64 = 1e6;

/// A cue may be this many seconds after the end, to allow for rounding in the sum of the durations.
const END_ROUNDING: f64 = 1e-6;

impl Sequence {
    /// Checks everything that can be checked without solving the paths.
    ///
    /// # Errors
    ///
    /// If it has no shots, a number is out of range, or a path is invalid.
    pub fn validate(&self) -> Result<(), CinemaError> {
        require(!self.shots.is_empty(), "shots", "is empty")?;
        check_each(&self.shots, "shots", check_shot)?;
        self.to_gameplay.map_or(Ok(()), |seconds| check_blend(seconds, "to_gameplay"))?;
        let duration = self.duration();
        require(duration <= MOST_SECONDS, "shots", "last more than the limit of a million seconds")?;

        check_each(&self.actors, "actors", check_actor)?;
        check_each(&self.impulses, "impulses", Impulse::check)?;
        let outside = format!("must be from 0 to the sequence's end, at {duration} s");
        check_each(&self.cues, "cues", |cue| {
            require((0.0..=duration + END_ROUNDING).contains(&cue.time), "time", &outside)?;
            require((0.0..=MOST_SECONDS).contains(&cue.duration), "duration", "must be from 0 to a million seconds")
        })?;
        check_each(&self.clips, "clips", check_clip)?;
        self.values.iter().try_for_each(|(name, keys)| check_value(&format!("values[{name:?}]"), keys))?;

        require_not_negative(self.clearance, "clearance")?;
        self.stand_ins.iter().try_for_each(|(name, &place)| require_finite(place, &format!("stand_ins[{name:?}]")))?;
        self.check_paths()
    }

    fn check_paths(&self) -> Result<(), CinemaError> {
        let check = |list: &str, index: usize, movement: &Movement| {
            let outcome = self.path_of(movement).and_then(|path| path.validate());
            outcome.map_err(|error| CinemaError::Path { owner: format!("{list}[{index}]"), error })
        };
        self.shots.iter().enumerate().try_for_each(|(index, shot)| check("shots", index, &shot.camera))?;
        self.actors.iter().enumerate().try_for_each(|(index, actor)| check("actors", index, &actor.movement))
    }
}

fn check_shot(shot: &Shot) -> Result<(), CinemaError> {
    check_duration(shot.duration, "duration")?;
    check_blend(shot.blend, "blend")?;
    require(shot.blend <= shot.duration, "blend", "is longer than its shot")?;

    shot.framing.check().map_err(|error| error.within("framing"))?;
    shot.relative_to.iter().try_for_each(|target| target.check("relative_to"))?;
    if let Movement::Auto(kind) = shot.camera {
        let (least, subjects) = (kind.least_subjects(), &shot.framing.subjects);
        require(subjects.len() >= least, "framing.subjects", &format!("must list at least {least} for {kind:?}"))?;
        require(shot.relative_to.is_none(), "relative_to", "cannot be set on a shot that places itself")?;
        check_each(&subjects[..least], "framing.subjects", |subject| {
            require_positive(subject.radius, "radius").and(require_positive(subject.weight, "weight"))
        })?;
    }
    shot.lens.check().map_err(|error| error.within("lens"))?;
    shot.shake.check().map_err(|error| error.within("shake"))
}

fn check_actor(actor: &Actor) -> Result<(), CinemaError> {
    require(!matches!(actor.target, Target::Point(_)), "target", "is a point, which cannot be moved")?;
    require(!matches!(actor.movement, Movement::Auto(_)), "movement", "is `Auto`, which is only for a camera")?;
    require(actor.start.abs() <= MOST_SECONDS, "start", "must be within a million seconds")?;
    actor.duration.map_or(Ok(()), |seconds| check_duration(seconds, "duration"))
}

fn check_clip(clip: &ActorClip) -> Result<(), CinemaError> {
    require(!matches!(clip.target, Target::Point(_)), "target", "is a point, which cannot be animated")?;
    require(clip.start.abs() <= MOST_SECONDS, "start", "must be within a million seconds")?;
    require((0.0..=MOST_SECONDS).contains(&clip.fade), "fade", "must be from 0 to a million seconds")?;
    require_positive(clip.speed, "speed")?;
    clip.duration.map_or(Ok(()), |seconds| check_duration(seconds, "duration"))
}

fn check_value(field: &str, keys: &[ValueKey]) -> Result<(), CinemaError> {
    check_each(keys, field, |key| {
        require(key.time.abs() <= MOST_SECONDS, "time", "must be within a million seconds")?;
        require_finite(bevy::math::Vec3::splat(key.value), "value")
    })?;
    require(keys.is_sorted_by_key(|key| key.time), field, "has keys that are out of order")
}

fn check_duration(seconds: f64, field: &str) -> Result<(), CinemaError> {
    require((LEAST_SECONDS..=MOST_SECONDS).contains(&seconds), field, "must be from 0.001 to a million seconds")
}

fn check_blend(seconds: f64, field: &str) -> Result<(), CinemaError> {
    let is_valid = seconds == 0.0 || (LEAST_SECONDS..=MOST_SECONDS).contains(&seconds);
    require(is_valid, field, "must be 0 for a cut, or from 0.001 to a million seconds")
}
