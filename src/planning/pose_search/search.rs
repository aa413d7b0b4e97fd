//! Grows a tree of poses from each end of a guide, until they meet.
//!
//! Lengths are in outer radii of the body, and work is the [`Slider`]'s. The numbers for sampling were compared on the
//! moves of `cargo bench -- bodies`, where halving or doubling any one changes the work by under half.

use std::f64::consts::PI;

use super::shorten::shortened;
use super::slider::{PoseSpace, Slider};
use super::tree::{PoseTree, PoseVertex};
use super::way::{BodyTwist, PoseWay};
use crate::geometry::BodyContact;
use crate::math::{RigidMotion, SplitMix};
use crate::slices::pause;

/// Which way round a body goes through a gap is luck. So the best of this many ways is taken, or of as many as this much
/// work finds.
const MAX_WAYS: usize = 4;
const WORK_FOR_CHOICE: usize = 55_000;

/// For this much work after each advance, the body is not tilted. That is enough for a beam at a door.
const WORK_UPRIGHT: usize = 6000;

/// With each so much work after an advance, samples stray by as much again.
const WORK_PER_BOLDNESS: f64 = 15_000.0;

/// A sample is first within these distances along and beside the guide from a tree's frontier, and turned from the guide
/// by at most these radians. A greater turn at first would find ways with a needless tumble.
const FIRST_WINDOW: f64 = 2.0;
const FIRST_SPREADS: [f64; 2] = [2.0, 8.0];
const FIRST_TURN: f64 = 0.5 * PI;

/// The most that it is beside the guide, and the radians that each boldness adds.
const MAX_SPREAD: f64 = 24.0;
const TURN_PER_BOLDNESS: f64 = 0.2 * PI;

/// A pose in a gap is looked for between these distances ahead of a frontier and so far beside the guide, and is pulled
/// out to so far behind. A long body needs most of that to get clear.
const GAP_AHEAD: [f64; 2] = [-0.3, 0.7];
const GAP_SPREAD: f64 = 0.3;
const GAP_EXIT: f64 = 2.0;

/// A tree that is shut in grows slowly, so the smaller one gets this share of the branches.
const SHARE_OF_SMALLER: f32 = 0.9;

/// A body that slides after the guide is stuck once it is this far from it.
const MAX_LAG: f64 = 1.5;

/// The trees try to join where they are within this distance of each other.
const JOINING_RANGE: f64 = 2.0;

/// The most steps towards a sample, towards a tree, and towards one pose of the guide.
const BRANCH_STEPS: usize = 12;
const JOINING_STEPS: usize = 64;
const GUIDED_STEPS: usize = 256;

/// Looking through this many vertices for the nearest takes a unit of work.
const VERTICES_PER_WORK: usize = 300;

/// Where a search came nearest to getting through.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StuckPose {
    /// Of the pivot.
    pub pose: RigidMotion,
    /// What holds it back most.
    pub contact: Option<BodyContact>,
}

/// A way between two poses that are clear, near a `guide` from the one to the other.
///
/// It gives up after `patience` units of work in which neither tree has got further along the guide.
pub(crate) async fn search_poses(
    space: PoseSpace<'_>,
    guide: &PoseWay,
    [start, goal]: [RigidMotion; 2],
    patience: usize,
    seed: u64,
) -> Result<PoseWay, StuckPose> {
    let trees = [PoseTree::new(guide, start, 0), PoseTree::new(guide, goal, guide.poses.len() - 1)];
    let (slider, random) = (Slider::new(space), SplitMix::new(seed, 0));
    let mut search = PoseSearch { slider, guide, trees, random, boldness: 1.0 };
    for side in 0..2 {
        let tip = search.follow_guide(side, 0).await;
        if let Some(way) = search.join(side, tip) {
            return Ok(way);
        }
    }

    let (followed, work_before, mut ways) = (search.trees.clone(), search.slider.work, Vec::new());
    while ways.len() < MAX_WAYS {
        let max_work = if ways.is_empty() { usize::MAX } else { work_before + WORK_FOR_CHOICE };
        let Some(way) = search.connect(patience, max_work).await else { break };
        ways.push(shortened(&mut search.slider, way, &mut search.random).await);
        search.trees = followed.clone();
    }
    let cost = |way: &PoseWay| way.length() + way.greatest_tilt(guide, space.up) * space.radius();
    ways.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).ok_or_else(|| search.stuck_pose())
}

