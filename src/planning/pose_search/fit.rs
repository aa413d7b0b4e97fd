//! A pose that is clear at a knot which leaves the body some freedom.

use std::f64::consts::PI;

use super::slider::{PoseSpace, Slider};
use super::way::BodyTwist;
use crate::math::{RigidMotion, SplitMix};
use crate::slices::pause;

/// The most starts from which the body is pushed clear. They lie ever further from the wanted pose.
const MAX_STARTS: u32 = 600;

/// A start may have any rotation after this many.
const STARTS_TO_SPREAD: f64 = 60.0;

/// The best of this many poses that fit is taken.
const CHOICES: usize = 6;

/// A pose near the `wanted` one that keeps the clearance, and tilts least. Unless it `may_shift`, the body turns about its
/// origin.
pub(crate) async fn fitted_pose(
    space: PoseSpace<'_>,
    wanted: RigidMotion,
    may_shift: bool,
    seed: u64,
) -> Option<RigidMotion> {
    let (pivot, radius, mut random) = (space.body.hull.pivot, space.radius(), SplitMix::new(seed, 1));
    let (mut slider, mut fits) = (Slider::new(space), Vec::new());
    for start in 0..MAX_STARTS {
        pause().await;
        slider.stays_upright = start % 2 == 0;
        let [shift, turn] =
            [(); 2].map(|()| random.vector().as_dvec3() * (f64::from(start) / STARTS_TO_SPREAD).min(1.0));
        let turn = if slider.stays_upright { turn.project_onto_normalized(space.up) } else { turn };
        let mut pose = space.allowed(BodyTwist::new(shift * radius, turn * PI, radius)).applied_to(wanted, radius);
        if !may_shift {
            pose.translation = wanted.apply(-pivot) + pose.rotation * pivot;
        }

        if slider.push_clear(pose, may_shift) && !space.body.is_nested(slider.pose) {
            fits.push(slider.pose);
        }
        if fits.len() == CHOICES {
            break;
        }
    }

    let cost = |pose: &RigidMotion| {
        let tilt = (pose.rotation * wanted.rotation.conjugate() * space.up).distance(space.up);
        BodyTwist::between(wanted, *pose, radius).length() + tilt * radius
    };
    fits.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))
}
