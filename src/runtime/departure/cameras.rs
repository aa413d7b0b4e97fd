//! Steers the camera of a sequence round what its shots and its blends' routes did not allow for.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::attention::PlanClock;
use super::course::{Course, ReferenceProof};
use super::foresight::Foresight;
use super::horizon::SampleTimes;
use super::replan::PlanReport;
use super::rules::AvoidanceRules;
use super::state::{Departure, Departures};
use super::steering::SteeringView;
use crate::math::RigidMotion;
use crate::optimize::ReferenceSample;
use crate::runtime::shared::DeltaSeconds;
use crate::runtime::solve::{AvoidObstacles, StillObstacles};

/// A camera's departure from its sequence.
#[derive(Default)]
pub(crate) struct CameraDodge {
    /// `None` unless it has had to look for one.
    departure: Option<Departure>,
    /// Whether its last plan does not get back, because something that stands still lies between.
    pub is_stranded: bool,
}

impl CameraDodge {
    pub fn is_off_course(&self) -> bool {
        self.departure.as_ref().is_some_and(Departure::is_off_course)
    }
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
    /// Whether it is in a blend, whose own route sees to all that stands still.
    pub is_blending: bool,
    /// The seconds until a blend hands it back to the game.
    pub arrival: Option<f64>,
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
    ///
    /// `future_at` tells where it would be in the world with nothing in its way.
    pub fn steer(
        &self,
        dodge: &mut CameraDodge,
        order: &DodgeOrder,
        future_at: &dyn Fn(SampleTimes) -> Vec<ReferenceSample>,
    ) -> DVec3 {
        if order.may_plan && (dodge.is_off_course() || self.may_be_in_the_way(order)) {
            let is_due = dodge.departure.is_none() || self.clock.is_time_to_plan(order.camera, order.real_time);
            let departure = dodge.departure.get_or_insert_with(|| Departure::new(Arc::new(rules_of(order))));
            if is_due {
                dodge.is_stranded = self.plan(departure, order, future_at(SampleTimes::REFERENCE)).is_stranded;
            }
        } else if !dodge.is_off_course() {
            *dodge = default();
        } else if order.seconds > 0.0
            && let Some(departure) = &mut dodge.departure
        {
            departure.fade_out();
        }
        dodge.departure.as_mut().map_or(DVec3::ZERO, |departure| departure.advance(order.seconds).offset)
    }

    fn may_be_in_the_way(&self, order: &DodgeOrder) -> bool {
        let world = &self.steering.obstacles;
        let is_all_solved_for = world.revision == order.obstacles.revision
            && order.obstacles.left_out.is_empty()
            && world.movers().next().is_none();
        !is_all_solved_for && world.all().any(|piece| piece.layers & order.avoid.layers != 0)
    }

    /// It never looks for a far way round, as a follower would. A cutscene has its timing to keep, and can cut.
    fn plan(&self, departure: &mut Departure, order: &DodgeOrder, future: Vec<ReferenceSample>) -> PlanReport {
        let mut course = Course::new(order.camera, future);
        let revision = if order.is_blending { u64::MAX } else { order.obstacles.revision };
        course.proof = Some(ReferenceProof { revision, sees_subject: true });
        (course.left_out, course.is_starting) = (order.obstacles.left_out.clone(), order.is_starting);

        course.frames = vec![order.frame];
        course.set_plane(departure.rules.plane_normal);
        if let Some(remaining) = order.arrival {
            course.set_arrival(remaining, 0.0, SampleTimes::PLAN.interval);
        }

        let (scene, moment) = (&self.steering.scene, self.steering.obstacles.moment);
        let (departures, delta) = (&self.departures.of_followers, self.clock.delta);
        let foresight = Foresight { scene, departures, moment, delta, real_time: order.real_time };
        departure.replan(&course, foresight, &self.steering.obstacles)
    }
}

fn rules_of(order: &DodgeOrder) -> AvoidanceRules {
    let AvoidObstacles { clearance, layers, planar } = order.avoid;
    let plane_normal = planar.map(|normal| normal.as_dvec3());
    AvoidanceRules { layers, clearance: clearance.into(), plane_normal, ..AvoidanceRules::none() }
}
