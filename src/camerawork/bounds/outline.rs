//! Where a picture fits in a polygon.
//!
//! Everything is in the picture's own axes and units, in which it is the square from −1 to 1. A picture that is zoomed in is
//! a smaller square, of the half-width `zoom`.

use std::f64::consts::{FRAC_PI_8, SQRT_2};

use bevy::math::DVec2;

use super::volume::braked;

/// The most pushes that take a picture off the edges. Fewer would not settle in a corner of 45°.
const MAX_PUSHES: usize = 64;

/// A picture zooms in rather than go this far from where it is wanted. Two pushes that cancel to within this share show that
/// it is caught between two edges.
const FURTHEST_PUSH: f64 = 3.0;
const BOUNCE_SHARE: f64 = 0.01;

/// The pushes start at least about this far inside. From the very tip of a corner they would take too long.
const INSET: f64 = 0.01;

/// A fixed number of pushes, so that their sum is continuous. These leave about 1% of an overlap at a corner that juts in.
const SQUEEZES: usize = 4;

/// Halvings of the search for the zoom that fits, which find it to a twentieth of a pixel.
const HALVINGS: usize = 16;

/// An overlap under this is rounding. It is a hundredth of a pixel.
const TOLERANCE: f64 = 1e-5;

/// The picture starts to slow this far from an edge, which is an eighth of its size.
const EASING_ROOM: f64 = 0.25;

type PolygonEdge = [DVec2; 2];

/// The edges of a polygon.
pub(super) struct BoundsOutline<'a>(pub &'a [PolygonEdge]);

impl BoundsOutline<'_> {
    /// The picture nearest to `wanted` that fits: its centre, and its zoom, which is at most `zoom`.
    pub fn fit(&self, wanted: DVec2, zoom: f64) -> (DVec2, f64) {
        let start = self.nearest_inside(wanted);
        let is_near = |edge: &PolygonEdge| nearest_on(*edge, start).distance(start) < FURTHEST_PUSH + SQRT_2;
        let near = Vec::from_iter(self.0.iter().copied().filter(is_near));
        if let Some(center) = pushed_clear(&near, start, zoom) {
            return (center, zoom);
        }
        (1..=HALVINGS).fold((start, TOLERANCE), |fits, halvings| {
            let trial = fits.1 + zoom * 0.5_f64.powi(halvings as i32);
            pushed_clear(&near, start, trial).map_or(fits, |center| (center, trial))
        })
    }

    /// A picture that fits at `center`, moved to where it is if it brakes evenly for the edges on its way to `wanted`.
    pub fn eased(&self, mut center: DVec2, zoom: f64, wanted: DVec2) -> DVec2 {
        for axis in 0..2 {
            let [low, high] = self.free_span(center, zoom, axis);
            let room = (EASING_ROOM * zoom).min(0.5 * (high - low));
            let inner = wanted[axis].max(low + room).min(high - room);
            center[axis] = inner + braked((wanted[axis] - inner).abs(), room).copysign(wanted[axis] - inner);
        }
        center
    }

    /// A picture's centre, pushed off the edges that it overlaps by a continuous map. Some overlap may be left.
    pub fn squeezed(&self, center: DVec2, zoom: f64) -> DVec2 {
        (0..SQUEEZES).fold(center, |center, _| {
            let overlapping =
                self.0.iter().map(|&edge| (edge, zoom - fitting_zoom(edge, center))).filter(|&(_, depth)| depth > 0.0);
            let (push, weight) = overlapping.fold((DVec2::ZERO, f64::MIN_POSITIVE), |(push, weight), (edge, depth)| {
                (push + (center - nearest_on(edge, center)).normalize_or_zero() * depth * depth, weight + depth)
            });
            center + push / weight
        })
    }

    /// The greatest zoom at which a picture fits. It is zero outside.
    pub fn zoom_at(&self, center: DVec2) -> f64 {
        self.0.iter().map(|&edge| fitting_zoom(edge, center)).fold(f64::MAX, f64::min)
            * f64::from(self.contains(center))
    }

    /// The coordinates between which the centre of a picture that fits can move along an axis.
    fn free_span(&self, center: DVec2, zoom: f64, axis: usize) -> [f64; 2] {
        let (other, reach) = (1 - axis, zoom - 2.0 * TOLERANCE);
        self.0.iter().fold([f64::MIN, f64::MAX], |[low, high], &[from, to]| {
            let [start, end] = [from[other], to[other]].map(|at| at - center[other]);
            if start.min(end) >= reach || start.max(end) <= -reach {
                return [low, high];
            }
            // The part of the edge that is in the picture's lane.
            let shares =
                if start == end { [0.0, 1.0] } else { [-reach, reach].map(|side| (side - start) / (end - start)) };
            let [first, last] = shares.map(|share| from.lerp(to, share.clamp(0.0, 1.0))[axis]);
            match first + last > 2.0 * center[axis] {
                true => [low, high.min((first.min(last) - zoom).max(center[axis]))],
                false => [low.max((first.max(last) + zoom).min(center[axis])), high],
            }
        })
    }

    /// The even–odd rule.
    pub fn contains(&self, point: DVec2) -> bool {
        let crosses = |[from, to]: &&PolygonEdge| {
            (from.y > point.y) != (to.y > point.y)
                && point.x < from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y)
        };
        self.0.iter().filter(crosses).count() % 2 == 1
    }

    /// A point that is strictly inside, at `point` or on the edge nearest to it.
    fn nearest_inside(&self, point: DVec2) -> DVec2 {
        let on_edges = self.0.iter().map(|&edge| nearest_on(edge, point));
        let nearest =
            on_edges.min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point))).unwrap_or(point);
        if nearest.distance(point) > INSET && self.contains(point) {
            return point;
        }
        let round = (0..16).map(|step| nearest + DVec2::from_angle(0.1 + f64::from(step) * FRAC_PI_8) * INSET);
        let (count, sum) = round
            .filter(|&near| self.contains(near))
            .fold((0.0, DVec2::ZERO), |(count, sum), near| (count + 1.0, sum + near));
        if count > 0.0 { sum / count } else { nearest }
    }
}

