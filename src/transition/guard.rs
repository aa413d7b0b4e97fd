//! Distances to static obstacles, and the swept tests against them.
//!
//! Both tests are sphere tracing (Hart, 1996): a point may safely move as far as it is from the nearest wall.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

#[cfg(feature = "camera")]
use arrayvec::ArrayVec;
use bevy::math::{DQuat, DVec3};

use crate::geometry::{AabbExt, Collider, Contact, Hull, SignedDistance};
#[cfg(feature = "camera")]
use crate::geometry::{SilhouetteSearch, TangentPlane};
use crate::math::RigidMotion;

/// The least clearance, which keeps a point on one side of a surface. It is 1 mm in a level in metres.
pub(crate) const LEAST_CLEARANCE: f64 = 1e-3;

/// Within this many clearances of an end that is closer to a wall than the clearance, a mover may come as close as that
/// end is. Over a shorter distance, the descent from the full clearance would be a jolt.
pub(super) const LANDING_CLEARANCES: f64 = 8.0;

/// A way counts as clear down to this share of the room that it needs. A proved curve may dip by half as much.
const CLEAR_SHARE: f64 = 0.98;

/// The shortest tracing step, as a share of the clearance. It cannot tunnel, and cuts a corner by under 1%.
const SHORTEST_STRIDE: f64 = 0.2;

/// The same for a body, as a share of its outer radius.
const SHORTEST_BODY_STRIDE: f64 = 0.1;

/// The range of a distance query, in clearances. A bounded range keeps mesh queries fast.
const LONGEST_STRIDE: f64 = 20.0;

/// The most tracing steps along a way, and in one frame's sweep. They bound the cost of a frame.
const MAX_WAY_STRIDES: u32 = 2000;
const MAX_STEP_STRIDES: u32 = 256;

/// A way is traced in at least this many parts, so that no bend hides between two points.
const LEAST_WAY_PARTS: f64 = 32.0;

/// The most depenetration steps that push a point out to its clearance. A corner between three walls takes three.
const MAX_PUSHES: u32 = 8;

/// The relative tolerance on the room that a point needs. It covers the rounding of an `f32` position.
const ROOM_ROUNDING: f64 = 1e-4;

/// A slide along a wall may be this many times as long as the straight step, which lets it get round a corner.
const LONGEST_SLIDE: f64 = 1.5;

/// One static obstacle.
#[derive(Clone)]
pub(crate) struct Wall {
    pub collider: Arc<Collider>,
    /// From the collider's space to the mover's.
    pub pose: RigidMotion,
}

impl Wall {
    /// The signed distance from a point, or `None` if that is at least `most`. A panic in a game's distance function
    /// gives `None` too, since the paths that avoid the obstacle report it.
    pub fn gap(&self, point: DVec3, most: f64) -> Option<SignedDistance> {
        let local = self.pose.undo(point);
        if self.collider.bounds.is_some_and(|bounds| bounds.distance_to(local) >= most) {
            return None;
        }
        let found = catch_unwind(AssertUnwindSafe(|| self.collider.distance(local, most))).ok()?;
        (found.distance < most).then(|| SignedDistance { normal: self.pose.rotation * found.normal, ..found })
    }

    /// The same, but negative inside a closed mesh too.
    pub fn signed_gap(&self, point: DVec3, most: f64) -> Option<SignedDistance> {
        if !self.collider.encloses(self.pose.undo(point)) {
            return self.gap(point, most.max(0.0).next_up());
        }
        self.gap(point, f64::MAX).map(|gap| SignedDistance { distance: -gap.distance, normal: -gap.normal })
    }

    /// How far a ray, or a ball with a `radius`, gets along a unit direction, and the normal where it hits.
    pub fn cast(&self, origin: DVec3, direction: DVec3, radius: f64, most: f64) -> Option<SignedDistance> {
        let (origin, direction) = (self.pose.undo(origin), self.pose.rotation.inverse() * direction);
        let cast = || match radius > 0.0 {
            true => self.collider.cast_ball(origin, direction, radius, most),
            false => self.collider.cast_ray(origin, direction, most),
        };
        let hit = catch_unwind(AssertUnwindSafe(cast)).ok()??;
        Some(SignedDistance { normal: self.pose.rotation * hit.normal, ..hit })
    }

