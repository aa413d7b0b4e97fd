//! The manifolds that samples live on.

use bevy::math::{DMat3, DQuat, DVec3};

use super::solver::Constraint;
use crate::geometry::{Site, Terrain};

/// Rotations, seen through where they carry three points that have the body's second moments.
pub(super) struct Rotations {
    axes: [DVec3; 3],
}

impl Rotations {
    /// Scales the moments to a trace of about 1.
    pub fn new(moments: DMat3) -> Self {
        // A rod's spin about itself costs nothing, which would leave it undecided.
        const THINNEST: f64 = 1e-4;
        let trace = moments.x_axis.x + moments.y_axis.y + moments.z_axis.z;
        let moments = if trace > 0.0 { moments / trace } else { DMat3::IDENTITY / 3.0 };
        Self { axes: principal_axes(moments, THINNEST) }
    }

    pub fn exact_axes(moments: DMat3) -> [DVec3; 3] {
        principal_axes(moments, 0.0)
    }

    pub fn scaled(self, size: f64) -> Self {
        Self { axes: self.axes.map(|axis| axis * size) }
    }

    fn carried(&self, rotation: &DQuat) -> [DVec3; 3] {
        self.axes.map(|axis| rotation * axis)
    }
}

fn principal_axes(moments: DMat3, least: f64) -> [DVec3; 3] {
    let eigen = nalgebra::Matrix3::from(moments).symmetric_eigen();
    [0, 1, 2].map(|i| DMat3::from(eigen.eigenvectors).col(i) * eigen.eigenvalues[i].max(least).sqrt())
}

#[inline]
fn flatten([a, b, c]: [DVec3; 3]) -> [f64; 9] {
    [a.x, a.y, a.z, b.x, b.y, b.z, c.x, c.y, c.z]
}

impl Constraint<9, 3> for Rotations {
    type Point = DQuat;

    fn embed(&self, _: usize, rotation: &DQuat) -> [f64; 9] {
        flatten(self.carried(rotation))
    }

    fn tangents(&self, rotation: &DQuat) -> [[f64; 9]; 3] {
        let carried = self.carried(rotation);
        DVec3::AXES.map(|axis| flatten(carried.map(|point| axis.cross(point))))
    }

    fn curvature(&self, rotation: &DQuat, gradient: &[f64; 9]) -> Option<[[f64; 3]; 3]> {
        let mut sum = DMat3::ZERO;
        for (point, pull) in self.carried(rotation).into_iter().zip(gradient.chunks(3).map(DVec3::from_slice)) {
            sum += DMat3::from_cols(point * pull.x, point * pull.y, point * pull.z);
        }
        let trace = sum.x_axis.x + sum.y_axis.y + sum.z_axis.z;
        Some(((sum + sum.transpose()) * 0.5 - DMat3::IDENTITY * trace).to_cols_array_2d())
    }

    fn step(&self, rotation: &DQuat, step: [f64; 3]) -> Option<DQuat> {
        // Cayley's map agrees with the exponential to second order, with no trigonometry.
        Some((DQuat::from_vec4((DVec3::from(step) * 0.5).extend(1.0)) * rotation).normalize())
    }
}

/// Points of a terrain with `K` dimensions, seen as displacements from the free curve.
pub(super) struct Displacements<'a, const K: usize> {
    pub terrain: &'a Terrain,
    pub free: &'a [DVec3],
}

/// `K` unit vectors across `normal`, or the axes if all three are wanted.
pub(super) fn directions<const K: usize>(normal: DVec3) -> [DVec3; K] {
    if K == 3 {
        return std::array::from_fn(|i| DVec3::AXES[i]);
    }
    let pair: [DVec3; 2] = normal.any_orthonormal_pair().into();
    std::array::from_fn(|i| pair[i])
}

impl<const K: usize> Constraint<3, K> for Displacements<'_, K> {
    type Point = Site;

    fn embed(&self, sample: usize, site: &Site) -> [f64; 3] {
        (site.foot - self.free[sample]).into()
    }

    fn tangents(&self, site: &Site) -> [[f64; 3]; K] {
        directions::<K>(site.normal).map(Into::into)
    }

    fn curvature(&self, site: &Site, gradient: &[f64; 3]) -> Option<[[f64; K]; K]> {
        let bend = self.terrain.curvature()? * site.normal.dot((*gradient).into());
        Some(std::array::from_fn(|i| std::array::from_fn(|j| if i == j { bend } else { 0.0 })))
    }

    fn step(&self, site: &Site, step: [f64; K]) -> Option<Site> {
        let shift: DVec3 = directions::<K>(site.normal).into_iter().zip(step).map(|(along, by)| along * by).sum();
        self.terrain.project(site.foot + shift, Some(site))
    }
}
