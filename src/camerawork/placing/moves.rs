//! The moves that an orbit and a tracking shot would make in the open, or in the part of their room that is open.

use std::f32::consts::TAU;

use bevy::prelude::*;

use super::boom::{BoomMove, BoomSample};
use super::picture::AskedPicture;
use super::site::Site;
use crate::math::smoothed;
use crate::transition::nearest_turn;

/// An orbit turns at this many radians a second, which is once round in nine seconds.
const ORBIT_RATE: f32 = 0.7;

/// A tracking shot is this many radians from straight ahead of its subject, and so sees some of the face.
pub(super) const TRACKING_ANGLE: f32 = 1.25;

/// Both look down by this many radians.
const PITCH: f32 = 0.14;

/// The room for an orbit is measured in this many directions.
const SPOKES: usize = 36;

/// The costs of an orbit that is smaller, or shorter, by a factor of e, and of one that ends behind its subject. The first two
/// count squared.
const SHRINKING_COST: f32 = 2.0;
const SHORTENING_COST: f32 = 0.7;
const BEHIND_COST: f32 = 0.15;

/// A subject stands if it moves by under this share of the camera's distance from one sample to the next.
const STANDING_SHARE: f32 = 1e-3;

/// A camera that goes along takes its subject's heading over this many samples each way, which is 1.6 s.
const HEADING_REACH: usize = 24;

/// Gives each sample its place on an orbit, which ends in `front` of the subject if it can.
///
/// Round a subject that stands, it is the arc with the most room. That needs neither a change of its radius nor a cut.
pub(crate) fn orbit(samples: &mut [BoomSample], (front, distance): (Vec3, f32), picture: &AskedPicture, site: &Site) {
    let (first, last) = (samples[0], samples[samples.len() - 1]);
    let (step, seconds) = (TAU / SPOKES as f32, (last.time - first.time) as f32);
    let (hub, wanted) = (site.hub_of(last.subject), ORBIT_RATE * seconds);
    let stands = samples.iter().all(|own| own.subject.center.distance(last.subject.center) < last.subject.radius);
    let room = |spoke: usize| {
        site.reach((hub, site.girth_at(hub)), picture.direction(front, spoke as f32 * step, PITCH), distance)
    };
    let rooms: [f32; SPOKES] = std::array::from_fn(|spoke| if stands { room(spoke) } else { distance });

    // Each arc is grown backwards from its end.
    let (mut least_cost, mut best) = (f32::INFINITY, (0.0, wanted, distance));
    for (end, backwards) in (0..SPOKES).flat_map(|end| [(end, 1), (end, SPOKES - 1)]) {
        let mut radius = rooms[end];
        for steps in 1..=((wanted / step).ceil() as usize).clamp(1, SPOKES) {
            radius = radius.min(rooms[(end + steps * backwards) % SPOKES]);
            let sweep = if steps == SPOKES { wanted } else { wanted.min(steps as f32 * step) };
            let cost = SHRINKING_COST * (radius / distance).ln().powi(2)
                + SHORTENING_COST * (sweep / wanted).ln().powi(2)
                + BEHIND_COST * (0.5 - 0.5 * (end as f32 * step).cos());
            if cost < least_cost {
                (least_cost, best) = (cost, (end as f32 * step, if backwards == 1 { sweep } else { -sweep }, radius));
            }
        }
    }

    let (end, sweep, radius) = best;
    let lift = hub.center - last.subject.center;
    for sample in samples {
        let angle = end + sweep * (last.time - sample.time) as f32 / seconds.max(f32::MIN_POSITIVE);
        // Between two spokes there may be a little less room than on them.
        let radius = if radius < distance { 0.97 * radius } else { radius };
        sample.wish = sample.subject.center + lift + picture.direction(front, angle, PITCH) * radius;
    }
}

/// Gives each sample a place beside its subject, on the side that has more room. `front` is for one that does not move.
pub(crate) fn tracking(
    samples: &mut [BoomSample],
    (front, distance): (Vec3, f32),
    picture: &AskedPicture,
    site: &Site,
) {
    let step_of =
        |pair: &[BoomSample]| (pair[1].subject.center - pair[0].subject.center).reject_from_normalized(picture.up);
    let is_step = |step: &Vec3| step.length() > STANDING_SHARE * distance;
    let steps = Vec::from_iter(samples.windows(2).map(step_of).chain([Vec3::ZERO]));
    let mut heading = steps.iter().copied().find(is_step).unwrap_or(front);
    let headings = Vec::from_iter(steps.into_iter().map(|step| {
        heading = if is_step(&step) { step } else { heading };
        heading
    }));

    let on_side = |side: f32| {
        let mut own = samples.to_vec();
        let arm = picture.direction(headings[0].normalize(), side * TRACKING_ANGLE, PITCH) * distance;
        carried(&mut own, arm, &headings, picture.up);
        own
    };
    let [left, right] = [1.0, -1.0].map(on_side);
    let is_left_freer = BoomMove::new(site, &left).freedom() > BoomMove::new(site, &right).freedom();
    samples.copy_from_slice(if is_left_freer { &left } else { &right });
}

/// Gives each sample a place at an `arm` from its subject. That turns as the subject's level `headings` do, but calmly.
pub(crate) fn carried(samples: &mut [BoomSample], arm: Vec3, headings: &[Vec3], up: Vec3) {
    let mut turn = 0.0;
    let turns = Vec::from_iter(headings.iter().map(|&own| {
        turn = nearest_turn(headings[0].cross(own).dot(up).atan2(headings[0].dot(own)), turn);
        turn
    }));
    for (sample, turn) in samples.iter_mut().zip(smoothed(&turns, HEADING_REACH)) {
        sample.wish = sample.subject.center + arm.rotate_axis(up, turn);
    }
}
