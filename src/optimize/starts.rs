//! First ways round obstacles for a blocked run of spans, from which the solver can start.

use std::f64::consts::TAU;

use bevy::math::DVec3;

use super::contacts::{Approach, Avoidance};
use super::course::{Course, Run, Strand};
use crate::geometry::{Search, Site};

/// Whether the run passes through nothing, though it may come too near.
fn is_open(course: &Course, avoidance: &Avoidance, run: Run) -> bool {
    course.spans(run).all(|span| {
        let strand = &course.strands[span];
        // Sinking into nothing also rules out the seam between two obstacles that touch.
        let mut is_outside = true;
        let note = |near: Approach| is_outside &= near.room + near.collider.keep(avoidance.keep) > 0.0;
        avoidance.approaches(span, &strand.sites, 1e-3 * strand.length(), 0.0, note).is_ok() && is_outside
    })
}

/// The run pushed aside just far enough, in several directions, smallest push first.
///
/// It is blocked at the fraction `peak` of its samples. `pushes` are the least and greatest to try, as
/// shares of its length. The course is left in any state.
pub(super) fn bumps(
    course: &mut Course,
    avoidance: &Avoidance,
    run: Run,
    peak: f64,
    pushes: [f64; 2],
) -> Vec<Vec<Strand>> {
    const WAYS: usize = 12;
    let base = course.save(run);
    let sites: Vec<&Site> = base.iter().flat_map(|strand| &strand.sites[..strand.steps()]).collect();
    let (count, length) = (sites.len(), base.iter().map(Strand::length).sum::<f64>());
    let at = ((peak * count as f64) as usize).min(count - 2);
    let along = (sites[at + 1].foot - sites[at].foot).normalize_or(DVec3::X);
    let is_space = course.terrain.is_space();
    // Starting from the horizontal makes a perfect tie go round, not over or under.
    let side =
        along.cross(if is_space { DVec3::Y } else { sites[at].normal }).normalize_or(along.any_orthonormal_vector());
    let ways = if is_space { WAYS } else { 2 };
    let peak = peak.clamp(0.15, 0.85);

    let push = |course: &mut Course, shift: DVec3| {
        let mut passed = 0;
        for (span, strand) in course.spans(run).zip(&base) {
            for (sample, site) in strand.sites.iter().enumerate() {
                let x = (passed + sample) as f64 / count as f64;
                let share = 1.0 - ((x - peak) / if x < peak { peak } else { 1.0 - peak }).powi(2);
                let moved =
                    if share > 1e-9 { course.terrain.project(site.foot + shift * share, Some(site))? } else { *site };
                course.strands[span].sites[sample] = moved;
            }
            passed += strand.steps();
            let sites = &course.strands[span].sites;
            let longest = 4.0 * (length + 2.0 * shift.length()) / count as f64;
            if course.terrain.is_surface() && sites.windows(2).any(|pair| pair[0].foot.distance(pair[1].foot) > longest)
            {
                return None;
            }
        }
        Some(())
    };
    let mut found = Vec::<(usize, Vec<Strand>)>::new();
    let [mut size, mut largest] = pushes.map(|share| share * length);
    while size < largest && found.len() < 5 {
        for way in 0..ways {
            // Neighbouring directions slide into the same valley.
            let apart = |other: usize| way.abs_diff(other).min(ways - way.abs_diff(other)) * WAYS / ways;
            let direction = side.rotate_axis(along, way as f64 * TAU / ways as f64);
            if found.iter().all(|other| apart(other.0) > 2)
                && push(course, direction * size).is_some()
                && is_open(course, avoidance, run)
            {
                found.push((way, course.save(run)));
                largest = largest.min(3.0 * size + 2.0 * avoidance.keep + 0.2 * length);
            }
        }
        size *= 1.3;
    }
    found.into_iter().map(|(_, strands)| strands).collect()
}

/// Limits on a search for a winding route.
pub(super) struct Patience {
    /// The tightest passage to try, as a share of the run's length.
    pub narrowest: f64,
    pub longest: f64,
    pub budget: usize,
}

/// The run along a route found by search, with as many samples as its turns need.
pub(super) fn searched(
    course: &mut Course,
    avoidance: &Avoidance,
    run: Run,
    length: f64,
    patience: Patience,
) -> Option<Vec<Strand>> {
    let (first, last) = (&course.strands[run.first], &course.strands[course.spans(run).next_back()?]);
    let (start, goal) = (first.sites[0], last.sites[last.steps()]);
    let room = |point: DVec3, reach: f64| avoidance.scene.room(point, avoidance.keep, reach).0;
    let longest_step = if course.terrain.is_surface() { length / 8.0 } else { 4.0 * length };
    let Patience { narrowest, longest, budget } = patience;
    let search =
        Search { terrain: course.terrain, room: &room, narrowest: narrowest * length, longest_step, longest, budget };
    let route = search.run(start, goal)?;
    let least = course.strands[run.first].steps();
    (0..6).map(|doublings| least << doublings).take_while(|&steps| steps <= 1024).find_map(|steps| {
        course.follow(run, &route, steps);
        // Samples that only just follow the route leave the solver no room to round its corners.
        is_open(course, avoidance, run).then(|| {
            course.follow(run, &route, if steps > least || route.len() > least { 2 * steps } else { steps });
            if !is_open(course, avoidance, run) {
                course.follow(run, &route, steps);
            }
            course.save(run)
        })
    })
}

/// Moves a node that may move to the nearest place found with `wanted` room, and returns the room there.
pub(super) fn evict(course: &mut Course, avoidance: &Avoidance, node: usize, wanted: f64) -> Option<f64> {
    let spans = course.strands.len();
    let before = node.checked_sub(1).or(course.free.closed.then(|| spans - 1)).map(|span| (span, true));
    let sides = before.into_iter().chain((node < spans).then_some((node, false)));
    let (span, is_end) = sides.clone().next()?;
    let home = *course.strands[span].site_near(if is_end { 1.0 } else { 0.0 });
    let flat = |direction: DVec3| direction.reject_from_normalized(home.normal);
    let directions =
        (0..27).filter_map(|i| flat(bevy::math::IVec3::new(i % 3, i / 3 % 3, i / 9).as_dvec3() - 1.0).try_normalize());
    let shifts =
        (0..30).flat_map(|rung| directions.clone().map(move |direction| direction * wanted * 1.3_f64.powi(rung)));
    let (shift, room) = shifts.into_iter().find_map(|shift| {
        let room = avoidance.room(&course.terrain.project(home.foot + shift, Some(&home))?, 2.0 * wanted);
        (room > wanted).then_some((shift, room))
    })?;
    for (span, is_end) in sides {
        let steps = course.strands[span].steps() as f64;
        for (sample, site) in course.strands[span].sites.iter_mut().enumerate() {
            let share = if is_end { sample as f64 / steps } else { 1.0 - sample as f64 / steps };
            *site =
                course.terrain.project(site.foot + shift * share, Some(site)).filter(|_| share > 0.0).unwrap_or(*site);
        }
    }
    Some(room)
}
