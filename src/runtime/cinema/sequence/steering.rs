//! Takes a sequence's camera through its rig's dodge and guard, and finds a blend another route when its own is
//! blocked.
//!
//! A cutscene has its timing to keep, so where another mover would wait or go a long way round, it cuts.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::player::SequenceRun;
use crate::camerawork::{BlendId, CameraMotion, SequenceScene, SequenceView};
use crate::optimize::ReferenceSample;
use crate::runtime::dodge::{Course, ObstacleView, Predictor, SampleTimes};
use crate::runtime::rig::{GuardedStep, IMMINENT_SECONDS, Rig, is_walled_off};
use crate::runtime::shared::{Planner, Planning};
use crate::transition::{Optics, Policy, Remedy, Setback};

/// A sequence that plays faster than this dodges nothing. Predicting its next few seconds would cost too much.
const MAX_DODGING_RATE: f64 = 4.0;

/// With a wall just ahead, a search that has run for this many seconds is not waited for any more.
const SEARCH_PATIENCE: f64 = 0.15;

/// Steers one run's camera for one frame. Positions are in the sequence's space.
pub(super) struct SequenceSteering<'a, 'w, 's> {
    pub run: &'a mut SequenceRun,
    pub rig: &'a mut Rig,
    pub obstacle_view: ObstacleView<'a, 'w, 's>,
    pub predictor: Predictor<'a, 'w, 's>,
    pub optics: Optics,
    pub planner: &'a Planner<'w>,
    pub time: f64,
    /// Seconds of the sequence per second of the game.
    pub rate: f64,
    /// The time after which the sequence loops, holds its last picture, or returns to gameplay.
    pub end: f64,
}

