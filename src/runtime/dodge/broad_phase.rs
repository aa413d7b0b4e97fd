//! Finds the followers that need an avoidance check in this frame, so that a follower with nothing moving near it costs
//! almost nothing.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::hazards::MOVER_REACH_SECONDS;
use super::horizon::{PLAN_SECONDS, REPLAN_SECONDS};
use super::predictor::SceneView;
use crate::geometry::{Aabb, AabbExt, bounding_box, may_overlap};
use crate::path::{MotionPath, SolvedPath};
use crate::runtime::playback::Followers;
use crate::runtime::pose::FollowerLocation;
use crate::runtime::shared::{DeltaSeconds, PathPlacement, PlayClock};
use crate::runtime::solve::AvoidObstacles;

/// A follower is checked if a moving obstacle could come within this many times the distance that the follower covers
/// during a plan.
const REACH_FACTOR: f64 = 1.5;

/// A path's followers are checked in staggered groups of this many. A small crowd is one group, so its spawn order
/// makes no difference.
const FOLLOWERS_IN_A_TURN: usize = 64;

/// The fractional part of the golden ratio, whose multiples spread most evenly.
const GOLDEN_FRACTION: f64 = 0.618_033_988_749_895;

/// An obstacle, its layers, and the box that it may reach.
type Reach = (Entity, u32, Option<Aabb>);

#[derive(Default)]
pub(crate) struct BroadPhaseMemory {
    /// The seconds that have passed, on each clock.
    elapsed: [f64; 3],
    /// Reused lists: all moving obstacles, the ones near one path, and the static obstacles that the path has not been
    /// solved for.
    lists: [Vec<Reach>; 3],
}

/// Finds the followers that may need a rig to avoid something.
#[derive(SystemParam)]
pub(crate) struct DodgeBroadPhase<'w, 's> {
    avoiding: Query<
        'w,
        's,
        (Entity, &'static MotionPath, &'static AvoidObstacles, Ref<'static, SolvedPath>, &'static Followers),
    >,
    memory: Local<'s, BroadPhaseMemory>,
}

impl DodgeBroadPhase<'_, '_> {
    /// Calls `found` with each follower that may have to depart from its path, possibly twice.
    ///
    /// The flag says that the follower needs a rig in every frame: it is a dolly, whose target must be tracked, it is
    /// a member of the crowd, or it is near a wall that its path has not been solved for.
    pub fn list(&mut self, scene: &SceneView, delta: DeltaSeconds, mut found: impl FnMut(Entity, bool)) {
        let BroadPhaseMemory { elapsed, lists: [all, near, unproved] } = &mut *self.memory;
        *elapsed = PlayClock::ALL.map(|clock| elapsed[clock as usize] + delta.on_clock(clock));
        if self.avoiding.is_empty() {
            return;
        }
        let has_movers = scene.obstacles.movers().next().is_some();
        all.clear();

        for (entity, path, avoid, solved, followers) in &self.avoiding {
            // A follower that is an obstacle too is a member of the crowd, which must always know where it is.
            let is_member = |follower: &Entity| avoid.layers != 0 && scene.obstacles.is_carrier(*follower);
            let carries_obstacles = scene.obstacles.on_path(entity).next().is_some();
            let members = followers.iter().take_while(|_| carries_obstacles).filter(is_member);
            if members.map(|member| found(member, true)).count() == followers.len() {
                continue;
            }
            if all.is_empty() && has_movers {
                all.extend(
                    scene.obstacles.movers().map(|(entity, own)| (entity, own.layers, own.reach(MOVER_REACH_SECONDS))),
                );
            }

            let Ok((placement, state)) = scene.paths.get(entity) else { continue };
            if solved.is_changed() {
                let played = |follower: Entity| scene.followers.get(follower).ok().and_then(|own| own.state.solved());
                let rerouted =
                    followers.iter().filter(|&follower| played(follower).is_some_and(|old| solved.is_reroute_of(old)));
                rerouted.for_each(|follower| found(follower, false));
            }

            // A path's solve ignores the path's own followers, even stationary ones.
            let region = if all.is_empty() { None } else { state.region() };
            let parked = scene.obstacles.parked_on(entity).map(|piece| (piece.entity, piece.layers, piece.bounds));
            near.clear();
            near.extend(all.iter().copied().filter(|(.., reach)| may_overlap(*reach, region)).chain(parked));
            near.retain(|(_, layers, _)| layers & avoid.layers != 0);

            unproved.clear();
            if state.proved_revision() < scene.obstacles.revision {
                let last_move = state.watch.as_ref().and_then(|watch| watch.last_move());
                let new = scene.obstacles.all().filter(|piece| piece.history.revision > state.proved_revision());
                let walls = new.filter(|piece| {
                    piece.layers & avoid.layers != 0
                        && piece.stands_still(last_move)
                        && !piece.leaves(|| carries_obstacles, |carrier| scene.hierarchy.is_within(entity, carrier))
                });
                unproved.extend(walls.map(|piece| (piece.entity, piece.layers, piece.bounds)));
            }

            let has_subject =
                path.keep_in_view.is_some() || state.watch.as_ref().is_some_and(|watch| watch.subject_point.is_some());
            let is_view_in_doubt = has_subject && !(state.is_view_proved() && all.is_empty() && unproved.is_empty());
            if !is_view_in_doubt && near.is_empty() && unproved.is_empty() {
                continue;
            }

            let radius = f64::from(avoid.clearance.max(path.clearance)) + body_radius(path);
            let look = PathScan { scene, placement, radius, elapsed: *elapsed, delta };
            for (index, follower) in followers.iter().enumerate() {
                let is_dolly = scene.followers.get(follower).is_ok_and(|own| own.dolly.is_some());
                if is_dolly || look.may_meet(follower, unproved) {
                    found(follower, true);
                } else if look.is_due(follower, index) && (is_view_in_doubt || look.may_meet(follower, near)) {
                    found(follower, false);
                }
            }
        }
    }
}

