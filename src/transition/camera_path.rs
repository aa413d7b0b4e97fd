//! Solves a path for a camera, whose route shows in the picture: it keeps off door jambs, and to the streets.

use bevy::prelude::*;

use crate::path::{MotionPath, Region, SolvedPath, Surroundings, WarmStart};

/// Where there is room, a camera's detour keeps this many times its clearance. By default that is the middle of a door.
pub(crate) const CAMERA_CLEARANCES: f64 = 2.0;

/// A detour hops the roofs if it rises this many strides above its highest knot.
const HEADROOM: f32 = 3.0;

/// A way through the streets is taken unless it is over this many times as long as the hop.
const LONGEST_STREET_WAY: f32 = 2.5;

/// The points of a detour whose heights are measured.
const HEIGHT_PROBES: usize = 64;

/// The unit of the lengths by which a camera's way is judged: its clearance, but at least the default one of a level in metres.
pub(crate) fn stride_of(clearance: f64) -> f32 {
    (clearance as f32).max(0.3)
}

/// A solved path, or if that hops the roofs the same path solved under a ceiling, unless that is far longer.
pub(crate) async fn kept_to_streets(
    solved: SolvedPath,
    path: &MotionPath,
    surroundings: &Surroundings,
    warm_start: &mut WarmStart,
) -> SolvedPath {
    let up = solved.up();
    let highest_knot = path.knots.iter().map(|knot| knot.position.dot(up)).fold(f32::MIN, f32::max);
    let top = highest_knot + HEADROOM * stride_of(surroundings.clearance);
    let is_free = path.region.is_none() && path.surface.is_none() && path.max_climb.is_none();
    let hops = || solved.evenly_spaced(HEIGHT_PROBES).any(|pose| pose.translation.dot(up.into()) > top);
    if !(is_free && !surroundings.obstacles.is_empty() && solved.is_detour() && hops()) {
        return solved;
    }

    // No way that is short enough leaves this box, whose sides so bound the search.
    let longest = LONGEST_STREET_WAY * solved.length() as f32;
    let middle = path.knots[0].position.midpoint(path.knots[path.knots.len() - 1].position);
    let center = middle + up * (top - 0.5 * longest - middle.dot(up));
    let region = Region { center, size: Vec3::splat(longest), rotation: Quat::from_rotation_arc(Vec3::Y, up) };

    let mut low_start = WarmStart::default();
    let low = path.clone().with_region(region).solve_in(surroundings, &mut low_start).await;
    warm_start.include(&low_start);
    low.ok().filter(|low| low.length() <= longest.into()).unwrap_or(solved)
}
