//! A tree of poses that grows from one end of a guide.

use super::way::{PoseWay, rough_squared_distance};
use crate::math::RigidMotion;

/// A step aside from the guide undoes this many along it. Over 1, sliding along a wall that it crosses aslant gains nothing.
const ASIDE_WEIGHT: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct PoseVertex {
    pub pose: RigidMotion,
    /// The index of the guide's pose that it is beside.
    pub station: usize,
    /// The root is its own parent.
    parent: usize,
}

#[derive(Clone)]
pub(super) struct PoseTree<'a> {
    guide: &'a PoseWay,
    /// The root comes first.
    pub vertices: Vec<PoseVertex>,
    /// The vertex that is furthest along the guide from the root.
    pub frontier: usize,
}

impl<'a> PoseTree<'a> {
    pub fn new(guide: &'a PoseWay, pose: RigidMotion, station: usize) -> Self {
        Self { guide, vertices: vec![PoseVertex { pose, station, parent: 0 }], frontier: 0 }
    }

    /// Adds poses in a row after a vertex, and returns the last.
    pub fn add_branch(&mut self, vertex: usize, poses: impl IntoIterator<Item = RigidMotion>) -> usize {
        poses.into_iter().fold(vertex, |parent, pose| {
            let station = self.station_of(pose, self.vertices[parent].station);
            let (root, furthest) = (self.vertices[0].station, self.vertices[self.frontier].station);
            if station.abs_diff(root) > furthest.abs_diff(root) {
                self.frontier = self.vertices.len();
            }
            self.vertices.push(PoseVertex { pose, station, parent });
            self.vertices.len() - 1
        })
    }

    /// A wall may stand between two parts of the guide, so a station only moves to a neighbour that is nearer.
    fn station_of(&self, pose: RigidMotion, mut station: usize) -> usize {
        let distance = |station: usize| {
            self.guide.poses.get(station).map_or(f64::MAX, |own| own.translation.distance_squared(pose.translation))
        };
        let neighbours = |station: usize| [station.wrapping_sub(1), station + 1].into_iter();
        while let Some(nearer) = neighbours(station).find(|&next| distance(next) < distance(station)) {
            station = nearer;
        }
        station
    }

    /// How far along the guide its frontier is.
    pub fn reached(&self) -> f64 {
        self.guide.distances[self.vertices[self.frontier].station]
    }

    /// The pose that is furthest into the gap, for a tree from the guide's start. Its frontier may lie against the wall beside it.
    pub fn deepest(&self) -> PoseVertex {
        let depth = |PoseVertex { pose, station, .. }: &PoseVertex| {
            self.guide.distances[*station]
                - ASIDE_WEIGHT * pose.translation.distance(self.guide.poses[*station].translation)
        };
        self.vertices.iter().copied().max_by(|a, b| depth(a).total_cmp(&depth(b))).unwrap_or(self.vertices[0])
    }

    /// The nearest vertex for a body of this outer radius, and about the square of its distance.
    pub fn nearest(&self, pose: &RigidMotion, radius: f64) -> (usize, f64) {
        let distances = self.vertices.iter().map(|vertex| rough_squared_distance(&vertex.pose, pose, radius));
        distances.enumerate().fold((0, f64::MAX), |best, own| if own.1 < best.1 { own } else { best })
    }

    pub fn poses_to_root(&self, from: usize) -> impl Iterator<Item = RigidMotion> {
        let parent = |&vertex: &usize| (vertex > 0).then(|| self.vertices[vertex].parent);
        std::iter::successors(Some(from), parent).map(|vertex| self.vertices[vertex].pose)
    }
}
