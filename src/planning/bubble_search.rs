//! A first route between two points of a surface, however winding.
//!
//! This is weighted A* over overlapping *bubbles*: balls of free space, each as large as the slack at its centre. So
//! open space is crossed in a few strides, and only narrow places are searched finely. It is a heuristic, and can miss
//! a way that exists.

use std::f64::consts::TAU;

use bevy::math::{DVec3, I64Vec3};

use super::a_star::{SearchGraph, Successor, Visit, a_star};
use crate::geometry::{Manifold, ManifoldPoint};

/// The factor on the distance that is left. Overrating it makes the search greedy and far quicker, and its routes
/// longer. Found by trial.
const HEURISTIC_WEIGHT: f64 = 1.3;

/// The penalty on the smallest bubbles, as a share of the distance between the ends. Without it they would paper every
/// wall before a door was tried. Found by trial.
const SMALL_BUBBLE_PENALTY: f64 = 0.3;

/// Bubbles of about one size count as one if they are in one cell of this share of that size. A step of a whole radius
/// always leaves such a cell, whose diagonal is 0.95 of it.
const CELL_SIZE: f64 = 0.55;

/// The directions that are tried.
const DIRECTIONS_IN_PLANE: u32 = 10;

/// A full step at a wall ends on it, so this share of a step is tried too, which gets nearer to a door there.
const SHORT_STEP: f64 = 0.5;

/// The least radius of the bubble at an end, as a share of the narrowest passage. An end may have no slack at all.
const LEAST_END_RADIUS: f64 = 1e-3;

/// An end may be in a tight spot. So bubbles near it need only this share of its radius, plus `FUNNEL_SLOPE` times their
/// distance from it. Both were found by trial.
const FUNNEL_MOUTH: f64 = 0.8;
const FUNNEL_SLOPE: f64 = 0.1;

/// A projection that lands further away than this many steps has jumped to another part of the surface.
const LONGEST_PROJECTED_STEP: f64 = 1.5;

pub(super) struct BubbleSearch<'a> {
    pub manifold: &'a Manifold,
    /// How far a position can move before it is too near an obstacle. It need not look beyond its second argument.
    pub slack: &'a (dyn Fn(DVec3, f64) -> f64 + Sync),
    /// Passages with less slack than this are not entered.
    pub narrowest: f64,
    pub longest_step: f64,
    /// Routes longer than this are of no interest.
    pub longest_route: f64,
    /// The number of bubbles after which to give up.
    pub max_bubbles: usize,
}

#[derive(Clone, Copy)]
struct Bubble {
    centre: ManifoldPoint,
    radius: f64,
}

impl BubbleSearch<'_> {
    /// The route, with both ends.
    pub async fn run(&self, start: ManifoldPoint, goal: ManifoldPoint) -> Option<Vec<ManifoldPoint>> {
        let [start, goal] = [start, goal]
            .map(|centre| Bubble { centre, radius: self.radius_at(&centre).max(LEAST_END_RADIUS * self.narrowest) });
        let graph = BubbleGraph { search: self, start, goal };

        let first = Successor { visit: Visit { state: start, cost: 0.0, parent: None }, key: None, priority: 0.0 };
        let bubbles = a_star(&graph, vec![first], self.max_bubbles).await?;
        Some(bubbles.iter().chain([&goal]).map(|bubble| bubble.centre).collect())
    }

    fn radius_at(&self, point: &ManifoldPoint) -> f64 {
        (self.slack)(self.manifold.position(point), self.longest_step).min(self.longest_step)
    }
}

struct BubbleGraph<'a> {
    search: &'a BubbleSearch<'a>,
    start: Bubble,
    goal: Bubble,
}

impl SearchGraph for BubbleGraph<'_> {
    type State = Bubble;
    /// The power of two of a bubble's radius, and its cell in the grid for that size. The start has none.
    type Key = Option<(i32, I64Vec3)>;

    fn is_goal(&self, bubble: &Bubble) -> bool {
        let (here, goal) = (bubble.centre, self.goal.centre);
        let is_on_same_side = here.up.dot(goal.up) > 0.0;
        here.foot.distance(goal.foot) <= bubble.radius.max(self.goal.radius) && is_on_same_side
    }

    fn expand(&self, visits: &[Visit<Bubble>], index: usize, successors: &mut Vec<Successor<Self>>) {
        let here = visits[index].state.centre;
        let towards_goal = (self.goal.centre.foot - here.foot).reject_from_normalized(here.normal).try_normalize();
        let mut try_direction = |direction: DVec3| successors.extend(self.step(visits, index, direction));

        let ahead = towards_goal.unwrap_or(here.normal.any_orthonormal_vector());
        for i in 0..DIRECTIONS_IN_PLANE {
            try_direction(ahead.rotate_axis(here.normal, f64::from(i) * TAU / f64::from(DIRECTIONS_IN_PLANE)));
        }
        if let Some(towards_goal) = towards_goal {
            try_direction(towards_goal * SHORT_STEP);
        }
    }

    /// A cell keeps its first bubble. The search is greedy anyway, and the solver shortens the route.
    fn is_better(&self, _: f64, _: f64) -> bool {
        false
    }
}

impl BubbleGraph<'_> {
    /// The bubble at the edge of a visited one, if it is worth having.
    fn step(&self, visits: &[Visit<Bubble>], index: usize, direction: DVec3) -> Option<Successor<Self>> {
        let from = &visits[index];
        let centre = self.advance(&from.state.centre, direction * from.state.radius)?;
        let cost = from.cost + centre.foot.distance(from.state.centre.foot);
        let remaining = centre.foot.distance(self.goal.centre.foot);
        if cost + remaining > self.search.longest_route {
            return None;
        }

        let radius = self.search.radius_at(&centre);
        let least_radius = self.least_radius_at(centre.foot);
        if radius.is_nan() || radius < least_radius {
            return None;
        }

        let visit = Visit { state: Bubble { centre, radius }, cost, parent: Some(index) };
        let level = radius.log2().floor();
        let cell = ((centre.foot - self.start.centre.foot) / (CELL_SIZE * level.exp2())).round().as_i64vec3();
        let chord = self.start.centre.foot.distance(self.goal.centre.foot);
        let priority = visit.cost + HEURISTIC_WEIGHT * remaining + SMALL_BUBBLE_PENALTY * chord * least_radius / radius;
        Some(Successor { visit, key: Some((level as i32, cell)), priority })
    }

    fn least_radius_at(&self, point: DVec3) -> f64 {
        let in_funnel = |end: Bubble| FUNNEL_MOUTH * end.radius + FUNNEL_SLOPE * end.centre.foot.distance(point);
        self.search.narrowest.min(in_funnel(self.start)).min(in_funnel(self.goal))
    }

    fn advance(&self, from: &ManifoldPoint, step: DVec3) -> Option<ManifoldPoint> {
        let next = self.search.manifold.project(from.foot + step, Some(from))?;
        (next.foot.distance(from.foot) < LONGEST_PROJECTED_STEP * step.length()).then_some(next)
    }
}
