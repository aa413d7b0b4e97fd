//! Lays a curve onto a surface, and relaxes it there.
//!
//! Each span starts in one of the two ways of Hofer and Pottmann's section 3.2: as the projection of the free curve,
//! which keeps the drawn shape, or as a short route over the surface. Where both exist and the projection is long, both
//! are relaxed and the result of less energy is kept.

use std::ops::RangeInclusive;

use super::avoidance::{BallAmongObstacles, Blockage, BlockedSpan, PenaltySpring, SpringContacts};
use super::curve::{DiscreteCurve, EndCondition, SpanRange};
use super::solver::StoppingCriteria;
use crate::geometry::{ManifoldPoint, Scene};
use crate::planning::route_over_surface;
use crate::slices::pause;
use crate::spline::Energy;

/// The steps in which the free curve is projected. They only have to show whether the projection is unbroken.
const PROJECTION_STEPS: usize = 48;

/// A projection is broken where a step grows by more than this factor, or its normal turns past this cosine, which is
/// just beyond a right angle. Found by trial.
const MAX_STEP_GROWTH: f64 = 2.5;
const LEAST_NORMAL_COSINE: f64 = -0.1;

/// The extra length that a step is allowed, as a share of its coordinates, for the rounding of `f32` surfaces.
const ROUNDING: f64 = 1e-5;

/// A projection is taken with no search for a route if it is at most this many times as long as the free span. A half
/// circle is 1.57 times its chord. Under `Energy::Length` there is no shape to keep, so it must be almost straight.
const MAX_PROJECTED_LENGTH: f64 = 1.5;
const MAX_PROJECTED_LENGTH_OF_SHORTEST_WAY: f64 = 1.01;

/// The steps of a span on a smooth surface: `BASE_STEPS`, plus `STEPS_PER_RADIAN` for each radian that its normal
/// turns.
const BASE_STEPS: f64 = 12.0;
const STEPS_PER_RADIAN: f64 = 16.0;

/// The limits of a span's first steps. The upper one bounds the work on a fine mesh.
const STEPS: RangeInclusive<f64> = 16.0..=192.0;

/// The lower limit on a surface with a boundary, which only the samples themselves are held away from.
const LEAST_STEPS_WITH_BOUNDARY: f64 = 48.0;

/// Steps are doubled to get round a thin edge until they are more than this.
const MAX_STEPS_TO_DOUBLE: usize = 384;

/// The samples go round an edge if no two steps turn the normal past this cosine, which is 120°.
const LEAST_COSINE_OVER_TWO_STEPS: f64 = -0.5;

/// The margin from a surface's boundary, as a share of the span's displacement.
const BOUNDARY_MARGIN: f64 = 1e-2;

/// How closely two starts are solved to compare them.
const COMPARING: StoppingCriteria = StoppingCriteria { max_iterations: 30, tolerance: 1e-4 };

/// How closely the whole curve is solved. Where the curvature is known, Newton's method makes a tight tolerance cheap.
/// Elsewhere convergence is linear, and the surface is `f32`.
const FINAL_WITH_CURVATURE: StoppingCriteria = StoppingCriteria { max_iterations: 80, tolerance: 1e-9 };
const FINAL_WITHOUT_CURVATURE: StoppingCriteria = StoppingCriteria { max_iterations: 80, tolerance: 1e-6 };

/// A way in which a span can start.
enum SurfaceStart {
    /// The free curve's projection, at even times.
    Projection(Vec<ManifoldPoint>),
    /// A route, which is to be travelled at an even speed.
    Route(Vec<ManifoldPoint>),
}

/// Replaces the curve's samples by the least-energy curve on its surface.
pub(crate) async fn lay_on_surface(curve: &mut DiscreteCurve<'_>) -> Result<(), BlockedSpan> {
    let (free, surface) = (curve.free, curve.manifold);
    let project_node = |node: usize| {
        let (span, u) = free.place_of_node(node);
        surface.project(free.spans[span].jet(u)[0], None).ok_or(BlockedSpan {
            span,
            collider: None,
            cause: Blockage::Unresolved,
        })
    };
    let nodes: Vec<ManifoldPoint> = (0..free.nodes.len()).map(project_node).collect::<Result<_, _>>()?;

    for span in 0..free.spans.len() {
        pause().await;
        start_span(curve, span, [nodes[span], nodes[(span + 1) % nodes.len()]]).await?;
    }

    let criteria = if surface.curvature().is_some() { FINAL_WITH_CURVATURE } else { FINAL_WITHOUT_CURVATURE };
    relax(curve, curve.whole(), criteria).await;
    Ok(())
}

