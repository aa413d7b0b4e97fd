//! What paths and followers announce.

use bevy::prelude::*;
use bevy::utils::Parallel;

use super::{FollowPath, NextPath};
use crate::path::PathError;

/// A path has a new [`SolvedPath`](crate::SolvedPath).
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathSolved {
    /// The path.
    pub entity: Entity,
}

/// A path could not be solved or loaded. The same fault is not announced twice in a row.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathFailed {
    /// The path.
    pub entity: Entity,
    /// Why not.
    pub error: PathError,
}

/// A follower has reached a [`Marker`](crate::Marker), in either direction.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct MarkerPassed {
    /// The follower.
    pub entity: Entity,
    /// The path that it was on.
    pub path: Entity,
    /// The marker's name.
    pub name: String,
}

/// A follower has reached a knot, in either direction. The knot that it starts on counts.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct KnotPassed {
    /// The follower.
    pub entity: Entity,
    /// The path that it was on.
    pub path: Entity,
    /// The knot's index.
    pub knot: usize,
}

/// A repeating follower has reached an end. In ping-pong, each way is a lap.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct LapCompleted {
    /// The follower.
    pub entity: Entity,
    /// The path that it was on.
    pub path: Entity,
    /// The laps so far, this one included.
    pub laps: u32,
}

/// A follower has played to its end.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathFinished {
    /// The follower.
    pub entity: Entity,
    /// The path that it is on.
    pub path: Entity,
}

/// A follower has gone on to its [`NextPath`].
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathSwitched {
    /// The follower.
    pub entity: Entity,
    /// The path that it is now on.
    pub path: Entity,
}

/// The glide of a [`JoinPath`](super::JoinPath) is over.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathJoined {
    /// The follower.
    pub entity: Entity,
}

/// The glide of a [`LeavePath`](super::LeavePath) is over.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PathLeft {
    /// The entity that left.
    pub entity: Entity,
}

pub(super) enum Happening {
    Knot(u32),
    Marker(String),
    Lap(u32),
    Finished,
    Switched,
}

pub(super) struct Letter {
    entity: Entity,
    path: Entity,
    order: usize,
    happening: Happening,
}

/// Events from followers that are advanced in parallel.
#[derive(Resource, Default)]
pub(super) struct Outbox {
    letters: Parallel<Vec<Letter>>,
    /// Until something observes [`KnotPassed`], followers need not stop to announce knots.
    pub announces_knots: bool,
    pub has_new_listener: bool,
}

impl Outbox {
    pub fn post(&self, entity: Entity, path: Entity, happening: Happening) {
        self.letters.scope(|letters| letters.push(Letter { entity, path, order: letters.len(), happening }));
    }
}

/// Bevy registers an event when it gains its first observer.
pub(super) fn listen(world: &mut World) {
    if world.event_key::<KnotPassed>().is_some() && !world.resource::<Outbox>().announces_knots {
        let mut outbox = world.resource_mut::<Outbox>();
        (outbox.announces_knots, outbox.has_new_listener) = (true, true);
    }
}

/// Triggers the events in an order that does not depend on the threads.
pub(super) fn dispatch(world: &mut World, mut letters: Local<Vec<Letter>>) {
    world
        .resource_mut::<Outbox>()
        .bypass_change_detection()
        .letters
        .iter_mut()
        .for_each(|posted| letters.append(posted));
    letters.sort_unstable_by_key(|letter| (letter.entity.index_u32(), letter.order));
    // Switches come first, so that a route that an observer then sets is not the one removed.
    for letter in letters.iter().filter(|letter| matches!(letter.happening, Happening::Switched)) {
        if let Ok(mut follower) = world.get_entity_mut(letter.entity) {
            follower.remove::<NextPath>().insert(FollowPath(letter.path));
        }
    }
    for Letter { entity, path, happening, .. } in letters.drain(..) {
        // An observer of an earlier event may have despawned it.
        if world.get_entity(entity).is_err() {
            continue;
        }
        match happening {
            Happening::Knot(knot) => world.trigger(KnotPassed { entity, path, knot: knot as usize }),
            Happening::Marker(name) => world.trigger(MarkerPassed { entity, path, name }),
            Happening::Lap(laps) => world.trigger(LapCompleted { entity, path, laps }),
            Happening::Finished => world.trigger(PathFinished { entity, path }),
            Happening::Switched => world.trigger(PathSwitched { entity, path }),
        }
        world.flush();
    }
}
