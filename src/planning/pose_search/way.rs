//! Poses in a row, and the distance between two.

use bevy::math::{DQuat, DVec3};
use nalgebra::Vector6;

use crate::math::{RigidMotion, shortest_turn};

/// A turn counts as the move of a point at this share of the body's outer radius, which is about where its mass is.
const GYRATION: f64 = 0.5;

/// A small move of a body: a shift, and a rotation vector times [`GYRATION`] outer radii. Both are lengths.
#[derive(Clone, Copy, Default)]
pub(super) struct BodyTwist {
    pub shift: DVec3,
    pub swing: DVec3,
}

impl BodyTwist {
    pub fn new(shift: DVec3, turn: DVec3, radius: f64) -> Self {
        Self { shift, swing: turn * (GYRATION * radius) }
    }

    pub fn between(from: RigidMotion, to: RigidMotion, radius: f64) -> Self {
        Self::new(to.translation - from.translation, shortest_turn(from.rotation, to.rotation), radius)
    }

    /// What a push of one unit along `normal` at `lever_arm` does. Its dot product with a move is how far the point goes.
    pub fn of_push(normal: DVec3, lever_arm: DVec3, radius: f64) -> Self {
        Self { shift: normal, swing: lever_arm.cross(normal) / (GYRATION * radius) }
    }

    pub fn applied_to(self, pose: RigidMotion, radius: f64) -> RigidMotion {
        let rotation = (DQuat::from_scaled_axis(self.swing / (GYRATION * radius)) * pose.rotation).normalize();
        RigidMotion { translation: pose.translation + self.shift, rotation }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.shift.dot(other.shift) + self.swing.dot(other.swing)
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// How far it moves any point of the body, at most.
    pub fn travel(self) -> f64 {
        self.shift.length() + self.swing.length() / GYRATION
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { shift: self.shift * factor, swing: self.swing * factor }
    }

    /// The same direction, with a `travel` of at most this.
    pub fn shortened(self, travel: f64) -> Self {
        self.scaled((travel / self.travel()).min(1.0))
    }

    pub fn plus(self, other: Self) -> Self {
        Self { shift: self.shift + other.shift, swing: self.swing + other.swing }
    }
}

impl From<BodyTwist> for Vector6<f64> {
    fn from(BodyTwist { shift, swing }: BodyTwist) -> Self {
        Self::new(shift.x, shift.y, shift.z, swing.x, swing.y, swing.z)
    }
}

impl From<Vector6<f64>> for BodyTwist {
    fn from(vector: Vector6<f64>) -> Self {
        Self { shift: DVec3::from_slice(vector.as_slice()), swing: DVec3::from_slice(&vector.as_slice()[3..]) }
    }
}

/// About the square of the length of the twist between two poses, with no trigonometry. It keeps their order.
#[inline]
pub(super) fn rough_squared_distance(from: &RigidMotion, to: &RigidMotion, radius: f64) -> f64 {
    let squared_angle = 8.0 * (1.0 - from.rotation.dot(to.rotation).abs());
    from.translation.distance_squared(to.translation) + squared_angle * (GYRATION * radius).powi(2)
}

/// At least two poses of a body's pivot, each of which it reaches directly from the one before.
#[derive(Clone)]
pub(crate) struct PoseWay {
    pub(super) poses: Vec<RigidMotion>,
    /// How far along it each is.
    pub(super) distances: Vec<f64>,
    radius: f64,
}

impl PoseWay {
    /// For a body of this outer radius.
    pub fn new(poses: Vec<RigidMotion>, radius: f64) -> Self {
        let mut distances = vec![0.0];
        for pair in poses.windows(2) {
            distances.push(distances[distances.len() - 1] + BodyTwist::between(pair[0], pair[1], radius).length());
        }
        Self { poses, distances, radius }
    }

    pub fn length(&self) -> f64 {
        self.distances[self.distances.len() - 1]
    }

    /// The greatest angle by which it tilts the vertical from where a guide has it at the same share of its length.
    pub(super) fn greatest_tilt(&self, guide: &Self, up: DVec3) -> f64 {
        let tilt = |(pose, distance): (&RigidMotion, &f64)| {
            (pose.rotation * guide.at(distance / self.length()).rotation.conjugate() * up).angle_between(up)
        };
        self.poses.iter().zip(&self.distances).map(tilt).fold(0.0, f64::max)
    }

    /// The angle by which it turns in all.
    pub fn turn(&self) -> f64 {
        self.poses.windows(2).map(|pair| shortest_turn(pair[0].rotation, pair[1].rotation).length()).sum()
    }

    /// The first pose that is at least so far along it, or the last.
    pub(super) fn index_at(&self, distance: f64) -> usize {
        self.distances.partition_point(|&own| own < distance).min(self.poses.len() - 1)
    }

    /// The pose at a share of its length.
    pub fn at(&self, share: f64) -> RigidMotion {
        let next = self.index_at(share * self.length()).max(1);
        let [before, after] = [self.distances[next - 1], self.distances[next]];
        let within = if after > before { (share * self.length() - before) / (after - before) } else { 1.0 };
        let (from, to) = (self.poses[next - 1], self.poses[next]);
        BodyTwist::between(from, to, self.radius).scaled(within).applied_to(from, self.radius)
    }

    /// The share of its length that is covered by a share of its poses.
    pub fn progress_at(&self, share: f64) -> f64 {
        let place = share * (self.poses.len() - 1) as f64;
        let index = (place as usize).min(self.poses.len() - 2);
        let [before, after] = [self.distances[index], self.distances[index + 1]];
        if self.length() > 0.0 { (before + (after - before) * (place - index as f64)) / self.length() } else { share }
    }
}
