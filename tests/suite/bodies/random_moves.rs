//! A random body, and a wall with a hole that is cut round a random way of it. And the gap between boxes, by itself.

use bevy::prelude::*;
use fastrand::Rng;

use super::moves::{Block, CLEARANCE, Move, hall};

/// The side of the cubes that the wall is made of.
const CELL: f32 = 0.05;

impl Block {
    pub fn distance_to(&self, point: Vec3) -> f32 {
        (Vec3::from(self.pose.inverse_transform_point(point)).abs() - self.size / 2.0).max(Vec3::ZERO).length()
    }

    /// The distance from its nearest edge to another box, by ternary search, since it is convex along an edge.
    fn edge_gap(&self, other: &Self) -> f32 {
        let edges = (0..8).flat_map(|from| {
            [1, 2, 4].into_iter().filter(move |bit| from & bit == 0).map(move |bit| [from, from | bit])
        });
        let gap = |ends: [u32; 2]| {
            let [mut from, mut to] = ends.map(|end| self.corner(end));
            for _ in 0..30 {
                let [first, second] = [from.lerp(to, 1.0 / 3.0), from.lerp(to, 2.0 / 3.0)];
                if other.distance_to(first) < other.distance_to(second) { to = second } else { from = first }
            }
            other.distance_to(from)
        };
        edges.map(gap).fold(f32::MAX, f32::min)
    }

    /// The distance between two boxes, or `limit` if that is less. One of the nearest two points is always on an edge.
    fn gap(&self, other: &Self, limit: f32) -> f32 {
        let is_apart = |own: &Self, other: &Self| {
            let relative = own.pose.inverse_mul(other.pose);
            let shadow = Mat3::from_quat(relative.rotation).abs() * other.size / 2.0;
            (Vec3::from(relative.translation).abs() - shadow - own.size / 2.0).max_element() >= limit
        };
        if is_apart(self, other) || is_apart(other, self) {
            limit
        } else {
            self.edge_gap(other).min(other.edge_gap(self)).min(limit)
        }
    }
}

impl Move {
    /// The least gap between the body at any of these poses and the level, up to `limit`.
    pub fn least_gap(&self, poses: impl IntoIterator<Item = Isometry3d>, limit: f32) -> f32 {
        let parts = poses.into_iter().flat_map(|pose| self.body.iter().map(move |part| part.moved(pose)));
        parts.fold(limit, |least, part| self.level.iter().fold(least, |least, block| part.gap(block, least)))
    }

    /// Up to four bars that are joined end to end, and a wall that they are known to get through.
    pub fn random(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let bars = random.usize(1..=4);
        let mut vector = || vec3(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0;

        let (mut body, mut joint) = (Vec::new(), Vec3::ZERO);
        for _ in 0..bars {
            let (size, rotation) =
                (vec3(0.6, 0.1, 0.17) + vector() * vec3(0.25, 0.07, 0.13), Quat::from_scaled_axis(vector() * 2.0));
            body.push(Block { pose: Isometry3d::new(joint + rotation * Vec3::X * size.x / 2.0, rotation), size });
            joint += rotation * Vec3::X * size.x;
        }
        let middle = body.iter().map(|bar| bar.pose.translation).sum::<Vec3A>() / bars as f32;
        let reach = body
            .iter()
            .flat_map(|bar| (0..8).map(|corner| bar.corner(corner).distance(middle.into())))
            .fold(0.0, f32::max);
        let scale = (0.85 / reach).min(1.0);
        for bar in &mut body {
            (bar.pose.translation, bar.size) = ((bar.pose.translation - middle) * scale, bar.size * scale);
        }

        // On the known way it turns and drifts as it passes the wall. On either side it has room for any turn.
        let (turned, spin, drift) = (Quat::from_scaled_axis(vector() * 2.0), vector() * 0.7, vector() * 0.2);
        let poses = (-100..=100).map(|step| step as f32 / 100.0).map(|x| {
            Isometry3d::new(vec3(x, 1.3 + x * drift.y, x * drift.z), Quat::from_scaled_axis(spin * x) * turned)
        });
        let swept = Vec::from_iter(poses.flat_map(|pose| body.iter().map(move |bar| bar.moved(pose))));

        // A cube lies within 0.87 of its side from its centre, and the rest is for the motion between the poses.
        let is_cut = |cell: Vec3| swept.iter().any(|bar| bar.distance_to(cell) < CLEARANCE + 1.1 * CELL);
        let mut level = hall(3.0);
        for row in 0..52 {
            let cells = Vec::from_iter((0..80).map(|column| vec3(0.0, row as f32 + 0.5, column as f32 - 39.5) * CELL));
            let runs = cells.split(|&cell| cell.z.abs() < 1.2 && is_cut(cell)).filter(|run| !run.is_empty());
            level.extend(runs.map(|run| Block::between(run[0] - CELL / 2.0, run[run.len() - 1] + CELL / 2.0)));
        }

        let ends =
            [-1.9, 1.9].map(|x| Isometry3d::new(vec3(x, 1.3, vector().z), Quat::from_rotation_y(vector().x * 3.0)));
        Self { body, level, ends }.headed(vector().x * 3.0)
    }
}
