//! Decides how a shot's camera is placed for its subjects, as they are expected to be during the shot.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::placement::{DialogueSides, Placement, Take};
use super::shot_playback::ShotContext;
use super::solved_shot::SolvedShot;
use crate::camerawork::framing::{Fit, Group};
use crate::camerawork::placing::{
    ActionLine, AskedPicture, AutoShot, Ball, BoomMove, BoomSample, LiveBoom, Site, Tripod, TripodSearch, WallFinder,
    carried, extent_of, orbit, sample_times, tracking,
};
use crate::camerawork::target::{Subject, Target};
use crate::math::{Series, sort_by_number};
use crate::transition::{View, Waypoint, stride_of};

/// A wall may hide the subjects of a shot that was placed by hand for this many seconds at a time, or this share of the shot.
pub(crate) const HIDDEN_SECONDS: f64 = 0.6;
const HIDDEN_SHARE: f64 = 0.25;

/// Such a shot takes a long way round if that is over this many times as long as it was drawn.
const LONG_WAY_ROUND: f64 = 1.5;

/// Unless it takes such a way or clips, its camera moves by at most this many strides, which is 6 m by default, or this share of its distance if that is more. One
/// that would have to move further is meant to show the outside of what its subject is in.
const MOST_STRIDES: f32 = 20.0;
const MOST_SHARE: f32 = 0.5;

/// A camera goes along with speakers who travel further than this share of its distance.
const TRAVEL_SHARE: f32 = 0.6;

/// A close-up's subject speaks to nobody who is over this many radii away.
const SPEAKING_RADII: f32 = 16.0;

/// The side of a dialogue is chosen for at most this many of its set-ups.
const JUDGED_SHOTS: usize = 5;

/// Places one shot. Times are seconds since the shot's start.
#[derive(Clone, Copy)]
pub(crate) struct ShotPlacer<'a> {
    pub(super) set: ShotContext<'a>,
    pub(super) index: usize,
    pub(super) level: WallFinder<'a>,
}

