//! Decides how a shot's camera is placed for its subjects, as they are expected to be during the shot.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::placement::{DialogueSides, Placement, Take};
use super::shot_playback::ShotContext;
use super::solved_shot::SolvedShot;
use crate::camerawork::framing::{Fit, Group};
use crate::camerawork::placing::{
    AskedPicture, AutoShot, Ball, BoomMove, BoomSample, Site, Tripod, TripodSearch, WallFinder, extent_of, sample_times,
};
use crate::camerawork::target::{Subject, Target};
use crate::math::{Series, sort_by_number};
use crate::transition::Optics;

/// The seconds by which a time is kept inside its stretch: far above the rounding of a clock, and far below a frame.
const STRETCH_MARGIN: f64 = 1e-5;

/// Places one shot. Times are seconds since the shot's start.
#[derive(Clone, Copy)]
pub(crate) struct ShotPlacer<'a> {
    pub(super) set: ShotContext<'a>,
    pub(super) index: usize,
    pub(super) level: WallFinder<'a>,
    /// Whether only the first subject counts.
    pub(super) is_solo: bool,
}

impl<'a> ShotPlacer<'a> {
    pub(super) fn shot(&self) -> &'a SolvedShot {
        &self.set.sequence.shots[self.index]
    }

    /// The placement from a time on. If no place shows all the subjects of a shot that places itself, it shows the first.
    pub fn place(&self, from: f64, sides: &mut DialogueSides) -> Placement {
        let (of_all, of_first) = (Self { is_solo: false, ..*self }, Self { is_solo: true, ..*self });
        let (placement, shot) = (of_all.place_as_asked(from, sides), self.shot());
        let is_group = shot.auto.is_some() && shot.framing.subjects.len() > 1 && !self.set.optics.is_orthographic;
        let time = from.max(shot.blend);
        if !is_group || of_all.shows_subjects(&placement, time) {
            placement
        } else {
            of_first.place_as_asked(from, sides)
        }
    }

    /// The same placer for the subjects that are framed at a time.
    pub fn as_at(self, time: f64) -> Self {
        Self { is_solo: self.set.placements.is_solo(self.index, time), ..self }
    }

    fn place_as_asked(&self, from: f64, sides: &mut DialogueSides) -> Placement {
        let (shot, mut takes) = (self.shot(), Vec::new());
        for times in self.stretches(from) {
            let mut own = match shot.auto {
                // An orthographic camera slides to its subjects, and has no walls.
                Some(_) if self.set.optics.is_orthographic => vec![Take::standing(0.0, self.set.own_eye, None)],
                Some(AutoShot::TwoShot) if self.is_solo => {
                    self.automatic(AutoShot::CloseUp, times, None).unwrap_or_default()
                }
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
        takes.iter_mut().for_each(|take| take.is_solo = self.is_solo);
        Placement { takes, expected: self.expected(), followed: None }
    }

    fn expected(&self) -> Vec<Vec3> {
        self.group_at(self.shot().path.duration).iter().flat_map(Group::balls).map(|(center, _)| center).collect()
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
    pub(super) fn subjects(&self) -> Vec<Subject> {
        let shot = self.shot();
        match &shot.relative_to {
            Some(target) if shot.framing.subjects.is_empty() => vec![Subject::new(target.clone())],
            _ => shot.framing.subjects.iter().take(if self.is_solo { 1 } else { usize::MAX }).cloned().collect(),
        }
    }

    /// An actor that is still making its entrance counts as on its path.
    pub(super) fn locate(&self, target: &Target, time: f64) -> Option<Affine3A> {
        self.set.cast.locate_on_path(self.set.sequence, target, self.shot().path.start + time)
    }

    pub(super) fn ball_at(&self, subject: &Subject, time: f64) -> Option<Ball> {
        let center = self.locate(&subject.target, time)?.transform_point3(subject.offset);
        center.is_finite().then_some(Ball { center, radius: subject.radius })
    }

    pub(super) fn group_at(&self, time: f64) -> Option<Group> {
        Group::default().gather(&self.subjects(), |target| self.locate(target, time)).cloned()
    }

    pub(super) fn up(&self) -> Vec3 {
        self.shot().path.solved.up()
    }

    pub(super) fn picture(&self, time: f64) -> AskedPicture {
        let shot = self.shot();
        let given = if let Fit::Zoom(size) = shot.framing.fit { Some(size) } else { None };
        let optics = self.set.drawn_setup(self.index, time).optics;
        // The wide lens of most gameplay cameras distorts a face.
        let is_portrait = shot.auto.is_some_and(|kind| !kind.travels()) && shot.lens.spread(&optics, None).is_none();
        let widest = if is_portrait { Optics::with_default_fov(1.0).spread } else { f32::MAX };
        AskedPicture {
            optics: optics.with_spread(optics.spread.min(widest)),
            screen: shot.framing.screen,
            size: given.or(shot.auto.map(AutoShot::usual_size)).unwrap_or(1.0),
            is_size_given: given.is_some(),
            up: self.up(),
        }
    }

    /// The move as it is drawn, with the subjects as one ball. `None` if none of them is there.
    pub(super) fn samples(&self, [start, end]: [f64; 2]) -> Option<Vec<BoomSample>> {
        let (subjects, mut group) = (self.subjects(), Group::default());
        let sample_at = |time: f64| {
            let within = within_stretch(time, [start, end]);
            let group = group.gather(&subjects, |target| self.locate(target, within))?;
            let origin = self.set.drawn_setup(self.index, within).eye();
            Some(BoomSample { time, subject: ball_of(group), extent: extent_of(group).radius, wish: origin, origin })
        };
        sample_times([start, end]).map(sample_at).collect()
    }

    pub(super) fn site_for(&self, samples: &[BoomSample], reach: f32) -> Site {
        let ends = [samples[0].subject, samples[samples.len() - 1].subject];
        Site::new(self.level, &ends, samples.iter().map(|own| own.subject.center), reach, self.up())
    }

    pub(super) fn takes_of(&self, site: &Site, samples: &[BoomSample]) -> Vec<Take> {
        let take = |offsets: Series<Vec3>| Take {
            start: offsets.start + 2.0 * offsets.interval,
            offsets,
            spread: None,
            is_solo: false,
        };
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
        Take { start: times[0], offsets: Series { start: times[0], interval, points }, spread: None, is_solo: false }
    }

    /// Runs a search among the level, and the figures that the sequence's other shots show.
    pub(super) fn search(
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
    pub(super) fn others(&self) -> impl Iterator<Item = &'a Subject> {
        let own = self.subjects();
        self.set.sequence.figures.iter().filter(move |other| own.iter().all(|own| own.target != other.target))
    }
}

/// A time, kept far enough inside a stretch that no rounding takes it across a jump at either end.
pub(super) fn within_stretch(time: f64, [start, end]: [f64; 2]) -> f64 {
    let margin = (0.5 * (end - start)).min(STRETCH_MARGIN);
    time.max(start + margin).min(end - margin)
}

/// A group as one subject: its centre, with the radius of its largest member.
pub(super) fn ball_of(group: &Group) -> Ball {
    Ball { center: group.center, radius: group.balls().map(|(_, radius)| radius).fold(0.0, f32::max) }
}