fn body_radius(path: &MotionPath) -> f64 {
    path.body.as_ref().map_or(0.0, |body| body.reach(&path.meshes))
}

/// One frame's broad-phase test of the followers of one path.
struct PathScan<'a, 'w, 's> {
    scene: &'a SceneView<'w, 's>,
    placement: &'a PathPlacement,
    /// The radius of the ball that must stay empty round each follower.
    radius: f64,
    elapsed: [f64; 3],
    delta: DeltaSeconds,
}

impl PathScan<'_, '_, '_> {
    /// Whether to check the follower at `index` in this frame: it is its group's turn, or it may be about to jump.
    fn is_due(&self, entity: Entity, index: usize) -> bool {
        let Ok(follower) = self.scene.followers.get(entity) else { return false };
        let clock = follower.state.clock(follower.playback);
        let (now, seconds) = (self.elapsed[clock as usize], self.delta.on_clock(clock));
        let turn_at =
            |time: f64| (time / REPLAN_SECONDS + (index / FOLLOWERS_IN_A_TURN) as f64 * GOLDEN_FRACTION).floor();
        turn_at(now) != turn_at(now - seconds)
            || follower.progress.is_starting()
            || follower.progress.may_need_walk(follower.state, seconds)
    }

    /// Whether one of these obstacles may come near a follower within a plan's time.
    fn may_meet(&self, entity: Entity, obstacles: &[Reach]) -> bool {
        let Some(follower) = self.scene.followers.get(entity).ok().filter(|_| !obstacles.is_empty()) else {
            return false;
        };

        // A follower that is about to jump may land anywhere, and a place on one solve means nothing on a later solve.
        let (placement, seconds) = (self.placement, self.delta.on_clock(follower.state.clock(follower.playback)));
        let has_its_place =
            placement.epoch == follower.progress.epoch && !follower.progress.may_need_walk(follower.state, seconds);
        let Some(solved) = placement.solved.as_ref().filter(|_| has_its_place) else { return true };

        // A slow or waiting follower may be about to return to its mean speed.
        let location = FollowerLocation::new(solved, placement.transform(), follower.progress, follower.state);
        let speed = f64::from(location.local_velocity().0.length()).max(follower.state.mean_speed())
            * f64::from(placement.scale());
        let position = placement.to_world(location.local_pose()).translation.as_dvec3();
        let aside = follower.offset.map_or(0.0, |offset| f64::from(offset.translation.length()));
        let own_pieces = self.scene.obstacles.body_of(entity);
        let own_size = own_pieces.filter_map(|piece| Some(piece.bounds?.diagonal())).fold(0.0, f64::max);

        let reach =
            bounding_box([position]).grown(REACH_FACTOR * (speed * PLAN_SECONDS + self.radius) + aside + own_size);
        obstacles.iter().any(|&(obstacle, _, bounds)| obstacle != entity && may_overlap(bounds, Some(reach)))
    }
}
