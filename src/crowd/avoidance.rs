//! The acceleration with which two members share a dodge. Each works out its own half.
//!
//! Their forecasts give the time `t` of their closest approach, and the distance `m` by which that is too near. The
//! acceleration of least energy that makes up `m` in that time is proportional to `m / t²`. This is the *zero-effort miss*
//! law of guidance: Bryson and Ho, "Applied Optimal Control" (1975), section 5.2. People in crowds react with the same
//! inverse square: Karamouzas, Skinner and Guy, "Universal Power Law Governing Pedestrian Interactions" (2014).
//!
//! Where there is no room to swerve, they brake, and within their clearance a spring holds them apart.

use bevy::math::Vec3A;

use super::member::{FORECAST_POINTS, FORECAST_STEP, HORIZON, Member, Reaction};
use super::pair::{AIMED_CLEARANCES, Claim, MemberPair};
use super::right_of_way;

/// The factor on `m / t²`. Half of 3 would do for two alone. In a crowd a swerve also works against other swerves, and
/// against the pull back to the reference.
const SWERVE_GAIN: f32 = 8.0;

/// No meeting counts as sooner than about this many seconds, which bounds the swerve.
const SOONEST: f32 = 0.7;

/// A meeting fades in over this many seconds as it comes within the forecast.
const FADE_SECONDS: f32 = 0.5;

/// Two that would miss by under this share of the distance that they aim for both keep to the right.
const HEAD_ON: f32 = 0.15;

/// Two brake if they will keep under this share of their clearance.
const BRAKING_CLEARANCE: f32 = 0.7;

/// The inverse of the time to contact at which braking starts, and the most that it counts as.
const BRAKING_RATES: [f32; 2] = [0.4, 6.0];

/// The spring's stiffness and damping at contact, per second squared and per second. It holds a member that presses on
/// with its full acceleration at about half of its clearance.
const STIFFNESS: f32 = 32.0;
const DAMPING: f32 = 3.5;

/// The gap that counts as none, as a share of the distance at which two touch. It keeps the rates finite.
const LEAST_GAP: f32 = 0.1;

/// The moment at which two members are nearest.
struct ClosestApproach {
    time: f32,
    /// From the other to this one, and this one's velocity relative to the other.
    miss: Vec3A,
    velocity: Vec3A,
}

pub(super) fn react(own: &Member, neighbours: &[u32], members: &[Member]) -> Reaction {
    let mut reaction = Reaction { headway_speed: f32::INFINITY, ..Reaction::default() };
    for &slot in neighbours {
        let Some(pair) = MemberPair::new(own, &members[slot as usize]) else { continue };
        let aimed = pair.contact + AIMED_CLEARANCES * pair.clearance;
        if let Some(approach) = pair.first_approach_within(aimed) {
            let share = 1.0 - pair.firmness();
            if pair.claim != Claim::Own {
                reaction.swerve += pair.swerve(&approach, aimed) * share;
            }
            pair.add_cushion(approach.miss.length() - pair.contact, share, &mut reaction);
        }
        if pair.claim == Claim::Other {
            reaction.rival_for_destination = Some(slot);
        }
        right_of_way::compare(&pair, slot, &mut reaction);
    }
    reaction
}

impl MemberPair<'_> {
    /// The first time at which their forecasts are nearest, and nearer than `distance`.
    #[inline]
    fn first_approach_within(&self, distance: f32) -> Option<ClosestApproach> {
        let apart = |index: usize| {
            self.own.body.separation(&self.other.body, self.own.forecast[index] - self.other.forecast[index])
        };
        let (mut from, mut found) = (self.away * (self.gap + self.contact), None);

        for index in 0..FORECAST_POINTS {
            let step = apart(index + 1) - from;
            let (nearing, whole) = (-from.dot(step), step.length_squared());
            let share = if nearing <= 0.0 {
                0.0
            } else if nearing >= whole {
                1.0
            } else {
                nearing / whole
            };
            let miss = from + step * share;
            if miss.length_squared() < distance * distance {
                let time = (index as f32 + share) * FORECAST_STEP;
                found = Some(ClosestApproach { time, miss, velocity: step / FORECAST_STEP });
                if share < 1.0 {
                    break;
                }
            }
            from += step;
        }
        found
    }

    /// How far this one leaves the dodge to the other. One that is landing stands firm, as it will once it has landed.
    /// Otherwise it would never arrive in traffic. Of two that are landing, the nearer to its place goes first.
    fn firmness(&self) -> f32 {
        match self.own.landing() {
            own if own == 0.0 || self.claim == Claim::Other => 0.0,
            own if self.own.way_left() < self.other.way_left() => own,
            own => own * (1.0 - self.other.landing()),
        }
    }

    #[inline]
    fn swerve(&self, &ClosestApproach { time, miss, velocity }: &ClosestApproach, aimed: f32) -> Vec3A {
        let distance = miss.length();
        let lack = HEAD_ON * aimed - distance;
        let side = if lack > 0.0 { self.side_for(velocity) * lack } else { Vec3A::ZERO };
        let direction = self.own.in_plane(miss + side).normalize_or_zero();

        let fade = ((HORIZON - time) / FADE_SECONDS).min(1.0);
        direction * (SWERVE_GAIN * fade * (aimed - distance) / (time * time + SOONEST * SOONEST))
    }

    /// Adds a `share` of the braking and the spring, for two that will pass with a gap of `least_gap`.
    #[inline]
    fn add_cushion(&self, least_gap: f32, share: f32, reaction: &mut Reaction) {
        let (closing, no_gap) = (self.closing_speed(), LEAST_GAP * self.contact);
        let safe = BRAKING_CLEARANCE * self.clearance;
        if closing > 0.0 && least_gap < safe {
            // Each takes half of the `v² / gap` that stops them halfway to contact.
            let danger = ((safe - least_gap) / (safe + 2.0 * no_gap)).min(1.0);
            let rate = (closing / (self.gap.max(0.0) + no_gap) - BRAKING_RATES[0]).clamp(0.0, BRAKING_RATES[1]);
            reaction.cushion += self.away * (0.5 * share * danger * closing * rate);
        }

        let depth = self.clearance + no_gap.min(self.clearance) - self.gap;
        if depth > 0.0 {
            let share = share * (depth / self.clearance).min(1.0);
            reaction.cushion += self.away * (share * (STIFFNESS * depth + DAMPING * closing));
            reaction.damping += share * DAMPING;
        }
    }
}
