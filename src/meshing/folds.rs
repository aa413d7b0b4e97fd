//! Takes out the loop that a line of vertices makes on the inner side of a bend which is tighter than its offset.
//!
//! Such a line runs on past the point where it should have turned, goes backwards, and crosses its own way again. All its
//! vertices from one passing to the other are moved to that crossing, as a cross-section's are at a mitre. This is the
//! trimming of an offset curve's local self-intersections, by the nearest approach of its two branches. A fold
//! whose branches do not meet nearby, as at a cusp, is left as it is.

use std::ops::Range;

use bevy::prelude::*;

use super::rings::Ring;

/// Segments count as parallel if the squared sine of their angle is under this.
const PARALLEL: f32 = 1e-5;

/// A crossing is at most this many times as far from a ring's origin as the vertex that is moved to it was. That is the
/// limit of a mitre too. Further off it is not the fold's own, but one of a road that passes over itself.
const MOST_REACH: f32 = 4.0;

/// Branches meet if they miss each other by under this share of the offset. On a slope one passes over the other.
const MOST_MISS: f32 = 0.25;

/// Where a vertex was before any was moved: its ring's origin, and the way from there.
#[derive(Clone, Copy)]
struct Spoke {
    origin: Vec3A,
    offset: Vec3A,
}

impl Spoke {
    /// Whether its vertex may be moved to a point. The triangles would turn over if that were on the path's other side.
    fn reaches(&self, point: Vec3A) -> bool {
        let way = point - self.origin;
        way.dot(self.offset) >= 0.0 && way.length() <= MOST_REACH * self.offset.length()
    }
}

/// Where one point of the cross-section is at each ring, with its folds taken out. Returns whether it had any.
pub(super) fn trace_line(rings: &[Ring], point: Vec2, is_closed: bool, line: &mut Vec<Vec3A>) -> bool {
    line.clear();
    line.extend(rings.iter().map(|ring| ring.point(point)));

    let is_backwards = |step: usize| {
        (line[step + 1] - line[step]).dot(rings[step].leaving.forward + rings[step + 1].arriving.forward) < 0.0
    };
    let steps = 0..rings.len() - 1;
    if !steps.clone().any(is_backwards) {
        return false;
    }

    let mut backwards: Vec<bool> = steps.map(is_backwards).collect();
    let spoke = |ring: &Ring| Spoke { origin: ring.arriving.origin, offset: ring.point(point) - ring.arriving.origin };
    let spokes: Vec<Spoke> = rings.iter().map(spoke).collect();
    if is_closed {
        unfold_loop(line, spokes, &mut backwards)
    } else {
        unfold(line, &spokes, &backwards)
    }
    true
}

/// A loop is opened in the middle of its longest way forwards, and closed again afterwards.
fn unfold_loop(line: &mut Vec<Vec3A>, mut spokes: Vec<Spoke>, backwards: &mut [bool]) {
    let count = backwards.len();
    line.pop();
    let Some(first_back) = backwards.iter().position(|&is_back| is_back).filter(|_| backwards.contains(&false)) else {
        let center = line.iter().sum::<Vec3A>() / count as f32;
        *line = vec![center; count + 1];
        return;
    };

    let (mut longest, mut length, mut middle) = (0, 0_usize, 0);
    for step in first_back..first_back + count {
        length = if backwards[step % count] { 0 } else { length + 1 };
        if length > longest {
            (longest, middle) = (length, (step + 1 - length.div_ceil(2)) % count);
        }
    }

    line.rotate_left(middle);
    backwards.rotate_left(middle);
    line.push(line[0]);
    spokes[..count].rotate_left(middle);
    spokes[count] = spokes[0];
    unfold(line, &spokes, backwards);

    // Either end of the opened loop may have been moved.
    let (start, end) = (line[0], line.pop().unwrap_or_default());
    if backwards[count - 1] {
        line[0] = if backwards[0] { start } else { end };
    }
    line.rotate_right(middle);
    line.push(line[0]);
}

fn unfold(line: &mut [Vec3A], spokes: &[Spoke], backwards: &[bool]) {
    let (steps, mut next) = (backwards.len(), 0);
    while let Some(first) = (next..steps).find(|&step| backwards[step]) {
        let after = (first..steps).find(|&step| !backwards[step]).unwrap_or(steps);
        next = after;

        let collapse = match (first > 0, after < steps) {
            (true, true) => find_crossing(line, spokes, [first - 1, after]),
            (true, false) => Some((first..steps + 1, line[first])),
            (false, true) => Some((0..after + 1, line[after])),
            (false, false) => Some((0..steps + 1, line[0].midpoint(line[steps]))),
        };
        let Some((moved, crossing)) = collapse else { continue };
        if spokes[moved.clone()].iter().all(|spoke| spoke.reaches(crossing)) {
            next = after.max(moved.end - 1);
            line[moved].fill(crossing);
        }
    }
}

/// Walks outwards from the steps on both sides of a fold, for as long as those come nearer to each other, in
/// reach of the vertices between them.
///
/// Returns the vertices between the nearest two, and the point half way between those, if they meet.
fn find_crossing(line: &[Vec3A], spokes: &[Spoke], mut steps: [usize; 2]) -> Option<(Range<usize>, Vec3A)> {
    // Steps that have no length, as within an earlier fold, are passed over.
    let has_length = |&step: &usize| line[step] != line[step + 1];
    let nearest =
        |[before, after]: [usize; 2]| nearest_points([line[before], line[before + 1]], [line[after], line[after + 1]]);
    let gap = |steps: [usize; 2]| {
        let [from, to] = nearest(steps);
        from.distance_squared(to)
    };

    let is_in_reach = |&steps: &[usize; 2]| {
        let [from, to] = nearest(steps);
        spokes[steps[0] + 1..=steps[1]].iter().all(|spoke| spoke.reaches(from.midpoint(to)))
    };

    loop {
        let [before, after] = steps;
        let earlier = (0..before).rev().find(has_length).unwrap_or(before);
        let later = (after + 1..line.len() - 1).find(has_length).unwrap_or(after);

        let best = [[earlier, after], [before, later], [earlier, later]]
            .into_iter()
            .filter(is_in_reach)
            .min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        match best.filter(|&best| gap(best) < gap(steps)) {
            Some(best) => steps = best,
            None => break,
        }
    }

    let [from, to] = nearest(steps);
    let meets = from.distance(to) <= MOST_MISS * spokes[steps[1]].offset.length();
    meets.then_some((steps[0] + 1..steps[1] + 1, from.midpoint(to)))
}

/// The nearest points of two segments (Ericson, *Real-Time Collision Detection*, 5.1.9). Of parallel ones, those are as near
/// as they can be to the end of the first.
fn nearest_points([start, end]: [Vec3A; 2], [other_start, other_end]: [Vec3A; 2]) -> [Vec3A; 2] {
    let (along, other_along, apart) = (end - start, other_end - other_start, start - other_start);
    let (length, other_length, shared) = (along.length_squared(), other_along.length_squared(), along.dot(other_along));
    let share_of = |reach: f32, length: f32| if length > 0.0 { (reach / length).clamp(0.0, 1.0) } else { 0.0 };

    let skew = length * other_length - shared * shared;
    let is_parallel = skew <= PARALLEL * length * other_length;
    let share = if is_parallel {
        1.0
    } else {
        share_of(shared * other_along.dot(apart) - along.dot(apart) * other_length, skew)
    };

    let other = other_start + other_along * share_of(other_along.dot(apart + along * share), other_length);
    [start + along * share_of(along.dot(other - start), length), other]
}
