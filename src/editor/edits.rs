//! Plain operations on a path. They keep its markers and times valid.

use std::collections::BTreeSet;

use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::geometry::ObstacleShape;
use crate::path::{Knot, MotionPath, Place, SolvedPath};
use crate::runtime::rotation_of;
use crate::spline::Shape;

/// The path as it is drawn, with nothing in its way.
pub(super) fn solve_free(path: &MotionPath) -> Option<SolvedPath> {
    let mut free = path.clone();
    (free.obstacles, free.surface) = (Vec::new(), None);
    free.solve().ok()
}

/// Renumbers the markers that are on knots. Those that `to` gives no knot are dropped.
fn renumber(path: &mut MotionPath, to: impl Fn(usize) -> Option<usize>) {
    path.markers.retain_mut(|marker| match &mut marker.at {
        Place::Knot(knot) => to(*knot).map(|new| *knot = new).is_some(),
        _ => true,
    });
}

pub(super) fn insert(path: &mut MotionPath, index: usize, knot: Knot) {
    path.knots.insert(index, knot);
    renumber(path, |knot| Some(knot + usize::from(knot >= index)));
}

/// A marker on a removed knot moves to the next one.
pub(super) fn remove(path: &mut MotionPath, knots: &BTreeSet<usize>) {
    let mut indices = 0..;
    path.knots.retain(|_| indices.next().is_some_and(|index| !knots.contains(&index)));
    let last = path.knots.len().checked_sub(1);
    renumber(path, |knot| Some((knot - knots.range(..knot).count()).min(last?)));
}

/// Adds a knot on the curve, in the way that changes its shape least, and returns its index.
pub(super) fn insert_at(path: &mut MotionPath, time: f64) -> Option<usize> {
    let (old, (times, end)) = (solve_free(path)?, path.knot_times().ok()?);
    let index = times.partition_point(|&other| other < time);
    let (before, after) = (index.checked_sub(1)?, index % times.len());
    let (from, to) = (times[before] + f64::from(path.knots[before].hold), times.get(index).copied().unwrap_or(end));
    if time <= from || time >= to {
        return None;
    }
    let here = old.sample_at_time(time);
    let mut knot = Knot::new(here.pose.translation.into());
    knot.time = path.knots.iter().any(|knot| knot.time.is_some()).then_some(time);
    let with = |knot: Knot| {
        let mut trial = path.clone();
        trial.closing_duration = path.closing_duration.map(|duration| if after == 0 { end - time } else { duration });
        insert(&mut trial, index, knot);
        trial
    };
    let mut trials = vec![with(knot.clone()), with(knot.clone().with_direction(*here.tangent))];
    if !path.shape.interpolates() {
        let share = ((time - from) / (to - from)) as f32;
        trials
            .push(with(Knot { position: path.knots[before].position.lerp(path.knots[after].position, share), ..knot }));
    } else if path.shape == Shape::Bezier
        || path.knots[before].handle_out.is_some()
        || path.knots[after].handle_in.is_some()
    {
        // This is de Casteljau's split. The neighbours' handles are made explicit, or the new knot would move them.
        let (behind, ahead) = (((time - from) / (to - from)) as f32, ((to - time) / (to - from)) as f32);
        let third = here.velocity * ((to - from) / 3.0) as f32;
        let mut trial = with(knot.with_handles(-third * behind, third * ahead));
        for (neighbour, moved) in [(before, before), (after, if after == 0 { 0 } else { after + 1 })] {
            let [handle_in, handle_out] = handles_of(path, &old, neighbour);
            let shares = [if neighbour == after { ahead } else { 1.0 }, if neighbour == before { behind } else { 1.0 }];
            (trial.knots[moved].handle_in, trial.knots[moved].handle_out) =
                (Some(handle_in * shares[0]), Some(handle_out * shares[1]));
        }
        trials.push(trial);
    }
    // On the old clock the other spans hardly change, at the price of every knot having a time.
    let mut timed = trials[0].clone();
    let all_times = times[..index].iter().chain([&time]).chain(&times[index..]);
    timed.knots.iter_mut().zip(all_times).for_each(|(knot, &time)| knot.time = Some(time));
    let closing =
        end - if after == 0 { time } else { times[times.len() - 1] + f64::from(path.knots[times.len() - 1].hold) };
    timed.closing_duration = (path.closed && closing > 0.0).then_some(closing);
    let price = 0.03 * path.knots[before].position.distance(path.knots[after].position);
    let change = |trial: &MotionPath| {
        let Some(new) = solve_free(trial) else { return f32::INFINITY };
        let probes = (-12..=20).map(|step| old.pose_at_time(from + (to - from) * f64::from(step) / 8.0).translation);
        probes
            .map(|point| new.pose_at_distance(new.nearest_to_point(point.into())).translation.distance(point))
            .fold(0.0, f32::max)
    };
    // A plain knot is easier to edit afterwards, so another has to do clearly better.
    let weighed = trials
        .into_iter()
        .enumerate()
        .map(|(rank, trial)| ((change(&trial) + 1e-4) * if rank == 0 { 1.0 } else { 2.0 }, trial));
    *path = weighed.chain([(change(&timed) + price, timed)]).min_by(|a, b| a.0.total_cmp(&b.0))?.1;
    Some(index)
}

