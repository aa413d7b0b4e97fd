//! Watches the way that is left of a blend. If something that stands still has come into it, the blend takes another, and
//! if there is none in time it is cut short. A cut is always better than a wall.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::player::SequenceRun;
use super::solving::SequenceWorld;
use crate::camerawork::WAY_INTERVAL;
use crate::geometry::{AabbExt, bounding_box};
use crate::math::RigidMotion;
use crate::runtime::solve::{ObstaclePiece, first_contact, may_overlap, room_at};

/// Another way is looked for if this one comes within the first share of the clearance. It counts as blocked within the
/// second, which by default is about the near plane.
const TIGHT_SHARE: f64 = 1.1;
const BLOCKING_SHARE: f64 = 0.45;

/// The seconds between two searches, for a way that is only tight. In a narrow door every way is.
const SEARCH_PAUSE: f64 = 0.1;

/// Beside an end that has less room than that, it is this share of that room. A route there keeps a third at least.
const SHARE_OF_END_ROOM: f64 = 0.3;

/// An end with less room than this share of the clearance has clipped already, and nothing is gained by a cut.
const LEAST_END_ROOM: f64 = 0.05;

/// At a start that has less, it is this share of the room there, so that a camera which is close to a wall may move away from it.
const SHARE_OF_START_ROOM: f64 = 0.98;

/// With no new way, a blend is cut this many seconds before it would touch, so that the wall never fills the screen.
const CUTTING_LEAD: f64 = 0.35;

/// A search that has run for this many seconds is not waited for any more.
const SEARCH_PATIENCE: f64 = 0.15;

/// One frame of one run.
pub(super) struct Lookout<'a, 'w, 's> {
    pub run: &'a mut SequenceRun,
    pub world: &'a SequenceWorld<'w, 's>,
    /// From the sequence's space to the world's.
    pub frame: RigidMotion,
    /// The sequence's seconds in this frame.
    pub step: f64,
}

impl Lookout<'_, '_, '_> {
    /// Returns whether the blend must be cut short.
    pub fn must_cut(&mut self) -> bool {
        let mut has_failed = self.take_new_way() == Some(false);
        self.run.searches.pause -= self.step;
        if self.seconds_to_contact(TIGHT_SHARE).is_none() {
            self.run.searches.waited = 0.0;
            return false;
        }

        let is_due = self.run.searches.pause <= 0.0
            || self.seconds_to_contact(BLOCKING_SHARE).is_some_and(|left| left < CUTTING_LEAD);
        if let Some(order) =
            self.run.playhead.order_from_here().filter(|_| is_due && !has_failed && self.run.searches.is_idle())
        {
            let (stage, actors) = (&self.run.stage, Vec::from_iter(self.run.stage.binding.actors()));
            self.run.searches.ask_again(order, (self.run.sequence, &stage.production), &actors, self.world);
            self.run.searches.pause = SEARCH_PAUSE;
            has_failed = self.take_new_way() == Some(false);
        }

        let contact = self.seconds_to_contact(BLOCKING_SHARE);
        self.run.searches.waited = if contact.is_some() { self.run.searches.waited + self.step } else { 0.0 };
        let is_hopeless = has_failed || self.run.searches.waited > SEARCH_PATIENCE;
        contact.is_some_and(|left| left <= self.step || (is_hopeless && left < CUTTING_LEAD))
    }

    /// Whether something that stands still lies between two points of the sequence's space.
    pub fn is_walled_off(&self, from: Vec3, to: Vec3) -> bool {
        self.contact_on(&[from, to].map(|point| self.frame.apply(point.as_dvec3())), BLOCKING_SHARE).is_some()
    }

    /// `None` unless a search has just ended, and then whether the blend has taken its way.
    fn take_new_way(&mut self) -> Option<bool> {
        let (blend, route) = self.run.searches.poll_detour()?;
        Some(self.run.playhead.go_over_to(blend, route))
    }

    /// The seconds until the camera comes within a `share` of the clearance, if it does.
    fn seconds_to_contact(&self, share: f64) -> Option<f64> {
        let (blend, way, is_proved) = self.run.playhead.way_ahead()?;
        if is_proved && self.run.searches.has_seen(blend, self.world.obstacles.still_changes) {
            return None;
        }
        let way: Vec<DVec3> = way.iter().map(|point| self.frame.apply(point.as_dvec3())).collect();
        self.contact_on(&way, share).map(|segment| segment as f64 * WAY_INTERVAL)
    }

    fn contact_on(&self, way: &[DVec3], share: f64) -> Option<usize> {
        let (avoid, actors) = (self.run.stage.production.avoid, Vec::from_iter(self.run.stage.binding.actors()));
        let (clearance, ends) = (f64::from(avoid.clearance), [*way.first()?, *way.last()?]);
        let region = bounding_box(way.iter().copied()).grown(share * clearance);

        let is_wall = |piece: &&ObstaclePiece| {
            piece.stands_still_on(avoid.layers)
                && may_overlap(piece.bounds, Some(region))
                && !self.world.is_exempt(piece, &actors, &ends)
        };
        let walls: Vec<_> = self.world.obstacles.all().filter(is_wall).collect();

        let [start_room, end_room] = ends.map(|end| room_at(end, share * clearance, walls.iter().copied()));
        let radius = if end_room < share * clearance { SHARE_OF_END_ROOM * end_room } else { share * clearance };
        let radius = if start_room < radius { SHARE_OF_START_ROOM * start_room } else { radius };

        let least = LEAST_END_ROOM * clearance;
        (end_room > least).then(|| first_contact(way, radius.max(SHARE_OF_END_ROOM * least), &walls))?
    }
}
