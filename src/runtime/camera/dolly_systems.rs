//! Moves dollies. It takes two systems, because finding a target reads the progress that moving a dolly writes.

use bevy::prelude::*;

use super::dolly::{Dolly, DollyTracking, NearestPoint, TrackedPoint, Trail};
use crate::path::{Place, SolvedPath};
use crate::runtime::playback::{EventQueue, FollowPath, PathProgress, Playback, PlaybackState, PlaybackWalk};
use crate::runtime::pose::{Facing, PoseResolver};
use crate::runtime::shared::{FollowClock, PathPlacement, PendingCuts, PlayClock};

/// Stands in for a length of zero, so that counting the laps of such a loop does not divide by it.
const MIN_LOOP_LENGTH: f64 = 1e-300;

/// A step under this share of the path's length is not taken, so that a damped dolly comes to rest and costs no walk.
///
/// It is far below what an `f32` position can show.
const MIN_STEP_SHARE: f64 = 1e-9;

/// A target has been teleported if it jumps by this share of its distance from the path. A sudden start is far less.
const TELEPORT_SHARE: f32 = 0.5;

/// The dolly then cuts to another stretch if that is nearer by this share of the jump.
const NEARER_SHARE: f32 = 0.1;

/// A dolly slides on to a point that is under `BEND_SHARE` times as far from the target, if that point is within
/// `BEND_GAPS` times the gap along the path. The other branch of a crossing is much further. The whole path is searched
/// for such a point whenever the gap has grown by `RECHECK_GROWTH`.
const BEND_SHARE: f32 = 0.75;
const BEND_GAPS: f64 = 3.0;
const RECHECK_GROWTH: f32 = 1.1;

/// An undamped dolly that moves this far with a teleported target has jumped. In world units, it is a sprint at 30 Hz.
const LEAST_JUMP: f64 = 0.5;

/// Finds the point of each dolly's path that is nearest its target.
pub(crate) fn track_dolly_targets(
    mut dollies: Query<(&Dolly, Ref<FollowPath>, &PathProgress, &Playback, Option<&Facing>, &mut DollyTracking)>,
    paths: Query<&PathPlacement>,
    resolver: PoseResolver,
    clock: Res<FollowClock>,
) {
    for (dolly, follow, progress, playback, facing, mut tracking) in &mut dollies {
        let FollowPath(path) = *follow;
        tracking.nearest = None;
        // A dolly that is given its path again starts over, from the nearest point of the whole path.
        tracking.last.take_if(|_| follow.is_changed());

        let Ok(placement) = paths.get(path) else { continue };
        if placement.epoch != progress.epoch || playback.paused {
            continue;
        }
        let Some(solved) = &placement.solved else { continue };
        let Some(target) = target_in_path_space(&resolver, path, placement, dolly.target) else { continue };

        let here = solved.distance_at(progress.place());
        let (trail, meter, cuts) =
            (Trail::default(), default(), resolver.cuts(dolly.target).wrapping_sub(resolver.cuts(path)));
        let fresh = TrackedPoint {
            path,
            target: dolly.target,
            ahead: 0.0,
            trail,
            place: target,
            meter,
            cuts,
            checked_gap: 0.0,
        };

        // The same path and target are tracked on from the last frame. Anything new searches the whole path.
        tracking.nearest = Some(match tracking.last {
            Some(last) if last.path == path && last.target == dolly.target => {
                let faces_target = facing.and_then(Facing::target) == Some(dolly.target);
                nearest_after(
                    (last, fresh),
                    (solved, here),
                    faces_target,
                    clock.delta.on_clock(PlayClock::real_if(playback.real_time)),
                )
            }
            last => {
                let snaps = last.is_none_or(|last| last.path != path) && playback.start.is_none();
                NearestPoint {
                    distance: nearest_on_whole_path(solved, target, here),
                    snaps,
                    has_jumped: last.is_some(),
                    tracked: fresh,
                }
            }
        });
    }
}

/// Slides on from the `last` point, unless the target has been teleported to another stretch of the path.
///
/// If the dolly `faces_target`, its picture jumps with a teleport anyway, so it also cuts to its new place.
fn nearest_after(
    (mut last, fresh): (TrackedPoint, TrackedPoint),
    (solved, here): (&SolvedPath, f64),
    faces_target: bool,
    seconds: f64,
) -> NearestPoint {
    // Within a cut there is no tangent to slide along.
    let start = solved.step_within_shot(here + last.ahead, 0.0);
    let (mut slid, step) = (solved.slide_towards(fresh.place, start), fresh.place - last.place);
    let gap = |point: Vec3, distance: f64| {
        point.distance(solved.pose_at_distance(solved.on_first_lap(distance)).translation.into())
    };

    let (jump, is_told) = (last.meter.observe(step, seconds as f32).length(), last.cuts != fresh.cuts);
    let has_jumped = is_told || (jump > 0.0 && jump > TELEPORT_SHARE * gap(last.place, start));
    if has_jumped {
        let distance = nearest_on_whole_path(solved, fresh.place, here);
        if is_told
            || (faces_target && f64::from(jump) > LEAST_JUMP)
            || gap(fresh.place, distance) < gap(fresh.place, slid) - NEARER_SHARE * jump
        {
            return NearestPoint { distance, snaps: true, has_jumped, tracked: fresh };
        }
    }
    // A target that walks across a bend leaves the dolly behind, at a point that is only a local minimum of the
    // distance.
    let (left, mut checked_gap) = (gap(fresh.place, slid), last.checked_gap);
    if left > RECHECK_GROWTH * checked_gap {
        let nearest = nearest_on_whole_path(solved, fresh.place, here);
        if gap(fresh.place, nearest) < BEND_SHARE * left && (nearest - slid).abs() < BEND_GAPS * f64::from(left) {
            slid = nearest;
        }
        checked_gap = left;
    }

    let trail = last.trail.after(slid - start, step.length(), seconds);
    NearestPoint {
        distance: slid,
        snaps: false,
        has_jumped,
        tracked: TrackedPoint { trail, meter: last.meter, checked_gap: checked_gap.min(left), ..fresh },
    }
}