/// A knot's handles: its own, or those that would give the tangents that the solved path has there.
pub(super) fn handles_of(path: &MotionPath, solved: &SolvedPath, knot: usize) -> [Vec3; 2] {
    let (own, count) = (&path.knots[knot], path.knots.len());
    let arrival = |knot: usize| if knot < count { solved.time_at(Place::Knot(knot)) } else { solved.end_time() };
    let departure = |knot: usize| arrival(knot) + f64::from(path.knots[knot].hold);
    let before = if knot == 0 && path.closed { count } else { knot };
    let spans = [
        before.checked_sub(1).map(|other| (arrival(before), departure(other))),
        Some((departure(knot), arrival(knot + 1))),
    ];
    let [behind, ahead] = spans.map(|span| {
        let (at, towards) = span.filter(|(at, towards)| at != towards)?;
        Some(solved.sample_at_time(at + 1e-9 * (towards - at)).velocity * ((towards - at) / 3.0) as f32)
    });
    let (behind, ahead) = (
        own.handle_in.or(own.handle_out.map(|h| -h)).or(behind),
        own.handle_out.or(own.handle_in.map(|h| -h)).or(ahead),
    );
    [behind.or(ahead.map(|h| -h)), ahead.or(behind.map(|h| -h))].map(Option::unwrap_or_default)
}

/// Keeps the present tangents as handles, and lets their lengths settle on a bent rod's shape.
pub(super) fn project_onto_elastica(path: &mut MotionPath) {
    if let Some(solved) = solve_free(path).filter(|_| path.shape.interpolates()) {
        let handles: Vec<[Vec3; 2]> = (0..path.knots.len()).map(|knot| handles_of(path, &solved, knot)).collect();
        path.knots
            .iter_mut()
            .zip(handles)
            .for_each(|(knot, [behind, ahead])| (knot.handle_in, knot.handle_out) = (Some(behind), Some(ahead)));
    }
    path.shape = Shape::Elastica { tolerance: 0.1 };
}

/// Moves a knot in time, between its neighbours. All knots get times, so that the others stay.
pub(super) fn retime(path: &mut MotionPath, knot: usize, time: f64) {
    let Ok((times, end)) = path.knot_times() else { return };
    let hold = |knot: usize| f64::from(path.knots[knot].hold);
    let earliest = knot.checked_sub(1).map_or(f64::MIN, |before| times[before] + hold(before));
    let latest = times.get(knot + 1).copied().or(path.closed.then_some(end)).map_or(f64::MAX, |next| next - hold(knot));
    let (gap, last) = (1e-3 * (end - times[0]) / times.len() as f64, times.len() - 1);
    if earliest + gap < latest - gap {
        let (time, closing_hold) = (time.clamp(earliest + gap, latest - gap), hold(last));
        path.knots.iter_mut().zip(&times).for_each(|(knot, &time)| knot.time = Some(time));
        path.knots[knot].time = Some(time);
        let closing = end - closing_hold - if knot == last { time } else { times[last] };
        path.closing_duration = (path.closed && closing > 0.0).then_some(closing);
    }
}