    /// The edge that is nearest to hiding the target of a clear line of sight, and the eye's distance from its shadow.
    #[cfg(feature = "camera")]
    pub fn silhouette(&self, search: &SilhouetteSearch) -> Option<(f64, TangentPlane)> {
        let placed = |pose: RigidMotion, TangentPlane { point, normal }| TangentPlane {
            point: pose.apply(point),
            normal: pose.rotation * normal,
        };
        let known =
            ArrayVec::<_, 2>::from_iter(search.known.iter().take(2).map(|&own| placed(self.pose.inverse(), own)));
        let (target, eye) = (self.pose.undo(search.target), self.pose.undo(search.eye));
        let local = SilhouetteSearch { target, eye, known: &known, ..*search };
        let (gap, plane) = catch_unwind(AssertUnwindSafe(|| self.collider.silhouette(&local))).ok()??;
        Some((gap, placed(self.pose, plane)))
    }

    /// Whether a point is inside the obstacle, as a first-person camera is inside the player. Touching does not count.
    pub fn holds(&self, point: DVec3) -> bool {
        let local = self.pose.undo(point);
        let is_in_bounds = self.collider.bounds.is_none_or(|bounds| bounds.distance_to(local) == 0.0);
        is_in_bounds
            && match self.gap(point, LEAST_CLEARANCE) {
                Some(gap) => gap.distance < -LEAST_CLEARANCE,
                None => self.collider.encloses(local),
            }
    }
}

/// The room that a mover needs: its clearance, but less beside an end that has less.
#[derive(Clone, Copy)]
pub(crate) struct NeededRoom {
    pub clearance: f64,
    /// Each end, and the room there.
    ends: [Option<(DVec3, f64)>; 2],
}

impl NeededRoom {
    pub fn new(clearance: f64, ends: [Option<(DVec3, f64)>; 2]) -> Self {
        Self { clearance: clearance.max(LEAST_CLEARANCE), ends }
    }

    pub fn at(&self, point: DVec3) -> f64 {
        let is_near = |(end, _): &&(DVec3, f64)| end.distance(point) < LANDING_CLEARANCES * self.clearance;
        self.ends.iter().flatten().filter(is_near).fold(self.clearance, |least, &(_, room)| least.min(room))
    }
}

/// Some walls, and the shape and rotation of the mover that is kept from them, unless that is a point.
#[derive(Clone, Default)]
pub(crate) struct Walls(pub Vec<Wall>, Option<(Hull, DQuat)>);

impl FromIterator<Wall> for Walls {
    fn from_iter<I: IntoIterator<Item = Wall>>(walls: I) -> Self {
        Self(Vec::from_iter(walls), None)
    }
}

impl Walls {
    /// The same walls for a body that keeps one rotation. Each point then stands for the body with its origin there, and
    /// each distance for the gap to its true shape. These are the configuration obstacles of Lozano-Pérez (1983).
    pub fn for_body(self, hull: &Hull, rotation: DQuat) -> Self {
        Self(self.0, Some((hull.clone(), rotation)))
    }

    /// The nearest wall, if it is within `most`. Otherwise the normal is zero.
    pub fn nearest(&self, point: DVec3, most: f64) -> SignedDistance {
        let far = SignedDistance { distance: most, normal: DVec3::ZERO };
        if let Some((hull, rotation)) = &self.1 {
            let contact = self.nearest_to_body(hull, RigidMotion { translation: point, rotation: *rotation }, most);
            return contact.map_or(far, |Contact { gap, normal }| SignedDistance { distance: gap, normal });
        }
        self.0.iter().fold(far, |nearest, wall| {
            wall.gap(point, nearest.distance.max(f64::MIN_POSITIVE))
                .filter(|gap| gap.distance < nearest.distance)
                .unwrap_or(nearest)
        })
    }

    /// The distance from a point to the nearest wall, up to `most`. It is negative inside a wall, except in a mesh.
    pub fn room_at(&self, point: DVec3, most: f64) -> f64 {
        self.nearest(point, most).distance
    }

