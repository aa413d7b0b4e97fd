//! The swept collision test of each frame's step against static obstacles (*walls*). It runs after the blend and the
//! dodge, and does not rely on either to be collision-free.

use bevy::math::DVec3;
use bevy::prelude::{Entity, Quat};

use super::navigator::landing;
use crate::geometry::{AabbExt, ObstacleShape, bounding_box};
use crate::runtime::dodge::{Departure, ObstacleView};
use crate::runtime::solve::ObstaclePiece;
use crate::transition::{BlendWay, NeededRoom, Walls};

/// Walls are gathered within this many times the step plus the clearance. A mover with no wall that near skips the
/// query for about as many frames.
const LOOK_REACH: f64 = 8.0;

/// A body is held off at this share of its clearance. Its route comes as near as the whole, and a smooth dodge a little nearer.
const BODY_SHARE: f64 = 0.5;

/// One frame's step of one mover, in its reference frame.
pub(crate) struct GuardedStep<'a> {
    /// The mover's last shown position and velocity. `None` if its source has just jumped: the step then starts at
    /// `reference`.
    pub from: Option<(DVec3, DVec3)>,
    /// The position that the source or the blend gives. The dodge's offset is added to it.
    pub reference: DVec3,
    /// The blend's way and its `Transition::run_out`, if the mover is heading for a goal.
    pub way: Option<(&'a BlendWay, f32)>,
    /// The last rotation and the next, if the mover is kept clear by its body's true shape.
    pub rotations: Option<[Quat; 2]>,
    /// The latest revision of the world's obstacles that the reference is proved clear of, if it is a path or a shot.
    pub proved_revision: Option<u64>,
    /// Whether the mover's path is being solved again.
    pub is_solve_pending: bool,
    pub seconds: f64,
}

impl GuardedStep<'_> {
    /// A step to a reference that has no blend and no proof of clearance.
    pub fn to(reference: DVec3, seconds: f64) -> Self {
        Self {
            from: None,
            reference,
            way: None,
            rotations: None,
            proved_revision: None,
            is_solve_pending: false,
            seconds,
        }
    }
}

/// What decides which walls count for a mover: `WorldObstacles::still_changes`, its layers, its path and its goal.
type WallSet = (u64, u32, [Option<Entity>; 2]);

/// Keeps one mover out of walls, by sweeping each frame's step.
#[derive(Default)]
pub(crate) struct Guard {
    /// The world centre and radius of a ball that is free of walls, and which walls those were.
    free: Option<(DVec3, f64, WallSet)>,
    /// Whether a wall lies between the mover and its reference.
    pub is_walled_off: bool,
    /// Whether a body has no room for its next rotation, and so must keep its last pose.
    pub is_wedged: bool,
}

