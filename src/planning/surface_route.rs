//! A first route between two points of a surface, for when the free curve's projection gives none.
//!
//! It stands in for the piecewise geodesic that Hofer and Pottmann start from in "Energy-Minimizing Splines in
//! Manifolds" (2004), section 3.2.

use bevy::math::DVec3;

use super::bubble_search::BubbleSearch;
use super::mesh_route::route_over_mesh;
use crate::geometry::{Manifold, ManifoldPoint};

/// The steps to a chord that are tried in turn: a quick search, a fine one for narrow ways, and a coarse one for a way
/// that is far longer than the chord. Found by trial.
const STEPS_PER_CHORD: [f64; 3] = [12.0, 48.0, 1.0];

/// The longest step on a cloud, in spacings. A longer one would leave the points' support, or cross a hole.
const LONGEST_STEP_ON_CLOUD: f64 = 2.0;

/// The bubbles after which each of those searches gives up. Every one costs a dozen projections.
const MAX_BUBBLES: usize = 6000;

/// A way across separate pieces is halved down to steps of the chord over this. Wider gaps between them are not crossed.
const STEPS_ACROSS_PIECES: f64 = 200.0;

/// The most halvings and steps for that. At a gap it would go on for ever.
const MAX_HALVINGS: usize = 4000;

/// Among obstacles: the narrowest passage of each search in turn, as a share of the leg's length. A coarse search is far
/// quicker, and its roomy routes bend less. A shortcut is not worth the last and slowest.
const PASSAGE_WIDTHS: [f64; 4] = [1.0 / 12.0, 1.0 / 48.0, 1.0 / 200.0, 1.0 / 1000.0];

/// The longest step of those, in lengths of the leg. A step must be short enough to project back.
const LONGEST_STEP_AMONG_OBSTACLES: f64 = 1.0 / 8.0;

/// While there is no way at all: the longest route, in lengths of the leg, and the bubbles of one search. They bound
/// the time that it takes to give up.
const LONGEST_ROUTE: f64 = 200.0;
const MAX_BUBBLES_AMONG_OBSTACLES: usize = 40_000;

/// The bubbles for a shortcut go with what it could save: this many for each length of the leg, up to the limit.
const BUBBLES_PER_EXCESS_LENGTH: f64 = 100_000.0;
const MAX_SHORTCUT_BUBBLES: f64 = 20_000.0;

/// A route round obstacles for a leg of this `length`, or only one that is shorter than `length_to_beat`.
///
/// `slack` is as for a [`BubbleSearch`].
pub(crate) async fn route_round_obstacles_on_surface(
    surface: &Manifold,
    slack: &(dyn Fn(DVec3, f64) -> f64 + Sync),
    [start, goal]: [ManifoldPoint; 2],
    length: f64,
    length_to_beat: Option<f64>,
) -> Option<Vec<ManifoldPoint>> {
    let widths = &PASSAGE_WIDTHS[..PASSAGE_WIDTHS.len() - usize::from(length_to_beat.is_some())];
    let for_shortcut =
        |known: f64| (BUBBLES_PER_EXCESS_LENGTH * (known / length - 1.0)).min(MAX_SHORTCUT_BUBBLES) as usize;

    for narrowest in widths {
        let search = BubbleSearch {
            manifold: surface,
            slack,
            narrowest: narrowest * length,
            longest_step: LONGEST_STEP_AMONG_OBSTACLES * length,
            longest_route: length_to_beat.unwrap_or(LONGEST_ROUTE * length),
            max_bubbles: length_to_beat.map_or(MAX_BUBBLES_AMONG_OBSTACLES, for_shortcut),
        };
        if let Some(route) = search.run(start, goal).await {
            return Some(route);
        }
    }
    None
}

/// The route, with both ends. `None` if none was found.
pub(crate) async fn route_over_surface(surface: &Manifold, ends: [ManifoldPoint; 2]) -> Option<Vec<ManifoldPoint>> {
    let route = match surface.mesh() {
        Some(mesh) => {
            let [from, to] = ends.map(|end| surface.unstretched(end.foot));
            let project = |point| surface.project(surface.stretched(point), None);
            route_over_mesh(mesh, from, to).await.and_then(|route| route.into_iter().map(project).collect())
        }
        None => route_by_even_steps(surface, ends).await,
    };
    route.or_else(|| route_across_pieces(surface, ends))
}

/// With no obstacles, all the bubbles are of one size.
async fn route_by_even_steps(surface: &Manifold, [start, end]: [ManifoldPoint; 2]) -> Option<Vec<ManifoldPoint>> {
    let longest_step = surface.resolution().map_or(f64::MAX, |spacing| LONGEST_STEP_ON_CLOUD * spacing);
    for steps in STEPS_PER_CHORD {
        let step = (start.foot.distance(end.foot) / steps).min(longest_step);
        let search = BubbleSearch {
            manifold: surface,
            slack: &|_, _| step,
            narrowest: step,
            longest_step: step,
            longest_route: f64::MAX,
            max_bubbles: MAX_BUBBLES,
        };
        if let Some(route) = search.run(start, end).await {
            return Some(route);
        }
    }
    None
}

/// Projects midpoints again and again, which closes in on the line where two separate pieces meet.
fn route_across_pieces(surface: &Manifold, [start, end]: [ManifoldPoint; 2]) -> Option<Vec<ManifoldPoint>> {
    let step = start.foot.distance(end.foot) / STEPS_ACROSS_PIECES;
    let mut route = vec![start];
    let mut pending = vec![end];

    for _ in 0..MAX_HALVINGS {
        let from = route[route.len() - 1];
        let Some(&to) = pending.last() else { return Some(route) };
        if from.foot.distance(to.foot) <= step {
            route.extend(pending.pop());
        } else {
            pending.push(surface.project(from.foot.midpoint(to.foot), Some(&from))?);
        }
    }
    None
}
