//! Replans one mover's dodge, from the state that its last plan has reached.
//!
//! The old plan is refined, which keeps the mover on the side that it has chosen. Other ways are searched for only if
//! the refined plan has a conflict, and now and then in case a far better way has opened up.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bevy::math::DVec3;
use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::course::{Course, LagPolicy};
use super::hazards::{HazardFinder, HazardList};
use super::horizon::{PLAN_SECONDS, REPLAN_SECONDS, SampleTimes};
use super::obstacle_view::ObstacleView;
use super::plan::Plan;
use super::predictor::Predictor;
use super::search::DodgeSearch;
use super::state::{Departure, PlanMemory, reference_of};
use super::tuning::{self, SEARCH};
use crate::geometry::{AabbExt, bounding_box};
use crate::optimize::{Conflict, CostedPlan, DepartureProblem, HazardKind, OffsetSpline, Reference, WorkMeter};
use crate::slices::finish;

/// Obstacles within this many scales of the reference or the old plan are looked at.
const REACH: f64 = 10.0;

/// The work budget of one plan, which is a few milliseconds, and the work that is charged for its predictions.
const PLAN_WORK: u64 = 20_000;
const PREDICTION_WORK: u64 = 400;

/// The iterations that refine an old plan. Few are needed, since it is nearly right and is refined again soon.
const WARM_STEPS: usize = 4;

/// Once in this many plans, a plan with no conflict is compared with a fresh one.
const REVIEW_PLANS: u32 = 4;

/// That comparison is made only if the hazards cost more than an offset of one scale held for this many seconds.
const LEAST_REVIEWED_SECONDS: f64 = 3.0;

/// The fresh plan wins only if the hazards cost it under this share of what they cost the old plan. This hysteresis
/// stops a mover from alternating between two sides of about the same cost.
const SWITCHING_SHARE: f64 = 0.7;

/// A camera holds its place for this many seconds after the last occluder has passed, in case another comes.
const VIEW_HOLD_SECONDS: f64 = 1.0;

/// A plan that stays within this share of the scale is dropped. The share is larger once a blend has arrived, so that
/// the blend does not linger.
const NEGLIGIBLE_OFFSET: f64 = 4e-3;
const NEGLIGIBLE_ON_ARRIVAL: f64 = 4e-2;

/// A mover is blocked if it will have less than this tempo, or be too near, within `BLOCKED_SECONDS`. It has got going
/// again at `FREED_TEMPO`.
const BLOCKED_TEMPO: f64 = 0.15;
const FREED_TEMPO: f64 = 0.6;
const BLOCKED_SECONDS: f64 = 0.4;

/// A plan that ends this many scales from its reference, with a static obstacle between them, needs a route.
const STRANDED_OFFSET: f64 = 2.0;

/// The findings of a replan that the mover's rig may have to act on.
#[derive(Default)]
pub(crate) struct PlanReport {
    /// Set if the mover has just become blocked: by an entity, or by one of its path's own obstacles (`Some(None)`).
    pub blocked_by: Option<Option<Entity>>,
    /// The first obstacle entity that the reference comes too near.
    pub on_reference: Option<Entity>,
    /// Whether the reference goes through a static obstacle.
    pub is_reference_blocked: bool,
    /// Whether the plan fails to return to the reference, because a static obstacle lies between them.
    pub is_stranded: bool,
    pub work: u64,
}

