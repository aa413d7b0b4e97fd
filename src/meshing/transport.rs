//! Frames with no twist, for a path whose rotation keys do not say which way is up along it.
//!
//! These are the rotation-minimising frames of Wang, Jüttler, Zheng and Liu, "Computation of Rotation Minimizing Frames"
//! (2008), by reflection from one sample to the next.

use bevy::math::DVec3;
use bevy::prelude::*;

use crate::math::{look_rotation, transport_normal};

struct TransportSample {
    distance: f64,
    forward: DVec3,
    up: DVec3,
}

pub(super) struct TransportedFrames(Vec<TransportSample>);

impl TransportedFrames {
    /// Takes rising distances, at least one, with the path's direction at each. It starts as near to `up` as it can.
    pub fn new(directions: impl Iterator<Item = (f64, Vec3A)>, up: Vec3) -> Self {
        let mut samples = Vec::<TransportSample>::new();
        for (distance, forward) in directions {
            let forward = forward.as_dvec3().normalize();
            let up = match samples.last() {
                Some(last) => transport_normal(last.up, last.forward, forward),
                None => look_rotation(forward, up.as_dvec3()) * DVec3::Y,
            };
            samples.push(TransportSample { distance, forward, up });
        }
        Self(samples)
    }

    pub fn up_at(&self, distance: f64, forward: Vec3A) -> Vec3A {
        let before = &self.0[self.0.partition_point(|sample| sample.distance <= distance).saturating_sub(1)];
        transport_normal(before.up, before.forward, forward.as_dvec3().normalize()).as_vec3a()
    }
}
