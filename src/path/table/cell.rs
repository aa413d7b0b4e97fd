//! A short stretch of motion, as cubics.

use std::f64::consts::PI;

use bevy::math::{DVec3, DVec4, Isometry3d, Quat, Vec3A, Vec4};

use crate::math::{cubic_jet, sag_of};

/// Between these squared lengths, one Newton step brings a quaternion to unit length within the rounding of an `f32`.
const NEARLY_UNIT: [f32; 2] = [0.9995, 1.0005];

/// The least squared length that a quaternion is divided by. It keeps rates finite across a sudden about-turn.
const LEAST_SQUARED_LENGTH: f32 = 1e-6;

/// The least length that a quaternion has in a cell. Across an about-turn, which is the worst case, it is 0.7.
const LEAST_LENGTH: f64 = 0.5;

/// A short stretch of motion, as cubics on `[0, 1]`. It fills two cache lines exactly.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Cell {
    /// In a table by time, `w` is the distance travelled within the cell.
    pub position: [Vec4; 4],
    pub rotation: [Vec4; 4],
}

#[inline]
pub(super) fn value([a, b, c, d]: &[Vec4; 4], x: f32) -> Vec4 {
    *a + (*b + (*c + *d * x) * x) * x
}

#[inline]
fn slope([_, b, c, d]: &[Vec4; 4], x: f32) -> Vec4 {
    *b + (*c * 2.0 + *d * (3.0 * x)) * x
}

impl Cell {
    pub(super) const AT_ORIGIN: Self =
        Self { position: [Vec4::ZERO; 4], rotation: [Vec4::W, Vec4::ZERO, Vec4::ZERO, Vec4::ZERO] };

    /// A cell that stays at one pose, and counts as a distance all the same.
    pub(in crate::path) fn standing(pose: Isometry3d, distance: f64) -> Self {
        Self {
            position: [pose.translation.extend(0.0), Vec4::W * distance as f32, Vec4::ZERO, Vec4::ZERO],
            rotation: [pose.rotation.into(), Vec4::ZERO, Vec4::ZERO, Vec4::ZERO],
        }
    }

    #[inline(always)]
    pub fn pose(&self, x: f32) -> Isometry3d {
        let quaternion = value(&self.rotation, x);
        let size = quaternion.dot_into_vec(quaternion);
        // Cells stay so near the unit sphere that one Newton step is exact, except across a sudden about-turn.
        let is_nearly_unit = size.x > NEARLY_UNIT[0] && size.x < NEARLY_UNIT[1];
        let unit = if is_nearly_unit { quaternion * (1.5 - 0.5 * size) } else { normalized(quaternion) };
        Isometry3d { rotation: Quat::from_vec4(unit), translation: self.point(x) }
    }

    #[inline(always)]
    pub fn point(&self, x: f32) -> Vec3A {
        Vec3A::from_vec4(value(&self.position, x))
    }

    /// The velocity, per unit of `x`.
    #[inline(always)]
    pub fn velocity(&self, x: f32) -> Vec3A {
        Vec3A::from_vec4(slope(&self.position, x))
    }

    /// Reads from both of its cache lines, which is as near as safe code comes to a prefetch.
    #[inline]
    pub fn touch(&self) -> u32 {
        self.position[0].x.to_bits() ^ self.rotation[0].x.to_bits()
    }

    /// The velocity and angular velocity, per unit of `x`.
    #[inline(always)]
    pub fn rates(&self, x: f32) -> (Vec3A, Vec3A) {
        let quaternion = value(&self.rotation, x);
        let spin = Quat::from_vec4(slope(&self.rotation, x)) * Quat::from_vec4(quaternion).conjugate();
        (self.velocity(x), Vec3A::from(spin.xyz()) * (2.0 / quaternion.length_squared().max(LEAST_SQUARED_LENGTH)))
    }

    /// The second derivative of position by `x`.
    pub fn bend(&self, x: f32) -> Vec3A {
        Vec3A::from_vec4(self.position[2] * 2.0 + self.position[3] * (6.0 * x))
    }

    /// The distance travelled within a cell of a table by time.
    #[inline]
    pub(in crate::path) fn travel_at(&self, x: f32) -> f32 {
        value(&self.position, x).w
    }

    /// The same, as a cubic.
    pub(in crate::path) fn travel(&self) -> [f64; 4] {
        self.position.map(|term| term.w.into())
    }

    /// The Bézier control points of the position over a part of the cell. They enclose that part.
    pub(in crate::path) fn control_points(&self, from: f64, to: f64) -> [DVec3; 4] {
        control_points(&self.position, from, to).map(DVec4::truncate)
    }

    /// A bound on the length of the way over a part of the cell: that of its control polygon.
    pub(in crate::path) fn max_travel(&self, from: f64, to: f64) -> f64 {
        self.control_points(from, to).windows(2).map(|pair| pair[0].distance(pair[1])).sum()
    }

    /// A bound on the angle turned over a part of the cell. A curve is no longer than its control polygon, and a
    /// rotation turns twice as far as its quaternion.
    pub(in crate::path) fn max_turn(&self, from: f64, to: f64) -> f64 {
        let points = control_points(&self.rotation, from, to);
        let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        2.0 * length / (points[0].length() - length).max(LEAST_LENGTH)
    }

    /// A bound on how far the rotation takes a point at a distance of 1 from the chord of its way, over a part of the cell.
    ///
    /// The quaternion's own sag δ turns it by at most `π δ / length`. A quaternion that moves evenly along a chord d takes
    /// it at most `d² / 2` to the side, and `d²` ahead, where its length is 1.
    pub(in crate::path) fn max_swing_sag(&self, from: f64, to: f64) -> f64 {
        let points = control_points(&self.rotation, from, to);
        let (chord, sag) = (points[0].distance(points[3]), sag_of(points));
        let least_length = (points[0].length().min(points[3].length()) - 0.5 * chord - sag).max(0.0);
        PI * sag / least_length + 1.5 * (chord / least_length).powi(2)
    }
}

#[cold]
fn normalized(quaternion: Vec4) -> Vec4 {
    quaternion.normalize_or(Vec4::W)
}

fn control_points(cubic: &[Vec4; 4], from: f64, to: f64) -> [DVec4; 4] {
    let [start, end] = [from, to].map(|x| cubic_jet(cubic.map(Vec4::as_dvec4), x));
    let third = (to - from) / 3.0;
    [start[0], start[0] + start[1] * third, end[0] - end[1] * third, end[0]]
}
