//! Moves every follower along, and places the plain ones in the same pass.

use std::time::Duration;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::events::Outbox;
use super::journey::{Journey, Traveller};
use super::pose::{Deferred, Plain, Styled};
use super::steady::Steady;
use super::{Dolly, FollowPath, NextPath, PathPlacement, PathProgress, Playback};
use crate::path::Comfort;

/// What only the slow path reads.
#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Itinerary {
    follow: Ref<'static, FollowPath>,
    playback: Ref<'static, Playback>,
    journey: &'static mut Journey,
    comfort: Option<&'static Comfort>,
    route: Option<&'static NextPath>,
    is_dolly: Has<Dolly>,
}

type Resettled = Or<(Changed<FollowPath>, Changed<Playback>, Changed<Comfort>, Changed<NextPath>, Added<Dolly>)>;

/// The seconds since the system last ran, on the schedule's clock and in real time.
#[derive(bevy::ecs::system::SystemParam)]
pub(super) struct Clocks<'w, 's> {
    time: Res<'w, Time>,
    real: Option<Res<'w, Time<Real>>>,
    last_real: Local<'s, Duration>,
}

impl Clocks<'_, '_> {
    /// Indexed by whether the time is real. A fixed schedule can run twice in a frame, and that real time counts once.
    pub fn tick(&mut self) -> [f64; 2] {
        let now = self.real.as_ref().map_or(self.time.elapsed(), |real| real.elapsed());
        [self.time.delta(), now.saturating_sub(std::mem::replace(&mut *self.last_real, now))]
            .map(|step| step.as_secs_f64())
    }
}

#[expect(clippy::too_many_arguments, reason = "a system's parameters")]
pub(super) fn advance(
    mut clocks: Clocks,
    paths: Query<&'static PathPlacement>,
    mut followers: ParamSet<(
        Query<(Entity, &FollowPath, &mut PathProgress, &mut Transform), Plain>,
        Query<(Entity, &FollowPath, &mut PathProgress), Styled>,
        Query<(Itinerary, &mut PathProgress)>,
        Query<Entity, (With<FollowPath>, Resettled)>,
    )>,
    mut lost_comfort: RemovedComponents<Comfort>,
    mut lost_dolly: RemovedComponents<Dolly>,
    mut outbox: ResMut<Outbox>,
    deferred: Res<Deferred>,
    mut lists: Local<(bevy::utils::Parallel<Vec<Entity>>, Vec<Entity>)>,
) {
    let (seconds, (eventful, entities)) = (clocks.tick(), &mut *lists);
    followers.p3().iter().for_each(|entity| entities.push(entity));
    entities.extend(lost_comfort.read().chain(lost_dolly.read()));
    if std::mem::take(&mut outbox.bypass_change_detection().has_new_listener) {
        followers.p2().iter_mut().for_each(|(_, mut progress)| progress.invalidate());
    }
    let mut all = followers.p2();
    for entity in entities.drain(..) {
        let Ok((mut itinerary, mut progress)) = all.get_mut(entity) else { continue };
        let (path, journey) = (itinerary.follow.0, &mut *itinerary.journey);
        if itinerary.follow.is_changed()
            && !std::mem::take(&mut journey.has_switched)
            && journey.path.is_some()
            && progress.is_placed()
        {
            progress.restart();
        }
        if journey.path.replace(path).is_some_and(|old| old != path)
            && progress.request == super::progress::Request::None
        {
            progress.restart();
        }
        progress.invalidate();
    }

    let steady = Steady { paths: &paths, seconds, eventful, deferred: &deferred };
    let mut query = followers.p0();
    let plain = query.contiguous_iter_mut().map(|tables| {
        tables.for_each(|(entities, follows, progress, transforms)| {
            steady.table(entities, follows, progress, Some(transforms))
        })
    });
    let mut query = followers.p1();
    let styled = query
        .contiguous_iter_mut()
        .map(|tables| tables.for_each(|(entities, follows, progress)| steady.table(entities, follows, progress, None)));
    // A game's own default query filters can rule out whole columns. The slow path serves everyone.
    if plain.is_err() || styled.is_err() {
        entities.extend(followers.p0().iter().map(|follower| follower.0));
        entities.extend(followers.p1().iter().map(|follower| follower.0));
    }

    eventful.iter_mut().for_each(|list| entities.append(list));
    let mut all = followers.p2();
    for &entity in entities.iter() {
        let Ok((mut itinerary, mut progress)) = all.get_mut(entity) else { continue };
        let Ok(placement) = paths.get(itinerary.follow.0) else { continue };
        if itinerary.is_dolly && progress.epoch == placement.epoch {
            continue;
        }
        let playback = if itinerary.is_dolly { itinerary.playback.for_dolly() } else { *itinerary.playback };
        let (before, is_stale) = (progress.clone(), progress.epoch != placement.epoch);
        let route = itinerary.route.and_then(|route| Some((route, paths.get(route.path).ok()?)));
        let (journey, comfort) = (&mut *itinerary.journey, itinerary.comfort);
        let mut traveller = Traveller {
            entity,
            progress: progress.bypass_change_detection(),
            journey,
            playback: &playback,
            comfort,
            route,
            outbox: &outbox,
        };
        traveller.travel(placement, is_stale, seconds[usize::from(playback.real_time)]);
        if *progress != before {
            progress.set_changed();
        }
    }
    let query = followers.p0();
    entities.drain(..).filter(|&entity| query.contains(entity)).for_each(|entity| deferred.add(entity));
}
