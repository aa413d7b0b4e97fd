//! Gets ready what a frame of a sequence needs: its actors' entrances, its shots' placements and its blends' routes.

use bevy::prelude::*;

use super::direct::SequenceFrame;
use super::placing::PlacingFrame;
use super::player::ActorsAre;
use super::routes::Heading;
use crate::camerawork::{BlendCast, BlendId, NoBlend, WallFinder, solve_blend};
use crate::geometry::Aabb;
use crate::runtime::dodge::ObstacleView;
use crate::transition::BlendRoute;

/// The opening blend first observes the camera for this many frames. Two steps tell a velocity from a jump.
const LEAD_IN_FRAMES: u32 = 3;

impl SequenceFrame<'_, '_, '_> {
    /// Whether the run can be shown: it has measured the camera's velocity, and has the route of any blend it starts
    /// in.
    pub(super) fn is_ready(&mut self, obstacle_view: ObstacleView) -> bool {
        let blend = self.run.stage.prepared.solved.blend_at(self.play.time, self.run.stage.has_looped);
        let knows_velocity = self.run.last.is_some() || self.run.lead_in >= LEAD_IN_FRAMES;
        let is_opening = blend == Some(BlendId::Opening);
        if self.run.actors == ActorsAre::Skipping || (is_opening && !knows_velocity) {
            return false;
        }
        // The opening's route goes by where the actors will be.
        if !self.find_entrances(obstacle_view) && is_opening && self.run.has_jumped {
            return false;
        }
        self.search_routes(obstacle_view);
        // With a cut in place of the opening blend, the actors start on their paths, and are put there in the next frame.
        if self.run.has_jumped && self.run.stage.is_opening_cut() {
            self.run.stage.binding.cast.entrances.clear();
            if self.run.actors == ActorsAre::Waiting && self.run.stage.binding.actors().next().is_some() {
                return false;
            }
        }
        let blend = blend.filter(|&blend| blend != BlendId::Opening || self.run.stage.opening.is_some());
        !(self.run.has_jumped && blend.is_some_and(|blend| self.run.searches.is_awaited(blend)))
    }

    /// Gives the actors their entrances, if there is a blend from gameplay. Returns whether that is done.
    fn find_entrances(&mut self, obstacle_view: ObstacleView) -> bool {
        let (optics, run) = (self.gameplay_optics(), &mut *self.run);
        let has_opening = run.stage.prepared.solved.times_of(BlendId::Opening).1 > 0.0 && !run.stage.has_looped;
        if !has_opening || run.stage.is_opening_cut() || (run.has_entrances && run.last.is_some()) {
            return true;
        }
        run.has_entrances = run.wings.search(&run.stage, obstacle_view, &self.view.world.planner);
        if run.has_entrances && run.wings.enter(&mut run.stage, obstacle_view, optics) {
            run.searches.give_up(BlendId::Opening);
            self.take_route(BlendId::Opening, Err(NoBlend::NoEntrance));
        }
        self.run.has_entrances
    }

    fn placing<'a, 'w, 's>(&'a mut self, obstacle_view: ObstacleView<'a, 'w, 's>) -> PlacingFrame<'a, 'w, 's> {
        let optics = self.gameplay_optics();
        PlacingFrame { placing: &mut self.run.placing, stage: &mut self.run.stage, obstacle_view, optics }
    }

    /// Places the shots that this frame shows.
    pub(super) fn keep_with_subjects(&mut self, obstacle_view: ObstacleView) {
        let (prepared, time) = (self.run.stage.prepared.clone(), self.play.time);
        let (shot, blend) = (prepared.solved.shot_at(time), prepared.solved.blend_at(time, self.run.stage.has_looped));
        let (since, is_over) = (time - prepared.solved.shots[shot].path.start, time >= prepared.solved.end_of_shots());
        let shown = self.run.last.filter(|_| self.run.playhead.blend().is_none()).map(|last| last.view);

        let predictor = self.predictor.in_frame(obstacle_view.frame);
        let mut placing = self.placing(obstacle_view);
        blend.and_then(|blend| prepared.solved.outgoing(blend)).into_iter().for_each(|shot| placing.recall(shot));
        if is_over { placing.recall(shot) } else { placing.keep_up((shot, since), shown, predictor) }
    }

    fn search_routes(&mut self, obstacle_view: ObstacleView) {
        self.take_found_route(obstacle_view);
        let heading = Heading { time: self.play.time, rate: self.play.rate.into(), is_looping: self.play.looping };
        let optics = self.gameplay_optics();
        let scene = self.run.stage.scene(optics, Vec3::ZERO);
        let Some(blend) = self.run.searches.next_due(heading, &scene) else { return };
        let (outgoing, incoming) = (scene.sequence.outgoing(blend), scene.sequence.incoming(blend));
        let mut placing = self.placing(obstacle_view);
        outgoing.into_iter().for_each(|shot| placing.recall(shot));
        incoming.into_iter().for_each(|shot| placing.prepare(shot, false));

        let scene = self.run.stage.scene(optics, Vec3::ZERO);
        let order = self.run.playhead.order_for(blend, &scene);

        if optics.is_orthographic {
            self.run.stage.routes.insert(blend, Ok(order.cubic()));
            return;
        }
        let (playhead, is_unforeseen) = (&self.run.playhead, blend == BlendId::Closing && self.run.has_gameplay_jumped);
        self.run.searches.ask(blend, (order, obstacle_view.obstacles.still_changes), || {
            let cast = BlendCast { is_unforeseen, ..playhead.cast_of(blend, &scene) };
            let setting = scene.sequence.setting_of(blend, obstacle_view.route_setting());
            let may_be_slow = !setting.surroundings.obstacles.is_empty();
            self.view.world.planner.start(may_be_slow, solve_blend(order, cast, setting))
        });
        self.take_found_route(obstacle_view);
    }

    fn take_found_route(&mut self, obstacle_view: ObstacleView) {
        let Some((blend, route)) = self.run.searches.poll() else { return };
        let walls_in = |region: Aabb| obstacle_view.walls(region, |_| true);
        let level = WallFinder { walls_in: &walls_in, clearance: obstacle_view.rules.radius() };
        let scene = self.run.stage.scene(self.gameplay_optics(), Vec3::ZERO);
        let route = route.and_then(|route| self.run.playhead.vetted(blend, route, &scene, level));
        self.take_route(blend, route);
    }

    fn take_route(&mut self, blend: BlendId, route: Result<BlendRoute, NoBlend>) {
        let is_news = self.run.stage.routes.get(&blend).is_none_or(Result::is_ok);
        if let Some(error) = route.as_ref().err().filter(|_| is_news) {
            let solved = &self.run.stage.prepared.solved;
            match error {
                NoBlend::Route(error) => warn!("{}", solved.no_way_note(blend, self.view.world.describe(error))),
                // Where the player stands decides these, and the cut is the right picture.
                other => debug!("{}", solved.no_way_note(blend, other)),
            }
        }
        self.run.stage.routes.insert(blend, route);
    }
}