async fn start_span(curve: &mut DiscreteCurve<'_>, span: usize, ends: [ManifoldPoint; 2]) -> Result<(), BlockedSpan> {
    let is_shortest_way = curve.free.energy == Energy::Length;
    let max_ratio = if is_shortest_way { MAX_PROJECTED_LENGTH_OF_SHORTEST_WAY } else { MAX_PROJECTED_LENGTH };
    let max_length = max_ratio * curve.spans[span].length();

    let projection = project_span(curve, span, ends).map(SurfaceStart::Projection);
    if let Some(projection) = &projection
        && ManifoldPoint::length_of(projection.points()) <= max_length
        && lay_along(curve, span, projection)
    {
        return Ok(());
    }

    let route = route_over_surface(curve.manifold, ends).await.map(SurfaceStart::Route);
    let starts: Vec<SurfaceStart> = projection.into_iter().chain(route).collect();
    let range = SpanRange::single(span);
    let mut best = None;
    for start in &starts {
        if lay_along(curve, span, start) {
            let energy = if starts.len() > 1 { relax(curve, range, COMPARING).await } else { 0.0 };
            if best.as_ref().is_none_or(|(least, _)| energy < *least) {
                best = Some((energy, curve.save(range)));
            }
        }
    }

    let (_, samples) = best.ok_or(BlockedSpan { span, collider: None, cause: Blockage::Unresolved })?;
    curve.restore(range, &samples);
    Ok(())
}

/// Relaxes a range on the surface. Steps that leave its sheet are refused, and springs hold it off the boundary.
async fn relax(curve: &mut DiscreteCurve<'_>, range: SpanRange, criteria: StoppingCriteria) -> f64 {
    let (manifold, nodes) = (curve.manifold, &curve.free.nodes);
    let ball =
        BallAmongObstacles { scene: &Scene::new(Vec::new()), manifold, radius: 0.0, nodes, node_slacks: Vec::new() };
    let springs = curve.indices(range).map(|span| (span, Some(PenaltySpring::new(curve, span, BOUNDARY_MARGIN, 1.0))));
    let contacts = SpringContacts { ball: &ball, springs: springs.collect() };

    // A sphere has one sheet and no boundary.
    let needs_contacts = manifold.curvature().is_none();
    curve.relax(range, EndCondition::Hinged, needs_contacts.then_some(&contacts), criteria).await
}

impl SurfaceStart {
    fn points(&self) -> &[ManifoldPoint] {
        match self {
            Self::Projection(points) | Self::Route(points) => points,
        }
    }
}

/// Samples a span along a start, finely enough to go round a thin edge. Returns whether it stays on the surface.
fn lay_along(curve: &mut DiscreteCurve, span: usize, start: &SurfaceStart) -> bool {
    let mut steps = steps_along(curve, start.points());
    loop {
        match start {
            SurfaceStart::Projection(points) => {
                curve.set_points(span, points.clone());
                curve.spans[span] = curve.resampled(span, &curve.spans[span], steps);
            }
            SurfaceStart::Route(route) => curve.lay_along_route(SpanRange::single(span), route, steps),
        }

        let laid = &curve.spans[span].points;
        let is_connected = curve.manifold.connects(laid);
        let rounds_edges =
            laid.windows(3).all(|three| three[0].normal.dot(three[2].normal) > LEAST_COSINE_OVER_TWO_STEPS);
        if steps > MAX_STEPS_TO_DOUBLE || (is_connected && rounds_edges) {
            return is_connected;
        }
        steps *= 2;
    }
}

/// The projection of a free span, if it is unbroken.
fn project_span(curve: &DiscreteCurve, span: usize, [start, end]: [ManifoldPoint; 2]) -> Option<Vec<ManifoldPoint>> {
    let free = |step: usize| curve.free.spans[span].jet(step as f64 / PROJECTION_STEPS as f64)[0];
    let mut points = vec![start];

    for step in 1..=PROJECTION_STEPS {
        let last = points[step - 1];
        let next = if step == PROJECTION_STEPS { end } else { curve.manifold.project(free(step), Some(&last))? };
        let longest_step = MAX_STEP_GROWTH * free(step).distance(free(step - 1)) + ROUNDING * next.foot.length();
        if next.foot.distance(last.foot) > longest_step || next.up.dot(last.up) < LEAST_NORMAL_COSINE {
            return None;
        }
        points.push(next);
    }
    curve.manifold.connects(&points).then_some(points)
}

/// Enough steps to follow the surface's turns, but not so many that its facets count as bends.
fn steps_along(curve: &DiscreteCurve, points: &[ManifoldPoint]) -> usize {
    let steps = match curve.manifold.resolution() {
        Some(resolution) => ManifoldPoint::length_of(points) / resolution,
        None => {
            BASE_STEPS + STEPS_PER_RADIAN * points.windows(2).map(|pair| pair[0].up.distance(pair[1].up)).sum::<f64>()
        }
    };

    // A shortest way has corners, which need twice the samples.
    let steps = if curve.free.energy == Energy::Length { 2.0 * steps } else { steps };
    let least = if curve.manifold.has_boundary() { LEAST_STEPS_WITH_BOUNDARY } else { *STEPS.start() };
    steps.clamp(least, *STEPS.end()) as usize
}
