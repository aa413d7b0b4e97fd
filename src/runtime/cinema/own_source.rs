//! What a follow camera and a brain share, as the two sources that write an entity's own transform.

use bevy::ecs::query::QueryData;
use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::runtime::orders::{FlyTo, LeavePath};
use crate::runtime::playback::FollowPath;
use crate::runtime::pose::ParentSpace;

/// The orders that such a source yields to.
#[derive(QueryData)]
pub(crate) struct IsOrdered {
    has_path: Has<FollowPath>,
    pub flight: Option<&'static FlyTo>,
    leave: Option<&'static LeavePath>,
}

impl IsOrderedItem<'_, '_> {
    pub fn any(&self) -> bool {
        self.has_path || self.flight.is_some() || self.leave.is_some_and(|leave| leave.goal.is_some())
    }
}

/// Puts an entity at a pose in the world, given its parent's space, unless the result is not finite.
pub(super) fn write_pose(transform: Option<Mut<Transform>>, parent: &Affine3A, pose: Isometry3d) {
    let Some(mut transform) = transform else { return };
    let posed = ParentSpace::new(parent).posed(*transform, pose);
    if posed.is_finite() {
        transform.set_if_neq(posed);
    }
}
