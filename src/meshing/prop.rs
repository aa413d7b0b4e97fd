//! What a scatter stands along its path.

use std::fmt;
use std::sync::Arc;

use bevy::prelude::*;

/// One of the things that a [`Scatter`](crate::generate::Scatter) chooses from.
#[derive(Clone)]
pub struct Prop {
    insert: Arc<dyn Fn(&mut EntityWorldMut) + Send + Sync>,
    /// How often it is chosen, beside the others. The default is 1.
    pub weight: f32,
}

impl Prop {
    /// Any bundle, such as a `WorldAssetRoot`, a mesh with its material, or a sprite. A `Transform` in it counts within the
    /// prop's place.
    pub fn new(bundle: impl Bundle + Clone) -> Self {
        Self { insert: Arc::new(move |entity| _ = entity.insert(bundle.clone())), weight: 1.0 }
    }

    /// Sets the weight.
    #[must_use]
    pub fn with_weight(self, weight: f32) -> Self {
        Self { weight, ..self }
    }

    pub(crate) fn insert_into(&self, entity: &mut EntityWorldMut) {
        (self.insert)(entity);
    }

    /// Whether the one is a clone of the other, whatever their weights.
    pub(crate) fn has_same_bundle(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.insert, &other.insert)
    }
}

impl PartialEq for Prop {
    fn eq(&self, other: &Self) -> bool {
        self.has_same_bundle(other) && self.weight == other.weight
    }
}

impl fmt::Debug for Prop {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Prop").field("weight", &self.weight).finish_non_exhaustive()
    }
}
