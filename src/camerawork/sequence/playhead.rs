//! The view at any time of a sequence. It is quickest when asked for times in order.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::blend::Blend;
use super::cast::Cast;
use super::route::{BlendRoute, RouteOrder};
use super::solved::{BlendId, SolvedSequence};
use super::take::{FilmSet, Take};
use super::view::{CameraView, Coast, Waypoint};
use super::way::BlendGoal;
use crate::camerawork::optics::Optics;

/// A blend is mixed at least this often, in seconds, so that it notices its two views turning past each other. A long one
/// is mixed at most `MAX_MIXES` times for that.
const MIX_INTERVAL: f64 = 0.1;
const MAX_MIXES: f64 = 100.0;

/// All that a view depends on besides the time. Everything is in the sequence's space.
#[derive(Clone, Copy)]
pub(crate) struct SequenceScene<'a> {
    pub sequence: &'a SolvedSequence,
    pub cast: &'a Cast,
    /// Those of the gameplay camera.
    pub optics: Optics,
    /// The gameplay camera as it is now. With none, there is no blend back to it.
    pub gameplay: Option<Coast>,
    /// What the first shot blends from. With none, it is cut to.
    pub opening: Option<Coast>,
    /// Whether the first shot follows the last instead.
    pub has_looped: bool,
    /// A blend that has none goes straight.
    pub routes: &'a BTreeMap<BlendId, BlendRoute>,
    /// What takes the camera round things that move.
    pub dodge: Vec3,
}

impl SequenceScene<'_> {
    fn set(&self) -> FilmSet<'_> {
        let own_rotation = self.gameplay.map_or(Quat::IDENTITY, |gameplay| gameplay.view.pose.rotation);
        FilmSet { sequence: self.sequence, cast: self.cast, optics: self.optics, own_rotation }
    }

    fn gameplay_waypoint(&self) -> Waypoint {
        self.gameplay.map(|gameplay| gameplay.waypoint()).unwrap_or_default()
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
        !self.can_blend(blend) || self.routes.get(&blend).is_some_and(|route| route.failure.is_some())
    }

    /// The blend or cut that it has last come to by a time, and the cuts of that shot's own path since.
    pub fn place_at(&self, time: f64) -> (BlendId, usize) {
        let sequence = self.sequence;
        let id = match sequence.last_blend_by(time, self.has_looped) {
            BlendId::Closing if self.gameplay.is_none() => BlendId::Into(sequence.shots.len() - 1),
            id => id,
        };

        let shot =
            sequence.incoming(id).map(|shot| &sequence.shots[shot]).filter(|shot| !shot.rides_rail(&self.optics));
        (id, shot.map_or(0, |shot| shot.cuts_before((time - shot.path.start).max(0.0))))
    }

    /// Whether the picture jumps on the way between two such places, in either direction.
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
pub(crate) struct Footage {
    pub view: CameraView,
    /// See [`SequenceScene::place_at`].
    pub place: (BlendId, usize),
}

#[derive(Clone, Default)]
pub(crate) struct Playhead {
    /// Of the shot that was last shown, and of the one that it blended from.
    incoming: Take,
    outgoing: Take,
    /// The blend or cut that those are for.
    place: Option<BlendId>,
    blend: Option<Blend>,
    /// Whether the last view was a part of that.
    is_blending: bool,
}

impl Playhead {
    /// Forgets all that it has seen, as for a seek.
    pub fn reset(&mut self) {
        (self.place, self.blend, self.is_blending) = (None, None, false);
    }

    pub fn footage_at(&mut self, time: f64, scene: &SequenceScene) -> Footage {
        let (sequence, place @ (id, _)) = (scene.sequence, scene.place_at(time));
        self.come_to(id, sequence);

        let (start, seconds) = sequence.times_of(id);
        let since = (time - start).max(0.0);
        let blended = if since < seconds && scene.can_blend(id) { self.blended_at(since, id, scene) } else { None };
        self.is_blending = blended.is_some();
        let mut view = blended.unwrap_or_else(|| self.view_after_blend(since, id, scene));

        let eye = view.pose.translation.into();
        view.shake = sequence
            .impulses
            .iter()
            .fold(view.shake, |shake, impulse| shake + impulse.offset_at(time, eye) * (1.0 - view.gameplay_share));
        Footage { view, place }
    }

    /// What the route of a blend must join, as far as that can be told now.
    pub fn order_for(&self, id: BlendId, scene: &SequenceScene) -> RouteOrder {
        let mut ahead = self.clone();
        ahead.come_to(id, scene.sequence);
        ahead.order(id, scene)
    }

    /// The blend that the last view was in, the points that it has yet to pass, and whether those are on a proved route.
    pub fn way_ahead(&self) -> Option<(BlendId, Vec<Vec3>, bool)> {
        let blend = self.blend.as_ref().filter(|_| self.is_blending)?;
        let (points, is_proved) = blend.way.ahead();
        Some((blend.id, points, is_proved))
    }

    /// The order for a new route for the rest of that blend.
    pub fn order_from_here(&self) -> Option<RouteOrder> {
        self.blend.as_ref().filter(|_| self.is_blending).map(|blend| blend.way.order_from_here())
    }

