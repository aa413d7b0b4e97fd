//! The arm's next second, as a small least-squares problem.
//!
//! A plan is a uniform quadratic B-spline, whose first two control points are the arm's state. It minimises its own
//! acceleration and its distance from a goal, with one-sided penalties for crossing a plane and for too high an acceleration
//! in the world. That is convex, and Newton's method takes a few banded solves.

use arrayvec::ArrayVec;
use bevy::math::{DMat3, DVec3};

use crate::math::BandMatrix;

/// The control points of a plan, and how many of them its state fixes.
pub(super) const POINTS: usize = 10;
pub(super) const FIXED: usize = 2;

/// The most bounds on one control point.
const BOUNDS_PER_POINT: usize = 8;

/// How hard the arm is drawn to its goal, across its line and along it: a spring's frequency in radians per step.
const ACROSS: f64 = 0.4;
const ALONG: f64 = 0.3;

/// The weight of the arm's speed relative to its goal, in squares of those frequencies. At 2 it would be critically damped; more evens out a goal that flickers.
const DAMPING: f64 = 3.5;

/// The weight of an acceleration over the limit. It is above that of any bound, so the limit nearly holds.
const EXCESS_WEIGHT: f64 = 50.0;

/// The most Newton steps, and halvings of one. The next plan starts from this one, and so goes on with the work.
const MAX_STEPS: usize = 3;
const MAX_HALVINGS: usize = 4;

/// A step that lowers the cost by under this share is the last.
const SETTLED: f64 = 0.01;

pub(super) type Points = [DVec3; POINTS];

/// The subject and the player's orbit at the time of one control point.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlook {
    pub head: DVec3,
    pub pivot: DVec3,
    pub rotation: DMat3,
}

impl Outlook {
    pub fn eye_of(&self, arm: DVec3) -> DVec3 {
        self.pivot + self.rotation * arm
    }

    pub fn arm_of(&self, eye: DVec3) -> DVec3 {
        self.rotation.transpose() * (eye - self.pivot)
    }
}

/// Asks that `normal · points[index]` be at least `least`.
pub(super) struct PlaneBound {
    pub index: usize,
    pub normal: DVec3,
    pub least: f64,
    pub weight: f64,
}

pub(super) type PlaneBounds = ArrayVec<PlaneBound, { BOUNDS_PER_POINT * POINTS }>;

/// Where one control point is drawn to.
#[derive(Clone, Copy, Default)]
pub(super) struct ArmGoal {
    pub arm: DVec3,
    /// The unit vector along the line from the subject.
    pub line: DVec3,
    /// A factor on the frequency across that line.
    pub stiffness: f64,
}

/// The arm over time.
#[derive(Clone, Copy)]
pub(super) struct ArmPlan {
    pub points: Points,
    /// The seconds between control points.
    pub interval: f64,
    /// The seconds since it was made.
    pub age: f64,
}

impl ArmPlan {
    /// The time of a control point, in seconds from when the plan was made.
    pub fn time_of(&self, index: usize) -> f64 {
        (index as f64 - 0.5) * self.interval
    }

    /// What is left of this plan, as a first guess at one that starts with this arm and rate.
    pub fn renewed(&self, [arm, rate]: [DVec3; 2], interval: f64) -> Self {
        let mut new = Self { interval, age: 0.0, ..*self };
        new.points = std::array::from_fn(|index| {
            let time = new.time_of(index);
            let place = (self.age + time) / self.interval + 0.5;
            let before = (place as usize).min(POINTS - 2);
            let share = (place - before as f64).min(1.0);
            if index < FIXED { arm + rate * time } else { self.points[before].lerp(self.points[before + 1], share) }
        });
        new
    }

    /// Accelerates an arm and its rate as planned for `seconds`. Past the plan's end they stand still.
    pub fn play(&mut self, [mut arm, mut rate]: [DVec3; 2], seconds: f64) -> [DVec3; 2] {
        let (start, end) = (self.age, self.age + seconds);
        for (index, points) in self.points.windows(3).enumerate() {
            let span = end.min((index + 1) as f64 * self.interval) - start.max(index as f64 * self.interval);
            let gain = (points[0] - 2.0 * points[1] + points[2]) * (span.max(0.0) / self.interval.powi(2));
            (arm, rate) = (arm + (rate + 0.5 * gain) * span.max(0.0), rate + gain);
        }
        self.age = end;
        [arm, if end > (POINTS - FIXED) as f64 * self.interval { DVec3::ZERO } else { rate }]
    }
}

/// What a plan is to do.
pub(super) struct ArmProblem<'a> {
    pub outlooks: &'a [Outlook; POINTS],
    pub goals: [ArmGoal; POINTS],
    pub bounds: &'a [PlaneBound],
    /// The greatest acceleration in the world, times the square of the interval.
    pub max_bend: f64,
}

