//! Where a body's motion comes near obstacles, between its samples too.
//!
//! A thin leg can pass a door's edge wholly between two samples. So each step is walked by conservative advancement, after
//! Mirtich, "Impulse-based Dynamic Simulation of Rigid Body Systems" (1996): the next *probe* is where the contacts of the
//! last one would have lost a little too much of their slack. Probes thus gather at each nearest approach.

use std::ops::Range;

use bevy::math::{DQuat, DVec3};

use super::sampled_motion::SampledMotion;
use crate::geometry::{BodyContact, SlackRange};
use crate::math::RigidMotion;
use crate::optimize::curve::Correction;
use crate::slices::pause;

/// Contacts are looked for within this many outer radii.
pub(super) const REACH: f64 = 0.25;

/// A body pierces an obstacle if it sinks in by this many outer radii. It might then be pushed out on the far side.
const MAX_DEPTH: f64 = 0.02;

/// Between two probes the slack may fall by this share of its margin, or of what it already lacks of that.
const DIP: f64 = 0.3;

/// The most probes in one step.
const MAX_PROBES: f64 = 64.0;

pub(super) struct Probe {
    pub span: usize,
    /// The sample before it, and how far it is from there to the next.
    pub sample: usize,
    pub x: f64,
    pub contacts: Range<usize>,
    /// The least slack of those, or else how far the body could move without meeting anything.
    pub slack: f64,
}

#[derive(Default)]
pub(super) struct Probes {
    pub list: Vec<Probe>,
    pub contacts: Vec<BodyContact>,
    /// Each sample that starts a step in which the body pierces an obstacle, with its span and that contact.
    pub pierced: Vec<(usize, usize, BodyContact)>,
}

impl Probes {
    /// `margin` gives the slack that is wanted at a sample and a fraction of its step.
    pub async fn along(motion: &SampledMotion<'_>, poses: &[RigidMotion], margin: impl Fn(usize, f64) -> f64) -> Self {
        let (body, correction) = (motion.problem.space.body, motion.correction(poses));
        let radius = body.hull.outer_radius;
        let (mut probes, mut found) = (Self::default(), Vec::new());

        for (sample, (span, u)) in motion.grid.places().enumerate() {
            pause().await;
            let width = if u < 1.0 { (motion.grid.steps(span) as f64).recip() } else { 0.0 };
            let chord = poses[sample].travel_to(&poses[(sample + 1) % poses.len()], radius) * f64::from(u < 1.0);

            let mut x = 0.0;
            while x < 1.0 {
                let (pose, velocity, spin) = state_at(motion, &correction, span, u + x * width);
                let (margin, speed) =
                    (margin(sample, x), chord.max((velocity.length() + radius * spin.length()) * width));
                let range = SlackRange {
                    least: -body.clearance - MAX_DEPTH * radius,
                    close: 2.0 * margin,
                    reach: REACH * radius,
                    finest_cluster: 0.0,
                };
                if let Err(contact) = body.find_contacts(pose, range, (&mut found, &mut 0)) {
                    probes.pierced.push((sample, span, contact));
                    break;
                }

                let room = if found.is_empty() { body.room_at(pose.translation, speed.max(radius)) } else { 0.0 };
                let (mut slack, mut advance) = (room.max(range.reach), room.max(range.reach) / speed);
                for contact in &found {
                    let fall = -(contact.normal.dot(velocity) + contact.torque().dot(spin)) * width;
                    let spare = (contact.slack - margin).max(0.0) + DIP * margin.max(margin - contact.slack);
                    (slack, advance) =
                        (slack.min(contact.slack), if fall * advance > spare { spare / fall } else { advance });
                }

                let contacts = probes.contacts.len()..probes.contacts.len() + found.len();
                probes.contacts.append(&mut found);
                probes.list.push(Probe { span, sample, x, contacts, slack });
                x += advance.max(MAX_PROBES.recip());
            }
        }
        probes
    }
}

/// The pivot's pose, with its velocity and angular velocity by the fraction of the span.
fn state_at(motion: &SampledMotion, correction: &Correction, span: usize, u: f64) -> (RigidMotion, DVec3, DVec3) {
    let ([position, velocity, _], [shift, rate, _]) = (motion.problem.free.spans[span].jet(u), correction.jet(span, u));
    let [value, slope, _] =
        correction.rotation.as_ref().map_or([DQuat::IDENTITY; 3], |own| own.jet(span, u).map(DQuat::from_vec4));
    let spin = (slope * value.conjugate()).xyz() * (2.0 / value.length_squared());
    (RigidMotion { translation: position + shift, rotation: value.normalize() }, velocity + rate, spin)
}