impl Departure {
    /// Makes a new plan. If a game's distance function panics, the old plan stays, and the path's solve reports the
    /// panic. A search that has not ended by `slice_end` goes on in later frames.
    pub(crate) fn replan<'a, 'w, 's>(
        &mut self,
        course: &Course,
        predictor: Predictor<'a, 'w, 's>,
        obstacle_view: ObstacleView<'a, 'w, 's>,
        slice_end: Option<Instant>,
    ) -> PlanReport {
        let work = WorkMeter::new(PLAN_WORK);
        self.until_plan = REPLAN_SECONDS;
        let report =
            catch_unwind(AssertUnwindSafe(|| self.try_replan(course, predictor, obstacle_view, (&work, slice_end))));
        let report = report.unwrap_or_default();
        PlanReport { work: report.work.max(work.spent()) + PREDICTION_WORK, ..report }
    }

    fn try_replan<'a, 'w, 's>(
        &mut self,
        course: &Course,
        predictor: Predictor<'a, 'w, 's>,
        obstacle_view: ObstacleView<'a, 'w, 's>,
        (work, slice_end): (&WorkMeter, Option<Instant>),
    ) -> PlanReport {
        let (guide, old) = (reference_of(&course.base), self.plan.remaining());
        let setting = (obstacle_view.rules_frame().rotation * self.rules.up, work);
        if course.lag != LagPolicy::CatchUp {
            self.delay = 0.0;
        }

        let scale = tuning::own_scale(self, course, &guide);
        let planned = SampleTimes::PLAN.iter().map(|time| position_at(&guide, &old, time));
        let passed =
            guide.samples.iter().map(|sample| sample.position).chain(planned).chain(course.subject.iter().copied());
        let finder =
            HazardFinder { predictor, obstacle_view, course, frames: predictor.future_of(obstacle_view.frame) };
        let list = finder.find(bounding_box(passed).grown(REACH * scale), position_at(&guide, &old, 0.0));
        self.memory.scale = tuning::scale_among(scale, &list.hazards);

        let zero = OffsetSpline::zero(old.step, old.steps());
        // A mover that is already on screen is excused a clearance that it has lost. A mover that is starting is not.
        let as_given = tuning::problem(self, course, &guide, &list.hazards, setting);
        let untouched = DepartureProblem { has_free_start: course.is_starting, ..as_given }.appraised(zero).appraisal;
        let first_conflict = untouched.too_near.or(untouched.hidden);
        self.memory.until_conflict = first_conflict.map_or(PLAN_SECONDS, |own| own.sample * SampleTimes::PLAN.interval);
        if self.plan.is_zero() && self.delay == 0.0 && untouched.cost == 0.0 {
            self.search = None;
            (self.plan.age, self.memory.base, self.memory.is_blocked) = (0.0, Some(guide), false);
            return PlanReport::default();
        }
        if untouched.hidden.is_some() {
            self.memory.view_hold = VIEW_HOLD_SECONDS;
        }

        let settings = self.settings();
        let mut problem = tuning::problem(&settings, course, &guide, &list.hazards, setting);
        let starts_in_conflict =
            [untouched.too_near, untouched.hidden].iter().flatten().any(|conflict| conflict.sample == 0.0);
        problem.has_free_start = course.is_starting && starts_in_conflict;
        let (mut best, has_found) = self.refined(&problem, old);
        let mut searched = 0;
        if self.search.is_none() && !has_found && self.wants_search(&best) {
            let mut search = search_from(best.clone(), self.settings(), course, &problem, setting.0);
            // A mover that is starting has no old plan to go on with.
            search.run_until(slice_end.filter(|_| !course.is_starting));
            (best, searched) = search.found.take().unwrap_or((best, 0));
            self.search = Some(search).filter(|search| !search.has_ended());
        }

        // A search may yet find a way past.
        let is_blocked = if self.search.is_some() { self.memory.is_blocked } else { self.is_blocked_by(&best) };
        let is_negligible = is_negligible(&problem, &best.spline, course);
        let entity_of = |conflict: Conflict| list.entities[conflict.hazard];
        let report = PlanReport {
            blocked_by: best
                .appraisal
                .too_near
                .or(untouched.too_near)
                .filter(|_| is_blocked && !self.memory.is_blocked)
                .map(entity_of),
            on_reference: untouched.too_near.and_then(entity_of),
            is_reference_blocked: untouched
                .pierced
                .is_some_and(|conflict| list.hazards[conflict.hazard].kind != HazardKind::Moving),
            is_stranded: self.memory.view_hold <= 0.0 && is_stranded(&problem, &best, &list, course.arrival),
            work: searched,
        };

        let memory = &mut self.memory;
        memory.is_blocked = is_blocked && (memory.is_blocked || report.blocked_by.is_some());
        (memory.loses_view, memory.plans_made) = (best.appraisal.hidden.is_some(), memory.plans_made.wrapping_add(1));
        self.adopt(best.spline, is_negligible, guide);
        report
    }

    /// A copy of what a plan depends on.
    fn settings(&self) -> Self {
        let memory = PlanMemory { base: None, ..self.memory };
        Self { plan: self.plan.clone(), delay: self.delay, memory, ..Self::new(self.rules.clone()) }
    }

    /// Refines the old plan, and the result of a search that has ended. Returns the better, and whether that is new.
    fn refined(&mut self, problem: &DepartureProblem, old: OffsetSpline) -> (CostedPlan, bool) {
        let [value, rate, bend, _] = old.jet(0.0);
        let best = finish(problem.refine(old, WARM_STEPS));
        let ended = self.search.take_if(|search| search.has_ended());
        let Some(mut guess) = ended.and_then(|search| Some(search.found?.0.spline.after(search.age))) else {
            return (best, false);
        };

        guess.set_start([value, rate, bend]);
        let found = finish(problem.refine(guess, WARM_STEPS));
        (if found.appraisal.cost < best.appraisal.cost { found } else { best }, true)
    }

    fn is_review(&self) -> bool {
        self.memory.plans_made.is_multiple_of(REVIEW_PLANS)
    }

    /// If the last plan could not keep the subject in view, the search for a view is repeated only at reviews.
    fn needs_repair(&self, plan: &CostedPlan) -> bool {
        plan.appraisal.too_near.is_some()
            || (plan.appraisal.hidden.is_some() && (self.is_review() || !self.memory.loses_view))
    }

    fn wants_search(&self, plan: &CostedPlan) -> bool {
        self.needs_repair(plan) || (self.is_review() && !self.plan.is_zero())
    }

    async fn search(&self, problem: &DepartureProblem<'_>, mut best: CostedPlan) -> CostedPlan {
        let is_review = self.is_review();
        if self.needs_repair(&best) {
            best = problem.repair(best, SEARCH).await;
        }
        if self.plan.is_zero() || problem.work.is_used_up() || !(is_review || best.appraisal.too_near.is_some()) {
            return best;
        }

        let in_the_open =
            DepartureProblem { hazards: &[], subject: &[], ..*problem }.refine(best.spline.clone(), WARM_STEPS).await;
        let due_to_hazards = best.appraisal.cost - in_the_open.appraisal.cost;
        if due_to_hazards < LEAST_REVIEWED_SECONDS * problem.weights.pull * problem.scale {
            return best;
        }
        let to_beat = in_the_open.appraisal.cost + SWITCHING_SHARE * due_to_hazards;
        let fresh = problem.repair(problem.appraised(in_the_open.spline), SEARCH).await;
        let fresh = problem.refine(fresh.spline, WARM_STEPS).await;
        if fresh.appraisal.cost < to_beat { fresh } else { best }
    }

    fn is_blocked_by(&self, plan: &CostedPlan) -> bool {
        let tempo = 1.0 - plan.spline.jet(BLOCKED_SECONDS)[1].w;
        let is_soon = |conflict: Conflict| conflict.sample * SampleTimes::PLAN.interval < BLOCKED_SECONDS;
        plan.appraisal.too_near.is_some_and(is_soon)
            || tempo < if self.memory.is_blocked { FREED_TEMPO } else { BLOCKED_TEMPO }
    }

    fn adopt(&mut self, spline: OffsetSpline, is_negligible: bool, base: Reference) {
        // A plan that is about to reach zero is left to finish.
        if is_negligible && self.plan.is_about_to_end() {
            return;
        }

        self.memory.base = Some(base);
        if !is_negligible {
            self.plan = Plan::new(spline, None);
        } else if !self.plan.is_zero() {
            self.plan = Plan::dropping(&spline);
        } else {
            (self.plan.age, self.delay) = (0.0, 0.0);
        }
    }
}

