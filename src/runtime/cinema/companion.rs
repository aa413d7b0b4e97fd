//! How a companion finds its way back to its subject: by an ordinary flight.

use bevy::math::DVec3;
use bevy::prelude::*;

use crate::camerawork::{ArmInput, FollowCamera, Vicinity};
use crate::path::Comfort;
use crate::runtime::orders::FlyTo;
use crate::runtime::shared::SubjectProxy;

/// A companion is back when it sees its subject from within this many arms.
const BACK_ARMS: f64 = 1.3;

/// It flies at this many arms a second, which is a run, or at this many times its subject's speed if that is more.
const SPEED_ARMS: f64 = 2.0;
const SPEED_FACTOR: f64 = 1.5;

/// The seconds in which it reaches that speed.
const RUN_UP_SECONDS: f64 = 0.5;

/// After a flight that has failed, it rests for this many seconds, and until a wall has changed or its subject has moved on.
const RESTING_SECONDS: f64 = 1.0;

/// A companion's flight back, if it has been cut off.
#[derive(Default)]
pub(super) struct Companion(Option<ReturnFlight>);

struct ReturnFlight {
    order: FlyTo,
    /// The entity that stands for the subject's centre.
    goal: Entity,
    /// Where the subject was and how often the walls had changed when it set off, and the seconds since it has ended.
    subject: DVec3,
    walls: u64,
    rested: f64,
}

impl Companion {
    pub fn is_back(eye: DVec3, input: &ArmInput, scene: &Vicinity) -> bool {
        eye.distance(input.subject) <= BACK_ARMS * input.scale() && input.is_seen_from(eye, scene)
    }

    /// Whether an entity's flight is the companion's own, and not one that the game has ordered.
    pub fn owns(&self, flight: Option<&FlyTo>) -> bool {
        self.0.as_ref().is_some_and(|own| Some(&own.order) == flight)
    }

    /// Orders a flight to a subject that moves at `speed`, unless the last has failed and nothing has changed since.
    pub fn set_off(
        &mut self,
        (entity, settings): (Entity, &FollowCamera),
        (input, subject, speed): (&ArmInput, SubjectProxy, f64),
        walls: u64,
        commands: &mut Commands,
    ) {
        if let Some(last) = &mut self.0 {
            last.rested += input.seconds;
            if last.rested < RESTING_SECONDS
                || (last.walls == walls && last.subject.distance(input.subject) < input.scale())
            {
                return;
            }
        }
        self.stop(entity, None, commands);

        let speed = (SPEED_ARMS * input.scale()).max(SPEED_FACTOR * speed);
        let acceleration = (speed / RUN_UP_SECONDS) as f32;
        let comfort =
            Comfort::new(speed as f32).with_acceleration(acceleration).with_sideways_acceleration(acceleration);
        // It is a child so that it is despawned with the companion.
        let goal = commands.spawn((subject, ChildOf(entity))).id();
        let order = FlyTo::entity(goal).within(comfort).with_clearance(settings.clearance).with_layers(settings.layers);
        commands.entity(entity).try_insert(order);
        self.0 = Some(ReturnFlight { order, goal, subject: input.subject, walls, rested: 0.0 });
    }

    /// Ends its own flight with no event.
    pub fn stop(&mut self, entity: Entity, flight: Option<&FlyTo>, commands: &mut Commands) {
        if self.owns(flight) {
            commands.entity(entity).try_remove::<FlyTo>();
        }
        if let Some(mut goal) = self.0.take().and_then(|own| commands.get_entity(own.goal).ok()) {
            goal.try_despawn();
        }
    }
}
