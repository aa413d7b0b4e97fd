//! Builds one follower's `Course` from its components and its path.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::course::{Course, LagPolicy, PathClock};
use super::horizon::SampleTimes;
use super::obstacle_view::ObstacleView;
use super::predictor::{FollowerViewItem, Predictor};
use super::state::Departure;
use super::turn::SwerveFacing;
use crate::optimize::ReferenceSample;
use crate::path::SolvedPath;
use crate::runtime::playback::{Pace, Repeat};
use crate::runtime::pose::Facing;
use crate::runtime::shared::MotionTrack;
use crate::runtime::solve::KeepInView;

/// A follower whose speed is within this share of its `Comfort`'s cannot catch up.
const AT_SPEED_LIMIT: f32 = 0.98;

/// A follower that has finished keeps its rotation until its path has not been solved again for this many seconds.
const TURN_HOLD_SECONDS: f64 = 0.3;

/// A follower that is about to finish must be back on its path for this many samples, from the last before the finish.
const FINISHING_SAMPLES: usize = 2;

/// What is needed to build one follower's `Course`.
pub(crate) struct FollowerCourse<'a, 'w, 's> {
    pub follower: &'a FollowerViewItem<'a, 'a>,
    pub predictor: Predictor<'a, 'w, 's>,
    pub view: Option<&'a KeepInView>,
    /// The motion track of a dolly's target.
    pub target: MotionTrack,
    /// The seconds that the follower plays in this frame, if it jumps during them. Time zero is then the end of the
    /// frame.
    pub after_cut: Option<f64>,
}

