//! How a body's mass is spread, which is all that the energy of a motion knows of it.

use std::f64::consts::PI;

use bevy::math::{DMat3, DVec3};

use super::convex::Primitive;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mass {
    /// How much it counts among other masses: its volume, if it has one.
    pub(super) weight: f64,
    pub barycentre: DVec3,
    /// The second moments `∫ x xᵀ dm` about the barycentre, per unit mass.
    ///
    /// This is the matrix J of Hofer and Pottmann, "Energy-Minimizing Splines in Manifolds" (2004), equation 8.
    pub moments: DMat3,
}

impl Mass {
    /// A solid point, triangle or tetrahedron. See Tonon, "Explicit Exact Formulas for the 3-D Tetrahedron Inertia
    /// Tensor in Terms of its Vertex Coordinates" (2004).
    pub(super) fn of_simplex<const N: usize>(corners: [DVec3; N], weight: f64) -> Self {
        let barycentre = corners.iter().sum::<DVec3>() / N as f64;
        let spread: DMat3 = corners.iter().map(|&corner| outer_product(corner - barycentre)).sum();
        Self { weight, barycentre, moments: spread / (N * (N + 1)) as f64 }
    }

    pub(super) fn of_primitive(primitive: &Primitive) -> Self {
        let Primitive { center, axes, half_size, disc, rounding } = *primitive;
        let (radius, height) = (disc.max(rounding), 2.0 * half_size.y);
        let about_y = |across: f64, along: f64| DVec3::new(across, along, across);
        let cylinder = about_y(radius * radius / 4.0, height * height / 12.0);

        let (weight, diagonal) = if rounding > 0.0 {
            // The mean of a cylinder's moments and two half balls', weighted by their volumes.
            let ball = radius * radius / 5.0;
            let caps = about_y(ball, ball + 3.0 / 8.0 * radius * height + height * height / 4.0);
            let length = height + 4.0 / 3.0 * radius;
            (PI * radius * radius * length, caps.lerp(cylinder, height / length))
        } else if disc > 0.0 {
            (PI * radius * radius * height, cylinder)
        } else {
            (8.0 * half_size.element_product(), half_size * half_size / 3.0)
        };
        Self { weight, barycentre: center, moments: axes * DMat3::from_diagonal(diagonal) * axes.transpose() }
    }

    /// At least one mass together, by the parallel axis theorem. If none has a weight, they count alike.
    pub(super) fn combined(masses: impl Iterator<Item = Self> + Clone) -> Self {
        let (weight, count) = masses.clone().fold((0.0, 0.0), |(sum, count), mass| (sum + mass.weight, count + 1.0));
        let share = |mass: &Self| if weight == 0.0 { 1.0 / count } else { mass.weight / weight };

        let barycentre: DVec3 = masses.clone().map(|mass| mass.barycentre * share(&mass)).sum();
        let moments = masses.map(|mass| (mass.moments + outer_product(mass.barycentre - barycentre)) * share(&mass));
        Self { weight: weight.abs(), barycentre, moments: moments.sum() }
    }
}

fn outer_product(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}
