//! From scheduled knots to the free curve and the rotation through the keys.

use bevy::math::{DMat3, DQuat, DVec3, Vec3};

use super::schedule::Schedule;
use super::{Ends, Knot, MotionPath};
use crate::optimize::{FreeCurve, RotationCurve, RotationKey, SolverReport, Tie};
use crate::spline::{Energy, Node, Polygon, Shape, Span, Tangent};

/// The rotation through the keys, if there are any.
pub(super) fn orient(path: &MotionPath, schedule: &Schedule) -> Option<(RotationCurve, SolverReport)> {
    path.knots.iter().find(|knot| knot.rotation.is_some())?;
    let spans = schedule.links.len();
    let key = |station: usize| {
        let knots = &path.knots[schedule.stations[station].first_knot..=schedule.stations[station].last_knot];
        // A loop's repeated last knot has no station, but may be the one with the key.
        let repeat =
            path.knots.last().filter(|_| station == 0 && schedule.knots.last() == Some(&schedule.stations.len()));
        let Some(knot) = knots.iter().chain(repeat).find(|knot| knot.rotation.is_some()) else {
            return RotationKey::default();
        };
        let is_end = !schedule.closed && (station == 0 || station == spans);
        let rests = knot.hold > 0.0 || (is_end && path.ends == Ends::AtRest);
        RotationKey {
            rotation: knot
                .rotation
                .map(|rotation| rotation.as_dquat().normalize() * roll(knot.roll.unwrap_or(0.0).into())),
            angular_velocity: if rests { Some(DVec3::ZERO) } else { knot.angular_velocity.map(Vec3::as_dvec3) },
        }
    };
    let keys: Vec<RotationKey> = (0..schedule.stations.len()).map(key).collect();
    let durations: Vec<f64> = schedule.links.iter().map(|link| link.duration).collect();
    RotationCurve::solve(&keys, &durations, schedule.closed, path.energy, moments(path))
}

pub(super) fn moments(path: &MotionPath) -> DMat3 {
    path.body.as_ref().map_or(DMat3::IDENTITY, |body| body.moments())
}

/// A turn about the forward axis, −Z.
pub(super) fn roll(angle: f64) -> DQuat {
    DQuat::from_rotation_z(-angle)
}

/// What is added to a station's position and velocity, to give those of the point that follows the curve.
pub(super) type Offset<'a> = &'a dyn Fn(usize) -> [DVec3; 2];