struct PoseSearch<'a> {
    slider: Slider<'a>,
    guide: &'a PoseWay,
    /// From the start, and from the goal. A *side* is an index of these.
    trees: [PoseTree<'a>; 2],
    random: SplitMix,
    /// How far samples stray. It grows from 1 for as long as the trees get no further.
    boldness: f64,
}

impl PoseSearch<'_> {
    fn radius(&self) -> f64 {
        self.slider.space.radius()
    }

    /// Grows the trees until they meet, or `patience` runs out, or the slider has done `max_work` in all.
    async fn connect(&mut self, patience: usize, max_work: usize) -> Option<PoseWay> {
        let left = |search: &Self| (search.trees[1].reached() - search.trees[0].reached()).max(0.0);
        let (mut work_at_advance, mut left_at_advance, mut work_on_gaps) = (self.slider.work, left(self), 0);

        while self.slider.work < max_work.min(work_at_advance + patience) {
            pause().await;
            let work = self.slider.work - work_at_advance;
            (self.slider.stays_upright, self.boldness) = (work < WORK_UPRIGHT, 1.0 + work as f64 / WORK_PER_BOLDNESS);

            // Gaps get half of the work at first, and less once it seems that the way is not along the guide.
            let from_gap = (work_on_gaps as f64) * self.boldness.sqrt() < (work - work_on_gaps) as f64;
            let is_goal_smaller = self.trees[1].vertices.len() < self.trees[0].vertices.len();
            let side = usize::from(is_goal_smaller == (self.random.share() < SHARE_OF_SMALLER));
            if let Some(way) = self.grow(side, from_gap).await {
                return Some(way);
            }

            work_on_gaps += if from_gap { self.slider.work - work_at_advance - work } else { 0 };
            if left(self) < left_at_advance - self.radius() {
                (work_at_advance, left_at_advance, work_on_gaps) = (self.slider.work, left(self), 0);
            }
        }
        None
    }

    /// Adds one branch to a tree. Returns the way, if that joins the trees.
    async fn grow(&mut self, side: usize, from_gap: bool) -> Option<PoseWay> {
        let known = self.trees[side].vertices.len();
        let mut tip = if from_gap { self.branch_from_gap(side).await? } else { self.branch_to_sample(side) };
        if tip < known {
            return None;
        } else if from_gap || self.trees[side].frontier >= known {
            tip = self.follow_guide(side, tip).await;
        }
        self.join(side, tip)
    }

    /// A tree's nearest vertex, and about the square of its distance.
    fn nearest(&mut self, side: usize, pose: RigidMotion) -> (usize, f64) {
        self.slider.work += 1 + self.trees[side].vertices.len() / VERTICES_PER_WORK;
        self.trees[side].nearest(&pose, self.radius())
    }

    /// Slides from a tree towards a random pose, and returns the tip.
    fn branch_to_sample(&mut self, side: usize) -> usize {
        let along = FIRST_WINDOW * self.boldness.sqrt() * f64::from(self.random.signed());
        let [least, most] = [FIRST_SPREADS[0], (FIRST_SPREADS[1] * self.boldness).min(MAX_SPREAD)];
        let spread = least * (most / least).powf(self.random.share().into());
        let goal = self.sample(self.trees[side].reached() + along * self.radius(), spread);

        let (vertex, _) = self.nearest(side, goal);
        self.slider.put_at(self.trees[side].vertices[vertex].pose);
        let steps = (0..BRANCH_STEPS).map_while(|_| self.slider.step_towards(goal).then_some(self.slider.pose));
        self.trees[side].add_branch(vertex, steps)
    }

    /// Looks for a pose that is clear where a tree is stuck, and pulls the body from there back to the tree. Getting out of
    /// a gap is far easier than getting into it. Returns that pose's vertex.
    async fn branch_from_gap(&mut self, side: usize) -> Option<usize> {
        let (frontier, forwards) = (self.trees[side].reached(), if side == 0 { self.radius() } else { -self.radius() });
        let ahead = GAP_AHEAD[0] + (GAP_AHEAD[1] - GAP_AHEAD[0]) * f64::from(self.random.share());
        let pose = self.sample(frontier + ahead * forwards, GAP_SPREAD);
        let mut poses = vec![self.slider.push_clear(pose, true).then_some(self.slider.pose)?];

        let stations = [ahead, -GAP_EXIT].map(|along| self.guide.index_at(frontier + along * forwards));
        poses.extend(self.slide_along(stations, false).await);
        let (vertex, _) = self.nearest(side, self.slider.pose);
        let is_joined = self.slider.slide_to(self.trees[side].vertices[vertex].pose, JOINING_STEPS, &mut poses);
        is_joined.then(|| self.trees[side].add_branch(vertex, poses.into_iter().rev()))
    }

    /// A pose within `spread` of the guide's at a distance along it.
    fn sample(&mut self, distance: f64, spread: f64) -> RigidMotion {
        let (space, random) = (self.slider.space, &mut self.random);
        let on_guide = self.guide.at((distance / self.guide.length().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0));

        let share = f64::from(random.signed());
        let turn = match space.plane_normal.or(self.slider.stays_upright.then_some(space.up)) {
            Some(axis) => axis * share,
            None => random.vector().as_dvec3().normalize_or(space.up) * share.abs().sqrt(),
        };
        let max_turn = (FIRST_TURN + TURN_PER_BOLDNESS * (self.boldness - 1.0)).min(PI);
        let twist =
            BodyTwist::new(random.vector().as_dvec3() * spread * space.radius(), turn * max_turn, space.radius());
        space.allowed(twist).applied_to(on_guide, space.radius())
    }

    /// The poses on a slide from one station of the guide to another, for as long as the body keeps up. It is turned as the
    /// guide is if it `turns`, and otherwise only by what it meets, as when it is pulled through a gap.
    async fn slide_along(&mut self, [first, last]: [usize; 2], turns: bool) -> Vec<RigidMotion> {
        let mut poses = Vec::new();
        for passed in 1..=first.abs_diff(last) {
            pause().await;
            let on_guide = self.guide.poses[if last > first { first + passed } else { first - passed }];
            for _ in 0..GUIDED_STEPS {
                let rotation = if turns { on_guide.rotation } else { self.slider.pose.rotation };
                if !self.slider.step_towards(RigidMotion { rotation, ..on_guide }) {
                    break;
                }
                poses.push(self.slider.pose);
            }
            if self.slider.pose.translation.distance(on_guide.translation) > MAX_LAG * self.radius() {
                break;
            }
        }
        poses
    }

    /// Slides after the guide from a vertex, towards the other tree. Returns the tip.
    async fn follow_guide(&mut self, side: usize, vertex: usize) -> usize {
        let PoseVertex { pose, station, .. } = self.trees[side].vertices[vertex];
        self.slider.put_at(pose);
        let poses = self.slide_along([station, self.trees[1 - side].vertices[0].station], vertex == 0).await;
        self.trees[side].add_branch(vertex, poses)
    }

    /// Slides the other tree towards a vertex. Returns the whole way, if it gets there.
    fn join(&mut self, side: usize, vertex: usize) -> Option<PoseWay> {
        let (goal, mut passed) = (self.trees[side].vertices[vertex].pose, Vec::new());
        let (nearest, squared_distance) = self.nearest(1 - side, goal);
        if squared_distance > (JOINING_RANGE * self.radius()).powi(2) {
            return None;
        }

        self.slider.put_at(self.trees[1 - side].vertices[nearest].pose);
        let is_joined = self.slider.slide_to(goal, JOINING_STEPS, &mut passed);
        let tip = self.trees[1 - side].add_branch(nearest, passed);
        is_joined.then(|| {
            let [first, last] = if side == 0 { [vertex, tip] } else { [tip, vertex] };
            let mut poses = Vec::from_iter(self.trees[0].poses_to_root(first));
            poses.reverse();
            poses.extend(self.trees[1].poses_to_root(last));
            PoseWay::new(poses, self.radius())
        })
    }

    /// The furthest pose from the start, pressed on along the guide, with the contact that a further step would break most.
    fn stuck_pose(&mut self) -> StuckPose {
        let (deepest, radius) = (self.trees[0].deepest(), self.radius());
        let ahead = self.guide.poses[self.guide.index_at(self.guide.distances[deepest.station] + GAP_SPREAD * radius)];
        self.slider.put_at(deepest.pose);
        self.slider.slide_to(
            RigidMotion { translation: ahead.translation, ..self.slider.pose },
            BRANCH_STEPS,
            &mut Vec::new(),
        );

        let step = (ahead.translation - self.slider.pose.translation).normalize_or_zero() * (GAP_SPREAD * radius);
        let left = |contact: &BodyContact| {
            contact.slack + contact.normal.dot(step) * f64::from(contact.slack < step.length() / 3.0)
        };
        let contact = self.slider.contacts.iter().min_by(|a, b| left(a).total_cmp(&left(b))).copied();
        StuckPose { pose: self.slider.pose, contact }
    }
}
