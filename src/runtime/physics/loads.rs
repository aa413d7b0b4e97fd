//! Finds what rides on each kinematic follower, which would otherwise dodge its own load for ever.
//!
//! Contacts cannot be used for this: there are none before the first step, or while a rider jumps.

use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::system::SystemParam;
use bevy::math::bounding::{Aabb3d, BoundingVolume, IntersectsVolume};
use bevy::prelude::*;

use crate::runtime::solve::LoadOf;

/// Marks each *load*: a dynamic body that is above a platform or another load, by no more than the platform's size.
#[derive(SystemParam)]
pub(super) struct LoadMarker<'w, 's> {
    commands: Commands<'w, 's>,
    marked: Query<'w, 's, (Entity, &'static LoadOf)>,
    found: Local<'s, EntityHashMap<Entity>>,
}

impl LoadMarker<'_, '_> {
    /// Finds the loads of a platform, given the bounds of its `parts` and those of all `dynamic` colliders.
    pub fn search<Colliders: Iterator<Item = (Entity, Aabb3d)>>(
        &mut self,
        (platform, parts): (Entity, impl Iterator<Item = Aabb3d>),
        dynamic: impl Fn() -> Colliders,
        gravity: Vec3,
    ) {
        let Some(deck) = parts.reduce(|deck, part| Aabb3d { min: deck.min.min(part.min), max: deck.max.max(part.max) })
        else {
            return;
        };
        let up = Vec3A::from(-gravity.normalize_or_zero());
        let rise = up * (deck.max - deck.min).max_element();

        let mut bases = vec![deck];
        while let Some(base) = bases.pop() {
            let over = Aabb3d { min: base.min.min(base.min + rise), max: base.max.max(base.max + rise) };
            for (collider, bounds) in dynamic().filter(|(_, bounds)| bounds.intersects(&over)) {
                let is_stacked = bounds.center().dot(up) > base.center().dot(up);
                bases.extend((self.found.try_insert(collider, platform).is_ok() && is_stacked).then_some(bounds));
            }
        }
    }

    /// Marks what this frame's searches have found, and nothing else.
    pub fn finish(&mut self) {
        // A load that has changed platforms is marked again in the next frame.
        for (collider, &LoadOf(old)) in &self.marked {
            if self.found.remove(&collider) != Some(old) {
                self.commands.entity(collider).try_remove::<LoadOf>();
            }
        }
        for (collider, platform) in self.found.drain() {
            self.commands.entity(collider).try_insert(LoadOf(platform));
        }
    }
}
