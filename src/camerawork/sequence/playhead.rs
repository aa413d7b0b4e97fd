//! The view at any time of a sequence. It is quickest when asked for times in order.

use bevy::prelude::*;

use super::cast::TargetPlaces;
use super::flaws::{BlendFrame, NoBlend};
use super::placement::Placements;
use super::placer::ShotPlacer;
use super::route::{BlendCast, BlendRoutes};
use super::shot_playback::{Picture, ShotContext, ShotPlayback};
use super::solved::{BlendId, SolvedSequence};
use super::view::{CameraEffects, CameraMotion, CameraView};
use crate::camerawork::placing::WallFinder;
use crate::camerawork::target::{Subject, Target};
use crate::geometry::bounding_box;
use crate::math::shortest_turn;
use crate::transition::{Blend, BlendRoute, BlendWay, Forecast, Lead, Optics, RouteRequest, View, Waypoint, stride_of};

/// A blend is evaluated at least this often, in seconds, so that it can unwrap the angle between its two views. A long
/// blend uses a longer interval, to keep to `MAX_MIXES` evaluations.
const MIX_INTERVAL: f64 = 0.1;
const MAX_MIXES: f64 = 100.0;

/// The rate at which a blend's first view turns is measured over this many seconds.
const SPIN_SECONDS: f64 = 0.01;

/// A blend may lose the subject that both of its ends see for this many seconds, or this share of its time if that is more.
const UNSEEN_SECONDS: f64 = 0.5;
const UNSEEN_SHARE: f64 = 0.34;

/// All that a view depends on besides the time. Everything is in the sequence's space.
#[derive(Clone, Copy)]
pub(crate) struct SequenceScene<'a> {
    pub sequence: &'a SolvedSequence,
    pub cast: &'a TargetPlaces,
    pub placements: &'a Placements,
    /// The gameplay camera's optics.
    pub optics: Optics,
    /// The gameplay camera as it is now. With none, there is no blend back to it.
    pub gameplay: Option<CameraMotion>,
    /// What the first shot blends from. With none, it is cut to.
    pub opening: Option<CameraMotion>,
    /// Whether the sequence has looped, so that the first shot blends from the last and not from `opening`.
    pub has_looped: bool,
    pub routes: &'a BlendRoutes,
    /// The offset that takes the camera round moving obstacles.
    pub dodge: Vec3,
}

impl<'a> SequenceScene<'a> {
    fn set(&self) -> ShotContext<'a> {
        let Self { sequence, cast, placements, optics, .. } = *self;
        let own = self.gameplay.map_or(Isometry3d::IDENTITY, |gameplay| gameplay.motion.view.pose);
        ShotContext { sequence, cast, placements, optics, own_rotation: own.rotation, own_eye: own.translation.into() }
    }

    pub fn placer(&self, shot: usize, level: WallFinder<'a>) -> ShotPlacer<'a> {
        ShotPlacer { set: self.set(), index: shot, level, is_solo: false }
    }

    /// How fast a shot's path or its placement takes the camera, at a time of the sequence.
    pub fn speed_at(&self, shot: usize, time: f64) -> f32 {
        self.set().waypoint_of(shot, time - self.sequence.shots[shot].path.start).velocity.length()
    }

    fn gameplay_waypoint(&self) -> Waypoint {
        self.gameplay.map(|gameplay| gameplay.motion.waypoint()).unwrap_or_default()
    }

    /// Whether there is a camera at both ends of a blend, and time to get from one to the other.
    pub fn can_blend(&self, blend: BlendId) -> bool {
        let has_ends = match blend {
            BlendId::Opening => self.opening.is_some(),
            BlendId::Into(_) => true,
            BlendId::Closing => self.gameplay.is_some(),
        };
        has_ends && self.sequence.times_of(blend).1 > 0.0
    }

    /// Whether the picture jumps at the start of a blend.
    pub fn is_cut(&self, blend: BlendId) -> bool {
        !self.can_blend(blend) || self.routes.get(&blend).is_some_and(Result::is_err)
    }

    /// The latest blend or cut to have started by `time`, and how many cuts of the shot's own have passed since.
    pub fn place_at(&self, time: f64) -> (BlendId, usize) {
        let sequence = self.sequence;
        let id = match sequence.last_blend_by(time, self.has_looped) {
            BlendId::Closing if self.gameplay.is_none() => BlendId::Into(sequence.shots.len() - 1),
            id => id,
        };

        let shot = sequence.incoming(id).filter(|&shot| !sequence.shots[shot].rides_rail(&self.optics));
        (id, shot.map_or(0, |shot| self.set().cuts_before(shot, (time - sequence.shots[shot].path.start).max(0.0))))
    }

    /// Whether there is a cut between two results of `place_at`, in either order.
    pub fn cuts_between(&self, from: (BlendId, usize), to: (BlendId, usize)) -> bool {
        if from.0 == to.0 {
            return from.1 != to.1;
        }

        let shots = self.sequence.shots.len();
        let [first, last] = [from.min(to), from.max(to)].map(|(id, _)| self.sequence.incoming(id).unwrap_or(shots));
        let mut passed =
            (first + 1..=last).map(|shot| if shot < shots { BlendId::Into(shot) } else { BlendId::Closing });
        from.max(to).1 > 0 || passed.any(|blend| self.is_cut(blend))
    }
}

