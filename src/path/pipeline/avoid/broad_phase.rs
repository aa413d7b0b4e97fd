//! Picks the obstacles that can matter to a path, so that far ones cost next to nothing.
//!
//! The path is solved among those in a region round its free curve. If its detour leaves that region and nears others,
//! it is solved again with those too.

use bevy::math::DVec3;

use super::avoider::{AvoidFailure, ObstacleAvoider};
use super::body_avoider::BodyAvoider;
use super::candidates::Candidates;
use super::level_routes::LevelRoutes;
use crate::geometry::{Aabb, AabbExt, BoundingVolume, bounding_box};
use crate::optimize::DiscreteCurve;
use crate::path::model::PathError;
use crate::path::pipeline::bake::BakedTables;
use crate::path::pipeline::context::{BakedMotion, ShotWarmStart, SolveContext};

/// The fractions of each span at which the free curve is bounded.
const REGION_PROBES: [f64; 4] = [0.0, 0.33, 0.67, 1.0];

/// The first region's border, as a share of its diagonal. It takes in the curve between the probes and a usual detour.
/// The way over a surface can be far from the free curve, as on a sphere between its poles.
const FIRST_BORDER: f64 = 0.25;
const FIRST_BORDER_ON_SURFACE: f64 = 2.0;

/// The border round a finished detour, as a share of its diagonal, so that what is about to touch it counts as near.
/// Found by trial.
const DETOUR_BORDER: f64 = 0.1;

/// The motion round the obstacles. It starts from `warm_start`, and leaves its own detour there.
pub(in crate::path) async fn avoid_obstacles(
    context: &SolveContext<'_>,
    curve: &DiscreteCurve<'_>,
    warm_start: &mut ShotWarmStart,
) -> Result<BakedMotion, PathError> {
    let candidates = Candidates::new(context)?;
    let routes = LevelRoutes::new(context, &candidates, curve.plane_normal());
    let hull = context.unconstrained.hull.clone();
    let mut region = region_of_free_curve(context);

    loop {
        let (scene, taken) = (candidates.scene_in(region)?, candidates.near(region).count());
        let avoider =
            ObstacleAvoider { context, candidates: &candidates, routes: &routes, scene: &scene, hull: &hull, curve };
        routes.begin(region);
        let outcome = solve_among(&avoider, warm_start).await;
        if let Some(wider) = routes.wanted_region() {
            region = wider;
            continue;
        }

        let (baked, detour) = outcome.map_err(|failure| {
            (warm_start.region, warm_start.bottleneck) = (None, failure.bottleneck.map(|boxed| *boxed));
            failure.error
        })?;
        region.merge(&region_of_tables(context, &baked.tables));
        if candidates.near(region).count() == taken {
            *warm_start = ShotWarmStart { region: Some(region), ..detour };
            return Ok(BakedMotion { obstacles: Some((scene, hull)), ..baked });
        }
    }
}

/// The motion among one scene's obstacles, and the detour from which a later solve can start.
async fn solve_among(
    avoider: &ObstacleAvoider<'_>,
    earlier: &ShotWarmStart,
) -> Result<(BakedMotion, ShotWarmStart), AvoidFailure> {
    let (untouched, baked) = avoider.untouched().await?;
    match baked {
        Some(baked) => Ok((baked, ShotWarmStart::default())),
        None if avoider.hull.is_ball() || avoider.context.path.surface.is_some() => {
            avoider.solve_as_ball(&untouched, earlier).await
        }
        None => Box::pin(BodyAvoider { avoider, untouched: &untouched }.solve(earlier)).await,
    }
}

/// The space that a path with no detour could care about.
pub(in crate::path) fn region_of_free_curve(context: &SolveContext) -> Aabb {
    let spans = &context.unconstrained.free.spans;
    let swept = swept_region(context, spans.iter().flat_map(|span| REGION_PROBES.map(|u| span.jet(u)[0])));
    swept.grown(swept.diagonal() * if context.path.surface.is_some() { FIRST_BORDER_ON_SURFACE } else { FIRST_BORDER })
}

/// The space that a finished motion could care about.
pub(super) fn region_of_tables(context: &SolveContext, tables: &BakedTables) -> Aabb {
    let swept = swept_region(context, tables.by_time.cells.iter().flat_map(|cell| cell.control_points(0.0, 1.0)));
    swept.grown(DETOUR_BORDER * swept.diagonal())
}

/// The space that the body and its line of sight need, as it passes these points.
fn swept_region(context: &SolveContext, points: impl Iterator<Item = DVec3>) -> Aabb {
    let path = context.path;
    let body_radius = context.unconstrained.hull.outer_radius + context.unconstrained.pivot.length();
    // The points may be the pivot's or the origin's, so there is room for a radius from each.
    let gap = context.clearance().max(path.preferred_clearance.into());
    bounding_box(points.chain(context.target())).grown(2.0 * body_radius + gap + f64::from(path.hover.abs()))
}
