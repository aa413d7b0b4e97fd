//! Who gives way, where there is no room to pass.
//!
//! A member keeps a time gap to the one ahead of it, so a queue does not press on. In a jam it gains *rank*. Of two that
//! stand face to face, the lower *yields*: it stops trying, and lets itself be pushed aside. A member takes over the rank of
//! the one that it follows, and its yielding too. So one side of a door goes through as a group while the other waits.
//!
//! This is priority inheritance, as in Okumura, Machida, Défago and Tamura, "Priority Inheritance with Backtracking for
//! Iterative Multi-agent Path Finding" (2022), in continuous space.

use bevy::math::Vec3A;

use super::member::{Member, Reaction};
use super::pair::MemberPair;

/// The gaps, in a pair's *spacings*, within which one member minds another's lane, follows it, and is its rival. A
/// spacing is the distance between their middles at their clearance.
const LANE_RANGE: f32 = 2.2;
const FOLLOWING_RANGE: f32 = 0.8;
const RIVAL_RANGE: f32 = 0.6;

/// A member faces another if the cosine between its heading and the way there is over this.
const FACING: f32 = 0.2;

/// The share of the clearance that widens a lane, and that is left at a standstill.
const QUEUE_CLEARANCE: f32 = 0.5;

/// The time gap to the member ahead, in seconds. Braking does the rest, and a longer one slows a door.
const HEADWAY: f32 = 0.18;

/// The speed, in spacings a second, with which a member pushes on past one that yields or rests.
const PUSHING_SPEED: f32 = 2.5;

/// A member is held up at under half of its speed, where that counts as at most this many of its sizes a second.
const CRAWL: f32 = 1.0;

/// The seconds for which a member is held up before it gains rank.
const PATIENCE: f32 = 0.25;

/// The rank that is gained in a second: while yielding, and while getting through a jam. The second is the greater, so
/// that a door does not change direction for every member.
const RANK_WHILE_YIELDING: f32 = 0.4;
const RANK_WHILE_MOVING: f32 = 2.0;

/// The rank that is lost in a second once a member is free, which it is at this tempo or after this many seconds alone.
const RANK_LOSS: f32 = 4.0;
const FREE_TEMPO: f32 = 0.8;
const FREE_SECONDS: f32 = 1.0;

/// What is lost each time that a rank, or the rank that is yielded to, is passed on. So neither can go round for ever.
const INHERITANCE_LOSS: [f32; 2] = [0.1, 0.35];

/// The seconds in which a member yields, and in which it gets over that. It must not close in again between two of a group.
const YIELDING_SECONDS: [f32; 2] = [0.12, 1.8];

/// Adds what a neighbour means for a member's speed and rank.
#[inline]
pub(super) fn compare(pair: &MemberPair, slot: u32, reaction: &mut Reaction) {
    let MemberPair { own, other, contact, clearance, away, gap, .. } = *pair;
    let (ahead, spacing) = (-own.heading.dot(away), contact + clearance);
    if gap > LANE_RANGE * spacing || ahead <= 0.0 {
        return;
    }

    let is_opposed = own.heading.dot(other.heading) < 0.0;
    let is_rival = is_opposed && ahead > FACING && other.heading.dot(away) > FACING;
    if is_rival && gap < RIVAL_RANGE * spacing && outranks(other, own) {
        reaction.yields_to = reaction.yields_to.max(other.rank.next_up());
    } else if !is_opposed && gap < FOLLOWING_RANGE * spacing {
        reaction.leader_rank = reaction.leader_rank.max(other.rank - INHERITANCE_LOSS[0]);
        reaction.yields_to = reaction.yields_to.max(other.reaction.yields_to - INHERITANCE_LOSS[1]);
    }

    // The limit rises without bound towards the edge of the lane, so that it sets in smoothly.
    let aside = (gap + contact) * (1.0 - ahead * ahead).max(0.0).sqrt();
    let in_lane = ((contact + QUEUE_CLEARANCE * clearance - aside) / (0.5 * contact)).min(1.0);
    if in_lane > 0.0 {
        let theirs = (other.velocity() - own.carried_velocity).dot(own.heading).max(0.0);
        let pushes = other.heading == Vec3A::ZERO || (outranks(own, other) && (is_rival || other.yielding > 0.5));
        let behind = theirs + (gap - QUEUE_CLEARANCE * clearance).max(0.0) / HEADWAY;
        let speed =
            behind.max(f32::from(pushes) * PUSHING_SPEED * spacing) + (in_lane.recip() - 1.0) * PUSHING_SPEED * spacing;
        if speed < reaction.headway_speed {
            (reaction.headway_speed, reaction.blocker) = (speed, Some(slot));
        }
    }
}

fn outranks(member: &Member, other: &Member) -> bool {
    member.rank > 0.0 && (member.rank, member.lot) > (other.rank, other.lot)
}

/// Moves a member's rank and its yielding on by a frame.
pub(super) fn update(member: &mut Member) {
    let (seconds, sidestep, reaction) = (member.seconds, member.sidestep, member.reaction);
    let wanted = member.reference_velocity.length().max(sidestep.offset.length()).min(CRAWL * member.size());
    let is_held = !sidestep.is_zero()
        && reaction.rival_for_destination.is_none()
        && member.own_velocity().dot(member.heading) < 0.5 * wanted;
    member.stalled = if is_held { member.stalled + seconds } else { 0.0 };

    let gain = if member.calm > FREE_SECONDS || (!is_held && sidestep.tempo() > FREE_TEMPO) {
        -RANK_LOSS
    } else if !is_held && member.rank > 0.0 {
        RANK_WHILE_MOVING
    } else if member.stalled > PATIENCE {
        (1.0 + member.lot) * if member.yielding > 0.5 { RANK_WHILE_YIELDING } else { 1.0 }
    } else {
        0.0
    };
    member.rank = (member.rank + gain * seconds).max(reaction.leader_rank).max(0.0);

    let time = if reaction.yields_to > member.rank { YIELDING_SECONDS[0] } else { -YIELDING_SECONDS[1] };
    member.yielding = (member.yielding + seconds / time).clamp(0.0, 1.0);
}