/// What a sequence shows at one time.
#[derive(Clone, Copy)]
pub(crate) struct SequenceView {
    pub view: View,
    pub effects: CameraEffects,
    /// See [`SequenceScene::place_at`].
    pub place: (BlendId, usize),
}

/// One of a sequence's blends as it is played. Times are the seconds since it started.
#[derive(Clone)]
pub(crate) struct ShotBlend {
    pub id: BlendId,
    blend: Blend,
    /// The blend's goal when it was last evaluated.
    goal: Waypoint,
    /// Whether the blend has no route, or has been cut short.
    is_given_up: bool,
    /// What it showed at the last two times at which it was evaluated.
    frames: [Option<BlendFrame>; 2],
}

impl ShotBlend {
    /// What is wrong with its latest picture.
    pub fn flaw(&self, scene: &SequenceScene) -> Option<NoBlend> {
        let seconds = scene.sequence.times_of(self.id).1;
        self.frames[1]?.flaw(self.frames[0].as_ref(), seconds, stride_of(scene.sequence.clearance))
    }

    pub fn way(&self) -> &BlendWay {
        &self.blend.way
    }

    pub fn time(&self) -> f64 {
        self.blend.last_time().unwrap_or(0.0)
    }

    pub fn goal_speed(&self) -> f32 {
        self.goal.velocity.length()
    }

    /// The request for a new route, from the camera's present position to the blend's destination.
    pub fn order_from_here(&self) -> RouteRequest {
        let (way, time) = (self.way(), self.time());
        RouteRequest {
            ends: [way.waypoint(time, self.goal), way.destination()],
            seconds: way.end - time,
            ..way.route.order
        }
    }

    /// Switches smoothly to a route from `order_from_here`, unless the blend has been rewound since that request.
    pub fn go_over_to(&mut self, route: BlendRoute) {
        let (way, time) = (self.way(), self.time());
        let (entry, forecast) = (route.seconds - (way.end - time), way.forecast_to(route.order.ends[1], time));
        if entry > -f64::from(f32::EPSILON) {
            let mut way = BlendWay::new(route, entry, (time, way.waypoint(time, self.goal)), forecast);
            way.see_goal(time, self.goal);
            self.blend.switch_to(way, time);
        }
    }
}

/// Evaluates a sequence at any time, and caches the state of the current shots and blend.
#[derive(Clone, Default)]
pub(crate) struct Playhead {
    /// The shot that was last shown, and the shot that it blended from.
    incoming: ShotPlayback,
    outgoing: ShotPlayback,
    /// The blend or cut between `outgoing` and `incoming`.
    place: Option<BlendId>,
    blend: Option<ShotBlend>,
    /// Whether the last view came from `blend`.
    is_blending: bool,
}

impl Playhead {
    /// Discards the cached state, as a seek must.
    pub fn reset(&mut self) {
        (self.place, self.blend, self.is_blending) = (None, None, false);
    }

