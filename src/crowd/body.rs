//! A member's outline, and whom it shares its dodges with.

use bevy::math::Vec3A;

/// A body that is more than this many times as large as another does not make way for it.
const MAX_SIZE_RATIO: f32 = 4.0;

/// A capsule, which is a ball if it has no length.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct CrowdBody {
    pub radius: f32,
    /// From its middle to one end of its axis.
    pub half_axis: Vec3A,
    /// The normal of the plane that it keeps to, or zero.
    pub plane_normal: Vec3A,
    pub clearance: f32,
    /// The layers that it is on, and those that it avoids.
    pub layers: u32,
    pub avoids: u32,
    /// Its own name, that of a member which it rides on or is heading for, and that of its path.
    pub id: u64,
    pub ignores: Option<u64>,
    pub path: Option<u64>,
}

impl CrowdBody {
    /// The radius of the ball round it.
    pub fn reach(&self) -> f32 {
        self.radius + self.half_axis.length()
    }

    /// Whether each of two bodies avoids the other, and they are of a like size. Only then do they share a dodge.
    #[inline]
    pub fn is_peer_of(&self, other: &Self) -> bool {
        let minds = |own: &Self, other: &Self| {
            own.avoids & other.layers != 0
                && own.ignores != Some(other.id)
                && own.radius <= MAX_SIZE_RATIO * other.radius
        };
        minds(self, other) && minds(other, self)
    }

    /// The vector between the nearest points of two bodies' axes, given the one from the other's middle to its own.
    ///
    /// This is Ericson, "Real-Time Collision Detection" (2005), section 5.1.9.
    #[inline]
    pub(super) fn separation(&self, other: &Self, apart: Vec3A) -> Vec3A {
        let (own, theirs) = (self.half_axis, other.half_axis);
        if own == Vec3A::ZERO && theirs == Vec3A::ZERO {
            return apart;
        }
        let share = |along: f32, whole: f32| if whole > 0.0 { (along / whole).clamp(-1.0, 1.0) } else { 0.0 };
        let (a, b, c) = (own.length_squared(), own.dot(theirs), theirs.length_squared());

        let first_guess = share(b * theirs.dot(apart) - c * own.dot(apart), a * c - b * b);
        let on_theirs = theirs * share(theirs.dot(apart + own * first_guess), c);
        apart + own * share(own.dot(on_theirs - apart), a) - on_theirs
    }
}

#[cfg(test)]
mod tests {
    use parry3d_f64::query::details::closest_points_segment_segment_with_locations_nD;

    use super::*;

    #[test]
    fn the_distance_between_axes_agrees_with_parry() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let [own, theirs, apart] =
                [(); 3].map(|()| Vec3A::new(random.f32(), random.f32(), random.f32()) * 2.0 - 1.0);
            let theirs = [theirs, own * 0.5, Vec3A::ZERO][round % 3];
            let [a, b, c, d] = [apart - own, apart + own, -theirs, theirs].map(|point| point.as_dvec3());
            let (here, there) = closest_points_segment_segment_with_locations_nD((&a, &b), (&c, &d));
            let expected =
                a.lerp(b, here.barycentric_coordinates()[1]).distance(c.lerp(d, there.barycentric_coordinates()[1]));

            let [own, theirs] = [own, theirs].map(|half_axis| CrowdBody { half_axis, ..CrowdBody::default() });
            assert!((f64::from(own.separation(&theirs, apart).length()) - expected).abs() < 1e-4);
        }
    }
}