impl FollowerCourse<'_, '_, '_> {
    fn solved(&self) -> Option<&SolvedPath> {
        self.predictor.scene.paths.get(self.follower.follow.0).ok()?.0.solved.as_ref()
    }

    /// Whether the follower has just started or cut, and so has not been shown here yet.
    pub fn is_starting(&self) -> bool {
        self.follower.progress.is_starting() || self.after_cut.is_some()
    }

    /// Resets the departure, except for its delay, at a cut or at the jump back to the start of an open path.
    pub fn start_afresh_at_cut(&mut self, departure: &mut Departure) {
        let played = departure.plan.played_in(self.predictor.seconds() * f64::from(departure.sidestep.tempo()));
        if self.predictor.jumps_within(self.follower, played) {
            *departure = Departure { delay: departure.delay, ..Departure::new(departure.rules.clone()) };
            self.after_cut = Some(played);
        }
    }

    /// Where the follower would be with nothing in its way, on its path's current solve or on an `earlier` solve.
    pub fn base(&self, earlier: Option<&SolvedPath>, times: SampleTimes) -> Option<Vec<ReferenceSample>> {
        let times = SampleTimes { start: self.after_cut.unwrap_or(0.0), ..times };
        self.predictor.base(self.follower, earlier, times, &self.target)
    }

    /// If the path has just been rerouted, moves the difference into the departure so that the follower does not jump.
    /// Returns whether it did so.
    ///
    /// `blended` applies any blend to the samples. Unless `will_plan` is set, the difference just fades out.
    pub fn carry_over_reroute(
        &self,
        departure: &mut Departure,
        blended: impl Fn(Vec<ReferenceSample>) -> Vec<ReferenceSample>,
        will_plan: bool,
    ) -> bool {
        let is_rerouted = |earlier: &&SolvedPath| self.solved().is_some_and(|solved| solved.is_reroute_of(earlier));
        let Some(earlier) = self.follower.state.solved().filter(is_rerouted).filter(|_| !self.is_starting()) else {
            return false;
        };
        let times = if will_plan { SampleTimes::REFERENCE } else { SampleTimes::START };
        let (Some(old), Some(new)) = (self.base(Some(earlier), times), self.base(None, times)) else { return false };

        if self.follower.facing.is_none_or(Facing::turns_with_path) {
            departure.change_rotation(&old, &new);
            departure.turn_hold = TURN_HOLD_SECONDS;
        }
        departure.change_base(&blended(old), &blended(new));
        departure.until_plan = 0.0;
        true
    }

    pub fn swerve_facing(&self, obstacle_view: ObstacleView) -> SwerveFacing {
        let Some(solved) = self.solved() else { return SwerveFacing::Unchanged };
        let facing = self.follower.facing.copied().unwrap_or_default();
        let faces_travel =
            matches!(facing, Facing::Upright | Facing::Heading) || (facing.turns_with_path() && !solved.is_keyed());
        let up = obstacle_view.rules_frame().rotation * solved.up().as_dvec3();

        match facing {
            _ if !faces_travel => SwerveFacing::Unchanged,
            _ if self.follower.is_2d => SwerveFacing::About(obstacle_view.frame.now.rotation.inverse() * DVec3::Z),
            Facing::Heading => SwerveFacing::About(up),
            _ => SwerveFacing::Along(up),
        }
    }

    /// The course of a follower that is not blending. Its reference frame is its path's.
    pub fn course(&self, departure: &Departure, obstacle_view: ObstacleView) -> Option<Course> {
        let (follower, rules) = (self.follower, &*departure.rules);
        let (_, state) = self.predictor.scene.paths.get(follower.follow.0).ok()?;
        let subject_entity = self.view.and_then(KeepInView::entity);
        let mut course = Course {
            proved_revision: state.proved_revision(),
            sees_subject: state.is_view_proved(),
            is_on_path: true,
            is_solve_pending: state.is_pending(),
            path_clock: self.path_clock(departure.delay),
            subject: self.subject(subject_entity, rules.point_in_view).unwrap_or_default(),
            subject_entities: Vec::from_iter(subject_entity),
            subject_radius: subject_entity.map_or(0.0, |entity| obstacle_view.hierarchy.subject_of(entity).1.into()),
            comfort: follower.comfort.copied(),
            lag: self.lag_policy(),
            is_starting: self.is_starting(),
            ..Course::new(self.base(None, SampleTimes::REFERENCE)?)
        };
        if follower.is_2d {
            course.set_plane(obstacle_view.frame.now.rotation.inverse() * DVec3::Z);
        } else if !rules.is_on_surface {
            course.set_plane(obstacle_view.plane_normal());
        }

        // `Predictor::base` has marked every sample after the finish as due.
        let finish = course.base.iter().position(|sample| sample.is_due);
        let finish = finish.filter(|&finish| finish > 0 && course.subject.is_empty());
        for (index, sample) in course.base.iter_mut().enumerate() {
            sample.is_due = finish.is_some_and(|finish| (finish - 1..finish - 1 + FINISHING_SAMPLES).contains(&index));
        }
        Some(course)
    }

    /// The clock of the path's `Moving` obstacles: the path time that the follower would have reached without its
    /// delay. `None` for a follower that does not play the path's own timing forwards.
    fn path_clock(&self, delay: f64) -> Option<PathClock> {
        let (follower, playback, solved) = (self.follower, self.follower.playback, self.solved()?);
        let is_on_clock = playback.pace == Pace::Clock && playback.ease.is_none() && follower.comfort.is_none();
        let plays_forwards = playback.rate > 0.0 && !playback.paused && playback.repeat != Repeat::PingPong;

        (is_on_clock
            && plays_forwards
            && follower.dolly.is_none()
            && !self.is_starting()
            && !follower.progress.is_finished())
        .then(|| {
            let rate = f64::from(playback.rate);
            PathClock { solved: solved.clone(), time: solved.time_at(follower.progress.place()) + delay * rate, rate }
        })
    }

    pub fn lag_policy(&self) -> LagPolicy {
        let playback = self.follower.playback;
        let is_at_limit = self.follower.comfort.is_some_and(|comfort| match playback.pace {
            Pace::Clock => true,
            Pace::Speed(speed) => (speed * playback.rate).abs() >= AT_SPEED_LIMIT * comfort.speed,
            Pace::Duration(_) => self.follower.state.mean_speed() >= f64::from(AT_SPEED_LIMIT * comfort.speed),
        });

        if self.follower.dolly.is_some() || playback.paused || self.follower.progress.is_finished() {
            LagPolicy::Never
        } else if is_at_limit {
            LagPolicy::Forgive
        } else {
            LagPolicy::CatchUp
        }
    }

    /// Where the point to keep in view will be.
    fn subject(&self, entity: Option<Entity>, of_path: Option<DVec3>) -> Option<Vec<DVec3>> {
        let (predictor, times) = (&self.predictor, SampleTimes::PLAN);
        let watch = predictor.scene.paths.get(self.follower.follow.0).ok()?.1.watch.as_ref();
        let point = watch.and_then(|watch| watch.subject_point).or(of_path).filter(|point| point.is_finite())?;

        if let Some(poses) = entity.and_then(|entity| predictor.exact_poses_of(entity, times)) {
            let offset = predictor.pose_of(entity?)?.undo(point);
            return Some(poses.iter().map(|pose| pose.apply(offset)).collect());
        }
        let Some(prediction) = watch.and_then(|watch| watch.subject.prediction(predictor.moment())) else {
            return Some(vec![point; times.count]);
        };
        let moves = predictor.measured_moves(entity.unwrap_or(Entity::PLACEHOLDER), &prediction, times);
        Some(moves.iter().map(|step| step.apply(point)).collect())
    }
}
