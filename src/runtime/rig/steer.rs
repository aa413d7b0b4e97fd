//! Before anything moves: gives each rig its turn to plan its way and its dodge.

use std::cmp::Ordering;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::crowding::{MemberReport, RigCrowd};
use super::state::{PhaseClocks, Rig, RigPhase, RigSource, Rigs, obstacle_view_of};
use super::transition::{Ending, GUARDED_SECONDS, LONGEST_WAIT, Order, Transition};
use crate::crowd::HORIZON;
use crate::math::RigidMotion;
use crate::optimize::ReferenceSample;
use crate::runtime::dodge::{
    Course, Departure, DodgeBroadPhase, FollowerBlocked, FollowerCourse, FollowerViewItem, LagPolicy, ObstacleView,
    PlanReport, Predictor, REPLAN_SECONDS, SampleTimes, SceneView,
};
use crate::runtime::orders::FlightError;
use crate::runtime::shared::{Displacements, FollowClock, Planner, Planning};
use crate::runtime::solve::{KeepInView, SolveState};

/// Blocking mode reads no clock. So there, no more followers plan in a frame after this much work, which is a few
/// milliseconds.
const FRAME_WORK: u64 = 25_000;

/// When not all can plan, a blend or a likely camera has this many seconds' start in the queue. Any mover falls back
/// by `CALM_SHARE` of the time until its next conflict.
const HEAD_START: f64 = 1.0;
const CALM_SHARE: f64 = 0.1;

/// A way that strays from its route by under this share of `RigZoom::least_jump` has the route's speeds.
const ON_ROUTE_SHARE: f32 = 0.01;

/// A follower that has waited this many seconds behind a static obstacle searches for a route round it.
const VAIN_WAIT_SECONDS: f64 = 0.25;

/// Gives a rig to each follower that may have to depart from its path.
pub(crate) fn watch_followers(
    mut broad_phase: DodgeBroadPhase,
    scene: SceneView,
    clock: Res<FollowClock>,
    mut rigs: ResMut<Rigs>,
) {
    broad_phase
        .list(&scene, clock.delta, |entity, must_be_watched| rigs.of(entity).this_frame.is_needed |= must_be_watched);
}

/// What `steer_rigs` reads of the world.
#[derive(SystemParam)]
pub(crate) struct SteeringView<'w, 's> {
    pub scene: SceneView<'w, 's>,
    pub planner: Planner<'w>,
    views: Query<'w, 's, &'static KeepInView>,
    pub clocks: PhaseClocks<'w, 's>,
}

pub(crate) fn steer_rigs(
    phase: InMut<RigPhase>,
    mut commands: Commands,
    (mut rigs, mut displacements): (ResMut<Rigs>, ResMut<Displacements>),
    view: SteeringView,
    mut turns: Local<Vec<(Entity, (f64, [f64; 3]))>>,
    mut crowd: Local<RigCrowd>,
) {
    // Each rig plans round the latest plans of the others, so the order matters, and must not depend on entity IDs.
    // The most urgent come first, and position breaks ties.
    let is_due = |rig: &Rig| {
        rig.phase() == *phase
            && !matches!(rig.source, RigSource::Sequence)
            && (rig.source != RigSource::Game || rig.transition.is_some())
    };
    turns.extend(rigs.iter().filter(|(_, rig)| is_due(rig)).filter_map(|(entity, rig)| {
        let place = view.scene.hierarchy.pose(entity)?.translation.to_array();
        Some((entity, (view.place_in_queue(entity, rig), place)))
    }));
    turns.sort_unstable_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(Ordering::Equal));

    if *phase == RigPhase::Early {
        displacements.clear();
        crowd.seat(turns.iter().map(|&(entity, _)| entity), &mut rigs, &view.scene);
    }
    let mut work_left = FRAME_WORK;
    for &(entity, _) in &*turns {
        rigs.with_others(entity, |rig, others| {
            let predictor = Predictor::new(&view.scene, others, view.clocks.of(*phase), rig.clock).in_frame(&rig.frame);
            let follower = view.scene.followers.get(entity).ok().filter(|_| matches!(rig.source, RigSource::Path(_)));
            let may_plan = match view.planner.is_blocking() {
                true => work_left > 0 || rig.transition.is_some(),
                false => view.planner.has_time_for(Planning::Dodges),
            };
            rig.seat.take_if(|_| *phase == RigPhase::Late);
            let mut steering = RigSteering {
                entity,
                rig,
                view: &view,
                predictor,
                follower: follower.as_ref(),
                commands: &mut commands,
            };
            work_left = work_left.saturating_sub(steering.steer(&mut crowd, may_plan));
        });
    }

    // Plans start from the last frame's state, so no rig advances until all have planned.
    crowd.step();
    for (entity, _) in turns.drain(..) {
        let Some(rig) = rigs.get_mut(entity) else { continue };
        crowd.hand_over(entity, rig, &mut commands);
        rig.advance(view.scene.followers.get(entity).ok().as_ref(), view.clocks.of(*phase).on_clock(rig.clock));
    }
    if *phase == RigPhase::Early {
        let displaced = rigs
            .iter()
            .filter_map(|(entity, rig)| Some((entity, rig.displacement(view.clocks.of(*phase).on_clock(rig.clock))?)));
        displacements.extend(displaced);
    }
}

