//! All the places at which a body is near the obstacles round it, as a physics engine would list them.
//!
//! One nearest point is too little to move by: a box that lies along a wall would rock from corner to corner. So each
//! part of the body is given a few planes that all near obstacles lie behind, nearest first, as in Deits and Tedrake,
//! "Computing Large Convex Regions of Obstacle-Free Space" (2014). Each plane gives the corners of a contact manifold.
//! A flat wall is then one plane, however many triangles it has.

use arrayvec::ArrayVec;
use bevy::math::DVec3;

use super::hull::Hull;
use super::near_shape::NearShape;
use super::scene::Scene;
use crate::geometry::bounds::{AabbExt, bounding_box};
use crate::geometry::convex::{Separation, clipped};
use crate::geometry::mesh::ConvexPart;
use crate::math::RigidMotion;

/// A shape is behind a plane if it sticks out by under this many outer radii, as the rounded vertices of a flat wall do.
const FLATNESS: f64 = 1e-4;

/// Corners of one manifold that are within this many outer radii of each other are one.
const SAME_PLACE: f64 = 0.03;

/// A cluster of triangles stands for them where it is this many outer radii from their surface at most.
const CLUSTER_TOLERANCE: f64 = 3e-3;

/// A side of a part is too steep to have a manifold if the cosine of its angle to the plane is under this.
const LEAST_FACING: f64 = 0.3;

/// The depth of an overlap takes about as long as this many distances.
const WORK_OF_A_DEPTH: usize = 5;

/// A body among obstacles.
#[derive(Clone, Copy)]
pub(crate) struct BodyInScene<'a> {
    pub hull: &'a Hull,
    pub scene: &'a Scene,
    pub clearance: f64,
}

/// A point of a body that is near an obstacle.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BodyContact {
    /// The gap less the clearance.
    pub slack: f64,
    /// The direction in which it gains room.
    pub normal: DVec3,
    /// From the body's pivot to the point.
    pub lever_arm: DVec3,
    /// The collider's index.
    pub collider: usize,
}

impl BodyContact {
    /// How fast the slack grows as the body turns about each axis.
    pub fn torque(&self) -> DVec3 {
        self.lever_arm.cross(self.normal)
    }
}

/// Which contacts to look for.
#[derive(Clone, Copy)]
pub(crate) struct SlackRange {
    /// A contact with no more ends the search.
    pub least: f64,
    /// A contact with less is one of the true shape, and not of a convex solid round a part of it.
    pub close: f64,
    /// Contacts with more are left out.
    pub reach: f64,
    /// A cluster of triangles with a smaller diagonal than this stands for them anyway.
    pub finest_cluster: f64,
}

impl BodyInScene<'_> {
    /// How far the body could move from a position of its pivot, whatever its rotation, up to `max_slack`.
    pub fn room_at(&self, position: DVec3, max_slack: f64) -> f64 {
        self.scene.slack(position, self.hull.outer_radius + self.clearance, max_slack).0
    }

    /// Whether the body is wholly within a solid at a pose, or has one wholly within it.
    pub fn is_nested(&self, pose: RigidMotion) -> bool {
        let mut near = self.scene.near(bounding_box([pose.translation]).grown(self.hull.outer_radius));
        near.any(|collider| self.hull.is_nested_with(pose, collider))
    }

    /// Replaces `contacts` by those at a pose of the pivot. Fails with one that has too little slack.
    ///
    /// It adds to `work` the distances between convex solids that it measures.
    pub fn find_contacts(
        &self,
        pose: RigidMotion,
        range: SlackRange,
        (contacts, work): (&mut Vec<BodyContact>, &mut usize),
    ) -> Result<(), BodyContact> {
        let (hull, max_gap) = (self.hull, self.clearance + range.reach);
        let (to_body, mut near) = (hull.to_body(pose), Vec::new());
        contacts.clear();

        for collider in self.scene.near(bounding_box([pose.translation]).grown(hull.outer_radius + max_gap)) {
            if let Some(shape) = hull.shape_against(collider) {
                NearShape::gather(collider, &to_body, (&shape.bounds, max_gap), &mut near);
                continue;
            }
            let of_ball = hull.contact(pose.translation, pose.rotation, collider, max_gap);
            let slack = of_ball.gap - collider.if_solid(self.clearance);
            let contact =
                BodyContact { slack, normal: of_ball.normal, lever_arm: DVec3::ZERO, collider: collider.index };
            if slack.is_nan() || slack <= range.least {
                return Err(contact);
            }
            contacts.extend((slack < range.reach).then_some(contact));
        }

        let mut finder = PartContacts { body: self, pose, range, contacts, work };
        let mut parts = hull.shape.iter().flat_map(|shape| &shape.parts);
        if near.is_empty() { Ok(()) } else { parts.try_for_each(|part| finder.add_part(part, &mut near.iter())) }
    }
}

