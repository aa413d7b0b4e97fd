//! From scheduled knots to the rotation through their keys.

use bevy::math::{DMat3, DVec3, Quat, Vec3};

use super::schedule::Schedule;
use crate::optimize::{RotationCurve, RotationKey, RotationRules, RotationStyle, SolverReport, Winding};
use crate::path::model::{Ends, Frames, Knot, MotionPath, Spin};
use crate::spline::Shape;

/// The rotation through the keys, if there are any.
pub(super) async fn solve_rotation(
    path: &MotionPath,
    schedule: &Schedule,
    moments: DMat3,
) -> Option<(RotationCurve, SolverReport)> {
    if schedule.knots.iter().all(|knot| path.knots[knot.index].rotation.is_none()) {
        return None;
    }
    let keys: Vec<RotationKey> = (0..schedule.nodes.len()).map(|node| key_at(path, schedule, node)).collect();
    let durations: Vec<f64> = schedule.spans.iter().map(|span| span.duration).collect();
    RotationCurve::solve(&keys, &durations, schedule.closed, path.energy, moments, rules_of(path)).await
}

fn rules_of(path: &MotionPath) -> RotationRules {
    let style = match path.shape {
        Shape::MinimumEnergy => RotationStyle::Pure,
        Shape::Monotone => RotationStyle::Monotone,
        Shape::Linear => RotationStyle::Linear,
        _ => RotationStyle::Limited,
    };
    // A body is a thing that tumbles, and not a camera with a horizon.
    let keeps_level = style != RotationStyle::Pure && path.frames == Frames::Level && path.body.is_none();
    RotationRules { style, keeps_level, up: path.up.as_dvec3().normalize(), max_turns: Spin::MAX_TURNS.into() }
}

/// The first knot of a node that has a rotation, with that. A loop's repeated last knot has no node, but may be the one.
pub(super) fn keyed_knot<'a>(path: &'a MotionPath, schedule: &Schedule, node: usize) -> Option<(&'a Knot, Quat)> {
    let node = schedule.nodes[node];
    let mut knots = (node.first_knot..=node.last_knot).chain(node.repeated_by).map(|knot| &path.knots[knot]);
    knots.find_map(|knot| Some((knot, knot.rotation?)))
}

fn key_at(path: &MotionPath, schedule: &Schedule, node: usize) -> RotationKey {
    let Some((knot, rotation)) = keyed_knot(path, schedule, node) else { return RotationKey::default() };
    let repeat = schedule.nodes[node].repeated_by.map(|knot| &path.knots[knot]);

    let [after_hold, before_hold] = [schedule.span_before(node), schedule.span_after(node)]
        .map(|span| span.is_some_and(|span| schedule.spans[span].is_hold));
    let rests = after_hold || before_hold || (schedule.is_open_end(node) && path.ends == Ends::AtRest);

    // A held knot has two nodes, and is arrived at only once.
    let spin = repeat.and_then(|repeat| repeat.spin).or(knot.spin).filter(|_| !after_hold);
    RotationKey {
        rotation: Some(rotation.as_dquat().normalize()),
        roll: knot.roll.unwrap_or(0.0).into(),
        angular_velocity: if rests { Some(DVec3::ZERO) } else { knot.angular_velocity.map(Vec3::as_dvec3) },
        winding: spin.map(winding_of),
    }
}

fn winding_of(spin: Spin) -> Winding {
    match spin {
        Spin::Turns { axis, count } => Winding::Turns(axis.as_dvec3().normalize_or_zero() * f64::from(count)),
        Spin::LongWay => Winding::LongWay,
    }
}
