//! The coarse graph: a cube's balls in clusters, and the links between clusters.

use bevy::math::DVec3;

use super::ball::FreeBall;
use super::narrows::NEAR_MISS;
use crate::geometry::{Aabb, AabbExt, BoundingVolume, bounding_box};

/// No ball is further from its hub than this share of the tile's size. Larger clusters are quicker to search, and misjudge
/// more which way is shortest.
const CLUSTER_REACH: f64 = 0.6;

/// A link is chosen for its width up to this many times the clearance, and beyond that for its length.
const COMFORTABLE_WIDTH: f64 = 1.2;

/// A ball in its cluster. Each cluster is a tree, with its largest ball as the hub.
#[derive(Clone, Copy)]
struct ClusterMember {
    ball: FreeBall,
    cluster: u32,
    /// The next ball towards the hub. The hub names itself.
    parent: u32,
    /// The length of the way there.
    depth: f64,
}

pub(super) struct Cluster {
    pub hub: DVec3,
    /// Of its balls.
    pub bounds: Aabb,
}

/// The best way from one cluster to another.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The two clusters, and the ball in each, as numbered in their tiles.
    pub clusters: [u32; 2],
    pub balls: [u32; 2],
    /// As for [`FreeBall::width_to`].
    pub width: f64,
    /// From hub to hub.
    pub length: f64,
}

pub(super) struct Tile {
    members: Vec<ClusterMember>,
    pub clusters: Vec<Cluster>,
    /// The way from each ball to its hub keeps this.
    clearance: f64,
}

impl Tile {
    /// Each ball with room for the clearance joins the larger one that gives it the shortest way to a hub, or else
    /// becomes one. The balls come largest first.
    pub fn new(balls: &[FreeBall], size: f64, clearance: f64) -> Self {
        let mut tile = Self { members: Vec::with_capacity(balls.len()), clusters: Vec::new(), clearance };

        for &ball in balls.iter().filter(|ball| ball.radius >= clearance) {
            let (mut parent, mut least_depth) = (None, CLUSTER_REACH * size);
            for (index, other) in tile.members.iter().enumerate() {
                let squared_distance = other.ball.center.distance_squared(ball.center);
                let is_near = squared_distance
                    < (ball.radius + other.ball.radius).min(least_depth - other.depth).max(0.0).powi(2);
                if is_near && ball.width_to(&other.ball) >= clearance {
                    (parent, least_depth) = (Some(index), other.depth + squared_distance.sqrt());
                }
            }
            tile.add(ball, parent);
        }
        tile
    }

    /// One cluster with the first ball as its hub. Each ball comes with the index of its parent.
    pub fn of_one_cluster(balls: impl IntoIterator<Item = (FreeBall, Option<usize>)>) -> Self {
        let mut tile = Self { members: Vec::new(), clusters: Vec::new(), clearance: f64::INFINITY };
        balls.into_iter().for_each(|(ball, parent)| tile.add(ball, parent));
        tile
    }

    fn add(&mut self, ball: FreeBall, parent: Option<usize>) {
        let bounds = bounding_box([ball.center]).grown(ball.radius);
        let member = if let Some(parent) = parent {
            let ClusterMember { cluster, depth, ball: before, .. } = self.members[parent];
            self.clusters[cluster as usize].bounds.merge(&bounds);
            ClusterMember { ball, cluster, parent: parent as u32, depth: depth + before.center.distance(ball.center) }
        } else {
            self.clusters.push(Cluster { hub: ball.center, bounds });
            ClusterMember {
                ball,
                cluster: self.clusters.len() as u32 - 1,
                parent: self.members.len() as u32,
                depth: 0.0,
            }
        };
        self.members.push(member);
    }

    pub fn balls(&self) -> impl ExactSizeIterator<Item = FreeBall> {
        self.members.iter().map(|member| member.ball)
    }

    /// The balls of a cluster, with their numbers.
    pub fn balls_of(&self, cluster: u32) -> impl Iterator<Item = (u32, FreeBall)> {
        (0..)
            .zip(&self.members)
            .filter(move |(_, member)| member.cluster == cluster)
            .map(|(index, member)| (index, member.ball))
    }

    pub fn ball(&self, index: u32) -> FreeBall {
        self.members[index as usize].ball
    }

    /// The balls from one to its hub, both included.
    pub fn way_to_hub(&self, from: u32) -> impl Iterator<Item = FreeBall> {
        let next = |&index: &u32| Some(self.members[index as usize].parent).filter(|&parent| parent != index);
        std::iter::successors(Some(from), next).map(|index| self.ball(index))
    }

    /// The links from its clusters to those of a tile, which may be itself, in the order of its own.
    ///
    /// Each is the shortest that is comfortably wide, or else the widest. Clusters that only come near are linked too, for
    /// there may be a narrow opening between them.
    pub fn links_to(&self, other: &Self) -> Vec<Link> {
        let clearance = self.clearance.min(other.clearance);
        let (wide_enough, near_miss) = (COMFORTABLE_WIDTH * clearance, NEAR_MISS * clearance);
        let rank = |link: &Link| (link.width.min(wide_enough), -link.length);

        let their_members: Vec<(u32, &ClusterMember)> = other.members_near(self, near_miss).collect();
        let mut best: Vec<Option<Link>> = vec![None; self.clusters.len() * other.clusters.len()];
        for (own_index, own) in self.members_near(other, near_miss) {
            for &(other_index, theirs) in &their_members {
                let squared_distance = own.ball.center.distance_squared(theirs.ball.center);
                let is_same_cluster = std::ptr::eq(self, other) && own.cluster == theirs.cluster;
                if is_same_cluster || squared_distance > (own.ball.radius + theirs.ball.radius + near_miss).powi(2) {
                    continue;
                }

                let link = Link {
                    clusters: [own.cluster, theirs.cluster],
                    balls: [own_index, other_index],
                    width: own.ball.width_to(&theirs.ball),
                    length: own.depth + squared_distance.sqrt() + theirs.depth,
                };
                let known =
                    best[own.cluster as usize * other.clusters.len() + theirs.cluster as usize].get_or_insert(link);
                if rank(&link) > rank(known) {
                    *known = link;
                }
            }
        }
        best.into_iter().flatten().collect()
    }

    /// Its members that come within `distance` of the box round another tile's.
    fn members_near(&self, other: &Self, distance: f64) -> impl Iterator<Item = (u32, &ClusterMember)> {
        let bounds = other.clusters.iter().fold(bounding_box([]), |all, cluster| all.merged(&cluster.bounds));
        let is_near = move |(_, member): &(u32, &ClusterMember)| {
            let FreeBall { center, radius } = member.ball;
            center.max(bounds.mins).min(bounds.maxs).distance(center) <= radius + distance
        };
        (0..).zip(&self.members).filter(is_near)
    }

    /// The bytes that it takes.
    pub fn memory(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.members[..]) + size_of_val(&self.clusters[..])
    }
}
