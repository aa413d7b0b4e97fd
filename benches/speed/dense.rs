//! Hofer and Pottmann's iteration for a rotation, as their paper has it: a dense solve in the tangent spaces.

use bevy::math::{DQuat, DVec3};
use nalgebra::{DMatrix, DVector};

/// The least bending energy of a box's rotation through keys a second apart, on `steps` positions a span.
pub fn least_energy(keys: &[DQuat], size: DVec3, steps: usize) -> f64 {
    let count = (keys.len() - 1) * steps + 1;
    let start =
        |i: usize| keys[i / steps].slerp(keys[(i / steps + 1).min(keys.len() - 1)], (i % steps) as f64 / steps as f64);
    let mut rotations: Vec<DQuat> = (0..count).map(start).collect();
    let points = |rotation: DQuat| DVec3::AXES.map(|axis| rotation * (axis * size / 12.0_f64.sqrt()));
    let bends = |rotations: &[DQuat]| -> Vec<[DVec3; 3]> {
        let carried: Vec<_> = rotations.iter().map(|&rotation| points(rotation)).collect();
        carried.windows(3).map(|three| [0, 1, 2].map(|k| three[0][k] - three[1][k] * 2.0 + three[2][k])).collect()
    };
    let energy =
        |rotations: &[DQuat]| bends(rotations).as_flattened().iter().map(|bend| bend.length_squared()).sum::<f64>();
    let dot = |a: [DVec3; 3], b: [DVec3; 3]| (0..3).map(|k| a[k].dot(b[k])).sum::<f64>();
    let row = |i: usize| (!i.is_multiple_of(steps)).then(|| 3 * (i - i / steps - 1));
    let unknowns = 3 * (count - keys.len());
    loop {
        let tangents: Vec<_> = rotations
            .iter()
            .map(|&rotation| DVec3::AXES.map(|axis| points(rotation).map(|point| axis.cross(point))))
            .collect();
        let (mut gram, mut force) = (DMatrix::zeros(unknowns, unknowns), DVector::zeros(unknowns));
        for (first, bend) in bends(&rotations).into_iter().enumerate() {
            let stencil =
                (first..).zip([1.0, -2.0, 1.0]).filter_map(|(i, weight)| Some((row(i)?, tangents[i], weight)));
            let entries = stencil.flat_map(|(row, tangents, weight)| {
                (row..).zip(tangents).map(move |(row, tangent)| (row, tangent, weight))
            });
            for (row, tangent, weight) in entries.clone() {
                force[row] -= weight * dot(tangent, bend);
                entries
                    .clone()
                    .for_each(|(column, other, by)| gram[(row, column)] += weight * by * dot(tangent, other));
            }
        }
        let step = gram.cholesky().unwrap().solve(&force);
        let stepped = |length: f64| -> Vec<DQuat> {
            let turn = |i| row(i).map_or(DVec3::ZERO, |row| DVec3::from_slice(&step.as_slice()[row..]) * length);
            (0..count).map(|i| DQuat::from_scaled_axis(turn(i)) * rotations[i]).collect()
        };
        let before = energy(&rotations);
        match [1.0, 0.5, 0.25, 0.125].into_iter().map(stepped).find(|trial| energy(trial) < before * (1.0 - 1e-6)) {
            Some(better) => rotations = better,
            None => return before * (steps as f64).powi(3),
        }
    }
}
