//! Reads the game's orders (`JoinPath`, `LeavePath`, `FlyTo`), and chooses each rig's source and reference frame.
//!
//! The latest order wins, and the others are removed from the entity. Each order starts from the view last shown.

use std::sync::Arc;

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::Entities;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::{SystemChangeTick, SystemParam};
use bevy::prelude::*;

use super::anchor::enclosing_carrier;
use super::origin::WorldOrigin;
use super::seat::BodyOutline;
use super::state::{PhaseClocks, Rig, RigPhase, RigSource, Rigs};
use super::transition::{Ending, Order, Transition};
use crate::geometry::{Body, Hull};
use crate::path::PathError;
use crate::runtime::dodge::{AvoidanceRules, Departure, RuleCache, RuleSources};
use crate::runtime::orders::{FlightError, FlightGoal, FlyTo, JoinPath, LeavePath, PathLeft};
use crate::runtime::playback::{CutCounts, FollowPath, PathProgress, Playback, clock_of};
use crate::runtime::pose::Follow2d;
use crate::runtime::shared::{Hierarchy, OnPhysicsClock, PathVelocity, PreviousPose, rotation_of};
use crate::runtime::solve::{AvoidObstacles, MeshBody, SolveState, WorldObstacles};
use crate::transition::{MAX_PAUSE, ViewMotion};

/// A flight keeps an order for at least this many seconds, so a `FlyTo` that changes every frame still gets a route.
const SHORTEST_ORDER: f64 = 0.25;

/// Two goals within this share of `RigZoom::least_jump` are the same. It allows for rounding after an origin shift.
const SAME_GOAL_SHARE: f32 = 2e-3;

/// The components of an entity that may have an order.
#[derive(QueryData)]
pub(crate) struct Ordered {
    entity: Entity,
    transform: Ref<'static, Transform>,
    join: Option<Ref<'static, JoinPath>>,
    leave: Option<Ref<'static, LeavePath>>,
    flight: Option<Ref<'static, FlyTo>>,
    follower: Option<(&'static FollowPath, &'static PathProgress)>,
    playback: Option<&'static Playback>,
    is_physical: Has<OnPhysicsClock>,
    is_2d: Has<Follow2d>,
    body: Option<&'static Body>,
    awaits_body: Has<MeshBody>,
    measured: Option<(&'static PathVelocity, &'static PreviousPose)>,
}

#[derive(SystemParam)]
pub(crate) struct OrderScene<'w, 's> {
    hierarchy: Hierarchy<'w, 's>,
    paths: Query<'w, 's, &'static SolveState>,
    obstacles: Res<'w, WorldObstacles>,
    origin: Res<'w, WorldOrigin>,
    cuts: CutCounts<'w, 's>,
    rule_sources: RuleSources<'w, 's>,
    clocks: PhaseClocks<'w, 's>,
    ticks: SystemChangeTick,
}

pub(crate) fn take_orders(
    phase: InMut<RigPhase>,
    mut commands: Commands,
    (mut rigs, mut rule_cache): (ResMut<Rigs>, ResMut<RuleCache>),
    (movers, ordered): (Query<Ordered>, Query<Entity, Or<(With<JoinPath>, With<LeavePath>, With<FlyTo>)>>),
    scene: OrderScene,
    entities: &Entities,
) {
    ordered.iter().for_each(|entity| _ = rigs.of(entity));
    // A disabled entity keeps its rig, so that its own transform and zoom can still be restored.
    rigs.retain(|entity, _| entities.contains_spawned(entity));

    for (entity, rig) in rigs.iter_mut() {
        let Ok(mover) = movers.get(entity) else {
            rig.was_disabled = true;
            continue;
        };
        // A crowd has many members, so each is looked at again within a frame only if it has been told something.
        let is_repeat = rig.this_frame.is_driven || *phase == RigPhase::Late;
        if is_repeat && rig.seat.is_some() && !rig.camera.has_sequence && !mover.has_news_for(rig) {
            continue;
        }
        let seconds = scene.clocks.of(*phase).on_clock(rig.clock);
        OrderTaker { mover, rig, scene: &scene, rule_cache: &mut rule_cache, commands: &mut commands, seconds }.take();
    }
    rule_cache.forget_missing(&scene.rule_sources);
}

