//! Drives a kinematic follower by velocity, so that it carries and pushes what it touches.
//!
//! The follower's transform is still written in every frame, so it is drawn smoothly whatever the physics time step.
//! An engine would teleport the body there, which carries nothing along. So each step puts the body back where the last
//! step left it, and gives it the velocity that takes it to where the follower will be when this step ends.

use bevy::ecs::query::QueryData;
use bevy::math::{DQuat, DVec2, DVec3};
use bevy::prelude::*;

use super::engine::{BodyState, Engine};
use super::futures::{CarrierBody, FollowerFutures};
use crate::math::{RigidMotion, shortest_turn};
use crate::runtime::orders::FlyTo;
use crate::runtime::playback::FollowPath;
use crate::runtime::shared::{OnPhysicsClock, PathVelocity, PreviousPose};
use crate::transition::JUMP_FACTOR;

/// Under this many units or radians a second, nothing is a jump. It is far above the rounding of a body at rest.
const LEAST_JUMP_RATE: f64 = 0.05;

/// Marks a kinematic body that a path or a flight drives by velocity.
#[derive(Component, Default)]
#[require(PathVelocity, OnPhysicsClock, CarrierBody)]
pub(super) struct DrivenBody {
    /// The pose that the last step was to take the body to.
    reached: Option<RigidMotion>,
    /// The speed of its origin in that step, and its rate of turn.
    rates: DVec2,
}

type MovedByPath = Or<(With<FollowPath>, With<FlyTo>)>;

/// Adds and removes `DrivenBody`. A body that is no longer driven stops, like any entity that leaves its path.
pub(super) fn choose_driven_bodies<E: Engine>(
    mut commands: Commands,
    undriven: Query<(Entity, &E::Body), (MovedByPath, Without<DrivenBody>)>,
    driven: Query<(Entity, Option<&E::Body>), With<DrivenBody>>,
    moved: Query<(), MovedByPath>,
) {
    for (entity, _) in undriven.iter().filter(|(_, body)| E::is_kinematic(body)) {
        commands.entity(entity).try_insert(DrivenBody::default());
    }

    for (entity, body) in &driven {
        let is_kinematic = body.is_some_and(E::is_kinematic);
        if is_kinematic && moved.contains(entity) {
            continue;
        }
        commands.entity(entity).try_remove::<(DrivenBody, OnPhysicsClock, CarrierBody)>();
        if is_kinematic {
            commands.entity(entity).queue_silenced(E::release);
        }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct KinematicFollower {
    pub entity: Entity,
    driven: &'static mut DrivenBody,
    shown: &'static PreviousPose,
    velocity: &'static PathVelocity,
    carrier: &'static CarrierBody,
}

impl KinematicFollowerItem<'_, '_> {
    /// The state in which its body is to start a step of so many `seconds`, which ends `lead` seconds after it was last placed.
    /// `None` leaves the body alone. `state_of` gives the state of a body that carries it.
    pub fn start_of_step(
        &mut self,
        body: BodyState,
        (futures, state_of): (&FollowerFutures, impl Fn(Entity) -> Option<BodyState>),
        [lead, seconds]: [f64; 2],
    ) -> Option<BodyState> {
        let (driven, velocity) = (&mut *self.driven, self.velocity);
        let shown = self.shown.pose.map(RigidMotion::from).filter(|_| seconds > 0.0)?;
        let step = futures.move_to_end_of_step(self.entity, (self.carrier, state_of), [lead, seconds]);
        let goal = step.map_or_else(|| coasted(shown, velocity, lead), |step| step * shown);

        let rates_from = |from: &RigidMotion| {
            DVec2::new(
                from.translation.distance(goal.translation),
                shortest_turn(from.rotation, goal.rotation).length(),
            ) / seconds
        };
        let own_rates = vec2(velocity.linear.length(), velocity.angular.length()).as_dvec2();
        // A body whose follower has jumped is teleported, so that it flings nothing away.
        let limits = (f64::from(JUMP_FACTOR) * driven.rates.max(own_rates)).max(DVec2::splat(LEAST_JUMP_RATE));
        let is_reachable = |reached: &RigidMotion| rates_from(reached).cmple(limits).all();
        let start = driven.reached.filter(is_reachable).unwrap_or_else(|| coasted(goal, velocity, -seconds));
        // Any write would wake a parked body, and what stands on it.
        let is_parked = driven.reached == Some(goal) && body.is_at_rest();
        if is_parked || !(start.is_finite() && goal.is_finite()) {
            return None;
        }

        *driven = DrivenBody { reached: Some(goal), rates: rates_from(&start) };
        let center = body.center.as_dvec3();
        Some(BodyState {
            position: start.translation.as_vec3(),
            rotation: start.rotation.as_quat().normalize(),
            linear: ((goal.apply(center) - start.apply(center)) / seconds).as_vec3(),
            angular: (shortest_turn(start.rotation, goal.rotation) / seconds).as_vec3(),
            ..body
        })
    }
}

fn coasted(pose: RigidMotion, velocity: &PathVelocity, seconds: f64) -> RigidMotion {
    let [linear, angular]: [DVec3; 2] = [velocity.linear, velocity.angular].map(|rate| rate.as_dvec3() * seconds);
    RigidMotion { translation: pose.translation + linear, rotation: DQuat::from_scaled_axis(angular) * pose.rotation }
}