    /// Where a body is nearest to a wall, if that is within `most`. A panic counts as no wall, as in [`Wall::gap`].
    pub fn nearest_to_body(&self, hull: &Hull, pose: RigidMotion, most: f64) -> Option<Contact> {
        self.0.iter().fold(None, |nearest: Option<Contact>, wall| {
            let (most, local) = (nearest.map_or(most, |own| own.gap), wall.pose.inverse() * pose);
            let measure =
                || hull.contact(local.translation, local.rotation, &wall.collider, most.max(f64::MIN_POSITIVE));
            let found = catch_unwind(AssertUnwindSafe(measure)).ok().filter(|found| found.gap < most);
            found.map(|found| Contact { normal: wall.pose.rotation * found.normal, ..found }).or(nearest)
        })
    }

    /// The first time at which a body has less than the gap that it needs, by conservative advancement.
    pub fn first_contact_of_body(
        &self,
        hull: &Hull,
        pose: impl Fn(f64) -> RigidMotion,
        [mut time, end]: [f64; 2],
        needed: f64,
    ) -> Option<f64> {
        let (radius, longest) = (hull.outer_radius.max(LEAST_CLEARANCE), (end - time) / LEAST_WAY_PARTS);
        let mut here = pose(time);
        for _ in 0..MAX_WAY_STRIDES {
            let gap = self.nearest_to_body(hull, here, needed + radius).map_or(needed + radius, |contact| contact.gap);
            if gap < needed {
                return Some(time);
            } else if time >= end {
                return None;
            }

            let (stride, mut seconds) = ((gap - needed).max(SHORTEST_BODY_STRIDE * radius), longest);
            while here.travel_to(&pose(time + seconds), radius) > stride && seconds > f64::EPSILON * longest {
                seconds /= 2.0;
            }
            time = (time + seconds).min(end);
            here = pose(time);
        }
        None
    }

    /// Drops the walls that contain `point`. Nothing is gained by keeping clear of those.
    pub fn without_containing(mut self, point: DVec3) -> Self {
        // A ring may have a post through its origin.
        if self.1.as_ref().is_none_or(|(hull, _)| hull.holds_pivot()) {
            self.0.retain(|wall| !wall.holds(point));
        }
        self
    }

    /// The nearest point that has this much room. It stays in the plane with this normal, unless that is zero.
    ///
    /// `None` in a gap that is too narrow.
    pub fn with_room(&self, mut point: DVec3, room: f64, plane_normal: DVec3) -> Option<DVec3> {
        for _ in 0..MAX_PUSHES {
            let SignedDistance { distance, normal } = self.nearest(point, room.max(f64::MIN_POSITIVE));
            if distance >= room - ROOM_ROUNDING * room.max(LEAST_CLEARANCE) {
                return Some(point);
            }
            point += normal.reject_from_normalized(plane_normal).normalize_or_zero() * (room - distance);
        }
        None
    }

    /// The first time at which a motion has less room than it needs. If the tracing steps run out, the motion counts as
    /// blocked where they do.
    pub fn first_contact(&self, position: impl Fn(f64) -> DVec3, times: [f64; 2], needed: NeededRoom) -> Option<f64> {
        if self.0.is_empty() {
            return None;
        }

        let ([mut time, end], longest) = (times, (times[1] - times[0]) / LEAST_WAY_PARTS);
        let (mut here, mut seconds) = (position(time), longest);
        for _ in 0..MAX_WAY_STRIDES {
            let most = (LONGEST_STRIDE * needed.clearance).max(here.distance(position((time + longest).min(end))));
            let room = self.room_at(here, most);
            if room < CLEAR_SHARE * needed.at(here) - ROOM_ROUNDING * needed.clearance {
                return Some(time);
            } else if time >= end {
                return None;
            }

            let stride = (room - needed.clearance).max(SHORTEST_STRIDE * needed.clearance);
            seconds = (2.0 * seconds).min(longest);
            while position((time + seconds).min(end)).distance(here) > stride && time + 0.5 * seconds > time {
                seconds *= 0.5;
            }
            time = (time + seconds).min(end);
            here = position(time);
        }
        Some(time)
    }

