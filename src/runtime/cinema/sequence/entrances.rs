//! Finds each actor its way onto its path, before the blend from gameplay starts.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::stage::SequenceStage;
use crate::camerawork::{ActorStart, BlendId, route_of_entrance};
use crate::geometry::bounding_box;
use crate::runtime::dodge::ObstacleView;
use crate::runtime::shared::{Job, Planner};
use crate::transition::{BlendRoute, Optics, RateMeter, Waypoint};

/// The search for one actor's route.
#[derive(Default)]
enum RouteSearch {
    #[default]
    NotStarted,
    Running(Box<Job<Option<(BlendRoute, Vec3)>>>),
    Found(Option<Box<(BlendRoute, Vec3)>>),
    Failed,
}

/// One actor while its sequence waits to start.
#[derive(Default)]
struct WaitingActor {
    start: Option<ActorStart>,
    meter: RateMeter,
    search: RouteSearch,
}

/// A run's actors as the game has left them, one for each actor track.
#[derive(Default)]
pub(super) struct Wings {
    actors: Vec<WaitingActor>,
    /// Whether the sequence has placed them since.
    pub are_placed: bool,
}

impl Wings {
    /// Notes each actor's pose in the sequence's space, and whether it is a sprite, after a frame of so many seconds.
    pub fn observe(&mut self, poses: impl ExactSizeIterator<Item = Option<(Isometry3d, bool)>>, seconds: f64) {
        self.actors.resize_with(poses.len(), default);
        for (actor, seen) in self.actors.iter_mut().zip(poses) {
            actor.start = seen.map(|(Isometry3d { translation, rotation }, is_sprite)| {
                let position = Vec3::from(translation);
                actor.meter.observe(actor.start.map_or(Vec3::ZERO, |last| position - last.at.position), seconds as f32);
                ActorStart { at: Waypoint { position, velocity: actor.meter.rate() }, rotation, is_sprite }
            });
        }
    }

    /// Searches for the routes. Returns whether every search has ended.
    pub fn search(&mut self, stage: &SequenceStage, obstacle_view: ObstacleView, planner: &Planner) -> bool {
        let (solved, clearance) = (&stage.prepared.solved, obstacle_view.rules.radius());
        for (track, actor) in solved.actor_tracks.iter().zip(&mut self.actors) {
            if matches!(actor.search, RouteSearch::NotStarted) {
                let seconds = solved.times_of(BlendId::Opening).1;
                let request = actor.start.and_then(|start| track.entrance_request(start, seconds, clearance));
                actor.search = request.map_or(RouteSearch::Found(None), |request| {
                    let setting = obstacle_view.route_setting();
                    let may_be_slow = !setting.surroundings.obstacles.is_empty();
                    RouteSearch::Running(Box::new(planner.start(may_be_slow, route_of_entrance(request, setting))))
                });
            }
            if let RouteSearch::Running(job) = &mut actor.search
                && let Some(route) = job.poll()
            {
                actor.search = route.map_or(RouteSearch::Failed, |route| RouteSearch::Found(Some(Box::new(route))));
            }
        }
        !self.actors.iter().any(|actor| matches!(actor.search, RouteSearch::Running(_)))
    }

    /// Gives each actor its entrance. Returns whether one that has none would be seen to jump.
    pub fn enter(&self, stage: &mut SequenceStage, obstacle_view: ObstacleView, optics: Optics) -> bool {
        let (solved, opening) = (&stage.prepared.solved, stage.opening.map(|own| own.motion.view));
        let is_seen = |point: Vec3| {
            opening.is_some_and(|view| {
                let [point, eye] = [point, view.eye()].map(DVec3::from);
                let walls = obstacle_view.walls(bounding_box([point, eye]), |_| true);
                optics.shows(&view, point.as_vec3()) && !walls.hide(point, eye, obstacle_view.rules.clearance)
            })
        };

        let (seconds, mut is_jump_seen) = (solved.times_of(BlendId::Opening).1, false);
        let entrances =
            solved.actor_tracks.iter().zip(&self.actors).map(|(track, actor)| match (actor.start?, &actor.search) {
                (start, RouteSearch::Found(route)) => Some(track.entrance(start, seconds, route.as_deref().cloned())),
                (start, _) => {
                    is_jump_seen |= is_seen(start.at.position) || is_seen(track.pose_at(0.0, false).0);
                    None
                }
            });
        stage.binding.cast.entrances = entrances.collect();
        is_jump_seen
    }
}
