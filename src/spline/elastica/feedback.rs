//! The feedback projection and the local search that finishes it.

use std::f64::consts::PI;

use bevy::math::DVec2;

use super::handles::{Handles, blend};
use super::residual;

const SHORTEST: f64 = 0.1;
const LONGEST: f64 = 3.0;
const INFLECTION_LENGTH: f64 = 0.27;

#[derive(Clone, Copy)]
struct Trial {
    lengths: [f64; 2],
    residual: f64,
}

pub(super) fn project(handles: &Handles, lengths: [f64; 2], tolerance: f64) -> [f64; 2] {
    // Aim a little inside, since the search measures with a coarser rule than the verdict.
    let goal = 0.98 * tolerance;
    let measure = |lengths| Trial { lengths, residual: residual::quick(handles.control_points(lengths)) };
    let longest = handles.length_range().1;
    let mut best = measure(handles.uncrossed(lengths).map(|length| length.clamp(SHORTEST, LONGEST)));
    for _ in 0..2 {
        let bounded = best.lengths.map(|length| length.clamp(INFLECTION_LENGTH, longest));
        let inflects = handles.has_inflection(bounded);
        let (from, to) =
            if inflects { (bounded, [INFLECTION_LENGTH; 2]) } else { (best.lengths, target_lengths(handles)) };
        for step in 0..=10 {
            if best.residual <= goal {
                return best.lengths;
            }
            let trial = measure(blend(from, to, f64::from(step) / 10.0));
            if trial.residual < best.residual {
                best = trial;
            }
            if inflects && !handles.has_inflection(trial.lengths) {
                break;
            }
        }
    }
    best = local_search(best, goal, &measure);
    // A span between an arch and an S has a minimum of each kind.
    for restart in [target_lengths(handles), [1.0 / 3.0; 2]] {
        if best.residual > goal.max(0.05) {
            let other = local_search(measure(restart), goal, &measure);
            best = if other.residual < 0.99 * best.residual { other } else { best };
        }
    }
    best.lengths
}

/// The paper's fit to the best handle lengths of a span without an inflection.
fn target_lengths(handles: &Handles) -> [f64; 2] {
    let fit = |own: f64, other: f64| {
        let (t1, t2) = (own.abs(), PI - other * own.signum());
        let length = 0.000_014_75 * (10.39 * t1 - 10.48 * t2).exp()
            + 0.4574 * t1 * (1.711 * t1 - 2.535 * t2).exp()
            + 2.772 * t2 * (-0.08504 * t1 - 0.9109 * t2).exp()
            - 0.2957 * t1 * t2 * (-0.6606 * t1).exp();
        length.clamp(0.12, LONGEST)
    };
    let [a, b] = handles.angles;
    [fit(a, b), fit(b, a)]
}

/// Nelder and Mead's simplex, which follows the residual's narrow valleys without derivatives.
fn local_search(start: Trial, goal: f64, measure: &impl Fn([f64; 2]) -> Trial) -> Trial {
    let at = |point: DVec2| measure(point.clamp(DVec2::splat(SHORTEST), DVec2::splat(LONGEST)).into());
    let point = |trial: Trial| DVec2::from(trial.lengths);
    let mut simplex = [start, at(point(start) * DVec2::new(1.15, 1.0)), at(point(start) * DVec2::new(1.0, 1.15))];
    for round in 0.. {
        simplex.sort_by(|a, b| a.residual.total_cmp(&b.residual));
        let [best, second, worst] = simplex;
        if best.residual <= goal || worst.residual - best.residual < 1e-4 || round == 30 {
            break;
        }
        let centre = point(best).midpoint(point(second));
        let along = |share: f64| at(centre + (centre - point(worst)) * share);
        let reflected = along(1.0);
        if reflected.residual < best.residual {
            let expanded = along(2.0);
            simplex[2] = if expanded.residual < reflected.residual { expanded } else { reflected };
        } else if reflected.residual < second.residual {
            simplex[2] = reflected;
        } else {
            simplex[2] = along(-0.5);
            if simplex[2].residual >= worst.residual {
                simplex = [best, at(centre), at(point(best).midpoint(point(worst)))];
            }
        }
    }
    simplex[0]
}
