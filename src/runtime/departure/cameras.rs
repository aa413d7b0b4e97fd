//! Steers the camera of a sequence round what its shots and its blends' routes did not allow for.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::attention::PlanClock;
use super::bridge::Bridge;
use super::course::{Course, ReferenceProof};
use super::foresight::Foresight;
use super::horizon::SampleTimes;
use super::rules::AvoidanceRules;
use super::state::{Departure, Departures};
use super::steering::{LookAhead, SteeringView};
use crate::math::RigidMotion;
use crate::optimize::ReferenceSample;
use crate::runtime::shared::DeltaSeconds;
use crate::runtime::solve::{AvoidObstacles, StillObstacles};

/// A camera's departure from its sequence, if it has had to look for one.
#[derive(Default)]
pub(crate) struct CameraDodge(Option<Departure>);

impl CameraDodge {
    pub fn is_off_course(&self) -> bool {
        self.0.as_ref().is_some_and(Departure::is_off_course)
    }
}

/// Where a camera would go with nothing in its way, in the world.
pub(crate) struct CameraFuture {
    pub samples: Vec<ReferenceSample>,
    /// Whether all of that is known to be clear of the obstacles that it was solved among.
    pub is_proved: bool,
}

/// One frame of one camera.
pub(crate) struct DodgeOrder<'a> {
    pub camera: Entity,
    pub avoid: AvoidObstacles,
    /// From the space of its sequence to the world's.
    pub frame: RigidMotion,
    /// Those that its shots were solved among.
    pub obstacles: &'a StillObstacles,
    /// If not, any offset that it has fades.
    pub may_plan: bool,
    /// The seconds that are left of a blend that it is in.
    pub blend_left: Option<f64>,
    /// Whether that blend hands it back to the game.
    pub is_closing: bool,
    /// Whether it has just been cut to, and so may start off its reference.
    pub is_starting: bool,
    pub real_time: bool,
    /// Those of the frame.
    pub seconds: f64,
}

#[derive(SystemParam)]
pub(crate) struct CameraSteering<'w, 's> {
    steering: SteeringView<'w, 's>,
    departures: Res<'w, Departures>,
    clock: Local<'s, PlanClock>,
}

impl CameraSteering<'_, '_> {
    /// Call this once in each frame.
    pub fn tick(&mut self, delta: DeltaSeconds) {
        self.clock.tick(delta);
    }

    /// Plans if it is time to, and returns the camera's offset in the world at the end of the frame.
    pub fn steer(
        &self,
        dodge: &mut CameraDodge,
        order: &DodgeOrder,
        future_at: &dyn Fn(SampleTimes) -> CameraFuture,
        commands: &mut Commands,
    ) -> DVec3 {
        if order.may_plan && (dodge.is_off_course() || self.may_be_in_the_way(order)) {
            let is_new = dodge.0.is_none();
            let departure = dodge.0.get_or_insert_with(|| Departure::new(Arc::new(rules_of(order))));
            if is_new
                || departure.routing.request.is_some()
                || self.clock.is_time_to_plan(order.camera, order.real_time)
            {
                self.plan(departure, order, future_at, commands);
            }
        } else if !dodge.is_off_course() {
            dodge.0 = None;
        } else if order.seconds > 0.0
            && let Some(departure) = &mut dodge.0
        {
            departure.fade_out();
        }
        dodge.0.as_mut().map_or(DVec3::ZERO, |departure| departure.advance(order.seconds).offset)
    }

    fn may_be_in_the_way(&self, order: &DodgeOrder) -> bool {
        let world = &self.steering.obstacles;
        let is_all_solved_for = world.revision == order.obstacles.revision
            && order.obstacles.left_out.is_empty()
            && world.movers().next().is_none();
        (order.blend_left.is_some() || !is_all_solved_for)
            && world.all().any(|piece| piece.layers & order.avoid.layers != 0)
    }

    fn plan(
        &self,
        departure: &mut Departure,
        order: &DodgeOrder,
        future_at: &dyn Fn(SampleTimes) -> CameraFuture,
        commands: &mut Commands,
    ) {
        let CameraFuture { samples, is_proved } = future_at(SampleTimes::REFERENCE);
        let mut course = Course::new(order.camera, samples);
        course.proof = is_proved.then_some(ReferenceProof { revision: order.obstacles.revision, sees_subject: true });
        (course.left_out, course.is_starting) = (order.obstacles.left_out.clone(), order.is_starting);
        course.frames = vec![order.frame];
        course.set_plane(departure.rules.plane_normal);

        let remaining = order.blend_left.map(|left| left.max(departure.bridge.as_ref().map_or(0.0, Bridge::remaining)));
        if let Some(remaining) = remaining.filter(|_| order.is_closing) {
            course.set_arrival(remaining, 0.0, SampleTimes::PLAN.interval);
        }

        let (scene, moment) = (&self.steering.scene, self.steering.obstacles.moment);
        let (departures, delta) = (&self.departures.of_followers, self.clock.delta);
        let foresight = Foresight { scene, departures, moment, delta, real_time: order.real_time };
        let look = LookAhead { steering: &self.steering, foresight, course: &course };
        look.replan_with_routes(departure, &|times| Some(future_at(times).samples), remaining, commands);
    }
}

fn rules_of(order: &DodgeOrder) -> AvoidanceRules {
    let AvoidObstacles { clearance, layers, planar } = order.avoid;
    let plane_normal = planar.map(|normal| normal.as_dvec3());
    AvoidanceRules { layers, clearance: clearance.into(), plane_normal, ..AvoidanceRules::none() }
}