impl ArmProblem<'_> {
    /// Improves `points`, by Newton's method with a backtracking line search.
    pub fn solve(&self, points: &mut Points, system: &mut NormalEquations) {
        let mut cost = self.cost(points);
        for _ in 0..MAX_STEPS {
            system.clear();
            self.for_each_term(points, system);
            let Some(step) = system.solve() else { return };

            let trials = (0..MAX_HALVINGS).map(|halvings| {
                let trial = std::array::from_fn(|index| points[index] + step[index] / f64::from(1 << halvings));
                (trial, self.cost(&trial))
            });
            let Some((better, lower)) = { trials }.find(|&(_, trial)| trial < cost) else { return };
            *points = better;
            if lower > (1.0 - SETTLED) * std::mem::replace(&mut cost, lower) {
                return;
            }
        }
    }

    fn cost(&self, points: &Points) -> f64 {
        let mut cost = 0.0;
        self.for_each_term(points, &mut cost);
        cost
    }

    fn for_each_term(&self, points: &Points, sum: &mut impl TermSum) {
        let outer = |vector: DVec3| DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z);
        for index in FIXED..POINTS {
            let [first, last, point] = [2, 1, 0].map(|back| points[index - back]);
            sum.add(index, &[1.0, -2.0, 1.0], DMat3::IDENTITY, first - 2.0 * last + point);

            let (goal, along) = (self.goals[index], outer(self.goals[index].line));
            let (across, frequency) = (DMat3::IDENTITY - along, ACROSS * goal.stiffness);
            sum.add(index, &[1.0], across * frequency.powi(4) + along * ALONG.powi(4), point - goal.arm);
            let slip = point - last - (goal.arm - self.goals[index - 1].arm);
            sum.add(index, &[-1.0, 1.0], (across * frequency.powi(2) + along * ALONG.powi(2)) * DAMPING, slip);

            let eyes = [2, 1, 0].map(|back| self.outlooks[index - back].eye_of(points[index - back]));
            let (direction, bend) = (eyes[0] - 2.0 * eyes[1] + eyes[2]).normalize_and_length();
            if bend > self.max_bend {
                // The part across is the curvature of the limit's sphere.
                let weight = outer(direction) + (DMat3::IDENTITY - outer(direction)) * (1.0 - self.max_bend / bend);
                let maps =
                    [(2, 1.0), (1, -2.0), (0, 1.0)].map(|(back, factor)| self.outlooks[index - back].rotation * factor);
                sum.add_mapped(index, maps, weight * EXCESS_WEIGHT, direction * (bend - self.max_bend));
            }
        }
        for bound in self.bounds {
            let excess = bound.normal.dot(points[bound.index]) - bound.least;
            if excess < 0.0 {
                sum.add(bound.index, &[1.0], outer(bound.normal) * bound.weight, bound.normal * excess);
            }
        }
    }
}

/// Collects terms `residualᵀ · weight · residual`, where the residual is linear in the control points up to `last`.
trait TermSum {
    /// Each of those points enters with a factor.
    fn add(&mut self, last: usize, factors: &[f64], weight: DMat3, residual: DVec3);

    /// Each enters through a matrix.
    fn add_mapped(&mut self, last: usize, maps: [DMat3; 3], weight: DMat3, residual: DVec3);
}

impl TermSum for f64 {
    fn add(&mut self, _: usize, _: &[f64], weight: DMat3, residual: DVec3) {
        *self += residual.dot(weight * residual);
    }

    fn add_mapped(&mut self, last: usize, _: [DMat3; 3], weight: DMat3, residual: DVec3) {
        self.add(last, &[], weight, residual);
    }
}

/// The linear system for one Newton step. It is kept between plans, so that none allocates.
pub(super) struct NormalEquations {
    /// For each point, its blocks with itself and with the two points before it.
    blocks: [[DMat3; 3]; POINTS],
    gradient: Points,
    matrix: BandMatrix,
}

impl Default for NormalEquations {
    fn default() -> Self {
        let matrix = BandMatrix::of_blocks(&Vec::from_iter((0..=POINTS - FIXED).map(|point| 3 * point)), 2, false);
        Self { blocks: [[DMat3::ZERO; 3]; POINTS], gradient: Points::default(), matrix }
    }
}

impl NormalEquations {
    fn clear(&mut self) {
        (self.blocks, self.gradient) = ([[DMat3::ZERO; 3]; POINTS], Points::default());
    }

    /// The step of each control point. `None` if a number is not finite.
    fn solve(&mut self) -> Option<Points> {
        self.matrix.clear();
        for (point, blocks) in self.blocks[FIXED..].iter().enumerate() {
            for (back, block) in blocks.iter().enumerate().take(point + 1) {
                for axis in 0..3 {
                    let entries = &block.row(axis).to_array()[..if back == 0 { axis + 1 } else { 3 }];
                    self.matrix.add_to_row(3 * point + axis, 3 * (point - back), entries);
                }
            }
        }
        let mut step = self.gradient.map(|gradient| (-gradient).to_array());
        step[..FIXED].fill([0.0; 3]);
        self.matrix.factor().then(|| {
            self.matrix.solve(step[FIXED..].as_flattened_mut());
            step.map(DVec3::from)
        })
    }
}

impl TermSum for NormalEquations {
    fn add(&mut self, last: usize, factors: &[f64], weight: DMat3, residual: DVec3) {
        let (first, pull) = (last + 1 - factors.len(), weight * residual);
        for (row, factor) in factors.iter().enumerate() {
            self.gradient[first + row] += pull * *factor;
            (0..=row).for_each(|column| self.blocks[first + row][row - column] += weight * (factor * factors[column]));
        }
    }

    fn add_mapped(&mut self, last: usize, maps: [DMat3; 3], weight: DMat3, residual: DVec3) {
        for (row, map) in maps.iter().enumerate() {
            let (point, weighted) = (last - 2 + row, map.transpose() * weight);
            self.gradient[point] += weighted * residual;
            (0..=row).for_each(|column| self.blocks[point][row - column] += weighted * maps[column]);
        }
    }
}
