//! A way for a body that must turn to follow a route.
//!
//! A *guide* gives poses along the route of a ball inside the body. Where the body is stuck on it, two trees of poses
//! are grown towards each other, which is RRT-Connect. Most of their samples lie on the guide with the body's long axis
//! along it, as one carries a beam through a door. The samples come from a fixed sequence, so the way is always the same.
//!
//! This is a heuristic with a limit of work, and can miss a way that exists.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bevy::math::{DQuat, DVec3};

use crate::geometry::{AabbExt, Hull, Scene, bounding_box};
use crate::slices::pause;

/// The share of the clearance that a way must keep. The solver gains the rest, which spares the search the tightest fits.
const KEPT_CLEARANCE: f64 = 0.5;

/// Between two poses that are checked, no point of a body moves further than its inner radius and the clearance, or
/// else than this share of its outer radius.
const FINEST_STEP: f64 = 0.02;

/// A tree grows by at most this many outer radii at a time.
const LONGEST_BRANCH: f64 = 1.0;

/// The most poses that are checked for one stretch of the guide, which takes a few seconds.
const MAX_CHECKS: usize = 60_000;

/// Samples are drawn within this many outer radii along the guide from a pose of a tree.
const SAMPLE_RANGE: f64 = 2.0;

/// Of the samples, these shares lie right on the guide, have their long axis along it, and have a face level.
const ON_GUIDE: f64 = 0.4;
const LINED_UP: f64 = 0.75;
const SQUARED_UP: f64 = 0.7;

/// How far the others stray: in outer radii, and in radians from being lined up.
const STRAY_DISTANCE: f64 = 0.8;
const STRAY_ANGLE: f64 = 0.8;

/// The square roots of these are the steps of a Kronecker sequence, which spreads evenly in every dimension.
const PRIMES: [f64; 12] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0];

/// Where a body's pivot is, and how the body is turned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BodyPose {
    pub position: DVec3,
    pub rotation: DQuat,
}

impl BodyPose {
    pub fn lerp(self, to: Self, share: f64) -> Self {
        Self {
            position: self.position.lerp(to.position, share),
            rotation: self.rotation.slerp(to.rotation, share).normalize(),
        }
    }

    /// How far a point at `radius` from the pivot moves on the way to another pose, at most.
    pub fn travel_to(self, to: Self, radius: f64) -> f64 {
        self.position.distance(to.position) + radius * 2.0 * self.rotation.dot(to.rotation).abs().min(1.0).acos()
    }
}

pub(crate) struct PoseSearch<'a> {
    scene: &'a Scene,
    hull: &'a Hull,
    clearance: f64,
    /// The direction that is up. A planar body stays in the plane across it, and turns only about it.
    up: DVec3,
    is_planar: bool,
    /// The poses that have been checked for the present stretch.
    checks: AtomicUsize,
}

/// A pose of a tree.
#[derive(Clone, Copy)]
struct PoseVertex {
    pose: BodyPose,
    /// The guide's pose that it was drawn near.
    station: usize,
    parent: Option<usize>,
}

impl<'a> PoseSearch<'a> {
    pub fn new(scene: &'a Scene, hull: &'a Hull, clearance: f64, up: DVec3, plane_normal: Option<DVec3>) -> Self {
        let (up, is_planar) = (plane_normal.unwrap_or(up), plane_normal.is_some());
        Self { scene, hull, clearance, up, is_planar, checks: AtomicUsize::new(0) }
    }

    /// Poses from the guide's first to its last, each of which the body reaches straight from the one before.
    pub async fn way_along(&self, guide: &[BodyPose]) -> Option<Vec<BodyPose>> {
        let radius = self.hull.outer_radius + self.clearance;
        let last = guide.len() - 1;
        let can_turn_freely = |station: usize| self.scene.slack(guide[station].position, radius, radius).0 > 0.0;

        // Each stretch ends where the body can take any rotation, so no stretch can spoil the next.
        let (mut way, mut from) = (vec![guide[0]], 0);
        for to in (1..=last).filter(|&station| station == last || can_turn_freely(station)) {
            let stretch = &guide[from..=to];
            self.checks.store(0, Relaxed);
            if stretch.windows(2).all(|pair| self.can_move(pair[0], pair[1])) {
                way.extend(&stretch[1..]);
            } else {
                way.extend(&self.shortened(&self.connect(stretch).await?)[1..]);
            }
            from = to;
        }
        Some(way)
    }

