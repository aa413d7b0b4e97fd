//! Places each shot's camera for its subjects when it is needed, and keeps it with those that the game then moves.

use std::collections::BTreeMap;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::stage::SequenceStage;
use crate::camerawork::{ArmInput, AutoShot, HIDDEN_SECONDS, LiveBoom, ShotPlacer, WallFinder};
use crate::geometry::{Aabb, AabbExt, bounding_box};
use crate::runtime::cinema::surveying::{ArmSurvey, SURVEY_ARMS};
use crate::runtime::dodge::{ObstacleView, Predictor};
use crate::transition::{Optics, View};

/// A shot that has not started is placed again if a subject has moved by this share of its radius. Once a blend has its route
/// to it, that must be the second share.
const NOTICED_RADII: [f32; 2] = [0.2, 1.0];

/// A shot that places itself follows a subject that has moved by this many radii, if its camera travels anyway and if it stands.
const FOLLOWED_RADII: [f32; 2] = [0.3, 1.2];

/// A shot that places itself and stands is placed again once it has lost a subject for this many seconds.
const LOST_SECONDS: f64 = 0.15;

/// The least seconds from one such cut to the next.
const SHORTEST_TAKE: f64 = 1.0;

/// The world as a shot's placement has found it: the count of changes to the walls, the screen, and the count of teleports.
type Circumstances = (u64, Rect, usize);

/// What a run remembers of the placing of its shots.
#[derive(Default)]
pub(super) struct ShotPlacing {
    /// A shot that has been changed while it played has no entry.
    placed_in: BTreeMap<usize, Circumstances>,
    on_screen: Option<ShotOnScreen>,
}

struct ShotOnScreen {
    shot: usize,
    /// Seconds since its start: now, and when it was last placed.
    time: f64,
    placed_at: f64,
    /// The seconds for which it has lost a subject.
    lost: f64,
    seen_in: Circumstances,
    boom: Option<LiveBoom>,
}

impl ShotPlacing {
    /// Whether the camera follows a subject, and so keeps clear of what moves by itself.
    pub fn is_following(&self) -> bool {
        self.on_screen.as_ref().is_some_and(|own| own.boom.is_some())
    }

    /// Forgets the shot that is on the screen, as a seek must.
    pub fn interrupt(&mut self) {
        self.on_screen = None;
    }
}

/// Places the shots of one run in one frame.
pub(super) struct PlacingFrame<'a, 'w, 's> {
    pub placing: &'a mut ShotPlacing,
    pub stage: &'a mut SequenceStage,
    pub obstacle_view: ObstacleView<'a, 'w, 's>,
    pub optics: Optics,
}