impl Guard {
    /// Returns the position that the mover reaches. If a wall deflects it, the difference is added to `dodge`.
    pub fn step(&mut self, step: &GuardedStep, obstacle_view: ObstacleView, dodge: &mut Departure) -> DVec3 {
        let wanted = step.reference + dodge.offset();
        let (from, velocity) = step.from.unwrap_or((step.reference, DVec3::ZERO));
        let (rules, obstacle_view) = (obstacle_view.rules, obstacle_view.of_body(step.rotations.map(|[_, next]| next)));
        let clearance = if step.rotations.is_some() {
            BODY_SHARE * rules.clearance
        } else {
            rules.clearance + rules.hull.inner_radius
        };
        (self.is_walled_off, self.is_wedged) = (false, false);

        let is_on_proved_source = step.proved_revision.is_some() && !dodge.is_off_course();
        let is_all_proved = is_on_proved_source && step.proved_revision >= Some(obstacle_view.obstacles.revision);
        // A body's way is checked by its true shape, which may not even hold its origin.
        let is_on_body_way =
            step.way.is_some_and(|(way, _)| way.route.body_clearance.is_some()) && !dodge.is_off_course();
        if is_all_proved || is_on_body_way || !obstacle_view.rules.avoids_anything() || !(from + wanted).is_finite() {
            return wanted;
        }

        let is_proved = |piece: Option<&ObstaclePiece>| {
            step.proved_revision.is_some_and(|proved| piece.is_none_or(|piece| piece.history.revision <= proved))
        };
        // A game's distance function may be slow, so the guard skips it while a pending solve is dealing with it.
        let is_left_out = |piece: &ObstaclePiece| {
            let shares_path = piece.follows.is_some() && piece.follows == obstacle_view.rules.path;
            shares_path || (step.is_solve_pending && matches!(*piece.shape, ObstacleShape::Field(_)))
        };
        let counts = |piece: Option<&ObstaclePiece>| {
            !(piece.is_some_and(is_left_out) || (is_on_proved_source && is_proved(piece)))
        };
        let are_all = !is_on_proved_source && !step.is_solve_pending;
        let Some(walls) = self.walls_near([from, wanted], clearance, obstacle_view, counts, are_all) else {
            return wanted;
        };

        // The mover may come as near to walls as its goal is, or as its proved path does.
        let at_goal = |(way, run_out): (&BlendWay, f32)| {
            let (end, room) = landing(way, &walls, clearance, run_out);
            let room_at = |goal: DVec3| {
                obstacle_view.walls(bounding_box([goal]).grown(clearance), counts).room_at(goal, clearance)
            };
            (end, way.goal.filter(|_| room < clearance).map_or(room, |goal| room.max(room_at(goal.position.into()))))
        };
        let end = step.way.map(at_goal).or_else(|| {
            let proved = obstacle_view.walls(bounding_box([step.reference]).grown(clearance), is_proved);
            Some((step.reference, proved.without_containing(step.reference).room_at(step.reference, clearance)))
        });
        let needed = NeededRoom::new(clearance, [end, None]).at(from);
        let Some(from) = after_turning(&walls, from, step.rotations, needed, obstacle_view) else {
            self.is_wedged = true;
            return from;
        };
        let sweep = |walls: Walls, to: DVec3, clearance: f64| {
            walls.without_containing(from).sweep(
                from,
                to,
                NeededRoom::new(clearance, [end, None]),
                obstacle_view.plane_normal(),
            )
        };
        let mut reached = sweep(walls.clone(), wanted, clearance);

        // Only the dodge takes a follower round an obstacle that has just moved, and a smooth dodge may use some of the
        // clearance. So such obstacles get half the clearance.
        if reached != wanted && step.proved_revision.is_some() {
            let is_settled = |piece: Option<&ObstaclePiece>| {
                counts(piece) && !piece.is_some_and(|piece| obstacle_view.obstacles.has_just_moved(piece))
            };
            let settled = obstacle_view.walls(bounding_box([from, wanted]).grown(2.0 * clearance), is_settled);
            reached = sweep(settled, sweep(walls, wanted, 0.5 * clearance), clearance);
        }

        if reached != wanted {
            // The mover loses the component of its velocity that points into the wall.
            let (normal, pushed) = (reached - wanted).normalize_and_length();
            dodge.push(reached - wanted, normal * (-velocity.dot(normal)).min(pushed / step.seconds).max(0.0));
            self.is_walled_off = is_walled_off(reached, step.reference, obstacle_view);
        }
        reached
    }

    /// The walls near a step, or `None` if no wall can affect it. `are_all` says that `counts` accepts every wall that
    /// matters, so that the free ball can be cached.
    fn walls_near(
        &mut self,
        [from, to]: [DVec3; 2],
        clearance: f64,
        obstacle_view: ObstacleView,
        counts: impl Fn(Option<&ObstaclePiece>) -> bool,
        are_all: bool,
    ) -> Option<Walls> {
        let (needed, in_world) = (clearance + from.distance(to), obstacle_view.frame.now.apply(from));
        let ObstacleView { obstacles, rules, goal, .. } = obstacle_view;
        let wall_set = (obstacles.still_changes, rules.layers, [rules.path, goal]);
        let is_free = |(center, radius, seen): (DVec3, f64, WallSet)| {
            seen == wall_set && center.distance(in_world) + needed < radius
        };
        // A body that turns has no such ball.
        let is_point = obstacle_view.body_rotation.is_none();
        if is_point && self.free.is_some_and(is_free) && !obstacle_view.frame.is_moving() {
            return None;
        }

        let walls = obstacle_view.walls(bounding_box([from]).grown(LOOK_REACH * needed), counts);
        let room = walls.room_at(from, LOOK_REACH * needed);
        self.free = (are_all && is_point).then_some((in_world, room, wall_set));
        (room <= needed).then_some(walls)
    }
}

/// Where a body is once it has taken its next rotation, pushed off any wall that it has turned into. It keeps the `needed` gap,
/// or the one that it had. `None` if there is no room for that.
fn after_turning(
    walls: &Walls,
    place: DVec3,
    rotations: Option<[Quat; 2]>,
    needed: f64,
    obstacle_view: ObstacleView,
) -> Option<DVec3> {
    let Some([last, _]) = rotations.filter(|[last, next]| last != next) else { return Some(place) };
    let (walls, hull) = (walls.clone().without_containing(place), &obstacle_view.rules.hull);
    let gap = walls.clone().for_body(hull, last.as_dquat().normalize()).room_at(place, needed.max(0.0));
    if gap > 0.0 { walls.with_room(place, gap, obstacle_view.plane_normal()) } else { Some(place) }
}

/// Whether a wall lies between a mover and `place`. False if `place` is itself inside a wall.
pub(crate) fn is_walled_off(mover: DVec3, place: DVec3, obstacle_view: ObstacleView) -> bool {
    let clearance = obstacle_view.room();
    let walls = obstacle_view.walls(bounding_box([mover, place]).grown(clearance), |_| true).without_containing(mover);
    !walls.0.iter().any(|wall| wall.holds(place)) && walls.lie_between(mover, place, clearance)
}