    fn is_free(&self, BodyPose { position, rotation }: BodyPose) -> bool {
        self.checks.fetch_add(1, Relaxed);
        let (gap, max_gap) = (KEPT_CLEARANCE * self.clearance, self.clearance + FINEST_STEP * self.hull.outer_radius);
        let mut near = self.scene.near(bounding_box([position]).grown(self.hull.outer_radius + gap));
        near.all(|collider| self.hull.contact(position, rotation, collider, max_gap).gap > collider.if_solid(gap))
    }

    /// The poses at which a move is checked, without its start.
    fn steps_between(&self, from: BodyPose, to: BodyPose) -> impl DoubleEndedIterator<Item = BodyPose> {
        let step = (self.hull.inner_radius + KEPT_CLEARANCE * self.clearance).max(FINEST_STEP * self.hull.outer_radius);
        let count = (from.travel_to(to, self.hull.outer_radius) / step).ceil().max(1.0) as usize;
        (1..=count).map(move |index| from.lerp(to, index as f64 / count as f64))
    }

    fn can_move(&self, from: BodyPose, to: BodyPose) -> bool {
        self.steps_between(from, to).all(|pose| self.is_free(pose))
    }

    /// Grows a tree from each end of a stretch, until they meet.
    async fn connect(&self, guide: &[BodyPose]) -> Option<Vec<BodyPose>> {
        let mut trees =
            [0, guide.len() - 1].map(|station| vec![PoseVertex { pose: guide[station], station, parent: None }]);
        let length: f64 = guide.windows(2).map(|pair| pair[0].position.distance(pair[1].position)).sum();
        let range = SAMPLE_RANGE * self.hull.outer_radius / length * guide.len() as f64;

        for draw in (1..).take_while(|_| self.checks.load(Relaxed) < MAX_CHECKS) {
            pause().await;
            let numbers = PRIMES.map(|prime| (f64::from(draw / 2) * prime.sqrt()).fract());
            let [forwards, backwards] = &mut trees;
            let (own, other) = if draw % 2 == 0 { (forwards, backwards) } else { (backwards, forwards) };

            let (target, station) = self.sample(guide, own, range, numbers);
            if !self.is_free(target) {
                continue;
            }
            let Some((tip, _)) = self.grow(own, target, station, LONGEST_BRANCH * self.hull.outer_radius) else {
                continue;
            };
            if let Some((_, true)) = self.grow(other, tip, station, f64::INFINITY) {
                let [mut way, rest] = trees.map(|tree| way_to_root(&tree));
                way.reverse();
                way.extend(&rest[1..]);
                return Some(way);
            }
        }
        None
    }

    /// A pose near the guide, within `range` stations of one of a tree's, and its station.
    fn sample(&self, guide: &[BodyPose], tree: &[PoseVertex], range: f64, numbers: [f64; 12]) -> (BodyPose, usize) {
        let [pick, along, kind, stray, x, y, z, pitch, yaw, twist, roll, lean] = numbers;
        // A tree's root is at one end, so its stations that are furthest from that are its frontier.
        let frontier = tree.iter().max_by_key(|branch| branch.station.abs_diff(tree[0].station)).unwrap_or(&tree[0]);
        let near = if pick < 0.5 { frontier } else { &tree[((2.0 * pick - 1.0) * tree.len() as f64) as usize] };
        let place = near.station as f64 + (2.0 * along - 1.0) * range.min(guide.len() as f64);
        let station = place.round().clamp(0.0, guide.len() as f64 - 1.0) as usize;

        let straying = ((stray - ON_GUIDE) / (1.0 - ON_GUIDE)).max(0.0);
        let shift = (DVec3::new(x, y, z) * 2.0 - 1.0) * (straying * STRAY_DISTANCE * self.hull.outer_radius);
        let turn = DVec3::new(pitch, yaw, twist) * 2.0 - 1.0;

        let ahead = guide[(station + 1).min(guide.len() - 1)].position - guide[station.saturating_sub(1)].position;
        let BodyPose { position, rotation } = guide[station];
        let rotation = if kind < LINED_UP {
            let lined_up = self.lined_up(near.pose.rotation, ahead.normalize_or(self.up), roll, lean);
            self.turned(lined_up, turn * (straying * STRAY_ANGLE))
        } else {
            self.turned(if kind < 0.5 + 0.5 * LINED_UP { rotation } else { near.pose.rotation }, turn * FRAC_PI_2)
        };

        let shift = if self.is_planar { shift.reject_from_normalized(self.up) } else { shift };
        (BodyPose { position: position + shift, rotation }, station)
    }

