//! Tells whether a placed shot still has its subjects, whom the game may move as it plays.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::placement::Placement;
use super::placer::{ShotPlacer, ball_of};
use crate::camerawork::framing::Group;
use crate::camerawork::placing::{Ball, LiveBoom, Site, extent_of};
use crate::camerawork::target::Target;
use crate::transition::{View, Waypoint};

/// A shot that its subject carries looks this many seconds ahead for walls.
const WARNING_SECONDS: f32 = 1.0;

impl ShotPlacer<'_> {
    /// Whether the subjects are no longer where a placement expects them, by over a share of their radii.
    pub fn has_strayed(&self, placement: &Placement, radii: f32) -> bool {
        let members = self.group_at(self.shot().path.duration).map_or(Vec::new(), |group| Ball::members_of(&group));
        members.iter().zip(&placement.expected).any(|(own, &then)| own.center.distance(then) > radii * own.radius)
    }

    /// The subjects where they really are, on an entrance too.
    fn live_group_at(&self, time: f64) -> Option<Group> {
        let locate = |target: &Target| self.set.cast.locate(self.set.sequence, target, self.shot().path.start + time);
        Group::default().gather(&self.subjects(), locate).cloned()
    }

    /// The centre of the subjects, and the greatest of their radii.
    pub fn subject_at(&self, time: f64) -> Option<(Vec3, f32)> {
        self.live_group_at(time).map(|group| (group.center, ball_of(&group).radius))
    }

    /// Whether a view has lost a subject, or if the shot was placed by hand, whether walls hide all of them.
    pub fn has_lost(&self, view: &View, time: f64) -> bool {
        let members = self.live_group_at(time).map_or(Vec::new(), |group| Ball::members_of(&group));
        let is_off_screen = members.iter().any(|own| !self.set.optics.shows(view, own.center));
        (self.shot().auto.is_some() && is_off_screen) || self.are_hidden(&members, view.eye())
    }

    /// Whether a placement has the subjects that it frames in sight at a time.
    pub fn shows_subjects(&self, placement: &Placement, time: f64) -> bool {
        let eye = self.set.drawn_setup(self.index, time).eye() + placement.offset_at(time).unwrap_or_default();
        let placer = Self { is_solo: placement.take_at(time).is_some_and(|take| take.is_solo), ..*self };
        placer.live_group_at(time).is_some_and(|group| !self.are_hidden(&Ball::members_of(&group), eye))
    }

    fn are_hidden(&self, members: &[Ball], eye: Vec3) -> bool {
        let site = Site::new(self.level, members, std::iter::once(eye), 0.0, self.up());
        let mut hidden = members.iter().map(|&own| site.hides(site.hub_of(own), eye));
        if self.shot().auto.is_some() { hidden.any(|own| own) } else { !members.is_empty() && hidden.all(|own| own) }
    }

    /// From the subjects to where the camera is drawn.
    pub fn drawn_arm(&self, time: f64) -> Option<Vec3> {
        Some(self.set.drawn_setup(self.index, time).eye() - self.live_group_at(time)?.center)
    }

    /// Whether a shot that its subject carries, and that looks at it, is about to meet a wall.
    fn is_carried_into_wall(&self, subject: Waypoint, time: f64) -> bool {
        let (drawn, hub) = (self.set.drawn_setup(self.index, time), Ball { center: subject.position, radius: 0.0 });
        let is_aimed = !self.shot().framing.subjects.is_empty()
            || self.set.optics.shows(&View::new(drawn.pose, drawn.optics.spread), subject.position);
        // The game may turn its subject any way within a moment.
        let (reach, later) = (drawn.eye().distance(hub.center), subject.position + subject.velocity * WARNING_SECONDS);
        let site = Site::new(self.level, &[hub], std::iter::once(later), reach, self.up());
        let (hub, arm) = (site.hub_of(hub), drawn.eye() - subject.position);
        let is_cramped = |turn: u8| {
            let eye = hub.center + arm.rotate_axis(self.up(), f32::from(turn) * TAU / 8.0);
            site.hides(hub, eye) || !site.has_room(eye, 1.0) || site.is_blocked(eye, eye + later - subject.position)
        };
        is_aimed && (0..8).any(is_cramped)
    }

    /// A boom that carries on from the camera as it is placed, at the end of a frame between two times. `None` if the shot
    /// needs none, or its subjects are parting and so cannot be followed.
    pub fn live_boom(&self, [before, time]: [f64; 2]) -> Option<LiveBoom> {
        let (kind, group, camera) =
            (self.shot().auto, self.live_group_at(time)?, self.set.waypoint_of(self.index, time));
        let velocity = (group.center - self.live_group_at(before)?.center) / (time - before) as f32;
        let subject = Waypoint { position: group.center, velocity };
        let placed_for = Group::of_balls(self.set.placements.of(self.index)?.expected.iter().map(|&own| (own, 0.0)));

        let distance = match kind {
            Some(kind) if kind.travels() => {
                self.picture(time).distance_along(&group, (camera.position - group.center).normalize_or(Vec3::X))
            }
            Some(_) => {
                let is_parting =
                    extent_of(&group).radius > extent_of(&placed_for).radius + 1.5 * ball_of(&group).radius;
                Some(camera.position.distance(placed_for.center)).filter(|_| !is_parting)?
            }
            None => self.drawn_arm(time).filter(|_| self.is_carried_into_wall(subject, time))?.length(),
        };
        Some(LiveBoom::new(kind, camera, subject, (self.up().into(), distance.into())))
    }
}
