//! Where a picture fits in a polygon.
//!
//! Everything is in the picture's own axes and units, in which it is the square from −1 to 1. A picture that is zoomed in is
//! a smaller square, of the half-width `zoom`.

use bevy::math::DVec2;

use super::volume::braked;

/// The most pushes that take a picture off the edges. Fewer would not settle in a corner of 45°.
const MAX_PUSHES: usize = 48;

/// Halvings of the search for the zoom that fits, which find it to a twentieth of a pixel.
const HALVINGS: usize = 16;

/// An overlap under this is rounding. It is a hundredth of a pixel.
const TOLERANCE: f64 = 1e-5;

/// The picture starts to slow this far from an edge, which is an eighth of its size.
const EASING_ROOM: f64 = 0.25;

type PolygonEdge = [DVec2; 2];

/// The edges of a polygon.
pub(super) struct Outline<'a>(pub &'a [PolygonEdge]);

impl Outline<'_> {
    /// The picture nearest to `wanted` that fits: its centre, and its zoom, which is at most `zoom`.
    pub fn fit(&self, wanted: DVec2, zoom: f64) -> (DVec2, f64) {
        let start = self.nearest_inside(wanted);
        if let Some(center) = self.pushed_clear(start, zoom) {
            return (center, zoom);
        }
        (1..=HALVINGS).fold((start, TOLERANCE), |fits, halvings| {
            let trial = fits.1 + zoom * 0.5_f64.powi(halvings as i32);
            self.pushed_clear(start, trial).map_or(fits, |center| (center, trial))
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

    /// How far a picture that fits gets towards a goal, sliding along the edges.
    pub fn slid(&self, mut center: DVec2, zoom: f64, goal: DVec2) -> DVec2 {
        for axis in [0, 1, 0] {
            let [low, high] = self.free_span(center, zoom, axis);
            center[axis] = goal[axis].max(low).min(high);
        }
        center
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

    /// Pushes a picture straight away from the nearest edge that it overlaps, until it overlaps none. That direction turns
    /// smoothly round a corner that juts in, where the shortest push would flip from one axis to the other.
    fn pushed_clear(&self, mut center: DVec2, zoom: f64) -> Option<DVec2> {
        for _ in 0..MAX_PUSHES {
            let overlapping =
                self.0.iter().filter(|&&edge| overlaps(edge, center, zoom).iter().all(|&(_, depth)| depth > TOLERANCE));
            let away = overlapping.map(|&edge| (edge, center - nearest_on(edge, center)));
            let Some((edge, away)) = away.min_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared())) else {
                return self.contains(center).then_some(center);
            };
            let away = away.try_normalize()?;
            let pushes = overlaps(edge, center, zoom).map(|(axis, depth)| depth / axis.dot(away).max(0.0));
            center += away * pushes.into_iter().fold(f64::MAX, f64::min);
        }
        None
    }

    /// The even–odd rule.
    fn contains(&self, point: DVec2) -> bool {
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
        if nearest.distance(point) > TOLERANCE && self.contains(point) {
            return point;
        }
        let round = (0..16)
            .map(|step| nearest + DVec2::from_angle(0.1 + f64::from(step) * std::f64::consts::FRAC_PI_8) * TOLERANCE);
        let (count, sum) = round
            .filter(|&near| self.contains(near))
            .fold((0.0, DVec2::ZERO), |(count, sum), near| (count + 1.0, sum + near));
        if count > 0.0 { sum / count } else { nearest }
    }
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