    /// The share of a motion from 0 to 1 that can be made before a contact.
    pub fn last_clear(&self, position: impl Fn(f64) -> DVec3, needed: NeededRoom) -> f64 {
        let length = position(0.0).distance(position(1.0));
        let contact = self.first_contact(position, [0.0, 1.0], needed);
        contact.map_or(1.0, |share| (share - SHORTEST_STRIDE * needed.clearance / length).max(0.0))
    }

    /// Whether a wall lies on the straight line between two points.
    pub fn lie_between(&self, from: DVec3, to: DVec3, clearance: f64) -> bool {
        let room = 0.5 * self.room_at(from, clearance).min(self.room_at(to, clearance));
        self.first_contact(|share| from.lerp(to, share), [0.0, 1.0], NeededRoom::new(room, [None; 2])).is_some()
    }

    /// Whether a wall hides a subject from an eye. One that holds either does not, nor one within `spare` of the subject,
    /// which may rest on it.
    pub fn hide(&self, subject: DVec3, eye: DVec3, spare: f64) -> bool {
        let (direction, length) = (subject - eye).normalize_and_length();
        let is_in_way = |wall: &Wall| {
            wall.cast(eye, direction, 0.0, length - spare).is_some() && !wall.holds(subject) && !wall.holds(eye)
        };
        length > spare && self.0.iter().any(is_in_way)
    }

    /// How far towards `to` a mover gets from `from`, sliding along whatever it meets. It is exactly `to` if that is
    /// clear.
    ///
    /// The mover never comes nearer to a wall than its needed room, or than it is already.
    pub fn sweep(&self, from: DVec3, to: DVec3, needed: NeededRoom, plane_normal: DVec3) -> DVec3 {
        let (mut here, mut length_left) = (from, LONGEST_SLIDE * from.distance(to));
        for _ in 0..MAX_STEP_STRIDES {
            let (direction, distance) = (to - here).normalize_and_length();
            let room = self.room_at(here, needed.clearance + distance);
            let stride = (room - needed.clearance).max(SHORTEST_STRIDE * needed.clearance).min(length_left);
            let wanted = if stride >= distance { to } else { here + direction * stride };

            let Some(next) = self.with_room(wanted, needed.at(wanted).min(room), plane_normal) else { break };
            let (progress, moved) = (distance - next.distance(to), next.distance(here));
            if progress <= ROOM_ROUNDING * stride.min(distance) || moved > length_left {
                break;
            }
            (here, length_left) = (next, length_left - moved);
            if wanted == to {
                break;
            }
        }
        here
    }
}

#[cfg(test)]
mod tests {
    use bevy::math::{DAffine3, dvec3};
    use bevy::prelude::*;

    use super::*;

    /// A sheet at x = 0 that is 1 mm thick, and reaches 5 each way.
    fn sheet() -> Walls {
        let collider = Collider::new(&Cuboid::new(0.001, 10.0, 10.0).into(), DAffine3::IDENTITY, &default(), 0);
        Walls::from_iter([Wall { collider: Arc::new(collider.ok().unwrap()), pose: RigidMotion::IDENTITY }])
    }

    fn swept(from: DVec3, to: DVec3) -> DVec3 {
        sheet().sweep(from, to, NeededRoom::new(0.3, [None; 2]), DVec3::ZERO)
    }

    #[test]
    fn a_step_through_a_thin_wall_slides_along_it() {
        assert!(swept(dvec3(-2.0, 0.0, 0.0), dvec3(2.0, 1.0, 0.0)).distance(dvec3(-0.3005, 1.0, 0.0)) < 0.05);
        assert_eq!(swept(dvec3(-2.0, 0.0, 0.0), dvec3(-0.31, 3.0, 0.0)), dvec3(-0.31, 3.0, 0.0));
    }

    #[test]
    fn one_that_starts_too_near_gets_no_nearer_and_may_leave() {
        assert!((swept(dvec3(-0.1, 0.0, 0.0), dvec3(-0.05, 0.02, 0.0)).x + 0.1).abs() < 1e-4);
        assert_eq!(swept(dvec3(-0.1, 0.0, 0.0), dvec3(-0.2, 0.5, 0.0)), dvec3(-0.2, 0.5, 0.0));
    }
}
