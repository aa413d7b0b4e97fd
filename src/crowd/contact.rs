//! Makes sure that no two members touch, whatever their steering has done.
//!
//! Two members stay on their sides of a plane between where they were, so neither can pass through the other in a long
//! frame. Their strides are projected onto those planes in turn, as in Müller, Heidelberger, Hennix and Ratcliff,
//! "Position Based Dynamics" (2007). Any two for which that does not converge stand still for the frame.

use bevy::math::Vec3A;

use super::line_up::LineUp;
use super::member::Member;
use super::pair::are_train;

/// The gap that is kept, as a share of the distance at which two touch. It covers the error of a predicted stride.
const SKIN: f32 = 0.04;

/// That error grows with the square of the frame, and so does the gap, by this factor up to a tenth of a second.
const SKIN_GROWTH: f32 = 20.0;

/// The rounds of projection. A jam seldom needs more, and standing still is safe.
const ROUNDS: usize = 12;

/// The share of the skin by which a projection overshoots, and which it may leave over.
const TOLERANCE: f32 = 0.05;

/// Two members that could touch in this frame.
struct PairContact {
    slots: [usize; 2],
    /// From the second to the first.
    normal: Vec3A,
    /// How far they may close in along that.
    slack: f32,
    tolerance: f32,
}

impl PairContact {
    /// How much further they close in than they may.
    fn excess(&self, members: &[Member]) -> f32 {
        let [first, second] = self.slots.map(|slot| members[slot].stride);
        (second - first).dot(self.normal) - self.slack
    }
}

#[derive(Default)]
pub(super) struct ContactGuard {
    contacts: Vec<PairContact>,
}

impl ContactGuard {
    pub fn keep_apart(&mut self, members: &mut [Member], line_up: &LineUp) {
        self.find_contacts(members, line_up);
        for _ in 0..ROUNDS {
            if self.contacts.iter().fold(true, |is_met, contact| project(contact, members) & is_met) {
                return;
            }
        }
        // Each pass stops at least one more member, so this ends.
        while self.contacts.iter().fold(false, |has_stopped, contact| stop(contact, members) | has_stopped) {}
    }

    fn find_contacts(&mut self, members: &[Member], line_up: &LineUp) {
        let whole = |member: &Member| member.stride + member.carried_velocity * member.seconds;
        let strides = members.iter().filter(|member| member.is_present).map(whole);
        let (low, high) = strides.fold((Vec3A::MAX, Vec3A::MIN), |(low, high), own| (low.min(own), high.max(own)));

        self.contacts.clear();
        line_up.pairs_within(low.distance(high), |slots| {
            let [own, other] = slots.map(|slot| &members[slot]);
            let touching = own.body.radius + other.body.radius;
            let (normal, distance) =
                own.body.separation(&other.body, own.position - other.position).normalize_and_length();

            // Two that overlap already, as the carriages of a train may, are left to their steering.
            if own.body.is_peer_of(&other.body) && distance > touching {
                let (skin, gap) = (
                    (SKIN + SKIN_GROWTH * own.seconds.max(other.seconds).min(0.1).powi(2)) * touching,
                    distance - touching,
                );
                let carried = (own.carried_velocity * own.seconds - other.carried_velocity * other.seconds).dot(normal);
                let is_train = are_train(own, other);
                if !(is_train && own.sidestep.is_zero() && other.sidestep.is_zero()) {
                    self.contacts.push(PairContact {
                        slots,
                        normal,
                        slack: (gap - skin).max(-0.1 * skin) + carried,
                        tolerance: TOLERANCE * skin,
                    });
                }
            }
        });
    }
}

/// Moves two strides apart, if they close in too far. Returns whether they were fine as they were.
fn project(contact: &PairContact, members: &mut [Member]) -> bool {
    let excess = contact.excess(members);
    if excess <= contact.tolerance {
        return true;
    }
    let ways = [(contact.slots[0], contact.normal), (contact.slots[1], -contact.normal)];
    let pushes = ways
        .map(|(slot, normal)| if members[slot].seconds > 0.0 { members[slot].in_plane(normal) } else { Vec3A::ZERO });
    let effect = (pushes[0] - pushes[1]).dot(contact.normal).max(0.1);

    for (slot, push) in contact.slots.into_iter().zip(pushes) {
        let member = &mut members[slot];
        member.stride += push * (excess / effect);
        member.keep_stride_from_walls();
    }
    false
}

/// Stops two members that still close in too far. Returns whether either was moving.
fn stop(contact: &PairContact, members: &mut [Member]) -> bool {
    let is_closing = contact.excess(members) + contact.slack.min(0.0) > contact.tolerance;
    is_closing && contact.slots.map(|slot| std::mem::take(&mut members[slot].stride)) != [Vec3A::ZERO; 2]
}