pub(super) fn reverse(path: &mut MotionPath) {
    let (count, solved) = (path.knots.len(), solve_free(path));
    // A loop then starts at what was its last knot, so that is where times and distances are mirrored.
    let (turn, length) = solved
        .as_ref()
        .map_or((0.0, 1.0), |solved| (solved.distance_at(Place::Knot(count - 1)), solved.length().max(1e-30)));
    let (start, period) =
        solved.as_ref().map_or((0.0, 1.0), |solved| (solved.start_time(), solved.duration().max(1e-30)));
    let last =
        solved.map_or(0.0, |solved| solved.time_at(Place::Knot(count - 1)) + f64::from(path.knots[count - 1].hold));
    let mirror =
        |value: f64, about: f64, lap: f64| about - value + if path.closed && value > about { lap } else { 0.0 };
    for marker in &mut path.markers {
        marker.at = match marker.at {
            Place::Time(time) => Place::Time(start + mirror(time, last, period)),
            Place::Distance(distance) => Place::Distance(mirror(distance, turn, length)),
            Place::Fraction(fraction) => Place::Fraction(mirror(fraction, turn / length, 1.0)),
            Place::Knot(knot) => Place::Knot(count.saturating_sub(knot + 1)),
        };
    }
    path.knots.reverse();
    for knot in &mut path.knots {
        std::mem::swap(&mut knot.handle_in, &mut knot.handle_out);
        [&mut knot.direction, &mut knot.velocity, &mut knot.angular_velocity]
            .into_iter()
            .for_each(|vector| *vector = vector.map(|vector| -vector));
        knot.time = knot.time.map(|time| start + last - time - f64::from(knot.hold));
    }
}

/// Cuts an open path in two at a knot, which both halves keep, and returns the second. A loop is opened there.
pub(super) fn split(path: &mut MotionPath, knot: usize) -> Option<MotionPath> {
    let (solved, count) = (solve_free(path)?, path.knots.len());
    let (time, distance) = (solved.time_at(Place::Knot(knot)), solved.distance_at(Place::Knot(knot)));
    let mut tail = path.clone();
    let is_ahead = |at: Place| if let Place::Knot(other) = at { other >= knot } else { solved.time_at(at) >= time };
    path.markers.retain(|marker| !is_ahead(marker.at));
    tail.markers.retain(|marker| is_ahead(marker.at));
    let by_distance = |half: &mut MotionPath, shift: f64| {
        let loose = half.markers.iter_mut().filter(|marker| !matches!(marker.at, Place::Knot(_)));
        loose.for_each(|marker| marker.at = Place::Distance(solved.distance_at(marker.at) + shift));
    };
    by_distance(path, if path.closed { solved.length() - distance } else { 0.0 });
    by_distance(&mut tail, -distance);
    renumber(&mut tail, |other| Some(other - knot));
    tail.knots.drain(..knot);
    path.knots.truncate(knot + 1);
    if !path.closed {
        return Some(tail);
    }
    renumber(path, |other| Some(other + count - knot));
    path.knots.iter_mut().for_each(|knot| knot.time = knot.time.map(|time| time + solved.duration()));
    path.knots.splice(..0, tail.knots);
    path.markers.extend(tail.markers);
    (path.closed, path.closing_duration) = (false, None);
    None
}