    /// Has that blend take such a route, if it is of any use. Returns whether it has.
    pub fn go_over_to(&mut self, id: BlendId, route: BlendRoute) -> bool {
        let blend = self.blend.as_mut().filter(|blend| self.is_blending && blend.id == id);
        blend.is_some_and(|blend| blend.way.go_over_to(route))
    }

    /// Ends any blend, so that the next view is that of its goal.
    pub fn cut_blend_short(&mut self) {
        self.blend.iter_mut().for_each(|blend| blend.is_given_up = true);
    }

    /// Readies the takes on both sides of a blend. One that has been playing carries on.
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
        if let Some(Coast { mut view, .. }) = scene.gameplay.filter(|_| id == BlendId::Closing) {
            view.pose.translation += Vec3A::from(scene.dodge);
            return view;
        }
        let picture = self.incoming.picture_at(time, scene.set());
        picture.seen_from(picture.eye + scene.dodge, scene.set())
    }

    fn start_of(&mut self, id: BlendId, scene: &SequenceScene) -> Waypoint {
        match scene.sequence.outgoing(id) {
            Some(shot) => self.outgoing.waypoint_at(scene.sequence.shots[shot].path.duration, scene.set()),
            None => scene.opening.map(|opening| opening.waypoint()).unwrap_or_default(),
        }
    }

    fn order(&mut self, id: BlendId, scene: &SequenceScene) -> RouteOrder {
        let (sequence, set) = (scene.sequence, scene.set());
        let (outgoing, incoming, (_, seconds)) = (sequence.outgoing(id), sequence.incoming(id), sequence.times_of(id));

        // Nobody knows where a player will go, so the way back leads to where the gameplay camera is.
        let gameplay = || Waypoint { velocity: Vec3::ZERO, ..scene.gameplay_waypoint() };
        let end = if incoming.is_some() { self.incoming.clone().waypoint_at(seconds, set) } else { gameplay() };

        let subjects = [
            outgoing.and_then(|shot| self.outgoing.center_at(sequence.shots[shot].path.duration + 0.5 * seconds, set)),
            incoming.and_then(|_| self.incoming.center_at(0.5 * seconds, set)),
        ];
        let up = sequence.shots[incoming.or(outgoing).unwrap_or(0)].path.solved.up();
        RouteOrder { blend: id, ends: [self.start_of(id, scene), end], start: 0.0, end: seconds, up, subjects }
    }

    /// `None` if the blend has no way, and so is a cut.
    fn blended_at(&mut self, time: f64, id: BlendId, scene: &SequenceScene) -> Option<CameraView> {
        let is_behind = |blend: &Blend| blend.id == id && blend.last.is_none_or(|(last, _)| last <= time);
        let mut blend = self.blend.take().filter(is_behind).unwrap_or_else(|| {
            let route = scene.routes.get(&id).cloned().unwrap_or_else(|| self.order(id, scene).direct());
            Blend::new(id, scene.sequence.times_of(id).1, route, self.start_of(id, scene))
        });

        let mixed = (!blend.is_given_up).then(|| {
            let interval = MIX_INTERVAL.max(blend.seconds / MAX_MIXES);
            while let Some(earlier) = Some(blend.last.map_or(0.0, |(last, _)| last + interval)).filter(|&at| at < time)
            {
                self.mix(&mut blend, earlier, scene);
            }
            self.mix(&mut blend, time, scene)
        });
        self.blend = Some(blend);
        mixed
    }

    fn mix(&mut self, blend: &mut Blend, time: f64, scene: &SequenceScene) -> CameraView {
        let (sequence, set) = (scene.sequence, scene.set());
        let outgoing = (sequence.outgoing(blend.id))
            .map(|shot| self.outgoing.picture_at(sequence.shots[shot].path.duration + time, set));
        let incoming = sequence.incoming(blend.id).map(|shot| (shot, self.incoming.picture_at(time, set)));

        let goal = match &incoming {
            Some((shot, picture)) if sequence.shots[*shot].rides_rail(&scene.optics) => {
                BlendGoal::Live(Waypoint { position: picture.eye, ..self.incoming.waypoint_at(time, set) })
            }
            Some((shot, _)) => BlendGoal::Known(sequence.shots[*shot].waypoint_at(blend.seconds)),
            None => BlendGoal::Live(scene.gameplay_waypoint()),
        };
        let (eye, incoming) = (blend.way.move_to(time, goal) + scene.dodge, incoming.map(|(_, picture)| picture));

        let moved = |view: CameraView| CameraView { pose: Isometry3d::new(eye, view.pose.rotation), ..view };
        let from = outgoing.as_ref().map(|picture| picture.seen_from(eye, set));
        let to = incoming.as_ref().map(|picture| picture.seen_from(eye, set));
        let from = from.or_else(|| scene.opening.map(|opening| moved(opening.after(time))));
        let to = to.or_else(|| scene.gameplay.map(|gameplay| moved(gameplay.view)));

        let up = incoming.or(outgoing).map_or(Vec3::Y, |picture| picture.up());
        let blank = CameraView::of_gameplay(Isometry3d::from_translation(eye), scene.optics.spread, default());
        blend.mix(time, &from.unwrap_or(blank), &to.unwrap_or(blank), up)
    }
}