/// Pushes a picture straight away from the nearest edge that it overlaps, until it overlaps none. That direction turns
/// smoothly round a corner that juts in, where the shortest push would flip from one axis to the other.
fn pushed_clear(edges: &[PolygonEdge], start: DVec2, zoom: f64) -> Option<DVec2> {
    let (mut center, mut last_push) = (start, DVec2::ZERO);
    for _ in 0..MAX_PUSHES {
        let overlapping = edges.iter().filter(|&&edge| fitting_zoom(edge, center) < zoom + TOLERANCE);
        let away = overlapping.map(|&edge| (edge, center - nearest_on(edge, center)));
        let Some((edge, away)) = away.min_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared())) else {
            return Some(center);
        };

        // It goes at most half way to any edge ahead, and so stays inside.
        let away = away.try_normalize()?;
        let clearing = overlaps(edge, center, zoom).map(|(axis, depth)| depth / axis.dot(away).max(0.0));
        let ahead = edges.iter().filter_map(|&edge| Some(0.5 * distance_along(away, center, edge)?));
        let push = away * clearing.into_iter().chain(ahead).fold(f64::MAX, f64::min);

        center += push;
        let is_bouncing = (push + std::mem::replace(&mut last_push, push)).length() < BOUNCE_SHARE * push.length();
        if is_bouncing || center.distance(start) > FURTHEST_PUSH {
            return None;
        }
    }
    None
}

/// How far a ray goes before it crosses an edge.
fn distance_along(direction: DVec2, origin: DVec2, [from, to]: PolygonEdge) -> Option<f64> {
    let [distance, share] =
        [to - from, direction].map(|along| (from - origin).perp_dot(along) / direction.perp_dot(to - from));
    (distance > 0.0 && (0.0..=1.0).contains(&share)).then_some(distance)
}

/// The greatest zoom at which a picture overlaps an edge by no more than rounding.
fn fitting_zoom(edge: PolygonEdge, center: DVec2) -> f64 {
    let zooms = overlaps(edge, center, 0.0).map(|(axis, depth)| -depth / axis.abs().element_sum());
    zooms.into_iter().fold(0.0, f64::max) + 2.0 * TOLERANCE
}

fn nearest_on([from, to]: PolygonEdge, point: DVec2) -> DVec2 {
    from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
}

/// How deep a picture and an edge overlap on each of their separating axes, with the axis turned towards the picture.
fn overlaps([from, to]: PolygonEdge, center: DVec2, zoom: f64) -> [(DVec2, f64); 3] {
    [DVec2::X, DVec2::Y, (to - from).perp().normalize_or(DVec2::X)].map(|axis| {
        let axis = axis * axis.dot(center - from.midpoint(to)).signum();
        (axis, zoom * axis.abs().element_sum() + axis.dot(from - center).max(axis.dot(to - center)))
    })
}