impl<'a> ShotPlacer<'a> {
    fn shot(&self) -> &'a SolvedShot {
        &self.set.sequence.shots[self.index]
    }

    /// The placement from a time on.
    pub fn place(&self, from: f64, sides: &mut DialogueSides) -> Placement {
        let (shot, mut takes) = (self.shot(), Vec::new());
        for times in self.stretches(from) {
            let mut own = match shot.auto {
                // An orthographic camera slides to its subjects, and has no walls.
                Some(_) if self.set.optics.is_orthographic => vec![Take::standing(0.0, self.set.own_eye, None)],
                Some(kind) => self.automatic(kind, times, self.side(sides)).unwrap_or_default(),
                None => self.adjusted(times).unwrap_or_default(),
            };
            // A stretch that is left alone needs a take if it follows one that is not, or comes in place of one.
            if own.is_empty() && (!takes.is_empty() || from > 0.0) {
                own.push(self.as_solved(times));
            }
            own.iter_mut().take(1).for_each(|first| first.start = times[0]);
            takes.extend(own);
        }
        // No cut may come within the blend into the shot.
        let hidden_by_blend = takes.iter().skip(1).take_while(|take| take.start <= shot.blend).count();
        takes.drain(..hidden_by_blend);
        takes.iter_mut().take(1).filter(|_| hidden_by_blend > 0).for_each(|first| first.start = from);
        Placement { takes, expected: self.expected(), followed: None }
    }

    /// Whether the subjects are no longer where a placement expects them, by over a share of their radii.
    pub fn has_strayed(&self, placement: &Placement, radii: f32) -> bool {
        let members = self.group_at(self.shot().path.duration).map_or(Vec::new(), |group| Ball::members_of(&group));
        members.iter().zip(&placement.expected).any(|(own, &then)| own.center.distance(then) > radii * own.radius)
    }

    fn expected(&self) -> Vec<Vec3> {
        self.group_at(self.shot().path.duration).iter().flat_map(Group::balls).map(|(center, _)| center).collect()
    }

    /// The subjects where they really are, on an entrance too.
    fn live_group_at(&self, time: f64) -> Option<Group> {
        let locate = |target: &Target| self.set.cast.locate(self.set.sequence, target, self.shot().path.start + time);
        Group::default().gather(&self.subjects(), locate).cloned()
    }

    /// The centre of the subjects, and the greatest of their radii.
    pub fn subject_at(&self, time: f64) -> Option<(Vec3, f32)> {
        self.live_group_at(time).map(|group| (group.center, ball_of(&group).radius))
    }

    /// Whether a view has lost a subject, or if the shot was placed by hand, whether walls hide all of them.
    pub fn has_lost(&self, view: &View, time: f64) -> bool {
        let members = self.live_group_at(time).map_or(Vec::new(), |group| Ball::members_of(&group));
        let is_off_screen = members.iter().any(|own| !self.set.optics.shows(view, own.center));
        (self.shot().auto.is_some() && is_off_screen) || self.are_hidden(&members, view.eye())
    }

    /// Whether a placement has the subjects in sight at a time.
    pub fn shows_subjects(&self, placement: &Placement, time: f64) -> bool {
        let eye = self.set.drawn_setup(self.index, time).eye() + placement.offset_at(time).unwrap_or_default();
        self.live_group_at(time).is_some_and(|group| !self.are_hidden(&Ball::members_of(&group), eye))
    }

    fn are_hidden(&self, members: &[Ball], eye: Vec3) -> bool {
        let site = Site::new(self.level, members, std::iter::once(eye), 0.0, self.up());
        let mut hidden = members.iter().map(|&own| site.hides(site.hub_of(own), eye));
        if self.shot().auto.is_some() { hidden.any(|own| own) } else { !members.is_empty() && hidden.all(|own| own) }
    }

    /// A boom that carries on from the camera as it is placed, at the end of a frame between two times.
    pub fn live_boom(&self, [before, time]: [f64; 2]) -> Option<LiveBoom> {
        let (kind, group, camera) =
            (self.shot().auto?, self.live_group_at(time)?, self.set.waypoint_of(self.index, time));
        let velocity = (group.center - self.live_group_at(before)?.center) / (time - before) as f32;
        let placed_for = Group::of_balls(self.set.placements.of(self.index)?.expected.iter().map(|&own| (own, 0.0)));
        let distance = match kind.travels() {
            true => self.picture(time).distance_along(&group, (camera.position - group.center).normalize_or(Vec3::X)),
            false => camera.position.distance(placed_for.center),
        };
        let subject = Waypoint { position: group.center, velocity };
        Some(LiveBoom::new(kind, camera, subject, (self.up().into(), distance.into())))
    }

    /// The times between which neither the shot's path nor an actor that it shows jumps.
    fn stretches(&self, from: f64) -> Vec<[f64; 2]> {
        let (shot, end) = (self.shot(), self.shot().path.duration);
        let tracks =
            self.subjects().into_iter().filter_map(|own| self.set.cast.track_of(self.set.sequence, &own.target));
        let jumps = tracks.flat_map(|track| track.jumps()).map(|time| time - shot.path.start);
        let mut bounds = Vec::from_iter(jumps.chain(shot.cuts.iter().copied()).filter(|&at| from < at && at < end));
        bounds.extend([from, end.max(from)]);
        sort_by_number(&mut bounds, |&time| time);
        bounds.windows(2).map(|pair| [pair[0], pair[1]]).collect()
    }

    /// What the shot frames, or else what it is relative to.
    fn subjects(&self) -> Vec<Subject> {
        let shot = self.shot();
        match &shot.relative_to {
            Some(target) if shot.framing.subjects.is_empty() => vec![Subject::new(target.clone())],
            _ => shot.framing.subjects.clone(),
        }
    }

    /// An actor that is still making its entrance counts as on its path.
    fn locate(&self, target: &Target, time: f64) -> Option<Affine3A> {
        self.set.cast.locate_on_path(self.set.sequence, target, self.shot().path.start + time)
    }

    fn ball_at(&self, subject: &Subject, time: f64) -> Option<Ball> {
        let center = self.locate(&subject.target, time)?.transform_point3(subject.offset);
        center.is_finite().then_some(Ball { center, radius: subject.radius })
    }

    fn group_at(&self, time: f64) -> Option<Group> {
        Group::default().gather(&self.subjects(), |target| self.locate(target, time)).cloned()
    }

    fn up(&self) -> Vec3 {
        self.shot().path.solved.up()
    }

    fn picture(&self, time: f64) -> AskedPicture {
        let shot = self.shot();
        let given = if let Fit::Zoom(size) = shot.framing.fit { Some(size) } else { None };
        AskedPicture {
            optics: self.set.drawn_setup(self.index, time).optics,
            screen: shot.framing.screen,
            size: given.or(shot.auto.map(AutoShot::usual_size)).unwrap_or(1.0),
            is_size_given: given.is_some(),
            up: self.up(),
        }
    }

    /// The move as it is drawn, with the subjects as one ball. `None` if none of them is there.
    fn samples(&self, [start, end]: [f64; 2]) -> Option<Vec<BoomSample>> {
        let (subjects, mut group) = (self.subjects(), Group::default());
        let sample_at = |time: f64| {
            let within = within_stretch(time, [start, end]);
            let group = group.gather(&subjects, |target| self.locate(target, within))?;
            let origin = self.set.drawn_setup(self.index, within).eye();
            Some(BoomSample { time, subject: ball_of(group), extent: extent_of(group).radius, wish: origin, origin })
        };
        sample_times([start, end]).map(sample_at).collect()
    }

    fn site_for(&self, samples: &[BoomSample], reach: f32) -> Site {
        let ends = [samples[0].subject, samples[samples.len() - 1].subject];
        Site::new(self.level, &ends, samples.iter().map(|own| own.subject.center), reach, self.up())
    }

    fn takes_of(&self, site: &Site, samples: &[BoomSample]) -> Vec<Take> {
        let take =
            |offsets: Series<Vec3>| Take { start: offsets.start + 2.0 * offsets.interval, offsets, spread: None };
        BoomMove::new(site, samples).takes(!self.shot().framing.subjects.is_empty()).into_iter().map(take).collect()
    }

    /// A take that plays the solved path.
    fn as_solved(&self, times: [f64; 2]) -> Take {
        let offset_at = |time: f64| {
            let time = within_stretch(time, times);
            self.set.solved_setup(self.index, time).eye() - self.set.drawn_setup(self.index, time).eye()
        };
        let points = Vec::from_iter(sample_times(times).map(offset_at));
        let interval = ((times[1] - times[0]) / (points.len() - 1) as f64).max(f64::EPSILON);
        Take { start: times[0], offsets: Series { start: times[0], interval, points }, spread: None }
    }

    /// The takes of a shot that was placed by hand. `None` if it needs no change, or no small one mends it.
    fn adjusted(&self, times: [f64; 2]) -> Option<Vec<Take>> {
        let shot = self.shot();
        let samples = self.samples(times).filter(|_| shot.is_adjustable(&self.set.optics))?;
        let solved_eye = |own: &BoomSample| self.set.solved_setup(self.index, within_stretch(own.time, times)).eye();
        let distance_of = |own: &BoomSample| own.wish.distance(own.subject.center);
        let reach = samples.iter().map(|own| distance_of(own).max(solved_eye(own).distance(own.subject.center)));
        let site = self.site_for(&samples, reach.fold(0.0, f32::max));

        let is_near_enough = |sample: &BoomSample, offset: Vec3| {
            offset.length() <= (MOST_STRIDES * stride_of(self.level.clearance)).max(MOST_SHARE * distance_of(sample))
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

    /// The takes of a shot that places itself.
    fn automatic(&self, kind: AutoShot, times: [f64; 2], side: Option<f32>) -> Option<Vec<Take>> {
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

    /// Runs a search among the level, and the figures that the sequence's other shots show.
    fn search(
        &self,
        group: &Group,
        later: &[Ball],
        time: f64,
        run: impl FnOnce(&TripodSearch) -> Option<Tripod>,
    ) -> Option<Tripod> {
        let bystanders = Vec::from_iter(self.others().filter_map(|other| self.ball_at(other, time)));
        run(&TripodSearch { level: self.level, picture: self.picture(time), group, later, bystanders: &bystanders })
    }

    /// The figures that only the sequence's other shots frame.
    fn others(&self) -> impl Iterator<Item = &'a Subject> {
        let own = self.subjects();
        self.set.sequence.figures.iter().filter(move |other| own.iter().all(|own| own.target != other.target))
    }

    /// Those of them that stand still between two times, and apart from the subjects.
    fn standing_by(&self, times: [f64; 2]) -> impl Iterator<Item = Ball> {
        let center = self.group_at(within_stretch(times[0], times)).map(|group| group.center);
        self.others().filter_map(move |other| {
            let [first, last] = times.map(|time| self.ball_at(other, within_stretch(time, times)));
            let is_apart = first?.center.distance(center?) > first?.radius;
            first.filter(|first| is_apart && last.is_some_and(|last| last.center == first.center))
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
    fn side(&self, sides: &mut DialogueSides) -> Option<f32> {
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
        let side = if cost_on(first_sign) <= cost_on(-first_sign) + 1e-3 { first_sign } else { -first_sign };
        sides.push((pair.map(Target::clone), side));
        Some(side)
    }
}

/// A time, kept far enough inside a stretch that no rounding takes it across a jump at either end.
fn within_stretch(time: f64, [start, end]: [f64; 2]) -> f64 {
    let margin = (0.5 * (end - start)).min(1e-5);
    time.max(start + margin).min(end - margin)
}

/// A group as one subject: its centre, with the radius of its largest member.
fn ball_of(group: &Group) -> Ball {
    Ball { center: group.center, radius: group.balls().map(|(_, radius)| radius).fold(0.0, f32::max) }
}
