//! Chooses among the entities that share a `Name`.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::hierarchy::MAX_HIERARCHY_DEPTH;

/// Why a name has no entity. The name is left out, so that a frame which waits for the entity allocates nothing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NameFault {
    Missing,
    Ambiguous,
}

/// For each entity that has one of a name at or below it, and for the world (`None`), which one that is.
pub(crate) struct Namesakes(HashMap<Option<Entity>, Result<Entity, NameFault>>);

impl Namesakes {
    /// `named` are all the entities that have the name.
    pub fn among(named: impl Iterator<Item = Entity> + Clone, parent_of: impl Fn(Entity) -> Option<Entity>) -> Self {
        let mut found = HashMap::from_iter(named.clone().map(|entity| (Some(entity), Ok(entity))));
        for entity in named {
            for above in scopes_of(entity, &parent_of).skip(1) {
                let known = found.entry(above).or_insert(Ok(entity));
                // A glTF node and its mesh often share a name, and the node is meant.
                if above.is_some() && known.ok() == above {
                    break;
                } else if *known != Ok(entity) {
                    *known = Err(NameFault::Ambiguous);
                }
            }
        }
        Self(found)
    }

    /// The one below the nearest ancestor of `scope` that has any, so that each copy of a scene finds its own.
    pub fn nearest(&self, scope: Entity, parent_of: impl Fn(Entity) -> Option<Entity>) -> Result<Entity, NameFault> {
        scopes_of(scope, &parent_of).find_map(|above| self.0.get(&above).copied()).unwrap_or(Err(NameFault::Missing))
    }
}

/// An entity, its ancestors, and then the world.
fn scopes_of(entity: Entity, parent_of: &impl Fn(Entity) -> Option<Entity>) -> impl Iterator<Item = Option<Entity>> {
    std::iter::successors(Some(entity), |&child| parent_of(child)).take(MAX_HIERARCHY_DEPTH).map(Some).chain([None])
}
