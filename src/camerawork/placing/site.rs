//! The walls round a shot, and the tests against them.

use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use crate::camerawork::follow::Vicinity;
use crate::geometry::{Aabb, AabbExt, Collider, bounding_box};
use crate::math::RigidMotion;
use crate::transition::{LEAST_CLEARANCE, Wall, Walls, figure, stride_of};

/// A placed camera keeps this many times the clearance, so that the curve through its samples keeps the whole.
const SPARE_CLEARANCE: f64 = 1.08;

/// A subject of up to this many strides in radius is a figure, which a wall right beside it can hide. Of a larger one, such as
/// a house, the walls within its radius are a part.
const FIGURE_STRIDES: f32 = 2.0;

/// A post that is narrower than this many strides may pass in front of a subject.
const POST_STRIDES: f32 = 1.2;

/// A figure's head and shoulders take up this share of its radius.
pub(super) const SOLID_SHARE: f32 = 0.55;

/// A subject's centre and radius.
#[derive(Clone, Copy)]
pub(crate) struct Ball {
    pub center: Vec3,
    pub radius: f32,
}

/// The level in which shots are placed.
#[derive(Clone, Copy)]
pub(crate) struct WallFinder<'a> {
    /// The obstacles that stand still and may reach into a region, but for those of the subjects and the actors.
    pub walls_in: &'a dyn Fn(Aabb) -> Walls,
    pub clearance: f64,
}

/// The walls near one shot.
pub(crate) struct Site {
    all: Walls,
    /// Those that can hide a subject, which one that it is deep inside cannot.
    opaque: Vicinity,
    clearance: f64,
    pub up: Vec3,
}

impl Site {
    /// The walls within `reach` of the box round some subjects and some other points.
    pub fn new(level: WallFinder, subjects: &[Ball], points: impl Iterator<Item = Vec3>, reach: f32, up: Vec3) -> Self {
        let (clearance, stride) = (SPARE_CLEARANCE * level.clearance.max(LEAST_CLEARANCE), stride_of(level.clearance));
        let region = bounding_box(subjects.iter().map(|own| own.center).chain(points).map(DVec3::from));
        let all = (level.walls_in)(region.grown(f64::from(reach + stride) + 2.0 * clearance));

        let mut opaque = all.clone();
        opaque.0.retain(|wall| {
            let depth = |own: &Ball| wall.signed_gap(own.center.into(), 0.0).map_or(0.0, |gap| -gap.distance);
            subjects.iter().all(|own| depth(own) < 0.5 * f64::from(stride))
        });
        Self { all, opaque: Vicinity::new(opaque, up.into(), (POST_STRIDES * stride).into()), clearance, up }
    }

    /// The same, with some figures as walls.
    pub fn with_figures(mut self, figures: impl Iterator<Item = Ball>) -> Self {
        let (up, largest) = (self.up, FIGURE_STRIDES * self.stride());
        let shapes = figures
            .filter(|own| own.radius <= largest)
            .map(|own| figure(own.center, [SOLID_SHARE * own.radius, 2.0 * own.radius], up));
        let colliders = shapes.filter_map(|shape| Collider::new(&shape, DAffine3::IDENTITY, &default(), 0).ok());
        let mut walls = self.opaque.still;
        walls.0.extend(colliders.map(|collider| Wall { collider: Arc::new(collider), pose: RigidMotion::IDENTITY }));
        self.opaque = Vicinity::new(walls, up.into(), self.opaque.post_width);
        self
    }

    pub fn stride(&self) -> f32 {
        stride_of(self.clearance / SPARE_CLEARANCE)
    }

    /// Whether a camera keeps so many times its clearance from every wall.
    pub fn has_room(&self, eye: Vec3, clearances: f64) -> bool {
        self.all.room_at(eye.into(), clearances * self.clearance) >= clearances * self.clearance
    }

    /// The point from which a subject is sighted: its centre, moved off any wall that it touches or has sunk into, as one
    /// at a hero's feet has the floor.
    pub fn hub_of(&self, subject: Ball) -> Ball {
        let (walls, center) = (&self.opaque.still, subject.center.as_dvec3());
        if walls.room_at(center, self.clearance) >= self.clearance {
            return subject;
        }
        let sunk = walls.0.iter().filter_map(|wall| wall.signed_gap(center, 0.0));
        let lifted = sunk.fold(center, |point, gap| point - gap.normal * gap.distance.min(0.0))
            + self.up.as_dvec3() * 2.0 * LEAST_CLEARANCE;
        let center = walls.with_room(lifted, self.clearance, DVec3::ZERO).unwrap_or(lifted);
        Ball { center: center.as_vec3(), ..subject }
    }

    /// The distance from a subject's centre within which walls are a part of it.
    fn core_of(&self, hub: Ball) -> f32 {
        (hub.radius - FIGURE_STRIDES * self.stride()).max(0.0)
    }

    fn sight_line(&self, hub: Ball, eye: Vec3) -> [DVec3; 2] {
        [hub.center.move_towards(eye, self.core_of(hub)).into(), eye.into()]
    }

    /// Whether nothing at all is between a hub and an eye.
    pub fn shows(&self, hub: Ball, eye: Vec3) -> bool {
        let [from, to] = self.sight_line(hub, eye);
        !self.opaque.now().lies_between(from, to)
    }

    /// Whether something that is wider than a post is between them.
    pub fn hides(&self, hub: Ball, eye: Vec3) -> bool {
        let [from, to] = self.sight_line(hub, eye);
        self.opaque.now().occluder(from, to).is_some()
    }

    pub fn is_blocked(&self, from: Vec3, to: Vec3) -> bool {
        self.opaque.now().lies_between(from.into(), to.into())
    }

    /// The radius of the ball that is cast from a hub. A camera gets through any gap that its subject stands in.
    pub fn girth_at(&self, hub: Ball) -> f64 {
        // A ball that starts out touching a wall would get nowhere.
        0.98 * self.opaque.still.room_at(hub.center.into(), self.clearance).max(0.0)
    }

    /// How far from a hub a camera gets along a unit direction, up to `most`. It sees the hub from all the way.
    pub fn reach(&self, (hub, girth): (Ball, f64), direction: Vec3, most: f32) -> f32 {
        let core = self.core_of(hub).min(most);
        let (from, length) = ((hub.center + direction * core).into(), (most - core).into());
        self.opaque.now().ball_hit(from, direction.into(), girth, length).map_or(most, |hit| core + hit.distance as f32)
    }
}