/// A shape that no plane has been found for yet.
struct PendingShape<'a> {
    shape: &'a NearShape,
    least_gap: f64,
    separation: Option<Separation>,
}

struct PartContacts<'a> {
    body: &'a BodyInScene<'a>,
    pose: RigidMotion,
    range: SlackRange,
    contacts: &'a mut Vec<BodyContact>,
    work: &'a mut usize,
}

impl PartContacts<'_> {
    fn max_gap(&self) -> f64 {
        self.body.clearance + self.range.reach
    }

    fn may_split(&self, part: &ConvexPart) -> bool {
        part.is_cluster() && part.bounds.diagonal() >= self.range.finest_cluster
    }

    fn separation(&mut self, part: &ConvexPart, shape: &NearShape) -> Separation {
        let least_gap = if self.may_split(part) { 0.0 } else { self.body.clearance + self.range.least };
        let found = shape.separation(part, least_gap..self.max_gap());
        *self.work += if least_gap < 0.0 && found.gap < 0.0 { WORK_OF_A_DEPTH } else { 1 };
        found
    }

    fn add_part(&mut self, part: &ConvexPart, near: &mut dyn Iterator<Item = &NearShape>) -> Result<(), BodyContact> {
        let pending =
            near.map(|shape| PendingShape { shape, least_gap: shape.least_gap_to(&part.bounds), separation: None });
        let mut pending = Vec::from_iter(pending.filter(|pending| pending.least_gap < self.max_gap()));
        let mut behind = Vec::new();

        while let Some((nearest, separation)) = self.take_nearest(part, &mut pending) {
            let slack = separation.gap - self.body.clearance;
            let tolerance = if slack > 0.0 { CLUSTER_TOLERANCE * self.body.hull.outer_radius } else { 0.0 };
            if slack < self.range.close
                && self.may_split(part)
                && let Some(halves) = part.halves_unless_true_at(separation.point, tolerance)
            {
                let rest = || pending.iter().map(|pending| pending.shape).chain([nearest]);
                return halves.iter().try_for_each(|half| self.add_part(half, &mut rest()));
            } else if slack.is_nan() || slack <= self.range.least {
                return Err(self.contact(separation, nearest));
            }

            let plane = self.plane_of(nearest, separation);
            behind.clear();
            behind
                .extend(pending.extract_if(.., |pending| is_behind(pending.shape, plane)).map(|pending| pending.shape));
            behind.push(nearest);
            self.add_manifold(part, nearest, separation, &behind);
        }
        Ok(())
    }

    /// The normal of a shape's plane, and how far along that the plane lies.
    fn plane_of(&self, shape: &NearShape, Separation { normal, .. }: Separation) -> (DVec3, f64) {
        (normal, shape.solid().reach(normal) + FLATNESS * self.body.hull.outer_radius)
    }

    fn take_nearest<'s>(
        &mut self,
        part: &ConvexPart,
        pending: &mut Vec<PendingShape<'s>>,
    ) -> Option<(&'s NearShape, Separation)> {
        // The likeliest goes first, since its plane rules out most of the others.
        let likeliest = (0..pending.len()).min_by(|&a, &b| pending[a].least_gap.total_cmp(&pending[b].least_gap))?;
        pending.swap(0, likeliest);

        let (mut best, mut to_beat) = (None, self.max_gap());
        for (index, PendingShape { shape, least_gap, separation }) in pending.iter_mut().enumerate() {
            if *least_gap > to_beat.max(0.0) || best.is_some_and(|(_, _, plane)| is_behind(shape, plane)) {
                continue;
            }
            let found = *separation.get_or_insert_with(|| self.separation(part, shape));
            *least_gap = found.gap;
            if found.gap < to_beat {
                (best, to_beat) = (Some((index, found, self.plane_of(shape, found))), found.gap);
                if found.gap <= self.body.clearance + self.range.least || (found.gap <= 0.0 && self.may_split(part)) {
                    break;
                }
            }
        }
        best.map(|(index, separation, _)| (pending.swap_remove(index).shape, separation))
    }

    /// Adds the nearest point, the corners of the part that are near the shapes `behind` its plane, and the points at
    /// which the nearest shape's outline passes under the part.
    fn add_manifold(&mut self, part: &ConvexPart, nearest: &NearShape, separation: Separation, behind: &[&NearShape]) {
        let (normal, rounding) = (separation.normal, part.solid().rounding());
        let side = part.solid().side(-normal);
        let mut found = ArrayVec::<Separation, 13>::new();
        found.push(separation);

        let (same_place, max_gap) = (SAME_PLACE * self.body.hull.outer_radius, self.max_gap());
        let is_new = |found: &[Separation], point: DVec3| {
            found.iter().all(|other| other.point.distance_squared(point) > same_place * same_place)
        };
        let is_in_reach = |point: DVec3| normal.dot(point - separation.point) + separation.gap < max_gap;

        for &corner in &side {
            let point = corner - normal * rounding;
            if is_in_reach(point) && is_new(&found, point) {
                let feet =
                    behind.iter().map(|shape| (corner - shape.nearest_on_core(corner), shape.solid().rounding()));
                let gaps = feet.map(|(apart, other_rounding)| (apart.length() - rounding - other_rounding, apart));
                let (gap, apart) = gaps.fold((max_gap, normal), |best, own| if own.0 < best.0 { own } else { best });
                // A corner that is through the plane would be pushed on through a thin wall.
                if gap < max_gap && apart.dot(normal) > 0.0 {
                    found.push(Separation { gap, normal: apart.normalize_or(normal), point });
                }
            }
        }

        if let [a, b, c, ..] = side[..]
            && let facing =
                (c - a).cross(side[side.len() - 1] - b).normalize_or((b - a).cross(c - a).normalize_or_zero())
            && facing.dot(normal).abs() > LEAST_FACING
        {
            for foot in clipped(&nearest.side(normal), &side, -normal) {
                let height = facing.dot(a - foot) / facing.dot(normal) - rounding;
                let (gap, point) = (height - nearest.solid().rounding(), foot + normal * height);
                if gap < max_gap && is_new(&found, point) {
                    found.push(Separation { gap: gap.max(separation.gap), normal, point });
                }
            }
        }
        for separation in found {
            self.contacts.push(self.contact(separation, nearest));
        }
    }

    fn contact(&self, Separation { gap, normal, point }: Separation, shape: &NearShape) -> BodyContact {
        let (rotation, BodyInScene { hull, clearance, .. }) = (self.pose.rotation, self.body);
        let (normal, lever_arm) = (rotation * normal, rotation * (point - hull.pivot));
        BodyContact { slack: gap - clearance, normal, lever_arm, collider: shape.collider }
    }
}

fn is_behind(shape: &NearShape, (normal, offset): (DVec3, f64)) -> bool {
    shape.solid().reach(normal) <= offset
}