    pub fn sequence_view_at(&mut self, time: f64, scene: &SequenceScene) -> SequenceView {
        let (sequence, place @ (id, _)) = (scene.sequence, scene.place_at(time));
        self.come_to(id, sequence);

        let (start, seconds) = sequence.times_of(id);
        let since = (time - start).max(0.0);
        let blended = if since < seconds && scene.can_blend(id) { self.blended_at(since, id, scene) } else { None };
        self.is_blending = blended.is_some();
        let CameraView { view, mut effects } = blended.unwrap_or_else(|| self.view_after_blend(since, id, scene));
        let active = sequence.impulses.iter().map(|impulse| impulse.offset_at(time, view.eye()));
        effects.shake = active.fold(effects.shake, |shake, jolt| shake + jolt * (1.0 - effects.gameplay_share));
        SequenceView { view, effects, place }
    }

    /// The request for a blend's route, from what is known now.
    pub fn order_for(&self, id: BlendId, scene: &SequenceScene) -> RouteRequest {
        let mut ahead = self.clone();
        ahead.come_to(id, scene.sequence);
        ahead.order(id, scene)
    }

    /// Where those whom a blend must heed will be during it.
    pub fn cast_of(&self, id: BlendId, scene: &SequenceScene) -> BlendCast {
        let (mut ahead, (start, seconds), sequence) = (self.clone(), scene.sequence.times_of(id), scene.sequence);
        ahead.come_to(id, sequence);
        let times = || BlendRoute::probe_times(seconds);
        let ends = ahead.ends_at(0.0, id, scene);
        let players = ends.iter().filter_map(|(view, shot)| view.subject.filter(|_| shot.is_none()));

        let track_of = |figure: &Subject| {
            let center_at = |time: f64| {
                Some(scene.cast.locate(sequence, &figure.target, start + time)?.transform_point3(figure.offset))
            };
            times().map(center_at).collect()
        };
        // Any other subject may be a gate that the camera is meant to fly through.
        let speaks =
            |target: &Target| sequence.shots.iter().filter_map(|own| own.speakers()).any(|own| own.contains(&target));
        let is_figure = |target: &Target| scene.cast.track_of(sequence, target).is_some() || speaks(target);
        let actors = sequence.figures.iter().filter(|own| is_figure(&own.target));
        // A player who is an actor too goes where that does.
        let mut figures: Vec<Vec<Vec3>> = actors.filter_map(track_of).collect();
        let is_new = |head: &Vec3| figures.iter().all(|own| own[0].distance(*head) > stride_of(sequence.clearance));
        let players = Vec::from_iter(players.filter(is_new).map(|head| times().map(|_| head).collect()));
        figures.extend(players);
        BlendCast { figures, is_unforeseen: false }
    }

    /// Plays a blend along a route, and returns that unless the picture is worse than a cut.
    pub fn vetted(
        &self,
        id: BlendId,
        route: BlendRoute,
        scene: &SequenceScene,
        level: WallFinder,
    ) -> Result<BlendRoute, NoBlend> {
        let (routes, mut ahead) = (BlendRoutes::from([(id, Ok(route.clone()))]), self.clone());
        let scene = &SequenceScene { routes: &routes, dodge: Vec3::ZERO, ..*scene };
        ahead.come_to(id, scene.sequence);
        let (mut blend, mut sights) = (ahead.begin_blend(id, scene), Vec::new());
        for time in BlendRoute::probe_times(route.seconds) {
            ahead.mix(&mut blend, time, scene);
            blend.flaw(scene).map_or(Ok(()), Err)?;
            sights.extend(
                blend.frames[1].map(|BlendFrame { view, ends: [from, to], .. }| (view, from.shared_subject(&to))),
            );
        }

        let points = sights.iter().flat_map(|(view, subject)| [view.eye(), subject.unwrap_or(view.eye())]);
        let walls = (level.walls_in)(bounding_box(points.map(Into::into)));
        let is_lost = |(view, subject): &&(View, Option<Vec3>)| {
            subject.is_some_and(|own| {
                !scene.optics.shows(view, own) || walls.hide(own.into(), view.eye().into(), level.clearance)
            })
        };
        let lost = sights.iter().filter(is_lost).count() as f64 / sights.len() as f64 * route.seconds;
        let is_spoilt = !route.hidden.subjects && lost > UNSEEN_SECONDS.max(UNSEEN_SHARE * route.seconds);
        if is_spoilt { Err(NoBlend::LosesSubject) } else { Ok(route) }
    }

    /// The blend that the last view was in.
    pub fn blend(&mut self) -> Option<&mut ShotBlend> {
        self.blend.as_mut().filter(|_| self.is_blending)
    }

