//! Lays a curve onto a surface, and relaxes it there.

use super::contacts::{Avoidance, Guard};
use super::course::{Course, Ends, Run, length_of};
use super::detour::Blocked;
use super::solver::Effort;
use crate::geometry::{Scene, Search, Site, Terrain};
use crate::spline::Energy;

/// Replaces the course's samples by the least-energy curve on its surface.
pub(crate) fn lay_on_surface(course: &mut Course) -> Result<(), Blocked> {
    let (free, terrain) = (course.free, course.terrain);
    let spans = free.spans.len();
    let node = |node: usize| {
        let point = if node < spans { free.spans[node].jet(0.0)[0] } else { free.spans[spans - 1].jet(1.0)[0] };
        terrain.project(point, None).ok_or(Blocked { span: node.min(spans - 1), collider: None })
    };
    let nodes: Vec<Site> = (0..free.ties.len()).map(node).collect::<Result<_, _>>()?;
    let no_obstacles = Scene::new(Vec::new());
    let edges = Avoidance { scene: &no_obstacles, terrain, keep: 0.0, rooms: Vec::new(), ties: &free.ties };
    let relax = |course: &mut Course, run: Run, effort: Effort| {
        let guards: Vec<_> = course.spans(run).map(|span| Some(Guard::new(course, span, 1e-2, 1.0))).collect();
        course.relax(run, Ends::Hinged, terrain.curvature().is_none().then_some((&edges, &guards[..])), effort)
    };

    for span in 0..spans {
        let run = Run { first: span, count: 1 };
        let ends = [nodes[span], nodes[(span + 1) % nodes.len()]];
        let shadow = shadow(course, span, ends);
        // The free curve's shadow keeps the drawn shape. A shortest way has no shape to keep.
        let slack = if free.energy == Energy::Length { 1.01 } else { 1.5 };
        let direct = shadow.as_ref().filter(|sites| length_of(sites) <= slack * course.strands[span].length());
        if direct.is_some_and(|sites| lay_along(course, span, sites, true)) {
            continue;
        }
        let route = route(course, ends).or_else(|| across_pieces(terrain, ends));
        let is_choice = shadow.is_some() && route.is_some();
        let mut best = None;
        for (sites, keeps_pace) in [(shadow, true), (route, false)] {
            let Some(sites) = sites else { continue };
            if !lay_along(course, span, &sites, keeps_pace) {
                continue;
            }
            let energy = if is_choice { relax(course, run, Effort { iterations: 30, tolerance: 1e-4 }) } else { 0.0 };
            if best.as_ref().is_none_or(|(least, _)| energy < *least) {
                best = Some((energy, course.save(run)));
            }
        }
        course.restore(run, &best.ok_or(Blocked { span, collider: None })?.1);
    }
    let tolerance = if terrain.curvature().is_some() { 1e-9 } else { 1e-6 };
    relax(course, course.whole(), Effort { iterations: 80, tolerance });
    Ok(())
}

/// Samples a span along some sites, finely enough to go round a thin edge. Returns whether it stays on the surface.
fn lay_along(course: &mut Course, span: usize, sites: &[Site], keeps_pace: bool) -> bool {
    let mut steps = steps_along(course, sites);
    loop {
        if keeps_pace {
            course.set_sites(span, sites.to_vec());
            course.strands[span] = course.resampled(span, &course.strands[span], steps);
        } else {
            course.follow(Run { first: span, count: 1 }, sites, steps);
        }
        let laid = &course.strands[span].sites;
        let is_joined = course.terrain.joins(laid);
        if steps > 384 || (is_joined && laid.windows(3).all(|three| three[0].normal.dot(three[2].normal) > -0.5)) {
            return is_joined;
        }
        steps *= 2;
    }
}

/// The projection of a free span, if it is unbroken.
fn shadow(course: &Course, span: usize, [start, end]: [Site; 2]) -> Option<Vec<Site>> {
    const STEPS: usize = 48;
    let point = |step: usize| course.free.spans[span].jet(step as f64 / STEPS as f64)[0];
    let mut sites = vec![start];
    for step in 1..=STEPS {
        let last = sites[step - 1];
        let site = if step == STEPS { end } else { course.terrain.project(point(step), Some(&last))? };
        let allowed = 2.5 * point(step).distance(point(step - 1)) + 1e-5 * site.foot.length();
        if site.foot.distance(last.foot) > allowed || site.up.dot(last.up) < -0.1 {
            return None;
        }
        sites.push(site);
    }
    course.terrain.joins(&sites).then_some(sites)
}

fn route(course: &Course, [start, end]: [Site; 2]) -> Option<Vec<Site>> {
    let (terrain, chord) = (course.terrain, start.foot.distance(end.foot));
    terrain.mesh_route(&start, &end).unwrap_or_else(|| {
        [12.0, 48.0, 1.0].into_iter().find_map(|parts| {
            let step = (chord / parts).min(terrain.grain().map_or(f64::MAX, |grain| 2.0 * grain));
            let room = |_, _| step;
            Search { terrain, room: &room, narrowest: step, longest_step: step, longest: f64::MAX, budget: 6000 }
                .run(start, end)
        })
    })
}

/// A way found by halving again and again, which closes in on the line where two separate pieces meet.
fn across_pieces(terrain: &Terrain, [start, end]: [Site; 2]) -> Option<Vec<Site>> {
    let (mut route, mut pending, step) = (vec![start], vec![end], start.foot.distance(end.foot) / 200.0);
    for _ in 0..4000 {
        let (from, Some(&to)) = (route[route.len() - 1], pending.last()) else { return Some(route) };
        if from.foot.distance(to.foot) <= step {
            route.extend(pending.pop());
        } else {
            pending.push(terrain.project(from.foot.midpoint(to.foot), Some(&from))?);
        }
    }
    None
}

/// Enough steps to follow the surface's turns, but not so many that its facets count as bends.
fn steps_along(course: &Course, sites: &[Site]) -> usize {
    let turn: f64 = sites.windows(2).map(|pair| pair[0].up.distance(pair[1].up)).sum();
    let by_grain = course.terrain.grain().map(|grain| length_of(sites) / grain);
    let finer = if course.free.energy == Energy::Length { 2.0 } else { 1.0 };
    (by_grain.unwrap_or(12.0 + 16.0 * turn) * finer).clamp(if course.terrain.has_rim() { 48.0 } else { 16.0 }, 192.0)
        as usize
}