/// The free curve, and the shape that it has. `normals`, one for each knot, flatten tangents onto a surface.
pub(super) fn free_curve(
    path: &MotionPath,
    schedule: &Schedule,
    offset: Offset,
    normals: &[DVec3],
) -> (FreeCurve, Shape) {
    let (links, stations) = (&schedule.links, &schedule.stations);
    let position = |station: usize| stations[station].position + offset(station)[0];
    let is_pause = |span: usize| {
        let [from, to] = [span, schedule.after(span)].map(|station| offset(station)[0]);
        links[span].is_pause && from.distance(to) <= 1e-9 * from.length()
    };
    let moving: Vec<usize> = (0..links.len()).filter(|&span| !is_pause(span)).collect();
    let count = moving.len();
    let solves = matches!(path.shape, Shape::Trigonometric | Shape::MinimumEnergy | Shape::Smoothing { .. })
        && (path.shape == Shape::Trigonometric || path.energy != Energy::Length);
    let rests = path.ends == Ends::AtRest && !schedule.closed;

    let node = |node: usize| {
        let (before, after) = match schedule.closed {
            true => (Some(moving[(node + count - 1) % count]), Some(moving[node])),
            false => (node.checked_sub(1).map(|span| moving[span]), moving.get(node).copied()),
        };
        let station = after.or(before.map(|span| schedule.after(span))).unwrap_or(0);
        let leaving = stations[station].last_knot;
        let arriving = before.map_or(leaving, |span| stations[schedule.after(span)].first_knot);
        let [a, b] = [arriving, leaving].map(|knot| &path.knots[knot]);
        let flatten = |vector: Vec3| {
            normals.get(leaving).map_or(vector.as_dvec3(), |&up| vector.as_dvec3().reject_from_normalized(up))
        };
        let durations = [before.or(after), after.or(before)].map(|span| span.map_or(1.0, |span| links[span].duration));
        let tangent = match tangent([a, b], durations, flatten) {
            Tangent::Given { arriving, leaving } => {
                Tangent::Given { arriving: arriving + offset(station)[1], leaving: leaving + offset(station)[1] }
            }
            Tangent::Free if rests && solves && (before.is_none() || after.is_none()) => Tangent::REST,
            other => other,
        };
        Node { position: position(station), tangent, pinned: a.pinned || b.pinned }
    };
    let (nodes, (drawn, shape)) = if count == 0 {
        (Vec::new(), (Vec::new(), path.shape))
    } else {
        let nodes = (0..count + usize::from(!schedule.closed)).map(node).collect();
        let polygon = Polygon {
            nodes,
            durations: moving.iter().map(|&span| links[span].duration).collect(),
            closed: schedule.closed,
        };
        let drawn = path.shape.draw(&polygon, path.energy, path.knots.iter().all(|knot| knot.time.is_none()));
        (polygon.nodes, drawn)
    };

    let mut standing = drawn.first().map_or(position(0), |span| span.jet(0.0)[0]);
    let (mut drawn, mut passed) = (drawn.into_iter(), 0);
    let (mut spans, mut ties) = (Vec::with_capacity(links.len()), Vec::with_capacity(stations.len()));
    for station in 0..stations.len() {
        let before = station.checked_sub(1).or(schedule.closed.then(|| links.len() - 1));
        let after = (station < links.len()).then_some(station);
        let is_end = before.is_none() || after.is_none();
        let stops = [before, after].into_iter().flatten().any(is_pause) || (rests && is_end);
        let node = nodes.get(passed % nodes.len().max(1));
        let spring = match shape {
            _ if stops || node.is_none_or(|node| node.pinned) => None,
            Shape::Smoothing { .. } => shape.spring(),
            _ if shape.interpolates() || is_end => None,
            _ => Some(path.energy.stiffness(links[station].duration)),
        };
        ties.push(Tie { spring, keeps_velocity: stops || node.is_some_and(|node| node.tangent != Tangent::Free) });
        let Some(index) = after else { break };
        match (!is_pause(index)).then(|| drawn.next()).flatten() {
            None => spans.push(Span::line([standing; 2], links[index].duration)),
            Some(mut span) => {
                let next = schedule.after(index);
                let stops_after = if next < links.len() { is_pause(next) } else { rests };
                for (end, stops) in [stops, stops_after].into_iter().enumerate() {
                    if stops && nodes[(passed + end) % nodes.len()].tangent != Tangent::REST {
                        span.pacing[end] = 0.0;
                    }
                }
                (standing, passed) = (span.jet(1.0)[0], passed + 1);
                spans.push(span);
            }
        }
    }
    (FreeCurve { spans, ties, closed: schedule.closed, energy: path.energy }, shape)
}

/// What a node asks of the velocity, from the knots that arrive at and leave it, most often the same one.
fn tangent([a, b]: [&Knot; 2], [before, after]: [f64; 2], flatten: impl Fn(Vec3) -> DVec3) -> Tangent {
    let handle_in = a.handle_in.or(b.handle_out.map(|handle| -handle));
    let handle_out = b.handle_out.or(a.handle_in.map(|handle| -handle));
    if let Some(velocity) = b.velocity.or(a.velocity).map(&flatten) {
        Tangent::Given { arriving: velocity, leaving: velocity }
    } else if let Some((handle_in, handle_out)) = handle_in.zip(handle_out) {
        Tangent::Given { arriving: flatten(handle_in) * (-3.0 / before), leaving: flatten(handle_out) * (3.0 / after) }
    } else {
        b.direction
            .or(a.direction)
            .and_then(|direction| flatten(direction).try_normalize())
            .map_or(Tangent::Free, Tangent::Direction)
    }
}