    /// Ends any blend, so that the next view is that of its goal.
    pub fn cut_blend_short(&mut self) {
        self.blend.iter_mut().for_each(|blend| blend.is_given_up = true);
    }

    /// Prepares the shots on both sides of a blend. An outgoing shot that has been playing keeps its state.
    fn come_to(&mut self, id: BlendId, sequence: &SolvedSequence) {
        if self.place == Some(id) {
            return;
        }

        let playing = self.place.and_then(|place| sequence.incoming(place));
        match sequence.outgoing(id) {
            Some(shot) if playing == Some(shot) => std::mem::swap(&mut self.incoming, &mut self.outgoing),
            shot => self.outgoing.restart(shot.unwrap_or(0)),
        }
        self.incoming.restart(sequence.incoming(id).unwrap_or(0));
        (self.place, self.blend) = (Some(id), None);
    }

    fn view_after_blend(&mut self, time: f64, id: BlendId, scene: &SequenceScene) -> CameraView {
        if let Some(CameraMotion { motion, effects }) = scene.gameplay.filter(|_| id == BlendId::Closing) {
            return CameraView { view: motion.view.seen_from(motion.view.eye() + scene.dodge), effects };
        }
        let picture = self.incoming.picture_at(time, scene.set());
        let view = picture.view().seen_from(picture.eye + picture.slide() + scene.dodge);
        CameraView { view, effects: picture.effects_in(view.pose, scene.set()) }
    }

    fn start_of(&mut self, id: BlendId, scene: &SequenceScene) -> Waypoint {
        match scene.sequence.outgoing(id) {
            Some(shot) => self.outgoing.waypoint_at(scene.sequence.shots[shot].path.duration, scene.set()),
            None => scene.opening.map(|opening| opening.motion.waypoint()).unwrap_or_default(),
        }
    }

    /// What the two ends of a blend show at a time, each with its picture if it is a shot.
    fn ends_at(&mut self, time: f64, id: BlendId, scene: &SequenceScene) -> [(View, Option<Picture>); 2] {
        let (sequence, set) = (scene.sequence, scene.set());
        let after_end = |shot: usize| sequence.shots[shot].path.duration + time;
        let outgoing = sequence.outgoing(id).map(|shot| self.outgoing.picture_at(after_end(shot), set));
        let incoming = sequence.incoming(id).map(|_| self.incoming.picture_at(time, set));

        let up = incoming.as_ref().or(outgoing.as_ref()).map_or(Vec3::Y, |picture| picture.view().up);
        let view = |picture: &Option<Picture>, other: Option<View>| {
            let other = other.unwrap_or(View::new(default(), scene.optics.spread));
            picture.as_ref().map_or(View { up, ..other }, Picture::view)
        };
        let from = view(&outgoing, scene.opening.map(|opening| opening.motion.coasted(time)));
        let to = view(&incoming, scene.gameplay.map(|gameplay| gameplay.motion.view));
        [(from, outgoing), (to, incoming)]
    }

    fn order(&mut self, id: BlendId, scene: &SequenceScene) -> RouteRequest {
        let (sequence, set) = (scene.sequence, scene.set());
        let (outgoing, incoming, (_, seconds)) = (sequence.outgoing(id), sequence.incoming(id), sequence.times_of(id));

        // Nobody knows where a player will go, so the way back leads to where the gameplay camera is.
        let gameplay = || Waypoint { velocity: Vec3::ZERO, ..scene.gameplay_waypoint() };
        let end = if incoming.is_some() { self.incoming.clone().waypoint_at(seconds, set) } else { gameplay() };

        // The route avoids a moving subject at the position that the subject has half way through the blend.
        let [(from, _), (to, _)] = self.ends_at(0.0, id, scene);
        let of_from =
            outgoing.and_then(|shot| self.outgoing.center_at(sequence.shots[shot].path.duration + 0.5 * seconds, set));
        let of_to = incoming.and_then(|_| self.incoming.center_at(0.5 * seconds, set));
        let subjects = Blend::subjects_of(
            &View { subject: of_from.or(from.subject), ..from },
            &View { subject: of_to.or(to.subject), ..to },
        );
        let (ends, is_for_camera) = ([self.start_of(id, scene), end], !scene.optics.is_orthographic);
        RouteRequest { up: to.up, subjects, is_for_camera, ..RouteRequest::new(ends, seconds) }
    }