/// Appends another path, whose space `transform` takes to this one's. Ends that coincide become one knot.
pub(super) fn join(path: &mut MotionPath, other: &MotionPath, transform: Affine3A) {
    let mut other = other.clone();
    let all = (0..other.knots.len()).collect();
    transform_knots(&mut other, &all, transform);
    other.obstacles.iter_mut().for_each(|obstacle| transform_obstacle(obstacle, transform));
    let ends = path.knots.last().zip(other.knots.first());
    let is_shared = ends
        .is_some_and(|(last, first)| last.position.distance(first.position) <= 1e-5 * last.position.length().max(1.0));
    let pause = ends
        .filter(|_| !is_shared)
        .map_or(0.0, |(last, first)| f64::from(last.position.distance(first.position).sqrt() + last.hold));
    let (first, own, solved) = (path.knots.len() - usize::from(is_shared), solve_free(path), solve_free(&other));
    let arrival = own.as_ref().map_or(0.0, |own| own.time_at(Place::Knot(path.knots.len() - 1)));
    let shift = arrival + pause - solved.as_ref().map_or(0.0, SolvedPath::start_time);
    let places: Vec<f64> = solved
        .iter()
        .flat_map(|solved| other.markers.iter().map(|marker| solved.length() - solved.distance_at(marker.at)))
        .collect();
    renumber(&mut other, |knot| Some(first + knot));
    other.knots.iter_mut().for_each(|knot| knot.time = knot.time.map(|time| time + shift));
    path.knots.extend(other.knots.drain(usize::from(is_shared)..));
    for obstacle in other.obstacles {
        path.obstacles.extend((!path.obstacles.contains(&obstacle)).then_some(obstacle));
    }
    path.meshes.extend(other.meshes);
    let length = solve_free(path).map_or(0.0, |joined| joined.length());
    for (marker, from_end) in
        other.markers.iter_mut().zip(places).filter(|(marker, _)| !matches!(marker.at, Place::Knot(_)))
    {
        marker.at = Place::Distance(length - from_end);
    }
    path.markers.extend(other.markers);
}

pub(super) fn transform_knots(path: &mut MotionPath, knots: &BTreeSet<usize>, transform: Affine3A) {
    let turns = !transform.matrix3.abs_diff_eq(Mat3A::IDENTITY, 1e-6);
    for (_, knot) in path.knots.iter_mut().enumerate().filter(|(index, _)| knots.contains(index)) {
        knot.position = if turns {
            transform.transform_point3(knot.position)
        } else {
            knot.position + Vec3::from(transform.translation)
        };
        if turns {
            knot.rotation = knot.rotation.map(|rotation| (rotation_of(&transform) * rotation).normalize());
            let vectors = [
                &mut knot.direction,
                &mut knot.handle_in,
                &mut knot.handle_out,
                &mut knot.velocity,
                &mut knot.angular_velocity,
            ];
            vectors.into_iter().for_each(|vector| *vector = vector.map(|vector| transform.transform_vector3(vector)));
        }
    }
}

/// Meshes and functions stay where they are.
pub(super) fn transform_obstacle(obstacle: &mut ObstacleShape, transform: Affine3A) {
    let place = |point: &mut Vec3| *point = transform.transform_point3(*point);
    match obstacle {
        ObstacleShape::Cuboid { center, rotation, .. }
        | ObstacleShape::Capsule { center, rotation, .. }
        | ObstacleShape::Cylinder { center, rotation, .. } => {
            place(center);
            *rotation = (rotation_of(&transform) * *rotation).normalize();
        }
        ObstacleShape::Sphere { center, .. } | ObstacleShape::HeightField { center, .. } => place(center),
        ObstacleShape::HalfSpace { point, normal } => {
            place(point);
            *normal = transform.transform_vector3(*normal);
        }
        ObstacleShape::ConvexHull { points } => points.iter_mut().for_each(place),
        ObstacleShape::Mesh { .. } | ObstacleShape::Triangles(_) | ObstacleShape::Field(_) => (),
    }
}

/// Where an obstacle is taken hold of, if it can be moved.
pub(super) fn grip(obstacle: &ObstacleShape) -> Option<Vec3> {
    match obstacle {
        ObstacleShape::ConvexHull { points } => Some(points.iter().sum::<Vec3>() / points.len().max(1) as f32),
        ObstacleShape::Mesh { .. } | ObstacleShape::Triangles(_) | ObstacleShape::Field(_) => None,
        placed => Some(placed.pose().0),
    }
}
