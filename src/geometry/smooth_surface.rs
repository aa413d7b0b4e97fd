//! Projection onto implicit and parametric surfaces.

use bevy::math::{DMat2, DVec2, DVec3};

use super::{ParametricSurface, ScalarField, Site};

/// The foot and normal, by Newton's steps down the gradient. `size` is a typical length.
pub(super) fn on_level_set(field: &ScalarField, mut point: DVec3, size: f64) -> Option<(DVec3, DVec3)> {
    let mut value = field.value(point);
    for _ in 0..48 {
        let gradient = field.gradient(point, 5e-4 * size);
        let normal = gradient.try_normalize()?;
        let mut step = normal * (value / gradient.length());
        if step.length() < 2e-6 * (size + point.abs().max_element()) {
            return Some((point - step, normal));
        }
        let improves = |step: DVec3| field.value(point - step).abs() < value.abs();
        step = (0..20).map(|halvings| step / f64::from(1 << halvings)).find(|&step| improves(step))?;
        point -= step;
        value = field.value(point);
    }
    None
}

const STEP: f64 = 1e-3;

fn derivatives(patch: &ParametricSurface, at: DVec2) -> [DVec3; 2] {
    [0, 1].map(|axis| {
        let reach = |sign: f64| {
            let moved = at[axis] + sign * STEP;
            if patch.periodic[axis] { moved } else { moved.clamp(0.0, 1.0) }
        };
        let point = |value: f64| patch.point(if axis == 0 { at.with_x(value) } else { at.with_y(value) });
        (point(reach(1.0)) - point(reach(-1.0))) / (reach(1.0) - reach(-1.0))
    })
}

/// Gauss–Newton from the `hint`, or from the best of a grid of parameters.
pub(super) fn on_patch(patch: &ParametricSurface, point: DVec3, hint: Option<DVec2>) -> Option<Site> {
    let miss = |at: DVec2| patch.point(at).distance_squared(point);
    let mut at = hint.or_else(|| {
        let grid = (0..48 * 48).map(|i| (DVec2::new(f64::from(i % 48), f64::from(i / 48)) + 0.5) / 48.0);
        grid.map(|at| (at, miss(at)))
            .filter(|found| found.1.is_finite())
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|found| found.0)
    })?;
    for _ in 0..24 {
        let ([du, dv], offset) = (derivatives(patch, at), point - patch.point(at));
        // A little damping gets past poles, where one derivative vanishes.
        let damping = 1e-9 * (du.length_squared() + dv.length_squared());
        let metric = DMat2::from_cols_array(&[du.dot(du) + damping, du.dot(dv), du.dot(dv), dv.dot(dv) + damping]);
        let step = (metric.inverse() * DVec2::new(du.dot(offset), dv.dot(offset))).clamp_length_max(0.1);
        let mut trials = (0..6).map(|halvings| patch.confine(at + step / f64::from(1 << halvings)));
        match trials.find(|&trial| step.length() > 1e-7 && miss(trial) < offset.length_squared()) {
            Some(better) => at = better,
            None => break,
        }
    }
    let normal_at = |at: DVec2| {
        let [du, dv] = derivatives(patch, at);
        let cross = du.cross(dv);
        (cross.length() > 1e-4 * (du.length_squared() + dv.length_squared())).then(|| cross.normalize())
    };
    let normal = normal_at(at).or_else(|| normal_at(at.lerp(DVec2::splat(0.5), 4.0 * STEP)))?;
    Some(Site { foot: patch.point(at), normal, up: normal, parameters: at })
}

/// The nearest point of the patch's edge along a parameter line, and the direction inwards.
pub(super) fn patch_rim(patch: &ParametricSurface, at: DVec2) -> Option<(DVec3, DVec3)> {
    let (here, slopes) = (patch.point(at), derivatives(patch, at));
    let rim = |axis: usize| {
        let mut edge = at;
        edge[axis] = at[axis].round();
        // An edge that has shrunk to a pole can be crossed.
        let along = derivatives(patch, edge)[1 - axis];
        let inward = slopes[axis].reject_from(slopes[1 - axis]) * (0.5 - edge[axis]);
        (along.length() > 1e-3 * slopes[axis].length()).then(|| (patch.point(edge), inward))
    };
    let rims = (0..2).filter(|&axis| !patch.periodic[axis]).filter_map(rim);
    rims.min_by(|a, b| a.0.distance(here).total_cmp(&b.0.distance(here)))
}