    fn begin_blend(&mut self, id: BlendId, scene: &SequenceScene) -> ShotBlend {
        let known = scene.routes.get(&id);
        let route =
            known.and_then(|route| route.as_ref().ok().cloned()).unwrap_or_else(|| self.order(id, scene).cubic());
        let (set, seconds) = (scene.set(), route.seconds);
        let is_foreseen = |&shot: &usize| {
            let own = &scene.sequence.shots[shot];
            !own.rides_rail(&scene.optics) && own.relative_to.is_none()
        };
        let forecast = match scene.sequence.incoming(id).filter(is_foreseen) {
            // A placed shot leaves this forecast if it comes to follow its subject.
            Some(shot) if scene.placements.has_moved(shot) => {
                let (interval, count) = Forecast::times(seconds);
                let eye_at = |step: usize| set.waypoint_of(shot, step as f64 * interval).position;
                Forecast::through((0..count).map(eye_at).collect(), interval)
            }
            Some(shot) => Forecast::certain(set.waypoint_of(shot, seconds)),
            None => Forecast::steady(route.order.ends[1], seconds),
        };

        let mut blend = Blend::new(BlendWay::new(route, 0.0, (0.0, self.start_of(id, scene)), forecast));
        let mut ahead = self.clone();
        let [[(first, _), _], [(next, _), _], [_, (last, incoming)]] =
            [0.0, SPIN_SECONDS, seconds].map(|time| ahead.ends_at(time, id, scene));
        let turn = shortest_turn(first.pose.rotation.as_dquat(), next.pose.rotation.as_dquat());
        let (spin, last_rotation) = ((turn / SPIN_SECONDS).as_vec3(), incoming.map(|_| last.pose.rotation));
        blend.lead = Some(Lead { spin, last_rotation, clearance: scene.sequence.clearance });
        ShotBlend { id, blend, goal: default(), is_given_up: known.is_some_and(Result::is_err), frames: [None; 2] }
    }

    /// `None` if the blend has no way, and so is a cut.
    fn blended_at(&mut self, time: f64, id: BlendId, scene: &SequenceScene) -> Option<CameraView> {
        // A blend that has been rerouted keeps its new route, so that it can be played backwards along it.
        let is_usable = |blend: &ShotBlend| blend.id == id && (blend.time() <= time || blend.way().start <= time);
        let mut blend = self.blend.take().filter(is_usable).unwrap_or_else(|| self.begin_blend(id, scene));

        let mixed = (!blend.is_given_up).then(|| {
            let interval = MIX_INTERVAL.max(blend.way().end / MAX_MIXES);
            while let Some(earlier) =
                Some(blend.blend.last_time().map_or(0.0, |last| last + interval)).filter(|&at| at < time)
            {
                self.mix(&mut blend, earlier, scene);
            }
            self.mix(&mut blend, time, scene)
        });
        self.blend = Some(blend);
        mixed
    }

    fn mix(
        &mut self,
        ShotBlend { id, blend, goal, frames, .. }: &mut ShotBlend,
        time: f64,
        scene: &SequenceScene,
    ) -> CameraView {
        let [(from, outgoing), (to, incoming)] = self.ends_at(time, *id, scene);
        *goal =
            if incoming.is_some() { self.incoming.waypoint_at(time, scene.set()) } else { scene.gameplay_waypoint() };
        blend.way.see_goal(time, *goal);

        let (share, slide_of) =
            (blend.share(time), |picture: &Option<Picture>| picture.as_ref().map_or(Vec3::ZERO, Picture::slide));
        let eye = blend.way.position(time) + slide_of(&outgoing).lerp(slide_of(&incoming), share) + scene.dodge;
        let view = blend.mix(time, eye, &from, &to);
        let earlier = frames[1].filter(|last| last.time != time).or(frames[0]);
        *frames = [earlier, Some(BlendFrame { time, view, ends: [from, to] })];

        let effects_of = |picture: Option<Picture>, other: Option<CameraMotion>| match picture {
            Some(picture) => picture.effects_in(view.pose, scene.set()),
            None => other.map(|other| other.effects).unwrap_or_default(),
        };
        CameraView {
            view,
            effects: effects_of(outgoing, scene.opening).mix(effects_of(incoming, scene.gameplay), share),
        }
    }
}
