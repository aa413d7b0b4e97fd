//! What a camera shows, and how it keeps its subject from another place.

use bevy::prelude::*;

use crate::math::{look_rotation_or, soft_limit, steepness};

/// Near a pole, no level view can hold a point off to one side, and a view that tried would spin. So the tangent of the
/// elevation is soft-limited in the levelling twist: exact up to the first value (60°), and never above the second.
const EXACT_TANGENTS: [f32; 2] = [1.732, 2.5];

/// The same limits on the sine of that twist, which a very wide lens reaches first.
const EXACT_SINES: [f32; 2] = [0.8, 0.95];

/// A point counts as on the screen within this many spreads of the axis. That lies between the half-height and the
/// half-width of a wide screen.
const SCREEN_REACH: f32 = 1.5;

/// Two views look at one point if each axis misses it by under this tangent, which is that of 4°.
const SHARED_POINT_MISS: f32 = 0.07;

/// Axes that are nearer to parallel than this squared sine, which is that of 10°, meet too far off to say where.
const LEAST_CONVERGENCE: f32 = 0.03;

/// Two subjects are the same if they are within this share of the distance from the camera, as a hero's head and feet are.
const SAME_SUBJECT_SHARE: f32 = 0.7;

/// A pose and a zoom. Anything that moves has one, camera or not.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub pose: Isometry3d,
    /// The tangent of half the field of view, or an orthographic scale.
    pub spread: f32,
    /// The unit vector that its horizon is level to.
    pub up: Vec3,
    /// The point that it is aimed at, if it is known to have one.
    pub subject: Option<Vec3>,
    /// Whether it cannot turn towards a subject, as an orthographic camera or a sprite cannot.
    pub is_flat: bool,
}

impl View {
    pub fn new(pose: Isometry3d, spread: f32) -> Self {
        Self { pose, spread, up: Vec3::Y, subject: None, is_flat: false }
    }

    pub fn eye(&self) -> Vec3 {
        self.pose.translation.into()
    }

    pub fn is_finite(&self) -> bool {
        self.pose.translation.is_finite() && self.pose.rotation.is_finite() && self.spread.is_normal()
    }

    /// This view, transformed by `frame`.
    pub fn placed_by(self, frame: Isometry3d) -> Self {
        let subject = self.subject.map(|point| frame * point);
        Self { pose: frame * self.pose, up: frame.rotation * self.up, subject, ..self }
    }

    /// The view from another place, turned so that its subject stays where it is on the screen.
    ///
    /// The result is level if this view is. A steep view has no horizon, so it is turned with the least twist instead.
    pub fn seen_from(&self, eye: Vec3) -> Self {
        let subject = self.subject.filter(|_| !self.is_flat && eye != self.eye());
        let directions = subject.and_then(|at| (at - self.eye()).try_normalize().zip((at - eye).try_normalize()));
        let rotation = directions.map_or(self.pose.rotation, |(from, to)| {
            let ray = self.pose.rotation.inverse() * from;
            let holding = |direction: Vec3| {
                look_rotation_or(direction, self.up, self.pose.rotation) * off_axis_turn(ray, direction.dot(self.up))
            };
            let (level, least_twist) = (holding(to) * holding(from).inverse(), Quat::from_rotation_arc(from, to));
            let share = steepness(from.as_dvec3(), self.up.as_dvec3()) as f32;
            (level.slerp(least_twist, share) * self.pose.rotation).normalize()
        });
        Self { pose: Isometry3d::new(eye, rotation), ..*self }
    }

    /// Whether a point is its subject, or a part of that.
    pub fn has_subject(&self, point: Vec3) -> bool {
        self.subject.is_some_and(|own| point.distance(own) <= SAME_SUBJECT_SHARE * own.distance(self.eye()))
    }

    /// A point that both views show: the subject of either, or else the place where their axes meet.
    pub fn shared_subject(&self, other: &Self) -> Option<Vec3> {
        let both_see = |point: Vec3, reach: fn(&Self) -> f32| {
            [self, other].iter().all(|view| !view.is_flat && view.sees(point, reach(view)))
        };
        match other.subject.or(self.subject) {
            Some(subject) => Some(subject).filter(|&point| both_see(point, |view| SCREEN_REACH * view.spread)),
            None => self.nearest_to_both_axes(other).filter(|&point| both_see(point, |_| SHARED_POINT_MISS)),
        }
    }

    /// Whether a point is within the cone round its axis that has this tangent.
    fn sees(&self, point: Vec3, tangent: f32) -> bool {
        let local = self.pose.inverse_transform_point(point);
        local.xy().length() < -local.z * tangent
    }

    fn nearest_to_both_axes(&self, other: &Self) -> Option<Vec3> {
        let [own, others] = [self, other].map(|view| view.pose.rotation * Vec3::NEG_Z);
        let (apart, across) = (other.eye() - self.eye(), own.cross(others));
        let [ahead, others_ahead] = [others, own].map(|axis| apart.cross(axis).dot(across) / across.length_squared());
        (across.length_squared() > LEAST_CONVERGENCE)
            .then(|| (self.eye() + own * ahead).midpoint(other.eye() + others * others_ahead))
    }
}

/// What to add to a level view that is aimed at a point, so that the point lies along `ray` and the view is still
/// level.
///
/// `rise` is the sine of the point's elevation. A pitch and a yaw bring the ray onto the axis. That tilts the camera's
/// X, and a twist of `sin θ = −tan(yaw) · tan(elevation)` about the axis levels it again.
pub(crate) fn off_axis_turn(ray: Vec3, rise: f32) -> Quat {
    let (pitch, yaw) = (ray.y.atan2(-ray.z), ray.x.atan2(ray.yz().length()));
    let tan_elevation = soft_limit(rise / (1.0 - rise * rise).max(f32::EPSILON).sqrt(), EXACT_TANGENTS);
    let twist = soft_limit(-yaw.tan() * tan_elevation, EXACT_SINES).asin();
    Quat::from_rotation_z(twist) * Quat::from_rotation_y(yaw) * Quat::from_rotation_x(-pitch)
}
