//! Which obstacles have been told to move. They do not count as standing still, even before their first move.

use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::query::QueryFilter;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::obstacles::AvoidObstacles;
use crate::runtime::playback::{FollowPath, PathProgress, Playback, Request};
use crate::transition::MAX_PAUSE;

/// Whether a follower is playing. One that waits for its path to be solved counts, and so does a paused one that the
/// game moves itself.
pub(super) fn is_under_way(playback: &Playback, progress: &PathProgress) -> bool {
    !progress.is_finished() && (!playback.paused || !progress.is_at_rest() || progress.request == Request::Move)
}

/// The followers that are under way, each with when it set off and whether that still counts as an order to move.
#[derive(Default)]
pub(super) struct Departures(EntityHashMap<(f64, bool)>);

impl Departures {
    /// A follower that is not known yet has only just been spawned.
    pub fn is_told_to_move(&self, follower: Entity, (playback, progress): (&Playback, &PathProgress)) -> bool {
        self.0.get(&follower).map_or_else(|| is_under_way(playback, progress), |&(_, is_told)| is_told)
    }

    fn was_told(&self, follower: Entity) -> bool {
        self.0.get(&follower).is_some_and(|&(_, is_told)| is_told)
    }

    pub fn forget(&mut self, entity: Entity) {
        self.0.remove(&entity);
    }
}

/// The followers that pass the filter `F`.
#[derive(SystemParam)]
pub(crate) struct FollowersUnderWay<'w, 's, F: QueryFilter + 'static> {
    followers: Query<'w, 's, (Entity, &'static FollowPath, &'static Playback, &'static PathProgress), F>,
    avoiding: Query<'w, 's, (), With<AvoidObstacles>>,
    time: Res<'w, Time>,
}

impl<F: QueryFilter> FollowersUnderWay<'_, '_, F> {
    /// Brings `known` up to date, and adds to `changed` each follower whose order to move has begun or ended.
    ///
    /// A follower that avoids obstacles may be waiting for another, so its order lasts for as long as it is under way.
    /// Any other's lasts only until its motion can be seen, so that a gate that holds on its path is a wall.
    pub(super) fn update(&self, known: &mut Departures, changed: &mut Vec<Entity>) {
        let now = self.time.elapsed_secs_f64();
        for (entity, follow, playback, progress) in &self.followers {
            let was_told = known.was_told(entity);
            if is_under_way(playback, progress) {
                let (since, is_told) = known.0.entry(entity).or_insert((now, true));
                if !progress.is_placed() {
                    *since = now;
                }
                *is_told = now - *since <= MAX_PAUSE.into() || self.avoiding.contains(follow.0);
            } else {
                known.forget(entity);
            }
            changed.extend((known.was_told(entity) != was_told).then_some(entity));
        }
    }
}