impl OrderedItem<'_, '_> {
    /// Whether it has anything but the one flight or the one path that its rig is playing.
    fn has_news_for(&self, rig: &Rig) -> bool {
        let source = self.follower.map_or(RigSource::Goal, |(follow, _)| RigSource::Path(follow.0));
        let tick = rig.transition.as_ref().map(|transition| transition.tick);
        self.join.is_some()
            || self.leave.is_some()
            || source != rig.source
            || self.flight.as_ref().map(Ref::last_changed) != tick
    }
}

/// Starts, replaces or cancels one entity's order.
struct OrderTaker<'a, 'w, 's, 'cw, 'cs> {
    mover: OrderedItem<'a, 'a>,
    rig: &'a mut Rig,
    scene: &'a OrderScene<'w, 's>,
    rule_cache: &'a mut RuleCache,
    commands: &'a mut Commands<'cw, 'cs>,
    seconds: f64,
}

impl OrderTaker<'_, '_, '_, '_, '_> {
    fn take(&mut self) {
        self.rig.follow_origin(self.scene.origin.0);
        if std::mem::take(&mut self.rig.was_disabled) {
            self.rig.resume(&self.scene.hierarchy);
        }
        let mut path = self.mover.follower.map(|(follow, _)| follow.0);
        let current = self.rig.transition.as_ref().map(|transition| (transition.order, transition.tick));

        let (mut new, latest) = (None, self.latest_order());
        let is_left_alone = latest.is_none() && path.is_none();
        let hand_back = self.rig.handing_back.take().filter(|_| is_left_alone);
        let is_handing_back = is_left_alone && self.rig.transition.as_ref().is_some_and(|own| own.is_hand_back);
        match (latest, current) {
            _ if hand_back.is_some() || is_handing_back => {
                new = hand_back.map(|seconds| (Order::Leave(LeavePath::over(seconds)), self.scene.ticks.this_run()));
            }
            (Some((_, tick)), Some((Order::Fly(_) | Order::Leave(_), own))) if tick == own && path.is_some() => {
                self.cancel()
            }
            (Some((Order::Fly(flight), tick)), Some((Order::Fly(own), _))) if path.is_none() => {
                new = self.is_new_flight(flight, own, tick).then_some((Order::Fly(flight), tick));
            }
            (Some(latest), own) if Some(latest) != own => {
                new = Some(latest).filter(|&(order, _)| self.may_begin(order, &mut path))
            }
            (None, Some((order, _)))
                if order != Order::Rejoin || self.rig.source != path.map_or(RigSource::Game, RigSource::Path) =>
            {
                self.cancel();
            }
            _ => (),
        }

        if let Some((order, tick)) = new {
            let watched = self.rig.transition.as_ref().and_then(|old| old.watched);
            self.begin(order, tick, path);
            self.rig.is_sequence_overruled &= hand_back.is_none();
            self.rig
                .transition
                .iter_mut()
                .for_each(|own| (own.is_hand_back, own.watched) = (hand_back.is_some(), watched));
        } else if self.rig.source != RigSource::Sequence {
            self.notice_overwriting();
            if self.rig.shown.is_none() && !self.mover.transform.is_added() {
                self.catch_up();
            }
            self.settle_source(self.rig.order(), path);
        }
        self.rig.had_sequence = self.rig.camera.has_sequence;
    }

    /// The most recently changed order. A `JoinPath` counts only on an entity that has `FollowPath`.
    fn latest_order(&self) -> Option<(Order, Tick)> {
        let OrderedItem { join, leave, flight, follower, .. } = &self.mover;
        let join =
            join.as_ref().filter(|_| follower.is_some()).map(|join| (Order::Join(join.seconds), join.last_changed()));
        let leave = leave.as_ref().map(|leave| (Order::Leave(**leave), leave.last_changed()));
        let flight = flight.as_ref().map(|flight| (Order::Fly(**flight), flight.last_changed()));

        let age = |(_, tick): &(Order, Tick)| self.scene.ticks.this_run().get().wrapping_sub(tick.get());
        [flight, leave, join].into_iter().flatten().min_by_key(age)
    }

    /// Whether a changed `FlyTo` or `Body` restarts the flight now. An identical one does not, and one that comes too soon after
    /// the last has to wait.
    fn is_new_flight(&mut self, flight: FlyTo, own: FlyTo, tick: Tick) -> bool {
        let (least_jump, rig) = (self.rig.zoom.least_jump(), &mut *self.rig);
        let Some(transition) = rig.transition.as_mut() else { return false };
        // A flight that has failed ends as it is, and a body with a NaN differs even from itself.
        let is_reshaped = transition.ending.is_none() && transition.body.as_ref() != self.mover.body;
        if transition.tick == tick && !is_reshaped {
            return false;
        }
        let is_same_goal = match (flight.goal, transition.goal_pose) {
            (FlightGoal::Pose(pose), Some(known)) => {
                let known = rig.frame.now.to_isometry() * known;
                pose.translation.distance(known.translation) <= SAME_GOAL_SHARE * least_jump.distance
                    && pose.rotation == known.rotation
            }
            _ => false,
        };
        if !is_reshaped && (flight == own || (is_same_goal && FlyTo { goal: own.goal, ..flight } == own)) {
            (transition.order, transition.tick) = (Order::Fly(flight), tick);
            return false;
        }
        let has_had_its_turn = transition.age >= SHORTEST_ORDER && rig.navigator.search_age().is_none();
        has_had_its_turn || transition.ending.is_some() || transition.remaining() == 0.0
    }

    /// Whether the order can start in this frame. Sets `path` to `None` if the order takes the entity off its path.
    fn may_begin(&mut self, order: Order, path: &mut Option<Entity>) -> bool {
        if self.mover.awaits_body && matches!(order, Order::Fly(_)) {
            return false;
        }
        let Some((_, progress)) = self.mover.follower.filter(|_| !matches!(order, Order::Join(_))) else { return true };

        // If the path has finished while a sequence has the camera, the leave ends at once and the sequence plays on.
        if self.rig.source == RigSource::Sequence && matches!(order, Order::Leave(_)) && progress.is_finished() {
            self.commands.entity(self.mover.entity).try_remove::<(FollowPath, LeavePath)>();
            self.commands.trigger(PathLeft { entity: self.mover.entity });
            return false;
        }

        // A follower is left on its path until its velocity is known.
        let is_measured =
            self.rig.was_moved || self.mover.measured.is_some_and(|(_, previous)| previous.pose.is_some());
        if is_measured {
            self.adopt_rules_of(*path);
            self.rig.carrier = self.scene.hierarchy.common_carrier(self.mover.entity, path.take());
        }
        is_measured
    }

    fn cancel(&mut self) {
        self.commands.entity(self.mover.entity).try_remove::<(JoinPath, LeavePath, FlyTo)>();
        self.rig.cancel_order();
    }

    fn begin(&mut self, order: Order, tick: Tick, path: Option<Entity>) {
        self.catch_up();
        if let (Some(given), Order::Join(_)) = (self.mover.join.as_ref().and_then(|join| join.velocity), order) {
            self.rig.shown = self.rig.shown.map(|shown| shown.with_velocities(given.linear, given.angular));
        }

        let mut entity = self.commands.entity(self.mover.entity);
        match order {
            Order::Fly(_) => entity.try_remove::<(FollowPath, JoinPath, LeavePath)>(),
            Order::Leave(_) => entity.try_remove::<(FollowPath, JoinPath, FlyTo)>(),
            Order::Join(_) | Order::Rejoin => entity.try_remove::<(LeavePath, FlyTo)>(),
        };

        // A camera that is a child of the player gets its old local transform back, since the game may never write it
        // again.
        let parent = self.scene.hierarchy.parent_of(self.mover.entity);
        if let Order::Leave(LeavePath { goal: None, .. }) = order
            && let Some((_, saved_local)) = self
                .rig
                .saved_local
                .take()
                .filter(|&(saved_local, _)| Some(saved_local) == parent && parent != self.rig.carrier)
        {
            entity.try_insert(saved_local);
        }

        // A game that has been writing the transform may go on writing it, which must not count as a teleport.
        let rig = &mut *self.rig;
        rig.since_overwritten = 0.0;
        rig.is_sequence_overruled = rig.camera.has_sequence && (rig.had_sequence || rig.source == RigSource::Sequence);
        let is_same_goal =
            std::mem::replace(&mut rig.last_goal, order.goal_entity()).is_some_and(|last| Some(last) == rig.last_goal);
        let goal = if is_same_goal { std::mem::take(&mut rig.dodge.goal) } else { default() };
        rig.dodge = Departure { goal, ..Departure::new(rig.dodge.rules.clone()) };
        rig.overlay.take_if(|(_, phase)| *phase == RigPhase::Early && !matches!(order, Order::Join(_)));
        (rig.transition, rig.navigator, rig.is_stranded, rig.this_frame.played) = (None, default(), false, None);

        rig.this_frame.has_new_order = true;

        let old_rules = rig.dodge.rules.clone();
        rig.carrier = rig
            .carrier
            .or_else(|| enclosing_carrier(self.mover.entity, (&self.scene.obstacles, &self.scene.hierarchy)));
        self.settle_source(Some(order), path);
        let mut transition = Transition::new(order, tick, self.rig.start());
        if let Order::Fly(flight) = order {
            transition.body = self.mover.body.cloned();
            let hull = self.mover.body.map(|body| body.check().and_then(|()| Hull::new(Some(body), &default())));
            if let Some(Err(fault)) = &hull {
                transition.ending = Some(Ending::Failure(FlightError::Route(PathError::setting("body", fault)), 0.0));
            }
            let is_valid = !matches!(transition.ending, Some(Ending::Failure(..)));
            let clearance = if is_valid { flight.clearance } else { 0.0 };
            self.rig.dodge.rules = Arc::new(self.rules_of(flight.with_clearance(clearance), hull.and_then(Result::ok)));
            if let (FlightGoal::Pose(mut pose), true) = (flight.goal, is_valid) {
                let (ticks, here) =
                    ([tick, self.scene.ticks.this_run()], self.rig.shown.map_or(Vec3::ZERO, |shown| shown.view.eye()));
                pose.translation = self.scene.origin.renewed(pose.translation.into(), ticks, here).into();
                transition.goal_pose = Some((self.rig.frame.now.inverse() * pose.into()).to_isometry());
            }
        } else if !self.rig.dodge.rules.avoids_anything() {
            self.rig.dodge.rules = old_rules;
        }
        self.rig.transition = Some(Box::new(transition));
    }

    /// `hull` is that of its `Body`. Without one, a mover that is an obstacle keeps its own thickness from walls, if that is more than its clearance.
    fn rules_of(&self, FlyTo { clearance, layers, planar, .. }: FlyTo, hull: Option<Hull>) -> AvoidanceRules {
        let (entity, planar) = (self.mover.entity, planar.or(self.mover.is_2d.then_some(Dir3::Z)));
        let rules = AvoidanceRules::of(AvoidObstacles { clearance, layers, planar });
        if let Some(hull) = hull {
            // A ball needs no turning, and so flies as a camera does.
            let body = self.mover.body.filter(|_| !hull.is_ball()).cloned().map(Arc::new);
            return AvoidanceRules { hull, body, ..rules };
        }

        let thickness = self.scene.hierarchy.pose(entity).and_then(|pose| {
            let outline = BodyOutline::round(self.scene.obstacles.body_of(entity), pose)?;
            // A vehicle that keeps to a plane stands on its floor, and could not get any further from that.
            let is_free = planar.is_none_or(|normal| outline.is_prism(pose.rotation.as_quat(), (*normal).into()));
            is_free.then_some(outline.inner_radius)
        });
        let hull = Hull::ball(thickness.map_or(0.0, |own| (own - clearance).max(0.0)).into());
        AvoidanceRules { hull, ..rules }
    }

    /// Brings `rig.shown` up to date with the pose and velocity that the entity had before the order.
    fn catch_up(&mut self) {
        let (rig, entity) = (&mut *self.rig, self.mover.entity);
        let here = self.scene.hierarchy.world(entity).filter(|world| world.is_finite()).unwrap_or_default();
        let here = Isometry3d::new(here.translation, rotation_of(&here));
        if rig.shown.is_some() && (rig.is_off_source() || rig.this_frame.is_off_source || rig.camera.own.is_some()) {
            return;
        }

        let mut shown = rig.shown.unwrap_or(ViewMotion::at_rest(rig.view_at(here)));
        let measured = self.mover.measured.filter(|_| !rig.has_own_velocity);
        if let Some((velocity, PreviousPose { pose: Some(pose), cuts, .. })) = measured {
            shown.view.pose = *pose;
            // After a cut in this frame, the last velocity is that of another shot.
            let has_cut = self.scene.cuts.of(entity) != *cuts;
            shown = if has_cut {
                ViewMotion::at_rest(shown.view)
            } else {
                shown.with_velocities(velocity.linear, velocity.angular)
            };
        }

        // The blend starts from the last frame's pose, unless the entity has jumped since.
        let jump = { shown }.follow(rig.view_at(here), self.seconds);
        if jump.distance > 0.0 {
            shown.view.pose.translation = here.translation;
        }
        if jump.angle > 0.0 {
            shown.view.pose.rotation = here.rotation;
        }
        rig.shown = Some(shown);
    }

    /// Restarts a flight from wherever the game teleports the entity. Writes that recur in every frame are not
    /// teleports.
    fn notice_overwriting(&mut self) {
        let (rig, entity) = (&mut *self.rig, self.mover.entity);
        let (Some(Order::Fly(_)), Some((overlay, _)), Some(shown)) = (rig.order(), rig.overlay, &mut rig.shown) else {
            return;
        };
        let Some(here) = self.scene.hierarchy.pose(entity).filter(|_| overlay.shown != *self.mover.transform) else {
            return;
        };

        let has_been_told = rig.marks.is_some_and(|marks| marks.cuts != self.scene.cuts.of(entity));
        let is_alone = std::mem::take(&mut rig.since_overwritten) > f64::from(MAX_PAUSE);
        let is_far = here.translation.as_vec3().distance(shown.view.eye()) > rig.zoom.least_jump().distance;
        if has_been_told || (is_alone && is_far) {
            (shown.view.pose, rig.this_frame.has_cut) = (here.to_isometry(), true);
            rig.start_over();
        }
        rig.overlay = None;
    }

    fn adopt_rules_of(&mut self, path: Option<Entity>) {
        let Some(path) = path else { return };
        match self.rule_cache.of(path, &self.scene.rule_sources) {
            Some(rules) => self.rig.dodge.rules = rules,
            // A join onto a path that avoids nothing still avoids what it did before.
            None if self.rig.transition.is_some() || self.rig.source == RigSource::Sequence => (),
            None if self.rig.dodge.rules.avoids_anything() && self.scene.rule_sources.contains(path) => {
                self.rig.dodge.rules = Arc::new(AvoidanceRules::none());
            }
            None => (),
        }
    }

    /// Chooses the rig's source and reference frame. A follower uses its path's frame. A blend uses the frame of the
    /// entity that carries both of its ends.
    fn settle_source(&mut self, order: Option<Order>, path: Option<Entity>) {
        let (hierarchy, entity) = (&self.scene.hierarchy, self.mover.entity);
        let with_goal = |goal: Entity| match hierarchy.pose(goal) {
            Some(_) => hierarchy.common_carrier(entity, hierarchy.parent_of(goal)),
            None => self.rig.frame.anchor.or(self.rig.carrier),
        };
        let goal = order.and_then(Order::goal_entity);
        let (source, anchor) = match (order, path) {
            _ if goal.is_some() => (RigSource::Goal, goal.and_then(with_goal)),
            (Some(Order::Fly(_)), _) => (RigSource::Goal, None),
            (Some(Order::Join(_)), Some(path)) => (RigSource::Path(path), hierarchy.common_carrier(entity, Some(path))),
            (Some(Order::Rejoin) | None, Some(path)) => (RigSource::Path(path), Some(path)),
            (Some(_), _) | (None, None) => (RigSource::Game, hierarchy.common_carrier(entity, self.rig.carrier)),
        };

        if let RigSource::Path(path) = source {
            self.adopt_rules_of(Some(path));
        } else if order.is_none() && self.rig.is_departing() {
            self.rig.dodge = Departure::new(self.rig.dodge.rules.clone());
        }
        let rig = &mut *self.rig;
        if matches!(rig.source, RigSource::Game | RigSource::Sequence)
            && source != RigSource::Game
            && !self.mover.transform.is_added()
        {
            rig.saved_local = rig.saved_local.or(hierarchy.parent_of(entity).zip(Some(*self.mover.transform)));
        }
        (rig.source, rig.clock) = (source, clock_of(self.mover.playback, self.mover.is_physical));
        rig.carrier = hierarchy.common_carrier(entity, anchor);

        if rig.anchor_to(anchor, (&self.scene.obstacles, hierarchy), self.seconds)
            && let Some(watch) = anchor.and_then(|anchor| self.scene.paths.get(anchor).ok()?.watch.as_ref())
        {
            (rig.frame.track, rig.frame.last_move) = (watch.path.clone(), watch.last_move());
        }
    }
}
