//! Moves the camera of a shot that was placed by hand, where a wall comes between it and its subjects.

use bevy::prelude::*;

use super::placement::{Placement, Take};
use super::placer::{ShotPlacer, within_stretch};
use crate::camerawork::placing::{Ball, BoomSample};
use crate::transition::stride_of;

/// A wall may hide the subjects of a shot that was placed by hand for this many seconds at a time, or this share of the shot.
pub(crate) const HIDDEN_SECONDS: f64 = 0.6;
const HIDDEN_SHARE: f64 = 0.25;

/// Such a shot takes a long way round if that is over this many times as long as it was drawn.
const LONG_WAY_ROUND: f64 = 1.5;

/// Unless it takes such a way or clips, its camera moves by at most this many strides, which is 6 m by default, or this
/// share of its distance if that is more. One that would have to move further is meant to show its subject's house from outside.
const MOST_STRIDES: f32 = 20.0;
const MOST_SHARE: f32 = 0.5;

impl ShotPlacer<'_> {
    /// The takes of a shot that was placed by hand. `None` if it needs no change, or no small one mends it.
    pub(super) fn adjusted(&self, times: [f64; 2]) -> Option<Vec<Take>> {
        let shot = self.shot();
        let samples = self.samples(times).filter(|_| shot.is_adjustable(&self.set.optics))?;
        let solved_eye = |own: &BoomSample| self.set.solved_setup(self.index, within_stretch(own.time, times)).eye();
        let distance_of = |own: &BoomSample| own.wish.distance(own.subject.center);
        let reach = samples.iter().map(|own| distance_of(own).max(solved_eye(own).distance(own.subject.center)));
        let site = self.site_for(&samples, reach.fold(0.0, f32::max));

        let is_near_enough = |sample: &BoomSample, offset: Vec3| {
            let most = (MOST_STRIDES * stride_of(self.level.clearance)).max(MOST_SHARE * distance_of(sample));
            offset.length().min(distance_of(sample)) <= most
        };
        let first = samples[0];
        let clips = !shot.is_proved && samples.iter().any(|own| !site.has_room(own.wish, 0.3));
        let is_still = samples.iter().all(|own| (own.wish, own.subject.center) == (first.wish, first.subject.center));
        if is_still && !shot.framing.subjects.is_empty() {
            let group = self.group_at(within_stretch(times[0], times))?;
            Ball::members_of(&group).into_iter().find(|&own| clips || site.hides(site.hub_of(own), first.wish))?;
            let offset = self.search(&group, &[], times[0], |search| search.near(first.wish))?.eye - first.wish;
            return is_near_enough(&first, offset).then(|| vec![Take::standing(times[0], offset, None)]);
        }

        let is_hidden = |own: &BoomSample| {
            let members =
                self.group_at(within_stretch(own.time, times)).map_or(Vec::new(), |own| Ball::members_of(&own));
            members.into_iter().all(|member| site.hides(site.hub_of(member), solved_eye(own)))
        };
        let (hidden, interval) = (Vec::from_iter(samples.iter().map(is_hidden)), samples[1].time - first.time);
        let longest_spell = hidden.split(|own| !own).map(<[bool]>::len).max().unwrap_or(0) as f64 * interval;
        let is_lost = longest_spell > HIDDEN_SECONDS.min(HIDDEN_SHARE * (times[1] - times[0]));
        let goes_far = shot.path.solved.length() > LONG_WAY_ROUND * shot.drawn_path().length();
        if !(is_lost || goes_far || clips) {
            return None;
        }

        let takes = self.takes_of(&site, &samples);
        let placement = Placement { takes, ..default() };
        let is_mended =
            |own: &BoomSample| placement.offset_at(own.time).is_none_or(|offset| is_near_enough(own, offset));
        (goes_far || clips || samples.iter().all(is_mended)).then_some(placement.takes)
    }
}