    fn turned(&self, rotation: DQuat, turn: DVec3) -> DQuat {
        DQuat::from_scaled_axis(if self.is_planar { turn.project_onto_normalized(self.up) } else { turn }) * rotation
    }

    /// The nearest rotation with the body's long axis along a direction, and then rolled about that.
    fn lined_up(&self, rotation: DQuat, ahead: DVec3, roll: f64, lean: f64) -> DQuat {
        let [long, middle] = self.hull.principal_axes();
        let flatten = |axis: DVec3| {
            if self.is_planar { axis.reject_from_normalized(self.up).try_normalize() } else { Some(axis) }
        };
        let (Some(axis), Some(ahead)) = (flatten(rotation * long).or(flatten(rotation * middle)), flatten(ahead))
        else {
            return rotation;
        };

        let lined_up = DQuat::from_rotation_arc_colinear(axis, ahead) * rotation;
        if self.is_planar {
            return lined_up;
        }
        let upwards = self.up.reject_from_normalized(ahead);
        let to_upright = ahead.dot((lined_up * middle).cross(upwards)).atan2((lined_up * middle).dot(upwards));
        let quarter_turns = (4.0 * roll).floor() * FRAC_PI_2;
        DQuat::from_axis_angle(ahead, if lean < SQUARED_UP { to_upright + quarter_turns } else { TAU * roll })
            * lined_up
    }

    /// Adds a branch from a tree's nearest pose towards a target. Returns its tip, and whether that is the target.
    fn grow(
        &self,
        tree: &mut Vec<PoseVertex>,
        target: BodyPose,
        station: usize,
        max_travel: f64,
    ) -> Option<(BodyPose, bool)> {
        let travels = tree.iter().map(|branch| branch.pose.travel_to(target, self.hull.outer_radius));
        let (parent, travel) = travels.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let from = tree[parent];
        let share = (max_travel / travel).min(1.0);

        let (mut tip, mut is_stopped) = (None, false);
        for pose in self.steps_between(from.pose, from.pose.lerp(target, share)) {
            is_stopped = !self.is_free(pose);
            if is_stopped {
                break;
            }
            tip = Some(pose);
        }

        let pose = tip?;
        let progress = from.pose.travel_to(pose, self.hull.outer_radius) / travel.max(f64::MIN_POSITIVE);
        let station =
            (from.station as f64 + (station as f64 - from.station as f64) * progress.min(1.0)).round() as usize;
        tree.push(PoseVertex { pose, station, parent: Some(parent) });
        Some((pose, !is_stopped && share == 1.0))
    }

    /// Leaves out every pose that the body can go straight past.
    fn shortened(&self, way: &[BodyPose]) -> Vec<BodyPose> {
        let (mut kept, mut at) = (vec![way[0]], 0);
        while at + 1 < way.len() {
            at = (at + 2..way.len()).rev().find(|&next| self.can_move(way[at], way[next])).unwrap_or(at + 1);
            kept.push(way[at]);
        }
        kept
    }
}

/// The poses from a tree's newest to its root.
fn way_to_root(tree: &[PoseVertex]) -> Vec<BodyPose> {
    std::iter::successors(tree.last(), |branch| branch.parent.map(|parent| &tree[parent]))
        .map(|branch| branch.pose)
        .collect()
}