impl SequenceSteering<'_, '_, '_> {
    /// Returns the view to show, and whether the camera cuts to it.
    pub fn steer(&mut self, is_cut: bool) -> (SequenceView, bool) {
        if is_cut {
            self.start_afresh();
        }
        // An orthographic camera sees through what is in front of its picture, so it has no walls to go round.
        if self.optics.is_orthographic || !self.obstacle_view.rules.avoids_anything() {
            return (self.sequence_view(DVec3::ZERO), is_cut);
        }

        self.dodge(is_cut);
        let undodged = self.sequence_view(DVec3::ZERO);
        let offset = self.guard(&undodged);
        let is_blocked = self.setback(&undodged, offset).is_some_and(|own| Policy::KeepTime.remedy(own) == Remedy::Cut);
        let sequence_view = if offset == DVec3::ZERO { undodged } else { self.sequence_view(offset) };
        if !is_blocked && (is_cut || !self.is_blend_flawed()) {
            return (sequence_view, is_cut);
        }
        self.run.playhead.cut_blend_short();
        self.start_afresh();
        (self.sequence_view(DVec3::ZERO), true)
    }

    /// Whether a subject or the goal has moved so that the blend's picture is now worse than a cut.
    fn is_blend_flawed(&mut self) -> bool {
        let scene = self.run.stage.scene(self.optics, Vec3::ZERO);
        self.run.playhead.blend().is_some_and(|blend| blend.flaw(&scene).is_some())
    }

    /// Whether the view is that of a shot which follows its subject.
    fn is_following(&self) -> bool {
        let stage = &self.run.stage;
        self.run.placing.is_following() && stage.prepared.solved.blend_at(self.time, stage.has_looped).is_none()
    }

    fn start_afresh(&mut self) {
        self.rig.dodge.start_over();
        (self.rig.navigator, self.rig.is_stranded, self.rig.this_frame.has_jumped) = (default(), false, true);
    }

    fn sequence_view(&mut self, dodge: DVec3) -> SequenceView {
        self.run.playhead.sequence_view_at(self.time, &self.run.stage.scene(self.optics, dodge.as_vec3()))
    }

    /// The obstacle revision that the shots were solved against. In a blend, and after the closing one, it is
    /// `u64::MAX`: a blend's route accounts for every revision.
    fn proved_revision(&self) -> u64 {
        let (stage, solved) = (&self.run.stage, &self.run.stage.prepared.solved);
        let is_closing = solved.last_blend_by(self.time, stage.has_looped) == BlendId::Closing;
        if is_closing || solved.blend_at(self.time, stage.has_looped).is_some() {
            u64::MAX
        } else {
            stage.prepared.obstacles.revision
        }
    }

    fn dodge(&mut self, is_cut: bool) {
        // A plan starts from the last frame's time, unless a cut or a loop's wrap lies between.
        let last_time = self.run.last.filter(|_| !is_cut && !self.run.has_wrapped).map(|last| last.time);
        let (start, seconds) = last_time.map_or((self.time, 0.0), |last| (last, self.predictor.seconds()));
        let (world, solved_among) = (self.obstacle_view.obstacles, &self.run.stage.prepared.obstacles);
        let is_all_solved_for = world.revision == solved_among.revision
            && solved_among.left_out.is_empty()
            && world.movers().next().is_none();

        self.rig.dodge.go_on_searching(self.planner);
        if self.rate <= 0.0 || self.rate > MAX_DODGING_RATE || self.is_following() {
            self.rig.dodge.fade_out();
            self.rig.is_stranded = false;
        } else if self.rig.dodge.is_due(seconds) && (self.rig.dodge.is_off_course() || !is_all_solved_for) {
            // What is on the screen is the most urgent of all, so it does not wait for a frame with time to spare.
            self.planner.spend(Planning::Dodges, || {
                let (slice_end, course) =
                    (self.planner.slice_end(), Course { is_starting: is_cut, ..self.course(start, seconds) });
                self.rig.is_stranded =
                    self.rig.dodge.replan(&course, self.predictor, self.obstacle_view, slice_end).is_stranded;
            });
        }
        self.rig.dodge.advance(if self.rate == 0.0 { 0.0 } else { seconds });
    }

    /// Predicts the camera's motion from `start` on, for the dodge. The known gameplay camera is `lead` seconds later.
    ///
    /// The prediction stops at a cut or at the end, since the present plan need not keep anything clear after those.
    fn course(&self, start: f64, lead: f64) -> Course {
        let (stage, times) = (&self.run.stage, SampleTimes::REFERENCE);
        let (mut playhead, scene) = (self.run.playhead.clone(), stage.scene(self.optics, Vec3::ZERO));
        let (mut base, mut subject, mut last_place) = (Vec::with_capacity(times.count), Vec::new(), None);

        for seconds in times.iter() {
            let time = start + self.rate * seconds;
            let gameplay =
                scene.gameplay.map(|now| CameraMotion { motion: now.motion.moved_on(seconds - lead), ..now });
            let scene = SequenceScene { gameplay, ..scene };
            let SequenceView { view, effects, place } = playhead.sequence_view_at(time.min(self.end), &scene);

            let has_cut = last_place.replace(place).is_some_and(|last| scene.cuts_between(last, place));
            let is_over = time > self.end && start < self.end && effects.gameplay_share < 1.0;
            if let Some(&last) = base.last().filter(|_| has_cut || is_over) {
                base.resize(times.count, ReferenceSample { shot: 1, is_released: true, ..last });
                break;
            }
            subject.extend(view.subject.filter(|_| subject.len() == base.len()).map(DVec3::from));
            base.push(ReferenceSample::at_pose(view.pose.into()));
        }

        let mut course = Course {
            proved_revision: self.proved_revision(),
            left_out: stage.prepared.obstacles.left_out.clone(),
            subject,
            subject_entities: stage.binding.subjects().collect(),
            ..Course::new(base)
        };
        course.set_plane(self.obstacle_view.plane_normal());
        if stage.prepared.solved.last_blend_by(self.time, stage.has_looped) == BlendId::Closing {
            course.set_arrival((self.end - start) / self.rate, 0.0);
        }
        course
    }

    /// The camera's offset from where the sequence has it, after its dodge and its guard.
    fn guard(&mut self, sequence_view: &SequenceView) -> DVec3 {
        let solved = &self.run.stage.prepared.solved;
        let shot = solved.shot_at(self.time);
        let may_clip = (!solved.shots[shot].is_proved || self.run.stage.placements.has_moved(shot))
            && sequence_view.place.0 != BlendId::Closing;
        let proved_revision = if may_clip { 0 } else { self.proved_revision() };

        let (way, reference) =
            (self.run.playhead.blend().map(|blend| (blend.way(), 0.0)), sequence_view.view.eye().as_dvec3());
        let (proved_revision, seconds) = (way.is_none().then_some(proved_revision), self.predictor.seconds());
        let step = GuardedStep { way, proved_revision, ..GuardedStep::to(reference, seconds) };
        self.rig.guarded(step, self.obstacle_view) - reference
    }

    /// What keeps the camera from where it should be, if anything. A blend whose way is blocked first tries another.
    fn setback(&mut self, sequence_view: &SequenceView, offset: DVec3) -> Option<Setback> {
        let eye = sequence_view.view.eye().as_dvec3();
        if self.rig.guard.is_walled_off
            || (self.rig.is_stranded && is_walled_off(eye + offset, eye, self.obstacle_view))
        {
            return Some(Setback::NoWay);
        }

        let (navigator, obstacle_view) = (&mut self.rig.navigator, self.obstacle_view);
        navigator.advance(self.predictor.seconds());
        let blend = self.run.playhead.blend().filter(|_| self.rate > 0.0);
        if std::mem::replace(&mut self.run.navigated, blend.as_ref().map(|blend| blend.id)) != self.run.navigated {
            *navigator = default();
        }
        let blend = blend?;
        navigator.first_speed.get_or_insert(blend.way().route.mean_speed());

        let mut contact = navigator.seconds_to_contact(blend.way(), blend.time(), obstacle_view, 0.0);
        if contact.is_some_and(|seconds| {
            navigator.may_search() || (seconds < IMMINENT_SECONDS && navigator.search_age().is_none())
        }) {
            let setting = self.run.stage.prepared.solved.setting_of(blend.id, obstacle_view.route_setting());
            navigator.search(blend.order_from_here(), setting, self.planner);
        }
        match navigator.poll() {
            Some((Ok(route), _)) if route.mean_speed() <= navigator.top_speed(blend.goal_speed(), obstacle_view) => {
                blend.go_over_to(route);
                navigator.take(blend.way(), obstacle_view);
                contact = None;
            }
            _ => (),
        }

        let may_yet_find_one = navigator.search_age().is_some_and(|age| age < SEARCH_PATIENCE);
        contact.filter(|&seconds| seconds < IMMINENT_SECONDS && !may_yet_find_one).map(|_| Setback::WallAhead)
    }
}