impl SteeringView<'_, '_> {
    /// The lower, the sooner a rig has its turn.
    fn place_in_queue(&self, entity: Entity, rig: &Rig) -> f64 {
        let is_camera = |own: FollowerViewItem| own.dolly.is_some() || self.views.contains(own.follow.0);
        let comes_first = rig.transition.is_some() || self.scene.followers.get(entity).is_ok_and(is_camera);
        let waited = rig.transition.as_ref().filter(|own| own.is_waiting).map_or(0.0, |own| own.clock);
        rig.dodge.until_plan - waited + CALM_SHARE * rig.dodge.memory.until_conflict
            - if comes_first { HEAD_START } else { 0.0 }
    }
}

/// Steers one rig for one frame.
pub(super) struct RigSteering<'a, 'w, 's, 'cw, 'cs> {
    pub entity: Entity,
    pub rig: &'a mut Rig,
    pub view: &'a SteeringView<'w, 's>,
    pub predictor: Predictor<'a, 'w, 's>,
    /// The follower's components, if the rig's source is a path.
    pub follower: Option<&'a FollowerViewItem<'a, 'a>>,
    commands: &'a mut Commands<'cw, 'cs>,
}

impl<'w, 's> RigSteering<'_, 'w, 's, '_, '_> {
    /// Updates the rig's way, and its dodge plan if that is due. Returns the work that planning took.
    fn steer(&mut self, crowd: &mut RigCrowd, may_plan: bool) -> u64 {
        self.watch_goal();
        self.look_for_unready_meshes();
        let mut follower_course = self.follower.map(|follower| FollowerCourse {
            follower,
            predictor: self.predictor,
            view: self.view.views.get(follower.follow.0).ok(),
            target: self.rig.dodge.goal.clone(),
            after_cut: None,
        });
        if let Some(follower_course) = &mut follower_course {
            self.keep_up_with_path(follower_course, may_plan);
        }
        if self.rig.this_frame.cutting.is_none() {
            self.navigate();
        }

        self.report_to_crowd(crowd, follower_course.as_ref());

        let planner = &self.view.planner;
        self.rig.dodge.go_on_searching(planner);
        if !self.rig.dodge.is_due(self.predictor.seconds()) {
            return 0;
        }
        if self.rig.seat.is_some() {
            self.set_facing(follower_course.as_ref());
        }
        let rig = &*self.rig;
        let may_meet_any = || rig.dodge.rules.avoids_anything() && self.may_meet_anything(crowd);
        if rig.dodge.plan.is_zero() && !self.may_break_limits() && !may_meet_any() {
            self.rig.dodge.until_plan = if rig.seat.is_some() { REPLAN_SECONDS } else { 0.0 };
            self.rig.transition.iter_mut().for_each(|transition| transition.is_goal_occupied = false);
            return 0;
        }

        // A follower that starts in an obstacle must be put beside it before it is first shown.
        let is_starting = follower_course.as_ref().is_some_and(FollowerCourse::is_starting) && !planner.is_blocking();
        let must_plan = is_starting && self.rig.seat.is_none();
        if may_plan || must_plan { planner.spend(Planning::Dodges, || self.plan(follower_course.as_ref())) } else { 0 }
    }

    fn report_to_crowd(&mut self, crowd: &mut RigCrowd, follower_course: Option<&FollowerCourse>) {
        let Some(seat) = &self.rig.seat else { return };
        let (rig, transition) = (&*self.rig, self.rig.transition.as_deref());
        let ahead = |times: SampleTimes| match transition {
            Some(transition) => self.blend_ahead(transition, times),
            None => follower_course?.base(None, times),
        };
        let report = MemberReport {
            rig,
            ahead,
            obstacle_view: obstacle_view_of(
                self.entity,
                (&rig.dodge.rules, &rig.frame),
                self.view.scene.level(),
                rig.goal_entity(),
            ),
            comfort: transition.map_or(self.follower.and_then(|own| own.comfort.copied()), Transition::comfort),
            lag: transition
                .map(Transition::lag_policy)
                .or(follower_course.map(FollowerCourse::lag_policy))
                .unwrap_or(LagPolicy::Never),
            seconds: if rig.this_frame.cutting.is_some() { 0.0 } else { self.predictor.seconds() },
        };

        let member = crowd.member_mut(seat);
        let reference = report.write(seat, member);
        let is_cut_off = reference.is_some_and(|(place, _)| report.is_cut_off(member, place));
        self.rig.is_stranded |= is_cut_off;
        if let Some(seat) = &mut self.rig.seat {
            seat.last = reference.map(|(place, _)| (place, 0.0, self.rig.dodge.restarts));
            seat.velocity = reference.map_or(Vec3A::ZERO, |(_, velocity)| velocity);
        }
    }

    /// Whether a flight may exceed its `Comfort`. Its route keeps within that, but its way can be dragged off the route.
    fn may_break_limits(&self) -> bool {
        let Some(own) = self.rig.transition.as_ref().filter(|own| own.comfort().is_some() && !own.is_waiting) else {
            return false;
        };
        // A crowd keeps its members within their limits itself.
        let is_on_route = || own.blend.way.keeps_to_route(ON_ROUTE_SHARE * self.rig.zoom.least_jump().distance);
        own.goal_entity().is_some() || (self.rig.seat.is_none() && !is_on_route())
    }

    fn look_for_unready_meshes(&mut self) {
        let (scene, rig) = (&self.view.scene, &mut *self.rig);
        if !(scene.obstacles.is_building() && rig.shown.is_some()) {
            rig.hold.is_on = false;
            return;
        }
        let on_path = self.follower.filter(|_| rig.transition.is_none() && !rig.dodge.is_off_course());
        let proved =
            on_path.and_then(|own| scene.paths.get(own.follow.0).ok()).map_or(0, |(_, own)| own.proved_revision());
        let (start, goal) = (rig.start().waypoint(), rig.goal_entity());
        let obstacle_view = obstacle_view_of(self.entity, (&rig.dodge.rules, &rig.frame), scene.level(), goal);
        rig.hold.look((start.position.into(), start.velocity.into()), proved, obstacle_view);
    }

    /// Whether the world holds any obstacle that the rig's reference motion does not already avoid.
    fn may_meet_anything(&self, crowd: &RigCrowd) -> bool {
        let (scene, rig) = (&self.view.scene, &*self.rig);
        let may_meet_mover = match &rig.seat {
            Some(seat) => crowd.may_meet_stranger(seat),
            None => scene.obstacles.movers().next().is_some(),
        };
        let Some(path) = self.follower.filter(|_| rig.transition.is_none()).map(|follower| follower.follow.0) else {
            return may_meet_mover;
        };

        let is_solve_enough = |(_, state): (_, &SolveState)| {
            state.proved_revision() >= scene.obstacles.revision && state.is_view_proved()
        };
        may_meet_mover
            || !scene.paths.get(path).is_ok_and(is_solve_enough)
            || (rig.seat.is_none() && scene.obstacles.parked_on(path).next().is_some())
    }

    /// Tracks a dolly's target or a blend's goal. For a new order whose reference frame rides on a follower, it also
    /// takes the frame's velocity from that follower's path.
    fn watch_goal(&mut self) {
        let (rig, predictor) = (&mut *self.rig, self.predictor);
        let of_order = rig.transition.as_ref().and_then(|transition| transition.goal_entity());
        let own = matches!(rig.order(), Some(Order::Leave(_))).then_some(self.entity);
        let goal = self.follower.and_then(|follower| Some(follower.dolly?.0.target)).or(of_order).or(own);
        if let Some(pose) = goal.and_then(|goal| predictor.pose_of(goal)) {
            rig.dodge.goal.watch(pose, predictor.moment());
        }

        let is_new = rig.transition.as_ref().is_some_and(|transition| transition.age == 0.0) && !rig.frame.is_moving();
        if let Some((carrier, shown)) =
            rig.frame.anchor.filter(|_| is_new).and_then(|anchor| predictor.carrier_of(anchor)).zip(rig.shown)
            && let Some(moves) = predictor.exact_moves(carrier, SampleTimes::two(predictor.seconds()))
        {
            rig.frame.learn_velocity([rig.frame.now, moves.steps[1] * rig.frame.now], predictor.seconds(), &shown);
            rig.start_over();
        }
    }

    /// Carries the dodge over a new solve of its path, and drops it when the follower jumps.
    fn keep_up_with_path(&mut self, follower_course: &mut FollowerCourse, may_plan: bool) {
        let rig = &mut *self.rig;
        if follower_course.follower.progress.is_starting() && rig.transition.is_none() {
            rig.dodge = Departure::new(rig.dodge.rules.clone());
        }
        follower_course.start_afresh_at_cut(&mut rig.dodge);
        rig.this_frame.cutting = follower_course.after_cut;

        let transition = rig.transition.as_deref();
        let blended = |samples| match transition {
            Some(transition) => transition.blended(samples, SampleTimes::REFERENCE),
            None => samples,
        };
        if follower_course.carry_over_reroute(&mut rig.dodge, blended, may_plan) {
            rig.transition.iter_mut().for_each(|transition| transition.goal = None);
        }
    }

    /// Predicts the source's poses at `times`, with `remaining` seconds of the way left. `None` if the source has no
    /// pose.
    pub fn source_ahead(
        &self,
        transition: &Transition,
        times: SampleTimes,
        remaining: f64,
    ) -> Option<Vec<ReferenceSample>> {
        let track = &self.rig.dodge.goal;
        if let Some(follower) = self.follower {
            let base = |times: SampleTimes| self.predictor.base(follower, None, times, track);
            let hold = transition.path_hold(remaining);
            let held = times.iter().take_while(|&time| time < hold).count().min(times.count - 1);
            let start = (times.start + held as f64 * times.interval - hold).max(0.0);
            let mut samples = if held > 0 { vec![base(SampleTimes::two(0.0))?[0]; held] } else { Vec::new() };
            samples.extend(base(SampleTimes { start, count: times.count - held, ..times })?);
            return Some(samples);
        }
        let of_entity = |entity: Entity| self.predictor.poses_of(entity, track, times);
        let poses = match (transition.goal_pose, transition.goal_entity().and_then(of_entity)) {
            (Some(pose), _) => vec![RigidMotion::from(pose); times.count],
            (None, poses) if matches!(transition.order, Order::Leave(_)) => poses.or_else(|| of_entity(self.entity))?,
            (None, poses) => poses?,
        };
        Some(poses.into_iter().map(ReferenceSample::at_pose).collect())
    }

    /// Predicts a blend's poses at `times`, with no dodge.
    fn blend_ahead(&self, transition: &Transition, times: SampleTimes) -> Option<Vec<ReferenceSample>> {
        let source = match transition.is_waiting {
            true => vec![ReferenceSample::at_pose(transition.from.view.pose.into()); times.count],
            false => self.source_ahead(transition, times, transition.remaining())?,
        };
        Some(transition.blended(source, times))
    }

    fn course_of(&self, transition: &Transition, obstacle_view: ObstacleView) -> Option<Course> {
        let mut course = Course::new(self.blend_ahead(transition, SampleTimes::REFERENCE)?);
        course.lag = transition.lag_policy();
        course.base.iter_mut().for_each(|sample| sample.is_due = false);
        course.set_plane(obstacle_view.plane_normal());

        if transition.blend.way.route.body_clearance.is_some() {
            course.proved_revision = obstacle_view.obstacles.revision;
        }

        let remaining = transition.remaining();
        match transition.order {
            _ if transition.is_waiting => (),
            Order::Join(_) | Order::Rejoin => (),
            // After the blend the game controls the entity, so nothing is avoided beyond the arrival.
            Order::Leave(_) => course.set_arrival(remaining, 0.0),
            Order::Fly(_) => {
                let lands = transition.overdue > GUARDED_SECONDS && !transition.is_goal_occupied;
                let guarded = if lands { 0.0 } else { GUARDED_SECONDS };
                // It cannot end before its sidestep has.
                let settling = if self.rig.dodge.sidestep.is_zero() { 0.0 } else { HORIZON.into() };
                course.set_arrival(remaining, guarded + settling);
                course.comfort = transition.comfort();
            }
        }
        Some(course)
    }

    fn plan(&mut self, follower_course: Option<&FollowerCourse>) -> u64 {
        let slice_end = self.view.planner.slice_end();
        let (rules, goal) =
            (self.rig.dodge.rules.clone(), self.rig.transition.as_ref().and_then(|own| own.goal_entity()));
        let obstacle_view = obstacle_view_of(self.entity, (&rules, &self.rig.frame), self.view.scene.level(), goal);
        let course = match self.rig.transition.as_deref().filter(|_| self.rig.this_frame.cutting.is_none()) {
            Some(transition) => self.course_of(transition, obstacle_view),
            None => follower_course.and_then(|follower_course| follower_course.course(&self.rig.dodge, obstacle_view)),
        };
        let Some(mut course) = course else { return 0 };
        course.precedence = self.rig.dodge.memory.precedence;
        course.crowd_body = self.rig.seat.as_ref().map(|seat| seat.body);
        for (sample, seconds) in course.base.iter_mut().zip(SampleTimes::REFERENCE.iter()) {
            sample.position += self.rig.dodge.sidestep.offset_after(seconds as f32).as_dvec3();
        }

        self.set_facing(follower_course);
        let obstacle_view = obstacle_view_of(self.entity, (&rules, &self.rig.frame), self.view.scene.level(), goal);
        let report = self.rig.dodge.replan(&course, self.predictor, obstacle_view, slice_end);
        self.take_report(&report, &course);
        report.work
    }

    /// Says how a follower turns into its swerves.
    fn set_facing(&mut self, follower_course: Option<&FollowerCourse>) {
        let rig = &mut *self.rig;
        let obstacle_view =
            obstacle_view_of(self.entity, (&rig.dodge.rules, &rig.frame), self.view.scene.level(), None);
        let follower_course = follower_course.filter(|_| matches!(rig.order(), None | Some(Order::Rejoin)));
        rig.dodge.facing = follower_course.map(|own| own.swerve_facing(obstacle_view)).unwrap_or_default();
    }

    fn take_report(&mut self, report: &PlanReport, course: &Course) {
        if let Some(obstacle) = report.blocked_by {
            self.commands.trigger(FollowerBlocked { entity: self.entity, obstacle });
        }

        // Waiting is useless behind an obstacle that stands still, unless a pending solve is about to go round it.
        let rig = &mut *self.rig;
        let waits_in_vain =
            rig.dodge.memory.waited > VAIN_WAIT_SECONDS && report.on_reference.is_some() && !course.is_solve_pending;
        rig.is_stranded = report.is_stranded || (report.is_reference_blocked && waits_in_vain);

        let (others, hierarchy) = (self.predictor.others, &self.view.scene.hierarchy);
        let blocker =
            report.on_reference.and_then(|own| hierarchy.ancestry(own).find_map(|own| others.departure_of(own)));
        if rig.dodge.rules.is_of_flying_body() {
            rig.is_stranded |= rig.dodge.must_reroute_body(blocker, rig.navigator.search_age().is_some());
        }

        let Some(transition) = rig.transition.as_mut().filter(|own| own.is_flight()) else { return };
        transition.is_goal_occupied = report.on_reference.is_some();
        if let Some(obstacle) =
            report.on_reference.filter(|_| transition.kept_out > LONGEST_WAIT && transition.ending.is_none())
        {
            transition.ending = Some(Ending::Failure(FlightError::GoalInObstacle(obstacle), 0.0));
            rig.start_over();
        }
    }
}
