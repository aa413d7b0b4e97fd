//! What the views of a playing sequence depend on.

use std::sync::Arc;

use bevy::prelude::*;

use super::binding::Binding;
use super::solving::PreparedSequence;
use crate::camerawork::{BlendId, BlendRoutes, CameraMotion, Placements, SequenceScene};
use crate::transition::Optics;

/// What a run's views depend on besides the time.
pub(super) struct SequenceStage {
    pub prepared: Arc<PreparedSequence>,
    pub binding: Binding,
    pub placements: Placements,
    pub routes: BlendRoutes,
    /// The gameplay camera in the sequence's space, as is the view that the first shot blends from.
    pub gameplay: Option<CameraMotion>,
    pub opening: Option<CameraMotion>,
    pub has_looped: bool,
}

impl SequenceStage {
    /// Whether the blend from gameplay has been found to be a cut.
    pub fn is_opening_cut(&self) -> bool {
        self.routes.get(&BlendId::Opening).is_some_and(Result::is_err)
    }

    pub fn scene(&self, optics: Optics, dodge: Vec3) -> SequenceScene<'_> {
        SequenceScene {
            sequence: &self.prepared.solved,
            cast: &self.binding.cast,
            placements: &self.placements,
            optics,
            gameplay: self.gameplay,
            opening: self.opening,
            has_looped: self.has_looped,
            routes: &self.routes,
            dodge,
        }
    }
}
