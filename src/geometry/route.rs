//! A first route between two sites, however winding.
//!
//! This is A* over overlapping bubbles of free space. Each step is as long as the room round it,
//! so open space is crossed in a few strides and only narrow places are searched finely.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::f64::consts::TAU;

use bevy::math::DVec3;

use super::{Site, Terrain};

pub(crate) struct Search<'a> {
    pub terrain: &'a Terrain,
    /// How far a position can move before it is too near an obstacle. It need not look beyond its second argument.
    pub room: &'a dyn Fn(DVec3, f64) -> f64,
    /// Passages with less room than this are not entered.
    pub narrowest: f64,
    pub longest_step: f64,
    /// Routes longer than this are of no interest.
    pub longest: f64,
    /// The number of bubbles after which to give up.
    pub budget: usize,
}

struct Bubble {
    site: Site,
    room: f64,
    travelled: f64,
    parent: usize,
}

impl Search<'_> {
    pub fn run(&self, start: Site, goal: Site) -> Option<Vec<Site>> {
        let room = |site: &Site| (self.room)(self.terrain.position(site), self.longest_step).min(self.longest_step);
        let ends = [start, goal].map(|site| (site.foot, room(&site).max(1e-3 * self.narrowest)));
        let mut bubbles = vec![Bubble { site: start, room: ends[0].1, travelled: 0.0, parent: 0 }];
        let (mut pending, mut visited) = (BinaryHeap::from([Reverse((0, 0))]), HashSet::new());
        let axis = (goal.foot - start.foot).normalize_or(DVec3::X);
        let (across, above) = axis.any_orthonormal_pair();
        let corners =
            (0..8).map(|i| DVec3::from_array([1, 2, 4].map(|bit| if i & bit == 0 { 1.0 } else { -1.0 })).normalize());
        let compass: Vec<DVec3> = (DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).chain(corners))
            .map(|local| axis * local.x + across * local.y + above * local.z)
            .collect();

        let mut directions = Vec::new();
        while let Some(Reverse((_, index))) = pending.pop().filter(|_| bubbles.len() < self.budget) {
            let Bubble { site, room: step, travelled, .. } = bubbles[index];
            if site.foot.distance(goal.foot) <= step.max(ends[1].1)
                && (!self.terrain.is_surface() || site.up.dot(goal.up) > 0.0)
            {
                let back = std::iter::successors(Some(index), |&index| (index > 0).then(|| bubbles[index].parent));
                let mut route: Vec<Site> = std::iter::once(goal).chain(back.map(|index| bubbles[index].site)).collect();
                route.reverse();
                return Some(route);
            }
            directions.clear();
            let toward = (goal.foot - site.foot).reject_from_normalized(site.normal).try_normalize();
            if self.terrain.is_space() {
                directions.extend(toward.iter().chain(&compass));
            } else {
                let ahead = toward.unwrap_or(site.normal.any_orthonormal_vector());
                directions.extend((0..10).map(|i| ahead.rotate_axis(site.normal, f64::from(i) * TAU / 10.0)));
            }
            // A full step at a wall ends on it, and only a shorter one gets nearer to a door there.
            directions.extend(toward.map(|toward| toward * 0.5));
            for direction in &directions {
                let Some(next) = self.advance(&site, direction * step, [&start, &goal]) else { continue };
                let (left, travelled) = (next.foot.distance(goal.foot), travelled + next.foot.distance(site.foot));
                if travelled + left > self.longest {
                    continue;
                }
                let room = room(&next);
                // Where it overlaps the bubble before last, the corner between them can be cut.
                let before = &bubbles[bubbles[index].parent];
                let direct = before.site.foot.distance(next.foot);
                let (parent, travelled) = if direct < before.room + room && self.terrain.is_space() {
                    (bubbles[index].parent, before.travelled + direct)
                } else {
                    (index, travelled)
                };
                // The ends themselves may be in a tight spot, so the way out of those stays open.
                let least = ends
                    .iter()
                    .fold(self.narrowest, |least, end| least.min(0.8 * end.1 + 0.1 * end.0.distance(next.foot)));
                let level = room.log2().floor();
                if room >= least
                    && visited
                        .insert((level as i32, ((next.foot - start.foot) / (0.55 * level.exp2())).round().as_i64vec3()))
                {
                    // Overrating what is left makes the search greedy, and far quicker.
                    // Small bubbles wait their turn, or they would paper every wall before a door was tried.
                    let cramp = 0.3 * ends[0].0.distance(goal.foot) * least / room;
                    pending.push(Reverse(((travelled + 1.3 * left + cramp).to_bits(), bubbles.len())));
                    bubbles.push(Bubble { site: next, room, travelled, parent });
                }
            }
        }
        None
    }

    fn advance(&self, site: &Site, step: DVec3, [start, goal]: [&Site; 2]) -> Option<Site> {
        let mut point = site.foot + step;
        if let Some(normal) = self.terrain.plane() {
            // The ends may be at different heights, and a planar route climbs evenly between them.
            let [from_start, from_goal] =
                [start, goal].map(|end| (point - end.foot).reject_from_normalized(normal).length());
            let level = start.foot.lerp(goal.foot, from_start / (from_start + from_goal).max(1e-300));
            point += normal * normal.dot(level - point);
        }
        let next = self.terrain.project(point, Some(site))?;
        (next.foot.distance(site.foot) < 1.5 * step.length()).then_some(next)
    }
}