/// A search that improves on a plan. It owns copies of the `problem`'s parts, since it may outlast the frame.
fn search_from(
    plan: CostedPlan,
    settings: Departure,
    course: &Course,
    problem: &DepartureProblem,
    up: DVec3,
) -> DodgeSearch {
    let (course, guide, hazards) = (course.clone(), problem.reference.clone(), problem.hazards.to_vec());
    let (spent, has_free_start) = (problem.work.spent(), problem.has_free_start);

    DodgeSearch::new(async move {
        let work = WorkMeter::new(PLAN_WORK.saturating_sub(spent));
        let problem = tuning::problem(&settings, &course, &guide, &hazards, (up, &work));
        (settings.search(&DepartureProblem { has_free_start, ..problem }, plan).await, spent + work.spent())
    })
}

fn position_at(guide: &Reference, plan: &OffsetSpline, time: f64) -> DVec3 {
    let [departure, ..] = plan.jet(time);
    guide.at(time - departure.w).position + departure.truncate()
}

fn is_negligible(problem: &DepartureProblem, plan: &OffsetSpline, course: &Course) -> bool {
    let share = if course.arrival == Some(0) { NEGLIGIBLE_ON_ARRIVAL } else { NEGLIGIBLE_OFFSET };
    let lag_speed = if problem.limits.top_tempo.is_some() { problem.reference.top_speed } else { 0.0 };
    plan.controls.iter().all(|control| {
        control.truncate().length().max((control.w + problem.delay).abs() * lag_speed) < share * problem.scale
    })
}

/// Whether a static obstacle cuts the plan off from its reference. It is tested at the plan's end or the blend's
/// arrival, and a little before.
fn is_stranded(problem: &DepartureProblem, plan: &CostedPlan, list: &HazardList, arrival: Option<usize>) -> bool {
    let still =
        || list.hazards.iter().filter(|hazard| hazard.kind != HazardKind::Moving && hazard.collider.is_obstacle());
    let is_cut_off = |sample: usize| {
        let time = sample as f64 * problem.reference.interval;
        let (position, offset) =
            (position_at(problem.reference, &plan.spline, time), plan.spline.jet(time)[0].truncate());

        offset.length() > STRANDED_OFFSET * problem.scale
            && still().any(|hazard| {
                let [own, home] = [position, position - offset].map(|point| hazard.pose(sample as f64).undo(point));
                hazard.collider.sight_gap(home, own, problem.scale).distance <= 0.0
            })
    };

    let last = arrival.unwrap_or(usize::MAX).min(SampleTimes::PLAN.count - 1);
    let is_before_jump = arrival.is_some() || !problem.reference.samples[last].is_released;
    is_before_jump && is_cut_off(last) && is_cut_off(last * 7 / 8)
}
