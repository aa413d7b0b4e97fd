//! Places the camera of an `AutoShot`.

use bevy::prelude::*;

use super::placement::{DialogueSides, Take};
use super::placer::{ShotPlacer, within_stretch};
use crate::camerawork::placing::{ActionLine, AutoShot, Ball, BoomSample, Tripod, carried, orbit, tracking};
use crate::camerawork::target::Target;
use crate::math::sort_by_number;

/// A camera goes along with speakers who travel further than this share of its distance.
const TRAVEL_SHARE: f32 = 0.6;

/// A close-up's subject speaks to nobody who is over this many radii away.
const SPEAKING_RADII: f32 = 16.0;

/// The side of a dialogue is chosen for at most this many of its set-ups.
const JUDGED_SHOTS: usize = 5;

/// Sides whose costs differ by less than this are tied. In the open they mirror each other, and rounding must not choose.
const TIED_COST: f32 = 1e-3;

impl ShotPlacer<'_> {
    /// The takes of a shot that places itself.
    pub(super) fn automatic(&self, kind: AutoShot, times: [f64; 2], side: Option<f32>) -> Option<Vec<Take>> {
        let start = within_stretch(times[0], times);
        let (mut samples, group, picture) = (self.samples(times)?, self.group_at(start)?, self.picture(start));
        let line = self.line_at(start, side)?;

        let (site, spread);
        if kind.travels() {
            let front = self.line_at(within_stretch(times[1], times), None)?.axis;
            let distances = [front, picture.up.cross(front)].map(|own| picture.distance_along(&group, own));
            let distance = distances[0].max(distances[1]);
            (site, spread) = (self.site_for(&samples, distance).with_figures(self.standing_by(times)), None);
            if kind == AutoShot::Orbit {
                orbit(&mut samples, (front, distance), &picture, &site);
            } else {
                tracking(&mut samples, (line.axis, distance), &picture, &site);
            }
        } else {
            let (is_standing, tripod) = self.tripod(kind, &samples, line)?;
            if is_standing {
                return Some(vec![Take::standing(times[0], tripod.eye, tripod.spread)]);
            }
            let axis_at = |own: &BoomSample| Some(self.line_at(within_stretch(own.time, times), None)?.axis);
            let (arm, axes) = (tripod.eye - group.center, samples.iter().map(axis_at).collect::<Option<Vec<_>>>()?);
            carried(&mut samples, arm, &axes, picture.up);
            (site, spread) = (self.site_for(&samples, arm.length()), tripod.spread);
        }

        // The lens suits the middle of a take's distances. A zoom that followed them would warp the room.
        let mut takes = self.takes_of(&site, &samples);
        let ends = Vec::from_iter(takes.iter().skip(1).map(|take| take.start).chain([f64::INFINITY]));
        for (take, end) in takes.iter_mut().zip(ends) {
            let own = samples.iter().filter(|own| (take.start..end).contains(&own.time));
            let mut arms = Vec::from_iter(own.map(|own| take.offsets.at(own.time)[0] - own.subject.center));
            sort_by_number(&mut arms, |arm| arm.length().into());
            let needed = arms.get(arms.len() / 3).map(|&arm| picture.spread_from(&group, group.center + arm));
            take.spread = needed.into_iter().chain(spread).reduce(f32::max);
        }
        Some(takes)
    }

    /// The place for a shot of a dialogue at its start, and whether the camera can stay there.
    fn tripod(&self, kind: AutoShot, samples: &[BoomSample], line: ActionLine) -> Option<(bool, Tripod)> {
        let times = [samples[0].time, samples[samples.len() - 1].time];
        let group = self.group_at(within_stretch(times[0], times))?;
        let distance = self.picture(times[0]).distance_along(&group, line.axis);
        let travel = samples.iter().map(|own| own.subject.center.distance(group.center)).fold(0.0, f32::max);

        let is_standing = travel <= TRAVEL_SHARE * distance;
        let later = [0.5, 1.0].into_iter().filter(|_| is_standing && travel > 0.0);
        let later = later.filter_map(|share| self.group_at(within_stretch(times[0].lerp(times[1], share), times)));
        let later = Vec::from_iter(later.flat_map(|group| Ball::members_of(&group)));
        Some((is_standing, self.search(&group, &later, times[0], |search| search.for_dialogue(kind, line))?))
    }

    /// Those of them that stand still between two times, and apart from the subjects.
    fn standing_by(&self, times: [f64; 2]) -> impl Iterator<Item = Ball> {
        let center = self.group_at(within_stretch(times[0], times)).map(|group| group.center);
        self.others().filter_map(move |other| {
            let [first, last] = times.map(|time| self.ball_at(other, within_stretch(time, times)));
            let is_apart = first?.center.distance(center?) > first?.radius;
            first.filter(|first| is_apart && last.is_some_and(|last| last.center.distance(first.center) < first.radius))
        })
    }

    fn line_at(&self, time: f64, side: Option<f32>) -> Option<ActionLine> {
        let (shot, picture) = (self.shot(), self.picture(time));
        let subject = shot.framing.subjects.first()?;
        let first = self.ball_at(subject, time)?;
        let is_near = |own: &Ball| {
            shot.auto != Some(AutoShot::CloseUp) || own.center.distance(first.center) < SPEAKING_RADII * first.radius
        };
        let partner = shot.partner.as_ref().and_then(|own| self.ball_at(own, time)).filter(is_near);
        let front = self
            .locate(&subject.target, time)?
            .transform_vector3(self.set.cast.front_of(self.set.sequence, &subject.target));
        let axis = picture.level(partner.map_or(front, |partner| partner.center - first.center));
        Some(ActionLine { axis, partner, side: side.filter(|_| partner.is_some()) })
    }

    /// The side of the line of action for this shot. The first shot of a pair chooses it for all of them.
    pub(super) fn side(&self, sides: &mut DialogueSides) -> Option<f32> {
        let pair = self.shot().speakers()?;
        let sign_in = |other: [&Target; 2]| {
            [(pair, 1.0), ([pair[1], pair[0]], -1.0)].into_iter().find(|&(own, _)| own == other).map(|(_, sign)| sign)
        };
        if let Some(known) = sides.iter().find_map(|(other, side)| Some(side * sign_in(other.each_ref())?)) {
            return Some(known);
        }

        let mut set_ups = Vec::<(AutoShot, f32, Self)>::new();
        for (index, shot) in self.set.sequence.shots.iter().enumerate() {
            let own = shot.auto.zip(shot.speakers().and_then(sign_in)).filter(|_| set_ups.len() < JUDGED_SHOTS);
            let is_new = |own: &(AutoShot, f32)| set_ups.iter().all(|&(kind, sign, _)| (kind, sign) != *own);
            set_ups.extend(own.filter(is_new).map(|(kind, sign)| (kind, sign, Self { index, ..*self })));
        }
        // Costs are summed for the first of those shots, so that a seek to a later one comes to the same side.
        let first_sign = set_ups.first()?.1;
        let cost_on = |side: f32| {
            let cost_of = |&(kind, sign, placer): &(AutoShot, f32, Self)| {
                let (line, group) = (placer.line_at(0.0, Some(side * sign))?, placer.group_at(0.0)?);
                Some(placer.search(&group, &[], 0.0, |search| search.for_dialogue(kind, line))?.cost)
            };
            set_ups.iter().filter_map(cost_of).sum::<f32>()
        };
        let side = if cost_on(first_sign) <= cost_on(-first_sign) + TIED_COST { first_sign } else { -first_sign };
        sides.push((pair.map(Target::clone), side));
        Some(side)
    }
}
