//! Predicts where a follower is about to be, even on a path that a physics body carries.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::engine::{BodyState, Engine};
use crate::math::RigidMotion;
use crate::runtime::dodge::{Predictor, SampleTimes, SceneView};
use crate::runtime::playback::FollowPath;
use crate::runtime::rig::Rigs;
use crate::runtime::shared::{FollowClock, Hierarchy, OnPhysicsClock, PlayClock};

/// The body that carries a follower's path, such as a ship, and its pose when the follower was last placed.
///
/// The body's transform moves only in physics steps, so the follower's measured velocity cannot predict the next step.
#[derive(Component, Default)]
pub(super) struct CarrierBody(Option<(Entity, RigidMotion)>);

pub(super) fn note_carriers<E: Engine>(
    mut followers: Query<(Option<&FollowPath>, &mut CarrierBody)>,
    bodies: Query<&E::Body, Without<OnPhysicsClock>>,
    hierarchy: Hierarchy,
) {
    for (follow, mut carrier) in &mut followers {
        let is_moved = |above: &Entity| bodies.get(*above).is_ok_and(|body| !E::is_static(body));
        let body = follow.and_then(|follow| hierarchy.ancestry(follow.0).find(is_moved));
        carrier.0 = body.and_then(|body| Some((body, hierarchy.pose(body)?)));
    }
}

/// Predicts a kinematic follower's move over one physics step.
#[derive(SystemParam)]
pub(super) struct FollowerFutures<'w, 's> {
    scene: SceneView<'w, 's>,
    rigs: Res<'w, Rigs>,
    clock: Res<'w, FollowClock>,
}

impl FollowerFutures<'_, '_> {
    /// A follower's move from when it was last placed to the end of this physics step, which is `lead` seconds later
    /// and lasts `step` seconds.
    ///
    /// `None` unless the follower is simply playing a stationary path, or its `CarrierBody` has a velocity.
    pub fn move_to_end_of_step(
        &self,
        follower: Entity,
        (carrier, state_of): (&CarrierBody, impl Fn(Entity) -> Option<BodyState>),
        [lead, step]: [f64; 2],
    ) -> Option<RigidMotion> {
        let predictor = Predictor::new(&self.scene, &*self.rigs, self.clock.delta, PlayClock::Physics);
        let times = SampleTimes::two(lead.max(0.0));
        let next_pose = |body: Entity| Some(state_of(body).filter(|own| !own.is_at_rest())?.pose_after(step));
        let Some((placed, now, next)) =
            carrier.0.and_then(|(body, placed)| Some((placed, self.scene.hierarchy.pose(body)?, next_pose(body)?)))
        else {
            return (lead >= 0.0).then(|| Some(predictor.exact_moves(follower, times)?.steps[1]))?;
        };

        let along = predictor.moves_along_path(follower, times).map_or(RigidMotion::IDENTITY, |moves| moves.steps[1]);
        Some(next * now.inverse() * along * now * placed.inverse())
    }
}
