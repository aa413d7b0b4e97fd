//! Moves every follower along, and places the plain ones in the same pass.

use std::time::Duration;

use bevy::ecs::query::QueryData;
use bevy::prelude::*;

use super::events::Outbox;
use super::journey::{Journey, Traveller};
use super::pose::{Deferred, Plain, Styled};
use super::{Dolly, FollowPath, NextPath, PathPlacement, PathProgress, Playback};
use crate::path::Comfort;

/// Under this many followers, waking other threads costs more than it saves.
pub(super) const PARALLEL_FROM: usize = 2048;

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
    paths: Query<&PathPlacement>,
    mut followers: ParamSet<(
        Query<(Entity, &FollowPath, &mut PathProgress, &mut Transform), Plain>,
        Query<(Entity, &FollowPath, &mut PathProgress), Styled>,
        Query<(Itinerary, &mut PathProgress)>,
        Query<Entity, (With<FollowPath>, Resettled)>,
    )>,
    mut lost_comfort: RemovedComponents<Comfort>,
    mut lost_dolly: RemovedComponents<Dolly>,
    outbox: Res<Outbox>,
    deferred: Res<Deferred>,
    mut lists: Local<(bevy::utils::Parallel<Vec<Entity>>, Vec<Entity>)>,
) {
    let (seconds, (eventful, entities)) = (clocks.tick(), &mut *lists);
    entities.extend(followers.p3().iter().chain(lost_comfort.read()).chain(lost_dolly.read()));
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

    // The fast path: steady motion between two stops.
    let glide = |progress: &mut Mut<PathProgress>, placement: &PathPlacement| {
        let at = progress.at + progress.rate * seconds[usize::from(progress.real_time)];
        let is_quiet = progress.epoch == placement.epoch && at > progress.quiet[0] && at < progress.quiet[1];
        if is_quiet && at != progress.at {
            progress.at = at;
        }
        is_quiet
    };
    let put = |entity: Entity, progress: &PathProgress, placement: &PathPlacement, transform: &mut Mut<Transform>| {
        let Some(pose) = placement.plain_pose(progress) else { return deferred.add(entity) };
        if progress.rate != 0.0
            || transform.rotation != pose.rotation
            || transform.translation != pose.translation.into()
        {
            let transform = &mut **transform;
            (transform.translation, transform.rotation) = (pose.translation.into(), pose.rotation);
        }
    };
    let plain =
        |(entity, follow, mut progress, mut transform): (Entity, &FollowPath, Mut<PathProgress>, Mut<Transform>)| {
            let Ok(placement) = paths.get(follow.0) else { return };
            if glide(&mut progress, placement) {
                put(entity, &progress, placement, &mut transform);
            } else {
                eventful.scope(|list| list.push(entity));
            }
        };
    let mut query = followers.p0();
    if query.count() < PARALLEL_FROM {
        query.iter_mut().for_each(plain)
    } else {
        query.par_iter_mut().for_each(plain)
    }
    let styled = |(entity, follow, mut progress): (Entity, &FollowPath, Mut<PathProgress>)| {
        if paths.get(follow.0).is_ok_and(|placement| !glide(&mut progress, placement)) {
            eventful.scope(|list| list.push(entity));
        }
    };
    let mut query = followers.p1();
    if query.count() < PARALLEL_FROM {
        query.iter_mut().for_each(styled)
    } else {
        query.par_iter_mut().for_each(styled)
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
    let mut query = followers.p0();
    for entity in entities.drain(..) {
        let Ok((_, follow, progress, mut transform)) = query.get_mut(entity) else { continue };
        match paths.get(follow.0) {
            Ok(placement) if placement.epoch == progress.epoch => put(entity, &progress, placement, &mut transform),
            _ => deferred.add(entity),
        }
    }
}