/// `None` if the target is gone, or is not at a finite point.
fn target_in_path_space(
    resolver: &PoseResolver,
    path: Entity,
    placement: &PathPlacement,
    target: Entity,
) -> Option<Vec3> {
    let to_path = placement.transform_at(resolver.world(path)?)?.affine.inverse();
    let point = Vec3::from(to_path.transform_point3a(resolver.world(target)?.translation));
    point.is_finite().then_some(point)
}

/// The distance along a path of its point nearest to `target`. On a loop, it is within half a lap of `here`.
fn nearest_on_whole_path(solved: &SolvedPath, target: Vec3, here: f64) -> f64 {
    let nearest = solved.nearest_to_point(target);
    let length = solved.length().max(MIN_LOOP_LENGTH);
    let laps = if solved.is_closed() { ((here - nearest) / length).round() } else { 0.0 };
    nearest + laps * length
}

/// Moves each dolly towards the point nearest its target, through the knots and markers on the way.
pub(crate) fn move_dollies(
    clock: Res<FollowClock>,
    mut cuts: ResMut<PendingCuts>,
    mut dollies: Query<(
        Entity,
        &Dolly,
        &FollowPath,
        &Playback,
        &mut DollyTracking,
        &mut PathProgress,
        &mut PlaybackState,
    )>,
    paths: Query<&PathPlacement>,
    events: Res<EventQueue>,
) {
    for (entity, dolly, &FollowPath(path), playback, mut tracking, mut progress, mut state) in &mut dollies {
        let Ok(placement) = paths.get(path) else { continue };
        let Some(solved) = &placement.solved else { continue };
        let seconds = clock.delta.on_clock(state.clock(playback));

        let here = solved.distance_at(progress.place());
        let mut next = here;
        if let Some(nearest) = tracking.nearest {
            let goal = nearest.distance - nearest.tracked.trail.0.offset + f64::from(dolly.lead / placement.scale());
            let share = if nearest.snaps { 1.0 } else { damping_share(dolly.decay_rate, seconds) };
            next = step_towards(solved, here, goal, share);
            tracking.last = Some(TrackedPoint { ahead: nearest.distance - next, ..nearest.tracked });
            if nearest.has_jumped && share == 1.0 && (next - here).abs() * f64::from(placement.scale()) > LEAST_JUMP {
                state.count_jump();
                cuts.of_dollies.push(entity);
            }
        }

        // A dolly that has just stopped needs one more walk, to bring its rate to zero.
        if next == here && progress.is_at_rest() {
            continue;
        }

        let place = Place::Distance(if solved.is_closed() { next.rem_euclid(solved.length()) } else { next });
        if tracking.nearest.is_some_and(|nearest| nearest.snaps) {
            progress.seek(place);
        } else {
            progress.move_to(place);
        }

        let mut walk = PlaybackWalk {
            entity,
            progress: &mut progress,
            state: &mut state,
            playback: &playback.for_dolly(),
            comfort: None,
            branch: None,
            events: &events,
        };
        walk.play_frame(placement, true, seconds);
    }
}

/// The distances that a dolly at `here` will be at, if its target passes these points of the path's space.
///
/// The first point is that of its last frame, and the others follow at an `interval` of seconds.
pub(crate) fn predict_dolly<'a>(
    (dolly, tracking): (&'a Dolly, &DollyTracking),
    (solved, scale): (&'a SolvedPath, f32),
    mut here: f64,
    targets: impl Iterator<Item = Vec3> + 'a,
    interval: f64,
) -> impl Iterator<Item = f64> + 'a {
    let mut tracked = tracking.last.map(|last| (solved.step_within_shot(here + last.ahead, 0.0), last));
    targets.enumerate().map(move |(index, target)| {
        if let Some((nearest, last)) = tracked.as_mut().filter(|_| target.is_finite()) {
            let (slid, seconds) = (solved.slide_towards(target, *nearest), if index == 0 { 0.0 } else { interval });
            last.trail = last.trail.after(slid - *nearest, target.distance(last.place), seconds);
            (*nearest, last.place) = (slid, target);
            let goal = slid - last.trail.0.offset + f64::from(dolly.lead / scale);
            here = step_towards(solved, here, goal, damping_share(dolly.decay_rate, seconds));
        }
        solved.on_first_lap(here)
    })
}

/// The share of a gap that exponential decay closes in this many seconds, which is the same at any frame rate.
fn damping_share(decay_rate: f32, seconds: f64) -> f64 {
    if decay_rate == f32::INFINITY { 1.0 } else { -(-f64::from(decay_rate.max(0.0)) * seconds).exp_m1() }
}

/// The distance that is a `share` of the way from `here` to `goal`, without leaving an open path.
fn step_towards(solved: &SolvedPath, here: f64, goal: f64, share: f64) -> f64 {
    let goal = if solved.is_closed() { goal } else { goal.clamp(0.0, solved.length()) };
    let next = here + (goal - here) * share;

    let is_worth_taking = next.is_finite() && (next - here).abs() > MIN_STEP_SHARE * solved.length();
    if is_worth_taking { next } else { here }
}
