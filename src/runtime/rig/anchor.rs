//! Attaches a rig's reference frame to the entity that carries the rig, such as a train.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::state::Rig;
use crate::geometry::{AabbExt, BoundingVolume, bounding_box};
use crate::math::RigidMotion;
use crate::runtime::dodge::ObstacleView;
use crate::runtime::shared::{Hierarchy, ReferenceFrame};
use crate::runtime::solve::WorldObstacles;
use crate::transition::ViewMotion;

impl Rig {
    /// Shifts the rig's world-space state by as much as the floating origin has shifted since the last call.
    pub(super) fn follow_origin(&mut self, origin: DVec3) {
        let shift = origin - std::mem::replace(&mut self.origin, origin);
        if shift.is_nan() {
            self.frame = ReferenceFrame::new(None, RigidMotion { translation: origin, ..RigidMotion::IDENTITY });
        } else if shift != DVec3::ZERO {
            self.shown = self.shown.map(|shown| shown.placed_by(Isometry3d::from_translation(shift.as_vec3())));
            self.frame.shift(shift);
        }
    }

    /// Resumes a rig whose entity was disabled: from rest, at the place that it had in its reference frame.
    pub(super) fn resume(&mut self, hierarchy: &Hierarchy) {
        let in_frame = self.start().view;
        self.frame = ReferenceFrame::new(self.frame.anchor, self.frame_in(hierarchy));
        self.shown = self.shown.map(|_| ViewMotion::at_rest(in_frame.placed_by(self.frame.now.to_isometry())));
        self.transition.iter_mut().for_each(|transition| transition.goal = None);
        self.start_over();
    }

    /// Sets the rig's reference frame to that of `anchor`, or the world's for `None`. Returns whether the anchor
    /// changed.
    pub fn anchor_to(
        &mut self,
        anchor: Option<Entity>,
        (obstacles, hierarchy): (&WorldObstacles, &Hierarchy),
        seconds: f64,
    ) -> bool {
        let of_world = RigidMotion { translation: self.origin, ..RigidMotion::IDENTITY };
        let now = anchor.map_or(Some(of_world), |anchor| hierarchy.pose(anchor));
        if anchor == self.frame.anchor {
            self.frame.move_to(now.unwrap_or(self.frame.now), obstacles.moment);
            return false;
        }

        let now = now.unwrap_or(of_world);
        let old = std::mem::replace(&mut self.frame, ReferenceFrame::new(anchor, now));
        self.frame.last_move = anchor.and_then(|anchor| hierarchy.last_move(anchor));
        let before = self.frame.last_move.map(|last_move| RigidMotion::within(last_move.inverse()) * now);
        if let Some((before, shown)) = before.zip(self.shown)
            && self.frame.learn_velocity([before, now], seconds, &shown)
        {
            self.frame.set_before(before);
        }
        self.dodge.turn_axes(now.rotation.inverse() * old.now.rotation);
        self.transition.iter_mut().for_each(|transition| transition.goal = None);
        self.start_over();
        true
    }

    /// The current world pose of the rig's reference frame.
    pub fn frame_in(&self, hierarchy: &Hierarchy) -> RigidMotion {
        self.frame.anchor.and_then(|anchor| hierarchy.pose(anchor)).unwrap_or(self.frame.now)
    }

    /// Whether the nearby walls move with the rig's reference frame. They do not if a moving parent carries the path
    /// past walls that are fixed in the world.
    pub(super) fn are_walls_carried(&self, obstacle_view: ObstacleView) -> bool {
        let (now, before) = (self.frame.now, self.frame.before);
        let Some((anchor, shown)) = self.frame.anchor.zip(self.shown).filter(|_| now != before) else { return true };
        let root_of = |entity: Entity| obstacle_view.hierarchy.ancestry(entity).last();
        let reach = obstacle_view.rules.radius() + now.translation.distance(before.translation);
        let region = bounding_box([before.undo(shown.view.eye().as_dvec3())]).grown(2.0 * reach);

        let mut near = obstacle_view.still_pieces(region).peekable();
        near.peek().is_none() || near.any(|piece| root_of(piece.holder) == root_of(anchor))
    }
}

/// The nearest ancestor of a mover whose obstacles' bounds enclose the mover, such as a train. A player who only holds
/// a sword does not qualify.
pub(super) fn enclosing_carrier(
    mover: Entity,
    (obstacles, hierarchy): (&WorldObstacles, &Hierarchy),
) -> Option<Entity> {
    let here = hierarchy.pose(mover)?.translation;
    hierarchy.ancestry(mover).skip(1).find(|&above| {
        let carried = obstacles
            .all()
            .filter(|piece| hierarchy.is_within(piece.holder, above) && !hierarchy.is_within(piece.holder, mover));
        let bounds = carried.filter_map(|piece| piece.bounds).reduce(|all, own| all.merged(&own));
        bounds.is_some_and(|bounds| bounds.distance_to(here) == 0.0)
    })
}