impl PlacingFrame<'_, '_, '_> {
    fn circumstances(&self) -> Circumstances {
        (self.obstacle_view.obstacles.still_changes, self.optics.window, self.stage.binding.cast.teleports)
    }

    fn with_placer<T>(&self, shot: usize, work: impl FnOnce(ShotPlacer) -> T) -> T {
        let (view, subjects) = (self.obstacle_view, &self.stage.prepared.solved.shots[shot].framing.subjects);
        let time = self.stage.binding.cast.times[1] - self.stage.prepared.solved.shots[shot].path.start;
        let is_subject = |holder: Entity| {
            let mut entities = subjects.iter().filter_map(|own| self.stage.binding.entity_of(&own.target));
            // A subject that is a whole building hides nothing of itself, nor does the collider of one that is a head.
            entities.any(|own| view.hierarchy.is_within(holder, own))
        };
        let walls_in = |region: Aabb| view.walls(region, |piece| piece.is_some_and(|own| !is_subject(own.holder)));
        let level = WallFinder { walls_in: &walls_in, clearance: view.rules.radius() };
        work(self.stage.scene(self.optics, Vec3::ZERO).placer(shot, level).as_at(time))
    }

    /// Places a shot that is not on the screen, unless its placement still holds.
    pub fn prepare(&mut self, shot: usize, is_routed_to: bool) {
        let is_on_screen = self.placing.on_screen.as_ref().is_some_and(|own| own.shot == shot);
        if is_on_screen || !self.stage.prepared.solved.shots[shot].may_be_placed(&self.optics) {
            return;
        }
        let radii = NOTICED_RADII[usize::from(is_routed_to)];
        let known =
            self.stage.placements.of(shot).filter(|_| self.placing.placed_in.get(&shot) == Some(&self.circumstances()));
        if known.is_some_and(|known| !self.with_placer(shot, |placer| placer.has_strayed(known, radii))) {
            return;
        }

        let mut sides = std::mem::take(&mut self.stage.placements.sides);
        let placement = self.with_placer(shot, |placer| placer.place(0.0, &mut sides));
        self.stage.placements.sides = sides;
        self.stage.placements.shots.insert(shot, placement);
        self.placing.placed_in.insert(shot, self.circumstances());
    }

    /// Places a shot that a blend comes from, if it has no placement at all.
    pub fn recall(&mut self, shot: usize) {
        if self.stage.placements.of(shot).is_none() {
            self.prepare(shot, false);
        }
    }

    /// Keeps the shot that is on the screen with its subjects. `shown` is the last view, unless that was in a blend.
    pub fn keep_up(&mut self, (shot, time): (usize, f64), shown: Option<View>, predictor: Predictor) {
        let described = &self.stage.prepared.solved.shots[shot];
        let (auto, blend, now) = (described.auto, described.blend, self.circumstances());
        let is_carried = described.relative_to.is_some();
        if !described.may_be_placed(&self.optics) || self.optics.is_orthographic {
            self.placing.on_screen = None;
            return self.prepare(shot, false);
        }
        self.placing
            .on_screen
            .take_if(|own| own.shot != shot || (time < own.time && !self.placing.placed_in.contains_key(&shot)));
        self.prepare(shot, blend > 0.0);
        let new = ShotOnScreen { shot, time, placed_at: f64::NEG_INFINITY, lost: 0.0, seen_in: now, boom: None };
        let mut own = self.placing.on_screen.take().unwrap_or(new);

        let seconds = time - std::mem::replace(&mut own.time, time);
        let before = std::mem::replace(&mut own.seen_in, now);
        let has_news = before != now || own.lost > 0.0 || own.boom.is_some() || self.stage.binding.cast.has_moved();
        if seconds > 0.0 && has_news {
            let is_lost =
                shown.is_some_and(|view| self.with_placer(shot, |placer| placer.has_lost(&view, time - seconds)));
            own.lost = if is_lost { own.lost + seconds } else { 0.0 };
            let patience = if auto.is_some() && own.boom.is_none() { LOST_SECONDS } else { HIDDEN_SECONDS };
            let has_teleported = before.2 != now.2 && auto.is_some();

            let is_spoilt = own.lost > patience || own.boom.as_ref().is_some_and(LiveBoom::is_spent);
            if has_teleported || (is_spoilt && time >= own.placed_at + SHORTEST_TAKE) {
                self.place_again(&mut own, has_teleported);
            }
            if auto.is_some() || is_carried {
                self.follow(auto, &mut own, seconds, predictor);
            }
        }
        self.placing.on_screen = Some(own);
    }

    /// Cuts to a new place, if that is `forced` or the subjects are seen from there.
    fn place_again(&mut self, own: &mut ShotOnScreen, forced: bool) {
        let mut sides = if forced { Vec::new() } else { self.stage.placements.sides.clone() };
        let placement = self.with_placer(own.shot, |placer| {
            Some(placer.place(own.time, &mut sides)).filter(|new| forced || placer.shows_subjects(new, own.time))
        });
        own.placed_at = own.time;
        if let Some(placement) = placement {
            self.stage.placements.shots.entry(own.shot).or_default().cut_to(placement, own.time);
            (own.lost, own.boom, self.stage.placements.sides) = (0.0, None, sides);
            self.placing.placed_in.remove(&own.shot);
        }
    }

    fn follow(&mut self, kind: Option<AutoShot>, own: &mut ShotOnScreen, seconds: f64, predictor: Predictor) {
        let (shot, time, known) = (own.shot, own.time, self.stage.placements.of(own.shot));
        let radii = FOLLOWED_RADII[usize::from(kind.is_some_and(|kind| !kind.travels()))];
        let Some((subject, radius)) = self.with_placer(shot, |placer| {
            if own.boom.is_none() && known.is_some_and(|known| placer.has_strayed(known, radii)) {
                own.boom = placer.live_boom([time - seconds, time]);
            }
            if let Some((boom, arm)) = own.boom.as_mut().zip(placer.drawn_arm(time)) {
                boom.wish = arm.into();
            }
            placer.subject_at(time)
        }) else {
            return;
        };
        let Some(boom) = &mut own.boom else { return };

        let first = self.stage.prepared.solved.shots[shot].framing.subjects.first();
        let goal = first.and_then(|first| self.stage.binding.entity_of(&first.target)).or(self.obstacle_view.goal);
        let obstacle_view = ObstacleView { goal, ..self.obstacle_view };
        let input = ArmInput {
            subject: subject.into(),
            second: None,
            orbit: boom.orbit,
            clearance: obstacle_view.rules.radius(),
            half_view: (self.optics.window.half_size() * self.optics.spread).as_dvec2().map(f64::atan),
            wall_changes: obstacle_view.obstacles.still_changes,
            seconds,
        };
        let region = bounding_box([input.subject, input.subject + boom.travel(), DVec3::from(boom.camera.position)]);
        let region = region.grown(SURVEY_ARMS * input.scale());
        let survey = ArmSurvey { obstacle_view, predictor, region, subject: (input.subject, radius.into()) };
        let has_cut =
            boom.step((input, radius.into()), &survey.vicinity(boom.orbit.up()), survey.forecast(boom.horizon()));

        let placement = self.stage.placements.shots.entry(shot).or_default();
        placement.follow(time, boom.camera, has_cut);
        self.placing.placed_in.remove(&shot);
    }
}
