//! One frame of an order's blend, and its end.

use bevy::prelude::*;

use super::body_track::BodyTrack;
use super::drive::RigDriver;
use super::guard::GuardedStep;
use super::state::RigSource;
use super::transition::{BRAKING_SECONDS, Ending, LONGEST_WAIT, Order, Transition};
use crate::runtime::orders::{
    FlightError, FlightFailed, FlightFinished, FlyTo, JoinPath, LeavePath, PathJoined, PathLeft,
};
use crate::runtime::shared::{name_of, with_name};
use crate::transition::{BlendWay, JUMP_FACTOR, Jump, View, ViewMotion, Waypoint};

/// A blend restarts if its goal's jump, weighted by the blend, exceeds this share of `RigZoom::least_jump`.
const NOTICED_SHARE: f32 = 0.1;

/// A goal's jump below this share of `RigZoom::least_jump` counts as a sudden start, and does not restart the blend.
const SUDDEN_START_SHARE: f32 = 0.5;

impl RigDriver<'_, '_, '_, '_, '_> {
    /// Plays one frame of the blend. Returns the view to show and the source's weight in it, or `None` if the order has
    /// ended and the source is shown unchanged.
    pub fn blend(&mut self, mut transition: Box<Transition>, source: View, has_cut: bool) -> Option<(View, f32)> {
        if (has_cut && !transition.is_waiting) || matches!(transition.ending, Some(Ending::Cut)) {
            (self.rig.this_frame.has_jumped, self.rig.zoom.blended) = (true, None);
            self.rig.dodge.start_over();
            self.finish(*transition);
            return None;
        }

        let must_start_over = self.follow_goal(&mut transition, source);
        if must_start_over {
            self.rig.transition = Some(transition);
            self.rig.start_over();
            transition = self.rig.transition.take()?;
        }
        let played = self.rig.this_frame.played.filter(|_| !must_start_over).unwrap_or(self.seconds);
        self.count_time(&mut transition, played);

        BodyTrack::follow(&mut self.rig.body_track, &transition, played, self.seconds);
        let view = self.view_of(&mut transition, source);
        #[cfg(feature = "camera")]
        self.rig.watch_subject(&mut transition, [view, source], (self.entity, &self.view.scene), self.seconds);
        let share = if transition.is_waiting { 0.0 } else { transition.blend.share(transition.clock) };
        let is_over = self.is_over(&transition);
        let has_arrived = is_over && !transition.is_waiting;
        self.rig.zoom.blended = (!has_arrived).then_some(view.spread);
        if is_over {
            self.finish(*transition);
        } else {
            self.rig.transition = Some(transition);
        }
        (!has_arrived || self.rig.dodge.is_off_course()).then_some((view, share))
    }

    /// Tracks the goal's motion. Returns whether the goal has jumped visibly, so that the blend must restart.
    fn follow_goal(&mut self, transition: &mut Transition, source: View) -> bool {
        let is_placed = self.view.scene.followers.get(self.entity).is_ok_and(|own| own.progress.is_placed());
        if self.rig.this_frame.is_driven || (matches!(self.rig.source, RigSource::Path(_)) && !is_placed) {
            return false;
        }

        // A goal's first step may look like a jump, but the blend gives the goal almost no weight yet.
        transition.goal_steps = if transition.goal.is_some() { transition.goal_steps.saturating_add(1) } else { 0 };
        let mut jump = transition.goal.get_or_insert(ViewMotion::at_rest(source)).follow(source, self.seconds);
        if jump.distance <= JUMP_FACTOR * self.rig.this_frame.known_speed * self.seconds as f32 {
            jump.distance = 0.0;
        }
        let least = self.rig.zoom.least_jump();
        if transition.is_waiting || transition.ending.is_some() {
            return false;
        }
        if jump.distance > least.distance {
            transition.has_goal_jumped = true;
            self.rig.navigator.forget();
        }

        // A rejoin blends only the position. The follower rotates as it would on the path, so only distance counts.
        let jump = if transition.order == Order::Rejoin { Jump { distance: jump.distance, ..default() } } else { jump };
        let shows = jump.scaled(transition.blend.share(transition.clock + self.seconds));
        transition.goal_steps > 1
            && jump.exceeds(least.scaled(SUDDEN_START_SHARE))
            && shows.exceeds(least.scaled(NOTICED_SHARE))
    }

    fn count_time(&self, transition: &mut Transition, played: f64) {
        let is_loading = self.rig.awaits_level(&self.view.scene.obstacles);
        let is_excused = transition.is_waiting
            && (transition.goal.is_none() || is_loading || self.rig.navigator.search_age().is_some());
        if transition.remaining() == 0.0 {
            let has_rival = self.rig.seat.as_ref().is_some_and(|seat| seat.has_rival);
            transition.overdue += self.seconds;
            transition.kept_out += if transition.is_goal_occupied || has_rival { self.seconds } else { 0.0 };
        }
        transition.spent += if is_excused { 0.0 } else { self.seconds };
        transition.travelled += if transition.is_waiting { 0.0 } else { played };
        (transition.age, transition.clock) = (transition.age + self.seconds, transition.clock + played);
        if let Some(Ending::Failure(_, since)) = &mut transition.ending {
            *since += self.seconds;
        }
    }

    fn view_of(&mut self, transition: &mut Transition, source: View) -> View {
        let (time, is_waiting) = (transition.clock, transition.is_waiting);
        if !is_waiting {
            let velocity = transition.goal.map_or(Vec3::ZERO, |goal| goal.velocity());
            transition.blend.way.see_goal(time, Waypoint { position: source.eye(), velocity });
        }
        let is_following = self.rig.source == RigSource::Game && self.rig.camera.own.is_some();
        let from = transition.outgoing(time, source.subject.filter(|_| is_following));
        let way = &transition.blend.way;
        let reference = if is_waiting { way.position(time) } else { way.position_for(time, source.eye()) };
        let rotation = transition.body_rotation(time, source.pose.rotation);

        // A body that has no route of its own has the room to turn as it likes, unless it is braking.
        let last = self.rig.start().view;
        let moves_body = transition.moves_body(&self.rig.dodge.rules);
        let rotation = rotation.or((moves_body && is_waiting).then_some(from.pose.rotation));
        let rotations = moves_body.then_some([last.pose.rotation, rotation.unwrap_or(last.pose.rotation)]);
        let way = (!is_waiting).then_some((way, transition.run_out()));
        let step = GuardedStep { way, rotations, ..GuardedStep::to(reference.as_dvec3(), self.seconds) };
        let eye = self.guarded(step, transition.goal_entity()).as_vec3();
        if self.rig.guard.is_wedged {
            let from = ViewMotion::at_rest(last);
            transition.start(from, BlendWay::braking(from.waypoint(), BRAKING_SECONDS), true);
            self.rig.dodge.start_over();
            self.rig.body_track = None;
            return last;
        }

        let view = match transition.order {
            Order::Rejoin => source.seen_from(eye),
            _ if is_waiting && is_following => from.seen_from(eye),
            _ if is_waiting => from,
            _ => transition.blend.mix(time, eye, &from, &source),
        };
        View { pose: Isometry3d::new(eye, rotation.unwrap_or(view.pose.rotation)), ..view }
    }

    /// Whether the order has ended. A follower's dodge can outlast its blend. Any other mover's dodge must return to
    /// zero first, or the mover would jump.
    fn is_over(&self, transition: &Transition) -> bool {
        let is_home = !self.rig.dodge.is_off_course() && !transition.blend.is_swinging();
        let is_at_end = transition.remaining() == 0.0;
        let Some(Ending::Failure(_, since)) = transition.ending else {
            return is_at_end && !transition.is_waiting && (is_home || matches!(self.rig.source, RigSource::Path(_)));
        };
        let creep = self.rig.start().velocity().length() * LONGEST_WAIT as f32;
        let is_still = creep <= self.rig.zoom.least_jump().distance;
        is_still || (is_at_end && is_home) || since > transition.blend.way.end + LONGEST_WAIT
    }

    /// Removes the order's component from the entity, and triggers the order's event.
    fn finish(&mut self, transition: Transition) {
        let (entity, commands) = (self.entity, &mut *self.commands);
        (self.rig.navigator, self.rig.overlay, self.rig.body_track) = default();
        self.rig.this_frame.is_needed = true;
        if self.rig.source == RigSource::Goal && transition.ending.is_none() {
            self.rig.zoom.keeps_asked = true;
        }

        let mut mover = commands.entity(entity);
        match transition.order {
            Order::Rejoin => return,
            _ if transition.is_hand_back => return,
            Order::Join(_) => mover.try_remove::<JoinPath>(),
            Order::Leave(_) => mover.try_remove::<LeavePath>(),
            Order::Fly(_) => mover.try_remove::<FlyTo>(),
        };
        match (transition.order, transition.ending) {
            (Order::Rejoin, _) => (),
            (Order::Join(_), _) => commands.trigger(PathJoined { entity }),
            (Order::Leave(_), _) => commands.trigger(PathLeft { entity }),
            (Order::Fly(_), Some(Ending::Failure(error, _))) => commands.queue(report_failure(entity, error)),
            (Order::Fly(_), _) => commands.trigger(FlightFinished { entity }),
        }
    }
}

fn report_failure(entity: Entity, error: FlightError) -> impl Command<Out = ()> {
    move |world: &mut World| {
        let message = with_name(&error, error.obstacle().and_then(|obstacle| Some((obstacle, world.get(obstacle)?))));
        warn!("the flight of {} has failed: {message}", name_of(entity, world.get(entity)));
        world.trigger(FlightFailed { entity, error, message });
    }
}
